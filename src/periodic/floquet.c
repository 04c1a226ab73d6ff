#include "periodic/floquet.h"

#include "equilibria/invasion.h"
#include "linear/spectrum.h"

/* An invader that climbs to within these e-foldings of its peak, as past saddles, is part of the cycle. */
static const double invader_clearance = 40;

double bf_floquet_invader_gain(const bf_shot *shot, int i)
{
    return shot->guess->point[i] == -INFINITY ? NAN : shot->leg.u[i] - shot->guess->point[i];
}

void bf_floquet_read_seeds(const bf_shot *shot, double shift, bool *seeded, double *monodromy)
{
    const int n = shot->n;
    const bf_model *model = shot->setting.field->model;
    const double *end = shot->leg.u, *shadow = end;
    bf_fill(monodromy, 0, n * n);
    for (int j = 0; j < n; j++) {
        if (bf_shot_has_shadow(shot, j)) shadow += n;
        seeded[j] = bf_shot_is_seeded(shot, j);
        for (int i = 0; seeded[j] && i < n; i++) {
            if (!bf_shot_is_seeded(shot, i) || bf_is_grouped(model, i) != bf_is_grouped(model, j)) continue;
            monodromy[i * n + j] =
                bf_is_grouped(model, i)
                    ? exp(bf_min(bf_floquet_invader_gain(shot, i) - shift, BF_HUGE_LEVEL)) *
                          expm1(shadow[i] - end[i]) / expm1(bf_shot_seed(shot, j))
                    : shadow[i] / bf_shot_seed(shot, j);
        }
    }
}

/* The logarithm of its multiplier. That of a group may be far beyond the range of a double. */
static double seed_gain(const bf_shot *shot, int i, double *monodromy, bf_group_memo *memos)
{
    bool seeded[shot->n];
    const double shift = bf_is_grouped(shot->setting.field->model, i) ? bf_floquet_invader_gain(shot, i) : 0;
    bf_floquet_read_seeds(shot, shift, seeded, monodromy);
    double *gain = bf_group_recall(memos, shot->n, monodromy, seeded, i);
    if (isnan(*gain))
        *gain = shift + log(bf_invasion_eigenvalue(shot->setting.linear, shot->n, monodromy, seeded, i));
    return *gain;
}

/* `gain` is the logarithm of its multiplier. */
static bool seed_stays_out(const bf_shot *shot, int i, double gain)
{
    const double shown = shot->guess->gain[i], factor = 1 + bf_rate_agreement;
    if (bf_field_x(shot->setting.field, i, shot->leg.high[i]) > 0) return false;
    /* Its fall shows nothing if an event emptied it at one of the crossings. */
    return shot->guess->roles[i] != BF_LOST ||
           (gain < 0 && !(shown < factor * gain && shown > BF_EMPTY_BELOW));
}

static bool invader_stays_out(const bf_shot *shot, int i, double gain)
{
    if (shot->leg.high[i] > bf_max(shot->setting.peak[i], BF_UNDERFLOW_LEVEL) - invader_clearance)
        return false;
    return shot->guess->roles[i] != BF_LOST || fabs(shot->guess->gain[i] - gain) < -bf_rate_agreement * gain;
}

bool bf_floquet_losses_may_hold(const bf_shot *shot)
{
    for (int i = 0; i < shot->setting.field->species; i++)
        if (shot->guess->roles[i] != BF_KEPT && !bf_shot_is_seeded(shot, i) &&
            !invader_stays_out(shot, i, bf_floquet_invader_gain(shot, i)))
            return false;
    return true;
}

/* A species falls no faster than a dying one that flows into it. The orbit shows whether one does, and which.
 */
static double rate_when_fed(const bf_shot *shot, int i, const double *growth)
{
    const double shown = shot->guess->gain[i] / bf_shot_duration(shot);
    if (shot->guess->roles[i] != BF_LOST || !bf_shot_is_seeded(shot, i) ||
        !(shown < 0 && shown > growth[i] / (1 + bf_rate_agreement)))
        return growth[i];
    double nearest = NAN;
    for (int j = 0; j < shot->setting.field->species; j++)
        if (shot->guess->roles[j] == BF_LOST && growth[j] > growth[i] &&
            !(fabs(nearest - shown) < fabs(growth[j] - shown)))
            nearest = growth[j];
    return isnan(nearest) ? shown : nearest;
}

/* The monodromy matrix among the species at zero, and the growth rate of each. */
static bool describe_zeros(const bf_shot *shot, double *monodromy, double *growth)
{
    const int n = shot->n, species = shot->setting.field->species;
    bf_group_memo memos[n];
    memset(memos, 0, sizeof memos);
    for (int i = 0; i < species; i++) {
        if (shot->guess->roles[i] == BF_KEPT) continue;
        const double gain = bf_shot_is_seeded(shot, i) ? seed_gain(shot, i, monodromy, memos)
                                                       : bf_floquet_invader_gain(shot, i);
        if (!(bf_shot_is_seeded(shot, i) ? seed_stays_out(shot, i, gain) : invader_stays_out(shot, i, gain)))
            return false;
        growth[i] = gain / bf_shot_duration(shot);
    }
    double own[n];
    bf_copy(own, growth, species);
    for (int i = 0; i < species; i++) growth[i] = rate_when_fed(shot, i, own);
    bool seeded[n];
    bf_floquet_read_seeds(shot, 0, seeded, monodromy);
    for (int i = 0; i < species; i++)
        if (shot->guess->roles[i] != BF_KEPT && !seeded[i] && !isnan(growth[i]))
            monodromy[i * n + i] = exp(bf_min(bf_floquet_invader_gain(shot, i), -BF_UNDERFLOW_LEVEL));
    return true;
}

/* A species that an event empties has no level at the shot's ends. If it rises in between only as high as the
 * invaders that fill it, it is lost with them, and at the rate of the slowest. */
static void describe_emptied(const bf_shot *shot, double *growth)
{
    const bf_field *field = shot->setting.field;
    bf_role *roles = shot->guess->roles;
    double slowest = -INFINITY;
    for (int i = 0; i < field->species; i++)
        if (roles[i] == BF_LOST) slowest = fmax(slowest, growth[i]);
    for (int i = 0; i < field->species; i++) {
        if (roles[i] != BF_KEPT || !bf_field_is_empty(field, i, shot->leg.u[i]) ||
            bf_field_level(field, i, shot->leg.high[i]) > BF_UNDERFLOW_LEVEL)
            continue;
        roles[i] = BF_LOST;
        growth[i] = slowest;
    }
}

static void describe_kept(const bf_shot *shot, bf_cycle *cycle)
{
    const bf_leg *leg = &shot->leg;
    for (int i = 0; i < shot->n; i++) {
        cycle->low[i] = leg->low[i];
        cycle->high[i] = leg->high[i];
        cycle->mean[i] = leg->area[i] / bf_shot_duration(shot);
        cycle->circulation[i] = shot->guess->roles[(i + 1) % shot->n] == BF_KEPT
                                    ? leg->circulation[i] / bf_shot_duration(shot)
                                    : 0;
    }
}

/* Adds the multiplier along the flow, and those of the species at zero. That of a conserved total is 1, where
 * the shots show 0. */
static void complete_multipliers(const bf_shot *shot, int count, const double *monodromy, bf_cycle *cycle)
{
    const int n = shot->n;
    int zeros[n], zero_count = 0;
    bool kept[n];
    for (int i = 0; i < n; i++)
        if (!(kept[i] = shot->guess->roles[i] == BF_KEPT)) zeros[zero_count++] = i;
    const int totals =
        bf_totals_rank(shot->setting.totals, shot->setting.totals->count, kept, shot->setting.linear);
    for (int k = count - 1; k >= 0 && k >= count - totals; k--) cycle->real[k] = 1, cycle->imag[k] = 0;
    if (shot->pivot >= 0) cycle->real[count] = 1, cycle->imag[count++] = 0;
    bf_linear_part_spectrum(shot->setting.linear, (bf_matrix_part){n, monodromy, zero_count, zeros},
                            cycle->real + count, cycle->imag + count);
    bf_sort_by_modulus(n, cycle->real, cycle->imag);
}

/* Far enough down, a level is too coarse to move, and would seem to have come to rest. */
static bool is_stuck_in_the_depths(const bf_shot *shot)
{
    const bf_field *field = shot->setting.field;
    for (int i = 0; i < field->species; i++)
        if (shot->guess->roles[i] == BF_KEPT && !bf_field_is_empty(field, i, shot->leg.u[i]) &&
            bf_field_level(field, i, shot->leg.high[i]) < BF_UNDERFLOW_LEVEL)
            return true;
    return false;
}

bool bf_floquet_describe(const bf_shot *shot, int count, bf_cycle *cycle)
{
    double *monodromy = bf_linear_borrow(shot->setting.linear);
    const bool holds = !is_stuck_in_the_depths(shot) && describe_zeros(shot, monodromy, cycle->growth);
    if (holds) {
        complete_multipliers(shot, count, monodromy, cycle);
        describe_emptied(shot, cycle->growth);
        describe_kept(shot, cycle);
    }
    bf_linear_return(shot->setting.linear, monodromy);
    return holds;
}
