#include "periodic/return_map.h"

/* Added to the identity, this keeps Newton's step finite along a conserved quantity. */
static const double neutral_shift = 1e-5;

void bf_return_map_linearise(bf_return_map *map, const bf_shot *shot)
{
    const int n = shot->n, pivot = shot->pivot;
    const double *start = shot->guess->point, *end = shot->leg.u, *shadow = end;
    double flow[n];
    bf_shot_flow(shot, end, flow);
    map->count = 0;
    for (int i = 0; i < n; i++)
        if (shot->guess->roles[i] == BF_KEPT && i != pivot) map->index[map->count++] = i;

    /* Whatever ends ahead of the section is slid back along the flow. */
    map->pivot_residual = pivot < 0 ? 0 : bf_shot_gap(shot, pivot, end[pivot], start[pivot]) / flow[pivot];
    for (int a = 0; a < map->count; a++) {
        const int i = map->index[a];
        map->residual[a] = bf_shot_gap(shot, i, end[i], start[i]) - flow[i] * map->pivot_residual;
    }
    for (int j = 0, b = 0; j < n; j++) {
        if (bf_shot_has_shadow(shot, j)) shadow += n;
        if (b == map->count || j != map->index[b]) continue;
        map->pivot_row[b] = pivot < 0 ? 0
                                      : bf_shot_gap(shot, pivot, shadow[pivot], end[pivot]) /
                                            (BF_SHADOW_OFFSET * flow[pivot]);
        for (int a = 0; a < map->count; a++) {
            const int i = map->index[a];
            map->matrix[a * map->count + b] =
                bf_shot_gap(shot, i, shadow[i], end[i]) / BF_SHADOW_OFFSET - flow[i] * map->pivot_row[b];
        }
        b++;
    }
}

double bf_return_map_size(const bf_return_map *map, const bf_shot *shot, const double *vector)
{
    double size = 0;
    for (int a = 0; a < map->count; a++)
        size = bf_max(size, fabs(vector[a]) / shot->guess->scale[map->index[a]]);
    return size;
}

bool bf_return_map_solve(const bf_return_map *map, bf_linear *linear, double *correction)
{
    const int count = map->count;
    double *matrix = bf_linear_borrow(linear);
    for (int k = 0; k < count * count; k++)
        matrix[k] = (k % (count + 1) == 0) * (1 + neutral_shift) - map->matrix[k];
    bf_linear_factor(linear, count, matrix);
    bf_linear_return(linear, matrix);
    bf_copy(correction, map->residual, count);
    return bf_linear_solve(linear, correction);
}

double bf_return_map_correct(const bf_return_map *map, bf_shot *shot, const double *correction)
{
    bf_cycle_guess *guess = shot->guess;
    const double delay = -(map->pivot_residual + bf_dot(map->pivot_row, correction, map->count));
    guess->period += delay;
    for (int a = 0; a < map->count; a++)
        guess->point[map->index[a]] += correction[a] * shot->unit[map->index[a]];
    return fabs(delay) * guess->loops / fabs(guess->period);
}
