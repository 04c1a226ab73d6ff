#include "bifurcation/survey.h"

#include "analysis/attractors.h"

/* Runs, and starts a face for Newton's method, at each station. Its neighbours make up for what they miss. */
enum { SCATTERED_STARTS = 6, SEARCH_EFFORT = 60 };
/* A continuum that passed for separate attractors would be handed to and fro for ever; this ends that. */
enum { MOST_OFFERED = 32 };
/* A sweep has thousands of runs, so each has fewer steps and a shorter watch than a study's. */
static const double brief_steps = 5e5, brief_watch = 200;
/* Past a crisis a transient's life falls as a power of the distance, of at most about 4. So that many runs,
 * each watched so many times longer, leave under half of the error in the end of chaos. */
enum { CONFIRMING_RUNS = 8 };
static const double patience = 10;
/* They start this share apart, which leaves them on the attractor and soon makes them independent. */
static const double apart = 1e-6;
/* Shares by which starts are moved off an unstable equilibrium and off the model's own, which may be one. */
static const double from_unstable = 0.03, from_start = 1e-3;
/* An absent species is put in at this share of its typical size. */
static const double invader_share = 1e-4;
/* An escape is handed on from this many times the largest equilibrium, which is past any basin's edge nearby.
 */
static const double far_out = 1e3;
/* Shooting finds a multiplier of 1 to about this. */
static const double unit_multiplier = 1e-5;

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
    return !own->count || (given && bf_survey_surplus(given, own) && !bf_survey_surplus(own, given));
}

/* Keeps of the outcome what tells attractors apart. */
static void add_attractor(bf_sweep *sweep, bf_survey *survey, const bf_outcome *o, const double *foothold,
                          bool traced)
{
    const bf_field *field = sweep->field;
    BF_EACH (bf_attractor, known, survey->attractors, survey->count) {
        if (!bf_same_attractor(field->model, &known->outcome, o)) continue;
        known->traced |= traced;
        return;
    }
    bf_outcome kept = {.fate = o->fate, .neutral = o->neutral, .period = o->period};
    const double *const from[] = {o->point,     o->mean,        o->min,       o->max,
                                  o->log10_min, o->circulation, o->mean_error};
    double **const to[] = {&kept.point,     &kept.mean,        &kept.min,       &kept.max,
                           &kept.log10_min, &kept.circulation, &kept.mean_error};
    bf_arena_share(&sweep->arena, field->n, to, BF_COUNT(to));
    for (int k = 0; k < BF_COUNT(to); k++)
        if (from[k]) bf_copy(*to[k], from[k], field->n);
    kept.persists = memcpy(BF_TAKE(&sweep->arena, int8_t, field->n), o->persists, (size_t)field->n);
    if (foothold)
        foothold =
            memcpy(BF_TAKE(&sweep->arena, double, field->n), foothold, (size_t)field->n * sizeof *foothold);
    *BF_APPEND(survey->attractors, survey->count) =
        (bf_attractor){kept, bf_outcome_face(o, field->species), foothold, traced, false};
}

/* `persists` is room for an entry a state. */
static bf_outcome outcome_at(const bf_field *field, const bf_equilibrium *q, int8_t *persists)
{
    for (int i = 0; i < field->n; i++) persists[i] = (int8_t)(q->x[i] > 0);
    return (bf_outcome){.fate = BF_EQUILIBRIUM,
                        .period = NAN,
                        .persists = persists,
                        .point = q->x,
                        .mean = q->x,
                        .min = q->x,
                        .max = q->x};
}

static void add_stable(bf_sweep *sweep, bf_station *station, const bf_equilibria *e, bool traced)
{
    int8_t persists[sweep->field->n];
    BF_EACH (const bf_equilibrium, q, e->items, e->count) {
        const bf_outcome o = outcome_at(sweep->field, q, persists);
        if (bf_equilibrium_is_stable(q, sweep->field->species))
            add_attractor(sweep, &station->survey, &o, NULL, traced);
    }
}

/* Whether a run has ended at an equilibrium that its eigenvalues decide: a stable one, which the run may be
 * the first to find, or an unstable one, which only a special start reaches. */
static bool is_left_to_theory(bf_sweep *sweep, bf_station *station, const bf_outcome *o)
{
    const bf_field *field = sweep->field;
    if (o->fate != BF_EQUILIBRIUM || !bf_is_plain_flow(field->model)) return false;
    const bf_equilibrium *q = bf_equilibria_search_from(&station->equilibria, o->point);
    if (!q || q->singular || q->continuum) return false;
    add_stable(sweep, station, &station->equilibria, false);
    return bf_equilibrium_is_stable(q, field->species) || q->unstable ||
           bf_face_of(q->growth, field->species);
}

/* A run calls an attractor neutral if other totals would give another. Here the totals are fixed. */
static bool is_neutral(const bf_station *station, const bf_outcome *o)
{
    const bf_surface *surface = station->equilibria.surface;
    const bf_field *field = surface->field;
    if (!o->neutral || !surface->totals.count) return o->neutral;
    if (o->fate == BF_EQUILIBRIUM && bf_is_plain_flow(field->model)) return true;
    bool kept[field->n];
    int units = 0;
    for (int i = 0; i < field->n; i++) {
        kept[i] = i >= field->species || o->persists[i] == 1;
        units += hypot(o->floquet_real[i] - 1, o->floquet_imag[i]) < unit_multiplier;
    }
    return units > !bf_field_forcing_period(field, station->inputs) +
                       bf_totals_rank(&surface->totals, surface->totals.count, kept, surface->linear);
}

static bool is_recurrent(const bf_outcome *o)
{
    return o->fate == BF_CYCLE || o->fate == BF_CHAOS || o->fate == BF_QUASIPERIODIC;
}

/* Where there is no orbit to start on, the run's end serves, drawn in from zero and from infinity. */
static void find_foothold(const bf_equilibria *e, const bf_outcome *o, double *x)
{
    bf_copy(x, is_recurrent(o) ? o->point : o->final_state, e->field->n);
    for (int i = 0; !is_recurrent(o) && i < e->field->n; i++) {
        const double most = far_out * e->largest[i];
        x[i] = bf_max(bf_min(x[i], most), i < e->field->species ? invader_share * e->typical[i] : -most);
    }
}

static void receive(const bf_task *task, const bf_outcome *o);

/* Every species is put in, so that only what resists invasion counts. The task says how to run it. */
static void launch(bf_surveyor *s, bf_task task, const double *x, double shake)
{
    const bf_model *model = s->sweep->field->model;
    const bf_station *station = s->stations[task.index];
    const bf_equilibria *e = &station->equilibria;
    double inputs[model->parameters + model->states], *start = inputs + model->parameters;
    bf_copy(inputs, station->inputs, model->parameters);
    for (int i = 0; i < model->states; i++) {
        /* Unequal, so that a symmetric model does not start on a line of symmetry. */
        const double share = shake * (1 - 0.6 * i / model->states);
        start[i] = i >= model->species              ? x[i] + share * e->typical[i]
                   : bf_surface_bars(e->surface, i) ? 0
                   : x[i] > 0                       ? x[i] * (1 + share)
                                                    : invader_share * e->typical[i];
    }
    task.inputs = inputs;
    if (bf_surface_place(e->surface, start)) bf_pool_add(s->pool, &task);
}

static bf_task task_for(bf_surveyor *s, int at, const bf_station *giver, int way)
{
    errand *own = BF_TAKE(&s->sweep->arena, errand, 1);
    *own = (errand){s, giver, way, 0};
    return (bf_task){.rules = &s->rules, .from_origin = true, .deliver = receive, .owner = own, .index = at};
}

static void hand_on(bf_surveyor *s, int from, int way, const bf_station *giver, const double *x)
{
    if (from + way >= 0 && from + way < s->count) launch(s, task_for(s, from + way, giver, way), x, 0);
}

static void receive(const bf_task *task, const bf_outcome *o)
{
    const errand *own = task->owner;
    bf_surveyor *s = own->surveyor;
    bf_station *station = s->stations[task->index];
    if (!bf_is_verdict(o->fate) && o->fate != BF_UNBOUNDED) {
        /* The attractor may or may not exist here, so the next station is asked too. */
        if (!own->giver) return;
        station->giver = own->giver;
        hand_on(s, (int)task->index, own->way, own->giver, task->inputs + s->sweep->field->model->parameters);
        return;
    }
    if (is_left_to_theory(s->sweep, station, o)) return;
    if (o->fate == BF_CHAOS && station->transient &&
        station->transient_face == bf_outcome_face(o, s->sweep->field->species))
        return;
    bf_outcome found = *o;
    found.neutral = (int8_t)is_neutral(station, o);
    double foothold[s->sweep->field->n];
    find_foothold(&station->equilibria, o, foothold);
    add_attractor(s->sweep, &station->survey, &found, foothold, true);
}

static void cross_branches(bf_sweep *sweep, bf_station *station, int first_segment)
{
    bf_equilibria crossed;
    bf_equilibria_create(&crossed, sweep->field, station->inputs, SEARCH_EFFORT);
    bf_sweep_cross_branches(sweep, station->survey.value, first_segment, &crossed);
    add_stable(sweep, station, &crossed, true);
    BF_EACH (const bf_equilibrium, q, crossed.items, crossed.count)
        bf_equilibria_search_from(&station->equilibria, q->x);
    bf_equilibria_free(&crossed);
}

static void explore(bf_surveyor *s, int at)
{
    const bf_field *field = s->sweep->field;
    bf_station *station = s->stations[at];
    bf_equilibria *e = &station->equilibria;
    const bf_task task = task_for(s, at, NULL, 0);
    double x[field->n];
    if (bf_is_plain_flow(field->model)) bf_equilibria_search_all(e);
    if (e->crowded)
        bf_sweep_note(s->sweep, "a face has so many equilibria that the search has probably missed others");
    add_stable(s->sweep, station, e, false);
    cross_branches(s->sweep, station, 0);
    BF_EACH (const bf_equilibrium, q, e->items, e->count) {
        if (q->unstable > 1) launch(s, task, q->x, from_unstable);
        for (int side = 0; q->singular && side <= field->species; side++)
            if (bf_equilibrium_approach(e, q, side, x)) launch(s, task, x, 0);
    }
    launch(s, task, station->inputs + field->model->parameters, from_start);
    /* Species from a thirtieth of their largest equilibrium to above it; variables to four times theirs. */
    for (int k = 1; k <= SCATTERED_STARTS; k++) {
        for (int i = 0; i < field->n; i++) {
            const double u = fmod(k * sqrt(2 + 3.7 * i), 1);
            x[i] = e->largest[i] * (i < field->species ? exp(0.5 - 4 * u) : 8 * u - 4);
        }
        launch(s, task, x, 0);
    }
}

static void offer(bf_surveyor *s, int from, int side)
{
    bf_station *station = s->stations[from];
    for (int k = 0, simulated = 0; k < station->survey.count; k++) {
        const bf_attractor *a = &station->survey.attractors[k];
        if (!a->foothold) continue;
        if (++simulated > MOST_OFFERED)
            bf_sweep_note(s->sweep, bf_format(&s->sweep->arena,
                                              "runs found over %d attractors at one value, and the ends of "
                                              "the others are not to be trusted",
                                              MOST_OFFERED));
        else if (k >= station->offered[side])
            hand_on(s, from, side ? 1 : -1, is_recurrent(&a->outcome) ? station : NULL, a->foothold);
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

static void trace_strays(bf_surveyor *s, bf_station *station)
{
    for (int k = 0; k < station->survey.count; k++) {
        bf_attractor *a = &station->survey.attractors[k];
        if (a->traced) continue;
        a->traced = true;
        const int first = s->sweep->segment_count;
        bf_follow_branch(s->sweep, station->survey.value, a->outcome.point);
        for (int l = 0; l < s->count; l++) cross_branches(s->sweep, s->stations[l], first);
    }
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
    BF_TRY(spread(s, err));
    for (int k = 0; k < s->count; k++) trace_strays(s, s->stations[k]);
    return BF_OK;
}

static void receive_confirmation(const bf_task *task, const bf_outcome *o)
{
    const bf_surveyor *s = ((const errand *)task->owner)->surveyor;
    bf_station *station = s->stations[task->index];
    bf_survey *survey = &station->survey;
    const unsigned face = ((const errand *)task->owner)->face;
    const bool lasts = o->fate == BF_CHAOS && bf_outcome_face(o, s->sweep->field->species) == face;
    if (lasts || !(bf_is_verdict(o->fate) || o->fate == BF_UNBOUNDED)) return;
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
    for (int k = 0; k < CONFIRMING_RUNS; k++) launch(s, task, chaos->outcome.point, k * apart);
    return bf_pool_drain(s->pool, err);
}

void bf_surveyor_add(bf_surveyor *s, double value)
{
    bf_sweep *sweep = s->sweep;
    if (value < sweep->low || value > sweep->high) return;
    bf_station *station = *BF_APPEND(s->stations, s->count) = BF_TAKE(&sweep->arena, bf_station, 1);
    station->survey.value = value;
    station->inputs = BF_TAKE(&sweep->arena, double, bf_input_names(sweep->field->model).count);
    bf_sweep_inputs(sweep, value, station->inputs);
    bf_equilibria_create(&station->equilibria, sweep->field, station->inputs, SEARCH_EFFORT);
}

void bf_surveyor_create(bf_surveyor *s, bf_sweep *sweep, bf_pool *pool)
{
    *s = (bf_surveyor){sweep, pool, BF_DEFAULT_RULES, BF_DEFAULT_RULES, NULL, 0};
    s->rules.max_steps = brief_steps;
    s->rules.watch = brief_watch;
    s->patient_rules.max_steps = patience * brief_steps;
    s->patient_rules.watch = patience * brief_watch;
}

void bf_surveyor_free(bf_surveyor *s)
{
    for (int k = 0; k < s->count; k++) {
        bf_arena_adopt(&s->sweep->arena, s->stations[k]->survey.attractors);
        bf_equilibria_free(&s->stations[k]->equilibria);
    }
    free(s->stations);
}
