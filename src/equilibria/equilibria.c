/* Damped Newton from many points. The equations are those per head, whose roots exclude x = 0. */
#include "equilibria/equilibria.h"

#include "equilibria/criteria.h"
#include "equilibria/invasion.h"
#include "linear/matrix.h"
#include "linear/spectrum.h"

/* Newton's method gives up after so many steps, or so many shortened ones in a quick or a thorough search. */
enum { MOST_ITERATIONS = 50, QUICKLY_BLOCKED = 4, THOROUGHLY_BLOCKED = 12 };
/* Points at which a face's inflows, or the form of the equations, are tested. */
enum { FACE_TRIALS = 12, FORM_TRIALS = 8 };
/* Further starts on a face where the indices show that an equilibrium was missed. */
enum { EXTRA_TRIALS = 400 };
/* With this many equilibria on a face, each is found by only a few starts, and some by none. */
enum { CROWD = 50 };

/* A step changes a state by at most so many times its size, and takes this share of the way to zero. */
static const double longest_step = 30, towards_zero = 0.9;
/* Added to a singular system's diagonal, as a share of its trace: just above round-off. */
static const double damping = 1e-13;
/* Shares of their typical sizes at which absent species start beside a singular point. */
static const double rare_share = 1e-5, far_rarer_share = 1e-16;
/* A step this many times the residual, squared, comes from a Jacobian that is singular but for round-off. */
static const double singular_square_gain = 1e22;
/* A root is where the relative step is below the first; the second tells it from a mere least residual. */
static const double root_step = 1e-9, root_residual = 1e-7;
/* At a singular root, no state changes at over this share of the fastest rate at the start. */
static const double still_share = 1e-4;
/* Roots this close for their size are one, since a double root is found to only half the digits. */
static const double same_root = 1e-6;
/* A variable below this share of its typical size is the round-off of a 0. */
static const double zero_variable = 1e-14;

void bf_face_unpack(unsigned face, int species, bool *present)
{
    for (int i = 0; i < species; i++) present[i] = face >> i & 1;
}

unsigned bf_face_of(const double *x, int species)
{
    unsigned face = 0;
    for (int i = 0; i < species; i++) face |= (unsigned)(x[i] > 0) << i;
    return face;
}

int bf_face_states(const bf_field *field, const bool *present, int *states)
{
    int count = 0;
    for (int i = 0; i < field->n; i++)
        if (i >= field->species || present[i]) states[count++] = i;
    return count;
}

/* Coordinate i of an evenly spread sequence in [0, 1), whose point 0 is the middle. */
static double spread_point(int trial, int i)
{
    const double value = 0.5 + trial * sqrt(2 + 1.618033988749895 * i * (i + 1.3));
    return value - floor(value);
}

/* Even trials lie about the start, over ever more decades; odd ones just below the largest densities known.
 */
static void trial_point(const bf_equilibria *e, const bool *present, int trial, double *x)
{
    const double decades = trial < 8 ? 1.5 : trial < 100 ? 3 : trial < 300 ? 5 : 9;
    for (int i = 0; i < e->field->n; i++) {
        const double u = spread_point(trial, i);
        if (i < e->field->species)
            x[i] = !present[i] ? 0
                   : trial % 2 ? e->largest[i] * exp(0.7 - 5 * u * u)
                               : e->typical[i] * exp(M_LN10 * decades * (2 * u - 1));
        else if (e->field->kinds[i] == BF_ANGLE)
            x[i] = M_PI * (2 * u - 1);
        else
            x[i] = e->largest[i] * (2 * u - 1) *
                   exp(M_LN10 * decades * (spread_point(trial, i + e->field->n) - 0.3));
    }
}

static bool has_lotka_volterra_form(const bf_equilibria *e)
{
    const int n = e->field->n;
    bool all[n], constant = true;
    for (int i = 0; i < n; i++) {
        all[i] = true;
        if (e->field->kinds[i] != BF_LOGGED) return false;
    }
    double x[n], rate[n], *first = bf_linear_borrow(e->linear), *slope = bf_linear_borrow(e->linear);
    for (int trial = 0; constant && trial < FORM_TRIALS; trial++) {
        trial_point(e, all, trial * 100, x);
        bf_field_slopes(e->field, 0, x, e->parameters, rate, trial ? slope : first);
        constant = !trial || memcmp(first, slope, (size_t)n * (size_t)n * sizeof *slope) == 0;
    }
    bf_linear_return(e->linear, slope);
    bf_linear_return(e->linear, first);
    return constant && !e->field->model->has_jumps && bf_is_plain_flow(e->field->model);
}

void bf_equilibria_create(bf_equilibria *e, const bf_field *field, const double *inputs, int effort)
{
    const bf_model *model = field->model;
    *e = (bf_equilibria){
        .field = field, .parameters = inputs, .effort = effort, .typical = BF_NEW(double, 2 * field->n)};
    e->largest = e->typical + field->n;
    for (int i = 0; i < field->n; i++) {
        const double start = fabs(inputs[model->parameters + i]),
                     usual = fabs(model->defaults[model->parameters + i]);
        e->largest[i] = e->typical[i] = start > 0 ? start : usual > 0 ? usual : 1;
    }
    e->linear = bf_linear_create(field->n);
    e->surface = bf_surface_create(field, e->linear, &e->arena);
    bf_totals_find(&e->surface->totals, field, inputs, e->linear);
    e->lotka_volterra = has_lotka_volterra_form(e);
}

void bf_equilibria_free(bf_equilibria *e)
{
    for (int k = 0; k < e->count; k++) free(e->items[k].x);
    free(e->items);
    free(e->typical);
    bf_linear_free(e->linear);
    bf_arena_free(&e->arena);
    *e = (bf_equilibria){0};
}

static bool stays_absent(const bf_equilibria *e, const bool *present, double t, const double *x)
{
    double rate[e->field->n];
    bf_field_rates(e->field, t, x, e->parameters, rate);
    for (int i = 0; i < e->field->species; i++)
        if (!present[i] && e->field->kinds[i] == BF_INFLOW && rate[i] > 0) return false;
    return true;
}

static bool has_absent_inflow(const bf_field *field, const bool *present)
{
    for (int i = 0; i < field->species; i++)
        if (!present[i] && field->kinds[i] == BF_INFLOW) return true;
    return false;
}

bool bf_face_is_invariant(const bf_equilibria *e, const bool *present)
{
    double x[e->field->n];
    const double period = bf_field_forcing_period(e->field, e->parameters);
    const bool fed = has_absent_inflow(e->field, present);
    bool allowed = false;
    for (int trial = 0; trial < FACE_TRIALS && (fed || !allowed); trial++) {
        trial_point(e, present, 2 * trial, x);
        if (!bf_surface_place(e->surface, x)) continue;
        if (fed && !stays_absent(e, present, period * trial / FACE_TRIALS, x)) return false;
        allowed = true;
    }
    return allowed;
}

/* Where the Jacobian is singular, as along a line of equilibria: the shortest step that fits. */
static bool least_step(bf_linear *linear, int count, const double *matrix, double *step)
{
    double *normal = bf_linear_borrow(linear), trace = 0;
    for (int a = 0; a < count; a++) {
        for (int b = 0; b < count; b++)
            normal[a * count + b] = bf_dot(&matrix[a * count], &matrix[b * count], count);
        trace += normal[a * count + a];
    }
    for (int a = 0; a < count; a++) normal[a * count + a] += damping * trace + 1e-300;
    double weights[count];
    bf_copy(weights, step, count);
    bf_linear_factor(linear, count, normal);
    bf_linear_return(linear, normal);
    if (!bf_linear_solve(linear, weights)) return false;
    for (int b = 0; b < count; b++) {
        step[b] = 0;
        for (int a = 0; a < count; a++) step[b] += matrix[a * count + b] * weights[a];
    }
    return true;
}

/* The step is in units of `scale`. `residual` is the largest equation, each in units of its row. */
static bool newton_step(const bf_equilibria *e, const int *states, int count, const double *x,
                        const double *scale, double *step, double *residual)
{
    const int n = e->field->n;
    double rate[n], right[count], *slope = bf_linear_borrow(e->linear), *matrix = bf_linear_borrow(e->linear);
    bf_field_slopes(e->field, 0, x, e->parameters, rate, slope);
    bf_surface_choose(e->surface, x, states, count, NULL);
    bf_surface_impose(e->surface, x, rate, slope);
    *residual = 0;
    for (int a = 0; a < count; a++) {
        const int i = states[a];
        double *row = &matrix[a * count], size = 0;
        for (int b = 0; b < count; b++) row[b] = slope[i * n + states[b]] * scale[b];
        if (e->field->kinds[i] == BF_INFLOW && !bf_surface_is_dependent(e->surface, i))
            row[a] -= rate[i]; /* of rate/x, times x */
        for (int b = 0; b < count; b++) size = bf_max(size, fabs(row[b]));
        const double inverse = 1 / (size + 1e-300);
        for (int b = 0; b < count; b++) row[b] *= inverse;
        step[a] = right[a] = -rate[i] * inverse;
        *residual = bf_max(*residual, fabs(right[a]));
    }
    bf_linear_factor(e->linear, count, matrix);
    bool found = bf_linear_solve(e->linear, step) &&
                 bf_dot(step, step, count) <= singular_square_gain * *residual * *residual;
    if (!found) {
        bf_copy(step, right, count);
        found = least_step(e->linear, count, matrix, step);
    }
    bf_linear_return(e->linear, matrix);
    bf_linear_return(e->linear, slope);
    return found;
}

static bool find_root(const bf_equilibria *e, const int *states, int count, double *x)
{
    double scale[count], step[count], residual;
    const int most_blocked = e->effort > BF_QUICK_SEARCH ? THOROUGHLY_BLOCKED : QUICKLY_BLOCKED;
    for (int iteration = 0, blocked = 0; iteration < MOST_ITERATIONS && blocked < most_blocked; iteration++) {
        for (int a = 0; a < count; a++) {
            const int i = states[a];
            scale[a] = i < e->field->species            ? x[i]
                       : e->field->kinds[i] == BF_ANGLE ? 1
                                                        : bf_max(fabs(x[i]), e->typical[i]);
        }
        if (!newton_step(e, states, count, x, scale, step, &residual)) return false;
        double share = 1, size = 0;
        for (int a = 0; a < count; a++) {
            size = bf_max(size, fabs(step[a]));
            if (states[a] < e->field->species && step[a] <= -1 + root_step)
                share = bf_min(share, -towards_zero / step[a]);
            if (!e->lotka_volterra)
                share = bf_min(share,
                               (e->field->kinds[states[a]] == BF_ANGLE ? 1 : longest_step) / fabs(step[a]));
        }
        blocked += share < 1;
        for (int a = 0; a < count; a++) x[states[a]] += share * step[a] * scale[a];
        if (size < root_step) return residual < root_residual;
    }
    return false;
}

void bf_equilibrium_classify(bf_surface *surface, const double *parameters, const bool *present,
                             bf_equilibrium *q)
{
    const bf_field *field = surface->field;
    bf_linear *linear = surface->linear;
    const int n = field->n;
    double rate[n], dxdt[n], real[n], imag[n], *jacobian = bf_linear_borrow(linear), fastest = 0;
    bool rare[n];
    int states[n];
    bf_field_linearise(field, 0, q->x, parameters, rate, dxdt, jacobian);
    for (int i = 0; i < n; i++) rare[i] = i < field->species && !present[i];
    q->singular = bf_invasion_is_singular(linear, field, 0, parameters, q->x);
    q->absorbing = false;
    for (int i = 0; i < n; i++) {
        q->growth[i] = !rare[i]      ? 0
                       : dxdt[i] < 0 ? -INFINITY
                                     : bf_invasion_eigenvalue(linear, n, jacobian, rare, i);
        q->absorbing |= rare[i] && dxdt[i] < 0;
        if (rare[i]) q->growth[i] = bf_invasion_limit(field, 0, parameters, q->x, i, q->growth[i]);
        if (rare[i] && bf_surface_bars(surface, i)) q->growth[i] = -INFINITY;
    }
    bf_invasion_round(linear, field, parameters, q->x, q->growth);

    const int count =
        bf_surface_choose(surface, q->x, states, bf_face_states(field, present, states), states);
    bf_surface_reduce(surface, jacobian);
    bf_linear_part_spectrum(linear, (bf_matrix_part){n, jacobian, count, states}, real, imag);
    bf_linear_return(linear, jacobian);
    for (int k = 0; k < count; k++) fastest = bf_max(fastest, fabs(real[k]) + fabs(imag[k]));
    q->unstable = 0;
    q->neutral = q->continuum = false;
    for (int k = 0; k < count; k++) {
        q->unstable += real[k] > bf_zero_rate * fastest;
        q->neutral |= fabs(real[k]) <= bf_zero_rate * fastest;
        q->continuum |= fabs(real[k]) + fabs(imag[k]) <= bf_zero_rate * fastest;
    }
}

bool bf_equilibrium_is_stable(const bf_equilibrium *q, int species)
{
    for (int i = 0; i < species; i++)
        if (q->x[i] == 0 && !(q->growth[i] < 0)) return false;
    return !q->unstable && !q->neutral && !q->singular;
}

bool bf_equilibrium_approach(const bf_equilibria *e, const bf_equilibrium *q, int side, double *x)
{
    bf_copy(x, q->x, e->field->n);
    for (int i = 0; i < e->field->species; i++)
        if (x[i] == 0) x[i] = e->typical[i] * (side == 1 + i ? far_rarer_share : rare_share);
    return side == 0 || q->x[side - 1] == 0;
}

static bool same_point(const bf_equilibria *e, const double *a, const double *b)
{
    for (int i = 0; i < e->field->n; i++) {
        const double gap = e->field->kinds[i] == BF_ANGLE ? bf_wrap(a[i] - b[i]) : a[i] - b[i];
        if (fabs(gap) > same_root * (fabs(a[i]) + (i < e->field->species ? 0 : e->typical[i]))) return false;
    }
    return true;
}

static bool lies_on(const bf_equilibria *e, const bf_equilibrium *q, const bool *present)
{
    for (int i = 0; i < e->field->species; i++)
        if ((q->x[i] > 0) != present[i]) return false;
    return true;
}

/* Where rates differ by more than a double resolves, the Jacobian seems singular and any point a root. */
static bool is_still(const bf_equilibria *e, const double *x)
{
    const int n = e->field->n;
    double rate[n], dxdt[n], *jacobian = bf_linear_borrow(e->linear), fastest = 0;
    bf_field_linearise(e->field, 0, e->typical, e->parameters, rate, dxdt, jacobian);
    const double usual = bf_fastest_rate(n, jacobian);
    bf_field_linearise(e->field, 0, x, e->parameters, rate, dxdt, jacobian);
    bf_linear_return(e->linear, jacobian);
    for (int i = 0; i < n; i++)
        if (i >= e->field->species || x[i] > 0)
            fastest = bf_max(fastest, fabs(dxdt[i]) / (fabs(x[i]) + e->typical[i]));
    return !(usual > 0 && fastest > still_share * usual);
}

/* Those before `first` are on other faces. Returns the entry that stands for x, or NULL. */
static const bf_equilibrium *add(bf_equilibria *e, const bool *present, double *x, int first)
{
    const int n = e->field->n;
    for (int i = e->field->species; i < n; i++) {
        if (e->field->kinds[i] == BF_ANGLE) x[i] = bf_wrap(x[i]);
        if (fabs(x[i]) < zero_variable * e->typical[i]) x[i] = 0;
    }
    for (int k = first; k < e->count; k++)
        if (same_point(e, e->items[k].x, x)) return &e->items[k];
    if (has_absent_inflow(e->field, present) && !stays_absent(e, present, 0, x)) return NULL;

    bf_equilibrium q = {.x = BF_NEW(double, 2 * n)};
    q.growth = q.x + n;
    bf_copy(q.x, x, n);
    bf_equilibrium_classify(e->surface, e->parameters, present, &q);
    if (q.continuum && !is_still(e, x)) {
        free(q.x);
        return NULL;
    }
    for (int k = first; q.continuum && k < e->count; k++) {
        if (!e->items[k].continuum || !lies_on(e, &e->items[k], present)) continue;
        free(q.x);
        return &e->items[k];
    }
    *BF_APPEND(e->items, e->count) = q;
    for (int i = 0; i < n && !q.continuum; i++) e->largest[i] = bf_max(e->largest[i], fabs(x[i]));
    return &e->items[e->count - 1];
}

static const bf_equilibrium *descend(bf_equilibria *e, const bool *present, double *x, int first)
{
    int states[e->field->n];
    const int count = bf_face_states(e->field, present, states);
    if (!bf_surface_place(e->surface, x) || (count && !find_root(e, states, count, x))) return NULL;
    return add(e, present, x, first);
}

static void search(bf_equilibria *e, const bool *present, int first, int from_trial, int to_trial)
{
    double x[e->field->n];
    int states[e->field->n];
    const bool one_serves = e->lotka_volterra || bf_face_states(e->field, present, states) == 0;
    for (int trial = from_trial; trial < (one_serves ? 1 : to_trial); trial++) {
        trial_point(e, present, trial, x);
        descend(e, present, x, first);
    }
    e->crowded |= e->count - first >= CROWD;
}

const bf_equilibrium *bf_equilibria_search_from(bf_equilibria *e, const double *x)
{
    double own[e->field->n];
    bool present[e->field->n];
    for (int i = 0; i < e->field->n; i++) own[i] = x[i], present[i] = x[i] > 0;
    return descend(e, present, own, 0);
}

void bf_equilibria_search(bf_equilibria *e, const bool *present)
{
    search(e, present, e->count, 0, 3 * e->effort);
}

/* Where orbits are bounded, the equilibria of a face and its edges that none of its species can invade
 * have indices that sum to 1 (Hofbauer's index theorem). If not, one was missed. */
static bool indices_add_up(const bf_equilibria *e, unsigned face)
{
    int sum = 0;
    BF_EACH (const bf_equilibrium, q, e->items, e->count) {
        if ((bf_face_of(q->x, e->field->species) & ~face) ||
            (bf_face_of(q->growth, e->field->species) & face))
            continue;
        if (q->continuum) return true;
        sum += q->unstable % 2 ? -1 : 1;
    }
    return sum == 1;
}

void bf_equilibria_search_all(bf_equilibria *e)
{
    const int species = e->field->species;
    bool present[species + 1];
    for (int size = 0; size <= species; size++)
        for (unsigned face = 0; face < 1u << species; face++) {
            if (__builtin_popcount(face) != size) continue;
            bf_face_unpack(face, species, present);
            if (!bf_face_is_invariant(e, present)) continue;
            const int first = e->count;
            search(e, present, first, 0, e->effort);
            if (!e->lotka_volterra && !indices_add_up(e, face))
                search(e, present, first, e->effort, e->effort + EXTRA_TRIALS);
        }
}
