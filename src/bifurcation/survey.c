#include "bifurcation/survey.h"

/* Runs, and starts a face for Newton's method, at each station. Its neighbours make up for what they miss. */
enum { SCATTERED_STARTS = 6, SEARCH_EFFORT = 60 };
/* A continuum that passed for separate attractors would be handed to and fro for ever; this ends that. */
enum { MOST_OFFERED = 32 };
/* Past a crisis a transient's life falls as a power of the distance, of at most about 4. So that many runs,
 * each watched so many times longer, leave under half of the error in the end of chaos. */
enum { CONFIRMING_RUNS = 8 };
static const double patience = 10;
/* They start this share apart, which leaves them on the attractor and soon makes them independent. */
static const double apart = 1e-6;

/* What a run is for. */
typedef struct {
    bf_surveyor *surveyor;
    const bf_station *giver; /* of the attractor at which it starts, or NULL */
    int way;                 /* in which that is handed on: -1 or 1 */
    unsigned face;           /* of the chaos that it is to confirm */
} errand;

static int count_like(const bf_survey *survey, const bf_attractor *model)
{
    int count = 0;
    BF_EACH (const bf_attractor, a, survey->attractors, survey->count)
        count += a->outcome.fate == model->outcome.fate && a->face == model->face;
    return count;
}

const bf_attractor *bf_survey_surplus(const bf_survey *a, const bf_survey *b)
{
    for (int k = 0; k < a->count; k++)
        if (count_like(a, &a->attractors[k]) > count_like(b, &a->attractors[k])) return &a->attractors[k];
    return NULL;
}

bool bf_station_is_silent(const bf_station *station)
{
    const bf_survey *own = &station->survey, *given = station->giver ? &station->giver->survey : NULL;
    return !own->count || station->in_a_window ||
           (given && bf_survey_surplus(given, own) && !bf_survey_surplus(own, given));
}

static void receive(const bf_task *task, const bf_outcome *o);

/* Runs the task from x, at the station that is its index. */
static void launch(bf_surveyor *s, bf_task task, const double *x)
{
    double inputs[bf_input_names(s->sweep->field->model).count];
    task.inputs = inputs;
    if (bf_station_inputs(s->stations[task.index], x, BF_INVADER_SHARE, inputs)) bf_pool_add(s->pool, &task);
}

static bf_task task_for(bf_surveyor *s, int at, const bf_station *giver, int way)
{
    errand *own = BF_TAKE(&s->sweep->arena, errand, 1);
    *own = (errand){s, giver, way, 0};
    return (bf_task){
        .rules = &s->hasty_rules, .from_origin = true, .deliver = receive, .owner = own, .index = at};
}

static void hand_on(bf_surveyor *s, int from, int way, const bf_station *giver, const double *x)
{
    if (from + way >= 0 && from + way < s->count) launch(s, task_for(s, from + way, giver, way), x);
}

static void receive(const bf_task *task, const bf_outcome *o)
{
    const errand *own = task->owner;
    bf_surveyor *s = own->surveyor;
    bf_station *station = s->stations[task->index];
    if (!bf_is_conclusive(o)) {
        /* The attractor may or may not exist here, so the next station is asked too. */
        if (!own->giver) return;
        station->giver = own->giver;
        hand_on(s, (int)task->index, own->way, own->giver, task->inputs + s->sweep->field->model->parameters);
        return;
    }
    if (o->fate == BF_CHAOS && task->rules->glance) {
        bf_task watch = *task;
        watch.rules = &s->rules;
        if (bf_station_glimpse(station, o)) launch(s, watch, o->final_state);
        return;
    }
    if (o->fate == BF_CHAOS && station->transient &&
        station->transient_face == bf_outcome_face(o, s->sweep->field->species))
        return;
    bf_station_admit(station, o);
}

static bool has_cycle_of(const bf_sweep *sweep, const bf_survey *survey, unsigned face,
                         const bf_branch_point *to)
{
    BF_EACH (const bf_attractor, a, survey->attractors, survey->count) {
        const bf_branch_point cycle = bf_branch_point_of(survey->value, &a->outcome);
        if (a->face == face && a->foothold && bf_cycle_lies_on(sweep, to, &cycle)) return true;
    }
    return false;
}

/* Gives a station the equilibria of the new branches, and runs from their stable cycles. */
static void cross_branches(bf_surveyor *s, int at)
{
    bf_sweep *sweep = s->sweep;
    bf_station *station = s->stations[at];
    double x[sweep->field->n];
    bf_equilibria crossed;
    if (station->crossed == sweep->branch_count) return;
    bf_equilibria_create(&crossed, sweep->field, station->inputs, SEARCH_EFFORT);
    while (station->crossed < sweep->branch_count) {
        const bf_branch *b = &sweep->branches[station->crossed++];
        BF_EACH (const bf_branch_point, to, b->points + 1, b->count - 1) {
            if (!bf_branch_crosses(sweep->field, to, station->survey.value, x)) continue;
            if (b->fate == BF_EQUILIBRIUM)
                bf_equilibria_search_from(&crossed, x);
            else if (to->stable && !has_cycle_of(sweep, &station->survey, b->face, to))
                launch(s, task_for(s, at, NULL, 0), x);
        }
    }
    bf_station_add_stable(station, &crossed, true);
    BF_EACH (const bf_equilibrium, q, crossed.items, crossed.count)
        bf_equilibria_search_from(&station->equilibria, q->x);
    bf_equilibria_free(&crossed);
}

static void explore(bf_surveyor *s, int at)
{
    const size_t size = (size_t)s->sweep->field->n * sizeof(double);
    bf_station *station = s->stations[at];
    bf_text starts = {0};
    cross_branches(s, at);
    bf_station_explore(station, SCATTERED_STARTS, &starts);
    if (station->equilibria.crowded)
        bf_sweep_note(s->sweep, "a face has so many equilibria that the search has probably missed others");
    for (size_t k = 0; k < starts.length; k += size)
        launch(s, task_for(s, at, NULL, 0), (const double *)(starts.data + k));
    free(starts.data);
}

static void offer(bf_surveyor *s, int from, int side)
{
    bf_station *station = s->stations[from];
    for (int k = 0, simulated = 0; k < station->survey.count; k++) {
        const bf_attractor *a = &station->survey.attractors[k];
        if (!a->foothold) continue;
        if (++simulated > MOST_OFFERED)
            bf_sweep_note(s->sweep,
                          "runs found over %d attractors at one value, and the ends of the others are not to "
                          "be trusted",
                          MOST_OFFERED);
        else if (k >= station->offered[side])
            hand_on(s, from, side ? 1 : -1, bf_is_recurrent(&a->outcome) ? station : NULL, a->foothold);
    }
    station->offered[side] = station->survey.count;
}

/* Hands each attractor on to the neighbouring values, until none finds a new one. */
static bf_status spread(bf_surveyor *s, bf_error *err)
{
    do {
        BF_TRY(bf_pool_drain(s->pool, err));
        for (int k = 0; k < 2 * s->count; k++) offer(s, k / 2, k % 2);
    } while (!bf_pool_is_empty(s->pool));
    return BF_OK;
}

/* The next attractor whose branch is to be followed: equilibria first, and then cycles by rising period,
 * since a cycle leads to its doublings. */
static bf_attractor *next_stray(const bf_surveyor *s, double *value)
{
    bf_attractor *best = NULL;
    for (int k = 0; k < s->count; k++)
        BF_EACH (bf_attractor, a, s->stations[k]->survey.attractors, s->stations[k]->survey.count)
            if (!a->traced && (!best || fmax(a->outcome.period, 0) < best->outcome.period))
                best = a, *value = s->stations[k]->survey.value;
    return best;
}

static bf_status trace_strays(bf_surveyor *s, bf_error *err)
{
    double value = 0;
    for (bf_attractor *a; (a = next_stray(s, &value));) {
        a->traced = true;
        if (a->foothold)
            bf_cycles_follow(s->cycles, value, a);
        else
            bf_follow_branch(s->sweep, value, a->outcome.point);
        bf_cycles_follow_thresholds(s->cycles);
        for (int k = 0; k < s->count; k++) cross_branches(s, k);
    }
    return bf_volley_status(s->volley, err);
}

static bool is_irregular_somewhere(const bf_surveyor *s, unsigned face)
{
    for (int k = 0; k < s->count; k++)
        BF_EACH (const bf_attractor, a, s->stations[k]->survey.attractors, s->stations[k]->survey.count)
            if (a->face == face && bf_attractor_is_irregular(a)) return true;
    return false;
}

/* Chaos and tori are shot through with such windows, and there is no end to finding their edges. */
static void mark_windows(const bf_surveyor *s)
{
    for (int k = 0; k < s->count; k++)
        BF_EACH (const bf_attractor, a, s->stations[k]->survey.attractors, s->stations[k]->survey.count)
            s->stations[k]->in_a_window |= a->intricate && is_irregular_somewhere(s, a->face);
}

static int by_value(const void *a, const void *b)
{
    return bf_compare_doubles(*(bf_station *const *)a, *(bf_station *const *)b);
}

bf_status bf_surveyor_visit(bf_surveyor *s, bf_error *err)
{
    qsort(s->stations, (size_t)s->count, sizeof(bf_station *), by_value);
    for (int k = 0; k < s->count; k++) {
        if (s->stations[k]->visited) continue;
        s->stations[k]->visited = true;
        if (k > 0) s->stations[k - 1]->offered[1] = 0;
        if (k + 1 < s->count) s->stations[k + 1]->offered[0] = 0;
        explore(s, k);
    }
    do {
        BF_TRY(spread(s, err));
        BF_TRY(trace_strays(s, err));
    } while (!bf_pool_is_empty(s->pool));
    mark_windows(s);
    return BF_OK;
}

const bf_survey *bf_surveyor_nearest(const bf_surveyor *s, const bf_regime *regime, double value)
{
    const bf_survey *nearest = NULL;
    for (int k = 0; k < s->count; k++)
        if (!bf_station_is_silent(s->stations[k]) && bf_regime_covers(regime, s->stations[k]->survey.value) &&
            (!nearest || fabs(s->stations[k]->survey.value - value) < fabs(nearest->value - value)))
            nearest = &s->stations[k]->survey;
    return nearest;
}

static void receive_confirmation(const bf_task *task, const bf_outcome *o)
{
    const bf_surveyor *s = ((const errand *)task->owner)->surveyor;
    bf_station *station = s->stations[task->index];
    bf_survey *survey = &station->survey;
    const unsigned face = ((const errand *)task->owner)->face;
    const bool lasts = o->fate == BF_CHAOS && bf_outcome_face(o, s->sweep->field->species) == face;
    if (lasts || !bf_is_conclusive(o)) return;
    int kept = 0;
    BF_EACH (const bf_attractor, a, survey->attractors, survey->count)
        if (a->outcome.fate != BF_CHAOS || a->face != face) survey->attractors[kept++] = *a;
    survey->count = kept;
    station->offered[0] = station->offered[1] = 0;
    station->transient = true;
    station->transient_face = face;
    receive(task, o);
}

bf_status bf_surveyor_confirm(bf_surveyor *s, int at, const bf_attractor *chaos, bf_error *err)
{
    bf_survey *survey = &s->stations[at]->survey;
    survey->attractors[chaos - survey->attractors].confirmed = true;
    bf_task task = task_for(s, at, NULL, 0);
    ((errand *)task.owner)->face = chaos->face;
    task.rules = &s->patient_rules;
    task.deliver = receive_confirmation;
    double x[s->sweep->field->n];
    bf_copy(x, chaos->outcome.point, s->sweep->field->n);
    for (int k = 0; k < CONFIRMING_RUNS; k++) launch(s, task, x), bf_station_shake(s->stations[at], apart, x);
    return bf_pool_drain(s->pool, err);
}

void bf_surveyor_add(bf_surveyor *s, double value)
{
    bf_sweep *sweep = s->sweep;
    if (!bf_sweep_covers(sweep, value)) return;
    bf_station *station = *BF_APPEND(s->stations, s->count) = BF_TAKE(&sweep->arena, bf_station, 1);
    double *inputs = BF_TAKE(&sweep->arena, double, bf_input_names(sweep->field->model).count);
    bf_sweep_inputs(sweep, value, inputs);
    bf_station_create(station, sweep->field, inputs, SEARCH_EFFORT, &sweep->arena);
    station->survey.value = value;
}

void bf_surveyor_create(bf_surveyor *s, bf_sweep *sweep, bf_pool *pool, bf_volley *volley)
{
    *s = (bf_surveyor){sweep, pool, volley, NULL, bf_brief_rules(), bf_brief_rules(), bf_brief_rules(),
                       NULL,  0};
    s->hasty_rules.glance = true;
    s->patient_rules.max_steps *= patience;
    s->patient_rules.watch *= patience;
    bf_follow_branches(sweep);
    s->cycles = bf_cycles_create(sweep, volley);
    bf_cycles_follow_thresholds(s->cycles);
}

void bf_surveyor_free(bf_surveyor *s)
{
    for (int k = 0; k < s->count; k++) bf_station_free(s->stations[k]);
    bf_cycles_free(s->cycles);
    free(s->stations);
}
