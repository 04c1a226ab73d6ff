/* Legs laid across the lanes. This follows the generated model, which defines STATES, CONSTANTS, and as
 * `kinds` the coordinates. */
#ifndef BF_DEVICE_WORKSPACE_H
#define BF_DEVICE_WORKSPACE_H

enum { LANES = WIDTH * VECTORS };
/* What the equations read: the states, and for groups the coordinates after them. */
enum { READINGS = GROUPED ? 2 * STATES : STATES };

/* Small systems are unrolled over their states, and their sums stay in registers. Large ones are summed in
 * equal groups of states, for which their arrays are padded. */
#if SMALL_MODEL
#define EACH_STATE(i) UNROLLED for (int i = 0; i < STATES; i++)
#else
#define EACH_STATE(i) for (int i = 0; i < STATES; i++)
#endif
enum { GROUPS = (STATES + 7) / 8, GROUP = (STATES + GROUPS - 1) / GROUPS, PADDED = GROUPS * GROUP };

#define LANE(values, lane) (((double *)(values))[lane])

typedef unsigned long long lane_set; /* one bit a lane */

INLINE lane_set lanes_of(mask condition, int v)
{
    return (lane_set)mask_lanes(condition) << v * WIDTH;
}

typedef struct {
    pack u[PADDED], next[PADDED], error5[PADDED], error3[PADDED];
} orbit;

/* Mostly the fields of bf_leg. */
typedef struct {
    bf_leg *legs[LANES];
    lane_set busy;
    lane_set holding;                /* a species is held at zero */
    lane_set wary;                   /* the leg may cut a step */
    lane_set turning, turns[STATES]; /* the observer wants turning points: of any state, and of each */
    lane_set noticed[STATES];        /* what it must see of this step */
    int copies;                      /* the most that a busy lane has */
    pack t, h, t_end, t_enough, steps_left, h_min, h_max, rtol, shadow_slack;
    pack taken;  /* the step being tried: h, cut to reach t_end */
    pack growth; /* the most that h may grow after it */
    pack constants[CONSTANTS], floor[STATES], rise[STATES], fall[STATES], calm_low[STATES], calm_high[STATES];
    pack low[STATES], high[STATES], area[STATES], circulation[STATES];
    pack x[STAGES][READINGS], k[STAGES][PADDED];
    pack matrix[STATES][STATES]; /* of an implicit step */
    orbit orbits[];
} lanes;

static size_t workspace_size(UNUSED const void *tape, int copies)
{
    return sizeof(lanes) + (size_t)copies * sizeof(orbit);
}

static void load(lanes *w, int lane, bf_leg *leg, const bf_queue *queue)
{
    const lane_set bit = 1ull << lane;
    /* A spare shadow repeats the orbit, and so has no effect on the steps. */
    for (; w->copies < leg->copies; w->copies++)
        if (w->copies) __builtin_memcpy(w->orbits[w->copies].u, w->orbits[0].u, sizeof w->orbits[0].u);
    w->legs[lane] = leg;
    w->busy |= bit;
    if (leg->foresee) w->wary |= bit;
    LANE(w->t, lane) = leg->t;
    LANE(w->h, lane) = leg->h;
    LANE(w->t_end, lane) = leg->t_end;
    LANE(w->t_enough, lane) = leg->t_enough;
    LANE(w->steps_left, lane) = leg->steps_left;
    LANE(w->h_min, lane) = leg->h_min;
    LANE(w->h_max, lane) = leg->h_max;
    LANE(w->rtol, lane) = leg->rtol;
    LANE(w->shadow_slack, lane) = leg->shadow_slack;
    LANE(w->growth, lane) = MOST_GROWTH;
    for (int j = 0; j < CONSTANTS; j++) LANE(w->constants[j], lane) = leg->constants[j];
    EACH_STATE (i) {
        if (leg->u[i] == -INFINITY) w->holding |= bit;
        w->turns[i] = leg->turns[i] ? w->turns[i] | bit : w->turns[i] & ~bit;
        w->turning |= w->turns[i] & bit;
        if (leg->turns[i])
            LANE(w->calm_low[i], lane) = leg->calm_low[i], LANE(w->calm_high[i], lane) = leg->calm_high[i];
        if (kinds[i] == INFLOW || kinds[i] == SIGNED) LANE(w->floor[i], lane) = leg->floor[i];
        LANE(w->rise[i], lane) = leg->rise[i];
        LANE(w->fall[i], lane) = leg->fall[i];
        LANE(w->low[i], lane) = LANE(w->high[i], lane) = leg->u[i];
        if (JUMPS && kinds[i] == LOGGED && leg->high[i] > leg->u[i]) LANE(w->high[i], lane) = leg->high[i];
        if (queue->integrals) LANE(w->area[i], lane) = LANE(w->circulation[i], lane) = 0;
        for (int c = 0; c < w->copies; c++)
            LANE(w->orbits[c].u[i], lane) = leg->u[c < leg->copies ? c * STATES + i : i];
    }
}

static void unload(lanes *w, int lane, const bf_queue *queue)
{
    bf_leg *leg = w->legs[lane];
    leg->t = LANE(w->t, lane);
    leg->h = LANE(w->h, lane);
    leg->steps_left = (int)LANE(w->steps_left, lane);
    EACH_STATE (i) {
        if (LANE(w->low[i], lane) < leg->low[i]) leg->low[i] = LANE(w->low[i], lane);
        if (LANE(w->high[i], lane) > leg->high[i]) leg->high[i] = LANE(w->high[i], lane);
        if (queue->integrals) leg->area[i] += LANE(w->area[i], lane);
        if (queue->integrals) leg->circulation[i] += LANE(w->circulation[i], lane);
        for (int c = 0; c < leg->copies; c++) leg->u[c * STATES + i] = LANE(w->orbits[c].u[i], lane);
    }
    w->busy &= ~(1ull << lane);
    w->holding &= w->busy;
    w->turning &= w->busy;
    w->wary &= w->busy;
    if (leg->copies > 1 && leg->copies == w->copies) {
        w->copies = 1;
        for (lane_set rest = w->busy; rest && w->copies < leg->copies; rest &= rest - 1)
            if (w->legs[__builtin_ctzll(rest)]->copies > w->copies)
                w->copies = w->legs[__builtin_ctzll(rest)]->copies;
    }
}

#endif
