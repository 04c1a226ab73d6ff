#include "base/numbers.h"

int bf_compare_doubles(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

double bf_normal_cdf(double z)
{
    return 0.5 * erfc(-z * M_SQRT1_2);
}

/* Abramowitz and Stegun 26.2.23 is good to 4.5e-4; two steps of Halley's method reach round-off. */
double bf_normal_quantile(double probability)
{
    const double tail = bf_min(probability, 1 - probability);
    if (tail <= 0) return probability < 0.5 ? -INFINITY : INFINITY;
    const double t = sqrt(-2 * log(tail));
    double z =
        (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) - t;
    for (int step = 0; step < 2; step++) {
        const double newton = (bf_normal_cdf(z) - tail) * sqrt(2 * M_PI) * exp(z * z / 2);
        z -= newton / (1 + z * newton / 2);
    }
    return probability < 0.5 ? z : -z;
}
