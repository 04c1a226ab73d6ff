/* What attracts along the parameter. Stable equilibria come from the search, and all else from running
 * members: from scattered starts, from beside unstable and singular equilibria, and from the attractors of
 * the neighbouring values. Where two neighbours differ with no threshold between them, the gap is halved. */
#include "bifurcation/thresholds.h"

#include <assert.h>

enum { FIRST_VALUES = 48, SCATTERED_STARTS = 6, MOST_VALUES = 600, SEARCH_EFFORT = 60 };
static const double finest = 1e-5;           /* gaps, as a share of the range */
static const double finest_irregular = 1e-3; /* where chaos is involved, and each run is long */

typedef struct {
    bf_survey survey;
    int offered[2]; /* how many of its attractors the neighbour on each side has been given */
} station;

typedef struct {
    bf_sweep *sweep;
    bf_pool *pool;
    bf_rules rules;
    double *inputs;
    station **stations; /* by rising value */
    int count;
} surveyor;

static bool is_irregular(bf_fate fate)
{
    return fate == BF_CHAOS || fate == BF_QUASIPERIODIC;
}

static void add_attractor(bf_sweep *sweep, bf_survey *survey, bf_attractor found)
{
    const int n = sweep->field->n;
    BF_EACH (const bf_attractor, known, survey->attractors, survey->count) {
        bool same = known->fate == found.fate && known->face == found.face;
        for (int i = 0;
             same && !found.neutral && (found.fate == BF_EQUILIBRIUM || found.fate == BF_CYCLE) && i < n; i++)
            same = !(fabs(known->max[i] - found.max[i]) >
                     0.01 * (found.max[i] - found.min[i]) + 1e-5 * fabs(found.max[i]) + 1e-12);
        if (same) return;
    }
    double **const arrays[] = {&found.point, &found.mean, &found.min, &found.max};
    for (int k = 0; k < BF_COUNT(arrays); k++)
        *arrays[k] = memcpy(BF_TAKE(&sweep->arena, double, n), *arrays[k], (size_t)n * sizeof(double));
    *BF_APPEND(survey->attractors, survey->count) = found;
}

static void receive(const bf_task *task, const bf_outcome *o)
{
    surveyor *s = task->owner;
    const unsigned face = bf_outcome_face(o, s->sweep->field->species);
    const bf_attractor found = {(bf_fate)o->fate, face,    o->neutral, o->period,
                                o->point,         o->mean, o->min,     o->max};
    if (bf_is_verdict(o->fate) || o->fate == BF_UNBOUNDED)
        add_attractor(s->sweep, &s->stations[task->index]->survey, found);
}

/* Every species is put in, so that only what resists invasion counts. */
static void launch(surveyor *s, int at, const double *x, const double *size, double shake)
{
    const bf_model *model = s->sweep->field->model;
    for (int i = 0; i < model->states; i++) {
        const double share = shake * (1 - 0.6 * i / model->states);
        s->inputs[model->parameters + i] = i >= model->species ? x[i] + share * size[i]
                                           : x[i] > 0          ? x[i] * (1 + share)
                                                               : 1e-4 * size[i];
    }
    s->inputs[s->sweep->parameter] = s->stations[at]->survey.value;
    bf_pool_add(
        s->pool,
        &(bf_task){.inputs = s->inputs, .rules = &s->rules, .deliver = receive, .owner = s, .index = at});
}

static void explore(surveyor *s, int at)
{
    const bf_field *field = s->sweep->field;
    const int inputs = bf_input_names(field->model).count;
    double own[inputs], x[field->n];
    bf_copy(own, s->sweep->inputs, inputs);
    own[s->sweep->parameter] = s->stations[at]->survey.value;
    bf_equilibria e;
    bf_equilibria_create(&e, field, own, SEARCH_EFFORT);
    if (!field->model->uses_time) bf_equilibria_search_all(&e);
    BF_EACH (const bf_equilibrium, q, e.items, e.count) {
        if (bf_equilibrium_is_stable(q, field->species))
            add_attractor(s->sweep, &s->stations[at]->survey,
                          (bf_attractor){BF_EQUILIBRIUM, bf_face_of(q->x, field->species), false, NAN, q->x,
                                         q->x, q->x, q->x});
        if (q->unstable > 1) launch(s, at, q->x, e.typical, 0.03);
        for (int side = 0; q->singular && side <= field->species; side++)
            if (bf_equilibrium_approach(&e, q, side, x)) launch(s, at, x, e.typical, 0);
    }
    launch(s, at, own + field->model->parameters, e.typical, 1e-3);
    for (int k = 1; k <= SCATTERED_STARTS; k++) {
        for (int i = 0; i < field->n; i++) {
            const double u = fmod(k * sqrt(2 + 3.7 * i), 1);
            x[i] = e.largest[i] * (i < field->species ? exp(0.5 - 4 * u) : 8 * u - 4);
        }
        launch(s, at, x, e.typical, 0);
    }
    bf_equilibria_free(&e);
}

/* Hands each attractor on to the neighbouring values, until none finds a new one. */
static bf_status spread(surveyor *s, bf_error *err)
{
    const bf_model *model = s->sweep->field->model;
    double size[model->states];
    for (int i = 0; i < model->states; i++) size[i] = fabs(s->sweep->inputs[model->parameters + i]) + 1e-30;
    while (!bf_pool_is_empty(s->pool)) {
        BF_TRY(bf_pool_drain(s->pool, err));
        for (int k = 0; k < 2 * s->count; k++) {
            station *from = s->stations[k / 2];
            const int to = k / 2 + (k % 2 ? 1 : -1);
            for (int *offered = &from->offered[k % 2];
                 to >= 0 && to < s->count && *offered < from->survey.count && *offered < 8; ++*offered) {
                const bf_attractor *a = &from->survey.attractors[*offered];
                if (a->fate == BF_CYCLE || is_irregular(a->fate)) launch(s, to, a->point, size, 0);
            }
        }
    }
    return BF_OK;
}

static int by_value(const void *a, const void *b)
{
    return bf_compare_doubles(*(station *const *)a, *(station *const *)b);
}

static void add_station(surveyor *s, double value)
{
    if (value < s->sweep->low || value > s->sweep->high) return;
    station *new = *BF_APPEND(s->stations, s->count) = BF_TAKE(&s->sweep->arena, station, 1);
    new->survey.value = value;
    new->offered[0] = -1;
}

static bf_status visit_new_stations(surveyor *s, bf_error *err)
{
    qsort(s->stations, (size_t)s->count, sizeof(station *), by_value);
    for (int k = 0; k < s->count; k++) {
        if (s->stations[k]->offered[0] >= 0) continue;
        s->stations[k]->offered[0] = 0;
        if (k > 0) s->stations[k - 1]->offered[1] = 0;
        if (k + 1 < s->count && s->stations[k + 1]->offered[0] > 0) s->stations[k + 1]->offered[0] = 0;
        explore(s, k);
    }
    return spread(s, err);
}

static int count_like(const bf_survey *survey, const bf_attractor *model)
{
    int count = 0;
    for (int k = 0; k < survey->count; k++)
        count += survey->attractors[k].fate == model->fate && survey->attractors[k].face == model->face;
    return count;
}

/* An attractor of `a` of whose kind `b` has fewer, or NULL. */
static const bf_attractor *surplus(const bf_survey *a, const bf_survey *b)
{
    for (int k = 0; k < a->count; k++)
        if (count_like(a, &a->attractors[k]) > count_like(b, &a->attractors[k])) return &a->attractors[k];
    return NULL;
}

/* The bifurcation of equilibria that accounts for a change between two values, or NULL. */
static const bf_threshold *threshold_between(const bf_sweep *sweep, double low, double high)
{
    BF_EACH (const bf_threshold, t, sweep->thresholds, sweep->threshold_count)
        if (t->stable_side && t->value >= low && t->value <= high) return t;
    return NULL;
}

/* Values at which no run reached a verdict, as right beside a bifurcation, say nothing. */
static int next_informed(const surveyor *s, int k)
{
    for (k++; k < s->count && !s->stations[k]->survey.count;) k++;
    return k;
}

static bool halve_gaps(surveyor *s)
{
    const int count = s->count;
    for (int k = 0; k + 1 < count && s->count < MOST_VALUES; k++) {
        const bf_survey *a = &s->stations[k]->survey, *b = &s->stations[k + 1]->survey;
        const bf_attractor *lost = surplus(a, b), *gained = surplus(b, a);
        const bool irregular = (lost && is_irregular(lost->fate)) || (gained && is_irregular(gained->fate));
        const double wanted = (irregular ? finest_irregular : finest) * (s->sweep->high - s->sweep->low);
        if ((lost || gained) && b->value - a->value > wanted &&
            !threshold_between(s->sweep, a->value, b->value))
            add_station(s, (a->value + b->value) / 2);
    }
    return s->count > count;
}

static double add_simulated_threshold(bf_sweep *sweep, const bf_survey *a, const bf_survey *b)
{
    const bf_attractor *lost = surplus(a, b), *gained = surplus(b, a), *which = gained ? gained : lost;
    assert(which);
    const char *type = lost && gained            ? "attractor_changes"
                       : which->fate == BF_CYCLE ? (gained ? "cycle_born" : "cycle_dies")
                       : gained                  ? "attractor_born"
                                                 : "attractor_dies";
    *BF_APPEND(sweep->thresholds, sweep->threshold_count) = (bf_threshold){
        (a->value + b->value) / 2, type, which->point, -1, NAN, NAN, false, (b->value - a->value) / 2};
    return (a->value + b->value) / 2;
}

static void add_regime(const surveyor *s, double from, double to)
{
    const bf_survey *typical = NULL;
    for (int k = next_informed(s, -1); k < s->count; k = next_informed(s, k))
        if (!typical ||
            fabs(s->stations[k]->survey.value - (from + to) / 2) < fabs(typical->value - (from + to) / 2))
            typical = &s->stations[k]->survey;
    *BF_APPEND(s->sweep->regimes, s->sweep->regime_count) =
        (bf_regime){from, to, typical ? *typical : (bf_survey){(from + to) / 2, NULL, 0}};
}

static void collect_regimes(const surveyor *s)
{
    double from = s->sweep->low;
    for (int k = next_informed(s, -1), next; (next = next_informed(s, k)) < s->count; k = next) {
        const bf_survey *a = &s->stations[k]->survey, *b = &s->stations[next]->survey;
        if (!surplus(a, b) && !surplus(b, a)) continue;
        const bf_threshold *known = threshold_between(s->sweep, a->value, b->value);
        const double to = known ? known->value : add_simulated_threshold(s->sweep, a, b);
        add_regime(s, from, to);
        from = to;
    }
    add_regime(s, from, s->sweep->high);
}

static void sort_thresholds(bf_sweep *sweep)
{
    if (sweep->thresholds)
        qsort(sweep->thresholds, (size_t)sweep->threshold_count, sizeof *sweep->thresholds,
              bf_compare_doubles);
}

bf_status bf_sweep_run(bf_sweep *sweep, bf_pool *pool, bf_error *err)
{
    const int inputs = bf_input_names(sweep->field->model).count;
    surveyor s = {sweep, pool, BF_DEFAULT_RULES, BF_TAKE(&sweep->arena, double, inputs), NULL, 0};
    s.rules.max_steps = 5e5;
    s.rules.watch = 200;
    bf_copy(s.inputs, sweep->inputs, inputs);
    if (!sweep->field->model->uses_time) bf_follow_branches(sweep);
    sort_thresholds(sweep);

    const double range = sweep->high - sweep->low;
    for (int k = 0; k <= FIRST_VALUES; k++)
        add_station(&s, bf_sweep_value(sweep, (k + 1e-3 * M_SQRT2) / (FIRST_VALUES + 3e-3)));
    for (int k = 0; k < sweep->threshold_count; k++) {
        const double value = sweep->thresholds[k].value,
                     before = k ? value - sweep->thresholds[k - 1].value : range;
        const double after = k + 1 < sweep->threshold_count ? sweep->thresholds[k + 1].value - value : range;
        if (before > 1e-8 * range) add_station(&s, value - bf_min(3e-4 * range, before / 3));
        if (after > 1e-8 * range) add_station(&s, value + bf_min(3e-4 * range, after / 3));
    }
    bf_status status;
    do status = visit_new_stations(&s, err);
    while (!status && halve_gaps(&s));
    if (!status) collect_regimes(&s);
    sort_thresholds(sweep);
    for (int k = 0; k < s.count; k++) bf_arena_adopt(&sweep->arena, s.stations[k]->survey.attractors);
    free(s.stations);
    return status;
}
