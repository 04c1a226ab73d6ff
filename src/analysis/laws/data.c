#include "analysis/laws/power_law.h"

#include <stdlib.h>

typedef struct {
    double weakness; /* first, for bf_compare_doubles */
    bf_law_factor factor;
    double *coordinates;
} candidate;

static void measure(const double *values, int count, double *mean, double *spread)
{
    *mean = *spread = 0;
    for (int i = 0; i < count; i++) *mean += values[i] / count;
    for (int i = 0; i < count; i++) *spread += (values[i] - *mean) * (values[i] - *mean) / count;
    *spread = sqrt(*spread);
}

/* Minus the squares of the output's covariances with the coordinate and with its square. */
static double weakness_of(const candidate *c, const double *output, int rows)
{
    double share, spread, slope = 0, bend = 0;
    measure(output, rows, &share, &spread);
    for (int i = 0; i < rows; i++) {
        const double z = c->coordinates[i] / c->factor.spread;
        slope += z * (output[i] - share);
        bend += z * z * (output[i] - share);
    }
    return -slope * slope - bend * bend;
}

static candidate describe(const double *values, int source, bool positive, int rows, int fitted,
                          bf_arena *arena)
{
    candidate c = {.factor.source = source, .coordinates = BF_TAKE(arena, double, rows)};
    bf_law_factor *f = &c.factor;
    measure(values, fitted, &f->mean, &f->spread);
    if (!positive) f->unit = pow(10, round(log10(f->spread)));
    for (int i = 0; i < rows; i++) c.coordinates[i] = positive ? log(values[i]) : values[i] / f->unit;
    measure(c.coordinates, fitted, &f->mean, &f->spread);
    for (int i = 0; i < rows; i++) c.coordinates[i] -= f->mean;
    return c;
}

static int by_source(const void *a, const void *b)
{
    return ((const candidate *)a)->factor.source - ((const candidate *)b)->factor.source;
}

bf_law_data bf_law_data_make(const double *values, const bool *positive, int count, const double *output,
                             int rows, int fitted, bf_arena *arena)
{
    candidate *candidates = BF_TAKE(arena, candidate, count);
    double *coordinates = BF_TAKE(arena, double, rows *BF_LAW_FACTORS);
    bf_law_data data = {.rows = rows, .coordinates = coordinates, .output = output};
    int varying = 0;
    for (int j = 0; j < count; j++) {
        candidate c = describe(values + (int64_t)j * rows, j, positive[j], rows, fitted, arena);
        if (!(c.factor.spread > 1e-9 * (1 + fabs(c.factor.mean)))) continue;
        c.weakness = weakness_of(&c, output, fitted);
        candidates[varying++] = c;
    }
    data.factor_count = varying < BF_LAW_FACTORS ? varying : BF_LAW_FACTORS;
    qsort(candidates, (size_t)varying, sizeof *candidates, bf_compare_doubles);
    qsort(candidates, (size_t)data.factor_count, sizeof *candidates, by_source);
    for (int j = 0; j < data.factor_count; j++) {
        data.factors[j] = candidates[j].factor;
        for (int i = 0; i < rows; i++) coordinates[i * BF_LAW_FACTORS + j] = candidates[j].coordinates[i];
    }
    return data;
}

bf_law_data bf_law_data_part(bf_law_data data, int first, int rows)
{
    data.rows = rows;
    data.coordinates += first * BF_LAW_FACTORS;
    data.output += first;
    return data;
}

double bf_law_log_constant(const bf_law_data *data, const bf_power_law *law, int term)
{
    const double *numbers = law->numbers + term * BF_TERM_SIZE;
    double level = numbers[BF_LAW_CONSTANT];
    for (int j = 0; j < data->factor_count; j++) level -= numbers[j] * data->factors[j].mean;
    return level;
}

bool bf_law_is_linear(const bf_law_data *data, const bf_power_law *law, int term)
{
    for (int j = 0; j < data->factor_count; j++)
        if (law->numbers[term * BF_TERM_SIZE + j] != 0 && !data->factors[j].unit) return false;
    return bf_law_is_lone(law, term);
}
