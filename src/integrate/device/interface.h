/* What the program and a compiled model share. The files of this folder are built into the program
 * as text, and compiled together with each model in the order that .cmake/embed.cmake gives. */
#ifndef BF_DEVICE_INTERFACE_H
#define BF_DEVICE_INTERFACE_H

#include <stdbool.h>
#include <stddef.h>

#ifndef BF_FUNCTIONS_H
#include "model/functions.h"
#endif

/* A state past this size has run away. */
#define BF_HUGE 1e100
#define BF_HUGE_LEVEL 230.0
/* Below this a species with inflow is no longer resolved. */
#define BF_TINY 1e-280

/* Shadows start this far from their orbit, in the scale of the error control, and the difference
 * is itself integrated to the two tolerances below. */
#define BF_SHADOW_OFFSET 1e-7
#define BF_SHADOW_ATOL 3e-12
#define BF_SHADOW_RTOL 1e-6

/* Steps shorter than this share of t no longer move the clock reliably. */
#define BF_TIME_GRAIN 4e-15

/* The ways to step a leg. Each has a row in integrate/scheme.c, and one in stepper.h. */
typedef enum { BF_DOP853, BF_RODAS5P, BF_SCHEMES } bf_scheme;

typedef enum {
    BF_LEG_RUNNING,
    BF_LEG_DONE,     /* its time or its steps are used up */
    BF_LEG_STALLED,  /* the shortest step was rejected */
    BF_LEG_ESCAPED,  /* a state passed BF_HUGE */
    BF_LEG_HALTED,   /* a species has been set to zero for good */
    BF_LEG_CHATTERS, /* a trigger fires without end */
    BF_LEG_UNDEFINED /* an event gave a state no number */
} bf_leg_end;

/* One step, in which a state crossed a level or turned: u[i](t + s*h) is the polynomial in s that
 * `curve` gives, lowest power first. */
enum { BF_CURVE_TERMS = 7 };
typedef struct bf_step {
    double t, h;
    const double *from, *to, *slope_from, *slope_to; /* state i is at [i*stride] */
    int stride;
    const int *states; /* those that may have crossed or turned */
    int count;
    const double *detail; /* whatever else `curve` needs */
    void (*curve)(const struct bf_step *step, int i, double *terms);
} bf_step;

/* A leg is a stretch of one orbit: all that the verdict code ever asks of an integrator. Shadows are
 * copies of the orbit, slightly displaced, that take the very same steps; their differences from it
 * are the tangent dynamics, across discontinuities too. Arrays have one entry a state. */
typedef struct bf_leg {
    const double *parameters;
    double *constants;
    double *u; /* the orbit, then each shadow */
    int copies;
    bf_scheme scheme;
    double t, h;
    double t_end;    /* stop exactly here */
    double t_enough; /* or after the first step that passes this; at most t_end */
    int steps_left;  /* or when these are spent, rejected steps included */
    double h_min, h_max, rtol;
    double shadow_slack; /* multiplies the shadows' tolerances, in our own steppers */
    double *floor; /* errors of a signed state or one with inflow are relative to its size, or to this if
                      larger */

    /* The observer is called when a state may have risen or fallen through these levels, which it
     * may change, and at the turning points of the states that `turns` names. */
    double *rise, *fall;
    bool *turns;
    double *calm_low, *calm_high; /* a turn that is surely between these may be passed over; or NaN */
    void (*observe)(struct bf_leg *leg, const bf_step *step);

    /* Its stops (integrate/course.h). A step may be cut, before it is observed: t_end and t_enough are then
     * earlier. When the leg ends it may be set to carry on. Either function may be NULL. */
    bool (*foresee)(struct bf_leg *leg, const bf_step *step);
    bool (*carry_on)(struct bf_leg *leg);
    double epoch; /* what the observer's times are ahead of t */
    double piece; /* the time at which the switches are read */
    struct bf_course *course;

    double *low, *high;  /* the envelope of u, widened by each step */
    bool integrals;      /* whether to add to these two: */
    double *area;        /* the integral of x[i] dt */
    double *circulation; /* of x[i] du[i + 1], which tells an orbit from its mirror image */
    bf_leg_end end;
    void *owner;
} bf_leg;

/* Legs for the vector stepper. It takes from the end of `waiting` and adds to `finished`. */
typedef struct {
    bf_leg **waiting, **finished;
    int waiting_count, finished_count;
    int running; /* legs now in lanes */
    int copies;  /* the most that any leg has */
    bf_scheme scheme;
    bool integrals;
    long long sweeps, steps; /* taken by all lanes together, and by the legs in them */
} bf_queue;

/* `tape` is that of a wide model (tape.h), which has no functions and no constants here. */
typedef struct {
    bf_functions functions;
    int constants, lanes;
    /* Bytes of zeroed memory, aligned to 64, in which the lanes keep their legs between calls. */
    size_t (*workspace_size)(const void *tape, int copies);
    /* Steps until a lane falls free with no leg waiting, or for `sweeps` steps. */
    void (*advance)(void *tape, void *workspace, bf_queue *queue, int sweeps);
} bf_compiled_model;

#endif
