/* Counts of members, for shares with honest intervals. Members of one sample, one Sobol' base sample or one
 * Morris path are not independent. They are a family, and the spread between families gives the interval. */
#ifndef BF_COUNTER_H
#define BF_COUNTER_H

#include "analysis/intervals.h"
#include "study/study.h"

/* Zeroed, it is empty. The first and last families may go on in the tiles on either side. */
typedef struct {
    int64_t count, first, in_first, last, in_last;
    double squares; /* of the families' counts */
} bf_counter;

static inline int64_t bf_family_size(const bf_study *study)
{
    return study->samples.samples > 1 ? study->starts.rows * study->samples.bundle : 1;
}

/* The members of `later` all come after. */
static inline void bf_counter_merge(bf_counter *c, const bf_counter *later)
{
    if (!c->count || !later->count) {
        if (later->count) *c = *later;
        return;
    }
    const int64_t joined = c->last == later->first ? c->in_last : 0;
    c->count += later->count;
    c->squares += later->squares + 2 * (double)joined * (double)later->in_first;
    if (c->first == later->first) c->in_first += later->in_first;
    c->in_last = later->in_last + (later->last == later->first ? joined : 0);
    c->last = later->last;
}

static inline void bf_counter_add(bf_counter *c, int64_t family)
{
    bf_counter_merge(c, &(bf_counter){1, family, 1, family, 1, 1});
}

/* Of `members` in all. `unknown` ones might count too, and so raise the upper end. */
bf_estimate bf_counter_share(const bf_counter *c, const bf_study *study, int64_t members, int64_t unknown);

#endif
