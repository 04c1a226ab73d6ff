/* Evidence for chaos and for quasiperiodic motion: two long epochs in a row must agree on the Lyapunov
 * exponents, on each state's statistics, and on who is dying out. Each round is one batch of an epoch,
 * and the batches give the standard errors. */
#include "verdict/member.h"

#include "linear/spectrum.h"

enum { MARKS_BEFORE_WATCHING = 120, LEAST_MARKS = 300, QUIET_MARKS = 1500, LEAST_ROUNDS = 8, FEW_MARKS = 8 };

static void clear_epoch(bf_epoch *e, int n)
{
    e->duration = e->square_stretch = e->jitter = 0;
    e->marks = e->rounds = 0;
    for (int i = 0; i < n; i++) {
        e->stretch[i] = e->gain[i] = e->area[i] = e->square_area[i] = e->circulation[i] = 0;
        e->low[i] = INFINITY;
        e->high[i] = -INFINITY;
    }
}

/* How far the latest marks are from repeating after a few loops, against the orbit's amplitude. */
static double find_jitter(const bf_member *m)
{
    enum { LAGS = 8 };
    const int marks = bf_section_marks(m);
    double amplitude = m->forcing ? 1 : 0, least = marks > LAGS ? INFINITY : 0;
    for (int i = 0; i < m->n; i++)
        if (!m->watch.excluded[i])
            amplitude =
                bf_max(amplitude, bf_min(bf_member_spread(m, i, m->orbit.low[i], m->orbit.high[i]), 1));
    for (int lag = 1; lag <= LAGS && least > 0; lag++) {
        double widest = 0;
        for (int i = 0; i < m->n && widest < least; i++) {
            double low = INFINITY, high = -INFINITY;
            for (int age = 0; !m->watch.excluded[i] && age + lag < marks; age++) {
                const double change = bf_member_change(m, i, bf_section_get(m, age)[1 + i],
                                                       bf_section_get(m, age + lag)[1 + i]);
                low = bf_min(low, change);
                high = bf_max(high, change);
            }
            /* A drift goes one way, and motion on an attractor both, unless it goes round a circle. */
            const bool turns = m->field->kinds[i] == BF_ANGLE && bf_max(low, -high) > 0.01;
            widest = bf_max(widest, turns ? bf_max(-low, high) : bf_min(-low, high));
        }
        least = bf_min(least, widest);
    }
    return least / amplitude;
}

static void restart(bf_member *m)
{
    m->watch.epochs = 0;
    clear_epoch(&m->watch.later, m->n);
    bf_tangent_start(m);
}

/* A slow spiral repeats itself almost exactly, and is not worth the shadows. */
static void consider_watching(bf_member *m)
{
    if (m->section.total < MARKS_BEFORE_WATCHING || m->section.total == m->round.marks) return;
    for (int i = 0; i < m->n; i++)
        m->watch.excluded[i] =
            i < m->field->species &&
            !(bf_member_level(m, i, bf_max(m->orbit.high[i], m->round.high[i])) > m->peak[i] - 25);
    if (bf_section_marks(m) > FEW_MARKS && !(find_jitter(m) > 2e-3)) return;
    if (bf_section_marks(m) <= FEW_MARKS && m->leap.loops) return;
    m->watch.patience = 1;
    restart(m);
}

static void add_round(bf_member *m)
{
    bf_watch *watch = &m->watch;
    bf_epoch *e = &watch->later;
    const bf_leg *orbit = &m->orbit;
    const double duration = orbit->t - m->round.t;
    if (!(duration > 0)) return;
    e->duration += duration;
    e->marks += m->section.total - m->round.marks;
    e->rounds++;
    e->square_stretch += watch->stretch[0] * watch->stretch[0] / duration;
    e->jitter = bf_max(find_jitter(m), e->jitter);
    for (int i = 0; i < m->n; i++) {
        e->stretch[i] += watch->stretch[i];
        e->gain[i] += watch->gain[i] + bf_member_change(m, i, orbit->u[i], m->round.u[i]);
        e->area[i] += orbit->area[i];
        e->square_area[i] += orbit->area[i] * orbit->area[i] / duration;
        e->circulation[i] += orbit->circulation[i];
        e->low[i] = bf_min(e->low[i], orbit->low[i]);
        e->high[i] = bf_max(e->high[i], orbit->high[i]);
    }
}

/* Of the rate sum/duration, from the batches' sum of (part^2 / its duration). */
static double standard_error(const bf_epoch *e, double sum, double squares)
{
    return sqrt(bf_max(squares - sum * sum / e->duration, 0) / (bf_max(e->rounds - 1, 1) * e->duration));
}

static double error_of_mean(const bf_watch *watch, int i)
{
    const bf_epoch *a = &watch->earlier, *b = &watch->later;
    return hypot(standard_error(a, a->area[i], a->square_area[i]),
                 standard_error(b, b->area[i], b->square_area[i]));
}

static bool is_stationary(const bf_member *m, int i)
{
    const bf_epoch *a = &m->watch.earlier, *b = &m->watch.later;
    if (m->field->kinds[i] == BF_ANGLE) return true;
    const double spread = bf_min(bf_member_spread(m, i, b->low[i], b->high[i]), 4);
    const double first = a->area[i] / a->duration, second = b->area[i] / b->duration;
    return fabs(bf_member_change(m, i, a->high[i], b->high[i])) < 0.25 * spread + 1e-5 &&
           fabs(first - second) <= 5 * error_of_mean(&m->watch, i) + 1e-6 * fabs(second);
}

static bool has_underflowed(const bf_member *m, int i)
{
    return m->field->kinds[i] == BF_INFLOW && m->orbit.high[i] < 1e20 * BF_TINY;
}

static bool is_dying(const bf_member *m, int i)
{
    const bf_epoch *a = &m->watch.earlier, *b = &m->watch.later;
    if (has_underflowed(m, i)) return true;
    const double first = a->gain[i] / a->duration, second = b->gain[i] / b->duration;
    return a->gain[i] < -5 && b->gain[i] < -5 && first < 0.5 * second && second < 0.5 * first &&
           bf_member_level(m, i, m->orbit.high[i]) < m->peak[i] - 25;
}

/* Sets the roles. False if some state is neither settled nor dying, or the tangents span the wrong states. */
static bool sort_states(bf_member *m)
{
    bool clear = true, changed = false;
    for (int i = 0; i < m->n; i++) {
        const bool species = i < m->field->species;
        m->roles[i] = species && bf_member_is_absent(m, i, 0) ? BF_ABSENT
                      : species && is_dying(m, i)             ? BF_LOST
                                                              : BF_KEPT;
        clear = clear && (m->roles[i] != BF_KEPT || is_stationary(m, i));
        changed = changed || m->watch.excluded[i] != (m->roles[i] != BF_KEPT);
        m->watch.excluded[i] = m->roles[i] != BF_KEPT;
    }
    if (changed) restart(m);
    return clear && !changed;
}

static bool is_chaotic(const bf_member *m, double latest_rate, double least_stretch)
{
    const bf_epoch *a = &m->watch.earlier, *b = &m->watch.later;
    const double first = a->stretch[0] / a->duration, second = b->stretch[0] / b->duration;
    const double error = hypot(standard_error(a, a->stretch[0], a->square_stretch),
                               standard_error(b, b->stretch[0], b->square_stretch));
    /* A transient that has just ended shows in the last round. */
    return bf_min(a->stretch[0], b->stretch[0]) > least_stretch && first + second > 5 * error &&
           fabs(first - second) < 0.25 * (first + second) && latest_rate > 0.25 * second;
}

/* On a torus the tangents grow at most linearly, and the marks keep tracing the same curve. */
static bool is_quasiperiodic(const bf_member *m)
{
    const bf_epoch *a = &m->watch.earlier, *b = &m->watch.later;
    const int zeros = m->forcing ? 1 : 2;
    if (m->watch.vectors < zeros || m->watch.epochs < 3 || b->marks < QUIET_MARKS) return false;
    double total = 0;
    for (int k = 0; k < zeros; k++) total += a->stretch[k] + b->stretch[k];
    return fabs(a->stretch[0] + b->stretch[0]) < 4 && fabs(total) < 4 && b->jitter > 2e-3 &&
           fabs(a->jitter - b->jitter) < 0.02 * b->jitter;
}

static void describe(bf_member *m)
{
    const int n = m->n;
    const bf_epoch *a = &m->watch.earlier, *b = &m->watch.later;
    const double duration = a->duration + b->duration;
    bf_outcome *o = &m->outcome;
    bf_outcome_clear(o, n);
    bf_field_state(m->field, m->orbit.u, o->point);
    int exponents = 0;
    for (; exponents < m->watch.vectors; exponents++)
        o->lyapunov_spectrum[exponents] = (a->stretch[exponents] + b->stretch[exponents]) / duration;
    o->lyapunov = o->lyapunov_spectrum[0];
    for (int i = 0; i < n; i++) {
        if (m->roles[i] == BF_KEPT) {
            const bool angle = m->field->kinds[i] == BF_ANGLE;
            bf_member_describe(
                m, i, angle ? b->low[i] : bf_min(a->low[i], b->low[i]),
                angle ? b->high[i] : bf_max(a->high[i], b->high[i]), (a->area[i] + b->area[i]) / duration,
                m->roles[(i + 1) % n] == BF_KEPT ? (a->circulation[i] + b->circulation[i]) / duration : 0);
            o->mean_error[i] = error_of_mean(&m->watch, i) / 2;
        } else {
            bf_member_describe_zero(
                m, i, has_underflowed(m, i) ? m->fading_rate[i] : (a->gain[i] + b->gain[i]) / duration);
            o->lyapunov_spectrum[exponents++] = o->growth[i];
        }
    }
    double unused[n];
    bf_fill(unused, 0, n);
    bf_sort_by_real_part(exponents, o->lyapunov_spectrum, unused);
}

static bool epoch_is_over(const bf_member *m)
{
    const bf_epoch *e = &m->watch.later;
    const double patience = m->watch.patience, marks = (double)e->marks;
    /* With a t_max, two epochs must fit before it. */
    if (m->watch.epochs == 0 && e->duration > m->t_max - m->orbit.t) return true;
    return e->rounds >= LEAST_ROUNDS && marks >= LEAST_MARKS * patience &&
           (e->stretch[0] >= patience * m->task.rules->watch / 2 ||
            (marks >= QUIET_MARKS * patience && e->stretch[0] < 10) ||
            marks >= 10 * QUIET_MARKS * patience * bf_member_allowance(m));
}

bool bf_try_irregular(bf_member *m, bool last_chance)
{
    bf_watch *watch = &m->watch;
    if (!watch->vectors) {
        consider_watching(m);
        return false;
    }
    add_round(m);
    const double latest_rate = watch->stretch[0] / (m->orbit.t - m->round.t);
    for (int i = 0; i < m->n; i++) watch->stretch[i] = watch->gain[i] = 0;
    if (!epoch_is_over(m) && !(last_chance && watch->later.rounds >= 4)) return false;

    if (++watch->epochs >= 2) {
        const bool settled = sort_states(m),
                   chaotic = settled && is_chaotic(m, last_chance ? INFINITY : latest_rate, 15);
        if (chaotic || (settled && is_quasiperiodic(m))) {
            describe(m);
            if (bf_judge_accept(m, chaotic ? BF_CHAOS : BF_QUASIPERIODIC, 0)) return true;
        }
        if (watch->epochs == 0) return false;
        watch->patience *= 1.3;
    }
    const bf_epoch spare = watch->earlier;
    watch->earlier = watch->later;
    watch->later = spare;
    clear_epoch(&watch->later, m->n);
    return false;
}
