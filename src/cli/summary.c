#include "cli/cli.h"

#include "base/system.h"
#include "ensemble/unfinished.h"

enum { MOST_COMMUNITIES = 8 }; /* in text */

static int64_t count_members(const bf_dataset *d, bool with_verdict)
{
    const int64_t *fates = bf_dataset_get(d, BF_VAR_FATE_COUNT);
    int64_t members = 0;
    for (int fate = 0; fate < BF_FATES; fate++)
        if (!with_verdict || bf_is_verdict(fate)) members += fates[fate];
    return members;
}

static bool is_sampled(const bf_dataset *d)
{
    return bf_dataset_is_sampled(d, false) || bf_dataset_is_sampled(d, true);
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
    if (strchr(bf_dataset_text(d, "source"), ',')) bf_print_text(p, "versions", bf_dataset_text(d, "source"));
    if (unfinished)
        bf_print_line(p,
                      "\nUnfinished: %lld of %lld members are done (%.1f%%). The shares below are of those.",
                      (long long)(members - fates[BF_NOT_RUN]), (long long)members,
                      100 * (1 - (double)fates[BF_NOT_RUN] / (double)members));
}

static void print_axes(bf_printer *p, const bf_dataset *d)
{
    const bf_names axes = bf_dataset_names(d, BF_VAR_AXIS);
    bf_print_table(p, "grid", "Grid");
    for (int64_t k = 0, first = 0; k < axes.count; k++) {
        const int64_t length = (int64_t)bf_dataset_value(d, BF_VAR_AXIS_LENGTH, k);
        bf_print_item(p);
        bf_print_text(p, "axis", axes.items[k]);
        bf_print_count(p, "values", length);
        bf_print_number(p, "first", bf_dataset_value(d, BF_VAR_AXIS_VALUE, first));
        bf_print_number(p, "last", bf_dataset_value(d, BF_VAR_AXIS_VALUE, first + length - 1));
        first += length;
    }
    bf_print_close(p);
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
    bf_print_table(p, "fates", is_sampled(d) ? "Fates, with 95% intervals" : "Fates");
    for (int fate = 1; fate < BF_FATES; fate++) {
        if (!fates[fate]) continue;
        const bf_estimate share = bf_dataset_estimate(d, BF_VAR_FATE_SHARE, fate);
        bf_print_item(p);
        bf_print_text(p, "fate", bf_fate_names[fate]);
        bf_print_count(p, "members", fates[fate]);
        bf_print_share(p, "share", share, is_sampled(d));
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
    const bool brief = p->style == BF_AS_TEXT && bf_has_many_species(d);
    bf_print_table(p, "survival",
                   brief ? "Survival (--json has each species, and the commonest communities)" : "Survival");
    for (int i = brief ? states.count : 0; i <= states.count; i++) {
        const bf_estimate share = i < states.count
                                      ? bf_dataset_estimate(d, BF_VAR_PERSISTENCE_PROBABILITY, i)
                                      : bf_dataset_estimate(d, BF_VAR_COEXISTENCE_PROBABILITY, 0);
        if (isnan(share.value)) continue;
        bf_print_item(p);
        bf_print_text(p, "species", i < states.count ? states.items[i] : "all coexist");
        bf_print_share(p, "probability", share, is_sampled(d));
        bf_print_bar(p, share.value);
    }
    bf_print_close(p);
    bf_print_richness(p, d);
    if (brief) return;
    bf_print_table(p, "communities", "Commonest communities");
    for (int k = 0;
         counts && k < bf_dataset_size(d, "community") && (k < MOST_COMMUNITIES || p->style != BF_AS_TEXT);
         k++) {
        bf_print_item(p);
        bf_print_names(p, "survivors", states,
                       (const int8_t *)bf_dataset_get(d, BF_VAR_COMMUNITY_PERSISTS) + k * states.count);
        bf_print_count(p, "members", counts[k]);
        bf_print_share(p, "share", bf_dataset_estimate(d, BF_VAR_COMMUNITY_SHARE, k), is_sampled(d));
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
        bf_print_number(p, "holds", bf_dataset_value(d, BF_VAR_CONDITION_HOLDS, k));
        bf_print_number(p, "no_such_equilibrium", bf_dataset_value(d, BF_VAR_CONDITION_UNDEFINED, k));
        bf_print_number(p, "least_margin", bf_dataset_value(d, BF_VAR_CONDITION_LEAST_MARGIN, k));
        bf_print_number(p, "share_of_starts", bf_dataset_value(d, BF_VAR_CONDITION_START_SHARE, k));
        const double *worst = bf_dataset_get(d, BF_VAR_CONDITION_WORST_POINT);
        if (worst)
            bf_print_vector(p, "worst_start", bf_dataset_names(d, BF_VAR_STATE).items,
                            worst + k * bf_dataset_size(d, "state"), (int)bf_dataset_size(d, "state"));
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
        bf_print_number(p, "tested", bf_dataset_value(d, BF_VAR_CLAIM_TESTED, k));
        bf_print_number(p, "refuted", bf_dataset_value(d, BF_VAR_CLAIM_REFUTED, k));
        bf_print_number(p, "outcome_without_premises", bf_dataset_value(d, BF_VAR_CLAIM_WITHOUT_PREMISES, k));
        if (p->style != BF_AS_TEXT) bf_print_text(p, "counterexample", *commands[k] ? commands[k] : NULL);
    }
    bf_print_close(p);
    for (int k = 0; commands && k < claims.count; k++)
        if (*commands[k]) bf_print_line(p, "\nA counterexample to %s:\n  %s", claims.items[k], commands[k]);
}

static bf_status print_basins(bf_printer *p, const bf_dataset *dataset, const char *path, bf_file *file,
                              bf_error *err)
{
    if (!bf_dataset_size(dataset, "basin")) return BF_OK;
    if (file) return bf_print_attractors(p, dataset, file, err);
    bf_dataset unused = {0};
    bf_status status = bf_file_open(path, &unused, &file, err);
    if (!status) status = bf_print_attractors(p, dataset, file, err);
    bf_file_free(file);
    bf_dataset_free(&unused);
    return status;
}

bf_status bf_print_summary(const bf_dataset *dataset, const char *path, bf_file *file, bf_style style,
                           bf_error *err)
{
    bf_printer p;
    bf_print_begin(&p, style);
    print_heading(&p, dataset);
    print_axes(&p, dataset);
    bf_print_generations(&p, dataset);
    bf_print_leading_laws(&p, dataset);
    /* Shares say nothing of a lone member, whose attractor follows, or of survival where none is known. */
    const bool text = style == BF_AS_TEXT,
               lone = bf_dataset_size(dataset, "basin") == 1 && count_members(dataset, false) == 1;
    if (!text || !lone) print_fates(&p, dataset);
    if (!text || (!lone && count_members(dataset, true))) print_survival(&p, dataset);
    const bf_status status = print_basins(&p, dataset, path, file, err);
    print_conditions(&p, dataset);
    print_claims(&p, dataset);
    if (bf_dataset_get(dataset, BF_VAR_OUTPUT_STATUS)) bf_print_indices(&p, dataset, style == BF_AS_TEXT);
    const char *note = bf_dataset_text(dataset, "note");
    if (*note) bf_print_notes(&p, (bf_names){&note, 1});
    return bf_print_end_after(&p, status, err);
}

/* A journal's folder stands for its result. */
static const char *result_named_by(bf_arena *arena, const char *operand)
{
    char *path = bf_format(arena, "%s", operand);
    if (bf_is_folder(path) && bf_ends_with(path, "/")) path[strlen(path) - 1] = '\0';
    if (bf_is_folder(path) && bf_ends_with(path, BF_JOURNAL_SUFFIX))
        path[strlen(path) - strlen(BF_JOURNAL_SUFFIX)] = '\0';
    return path;
}

static bf_status summary(bf_arguments *arguments, bf_error *err)
{
    const char *path = result_named_by(&arguments->arena, arguments->operands.items[0]);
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
        status = bf_print_summary(&result.dataset, path, result.file, bf_style_of(arguments), err);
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
    summary,
    BF_ON_ONE_RANK};
