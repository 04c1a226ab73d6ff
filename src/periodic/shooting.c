#include "periodic/shooting.h"

#include "periodic/closing.h"
#include "periodic/floquet.h"

/* Amplitudes a loop that mean a relaxation jump, where the least error in time is a large one in state. */
static const double jump_speed = 200;
/* The share of a loop that leads away from a jump; it is no simple fraction, which might lead to the next. */
static const double past_jump = 0.27;
/* A part of the period is one itself if it returns within these amplitudes, 30 times Newton's error. */
static const double same_point = 3e-4;
/* A forced state whose range is below this does not move, but for round-off in a tight shot. */
static const double resting_range = 1e-8;

/* With more directions than the first, a shot without shadows first sees whether they are worth it. With more
 * than the second, a Krylov space is cheaper than a shadow for each. */
enum { FEW_DIRECTIONS = 12, MOST_SHADOWED = 64 };

/* What the leg that is running is for. */
typedef enum {
    LEAVING_JUMP, /* to move the point to a slower part of the cycle; then CLOSING */
    SCOUTING,     /* once round without shadows; then SPANNING if the shot is sketched, and else CLOSING */
    SPANNING, /* once round with the next directions of the Krylov space; CLOSING once that is large enough */
    CLOSING,  /* once round with shadows, for a step of Newton's method; DIVIDING once that is accepted */
    DIVIDING  /* a part of the period, to see whether it closes too; if so, CLOSING at that period */
} phase;

struct bf_shooting {
    phase phase;
    bf_shot shot;
    bf_closing closing;
    int divisor; /* the loops of the part being tried */
    bool least;  /* the period is known to be the least */
    bf_cycle cycle;
};

static const bf_shooting_report no_cycle = {0};

void bf_cycle_guess_create(bf_cycle_guess *guess, int n, bf_arena *arena)
{
    guess->roles = BF_TAKE(arena, bf_role, n);
    BF_SHARE(arena, n, &guess->seen, &guess->point, &guess->scale, &guess->gain);
}

bf_shooting *bf_shooting_create(const bf_field *field, bf_arena *arena)
{
    const int n = field->n;
    bf_shooting *s = BF_TAKE(arena, bf_shooting, 1);
    bf_cycle *c = &s->cycle;
    s->shot.n = n;
    if (n > MOST_SHADOWED) bf_krylov_create(&s->closing.krylov, n, arena);
    bf_leg_create(&s->shot.leg, field, BF_TAKE(arena, double, (n + 1) * n), arena);
    BF_SHARE(arena, n, &s->shot.unit, &c->low, &c->high, &c->mean, &c->circulation, &c->growth, &c->real,
             &c->imag);
    return s;
}

static bf_shooting_report enter(bf_shooting *s, phase next, double duration)
{
    s->phase = next;
    bf_shot_launch(&s->shot, duration, next == CLOSING);
    if (next == SPANNING) bf_krylov_set_out(&s->closing.krylov, &s->shot);
    return (bf_shooting_report){.leg = &s->shot.leg};
}

static bf_shooting_report begin_newton_step(bf_shooting *s)
{
    const int directions = bf_shot_directions(&s->shot);
    s->shot.sketched = directions > MOST_SHADOWED;
    const bool scouts = s->shot.sketched || (directions > FEW_DIRECTIONS && s->closing.iterations == 0);
    return enter(s, scouts ? SCOUTING : CLOSING, s->shot.guess->period);
}

static bf_shooting_report found(bf_shooting *s)
{
    const bf_cycle_setting *setting = &s->shot.setting;
    bf_totals_restore(setting->totals, setting->field, setting->linear, s->shot.guess->point);
    s->cycle.at_rest = s->shot.setting.forcing && !(bf_shot_range(&s->shot) > resting_range);
    return (bf_shooting_report){.cycle = &s->cycle};
}

static bool has_arrived(const bf_leg *leg)
{
    return leg->t >= leg->t_end && leg->end != BF_LEG_HALTED;
}

bf_shooting_report bf_shooting_begin(bf_shooting *s, const bf_cycle_setting *setting, bf_cycle_guess *guess)
{
    bf_shot *shot = &s->shot;
    shot->setting = *setting;
    shot->guess = guess;
    shot->tight = false;
    s->closing.iterations = 0;
    s->closing.polished = false;
    s->least = guess->loops == 1;
    bf_shot_place_zeros(shot);
    const double speed = bf_shot_choose_pivot(shot);
    if (!setting->forcing && !(speed > 0)) return no_cycle;
    /* A crossing may also lie where a trigger fires. */
    const bool triggered = setting->field->model->trigger_count && !setting->forcing;
    if (speed < jump_speed && !triggered) return begin_newton_step(s);
    for (int i = 0; i < shot->n; i++)
        if (guess->roles[i] == BF_KEPT) guess->point[i] = guess->seen[i];
    return enter(s, LEAVING_JUMP, past_jump * guess->period / guess->loops);
}

static bf_shooting_report after_leaving_jump(bf_shooting *s)
{
    bf_shot *shot = &s->shot;
    bf_cycle_guess *guess = shot->guess;
    for (int i = 0; i < shot->n; i++)
        if (guess->roles[i] == BF_KEPT) guess->seen[i] = guess->point[i] = shot->leg.u[i];
    return has_arrived(&shot->leg) && bf_shot_choose_pivot(shot) > 0 ? begin_newton_step(s) : no_cycle;
}

static bf_shooting_report after_scouting(bf_shooting *s)
{
    if (!has_arrived(&s->shot.leg) || !bf_floquet_losses_may_hold(&s->shot)) return no_cycle;
    if (s->shot.sketched) bf_krylov_begin(&s->closing.krylov, &s->shot);
    return enter(s, s->shot.sketched ? SPANNING : CLOSING, s->shot.guess->period);
}

static bf_shooting_report after_spanning(bf_shooting *s)
{
    if (!has_arrived(&s->shot.leg)) return no_cycle;
    return enter(s, bf_krylov_gather(&s->closing.krylov, &s->shot) ? CLOSING : SPANNING,
                 s->shot.guess->period);
}

/* An orbit that spirals in on a cycle can look like a multiple of it, so each divisor is tried. */
static bf_shooting_report try_next_divisor(bf_shooting *s)
{
    const bf_cycle_guess *guess = s->shot.guess;
    do s->divisor++;
    while (s->divisor < guess->loops && guess->loops % s->divisor);
    return s->divisor < guess->loops ? enter(s, DIVIDING, guess->period * s->divisor / guess->loops)
                                     : found(s);
}

static bf_shooting_report after_closing(bf_shooting *s, int steps)
{
    if (!has_arrived(&s->shot.leg)) return no_cycle;
    const bf_closing_result result = bf_closing_step(&s->closing, &s->shot, steps, &s->cycle);
    if (result == BF_REJECTED) return no_cycle;
    if (result == BF_SHOOT_AGAIN) return begin_newton_step(s);
    s->divisor = 0;
    return s->least ? found(s) : try_next_divisor(s);
}

static bool has_returned(const bf_shot *shot)
{
    const bf_cycle_guess *guess = shot->guess;
    for (int i = 0; i < shot->n; i++)
        if (guess->roles[i] == BF_KEPT &&
            !(fabs(bf_shot_gap(shot, i, shot->leg.u[i], guess->point[i])) < same_point * guess->scale[i]))
            return false;
    return true;
}

static bf_shooting_report after_dividing(bf_shooting *s)
{
    bf_cycle_guess *guess = s->shot.guess;
    if (!has_arrived(&s->shot.leg) || !has_returned(&s->shot)) return try_next_divisor(s);
    for (int i = 0; i < s->shot.n; i++) guess->gain[i] *= (double)s->divisor / guess->loops;
    guess->period = bf_shot_duration(&s->shot);
    guess->alternation = 1;
    guess->loops = s->divisor;
    s->least = true;
    s->closing.iterations = BF_SETTLED_ITERATIONS;
    return begin_newton_step(s);
}

bf_shooting_report bf_shooting_resume(bf_shooting *s, const bf_cycle_setting *setting, int steps)
{
    bf_shooting_report report = no_cycle;
    s->shot.setting = *setting;
    s->closing.far_off = false;
    switch (s->phase) {
    case LEAVING_JUMP: report = after_leaving_jump(s); break;
    case SCOUTING: report = after_scouting(s); break;
    case SPANNING: report = after_spanning(s); break;
    case CLOSING: report = after_closing(s, steps); break;
    case DIVIDING: report = after_dividing(s); break;
    }
    report.far_off = s->closing.far_off;
    return report;
}
