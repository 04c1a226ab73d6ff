/* Shots that have no orbit behind them, run side by side: for following cycles, and for drawing orbits. */
#ifndef BF_VOLLEY_H
#define BF_VOLLEY_H

#include "integrate/integrator.h"
#include "periodic/shot.h"

/* The equations at one set of inputs. It must stay where it was created. */
typedef struct {
    double *inputs; /* the caller's to fill: the parameters, then the start that gives the totals */
    double *sizes;  /* the caller's too: of each state */
    bf_agenda agenda;
    bf_totals totals;
    bf_leg pattern; /* shots take its scheme and tolerance */
    bf_cycle_setting setting;
} bf_ground;

void bf_ground_create(bf_ground *ground, const bf_field *field, bf_linear *linear, bf_arena *arena);
void bf_ground_free(bf_ground *ground);
/* For the inputs as they now are. False unless the equations end up autonomous or periodic. */
bool bf_ground_prepare(bf_ground *ground);

typedef struct {
    int state;
    double height;
} bf_peak;

typedef struct {
    bf_shot shot;
    bf_cycle_guess guess; /* the caller sets its point, and the roles */
    bool aimed;
    int steps; /* that it took */
    bf_peak *peaks;
    int peak_count;
} bf_flight;

/* A failure of the integrator stays in `status`, and no later flight arrives. */
typedef struct {
    const bf_field *field;
    bf_integrator *integrator;
    bf_flight *flights;
    int count;    /* fewer if the model is large */
    double steps; /* of all flights so far */
    bf_status status;
    bf_error error;
    bf_arena arena;
} bf_volley;

/* PETSc must be running. The caller frees *out, after a failure too. */
bf_status bf_volley_create(const bf_kernel *kernel, bf_volley **out, bf_error *err);
void bf_volley_free(bf_volley *volley);
bf_status bf_volley_status(const bf_volley *volley, bf_error *err);

/* Sets the point, and keeps the species that it has. */
void bf_flight_start_at(bf_flight *flight, const bf_field *field, const double *x);
/* Its leg may be changed afterwards. */
void bf_flight_aim(bf_flight *flight, const bf_ground *ground, double duration, bool shadowed);
/* After that: it is to note its extremes, means and local maxima. */
void bf_flight_watch(bf_flight *flight);
/* Sends a flight on from where it stopped, for up to so many steps. */
void bf_flight_go_on(bf_flight *flight, int steps);
/* Runs those that have been aimed. Returns whether all arrived. */
bool bf_volley_fire(bf_volley *volley);

/* Runs one flight for up to so many steps, and appends the time and the state x at its start and after each.
 */
void bf_volley_trace(bf_volley *volley, bf_flight *flight, int steps, bf_text *rows);

/* The same from a point of an attractor: once round a cycle of this period, or for NaN a good way. */
void bf_volley_trace_attractor(bf_volley *volley, const bf_ground *ground, const double *x, double period,
                               bf_text *rows);

#endif
