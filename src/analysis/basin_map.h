/* How tangled the basins on a grid of starts are. */
#ifndef BF_BASIN_MAP_H
#define BF_BASIN_MAP_H

#include <stdint.h>

/* A start without a verdict. Any other label, such as that for unbounded orbits, is a basin. */
enum { BF_NO_LABEL = -1 };

typedef struct {
    const int32_t *labels; /* the last axis changes fastest */
    const int64_t *lengths;
    int axes;
} bf_basin_map;

/* Daza et al. (2016), with boxes of 5 starts a side. NaN if the grid holds no box, or no boundary. */
void bf_basin_entropy(const bf_basin_map *map, double *entropy, double *boundary_entropy);

/* Grebogi et al. (1983): the power of the distance with which pairs of starts come to disagree. */
double bf_uncertainty_exponent(const bf_basin_map *map);

#endif
