/* Random numbers and permutations without state: each is a function of a seed and a position. */
#ifndef BF_RANDOM_H
#define BF_RANDOM_H

#include <stdint.h>

/* Each use of a seed has its own stream. */
typedef enum {
    BF_FOR_JITTER,
    BF_FOR_STRATA,
    BF_FOR_SCRAMBLE,
    BF_FOR_LEVELS,
    BF_FOR_ORDER,
    BF_FOR_ARRAYS,
    BF_FOR_AUDITS
} bf_purpose;

/* Philox4x32-10 (Salmon et al. 2011). */
uint64_t bf_random(uint64_t seed, bf_purpose purpose, uint32_t column, uint64_t row);

/* Strictly between 0 and 1. */
static inline double bf_unit(uint64_t random)
{
    return ((double)(random >> 12) + 0.5) * 0x1p-52;
}

/* The image of `index` under the permutation of 0 .. size - 1 that the key selects. */
uint64_t bf_permute(uint64_t key, uint64_t size, uint64_t index);
uint64_t bf_unpermute(uint64_t key, uint64_t size, uint64_t image);

#endif
