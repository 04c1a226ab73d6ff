#include "verdict/orbit/tangent.h"

/* A vector that has shrunk to this within a leg is lost in round-off. */
static const double shortest_vector = 1e-9;
/* E-foldings a leg: as many as keep the differences both linear and above round-off. */
static const double least_expansion = 2, most_expansion = 4;
/* Their steps. The longest is short enough that a sudden burst of expansion cannot go far. */
enum { FIRST_LEG = 4, SHORTEST_LEG = 2, LONGEST_LEG = 64 };

static double unit_of(const bf_orbit *orbit, int i)
{
    return orbit->field->kinds[i] == BF_INFLOW ? bf_max(orbit->leg.u[i], BF_TINY) : orbit->tangents.unit[i];
}

/* Gram-Schmidt for vector k; returns its length. */
static double orthonormalise(const bf_orbit *orbit, int k)
{
    const int n = orbit->n;
    double *vector = orbit->tangents.vectors + k * n;
    for (int j = 0; j < k; j++) {
        const double *earlier = orbit->tangents.vectors + j * n, overlap = bf_dot(vector, earlier, n);
        for (int i = 0; i < n; i++) vector[i] -= overlap * earlier[i];
    }
    const double length = sqrt(bf_dot(vector, vector, n));
    for (int i = 0; i < n; i++) vector[i] /= length;
    return length;
}

static void point_anywhere(const bf_orbit *orbit, int k)
{
    for (int i = 0; i < orbit->n; i++)
        orbit->tangents.vectors[k * orbit->n + i] =
            orbit->tangents.excluded[i] ? 0 : sin((k + 1.3) * (i + 1) * (i + 2.7));
    orthonormalise(orbit, k);
}

void bf_tangents_clear_sums(bf_orbit *orbit)
{
    bf_fill(orbit->tangents.expansion, 0, orbit->n);
    bf_fill(orbit->tangents.gain, 0, orbit->n);
}

void bf_tangents_start(bf_orbit *orbit, const bool *excluded)
{
    bf_tangents *tangents = &orbit->tangents;
    int active = 0;
    tangents->excluded = excluded;
    for (int i = 0; i < orbit->n; i++) {
        active += !tangents->excluded[i];
        tangents->unit[i] = bf_orbit_unit(orbit, i, 0);
    }
    /* A flow has one zero exponent along itself, so a torus shows only in the second. */
    const int wanted = orbit->rules->whole_spectrum ? active : orbit->horizon.forcing ? 1 : 2;
    tangents->count = wanted < active ? wanted : active;
    tangents->leg_steps = FIRST_LEG;
    for (int k = 0; k < tangents->count; k++) point_anywhere(orbit, k);
}

void bf_tangents_set_out(bf_orbit *orbit)
{
    const int n = orbit->n;
    bf_leg *leg = &orbit->leg;
    double x[n], rate[n];
    bool evaluated = false;
    for (int i = 0; i < orbit->field->species; i++) {
        /* An absent species travels as an invader, which measures its growth rate. */
        if (leg->u[i] != -INFINITY || orbit->field->kinds[i] != BF_LOGGED) continue;
        if (!evaluated)
            bf_field_state(orbit->field, leg->u, x), orbit->field->rates(leg->t, x, orbit->inputs, rate);
        evaluated = true;
        if (fabs(rate[i]) < BF_HUGE) leg->u[i] = BF_INVADER_LEVEL;
    }
    leg->copies = 1 + orbit->tangents.count;
    for (int k = 0; k < orbit->tangents.count; k++)
        for (int i = 0; i < n; i++)
            leg->u[(k + 1) * n + i] =
                leg->u[i] + BF_SHADOW_OFFSET * orbit->tangents.vectors[k * n + i] * unit_of(orbit, i);
}

void bf_tangents_gather(bf_orbit *orbit)
{
    const int n = orbit->n;
    bf_tangents *tangents = &orbit->tangents;
    bf_leg *leg = &orbit->leg;
    double strongest = 0;
    for (int k = 0; k < tangents->count; k++) {
        for (int i = 0; i < n; i++)
            tangents->vectors[k * n + i] = tangents->excluded[i] ? 0
                                                                 : (leg->u[(k + 1) * n + i] - leg->u[i]) /
                                                                       (BF_SHADOW_OFFSET * unit_of(orbit, i));
        double length = orthonormalise(orbit, k);
        if (!(length > shortest_vector)) {
            length = shortest_vector;
            point_anywhere(orbit, k);
        }
        const double expansion = log(length);
        tangents->expansion[k] += expansion;
        if (k == 0 || orbit->rules->whole_spectrum) strongest = bf_max(strongest, fabs(expansion));
    }
    if (strongest > most_expansion && tangents->leg_steps > SHORTEST_LEG)
        tangents->leg_steps -= tangents->leg_steps / 3;
    if (strongest < least_expansion && tangents->leg_steps < LONGEST_LEG) tangents->leg_steps++;

    for (int i = 0; i < orbit->field->species; i++) {
        if (orbit->round.u[i] != -INFINITY || leg->u[i] == -INFINITY) continue;
        tangents->gain[i] += leg->u[i] - BF_INVADER_LEVEL;
        leg->u[i] = leg->low[i] = leg->high[i] = -INFINITY;
    }
}
