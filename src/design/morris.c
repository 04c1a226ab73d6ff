/* Morris (1991): paths on a grid of levels, along which each group moves once, by half the levels. */
#include "design/design.h"

#include "design/random.h"

#include <math.h>

bf_status bf_morris_prepare(bf_design *design, bf_arena *arena, bf_error *err)
{
    (void)arena;
    if (design->levels % 2)
        return bf_fail_at(err, design->where,
                          "levels must be even: with %d, some levels would be sampled more than others",
                          design->levels);
    design->bundle = design->groups.count + 1;
    return BF_OK;
}

static int first_level(const bf_design *design, int64_t path, int k)
{
    return (int)(bf_random(design->seed, BF_FOR_LEVELS, (uint32_t)design->factors[k].stream, (uint64_t)path) %
                 (uint64_t)design->levels);
}

int bf_morris_step(const bf_design *design, int64_t path, int group)
{
    return (int)bf_permute(bf_random(design->seed, BF_FOR_ORDER, 0, (uint64_t)path),
                           (uint64_t)design->groups.count, (uint64_t)group);
}

double bf_morris_move(const bf_design *design, int64_t path, int k)
{
    const double size = design->levels / (2. * (design->levels - 1));
    return first_level(design, path, k) < design->levels / 2 ? size : -size;
}

double bf_morris_value(const bf_design *design, int64_t row, int k)
{
    const bf_factor *factor = &design->factors[k];
    const int64_t path = row / design->bundle;
    const bool moved = row % design->bundle > bf_morris_step(design, path, factor->group);
    const int level = (first_level(design, path, k) + (moved ? design->levels / 2 : 0)) % design->levels;
    /* A law with no bounds has no quantile at 0 or 1, so its levels are the middles of equal shares. */
    const bool bounded = isfinite(factor->distribution.highest);
    return bf_quantile(&factor->distribution,
                       bounded ? level / (design->levels - 1.) : (level + 0.5) / design->levels);
}
