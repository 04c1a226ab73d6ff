/* Where a chain is cut into links, and by which scheme they run. */
#include "periodic/chain.h"

#include "integrate/course.h"
#include "integrate/scheme.h"

/* A shadow's error grows as the square of its stretching. So a link is split if it stretches by more than the
 * first, and two are joined only if that leaves less than the second. */
static const double most_stretch = 10, joined_stretch = 5;
/* To fill the lanes, it is also split if it takes over this share of all steps, unless they are few. */
static const double most_share = 0.12, joined_share = 0.06, few_steps = 10;
/* No link starts within this share of a link from a firing, or has one and less than this share of the
 * period.
 */
static const double firing_clearance = 0.1, least_firing_share = 0.2;
/* The other scheme gets a trial once a link takes so many steps, and again whenever the cost has doubled. */
static const double many_steps = 100;
/* A new cycle's links are halved up to so many times. */
enum { FIRST_REVIEWS = 10 };

static const bf_flight *flight_of(const bf_chain *c, int link)
{
    return &c->volley->flights[link % c->links];
}

/* Over `span` links from this one. */
static double stretch(const bf_chain *c, const double *point, int link, int span)
{
    const int m = c->count;
    const double *first = c->slopes + link * m * m, *second = first + m * m;
    double most = 0;
    for (int a = 0; a < m; a++) {
        const double unit = bf_chain_unit(c, point, (link + span) % c->links, a);
        for (int b = 0; b < m; b++) {
            double slope = span == 1 ? first[a * m + b] : 0;
            for (int k = 0; span > 1 && k < m; k++) slope += second[a * m + k] * first[k * m + b];
            const int i = c->states[b];
            most = bf_max(most,
                          fabs(slope) * (c->field->kinds[i] == BF_SIGNED ? c->ground->sizes[i] : 1) / unit);
        }
    }
    return most;
}

/* The share of a link after which a trigger last fired, or NaN. */
static double firing_in(const bf_chain *c, const double *point, int link)
{
    double last = NAN;
    for (int k = 0; k < c->field->model->trigger_count; k++)
        last = fmax(last, flight_of(c, link)->shot.leg.course->fired[k]);
    return (last - c->ground->agenda.origin) / bf_chain_duration(c, point, link % c->links);
}

static bool starts_at_a_firing(const bf_chain *c, const double *point, int link)
{
    return firing_in(c, point, link) < firing_clearance ||
           firing_in(c, point, link + c->links - 1) > 1 - firing_clearance;
}

static double all_steps(const bf_chain *c)
{
    double steps = 0;
    for (int link = 0; link < c->links; link++) steps += flight_of(c, link)->steps;
    return steps;
}

static bool joins_the_next(const bf_chain *c, const double *point, int link, double steps)
{
    if (link + 1 == c->links) return false;
    if (starts_at_a_firing(c, point, link + 1)) return true;
    return flight_of(c, link)->steps + flight_of(c, link + 1)->steps <
               bf_max(joined_share * steps, few_steps) &&
           stretch(c, point, link, 2) < joined_stretch;
}

/* The share of the link after which to split it, or 0. */
static double where_to_split(const bf_chain *c, const double *point, int link, double steps)
{
    const double firing = firing_in(c, point, link);
    if (!isnan(firing) && bf_chain_duration(c, point, link) < least_firing_share * bf_chain_period(c, point))
        return 0;
    if (stretch(c, point, link, 1) < most_stretch &&
        flight_of(c, link)->steps < bf_max(most_share * steps, 2 * few_steps))
        return 0;
    return isnan(firing) ? 0.5 : firing > 0.5 ? firing / 2 : (1 + firing) / 2;
}

/* Of the links' slowest, which the others wait for. */
static double cost_of(const bf_chain *c)
{
    double steps = 0;
    for (int link = 0; link < c->links; link++) steps = bf_max(steps, flight_of(c, link)->steps);
    return steps * bf_scheme_cost(c->ground->pattern.scheme, c->field);
}

static bool try_run(bf_chain *c, const double *point)
{
    const int size = bf_chain_size(c);
    double values[size], *matrix = BF_NEW(double, size *size);
    const bool arrived = bf_chain_linearise(c, point, values, matrix);
    free(matrix);
    return arrived;
}

static void change_scheme(const bf_chain *c)
{
    c->ground->pattern.scheme = c->ground->pattern.scheme == BF_DOP853 ? BF_RODAS5P : BF_DOP853;
}

static bool finds_better_scheme(bf_chain *c, const double *point)
{
    const double cost = cost_of(c);
    if (cost < bf_max(many_steps, c->next_trial)) return false;
    change_scheme(c);
    const bool better = try_run(c, point) && cost_of(c) < cost;
    if (!better) change_scheme(c), try_run(c, point);
    c->next_trial = 2 * cost_of(c);
    return better;
}

/* Moves the first link's start to the second's, if it has come to lie at a firing. */
static void turn_round(const bf_chain *c, double *unknowns)
{
    double first[c->width];
    bf_copy(first, unknowns, c->width);
    memmove(unknowns, unknowns + c->width, (size_t)((c->links - 1) * c->width) * sizeof *unknowns);
    bf_copy(unknowns + (c->links - 1) * c->width, first, c->width);
}

bool bf_chain_review(bf_chain *c, double *point, double *direction)
{
    if (finds_better_scheme(c, point)) return true;
    if (c->forced) return false;
    if (c->links > 1 && starts_at_a_firing(c, point, 0)) {
        turn_round(c, point), turn_round(c, direction);
        return true;
    }
    const int w = c->width, last = bf_chain_size(c) - 1;
    const double steps = all_steps(c);
    double points[c->most_links * w + 1], directions[c->most_links * w + 1], *to = points,
                                                                             *along = directions;
    int links = c->links;
    bool changed = false;
    for (int link = 0; link < c->links; link++, to += w, along += w) {
        const double share = where_to_split(c, point, link, steps),
                     duration = bf_chain_duration(c, point, link);
        bf_copy(to, point + link * w, w);
        bf_copy(along, direction + link * w, w);
        if (joins_the_next(c, point, link, steps)) {
            link++, links--, changed = true;
            to[c->count] += point[link * w + c->count];
            along[c->count] += direction[link * w + c->count];
        } else if (share && links < c->most_links &&
                   bf_chain_advance(c, point, link, share * duration, to + w)) {
            links++, changed = true;
            bf_fill(along + w, 0, w);
            to[w + c->count] = duration - (to[c->count] *= share);
            along[w + c->count] = along[c->count] * (1 - share);
            along[c->count] *= share;
            to += w, along += w;
        }
    }
    *to = point[last];
    *along = direction[last];
    c->links = links;
    bf_copy(point, points, bf_chain_size(c));
    bf_copy(direction, directions, bf_chain_size(c));
    return changed;
}

static bool cut_into_periods(bf_chain *c, double *point, double periods, double value)
{
    while (c->links < periods) {
        double *next = point + c->links * c->width, start[c->count + 1];
        if (c->links == c->most_links ||
            !bf_chain_advance(c, point, c->links - 1, c->ground->setting.forcing, start))
            return false;
        bf_copy(next, start, c->count);
        next[c->width] = value;
        c->links++;
    }
    return true;
}

bool bf_chain_cut(bf_chain *c, double *point, const double *x, double period, double value)
{
    double unused[bf_chain_most_size(c)];
    bf_fill(unused, 0, bf_chain_most_size(c));
    bf_chain_append(c, point, x, period, value);
    if (!try_run(c, point)) change_scheme(c);
    if (c->forced && !cut_into_periods(c, point, round(period / c->ground->setting.forcing), value))
        return false;
    for (int k = 0; k < FIRST_REVIEWS; k++) {
        if (!try_run(c, point)) return false;
        if (!bf_chain_review(c, point, unused)) break;
    }
    return true;
}

void bf_chain_double(bf_chain *c, double *point, double *direction)
{
    const int half = c->links * c->width;
    memmove(point + half, point, (size_t)(half + 1) * sizeof *point);
    memmove(direction + half, direction, (size_t)(half + 1) * sizeof *direction);
    c->links *= 2;
}

bool bf_chain_alternation(bf_chain *c, const double *point, double *gap)
{
    double left = bf_chain_period(c, point) / 2;
    int link = c->forced ? c->links / 2 : 0;
    while (!c->forced && left > bf_chain_duration(c, point, link))
        left -= bf_chain_duration(c, point, link++);
    bf_copy(gap, point + link * c->width, c->count);
    if (c->forced ? c->links % 2 : !bf_chain_advance(c, point, link, left, gap)) return false;
    for (int a = 0; a < c->count; a++) {
        gap[a] -= point[a];
        gap[a] = (c->field->kinds[c->states[a]] == BF_ANGLE ? bf_wrap(gap[a]) : gap[a]) /
                 bf_chain_unit(c, point, 0, a);
    }
    return true;
}
