#include "bifurcation/station.h"

#include "analysis/attractors.h"

/* Each of a search's runs has fewer steps and a shorter watch than a study's. */
static const double brief_steps = 5e5, brief_watch = 200;
/* Shares by which starts are moved off an unstable equilibrium and off the model's own, which may be one. */
static const double from_unstable = 0.03, from_start = 1e-3;
/* An escape is handed on from this many times the largest equilibrium, which is past any basin's edge nearby.
 */
static const double far_out = 1e3;
/* Two glimpses are of one thing if each state's ranges have this share in common. */
static const double least_overlap = 0.6;
/* Shooting finds a multiplier of 1 to about this. */
static const double unit_multiplier = 1e-5;

bf_rules bf_brief_rules(void)
{
    bf_rules rules = BF_DEFAULT_RULES;
    rules.max_steps = brief_steps;
    rules.watch = brief_watch;
    return rules;
}

void bf_station_create(bf_station *station, const bf_field *field, const double *inputs, int effort,
                       bf_arena *arena)
{
    *station = (bf_station){.inputs = inputs, .arena = arena};
    bf_equilibria_create(&station->equilibria, field, inputs, effort);
}

void bf_station_free(bf_station *station)
{
    bf_arena_adopt(station->arena, station->survey.attractors);
    bf_equilibria_free(&station->equilibria);
    free(station->glimpses);
}

/* Where there is no orbit to start on, the run's end serves, drawn in from zero and from infinity. */
static const double *find_foothold(const bf_station *station, const bf_outcome *o)
{
    const bf_equilibria *e = &station->equilibria;
    double *x = BF_TAKE(station->arena, double, e->field->n);
    bf_copy(x, bf_is_recurrent(o) ? o->point : o->final_state, e->field->n);
    for (int i = 0; !bf_is_recurrent(o) && i < e->field->n; i++) {
        const double most = far_out * e->largest[i];
        x[i] = bf_max(bf_min(x[i], most), i < e->field->species ? BF_INVADER_SHARE * e->typical[i] : -most);
    }
    return x;
}

/* Keeps of the outcome what tells attractors apart. That of a run has a final state. */
static int add_attractor(bf_station *station, const bf_outcome *o, bool traced)
{
    const bf_field *field = station->equilibria.field;
    bf_survey *survey = &station->survey;
    BF_EACH (bf_attractor, known, survey->attractors, survey->count) {
        if (!bf_same_attractor(field->model, &known->outcome, o)) continue;
        known->traced |= traced;
        return (int)(known - survey->attractors);
    }
    bf_outcome kept = {.fate = o->fate, .neutral = o->neutral, .period = o->period, .t_final = o->t_final};
    const double *const from[] = {o->point,     o->mean,        o->min,       o->max,
                                  o->log10_min, o->circulation, o->mean_error};
    double **const to[] = {&kept.point,     &kept.mean,        &kept.min,       &kept.max,
                           &kept.log10_min, &kept.circulation, &kept.mean_error};
    bf_arena_share(station->arena, field->n, to, BF_COUNT(to));
    for (int k = 0; k < BF_COUNT(to); k++)
        if (from[k]) bf_copy(*to[k], from[k], field->n);
    kept.persists = memcpy(BF_TAKE(station->arena, int8_t, field->n), o->persists, (size_t)field->n);
    *BF_APPEND(survey->attractors, survey->count) =
        (bf_attractor){kept, bf_outcome_face(o, field->species),
                       o->final_state ? find_foothold(station, o) : NULL, .traced = traced};
    return survey->count - 1;
}

static int add_equilibrium(bf_station *station, const bf_equilibrium *q, bool traced)
{
    const bf_field *field = station->equilibria.field;
    int8_t persists[field->n];
    if (!bf_equilibrium_is_stable(q, field->species)) return -1;
    for (int i = 0; i < field->n; i++) persists[i] = (int8_t)(q->x[i] > 0);
    const bf_outcome o = {.fate = BF_EQUILIBRIUM,
                          .period = NAN,
                          .persists = persists,
                          .point = q->x,
                          .mean = q->x,
                          .min = q->x,
                          .max = q->x};
    return add_attractor(station, &o, traced);
}

void bf_station_add_stable(bf_station *station, const bf_equilibria *e, bool traced)
{
    BF_EACH (const bf_equilibrium, q, e->items, e->count) add_equilibrium(station, q, traced);
}

/* The equilibrium at which a run has ended, if its eigenvalues decide: a stable one, which the run may be the
 * first to find, or an unstable one, which only a special start reaches. */
static const bf_equilibrium *left_to_theory(bf_station *station, const bf_outcome *o)
{
    const bf_field *field = station->equilibria.field;
    if (o->fate != BF_EQUILIBRIUM || !bf_is_plain_flow(field->model)) return NULL;
    const bf_equilibrium *q = bf_equilibria_search_from(&station->equilibria, o->point);
    if (!q || q->singular || q->continuum) return NULL;
    return bf_equilibrium_is_stable(q, field->species) || q->unstable || bf_face_of(q->growth, field->species)
               ? q
               : NULL;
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

int bf_station_admit(bf_station *station, const bf_outcome *o)
{
    if (!bf_is_conclusive(o)) return -1;
    const bf_equilibrium *q = left_to_theory(station, o);
    if (q) return add_equilibrium(station, q, false);
    bf_outcome found = *o;
    found.neutral = (int8_t)is_neutral(station, o);
    const bool forced = bf_field_forcing_period(station->equilibria.field, station->inputs) > 0,
               has_a_branch =
                   (o->fate == BF_CYCLE || (o->fate == BF_EQUILIBRIUM && forced)) && !found.neutral;
    return add_attractor(station, &found, !has_a_branch);
}

bool bf_station_glimpse(bf_station *station, const bf_outcome *o)
{
    const bf_field *field = station->equilibria.field;
    bf_glimpse seen = {bf_outcome_face(o, field->species), NULL, NULL};
    BF_EACH (const bf_glimpse, g, station->glimpses, station->glimpse_count) {
        bool same = g->face == seen.face;
        for (int i = 0; same && i < field->n; i++)
            same = field->kinds[i] == BF_ANGLE ||
                   bf_min(g->max[i], o->max[i]) - bf_max(g->min[i], o->min[i]) >=
                       least_overlap * (bf_max(g->max[i], o->max[i]) - bf_min(g->min[i], o->min[i]));
        if (same) return false;
    }
    BF_SHARE(station->arena, field->n, &seen.min, &seen.max);
    bf_copy(seen.min, o->min, field->n);
    bf_copy(seen.max, o->max, field->n);
    *BF_APPEND(station->glimpses, station->glimpse_count) = seen;
    return true;
}

void bf_station_shake(const bf_station *station, double share, double *x)
{
    const bf_equilibria *e = &station->equilibria;
    /* Unequally, so that a symmetric model does not start on a line of symmetry. */
    for (int i = 0; i < e->field->n; i++)
        x[i] += share * (1 - 0.6 * i / e->field->n) * (i < e->field->species ? x[i] : e->typical[i]);
}

static void add_start(const bf_station *station, const double *x, double shake, bf_text *starts)
{
    double start[station->equilibria.field->n];
    bf_copy(start, x, station->equilibria.field->n);
    bf_station_shake(station, shake, start);
    bf_text_append(starts, start, sizeof start);
}

void bf_station_explore(bf_station *station, int scattered, bf_text *starts)
{
    bf_equilibria *e = &station->equilibria;
    const bf_field *field = e->field;
    double x[field->n];
    if (bf_is_plain_flow(field->model)) bf_equilibria_search_all(e);
    bf_station_add_stable(station, e, false);
    BF_EACH (const bf_equilibrium, q, e->items, e->count) {
        if (q->unstable > 1) add_start(station, q->x, from_unstable, starts);
        for (int side = 0; q->singular && side <= field->species; side++)
            if (bf_equilibrium_approach(e, q, side, x)) add_start(station, x, 0, starts);
    }
    add_start(station, station->inputs + field->model->parameters, from_start, starts);
    /* Species from a thirtieth of their largest equilibrium to above it; variables to four times theirs. */
    for (int k = 1; k <= scattered; k++) {
        for (int i = 0; i < field->n; i++) {
            const double u = fmod(k * sqrt(2 + 3.7 * i), 1);
            x[i] = e->largest[i] * (i < field->species ? exp(0.5 - 4 * u) : 8 * u - 4);
        }
        add_start(station, x, 0, starts);
    }
}

bool bf_station_inputs(const bf_station *station, const double *x, double invader_share, double *inputs)
{
    const bf_equilibria *e = &station->equilibria;
    const bf_model *model = e->field->model;
    double *start = inputs + model->parameters;
    bf_copy(inputs, station->inputs, model->parameters);
    for (int i = 0; i < model->states; i++)
        start[i] = i >= model->species              ? x[i]
                   : bf_surface_bars(e->surface, i) ? 0
                   : x[i] > 0                       ? x[i]
                                                    : invader_share * e->typical[i];
    return bf_surface_place(e->surface, start);
}
