#include "verdict/detect/fixed_point.h"

#include "verdict/detect/capture.h"

/* A species that Newton's first step takes to within this share of zero is dying out. */
static const double nearly_zero = 0.1;
/* From within reach Newton's method takes three or four steps. */
enum { MOST_ITERATIONS = 8 };
/* An orbit that may be outside an unstable cycle must have spiralled in by this factor, at the focus's own
 * rate to within the same factor. */
static const double seen_shrinking = 2;
/* A round's envelope is the spiral's width only if it has these loops. */
enum { LEAST_LOOPS = 2 };

/* In a large system a test costs as much as an implicit step, and waits for so many times that in the orbit's
 * own steps. It is not made while the orbit goes round loops that are these e-foldings wide. */
static const double test_spacing = 8, wide_loop = 0.5;

/* The candidate comes first, so that its tests can find the rest. */
typedef struct {
    bf_candidate candidate;
    double t, width; /* of the spiral, when it was first within reach; 0 before that */
    double tested;   /* the orbit's steps at the last test */
} state;

static void *create(const bf_orbit *orbit, bf_arena *arena)
{
    state *s = BF_TAKE(arena, state, 1);
    s->candidate = *(bf_candidate *)bf_candidate_create(orbit, arena);
    return s;
}

static void start(void *self, const bf_orbit *orbit)
{
    (void)orbit;
    ((state *)self)->width = ((state *)self)->tested = 0;
}

/* Newton's first step must take each species either nearly to zero or nearly nowhere. */
static bool first_step(bf_candidate *c, double *distance)
{
    bf_newton *s = &c->newton;
    double step[s->field->n];
    if (!bf_newton_step(s, 0, step)) return false;
    *distance = 0;
    for (int a = 0; a < s->count; a++) {
        const int i = s->free[a];
        if (i < s->field->species && fabs(step[a] + 1) < nearly_zero)
            c->roles[i] = BF_LOST;
        else
            *distance = bf_max(*distance, fabs(step[a]));
    }
    for (int i = 0; i < s->field->species; i++)
        if (c->roles[i] == BF_LOST && s->field->kinds[i] == BF_LOGGED && !(s->rate[i] < 0)) return false;
    if (*distance > bf_capture_reach) return false;
    for (int a = 0; a < s->count; a++) s->x[s->free[a]] += step[a] * s->scale[s->free[a]];
    bf_candidate_hold_zeros(c);
    return true;
}

/* `miss` is how far the first step fell short: the measure of nonlinearity. */
static bool converge(bf_newton *s, double distance, double *miss)
{
    double step[s->field->n];
    *miss = 0;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        if (!bf_newton_step(s, 0, step)) return false;
        const double size = bf_newton_move(s, step);
        *miss += size;
        if (*miss > bf_most_miss * distance + bf_least_miss) return false;
        if (size < bf_least_miss) return true;
    }
    return false;
}

static bool lost_fall_at_final_rates(const bf_candidate *c)
{
    const bf_newton *s = &c->newton;
    for (int i = 0; i < s->field->species; i++)
        if (c->roles[i] == BF_LOST && s->field->kinds[i] == BF_LOGGED &&
            !(fabs(c->orbit_rate[i] - s->rate[i]) < -bf_rate_agreement * s->rate[i]))
            return false;
    return true;
}

/* The fastest relative change of a state that is kept. */
static double orbit_speed(const bf_candidate *c)
{
    const bf_field *field = c->orbit->field;
    double speed = 0;
    for (int i = 0; i < field->n; i++)
        if (c->roles[i] == BF_KEPT)
            speed = bf_max(speed, fabs(c->orbit_rate[i]) / (field->kinds[i] == BF_LOGGED ? 1 : c->scale[i]));
    return speed;
}

/* The rate shows that the damping is the model's and not the solver's, and leaves no room for a cycle within.
 */
static bool is_seen_to_spiral_in(state *s, double lead)
{
    const bf_orbit *orbit = s->candidate.orbit;
    if (bf_orbit_loops(orbit) < LEAST_LOOPS) return false;
    double width = 0;
    for (int i = 0; i < orbit->n; i++) {
        const bool species = i < orbit->field->species;
        if (s->candidate.roles[i] == BF_KEPT)
            width = bf_max(width, species ? bf_orbit_spread(orbit, i, orbit->leg.low[i], orbit->leg.high[i])
                                          : (orbit->leg.high[i] - orbit->leg.low[i]) / s->candidate.scale[i]);
    }
    if (width < s->width && width * seen_shrinking > s->width) return false;
    const double share = log(width / s->width) / (lead * (orbit->round.t - s->t));
    s->t = orbit->round.t;
    s->width = width;
    return share > 1 / seen_shrinking && share < seen_shrinking;
}

static bf_finding test_capture(bf_candidate *c, bf_outcome *outcome)
{
    double distance, miss;
    if (!first_step(c, &distance) || !converge(&c->newton, distance, &miss) || !bf_candidate_zeros_hold(c) ||
        !lost_fall_at_final_rates(c) || bf_candidate_hides_rates(c))
        return BF_NO_FINDING;
    const bf_stability stability = bf_candidate_describe(c, outcome);
    if (!bf_attracts(stability)) return BF_NO_FINDING;
    const double amplitude = bf_capture_amplitude(stability, distance, orbit_speed(c));
    if (!bf_is_inside_any_cycle(stability, amplitude, distance, miss) &&
        !is_seen_to_spiral_in((state *)c, stability.lead))
        return BF_NO_FINDING;
    return bf_candidate_found(c, amplitude);
}

static bool is_worth_a_test(const state *s, const bf_review *shown)
{
    const bf_orbit *orbit = shown->orbit;
    const int i = orbit->section.state;
    /* A round that ended by the clock had long steps, as at rest. */
    if (orbit->n <= bf_few_states || shown->last_chance || orbit->round.steps < orbit->round.budget)
        return true;
    const bool swings = i >= 0 && i < orbit->field->species && bf_orbit_loops(orbit) >= LEAST_LOOPS &&
                        !bf_orbit_is_rare(orbit, i) &&
                        bf_orbit_spread(orbit, i, orbit->leg.low[i], orbit->leg.high[i]) > wide_loop;
    return !swings && orbit->steps - s->tested >= test_spacing * orbit->field->implicit_cost;
}

static bf_finding review(void *self, const bf_review *shown)
{
    state *s = self;
    if (shown->orbit->horizon.forcing || !is_worth_a_test(s, shown)) return BF_NO_FINDING;
    s->tested = shown->orbit->steps;
    return bf_candidate_examine(self, test_capture, shown->outcome);
}

const bf_detector bf_fixed_point_detector = {.create = create, .start = start, .review = review};
