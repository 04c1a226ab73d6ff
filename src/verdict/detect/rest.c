#include "verdict/detect/rest.h"

#include "verdict/detect/stillness.h"

/* If a species is on its way back the orbit will leave, unless that takes longer than the clock can count. */
static bf_reason doubt_on_saddle(const bf_candidate *c, const bf_outcome *outcome)
{
    const bf_orbit *orbit = c->orbit;
    for (int i = 0; i < orbit->field->species; i++)
        if (c->roles[i] == BF_LOST && outcome->growth[i] > 0 &&
            bf_orbit_level(orbit, i, orbit->leg.u[i]) > -INFINITY)
            return orbit->leg.t * BF_TIME_GRAIN > orbit->horizon.timescale && !orbit->rules->t_max
                       ? BF_BEYOND_CLOCK
                       : BF_NO_REASON;
    return BF_ON_SADDLE;
}

static bf_finding test_rest(bf_candidate *c, bf_outcome *outcome)
{
    if (!bf_stillness_settle(c) || bf_candidate_hides_rates(c)) return BF_NO_FINDING;
    const bf_stability stability = bf_candidate_describe(c, outcome);
    const double zero = bf_zero_rate * stability.fastest;
    if (stability.lead > zero) return (bf_finding){.state = BF_NOTHING, .doubt = doubt_on_saddle(c, outcome)};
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
