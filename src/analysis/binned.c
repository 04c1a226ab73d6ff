/* What an output's moments, binned by one factor, say about that factor. */
#include "analysis/effect.h"

#include "base/memory.h"

enum { FEWEST_BINS = 5 };
/* The chance that an output which is monotone in every factor is said not to be. */
static const double false_alarms = 0.05;
/* Of a curve's range: a smaller turn does not mislead a PRCC. */
static const double least_turn = 0.1;
/* Fewer rows than this in a bin may all agree by chance. */
static const double fewest_rows = 4;

static bf_bin merged(const bf_bin *fine, int bins, int index)
{
    bf_bin sum = {{0}};
    const int width = BF_FINE_BINS / bins;
    for (int i = index * width; i < (index + 1) * width; i++)
        for (int k = 0; k < 5; k++) sum.power[k] += fine[i].power[k];
    return sum;
}

static double squares_within(bf_bin bin)
{
    return bin.power[0] ? bf_max(0, bin.power[2] - bin.power[1] * bin.power[1] / bin.power[0]) : 0;
}

/* The variance about the bins' means, and its degrees of freedom. */
typedef struct {
    double variance, degrees;
} residual;

static residual residual_of(const bf_bin *fine, int bins)
{
    double squares = 0, degrees = 0;
    for (int b = 0; b < bins; b++) {
        const bf_bin bin = merged(fine, bins, b);
        squares += squares_within(bin);
        degrees += bf_max(0, bin.power[0] - 1);
    }
    return (residual){degrees ? squares / degrees : NAN, degrees};
}

/* How much of the factor's effect may hide within the bins: what finer bins show, or what steps as large as
 * those between neighbours would add. */
static double hidden_effect(const bf_bin *fine, int bins)
{
    double steps = 0, last = NAN;
    for (int b = 0; b < bins; b++) {
        const bf_bin bin = merged(fine, bins, b);
        if (bin.power[0] == 0) continue;
        const double mean = bin.power[1] / bin.power[0];
        if (!isnan(last)) steps += (mean - last) * (mean - last) / 4 / bins;
        last = mean;
    }
    if (bins == BF_FINE_BINS) return steps;
    return fmax(steps, residual_of(fine, bins).variance - residual_of(fine, 2 * bins).variance);
}

/* The correlation ratio (Plischke et al. 2013), without the bias that the noise in the bins' means would
 * give. With about sqrt(n) bins, little of the factor's effect hides within them. */
static bf_estimate first_order(const bf_bin *fine, double n)
{
    int bins = FEWEST_BINS;
    while (bins < BF_FINE_BINS && 2 * bins <= sqrt(n)) bins *= 2;
    const residual within = residual_of(fine, bins);
    const double index = 1 - within.variance * (n - 1) / n, filled = n - within.degrees;
    double spread = 0;
    /* The delta method: a row's influence is (1 - index) y^2 - (y - m)^2, with m the mean of its bin. */
    for (int b = 0; b < bins; b++) {
        const bf_bin bin = merged(fine, bins, b);
        const double *s = bin.power, m = s[0] ? s[1] / s[0] : 0, c2 = -index, c1 = 2 * m, c0 = -m * m;
        spread += c2 * c2 * s[4] + 2 * c2 * c1 * s[3] + (c1 * c1 + 2 * c2 * c0) * s[2] + 2 * c1 * c0 * s[1] +
                  c0 * c0 * s[0];
    }
    const double half = bf_student_reach(within.degrees) *
                        sqrt(bf_max(spread, 0) + 2 * (filled - 1) * (1 - index) * (1 - index)) /
                        within.degrees;
    return (bf_estimate){index, index - half, index + half + hidden_effect(fine, bins)};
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
    const double half = bf_student_reach(n - 1) * moments.sd * sqrt(squares_within(bin) / n / (n - 1));
    return (bf_estimate){value, value - half, value + half};
}

/* Whether the bins' means both rise and fall, each by a t-test at this one-sided level. No bin is taken to be
 * quieter than the average, since a few rows of a skewed output often seem so. */
static bool turns(const bf_bin *fine, int bins, double level)
{
    const double pooled = residual_of(fine, bins).variance;
    double rows[BF_RESPONSE_BINS], mean[BF_RESPONSE_BINS], error[BF_RESPONSE_BINS];
    double rise = 0, fall = 0, range = 0;
    for (int b = 0; b < bins; b++) {
        const bf_bin bin = merged(fine, bins, b);
        rows[b] = bin.power[0];
        mean[b] = bin.power[1] / rows[b];
        error[b] = sqrt(bf_max(pooled, squares_within(bin) / (rows[b] - 1)) / rows[b]);
    }
    for (int a = 0; a < bins; a++)
        for (int b = a + 1; b < bins; b++) {
            if (rows[a] < fewest_rows || rows[b] < fewest_rows) continue;
            const double change = mean[b] - mean[a], t = change / hypot(error[a], error[b]);
            range = bf_max(range, fabs(change));
            if (!(bf_student_p_value(t, rows[a] + rows[b] - 2) / 2 < level)) continue;
            rise = bf_max(rise, change);
            fall = bf_max(fall, -change);
        }
    return bf_min(rise, fall) > least_turn * range;
}

/* Coarse bins find a broad turn in few rows, and fine ones a narrow turn in many. The three widths and their
 * pairs of bins share the chance of a false alarm (Bonferroni). */
static bool is_monotone(const bf_bin *fine, double chance)
{
    static const int bins[] = {FEWEST_BINS, 2 * FEWEST_BINS, BF_RESPONSE_BINS};
    const int widths = BF_COUNT(bins);
    for (int k = 0; k < widths; k++)
        if (turns(fine, bins[k], chance / widths / (bins[k] * (bins[k] - 1) / 2.))) return false;
    return true;
}

void bf_binned_effect(const bf_bin *bins, bf_moments moments, int factors, bf_effect *effect)
{
    effect->first = first_order(bins, (double)moments.bundles);
    effect->ks = moments.binary ? ks_distance(bins, moments) : (bf_estimate){NAN, NAN, NAN};
    for (int b = 0; b < BF_RESPONSE_BINS; b++)
        effect->response[b] = response(merged(bins, BF_RESPONSE_BINS, b), moments);
    effect->monotone = is_monotone(bins, false_alarms / factors);
}
