/* For each yes/no output, a law. One pass grows the branches of the search, and the next shortens the most
 * promising of what they found. Both see only the first of the drawn samples; the rest score the law. */
#include "analysis/intervals.h"
#include "analysis/laws/power_law.h"
#include "statistics/methods.h"

enum { MOST_GROWN_ON = 2000, MOST_FITTED = 4000, MOST_USED = 10000, FINALISTS = 2 };
/* A law must be rid of this share of the mistakes that guessing makes. */
static const double least_gain = 0.2;
/* A law that seems dearer than the best by this many symbols is not worth shortening. */
static const double hopeless = 4;

typedef struct {
    const bf_draws *draws;
    int *factors, count; /* those that a law may have */
    const char **names;
    bool *positive;
    int *outputs, output_count;
    const bf_pass *grown;
} lawgiver;

/* A finalist's first part. The texts of the law and its two axes follow, and then the points. */
typedef struct {
    double cost, baseline;
    bf_estimate accuracy;
} score;
enum { SCORE, TEXTS, POINTS = TEXTS + 3, OUTCOMES };

static int fitted_of(int rows)
{
    return rows * 2 / 3 < MOST_FITTED ? rows * 2 / 3 : MOST_FITTED;
}

/* It has no rows if there are too few. */
static bf_law_data load(const lawgiver *g, int output, int most, bf_arena *arena)
{
    const bf_drawn d = bf_draws_load(g->draws, output, most, g->factors, g->count, arena);
    if (d.rows < BF_FEWEST_DRAWS) return (bf_law_data){0};
    const int fitted = fitted_of(d.rows);
    return bf_law_data_make(d.factors, g->positive, g->count, d.output, d.rows,
                            fitted < MOST_GROWN_ON ? fitted : MOST_GROWN_ON, arena);
}

static void grow(void *context, int64_t task, bf_record *record)
{
    const lawgiver *g = context;
    const bf_law_data all =
        load(g, g->outputs[task / BF_LAW_BRANCHES], MOST_GROWN_ON * 3 / 2, &record->arena);
    const bf_law_data data = bf_law_data_part(all, 0, fitted_of(all.rows));
    bf_power_law *laws = BF_TAKE(&record->arena, bf_power_law, BF_LAW_TERMS);
    const int count = data.factor_count ? bf_law_grow(&data, (int)(task % BF_LAW_BRANCHES), laws) : 0;
    bf_record_add(record, laws, (size_t)count * sizeof *laws);
}

/* The law of this rank among an output's, or NULL. */
static bf_power_law *finalist(const lawgiver *g, int64_t number, int rank, bf_arena *arena)
{
    bf_power_law *laws[BF_LAW_BRANCHES * BF_LAW_TERMS];
    int count = 0;
    for (int branch = 0; branch < BF_LAW_BRANCHES; branch++) {
        int64_t found;
        bf_power_law *own = bf_part_load((bf_part){g->grown, 0}, number * BF_LAW_BRANCHES + branch,
                                         sizeof *own, &found, arena);
        for (bf_power_law *law = own; law < own + found; law++) {
            int place = count++;
            for (; place && laws[place - 1]->cost > law->cost; place--) laws[place] = laws[place - 1];
            laws[place] = law;
        }
    }
    return rank < count && laws[rank]->cost <= laws[0]->cost + hopeless ? laws[rank] : NULL;
}

static void shorten(void *context, int64_t task, bf_record *record)
{
    const lawgiver *g = context;
    bf_arena *arena = &record->arena;
    bf_power_law *law = finalist(g, task / FINALISTS, (int)(task % FINALISTS), arena);
    if (!law) {
        bf_record_add(record, NULL, 0);
        return;
    }
    const bf_law_data all = load(g, g->outputs[task / FINALISTS], MOST_USED, arena),
                      fitted = bf_law_data_part(all, 0, fitted_of(all.rows)),
                      held = bf_law_data_part(all, fitted.rows, all.rows - fitted.rows);
    bf_law_point *points = BF_TAKE(arena, bf_law_point, held.rows);
    double right = 0, yes = 0;
    bf_law_shorten(&fitted, law);
    bf_law_apply(&held, law, points);
    for (int i = 0; i < held.rows; i++)
        right += points[i].predicted == (held.output[i] == 1), yes += held.output[i];
    const bf_law_words words = bf_law_write(&all, law, g->names, arena);
    const score s = {law->cost, bf_max(yes, held.rows - yes) / held.rows,
                     bf_wilson(right / held.rows, held.rows)};
    const char *const texts[] = {words.whole ? words.whole : "", words.axes[0], words.axes[1]};
    const size_t shown = held.rows < BF_LAW_POINTS ? (size_t)held.rows : BF_LAW_POINTS;
    bf_record_add(record, &s, sizeof s);
    for (int k = 0; k < BF_COUNT(texts); k++) bf_record_add(record, texts[k], strlen(texts[k]) + 1);
    bf_record_add(record, points, shown * sizeof *points);
    bf_record_add(record, held.output, shown * sizeof *held.output);
}

static const char *read_text(const bf_pass *pass, int64_t task, int k, bf_dataset *dataset)
{
    int64_t length;
    const char *text = bf_part_load((bf_part){pass, TEXTS + k}, task, 1, &length, &dataset->arena);
    return length ? text : "";
}

static void store_points(const bf_pass *pass, int64_t task, int o, bf_dataset *dataset, bf_arena *arena)
{
    int64_t count;
    const bf_law_point *points = bf_part_load((bf_part){pass, POINTS}, task, sizeof *points, &count, arena);
    const double *outcomes = bf_part_load((bf_part){pass, OUTCOMES}, task, sizeof *outcomes, &count, arena);
    bf_dataset_set_size(dataset, "pair", 2);
    bf_dataset_set_size(dataset, "law_point", BF_LAW_POINTS);
    const char **axes = bf_dataset_make(dataset, BF_VAR_LAW_AXIS);
    double *values = (double *)bf_dataset_make(dataset, BF_VAR_LAW_AXIS_VALUE) + 2 * o * BF_LAW_POINTS;
    int8_t *flags = (int8_t *)bf_dataset_make(dataset, BF_VAR_LAW_OUTCOME) + o * BF_LAW_POINTS;
    for (int k = 0; k < 2; k++) axes[2 * o + k] = read_text(pass, task, 1 + k, dataset);
    for (int64_t i = 0; i < count; i++)
        bf_copy(values + 2 * i, points[i].axes, 2), flags[i] = (int8_t)outcomes[i];
}

static void store_law(const lawgiver *g, const bf_pass *pass, int number, bf_arena *arena)
{
    bf_dataset *dataset = g->draws->analysis->dataset;
    const int o = g->outputs[number];
    const score *best = NULL;
    int64_t winner = 0, found;
    for (int64_t task = (int64_t)number * FINALISTS; task < (int64_t)(number + 1) * FINALISTS; task++) {
        const score *s = bf_part_load((bf_part){pass, SCORE}, task, sizeof *s, &found, arena);
        if (found && (!best || s->cost < best->cost)) best = s, winner = task;
    }
    if (!best) return;
    ((double *)bf_dataset_make(dataset, BF_VAR_LAW_BASELINE))[o] = best->baseline;
    const char *text = read_text(pass, winner, 0, dataset);
    if (!*text || best->accuracy.low <= best->baseline ||
        best->accuracy.value - best->baseline < least_gain * (1 - best->baseline))
        return;
    ((const char **)bf_dataset_make(dataset, BF_VAR_LAW))[o] = text;
    bf_dataset_set_estimate(dataset, BF_VAR_LAW_ACCURACY, o, best->accuracy);
    store_points(pass, winner, o, dataset, arena);
    if (g->count > BF_LAW_FACTORS)
        bf_add_note(dataset, o,
                    "The law was sought among the %d factors that the output follows most closely.",
                    BF_LAW_FACTORS);
}

void bf_laws_compute(bf_analysis *a, const bf_draws *draws)
{
    const bf_study *study = a->study;
    lawgiver g = {draws, BF_TAKE(&a->arena, int, a->design->factor_count),
                  .names = BF_TAKE(&a->arena, const char *, a->design->factor_count),
                  .positive = BF_TAKE(&a->arena, bool, a->design->factor_count),
                  .outputs = BF_TAKE(&a->arena, int, study->output_count)};
    if (!draws->pass || !study->seeks_laws) return;
    for (int j = 0; j < a->design->factor_count; j++) {
        const bf_factor *factor = &a->design->factors[j];
        const bf_distribution *d = &factor->distribution;
        if (study->arrays && factor->input == study->arrays->draw) continue;
        g.names[g.count] = factor->name;
        g.positive[g.count] = (d->values ? d->lowest : bf_quantile(d, 1e-6)) > 0;
        g.factors[g.count++] = j;
    }
    for (int o = 0; o < study->output_count; o++)
        if (bf_is_yes_or_no(a, o)) g.outputs[g.output_count++] = o;
    g.grown = bf_crew_run(
        a->crew, (bf_plan){.tasks = (int64_t)g.output_count * BF_LAW_BRANCHES, .run = grow, .context = &g});
    const bf_pass *shortened = bf_crew_run(
        a->crew, (bf_plan){.tasks = (int64_t)g.output_count * FINALISTS, .run = shorten, .context = &g});
    bf_dataset_make(a->dataset, BF_VAR_LAW);
    bf_dataset_make(a->dataset, BF_VAR_LAW_BASELINE);
    bf_dataset_set_estimate(a->dataset, BF_VAR_LAW_ACCURACY, 0, (bf_estimate){NAN, NAN, NAN});
    for (int k = 0; k < g.output_count && bf_crew_leads(a->crew); k++) store_law(&g, shortened, k, &a->arena);
}
