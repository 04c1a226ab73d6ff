/* Latin hypercubes. A keyed permutation of the strata replaces the usual table. */
#include "design/design.h"

#include "base/numbers.h"
#include "design/random.h"
#include "linear/matrix.h"

enum { MOST_CORRELATED_SAMPLES = 200000000 };

int64_t bf_lhs_stratum(const bf_design *design, int64_t row, int k)
{
    const bf_factor *factor = &design->factors[k];
    return factor->strata ? factor->strata[row]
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

typedef struct {
    double score; /* first, for bf_compare_doubles */
    uint32_t row;
} scored_row;

/* Replaces each row z of normal scores by wanted * found^-1 z, both being Cholesky factors. */
static void recolour(double *scores, int64_t rows, int count, const double *found, const double *wanted)
{
    double white[count];
    for (double *z = scores; z < scores + rows * count; z += count) {
        for (int a = 0; a < count; a++)
            white[a] = (z[a] - bf_dot(&found[a * count], white, a)) / found[a * count + a];
        for (int a = 0; a < count; a++) z[a] = bf_dot(&wanted[a * count], white, a + 1);
    }
}

static void rank_scores(bf_design *design, const double *scores, int count, const int *involved,
                        bf_arena *arena)
{
    const int64_t rows = design->samples;
    scored_row *sorted = BF_NEW(scored_row, rows);
    for (int a = 0; a < count; a++) {
        for (int64_t row = 0; row < rows; row++)
            sorted[row] = (scored_row){scores[row * count + a], (uint32_t)row};
        qsort(sorted, (size_t)rows, sizeof *sorted, bf_compare_doubles);
        uint32_t *strata = design->factors[involved[a]].strata = BF_TAKE(arena, uint32_t, rows);
        for (int64_t rank = 0; rank < rows; rank++) strata[sorted[rank].row] = (uint32_t)rank;
    }
    free(sorted);
}

/* Iman and Conover (1982): the strata are reordered to follow correlated normal scores. */
static bf_status correlate(bf_design *design, int count, const int *involved, bf_arena *arena, bf_error *err)
{
    const int64_t rows = design->samples;
    if (rows > MOST_CORRELATED_SAMPLES)
        return bf_fail_at(err, design->where, "correlated factors are limited to %d samples",
                          MOST_CORRELATED_SAMPLES);
    double *wanted = BF_TAKE(arena, double, count *count), *found = BF_TAKE(arena, double, count *count);
    bf_submatrix(design->factor_count, design->correlation, count, involved, wanted);
    /* The correlation of normal variables whose ranks have this one. */
    for (int k = 0; k < count * count; k++) wanted[k] = 2 * sin(M_PI / 6 * wanted[k]);
    if (!bf_cholesky(count, wanted))
        return bf_fail_at(
            err, design->where,
            "these correlations cannot all hold at once (their matrix is not positive definite)");

    double *scores = BF_NEW(double, rows *count);
    for (int64_t row = 0; row < rows; row++) {
        double *z = scores + row * count;
        for (int a = 0; a < count; a++) {
            z[a] = bf_normal_quantile((double)(bf_lhs_stratum(design, row, involved[a]) + 1) /
                                      (double)(rows + 1));
            for (int b = 0; b <= a; b++) found[a * count + b] += z[a] * z[b];
        }
    }
    const bool enough = bf_cholesky(count, found);
    if (enough) {
        recolour(scores, rows, count, found, wanted);
        rank_scores(design, scores, count, involved, arena);
    }
    free(scores);
    return enough ? BF_OK : bf_fail_at(err, design->where, "too few samples to correlate %d factors", count);
}

bf_status bf_lhs_prepare(bf_design *design, bf_arena *arena, bf_error *err)
{
    const int factors = design->factor_count;
    int *involved = BF_TAKE(arena, int, factors), count = 0;
    for (int k = 0; k < factors; k++) {
        design->factors[k].key =
            bf_random(design->seed, BF_FOR_STRATA, (uint32_t)design->factors[k].stream, 0);
        bool correlated = false;
        for (int j = 0; design->correlation && j < factors; j++)
            correlated |= j != k && design->correlation[k * factors + j] != 0;
        if (correlated) involved[count++] = k;
    }
    return count ? correlate(design, count, involved, arena, err) : BF_OK;
}
