#include "verdict/detect/rest.h"

#include "verdict/detect/stillness.h"

static bf_finding test_rest(bf_candidate *c, bf_outcome *outcome)
{
    if (!bf_stillness_settle(c) || bf_candidate_hides_rates(c)) return BF_NO_FINDING;
    const bf_stability stability = bf_candidate_describe(c, outcome);
    const double zero = bf_zero_rate * stability.fastest;
    if (stability.lead > zero) return (bf_finding){.state = BF_NOTHING, .doubt = BF_ON_SADDLE};
    if (!(stability.lead <= zero)) return BF_NO_FINDING;
    if (bf_stability_is_neutral(c, stability)) outcome->neutral = 1;
    return bf_candidate_found(c, 0);
}

static bf_finding review(void *self, const bf_review *shown)
{
    if (!bf_stillness_is_possible(shown->orbit)) return BF_NO_FINDING;
    return bf_candidate_examine(self, test_rest, shown->outcome);
}

const bf_detector bf_rest_detector = {.create = bf_candidate_create, .review = review};
