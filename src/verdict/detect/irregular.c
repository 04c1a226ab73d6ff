#include "verdict/detect/irregular.h"

#include "linear/spectrum.h"
#include "verdict/detect/capture.h"
#include "verdict/detect/describe.h"
#include "verdict/detect/window.h"

/* Shadows double the cost of a step, so a watch waits until most cycles would have closed. */
enum { LOOPS_BEFORE_WATCHING = 120 };
/* Crossings that scatter by less, in amplitudes, are a slow spiral or a cycle. */
static const double least_scatter = 2e-3;
/* A species this far below its peak is left out: the rare depth, plus room for irregular swings. */
static const double excluded_depth = 25;

/* A window needs these batches for a standard error, or the second number if no more can come. */
enum { LEAST_ROUNDS = 8, LEAST_LAST_ROUNDS = 4 };
/* It needs these loops to sample the attractor, and the second number to show that nothing diverges. */
enum { LEAST_LOOPS = 300, QUIET_LOOPS = 1500 };
/* Shadows that part by fewer e-foldings in a window have shown no divergence. */
static const double quiet_expansion = 10;
/* Weak chaos ends a window after so many quiet ones' loops, since the whole watch might take for ever. */
enum { WEAK_CHAOS_FACTOR = 10 };
/* Each window that fails to agree makes the next longer by this factor, to outlast slower swings. */
static const double patience_growth = 1.3;

/* Standard errors by which a difference is real; batches are correlated, so two would be too few. */
static const double significance = 5;
/* Two windows' maxima agree to a share of the spread, itself capped lest dips inflate it, plus an error. */
static const double same_maximum = 0.25, widest_spread = 4, maximum_error = 1e-5;
/* A dying species loses these e-foldings in each window, at rates within this ratio; a deep dip does not. */
static const double least_loss = 5, least_rate_ratio = 0.5;

/* In each window of chaos the shadows part by these e-foldings, which shear alone cannot give. */
static const double chaotic_expansion = 15;
/* The two exponents differ by less than this share of their sum. */
static const double same_exponent = 0.25;
/* A last round that diverges at less than this share of the exponent may be the end of a transient. */
static const double least_latest_share = 0.25;

/* On a torus the shadows part at most linearly, and so by fewer e-foldings than this in two windows. */
static const double torus_expansion = 4;
/* Its crossings keep tracing one curve, so two windows' scatters agree to this share; a spiral's shrink. */
static const double same_scatter = 0.02;
/* The first window holds the approach and the shadows' alignment, so it is not one of the two. */
enum { TORUS_WINDOWS = 3 };
/* A spiral that loses fewer e-foldings than this in two windows could pass all those tests. */
static const double unseen_damping = 0.5;

/* In a large system, where spirals are slow and shadows dear, a watch ends if the shadows do not part and the
 * scatter shrinks to this share within a window. The next waits until the loops have grown by this factor. */
static const double spiral_share = 0.8, watch_spacing = 3;

typedef struct {
    int64_t next_watch; /* the loops before which none begins */
    int windows;        /* completed since the shadows were set */
    double patience;    /* multiplies the length of a window */
    bool *excluded;
    bf_role *roles;
    bf_window earlier, later;
    bf_candidate *centre;
} watch;

static void *create(const bf_orbit *orbit, bf_arena *arena)
{
    watch *w = BF_TAKE(arena, watch, 1);
    w->excluded = BF_TAKE(arena, bool, orbit->n);
    w->roles = BF_TAKE(arena, bf_role, orbit->n);
    w->centre = bf_candidate_create(orbit, arena);
    bf_window_create(&w->earlier, orbit->n, arena);
    bf_window_create(&w->later, orbit->n, arena);
    return w;
}

static void start(void *self, const bf_orbit *orbit)
{
    (void)orbit;
    ((watch *)self)->next_watch = LOOPS_BEFORE_WATCHING;
}

static void rewind_angle(void *self, int i, double shift)
{
    watch *w = self;
    w->later.low[i] += shift;
    w->later.high[i] += shift;
}

static bf_finding restart(watch *w, int n)
{
    w->windows = 0;
    bf_window_clear(&w->later, n);
    return (bf_finding){.state = BF_NEEDS_WATCH, .excluded = w->excluded};
}

/* A watch that leaves out every state is over, and the orbit may leap again. */
static bf_finding end_watch(watch *w, int n)
{
    memset(w->excluded, true, (size_t)n);
    return restart(w, n);
}

static bf_finding glance(watch *w, const bf_review *shown)
{
    const bf_orbit *orbit = shown->orbit;
    bf_outcome *o = shown->outcome;
    bf_outcome_clear(o, orbit->n);
    bf_field_state(orbit->field, orbit->leg.u, o->point);
    for (int i = 0; i < orbit->n; i++) {
        w->roles[i] = w->excluded[i] ? BF_LOST : BF_KEPT;
        if (w->excluded[i])
            bf_describe_zero(o, i, NAN);
        else
            bf_describe_kept(o, orbit->field, i,
                             (bf_state_summary){.low = bf_orbit_recent_low(orbit, i),
                                                .high = bf_orbit_recent_high(orbit, i),
                                                .mean = o->point[i]});
    }
    return (bf_finding){.state = BF_FOUND, .fate = BF_CHAOS};
}

/* A slow spiral repeats itself almost exactly, and is not worth the shadows. */
static bf_finding consider_watching(watch *w, const bf_review *shown)
{
    const bf_orbit *orbit = shown->orbit;
    if (orbit->crossings.total < w->next_watch || bf_orbit_loops(orbit) == 0 || bf_orbit_awaits_return(orbit))
        return BF_NO_FINDING;
    for (int i = 0; i < orbit->n; i++)
        w->excluded[i] =
            i < orbit->field->species && !(bf_orbit_level(orbit, i, bf_orbit_recent_high(orbit, i)) >
                                           orbit->peaks.size[i] - excluded_depth);
    const bool measurable = bf_crossings_kept(&orbit->crossings) > BF_SCATTER_LAGS;
    if (measurable ? !(bf_scatter_of(orbit, w->excluded) > least_scatter) : orbit->leaping)
        return BF_NO_FINDING;
    w->patience = 1;
    return orbit->rules->glance ? glance(w, shown) : restart(w, orbit->n);
}

/* Of the difference between the two windows' means. */
static double difference_error(const watch *w, int i)
{
    return hypot(bf_window_mean_error(&w->earlier, i), bf_window_mean_error(&w->later, i));
}

static bool is_stationary(const watch *w, const bf_orbit *orbit, int i)
{
    const bf_window *a = &w->earlier, *b = &w->later;
    if (orbit->field->coordinates[i] == BF_ANGLE) return true;
    const double spread = bf_min(bf_orbit_spread(orbit, i, b->low[i], b->high[i]), widest_spread);
    const double first = a->area[i] / a->duration, second = b->area[i] / b->duration;
    return fabs(bf_orbit_change(orbit, i, a->high[i], b->high[i])) < same_maximum * spread + maximum_error &&
           fabs(first - second) <= significance * difference_error(w, i) + bf_least_motion * fabs(second);
}

static bool has_underflowed(const bf_orbit *orbit, int i)
{
    return orbit->field->coordinates[i] == BF_INFLOW && orbit->leg.high[i] < bf_resolved_density;
}

static bool is_dying(const watch *w, const bf_orbit *orbit, int i)
{
    const bf_window *a = &w->earlier, *b = &w->later;
    if (has_underflowed(orbit, i)) return true;
    const double first = a->gain[i] / a->duration, second = b->gain[i] / b->duration;
    return a->gain[i] < -least_loss && b->gain[i] < -least_loss && first < least_rate_ratio * second &&
           second < least_rate_ratio * first &&
           bf_orbit_level(orbit, i, orbit->leg.high[i]) < orbit->peaks.size[i] - excluded_depth;
}

/* Returns whether the shadows have spanned the wrong states. */
static bool assign_roles(watch *w, const bf_orbit *orbit)
{
    bool changed = false;
    for (int i = 0; i < orbit->n; i++) {
        const bool species = i < orbit->field->species;
        /* An event may empty a species for a part of each loop. */
        const bool returns = species && orbit->field->model->event_count && orbit->leg.u[i] > -INFINITY &&
                             bf_orbit_level(orbit, i, w->later.high[i]) > -INFINITY;
        w->roles[i] = species && !returns && bf_orbit_is_absent(orbit, i, 0) ? BF_ABSENT
                      : species && is_dying(w, orbit, i)                     ? BF_LOST
                                                                             : BF_KEPT;
        changed = changed || w->excluded[i] != (w->roles[i] != BF_KEPT);
        w->excluded[i] = w->roles[i] != BF_KEPT;
    }
    return changed;
}

static bool is_chaotic(const watch *w, const bf_review *shown)
{
    const bf_window *a = &w->earlier, *b = &w->later;
    const double first = a->expansion[0] / a->duration, second = b->expansion[0] / b->duration;
    const double error = hypot(bf_window_exponent_error(a), bf_window_exponent_error(b));
    const double latest =
        shown->last_chance ? INFINITY : shown->orbit->tangents.expansion[0] / bf_orbit_duration(shown->orbit);
    return bf_min(a->expansion[0], b->expansion[0]) > chaotic_expansion &&
           first + second > significance * error && fabs(first - second) < same_exponent * (first + second) &&
           latest > least_latest_share * second;
}

static bool is_quasiperiodic(const watch *w, const bf_orbit *orbit)
{
    const bf_window *a = &w->earlier, *b = &w->later;
    const int zeros = orbit->horizon.forcing ? 1 : 2;
    if (orbit->tangents.count < zeros || w->windows < TORUS_WINDOWS || b->loops < QUIET_LOOPS) return false;
    double total = 0;
    for (int k = 0; k < zeros; k++) total += a->expansion[k] + b->expansion[k];
    return fabs(a->expansion[0] + b->expansion[0]) < torus_expansion && fabs(total) < torus_expansion &&
           b->scatter > least_scatter && fabs(a->scatter - b->scatter) < same_scatter * b->scatter;
}

/* Whether the orbit goes round an equilibrium that attracts, but too weakly for the windows to show it. */
static bool may_be_spiral(const watch *w, const bf_review *shown)
{
    const bf_orbit *orbit = shown->orbit;
    double mean[orbit->n];
    bf_stability stability;
    for (int i = 0; i < orbit->n; i++) mean[i] = w->later.area[i] / w->later.duration;
    if (orbit->horizon.forcing ||
        !bf_candidate_solve_near(w->centre, mean, w->roles, shown->outcome, &stability))
        return false;
    return bf_attracts(stability) &&
           -stability.lead * (w->earlier.duration + w->later.duration) < unseen_damping;
}

static bf_state_summary summarise(const watch *w, const bf_orbit *orbit, int i)
{
    const bf_window *a = &w->earlier, *b = &w->later;
    const double duration = a->duration + b->duration;
    const bool angle = orbit->field->coordinates[i] == BF_ANGLE,
               next_kept = w->roles[(i + 1) % orbit->n] == BF_KEPT;
    return (bf_state_summary){.low = angle ? b->low[i] : bf_min(a->low[i], b->low[i]),
                              .high = angle ? b->high[i] : bf_max(a->high[i], b->high[i]),
                              .mean = (a->area[i] + b->area[i]) / duration,
                              .circulation =
                                  next_kept ? (a->circulation[i] + b->circulation[i]) / duration : 0};
}

static void describe(const watch *w, const bf_orbit *orbit, bf_outcome *o)
{
    const int n = orbit->n;
    const bf_window *a = &w->earlier, *b = &w->later;
    const double duration = a->duration + b->duration;
    bf_outcome_clear(o, n);
    bf_field_state(orbit->field, orbit->leg.u, o->point);
    double growth[n];
    bf_window_growth(a, b, orbit, w->roles, growth);
    int exponents = 0;
    for (; exponents < orbit->tangents.count; exponents++)
        o->lyapunov_spectrum[exponents] = (a->expansion[exponents] + b->expansion[exponents]) / duration;
    o->lyapunov = o->lyapunov_spectrum[0];
    for (int k = 0; orbit->rules->whole_spectrum && k < orbit->tangents.totals; k++)
        o->lyapunov_spectrum[exponents++] = 0;
    for (int i = 0; i < n; i++) {
        if (w->roles[i] == BF_KEPT) {
            bf_describe_kept(o, orbit->field, i, summarise(w, orbit, i));
            o->mean_error[i] = difference_error(w, i) / 2;
        } else {
            bf_describe_zero(o, i, has_underflowed(orbit, i) ? orbit->peaks.fading_rate[i] : growth[i]);
            o->lyapunov_spectrum[exponents++] = o->growth[i];
        }
    }
    double unused[n];
    bf_fill(unused, 0, n);
    bf_sort_by_real_part(exponents, o->lyapunov_spectrum, unused);
}

static bf_finding compare_windows(const watch *w, const bf_review *shown)
{
    const bf_orbit *orbit = shown->orbit;
    for (int i = 0; i < orbit->n; i++)
        if (w->roles[i] == BF_KEPT && !is_stationary(w, orbit, i)) return BF_NO_FINDING;
    const bool chaotic = is_chaotic(w, shown);
    if (!chaotic && (!is_quasiperiodic(w, orbit) || may_be_spiral(w, shown))) return BF_NO_FINDING;
    describe(w, orbit, shown->outcome);
    return (bf_finding){.state = BF_FOUND, .fate = chaotic ? BF_CHAOS : BF_QUASIPERIODIC};
}

static bool spirals_in(const watch *w, const bf_orbit *orbit)
{
    const bf_window *b = &w->later;
    return orbit->n > bf_few_states && b->loops >= LEAST_LOOPS && fabs(b->expansion[0]) < torus_expansion &&
           bf_scatter_of(orbit, w->excluded) < spiral_share * b->scatter;
}

static bool window_is_over(const watch *w, const bf_review *shown)
{
    const bf_orbit *orbit = shown->orbit;
    const bf_window *b = &w->later;
    const double patience = w->patience, loops = (double)b->loops;
    if (shown->last_chance && b->rounds >= LEAST_LAST_ROUNDS) return true;
    /* With a t_max, two windows must fit before it. */
    if (w->windows == 0 && b->duration > orbit->horizon.t_max - orbit->leg.t) return true;
    return b->rounds >= LEAST_ROUNDS && loops >= LEAST_LOOPS * patience &&
           (b->expansion[0] >= patience * orbit->rules->watch / 2 ||
            (loops >= QUIET_LOOPS * patience && b->expansion[0] < quiet_expansion) ||
            loops >= WEAK_CHAOS_FACTOR * QUIET_LOOPS * patience * bf_orbit_allowance(orbit));
}

static bf_finding review(void *self, const bf_review *shown)
{
    watch *w = self;
    const bf_orbit *orbit = shown->orbit;
    if (!bf_orbit_is_watched(orbit)) return consider_watching(w, shown);
    if (bf_orbit_awaits_return(orbit)) return end_watch(w, orbit->n);
    bf_window_add(&w->later, orbit);
    if (spirals_in(w, orbit)) {
        w->next_watch = (int64_t)(watch_spacing * (double)orbit->crossings.total);
        return end_watch(w, orbit->n);
    }
    if (!window_is_over(w, shown)) return BF_NO_FINDING;

    bf_finding finding = BF_NO_FINDING;
    if (++w->windows >= 2) {
        if (assign_roles(w, orbit)) return restart(w, orbit->n);
        finding = compare_windows(w, shown);
        w->patience *= patience_growth;
    }
    /* The watch goes on even after a finding, which the judge may decline. */
    const bf_window spare = w->earlier;
    w->earlier = w->later;
    w->later = spare;
    bf_window_clear(&w->later, orbit->n);
    return finding;
}

const bf_detector bf_irregular_detector = {
    .create = create, .review = review, .start = start, .rewind = rewind_angle};
