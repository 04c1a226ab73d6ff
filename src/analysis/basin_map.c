#include "analysis/basin_map.h"

#include "base/memory.h"
#include "base/numbers.h"

enum { SIDE = 5 };

/* The offset of point `index` in a grid of `counts` points, `spacing` apart, within the map. */
static int64_t offset_of(const bf_basin_map *map, int64_t index, const int64_t *counts,
                         const int64_t *spacing)
{
    int64_t offset = 0, stride = 1;
    for (int k = map->axes - 1; k >= 0; stride *= map->lengths[k--]) {
        offset += index % counts[k] * spacing[k] * stride;
        index /= counts[k];
    }
    return offset;
}

/* NaN if no start in the box has a label. */
static double box_entropy(const int32_t *corner, const int64_t *offsets, int64_t points, int32_t *seen,
                          double *counts)
{
    int kinds = 0;
    double total = 0, entropy = 0;
    for (int64_t p = 0; p < points; p++) {
        const int32_t label = corner[offsets[p]];
        if (label == BF_NO_LABEL) continue;
        int k = 0;
        while (k < kinds && seen[k] != label) k++;
        if (k == kinds) seen[kinds++] = label, counts[k] = 0;
        counts[k]++;
        total++;
    }
    for (int k = 0; kinds > 1 && k < kinds; k++) entropy -= counts[k] / total * log(counts[k] / total);
    return kinds ? entropy : NAN;
}

void bf_basin_entropy(const bf_basin_map *map, double *entropy, double *boundary_entropy)
{
    int64_t sides[map->axes], boxes_along[map->axes], ones[map->axes], points = 1, boxes = 1;
    for (int k = 0; k < map->axes; k++) {
        sides[k] = map->lengths[k] == 1 ? 1 : SIDE;
        ones[k] = 1;
        boxes *= boxes_along[k] = map->lengths[k] / sides[k];
        if (boxes) points *= sides[k];
    }
    int64_t *offsets = BF_NEW(int64_t, points);
    int32_t *seen = BF_NEW(int32_t, points);
    double *counts = BF_NEW(double, points), sum = 0, counted = 0, mixed = 0;
    for (int64_t p = 0; boxes && p < points; p++) offsets[p] = offset_of(map, p, sides, ones);
    for (int64_t box = 0; box < boxes; box++) {
        const double value =
            box_entropy(map->labels + offset_of(map, box, boxes_along, sides), offsets, points, seen, counts);
        if (!isnan(value)) sum += value, counted++, mixed += value > 0;
    }
    *entropy = counted ? sum / counted : NAN;
    *boundary_entropy = mixed ? sum / mixed : NAN;
    free(offsets);
    free(seen);
    free(counts);
}

/* Of the pairs that lie `gap` apart along an axis, the share that end differently. */
static double uncertain_share(const bf_basin_map *map, int64_t total, int64_t gap)
{
    int64_t pairs = 0, differing = 0, stride = 1;
    for (int k = map->axes - 1; k >= 0; stride *= map->lengths[k--])
        for (const int32_t *slab = map->labels; slab < map->labels + total; slab += stride * map->lengths[k])
            for (int64_t i = 0; i < (map->lengths[k] - gap) * stride; i++) {
                const int32_t a = slab[i], b = slab[i + gap * stride];
                const bool known = a != BF_NO_LABEL && b != BF_NO_LABEL;
                pairs += known;
                differing += known && a != b;
            }
    return (double)differing / (double)pairs;
}

double bf_uncertainty_exponent(const bf_basin_map *map)
{
    int64_t total = 1, shortest = INT64_MAX;
    for (int k = 0; k < map->axes; k++) {
        total *= map->lengths[k];
        if (map->lengths[k] > 1 && map->lengths[k] < shortest) shortest = map->lengths[k];
    }
    /* Least squares through the distances 1, 2, 4 and 8, as far as they are small beside the grid. */
    double n = 0, sx = 0, sy = 0, sxx = 0, sxy = 0;
    for (int64_t gap = 1; gap <= 8 && 8 * gap <= shortest; gap *= 2) {
        const double x = log((double)gap), y = log(uncertain_share(map, total, gap));
        n++, sx += x, sy += y, sxx += x * x, sxy += x * y;
    }
    return n >= 2 && isfinite(sy) ? (n * sxy - sx * sy) / (n * sxx - sx * sx) : NAN;
}
