/* The equations across the lanes, as both methods see them. */
#ifndef BF_DEVICE_RATES_H
#define BF_DEVICE_RATES_H

/* As `motions` in bf_field. Most models' motions are their rates, which saves compiling them twice. */
static void model_motions(UNUSED void *self, double t, double piece, const double *x, const double *p,
                          double *motion, double *slope)
{
#if OWN_MOTIONS
    (slope ? motion_slopes : motions)(t, piece, x, p, motion, slope);
#else
    (slope ? slopes : rates)(t, piece, x, p, motion, slope);
    for (int i = 0; slope && i < STATES; i++)
        EACH_STATE (j)
            if (kinds[j] == LOGGED) slope[i * STATES + j] *= x[j];
#endif
}

INLINE vec density(int i, vec u)
{
    return kinds[i] == LOGGED ? vec_exp(u) : kinds[i] == INFLOW ? vec_max(u, vec_all(0)) : u;
}

/* The rates at x, after this share of the step. A species with inflow is not pushed below zero. */
INLINE void evaluate(int vectors, const lanes *w, double share, const pack *x, pack *restrict k)
{
    pack t;
    EACH_VECTOR (v) t[v] = vec_fma(vec_all(share), w->taken[v], w->t[v]);
    vector_motions(vectors, t, x, (const pack *)w->constants, k);
    EACH_STATE (i) {
        if (kinds[i] != INFLOW) continue;
        EACH_VECTOR (v)
            k[i][v] = vec_select(vec_equal(x[i][v], vec_all(0)), vec_max(vec_all(0), k[i][v]), k[i][v]);
    }
}

/* Calls an inline function for all vectors, or for the first if only that is busy. */
#define BY_BUSY_VECTORS(function, w, ...)                                                                    \
    (VECTORS > 1 && !(w->busy >> WIDTH) ? function(1, w, __VA_ARGS__) : function(VECTORS, w, __VA_ARGS__))

OUTLINE void evaluate_busy(const lanes *w, double share, const pack *x, pack *restrict k)
{
    BY_BUSY_VECTORS(evaluate, w, share, x, k);
}

/* A species that is held at zero does not move, even if its rate is not finite. */
OUTLINE void hold(int vectors, const orbit *o, pack *k)
{
    EACH_STATE (i)
        for (int v = 0; v < vectors; v++)
            k[i][v] = vec_select(vec_equal(o->u[i][v], vec_all(-INFINITY)), vec_all(0), k[i][v]);
}

#endif
