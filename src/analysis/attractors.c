#include "analysis/attractors.h"

#include "base/numbers.h"

/* Shooting closes a cycle to this share of each state. */
static const double closure = 2e-5;

static double difference(const bf_model *model, int i, double a, double b)
{
    if (isnan(a) || isnan(b)) return isnan(a) && isnan(b) ? 0 : INFINITY;
    return fabs(model->kinds[i] == BF_ANGLE ? bf_wrap(a - b) : a - b);
}

static double size_of(const bf_outcome *o, int i)
{
    return bf_max(fabs(o->min[i]), fabs(o->max[i]));
}

/* A signed variable that is 0 on the attractor is only round-off or solver error, so it is measured against
 * where the orbits have been: their distance from the attractor when they stopped, or the other variables. */
static double noise_of(const bf_model *model, const bf_outcome *a, int i)
{
    if (i < model->species) return 0;
    double largest = 1e-6;
    for (int j = 0; j < model->states; j++) largest = bf_max(size_of(a, j), largest);
    return (a->fate == BF_EQUILIBRIUM ? 1e-12 : 1e-9) * largest;
}

static bool same_regular(const bf_model *model, const bf_outcome *a, const bf_outcome *b)
{
    const int n = model->states;
    if (a->fate == BF_CYCLE && fabs(a->period - b->period) > 1e-3 * a->period) return false;
    for (int i = 0; i < n; i++) {
        const double range = a->max[i] - a->min[i], size = model->kinds[i] == BF_ANGLE ? 1 : size_of(a, i);
        const double slack =
            2e-3 * range + (a->fate == BF_CYCLE ? closure : 1e-6) * size + noise_of(model, a, i);
        if (difference(model, i, a->mean[i], b->mean[i]) > slack ||
            difference(model, i, a->min[i], b->min[i]) > slack ||
            difference(model, i, a->max[i], b->max[i]) > slack)
            return false;
        if (a->fate != BF_CYCLE) continue;
        /* Two cycles may pass through the same values in opposite orders. The circulation's natural size is
         * the area of a loop in the plane of the two states, once a period. */
        const int j = (i + 1) % n;
        const double height =
            model->kinds[j] == BF_LOGGED ? log(a->max[j]) - M_LN10 * a->log10_min[j] : a->max[j] - a->min[j];
        /* A loop that misses its start by this gap in the second state has an area, however small it is. */
        const double gap = closure * (model->kinds[j] == BF_LOGGED ? 1 : size_of(a, j));
        if (fabs(a->circulation[i] - b->circulation[i]) >
            0.01 * fabs(a->circulation[i]) +
                ((5 * slack + 1e-4 * size) * (height + 1e-6 * size_of(a, j) + 1e-6) + size * gap) / a->period)
            return false;
    }
    return true;
}

/* Finite stretches of one chaotic attractor differ by their sampling error, and rarely reach its extremes. */
static bool same_irregular(const bf_model *model, const bf_outcome *a, const bf_outcome *b)
{
    for (int i = 0; i < model->states; i++) {
        if (model->kinds[i] == BF_ANGLE) {
            if (difference(model, i, a->mean[i], b->mean[i]) > 0.25 * (a->max[i] - a->min[i]) + 1e-4)
                return false;
            continue;
        }
        const double slack = 1e-5 * size_of(a, i) + noise_of(model, a, i),
                     span = bf_max(a->max[i], b->max[i]) - bf_min(a->min[i], b->min[i]);
        const double shared = bf_min(a->max[i], b->max[i]) - bf_max(a->min[i], b->min[i]);
        if (shared + slack < 0.1 * span ||
            fabs(a->mean[i] - b->mean[i]) >
                8 * hypot(a->mean_error[i], b->mean_error[i]) + 0.02 * span + slack)
            return false;
    }
    return true;
}

bool bf_same_attractor(const bf_model *model, const bf_outcome *a, const bf_outcome *b)
{
    if (a->fate != b->fate || a->neutral != b->neutral ||
        memcmp(a->persists, b->persists, (size_t)model->species) != 0)
        return false;
    /* A continuum is one entry, however many members it has. */
    if (a->neutral || a->fate == BF_HETEROCLINIC) return true;
    return a->fate == BF_EQUILIBRIUM || a->fate == BF_CYCLE ? same_regular(model, a, b)
                                                            : same_irregular(model, a, b);
}

double bf_attractor_distance(const bf_model *model, const bf_outcome *a, const bf_outcome *b,
                             const double *size)
{
    double farthest = 0;
    for (int i = 0; i < model->states && a->fate != BF_HETEROCLINIC && b->fate != BF_HETEROCLINIC; i++) {
        const double mean = bf_min(difference(model, i, a->mean[i], b->mean[i]), size[i]);
        const double range = fabs((a->max[i] - a->min[i]) - (b->max[i] - b->min[i]));
        if (size[i] > noise_of(model, a, i) * 1e3)
            farthest = bf_max(farthest, (2 * mean + range) / (3 * size[i]));
    }
    const bool same_survivors = memcmp(a->persists, b->persists, (size_t)model->species) == 0;
    return farthest + (a->fate == b->fate ? 0 : 0.15) + (same_survivors ? 0 : 0.15);
}
