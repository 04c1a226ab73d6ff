#include "bifurcation/cycle_walk.h"

enum { MOST_STEPS = 3000 };
/* The solver's steps for one branch; a canard explosion takes a quarter of them. */
static const double most_effort = 1e7;
/* A branch is lost after so many steps in a row that are this short. */
enum { MOST_CRAWLED = 40 };
static const double crawling_step = 1e-4;
/* A branch is compared with the known ones after so many steps, when it is clear of its origin. */
enum { STEPS_TO_LEAVE = 4 };
/* The parameter's scale, as a share of that for equilibria, so that a step covers 2% of the range. */
static const double parameter_share = 0.4;
/* Beside a multiplier above this the others are round-off. */
static const double greatest_multiplier = 1e10;
/* A located multiplier is this near the unit circle, in its logarithm, and at an end of its step it is
 * farther than the second, which is its noise. */
static const double on_the_circle = 5e-3, multiplier_noise = 3e-5;
/* That noise grows in a cycle whose amplitude is below this. */
static const double small_amplitude = 0.1;
/* With a multiplier of this size, a cycle is one of the countless within chaos, if that is negative or the
 * cycle has over so many maxima a state. */
static const double deep_in_chaos = 5;
enum { MOST_PLAIN_PEAKS = 2 };
/* The share of a tangent along the parameter below which its sign is noise. */
static const double upright = 1e-3;
/* A branch has shrunk to an equilibrium at this amplitude, or at the second if a Hopf point lies within it.
 */
static const double last_amplitude = 4e-3, amplitude_at_hopf = 0.03;
/* A step has landed on the cycle's half if that has come nearer by this factor, or within the second. */
static const double approach_to_half = 0.02, on_its_half = 1e-6;
/* It ends at its half once a step this short passes it. */
static const double last_step = 5e-3;
/* A species has left at this share of its greatest size. */
static const double vanished = 1e-6;
/* The period grows without bound if, while it grows by this factor, the parameter and the extremes change by
 * less than these shares of their scales. Where the walk cannot go on, so many times as much will do. */
static const double period_growth = 1.2, still_value = 1e-6, still_shape = 3e-4, leniency = 100;

/* A signature, above the bits of the species that can invade: whether an odd number of real multipliers is
 * above 1, and below -1; whether they are round-off; and from there up, how many are unstable. */
static const uint64_t odd_beyond = UINT64_C(1) << 32, odd_below = UINT64_C(1) << 33,
                      unreadable = UINT64_C(1) << 34, one_unstable = UINT64_C(1) << 35;

static void fill_inputs(const void *sweep, double value, double *inputs)
{
    bf_sweep_inputs(sweep, value, inputs);
}

static bool is_too_dear(const bf_cycle_walk *w)
{
    return w->chain.volley->steps - w->steps_before > most_effort;
}

static bool linearise(void *self, const double *point, double *values, double *matrix)
{
    return !is_too_dear(self) && bf_chain_linearise(&((bf_cycle_walk *)self)->chain, point, values, matrix);
}

/* None of it changes where two real multipliers meet and become complex. */
static uint64_t signature(void *self, const double *point, const double *tangent)
{
    bf_cycle_walk *w = self;
    double gains[w->chain.field->n];
    (void)point, (void)tangent;
    const bf_multipliers m = w->multipliers = bf_chain_multipliers(&w->chain);
    bf_chain_gains(&w->chain, gains);
    /* The gain of one of two equal competitors is the integration's error. */
    for (int i = 0; i < w->chain.field->species; i++) gains[i] -= 1e-8;
    return bf_face_of(gains, w->chain.field->species) |
           (m.largest > greatest_multiplier
                ? unreadable
                : (uint64_t)m.unstable * one_unstable | m.beyond % 2 * odd_beyond | m.below % 2 * odd_below);
}

static const bf_curve_kind of_cycles = {linearise,
                                        signature,
                                        .longest_step = 0.1,
                                        .shortest_step = 1e-6,
                                        .last_correction = 3e-7,
                                        .last_bracket = 1e-7,
                                        .most_corrected = 0.3,
                                        .least_cosine = 0.96};

void bf_cycle_walk_create(bf_cycle_walk *w, bf_sweep *sweep, bf_volley *volley)
{
    *w = (bf_cycle_walk){.sweep = sweep, .steps_before = INFINITY};
    bf_chain_create(&w->chain, volley);
    w->chain.inputs = fill_inputs;
    w->chain.context = sweep;
    bf_walk_create(&w->walk, &of_cycles, w, bf_chain_most_size(&w->chain), &w->chain.arena);
    BF_SHARE(&w->chain.arena, bf_chain_most_size(&w->chain), &w->point, &w->direction);
}

void bf_cycle_walk_free(bf_cycle_walk *w)
{
    free(w->leads);
    free(w->doublings);
    bf_walk_free(&w->walk);
    bf_chain_free(&w->chain);
}

static bool anchor(bf_cycle_walk *w)
{
    const int last = (w->walk.size = bf_chain_size(&w->chain)) - 1;
    w->walk.scale[last] = parameter_share * bf_sweep_scale(w->sweep, w->point[last]);
    w->chain.nudge = bf_cycle_nudge(w->sweep, w->point[last]);
    return bf_chain_anchor(&w->chain, w->point, w->walk.scale);
}

bool bf_cycle_walk_turn_aside(bf_cycle_walk *w, double distance)
{
    if (!anchor(w) || !bf_walk_turn_aside(&w->walk, w->point, w->direction)) return false;
    for (int k = 0; k < w->walk.size; k++) w->point[k] += distance * w->direction[k];
    return true;
}

/* Of the last run, which was watched. */
static bf_branch_point describe(bf_cycle_walk *w, const double *point, bool stable)
{
    bf_chain *chain = &w->chain;
    bf_branch_point p = {point[w->walk.size - 1], bf_chain_period(chain, point), stable, .peaks = NULL};
    BF_SHARE(&w->sweep->arena, chain->field->n, &p.x, &p.min, &p.max, &p.mean);
    bf_chain_start_of(chain, point, 0, p.x);
    bf_chain_describe(chain, p.min, p.max, p.mean);
    BF_EACH (const bf_flight, f, chain->volley->flights, chain->links)
        BF_EACH (const bf_peak, peak, f->peaks, f->peak_count) *BF_APPEND(p.peaks, p.peak_count) = *peak;
    if (p.peaks) bf_arena_adopt(&w->sweep->arena, p.peaks);
    return p;
}

static bf_branch_point *add_point(bf_cycle_walk *w, bf_branch_point p)
{
    bf_branch_point *added = BF_APPEND(w->branch.points, w->branch.count);
    *added = p;
    return added;
}

/* Stands at the point, with fresh sections and links that suit it. The last run is then a watched one. */
static bool stand(bf_cycle_walk *w)
{
    bool stands = true;
    w->chain.watching = true;
    for (int reviewed = 0; stands; reviewed++) {
        stands = anchor(w) && bf_walk_begin(&w->walk, w->point, w->direction);
        if (!stands) break;
        bf_copy(w->point, w->walk.to.point, w->walk.size);
        bf_copy(w->direction, w->walk.to.tangent, w->walk.size);
        if (reviewed || !bf_chain_review(&w->chain, w->point, w->direction)) break;
    }
    w->chain.watching = false;
    return stands;
}

static void add_threshold(const bf_cycle_walk *w, const bf_branch_point *p, bf_threshold t)
{
    bf_sweep *sweep = w->sweep;
    if (!bf_sweep_covers(sweep, t.value)) return;
    /* Mirror images share theirs. */
    BF_EACH (bf_threshold, known, sweep->thresholds, sweep->threshold_count)
        if (known->bifurcation && bf_same(known->bifurcation, t.bifurcation) && known->invader == t.invader &&
            fabs(known->value - t.value) <
                1e-5 * bf_sweep_scale(sweep, t.value) + t.tolerance + known->tolerance &&
            !(fabs(known->period - p->period) > 1e-3 * p->period && !t.tolerance))
            return;
    t.type = t.bifurcation;
    t.state = p->x, t.min = p->min, t.max = p->max;
    t.period = p->period;
    *BF_APPEND(sweep->thresholds, sweep->threshold_count) = t;
}

static double distance_from_circle(bf_multipliers m)
{
    return fabs(log(hypot(m.real, m.imag)));
}

/* NULL if the change is none of a multiplier that crosses the unit circle. */
static const char *name_crossing(const bf_cycle_walk *w, uint64_t change, bool clear)
{
    const bf_walk *walk = &w->walk;
    const bf_multipliers m = w->multipliers;
    const int last = walk->size - 1;
    if (change & unreadable || !clear || !(distance_from_circle(m) < on_the_circle)) return NULL;
    if (change & odd_below) return m.real < 0 ? "period_doubling" : NULL;
    if (!(change & odd_beyond)) return m.imag != 0 ? "torus" : NULL;
    const double along =
        bf_min(fabs(walk->from.tangent[last]), fabs(walk->to.tangent[last])) / walk->scale[last];
    return m.real < 0                                      ? NULL
           : bf_walk_turned(walk, last) || along < upright ? "cycle_fold"
                                                           : "cycle_branching";
}

/* `clear`: at an end of the step no multiplier is within its noise of the circle. */
static void record_change(bf_cycle_walk *w, bool clear)
{
    bf_walk *walk = &w->walk;
    const uint64_t change = walk->near.signature ^ walk->far.signature;
    double values[walk->size];
    w->chain.watching = true;
    const bool ran = bf_chain_linearise(&w->chain, walk->trial.point, values, walk->matrix);
    w->chain.watching = false;
    if (!ran) return;
    w->multipliers = bf_chain_multipliers(&w->chain);
    const bf_branch_point *p = add_point(w, describe(w, walk->trial.point, !walk->near.signature));
    bf_threshold t = bf_threshold_at(p->value);
    t.invader = (unsigned)change ? __builtin_ctz((unsigned)change) : -1;
    t.stable_side = !walk->near.signature || !walk->far.signature;
    t.bifurcation = t.invader >= 0 ? "cycle_invasion" : name_crossing(w, change, clear);
    if (!t.bifurcation) return;
    add_threshold(w, p, t);
    if (!(change & odd_below && t.stable_side && bf_sweep_covers(w->sweep, t.value))) return;
    double *point = BF_TAKE(&w->chain.arena, double, walk->size);
    bf_copy(point, walk->trial.point, walk->size);
    *BF_APPEND(w->doublings, w->doubling_count) =
        (bf_doubling){w->face, *p, point, w->chain.links, w->turns, 0, w->chain.ground->pattern.scheme};
}

static bool ends_at_infinity(const bf_cycle_walk *w, double slack)
{
    const bf_branch_point *last = &w->branch.points[w->branch.count - 1], *p = last;
    double moved = 0;
    while (p->period * period_growth > last->period) {
        if (w->chain.forced || p-- == w->branch.points) return false;
        moved = bf_max(moved, fabs(p->value - last->value));
        if (moved > slack * still_value * bf_sweep_scale(w->sweep, last->value)) return false;
    }
    /* In a canard explosion the parameter stands still too, but the cycle swells. */
    for (int i = 0; i < w->chain.field->n; i++)
        if (w->chain.field->kinds[i] != BF_ANGLE &&
            bf_max(fabs(p->max[i] - last->max[i]), fabs(p->min[i] - last->min[i])) >
                slack * still_shape * (last->max[i] - last->min[i] + w->sweep->floor[i]))
            return false;
    bf_threshold t = bf_threshold_at(last->value);
    t.bifurcation = "homoclinic";
    t.stable_side = last->stable;
    /* Even if the period grows only as the inverse of the distance, the limit is no farther. */
    t.tolerance = bf_max(moved / (period_growth - 1), 1e-9 * fabs(last->value));
    add_threshold(w, last, t);
    return true;
}

static void add_lead(bf_cycle_walk *w, unsigned face, bf_branch_point at)
{
    *BF_APPEND(w->leads, w->lead_count) = (bf_cycle_lead){face, at};
}

/* It then meets the branch of a smaller face, which reports that. */
static bool loses_a_species(bf_cycle_walk *w, const bf_branch_point *p)
{
    unsigned face = w->face;
    for (int i = 0; i < w->chain.field->species; i++)
        if (p->max[i] < vanished * w->chain.ground->sizes[i]) face &= ~(1u << i);
    if (face != w->face && bf_sweep_covers(w->sweep, p->value)) add_lead(w, face, *p);
    return face != w->face;
}

/* A doubled cycle ends where its two halves become alike. Beyond that they have changed places. */
static bool passes_its_half(bf_cycle_walk *w)
{
    const int m = w->chain.count;
    double before[m + 1], after[m + 1];
    if (!bf_chain_alternation(&w->chain, w->walk.from.point, before) ||
        !bf_chain_alternation(&w->chain, w->walk.to.point, after))
        return false;
    return bf_dot(before, after, m) <
           approach_to_half * bf_dot(before, before, m) + on_its_half * on_its_half;
}

static bool has_come_round(const bf_cycle_walk *w)
{
    const bf_branch_point *first = w->branch.points, *last = first + w->branch.count - 1;
    return w->branch.count > 3 * STEPS_TO_LEAVE &&
           (first[1].value - first->value) * (last->value - last[-1].value) > 0 &&
           bf_cycle_lies_on(w->sweep, last, first + 1);
}

/* Ends the branch at the Hopf point of a small cycle, if that is known. */
static bool ends_at_hopf(bf_cycle_walk *w, const bf_branch_point *p)
{
    BF_EACH (const bf_threshold, t, w->sweep->thresholds, w->sweep->threshold_count) {
        bool within = fabs(t->frequency * p->period / (2 * M_PI) - 1) < amplitude_at_hopf &&
                      fabs(t->value - p->value) < amplitude_at_hopf * bf_sweep_scale(w->sweep, p->value);
        for (int i = 0; within && i < w->chain.field->n; i++)
            within =
                fabs(t->state[i] - p->mean[i]) < amplitude_at_hopf * bf_sweep_size(w->sweep, i, p->mean[i]);
        if (!within) continue;
        add_point(w, bf_branch_point_at_hopf(t, p->stable));
        return true;
    }
    return false;
}

static bool is_lost_in_chaos(const bf_cycle_walk *w, const bf_branch_point *p)
{
    const bool winds = p->peak_count > MOST_PLAIN_PEAKS * w->chain.count;
    if (w->primary || !((winds ? w->multipliers.largest : -w->multipliers.lowest) > deep_in_chaos))
        return false;
    bf_sweep_note(w->sweep,
                  "cycles of several turns are left once a multiplier passes %g in size, as in chaos",
                  deep_in_chaos);
    return true;
}

/* Returns whether the branch goes on. */
static bool advance(bf_cycle_walk *w, bf_branch_point here)
{
    bf_walk *walk = &w->walk;
    const double clearance = distance_from_circle(w->multipliers);
    for (;; bf_walk_retreat(walk)) {
        if (!bf_walk_step(walk)) {
            if (!ends_at_infinity(w, leniency))
                bf_sweep_note(w->sweep, "a branch of cycles was lost at %.6g, with the period %.6g",
                              here.value, here.period);
            return false;
        }
        if (!passes_its_half(w)) break;
        if (walk->length > last_step) continue;
        here.period /= 2;
        add_lead(w, w->face, here);
        return false;
    }
    const bool clear =
        bf_max(clearance, distance_from_circle(w->multipliers)) >
        multiplier_noise * (w->chain.forced ? 1 : bf_max(1, small_amplitude / w->chain.amplitude));
    while (bf_walk_find_change(walk)) record_change(w, clear);
    bf_copy(w->point, walk->to.point, walk->size);
    bf_copy(w->direction, walk->to.tangent, walk->size);
    return true;
}

static bf_cycle_end walk_on(bf_cycle_walk *w, int compared_at)
{
    for (int step = 0, crawled = 0; step < MOST_STEPS; step++) {
        const double amplitude = w->chain.amplitude;
        crawled = step && w->walk.length < crawling_step ? crawled + 1 : 0;
        if (crawled > MOST_CRAWLED || !stand(w)) {
            if (!step) return BF_NO_START;
            if (!ends_at_infinity(w, leniency))
                bf_sweep_note(w->sweep, "a branch of cycles was lost at %.6g",
                              w->point[bf_chain_size(&w->chain) - 1]);
            return BF_FOLLOWED;
        }
        const bf_branch_point here = *add_point(w, describe(w, w->point, !w->walk.to.signature));
        if (step == compared_at && bf_cycle_is_known(w->sweep, w->face, &here)) return BF_KNOWN;
        if (has_come_round(w)) return BF_CLOSED;
        const bool shrinks = !w->chain.forced && w->chain.amplitude < bf_min(amplitude, amplitude_at_hopf),
                   shrunk = shrinks && w->chain.amplitude < last_amplitude;
        if (shrunk && !step) return BF_NO_START;
        if ((shrinks && step && ends_at_hopf(w, &here)) || shrunk || is_lost_in_chaos(w, &here) ||
            !bf_sweep_covers(w->sweep, here.value) || loses_a_species(w, &here) || ends_at_infinity(w, 1) ||
            !advance(w, here))
            return BF_FOLLOWED;
    }
    bf_sweep_note(w->sweep, "a branch of cycles was left after %d steps; narrow the range", MOST_STEPS);
    return BF_FOLLOWED;
}

/* From the far end of the stable part to the point that has this state. */
static double stable_stretch(const bf_branch *b, const double *x)
{
    int at = 0;
    while (b->points[at].x != x) at++;
    int first = at, last = at;
    while (first > 0 && b->points[first].stable) first--;
    while (last + 1 < b->count && b->points[last + 1].stable) last++;
    return (b->points[at].value - b->points[first].value) + (b->points[at].value - b->points[last].value);
}

bf_cycle_end bf_cycle_walk_run(bf_cycle_walk *w, const bf_branch_point *origin, bool if_new)
{
    w->branch = (bf_branch){BF_CYCLE, w->face, NULL, 0};
    w->walk.next_length = of_cycles.longest_step / 8;
    w->steps_before = w->chain.volley->steps;
    const int doublings = w->doubling_count, thresholds = w->sweep->threshold_count;
    if (origin) add_point(w, *origin);
    const bf_cycle_end end = walk_on(w, !if_new ? -1 : origin ? STEPS_TO_LEAVE : 0);
    if (is_too_dear(w))
        bf_sweep_note(w->sweep, "a branch of cycles is left once it has taken %g of the solver's steps",
                      most_effort);
    for (int k = doublings; k < w->doubling_count; k++)
        w->doublings[k].stretch = stable_stretch(&w->branch, w->doublings[k].at.x);
    BF_EACH (bf_threshold, t, w->sweep->thresholds + thresholds, w->sweep->threshold_count - thresholds)
        t->stretch = stable_stretch(&w->branch, t->state);
    if (end == BF_NO_START || end == BF_KNOWN) w->branch.count = 0;
    bf_sweep_add_branch(w->sweep, w->branch);
    w->steps_before = INFINITY;
    return end;
}
