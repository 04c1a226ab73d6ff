/* Each index is a ratio of two means over the base samples, so its standard error follows from the delta
 * method, with no resampling. That treats the samples as independent; a scrambled Sobol' sequence does
 * better, so the intervals err on the wide side. */
#include "analysis/saltelli.h"

#include "base/memory.h"

/* Sums of a term, its square, and its product with the term v of the variance. */
typedef struct {
    double plain, square, cross;
} sums;

static void add(sums *s, double term, double v)
{
    s->plain += term;
    s->square += term * term;
    s->cross += term * v;
}

typedef struct {
    double count, level; /* the sum of (A + B)/2 */
    sums variance;
} base_sums;

static bf_estimate ratio(const sums *s, const base_sums *base)
{
    const double n = base->count, level = base->level / n,
                 variance = base->variance.plain / n - level * level;
    const double index = s->plain / n / variance, residual = (s->plain - index * base->variance.plain) / n;
    const double spread =
        (s->square - 2 * index * s->cross + index * index * base->variance.square) / n - residual * residual;
    return bf_estimate_from(index, sqrt(bf_max(0, spread) / (n - 1)) / variance);
}

/* Saltelli et al. (2010), Table 2: (b) for first order, and Jansen's (f) for the total, which as a sum of
 * squares cannot go negative. Second order is from Saltelli (2002). `y` is centred. */
static void add_block(const double *y, int block, int groups, base_sums *base, sums *s)
{
    const double a = y[0], b = y[block - 1], v = (a * a + b * b) / 2, *ab = y + 1, *ba = ab + groups;
    base->count++;
    base->level += (a + b) / 2;
    add(&base->variance, v, v);
    for (int j = 0; j < groups; j++) {
        add(&s[j], b * (ab[j] - a), v);
        add(&s[groups + j], (a - ab[j]) * (a - ab[j]) / 2, v);
        for (int k = j + 1; block > groups + 2 && k < groups; k++)
            add(&s[(2 + j) * groups + k], ba[j] * ab[k] - a * b - b * (ab[j] - a) - b * (ab[k] - a), v);
    }
}

void bf_sobol_analyse(const bf_series *output, int groups, bf_moments moments, bf_sobol_indices *indices)
{
    const int block = 2 + groups * (indices->second ? 2 : 1);
    sums *s = BF_NEW(sums, (2 + groups) * groups);
    base_sums base = {0};
    double y[block];
    int next = 0;
    for (int64_t index = 0; index < output->rows / block; index++) {
        if (bf_series_block(output, index, block, y)) {
            for (int k = 0; k < block; k++) y[k] = (y[k] - moments.mean) / moments.sd;
            add_block(y, block, groups, &base, s);
        }
        if (next == indices->checkpoints || index + 1 < indices->checkpoint[next]) continue;
        for (int j = 0; j < groups; j++) {
            indices->first_then[next * groups + j] = ratio(&s[j], &base).value;
            indices->total_then[next * groups + j] = ratio(&s[groups + j], &base).value;
        }
        next++;
    }
    for (int j = 0; j < groups; j++) {
        indices->first[j] = ratio(&s[j], &base);
        indices->total[j] = ratio(&s[groups + j], &base);
        for (int k = j; indices->second && k < groups; k++)
            indices->second[j * groups + k] = indices->second[k * groups + j] =
                k == j ? (bf_estimate){NAN, NAN, NAN} : ratio(&s[(2 + j) * groups + k], &base);
    }
    free(s);
}
