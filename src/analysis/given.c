/* One pass over the rows gathers all that prcc.c and binned.c need. */
#include "analysis/given.h"

#include "base/memory.h"

/* The sums are the Gram matrix of the centred ranks, then the bins by factor and output. */
static size_t gram_size(const bf_given *g)
{
    return (size_t)(g->factors + g->outputs) * (size_t)(g->factors + g->outputs);
}

static size_t bins_at(const bf_given *g, int factor, int output)
{
    return gram_size(g) +
           (size_t)(factor * g->outputs + output) * BF_FINE_BINS * sizeof(bf_bin) / sizeof(double);
}

size_t bf_given_size(const bf_given *g)
{
    return bins_at(g, g->factors, 0);
}

static double middle_rank(const bf_given *g)
{
    return (double)(g->moments[0].bundles - 1) / 2;
}

/* A binary output's values serve as its ranks. */
static void centre_output(const bf_given *g, int o, int length, const double *values, double *ranks,
                          bf_bin *powers)
{
    for (int i = 0; i < length; i++) {
        const double y = (values[i] - g->moments[o].mean) / g->moments[o].sd;
        ranks[i] = isnan(y) ? 0 : g->moments[o].binary ? y : ranks[i] - middle_rank(g);
        powers[i] = isnan(y) ? (bf_bin){{0}} : (bf_bin){{1, y, y * y, y * y * y, y * y * y * y}};
    }
}

static void add_to_bins(const int *bin, const bf_bin *restrict powers, int length, bf_bin *restrict bins)
{
    for (int i = 0; i < length; i++)
        for (int k = 0; k < 5; k++) bins[bin[i]].power[k] += powers[i].power[k];
}

/* Eight partial sums, which the compiler can keep in vectors. */
static double long_dot(const double *a, const double *b, int length)
{
    double part[8] = {0};
    int i = 0;
    for (; i + 8 <= length; i += 8)
        for (int k = 0; k < 8; k++) part[k] += a[i + k] * b[i + k];
    return ((part[0] + part[1]) + (part[2] + part[3])) + ((part[4] + part[5]) + (part[6] + part[7])) +
           bf_dot(a + i, b + i, length - i);
}

void bf_given_add(const bf_given *g, int length, double *ranks, const double *values, double *sums)
{
    const int size = g->factors + g->outputs;
    bf_bin *powers = BF_NEW(bf_bin, g->outputs * length);
    int *bin = BF_NEW(int, length);
    for (int o = 0; o < g->outputs; o++)
        centre_output(g, o, length, values + o * length, ranks + (g->factors + o) * length,
                      powers + o * length);
    for (int j = 0; j < g->factors; j++) {
        double *column = ranks + j * length;
        for (int i = 0; i < length; i++) {
            bin[i] = bf_rank_bin(column[i], g->rows, BF_FINE_BINS);
            const double rank = g->gaps ? bf_gaps_close(&g->gaps[j], column[i]) : column[i];
            column[i] = isnan(values[i]) ? 0 : rank - middle_rank(g);
        }
        for (int o = 0; o < g->outputs; o++)
            add_to_bins(bin, powers + o * length, length, (bf_bin *)(sums + bins_at(g, j, o)));
    }
    for (int a = 0; a < size; a++)
        for (int b = 0; b <= a; b++)
            if (b < g->factors || b == a)
                sums[b * size + a] = sums[a * size + b] +=
                    long_dot(ranks + a * length, ranks + b * length, length);
    free(powers);
    free(bin);
}

void bf_given_finish(const bf_given *g, const double *sums, bf_effect *effects)
{
    bf_partial_correlations(sums, g->factors, g->outputs, g->moments[0].bundles, effects);
    for (int o = 0; o < g->outputs; o++)
        for (int j = 0; j < g->factors; j++)
            bf_binned_effect((const bf_bin *)(sums + bins_at(g, j, o)), g->moments[o], g->factors,
                             &effects[o * g->factors + j]);
}

/* A small sample gets coarser cells, each repeated over those that it covers. */
static int cells_merged(int64_t rows)
{
    return rows < 1000 ? 4 : rows < 8000 ? 2 : 1;
}

void bf_surface_add(int64_t rows, double first_rank, double second_rank, double value, bf_surface_sums *s)
{
    const int bins = BF_RESPONSE_BINS / cells_merged(rows),
              cell = bf_rank_bin(first_rank, rows, bins) * bins + bf_rank_bin(second_rank, rows, bins);
    if (!isnan(value)) s->counts[cell]++, s->sums[cell] += value;
}

void bf_surface_finish(int64_t rows, const bf_surface_sums *s, double *surface)
{
    const int merged = cells_merged(rows), bins = BF_RESPONSE_BINS / merged;
    for (int k = 0; k < BF_SURFACE_CELLS; k++) {
        const int cell = k / BF_RESPONSE_BINS / merged * bins + k % BF_RESPONSE_BINS / merged;
        surface[k] = s->counts[cell] ? s->sums[cell] / s->counts[cell] : NAN;
    }
}
