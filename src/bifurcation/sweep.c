/* What the branches of equilibria and the regimes both need of a sweep. */
#include "bifurcation/thresholds.h"

double bf_sweep_value(const bf_sweep *sweep, double share)
{
    const double even = sweep->low + share * (sweep->high - sweep->low);
    if (sweep->low < 0 || sweep->high < 20 * sweep->low) return even;
    const double base = bf_max(sweep->low, 1e-4 * sweep->high),
                 by_ratio = sweep->low - base + base * pow((sweep->high - sweep->low) / base + 1, share);
    return sqrt((even - sweep->low) * bf_max(by_ratio - sweep->low, 0)) + sweep->low;
}

void bf_sweep_free(bf_sweep *sweep)
{
    free(sweep->thresholds);
    free(sweep->regimes);
    bf_arena_free(&sweep->arena);
}
