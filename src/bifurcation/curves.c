/* The curves of bifurcations in a plane. Each is the equilibria's equations and one more, a *test*, whose
 * derivatives come from differences. */
#include "bifurcation/plane.h"

#include "bifurcation/tracer.h"
#include "linear/matrix.h"

#include <complex.h>

/* The step of those differences, in scales. */
static const double nudge = 1e-5;
/* Eigenvalues count for less in a test beyond this share of the fastest. Below the second they are 0. */
static const double slow_share = 0.1, zero_share = 1e-5;
/* A Hopf curve is led up to its end in steps that shrink to this, so that nothing hides in the last. */
static const double last_step = 1e-4;
/* What is left of a quantity where it changes sign by passing through 0, and not through infinity. */
static const double remainder_share = 0.01;
/* Two curves find their common point within this share of the scales. */
static const double same_point = 1e-5;

/* A crossing is one of two branches within a face, as at a pitchfork. Its equations are singular, so they get
 * one more unknown, which is 0 along the curve, and a second test (Moore 1980). */
typedef enum { FOLD, HOPF, INVASION, CROSSING } curve_kind;
enum { PAST_TAKENS = 1, PAST_CUSP = 2, SUBCRITICAL = 4 };

typedef struct {
    bf_plane *plane;
    bf_tracer tracer;
    bf_walk walk;
    curve_kind kind;
    bf_curve curve;
    bf_curve_seed *seeds;
    int seed_count;

    /* Fixed for a step: */
    double slow, heading[2]; /* a rate; the curve's direction in the plane, in scales */
    double *left, *right;    /* of a crossing: near the null vectors */
    double coefficient;      /* of the last point of a Hopf curve */
} follower;

/* The product of the eigenvalues. `next` is that of all but one, summed over the one left out. */
static double fold_test(const follower *f, int m, const double *real, const double *imag, double *next)
{
    double complex product = 1, others = 0;
    for (int i = 0; i < m; i++) {
        const double complex value = real[i] + I * imag[i];
        const double size = hypot(cabs(value), f->slow);
        others = (others * value + product) / size;
        product *= value / size;
    }
    *next = creal(others);
    return creal(product);
}

/* The product of the sums of their pairs. `next` is the product of the pair that is nearest to cancelling. */
static double hopf_test(const follower *f, int m, const double *real, const double *imag, double *next)
{
    double complex product = 1, nearest = 0;
    double least = INFINITY;
    for (int i = 0; i < m; i++)
        for (int j = 0; j < i; j++) {
            const double complex a = real[i] + I * imag[i], b = real[j] + I * imag[j], sum = a + b;
            if (cabs(sum) < least) least = cabs(sum), nearest = a * b;
            product *= sum / hypot(cabs(sum), f->slow);
        }
    *next = creal(nearest);
    return creal(product);
}

static double spectral_test(const follower *f, double *next)
{
    double real[f->tracer.field->n], imag[f->tracer.field->n];
    const int m = bf_tracer_spectrum(&f->tracer, real, imag);
    return f->kind == HOPF ? hopf_test(f, m, real, imag, next) : fold_test(f, m, real, imag, next);
}

/* The Jacobian, bordered by the two vectors, gives the left null vector and a number that is 0 where there is
 * one; its transpose gives the right. `matrix` is the tracer's. */
static bool solve_bordered(const follower *f, const double *matrix, bool for_left, double complex *vector)
{
    const int m = f->tracer.count, width = f->walk.size;
    double complex bordered[(m + 1) * (m + 1)];
    for (int a = 0; a <= m; a++) {
        vector[a] = a == m;
        for (int b = 0; b <= m; b++)
            bordered[for_left ? b * (m + 1) + a : a * (m + 1) + b] =
                a < m && b < m ? matrix[a * width + b] * f->walk.scale[b]
                : a < m        ? f->left[a]
                : b < m        ? f->right[b]
                               : 0;
    }
    return bf_solve_complex(m + 1, bordered, vector);
}

static bool crossing_tests(const follower *f, const double *point, double *tests)
{
    const int m = f->tracer.count, width = f->walk.size;
    double values[m], matrix[m * width];
    double complex left[m + 1];
    if (!bf_tracer_linearise(&f->tracer, point, values, matrix, width) ||
        !solve_bordered(f, matrix, true, left))
        return false;
    tests[0] = creal(left[m]), tests[1] = 0;
    for (int a = 0; a < m; a++)
        tests[1] += creal(left[a]) * (matrix[a * width + m] * f->walk.scale[m] * f->heading[1] -
                                      matrix[a * width + m + 1] * f->walk.scale[m + 1] * f->heading[0]);
    return true;
}

static bool evaluate_tests(const follower *f, const double *point, double *tests)
{
    double growth[f->tracer.field->n], unused;
    if (f->kind == CROSSING) return crossing_tests(f, point, tests);
    if (!bf_tracer_place(&f->tracer, point)) return false;
    *tests = f->kind == INVASION ? bf_tracer_classify(&f->tracer, growth).growth[f->curve.invader]
                                 : spectral_test(f, &unused);
    return true;
}

static bool linearise(void *self, const double *point, double *values, double *matrix)
{
    const follower *f = self;
    const int m = f->tracer.count, size = f->walk.size, tests = size - 1 - m;
    double moved[size], above[2], below[2];
    bf_fill(matrix, 0, (int64_t)size * size);
    for (int b = 0; b < m + 2; b++) {
        /* A rare species must not be nudged out of its face. */
        const bool species = b < m && f->tracer.states[b] < f->tracer.field->species;
        const double step = bf_min(nudge * f->walk.scale[b], species ? point[b] / 2 : INFINITY);
        bf_copy(moved, point, size);
        moved[b] += step;
        if (!evaluate_tests(f, moved, above)) return false;
        moved[b] -= 2 * step;
        if (!evaluate_tests(f, moved, below)) return false;
        for (int k = 0; k < tests; k++) matrix[(m + k) * size + b] = (above[k] - below[k]) / (2 * step);
    }
    if (!evaluate_tests(f, point, values + m) ||
        !bf_tracer_linearise(&f->tracer, point, values, matrix, size))
        return false;
    for (int a = 0; f->kind == CROSSING && a < m; a++)
        values[a] += point[m + 2] * (matrix[a * size + m + 2] = f->left[a]);
    return true;
}

static double onward_in_plane(const follower *f, const double *tangent)
{
    const int m = f->tracer.count;
    return f->heading[0] * tangent[m] / f->walk.scale[m] +
           f->heading[1] * tangent[m + 1] / f->walk.scale[m + 1];
}

/* At a Bogdanov-Takens point a second eigenvalue is 0, and beyond it a Hopf curve is one of neutral saddles.
 * At a cusp the curve turns straight back in the plane. */
static uint64_t signature(void *self, const double *point, const double *tangent)
{
    follower *f = self;
    double next;
    if (f->kind != FOLD && f->kind != HOPF) return 0;
    bf_tracer_place(&f->tracer, point);
    spectral_test(f, &next);
    if (f->kind == FOLD) return (next < 0) * PAST_TAKENS | (onward_in_plane(f, tangent) < 0) * PAST_CUSP;
    bf_threshold hopf = bf_threshold_at(0);
    hopf.state = f->tracer.x;
    if (next > 0) bf_tracer_name(&f->tracer, false, &hopf);
    f->coefficient = hopf.coefficient;
    return next > 0 ? (f->coefficient > 0) * SUBCRITICAL : PAST_TAKENS;
}

static const bf_curve_kind of_bifurcations = {linearise,
                                              signature,
                                              .longest_step = 0.01,
                                              .shortest_step = 1e-8,
                                              .last_correction = 1e-9,
                                              .last_bracket = 1e-10,
                                              .most_corrected = 0.1,
                                              .least_cosine = 0.99};

/* Of the point that was placed last: the modulus of the fastest eigenvalue, how many are 0, and whether
 * anything grows. */
typedef struct {
    double fastest;
    int zeros;
    bool grows;
} modes;

static modes find_modes(const follower *f)
{
    const int n = f->tracer.field->n;
    double real[n], imag[n], growth[n];
    const int m = bf_tracer_spectrum(&f->tracer, real, imag);
    modes found = {f->slow / slow_share, 0, false};
    bf_tracer_classify(&f->tracer, growth);
    for (int k = 0; k < m; k++) found.fastest = bf_max(found.fastest, hypot(real[k], imag[k]));
    for (int k = 0; k < m; k++) {
        found.zeros += hypot(real[k], imag[k]) < sqrt(zero_share) * found.fastest;
        found.grows |= real[k] > zero_share * found.fastest;
    }
    for (int i = 0; i < n; i++)
        found.grows |=
            growth[i] > 0 && !(f->kind == INVASION && growth[i] <= 2 * fabs(growth[f->curve.invader]));
    return found;
}

/* Fixes what a step takes as given. */
static bool prepare(follower *f, const double *point, const double *direction)
{
    const int m = f->tracer.count;
    double *scale = f->walk.scale, values[m + 1], *matrix = f->walk.matrix;
    bf_tracer_scale(&f->tracer, point, scale);
    const double length = hypot(direction[m] / scale[m], direction[m + 1] / scale[m + 1]);
    for (int k = 0; k < 2; k++) f->heading[k] = direction[m + k] / scale[m + k] / length;
    if (!bf_tracer_linearise(&f->tracer, point, values, matrix, f->walk.size)) return false;
    /* Every eigenvalue may be 0, as with one state, so what the parameters do to the rates counts too. */
    f->slow = BF_TINY;
    for (int a = 0; a < m; a++) {
        const double *row = matrix + a * f->walk.size,
                     effect = fabs(row[m] * scale[m]) + fabs(row[m + 1] * scale[m + 1]);
        f->slow =
            bf_max(f->slow, slow_share * slow_share * effect /
                                (f->tracer.field->kinds[f->tracer.states[a]] == BF_LOGGED ? 1 : scale[a]));
    }
    f->slow = slow_share * find_modes(f).fastest; /* which starts from that floor */
    if (f->kind != CROSSING) return true;
    double complex left[m + 1], right[m + 1];
    if (!solve_bordered(f, matrix, true, left) || !solve_bordered(f, matrix, false, right)) return false;
    for (int a = 0; a < m; a++) f->left[a] = creal(left[a]), f->right[a] = creal(right[a]);
    const double sizes[] = {sqrt(bf_dot(f->left, f->left, m)), sqrt(bf_dot(f->right, f->right, m))};
    for (int a = 0; a < m; a++) f->left[a] /= sizes[0], f->right[a] /= sizes[1];
    scale[m + 2] = 1;
    return true;
}

static void add_special(follower *f, const char *type)
{
    bf_plane *plane = f->plane;
    const bf_tracer *t = &f->tracer;
    const double *values = f->walk.trial.point + t->count;
    const char *other = f->kind == FOLD ? "hopf" : "fold";
    if (!bf_tracer_is_in_bounds(t, f->walk.trial.point)) return;
    BF_EACH (const bf_special_point, known, plane->points, plane->point_count) {
        bool same = bf_same(known->type, type);
        for (int k = 0; k < 2; k++)
            same &= fabs(known->values[k] - values[k]) < same_point * f->walk.scale[t->count + k];
        if (same) return;
    }
    double *x = bf_sweep_keep(plane->sweeps, t->x);
    *BF_APPEND(plane->points, plane->point_count) = (bf_special_point){type, {values[0], values[1]}, x};
    /* The other curve through it may be too short to cross any line. */
    if (bf_same(type, "bogdanov_takens"))
        *BF_APPEND(f->seeds, f->seed_count) = (bf_curve_seed){other, -1, 0, {values[0], values[1]}, x, false};
}

static void add_point(follower *f, const double *point, bool stable)
{
    const double *values = point + f->tracer.count;
    *BF_APPEND(f->curve.points, f->curve.count) = (bf_curve_point){{values[0], values[1]}, stable};
}

/* `coefficients` are those at the ends of the step. */
static void record_change(follower *f, const double *coefficients, bool stable)
{
    const bf_walk *w = &f->walk;
    const int m = f->tracer.count;
    const uint64_t change = w->near.signature ^ w->far.signature;
    const double *tangent = w->trial.tangent;
    signature(f, w->trial.point, tangent);
    if (change & PAST_TAKENS) {
        if (find_modes(f).zeros >= 2) add_special(f, "bogdanov_takens");
    } else if (change & PAST_CUSP) {
        if (hypot(tangent[m] / w->scale[m], tangent[m + 1] / w->scale[m + 1]) <
            remainder_share * (onward_in_plane(f, w->from.tangent) - onward_in_plane(f, w->to.tangent)))
            add_special(f, "cusp");
    } else if (coefficients[0] * coefficients[1] < 0 &&
               fabs(f->coefficient) < remainder_share * fabs(coefficients[0] - coefficients[1])) {
        add_special(f, "bautin");
    }
    add_point(f, w->trial.point, stable);
}

static bool has_passed(const follower *f, const bf_curve_seed *seed)
{
    return bf_same(seed->type, f->curve.type) && seed->invader == f->curve.invader &&
           bf_face_of(seed->x, f->tracer.field->species) == f->curve.face &&
           bf_tracer_passed(&f->tracer, &f->walk, seed->x, seed->values);
}

/* Returns whether the curve is a closed loop. */
static bool walk_on(follower *f, const bf_curve_seed *origin)
{
    bf_walk *w = &f->walk;
    for (int steps = 1; bf_tracer_is_in_bounds(&f->tracer, w->to.point); steps++) {
        if (steps > BF_MOST_CURVE_STEPS) {
            bf_sweep_note(f->plane->sweeps, "a curve in the plane was left after %d steps",
                          BF_MOST_CURVE_STEPS);
            return false;
        }
        if (!prepare(f, w->to.point, w->to.tangent)) return false;
        const bool was_stable = !find_modes(f).grows;
        w->to.signature = signature(f, w->to.point, w->to.tangent);
        double coefficients[] = {f->coefficient, NAN};
        if (!bf_walk_step(w)) return false;
        coefficients[1] = f->coefficient;
        const bool ends = f->kind == HOPF && w->to.signature == PAST_TAKENS;
        if (ends && w->from.signature != PAST_TAKENS && w->length > last_step) {
            bf_walk_retreat(w);
            continue;
        }
        bf_tracer_place(&f->tracer, w->to.point);
        const bool stable = !find_modes(f).grows;
        while (bf_walk_find_change(w)) record_change(f, coefficients, was_stable);
        BF_EACH (bf_curve_seed, seed, f->seeds, f->seed_count)
            seed->passed = seed->passed || has_passed(f, seed);
        if (ends) return false;
        add_point(f, w->to.point, stable);
        if (steps > BF_STEPS_TO_LEAVE && has_passed(f, origin)) return true;
    }
    return false;
}

/* The second half goes on from the same point, so the first is turned round. */
static void reverse(bf_curve *curve)
{
    for (int k = 1; k < curve->count; k++) curve->points[k - 1].stable_side = curve->points[k].stable_side;
    for (int k = 0; k < curve->count / 2; k++) {
        const bf_curve_point kept = curve->points[k];
        curve->points[k] = curve->points[curve->count - 1 - k];
        curve->points[curve->count - 1 - k] = kept;
    }
}

static void follow(follower *f, bf_curve_seed seed)
{
    const bf_field *field = f->tracer.field;
    double point[field->n + 3], direction[field->n + 3];
    bf_fill(point, 0, field->n + 3);
    bf_tracer_enter(&f->tracer, seed.x, seed.values, point);
    const int m = f->tracer.count;
    f->curve = (bf_curve){seed.type, bf_face_of(seed.x, field->species), seed.invader, NULL, 0};
    f->walk.size = m + 2 + (f->kind == CROSSING);
    for (int way = -1; way <= 1; way += 2) {
        for (int k = 0; k < f->walk.size; k++) direction[k] = k == m + !seed.parameter ? way : 0;
        for (int a = 0; a < m; a++) f->left[a] = f->right[a] = sin(1 + a * a);
        f->walk.next_length = last_step;
        if (!prepare(f, point, direction) || !bf_walk_begin(&f->walk, point, direction)) break;
        reverse(&f->curve);
        if (way < 0) add_point(f, f->walk.to.point, false);
        if (walk_on(f, &seed)) break;
    }
    if (f->curve.count > 1) {
        *BF_APPEND(f->plane->curves, f->plane->curve_count) = f->curve;
        return;
    }
    free(f->curve.points);
    bf_sweep_note(f->plane->sweeps,
                  "a %s point could not be followed into the plane, so a curve may be missing", seed.type);
}

void bf_follow_curves(bf_plane *plane, bf_curve_seed *seeds, int count)
{
    follower f = {plane, .seeds = seeds, .seed_count = count};
    bf_tracer_create(&f.tracer, plane->sweeps, 2);
    bf_walk_create(&f.walk, &of_bifurcations, &f, f.tracer.field->n + 3, &f.tracer.arena);
    BF_SHARE(&f.tracer.arena, f.tracer.field->n, &f.left, &f.right);
    for (int k = 0; k < f.seed_count; k++) {
        const char *type = f.seeds[k].type;
        if (f.seeds[k].passed) continue;
        f.kind = bf_same(type, "fold")     ? FOLD
                 : bf_same(type, "hopf")   ? HOPF
                 : f.seeds[k].invader >= 0 ? INVASION
                                           : CROSSING;
        if (f.kind != CROSSING || bf_same(type, "transcritical") || bf_same(type, "pitchfork"))
            follow(&f, f.seeds[k]);
        else
            bf_sweep_note(plane->sweeps, "points of the type %s are not followed in the plane", type);
    }
    free(f.seeds);
    bf_walk_free(&f.walk);
    bf_tracer_free(&f.tracer);
}
