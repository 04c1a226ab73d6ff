/* What an output's moments, binned by one factor, say about that factor. */
#include "analysis/effect.h"

static bf_bin merged(const bf_bin *fine, int bins, int index)
{
    bf_bin sum = {{0}};
    const int width = BF_FINE_BINS / bins;
    for (int i = index * width; i < (index + 1) * width; i++)
        for (int k = 0; k < 5; k++) sum.power[k] += fine[i].power[k];
    return sum;
}

/* The correlation ratio (Plischke et al. 2013), without the bias that the noise in the bins' means would
 * give. With about sqrt(n) bins, little of the factor's effect hides within them. */
static bf_estimate first_order(const bf_bin *fine, double n)
{
    int bins = 5, filled = 0;
    while (bins < BF_FINE_BINS && 2 * bins <= sqrt(n)) bins *= 2;
    double within = 0, spread = 0;
    for (int b = 0; b < bins; b++) {
        const bf_bin bin = merged(fine, bins, b);
        if (bin.power[0] == 0) continue;
        filled++;
        within += bin.power[2] - bin.power[1] * bin.power[1] / bin.power[0];
    }
    const double index = 1 - within / (n - filled) * (n - 1) / n;
    /* The delta method: a row's influence is (1 - index) y^2 - (y - m)^2, with m the mean of its bin. */
    for (int b = 0; b < bins; b++) {
        const bf_bin bin = merged(fine, bins, b);
        const double *s = bin.power, m = s[0] ? s[1] / s[0] : 0, c2 = -index, c1 = 2 * m, c0 = -m * m;
        spread += c2 * c2 * s[4] + 2 * c2 * c1 * s[3] + (c1 * c1 + 2 * c2 * c0) * s[2] + 2 * c1 * c0 * s[1] +
                  c0 * c0 * s[0];
    }
    return bf_estimate_from(index,
                            sqrt(bf_max(spread, 0) + 2 * (filled - 1) * (1 - index) * (1 - index)) / n);
}

/* Hornberger and Spear's regional sensitivity, on the bins' edges. The interval is the 95% band of
 * the two-sample statistic. */
static bf_estimate ks_distance(const bf_bin *fine, bf_moments moments)
{
    const double ones = moments.mean * (double)moments.bundles, zeros = (double)moments.bundles - ones;
    double gap = 0, widest = 0;
    for (int b = 0; b < BF_FINE_BINS; b++) {
        const double hits = fine[b].power[0] * moments.mean + fine[b].power[1] * moments.sd;
        gap += hits / ones - (fine[b].power[0] - hits) / zeros;
        widest = bf_max(widest, fabs(gap));
    }
    const double band = 1.358 * sqrt(1 / ones + 1 / zeros);
    return (bf_estimate){widest, widest - band, widest + band};
}

static bf_estimate response(bf_bin bin, bf_moments moments)
{
    const double n = bin.power[0], mean = bin.power[1] / n, value = moments.mean + moments.sd * mean;
    if (moments.binary && n > 0) return bf_wilson(fabs(round(value * n)) / n, n);
    return bf_estimate_from(value, moments.sd * sqrt(bf_max(0, bin.power[2] / n - mean * mean) / (n - 1)));
}

/* A rise and a fall must each exceed chance, and a tenth of the curve's range. */
static bool is_monotone(const bf_estimate *curve)
{
    double rise = 0, fall = 0, range = 0;
    for (int a = 0; a < BF_RESPONSE_BINS; a++)
        for (int b = a + 1; b < BF_RESPONSE_BINS; b++) {
            const double change = curve[b].value - curve[a].value;
            const double chance = 1.1 * hypot(curve[a].high - curve[a].low, curve[b].high - curve[b].low);
            range = bf_max(fabs(change), range);
            if (change > chance) rise = bf_max(rise, change);
            if (-change > chance) fall = bf_max(fall, -change);
        }
    return !(bf_min(rise, fall) > 0.1 * range);
}

void bf_binned_effect(const bf_bin *bins, bf_moments moments, bf_effect *effect)
{
    effect->first = first_order(bins, (double)moments.bundles);
    effect->ks = moments.binary ? ks_distance(bins, moments) : (bf_estimate){NAN, NAN, NAN};
    for (int b = 0; b < BF_RESPONSE_BINS; b++)
        effect->response[b] = response(merged(bins, BF_RESPONSE_BINS, b), moments);
    effect->monotone = is_monotone(effect->response);
}
