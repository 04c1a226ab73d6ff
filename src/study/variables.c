#include "study/variables.h"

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
        name, dimensions, type, BF_FROM_TOTALS, meaning, .presence = BF_ALWAYS                               \
    }
#define YIELDING(name, dimensions, type, meaning)                                                            \
    {                                                                                                        \
        name, dimensions, type, BF_FROM_TOTALS, meaning, .yields = true                                      \
    }
#define LISTED(name, dimensions, type, meaning)                                                              \
    ROWS(name, dimensions, type, BF_FROM_ATTRACTORS, meaning, BF_ALWAYS)
#define WITH_INTERVAL(KIND, handle, name, dimensions, meaning)                                               \
    [handle] = KIND(name, dimensions, BF_DOUBLE, meaning),                                                   \
    [handle##_LOW] = KIND(name "_low", dimensions, BF_DOUBLE, "lower end of the 95% interval of " name),     \
    [handle##_HIGH] = KIND(name "_high", dimensions, BF_DOUBLE, "upper end of the 95% interval of " name)
#define ESTIMATE(...) WITH_INTERVAL(WHOLE, __VA_ARGS__)

/* clang-format off */
const bf_variable bf_variables[BF_VARIABLES] = {
    [BF_VAR_PARAMETER] = WHOLE("parameter", "parameter", BF_STRING, "name of the parameter"),
    [BF_VAR_STATE] = WHOLE("state", "state", BF_STRING, "name of the species or variable"),
    [BF_VAR_FACTOR] = WHOLE("factor", "factor", BF_STRING, "name of the factor, or group of factors, that the design varies"),
    [BF_VAR_OUTPUT] = WHOLE("output", "output", BF_STRING, "name of the output"),
    [BF_VAR_CONDITION] = WHOLE("condition", "condition", BF_STRING, "name of the condition"),
    [BF_VAR_CLAIM] = WHOLE("claim", "claim", BF_STRING, "name of the claim"),
    [BF_VAR_FATE_KIND] = WHOLE("fate_kind", "fate_kind", BF_STRING, "name of the fate"),
    [BF_VAR_REASON_KIND] = WHOLE("reason_kind", "reason_kind", BF_STRING, "name of the reason"),
    [BF_VAR_SNAPSHOT] = WHOLE("snapshot", "snapshot", BF_STRING, "state and time that an output asks for"),
    [BF_VAR_TRACE] = YIELDING("trace", "trace", BF_STRING, "name of the trace"),
    [BF_VAR_TIME] = WHOLE("time", "time", BF_DOUBLE, "time, in the unit of the model"),
    [BF_VAR_IS_SPECIES] = WHOLE("is_species", "state", BF_BYTE, "1 for a species, 0 for a signed variable"),
    [BF_VAR_AXIS] = WHOLE("axis", "axis", BF_STRING, "name of a factor of a grid, slowest first"),
    [BF_VAR_AXIS_OF_STARTS] = WHOLE("axis_of_starts", "axis", BF_BYTE, "1 if the axis unfolds the dimension start, 0 if sample"),
    [BF_VAR_AXIS_LENGTH] = WHOLE("axis_length", "axis", BF_LONG, "number of values on the axis"),
    [BF_VAR_AXIS_VALUE] = WHOLE("axis_value", "axis_point", BF_DOUBLE, "values of all axes, one axis after another"),

    [BF_VAR_PARAMETER_VALUE] = ROWS("parameter_value", "sample parameter", BF_DOUBLE, BF_FROM_WORKER, "value of the parameter", BF_ALWAYS),
    [BF_VAR_INITIAL_STATE] = ROWS("initial_state", "sample start state", BF_DOUBLE, BF_FROM_WORKER, "state at time 0", BF_ALWAYS),
    [BF_VAR_FATE] = OUTCOME("fate", "", BF_BYTE, fate, "where the orbit ends up", BF_ALWAYS, FATES, .listed = BF_VAR_BASIN_FATE),
    [BF_VAR_REASON] = OUTCOME("reason", "", BF_BYTE, reason, "why the fate is unbounded, undecided or failed", BF_ALWAYS, .flags = {bf_reason_names, BF_REASONS}),
    [BF_VAR_PERSISTS] = OUTCOME("persists", " state", BF_BYTE, persists, "1 if the species persists, 0 if not, -1 if not known or not a species", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_PERSISTS),
    [BF_VAR_COEXIST] = OUTCOME("coexist", "", BF_BYTE, coexist, "1 if all species persist, 0 if not, -1 if not known", .presence = BF_ALWAYS),
    [BF_VAR_NEUTRAL] = OUTCOME("neutral", "", BF_BYTE, neutral, "1 if the attractor is one of a continuum", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_NEUTRAL),
    [BF_VAR_FINAL_STATE] = OUTCOME("final_state", " state", BF_DOUBLE, final_state, "state where integration stopped", .presence = BF_ALWAYS),
    [BF_VAR_T_FINAL] = OUTCOME("t_final", "", BF_DOUBLE, t_final, "time when integration stopped", .presence = BF_ALWAYS),
    [BF_VAR_MEAN_STATE] = OUTCOME("mean_state", " state", BF_DOUBLE, mean, "time average on the attractor", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_MEAN_STATE),
    [BF_VAR_MAX_STATE] = OUTCOME("max_state", " state", BF_DOUBLE, max, "maximum on the attractor", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_MAX_STATE),
    [BF_VAR_MIN_STATE] = OUTCOME("min_state", " state", BF_DOUBLE, min, "minimum on the attractor", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_MIN_STATE),
    [BF_VAR_LOG10_MIN] = OUTCOME("log10_min", " state", BF_DOUBLE, log10_min, "log10 of a surviving species' minimum on the attractor", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_LOG10_MIN),
    [BF_VAR_GROWTH_RATE] = OUTCOME("growth_rate", " state", BF_DOUBLE, growth, "long-run growth rate per head; for an absent species its invasion rate", .presence = BF_ALWAYS),
    [BF_VAR_EXTINCTION_TIME] = OUTCOME("extinction_time", " state", BF_DOUBLE, extinction_time, "first time below the extinction threshold", .presence = BF_ALWAYS),
    [BF_VAR_EIGENVALUE_REAL] = OUTCOME("eigenvalue_real", " mode", BF_DOUBLE, eigenvalue_real, "real part of the Jacobian's eigenvalue at the equilibrium", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_EIGENVALUE_REAL),
    [BF_VAR_EIGENVALUE_IMAG] = OUTCOME("eigenvalue_imag", " mode", BF_DOUBLE, eigenvalue_imag, "imaginary part of the Jacobian's eigenvalue at the equilibrium", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_EIGENVALUE_IMAG),
    [BF_VAR_PERIOD] = OUTCOME("period", "", BF_DOUBLE, period, "least period of the cycle", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_PERIOD),
    [BF_VAR_FLOQUET_REAL] = OUTCOME("floquet_real", " mode", BF_DOUBLE, floquet_real, "real part of the cycle's Floquet multiplier", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_FLOQUET_REAL),
    [BF_VAR_FLOQUET_IMAG] = OUTCOME("floquet_imag", " mode", BF_DOUBLE, floquet_imag, "imaginary part of the cycle's Floquet multiplier", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_FLOQUET_IMAG),
    [BF_VAR_LYAPUNOV] = OUTCOME("lyapunov", "", BF_DOUBLE, lyapunov, "largest Lyapunov exponent, where it decided the fate", .presence = BF_ALWAYS, .listed = BF_VAR_BASIN_LYAPUNOV),
    [BF_VAR_LYAPUNOV_SPECTRUM] = OUTCOME("lyapunov_spectrum", " mode", BF_DOUBLE, lyapunov_spectrum, "Lyapunov exponents, falling", .presence = BF_IF_SPECTRUM),
    [BF_VAR_ATTRACTOR_POINT] = OUTCOME("attractor_point", " state", BF_DOUBLE, point, "a point on the attractor", .presence = BF_IF_KEPT_BY_NAME, .listed = BF_VAR_BASIN_ATTRACTOR_POINT),
    [BF_VAR_CIRCULATION] = OUTCOME("swirl", " state", BF_DOUBLE, circulation, "mean of a state times the next state's rate", .presence = BF_INTERNAL),
    [BF_VAR_MEAN_ERROR] = OUTCOME("blur", " state", BF_DOUBLE, mean_error, "standard error of mean_state", .presence = BF_INTERNAL),
    [BF_VAR_SNAPSHOT_VALUE] = ROWS("snapshot_value", "sample start snapshot", BF_DOUBLE, BF_FROM_WORKER, "state at the time that an output asks for", BF_ALWAYS),
    [BF_VAR_PEAK_STATE] = OUTCOME("peak_state", " state", BF_DOUBLE, peak, "maximum over the whole orbit", .presence = BF_IF_EXTREMES, .yields = true),
    [BF_VAR_TROUGH_STATE] = OUTCOME("trough_state", " state", BF_DOUBLE, trough, "minimum over the whole orbit", .presence = BF_IF_EXTREMES, .yields = true),
    [BF_VAR_PEAK_TIME] = OUTCOME("peak_time", " state", BF_DOUBLE, peak_time, "time of peak_state, unless that is only approached", .presence = BF_IF_EXTREMES, .yields = true),
    [BF_VAR_PERMANENT] = ROWS("permanent", "sample", BF_BYTE, BF_FROM_WORKER, "1 if no positive start loses a species, 0 if some does, -1 if not known", BF_IF_PERMANENCE),
    [BF_VAR_PERMANENCE_MARGIN] = ROWS("permanence_margin", "sample", BF_DOUBLE, BF_FROM_WORKER, "least invasion rate over the boundary's invariant sets", BF_IF_PERMANENCE),
    [BF_VAR_LIMITING_COMMUNITY] = ROWS("limiting_community", "sample state", BF_BYTE, BF_FROM_WORKER, "1 for the species of the boundary set that gives the margin", BF_IF_PERMANENCE),
    [BF_VAR_LIMITING_FATE] = ROWS("limiting_fate", "sample", BF_BYTE, BF_FROM_WORKER, "kind of that set, coded as fate", BF_IF_PERMANENCE),
    [BF_VAR_CONDITION_MARGIN] = ROWS("condition_margin", "sample condition", BF_DOUBLE, BF_FROM_WORKER, "larger side minus smaller: positive where the condition holds", BF_ALWAYS),
    [BF_VAR_CONDITION_SHARE] = ROWS("condition_share", "sample condition", BF_DOUBLE, BF_FROM_WORKER, "share of the starts at which the condition holds", BF_IF_OVER_STARTS),
    [BF_VAR_CONDITION_WORST] = ROWS("condition_worst", "sample condition state", BF_DOUBLE, BF_FROM_WORKER, "state at which the margin is least", BF_IF_OVER_STARTS),
    [BF_VAR_TRAJECTORY] = ROWS("trajectory", "kept time state", BF_DOUBLE, BF_FROM_WORKER, "state of a kept member", BF_ALWAYS),
    [BF_VAR_TRACE_VALUE] = {"trace_value", "kept time trace", BF_DOUBLE, BF_FROM_WORKER, "value of the trace along a kept member", .yields = true},
    [BF_VAR_KEPT_SAMPLE] = ROWS("kept_sample", "kept", BF_LONG, BF_FROM_WORKER, "sample of the kept member", BF_ALWAYS),
    [BF_VAR_KEPT_START] = ROWS("kept_start", "kept", BF_LONG, BF_FROM_WORKER, "start of the kept member", BF_ALWAYS),
    [BF_VAR_INTEGRATED] = {"integrated", "sample start", BF_BYTE, BF_FROM_WORKER, "1 if the member was run, 0 if it was filled in", .presence = BF_IF_REFINED, .yields = true},
    [BF_VAR_ATTRACTOR] = ROWS("attractor", "sample start", BF_INT, BF_FROM_TILES, "attractor within the sample, by falling basin share; -1 if none", BF_ALWAYS),
    [BF_VAR_OUTPUT_VALUE] = ROWS("output_value", "sample output", BF_DOUBLE, BF_FROM_TILES, "value of the output, averaged over the starts", BF_ALWAYS),
    [BF_VAR_RICHNESS] = {"richness", "sample start", BF_INT, BF_FROM_TILES, "number of species that persist; -1 if not known", .presence = BF_IF_SPECIES, .yields = true},

    [BF_VAR_FATE_COUNT] = WHOLE("fate_count", "fate_kind", BF_LONG, "members with this fate"),
    ESTIMATE(BF_VAR_FATE_SHARE, "fate_share", "fate_kind", "share of the members with this fate"),
    [BF_VAR_REASON_COUNT] = WHOLE("reason_count", "reason_kind", BF_LONG, "members with this reason"),
    ESTIMATE(BF_VAR_PERSISTENCE_PROBABILITY, "persistence_probability", "state", "share of all members in which the species is known to persist"),
    ESTIMATE(BF_VAR_COEXISTENCE_PROBABILITY, "coexistence_probability", "", "share of all members in which all species are known to persist"),
    [BF_VAR_COMMUNITY_PERSISTS] = WHOLE("community_persists", "community state", BF_BYTE, "survivors of one of the commonest outcomes"),
    [BF_VAR_COMMUNITY_COUNT] = WHOLE("community_count", "community", BF_LONG, "members with these survivors"),
    ESTIMATE(BF_VAR_COMMUNITY_SHARE, "community_share", "community", "share of the members with these survivors"),
    [BF_VAR_PERMANENCE_COUNT] = WHOLE("permanence_count", "permanence_kind", BF_LONG, "samples that are unknown, not permanent and permanent"),
    [BF_VAR_CONDITION_HOLDS] = WHOLE("condition_holds", "condition", BF_LONG, "samples with a positive margin"),
    [BF_VAR_CONDITION_UNDEFINED] = WHOLE("condition_undefined", "condition", BF_LONG, "samples with no matching equilibrium"),
    [BF_VAR_CONDITION_START_SHARE] = WHOLE("condition_start_share", "condition", BF_DOUBLE, "condition_share of the sample with the least margin"),
    [BF_VAR_CONDITION_WORST_POINT] = WHOLE("condition_worst_point", "condition state", BF_DOUBLE, "condition_worst of the sample with the least margin"),
    [BF_VAR_CONDITION_LEAST_MARGIN] = WHOLE("condition_least_margin", "condition", BF_DOUBLE, "least margin over the samples"),
    [BF_VAR_CLAIM_TESTED] = WHOLE("claim_tested", "claim", BF_LONG, "members with a verdict that meet the premises"),
    [BF_VAR_CLAIM_REFUTED] = WHOLE("claim_refuted", "claim", BF_LONG, "of those, the members without the expected outcome"),
    [BF_VAR_CLAIM_WITHOUT_PREMISES] = WHOLE("claim_without_premises", "claim", BF_LONG, "members with the expected outcome although a premise fails"),
    [BF_VAR_CLAIM_COUNTEREXAMPLE] = WHOLE("claim_counterexample", "claim", BF_STRING, "command that runs the first refuting member"),

    [BF_VAR_INTEGRATED_COUNT] = YIELDING("integrated_count", "", BF_LONG, "members that were run"),
    [BF_VAR_REFINE_AUDITED] = YIELDING("refine_audited", "", BF_LONG, "filled members that the last audit ran"),
    WITH_INTERVAL(YIELDING, BF_VAR_REFINE_ERROR, "refine_error", "", "share of the filled members that are wrong"),
    [BF_VAR_WIDEST_INTERVAL] = YIELDING("widest_interval", "", BF_DOUBLE, "greatest distance from a share or an index to an end of its 95% interval"),

    [BF_VAR_RICHNESS_VALUE] = YIELDING("richness_value", "richness_value", BF_INT, "number of survivors"),
    [BF_VAR_RICHNESS_COUNT] = YIELDING("richness_count", "richness_value", BF_LONG, "members with a verdict and this many survivors"),
    [BF_VAR_RANK_ABUNDANCE] = YIELDING("rank_abundance", "abundance_rank", BF_DOUBLE, "mean density of the commonest species, the second and so on, over the members"),
    [BF_VAR_SURVIVAL_BY] = YIELDING("survival_by", "survival_by", BF_STRING, "name of the array that sorts the species into classes"),
    [BF_VAR_CLASS_LOWEST] = YIELDING("class_lowest", "survival_by class", BF_DOUBLE, "least value of the array in the class"),
    [BF_VAR_CLASS_HIGHEST] = YIELDING("class_highest", "survival_by class", BF_DOUBLE, "greatest value of the array in the class"),
    [BF_VAR_CLASS_COUNT] = YIELDING("class_count", "survival_by class", BF_LONG, "species in the class, over the members with a verdict"),
    [BF_VAR_CLASS_SURVIVAL] = YIELDING("class_survival", "survival_by class", BF_DOUBLE, "share of those species that persist"),

    [BF_VAR_BASIN_SAMPLE] = LISTED("basin_sample", "basin", BF_LONG, "sample to which the attractor belongs"),
    [BF_VAR_BASIN_ATTRACTOR] = LISTED("basin_attractor", "basin", BF_INT, "its number in the variable attractor"),
    [BF_VAR_BASIN_TRACK] = LISTED("basin_track", "basin", BF_INT, "number that it keeps from sample to sample along a grid"),
    [BF_VAR_TIPPING_PROBABILITY] = LISTED("tipping_probability", "basin destination", BF_DOUBLE, "share of its starts that reach attractor number `destination` of the next sample"),
    [BF_VAR_BASIN_COUNT] = LISTED("basin_count", "basin", BF_LONG, "starts that reach it"),
    WITH_INTERVAL(LISTED, BF_VAR_BASIN_SHARE, "basin_share", "basin", "share of the starts that reach it"),
    [BF_VAR_BASIN_DISTANCE] = LISTED("basin_distance", "basin", BF_DOUBLE, "distance from the equilibrium to the nearest start that ends elsewhere"),
    [BF_VAR_BASIN_FATE] = {"basin_fate", "basin", BF_BYTE, BF_FROM_ATTRACTORS, "its fate", FATES},
    [BF_VAR_BASIN_NEUTRAL] = LISTED("basin_neutral", "basin", BF_BYTE, "1 if the entry stands for a continuum"),
    [BF_VAR_BASIN_PERSISTS] = LISTED("basin_persists", "basin state", BF_BYTE, "its survivors"),
    [BF_VAR_BASIN_ATTRACTOR_POINT] = LISTED("basin_attractor_point", "basin state", BF_DOUBLE, "a point on it"),
    [BF_VAR_BASIN_MEAN_STATE] = LISTED("basin_mean_state", "basin state", BF_DOUBLE, "its time average"),
    [BF_VAR_BASIN_MIN_STATE] = LISTED("basin_min_state", "basin state", BF_DOUBLE, "its minimum"),
    [BF_VAR_BASIN_LOG10_MIN] = LISTED("basin_log10_min", "basin state", BF_DOUBLE, "log10 of a surviving species' minimum"),
    [BF_VAR_BASIN_MAX_STATE] = LISTED("basin_max_state", "basin state", BF_DOUBLE, "its maximum"),
    [BF_VAR_BASIN_PERIOD] = LISTED("basin_period", "basin", BF_DOUBLE, "its period"),
    [BF_VAR_BASIN_LYAPUNOV] = LISTED("basin_lyapunov", "basin", BF_DOUBLE, "its largest Lyapunov exponent"),
    [BF_VAR_BASIN_EIGENVALUE_REAL] = LISTED("basin_eigenvalue_real", "basin mode", BF_DOUBLE, "real part of its eigenvalue"),
    [BF_VAR_BASIN_EIGENVALUE_IMAG] = LISTED("basin_eigenvalue_imag", "basin mode", BF_DOUBLE, "imaginary part of its eigenvalue"),
    [BF_VAR_BASIN_FLOQUET_REAL] = LISTED("basin_floquet_real", "basin mode", BF_DOUBLE, "real part of its Floquet multiplier"),
    [BF_VAR_BASIN_FLOQUET_IMAG] = LISTED("basin_floquet_imag", "basin mode", BF_DOUBLE, "imaginary part of its Floquet multiplier"),
    [BF_VAR_BASIN_ENTROPY] = LISTED("basin_entropy", "sample", BF_DOUBLE, "mean entropy of the attractors reached from a box of starts"),
    [BF_VAR_BOUNDARY_ENTROPY] = LISTED("boundary_entropy", "sample", BF_DOUBLE, "the same over the boxes that hold a boundary"),
    [BF_VAR_UNCERTAINTY_EXPONENT] = LISTED("uncertainty_exponent", "sample", BF_DOUBLE, "1 for a smooth basin boundary, less for a fractal one"),

    [BF_VAR_OUTPUT_EXPRESSION] = WHOLE("output_expression", "output", BF_STRING, "the output as written"),
    [BF_VAR_OUTPUT_STATUS] = {"output_status", "output", BF_BYTE, BF_FROM_TOTALS, "whether the output has indices", .flags = {output_states, BF_OUTPUT_STATES}},
    [BF_VAR_OUTPUT_MISSING] = WHOLE("output_missing", "output", BF_LONG, "samples without a value: undecided, failed or NaN"),
    [BF_VAR_OUTPUT_USED] = WHOLE("output_used", "output", BF_LONG, "samples behind the indices, after whole blocks were dropped"),
    [BF_VAR_OUTPUT_NOTE] = WHOLE("output_note", "output", BF_STRING, "warnings about the indices, one a line"),
    ESTIMATE(BF_VAR_PRCC, "prcc", "output factor", "partial rank correlation coefficient"),
    [BF_VAR_PRCC_P_VALUE] = WHOLE("prcc_p_value", "output factor", BF_DOUBLE, "two-sided p-value of prcc"),
    ESTIMATE(BF_VAR_SOBOL_FIRST, "sobol_first", "output factor", "first-order index: share of the variance that the factor explains alone"),
    ESTIMATE(BF_VAR_SOBOL_TOTAL, "sobol_total", "output factor", "total index: share of the variance in which the factor has a part"),
    ESTIMATE(BF_VAR_SOBOL_SECOND, "sobol_second", "output factor other_factor", "second-order index"),
    [BF_VAR_OTHER_FACTOR] = WHOLE("other_factor", "other_factor", BF_STRING, "name of the second factor of a pair"),
    [BF_VAR_SETTLING_SAMPLES] = WHOLE("settling_samples", "settling", BF_LONG, "base samples behind the earlier estimate"),
    [BF_VAR_SOBOL_FIRST_SETTLING] = WHOLE("sobol_first_settling", "output settling factor", BF_DOUBLE, "sobol_first from the first base samples"),
    [BF_VAR_SOBOL_TOTAL_SETTLING] = WHOLE("sobol_total_settling", "output settling factor", BF_DOUBLE, "sobol_total from the first base samples"),
    ESTIMATE(BF_VAR_MORRIS_MU_STAR, "morris_mu_star", "output factor", "mean absolute elementary effect, per unit range of the factor"),
    ESTIMATE(BF_VAR_MORRIS_MU, "morris_mu", "output factor", "mean elementary effect"),
    [BF_VAR_MORRIS_SIGMA] = WHOLE("morris_sigma", "output factor", BF_DOUBLE, "standard deviation of the elementary effects"),
    ESTIMATE(BF_VAR_KS_DISTANCE, "ks_distance", "output factor", "Kolmogorov-Smirnov distance between the factor's values where the output is 1 and 0"),
    [BF_VAR_MONOTONE] = WHOLE("monotone", "output factor", BF_BYTE, "0 if the response clearly both rises and falls"),
    [BF_VAR_RESPONSE_FACTOR_VALUE] = WHOLE("response_factor_value", "factor bin", BF_DOUBLE, "middle of one of the equally likely ranges of the factor"),
    ESTIMATE(BF_VAR_RESPONSE, "response", "output factor bin", "mean of the output in that range"),
    [BF_VAR_SURFACE_FACTOR] = WHOLE("surface_factor", "output pair", BF_INT, "index of the two leading factors"),
    [BF_VAR_SURFACE] = WHOLE("surface", "output bin other_bin", BF_DOUBLE, "mean of the output over the ranges of the two leading factors"),
    [BF_VAR_RULE] = WHOLE("rule", "output", BF_STRING, "region of the factors in which the output is mostly 1"),
    ESTIMATE(BF_VAR_RULE_PRECISION, "rule_precision", "output", "share of held-out samples in the region whose output is 1"),
    [BF_VAR_RULE_SUPPORT] = WHOLE("rule_support", "output", BF_DOUBLE, "share of held-out samples that lie in the region"),
    [BF_VAR_RULE_RECALL] = WHOLE("rule_recall", "output", BF_DOUBLE, "share of held-out samples with output 1 that lie in the region"),
    [BF_VAR_FIRST_ORDER_SHARE] = WHOLE("first_order_share", "output", BF_DOUBLE, "share of the variance that the first-order indices explain together"),
    [BF_VAR_LAW] = WHOLE("law", "output", BF_STRING, "expression in the factors that is true where the output is predicted to be 1"),
    ESTIMATE(BF_VAR_LAW_ACCURACY, "law_accuracy", "output", "share of held-out samples for which the law is right"),
    [BF_VAR_LAW_BASELINE] = WHOLE("law_baseline", "output", BF_DOUBLE, "share of held-out samples that have the commoner outcome"),
    [BF_VAR_LAW_AXIS] = WHOLE("law_axis", "output pair", BF_STRING, "a side of the law, or the ratio of the sides of one of its two inequalities"),
    [BF_VAR_LAW_AXIS_VALUE] = WHOLE("law_axis_value", "output law_point pair", BF_DOUBLE, "its value in some of the held-out samples"),
    [BF_VAR_LAW_OUTCOME] = WHOLE("law_outcome", "output law_point", BF_BYTE, "the output in those samples"),
};
/* clang-format on */

const bf_variable *bf_variable_find(const char *name)
{
    for (int i = 0; i < BF_VARIABLES; i++)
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
    if (variable->origin == BF_FROM_TOTALS) return BF_WHOLE;
    if (bf_starts_with(variable->dimensions, "sample start")) return BF_PER_MEMBER;
    if (bf_starts_with(variable->dimensions, "sample")) return BF_PER_SAMPLE;
    return bf_starts_with(variable->dimensions, "kept") ? BF_PER_KEPT : BF_PER_ATTRACTOR;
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
