/* The wide stepper: one leg at a time, with its states across the vectors. It is the same code for every
 * model, and reads the equations from a tape. */
#ifndef BF_DEVICE_WIDE_STEPPER_H
#define BF_DEVICE_WIDE_STEPPER_H

static const struct {
    void (*attempt)(const wide *w, copy o, bool keep_x);
    int order;
    const reading *stages;
    void (*curve)(const bf_step *step, int i, double *terms);
} steppings[BF_SCHEMES] = {
    [BF_DOP853] = {try_explicit, 8, &explicit_reading, explicit_curve},
    [BF_RODAS5P] = {try_implicit, 5, &implicit_reading, implicit_curve},
};

enum { PLAIN_ARRAYS = 9 };

static size_t workspace_size(const void *tape, int copies)
{
    return (size_t)(2 * STAGES + PLAIN_ARRAYS + 4 * copies) * (size_t)((const bf_tape *)tape)->padded *
           sizeof(double);
}

static wide lay_out(bf_tape *tape, bf_leg *leg, double *memory)
{
    wide w = {
        .tape = tape, .leg = leg, .padded = tape->padded, .k = memory, .x = memory + STAGES * tape->padded};
    double **const arrays[PLAIN_ARRAYS + 1] = {&w.floor, &w.rise, &w.fall,        &w.turns,  &w.low,
                                               &w.high,  &w.area, &w.circulation, &w.change, &w.copies};
    for (int k = 0; k <= PLAIN_ARRAYS; k++) *arrays[k] = memory + (2 * STAGES + k) * tape->padded;
    return w;
}

OUTLINE void pad(const wide *w, double *to, const double *from, double padding)
{
    __builtin_memcpy(to, from, (size_t)w->tape->n * sizeof *to);
    for (int i = w->tape->n; i < w->padded; i++) to[i] = padding;
}

static void load(const wide *w)
{
    const bf_leg *leg = w->leg;
    leave_vectors();
    w->tape->prepare(w->tape, leg);
    tape_columns = w->tape->columns;
    for (int c = 0; c < leg->copies; c++) pad(w, copy_of(w, c).u, leg->u + c * w->tape->n, -INFINITY);
    pad(w, w->floor, leg->floor, 1);
    pad(w, w->rise, leg->rise, INFINITY);
    pad(w, w->fall, leg->fall, NAN);
    pad(w, w->low, leg->u, -INFINITY);
    pad(w, w->high, leg->u, -INFINITY);
    for (int i = 0; i < w->tape->n; i++) {
        w->turns[i] = leg->turns[i];
        w->area[i] = w->circulation[i] = 0;
        if (w->tape->jumps && w->tape->kinds[i] == LOGGED && leg->high[i] > leg->u[i])
            w->high[i] = leg->high[i];
    }
}

static void unload(const wide *w, bool integrals)
{
    bf_leg *leg = w->leg;
    const int n = w->tape->n;
    for (int c = 0; c < leg->copies; c++)
        __builtin_memcpy(leg->u + c * n, copy_of(w, c).u, (size_t)n * sizeof *leg->u);
    for (int i = 0; i < n; i++) {
        if (w->low[i] < leg->low[i]) leg->low[i] = w->low[i];
        if (w->high[i] > leg->high[i]) leg->high[i] = w->high[i];
        if (integrals) leg->area[i] += w->area[i], leg->circulation[i] += w->circulation[i];
    }
    leave_vectors();
}

INLINE vec total(vec a)
{
    double sum = 0;
    UNROLLED for (int lane = 0; lane < WIDTH; lane++) sum += a[lane];
    return vec_all(sum);
}

INLINE double greatest(vec a)
{
    double most = a[0];
    UNROLLED for (int lane = 1; lane < WIDTH; lane++) most = a[lane] > most ? a[lane] : most;
    return most;
}

INLINE vec scale_of(const wide *w, copy first, int i)
{
    const vec u = AT(first.u, i),
              spread = vec_select(is_kind(w->tape, i, SIGNED), AT(w->high, i) - AT(w->low, i), vec_all(0));
    return vec_select(is_kind(w->tape, i, LOGGED), scale_of_level(u),
                      vec_select(is_kind(w->tape, i, ANGLE), vec_all(1),
                                 scale_of_value(u, AT(first.next, i), AT(w->floor, i), spread)));
}

/* The squared error of the step in units of the tolerance; infinite or NaN if a stage was. */
OUTLINE double step_error(const wide *w)
{
    const copy first = copy_of(w, 0);
    double worst = 0;
    for (int c = 0; c < w->leg->copies && worst == worst; c++) {
        const copy o = copy_of(w, c);
        vec sum5 = vec_all(0), sum3 = sum5;
        EACH_STRETCH (i, w->padded) {
            const vec scale = scale_of(w, first, i);
            const vec weight =
                w->taken * vec_rough_inverse(c ? w->leg->shadow_slack *
                                                     shadow_tolerance(scale, AT(o.next, i), AT(first.next, i))
                                               : w->leg->rtol * scale);
            const vec error5 = weight * (c ? AT(o.error5, i) - AT(first.error5, i) : AT(o.error5, i));
            const vec error3 = weight * (c ? AT(o.error3, i) - AT(first.error3, i) : AT(o.error3, i));
            sum5 = vec_fma(error5, error5, sum5);
            sum3 = vec_fma(error3, error3, sum3);
        }
        const double error = blend_errors(total(sum5), total(sum3), w->tape->n)[0];
        if (!(error <= worst)) worst = error;
    }
    return worst;
}

OUTLINE double add_integrals_error(const wide *w, double error)
{
    const copy o = copy_of(w, 0);
    vec widest = vec_all(0);
    EACH_STRETCH (i, w->padded)
        widest = vec_select(is_kind(w->tape, i, LOGGED),
                            widen_level_step(widest, AT(o.u, i), AT(o.next, i), AT(w->high, i)), widest);
    return with_level_step(vec_all(error), vec_all(greatest(widest)))[0];
}

/* Lists the states that the observer must see. */
OUTLINE int find_noticed(const wide *w, int *states)
{
    const copy o = copy_of(w, 0);
    int count = 0;
    EACH_STRETCH (i, w->padded) {
        const vec slope = AT(w->k, i),
                  turn = AT(w->turns, i) * slope * AT(w->k, (STAGES - 1) * w->padded + i);
        const mask noticed =
            may_cross(AT(o.u, i), AT(o.next, i), vec_all(w->taken), slope, AT(w->rise, i), AT(w->fall, i)) |
            vec_less(turn, vec_all(0));
        for (unsigned rest = mask_lanes(noticed); rest; rest &= rest - 1)
            states[count++] = i + __builtin_ctz(rest);
    }
    leave_vectors();
    return count;
}

OUTLINE void add_integrals(const wide *w, const reading *method)
{
    const int n = w->tape->n;
    for (int s = 0; s < STAGES; s++) {
        const double weight = w->taken * method->quadrature[s], *k = w->k + s * w->padded;
        if (weight == 0) continue;
        __builtin_memcpy(w->change, k + 1, (size_t)(n - 1) * sizeof *k);
        w->change[n - 1] = k[0];
        EACH_STRETCH (i, w->padded) {
            const vec x = AT(w->x, s * w->padded + i);
            const mask angles = is_kind(w->tape, i, ANGLE);
            const vec part = weight * (mask_lanes(angles) ? vec_select(angles, vec_sin(x), x) : x);
            AT(w->area, i) += part;
            AT(w->circulation, i) += part * AT(w->change, i);
        }
    }
}

/* Moves the leg on, and returns whether it has run away. */
OUTLINE bool commit(const wide *w)
{
    const bf_tape *tape = w->tape;
    vec size = vec_all(0);
    for (int c = 0; c < w->leg->copies; c++) {
        const copy o = copy_of(w, c);
        EACH_STRETCH (i, w->padded) {
            const vec u = AT(o.u, i) =
                vec_select(is_kind(tape, i, INFLOW), not_below_zero(AT(o.next, i)), AT(o.next, i));
            if (c) continue;
            AT(w->low, i) = vec_min(AT(w->low, i), u);
            AT(w->high, i) = vec_max(AT(w->high, i), u);
            const vec plain = vec_select(is_kind(tape, i, SIGNED), vec_abs(u), u) * (BF_HUGE_LEVEL / BF_HUGE);
            size = vec_max(size, vec_select(is_kind(tape, i, LOGGED), u,
                                            vec_select(is_kind(tape, i, ANGLE), size, plain)));
        }
    }
    return greatest(size) > BF_HUGE_LEVEL;
}

/* Shows a step that has passed the error test to the leg's course and observer. False if the course cuts it.
 */
static bool show_step(const wide *w, bool integrals)
{
    bf_leg *leg = w->leg;
    const copy o = copy_of(w, 0);
    int states[w->padded];
    bf_step step = {.t = leg->t,
                    .h = w->taken,
                    .from = o.u,
                    .to = o.next,
                    .slope_from = w->k,
                    .slope_to = w->k + (STAGES - 1) * w->padded,
                    .stride = 1,
                    .states = states,
                    .count = find_noticed(w, states),
                    .detail = w->k,
                    .curve = steppings[leg->scheme].curve};
    if (leg->foresee && (step.count || w->tape->triggers) && leg->foresee(leg, &step)) return false;
    if (integrals) add_integrals(w, steppings[leg->scheme].stages);
    if (!step.count) return true;
    step.t += leg->epoch;
    leave_vectors();
    leg->observe(leg, &step);
    for (const int *i = states; i < states + step.count; i++)
        w->rise[*i] = leg->rise[*i], w->fall[*i] = leg->fall[*i];
    return true;
}

/* Tries one step, and sets the leg's end if that has come. Returns whether the step stands. */
static bool take_step(wide *w, bool integrals, double growth)
{
    bf_leg *leg = w->leg;
    const double room = leg->t_end - leg->t, shortest = fabs(leg->t) * BF_TIME_GRAIN + leg->h_min;
    w->taken = leg->h < room ? leg->h : room;
    /* The orbit itself comes last, so that its stages remain. */
    for (int c = leg->copies - 1; c >= 0; c--)
        steppings[leg->scheme].attempt(w, copy_of(w, c), integrals && c == 0);
    double error = step_error(w);
    if (w->tape->jumps && integrals) error = add_integrals_error(w, error);
    const bool accepted = error <= 1, arrives = accepted && room <= w->taken;
    if (accepted && !show_step(w, integrals)) return false;
    const vec next =
        next_step(vec_all(w->taken), vec_all(error), steppings[leg->scheme].order, vec_all(growth));
    if (!arrives) leg->h = (vec_min(vec_max(next, vec_all(shortest)), vec_all(leg->h_max)))[0];
    if (accepted) leg->t = arrives ? leg->t_end : leg->t + w->taken;
    leg->steps_left--;
    if (accepted && commit(w))
        leg->end = BF_LEG_ESCAPED;
    else if (!accepted && w->taken <= shortest)
        leg->end = BF_LEG_STALLED;
    else if (leg->t_enough <= leg->t || leg->steps_left <= 0)
        leg->end = BF_LEG_DONE;
    return accepted;
}

/* A leg stays in the queue until it ends. It pauses by its own steps alone, so no bit depends on other legs.
 */
static void advance(void *self, void *workspace, bf_queue *queue, UNUSED int sweeps)
{
    bf_tape *tape = self;
    bf_leg *leg = queue->waiting[queue->waiting_count - 1];
    wide w = lay_out(tape, leg, workspace);
    for (int work = 0; work < tape->slice;) {
        load(&w);
        for (bool stands = true; leg->end == BF_LEG_RUNNING && (work < tape->slice || !stands);
             work += leg->copies) {
            stands = take_step(&w, queue->integrals, stands ? MOST_GROWTH : 1);
            queue->sweeps++, queue->steps++;
        }
        unload(&w, queue->integrals);
        if (leg->end == BF_LEG_RUNNING || (leg->carry_on && leg->carry_on(leg))) continue;
        queue->finished[queue->finished_count++] = queue->waiting[--queue->waiting_count];
        return;
    }
}

const bf_compiled_model basinfate_model = {.lanes = 1, .workspace_size = workspace_size, .advance = advance};

#endif
