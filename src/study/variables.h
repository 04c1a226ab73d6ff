/* The one table of result variables. Blocks, the journal, the NetCDF file and the export follow from it. */
#ifndef BF_VARIABLES_H
#define BF_VARIABLES_H

#include "base/text.h"

#include <stddef.h>

enum { BF_FORMAT_VERSION = 1 };

#define BF_WITH_INTERVAL(handle) handle, handle##_LOW, handle##_HIGH

/* The rows of the table. A journal's blocks hold the workers' variables in this order. */
/* clang-format off */
typedef enum {
    /* Names */
    BF_VAR_PARAMETER, BF_VAR_STATE, BF_VAR_FACTOR, BF_VAR_OUTPUT, BF_VAR_CONDITION, BF_VAR_CLAIM,
    BF_VAR_FATE_KIND, BF_VAR_REASON_KIND, BF_VAR_SNAPSHOT, BF_VAR_TIME, BF_VAR_IS_SPECIES, BF_VAR_AXIS,
    BF_VAR_AXIS_OF_STARTS, BF_VAR_AXIS_LENGTH, BF_VAR_AXIS_VALUE, BF_VAR_TRACE,
    /* Row by row */
    BF_VAR_PARAMETER_VALUE, BF_VAR_INITIAL_STATE, BF_VAR_FATE, BF_VAR_REASON, BF_VAR_PERSISTS, BF_VAR_COEXIST,
    BF_VAR_NEUTRAL, BF_VAR_FINAL_STATE, BF_VAR_T_FINAL, BF_VAR_MEAN_STATE, BF_VAR_MAX_STATE, BF_VAR_MIN_STATE,
    BF_VAR_LOG10_MIN, BF_VAR_GROWTH_RATE, BF_VAR_EXTINCTION_TIME, BF_VAR_EIGENVALUE_REAL,
    BF_VAR_EIGENVALUE_IMAG, BF_VAR_PERIOD, BF_VAR_FLOQUET_REAL, BF_VAR_FLOQUET_IMAG, BF_VAR_LYAPUNOV,
    BF_VAR_LYAPUNOV_SPECTRUM, BF_VAR_ATTRACTOR_POINT, BF_VAR_CIRCULATION, BF_VAR_MEAN_ERROR,
    BF_VAR_SNAPSHOT_VALUE, BF_VAR_PEAK_STATE, BF_VAR_TROUGH_STATE, BF_VAR_PEAK_TIME,
    BF_VAR_PERMANENT, BF_VAR_PERMANENCE_MARGIN, BF_VAR_LIMITING_COMMUNITY, BF_VAR_LIMITING_FATE,
    BF_VAR_CONDITION_MARGIN, BF_VAR_CONDITION_SHARE, BF_VAR_CONDITION_WORST, BF_VAR_TRAJECTORY,
    BF_VAR_KEPT_SAMPLE, BF_VAR_KEPT_START, BF_VAR_TRACE_VALUE, BF_VAR_INTEGRATED,
    BF_VAR_ATTRACTOR, BF_VAR_OUTPUT_VALUE, BF_VAR_RICHNESS,
    /* Counts */
    BF_VAR_FATE_COUNT, BF_WITH_INTERVAL(BF_VAR_FATE_SHARE), BF_VAR_REASON_COUNT,
    BF_WITH_INTERVAL(BF_VAR_PERSISTENCE_PROBABILITY), BF_WITH_INTERVAL(BF_VAR_COEXISTENCE_PROBABILITY),
    BF_VAR_COMMUNITY_PERSISTS, BF_VAR_COMMUNITY_COUNT, BF_WITH_INTERVAL(BF_VAR_COMMUNITY_SHARE),
    BF_VAR_PERMANENCE_COUNT, BF_VAR_CONDITION_HOLDS, BF_VAR_CONDITION_UNDEFINED, BF_VAR_CONDITION_START_SHARE,
    BF_VAR_CONDITION_WORST_POINT, BF_VAR_CONDITION_LEAST_MARGIN, BF_VAR_CLAIM_TESTED, BF_VAR_CLAIM_REFUTED,
    BF_VAR_CLAIM_WITHOUT_PREMISES, BF_VAR_CLAIM_COUNTEREXAMPLE,
    /* Designs that learn */
    BF_VAR_INTEGRATED_COUNT, BF_VAR_REFINE_AUDITED, BF_WITH_INTERVAL(BF_VAR_REFINE_ERROR), BF_VAR_WIDEST_INTERVAL,
    /* Many species */
    BF_VAR_RICHNESS_VALUE, BF_VAR_RICHNESS_COUNT, BF_VAR_RANK_ABUNDANCE, BF_VAR_SURVIVAL_BY, BF_VAR_CLASS_LOWEST,
    BF_VAR_CLASS_HIGHEST, BF_VAR_CLASS_COUNT, BF_VAR_CLASS_SURVIVAL,
    /* Attractors */
    BF_VAR_BASIN_SAMPLE, BF_VAR_BASIN_ATTRACTOR, BF_VAR_BASIN_TRACK, BF_VAR_TIPPING_PROBABILITY,
    BF_VAR_BASIN_COUNT,
    BF_WITH_INTERVAL(BF_VAR_BASIN_SHARE), BF_VAR_BASIN_DISTANCE, BF_VAR_BASIN_FATE, BF_VAR_BASIN_NEUTRAL,
    BF_VAR_BASIN_PERSISTS, BF_VAR_BASIN_ATTRACTOR_POINT, BF_VAR_BASIN_MEAN_STATE, BF_VAR_BASIN_MIN_STATE,
    BF_VAR_BASIN_LOG10_MIN, BF_VAR_BASIN_MAX_STATE, BF_VAR_BASIN_PERIOD, BF_VAR_BASIN_LYAPUNOV,
    BF_VAR_BASIN_EIGENVALUE_REAL, BF_VAR_BASIN_EIGENVALUE_IMAG, BF_VAR_BASIN_FLOQUET_REAL,
    BF_VAR_BASIN_FLOQUET_IMAG, BF_VAR_BASIN_ENTROPY, BF_VAR_BOUNDARY_ENTROPY, BF_VAR_UNCERTAINTY_EXPONENT,
    /* Sensitivity */
    BF_VAR_OUTPUT_EXPRESSION, BF_VAR_OUTPUT_STATUS, BF_VAR_OUTPUT_MISSING, BF_VAR_OUTPUT_USED,
    BF_VAR_OUTPUT_NOTE, BF_WITH_INTERVAL(BF_VAR_PRCC), BF_VAR_PRCC_P_VALUE,
    BF_WITH_INTERVAL(BF_VAR_SOBOL_FIRST), BF_WITH_INTERVAL(BF_VAR_SOBOL_TOTAL),
    BF_WITH_INTERVAL(BF_VAR_SOBOL_SECOND), BF_VAR_OTHER_FACTOR, BF_VAR_SETTLING_SAMPLES,
    BF_VAR_SOBOL_FIRST_SETTLING, BF_VAR_SOBOL_TOTAL_SETTLING, BF_WITH_INTERVAL(BF_VAR_MORRIS_MU_STAR),
    BF_WITH_INTERVAL(BF_VAR_MORRIS_MU), BF_VAR_MORRIS_SIGMA, BF_WITH_INTERVAL(BF_VAR_KS_DISTANCE),
    BF_VAR_MONOTONE, BF_VAR_RESPONSE_FACTOR_VALUE, BF_WITH_INTERVAL(BF_VAR_RESPONSE), BF_VAR_SURFACE_FACTOR,
    BF_VAR_SURFACE, BF_VAR_RULE, BF_WITH_INTERVAL(BF_VAR_RULE_PRECISION), BF_VAR_RULE_SUPPORT,
    BF_VAR_RULE_RECALL, BF_VAR_FIRST_ORDER_SHARE, BF_VAR_LAW, BF_WITH_INTERVAL(BF_VAR_LAW_ACCURACY), BF_VAR_LAW_BASELINE,
    BF_VAR_LAW_AXIS, BF_VAR_LAW_AXIS_VALUE, BF_VAR_LAW_OUTCOME,
    BF_VARIABLES
} bf_var;
/* clang-format on */

typedef enum { BF_BYTE, BF_INT, BF_LONG, BF_DOUBLE, BF_STRING } bf_type;

/* Who computes a variable. */
typedef enum {
    BF_FROM_OUTCOME,    /* a worker, as a field of bf_outcome */
    BF_FROM_WORKER,     /* a worker, otherwise */
    BF_FROM_TILES,      /* the statistics, row by row */
    BF_FROM_ATTRACTORS, /* the statistics, row by row, where the result lists the attractors; `keep` cannot
                           name it */
    BF_FROM_TOTALS      /* rank 0, whole */
} bf_origin;

/* When a row-by-row variable is in the file. */
typedef enum {
    BF_ALWAYS,
    BF_IF_PERMANENCE,
    BF_IF_OVER_STARTS,
    BF_IF_SPECTRUM,
    BF_IF_EXTREMES,
    BF_IF_SPECIES,
    BF_IF_REFINED,
    BF_IF_KEPT_BY_NAME,
    BF_INTERNAL
} bf_presence;

typedef struct {
    const char *name, *dimensions;
    bf_type type;
    bf_origin origin;
    const char *meaning;
    size_t offset; /* of the field in bf_outcome: a pointer if there are dimensions beyond the member's */
    bf_presence presence;
    bf_names flags; /* the meanings of 0, 1, ... */
    bf_var listed;  /* its copy in the list of attractors, or 0 */
    bool yields;    /* a user's parameter of the same name keeps its column in the export */
} bf_variable;

extern const bf_variable bf_variables[BF_VARIABLES];

static inline bf_var bf_var_of(const bf_variable *variable)
{
    return (bf_var)(variable - bf_variables);
}

/* For a name that the user gave. NULL if there is none. */
const bf_variable *bf_variable_find(const char *name);
size_t bf_type_size(bf_type type);

/* What a row stands for. */
typedef enum { BF_PER_MEMBER, BF_PER_SAMPLE, BF_PER_KEPT, BF_PER_ATTRACTOR, BF_WHOLE } bf_scope_of_rows;
bf_scope_of_rows bf_variable_scope(const bf_variable *variable);

enum { BF_MOST_DIMENSIONS = 4 };
typedef struct {
    char names[BF_MOST_DIMENSIONS][24];
    int count;
    int outer; /* how many of them index the rows */
} bf_dimensions;

bf_dimensions bf_variable_dimensions(const bf_variable *variable);

/* Entry i as a double, in which the -1 of a byte is NaN. */
double bf_value_at(bf_type type, const void *values, int64_t i);

/* Why an output has no indices. */
typedef enum {
    BF_ANALYSED,
    BF_CONSTANT_OUTPUT,
    BF_TOO_MANY_MISSING,
    BF_TOO_FEW_SAMPLES,
    BF_OUTPUT_STATES
} bf_output_state;

#endif
