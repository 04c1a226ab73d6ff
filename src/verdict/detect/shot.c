#include "verdict/detect/shot.h"

#include "equilibria/invasion.h"
#include "linear/matrix.h"
#include "linear/spectrum.h"

/* The monodromy matrix among the species at zero, and the growth rate of each. False unless every dying
 * species does die on this cycle, at about the rate that the orbit showed. */
static bool describe_zeros(bf_member *m, double *monodromy)
{
    const int n = m->n;
    const bf_shot *shot = &m->shot;
    const double *end = m->probe.u, *shadow = end;
    bool seeded[n];
    bf_fill(monodromy, 0, n * n);
    for (int j = 0; j < n; j++) {
        if (bf_shot_has_shadow(m, j)) shadow += n;
        seeded[j] = bf_shot_is_seeded(m, j);
        for (int i = 0; seeded[j] && i < n; i++)
            if (bf_shot_is_seeded(m, i)) monodromy[i * n + j] = shadow[i] / BF_SHOT_SEED;
    }
    for (int i = 0; i < m->field->species; i++) {
        if (m->roles[i] == BF_KEPT) continue;
        const bool lost = m->roles[i] == BF_LOST;
        double gain = shot->point[i] == -INFINITY ? NAN : end[i] - BF_INVADER_LEVEL;
        if (seeded[i]) {
            gain = log(bf_invasion_eigenvalue(m->linear, n, monodromy, seeded, i));
            if (m->probe.high[i] > 0 || (lost && !(gain < 0))) return false;
            if (lost && shot->drift[i] < 1.25 * gain) return false;
            /* It falls no faster than a dying species that feeds it. */
            if (lost && shot->drift[i] < 0 && shot->drift[i] > 0.8 * gain) gain = shot->drift[i];
        } else {
            /* Past saddles a ghost can climb all the way back, and then it is part of the cycle. */
            if (m->probe.high[i] > bf_max(m->peak[i], -700) - 40) return false;
            if (lost && !(fabs(shot->drift[i] - gain) < -0.25 * gain)) return false;
            monodromy[i * n + i] = isnan(gain) ? 0 : exp(bf_min(gain, 700));
        }
        bf_member_describe_zero(m, i, gain / m->probe.t);
    }
    return true;
}

bool bf_shot_describe(bf_member *m, int count, double *real, double *imag)
{
    const int n = m->n;
    const bf_leg *probe = &m->probe;
    bf_outcome *o = &m->outcome;
    double monodromy[n * n], block[n * n];
    int zeros[n], zero_count = 0;
    bf_outcome_clear(o, n);
    if (!describe_zeros(m, monodromy)) return false;
    for (int i = 0; i < n; i++) {
        if (m->roles[i] != BF_KEPT) {
            zeros[zero_count++] = i;
            continue;
        }
        o->point[i] = bf_field_x(m->field, i, m->shot.point[i]);
        const double circulation = m->roles[(i + 1) % n] == BF_KEPT ? probe->circulation[i] / probe->t : 0;
        bf_member_describe(m, i, probe->low[i], probe->high[i], probe->area[i] / probe->t, circulation);
    }
    if (m->shot.pivot >= 0) real[count] = 1, imag[count++] = 0;
    bf_submatrix(n, monodromy, zero_count, zeros, block);
    bf_linear_spectrum(m->linear, zero_count, block, real + count, imag + count);
    bf_sort_by_modulus(n, real, imag);
    bf_copy(o->floquet_real, real, n);
    bf_copy(o->floquet_imag, imag, n);
    o->period = m->shot.period;
    return true;
}

double bf_shot_swing(const bf_member *m)
{
    double widest = 0;
    for (int i = 0; i < m->n; i++) {
        /* A signed variable that comes to rest at 0 has no size but the one it once had. */
        const double range = m->probe.high[i] - m->probe.low[i];
        if (m->roles[i] == BF_KEPT)
            widest = bf_max(widest, range / (m->field->kinds[i] == BF_SIGNED ? bf_max(m->peak[i], BF_TINY)
                                                                             : m->shot.unit[i]));
    }
    return widest;
}

/* Under forcing, a fixed point of the map may be a state that does not move at all. Its eigenvalues
 * are then the Floquet exponents. */
bf_fate bf_shot_fate(bf_member *m)
{
    bf_outcome *o = &m->outcome;
    if (!m->forcing || bf_shot_swing(m) > 1e-8) return BF_CYCLE;
    for (int i = 0; i < m->n; i++) {
        o->eigenvalue_real[i] = log(hypot(o->floquet_real[i], o->floquet_imag[i])) / o->period;
        o->eigenvalue_imag[i] = atan2(o->floquet_imag[i], o->floquet_real[i]) / o->period;
        o->mean[i] = o->min[i] = o->max[i] = o->point[i];
    }
    o->period = NAN;
    return BF_EQUILIBRIUM;
}
