/* Each index is a ratio of two means over the base samples, so its standard error follows from the delta
 * method, with no resampling. That treats the samples as independent; a scrambled Sobol' sequence does
 * better, so the intervals err on the wide side. */
#include "analysis/saltelli.h"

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

/* The sums are those of each stretch of base samples between two checkpoints, then those of the pairs. */
typedef struct {
    base_sums base;
    sums groups[]; /* first order, then total */
} stretch;

static size_t stretch_size(const bf_saltelli *s)
{
    return (sizeof(stretch) + 2 * (size_t)s->groups * sizeof(sums)) / sizeof(double);
}

size_t bf_saltelli_size(const bf_saltelli *s)
{
    const size_t pairs = s->second_order ? (size_t)s->groups * (size_t)s->groups : 0;
    return (size_t)s->checkpoints * stretch_size(s) + pairs * sizeof(sums) / sizeof(double);
}

/* Saltelli et al. (2010), Table 2: (b) for first order, and Jansen's (f) for the total, which as a sum of
 * squares cannot go negative. Second order is from Saltelli (2002). `y` is centred. */
static void add_bundle(const double *y, int bundle, int groups, stretch *s, sums *pairs)
{
    const double a = y[0], b = y[bundle - 1], v = (a * a + b * b) / 2, *ab = y + 1, *ba = ab + groups;
    s->base.count++;
    s->base.level += (a + b) / 2;
    add(&s->base.variance, v, v);
    for (int j = 0; j < groups; j++) {
        add(&s->groups[j], b * (ab[j] - a), v);
        add(&s->groups[groups + j], (a - ab[j]) * (a - ab[j]) / 2, v);
        for (int k = j + 1; bundle > groups + 2 && k < groups; k++)
            add(&pairs[j * groups + k], ba[j] * ab[k] - a * b - b * (ab[j] - a) - b * (ab[k] - a), v);
    }
}

void bf_saltelli_add(const bf_saltelli *s, bf_moments moments, bf_range rows, const double *values,
                     double *all)
{
    const int bundle = 2 + s->groups * (s->second_order ? 2 : 1);
    double y[bundle];
    int next = 0;
    for (int64_t i = 0; i < rows.count; i += bundle) {
        while ((rows.first + i) / bundle >= s->checkpoint[next]) next++;
        if (!bf_all_finite(values + i, bundle)) continue;
        for (int k = 0; k < bundle; k++) y[k] = (values[i + k] - moments.mean) / moments.sd;
        add_bundle(y, bundle, s->groups, (stretch *)(all + (size_t)next * stretch_size(s)),
                   (sums *)(all + (size_t)s->checkpoints * stretch_size(s)));
    }
}

void bf_saltelli_finish(const bf_saltelli *s, double *all, bf_sobol_indices *indices)
{
    const int groups = s->groups;
    const size_t size = stretch_size(s);
    const stretch *so_far = (stretch *)all;
    const sums *pairs = (sums *)(all + (size_t)s->checkpoints * size);
    for (int next = 0; next < s->checkpoints; next++) {
        for (size_t k = 0; next && k < size; k++) all[k] += all[(size_t)next * size + k];
        for (int j = 0; j < groups; j++) {
            indices->first[j] = ratio(&so_far->groups[j], &so_far->base);
            indices->total[j] = ratio(&so_far->groups[groups + j], &so_far->base);
            indices->first_then[next * groups + j] = indices->first[j].value;
            indices->total_then[next * groups + j] = indices->total[j].value;
        }
    }
    for (int j = 0; s->second_order && j < groups; j++)
        for (int k = j; k < groups; k++)
            indices->second[j * groups + k] = indices->second[k * groups + j] =
                k == j ? (bf_estimate){NAN, NAN, NAN} : ratio(&pairs[j * groups + k], &so_far->base);
}
