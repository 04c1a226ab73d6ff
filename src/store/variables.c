#include "store/variables.h"

#include "verdict/outcome.h"

#include <math.h>

static const char *const output_states[BF_OUTPUT_STATES] = {"analysed", "constant", "too_many_missing",
                                                            "too_few_samples"};

#define FATES .flags = {bf_fate_names, BF_FATES}
#define OUTCOME(name, inner, type, field, meaning, ...)                                                      \
    {                                                                                                        \
        name, "sample start" inner, type, BF_FROM_OUTCOME, meaning, offsetof(bf_outcome, field), __VA_ARGS__ \
    }
#define ROWS(name, dimensions, type, origin, meaning, when)                                                  \
    {                                                                                                        \
        name, dimensions, type, origin, meaning, .presence = when                                            \
    }
#define WHOLE(name, dimensions, type, meaning)                                                               \
    {                                                                                                        \
        name, dimensions, type, BF_FROM_DIGEST, meaning, .presence = BF_ALWAYS                               \
    }
#define ESTIMATE(name, dimensions, meaning)                                                                  \
    WHOLE(name, dimensions, BF_DOUBLE, meaning),                                                             \
        WHOLE(name "_low", dimensions, BF_DOUBLE, "lower end of the 95% interval of " name),                 \
        WHOLE(name "_high", dimensions, BF_DOUBLE, "upper end of the 95% interval of " name)

/* A journal's blocks hold the workers' variables in this order. */
/* clang-format off */
const bf_variable bf_variables[] = {
    WHOLE("parameter", "parameter", BF_STRING, "name of the parameter"),
    WHOLE("state", "state", BF_STRING, "name of the species or variable"),
    WHOLE("factor", "factor", BF_STRING, "name of the factor, or group of factors, that the design varies"),
    WHOLE("output", "output", BF_STRING, "name of the output"),
    WHOLE("condition", "condition", BF_STRING, "name of the condition"),
    WHOLE("claim", "claim", BF_STRING, "name of the claim"),
    WHOLE("fate_kind", "fate_kind", BF_STRING, "name of the fate"),
    WHOLE("reason_kind", "reason_kind", BF_STRING, "name of the reason"),
    WHOLE("snapshot", "snapshot", BF_STRING, "state and time that an output asks for"),
    WHOLE("time", "time", BF_DOUBLE, "time, in the unit of the model"),
    WHOLE("is_species", "state", BF_BYTE, "1 for a species, 0 for a signed variable"),
    WHOLE("axis", "axis", BF_STRING, "name of a factor of a grid, slowest first"),
    WHOLE("axis_of_starts", "axis", BF_BYTE, "1 if the axis unfolds the dimension start, 0 if sample"),
    WHOLE("axis_length", "axis", BF_LONG, "number of values on the axis"),
    WHOLE("axis_value", "axis_point", BF_DOUBLE, "values of all axes, one axis after another"),

    ROWS("parameter_value", "sample parameter", BF_DOUBLE, BF_FROM_WORKER, "value of the parameter", BF_ALWAYS),
    ROWS("initial_state", "sample start state", BF_DOUBLE, BF_FROM_WORKER, "state at time 0", BF_ALWAYS),
    OUTCOME("fate", "", BF_BYTE, fate, "where the orbit ends up", BF_ALWAYS, FATES),
    OUTCOME("reason", "", BF_BYTE, reason, "why the fate is unbounded, undecided or failed", BF_ALWAYS, {bf_reason_names, BF_REASONS}),
    OUTCOME("persists", " state", BF_BYTE, persists, "1 if the species persists, 0 if not, -1 if not known or not a species", .presence = BF_ALWAYS),
    OUTCOME("coexist", "", BF_BYTE, coexist, "1 if all species persist, 0 if not, -1 if not known", .presence = BF_ALWAYS),
    OUTCOME("neutral", "", BF_BYTE, neutral, "1 if the attractor is one of a continuum", .presence = BF_ALWAYS),
    OUTCOME("final_state", " state", BF_DOUBLE, final_state, "state where integration stopped", .presence = BF_ALWAYS),
    OUTCOME("t_final", "", BF_DOUBLE, t_final, "time when integration stopped", .presence = BF_ALWAYS),
    OUTCOME("mean_state", " state", BF_DOUBLE, mean, "time average on the attractor", .presence = BF_ALWAYS),
    OUTCOME("max_state", " state", BF_DOUBLE, max, "maximum on the attractor", .presence = BF_ALWAYS),
    OUTCOME("min_state", " state", BF_DOUBLE, min, "minimum on the attractor", .presence = BF_ALWAYS),
    OUTCOME("log10_min", " state", BF_DOUBLE, log10_min, "log10 of a surviving species' minimum on the attractor", .presence = BF_ALWAYS),
    OUTCOME("growth_rate", " state", BF_DOUBLE, growth, "long-run growth rate per head; for an absent species its invasion rate", .presence = BF_ALWAYS),
    OUTCOME("extinction_time", " state", BF_DOUBLE, extinction_time, "first time below the extinction threshold", .presence = BF_ALWAYS),
    OUTCOME("eigenvalue_real", " mode", BF_DOUBLE, eigenvalue_real, "real part of the Jacobian's eigenvalue at the equilibrium", .presence = BF_ALWAYS),
    OUTCOME("eigenvalue_imag", " mode", BF_DOUBLE, eigenvalue_imag, "imaginary part of the Jacobian's eigenvalue at the equilibrium", .presence = BF_ALWAYS),
    OUTCOME("period", "", BF_DOUBLE, period, "least period of the cycle", .presence = BF_ALWAYS),
    OUTCOME("floquet_real", " mode", BF_DOUBLE, floquet_real, "real part of the cycle's Floquet multiplier", .presence = BF_ALWAYS),
    OUTCOME("floquet_imag", " mode", BF_DOUBLE, floquet_imag, "imaginary part of the cycle's Floquet multiplier", .presence = BF_ALWAYS),
    OUTCOME("lyapunov", "", BF_DOUBLE, lyapunov, "largest Lyapunov exponent, where it decided the fate", .presence = BF_ALWAYS),
    OUTCOME("lyapunov_spectrum", " mode", BF_DOUBLE, lyapunov_spectrum, "Lyapunov exponents, falling", .presence = BF_IF_SPECTRUM),
    OUTCOME("attractor_point", " state", BF_DOUBLE, point, "a point on the attractor", .presence = BF_IF_KEPT_BY_NAME),
    OUTCOME("swirl", " state", BF_DOUBLE, circulation, "mean of a state times the next state's rate", .presence = BF_INTERNAL),
    OUTCOME("blur", " state", BF_DOUBLE, mean_error, "standard error of mean_state", .presence = BF_INTERNAL),
    ROWS("snapshot_value", "sample start snapshot", BF_DOUBLE, BF_FROM_WORKER, "state at the time that an output asks for", BF_ALWAYS),
    ROWS("permanent", "sample", BF_BYTE, BF_FROM_WORKER, "1 if no positive start loses a species, 0 if some does, -1 if not known", BF_IF_PERMANENCE),
    ROWS("permanence_margin", "sample", BF_DOUBLE, BF_FROM_WORKER, "least invasion rate over the boundary's invariant sets", BF_IF_PERMANENCE),
    ROWS("limiting_community", "sample state", BF_BYTE, BF_FROM_WORKER, "1 for the species of the boundary set that gives the margin", BF_IF_PERMANENCE),
    ROWS("limiting_fate", "sample", BF_BYTE, BF_FROM_WORKER, "kind of that set, coded as fate", BF_IF_PERMANENCE),
    ROWS("condition_margin", "sample condition", BF_DOUBLE, BF_FROM_WORKER, "larger side minus smaller: positive where the condition holds", BF_ALWAYS),
    ROWS("condition_share", "sample condition", BF_DOUBLE, BF_FROM_WORKER, "share of the starts at which the condition holds", BF_IF_OVER_STARTS),
    ROWS("condition_worst", "sample condition state", BF_DOUBLE, BF_FROM_WORKER, "state at which the margin is least", BF_IF_OVER_STARTS),
    ROWS("trajectory", "kept time state", BF_DOUBLE, BF_FROM_WORKER, "state of a kept member", BF_ALWAYS),
    ROWS("kept_sample", "kept", BF_LONG, BF_FROM_WORKER, "sample of the kept member", BF_ALWAYS),
    ROWS("kept_start", "kept", BF_LONG, BF_FROM_WORKER, "start of the kept member", BF_ALWAYS),
    ROWS("attractor", "sample start", BF_INT, BF_FROM_STREAM, "attractor within the sample, by falling basin share; -1 if none", BF_ALWAYS),
    ROWS("output_value", "sample output", BF_DOUBLE, BF_FROM_STREAM, "value of the output, averaged over the starts", BF_ALWAYS),

    WHOLE("fate_count", "fate_kind", BF_LONG, "members with this fate"),
    ESTIMATE("fate_share", "fate_kind", "share of the members with this fate"),
    WHOLE("reason_count", "reason_kind", BF_LONG, "members with this reason"),
    ESTIMATE("persistence_probability", "state", "share of all members in which the species is known to persist"),
    ESTIMATE("coexistence_probability", "", "share of all members in which all species are known to persist"),
    WHOLE("community_persists", "community state", BF_BYTE, "survivors of one of the commonest outcomes"),
    WHOLE("community_count", "community", BF_LONG, "members with these survivors"),
    ESTIMATE("community_share", "community", "share of the members with these survivors"),
    WHOLE("permanence_count", "permanence_kind", BF_LONG, "samples that are unknown, not permanent and permanent"),
    WHOLE("condition_holds", "condition", BF_LONG, "samples with a positive margin"),
    WHOLE("condition_undefined", "condition", BF_LONG, "samples with no matching equilibrium"),
    WHOLE("condition_start_share", "condition", BF_DOUBLE, "condition_share of the sample with the least margin"),
    WHOLE("condition_worst_point", "condition state", BF_DOUBLE, "condition_worst of the sample with the least margin"),
    WHOLE("condition_least_margin", "condition", BF_DOUBLE, "least margin over the samples"),
    WHOLE("claim_tested", "claim", BF_LONG, "members with a verdict that meet the premises"),
    WHOLE("claim_refuted", "claim", BF_LONG, "of those, the members without the expected outcome"),
    WHOLE("claim_without_premises", "claim", BF_LONG, "members with the expected outcome although a premise fails"),
    WHOLE("claim_counterexample", "claim", BF_STRING, "command that runs the first refuting member"),

    WHOLE("basin_sample", "basin", BF_LONG, "sample to which the attractor belongs"),
    WHOLE("basin_attractor", "basin", BF_INT, "its number in the variable attractor"),
    WHOLE("basin_track", "basin", BF_INT, "number that it keeps from sample to sample along a grid"),
    WHOLE("basin_count", "basin", BF_LONG, "starts that reach it"),
    ESTIMATE("basin_share", "basin", "share of the starts that reach it"),
    WHOLE("basin_distance", "basin", BF_DOUBLE, "distance from the equilibrium to the nearest start that ends elsewhere"),
    {"basin_fate", "basin", BF_BYTE, BF_FROM_DIGEST, "its fate", FATES},
    WHOLE("basin_neutral", "basin", BF_BYTE, "1 if the entry stands for a continuum"),
    WHOLE("basin_persists", "basin state", BF_BYTE, "its survivors"),
    WHOLE("basin_attractor_point", "basin state", BF_DOUBLE, "a point on it"),
    WHOLE("basin_mean_state", "basin state", BF_DOUBLE, "its time average"),
    WHOLE("basin_min_state", "basin state", BF_DOUBLE, "its minimum"),
    WHOLE("basin_log10_min", "basin state", BF_DOUBLE, "log10 of a surviving species' minimum"),
    WHOLE("basin_max_state", "basin state", BF_DOUBLE, "its maximum"),
    WHOLE("basin_period", "basin", BF_DOUBLE, "its period"),
    WHOLE("basin_lyapunov", "basin", BF_DOUBLE, "its largest Lyapunov exponent"),
    WHOLE("basin_eigenvalue_real", "basin mode", BF_DOUBLE, "real part of its eigenvalue"),
    WHOLE("basin_eigenvalue_imag", "basin mode", BF_DOUBLE, "imaginary part of its eigenvalue"),
    WHOLE("basin_floquet_real", "basin mode", BF_DOUBLE, "real part of its Floquet multiplier"),
    WHOLE("basin_floquet_imag", "basin mode", BF_DOUBLE, "imaginary part of its Floquet multiplier"),
    WHOLE("basin_entropy", "sample", BF_DOUBLE, "mean entropy of the attractors reached from a box of starts"),
    WHOLE("boundary_entropy", "sample", BF_DOUBLE, "the same over the boxes that hold a boundary"),
    WHOLE("uncertainty_exponent", "sample", BF_DOUBLE, "1 for a smooth basin boundary, less for a fractal one"),

    WHOLE("output_expression", "output", BF_STRING, "the output as written"),
    {"output_status", "output", BF_BYTE, BF_FROM_DIGEST, "whether the output has indices", .flags = {output_states, BF_OUTPUT_STATES}},
    WHOLE("output_missing", "output", BF_LONG, "samples without a value: undecided, failed or NaN"),
    WHOLE("output_used", "output", BF_LONG, "samples behind the indices, after whole blocks were dropped"),
    WHOLE("output_note", "output", BF_STRING, "warnings about the indices, one a line"),
    ESTIMATE("prcc", "output factor", "partial rank correlation coefficient"),
    WHOLE("prcc_p_value", "output factor", BF_DOUBLE, "two-sided p-value of prcc"),
    ESTIMATE("sobol_first", "output factor", "first-order index: share of the variance that the factor explains alone"),
    ESTIMATE("sobol_total", "output factor", "total index: share of the variance in which the factor has a part"),
    ESTIMATE("sobol_second", "output factor other_factor", "second-order index"),
    WHOLE("other_factor", "other_factor", BF_STRING, "name of the second factor of a pair"),
    WHOLE("settling_samples", "settling", BF_LONG, "base samples behind the earlier estimate"),
    WHOLE("sobol_first_settling", "output settling factor", BF_DOUBLE, "sobol_first from the first base samples"),
    WHOLE("sobol_total_settling", "output settling factor", BF_DOUBLE, "sobol_total from the first base samples"),
    ESTIMATE("morris_mu_star", "output factor", "mean absolute elementary effect, per unit range of the factor"),
    ESTIMATE("morris_mu", "output factor", "mean elementary effect"),
    WHOLE("morris_sigma", "output factor", BF_DOUBLE, "standard deviation of the elementary effects"),
    ESTIMATE("ks_distance", "output factor", "Kolmogorov-Smirnov distance between the factor's values where the output is 1 and 0"),
    WHOLE("monotone", "output factor", BF_BYTE, "0 if the response clearly both rises and falls"),
    WHOLE("response_factor_value", "factor bin", BF_DOUBLE, "middle of one of the equally likely ranges of the factor"),
    ESTIMATE("response", "output factor bin", "mean of the output in that range"),
    WHOLE("surface_factor", "output pair", BF_INT, "index of the two leading factors"),
    WHOLE("surface", "output bin other_bin", BF_DOUBLE, "mean of the output over the ranges of the two leading factors"),
    WHOLE("rule", "output", BF_STRING, "region of the factors in which the output is mostly 1"),
    ESTIMATE("rule_precision", "output", "share of held-out samples in the region whose output is 1"),
    WHOLE("rule_support", "output", BF_DOUBLE, "share of held-out samples that lie in the region"),
    WHOLE("rule_recall", "output", BF_DOUBLE, "share of held-out samples with output 1 that lie in the region"),
};
/* clang-format on */

const int bf_variable_count = BF_COUNT(bf_variables);

const bf_variable *bf_variable_find(const char *name)
{
    for (int i = 0; i < bf_variable_count; i++)
        if (bf_same(bf_variables[i].name, name)) return &bf_variables[i];
    return NULL;
}

size_t bf_type_size(bf_type type)
{
    static const size_t sizes[] = {1, sizeof(int32_t), sizeof(int64_t), sizeof(double), sizeof(char *)};
    return sizes[type];
}

bf_scope_of_rows bf_variable_scope(const bf_variable *variable)
{
    if (variable->origin == BF_FROM_DIGEST) return BF_WHOLE;
    if (strncmp(variable->dimensions, "sample start", 12) == 0) return BF_PER_MEMBER;
    return strncmp(variable->dimensions, "sample", 6) == 0 ? BF_PER_SAMPLE : BF_PER_KEPT;
}

bf_dimensions bf_variable_dimensions(const bf_variable *variable)
{
    const bf_scope_of_rows scope = bf_variable_scope(variable);
    bf_dimensions dimensions = {.outer = scope == BF_WHOLE ? 0 : scope == BF_PER_MEMBER ? 2 : 1};
    for (const char *word = variable->dimensions; *word; word += *word == ' ') {
        const size_t length = strcspn(word, " ");
        memcpy(dimensions.names[dimensions.count++], word, length);
        word += length;
    }
    return dimensions;
}

double bf_value_at(bf_type type, const void *values, int64_t i)
{
    switch (type) {
    case BF_BYTE: return ((const int8_t *)values)[i] < 0 ? NAN : (double)((const int8_t *)values)[i];
    case BF_INT: return ((const int32_t *)values)[i];
    case BF_LONG: return (double)((const int64_t *)values)[i];
    case BF_DOUBLE: return ((const double *)values)[i];
    default: return NAN;
    }
}
