#include "periodic/krylov.h"

#include "linear/spectrum.h"

#include <complex.h>
#include <stdlib.h>

/* One direction follows the residual. The other starts anywhere, and so also finds what a symmetric orbit
 * never stirs. */
enum { BLOCK = 2 };
/* The space is tried after every few shots, since that takes a spectrum; and not before it has so many
 * directions that an outlying multiplier would show. */
enum { SHOTS_A_TRIAL = 3, LEAST_DIRECTIONS = 24 };
/* What a multiplier's vector, and what the correction as a share of the residual, may have outside the space.
 */
static const double multiplier_residual = 1e-4, correction_residual = 1e-3;
/* An image that has less than this outside the space adds only the shadows' noise. */
static const double least_novelty = 1e-6;

void bf_krylov_create(bf_krylov *k, int n, bf_arena *arena)
{
    BF_SHARE(arena, n * n, &k->basis, &k->images);
    k->delays = BF_TAKE(arena, double, n);
}

/* Takes out what lies along the first directions, twice lest round-off remain. Returns the length of the
 * rest. */
static double orthogonalise(const bf_krylov *k, int n, int directions, double *vector)
{
    for (int pass = 0; pass < 2; pass++)
        for (const double *other = k->basis; other < k->basis + directions * n; other += n) {
            const double overlap = bf_dot(vector, other, n);
            for (int i = 0; i < n; i++) vector[i] -= overlap * other[i];
        }
    return sqrt(bf_dot(vector, vector, n));
}

/* Any other direction stands in for one that is NULL or not new. */
static void add_direction(bf_krylov *k, const bf_shot *shot, const double *wanted, double least)
{
    const int n = shot->n;
    double *vector = k->basis + k->count * n;
    if (k->count == bf_shot_directions(shot)) return;
    if (wanted) bf_copy(vector, wanted, n);
    double length = wanted ? orthogonalise(k, n, k->count, vector) : 0;
    if (!(length > least)) {
        for (int i = 0; i < n; i++)
            vector[i] = bf_shot_is_across(shot, i) ? sin((k->count + 1.3) * (i + 1) * (i + 2.7)) : 0;
        length = orthogonalise(k, n, k->count, vector);
    }
    for (int i = 0; i < n; i++) vector[i] /= length;
    k->count++;
}

void bf_krylov_begin(bf_krylov *k, const bf_shot *shot)
{
    double flow[shot->n], residual[shot->n];
    bf_shot_flow(shot, shot->leg.u, flow);
    bf_shot_slide(shot, flow, shot->leg.u, shot->guess->point, 1, residual);
    k->known = k->count = 0;
    for (int b = 0; b < BLOCK; b++) add_direction(k, shot, b ? NULL : residual, 0);
}

void bf_krylov_set_out(const bf_krylov *k, bf_shot *shot)
{
    for (int b = k->known; b < k->count; b++) bf_shot_add_shadow(shot, k->basis + b * shot->n);
}

static void project(const bf_krylov *k, int n, double *matrix)
{
    for (int a = 0; a < k->known; a++)
        for (int b = 0; b < k->known; b++)
            matrix[a * k->known + b] = bf_dot(k->basis + a * n, k->images + b * n, n);
}

/* The size of what the image of a vector in the space has outside it. Only the latest images reach there. */
static double spill_of(const bf_krylov *k, int n, const double complex *vector)
{
    double square = 0;
    for (int a = k->known; a < k->count; a++) {
        double complex sum = 0;
        for (int b = k->known - BLOCK; b < k->known; b++)
            sum += bf_dot(k->basis + a * n, k->images + b * n, n) * vector[b];
        square += creal(sum * conj(sum));
    }
    return sqrt(square);
}

/* The residual is the first direction. */
static bool holds_correction(const bf_krylov *k, int n, bf_linear *linear, const double *matrix)
{
    const int m = k->known;
    double correction[m];
    double complex widened[m];
    for (int a = 0; a < m; a++) correction[a] = a == 0;
    if (!bf_fixed_point_solve(linear, m, matrix, correction)) return false;
    for (int a = 0; a < m; a++) widened[a] = correction[a];
    return spill_of(k, n, widened) < correction_residual;
}

/* The greatest multiplier must have converged, and any other that could yet lie outside the unit circle. */
static bool holds_multipliers(bf_krylov *k, int n, bf_linear *linear, const double *matrix)
{
    const int m = k->known;
    double complex values[m], *vectors = BF_NEW(double complex, m *m);
    double greatest = 0, greatest_in_doubt = 0;
    bool holds = bf_linear_eigenvectors(linear, m, matrix, values, vectors);
    for (int a = 0; holds && a < m; a++) {
        const double modulus = cabs(values[a]), spill = spill_of(k, n, vectors + a * m);
        greatest = bf_max(greatest, modulus);
        if (spill < multiplier_residual) continue;
        greatest_in_doubt = bf_max(greatest_in_doubt, modulus);
        holds = modulus + spill < 1;
    }
    free(vectors);
    k->least_known = greatest_in_doubt * (1 + multiplier_residual);
    return holds && greatest > k->least_known;
}

bool bf_krylov_gather(bf_krylov *k, const bf_shot *shot)
{
    const int n = shot->n, first = k->known;
    double flow[n];
    bf_shot_flow(shot, shot->leg.u, flow);
    for (; k->known < k->count; k->known++)
        k->delays[k->known] = bf_shot_slide(shot, flow, shot->leg.u + (1 + k->known - first) * n, shot->leg.u,
                                            BF_SHADOW_OFFSET, k->images + k->known * n);
    k->least_known = 0;
    for (int b = first; b < k->known; b++) add_direction(k, shot, k->images + b * n, least_novelty);
    if (k->count == k->known || !bf_all_finite(k->images + first * n, (k->known - first) * n)) return true;
    if (k->known < LEAST_DIRECTIONS || k->known % (BLOCK * SHOTS_A_TRIAL)) return false;
    bf_linear *linear = shot->setting.linear;
    double *matrix = bf_linear_borrow(linear);
    project(k, n, matrix);
    const bool enough = holds_correction(k, n, linear, matrix) && holds_multipliers(k, n, linear, matrix);
    bf_linear_return(linear, matrix);
    return enough;
}

void bf_krylov_linearise(const bf_krylov *k, const bf_shot *shot, bf_return_map *map)
{
    double flow[shot->n];
    bf_return_map_begin(map, shot, flow);
    map->order = k->known;
    map->basis = k->basis;
    project(k, shot->n, map->matrix);
    for (int a = 0; a < map->count; a++) {
        map->pivot_row[a] = 0;
        for (int b = 0; b < k->known; b++)
            map->pivot_row[a] += k->delays[b] * k->basis[b * shot->n + map->index[a]];
    }
}
