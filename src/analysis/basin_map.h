/* How tangled the basins on a grid of starts are. */
#ifndef BF_BASIN_MAP_H
#define BF_BASIN_MAP_H

#include "base/range.h"

#include <stdbool.h>

/* A start without a verdict. Any other label, such as that for unbounded orbits, is a basin. */
enum { BF_NO_LABEL = -1 };

typedef int16_t bf_label;

typedef struct {
    const int64_t *lengths; /* the last axis changes fastest */
    int axes;
    void (*read)(const void *context, bf_range starts, bf_label *labels);
    const void *context;
} bf_basin_map;

/* Pairs of starts are compared 1, 2, 4 and 8 steps apart. */
enum { BF_PAIR_DISTANCES = 4 };
typedef struct {
    double entropy, boxes, mixed_boxes, pairs[BF_PAIR_DISTANCES], differing[BF_PAIR_DISTANCES];
} bf_map_sums;

/* Whether the grid is large enough for any measure. */
bool bf_basin_map_is_measurable(const bf_basin_map *map);
/* Adds the boxes and pairs that begin at these starts. */
void bf_basin_map_add(const bf_basin_map *map, bf_range starts, bf_map_sums *sums);
void bf_map_sums_merge(bf_map_sums *sums, const bf_map_sums *more);

/* NaN where the grid holds no box, or no boundary. */
typedef struct {
    double entropy, boundary_entropy; /* Daza et al. (2016), with boxes of 5 starts a side */
    double uncertainty_exponent; /* Grebogi et al. (1983): the power of the distance with which pairs come to
                                    disagree */
} bf_map_measures;

bf_map_measures bf_basin_map_finish(const bf_basin_map *map, const bf_map_sums *sums);

#endif
