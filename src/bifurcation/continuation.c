/* Pseudo-arclength continuation (Keller 1977) of the equilibria within each face. A bifurcation shows as
 * a change in the number of unstable eigenvalues, or in who can invade, and is located by bisection. */
#include "bifurcation/thresholds.h"

enum { SEED_VALUES = 24, SEED_EFFORT = 80, MOST_STEPS = 20000 };
static const double longest_step = 0.01;

/* A point of a branch is the full state followed by the parameter. */
typedef struct {
    bf_sweep *sweep;
    bf_linear *linear; /* with room for the parameter too */
    double *inputs;
    const bool *present;
    int *states, count; /* those that move, the parameter last */
    double *floor;      /* by state: below this, changes count as absolute */
    double *scale;      /* by entry of `states` */
    double **seeds;     /* known equilibria; one that a branch passes through is set to NULL */
    int seed_count;
} tracer;

static void set_scale(const tracer *t, const double *point)
{
    const int n = t->sweep->field->n;
    const double range = t->sweep->high - t->sweep->low;
    for (int a = 0; a < t->count - 1; a++) {
        const int i = t->states[a];
        t->scale[a] = t->sweep->field->kinds[i] == BF_ANGLE ? 3 : 3 * (fabs(point[i]) + t->floor[i]);
    }
    t->scale[t->count - 1] = bf_min(range / 2, 3 * fabs(point[n]) + 0.003 * range);
}

/* Evaluates the face's equations, and factors their scaled derivatives with `direction` as the last row. */
static void linearise(const tracer *t, const double *point, const double *direction, double *residual)
{
    const bf_field *field = t->sweep->field;
    const int n = field->n, m = t->count;
    const double step = 1e-6 * t->scale[m - 1];
    double rate[n], above[n], *slope = bf_linear_borrow(t->linear), *matrix = bf_linear_borrow(t->linear);
    t->inputs[t->sweep->parameter] = point[n] + step;
    field->rates(0, point, t->inputs, above);
    t->inputs[t->sweep->parameter] = point[n];
    field->slopes(0, point, t->inputs, rate, slope);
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
}

/* Turns `direction` into the unit tangent that points the same way. */
static bool find_tangent(const tracer *t, const double *point, double *direction)
{
    const int m = t->count;
    double tangent[m];
    linearise(t, point, direction, tangent);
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
    for (int iteration = 0; iteration < 12; iteration++) {
        linearise(t, to, direction, step);
        if (!bf_linear_solve(t->linear, step)) return false;
        for (int a = 0; a < m; a++) to[t->states[a]] += step[a] * t->scale[a];
        const double size = sqrt(bf_dot(step, step, m));
        moved += size;
        if (size < 1e-11) return moved < 0.1 * fabs(length) + 1e-8;
    }
    return false;
}

/* The number of unstable eigenvalues within the face, above a bit for each species that can invade. */
static uint64_t signature(const tracer *t, double *point)
{
    const bf_field *field = t->sweep->field;
    double growth[field->n];
    bf_equilibrium q = {.x = point, .growth = growth};
    t->inputs[t->sweep->parameter] = point[field->n];
    bf_equilibrium_classify(t->linear, field, t->inputs, t->present, &q);
    return (uint64_t)q.unstable << 32 | bf_face_of(growth, field->species);
}

static bool is_feasible(const tracer *t, const double *point)
{
    for (int i = 0; i < t->sweep->field->species; i++)
        if (t->present[i] && !(point[i] > 1e-9 * t->floor[i])) return false;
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
        scale[i] = sweep->field->kinds[i] == BF_ANGLE ? 1 : fabs(point[i]) + t->floor[i];
    BF_EACH (bf_threshold, known, sweep->thresholds, sweep->threshold_count) {
        bool same = fabs(known->value - found.value) < 1e-6 * t->scale[t->count - 1] &&
                    (known->invader == found.invader || known->invader < 0 || !invaders);
        for (int i = 0; i < n; i++) same = same && fabs(known->state[i] - point[i]) < 1e-3 * scale[i];
        known->stable_side |= same && found.stable_side;
        if (same) return;
    }
    bf_copy(found.state = BF_TAKE(&sweep->arena, double, n), point, n);
    t->inputs[sweep->parameter] = found.value;
    bf_classify_threshold(sweep->field, t->inputs, t->present, scale, turns, &found);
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
    for (int events = 0; current != last && events < 8; events++) {
        double far = length;
        uint64_t beyond = last;
        bf_copy(found, to, n + 1);
        while (far - near > 1e-13 && step_along(t, from, direction, (near + far) / 2, trial)) {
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
        if (!(fabs(point[i]) < 1e12 * t->floor[i])) return false;
    return point[n] >= t->sweep->low && point[n] <= t->sweep->high;
}

static void follow(const tracer *t, const double *origin, double way)
{
    const int n = t->sweep->field->n, m = t->count;
    double point[n + 1], next[n + 1], direction[m], onward[m], length = longest_step / 8;
    bf_copy(point, origin, n + 1);
    for (int a = 0; a < m; a++) direction[a] = a == m - 1 ? way : 0;
    for (int steps = 0, taken = 0; steps < MOST_STEPS && length > 1e-9 && is_in_bounds(t, point); steps++) {
        set_scale(t, point);
        if (!find_tangent(t, point, direction)) return;
        bf_copy(onward, direction, m);
        /* Where a density reaches 0 the branch meets a smaller face, whose own branch reports that. */
        if (!step_along(t, point, direction, length, next) || !is_feasible(t, next) ||
            !find_tangent(t, next, onward) || bf_dot(onward, direction, m) < 0.99) {
            length /= 2;
            continue;
        }
        locate_changes(t, point, direction, length, next, onward[m - 1] * direction[m - 1] < 0);
        if (pass_seeds(t, point, direction, length, ++taken > 5 ? origin : NULL)) return;
        bf_copy(point, next, n + 1);
        bf_copy(direction, onward, m);
        length = bf_min(1.5 * length, longest_step);
    }
}

static void find_seeds(tracer *t, bf_arena *arena)
{
    const bf_sweep *sweep = t->sweep;
    const int n = sweep->field->n;
    for (int k = 0; k <= SEED_VALUES; k++) {
        /* Off the round values, where a model is often degenerate. */
        t->inputs[sweep->parameter] = bf_sweep_value(sweep, (k + 1e-3 * M_SQRT2) / (SEED_VALUES + 3e-3));
        bf_equilibria e;
        bf_equilibria_create(&e, sweep->field, t->inputs, SEED_EFFORT);
        bf_equilibria_search_all(&e);
        BF_EACH (const bf_equilibrium, q, e.items, e.count) {
            if (q->continuum) continue;
            double *seed = *BF_APPEND(t->seeds, t->seed_count) = BF_TAKE(arena, double, n + 1);
            bf_copy(seed, q->x, n);
            seed[n] = t->inputs[sweep->parameter];
        }
        for (int i = 0; i < n; i++)
            t->floor[i] =
                bf_min(k ? t->floor[i] : INFINITY, (i < sweep->field->species ? 0.01 : 0.1) * e.largest[i]);
        bf_equilibria_free(&e);
    }
}

void bf_follow_branches(bf_sweep *sweep)
{
    const int n = sweep->field->n, species = sweep->field->species,
              inputs = bf_input_names(sweep->field->model).count;
    bf_arena arena = {0};
    bool present[species + 1];
    tracer t = {.sweep = sweep,
                .linear = bf_linear_create(n + 1),
                .inputs = BF_TAKE(&arena, double, inputs),
                .present = present,
                .states = BF_TAKE(&arena, int, n + 1),
                .floor = BF_TAKE(&arena, double, n),
                .scale = BF_TAKE(&arena, double, n + 1)};
    bf_copy(t.inputs, sweep->inputs, inputs);
    find_seeds(&t, &arena);
    double **all = t.seeds;
    const int total = t.seed_count;
    t.seeds = BF_TAKE(&arena, double *, total);
    for (unsigned face = 0; face < 1u << species; face++) {
        t.seed_count = 0;
        for (int k = 0; k < total; k++)
            if (bf_face_of(all[k], species) == face) t.seeds[t.seed_count++] = all[k];
        bf_face_unpack(face, species, present);
        t.count = bf_face_states(sweep->field, present, t.states);
        t.states[t.count++] = n;
        for (int k = 0; k < t.seed_count; k++) {
            const double *seed = t.seeds[k];
            for (int way = -1; seed && way <= 1; way += 2) follow(&t, seed, way);
        }
    }
    free(all);
    bf_linear_free(t.linear);
    bf_arena_free(&arena);
}
