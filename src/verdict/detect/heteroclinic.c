#include "verdict/detect/heteroclinic.h"

#include "verdict/detect/dips.h"

/* A cycle joins at least two saddles, at each of which another species is missing. */
enum { LEAST_SPECIES = 2 };
/* All depths on one cycle grow with the time at its saddles, by at least this share of the slowest pace. */
static const double least_pace_share = 0.25;

/* Its state is the dips of each species. */
static void *create(const bf_orbit *orbit, bf_arena *arena)
{
    return BF_TAKE(arena, bf_dips, orbit->field->species);
}

static void start(void *self, const bf_orbit *orbit)
{
    bf_dips *dips = self;
    for (int i = 0; i < orbit->field->species; i++) dips[i] = (bf_dips){.trough = INFINITY};
}

/* The species that go deep, if a heteroclinic cycle could join them. */
static bool follow(void *self, const bf_orbit *orbit, bool *deep)
{
    const bf_dips *dips = self;
    int count = 0;
    for (int i = 0; i < orbit->field->species; i++) {
        const double level = bf_orbit_level(orbit, i, orbit->round.low[i]),
                     far_down = orbit->peaks.size[i] - bf_dip_depth;
        count += deep[i] = dips[i].count > 0 || (level > -INFINITY && level < far_down);
        /* A species that waits on its plateau for a whole round has its last trough still to be closed. */
        deep[i] |= dips[i].trough < far_down;
    }
    return count >= LEAST_SPECIES;
}

static void observe_turn(void *self, const bf_orbit *orbit, int i, double level, bool trough)
{
    bf_dips_observe((bf_dips *)self + i, level, orbit->peaks.size[i], trough);
}

/* On a plateau the slope is noise, and can change its sign between two steps. */
static void observe_plateaus(void *self, const bf_orbit *orbit, const bf_step *step)
{
    bf_dips *dips = self;
    for (int i = 0; i < orbit->field->species; i++)
        if (orbit->leg.turns[i] && dips[i].trough < INFINITY && step->slope_from[i * step->stride] < 0)
            bf_dips_close(&dips[i], bf_orbit_level(orbit, i, step->from[i * step->stride]),
                          orbit->peaks.size[i], NAN);
}

/* The envelope gives what no turning point did: a plateau's height, and a trough not yet followed. */
static void complete_dips(bf_dips *dips, const bf_orbit *orbit, int i)
{
    for (int k = 0; k < dips->count && k < BF_DIPS; k++)
        if (isnan(dips->height[k]))
            dips->height[k] = bf_orbit_level(orbit, i, bf_orbit_recent_high(orbit, i));
    const double low = orbit->leg.low[i];
    if (orbit->leg.turns[i] || dips->count || !(low < orbit->round.u[i] && low < orbit->leg.u[i])) return;
    const double level = bf_orbit_level(orbit, i, low);
    if (level < orbit->peaks.size[i] - bf_dip_depth) dips->trough = level;
}

static double pace_of(const bf_dips *dips)
{
    return log(dips->depth[0] / dips->depth[1]);
}

/* False unless each species is on the cycle, plainly common, or plainly gone. */
static bool describe(const bf_dips *dips, const bf_orbit *orbit, double pace, bf_outcome *o)
{
    bf_outcome_clear(o, orbit->n);
    bf_field_state(orbit->field, orbit->leg.u, o->point);
    for (int i = 0; i < orbit->field->species; i++) {
        const double lowest = bf_orbit_level(orbit, i, bf_orbit_recent_low(orbit, i)),
                     peak = orbit->peaks.size[i];
        const bool cycles = dips[i].count >= 2 && pace_of(&dips[i]) > least_pace_share * pace;
        o->persists[i] = dips[i].count == 0 && lowest > peak - bf_rare_depth;
        if (!o->persists[i] && !cycles && lowest > peak - bf_boundary_depth) return false;
        o->log10_min[i] = o->persists[i] ? lowest / M_LN10 : -INFINITY;
        if (o->persists[i]) o->growth[i] = 0;
    }
    return true;
}

static bf_finding review(void *self, const bf_review *shown)
{
    bf_dips *dips = self;
    int deepening = 0;
    double pace = INFINITY;
    for (int i = 0; i < shown->orbit->field->species; i++) {
        complete_dips(&dips[i], shown->orbit, i);
        if (!bf_dips_deepen(&dips[i])) continue;
        deepening++;
        pace = bf_min(pace, pace_of(&dips[i]));
    }
    if (deepening < LEAST_SPECIES || !describe(dips, shown->orbit, pace, shown->outcome))
        return BF_NO_FINDING;
    return (bf_finding){.state = BF_FOUND, .fate = BF_HETEROCLINIC};
}

const bf_detector bf_heteroclinic_detector = {.create = create,
                                              .review = review,
                                              .start = start,
                                              .follow = follow,
                                              .observe_step = observe_plateaus,
                                              .observe_turn = observe_turn};
