/* Pseudo-arclength continuation (Keller 1977) of the equilibria within each face. A bifurcation shows as
 * a change in the number of unstable eigenvalues, or in who can invade, and is located by bisection. */
#include "bifurcation/thresholds.h"

/* Branches begin at the equilibria of so many values, searched with so many starts a face. */
enum { SEED_VALUES = 24, SEED_EFFORT = 80 };
/* Enough steps for a state to cross 250 decades; a branch that needs more is noted. */
enum { MOST_STEPS = 20000 };
/* From a step along the tangent, Newton's method needs three or four corrections. */
enum { MOST_CORRECTIONS = 12 };
/* After so many steps a branch has left its origin, and meeting it again closes a loop. */
enum { STEPS_TO_LEAVE = 5 };
/* Lengths in scaled units: a step moves a state by up to 3%, and a branch that allows none has ended. */
static const double longest_step = 0.01, shortest_step = 1e-9;
/* The last correction, and the last bracket of a bifurcation, are near round-off. */
static const double last_correction = 1e-11, last_bracket = 1e-13;
/* A step has kept to its branch if corrected by under this share, plus round-off, and if its tangents agree.
 */
static const double most_corrected = 0.1, correction_noise = 1e-8, least_cosine = 0.99;
/* The step of the difference in the parameter, in scaled units. */
static const double parameter_nudge = 1e-6;
/* A state's floor, as a share of its least size over the range. */
static const double species_floor = 0.01, variable_floor = 0.1;
/* In floors: a species below the first has left its face, and a state above the second has gone to infinity.
 */
static const double vanished = 1e-9, escaped = 1e12;
/* Two branches that cross find their one bifurcation within these shares of the parameter and the states. */
static const double same_value = 1e-6, same_state = 1e-3;

/* A point of a branch is the full state followed by the parameter. */
typedef struct {
    bf_sweep *sweep;
    bf_linear *linear; /* with room for the parameter too */
    bf_surface *surface;
    int totals; /* how many this branch has; it ends where the parameter changes that */
    double *inputs;
    bool *present;
    int *states, count; /* those that move, the parameter last */
    double *scale;      /* by entry of `states` */
    double **seeds;     /* known equilibria; one that a branch passes through is set to NULL */
    int seed_count;
    bf_arena arena;
} tracer;

/* False if the totals there are not those of the branch. */
static bool set_parameter(const tracer *t, double value)
{
    bf_sweep_inputs(t->sweep, value, t->inputs);
    if (t->totals) bf_totals_find(&t->surface->totals, t->sweep->field, t->inputs, t->linear);
    return t->surface->totals.count == t->totals;
}

static void set_scale(const tracer *t, const double *point)
{
    const int n = t->sweep->field->n;
    const double range = t->sweep->high - t->sweep->low;
    for (int a = 0; a < t->count - 1; a++) {
        const int i = t->states[a];
        t->scale[a] = t->sweep->field->kinds[i] == BF_ANGLE ? 3 : 3 * (fabs(point[i]) + t->sweep->floor[i]);
    }
    t->scale[t->count - 1] = bf_min(range / 2, 3 * fabs(point[n]) + 0.003 * range);
}

/* Evaluates the face's equations, and factors their scaled derivatives with `direction` as the last row. */
static bool linearise(const tracer *t, const double *point, const double *direction, double *residual)
{
    const bf_field *field = t->sweep->field;
    const int n = field->n, m = t->count;
    const double step = parameter_nudge * t->scale[m - 1];
    double rate[n], above[n];
    if (!set_parameter(t, point[n] + step)) return false;
    bf_field_rates(field, 0, point, t->inputs, above);
    bf_surface_choose(t->surface, point, t->states, m - 1, NULL);
    bf_surface_impose(t->surface, point, above, NULL);
    if (!set_parameter(t, point[n])) return false;
    double *slope = bf_linear_borrow(t->linear), *matrix = bf_linear_borrow(t->linear);
    bf_field_slopes(field, 0, point, t->inputs, rate, slope);
    bf_surface_impose(t->surface, point, rate, slope);
    for (int a = 0; a < m - 1; a++) {
        const int i = t->states[a];
        for (int b = 0; b < m - 1; b++) matrix[a * m + b] = slope[i * n + t->states[b]] * t->scale[b];
        matrix[a * m + m - 1] = (above[i] - rate[i]) / step * t->scale[m - 1];
        residual[a] = -rate[i];
    }
    bf_copy(matrix + (m - 1) * m, direction, m);
    residual[m - 1] = 0;
    bf_linear_factor(t->linear, m, matrix);
    bf_linear_return(t->linear, matrix);
    bf_linear_return(t->linear, slope);
    return true;
}

/* Turns `direction` into the unit tangent that points the same way. */
static bool find_tangent(const tracer *t, const double *point, double *direction)
{
    const int m = t->count;
    double tangent[m];
    if (!linearise(t, point, direction, tangent)) return false;
    for (int a = 0; a < m; a++) tangent[a] = a == m - 1;
    if (!bf_linear_solve(t->linear, tangent)) return false;
    const double length = sqrt(bf_dot(tangent, tangent, m));
    for (int a = 0; a < m; a++) direction[a] = tangent[a] / length;
    return true;
}

/* Goes `length` along the direction, then back to the branch at right angles. */
static bool step_along(const tracer *t, const double *from, const double *direction, double length,
                       double *to)
{
    const int m = t->count;
    double step[m], moved = 0;
    bf_copy(to, from, t->sweep->field->n + 1);
    for (int a = 0; a < m; a++) to[t->states[a]] += length * direction[a] * t->scale[a];
    for (int iteration = 0; iteration < MOST_CORRECTIONS; iteration++) {
        if (!linearise(t, to, direction, step) || !bf_linear_solve(t->linear, step)) return false;
        for (int a = 0; a < m; a++) to[t->states[a]] += step[a] * t->scale[a];
        const double size = sqrt(bf_dot(step, step, m));
        moved += size;
        if (size < last_correction) return moved < most_corrected * fabs(length) + correction_noise;
    }
    return false;
}

/* The number of unstable eigenvalues within the face, above a bit for each species that can invade. */
static uint64_t signature(const tracer *t, double *point)
{
    const bf_field *field = t->sweep->field;
    double growth[field->n];
    bf_equilibrium q = {.x = point, .growth = growth};
    set_parameter(t, point[field->n]);
    bf_equilibrium_classify(t->surface, t->inputs, t->present, &q);
    return (uint64_t)q.unstable << 32 | bf_face_of(growth, field->species);
}

static bool is_feasible(const tracer *t, const double *point)
{
    for (int i = 0; i < t->sweep->field->species; i++)
        if (t->present[i] && !(point[i] > vanished * t->sweep->floor[i])) return false;
    return true;
}

static void record(const tracer *t, const double *point, uint64_t before, uint64_t after, bool turns)
{
    bf_sweep *sweep = t->sweep;
    const int n = sweep->field->n;
    const unsigned invaders = (unsigned)(before ^ after);
    bf_threshold found = {.value = point[n],
                          .invader = invaders ? __builtin_ctz(invaders) : -1,
                          .frequency = NAN,
                          .coefficient = NAN,
                          .stable_side = !before || !after};
    if (found.value < sweep->low || found.value > sweep->high) return;
    double scale[n];
    for (int i = 0; i < n; i++)
        scale[i] = sweep->field->kinds[i] == BF_ANGLE ? 1 : fabs(point[i]) + t->sweep->floor[i];
    BF_EACH (bf_threshold, known, sweep->thresholds, sweep->threshold_count) {
        bool same = fabs(known->value - found.value) < same_value * t->scale[t->count - 1] &&
                    (known->invader == found.invader || known->invader < 0 || !invaders);
        for (int i = 0; i < n; i++) same = same && fabs(known->state[i] - point[i]) < same_state * scale[i];
        known->stable_side |= same && found.stable_side;
        if (same) return;
    }
    bf_copy(found.state = BF_TAKE(&sweep->arena, double, n), point, n);
    set_parameter(t, found.value);
    bf_classify_threshold(t->surface, t->inputs, t->present, scale, turns, &found);
    *BF_APPEND(sweep->thresholds, sweep->threshold_count) = found;
}

/* Locates each change of signature within one step, the nearest first. */
static void locate_changes(const tracer *t, double *from, const double *direction, double length, double *to,
                           bool turns)
{
    const int n = t->sweep->field->n;
    const uint64_t last = signature(t, to);
    uint64_t current = signature(t, from);
    double near = 0, trial[n + 1], found[n + 1];
    while (current != last) {
        double far = length;
        uint64_t beyond = last;
        bf_copy(found, to, n + 1);
        while (far - near > last_bracket && step_along(t, from, direction, (near + far) / 2, trial)) {
            const uint64_t middle = signature(t, trial);
            *(middle == current ? &near : &far) = (near + far) / 2;
            if (middle != current) beyond = middle;
            bf_copy(found, trial, n + 1);
        }
        if (is_feasible(t, found)) record(t, found, current, beyond, turns);
        current = beyond;
        near = far;
    }
}

/* Strikes out the seeds that lie on this step. Returns whether `origin` is among them. */
static bool pass_seeds(const tracer *t, const double *from, const double *direction, double length,
                       const double *origin)
{
    const int m = t->count;
    bool returned = false;
    for (int k = -1; k < t->seed_count; k++) {
        const double *seed = k < 0 ? origin : t->seeds[k];
        double along = 0, square = 0;
        for (int a = 0; seed && a < m; a++) {
            const int i = t->states[a];
            const bool angle = a < m - 1 && t->sweep->field->kinds[i] == BF_ANGLE;
            const double gap = (angle ? bf_wrap(seed[i] - from[i]) : seed[i] - from[i]) / t->scale[a];
            along += gap * direction[a];
            square += gap * gap;
        }
        if (!seed || along < 0 || along > 1.02 * length ||
            square - along * along > 0.01 * along * along + 1e-14)
            continue;
        if (k < 0)
            returned = true;
        else
            t->seeds[k] = NULL;
    }
    return returned;
}

static bool is_in_bounds(const tracer *t, const double *point)
{
    const int n = t->sweep->field->n;
    for (int i = 0; i < n; i++)
        if (!(fabs(point[i]) < escaped * t->sweep->floor[i])) return false;
    return point[n] >= t->sweep->low && point[n] <= t->sweep->high;
}

static const double *keep_point(bf_sweep *sweep, const double *point)
{
    double *kept = BF_TAKE(&sweep->arena, double, sweep->field->n + 1);
    bf_copy(kept, point, sweep->field->n + 1);
    return kept;
}

static void follow(const tracer *t, const double *origin, double way)
{
    bf_sweep *sweep = t->sweep;
    const int n = sweep->field->n, m = t->count;
    double point[n + 1], next[n + 1], direction[m], onward[m], length = longest_step / 8;
    const double *last = keep_point(sweep, origin);
    bf_copy(point, origin, n + 1);
    for (int a = 0; a < m; a++) direction[a] = a == m - 1 ? way : 0;
    for (int steps = 0, taken = 0; length > shortest_step && is_in_bounds(t, point); steps++) {
        if (steps == MOST_STEPS) {
            bf_sweep_note(
                sweep,
                bf_format(
                    &sweep->arena,
                    "a branch was left after %d steps, so it may have further bifurcations; narrow the range",
                    MOST_STEPS));
            return;
        }
        set_scale(t, point);
        if (!find_tangent(t, point, direction)) return;
        bf_copy(onward, direction, m);
        /* Where a density reaches 0 the branch meets a smaller face, whose own branch reports that. */
        if (!step_along(t, point, direction, length, next) || !is_feasible(t, next) ||
            !find_tangent(t, next, onward) || bf_dot(onward, direction, m) < least_cosine) {
            length /= 2;
            continue;
        }
        const bf_segment segment = {last, keep_point(sweep, next), onward[m - 1] * direction[m - 1] < 0};
        *BF_APPEND(sweep->segments, sweep->segment_count) = segment;
        last = segment.to;
        locate_changes(t, point, direction, length, next, segment.turns);
        if (pass_seeds(t, point, direction, length, ++taken > STEPS_TO_LEAVE ? origin : NULL)) return;
        bf_copy(point, next, n + 1);
        bf_copy(direction, onward, m);
        length = bf_min(1.5 * length, longest_step);
    }
}

static void follow_both_ways(tracer *t, const double *seed)
{
    const bf_field *field = t->sweep->field;
    bf_face_unpack(bf_face_of(seed, field->species), field->species, t->present);
    t->count = bf_face_states(field, t->present, t->states);
    t->states[t->count++] = field->n;
    bf_sweep_inputs(t->sweep, seed[field->n], t->inputs);
    bf_totals_find(&t->surface->totals, field, t->inputs, t->linear);
    t->totals = t->surface->totals.count;
    follow(t, seed, -1);
    follow(t, seed, 1);
}

static void find_seeds(tracer *t)
{
    const bf_sweep *sweep = t->sweep;
    const int n = sweep->field->n;
    for (int k = 0; k <= SEED_VALUES; k++) {
        const double value = bf_sweep_value(sweep, k, SEED_VALUES);
        bf_sweep_inputs(sweep, value, t->inputs);
        bf_equilibria e;
        bf_equilibria_create(&e, sweep->field, t->inputs, SEED_EFFORT);
        bf_equilibria_search_all(&e);
        BF_EACH (const bf_equilibrium, q, e.items, e.count) {
            if (q->continuum) continue;
            double *seed = *BF_APPEND(t->seeds, t->seed_count) = BF_TAKE(&t->arena, double, n + 1);
            bf_copy(seed, q->x, n);
            seed[n] = value;
        }
        for (int i = 0; i < n; i++)
            t->sweep->floor[i] =
                bf_min(k ? t->sweep->floor[i] : INFINITY,
                       (i < sweep->field->species ? species_floor : variable_floor) * e.largest[i]);
        bf_equilibria_free(&e);
    }
}

static void tracer_create(tracer *t, bf_sweep *sweep)
{
    const int n = sweep->field->n;
    *t = (tracer){.sweep = sweep, .linear = bf_linear_create(n + 1)};
    t->surface = bf_surface_create(sweep->field, t->linear, &t->arena);
    t->inputs = BF_TAKE(&t->arena, double, bf_input_names(sweep->field->model).count);
    t->present = BF_TAKE(&t->arena, bool, n);
    t->states = BF_TAKE(&t->arena, int, n + 1);
    t->scale = BF_TAKE(&t->arena, double, n + 1);
}

static void tracer_free(tracer *t)
{
    bf_linear_free(t->linear);
    bf_arena_free(&t->arena);
}

void bf_follow_branches(bf_sweep *sweep)
{
    const int species = sweep->field->species;
    tracer t;
    tracer_create(&t, sweep);
    sweep->floor = BF_TAKE(&sweep->arena, double, sweep->field->n);
    find_seeds(&t);
    double **all = t.seeds;
    const int total = t.seed_count;
    t.seeds = BF_TAKE(&t.arena, double *, total);
    for (unsigned face = 0; face < 1u << species; face++) {
        t.seed_count = 0;
        for (int k = 0; k < total; k++)
            if (bf_face_of(all[k], species) == face) t.seeds[t.seed_count++] = all[k];
        for (int k = 0; k < t.seed_count; k++)
            if (t.seeds[k]) follow_both_ways(&t, t.seeds[k]);
    }
    free(all);
    tracer_free(&t);
}

void bf_follow_branch(bf_sweep *sweep, double value, const double *x)
{
    const int n = sweep->field->n;
    double seed[n + 1];
    bf_copy(seed, x, n);
    seed[n] = value;
    tracer t;
    tracer_create(&t, sweep);
    follow_both_ways(&t, seed);
    tracer_free(&t);
}
