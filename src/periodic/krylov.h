/* The return map of a large system, within a Krylov space: Arnoldi's method, two directions a shot. The space
 * grows until it holds Newton's correction and the leading multipliers, which takes some tens of directions
 * however many species there are. For this folder alone. */
#ifndef BF_KRYLOV_H
#define BF_KRYLOV_H

#include "periodic/return_map.h"

typedef struct {
    int known, count;       /* directions whose images are known; and with those of the next shot */
    double *basis, *images; /* a row of n for each, in the shot's units */
    double *delays;         /* of each image, in units of time */
    double least_known;     /* the modulus down to which the multipliers have converged */
} bf_krylov;

void bf_krylov_create(bf_krylov *krylov, int n, bf_arena *arena);

/* Call when a plain shot has ended. */
void bf_krylov_begin(bf_krylov *krylov, const bf_shot *shot);
/* Gives a shot that has been launched its shadows. */
void bf_krylov_set_out(const bf_krylov *krylov, bf_shot *shot);
/* Call when that has ended. Returns whether the space is large enough. */
bool bf_krylov_gather(bf_krylov *krylov, const bf_shot *shot);

/* In place of bf_return_map_linearise. */
void bf_krylov_linearise(const bf_krylov *krylov, const bf_shot *shot, bf_return_map *map);

#endif
