#include "verdict/detect/cycle.h"

#include "periodic/shooting.h"
#include "verdict/detect/describe.h"
#include "verdict/detect/recurrence.h"
#include "verdict/orbit/section.h"

/* Shots wait while those that failed have taken more than this share of the orbit's own steps, and some to
 * spare.
 */
static const double failed_share = 0.3, spare_steps = 2e4;

typedef struct {
    bf_recurrence recurrence;
    bf_cycle_guess guess;
    bf_shooting *shooting;
    double *troughs;
} state;

static void *create(const bf_orbit *orbit, bf_arena *arena)
{
    state *s = BF_TAKE(arena, state, 1);
    bf_recurrence_create(&s->recurrence, orbit->n, arena);
    bf_cycle_guess_create(&s->guess, orbit->n, arena);
    s->troughs = BF_TAKE(arena, double, orbit->n);
    s->shooting = bf_shooting_create(orbit->field, arena);
    return s;
}

static void start(void *self, const bf_orbit *orbit)
{
    (void)orbit;
    bf_recurrence_start(&((state *)self)->recurrence);
}

static void observe_crossings(void *self, const bf_orbit *orbit, int count)
{
    for (int age = count - 1; bf_orbit_is_watched(orbit) && age >= 0; age--)
        bf_recurrence_observe(&((state *)self)->recurrence, orbit, age);
}

static bf_cycle_setting setting_of(const bf_orbit *orbit)
{
    return (bf_cycle_setting){.field = orbit->field,
                              .linear = orbit->linear,
                              .orbit = &orbit->leg,
                              .totals = &orbit->totals,
                              .peak = orbit->peaks.size,
                              .agenda = &orbit->agenda,
                              .forcing = orbit->horizon.forcing,
                              .age = orbit->leg.t - orbit->agenda.origin,
                              .removal = orbit->rules->remove ? orbit->rules->log_threshold : NULL,
                              .h_max = orbit->horizon.h_max,
                              .steps_a_loop = orbit->own_steps / (double)orbit->crossings.total};
}

static void describe(const bf_field *field, const bf_cycle_guess *guess, const bf_cycle *cycle, bf_outcome *o)
{
    bf_outcome_clear(o, field->n);
    for (int i = 0; i < field->n; i++) {
        if (guess->roles[i] == BF_KEPT) {
            o->point[i] = bf_field_x(field, i, guess->point[i]);
            bf_describe_kept(
                o, field, i,
                (bf_state_summary){cycle->low[i], cycle->high[i], cycle->mean[i], cycle->circulation[i]});
        } else {
            bf_describe_zero(o, i, cycle->growth[i]);
        }
    }
    bf_copy(o->floquet_real, cycle->real, field->n);
    bf_copy(o->floquet_imag, cycle->imag, field->n);
    o->period = guess->period;
    o->neutral = cycle->neutral;
}

/* The eigenvalues of a forced state that does not move are its Floquet exponents. */
static void describe_as_equilibrium(int n, bf_outcome *o)
{
    for (int i = 0; i < n; i++) {
        o->eigenvalue_real[i] = log(hypot(o->floquet_real[i], o->floquet_imag[i])) / o->period;
        o->eigenvalue_imag[i] = atan2(o->floquet_imag[i], o->floquet_real[i]) / o->period;
        o->mean[i] = o->min[i] = o->max[i] = o->point[i];
    }
    o->period = NAN;
}

/* Shooting divides the period by the loops that were counted. A section that may have missed some is soon
 * moved. */
static bool may_be_a_multiple(const state *s, const bf_review *shown, const bf_cycle *cycle)
{
    const int i = shown->orbit->section.state;
    return i >= 0 && s->guess.roles[i] == BF_KEPT && !shown->last_chance &&
           bf_section_grazes(shown->orbit, cycle->low[i], cycle->high[i]);
}

static bf_finding pass_on(state *s, const bf_review *shown, bf_shooting_report report)
{
    const bf_cycle *cycle = report.cycle;
    if (report.far_off) bf_recurrence_distrust(&s->recurrence);
    if (report.leg) return (bf_finding){.state = BF_NEEDS_LEG, .leg = report.leg};
    if (!cycle || may_be_a_multiple(s, shown, cycle)) return BF_NO_FINDING;
    describe(shown->orbit->field, &s->guess, cycle, shown->outcome);
    if (bf_orbit_has_continuum(shown->orbit, s->guess.roles)) shown->outcome->neutral = 1;
    /* In the shot it was an invader, with the same swings. */
    for (int i = 0; i < shown->orbit->field->species; i++)
        s->troughs[i] = s->guess.roles[i] == BF_LOST && shown->orbit->field->coordinates[i] == BF_LOGGED
                            ? s->guess.seen[i] + cycle->low[i] - s->guess.point[i]
                            : NAN;
    if (cycle->at_rest) describe_as_equilibrium(shown->orbit->n, shown->outcome);
    return (bf_finding){.state = BF_FOUND,
                        .fate = cycle->at_rest ? BF_EQUILIBRIUM : BF_CYCLE,
                        .distance = cycle->distance,
                        .roles = s->guess.roles,
                        .troughs = s->troughs};
}

static bf_finding review(void *self, const bf_review *shown)
{
    state *s = self;
    if (shown->orbit->steps > (1 + failed_share) * shown->orbit->own_steps + spare_steps &&
        !shown->last_chance)
        return BF_NO_FINDING;
    /* A forced orbit that ends soon is near enough for a skip by the time that its crossings repeat. */
    const bool patient = shown->ends_soon && shown->orbit->horizon.forcing;
    if (!bf_recurrence_find(&s->recurrence, shown->orbit, patient, &s->guess)) return BF_NO_FINDING;
    const bf_cycle_setting setting = setting_of(shown->orbit);
    return pass_on(s, shown, bf_shooting_begin(s->shooting, &setting, &s->guess));
}

static bf_finding resume(void *self, const bf_review *shown, int steps)
{
    state *s = self;
    const bf_cycle_setting setting = setting_of(shown->orbit);
    return pass_on(s, shown, bf_shooting_resume(s->shooting, &setting, steps));
}

const bf_detector bf_cycle_detector = {.create = create,
                                       .review = review,
                                       .start = start,
                                       .resume = resume,
                                       .observe_crossings = observe_crossings};
