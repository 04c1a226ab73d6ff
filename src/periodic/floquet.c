#include "periodic/floquet.h"

#include "equilibria/invasion.h"
#include "linear/spectrum.h"

/* An invader that climbs to within these e-foldings of its peak, as past saddles, is part of the cycle. */
static const double invader_clearance = 40;

/* The monodromy matrix among the seeded species, and 0 elsewhere. */
static void read_seeds(const bf_shot *shot, bool *seeded, double *monodromy)
{
    const int n = shot->n;
    const double *shadow = shot->leg.u;
    bf_fill(monodromy, 0, n * n);
    for (int j = 0; j < n; j++) {
        if (bf_shot_has_shadow(shot, j)) shadow += n;
        seeded[j] = bf_shot_is_seeded(shot, j);
        for (int i = 0; seeded[j] && i < n; i++)
            if (bf_shot_is_seeded(shot, i)) monodromy[i * n + j] = shadow[i] / bf_trace_density;
    }
}

/* `gain` is the logarithm of its multiplier, and becomes that of its change in a period. */
static bool seed_stays_out(const bf_shot *shot, int i, double *gain)
{
    const double shown = shot->guess->gain[i], factor = 1 + bf_rate_agreement;
    if (shot->leg.high[i] > 0) return false;
    if (shot->guess->roles[i] != BF_LOST) return true;
    if (!(*gain < 0) || shown < factor * *gain) return false;
    /* It falls no faster than a dying species that flows into it. */
    if (shown < 0 && shown > 1 / factor * *gain) *gain = shown;
    return true;
}

static bool invader_stays_out(const bf_shot *shot, int i, double gain)
{
    if (shot->leg.high[i] > bf_max(shot->setting.peak[i], BF_UNDERFLOW_LEVEL) - invader_clearance)
        return false;
    return shot->guess->roles[i] != BF_LOST || fabs(shot->guess->gain[i] - gain) < -bf_rate_agreement * gain;
}

/* The monodromy matrix among the species at zero, and the growth rate of each. */
static bool describe_zeros(const bf_shot *shot, double *monodromy, double *growth)
{
    const int n = shot->n;
    bool seeded[n];
    read_seeds(shot, seeded, monodromy);
    for (int i = 0; i < shot->setting.field->species; i++) {
        if (shot->guess->roles[i] == BF_KEPT) continue;
        double gain;
        if (seeded[i]) {
            gain = log(bf_invasion_eigenvalue(shot->setting.linear, n, monodromy, seeded, i));
            if (!seed_stays_out(shot, i, &gain)) return false;
        } else {
            gain = shot->guess->point[i] == -INFINITY ? NAN : shot->leg.u[i] - BF_INVADER_LEVEL;
            if (!invader_stays_out(shot, i, gain)) return false;
            monodromy[i * n + i] = isnan(gain) ? 0 : exp(bf_min(gain, -BF_UNDERFLOW_LEVEL));
        }
        growth[i] = gain / shot->leg.t;
    }
    return true;
}

static void describe_kept(const bf_shot *shot, bf_cycle *cycle)
{
    const bf_leg *leg = &shot->leg;
    for (int i = 0; i < shot->n; i++) {
        cycle->low[i] = leg->low[i];
        cycle->high[i] = leg->high[i];
        cycle->mean[i] = leg->area[i] / leg->t;
        cycle->circulation[i] =
            shot->guess->roles[(i + 1) % shot->n] == BF_KEPT ? leg->circulation[i] / leg->t : 0;
    }
}

/* Adds the multiplier along the flow, and those of the species at zero. */
static void complete_multipliers(const bf_shot *shot, int count, const double *monodromy, bf_cycle *cycle)
{
    const int n = shot->n;
    int zeros[n], zero_count = 0;
    for (int i = 0; i < n; i++)
        if (shot->guess->roles[i] != BF_KEPT) zeros[zero_count++] = i;
    if (shot->pivot >= 0) cycle->real[count] = 1, cycle->imag[count++] = 0;
    bf_linear_part_spectrum(shot->setting.linear, (bf_matrix_part){n, monodromy, zero_count, zeros},
                            cycle->real + count, cycle->imag + count);
    bf_sort_by_modulus(n, cycle->real, cycle->imag);
}

bool bf_floquet_describe(const bf_shot *shot, int count, bf_cycle *cycle)
{
    double *monodromy = bf_linear_borrow(shot->setting.linear);
    const bool holds = describe_zeros(shot, monodromy, cycle->growth);
    if (holds) {
        describe_kept(shot, cycle);
        complete_multipliers(shot, count, monodromy, cycle);
    }
    bf_linear_return(shot->setting.linear, monodromy);
    return holds;
}
