/* What is read from a step before it is committed: crossings and turns for the observer, and integrals. */
#ifndef BF_DEVICE_OBSERVING_H
#define BF_DEVICE_OBSERVING_H

static void explicit_curve(const bf_step *step, int i, double *terms)
{
    read_curve(&explicit_reading, step, i * LANES, PADDED * LANES, terms);
}

static void implicit_curve(const bf_step *step, int i, double *terms)
{
    read_curve(&implicit_reading, step, i * LANES, PADDED * LANES, terms);
}

/* A parabola would go beyond its higher end by half of `reach`. */
OUTLINE lane_set find_turns(const lanes *w, int i)
{
    const int vectors = w->busy >> WIDTH ? VECTORS : 1;
    lane_set turned = 0;
    for (int v = 0; v < vectors; v++) {
        const vec first = w->k[0][i][v], last = w->k[STAGES - 1][i][v], u = w->orbits[0].u[i][v],
                  next = w->orbits[0].next[i][v],
                  reach = w->taken[v] * vec_min(vec_abs(first), vec_abs(last));
        const mask calm = vec_less(w->calm_low[i][v], vec_min(u, next) - reach) &
                          vec_less(vec_max(u, next) + reach, w->calm_high[i][v]);
        turned |= lanes_of(vec_less(first * last, vec_all(0)) & ~calm, v);
    }
    return turned;
}

/* Notes, state by state, the lanes whose step the observer must see, and returns them all. */
INLINE lane_set find_noticed(lanes *w)
{
    const int vectors = VECTORS;
    lane_set any = 0;
    EACH_STATE (i) {
        lane_set crossed = 0, turned = 0;
        EACH_VECTOR (v) {
            crossed |= lanes_of(may_cross(w->orbits[0].u[i][v], w->orbits[0].next[i][v], w->taken[v],
                                          w->k[0][i][v], w->rise[i][v], w->fall[i][v]),
                                v);
        }
        if (w->turns[i] & w->turning) turned = find_turns(w, i);
        any |= w->noticed[i] = crossed | (turned & w->turns[i]);
    }
    return any;
}

/* `states` has room for them all. */
INLINE bf_step read_step(const lanes *w, int lane, double epoch, int *states,
                         void (*curve)(const bf_step *, int, double *))
{
    int count = 0;
    EACH_STATE (i) {
        states[count] = i;
        count += (int)(w->noticed[i] >> lane & 1);
    }
    return (bf_step){.t = epoch + LANE(w->t, lane),
                     .h = LANE(w->taken, lane),
                     .from = &LANE(w->orbits[0].u, lane),
                     .to = &LANE(w->orbits[0].next, lane),
                     .slope_from = &LANE(w->k[0], lane),
                     .slope_to = &LANE(w->k[STAGES - 1], lane),
                     .stride = LANES,
                     .states = states,
                     .count = count,
                     .detail = &LANE(w->k, lane),
                     .curve = curve};
}

OUTLINE void observe(lanes *w, int lane, void (*curve)(const bf_step *, int, double *))
{
    bf_leg *leg = w->legs[lane];
    int states[STATES];
    const bf_step step = read_step(w, lane, leg->epoch, states, curve);
    leave_vectors();
    leg->observe(leg, &step);
    for (const int *i = states; i < states + step.count; i++) {
        LANE(w->rise[*i], lane) = leg->rise[*i];
        LANE(w->fall[*i], lane) = leg->fall[*i];
    }
}

OUTLINE void add_integrals(lanes *w, const reading *method, int v, mask accepted)
{
    for (int i = 0; i < STATES; i++) {
        const int neighbour = (i + 1) % STATES;
        vec area = vec_all(0), circulation = area;
        for (int s = 0; s < STAGES; s++) {
            if (method->quadrature[s] == 0) continue;
            const vec part =
                method->quadrature[s] * (kinds[i] == ANGLE ? vec_sin(w->x[s][i][v]) : w->x[s][i][v]);
            area += part;
            circulation = vec_fma(part, w->k[s][neighbour][v], circulation);
        }
        w->area[i][v] += vec_select(accepted, w->taken[v] * area, vec_all(0));
        w->circulation[i][v] += vec_select(accepted, w->taken[v] * circulation, vec_all(0));
    }
}

#endif
