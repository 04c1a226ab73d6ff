#include "statistics/counter.h"

bf_estimate bf_counter_share(const bf_counter *c, const bf_study *study, int64_t members, int64_t unknown)
{
    const double all = (double)members, size = (double)bf_family_size(study), share = (double)c->count / all;
    double trials = all / size;
    if (size > 1 && share > 0 && share < 1) {
        const double spread = c->squares / (all * size) - share * share;
        trials *= bf_min(size, bf_max(1, share * (1 - share) / bf_max(spread, 1e-300)));
    }
    bf_estimate estimate = bf_wilson(share, trials);
    estimate.high = bf_wilson((double)(c->count + unknown) / all, trials).high;
    return estimate;
}
