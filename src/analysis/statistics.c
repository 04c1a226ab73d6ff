#include "analysis/statistics.h"

#include "base/memory.h"

bf_estimate bf_wilson(double share, double trials)
{
    const double pull = BF_Z95 * BF_Z95 / trials, middle = (share + pull / 2) / (1 + pull);
    const double half = sqrt(pull * (share * (1 - share) + pull / 4)) / (1 + pull);
    return (bf_estimate){share, share == 0 ? 0 : middle - half, share == 1 ? 1 : middle + half};
}

/* The regularised incomplete beta function by its continued fraction (Abramowitz and Stegun 26.5.8). */
static double incomplete_beta(double a, double b, double x)
{
    if (x > (a + 1) / (a + b + 2)) return 1 - incomplete_beta(b, a, 1 - x);
    double c = 1, d = 0, fraction = 1;
    for (int k = 1; k < 100000; k++) {
        const int m = k / 2;
        const double term = x * (k % 2 ? -(a + m) * (a + b + m) : m * (b - m)) / ((a + k - 1) * (a + k));
        d = 1 / (1 + term * d);
        c = 1 + term / c;
        fraction *= c * d;
        if (!(fabs(c * d - 1) > 1e-14)) break;
    }
    return exp(lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log1p(-x)) / (a * fraction);
}

double bf_student_p_value(double t, double degrees)
{
    return incomplete_beta(degrees / 2, 0.5, degrees / (degrees + t * t));
}

typedef struct {
    double value; /* first, for bf_compare_doubles */
    int64_t row;
} placed;

void bf_rank(double *values, int64_t count)
{
    placed *sorted = BF_NEW(placed, count);
    int64_t known = 0;
    for (int64_t row = 0; row < count; row++)
        if (!isnan(values[row])) sorted[known++] = (placed){values[row], row};
    qsort(sorted, (size_t)known, sizeof *sorted, bf_compare_doubles);
    for (int64_t first = 0, end = 0; first < known; first = end) {
        while (end < known && sorted[end].value == sorted[first].value) end++;
        for (int64_t i = first; i < end; i++) values[sorted[i].row] = (double)(first + end - 1) / 2;
    }
    free(sorted);
}

void bf_series_push(bf_series *series, double value)
{
    const bool known = isfinite(value);
    if (!series->values && known && value != 0 && value != 1) {
        double *values = BF_NEW(double, series->rows);
        for (int64_t row = 0; row < series->count; row++) values[row] = bf_series_at(series, row);
        free(series->bytes);
        series->bytes = NULL;
        series->values = values;
    }
    if (series->values) {
        series->values[series->count++] = known ? value : NAN;
    } else {
        if (!series->bytes) series->bytes = BF_NEW(int8_t, series->rows);
        series->bytes[series->count++] = (int8_t)(known ? value : -1);
    }
    series->missing += !known;
}

void bf_series_free(bf_series *series)
{
    free(series->bytes);
    free(series->values);
}

bool bf_series_block(const bf_series *series, int64_t index, int block, double *values)
{
    for (int k = 0; k < block; k++) values[k] = bf_series_at(series, index * block + k);
    return bf_all_finite(values, block);
}

bf_moments bf_series_moments(const bf_series *series, int block)
{
    bf_moments moments = {0};
    double values[block], origin = NAN, sum = 0, squares = 0;
    for (int64_t index = 0; index < series->rows / block; index++) {
        if (!bf_series_block(series, index, block, values)) continue;
        /* Sums about one of the values do not cancel, however large the mean. */
        if (moments.blocks++ == 0) origin = values[0];
        for (int k = 0; k < block; k++) {
            sum += values[k] - origin;
            squares += (values[k] - origin) * (values[k] - origin);
        }
    }
    const double count = (double)(moments.blocks * block);
    moments.mean = origin + sum / count;
    moments.sd = sqrt(bf_max(0, squares - sum * sum / count) / count);
    return moments;
}
