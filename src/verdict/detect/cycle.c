/* Evidence for a cycle: Newton's method on the return map (single shooting), with the dying species
 * at zero. The probe goes once round with a shadow for each direction across the flow. */
#include "verdict/detect/shot.h"

#include "linear/matrix.h"
#include "linear/spectrum.h"

/* Distances are in units of the cycle's own amplitude. */
static const double reach = 0.03;     /* the farthest that the orbit may be from the cycle */
static const double converged = 1e-5; /* Newton's last correction */
static const double neutral_band = 1e-4;

/* The return map linearised on the section, which holds the pivot state fixed; in units of shot.unit. */
typedef struct {
    int count;
    int *index;
    double *matrix, *residual, *flow;
    double *pivot_row, pivot_residual; /* in units of time */
} return_map;

static void after_shot(bf_member *m);

static void launch_probe(bf_member *m, double duration, bool measuring, bf_continuation *resume)
{
    const int n = m->n;
    const bf_shot *shot = &m->shot;
    bf_leg *probe = &m->probe;
    bf_copy(probe->u, shot->point, n);
    probe->copies = 1;
    for (int i = 0; measuring && i < n; i++) {
        if (!bf_shot_has_shadow(m, i)) continue;
        double *shadow = probe->u + probe->copies++ * n;
        bf_copy(shadow, shot->point, n);
        shadow[i] += bf_shot_is_seeded(m, i) ? BF_SHOT_SEED : BF_SHADOW_OFFSET * shot->unit[i];
    }
    probe->t = 0;
    probe->t_end = probe->t_enough = duration;
    probe->h = bf_min(m->orbit.h, duration / (20 * shot->loops));
    probe->h_min = m->orbit.h_min;
    probe->h_max = m->h_max;
    /* Across a jump, shadows part from the orbit only as exactly as the crossing is found. */
    const bool finest = shot->tight || m->field->model->has_jumps;
    probe->rtol =
        finest ? 1e-12 : bf_max((shot->rough ? 3e-6 : bf_min(m->orbit.rtol, 1e-7)) * shot->amplitude, 1e-12);
    probe->integrals = measuring;
    memset(probe->turns, measuring, (size_t)n);
    bf_copy(probe->floor, m->orbit.floor, n);
    bf_leg_clear_sums(probe, n);
    const double steps_a_mark = m->steps / (double)m->section.total;
    bf_member_request(m, probe, (int)bf_min(2000 + 100 * shot->loops * steps_a_mark, 1e8), resume);
}

static void shoot(bf_member *m)
{
    launch_probe(m, m->shot.period, true, after_shot);
}

/* In a stiff system the rates of the fast states are mostly noise. A short implicit step M damps it, and
 * 2M - M^2 does so without turning the slow flow. */
static void filter_flow(const bf_member *m, double t, const double *u, double *flow)
{
    const int n = m->n;
    double jacobian[n * n], matrix[n * n], passed[2][n];
    bf_field_motion_jacobian(m->field, t, u, m->inputs, jacobian);
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < n * n; k++) matrix[k] = (k % (n + 1) == 0) - 1e-4 * m->shot.period * jacobian[k];
        bf_copy(passed[pass], pass ? passed[0] : flow, n);
        bf_linear_factor(m->linear, n, matrix);
        bf_linear_solve(m->linear, passed[pass]);
    }
    for (int i = 0; i < n; i++) flow[i] = 2 * passed[0][i] - passed[1][i];
}

/* The flow at u, in the shot's units. */
static void find_flow(const bf_member *m, double t, const double *u, double *flow)
{
    bf_field_motion(m->field, t, u, m->inputs, flow);
    if (m->method.stiff) filter_flow(m, t, u, flow);
    for (int i = 0; i < m->n; i++) flow[i] /= m->shot.unit[i];
}

/* The state that moves fastest at the start, so that the section is well across the flow. Returns its
 * speed, in amplitudes a loop. */
static double choose_pivot(bf_member *m)
{
    bf_shot *shot = &m->shot;
    double flow[m->n], fastest = 0;
    for (int i = 0; i < m->n; i++) {
        if (m->field->kinds[i] == BF_ANGLE)
            shot->mark[i] = bf_wrap(shot->mark[i]), shot->point[i] = bf_wrap(shot->point[i]);
        shot->unit[i] = bf_member_unit(m, i, shot->mark[i]);
    }
    find_flow(m, 0, shot->point, flow);
    shot->pivot = -1;
    for (int i = 0; !m->forcing && i < m->n; i++)
        if (m->roles[i] == BF_KEPT && fabs(flow[i]) / shot->scale[i] > fastest)
            fastest = fabs(flow[i]) / shot->scale[i], shot->pivot = i;
    return fastest * shot->period / shot->loops;
}

static void after_moving_on(bf_member *m)
{
    for (int i = 0; i < m->n; i++)
        if (m->roles[i] == BF_KEPT) m->shot.mark[i] = m->shot.point[i] = m->probe.u[i];
    if (m->probe.t >= m->probe.t_end && choose_pivot(m) > 0)
        shoot(m);
    else
        bf_judge_review_rest(m);
}

bool bf_try_cycle(bf_member *m)
{
    if (!bf_find_recurrence(m)) return false;
    bf_shot *shot = &m->shot;
    double motion[m->n];
    for (int i = 0; i < m->field->species; i++)
        if (m->roles[i] != BF_KEPT)
            shot->point[i] = m->field->kinds[i] == BF_LOGGED ? BF_INVADER_LEVEL
                             : m->orbit.u[i] < 0             ? -INFINITY
                                                             : 0;
    bf_field_motion(m->field, 0, shot->point, m->inputs, motion);
    for (int i = 0; i < m->field->species; i++)
        if (m->roles[i] != BF_KEPT && !(fabs(motion[i]) < BF_HUGE)) shot->point[i] = -INFINITY;
    const double speed = choose_pivot(m);
    if (!m->forcing && !(speed > 0)) return false;
    shot->iterations = 0;
    shot->tight = false;
    shot->least = shot->loops == 1;
    if (speed < 200) {
        shoot(m);
        return true;
    }
    /* In the jump of a relaxation cycle the least error in time is a large one in the state. */
    for (int i = 0; i < m->n; i++)
        if (m->roles[i] == BF_KEPT) shot->point[i] = shot->mark[i];
    launch_probe(m, 0.27 * shot->period / shot->loops, false, after_moving_on);
    return true;
}

/* a - b in the shot's unit. */
static double gap(const bf_member *m, int i, double a, double b)
{
    return m->field->kinds[i] == BF_ANGLE ? bf_wrap(a - b) : (a - b) / m->shot.unit[i];
}

static void linearise(const bf_member *m, return_map *map)
{
    const int n = m->n, pivot = m->shot.pivot;
    const double *end = m->probe.u, *shadow = end;
    find_flow(m, m->probe.t, end, map->flow);
    for (int i = 0; i < n; i++)
        if (m->roles[i] == BF_KEPT && i != pivot) map->index[map->count++] = i;

    /* Whatever ends ahead of the section is slid back along the flow. */
    map->pivot_residual = pivot < 0 ? 0 : gap(m, pivot, end[pivot], m->shot.point[pivot]) / map->flow[pivot];
    for (int a = 0; a < map->count; a++) {
        const int i = map->index[a];
        map->residual[a] = gap(m, i, end[i], m->shot.point[i]) - map->flow[i] * map->pivot_residual;
    }
    for (int j = 0, b = 0; j < n; j++) {
        if (bf_shot_has_shadow(m, j)) shadow += n;
        if (b == map->count || j != map->index[b]) continue;
        map->pivot_row[b] =
            pivot < 0 ? 0 : gap(m, pivot, shadow[pivot], end[pivot]) / (BF_SHADOW_OFFSET * map->flow[pivot]);
        for (int a = 0; a < map->count; a++) {
            const int i = map->index[a];
            map->matrix[a * map->count + b] =
                gap(m, i, shadow[i], end[i]) / BF_SHADOW_OFFSET - map->flow[i] * map->pivot_row[b];
        }
        b++;
    }
}

static double size_of(const bf_member *m, const return_map *map, const double *vector)
{
    double size = 0;
    for (int a = 0; a < map->count; a++) size = bf_max(size, fabs(vector[a]) / m->shot.scale[map->index[a]]);
    return size;
}

/* The small shift keeps the step finite along a conserved quantity. */
static bool find_correction(const bf_member *m, const return_map *map, double *correction)
{
    const int count = map->count;
    double matrix[count * count + 1];
    for (int k = 0; k < count * count; k++) matrix[k] = (k % (count + 1) == 0) * (1 + 1e-5) - map->matrix[k];
    bf_copy(correction, map->residual, count);
    bf_linear_factor(m->linear, count, matrix);
    return bf_linear_solve(m->linear, correction);
}

/* Returns the change of the period, as a share of one loop. */
static double correct(bf_member *m, const return_map *map, const double *correction)
{
    bf_shot *shot = &m->shot;
    const double delay = -(map->pivot_residual + bf_dot(map->pivot_row, correction, map->count));
    shot->period += delay;
    shot->distance = 0;
    for (int a = 0; a < map->count; a++)
        shot->point[map->index[a]] += correction[a] * shot->unit[map->index[a]];
    for (int i = 0; i < m->n; i++) {
        if (m->roles[i] != BF_KEPT) continue;
        shot->distance =
            bf_max(shot->distance, fabs(gap(m, i, shot->point[i], shot->mark[i])) / shot->scale[i]);
    }
    return fabs(delay) * shot->loops / fabs(shot->period);
}

static void accept(bf_member *m)
{
    if (!bf_judge_accept(m, bf_shot_fate(m), m->shot.distance)) bf_judge_review_rest(m);
}

static void after_part_of_period(bf_member *m);

/* An orbit that spirals in on a cycle can look like a multiple of it, so each divisor is tried. */
static void try_next_divisor(bf_member *m)
{
    bf_shot *shot = &m->shot;
    do shot->divisor++;
    while (shot->divisor < shot->loops && shot->loops % shot->divisor);
    if (shot->divisor < shot->loops)
        launch_probe(m, shot->period * shot->divisor / shot->loops, false, after_part_of_period);
    else
        accept(m);
}

static void after_part_of_period(bf_member *m)
{
    bf_shot *shot = &m->shot;
    for (int i = 0; i < m->n; i++) {
        if (m->roles[i] != BF_KEPT || fabs(gap(m, i, m->probe.u[i], shot->point[i])) < 3e-4 * shot->scale[i])
            continue;
        try_next_divisor(m);
        return;
    }
    for (int i = 0; i < m->n; i++) shot->drift[i] *= (double)shot->divisor / shot->loops;
    shot->period = m->probe.t_end;
    shot->loops = shot->divisor;
    shot->least = true;
    shot->iterations = 2;
    shoot(m);
}

typedef enum { REJECT, AGAIN, FOUND } progress;

static progress iterate(bf_member *m, const return_map *map, double *real, double *imag)
{
    bf_shot *shot = &m->shot;
    double correction[m->n];
    if (!bf_linear_spectrum(m->linear, map->count, map->matrix, real, imag) ||
        !find_correction(m, map, correction))
        return REJECT;
    bf_sort_by_modulus(map->count, real, imag);
    const double largest = map->count ? hypot(real[0], imag[0]) : 0,
                 residual = size_of(m, map, map->residual);
    const bool neutral = largest > 1 - neutral_band;
    if (largest > 1.2 || residual > reach) shot->trust /= 4;

    /* Implicit steps blur a multiplier by more than the neutral band. */
    if (m->method.stiff && !shot->tight && fabs(largest - 1) < 30 * neutral_band && residual < 1e-5) {
        shot->tight = true;
        return AGAIN;
    }

    /* A neutral cycle must close by itself to near round-off; a slow drift or spiral does not. */
    const double steps = m->leg_steps - m->probe.steps_left;
    const bool closed = shot->tight && residual < 1e-9 + 3e-11 / shot->amplitude + steps * m->probe.rtol;
    /* Only such a close shot tells a faint forced cycle from rest, too. */
    const bool exacting = neutral || (m->forcing && bf_shot_swing(m) < 1e-3);
    const bool tighten = exacting && !shot->tight && residual < 1e-5, rough = shot->rough;
    shot->rough = false;
    if (closed || tighten) bf_fill(correction, 0, map->count);
    shot->tight |= tighten;

    const double move = size_of(m, map, correction), delay = correct(m, map, correction);
    if (shot->iterations == 0) shot->first_move = shot->distance;
    if (!(shot->distance < reach && delay < 0.1) ||
        largest > (move < 1e-3 ? 1 + 100 * move + neutral_band : 1.2))
        return REJECT;
    if (shot->iterations == 1 && move > 0.2 * shot->first_move + 1e-4) return REJECT;
    if (rough || !(exacting ? closed : move < converged) || delay > converged)
        return ++shot->iterations < 8 ? AGAIN : REJECT;

    /* As about a focus: the weaker the attraction, the nearer an unstable neighbour may lie. */
    const double leeway = neutral ? 1e-6 : 0.01 * (1 - largest);
    if (largest > 1 + neutral_band || shot->distance * shot->distance > leeway ||
        !bf_shot_describe(m, map->count, real, imag))
        return REJECT;
    m->outcome.neutral = neutral;
    return FOUND;
}

static void after_shot(bf_member *m)
{
    const int n = m->n;
    double matrix[n * n], residual[n], flow[n], pivot_row[n], real[n], imag[n];
    int index[n];
    return_map map = {0, index, matrix, residual, flow, pivot_row, 0};
    progress state = REJECT;
    if (m->probe.t >= m->probe.t_end) {
        linearise(m, &map);
        state = iterate(m, &map, real, imag);
    }
    m->shot.divisor = 0;
    if (state == REJECT)
        bf_judge_review_rest(m);
    else if (state == AGAIN)
        shoot(m);
    else if (m->shot.least)
        accept(m);
    else
        try_next_divisor(m);
}
