/* Latin hypercubes. A keyed permutation of the strata replaces the usual table. A doubling halves every
 * stratum, and deals the halves that are empty to the new rows. */
#include "design/design.h"

#include "base/numbers.h"
#include "design/random.h"

/* Where a value lies, among the strata of some generation. */
typedef struct {
    int64_t stratum;
    double within;
} place;

static place in_next_generation(place p)
{
    const bool upper = p.within >= 0.5;
    return (place){2 * p.stratum + upper, 2 * p.within - upper};
}

static double jitter(const bf_design *design, const bf_factor *factor, int generation, int64_t index)
{
    return bf_unit(bf_random(design->seed, BF_FOR_JITTER, (uint32_t)factor->stream,
                             (uint64_t)generation << 48 | (uint64_t)index));
}

/* The value that holds a stratum came with the first generation, or took a half that one had left empty. */
static place holder_of(const bf_design *design, const bf_factor *factor, int generation, int64_t stratum)
{
    place p = {stratum >> generation, 0};
    p.within =
        jitter(design, factor, 0,
               (int64_t)bf_unpermute(factor->key, (uint64_t)design->first_samples, (uint64_t)p.stratum));
    for (int g = 1; g <= generation; g++) {
        const int64_t wanted = stratum >> (generation - g);
        p = in_next_generation(p);
        if (p.stratum != wanted) p = (place){wanted, jitter(design, factor, g, wanted)};
    }
    return p;
}

static int generation_of(const bf_design *design, int64_t row)
{
    int generation = 0;
    while (row >= design->first_samples << generation) generation++;
    return generation;
}

static place later_place(const bf_design *design, const bf_factor *factor, int generation, int64_t row)
{
    const int64_t earlier = design->first_samples << (generation - 1);
    const uint64_t key =
        bf_random(design->seed, BF_FOR_STRATA, (uint32_t)factor->stream, (uint64_t)generation);
    const int64_t halved = (int64_t)bf_permute(key, (uint64_t)earlier, (uint64_t)(row - earlier)),
                  stratum = in_next_generation(holder_of(design, factor, generation - 1, halved)).stratum ^ 1;
    return (place){stratum, jitter(design, factor, generation, stratum)};
}

static int64_t first_stratum(const bf_design *design, int64_t row, int k)
{
    const bf_factor *factor = &design->factors[k];
    return factor->correlated >= 0
               ? bf_correlated_stratum(design, row, k)
               : (int64_t)bf_permute(factor->key, (uint64_t)design->first_samples, (uint64_t)row);
}

static place own_place(const bf_design *design, int64_t row, int k, int generation)
{
    return generation ? later_place(design, &design->factors[k], generation, row)
                      : (place){first_stratum(design, row, k), jitter(design, &design->factors[k], 0, row)};
}

int64_t bf_lhs_stratum(const bf_design *design, int64_t row, int k)
{
    if (!design->doublings) return first_stratum(design, row, k);
    int generation = generation_of(design, row);
    place p = own_place(design, row, k, generation);
    for (; generation < design->doublings; generation++) p = in_next_generation(p);
    return p.stratum;
}

double bf_lhs_value(const bf_design *design, int64_t row, int k)
{
    const int generation = generation_of(design, row);
    const place p = own_place(design, row, k, generation);
    const double u = ((double)p.stratum + p.within) / (double)(design->first_samples << generation);
    return bf_quantile(&design->factors[k].distribution, bf_min(u, 1 - 0x1p-53));
}

bf_status bf_lhs_prepare(bf_design *design, bf_arena *arena, bf_error *err)
{
    BF_EACH (bf_factor, factor, design->factors, design->factor_count)
        factor->key = bf_random(design->seed, BF_FOR_STRATA, (uint32_t)factor->stream, 0);
    return bf_correlation_prepare(design, arena, err);
}
