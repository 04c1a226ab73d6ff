/* Lyapunov exponents by the method of Benettin et al. (1980): after each short leg the shadows'
 * differences from the orbit are made orthonormal again, and the logarithms of their lengths summed. */
#include "verdict/member.h"

static double unit_of(const bf_member *m, int i)
{
    return m->field->kinds[i] == BF_INFLOW ? bf_max(m->orbit.u[i], BF_TINY) : m->watch.unit[i];
}

/* Gram-Schmidt for vector k; returns its length. */
static double orthonormalise(const bf_member *m, int k)
{
    const int n = m->n;
    double *vector = m->watch.tangent + k * n;
    for (int j = 0; j < k; j++) {
        const double *earlier = m->watch.tangent + j * n, overlap = bf_dot(vector, earlier, n);
        for (int i = 0; i < n; i++) vector[i] -= overlap * earlier[i];
    }
    const double length = sqrt(bf_dot(vector, vector, n));
    for (int i = 0; i < n; i++) vector[i] /= length;
    return length;
}

static void point_anywhere(const bf_member *m, int k)
{
    for (int i = 0; i < m->n; i++)
        m->watch.tangent[k * m->n + i] = m->watch.excluded[i] ? 0 : sin((k + 1.3) * (i + 1) * (i + 2.7));
    orthonormalise(m, k);
}

void bf_tangent_start(bf_member *m)
{
    bf_watch *watch = &m->watch;
    int active = 0;
    for (int i = 0; i < m->n; i++) {
        active += !watch->excluded[i];
        watch->unit[i] = bf_member_unit(m, i, 0);
        watch->stretch[i] = watch->gain[i] = 0;
    }
    /* A flow has one zero exponent along itself, so a torus shows only in the second. */
    const int wanted = m->task.rules->whole_spectrum ? active : m->forcing ? 1 : 2;
    watch->vectors = wanted < active ? wanted : active;
    watch->leg_steps = 4;
    for (int k = 0; k < watch->vectors; k++) point_anywhere(m, k);
}

void bf_tangent_set_out(bf_member *m)
{
    const int n = m->n;
    bf_leg *orbit = &m->orbit;
    double x[n], rate[n];
    bool evaluated = false;
    for (int i = 0; i < m->field->species; i++) {
        /* An absent species travels as a ghost, which measures its invasion rate. */
        if (orbit->u[i] != -INFINITY || m->field->kinds[i] != BF_LOGGED) continue;
        if (!evaluated) bf_field_state(m->field, orbit->u, x), m->field->rates(orbit->t, x, m->inputs, rate);
        evaluated = true;
        if (fabs(rate[i]) < BF_HUGE) orbit->u[i] = BF_INVADER_LEVEL;
    }
    orbit->copies = 1 + m->watch.vectors;
    for (int k = 0; k < m->watch.vectors; k++)
        for (int i = 0; i < n; i++)
            orbit->u[(k + 1) * n + i] =
                orbit->u[i] + BF_SHADOW_OFFSET * m->watch.tangent[k * n + i] * unit_of(m, i);
}

void bf_tangent_gather(bf_member *m)
{
    const int n = m->n;
    bf_watch *watch = &m->watch;
    bf_leg *orbit = &m->orbit;
    double strongest = 0;
    for (int k = 0; k < watch->vectors; k++) {
        for (int i = 0; i < n; i++)
            watch->tangent[k * n + i] = watch->excluded[i] ? 0
                                                           : (orbit->u[(k + 1) * n + i] - orbit->u[i]) /
                                                                 (BF_SHADOW_OFFSET * unit_of(m, i));
        double length = orthonormalise(m, k);
        if (!(length > 1e-9)) { /* lost in round-off */
            length = 1e-9;
            point_anywhere(m, k);
        }
        const double stretch = log(length);
        watch->stretch[k] += stretch;
        if (k == 0 || m->task.rules->whole_spectrum) strongest = bf_max(strongest, fabs(stretch));
    }
    /* Legs are as long as they can be while the differences stay both linear and above round-off. */
    if (strongest > 4 && watch->leg_steps > 2) watch->leg_steps -= watch->leg_steps / 3;
    if (strongest < 2 && watch->leg_steps < 64) watch->leg_steps++;

    for (int i = 0; i < m->field->species; i++) {
        if (m->round.u[i] != -INFINITY || orbit->u[i] == -INFINITY) continue;
        watch->gain[i] += orbit->u[i] - BF_INVADER_LEVEL;
        orbit->u[i] = orbit->low[i] = orbit->high[i] = -INFINITY;
    }
}
