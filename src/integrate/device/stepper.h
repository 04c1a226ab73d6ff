/* The vector stepper: one leg a lane, each with its own adaptive step. */
#ifndef BF_DEVICE_STEPPER_H
#define BF_DEVICE_STEPPER_H

/* Tries one step of one copy in every lane, and leaves its end and its error in the copy. */
typedef void attempt(lanes *w, orbit *o, bool keep_x);

typedef struct {
    attempt *try_all, *try_first; /* for all vectors; for when only the first is busy */
    int order;
    const reading *stages; /* how integrals are read from a step */
    void (*curve)(const bf_step *step, int i, double *terms);
} stepping;

static const stepping steppings[BF_SCHEMES] = {
    [BF_DOP853] = {try_explicit, try_explicit_first, 8, &explicit_reading, explicit_curve},
    [BF_RODAS5P] = {try_implicit, try_implicit, 5, &implicit_reading, implicit_curve},
};

INLINE vec scale_of(const lanes *w, int i, int v)
{
    const vec u = w->orbits[0].u[i][v];
    if (kinds[i] == ANGLE) return vec_all(1);
    if (kinds[i] == LOGGED) return scale_of_level(u);
    return scale_of_value(u, w->orbits[0].next[i][v], w->floor[i][v],
                          kinds[i] == INFLOW ? vec_all(0) : w->high[i][v] - w->low[i][v]);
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
    vec worst = blend_errors(sum5, sum3, STATES);
    for (const orbit *shadow = first + 1; shadow < first + copies; shadow++) {
        sum5 = sum3 = vec_all(0);
        EACH_STATE (i) {
            const vec weight =
                w->taken[v] *
                vec_rough_inverse(w->shadow_slack[v] *
                                  shadow_tolerance(scale_of(w, i, v), shadow->next[i][v], first->next[i][v]));
            const vec error5 = weight * (shadow->error5[i][v] - first->error5[i][v]);
            const vec error3 = weight * (shadow->error3[i][v] - first->error3[i][v]);
            sum5 = vec_fma(error5, error5, sum5);
            sum3 = vec_fma(error3, error3, sum3);
        }
        const vec error = blend_errors(sum5, sum3, STATES);
        worst = vec_select(vec_equal(error, error), vec_max(error, worst), error);
    }
    return worst;
}

INLINE vec add_integrals_error(const lanes *w, int v, vec error)
{
    vec widest = vec_all(0);
    EACH_STATE (i)
        if (kinds[i] == LOGGED)
            widest = widen_level_step(widest, w->orbits[0].u[i][v], w->orbits[0].next[i][v], w->high[i][v]);
    return with_level_step(error, widest);
}

/* Moves the accepted lanes on, and returns those that have run away. */
INLINE mask commit(lanes *w, int copies, int v, mask accepted)
{
    for (orbit *o = w->orbits; o < w->orbits + copies; o++)
        EACH_STATE (i) {
            const vec next = kinds[i] == INFLOW ? not_below_zero(o->next[i][v]) : o->next[i][v];
            o->u[i][v] = vec_select(accepted, next, o->u[i][v]);
        }
    vec size = vec_all(0);
    EACH_STATE (i) {
        const vec u = w->orbits[0].u[i][v];
        w->low[i][v] = vec_min(w->low[i][v], u);
        w->high[i][v] = vec_max(w->high[i][v], u);
        if (kinds[i] != ANGLE)
            size = vec_max(size, kinds[i] == LOGGED
                                     ? u
                                     : (kinds[i] == INFLOW ? u : vec_abs(u)) * (BF_HUGE_LEVEL / BF_HUGE));
    }
    return vec_less(vec_all(BF_HUGE_LEVEL), size);
}

typedef struct {
    lane_set spent, stalled, escaped;
} endings;

/* Accepts or rejects one vector's steps, and chooses the next. */
INLINE void control(lanes *w, int copies, int v, vec error, int order, endings *ends)
{
    const mask accepted = vec_at_most(error, vec_all(1));
    const vec t = w->t[v], taken = w->taken[v],
              shortest = vec_fma(vec_abs(t), vec_all(BF_TIME_GRAIN), w->h_min[v]);
    const mask arrives = accepted & vec_at_most(w->t_end[v] - t, taken);
    const vec next = next_step(taken, error, order, w->growth[v]);
    w->h[v] = vec_select(arrives, w->h[v], vec_min(vec_max(next, shortest), w->h_max[v]));
    w->t[v] = vec_select(arrives, w->t_end[v], vec_select(accepted, t + taken, t));
    w->growth[v] = vec_select(accepted, vec_all(MOST_GROWTH), vec_all(1));
    w->steps_left[v] -= 1;
    ends->escaped |= lanes_of(commit(w, copies, v, accepted), v);
    ends->stalled |= lanes_of(vec_at_most(taken, shortest) & ~accepted, v);
    ends->spent |=
        lanes_of(vec_at_most(w->t_enough[v], w->t[v]) | vec_at_most(w->steps_left[v], vec_all(0)), v);
}

static void release(lanes *w, bf_queue *queue, endings ends)
{
    for (lane_set ended = (ends.spent | ends.stalled | ends.escaped) & w->busy; ended; ended &= ended - 1) {
        const int lane = __builtin_ctzll(ended);
        bf_leg *leg = w->legs[lane];
        leg->end = ends.escaped >> lane & 1   ? BF_LEG_ESCAPED
                   : ends.stalled >> lane & 1 ? BF_LEG_STALLED
                                              : BF_LEG_DONE;
        unload(w, lane, queue);
        if (leg->carry_on) leave_vectors();
        if (leg->carry_on && leg->carry_on(leg)) {
            load(w, lane, leg, queue);
        } else {
            queue->finished[queue->finished_count++] = leg;
            queue->running--;
        }
    }
}

/* Between the first `span` lanes of one pack and those of copy c in another. */
INLINE void move_lanes(int span, vec *to, int to_copy, const vec *from, int from_copy)
{
    if (span == WIDTH)
        to[to_copy] = from[from_copy];
    else
        for (int lane = 0; lane < span; lane++)
            LANE(to, to_copy * span + lane) = LANE(from, from_copy * span + lane);
}

/* While only the first `span` lanes are busy, the idle ones take their first shadows. */
OUTLINE void try_abreast(lanes *w, int span, int copies, bool keep_x)
{
    orbit *o = w->orbits;
    for (int c = 1; c < copies; c++) {
        move_lanes(span, w->t, c, w->t, 0);
        move_lanes(span, w->taken, c, w->taken, 0);
        for (int j = 0; j < CONSTANTS; j++) move_lanes(span, w->constants[j], c, w->constants[j], 0);
        for (int i = 0; i < STATES; i++) move_lanes(span, o->u[i], c, o[c].u[i], 0);
    }
    (span * copies > WIDTH ? try_explicit : try_explicit_first)(w, o, keep_x);
    for (int c = 1; c < copies; c++)
        for (int i = 0; i < STATES; i++) {
            move_lanes(span, o[c].next[i], 0, o->next[i], c);
            move_lanes(span, o[c].error5[i], 0, o->error5[i], c);
            move_lanes(span, o[c].error3[i], 0, o->error3[i], c);
        }
}

/* The orbit itself comes last, so that its stages remain. */
INLINE void try_copies(lanes *w, const stepping *scheme, bool keep_x)
{
    attempt *const try_copy = w->busy >> WIDTH ? scheme->try_all : scheme->try_first;
    const int busy = 64 - __builtin_clzll(w->busy), span = 2 * busy <= WIDTH ? busy : WIDTH,
              room = try_copy != try_explicit_first ? 1 : LANES / span,
              abreast = w->copies < room ? w->copies : room;
    for (int c = w->copies - 1; c >= abreast; c--) try_copy(w, &w->orbits[c], false);
    if (abreast > 1)
        try_abreast(w, span, abreast, keep_x);
    else
        try_copy(w, w->orbits, keep_x);
}

/* One step in every lane. The lanes that need more than arithmetic are gathered first, so that the vectors
 * pass without a branch. */
INLINE void sweep(lanes *w, bf_queue *queue)
{
    /* Legs take the lowest free lane, so the last few of a run gather in the first vector. */
    const int vectors = w->busy >> WIDTH ? VECTORS : 1, copies = w->copies;
    pack error;
    lane_set accepted = 0;
    endings ends = {0};
    for (int v = 0; v < vectors; v++) w->taken[v] = vec_min(w->h[v], w->t_end[v] - w->t[v]);
    const stepping *scheme = &steppings[queue->scheme];
    try_copies(w, scheme, queue->integrals || TRIGGERS);
    for (int v = 0; v < vectors; v++) {
        error[v] = step_error(w, copies, v);
        if (JUMPS && queue->integrals) error[v] = add_integrals_error(w, v, error[v]);
        accepted |= lanes_of(vec_at_most(error[v], vec_all(1)), v);
    }
    double sizes[LANES];
    const lane_set noticed = find_noticed(w) & accepted & w->busy,
                   cut = w->wary
                             ? cut_steps(w, scheme->stages, scheme->curve, accepted, noticed, error, sizes)
                             : 0;
    for (int v = 0; queue->integrals && v < vectors; v++)
        add_integrals(w, scheme->stages, v, vec_at_most(error[v], vec_all(1)));
    for (lane_set seen = noticed & ~cut; seen; seen &= seen - 1)
        observe(w, __builtin_ctzll(seen), scheme->curve);
    for (int v = 0; v < vectors; v++) control(w, copies, v, error[v], scheme->order, &ends);
    for (lane_set rest = cut; rest; rest &= rest - 1)
        LANE(w->h, __builtin_ctzll(rest)) = sizes[__builtin_ctzll(rest)];
    ends.stalled &= ~cut;
    ends.spent &= ~cut;
    release(w, queue, ends);
}

static void refill(lanes *w, bf_queue *queue)
{
    for (; queue->running < LANES && queue->waiting_count > 0; queue->running++)
        load(w, __builtin_ctzll(~w->busy), queue->waiting[--queue->waiting_count], queue);
}

static void advance(UNUSED void *tape, void *workspace, bf_queue *queue, int sweeps)
{
    lanes *w = workspace;
    refill(w, queue);
    for (const int running = queue->running; sweeps > 0 && running > 0 && queue->running == running;
         sweeps--) {
        sweep(w, queue);
        refill(w, queue);
        queue->sweeps++;
        queue->steps += running;
    }
    leave_vectors();
}

#endif
