#include "verdict/detect/recurrence.h"

/* The longest cycle that fits twice among the crossings kept; longer ones are left to the anchor. */
enum { MOST_LOOPS = 64, MOST_PATIENT_LOOPS = 4, FIRST_ANCHOR_LIFETIME = 4 * MOST_LOOPS };
/* A cycle of more loops would take too long to shoot at. */
static const double most_anchor_loops = 1e6;
/* A return to the anchor must be this close, which an irregular orbit seldom is by chance. */
static const double anchor_closeness = 3e-5;

/* To lift it above noise, a fall is measured over as many periods as fit four times, up to this number. */
enum { MOST_FADING_PERIODS = 8, LEAST_LAGS = 4 };
/* A relative change from one crossing to another that is smaller than this may be the interpolant's error. */
static const double crossing_error = 1e-5;
/* A fall is endless if it slows by under this share, and as a geometric series has these e-foldings to go. */
static const double most_slowing = 0.2, least_fall_to_come = 3;

/* Spreads count up to these e-foldings, so that one which starts from zero is finite. */
static const double widest_spread = 1e4;
/* The way left to go, in amplitudes, at which a shot is likely to pay: a third of what shooting accepts. */
static const double worth_a_shot = 0.01;
/* Chaos nearly repeats now and then, and a shot costs more than a round, so trust is slow to return. */
static const double trust_loss = 4, trust_recovery = 1.1;

/* Two changes are in a line if their squared cosine is above this. */
static const double straight_enough = 0.95;
/* A period's change, squared, has no direction below the first, and needs several shots above the second. */
static const double least_square_change = 1e-10, rough_square_change = 1e-6;

/* In a large system, where shots are dear, a guess that repeats within these amplitudes in a part of its
 * loops is shot at as that part; but not every time, since the whole may be right. */
static const double near_part = 0.02;
enum { MOST_SHORTENED = 3 };

void bf_recurrence_create(bf_recurrence *r, int n, bf_arena *arena)
{
    BF_SHARE(arena, n, &r->anchor.u, &r->anchor.back);
}

void bf_recurrence_start(bf_recurrence *r)
{
    r->tried = r->anchor.total = r->anchor.lifetime = r->anchor.loops = 0;
    r->trust = 1;
    r->shortened = 0;
}

void bf_recurrence_distrust(bf_recurrence *r)
{
    r->trust /= trust_loss;
}

/* A level that falls by nearly the same amount twice is not converging. */
static bool is_fading(const bf_orbit *orbit, int i, int loops)
{
    /* Of one that an event has just emptied, only the shot can tell. */
    if (orbit->field->model->event_count &&
        bf_field_is_empty(orbit->field, i, bf_crossing_at(&orbit->crossings, 0).u[i]) &&
        bf_orbit_level(orbit, i, orbit->leg.high[i]) > log(bf_vanishing_density))
        return false;
    if (orbit->field->coordinates[i] == BF_INFLOW &&
        bf_crossing_at(&orbit->crossings, 0).u[i] < bf_vanishing_density)
        return true;
    /* Seen at the wrong lag, the teeth of a saw also fall steadily for a while. */
    for (int age = loops; orbit->field->model->event_count && age < bf_crossings_kept(&orbit->crossings);
         age += loops)
        if (!bf_orbit_is_rare(orbit, i) && bf_orbit_change_over(orbit, i, 0, age) > -orbit->leg.rtol)
            return false;
    const int room = (bf_crossings_kept(&orbit->crossings) - 1) / (LEAST_LAGS * loops);
    const int periods = room < 1                     ? 1
                        : room > MOST_FADING_PERIODS ? MOST_FADING_PERIODS
                                                     : room,
              lag = loops * periods;
    const double last = bf_orbit_change_over(orbit, i, 0, lag),
                 before = bf_orbit_change_over(orbit, i, lag, lag);
    const double slowing = fabs(1 - last / before);
    /* One that is rare already needs no long way to go, and under forcing no interpolant blurs its fall. */
    if (orbit->horizon.forcing && bf_orbit_is_rare(orbit, i) && last < -bf_clear_of_noise * orbit->leg.rtol &&
        slowing < most_slowing)
        return true;
    return last < -crossing_error && slowing < most_slowing && -last > least_fall_to_come * slowing;
}

/* False if there is no motion to speak of. */
static bool set_scales(const bf_orbit *orbit, const double *spread, bf_cycle_guess *guess)
{
    guess->amplitude = orbit->horizon.forcing ? 1 : 0;
    for (int i = 0; i < orbit->n; i++)
        if (guess->roles[i] == BF_KEPT) guess->amplitude = bf_max(guess->amplitude, bf_min(spread[i], 1));
    for (int i = 0; i < orbit->n; i++)
        guess->scale[i] = i < orbit->field->species ? bf_max(guess->amplitude, bf_spread_share * spread[i])
                                                    : guess->amplitude;
    return guess->amplitude >= crossing_error;
}

/* Whether the crossings, the guess's loops apart, converge and have little way left to go. */
static bool closes(const bf_orbit *orbit, const double *spread, double trust, bf_cycle_guess *guess)
{
    const int loops = guess->loops;
    for (int i = 0; i < orbit->field->species; i++)
        if (guess->roles[i] != BF_ABSENT) guess->roles[i] = is_fading(orbit, i, loops) ? BF_LOST : BF_KEPT;
    if (!set_scales(orbit, spread, guess)) return false;

    double last = 0, before = 0;
    for (int i = 0; i < orbit->n; i++) {
        guess->gain[i] = bf_orbit_change_over(orbit, i, 0, loops);
        /* Age classes that die out may take turns at it, which only many periods even out. */
        const int turns = (bf_crossings_kept(&orbit->crossings) - 1) / (2 * loops);
        if (guess->roles[i] == BF_LOST && orbit->field->model->restocked[i] && turns > 1)
            guess->gain[i] = bf_orbit_change_over(orbit, i, 0, turns * loops) / turns;
        if (guess->roles[i] != BF_KEPT) continue;
        last = bf_max(last, fabs(guess->gain[i]) / guess->scale[i]);
        before = bf_max(before, fabs(bf_orbit_change_over(orbit, i, loops, loops)) / guess->scale[i]);
    }
    const double noise = crossing_error + bf_usual_noise * orbit->leg.rtol / guess->amplitude;
    return last < noise || (last < before && last * last < worth_a_shot * trust * (before - last));
}

static double widest_change(const bf_orbit *orbit, const bf_cycle_guess *guess, int lag)
{
    double widest = 0;
    for (int i = 0; i < orbit->n; i++)
        if (guess->roles[i] == BF_KEPT)
            widest = bf_max(widest, fabs(bf_orbit_change_over(orbit, i, 0, lag)) / guess->scale[i]);
    return widest;
}

/* Near a period doubling, a slow spiral towards the shorter cycle nearly closes as the longer one. */
static double alternation_of(const bf_orbit *orbit, const bf_cycle_guess *guess)
{
    double least = 1;
    for (int part = 1; part < guess->loops; part++)
        if (guess->loops % part == 0) least = bf_min(least, widest_change(orbit, guess, part));
    return least;
}

static void shorten(bf_recurrence *r, const bf_orbit *orbit, bf_cycle_guess *guess)
{
    int part = 1;
    while (part < guess->loops && (guess->loops % part || !(widest_change(orbit, guess, part) < near_part)))
        part++;
    if (part == guess->loops) return;
    r->shortened = (r->shortened + 1) % (MOST_SHORTENED + 1);
    if (!r->shortened) return;
    for (int i = 0; i < orbit->n; i++)
        guess->gain[i] = guess->roles[i] == BF_KEPT ? bf_orbit_change_over(orbit, i, 0, part)
                                                    : guess->gain[i] * part / guess->loops;
    guess->loops = part;
}

/* Newton starts where the crossings are heading, by Aitken's extrapolation, if they go there in a line. */
static void aim(const bf_orbit *orbit, bf_cycle_guess *guess)
{
    const int loops = guess->loops;
    const bf_crossing newest = bf_crossing_at(&orbit->crossings, 0),
                      middle = bf_crossing_at(&orbit->crossings, loops),
                      oldest = bf_crossing_at(&orbit->crossings, 2 * loops);
    double last = 0, before = 0, both = 0;
    for (int i = 0; i < orbit->n; i++) {
        if (guess->roles[i] != BF_KEPT) continue;
        const double a = guess->gain[i] / guess->scale[i],
                     b = bf_orbit_change_over(orbit, i, loops, loops) / guess->scale[i];
        last += a * a, before += b * b, both += a * b;
    }
    const bool straight =
        both * both > straight_enough * last * before && last < before && last > least_square_change;
    const double ratio = straight ? both / before : 0, ahead = ratio / (1 - ratio),
                 forcing = orbit->horizon.forcing;
    guess->period =
        forcing ? loops * forcing : newest.t - middle.t + ahead * (newest.t - 2 * middle.t + oldest.t);
    guess->alternation = alternation_of(orbit, guess);
    guess->rough = last > rough_square_change;
    for (int i = 0; i < orbit->n; i++) {
        guess->seen[i] = newest.u[i];
        guess->point[i] = newest.u[i] + ahead * guess->gain[i] * bf_orbit_unit(orbit, i, newest.u[i]);
    }
}

/* Each anchor lasts twice as long as the one before (Brent's method), so a period of any length is met. */
void bf_recurrence_observe(bf_recurrence *r, const bf_orbit *orbit, int age)
{
    bf_anchor *anchor = &r->anchor;
    const bf_crossing crossing = bf_crossing_at(&orbit->crossings, age);
    const int64_t total = orbit->crossings.total - age, loops = total - anchor->total;
    if (anchor->loops > 0) return;
    if (loops > anchor->lifetime) {
        anchor->lifetime = anchor->lifetime ? 2 * anchor->lifetime : FIRST_ANCHOR_LIFETIME;
        anchor->total = total;
        anchor->loops = 0;
        anchor->t = crossing.t;
        bf_copy(anchor->u, crossing.u, orbit->n);
        return;
    }
    /* While the shadows part a return is chance, and on a thin attractor a common one. */
    if (anchor->loops || loops <= MOST_LOOPS || (double)loops > most_anchor_loops ||
        bf_orbit_is_coarse(orbit))
        return;
    for (int i = 0; i < orbit->n; i++)
        if (!orbit->tangents.excluded[i] &&
            !(fabs(bf_orbit_change(orbit, i, crossing.u[i], anchor->u[i])) < anchor_closeness))
            return;
    anchor->loops = (int)loops;
    anchor->period = orbit->horizon.forcing ? (double)loops * orbit->horizon.forcing : crossing.t - anchor->t;
    bf_copy(anchor->back, crossing.u, orbit->n);
}

static bool aim_at_anchor(bf_anchor *anchor, const bf_orbit *orbit, const double *spread,
                          bf_cycle_guess *guess)
{
    if (anchor->loops <= 0) return false;
    guess->loops = anchor->loops;
    guess->period = anchor->period;
    guess->rough = false;
    guess->alternation = 1;
    anchor->loops = -1;
    for (int i = 0; i < orbit->n; i++) {
        if (guess->roles[i] != BF_ABSENT) guess->roles[i] = orbit->tangents.excluded[i] ? BF_LOST : BF_KEPT;
        guess->seen[i] = guess->point[i] = anchor->back[i];
        guess->gain[i] = bf_orbit_change(orbit, i, anchor->back[i], anchor->u[i]);
    }
    return set_scales(orbit, spread, guess);
}

/* Who is absent, and how widely each state has ranged of late. */
static void survey(const bf_orbit *orbit, bf_role *roles, double *spread)
{
    double rate[orbit->n], x[orbit->n];
    bf_field_state(orbit->field, orbit->leg.u, x);
    bf_field_rates(orbit->field, orbit->leg.t, x, orbit->inputs, rate);
    for (int i = 0; i < orbit->n; i++) {
        const double low = bf_orbit_recent_low(orbit, i), high = bf_orbit_recent_high(orbit, i);
        const bool held =
            bf_field_is_empty(orbit->field, i, orbit->leg.u[i]) && bf_orbit_level(orbit, i, high) > -INFINITY;
        roles[i] = !held && bf_orbit_is_absent(orbit, i, rate[i]) ? BF_ABSENT : BF_KEPT;
        spread[i] = bf_min(bf_orbit_spread(orbit, i, low, high), widest_spread);
    }
}

bool bf_recurrence_find(bf_recurrence *r, const bf_orbit *orbit, bool patient, bf_cycle_guess *guess)
{
    const int crossings = bf_crossings_kept(&orbit->crossings);
    if (crossings <= 2 || r->tried == orbit->crossings.total) return false;
    if (!patient) r->tried = orbit->crossings.total;
    r->trust = bf_min(trust_recovery * r->trust, 1);

    double spread[orbit->n];
    survey(orbit, guess->roles, spread);
    for (guess->loops = 1;
         guess->loops <= (patient ? MOST_PATIENT_LOOPS : MOST_LOOPS) && 2 * guess->loops < crossings;
         guess->loops++) {
        if (!closes(orbit, spread, patient || bf_orbit_is_coarse(orbit) ? 0 : r->trust, guess)) continue;
        if (orbit->n > bf_few_states && guess->loops > 1) shorten(r, orbit, guess);
        aim(orbit, guess);
        return true;
    }
    return aim_at_anchor(&r->anchor, orbit, spread, guess);
}
