#include "periodic/chain.h"

#include "integrate/scheme.h"

/* In amplitudes. Newton's method needs the links' ends far more exactly than their slopes. */
static const double explicit_rtol = 1e-10, implicit_rtol = 1e-9;
/* A level counts in units that grow by so much for each e-folding below its highest, since a deep trough
 * changes no rate. */
static const double unit_a_depth = 0.3;
/* A small cycle's points count in so many of its amplitudes, so that no step passes through its centre. The
 * links' durations change much where its shape changes little, and count in so many of their own. */
static const double amplitudes_a_scale = 3, durations_a_scale = 3;
/* The most unknowns, for which a factorisation takes a few milliseconds. */
enum { MOST_UNKNOWNS = 700 };

void bf_chain_create(bf_chain *c, bf_volley *volley)
{
    const int n = volley->field->n, m = bf_chain_most_states(volley->field);
    *c = (bf_chain){.field = volley->field, .volley = volley, .linear = bf_linear_create(n)};
    c->most_links = (int)bf_min(floor(volley->count / 2.), floor(MOST_UNKNOWNS / (m + 1.)));
    c->ground = BF_TAKE(&c->arena, bf_ground, 2);
    c->nudged = c->ground + 1;
    bf_ground_create(c->ground, c->field, c->linear, &c->arena);
    bf_ground_create(c->nudged, c->field, c->linear, &c->arena);
    c->roles = BF_TAKE(&c->arena, bf_role, n);
    c->states = BF_TAKE(&c->arena, int, n);
    BF_SHARE(&c->arena, c->most_links * m, &c->anchors, &c->normals, &c->flows);
    c->slopes = BF_TAKE(&c->arena, double, c->most_links *m *m);
}

void bf_chain_free(bf_chain *c)
{
    bf_ground_free(c->ground);
    bf_ground_free(c->nudged);
    bf_linear_free(c->linear);
    bf_arena_free(&c->arena);
}

static bool set_value(const bf_chain *c, bf_ground *ground, double value)
{
    c->inputs(c->context, value, ground->inputs);
    if (ground != c->ground) bf_copy(ground->sizes, c->ground->sizes, c->field->n);
    ground->pattern.scheme = c->ground->pattern.scheme;
    ground->pattern.rtol = bf_schemes[ground->pattern.scheme].implicit ? implicit_rtol : explicit_rtol;
    return bf_ground_prepare(ground) && (!c->links || c->forced == (ground->setting.forcing > 0));
}

bool bf_chain_enter(bf_chain *c, double value, unsigned face, const double *x, const double *sizes)
{
    c->count = c->links = 0;
    c->amplitude = 1;
    c->next_trial = 0;
    c->ground->pattern.scheme = BF_DOP853;
    bf_copy(c->ground->sizes, sizes, c->field->n);
    if (!set_value(c, c->ground, value)) return false;
    for (int i = 0; i < c->field->n; i++) {
        const bool species = i < c->field->species;
        c->roles[i] = species && !(face >> i & 1) ? BF_ABSENT : BF_KEPT;
        /* An age class that is empty at the end of each period is no unknown. */
        if (c->roles[i] == BF_KEPT && (!species || x[i] > 0)) c->states[c->count++] = i;
    }
    c->forced = c->ground->setting.forcing > 0;
    c->width = c->count + !c->forced;
    return c->count <= BF_MOST_CHAIN_STATES;
}

static bool is_species(const bf_chain *c, int a)
{
    return c->states[a] < c->field->species;
}

void bf_chain_append(bf_chain *c, double *point, const double *x, double duration, double value)
{
    double *link = point + c->links++ * c->width;
    for (int a = 0; a < c->count; a++) link[a] = is_species(c, a) ? log(x[c->states[a]]) : x[c->states[a]];
    if (!c->forced) link[c->count] = duration;
    link[c->width] = value;
}

/* The integrated coordinates at a link's start. */
static void unpack(const bf_chain *c, const double *link, double *u)
{
    for (int i = 0; i < c->field->n; i++) u[i] = bf_field_u(c->field, i, 0);
    for (int a = 0; a < c->count; a++)
        u[c->states[a]] = is_species(c, a) ? bf_field_from_level(c->field, c->states[a], link[a]) : link[a];
}

static double unknown_of(const bf_chain *c, int a, const double *u)
{
    return is_species(c, a) ? bf_field_level(c->field, c->states[a], u[c->states[a]]) : u[c->states[a]];
}

static double difference(const bf_chain *c, int a, double end, double start)
{
    return c->field->kinds[c->states[a]] == BF_ANGLE ? bf_wrap(end - start) : end - start;
}

void bf_chain_start_of(const bf_chain *c, const double *point, int link, double *x)
{
    double u[c->field->n];
    unpack(c, point + link * c->width, u);
    bf_field_state(c->field, u, x);
}

double bf_chain_duration(const bf_chain *c, const double *point, int link)
{
    return c->forced ? c->ground->setting.forcing : point[link * c->width + c->count];
}

double bf_chain_period(const bf_chain *c, const double *point)
{
    double period = 0;
    for (int link = 0; link < c->links; link++) period += bf_chain_duration(c, point, link);
    return period;
}

double bf_chain_unit(const bf_chain *c, const double *point, int link, int a)
{
    if (!is_species(c, a))
        return c->field->kinds[c->states[a]] == BF_ANGLE ? 1 : c->ground->sizes[c->states[a]];
    const double level = point[link * c->width + a];
    double highest = bf_max(level, log(c->ground->sizes[c->states[a]]));
    for (int other = 0; other < c->links; other++) highest = bf_max(highest, point[other * c->width + a]);
    return 1 + unit_a_depth * (highest - level);
}

static bf_flight *aim(const bf_chain *c, const bf_ground *ground, int flight, const double *link,
                      double duration, bool shadowed)
{
    bf_flight *f = &c->volley->flights[flight];
    memcpy(f->guess.roles, c->roles, (size_t)c->field->n * sizeof *c->roles);
    unpack(c, link, f->guess.point);
    f->guess.amplitude = c->forced ? 1 : bf_min(c->amplitude, 1);
    bf_flight_aim(f, ground, duration, shadowed);
    return f;
}

/* In the unknowns, at the state u of a flight. */
static void find_flow(const bf_chain *c, const bf_flight *f, const double *u, double *flow)
{
    double whole[c->field->n];
    bf_shot_flow(&f->shot, u, whole);
    for (int a = 0; a < c->count; a++) {
        const int i = c->states[a];
        flow[a] = whole[i] * f->shot.unit[i] / (c->field->coordinates[i] == BF_INFLOW ? u[i] : 1);
    }
}

bf_flight *bf_chain_aim(bf_chain *c, const double *point, int link, double duration)
{
    if (!set_value(c, c->ground, point[bf_chain_size(c) - 1])) return NULL;
    return aim(c, c->ground, c->most_links, point + link * c->width, duration, false);
}

bool bf_chain_advance(bf_chain *c, const double *point, int link, double duration, double *start)
{
    const bf_flight *f = bf_chain_aim(c, point, link, duration);
    if (!f || !bf_volley_fire(c->volley)) return false;
    for (int a = 0; a < c->count; a++) start[a] = unknown_of(c, a, f->shot.leg.u);
    return bf_all_finite(start, c->count);
}

bool bf_chain_anchor(bf_chain *c, const double *point, double *scale)
{
    const double weight = sqrt(c->links), usual = bf_chain_period(c, point) / c->links,
                 smallness = c->forced ? 1 : bf_min(amplitudes_a_scale * c->amplitude, 1);
    for (int link = 0; link < c->links; link++) {
        double *normal = c->normals + link * c->count, *own = scale + link * c->width, length = 0;
        for (int a = 0; a < c->count; a++) own[a] = weight * smallness * bf_chain_unit(c, point, link, a);
        if (c->forced) continue;
        own[c->count] = weight * durations_a_scale * bf_max(usual, bf_chain_duration(c, point, link));
        bf_flight *f = bf_chain_aim(c, point, link, usual);
        if (!f) return false;
        f->aimed = false;
        find_flow(c, f, f->guess.point, normal);
        for (int a = 0; a < c->count; a++) length = hypot(length, normal[a] /= own[a]);
        for (int a = 0; a < c->count; a++) normal[a] /= length * own[a];
        bf_copy(c->anchors + link * c->count, point + link * c->width, c->count);
    }
    return true;
}

static void read_slopes(const bf_chain *c, const bf_shot *shot, double *slopes)
{
    const double *end = shot->leg.u, *shadow = end;
    for (int i = 0, b = 0; i < shot->n && b < c->count; i++) {
        if (bf_shot_has_shadow(shot, i)) shadow += shot->n;
        if (i != c->states[b]) continue;
        const double offset = BF_SHADOW_OFFSET * (is_species(c, b) ? 1 : shot->unit[i]);
        for (int a = 0; a < c->count; a++)
            slopes[a * c->count + b] =
                difference(c, a, unknown_of(c, a, shadow), unknown_of(c, a, end)) / offset;
        b++;
    }
}

/* Link j's own flight is number j, and the one at the nudged parameter comes `most_links` later. */
static bool run(bf_chain *c, const double *point)
{
    const double value = point[bf_chain_size(c) - 1];
    if (!set_value(c, c->ground, value) || !set_value(c, c->nudged, value + c->nudge)) return false;
    for (int link = 0; link < c->links; link++)
        if (!(bf_chain_duration(c, point, link) > 0)) return false;
    for (int link = 0; link < c->links; link++) {
        const double duration = bf_chain_duration(c, point, link), *start = point + link * c->width;
        bf_flight *f = aim(c, c->ground, link, start, duration, true);
        if (c->watching) bf_flight_watch(f);
        aim(c, c->nudged, c->most_links + link, start, c->forced ? c->nudged->setting.forcing : duration,
            false);
    }
    if (!bf_volley_fire(c->volley)) return false;
    for (int link = 0; link < c->links; link++) {
        const bf_flight *f = &c->volley->flights[link];
        read_slopes(c, &f->shot, c->slopes + link * c->count * c->count);
        if (!c->forced) find_flow(c, f, f->shot.leg.u, c->flows + link * c->count);
    }
    return bf_all_finite(c->slopes, c->links * c->count * c->count);
}

bool bf_chain_linearise(bf_chain *c, const double *point, double *values, double *matrix)
{
    const int size = bf_chain_size(c), m = c->count;
    if (!run(c, point)) return false;
    bf_fill(matrix, 0, (int64_t)(size - 1) * size);
    for (int link = 0; link < c->links; link++) {
        const int first = link * c->width, next = (link + 1) % c->links * c->width;
        const double *end = c->volley->flights[link].shot.leg.u,
                     *nudged = c->volley->flights[c->most_links + link].shot.leg.u;
        for (int a = 0; a < m; a++) {
            double *row = matrix + (first + a) * size;
            values[first + a] = difference(c, a, unknown_of(c, a, end), point[next + a]);
            bf_copy(row + first, c->slopes + (link * m + a) * m, m);
            row[next + a] -= 1;
            if (!c->forced) row[first + m] = c->flows[link * m + a];
            row[size - 1] = difference(c, a, unknown_of(c, a, nudged), unknown_of(c, a, end)) / c->nudge;
        }
        if (c->forced) continue;
        values[first + m] = bf_dot(c->normals + link * m, point + first, m) -
                            bf_dot(c->normals + link * m, c->anchors + link * m, m);
        bf_copy(matrix + (first + m) * size + first, c->normals + link * m, m);
    }
    return true;
}
