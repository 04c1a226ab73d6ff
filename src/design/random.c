#include "design/random.h"

#include <Random123/philox.h>
#include <math.h>

uint64_t bf_random(uint64_t seed, bf_purpose purpose, uint32_t column, uint64_t row)
{
    const philox4x32_ctr_t counter = {{(uint32_t)row, (uint32_t)(row >> 32), column, purpose}};
    const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    const philox4x32_ctr_t out = philox4x32(counter, key);
    return (uint64_t)out.v[0] << 32 | out.v[1];
}

/* Adds a hash of `other`, modulo the side. */
static uint64_t shift(uint64_t value, uint64_t other, uint64_t key, uint64_t side)
{
    uint64_t z = (key ^ other) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 29) * 0x94D049BB133111EBu;
    value += (z >> 32) * side >> 32;
    return value >= side ? value - side : value;
}

/* A Feistel network on the smallest square that holds the range, applied again in the rare case that the
 * result is outside. A small square mixes slowly, and gets more rounds. */
uint64_t bf_permute(uint64_t key, uint64_t size, uint64_t index)
{
    const uint64_t side = size <= 16 ? 4 : (uint64_t)(int64_t)sqrt((double)(int64_t)size) + 1;
    /* Exact below 2^53, and much faster than dividing integers. */
    uint64_t row = (uint64_t)(int64_t)((double)(int64_t)index / (double)(int64_t)side),
             column = index - row * side;
    do {
        uint64_t round_key = key;
        for (int round = side < 64 ? 8 : 2; round > 0; round--) {
            row = shift(row, column, round_key += 0x9E3779B97F4A7C15u, side);
            column = shift(column, row, round_key += 0x9E3779B97F4A7C15u, side);
        }
    } while (row * side + column >= size);
    return row * side + column;
}
