#include "verdict/orbit/flood.h"

/* In timescales. Euler's method errs by its square, and each e-folding that it saves would cost two steps. */
static const double usual_hop = 1e-5;
/* A species is flooded if inflow would raise it by more than this share in the shortest hop. */
static const double least_flood = 1e-3;
/* Beyond this factor in a hop, what a species had is nothing beside what it gets. */
static const double overwhelming = 1e9;
/* A level is found to this, by halving. */
static const double level_error = 1e-7;
enum { MOST_HALVINGS = 200 };

static double motion_at(const bf_orbit *orbit, bf_moment at, double *u, int i, double level)
{
    double motion[orbit->n];
    const double kept = u[i];
    u[i] = level;
    bf_field_motion(orbit->field, at, u, orbit->inputs, motion);
    u[i] = kept;
    return motion[i];
}

/* Unlike a species that is blowing up, it would rise more slowly if there were more of it. */
static bool is_flooded(const bf_orbit *orbit, bf_leg *leg, const double *motion, int i, double shortest)
{
    return bf_is_grouped(orbit->field->model, i) && motion[i] * shortest > least_flood &&
           motion_at(orbit, bf_course_moment(leg), leg->u, i, leg->u[i] + 1) <= motion[i];
}

/* The level of what flows in during a hop: there the hop would double the species. */
static double level_of_inflow(const bf_orbit *orbit, bf_moment at, double *u, int i, double hop)
{
    double low = -BF_HUGE_LEVEL, high = BF_HUGE_LEVEL;
    while (low > BF_EMPTY_BELOW && !(motion_at(orbit, at, u, i, low) * hop > 1)) high = low, low *= 2;
    for (int k = 0; k < MOST_HALVINGS && high - low > level_error; k++) {
        const double middle = (low + high) / 2, gain = motion_at(orbit, at, u, i, middle) * hop;
        if (gain > 1 && gain < overwhelming) return middle + log(gain);
        *(gain > 1 ? &low : &high) = middle;
    }
    return low;
}

static void hop_copy(const bf_orbit *orbit, bf_moment at, double *u, double hop)
{
    const bf_field *field = orbit->field;
    double motion[orbit->n];
    bf_field_motion(field, at, u, orbit->inputs, motion);
    for (int i = 0; i < orbit->n; i++) {
        const double change = hop * motion[i];
        if (!bf_is_grouped(field->model, i))
            u[i] = field->coordinates[i] == BF_INFLOW && u[i] >= 0 ? bf_max(u[i] + change, 0) : u[i] + change;
        else if (change < overwhelming)
            u[i] = change > -1 ? u[i] + log1p(change) : BF_EMPTY_LEVEL;
    }
    /* One that has been filled may flood the next. */
    for (int filled = 1, pass = 0; filled && pass < field->species; pass++) {
        filled = 0;
        for (int i = 0; i < field->species; i++) {
            if (!bf_is_grouped(field->model, i) || !(hop * motion[i] >= overwhelming)) continue;
            u[i] = level_of_inflow(orbit, at, u, i, hop);
            filled++;
        }
        if (filled) bf_field_motion(field, at, u, orbit->inputs, motion);
    }
}

/* The hop must be short beside every rate that is not a flood's. */
static double longest_hop(const bf_orbit *orbit, const bf_leg *leg, const double *motion, const bool *flooded)
{
    double hop = usual_hop * orbit->horizon.timescale;
    for (int i = 0; i < orbit->field->species; i++)
        if (!flooded[i] && orbit->field->coordinates[i] == BF_LOGGED)
            hop = bf_min(usual_hop / fabs(motion[i]), hop);
    return bf_min(hop, usual_hop * leg->h_max);
}

bool bf_flood_cross(const bf_orbit *orbit, bf_leg *leg, double shortest)
{
    if (!orbit->field->model->has_groups) return false;
    double motion[orbit->n];
    bool flooded[orbit->n], any = false;
    bf_field_motion(orbit->field, bf_course_moment(leg), leg->u, orbit->inputs, motion);
    for (int i = 0; i < orbit->n; i++) any |= flooded[i] = is_flooded(orbit, leg, motion, i, shortest);
    if (!any || !(bf_course_room(leg) > 0)) return false;

    const double hop =
        bf_min(bf_max(longest_hop(orbit, leg, motion, flooded), shortest), bf_course_room(leg));
    for (int c = 0; c < leg->copies; c++) hop_copy(orbit, bf_course_moment(leg), leg->u + c * orbit->n, hop);
    bf_course_hop(leg, hop);
    leg->h = bf_max(hop, shortest) / 4;
    return true;
}
