/* Lets a leg's course cut a step that has passed the error test, so that it is taken again to an earlier end.
 */
#ifndef BF_DEVICE_CUTTING_H
#define BF_DEVICE_CUTTING_H

/* The lanes in which some trigger's margin comes nearer to 0, at the stages, than it ranges over the step. */
INLINE lane_set near_triggers(const lanes *w, const reading *method)
{
    enum { MARGINS = TRIGGERS ? TRIGGERS : 1 };
    const int vectors = VECTORS;
    pack low[MARGINS], high[MARGINS], margin[MARGINS], t;
    lane_set near = 0;
    for (int s = 0; s < STAGES; s++) {
        if (method->quadrature[s] == 0) continue;
        EACH_VECTOR (v) t[v] = vec_fma(vec_all(method->time[s]), w->taken[v], w->t[v]);
        vector_margins(VECTORS, t, (const pack *)w->x[s], (const pack *)w->constants, margin);
        for (int k = 0; k < MARGINS; k++)
            EACH_VECTOR (v) {
                low[k][v] = s ? vec_min(low[k][v], margin[k][v]) : margin[k][v];
                high[k][v] = s ? vec_max(high[k][v], margin[k][v]) : margin[k][v];
            }
    }
    for (int k = 0; k < MARGINS; k++)
        EACH_VECTOR (v)
            near |=
                lanes_of(vec_at_most(2 * low[k][v], high[k][v]) & vec_at_most(low[k][v], 2 * high[k][v]), v);
    return near;
}

/* Returns the lanes whose steps are cut. They count as rejected, but cost the leg nothing and keep their
 * size, which is put in `sizes`. */
OUTLINE lane_set cut_steps(lanes *w, const reading *method, void (*curve)(const bf_step *, int, double *),
                           lane_set accepted, lane_set seen, vec *error, double *sizes)
{
    lane_set cut = 0;
    if (TRIGGERS) seen |= near_triggers(w, method);
    for (seen &= accepted & w->wary; seen; seen &= seen - 1) {
        const int lane = __builtin_ctzll(seen);
        bf_leg *leg = w->legs[lane];
        int states[STATES];
        const bf_step step = read_step(w, lane, 0, states, curve);
        leave_vectors();
        if (!leg->foresee(leg, &step)) continue;
        cut |= 1ull << lane;
        sizes[lane] = LANE(w->h, lane);
        LANE(error, lane) = 2;
        LANE(w->t_end, lane) = leg->t_end;
        LANE(w->t_enough, lane) = leg->t_enough;
        LANE(w->steps_left, lane) += 1;
    }
    return cut;
}

#endif
