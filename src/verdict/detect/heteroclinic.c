#include "verdict/detect/heteroclinic.h"

#include "verdict/detect/dips.h"

/* A cycle joins at least two saddles, at each of which another species is missing. */
enum { LEAST_SPECIES = 2 };
/* All depths on one cycle grow with the time at its saddles, by at least this share of the slowest pace. */
static const double least_pace_share = 0.25;

/* A bystander's trough repeats to these e-foldings, and to this share of what the cycle's pace would add. */
static const double same_trough = 1e-3, bystander_pace_share = 0.1;
/* Past these timescales the clock may not resolve another saddle. One exploding dip counts then, if so many
 * species have taken turns that these cannot be the first swings of a predator and its prey. */
static const double late_timescales = 1e10;
enum { LEAST_TAKING_TURNS = 3 };

/* A lap ends whenever some species closes its second dip in it. */
typedef struct {
    bf_dips dips;
    bool closed;      /* a dip, in this lap */
    double lowest[4]; /* its level in this lap, then in those before; NaN if there was none */
    double deepest;   /* of all its troughs, as the envelopes show them; its dips may have begun after them */
} track;

/* Its state is a track for each species. */
static void *create(const bf_orbit *orbit, bf_arena *arena)
{
    return BF_TAKE(arena, track, orbit->field->species);
}

static void start(void *self, const bf_orbit *orbit)
{
    track *tracks = self;
    for (int i = 0; i < orbit->field->species; i++)
        tracks[i] = (track){.dips.trough = INFINITY, .lowest = {NAN, NAN, NAN, NAN}};
}

/* All species, if enough of them go deep for a heteroclinic cycle to join them. */
static bool follow(void *self, const bf_orbit *orbit, bool *followed)
{
    const track *tracks = self;
    int deep = 0;
    for (int i = 0; i < orbit->field->species; i++) {
        const double level = bf_orbit_level(orbit, i, orbit->round.low[i]),
                     far_down = orbit->peaks.size[i] - bf_dip_depth;
        deep += tracks[i].dips.count > 0 || (level > -INFINITY && level < far_down);
        followed[i] = true;
    }
    return deep >= LEAST_SPECIES && !orbit->horizon.forcing;
}

static void note_closed(track *tracks, int species, int i)
{
    const bool lap_ends = tracks[i].closed;
    for (track *t = tracks; lap_ends && t < tracks + species; t++) {
        memmove(t->lowest + 1, t->lowest, sizeof t->lowest - sizeof *t->lowest);
        t->lowest[0] = NAN;
        t->closed = false;
    }
    tracks[i].closed = true;
}

static void note_turn(void *self, const bf_orbit *orbit, int i, double level, bool trough)
{
    track *t = (track *)self + i;
    const int count = t->dips.count;
    t->lowest[0] = bf_min(t->lowest[0], level);
    bf_dips_observe(&t->dips, level, orbit->peaks.size[i], trough);
    if (t->dips.count > count) note_closed(self, orbit->field->species, i);
}

static void observe_turn(void *self, const bf_orbit *orbit, int i, double level, bool trough)
{
    if (!orbit->horizon.forcing) note_turn(self, orbit, i, level, trough);
}

/* Under forcing a species turns in every period, so its dips are read from one period to the next. */
static void observe_crossings(void *self, const bf_orbit *orbit, int count)
{
    (void)count;
    if (!orbit->horizon.forcing || bf_crossings_kept(&orbit->crossings) < 2) return;
    const double *now = bf_crossing_at(&orbit->crossings, 0).u,
                 *before = bf_crossing_at(&orbit->crossings, 1).u;
    for (int i = 0; i < orbit->field->species; i++) {
        const double level = bf_orbit_level(orbit, i, before[i]);
        if (level > -INFINITY) note_turn(self, orbit, i, level, now[i] > before[i]);
    }
}

/* On a plateau the slope is noise, and can change its sign between two steps. */
static void observe_step(void *self, const bf_orbit *orbit, const bf_step *step)
{
    for (int i = 0; i < orbit->field->species; i++) {
        track *t = (track *)self + i;
        const int count = t->dips.count;
        const double level = bf_orbit_level(orbit, i, step->from[i * step->stride]);
        t->lowest[0] = bf_min(t->lowest[0], level);
        if (t->dips.trough < INFINITY && step->slope_from[i * step->stride] < 0)
            bf_dips_close(&t->dips, level, orbit->peaks.size[i], NAN);
        if (t->dips.count > count) note_closed(self, orbit->field->species, i);
    }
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

static void note_trough(track *t, const bf_orbit *orbit, int i)
{
    const double low = bf_orbit_level(orbit, i, orbit->leg.low[i]);
    const bool from_start =
        orbit->leg.low[i] == bf_field_u(orbit->field, i, orbit->inputs[orbit->field->model->parameters + i]);
    if (orbit->leg.low[i] < orbit->leg.u[i] && low > -INFINITY && !from_start)
        t->deepest = bf_max(t->deepest, orbit->peaks.size[i] - low);
}

static double pace_of(const bf_dips *dips)
{
    return log(dips->depth[0] / dips->depth[1]);
}

static bool is_late(const bf_orbit *orbit)
{
    return orbit->leg.t > late_timescales * orbit->horizon.timescale;
}

/* A species of the cycle can be shallow still when the others are deep, but it sinks further in each lap. So
 * late, the least sinking would have made a dip. */
static bool stands_by(const track *t, const bf_orbit *orbit, int i, double pace)
{
    const double depth = bf_orbit_level(orbit, i, bf_orbit_recent_high(orbit, i)) - t->lowest[1];
    if (t->dips.count > 0) return false;
    if (is_late(orbit)) return t->deepest < bf_dip_depth;
    const double slack =
        bf_min(bystander_pace_share * pace * depth, same_trough) + bf_usual_noise * orbit->leg.rtol;
    /* A trough at the end of a lap can count for two, so two laps that agree are not enough. */
    return fabs(t->lowest[2] - t->lowest[1]) < slack && fabs(t->lowest[3] - t->lowest[2]) < slack &&
           bf_orbit_level(orbit, i, bf_orbit_recent_low(orbit, i)) > t->lowest[1] - slack;
}

static bool takes_turns(const track *tracks, const bf_orbit *orbit, int i)
{
    return is_late(orbit) && tracks[i].deepest > bf_boundary_depth;
}

static bool outruns_clock(const track *tracks, const bf_orbit *orbit)
{
    int taking_turns = 0, exploding = 0;
    for (int i = 0; i < orbit->field->species; i++) {
        const double level = bf_orbit_level(orbit, i, orbit->leg.u[i]);
        taking_turns += takes_turns(tracks, orbit, i);
        exploding += level > -INFINITY && bf_dips_explode(&tracks[i].dips, orbit->peaks.size[i], level);
    }
    return taking_turns >= LEAST_TAKING_TURNS && exploding > 0;
}

/* False unless each species is on the cycle, plainly common, or plainly gone. */
static bool describe(const track *tracks, const bf_orbit *orbit, double pace, bf_outcome *o)
{
    bf_outcome_clear(o, orbit->n);
    bf_field_state(orbit->field, orbit->leg.u, o->point);
    for (int i = 0; i < orbit->field->species; i++) {
        const double lowest = bf_orbit_level(orbit, i, bf_orbit_recent_low(orbit, i)),
                     peak = orbit->peaks.size[i];
        const bool cycles = takes_turns(tracks, orbit, i) ||
                            (tracks[i].dips.count >= 2 && pace_of(&tracks[i].dips) > least_pace_share * pace);
        o->persists[i] = stands_by(&tracks[i], orbit, i, pace) && lowest > peak - bf_rare_depth;
        if (!o->persists[i] && !cycles && lowest > peak - bf_boundary_depth) return false;
        o->log10_min[i] = o->persists[i] ? lowest / M_LN10 : -INFINITY;
        if (o->persists[i]) o->growth[i] = 0;
    }
    return true;
}

static bf_finding review(void *self, const bf_review *shown)
{
    track *tracks = self;
    int deepening = 0;
    double pace = INFINITY;
    for (int i = 0; i < shown->orbit->field->species; i++) {
        note_trough(&tracks[i], shown->orbit, i);
        complete_dips(&tracks[i].dips, shown->orbit, i);
        bf_dips_mark(&tracks[i].dips);
        if (!bf_dips_deepen(&tracks[i].dips)) continue;
        deepening++;
        pace = bf_min(pace, pace_of(&tracks[i].dips));
    }
    if ((deepening < LEAST_SPECIES && !outruns_clock(tracks, shown->orbit)) ||
        !describe(tracks, shown->orbit, pace, shown->outcome))
        return BF_NO_FINDING;
    return (bf_finding){.state = BF_FOUND, .fate = BF_HETEROCLINIC};
}

const bf_detector bf_heteroclinic_detector = {.create = create,
                                              .review = review,
                                              .start = start,
                                              .follow = follow,
                                              .observe_step = observe_step,
                                              .observe_turn = observe_turn,
                                              .observe_crossings = observe_crossings};
