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
static double box_entropy(const bf_label *labels, int64_t points, bf_label *seen, double *counts)
{
    int kinds = 0;
    double total = 0, entropy = 0;
    for (int64_t p = 0; p < points; p++) {
        if (labels[p] == BF_NO_LABEL) continue;
        int k = 0;
        while (k < kinds && seen[k] != labels[p]) k++;
        if (k == kinds) seen[kinds++] = labels[p], counts[k] = 0;
        counts[k]++;
        total++;
    }
    for (int k = 0; kinds > 1 && k < kinds; k++) entropy -= counts[k] / total * log(counts[k] / total);
    return kinds ? entropy : NAN;
}

static void add_boxes(const bf_basin_map *map, bf_range starts, bf_map_sums *sums)
{
    int64_t sides[map->axes], boxes_along[map->axes], ones[map->axes];
    int64_t points = 1, boxes = 1, box = 0, line = 1;
    for (int k = 0; k < map->axes; k++) {
        line = sides[k] = map->lengths[k] == 1 ? 1 : SIDE;
        ones[k] = 1;
        boxes *= boxes_along[k] = map->lengths[k] / sides[k];
        if (boxes) points *= sides[k];
    }
    /* Bisect for the first box whose corner is not before these starts. */
    for (int64_t end = boxes; box < end;) {
        const int64_t middle = (box + end) / 2;
        if (offset_of(map, middle, boxes_along, sides) < starts.first)
            box = middle + 1;
        else
            end = middle;
    }
    bf_label *labels = BF_NEW(bf_label, 2 * points);
    double *counts = BF_NEW(double, points);
    for (int64_t corner;
         box < boxes && (corner = offset_of(map, box, boxes_along, sides)) < bf_range_end(starts); box++) {
        for (int64_t p = 0; p < points; p += line)
            map->read(map->context, (bf_range){corner + offset_of(map, p, sides, ones), line}, labels + p);
        const double value = box_entropy(labels, points, labels + points, counts);
        if (!isnan(value)) sums->entropy += value, sums->boxes++, sums->mixed_boxes += value > 0;
    }
    free(labels);
    free(counts);
}

static int64_t shortest_axis(const bf_basin_map *map)
{
    int64_t shortest = INT64_MAX;
    for (int k = 0; k < map->axes; k++)
        if (map->lengths[k] > 1 && map->lengths[k] < shortest) shortest = map->lengths[k];
    return shortest;
}

/* The distances that are small beside the grid. */
static int distances_used(const bf_basin_map *map)
{
    int count = 0;
    while (count < BF_PAIR_DISTANCES && 8 << count <= shortest_axis(map)) count++;
    return count;
}

/* The pairs that lie 2^d apart along an axis. Each starts in the early part of a layer of the grid. */
static void add_pairs(const bf_basin_map *map, bf_range starts, const bf_label *own, int d, bf_map_sums *sums)
{
    bf_label *other = BF_NEW(bf_label, starts.count);
    int64_t pairs = 0, differing = 0, stride = 1;
    for (int k = map->axes - 1; k >= 0; stride *= map->lengths[k--]) {
        const int64_t layer = stride * map->lengths[k], ahead = stride << d;
        for (int64_t first = starts.first / layer * layer; first < bf_range_end(starts); first += layer) {
            const bf_range early = bf_range_overlap(starts, (bf_range){first, layer - ahead});
            if (!early.count) continue;
            map->read(map->context, (bf_range){early.first + ahead, early.count}, other);
            for (int64_t i = 0; i < early.count; i++) {
                const bf_label a = own[early.first - starts.first + i], b = other[i];
                const bool known = a != BF_NO_LABEL && b != BF_NO_LABEL;
                pairs += known;
                differing += known && a != b;
            }
        }
    }
    sums->pairs[d] += (double)pairs;
    sums->differing[d] += (double)differing;
    free(other);
}

bool bf_basin_map_is_measurable(const bf_basin_map *map)
{
    return shortest_axis(map) >= SIDE;
}

void bf_basin_map_add(const bf_basin_map *map, bf_range starts, bf_map_sums *sums)
{
    bf_label *own = BF_NEW(bf_label, starts.count);
    map->read(map->context, starts, own);
    for (int d = 0; d < distances_used(map); d++) add_pairs(map, starts, own, d, sums);
    add_boxes(map, starts, sums);
    free(own);
}

void bf_map_sums_merge(bf_map_sums *sums, const bf_map_sums *more)
{
    sums->entropy += more->entropy;
    sums->boxes += more->boxes;
    sums->mixed_boxes += more->mixed_boxes;
    for (int d = 0; d < BF_PAIR_DISTANCES; d++) {
        sums->pairs[d] += more->pairs[d];
        sums->differing[d] += more->differing[d];
    }
}

bf_map_measures bf_basin_map_finish(const bf_basin_map *map, const bf_map_sums *s)
{
    /* Least squares, in logarithms. */
    double n = 0, sx = 0, sy = 0, sxx = 0, sxy = 0;
    for (int d = 0; d < distances_used(map); d++) {
        const double x = log(1 << d), y = log(s->differing[d] / s->pairs[d]);
        n++, sx += x, sy += y, sxx += x * x, sxy += x * y;
    }
    return (bf_map_measures){s->boxes ? s->entropy / s->boxes : NAN,
                             s->mixed_boxes ? s->entropy / s->mixed_boxes : NAN,
                             n >= 2 && isfinite(sy) ? (n * sxy - sx * sy) / (n * sxx - sx * sx) : NAN};
}
