/* One step of one copy of a wide leg, by either scheme. They are those of explicit.h and implicit.h, with the
 * states across the vectors. */
#ifndef BF_DEVICE_WIDE_SCHEMES_H
#define BF_DEVICE_WIDE_SCHEMES_H

/* Every array has the tape's padded length. */
typedef struct {
    double *u, *next, *error5, *error3;
} copy;

typedef struct {
    bf_tape *tape;
    bf_leg *leg;
    int padded;
    double taken;  /* the step being tried */
    double *k, *x; /* by stage */
    double *floor, *rise, *fall, *turns, *low, *high, *area, *circulation, *change;
    double *copies;
} wide;

INLINE copy copy_of(const wide *w, int c)
{
    double *u = w->copies + (size_t)4 * c * w->padded;
    return (copy){u, u + w->padded, u + 2 * w->padded, u + 3 * w->padded};
}

/* The weighted sum of some states' stages, from the first in `k`. With constant weights the loop unrolls, and
 * those that are 0 drop out. */
INLINE vec weigh(const double *k, int padded, const double *weights, int count)
{
    vec sum = vec_all(0);
    UNROLLED for (int s = 0; s < count; s++) if (weights[s] != 0) sum =
        vec_fma(vec_all(weights[s]), AT(k, s * padded), sum);
    return sum;
}

INLINE void keep_states(const wide *w, int stage)
{
    __builtin_memcpy(w->x + stage * w->padded, w->tape->memory + w->tape->x,
                     (size_t)w->padded * sizeof *w->x);
}

OUTLINE void try_explicit(const wide *w, copy o, bool keep_x)
{
    const bf_tape tape = *w->tape;
    const int padded = w->padded;
    const vec taken = vec_all(w->taken);
    double *k = w->k;
    UNROLLED for (int s = 0; s < STAGES; s++)
    {
        EACH_STRETCH (i, padded)
            put_states(&tape, i, vec_fma(taken, weigh(k + i, padded, stage_weight[s], s), AT(o.u, i)));
        if (keep_x) keep_states(w, s);
        find_rates(&tape, w->leg->t + stage_time[s] * w->taken, o.u, k + s * padded);
    }
    EACH_STRETCH (i, padded) {
        const vec slope = weigh(k + i, padded, stage_weight[STAGES], STAGES);
        AT(o.next, i) = vec_fma(taken, slope, AT(o.u, i));
        AT(o.error3, i) = slope - weigh(k + i, padded, order3_weight, STAGES);
        AT(o.error5, i) = weigh(k + i, padded, error5_weight, STAGES);
    }
}

/* The Rosenbrock stages are stages 1 to 8. */
OUTLINE vec weigh_implicit(const wide *w, int i, const double *weights, int count)
{
    vec sum = vec_all(0);
    for (int s = 0; s < count; s++)
        sum = vec_fma(vec_all(weights[s]), AT(w->k, (1 + s) * w->padded + i), sum);
    return sum;
}

OUTLINE void put_implicit(const wide *w, copy o, const double *weights, int count)
{
    EACH_STRETCH (i, w->padded)
        put_states(w->tape, i, vec_fma(vec_all(w->taken), weigh_implicit(w, i, weights, count), AT(o.u, i)));
}

static void read_implicit(const wide *w, copy o, bool keep_x)
{
    for (int point = 0; point < 4; point += keep_x ? 1 : 3) {
        double place[ROSENBROCK_STAGES], slope[ROSENBROCK_STAGES];
        lobatto_weights(point, place, slope);
        EACH_STRETCH (i, w->padded)
            AT(w->k, lobatto_stage[point] * w->padded + i) = weigh_implicit(w, i, slope, ROSENBROCK_STAGES);
        if (!keep_x) continue;
        put_implicit(w, o, place, ROSENBROCK_STAGES);
        keep_states(w, lobatto_stage[point]);
    }
}

OUTLINE void try_implicit(const wide *w, copy o, bool keep_x)
{
    bf_tape *tape = w->tape;
    leave_vectors();
    tape->linearise(tape, w->leg, o.u, w->taken, rosenbrock_gamma, w->change);
    for (int s = 0; s < ROSENBROCK_STAGES; s++) {
        double *k = w->k + (1 + s) * w->padded;
        put_implicit(w, o, rosenbrock_weight[s], s);
        find_rates(tape, w->leg->t + rosenbrock_time[s] * w->taken, o.u, k);
        EACH_STRETCH (i, w->padded)
            AT(k, i) +=
                rosenbrock_time_weight[s] * AT(w->change, i) + weigh_implicit(w, i, rosenbrock_carry[s], s);
        leave_vectors();
        tape->solve(tape, k);
    }
    EACH_STRETCH (i, w->padded) {
        AT(o.next, i) = vec_fma(vec_all(w->taken),
                                weigh_implicit(w, i, rosenbrock_weight[ROSENBROCK_STAGES], ROSENBROCK_STAGES),
                                AT(o.u, i));
        AT(o.error5, i) = AT(w->k, ROSENBROCK_STAGES * w->padded + i);
        AT(o.error3, i) = vec_all(0);
    }
    if (o.u == w->copies) read_implicit(w, o, keep_x);
}

/* A step's `from` and `to` lie a padded length apart, as its stages do. */
static void explicit_curve(const bf_step *step, int i, double *terms)
{
    read_curve(&explicit_reading, step, i, step->to - step->from, terms);
}

static void implicit_curve(const bf_step *step, int i, double *terms)
{
    read_curve(&implicit_reading, step, i, step->to - step->from, terms);
}

#endif
