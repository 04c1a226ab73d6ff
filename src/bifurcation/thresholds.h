/* What changes along one parameter: the bifurcations of equilibria, and what attracts between them. */
#ifndef BF_THRESHOLDS_H
#define BF_THRESHOLDS_H

#include "equilibria/equilibria.h"
#include "verdict/pool.h"

typedef struct {
    double value; /* first, for bf_compare_doubles */
    const char *type;
    double *state;
    int invader;        /* the species that enters or leaves, or -1 */
    double frequency;   /* Hopf: angular */
    double coefficient; /* Hopf: the first Lyapunov coefficient, negative if supercritical */
    bool stable_side;   /* a stable equilibrium is gained or lost here */
    double tolerance;   /* 0 unless it was located by simulation */
} bf_threshold;

typedef struct {
    bf_fate fate;
    unsigned face;
    bool neutral;
    double period;
    double *point, *mean, *min, *max;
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

typedef struct {
    /* Set by the caller. */
    const bf_field *field;
    const double *inputs;
    int parameter;
    double low, high;

    bf_threshold *thresholds; /* rising */
    bf_regime *regimes;
    int threshold_count, regime_count;
    bf_arena arena;
} bf_sweep;

bf_status bf_sweep_run(bf_sweep *sweep, bf_pool *pool, bf_error *err);
void bf_sweep_free(bf_sweep *sweep);

/* The rest is for this folder. */

/* sweep.c: values across the range, closer together near 0 if it spans decades. */
double bf_sweep_value(const bf_sweep *sweep, double share);
/* continuation.c */
void bf_follow_branches(bf_sweep *sweep);
/* normal_form.c: names the bifurcation at a point of a face. `turns`: the branch folds back there. */
void bf_classify_threshold(const bf_field *field, const double *parameters, const bool *present,
                           const double *scale, bool turns, bf_threshold *threshold);

#endif
