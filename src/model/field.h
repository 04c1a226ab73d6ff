/* A compiled model's vector field, on plain arrays. A state comes in two forms: x, as users see it,
 * and the integrated coordinate u (see bf_kind). A species held at zero for good has u = -infinity. */
#ifndef BF_FIELD_H
#define BF_FIELD_H

#include "base/numbers.h"
#include "model/functions.h"
#include "model/model.h"

/* A time, and the time at which the switches are read (timing.h). */
typedef struct {
    double t, piece;
} bf_moment;

static inline bf_moment bf_at(double t)
{
    return (bf_moment){t, t};
}

typedef struct {
    const bf_model *model;
    const bf_kind *kinds, *coordinates;
    int n, species;
    const bf_functions *functions; /* called through the functions below */
    void *self;                    /* their first argument */
    int constants;                 /* how many `prepare` writes */
    double implicit_cost;          /* of an implicit step, in explicit ones */
} bf_field;

/* At x: dx/dt, but the growth rate per head where the kind is logged. */
static inline void bf_field_rates(const bf_field *field, double t, const double *x, const double *p,
                                  double *rate)
{
    field->functions->rates(field->self, t, x, p, rate, NULL);
}

/* The same, and slope[i*n + j] = d rate[i] / d x[j]. */
static inline void bf_field_slopes(const bf_field *field, double t, const double *x, const double *p,
                                   double *rate, double *slope)
{
    field->functions->rates(field->self, t, x, p, rate, slope);
}

/* The new coordinates of the states that an event sets. Here and in the next, x holds the n states and then
 * each one's coordinate. */
static inline void bf_field_jump(const bf_field *field, int event, double t, const double *x, const double *p,
                                 double *after)
{
    field->functions->jump(field->self, event, t, x, p, after);
}

/* By trigger. */
static inline void bf_field_margins(const bf_field *field, double t, double piece, const double *x,
                                    const double *p, double *margin)
{
    field->functions->margins(field->self, t, piece, x, p, margin);
}

/* 0 without forcing. */
static inline double bf_field_forcing_period(const bf_field *field, const double *p)
{
    return field->functions->forcing_period(field->self, p);
}

/* As in bf_timing. */
static inline double bf_field_until_switch(const bf_field *field, double t, const double *p)
{
    return field->functions->until_switch(field->self, t, p);
}

/* Below this level a logged species has density 0 in the equations; exp would soon give subnormal numbers. */
#define BF_UNDERFLOW_LEVEL (-700.0)

static inline double bf_field_x(const bf_field *field, int i, double u)
{
    if (field->coordinates[i] == BF_LOGGED) return u < BF_UNDERFLOW_LEVEL ? 0 : exp(u);
    return field->coordinates[i] == BF_INFLOW && u < 0 ? 0 : u;
}

static inline double bf_field_u(const bf_field *field, int i, double x)
{
    if (x == 0 && bf_is_grouped(field->model, i)) return BF_EMPTY_LEVEL;
    return field->coordinates[i] == BF_LOGGED ? log(x) : x;
}

/* The logarithm of a species' density, which does not underflow where the species is logged. */
static inline double bf_field_level(const bf_field *field, int i, double u)
{
    if (field->coordinates[i] == BF_LOGGED) return u < BF_EMPTY_BELOW ? -INFINITY : u;
    return u > 0 ? log(u) : -INFINITY;
}

static inline double bf_field_from_level(const bf_field *field, int i, double level)
{
    return field->coordinates[i] == BF_LOGGED ? level : exp(level);
}

/* Whether a species with inflow is at zero, from where that inflow could raise it. */
static inline bool bf_field_is_empty(const bf_field *field, int i, double u)
{
    return field->kinds[i] == BF_INFLOW && u > -INFINITY && bf_field_level(field, i, u) == -INFINITY;
}

void bf_field_state(const bf_field *field, const double *u, double *x);

/* du/dt at u as the integrators see it: 0 for a species held at zero or pushed against it. */
void bf_field_motion(const bf_field *field, bf_moment at, const double *u, const double *p, double *motion);
/* Its Jacobian, with 0 in place of entries that are not finite. */
void bf_field_motion_jacobian(const bf_field *field, bf_moment at, const double *u, const double *p,
                              double *jacobian);

/* dx/dt and its Jacobian at x. `rate` is as for `rates`. */
void bf_field_linearise(const bf_field *field, double t, const double *x, const double *p, double *rate,
                        double *dxdt, double *jacobian);

/* The size of a Jacobian's fastest rate, whatever the states' units. */
double bf_fastest_rate(int n, const double *jacobian);

#endif
