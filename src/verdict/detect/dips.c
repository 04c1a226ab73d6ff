/* Near the boundary the depths obey d' = rho*d + c. With rho < 1 they settle on a large limit cycle, so it is
 * the increments that must grow. */
#include "verdict/detect/dips.h"

#include "base/numbers.h"
#include "verdict/criteria.h"

/* A few dips of a chaotic orbit grow by chance, but seldom are so many in a row the deepest yet. */
enum { LEAST_RECORDS = 3 };
/* Heights within these e-foldings are the same saddle's. */
static const double same_height = 1;
/* Dips this deep that grow by this factor may outrun the clock before a fourth, and count without it. */
static const double runaway_depth = 1e4, runaway_factor = 3;
/* Only dips that grow by more than this factor outrun it before a third. */
static const double exploding_factor = 100;
/* A species that returns short by more than this, and by more each time, is on its way out. */
static const double least_shortfall = 0.01;
/* A smaller increment of depth, or a ratio of increments nearer to 1, may be the solver's error. */
static const double least_increment = 0.1, least_ratio = 1.0001;
/* Growth is geometric if two ratios agree to this share of their excess over 1. */
static const double ratio_agreement = 0.1;
/* Heights that grow by more than this share of the ratio's logarithm belong to an outward spiral. */
static const double most_height_growth = 0.3;

/* Growth that is too slow for that shows over many laps: increments that are even, to the first share, have
 * grown by the second factor once the depth has by the third. Errors of the depth stay below the last share
 * of it. */
static const double even_share = 0.1, increment_growth = 1.5, depth_growth = 2, depth_error = 1e-7;
/* A lap then adds under this share of the depth, and the heights keep within these e-foldings; those of a
 * spiral out to a vast cycle rise with its depth. */
static const double slow_share = 2e-3, level_heights = 0.01;

/* The latest increment if the last three agree, else 0. A leap between two dips spoils that. */
static double even_increment(const bf_dips *dips)
{
    const double *d = dips->depth, newest = d[0] - d[1];
    const bool even = dips->records >= BF_DIPS && newest > depth_error * d[0] && newest < slow_share * d[0] &&
                      fabs(d[1] - d[2] - newest) < even_share * newest &&
                      fabs(d[2] - d[3] - newest) < even_share * newest;
    return even ? newest : 0;
}

static bool deepen_slowly(const bf_dips *dips)
{
    return dips->marked_increment > 0 && dips->depth[0] > depth_growth * dips->marked_depth &&
           even_increment(dips) > increment_growth * dips->marked_increment;
}

void bf_dips_close(bf_dips *dips, double level, double peak, double height)
{
    if (level < peak - bf_rare_depth || dips->trough > level - bf_dip_depth) return;
    for (int k = BF_DIPS - 1; k > 0; k--) {
        dips->depth[k] = dips->depth[k - 1];
        dips->height[k] = dips->height[k - 1];
    }
    dips->depth[0] = peak - dips->trough;
    dips->height[0] = height;
    dips->records = dips->depth[0] > dips->deepest ? dips->records + 1 : 0;
    dips->deepest = bf_max(dips->deepest, dips->depth[0]);
    dips->trough = INFINITY;
    dips->count++;
}

void bf_dips_mark(bf_dips *dips)
{
    /* Shallower dips need not yet obey the law above. */
    const bool stands =
        dips->marked_increment > 0 && fabs(dips->height[0] - dips->marked_height) < level_heights;
    if (stands || dips->depth[0] < bf_boundary_depth / depth_growth) return;
    dips->marked_height = dips->height[0];
    dips->marked_depth = dips->depth[0];
    dips->marked_increment = even_increment(dips);
}

void bf_dips_observe(bf_dips *dips, double level, double peak, bool trough)
{
    if (trough)
        dips->trough = bf_min(dips->trough, level);
    else
        bf_dips_close(dips, level, peak, level);
}

bool bf_dips_deepen(const bf_dips *dips)
{
    const double *d = dips->depth, *height = dips->height;
    if (dips->records < LEAST_RECORDS || d[0] < bf_boundary_depth ||
        fabs(height[0] - height[1]) > same_height)
        return false;
    if (d[0] > runaway_depth && d[0] > runaway_factor * d[1] && d[1] > runaway_factor * d[2] &&
        height[0] - height[2] < same_height)
        return true;
    const double shortfall = height[1] - height[0], before = height[2] - height[1];
    if (shortfall > least_shortfall && before > 0 && shortfall > before) return false;
    if (deepen_slowly(dips)) return true;
    const double newest = d[0] - d[1], middle = d[1] - d[2], oldest = d[2] - d[3];
    const double ratio = newest / middle, ratio_before = middle / oldest;
    return dips->count >= BF_DIPS && oldest > least_increment && ratio_before > least_ratio &&
           fabs(ratio - ratio_before) < ratio_agreement * (ratio_before - 1) &&
           height[0] - height[3] < most_height_growth * log(ratio);
}

bool bf_dips_explode(const bf_dips *dips, double peak, double level)
{
    const double *d = dips->depth, open = peak - bf_min(dips->trough, level);
    if (dips->count == 0 || dips->records < dips->count || peak - dips->height[0] > bf_dip_depth)
        return false;
    return bf_max(open, d[0]) > runaway_depth &&
           (open > exploding_factor * d[0] || (dips->count > 1 && d[0] > exploding_factor * d[1]));
}
