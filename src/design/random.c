#include "design/random.h"

#include <Random123/philox.h>
#include <math.h>
#include <stdbool.h>

uint64_t bf_random(uint64_t seed, bf_purpose purpose, uint32_t column, uint64_t row)
{
    const philox4x32_ctr_t counter = {{(uint32_t)row, (uint32_t)(row >> 32), column, purpose}};
    const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    const philox4x32_ctr_t out = philox4x32(counter, key);
    return (uint64_t)out.v[0] << 32 | out.v[1];
}

/* A hash of `other`, below the side. */
static uint64_t shift_for(uint64_t other, uint64_t key, uint64_t side)
{
    uint64_t z = (key ^ other) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 29) * 0x94D049BB133111EBu;
    return (z >> 32) * side >> 32;
}

static uint64_t wrap(uint64_t value, uint64_t side)
{
    return value >= side ? value - side : value;
}

/* A Feistel network on the smallest square that holds the range, applied again in the rare case that the
 * result is outside. A small square mixes slowly, and gets more rounds. */
static inline uint64_t feistel(uint64_t key, uint64_t size, uint64_t index, bool forward)
{
    const uint64_t side = size <= 16 ? 4 : (uint64_t)(int64_t)sqrt((double)(int64_t)size) + 1,
                   rounds = side < 64 ? 8 : 2, golden = 0x9E3779B97F4A7C15u;
    /* Exact below 2^53, and much faster than dividing integers. */
    uint64_t row = (uint64_t)(int64_t)((double)(int64_t)index / (double)(int64_t)side),
             column = index - row * side;
    do {
        for (uint64_t k = 1; forward && k <= rounds; k++) {
            row = wrap(row + shift_for(column, key + (2 * k - 1) * golden, side), side);
            column = wrap(column + shift_for(row, key + 2 * k * golden, side), side);
        }
        for (uint64_t k = rounds; !forward && k >= 1; k--) {
            column = wrap(column + side - shift_for(row, key + 2 * k * golden, side), side);
            row = wrap(row + side - shift_for(column, key + (2 * k - 1) * golden, side), side);
        }
    } while (row * side + column >= size);
    return row * side + column;
}

uint64_t bf_permute(uint64_t key, uint64_t size, uint64_t index)
{
    return feistel(key, size, index, true);
}

uint64_t bf_unpermute(uint64_t key, uint64_t size, uint64_t image)
{
    return feistel(key, size, image, false);
}
