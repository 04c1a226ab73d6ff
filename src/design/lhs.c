/* Latin hypercubes. A keyed permutation of the strata replaces the usual table. */
#include "design/design.h"

#include "base/numbers.h"
#include "design/random.h"
#include "linear/matrix.h"

int64_t bf_lhs_stratum(const bf_design *design, int64_t row, int k)
{
    const bf_factor *factor = &design->factors[k];
    return factor->correlated >= 0
               ? bf_correlated_stratum(design, row, k)
               : (int64_t)bf_permute(factor->key, (uint64_t)design->samples, (uint64_t)row);
}

double bf_lhs_value(const bf_design *design, int64_t row, int k)
{
    const bf_factor *factor = &design->factors[k];
    const double within =
        bf_unit(bf_random(design->seed, BF_FOR_JITTER, (uint32_t)factor->stream, (uint64_t)row));
    const double u = ((double)bf_lhs_stratum(design, row, k) + within) / (double)design->samples;
    return bf_quantile(&factor->distribution, bf_min(u, 1 - 0x1p-53));
}

bf_status bf_lhs_prepare(bf_design *design, bf_arena *arena, bf_error *err)
{
    BF_EACH (bf_factor, factor, design->factors, design->factor_count)
        factor->key = bf_random(design->seed, BF_FOR_STRATA, (uint32_t)factor->stream, 0);
    return bf_correlation_prepare(design, arena, err);
}
