#include "periodic/return_map.h"

/* Added to the identity, this keeps Newton's step finite along a conserved quantity. */
static const double neutral_shift = 1e-5;

void bf_return_map_begin(bf_return_map *map, const bf_shot *shot, double *flow)
{
    double slid[shot->n];
    bf_shot_flow(shot, shot->leg.u, flow);
    map->pivot_residual = bf_shot_slide(shot, flow, shot->leg.u, shot->guess->point, 1, slid);
    map->count = 0;
    for (int i = 0; i < shot->n; i++)
        if (bf_shot_is_across(shot, i)) map->residual[map->count] = slid[i], map->index[map->count++] = i;
    map->order = map->count;
}

void bf_return_map_linearise(bf_return_map *map, const bf_shot *shot)
{
    const int n = shot->n;
    const double *shadow = shot->leg.u;
    double flow[n], slid[n];
    bf_return_map_begin(map, shot, flow);
    for (int j = 0, b = 0; j < n; j++) {
        if (bf_shot_has_shadow(shot, j)) shadow += n;
        if (!bf_shot_is_across(shot, j)) continue;
        map->pivot_row[b] = bf_shot_slide(shot, flow, shadow, shot->leg.u, BF_SHADOW_OFFSET, slid);
        for (int a = 0; a < map->count; a++) map->matrix[a * map->count + b] = slid[map->index[a]];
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

bool bf_fixed_point_solve(bf_linear *linear, int order, const double *matrix, double *b)
{
    double *shifted = bf_linear_borrow(linear);
    for (int k = 0; k < order * order; k++)
        shifted[k] = (k % (order + 1) == 0) * (1 + neutral_shift) - matrix[k];
    bf_linear_factor(linear, order, shifted);
    bf_linear_return(linear, shifted);
    return bf_linear_solve(linear, b);
}

/* What lies outside a basis is taken to be damped at once. */
bool bf_return_map_solve(const bf_return_map *map, const bf_shot *shot, double *correction)
{
    bf_copy(correction, map->residual, map->count);
    if (!map->basis) return bf_fixed_point_solve(shot->setting.linear, map->count, map->matrix, correction);
    double residual[map->order], solved[map->order];
    for (int b = 0; b < map->order; b++) {
        residual[b] = 0;
        for (int a = 0; a < map->count; a++)
            residual[b] += map->basis[b * shot->n + map->index[a]] * map->residual[a];
        solved[b] = residual[b];
    }
    if (!bf_fixed_point_solve(shot->setting.linear, map->order, map->matrix, solved)) return false;
    for (int b = 0; b < map->order; b++)
        for (int a = 0; a < map->count; a++)
            correction[a] += (solved[b] - residual[b]) * map->basis[b * shot->n + map->index[a]];
    return true;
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
