/* Designs: from a row's index to its values. A row depends on the seed and its index alone. */
#ifndef BF_DESIGN_H
#define BF_DESIGN_H

#include "design/distribution.h"
#include "parallel/ranking.h"

typedef enum { BF_SINGLE, BF_LHS, BF_GRID, BF_TABLE, BF_SOBOL, BF_MORRIS, BF_METHODS } bf_method;
extern const char *const bf_method_names[BF_METHODS];

#define BF_MOST_MEMBERS INT64_C(1000000000000)
enum { BF_MOST_REFINED_AXES = 3 };

typedef struct {
    const char *name, *text; /* `text` is the distribution as written */
    bf_where where;
    int input;  /* its place among a member's inputs */
    int twins;  /* the inputs after that which get the same value, as the entries of an array do */
    int stream; /* its place in the study, which keeps its draws the same when --set pins another */
    int group;  /* Sobol' and Morris move the factors of a group together */
    bf_distribution distribution;
    uint64_t key;   /* lhs: of its permutation */
    int correlated; /* lhs: its place among the factors that are correlated, or -1 */
    int64_t stride; /* grid: rows between changes */
} bf_factor;

/* The factors of a Latin hypercube that are correlated with others. */
typedef struct {
    int count, *factors;
    double *wanted;    /* the Cholesky factor of the correlations of their normal scores */
    bf_ranking strata; /* from bf_design_correlate */
    bool estimated;    /* by bf_design_estimate */
} bf_correlated;

typedef struct {
    bf_method method;
    bf_where where;
    int64_t samples; /* as the user counts them: base samples for Sobol', paths for Morris */
    uint64_t seed;
    bf_factor *factors;
    int factor_count;
    bf_names groups;
    bool draws;                /* its samples differ even without a factor, by their random arrays */
    bool second_order;         /* sobol */
    int levels;                /* morris */
    const double *correlation; /* lhs: the rank correlations wanted between all factors, or NULL */
    bool refine;               /* grid: only the points near boundaries are run */
    double precision;          /* lhs and sobol: it doubles until its intervals are this narrow; or 0 */
    int64_t most_samples;      /* that it may double to */
    const char *note;          /* on what may be a slip, or NULL */

    int64_t rows, first_samples;
    int doublings; /* so far, which `samples` and `rows` include */
    int bundle;    /* rows that belong together: a Sobol' base sample's, or a Morris path's */
    uint32_t *directions;
    bf_correlated correlated;
} bf_design;

/* Checks the fields above `rows` and sets the rest. */
bf_status bf_design_prepare(bf_design *design, bf_arena *arena, bf_error *err);
/* Of lhs and sobol. The rows that it had keep their values. */
void bf_design_set_doublings(bf_design *design, int doublings);

/* correlate.c. A design has its values only after one of these two. The first is collective, and sorts the
 * strata of correlated factors into the crew's records; a failure to read them later is the crew's. The
 * second costs nothing, and gives values that are only close to those. */
void bf_design_correlate(bf_design *design, bf_crew *crew);
void bf_design_estimate(bf_design *design);

double bf_design_value(const bf_design *design, int64_t row, int factor);
/* Writes a row's values into a member's inputs. */
void bf_design_apply(const bf_design *design, int64_t row, double *inputs);

/* lhs.c. The stratum, from 0 to samples - 1, in which a row's value of a factor lies. */
int64_t bf_lhs_stratum(const bf_design *design, int64_t row, int factor);
bf_status bf_lhs_prepare(bf_design *design, bf_arena *arena, bf_error *err);
double bf_lhs_value(const bf_design *design, int64_t row, int factor);

/* correlate.c */
bf_status bf_correlation_prepare(bf_design *design, bf_arena *arena, bf_error *err);
int64_t bf_correlated_stratum(const bf_design *design, int64_t row, int factor);

/* sobol.c. A bundle holds A, then A with each group taken from B, then for second order B with each
 * group taken from A, then B. */
bf_status bf_sobol_prepare(bf_design *design, bf_arena *arena, bf_error *err);
double bf_sobol_value(const bf_design *design, int64_t row, int factor);

/* morris.c. Group g moves between rows `step` and `step + 1` of a path, by this much of the unit range. */
int bf_morris_step(const bf_design *design, int64_t path, int group);
double bf_morris_move(const bf_design *design, int64_t path, int factor);
bf_status bf_morris_prepare(bf_design *design, bf_arena *arena, bf_error *err);
double bf_morris_value(const bf_design *design, int64_t row, int factor);

#endif
