/* Saltelli's design on a scrambled Sobol' sequence. A and B are separate columns of one sequence. */
#include "design/design.h"

#include "design/random.h"

enum { BITS = 32, MOST_FACTORS = 256 };

/* joe-kuo.txt, as CMake embeds it. */
extern const char bf_text_joe_kuo[];

/* Reads one line, and extends its initial numbers by the polynomial's recurrence (Bratley and Fox 1988). */
static const char *read_directions(const char *line, uint32_t *directions)
{
    char *end;
    const unsigned long polynomial = strtoul(line, &end, 10);
    const int degree = 63 - __builtin_clzll(polynomial);
    for (int j = 0; j < BITS; j++) {
        if (j < degree || degree == 0) {
            directions[j] = (degree ? (uint32_t)strtoul(end, &end, 10) : 1) << (BITS - 1 - j);
            continue;
        }
        directions[j] = directions[j - degree] >> degree;
        for (int k = 1; k <= degree; k++)
            if (polynomial >> (degree - k) & 1) directions[j] ^= directions[j - k];
    }
    return strchr(end, '\n') + 1;
}

bf_status bf_sobol_prepare(bf_design *design, bf_arena *arena, bf_error *err)
{
    if (design->factor_count > MOST_FACTORS)
        return bf_fail_at(err, design->where, "a Sobol' design is limited to %d factors", MOST_FACTORS);
    if (design->samples > INT32_MAX)
        return bf_fail_at(err, design->where, "a Sobol' design is limited to %d base samples", INT32_MAX);
    design->bundle = 2 + design->groups.count * (design->second_order ? 2 : 1);
    design->directions = BF_TAKE(arena, uint32_t, 2 * design->factor_count * BITS);
    const char *line = bf_text_joe_kuo;
    while (*line == '#') line = strchr(line, '\n') + 1;
    for (int column = 0; column < 2 * design->factor_count; column++)
        line = read_directions(line, design->directions + column * BITS);
    return BF_OK;
}

static uint32_t reverse_bits(uint32_t x)
{
    x = (x & 0x55555555u) << 1 | (x >> 1 & 0x55555555u);
    x = (x & 0x33333333u) << 2 | (x >> 2 & 0x33333333u);
    return __builtin_bswap32((x & 0x0F0F0F0Fu) << 4 | (x >> 4 & 0x0F0F0F0Fu));
}

/* Owen's nested scrambling by hashing (Laine and Karras 2011): with the digits reversed, sums and
 * products flip each digit according to those before it alone. */
static uint32_t scramble(uint32_t x, uint64_t key)
{
    x = reverse_bits(x);
    for (int round = 0; round < 3; round++) {
        x += (uint32_t)key;
        x ^= x * (((uint32_t)(key >> 32) & ~3u) | 2);
        x *= (uint32_t)(key >> 17) | 1;
        key = (key ^ key >> 31) * 0x9E3779B97F4A7C15u;
    }
    return reverse_bits(x);
}

double bf_sobol_value(const bf_design *design, int64_t row, int k)
{
    const bf_factor *factor = &design->factors[k];
    const int groups = design->groups.count, place = (int)(row % design->bundle);
    const bool from_b = place <= groups ? place == 1 + factor->group
                                        : place != 1 + groups + factor->group || !design->second_order;
    const int column = k + (from_b ? design->factor_count : 0);
    uint32_t x = 0;
    for (uint32_t index = (uint32_t)(row / design->bundle); index; index &= index - 1)
        x ^= design->directions[column * BITS + __builtin_ctz(index)];
    x = scramble(x, bf_random(design->seed, BF_FOR_SCRAMBLE, (uint32_t)column, 0));
    return bf_quantile(&factor->distribution, (x + 0.5) * 0x1p-32);
}
