#include "verdict/detect/collapse.h"

#include "verdict/detect/stillness.h"

/* A rate within this share of its mean over the round is steady. */
static const double steady_share = 0.01;
/* Two species whose rates agree to this share fall together, in a ratio that no longer changes. */
static const double same_rate = 1e-5;

/* Whether two dying species keep their ratio, or are far apart and still parting. */
static bool ratio_is_final(const bf_orbit *orbit, const double *rate, int i, int j)
{
    const double gap = bf_orbit_level(orbit, i, orbit->leg.u[i]) - bf_orbit_level(orbit, j, orbit->leg.u[j]);
    const double parting = rate[i] - rate[j];
    return !(fabs(parting) > -same_rate * rate[i]) || (fabs(gap) > bf_rare_depth && gap * parting > 0);
}

/* The orbit's rates are final if they are steady, and no ratio of dying species is on its way to 1. */
static bool falls_steadily(const bf_candidate *c, const double *rate)
{
    const bf_orbit *orbit = c->orbit;
    for (int i = 0; i < orbit->field->species; i++) {
        if (c->roles[i] != BF_LOST) continue;
        const double mean =
            bf_orbit_change(orbit, i, orbit->leg.u[i], orbit->round.u[i]) / bf_orbit_duration(orbit);
        if (!(fabs(rate[i] - mean) < -steady_share * mean)) return false;
        for (int j = 0; j < i; j++)
            if (c->roles[j] == BF_LOST && !ratio_is_final(orbit, rate, i, j)) return false;
    }
    return true;
}

static bf_finding test_collapse(bf_candidate *c, bf_outcome *outcome)
{
    bf_newton *s = &c->newton;
    const int n = s->field->n;
    double per_head[n];
    bf_field_motion(s->field, bf_at(s->t), c->orbit->leg.u, s->parameters, per_head);
    for (int i = 0; i < n; i++)
        if (s->field->coordinates[i] == BF_INFLOW) per_head[i] /= s->x[i];
    if (!bf_stillness_settle(c) || !falls_steadily(c, per_head)) return BF_NO_FINDING;
    for (int i = 0; i < s->field->species; i++) {
        if (c->roles[i] != BF_LOST) continue;
        for (int j = 0; j < n; j++) s->jacobian[i * n + j] = s->jacobian[j * n + i] = 0;
        s->jacobian[i * n + i] = per_head[i];
    }
    const bf_stability stability = bf_candidate_describe(c, outcome);
    if (bf_stability_is_neutral(c, stability)) outcome->neutral = 1;
    return stability.lead <= bf_zero_rate * stability.fastest ? bf_candidate_found(c, 0) : BF_NO_FINDING;
}

static bf_finding review(void *self, const bf_review *shown)
{
    if (!shown->orbit->field->model->has_ratios || !bf_stillness_is_possible(shown->orbit))
        return BF_NO_FINDING;
    return bf_candidate_examine(self, test_collapse, shown->outcome);
}

const bf_detector bf_collapse_detector = {.create = bf_candidate_create, .review = review};
