/* The return map, linearised on the section from a measuring shot that has ended, and Newton's step on it.
 * For this folder alone. */
#ifndef BF_RETURN_MAP_H
#define BF_RETURN_MAP_H

#include "periodic/shot.h"

/* In the shot's units. The caller supplies the arrays: n entries each, and n by n for the matrix. */
typedef struct {
    int count, *index;   /* the states that are kept, but for the pivot */
    int order;           /* of the matrix: `count`, or with a basis its rows */
    const double *basis; /* NULL, or rows of n that span what is known of the map */
    double *matrix, *residual;
    double *pivot_row, pivot_residual; /* in units of time */
} bf_return_map;

/* The first sets the index and the residual, and gives the flow. The second does that and all the rest. */
void bf_return_map_begin(bf_return_map *map, const bf_shot *shot, double *flow);
void bf_return_map_linearise(bf_return_map *map, const bf_shot *shot);
/* The largest entry of a vector on the section, in the guess's scales. */
double bf_return_map_size(const bf_return_map *map, const bf_shot *shot, const double *vector);
/* Solves x = matrix x + b in place of b. */
bool bf_fixed_point_solve(bf_linear *linear, int order, const double *matrix, double *b);
bool bf_return_map_solve(const bf_return_map *map, const bf_shot *shot, double *correction);
/* Moves the guess's point and period. Returns the change of the period, as a share of one loop. */
double bf_return_map_correct(const bf_return_map *map, bf_shot *shot, const double *correction);

#endif
