#include "design/random.h"

#include <Random123/philox.h>

uint64_t bf_random(uint64_t seed, bf_purpose purpose, uint32_t column, uint64_t row)
{
    const philox4x32_ctr_t counter = {{(uint32_t)row, (uint32_t)(row >> 32), column, purpose}};
    const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    const philox4x32_ctr_t out = philox4x32(counter, key);
    return (uint64_t)out.v[0] << 32 | out.v[1];
}

static uint64_t scramble(uint64_t key, uint64_t half)
{
    uint64_t z = (key ^ half) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 29) * 0x94D049BB133111EBu;
    return z >> 32;
}

/* A Feistel network on the next power of two, applied again until the result is in range. Short
 * halves mix slowly, so small sizes get more rounds. */
uint64_t bf_permute(uint64_t key, uint64_t size, uint64_t index)
{
    const int width = size <= 16 ? 4 : 64 - __builtin_clzll(size - 1), low_width = width / 2,
              rounds = width < 10 ? 8 : 3;
    const uint64_t low_mask = (UINT64_C(1) << low_width) - 1,
                   high_mask = (UINT64_C(1) << (width - low_width)) - 1;
    do {
        uint64_t low = index & low_mask, high = index >> low_width, round_key = key;
        for (int round = 0; round < rounds; round++) {
            high = (high + scramble(round_key += 0x9E3779B97F4A7C15u, low)) & high_mask;
            low = (low + scramble(round_key += 0x9E3779B97F4A7C15u, high)) & low_mask;
        }
        index = high << low_width | low;
    } while (index >= size);
    return index;
}
