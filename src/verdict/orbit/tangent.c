#include "verdict/orbit/tangent.h"

/* A vector that has shrunk to this within a leg is lost in round-off. */
static const double shortest_vector = 1e-9;
/* E-foldings a leg: as many as keep the differences both linear and above round-off. */
static const double least_expansion = 2, most_expansion = 4;
/* Their steps. The longest is short enough that a sudden burst of expansion cannot go far. */
enum { FIRST_LEG = 4, SHORTEST_LEG = 2, LONGEST_LEG = 64 };

/* Chaos may have ended if the shadows have not parted further for so many rounds. */
enum { QUIET_ROUNDS = 2 };

static double unit_of(const bf_orbit *orbit, int i)
{
    return orbit->field->coordinates[i] == BF_INFLOW ? bf_max(orbit->leg.u[i], BF_TINY)
                                                     : orbit->tangents.unit[i];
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
    bool spanned[orbit->n];
    tangents->excluded = excluded;
    for (int i = 0; i < orbit->n; i++) {
        active += spanned[i] = !tangents->excluded[i];
        tangents->unit[i] = bf_orbit_unit(orbit, i, 0);
        tangents->invaders[i] = bf_invader_level(orbit->field, i);
    }
    tangents->totals = bf_totals_rank(&orbit->totals, orbit->totals.count, spanned, orbit->linear);
    active -= tangents->totals;
    /* A flow has one zero exponent along itself, so a torus shows only in the second. */
    const int wanted = orbit->rules->whole_spectrum ? active : orbit->horizon.forcing ? 1 : 2;
    tangents->count = tangents->wanted = wanted < active ? wanted : active;
    tangents->grown = tangents->record = tangents->quiet = 0;
    tangents->coarse = false;
    tangents->leg_steps = FIRST_LEG;
    for (int k = 0; k < tangents->count; k++) point_anywhere(orbit, k);
}

void bf_tangents_review(bf_orbit *orbit)
{
    bf_tangents *tangents = &orbit->tangents;
    const int before = tangents->count;
    tangents->grown += tangents->expansion[0];
    const bool parts = tangents->grown > tangents->record + 1;
    if (parts) tangents->record = tangents->grown;
    tangents->quiet = parts ? 0 : tangents->quiet + 1;
    tangents->coarse = tangents->grown > -log(orbit->leg.rtol) && tangents->quiet <= QUIET_ROUNDS;

    tangents->count = tangents->coarse && !orbit->rules->whole_spectrum ? 1 : tangents->wanted;
    for (int k = before; k < tangents->count; k++) point_anywhere(orbit, k);
}

static bool can_invade(const bf_orbit *orbit, int i, double u)
{
    if (!bf_is_grouped(orbit->field->model, i)) return u == -INFINITY && orbit->field->kinds[i] == BF_LOGGED;
    return bf_field_is_empty(orbit->field, i, u) && orbit->peaks.size[i] == -INFINITY;
}

/* Grouped ones keep their ratios for the next leg, since a group's rate shows only once those have settled.
 */
static void gather_invaders(bf_orbit *orbit)
{
    bf_tangents *tangents = &orbit->tangents;
    bf_leg *leg = &orbit->leg;
    double highest = -INFINITY;
    bool grouped[orbit->n];
    for (int i = 0; i < orbit->field->species; i++) {
        const bool travelled = can_invade(orbit, i, orbit->round.u[i]) && leg->u[i] < BF_UNDERFLOW_LEVEL,
                   invades = travelled && leg->u[i] > -INFINITY;
        /* A quota takes the whole of an invader. */
        if (travelled && !invades && leg->high[i] > -INFINITY) tangents->gain[i] = leg->high[i] = -INFINITY;
        grouped[i] = invades && bf_is_grouped(orbit->field->model, i);
        if (!invades) continue;
        tangents->gain[i] += leg->u[i] - tangents->invaders[i];
        if (grouped[i]) highest = bf_max(highest, tangents->invaders[i] = leg->u[i]);
        leg->u[i] = leg->low[i] = leg->high[i] = orbit->round.u[i];
    }
    for (int i = 0; i < orbit->field->species; i++)
        if (grouped[i]) tangents->invaders[i] += bf_invader_level(orbit->field, i) - highest;
}

void bf_tangents_set_out(bf_orbit *orbit)
{
    const int n = orbit->n;
    bf_leg *leg = &orbit->leg;
    double x[n], rate[n];
    bool evaluated = false;
    for (int i = 0; i < orbit->field->species; i++) {
        /* An absent species travels as an invader, which measures its growth rate. */
        if (!can_invade(orbit, i, leg->u[i])) continue;
        if (!evaluated)
            bf_field_state(orbit->field, leg->u, x),
                bf_field_rates(orbit->field, leg->t, x, orbit->inputs, rate);
        evaluated = true;
        if (fabs(rate[i]) < BF_HUGE) leg->u[i] = orbit->tangents.invaders[i];
    }
    leg->copies = 1 + orbit->tangents.count;
    for (int k = 0; k < orbit->tangents.count; k++)
        for (int i = 0; i < n; i++)
            leg->u[(k + 1) * n + i] =
                leg->u[i] + BF_SHADOW_OFFSET * orbit->tangents.vectors[k * n + i] * unit_of(orbit, i);
    bf_orbit_keep_totals(orbit);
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

    gather_invaders(orbit);
}
