/* The vector stepper: one leg a lane, each with its own adaptive step. It follows the generated
 * model, which defines STATES, CONSTANTS, kinds and the model_ functions. */
#ifndef BF_DEVICE_STEPPER_H
#define BF_DEVICE_STEPPER_H

enum { LOGGED, FED, SIGNED, ANGLE }; /* as bf_kind */
enum { LANES = WIDTH * VECTORS };

/* Small systems are unrolled over their states. */
#if SMALL_MODEL
#define EACH_STATE(i) _Pragma("GCC unroll 8") for (int i = 0; i < STATES; i++)
#else
#define EACH_STATE(i) for (int i = 0; i < STATES; i++)
#endif
#define LANE(values, lane) (((double *)(values))[lane])

typedef struct {
    pack u[STATES], next[STATES], error5[STATES], error3[STATES];
} orbit;

/* The fields of bf_leg, across the lanes. */
typedef struct {
    bf_leg *legs[LANES];
    unsigned long long busy; /* one bit a lane */
    pack t, h, t_end, t_enough, steps_left, h_min, h_max, rtol, extremes;
    pack taken;  /* the step being tried: h, cut to reach t_end */
    pack growth; /* the most that h may grow after it */
    pack constants[CONSTANTS], floor[STATES], rise[STATES], fall[STATES];
    pack low[STATES], high[STATES], area[STATES], swirl[STATES];
    pack trial[STATES], x[STAGES][STATES], k[STAGES][STATES];
    orbit orbits[];
} lanes;

static size_t workspace_size(int copies)
{
    return sizeof(lanes) + (size_t)copies * sizeof(orbit);
}

static void load(lanes *w, int lane, bf_leg *leg, const bf_queue *queue)
{
    w->legs[lane] = leg;
    w->busy |= 1ull << lane;
    LANE(w->t, lane) = leg->t;
    LANE(w->h, lane) = leg->h;
    LANE(w->t_end, lane) = leg->t_end;
    LANE(w->t_enough, lane) = leg->t_enough;
    LANE(w->steps_left, lane) = leg->steps_left;
    LANE(w->h_min, lane) = leg->h_min;
    LANE(w->h_max, lane) = leg->h_max;
    LANE(w->rtol, lane) = leg->rtol;
    LANE(w->extremes, lane) = leg->extremes;
    LANE(w->growth, lane) = 6;
    for (int j = 0; j < CONSTANTS; j++) LANE(w->constants[j], lane) = leg->constants[j];
    for (int i = 0; i < STATES; i++) {
        LANE(w->floor[i], lane) = leg->floor[i];
        LANE(w->rise[i], lane) = leg->rise[i];
        LANE(w->fall[i], lane) = leg->fall[i];
        LANE(w->low[i], lane) = LANE(w->high[i], lane) = leg->u[i];
        if (queue->integrals) LANE(w->area[i], lane) = LANE(w->swirl[i], lane) = 0;
        /* A spare shadow repeats the orbit, and so has no effect on the steps. */
        for (int c = 0; c < queue->copies; c++)
            LANE(w->orbits[c].u[i], lane) = leg->u[c < leg->copies ? c * STATES + i : i];
    }
}

static void unload(lanes *w, int lane, bf_queue *queue)
{
    bf_leg *leg = w->legs[lane];
    leg->t = LANE(w->t, lane);
    leg->h = LANE(w->h, lane);
    leg->steps_left = (int)LANE(w->steps_left, lane);
    for (int i = 0; i < STATES; i++) {
        if (LANE(w->low[i], lane) < leg->low[i]) leg->low[i] = LANE(w->low[i], lane);
        if (LANE(w->high[i], lane) > leg->high[i]) leg->high[i] = LANE(w->high[i], lane);
        if (queue->integrals) leg->area[i] += LANE(w->area[i], lane);
        if (queue->integrals) leg->swirl[i] += LANE(w->swirl[i], lane);
        for (int c = 0; c < leg->copies; c++) leg->u[c * STATES + i] = LANE(w->orbits[c].u[i], lane);
    }
    w->busy &= ~(1ull << lane);
    queue->finished[queue->finished_count++] = leg;
    queue->running--;
}

/* The rates at `u`, as one stage. vec_max turns the NaN of a species held at zero into x = 0. */
INLINE void evaluate(int vectors, lanes *restrict w, int stage, const pack *u)
{
    pack t, *x = w->x[stage], *k = w->k[stage];
    EACH_VECTOR (v) t[v] = vec_fma(vec_all(stage_time[stage]), w->taken[v], w->t[v]);
    EACH_STATE (i) {
        if (kinds[i] == LOGGED) {
            EACH_VECTOR (v) x[i][v] = vec_exp_of_finite(vec_max(u[i][v], vec_all(-800)));
        } else {
            EACH_VECTOR (v) x[i][v] = kinds[i] == FED ? vec_max(u[i][v], vec_all(0)) : u[i][v];
        }
    }
    model_vector_rates(vectors, t, (const pack *)x, (const pack *)w->constants, k);
    EACH_STATE (i) {
        if (kinds[i] != FED) continue;
        EACH_VECTOR (v) k[i][v] = vec_select((x[i][v] == 0) & (k[i][v] < 0), vec_all(0), k[i][v]);
    }
}

OUTLINE void evaluate_all(lanes *restrict w, int stage, const pack *u)
{
    evaluate(VECTORS, w, stage, u);
}

OUTLINE void evaluate_first(lanes *restrict w, int stage, const pack *u)
{
    evaluate(1, w, stage, u);
}

/* Sums one state's stages. The weights are constants, so those that are 0 cost nothing. */
INLINE void weigh(int vectors, pack (*stages)[STATES], int i, const double *weights, int count, vec *sum)
{
    EACH_VECTOR (v) sum[v] = weights[0] * stages[0][i][v];
#pragma GCC unroll 12
    for (int s = 1; s < count; s++) {
        if (weights[s] == 0) continue;
        EACH_VECTOR (v) sum[v] = vec_fma(vec_all(weights[s]), stages[s][i][v], sum[v]);
    }
}

INLINE void try_step(int vectors, lanes *restrict w, orbit *restrict o)
{
    void (*const rates)(lanes *, int, const pack *) = vectors == VECTORS ? evaluate_all : evaluate_first;
    rates(w, 0, (const pack *)o->u);
#pragma GCC unroll 12
    for (int s = 1; s < STAGES; s++) {
#pragma GCC unroll 1
        for (int i = 0; i < STATES; i++) {
            pack sum;
            weigh(vectors, w->k, i, stage_weight[s], s, sum);
            EACH_VECTOR (v) w->trial[i][v] = vec_fma(w->taken[v], sum[v], o->u[i][v]);
        }
        rates(w, s, (const pack *)w->trial);
    }
#pragma GCC unroll 1
    for (int i = 0; i < STATES; i++) {
        pack step, error5, order3;
        weigh(vectors, w->k, i, step_weight, STAGES, step);
        weigh(vectors, w->k, i, error5_weight, STAGES, error5);
        weigh(vectors, w->k, i, order3_weight, STAGES, order3);
        EACH_VECTOR (v) {
            const mask moves = o->u[i][v] != -INFINITY;
            o->next[i][v] = vec_select(moves, vec_fma(w->taken[v], step[v], o->u[i][v]), o->u[i][v]);
            o->error5[i][v] = (vec)(moves & (mask)error5[v]);
            o->error3[i][v] = (vec)(moves & (mask)(step[v] - order3[v]));
        }
    }
}

OUTLINE void try_step_all(lanes *restrict w, orbit *restrict o)
{
    try_step(VECTORS, w, o);
}

OUTLINE void try_step_first(lanes *restrict w, orbit *restrict o)
{
    try_step(1, w, o);
}

/* What an error in this state is measured against. An error in a logarithm is already relative. */
INLINE vec scale_of(const lanes *w, int i, int v)
{
    const vec u = w->orbits[0].u[i][v], next = w->orbits[0].next[i][v];
    if (kinds[i] == ANGLE) return vec_all(1);
    /* The last factor spares a very rare species from round-off in its logarithm. */
    if (kinds[i] == LOGGED) return vec_min(vec_max(u * -1e-4, vec_all(1)), vec_all(BF_HUGE));
    const vec size = vec_max(vec_max(vec_abs(u), vec_abs(next)), w->floor[i][v]);
    return vec_min(kinds[i] == FED ? size : vec_max(size, 0.1 * (w->high[i][v] - w->low[i][v])),
                   vec_all(1e300));
}

/* The square of DOP853's error norm, from the summed squares of its two estimates. It is a mean over the
 * states, but over four at most, lest many quiet ones hide an error. */
INLINE vec blend_errors(vec sum5, vec sum3)
{
    const double count = STATES < 4 ? STATES : 4;
    return vec_abs(sum5 * (sum5 * vec_rough_inverse(vec_fma(vec_all(0.01 * count), sum3, count * sum5))));
}

/* The squared error of the step in units of the tolerance; infinite or NaN if a stage was. */
INLINE vec step_error(const lanes *w, int copies, int v)
{
    const orbit *first = &w->orbits[0];
    vec sum5 = vec_all(0), sum3 = sum5;
    EACH_STATE (i) {
        const vec weight = w->taken[v] * vec_rough_inverse(w->rtol[v] * scale_of(w, i, v));
        const vec error5 = weight * first->error5[i][v], error3 = weight * first->error3[i][v];
        sum5 = vec_fma(error5, error5, sum5);
        sum3 = vec_fma(error3, error3, sum3);
    }
    vec worst = blend_errors(sum5, sum3);
    for (const orbit *shadow = first + 1; shadow < first + copies; shadow++) {
        sum5 = sum3 = vec_all(0);
        EACH_STATE (i) {
            const vec gap = vec_max(vec_abs(shadow->next[i][v] - first->next[i][v]), vec_all(0));
            const vec weight =
                w->taken[v] * vec_rough_inverse(BF_SHADOW_ATOL * scale_of(w, i, v) + BF_SHADOW_RTOL * gap);
            const vec error5 = weight * (shadow->error5[i][v] - first->error5[i][v]);
            const vec error3 = weight * (shadow->error3[i][v] - first->error3[i][v]);
            sum5 = vec_fma(error5, error5, sum5);
            sum3 = vec_fma(error3, error3, sum3);
        }
        const vec error = blend_errors(sum5, sum3);
        worst =
            vec_select(error != error, error, vec_max(error, worst)); /* NOLINT(misc-redundant-expression) */
    }
    return worst;
}

static void curve(const bf_step *step, int i, double *terms)
{
    double k[WEIGHTED_STAGES];
    for (int s = 0; s < WEIGHTED_STAGES; s++)
        k[s] = step->h * step->detail[(weighted_stage[s] * STATES + i) * LANES];
    terms[0] = step->from[i * LANES];
    terms[1] = k[0];
    for (int power = 2; power < BF_CURVE_TERMS; power++) {
        const double *c = curve_weight[power - 2];
        terms[power] = ((c[0] * k[0] + c[1] * k[1]) + (c[2] * k[2] + c[3] * k[3])) +
                       ((c[4] * k[4] + c[5] * k[5]) + (c[6] * k[6] + c[7] * k[7]));
    }
}

OUTLINE void observe(lanes *w, int lane)
{
    bf_leg *leg = w->legs[lane];
    const bf_step step = {LANE(w->t, lane),
                          LANE(w->taken, lane),
                          &LANE(w->orbits[0].u, lane),
                          &LANE(w->orbits[0].next, lane),
                          &LANE(w->k[0], lane),
                          &LANE(w->k[STAGES - 1], lane),
                          LANES,
                          &LANE(w->k, lane),
                          curve};
    leg->observe(leg, &step);
    for (int i = 0; i < STATES; i++) {
        LANE(w->rise[i], lane) = leg->rise[i];
        LANE(w->fall[i], lane) = leg->fall[i];
    }
    if (leg->end) LANE(w->steps_left, lane) = 0;
}

/* The lanes whose step the observer must see. The first slope, carried on, finds dips within a step. */
INLINE unsigned find_events(const lanes *w, int v)
{
    unsigned events = 0;
    vec turn = vec_all(0);
    EACH_STATE (i) {
        const vec u = w->orbits[0].u[i][v], next = w->orbits[0].next[i][v], slope = w->k[0][i][v];
        const vec lowest = vec_min(vec_fma(w->taken[v], slope, u), next);
        events |= mask_lanes(u < w->rise[i][v]) & mask_lanes(next >= w->rise[i][v]);
        events |= mask_lanes(u >= w->fall[i][v]) & mask_lanes(lowest < w->fall[i][v]);
        turn = vec_min(slope * w->k[STAGES - 1][i][v], turn);
    }
    return events | mask_lanes(turn * w->extremes[v] < 0);
}

OUTLINE void add_integrals(lanes *w, int v, mask accepted)
{
    for (int i = 0; i < STATES; i++) {
        const int neighbour = (i + 1) % STATES;
        vec area = vec_all(0), swirl = area;
        for (int j = 0; j < WEIGHTED_STAGES; j++) {
            const int s = weighted_stage[j];
            const vec part = step_weight[s] * (kinds[i] == ANGLE ? vec_sin(w->x[s][i][v]) : w->x[s][i][v]);
            area += part;
            swirl = vec_fma(part, w->k[s][neighbour][v], swirl);
        }
        w->area[i][v] += (vec)(accepted & (mask)(w->taken[v] * area));
        w->swirl[i][v] += (vec)(accepted & (mask)(w->taken[v] * swirl));
    }
}

/* Moves the accepted lanes on, and returns those that have run away. */
INLINE unsigned commit(lanes *w, int copies, int v, mask accepted)
{
    for (orbit *o = w->orbits; o < w->orbits + copies; o++)
        EACH_STATE (i) {
            const vec next = o->next[i][v];
            const vec held =
                kinds[i] == FED ? vec_select((next < 0) & (next != -INFINITY), vec_all(0), next) : next;
            o->u[i][v] = vec_select(accepted, held, o->u[i][v]);
        }
    vec size = vec_all(0);
    EACH_STATE (i) {
        const vec u = w->orbits[0].u[i][v];
        w->low[i][v] = vec_min(w->low[i][v], u);
        w->high[i][v] = vec_max(w->high[i][v], u);
        if (kinds[i] != ANGLE)
            size = vec_max(size, kinds[i] == LOGGED
                                     ? u
                                     : (kinds[i] == FED ? u : vec_abs(u)) * (BF_HUGE_LEVEL / BF_HUGE));
    }
    return mask_lanes(size > BF_HUGE_LEVEL);
}

/* Accepts or rejects one vector's steps, chooses the next, and frees the lanes whose legs have ended. */
INLINE void control(lanes *w, bf_queue *queue, int v, vec error)
{
    const unsigned busy = (unsigned)(w->busy >> v * WIDTH) & ((1u << WIDTH) - 1);
    const mask accepted = error <= 1;
    const vec t = w->t[v], taken = w->taken[v],
              shortest = vec_fma(vec_abs(t), vec_all(BF_TIME_GRAIN), w->h_min[v]);
    for (unsigned seen = find_events(w, v) & mask_lanes(accepted) & busy; seen; seen &= seen - 1)
        observe(w, v * WIDTH + __builtin_ctz(seen));
    if (queue->integrals) add_integrals(w, v, accepted);
    const unsigned escaped = commit(w, queue->copies, v, accepted);

    const mask arrives = accepted & (taken >= w->t_end[v] - t);
    const vec factor = vec_min(vec_max(0.76 * vec_rough_root(error), vec_all(0.2)), w->growth[v]);
    w->h[v] = vec_select(arrives, w->h[v], vec_min(vec_max(taken * factor, shortest), w->h_max[v]));
    w->t[v] = vec_select(arrives, w->t_end[v], vec_select(accepted, t + taken, t));
    w->growth[v] = vec_select(accepted, vec_all(6), vec_all(1));
    w->steps_left[v] -= 1;

    const unsigned stalled = mask_lanes(taken <= shortest) & ~mask_lanes(accepted);
    const unsigned spent = mask_lanes(w->t[v] >= w->t_enough[v]) | mask_lanes(w->steps_left[v] <= 0);
    for (unsigned ended = (spent | stalled | escaped) & busy; ended; ended &= ended - 1) {
        const int bit = __builtin_ctz(ended), lane = v * WIDTH + bit;
        bf_leg *leg = w->legs[lane];
        if (!leg->end)
            leg->end = escaped >> bit & 1   ? BF_LEG_ESCAPED
                       : stalled >> bit & 1 ? BF_LEG_STALLED
                                            : BF_LEG_DONE;
        unload(w, lane, queue);
    }
}

static void refill(lanes *w, bf_queue *queue)
{
    for (; queue->running < LANES && queue->waiting_count > 0; queue->running++)
        load(w, __builtin_ctzll(~w->busy), queue->waiting[--queue->waiting_count], queue);
}

static void advance(void *workspace, bf_queue *queue, int sweeps)
{
    lanes *w = workspace;
    refill(w, queue);
    for (const int running = queue->running; sweeps > 0 && running > 0 && queue->running == running;
         sweeps--) {
        /* Legs take the lowest free lane, so the last few of a run gather in the first vector. */
        const int vectors = w->busy >> WIDTH ? VECTORS : 1;
        pack error;
        for (int v = 0; v < vectors; v++) w->taken[v] = vec_min(w->h[v], w->t_end[v] - w->t[v]);
        /* The orbit itself comes last, so that its stages remain. */
        for (int c = queue->copies - 1; c >= 0; c--)
            (vectors == VECTORS ? try_step_all : try_step_first)(w, &w->orbits[c]);
#pragma GCC unroll 1
        for (int v = 0; v < vectors; v++) error[v] = step_error(w, queue->copies, v);
#pragma GCC unroll 1
        for (int v = 0; v < vectors; v++) control(w, queue, v, error[v]);
        refill(w, queue);
        queue->sweeps++;
    }
}

const bf_compiled_model basinfate_model = {model_rates, model_slopes,  model_forcing_period, CONSTANTS,
                                           LANES,       model_prepare, workspace_size,       advance};

#endif
