#include "analysis/intervals.h"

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

double bf_student_reach(double degrees)
{
    /* It lies between the normal distribution's and that of one degree of freedom. */
    double low = BF_Z95, high = 12.71;
    if (!(degrees >= 1)) return NAN;
    while (high - low > 1e-9) {
        const double middle = (low + high) / 2;
        if (bf_student_p_value(middle, degrees) > 0.05)
            low = middle;
        else
            high = middle;
    }
    return low;
}
