/* One explicit step in every lane: the stages, the new state and the two estimates of its error. Most of a
 * run's time is spent here, in one loop that is short enough to stay decoded in the processor. */
#ifndef BF_DEVICE_EXPLICIT_H
#define BF_DEVICE_EXPLICIT_H

#define EACH_IN_GROUP(g) UNROLLED for (int g = 0; g < GROUP; g++)

/* For one group of states, the weighted sum of stage 0 and the stages from `first` to before `end`. */
INLINE void weigh(int vectors, const lanes *w, int group, const double *weights, int first, int end,
                  pack *restrict out)
{
    pack sum[GROUP]; /* stays in registers, as `out` might not */
    EACH_IN_GROUP (g)
        EACH_VECTOR (v) sum[g][v] = weights[0] * w->k[0][group + g][v];
#pragma GCC unroll 1
    for (int s = first; s < end; s++)
        EACH_IN_GROUP (g)
            EACH_VECTOR (v) sum[g][v] = vec_fma(vec_all(weights[s]), w->k[s][group + g][v], sum[g][v]);
    EACH_IN_GROUP (g)
        EACH_VECTOR (v) out[g][v] = sum[g][v];
}

/* The rates of one stage, which lies `slope` times the step from `start`. Levels are to base 2 here, and
 * `taken2` is the step in that unit. */
INLINE void take_stage(int vectors, lanes *restrict w, int stage, const pack *start, const vec *taken2,
                       const pack *slope, bool keep_x)
{
    pack x[READINGS];
    EACH_STATE (i) {
        EACH_VECTOR (v)
            x[i][v] = kinds[i] == LOGGED ? vec_exp2(vec_fma(taken2[v], slope[i][v], start[i][v]))
                                         : density(i, vec_fma(w->taken[v], slope[i][v], start[i][v]));
        if (!GROUPED || kinds[i] != LOGGED) continue;
        EACH_VECTOR (v) x[READINGS - STATES + i][v] = M_LN2 * vec_fma(taken2[v], slope[i][v], start[i][v]);
    }
    if (SMALL_MODEL)
        evaluate(vectors, w, stage_time[stage], (const pack *)x, w->k[stage]);
    else
        evaluate_busy(w, stage_time[stage], (const pack *)x, w->k[stage]);
    if (!keep_x) return;
    EACH_STATE (i)
        EACH_VECTOR (v) w->x[stage][i][v] = x[i][v];
}

INLINE void try_step(int vectors, lanes *restrict w, orbit *restrict o, bool keep_x)
{
    pack start[STATES], slope[PADDED], taken2;
    EACH_VECTOR (v) taken2[v] = w->taken[v] * M_LOG2E;
    EACH_STATE (i)
        EACH_VECTOR (v) {
            start[i][v] = kinds[i] == LOGGED ? o->u[i][v] * M_LOG2E : o->u[i][v];
            slope[i][v] = vec_all(0);
        }
#pragma GCC unroll 1
    for (int s = 1; s <= STAGES; s++) {
        take_stage(vectors, w, s - 1, (const pack *)start, taken2, (const pack *)slope, keep_x);
        if (w->holding) hold(vectors, o, w->k[s - 1]);
        for (int group = 0; group < PADDED; group += GROUP)
            weigh(vectors, w, group, stage_weight[s], first_weight[s], s, slope + group);
    }
    EACH_STATE (i)
        EACH_VECTOR (v) {
            vec error3 = slope[i][v];
            UNROLLED
            for (int s = 0; s < STAGES; s++)
                if (order3_weight[s] != 0)
                    error3 = vec_fma(vec_all(-order3_weight[s]), w->k[s][i][v], error3);
            o->error3[i][v] = error3;
            o->next[i][v] = vec_fma(w->taken[v], slope[i][v], o->u[i][v]);
        }
    for (int group = 0; group < PADDED; group += GROUP)
        weigh(vectors, w, group, error5_weight, first_weight[STAGES], STAGES, o->error5 + group);
}

OUTLINE void try_explicit_first(lanes *restrict w, orbit *restrict o, bool keep_x)
{
    try_step(1, w, o, keep_x);
}

#if VECTORS == 1
#define try_explicit try_explicit_first
#else
/* By default GCC finishes one vector's chain of dependent operations before it starts the next. */
#ifndef __clang__
__attribute__((optimize("schedule-insns", "sched-pressure", "fp-contract=off", "no-strict-aliasing")))
#endif
OUTLINE void
try_explicit(lanes *restrict w, orbit *restrict o, bool keep_x)
{
    try_step(VECTORS, w, o, keep_x);
}
#endif

#endif
