#include "bifurcation/walk.h"

#include "base/numbers.h"

/* From a step along the tangent, Newton's method needs three or four corrections. */
enum { MOST_CORRECTIONS = 12 };
/* So many last corrections are the noise in how far a point was moved. */
static const double correction_noise = 1e3;
static const double lengthening = 1.5, first_share = 0.125;

void bf_walk_create(bf_walk *w, const bf_curve_kind *kind, void *self, int most_size, bf_arena *arena)
{
    *w = (bf_walk){kind, self, .next_length = first_share * kind->longest_step,
                   .linear = bf_linear_create(most_size),
                   .matrix = BF_TAKE(arena, double, most_size *most_size)};
    BF_SHARE(arena, most_size, &w->scale, &w->from.point, &w->from.tangent, &w->to.point, &w->to.tangent,
             &w->near.point, &w->near.tangent, &w->far.point, &w->far.tangent, &w->trial.point,
             &w->trial.tangent);
}

void bf_walk_free(bf_walk *w)
{
    bf_linear_free(w->linear);
}

static void copy_footing(const bf_walk *w, bf_footing *to, const bf_footing *from)
{
    bf_copy(to->point, from->point, w->size);
    bf_copy(to->tangent, from->tangent, w->size);
    to->signature = from->signature;
}

static double scaled_dot(const bf_walk *w, const double *a, const double *b)
{
    double sum = 0;
    for (int k = 0; k < w->size; k++) sum += a[k] / w->scale[k] * (b[k] / w->scale[k]);
    return sum;
}

static void normalise(const bf_walk *w, double *vector)
{
    const double length = sqrt(scaled_dot(w, vector, vector));
    for (int k = 0; k < w->size; k++) vector[k] /= length;
}

/* Factors the scaled derivatives, with `direction` as their last row. */
static bool factor_at(const bf_walk *w, const double *point, const double *direction, double *values)
{
    const int m = w->size;
    if (!w->kind->linearise(w->self, point, values, w->matrix)) return false;
    for (int a = 0; a < m - 1; a++)
        for (int b = 0; b < m; b++) w->matrix[a * m + b] *= w->scale[b];
    for (int b = 0; b < m; b++) w->matrix[(m - 1) * m + b] = direction[b] / w->scale[b];
    values[m - 1] = 0;
    bf_linear_factor_banded(w->linear, m, w->matrix);
    return true;
}

static bool solve_for_direction(const bf_walk *w, double *vector)
{
    if (!bf_linear_solve(w->linear, vector)) return false;
    for (int k = 0; k < w->size; k++) vector[k] *= w->scale[k];
    normalise(w, vector);
    return bf_all_finite(vector, w->size);
}

/* Newton's method at right angles to `direction`, for no farther than `reach`. */
static bool find_footing(const bf_walk *w, const double *direction, double reach, bf_footing *f)
{
    const int m = w->size;
    double step[m], moved = 0;
    for (int iteration = 0; iteration < MOST_CORRECTIONS; iteration++) {
        if (!factor_at(w, f->point, direction, step) || !bf_linear_solve(w->linear, step)) return false;
        const double size = sqrt(bf_dot(step, step, m));
        if ((moved += size) > reach + correction_noise * w->kind->last_correction) return false;
        for (int k = 0; k < m; k++) f->point[k] -= step[k] * w->scale[k];
        if (size > w->kind->last_correction) continue;
        for (int k = 0; k < m; k++) step[k] = k == m - 1;
        if (!solve_for_direction(w, step)) return false;
        bf_copy(f->tangent, step, m);
        f->signature = w->kind->signature(w->self, f->point, f->tangent);
        return true;
    }
    return false;
}

bool bf_walk_begin(bf_walk *w, const double *point, const double *direction)
{
    bf_copy(w->from.tangent, direction, w->size);
    normalise(w, w->from.tangent);
    memmove(w->to.point, point, (size_t)w->size * sizeof *point);
    return find_footing(w, w->from.tangent, 1, &w->to);
}

bool bf_walk_step(bf_walk *w)
{
    const bf_curve_kind *kind = w->kind;
    copy_footing(w, &w->from, &w->to);
    normalise(w, w->from.tangent);
    for (w->length = w->next_length; w->length > kind->shortest_step; w->length /= 2) {
        for (int k = 0; k < w->size; k++) w->to.point[k] = w->from.point[k] + w->length * w->from.tangent[k];
        if (!find_footing(w, w->from.tangent, kind->most_corrected * w->length, &w->to) ||
            scaled_dot(w, w->from.tangent, w->to.tangent) < kind->least_cosine)
            continue;
        w->next_length = bf_min(lengthening * w->length, kind->longest_step);
        w->searched = 0;
        copy_footing(w, &w->far, &w->from);
        return true;
    }
    copy_footing(w, &w->to, &w->from);
    return false;
}

void bf_walk_retreat(bf_walk *w)
{
    copy_footing(w, &w->to, &w->from);
    w->next_length = w->length / 3;
}

bool bf_walk_find_change(bf_walk *w)
{
    if (w->far.signature == w->to.signature) return false;
    double near = w->searched, far = w->length;
    copy_footing(w, &w->near, &w->far);
    copy_footing(w, &w->far, &w->to);
    const bf_footing *nearest = &w->far;
    while (far - near > w->kind->last_bracket) {
        for (int k = 0; k < w->size; k++) w->trial.point[k] = (w->near.point[k] + w->far.point[k]) / 2;
        if (!find_footing(w, w->from.tangent, w->kind->most_corrected * w->length, &w->trial)) break;
        const bool before = w->trial.signature == w->near.signature;
        *(before ? &near : &far) = (near + far) / 2;
        nearest = before ? &w->near : &w->far;
        copy_footing(w, before ? &w->near : &w->far, &w->trial);
    }
    copy_footing(w, &w->trial, nearest);
    w->searched = far;
    return true;
}

bool bf_walk_passed(const bf_walk *w, const double *point)
{
    double gap[w->size];
    for (int k = 0; k < w->size; k++) gap[k] = point[k] - w->from.point[k];
    const double along = scaled_dot(w, gap, w->from.tangent), aside = scaled_dot(w, gap, gap) - along * along;
    /* Within a step the curve leaves its tangent by less than a tenth of the way. */
    return along >= 0 && along <= 1.02 * w->length && aside <= 0.01 * along * along + 1e-14;
}

/* The matrix is all but singular there, so any right side brings out its null vector. */
bool bf_walk_turn_aside(bf_walk *w, const double *point, double *direction)
{
    double vector[w->size];
    normalise(w, direction);
    if (!factor_at(w, point, direction, vector)) return false;
    for (int k = 0; k < w->size; k++) direction[k] = k < w->size - 1 ? sin(1 + k * k) : 0;
    return solve_for_direction(w, direction);
}
