/* One Rosenbrock step in every lane, for stiff legs. Like the explicit stages, these are rates: the usual
 * increments divided by the step. */
#ifndef BF_DEVICE_IMPLICIT_H
#define BF_DEVICE_IMPLICIT_H

/* One lane's 1/gamma - h J, and h times the rates' derivative by time. As in bf_field_motion_jacobian, what
 * is held at zero or not finite counts as 0. */
static void linearise(lanes *w, int lane, const orbit *o, const pack *x, pack *time_slope)
{
    static double jacobian[STATES * STATES];
    const double t = LANE(w->t, lane), h = LANE(w->taken, lane), *p = w->legs[lane]->parameters;
    double point[READINGS], rate[STATES], change[STATES];
    for (int i = 0; i < READINGS; i++) point[i] = LANE(x[i], lane);
    model_motions(NULL, t, w->legs[lane]->piece, point, p, rate, jacobian);
    time_slopes(t, w->legs[lane]->piece, point, p, change, 0);
    EACH_STATE (i) {
        const bool held =
            LANE(o->u[i], lane) == -INFINITY || (kinds[i] == INFLOW && point[i] == 0 && rate[i] < 0);
        LANE(time_slope[i], lane) = held || !isfinite(change[i]) ? 0 : h * change[i];
        for (int j = 0; j < STATES; j++) {
            const double entry = jacobian[i * STATES + j];
            LANE(w->matrix[i][j], lane) =
                (i == j) / rosenbrock_gamma - (held || !isfinite(entry) ? 0 : h * entry);
        }
    }
}

/* LU in place, with the pivots inverted. Rows are not exchanged, so that all lanes do the same; a bad pivot
 * spoils the step, and a shorter one makes the diagonal dominant. */
static void factorise(lanes *w)
{
    const int vectors = VECTORS;
    for (int p = 0; p < STATES; p++) {
        EACH_VECTOR (v) w->matrix[p][p][v] = vec_inverse(w->matrix[p][p][v]);
        for (int i = p + 1; i < STATES; i++) {
            pack factor;
            lane_set zero = 0;
            EACH_VECTOR (v) {
                factor[v] = w->matrix[i][p][v] *= w->matrix[p][p][v];
                zero |= lanes_of(vec_equal(factor[v], vec_all(0)), v);
            }
            if (!(w->busy & ~zero)) continue; /* most pairs of species in a large system never meet */
            for (int j = p + 1; j < STATES; j++)
                EACH_VECTOR (v)
                    w->matrix[i][j][v] = vec_fma(-factor[v], w->matrix[p][j][v], w->matrix[i][j][v]);
        }
    }
}

/* k[i] less the product of row i with k, over these columns. */
INLINE void eliminate(int vectors, const lanes *w, int i, int first, int end, pack *k)
{
    pack rest;
    EACH_VECTOR (v) rest[v] = k[i][v];
    for (int j = first; j < end; j++)
        EACH_VECTOR (v) rest[v] = vec_fma(-w->matrix[i][j][v], k[j][v], rest[v]);
    EACH_VECTOR (v) k[i][v] = rest[v];
}

INLINE void solve(int vectors, const lanes *w, pack *k)
{
    for (int i = 1; i < STATES; i++) eliminate(vectors, w, i, 0, i, k);
    for (int i = STATES - 1; i >= 0; i--) {
        eliminate(vectors, w, i, i + 1, STATES, k);
        EACH_VECTOR (v) k[i][v] *= w->matrix[i][i][v];
    }
}

/* `to` is `from` plus `scale` times the weighted sum of the first stages. */
INLINE void sum_stages(int vectors, const lanes *w, const double *weights, int count, const vec *scale,
                       const pack *from, pack *to)
{
    for (int i = 0; i < STATES; i++) {
        pack sum;
        EACH_VECTOR (v) sum[v] = vec_all(0);
        for (int s = 0; s < count; s++)
            EACH_VECTOR (v) sum[v] = vec_fma(vec_all(weights[s]), w->k[1 + s][i][v], sum[v]);
        EACH_VECTOR (v) to[i][v] = vec_fma(scale[v], sum[v], from[i][v]);
    }
}

OUTLINE void add_stages(const lanes *w, const double *weights, int count, const vec *scale, const pack *from,
                        pack *to)
{
    BY_BUSY_VECTORS(sum_stages, w, weights, count, scale, from, to);
}

OUTLINE void find_densities(const lanes *w, const orbit *o, const double *weights, int count, pack *x)
{
    const int vectors = w->busy >> WIDTH ? VECTORS : 1;
    add_stages(w, weights, count, w->taken, (const pack *)o->u, x);
    if (GROUPED) __builtin_memcpy(x + STATES, x, STATES * sizeof *x);
    for (int v = 0; v < vectors; v++)
        EACH_STATE (i) x[i][v] = density(i, x[i][v]);
}

static void read_implicit(lanes *w, const vec *one, bool keep_x)
{
    static const pack none[STATES];
    for (int point = 0; point < 4; point += keep_x ? 1 : 3) {
        double place[ROSENBROCK_STAGES], slope[ROSENBROCK_STAGES];
        lobatto_weights(point, place, slope);
        add_stages(w, slope, ROSENBROCK_STAGES, one, none, w->k[lobatto_stage[point]]);
        if (keep_x) find_densities(w, w->orbits, place, ROSENBROCK_STAGES, w->x[lobatto_stage[point]]);
    }
}

OUTLINE void try_implicit(lanes *restrict w, orbit *restrict o, bool keep_x)
{
    const int vectors = VECTORS;
    pack x[READINGS], time_slope[STATES] = {0}, one;
    EACH_VECTOR (v) one[v] = vec_all(1);
    for (int s = 0; s < ROSENBROCK_STAGES; s++) {
        pack *k = w->k[1 + s];
        find_densities(w, o, rosenbrock_weight[s], s, x);
        if (s == 0) {
            for (lane_set rest = w->busy; rest; rest &= rest - 1)
                linearise(w, __builtin_ctzll(rest), o, (const pack *)x, time_slope);
            factorise(w);
        }
        evaluate_busy(w, rosenbrock_time[s], (const pack *)x, k);
        if (w->holding) hold(VECTORS, o, k);
        for (int i = 0; i < STATES; i++)
            EACH_VECTOR (v) k[i][v] = vec_fma(vec_all(rosenbrock_time_weight[s]), time_slope[i][v], k[i][v]);
        add_stages(w, rosenbrock_carry[s], s, one, (const pack *)k, k);
        BY_BUSY_VECTORS(solve, w, k);
    }
    add_stages(w, rosenbrock_weight[ROSENBROCK_STAGES], ROSENBROCK_STAGES, w->taken, (const pack *)o->u,
               o->next);
    /* error3 stays 0, and so the norm is that of this one estimate. */
    __builtin_memcpy(o->error5, w->k[ROSENBROCK_STAGES], sizeof o->error5);
    if (o == w->orbits) read_implicit(w, one, keep_x);
}

#endif
