/* Designs: from a row's index to its values. A row depends on the seed and its index alone. */
#ifndef BF_DESIGN_H
#define BF_DESIGN_H

#include "design/distribution.h"

typedef enum { BF_SINGLE, BF_LHS, BF_GRID, BF_TABLE, BF_SOBOL, BF_MORRIS, BF_METHODS } bf_method;
extern const char *const bf_method_names[BF_METHODS];

#define BF_MOST_MEMBERS INT64_C(1000000000000)

typedef struct {
    const char *name, *text; /* `text` is the distribution as written */
    bf_where where;
    int input;  /* its place among a member's inputs */
    int stream; /* its place in the study, which keeps its draws the same when --set pins another */
    int group;  /* Sobol' and Morris move the factors of a group together */
    bf_distribution distribution;
    uint64_t key;     /* lhs: of its permutation */
    uint32_t *strata; /* lhs: the permutation itself, if it is correlated with another */
    int64_t stride;   /* grid: rows between changes */
} bf_factor;

typedef struct {
    bf_method method;
    bf_where where;
    int64_t samples; /* as the user counts them: base samples for Sobol', paths for Morris */
    uint64_t seed;
    bf_factor *factors;
    int factor_count;
    bf_names groups;
    bool second_order;         /* sobol */
    int levels;                /* morris */
    const double *correlation; /* lhs: the rank correlations wanted between all factors, or NULL */

    int64_t rows;
    int block; /* rows that belong together: a Sobol' base sample's, or a Morris path's */
    uint32_t *directions;
} bf_design;

/* Checks the fields above `rows` and sets the rest. */
bf_status bf_design_prepare(bf_design *design, bf_arena *arena, bf_error *err);

double bf_design_value(const bf_design *design, int64_t row, int factor);
/* Writes a row's values into a member's inputs. */
void bf_design_apply(const bf_design *design, int64_t row, double *inputs);

/* lhs.c. The stratum, from 0 to samples - 1, in which a row's value of a factor lies. */
int64_t bf_lhs_stratum(const bf_design *design, int64_t row, int factor);
bf_status bf_lhs_prepare(bf_design *design, bf_arena *arena, bf_error *err);
double bf_lhs_value(const bf_design *design, int64_t row, int factor);

/* sobol.c. A block holds A, then A with each group taken from B, then for second order B with each
 * group taken from A, then B. */
bf_status bf_sobol_prepare(bf_design *design, bf_arena *arena, bf_error *err);
double bf_sobol_value(const bf_design *design, int64_t row, int factor);

/* morris.c. Group g moves between rows `step` and `step + 1` of a path, by this much of the unit range. */
int bf_morris_step(const bf_design *design, int64_t path, int group);
double bf_morris_move(const bf_design *design, int64_t path, int factor);
bf_status bf_morris_prepare(bf_design *design, bf_arena *arena, bf_error *err);
double bf_morris_value(const bf_design *design, int64_t row, int factor);

#endif
