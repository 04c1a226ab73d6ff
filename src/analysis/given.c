/* One pass over the rows gathers all that prcc.c and binned.c need. */
#include "analysis/given.h"

#include "base/memory.h"

enum { STRETCH = 2048 };

typedef struct {
    const bf_ranked *ranked;
    const bf_series *const *outputs;
    int count;
    bf_moments *moments;
    double **output_ranks; /* NULL for a binary output, whose values serve as its ranks */
    double **gaps;         /* by factor: the sorted ranks of the missing rows */
    double *columns;       /* a stretch of centred ranks for each factor and output */
    bf_bin *powers;        /* a stretch for each output */
    double *gram;
    bf_bin *bins; /* [factor][output][bin] */
} pass;

static int bin_of(double rank, int64_t rows, int bins)
{
    return (int)((rank + 0.5) / (double)rows * bins);
}

static double *find_gaps(const bf_ranked *ranked, const bf_series *output, int factor)
{
    double *gaps = BF_NEW(double, output->missing);
    for (int64_t row = 0, found = 0; found < output->missing; row++)
        if (isnan(bf_series_at(output, row))) ranked->ranks(ranked->context, factor, row, 1, &gaps[found++]);
    qsort(gaps, (size_t)output->missing, sizeof *gaps, bf_compare_doubles);
    return gaps;
}

static int64_t count_below(const double *sorted, int64_t count, double value)
{
    const double *base = sorted;
    for (; count > 1; count -= count / 2) base += base[count / 2 - 1] < value ? count / 2 : 0;
    return base - sorted + (*base < value);
}

/* A rank among the rows that remain. Ranks are multiples of 1/2, and tied rows count half. */
static double close_gaps(const double *gaps, int64_t count, double rank)
{
    const int64_t below = count_below(gaps, count, rank);
    const int64_t through =
        below < count && gaps[below] == rank ? count_below(gaps, count, rank + 0.25) : below;
    return rank - (double)(below + through) / 2;
}

static void read_outputs(const pass *p, int64_t first, int length, bool *known)
{
    const double middle = (double)(p->ranked->rows - p->outputs[0]->missing - 1) / 2;
    for (int o = 0; o < p->count; o++) {
        double *column = p->columns + (p->ranked->factors + o) * STRETCH;
        for (int i = 0; i < length; i++) {
            const double y = (bf_series_at(p->outputs[o], first + i) - p->moments[o].mean) / p->moments[o].sd;
            known[i] = !isnan(y);
            column[i] = !known[i] ? 0 : p->output_ranks[o] ? p->output_ranks[o][first + i] - middle : y;
            p->powers[o * STRETCH + i] =
                known[i] ? (bf_bin){{1, y, y * y, y * y * y, y * y * y * y}} : (bf_bin){{0}};
        }
    }
}

static void read_factor(const pass *p, int factor, int64_t first, int length, const bool *known)
{
    const int64_t rows = p->ranked->rows, missing = p->outputs[0]->missing;
    double *column = p->columns + factor * STRETCH;
    int bin[STRETCH];
    p->ranked->ranks(p->ranked->context, factor, first, length, column);
    for (int i = 0; i < length; i++) {
        bin[i] = bin_of(column[i], rows, BF_FINE_BINS);
        const double rank = missing ? close_gaps(p->gaps[factor], missing, column[i]) : column[i];
        column[i] = known[i] ? rank - (double)(rows - missing - 1) / 2 : 0;
    }
    for (int o = 0; o < p->count; o++) {
        bf_bin *restrict bins = p->bins + (size_t)(factor * p->count + o) * BF_FINE_BINS;
        const bf_bin *restrict powers = p->powers + o * STRETCH;
        for (int i = 0; i < length; i++)
            for (int k = 0; k < 5; k++) bins[bin[i]].power[k] += powers[i].power[k];
    }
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

static void prepare(pass *p, bf_arena *arena)
{
    const int factors = p->ranked->factors, size = factors + p->count;
    const int64_t rows = p->ranked->rows;
    p->moments = BF_TAKE(arena, bf_moments, p->count);
    p->output_ranks = BF_TAKE(arena, double *, p->count);
    p->gaps = BF_TAKE(arena, double *, factors);
    p->columns = BF_TAKE(arena, double, size *STRETCH);
    p->powers = BF_TAKE(arena, bf_bin, p->count * STRETCH);
    p->gram = BF_TAKE(arena, double, size *size);
    p->bins = BF_TAKE(arena, bf_bin, (int64_t)factors * p->count * BF_FINE_BINS);
    for (int j = 0; j < factors; j++)
        p->gaps[j] = bf_arena_adopt(arena, find_gaps(p->ranked, p->outputs[0], j));
    for (int o = 0; o < p->count; o++) {
        p->moments[o] = bf_series_moments(p->outputs[o], 1);
        if (!p->outputs[o]->values) continue;
        bf_copy(p->output_ranks[o] = BF_TAKE(arena, double, rows), p->outputs[o]->values, rows);
        bf_rank(p->output_ranks[o], rows);
    }
}

void bf_given_analyse(const bf_ranked *ranked, const bf_series *const *outputs, int count, bf_effect *effects)
{
    const int factors = ranked->factors, size = factors + count;
    bf_arena arena = {0};
    pass p = {.ranked = ranked, .outputs = outputs, .count = count};
    prepare(&p, &arena);
    for (int64_t first = 0; first < ranked->rows; first += STRETCH) {
        const int length = (int)bf_min(STRETCH, (double)(ranked->rows - first));
        bool known[STRETCH] = {false};
        read_outputs(&p, first, length, known);
        for (int j = 0; j < factors; j++) read_factor(&p, j, first, length, known);
        for (int a = 0; a < size; a++)
            for (int b = 0; b <= a; b++)
                if (b < factors || b == a)
                    p.gram[b * size + a] = p.gram[a * size + b] +=
                        long_dot(p.columns + a * STRETCH, p.columns + b * STRETCH, length);
    }
    bf_partial_correlations(p.gram, factors, count, ranked->rows - outputs[0]->missing, effects);
    for (int o = 0; o < count; o++)
        for (int j = 0; j < factors; j++)
            bf_binned_effect(p.bins + (size_t)(j * count + o) * BF_FINE_BINS, p.moments[o],
                             !outputs[o]->values, &effects[o * factors + j]);
    bf_arena_free(&arena);
}

void bf_given_surface(const bf_ranked *ranked, const bf_series *output, const int *pair, double *surface)
{
    enum { CELLS = BF_RESPONSE_BINS * BF_RESPONSE_BINS };
    double counts[CELLS] = {0}, sums[CELLS] = {0}, ranks[2][STRETCH];
    /* A small sample gets coarser cells, each repeated over those that it covers. */
    const int merged = ranked->rows < 1000   ? 4
                       : ranked->rows < 8000 ? 2
                                             : 1,
              bins = BF_RESPONSE_BINS / merged;
    for (int64_t first = 0; first < ranked->rows; first += STRETCH) {
        const int length = (int)bf_min(STRETCH, (double)(ranked->rows - first));
        for (int k = 0; k < 2; k++) ranked->ranks(ranked->context, pair[k], first, length, ranks[k]);
        for (int i = 0; i < length; i++) {
            const double y = bf_series_at(output, first + i);
            const int cell =
                bin_of(ranks[0][i], ranked->rows, bins) * bins + bin_of(ranks[1][i], ranked->rows, bins);
            if (!isnan(y)) counts[cell]++, sums[cell] += y;
        }
    }
    for (int k = 0; k < CELLS; k++) {
        const int cell = k / BF_RESPONSE_BINS / merged * bins + k % BF_RESPONSE_BINS / merged;
        surface[k] = counts[cell] ? sums[cell] / counts[cell] : NAN;
    }
}
