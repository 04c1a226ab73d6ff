/* What changes along one parameter: the branches of equilibria and cycles, their bifurcations, and what
 * attracts between them. */
#ifndef BF_THRESHOLDS_H
#define BF_THRESHOLDS_H

#include "equilibria/equilibria.h"
#include "model/starts.h"
#include "periodic/volley.h"
#include "verdict/pool.h"

typedef struct {
    double value; /* first, for bf_compare_doubles */
    const char *type;
    const char *bifurcation; /* of a cycle; else NULL */
    double *state, *min, *max;
    int invader;        /* the species that enters or leaves, or -1 */
    double period;      /* of the cycle */
    double frequency;   /* Hopf: angular */
    double coefficient; /* Hopf: the first Lyapunov coefficient, negative if supercritical */
    double *mode[2];    /* Hopf: the real and imaginary parts of the eigenvector */
    bool stable_side;   /* a stable equilibrium or cycle is gained or lost here */
    double tolerance;   /* 0 unless it was located by simulation, or as a limit */
    double stretch;     /* the way to it from where its cycle becomes stable, in the parameter */
    bool doubled;       /* the cycle of twice the period has been followed from it */
    bool abrupt;        /* and was unstable */
} bf_threshold;

static inline bf_threshold bf_threshold_at(double value)
{
    return (bf_threshold){value, .invader = -1, .period = NAN, .frequency = NAN, .coefficient = NAN};
}

typedef struct {
    bf_outcome outcome; /* `neutral` only if it is one of a continuum at the same totals */
    unsigned face;
    const double
        *foothold;  /* a start that leads to it; NULL for an equilibrium that Newton's method follows */
    bool traced;    /* its branch has been followed, if it has one */
    bool confirmed; /* chaos that has had a long watch */
    bool intricate; /* a cycle of too many turns to be followed */
} bf_attractor;

/* The attractors at one value of the parameter. */
typedef struct {
    double value; /* first, for bf_compare_doubles */
    bf_attractor *attractors;
    int count;
} bf_survey;

typedef struct {
    double from, to;
    bf_survey typical; /* at a value near the middle */
} bf_regime;

static inline bool bf_regime_covers(const bf_regime *regime, double value)
{
    return value >= regime->from && value <= regime->to;
}

typedef struct {
    double value, period;
    bool stable; /* on the way from the point before */
    double *x;   /* the equilibrium, or a point of the cycle */
    double *min, *max, *mean;
    bf_peak *peaks; /* a cycle's local maxima */
    int peak_count;
} bf_branch_point;

/* Its bifurcations are among its points. Under forcing all branches are of cycles. */
typedef struct {
    bf_fate fate;
    unsigned face;
    bf_branch_point *points;
    int count;
} bf_branch;

/* A local maximum of an irregular orbit. */
typedef struct {
    double value;
    bf_peak peak;
} bf_maximum;

typedef struct {
    /* Set by the caller. */
    const bf_field *field;
    const double *inputs;
    const bf_start_formulas *start_formulas;
    int parameter;
    double low, high;
    bool wants_maxima;

    bf_threshold *thresholds; /* rising */
    bf_regime *regimes;
    bf_branch *branches;
    bf_maximum *maxima;
    const char **notes; /* on each limit that was reached */
    int threshold_count, regime_count, branch_count, maximum_count, note_count;

    double *floor; /* by state: below this, changes along a branch count as absolute */
    bf_arena arena;
} bf_sweep;

bf_status bf_sweep_run(bf_sweep *sweep, bf_pool *pool, bf_volley *volley, bf_error *err);
void bf_sweep_free(bf_sweep *sweep);

/* The rest is for this folder. */

/* sweep.c: values 0 to `last` across the range, closer together near 0 if it spans decades. */
double bf_sweep_value(const bf_sweep *sweep, int k, int last);
/* The parameters and the start at one value of each of `count` sweeps. Nothing else sets their parameters. */
void bf_sweeps_inputs(const bf_sweep *sweeps, int count, const double *values, double *inputs);
/* The sizes against which changes count: of the parameter at a value, and of state i at x. */
double bf_sweep_scale(const bf_sweep *sweep, double value);
double bf_sweep_size(const bf_sweep *sweep, int i, double x);
/* A copy of a state that lasts as long as the sweep. */
double *bf_sweep_keep(bf_sweep *sweep, const double *x);
/* Takes over its points. */
void bf_sweep_add_branch(bf_sweep *sweep, bf_branch branch);
/* Adds a note, unless it has it. */
void bf_sweep_note(bf_sweep *sweep, const char *format, ...) BF_PRINTF(2, 3);

static inline void bf_sweep_inputs(const bf_sweep *sweep, double value, double *inputs)
{
    bf_sweeps_inputs(sweep, 1, &value, inputs);
}

static inline bool bf_sweep_covers(const bf_sweep *sweep, double value)
{
    return value >= sweep->low && value <= sweep->high;
}

/* Whether the step that ends at `to` has this value. If so, gives the state there, nearly. */
bool bf_branch_crosses(const bf_field *field, const bf_branch_point *to, double value, double *x);
/* Whether a cycle, by its period, means and extremes, lies on that step; or on any of the sweep's. */
bool bf_cycle_lies_on(const bf_sweep *sweep, const bf_branch_point *to, const bf_branch_point *cycle);
bool bf_cycle_is_known(const bf_sweep *sweep, unsigned face, const bf_branch_point *cycle);

static inline bf_branch_point bf_branch_point_of(double value, const bf_outcome *o)
{
    return (bf_branch_point){value, o->period, true, o->point, o->min, o->max, o->mean, NULL, 0};
}

static inline bf_branch_point bf_branch_point_at_hopf(const bf_threshold *t, bool stable)
{
    return (bf_branch_point){
        t->value, 2 * M_PI / t->frequency, stable, t->state, t->state, t->state, t->state, NULL, 0};
}

/* branches.c: the floors, and the branches that a search finds; afterwards, the one through a further
 * equilibrium. */
void bf_follow_branches(bf_sweep *sweep);
void bf_follow_branch(bf_sweep *sweep, double value, const double *x);
/* normal_form.c: names the bifurcation at a point of a face. `turns`: the branch folds back there. */
void bf_classify_threshold(bf_surface *surface, const double *parameters, const bool *present,
                           const double *scale, bool turns, bf_threshold *threshold);

#endif
