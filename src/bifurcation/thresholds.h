/* What changes along one parameter: the bifurcations of equilibria, and what attracts between them. */
#ifndef BF_THRESHOLDS_H
#define BF_THRESHOLDS_H

#include "equilibria/equilibria.h"
#include "model/starts.h"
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
    bf_outcome outcome; /* `neutral` only if it is one of a continuum at the same totals */
    unsigned face;
    const double
        *foothold;  /* a start that leads to it; NULL for an equilibrium that Newton's method follows */
    bool traced;    /* an equilibrium whose branch has been followed */
    bool confirmed; /* chaos that has had a long watch */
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

/* One step of a branch of equilibria. Its ends are the state followed by the parameter. */
typedef struct {
    const double *from, *to;
    bool turns; /* so it reaches values that do not lie between those of its ends */
} bf_segment;

typedef struct {
    /* Set by the caller. */
    const bf_field *field;
    const double *inputs;
    const bf_start_formulas *start_formulas;
    int parameter;
    double low, high;

    bf_threshold *thresholds; /* rising */
    bf_regime *regimes;
    int threshold_count, regime_count;
    const char **notes; /* on each limit that was reached */
    int note_count;

    bf_segment *segments;
    int segment_count;
    double *floor; /* by state: below this, changes along a branch count as absolute */
    bf_arena arena;
} bf_sweep;

bf_status bf_sweep_run(bf_sweep *sweep, bf_pool *pool, bf_error *err);
void bf_sweep_free(bf_sweep *sweep);

/* The rest is for this folder. */

/* sweep.c: values 0 to `last` across the range, closer together near 0 if it spans decades. */
double bf_sweep_value(const bf_sweep *sweep, int k, int last);
/* The parameters and the start at one value. Nothing else sets the parameter. */
void bf_sweep_inputs(const bf_sweep *sweep, double value, double *inputs);
/* Adds a note, unless it has it. */
void bf_sweep_note(bf_sweep *sweep, const char *note);
/* Adds to `e`, which is for this value, the equilibria of the branches from segment `first` on. */
void bf_sweep_cross_branches(const bf_sweep *sweep, double value, int first, bf_equilibria *e);

/* continuation.c: the branches that a search finds; and afterwards, the one through a further equilibrium. */
void bf_follow_branches(bf_sweep *sweep);
void bf_follow_branch(bf_sweep *sweep, double value, const double *x);
/* normal_form.c: names the bifurcation at a point of a face. `turns`: the branch folds back there. */
void bf_classify_threshold(bf_surface *surface, const double *parameters, const bool *present,
                           const double *scale, bool turns, bf_threshold *threshold);

#endif
