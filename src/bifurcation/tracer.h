/* The equilibria of one face as equations for a walk, along one parameter or two. A point holds the face's
 * states, then the parameters, and then whatever else the caller needs. For this folder alone. */
#ifndef BF_TRACER_H
#define BF_TRACER_H

#include "bifurcation/thresholds.h"
#include "bifurcation/walk.h"

typedef struct {
    const bf_sweep *sweeps; /* one for each parameter; the first has the floors */
    int varied;
    const bf_field *field;
    bf_linear *linear;
    bf_surface *surface;
    int totals; /* how many the curve has; it ends where the parameters change that */
    bool *present;
    int *states, count; /* those that move */
    double *inputs, *x; /* at the point that was placed last */
    bf_arena arena;
} bf_tracer;

void bf_tracer_create(bf_tracer *t, const bf_sweep *sweeps, int varied);
void bf_tracer_free(bf_tracer *t);

/* Takes up the face of x, and makes the point for it at these values of the parameters. */
void bf_tracer_enter(bf_tracer *t, const double *x, const double *values, double *point);
/* False if the point is off the face, or its totals are not the curve's. */
bool bf_tracer_place(const bf_tracer *t, const double *point);
/* The first rows of a matrix that is `width` wide, as far as the states and parameters go. Places the point.
 */
bool bf_tracer_linearise(const bf_tracer *t, const double *point, double *values, double *matrix, int width);

/* These three are for the point that was placed last. `growth` has room for an entry a state. */
bf_equilibrium bf_tracer_classify(const bf_tracer *t, double *growth);
/* The eigenvalues within the face and the totals. Returns how many. */
int bf_tracer_spectrum(const bf_tracer *t, double *real, double *imag);
/* Gives a threshold, whose invader is set, its name. */
void bf_tracer_name(const bf_tracer *t, bool turns, bf_threshold *threshold);

void bf_tracer_scale(const bf_tracer *t, const double *point, double *scale);
bool bf_tracer_is_in_bounds(const bf_tracer *t, const double *point);
/* Whether the walk's last step went through the state x at these values. */
bool bf_tracer_passed(const bf_tracer *t, const bf_walk *w, const double *x, const double *values);

/* Enough steps for a state to cross 250 decades; a curve that needs more is noted. After the second number
 * it has left its origin, and meeting that again closes a loop. */
enum { BF_MOST_CURVE_STEPS = 20000, BF_STEPS_TO_LEAVE = 5 };

#endif
