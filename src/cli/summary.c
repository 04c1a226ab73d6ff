#include "cli/cli.h"

#include "base/system.h"
#include "ensemble/assembly.h"

enum { MOST_COMMUNITIES = 8, MOST_ATTRACTORS = 24 }; /* in text */

static int64_t count_members(const bf_dataset *d, bool with_verdict)
{
    const int64_t *fates = bf_dataset_get(d, BF_VAR_FATE_COUNT);
    int64_t members = 0;
    for (int fate = 0; fate < BF_FATES; fate++)
        if (!with_verdict || bf_is_verdict(fate)) members += fates[fate];
    return members;
}

static void print_heading(bf_printer *p, const bf_dataset *d)
{
    const int64_t *fates = bf_dataset_get(d, BF_VAR_FATE_COUNT);
    const bool unfinished = *bf_dataset_text(d, "unfinished");
    const int64_t members = count_members(d, false);
    bf_print_text(p, "title", bf_dataset_text(d, "title"));
    bf_print_text(p, "model", bf_dataset_text(d, "model_name"));
    bf_print_count(p, "members", members);
    if (*bf_dataset_text(d, "shard")) bf_print_text(p, "shard", bf_dataset_text(d, "shard"));
    if (p->style == BF_AS_JSON) bf_print_flag(p, "finished", !unfinished);
    if (p->style == BF_AS_JSON) bf_print_count(p, "done", members - fates[BF_NOT_RUN]);
    if (unfinished)
        bf_print_line(p,
                      "\nUnfinished: %lld of %lld members are done (%.1f%%). The shares below are of those.",
                      (long long)(members - fates[BF_NOT_RUN]), (long long)members,
                      100 * (1 - (double)fates[BF_NOT_RUN] / (double)members));
}

void bf_print_reasons(bf_printer *p, const char *title, const int64_t *counts, int64_t kinds)
{
    bf_print_table(p, "reasons", title);
    for (int reason = 1; counts && reason < BF_REASONS && reason < kinds; reason++) {
        if (!counts[reason]) continue;
        bf_print_item(p);
        bf_print_text(p, "reason", bf_reason_names[reason]);
        bf_print_count(p, "members", counts[reason]);
        bf_print_text(p, "meaning", bf_reason_advice[reason]);
    }
    bf_print_close(p);
}

static void print_fates(bf_printer *p, const bf_dataset *d)
{
    const int64_t *fates = bf_dataset_get(d, BF_VAR_FATE_COUNT);
    bf_print_table(p, "fates", "Fates, with 95% intervals");
    for (int fate = 1; fate < BF_FATES; fate++) {
        if (!fates[fate]) continue;
        const bf_estimate share = bf_dataset_estimate(d, BF_VAR_FATE_SHARE, fate);
        bf_print_item(p);
        bf_print_text(p, "fate", bf_fate_names[fate]);
        bf_print_count(p, "members", fates[fate]);
        bf_print_estimate(p, "share", share, true);
        bf_print_bar(p, share.value);
    }
    bf_print_close(p);
    bf_print_reasons(p, "Members without a verdict on who survives", bf_dataset_get(d, BF_VAR_REASON_COUNT),
                     bf_dataset_size(d, "reason_kind"));
}

static void print_survival(bf_printer *p, const bf_dataset *d)
{
    const bf_names states = bf_dataset_names(d, BF_VAR_STATE);
    const int64_t *counts = bf_dataset_get(d, BF_VAR_COMMUNITY_COUNT);
    bf_print_table(p, "survival", "Survival");
    for (int i = 0; i <= states.count; i++) {
        const bf_estimate share = i < states.count
                                      ? bf_dataset_estimate(d, BF_VAR_PERSISTENCE_PROBABILITY, i)
                                      : bf_dataset_estimate(d, BF_VAR_COEXISTENCE_PROBABILITY, 0);
        if (isnan(share.value)) continue;
        bf_print_item(p);
        bf_print_text(p, "species", i < states.count ? states.items[i] : "all coexist");
        bf_print_estimate(p, "probability", share, true);
        bf_print_bar(p, share.value);
    }
    bf_print_close(p);
    bf_print_table(p, "communities", "Commonest communities");
    for (int k = 0;
         counts && k < bf_dataset_size(d, "community") && (k < MOST_COMMUNITIES || p->style != BF_AS_TEXT);
         k++) {
        bf_print_item(p);
        bf_print_names(p, "survivors", states,
                       (const int8_t *)bf_dataset_get(d, BF_VAR_COMMUNITY_PERSISTS) + k * states.count);
        bf_print_count(p, "members", counts[k]);
        bf_print_estimate(p, "share", bf_dataset_estimate(d, BF_VAR_COMMUNITY_SHARE, k), true);
    }
    bf_print_close(p);
}

static double entry_of(const bf_dataset *d, bf_var var, int64_t index)
{
    const void *values = bf_dataset_get(d, var);
    return values ? bf_value_at(bf_variables[var].type, values, index) : NAN;
}

static const double *row_of(const bf_dataset *d, bf_var var, int64_t row)
{
    return (const double *)bf_dataset_get(d, var) + row * bf_dataset_size(d, "state");
}

static void print_attractor(bf_printer *p, const bf_dataset *d, int64_t k, bool in_full)
{
    const bf_names states = bf_dataset_names(d, BF_VAR_STATE);
    const int fate = (int)entry_of(d, BF_VAR_BASIN_FATE, k) % BF_FATES;
    const int64_t sample = (int64_t)entry_of(d, BF_VAR_BASIN_SAMPLE, k);
    const bool several = bf_dataset_size(d, "sample") > 1 || p->style != BF_AS_TEXT;
    bf_print_item(p);
    if (several) bf_print_count(p, "sample", sample);
    bf_print_number(p, "attractor", entry_of(d, BF_VAR_BASIN_ATTRACTOR, k));
    bf_print_number(p, "track", entry_of(d, BF_VAR_BASIN_TRACK, k));
    bf_print_text(p, "fate",
                  p->style == BF_AS_TEXT && entry_of(d, BF_VAR_BASIN_NEUTRAL, k) == 1
                      ? bf_format(&p->arena, "%s (neutral)", bf_fate_names[fate])
                      : bf_fate_names[fate]);
    bf_print_names(p, "survivors", states,
                   (const int8_t *)bf_dataset_get(d, BF_VAR_BASIN_PERSISTS) + k * states.count);
    if (bf_dataset_size(d, "start") > 1 || p->style != BF_AS_TEXT)
        bf_print_estimate(p, "share", bf_dataset_estimate(d, BF_VAR_BASIN_SHARE, k), true);
    bf_print_number(p, "period", entry_of(d, BF_VAR_BASIN_PERIOD, k));
    if (in_full || states.count <= BF_MOST_STATES_IN_A_ROW)
        bf_print_vector(p, "mean", states.items, row_of(d, BF_VAR_BASIN_MEAN_STATE, k), states.count);
    if (!in_full) return;
    if (fate != BF_EQUILIBRIUM || p->style != BF_AS_TEXT) {
        bf_print_vector(p, "min", states.items, row_of(d, BF_VAR_BASIN_MIN_STATE, k), states.count);
        bf_print_vector(p, "max", states.items, row_of(d, BF_VAR_BASIN_MAX_STATE, k), states.count);
    }
    bf_print_spectrum(p, "eigenvalues", row_of(d, BF_VAR_BASIN_EIGENVALUE_REAL, k),
                      row_of(d, BF_VAR_BASIN_EIGENVALUE_IMAG, k), states.count);
    bf_print_spectrum(p, "multipliers", row_of(d, BF_VAR_BASIN_FLOQUET_REAL, k),
                      row_of(d, BF_VAR_BASIN_FLOQUET_IMAG, k), states.count);
    bf_print_number(p, "lyapunov", entry_of(d, BF_VAR_BASIN_LYAPUNOV, k));
    bf_print_number(p, "nearest_other", entry_of(d, BF_VAR_BASIN_DISTANCE, k));
}

static void print_basins(bf_printer *p, const bf_dataset *d)
{
    const int64_t count = bf_dataset_size(d, "basin"), samples = bf_dataset_size(d, "sample");
    const bool text = p->style == BF_AS_TEXT, in_full = !text || (samples == 1 && count <= 8);
    if (!count) return;
    if (in_full) {
        bf_print_line(p, "\nAttractors");
        bf_print_blocks(p, "attractors");
    } else {
        bf_print_table(p, "attractors", "Attractors");
    }
    for (int64_t k = 0; k < count && (k < MOST_ATTRACTORS || !text); k++) print_attractor(p, d, k, in_full);
    bf_print_close(p);
    if (count > MOST_ATTRACTORS)
        bf_print_line(p, "  ... and %lld more; --json has all.", (long long)(count - MOST_ATTRACTORS));

    bf_print_table(p, "basin_maps", "Basin boundaries");
    for (int64_t sample = 0; sample < samples && (sample < 8 || !text); sample++) {
        if (isnan(entry_of(d, BF_VAR_BASIN_ENTROPY, sample))) continue;
        bf_print_item(p);
        bf_print_count(p, "sample", sample);
        bf_print_number(p, "basin_entropy", entry_of(d, BF_VAR_BASIN_ENTROPY, sample));
        bf_print_number(p, "boundary_entropy", entry_of(d, BF_VAR_BOUNDARY_ENTROPY, sample));
        bf_print_number(p, "uncertainty_exponent", entry_of(d, BF_VAR_UNCERTAINTY_EXPONENT, sample));
    }
    bf_print_close(p);
}

static void print_conditions(bf_printer *p, const bf_dataset *d)
{
    static const char *const answers[] = {"unknown", "no", "yes"};
    const int64_t *permanence = bf_dataset_get(d, BF_VAR_PERMANENCE_COUNT);
    const bf_names conditions = bf_dataset_names(d, BF_VAR_CONDITION);
    bf_print_table(p, "permanence", "Permanence (numerical evidence that no positive start loses a species)");
    for (int k = 2; permanence && k >= 0; k--) {
        bf_print_item(p);
        bf_print_text(p, "permanent", answers[k]);
        bf_print_count(p, "samples", permanence[k]);
    }
    bf_print_close(p);
    bf_print_table(p, "conditions", "Conditions, by the number of samples");
    for (int k = 0; k < conditions.count; k++) {
        bf_print_item(p);
        bf_print_text(p, "condition", conditions.items[k]);
        bf_print_number(p, "holds", entry_of(d, BF_VAR_CONDITION_HOLDS, k));
        bf_print_number(p, "no_such_equilibrium", entry_of(d, BF_VAR_CONDITION_UNDEFINED, k));
        bf_print_number(p, "least_margin", entry_of(d, BF_VAR_CONDITION_LEAST_MARGIN, k));
        bf_print_number(p, "share_of_starts", entry_of(d, BF_VAR_CONDITION_START_SHARE, k));
        const double *worst = bf_dataset_get(d, BF_VAR_CONDITION_WORST_POINT);
        if (worst)
            bf_print_vector(p, "worst_start", bf_dataset_names(d, BF_VAR_STATE).items,
                            row_of(d, BF_VAR_CONDITION_WORST_POINT, k), (int)bf_dataset_size(d, "state"));
    }
    bf_print_close(p);
    if (bf_dataset_get(d, BF_VAR_CONDITION_WORST_POINT))
        bf_print_line(p, "  A condition over the starts is evidence from those points, never a proof.");
}

static void print_claims(bf_printer *p, const bf_dataset *d)
{
    const bf_names claims = bf_dataset_names(d, BF_VAR_CLAIM);
    const char *const *commands = bf_dataset_get(d, BF_VAR_CLAIM_COUNTEREXAMPLE);
    bf_print_table(p, "claims", "Claims, by the number of members");
    for (int k = 0; commands && k < claims.count; k++) {
        bf_print_item(p);
        bf_print_text(p, "claim", claims.items[k]);
        bf_print_number(p, "tested", entry_of(d, BF_VAR_CLAIM_TESTED, k));
        bf_print_number(p, "refuted", entry_of(d, BF_VAR_CLAIM_REFUTED, k));
        bf_print_number(p, "outcome_without_premises", entry_of(d, BF_VAR_CLAIM_WITHOUT_PREMISES, k));
        if (p->style != BF_AS_TEXT) bf_print_text(p, "counterexample", *commands[k] ? commands[k] : NULL);
    }
    bf_print_close(p);
    for (int k = 0; commands && k < claims.count; k++)
        if (*commands[k]) bf_print_line(p, "\nA counterexample to %s:\n  %s", claims.items[k], commands[k]);
}

bf_status bf_print_summary(const bf_dataset *dataset, bf_style style, bf_error *err)
{
    bf_printer p;
    bf_print_begin(&p, style);
    print_heading(&p, dataset);
    /* Shares say nothing of a lone member, whose attractor follows, or of survival where none is known. */
    const bool text = style == BF_AS_TEXT,
               lone = bf_dataset_size(dataset, "basin") == 1 && count_members(dataset, false) == 1;
    if (!text || !lone) print_fates(&p, dataset);
    if (!text || (!lone && count_members(dataset, true))) print_survival(&p, dataset);
    print_basins(&p, dataset);
    print_conditions(&p, dataset);
    print_claims(&p, dataset);
    if (bf_dataset_get(dataset, BF_VAR_OUTPUT_STATUS)) bf_print_indices(&p, dataset, style == BF_AS_TEXT);
    return bf_print_end(&p, err);
}

static bf_status summary(bf_arguments *arguments, bf_error *err)
{
    char *path = bf_format(&arguments->arena, "%s", arguments->operands.items[0]);
    for (int k = 0; k < 2; k++)
        if (bf_is_folder(path) && bf_ends_with(path, k ? ".journal" : "/"))
            path[strlen(path) - (k ? 8 : 1)] = '\0';
    bf_result result = {0};
    bf_status status = bf_is_file(path) ? bf_result_open(path, &result, err)
                                        : bf_read_unfinished(path, &result.dataset, err);
    if (!status && bf_style_of(arguments) == BF_AS_CSV) {
        bf_printer p;
        bf_print_begin(&p, BF_AS_CSV);
        if (bf_dataset_get(&result.dataset, BF_VAR_OUTPUT_STATUS))
            bf_print_indices(&p, &result.dataset, false);
        else
            print_fates(&p, &result.dataset);
        status = bf_print_end(&p, err);
    } else if (!status) {
        status = bf_print_summary(&result.dataset, bf_style_of(arguments), err);
    }
    bf_result_close(&result);
    return status;
}

const bf_command bf_summary_command = {
    "summary",
    "RESULT.nc",
    "Print the fates, survival, communities, attractors, claims and leading factors.\n"
    "For a run that has not finished, its progress and the statistics so far.\n"
    "CSV holds one table: the sensitivity indices if there are any, else the fates.",
    "  basinfate summary result.nc\n  basinfate summary result.nc --json\n",
    1,
    1,
    1 << BF_JSON | 1 << BF_CSV,
    summary};
