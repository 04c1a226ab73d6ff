/* The edge states. Saddles come from the search for equilibria. For cycles, two orbits that straddle a
 * boundary are followed until they part, and brought together again, which leads them to the edge state
 * (Skufca, Yorke and Eckhardt 2006); Newton's method then closes it. */
#include "resilience/resilience.h"

#include "bifurcation/walk.h"
#include "periodic/chain.h"

enum {
    TRACKING_ROUNDS = 8,
    STEPS_A_ROUND = 4000,
    PERIODS_A_ROUND = 200,
    MOST_PERIODS = 8,
    CYCLE_POINTS = 400
};
/* In sizes of the states: the distance at which two orbits have parted, at which they are at a known edge,
 * and by which an edge's sides lie off it. */
static const double parted = 1e-3, at_an_edge = 5e-3, aside = 1e-4;
/* An orbit has come back if it is within this share of the farthest that it went. */
static const double return_share = 0.1;
/* A species below this share of its size is absent from the edge. */
static const double absent_share = 1e-7;

static double gap(const bf_resilience *r, const double *a, const double *b, int i)
{
    return (r->field->kinds[i] == BF_ANGLE ? bf_wrap(a[i] - b[i]) : a[i] - b[i]) / bf_resilience_size(r, i);
}

static double distance(const bf_resilience *r, const double *a, const double *b)
{
    double length = 0;
    for (int i = 0; i < r->field->n; i++) length = hypot(length, gap(r, a, b, i));
    return length;
}

static bool is_at_an_edge(const bf_resilience *r, const double *x)
{
    BF_EACH (const bf_edge, e, r->edges, r->edge_count)
        for (int k = 0; k < e->orbit.count; k++) {
            const double *point = e->orbit.points + k * r->field->n;
            const double spacing = k && e->orbit.joined ? distance(r, point, point - r->field->n) : 0;
            if (distance(r, x, point) < at_an_edge + spacing) return true;
        }
    return false;
}

/* Any direction but a few has a part along the unstable one. */
static void add_if_edge(bf_resilience *r, bf_edge edge)
{
    const int n = r->field->n;
    double sides[2][n];
    for (int attempt = 1; attempt <= 2; attempt++) {
        for (int i = 0; i < n; i++) {
            const double x = edge.orbit.points[i],
                         nudge = aside * sin(attempt * (1 + i * i)) *
                                 (i < r->field->species ? x : bf_resilience_size(r, i));
            sides[0][i] = x + nudge, sides[1][i] = x - nudge;
        }
        bf_resilience_sort(r, sides[0], 2, edge.between);
        const int low = edge.between[edge.between[0] > edge.between[1]],
                  high = edge.between[edge.between[0] < edge.between[1]];
        if (low < 0 || low == high) continue;
        edge.between[0] = low, edge.between[1] = high;
        *BF_APPEND(r->edges, r->edge_count) = edge;
        return;
    }
}

typedef struct {
    bf_resilience *r;
    bf_chain chain;
    bf_walk walk;
    bf_ground ground;
    double *point, *direction;
} tracker;

static void fill_inputs(const void *context, double value, double *inputs)
{
    const bf_resilience *r = context;
    (void)value;
    bf_copy(inputs, r->inputs, bf_input_names(r->field->model).count);
}

static bool linearise(void *self, const double *point, double *values, double *matrix)
{
    return bf_chain_linearise(&((tracker *)self)->chain, point, values, matrix);
}

/* 1 for an edge state. */
static uint64_t count_ways_out(void *self, const double *point, const double *tangent)
{
    const bf_chain *chain = &((tracker *)self)->chain;
    double gains[chain->field->n];
    (void)point, (void)tangent;
    bf_chain_gains(chain, gains);
    return bf_face_of(gains, chain->field->species) ? 0 : (uint64_t)bf_chain_multipliers(chain).unstable;
}

/* The walk never takes a step, and its parameter changes nothing. */
static const bf_curve_kind of_edges = {linearise, count_ways_out, .last_correction = 1e-7};

static bf_path trace_chain(tracker *t)
{
    bf_chain *c = &t->chain;
    const double *point = t->walk.to.point;
    bf_text rows = {0};
    for (int link = 0; link < c->links; link++) {
        bf_flight *f = bf_chain_aim(c, point, link, bf_chain_duration(c, point, link));
        f->aimed = false;
        f->shot.leg.h_max = bf_chain_period(c, point) / CYCLE_POINTS;
        f->shot.leg.h = bf_min(f->shot.leg.h, f->shot.leg.h_max);
        bf_volley_trace(c->volley, f, c->forced ? 0 : 100 * CYCLE_POINTS, &rows);
    }
    return bf_resilience_keep_rows(t->r, &rows, !c->forced);
}

static void close_cycle(tracker *t, const double *x, double period)
{
    bf_resilience *r = t->r;
    bf_chain *c = &t->chain;
    const int n = r->field->n;
    double mean[n];
    unsigned face = 0;
    for (int i = 0; i < r->field->species; i++)
        face |= (unsigned)(x[i] > absent_share * t->ground.sizes[i]) << i;
    c->watching = true;
    if (!bf_chain_enter(c, 0, face, x, t->ground.sizes) || !bf_chain_cut(c, t->point, x, period, 0)) return;
    t->walk.size = bf_chain_size(c);
    for (int k = 0; k < t->walk.size; k++) t->walk.scale[k] = 1, t->direction[k] = k == t->walk.size - 1;
    if (!bf_chain_anchor(c, t->point, t->walk.scale) || !bf_walk_begin(&t->walk, t->point, t->direction) ||
        t->walk.to.signature != 1)
        return;
    bf_edge edge = {.period = bf_chain_period(c, t->walk.to.point)};
    BF_SHARE(&r->arena, n, &edge.min, &edge.max);
    bf_chain_describe(c, edge.min, edge.max, mean);
    if (distance(r, edge.min, edge.max) < 1e-8) edge.period = NAN;
    if (!c->forced && isnan(edge.period)) return;
    edge.orbit = trace_chain(t);
    if (!is_at_an_edge(r, edge.orbit.points)) add_if_edge(r, edge);
}

/* The time since the orbit was last near its end, or NaN. Rows are as from bf_volley_trace. */
static double time_of_return(const tracker *t, const double *rows, int count)
{
    const bf_resilience *r = t->r;
    const int n = r->field->n;
    const double *end = rows + (count - 1) * (n + 1);
    double farthest = 0, nearest[n];
    for (const double *row = end - (n + 1); row > rows; row -= n + 1) {
        const double *before = row - (n + 1), away = distance(r, row + 1, end + 1);
        if (t->ground.setting.forcing && (away < at_an_edge || end - row > MOST_PERIODS * (n + 1)))
            return away < at_an_edge ? *end - *row : NAN;
        double along = 0;
        for (int i = 0; i < n; i++) along += gap(r, end + 1, row + 1, i) * gap(r, before + 1, row + 1, i);
        along /= pow(distance(r, before + 1, row + 1), 2);
        for (int i = 0; i < n; i++)
            nearest[i] = row[1 + i] + along * gap(r, before + 1, row + 1, i) * bf_resilience_size(r, i);
        if (!t->ground.setting.forcing && along >= 0 && along <= 1 &&
            distance(r, nearest, end + 1) < return_share * farthest)
            return *end - *row + along * (*row - *before);
        farthest = bf_max(farthest, away);
    }
    return NAN;
}

/* Moves both on until they part, and appends the first one's rows: after each step, or under forcing each
 * period. */
static void follow_pair(tracker *t, double *a, double *b, double *clock, bf_text *rows)
{
    const bf_resilience *r = t->r;
    const int n = r->field->n;
    const double forcing = t->ground.setting.forcing, began = *clock;
    bf_flight *f = r->volley->flights;
    bf_leg *leg = &f->shot.leg;
    for (int k = 0; k < (forcing ? PERIODS_A_ROUND : STEPS_A_ROUND) && (!k || distance(r, a, b) < parted);
         k++) {
        if (forcing || !k) {
            bf_flight_start_at(f, r->field, a);
            bf_flight_aim(f, &t->ground, forcing ? forcing : 1e3 * r->longest_run, false);
            for (int i = 0; i < n; i++)
                leg->u[n + i] = f->guess.roles[i] == BF_KEPT ? bf_field_u(r->field, i, b[i]) : leg->u[i];
            leg->copies = 2;
        }
        if (!forcing) bf_flight_go_on(f, 1);
        if (bf_volley_fire(r->volley) != (forcing > 0) || leg->end != BF_LEG_DONE) return;
        const double now = forcing ? *clock + forcing : began + bf_shot_duration(&f->shot);
        if (now == *clock) continue;
        *clock = now;
        bf_field_state(r->field, leg->u, a);
        bf_field_state(r->field, leg->u + n, b);
        bf_text_append(rows, clock, sizeof *clock);
        bf_text_append(rows, a, (size_t)n * sizeof *a);
    }
}

static void track(tracker *t, const double *inside, int place, const double *outside, int other)
{
    bf_resilience *r = t->r;
    const int n = r->field->n, known = r->edge_count;
    double a[n], b[n], clock = 0;
    bf_text rows = {0};
    bf_copy(a, inside, n);
    bf_copy(b, outside, n);
    for (int round = 0; round < TRACKING_ROUNDS && r->edge_count == known; round++) {
        other = bf_resilience_narrow(r, a, place, b, other, round ? 4 : 6);
        follow_pair(t, a, b, &clock, &rows);
        if (!rows.length || is_at_an_edge(r, a)) break;
        const double period =
            time_of_return(t, (double *)rows.data, (int)(rows.length / sizeof clock) / (n + 1));
        if (period > 0) close_cycle(t, a, period);
    }
    free(rows.data);
}

static bool has_edge(const bf_resilience *r, int a, int b)
{
    BF_EACH (const bf_edge, e, r->edges, r->edge_count)
        if (e->between[a > b] == a && e->between[a < b] == b) return true;
    return false;
}

static void find_cycles(bf_resilience *r)
{
    tracker t = {.r = r};
    bf_chain_create(&t.chain, r->volley);
    t.chain.inputs = fill_inputs;
    t.chain.context = r;
    t.chain.nudge = 1;
    bf_walk_create(&t.walk, &of_edges, &t, bf_chain_most_size(&t.chain), &t.chain.arena);
    BF_SHARE(&t.chain.arena, bf_chain_most_size(&t.chain), &t.point, &t.direction);
    const bool possible = bf_resilience_ground(r, &t.ground);
    for (int place = 0; possible && place < r->basin_count; place++) {
        const bf_shock *shock = &r->basins[place].shock;
        if (shock->leads_to >= 0) track(&t, shock->from, place, shock->to, shock->leads_to);
    }
    for (int place = 0; possible && place < r->basin_count && place < BF_MOST_SHOCKED; place++)
        for (int other = 0; other < place; other++)
            if (!has_edge(r, place, other))
                track(&t, r->basins[other].orbit.points, other, r->basins[place].orbit.points, place);
    bf_ground_free(&t.ground);
    bf_walk_free(&t.walk);
    bf_chain_free(&t.chain);
}

void bf_find_edges(bf_resilience *r)
{
    const bf_equilibria *e = &r->station.equilibria;
    if (r->basin_count < 2) return;
    /* Runs may add to the equilibria, and move them. */
    for (int k = 0; k < e->count; k++) {
        const bf_equilibrium q = e->items[k];
        if (q.unstable != 1 || bf_face_of(q.growth, r->field->species)) continue;
        double *x = BF_TAKE(&r->arena, double, r->field->n);
        bf_copy(x, q.x, r->field->n);
        add_if_edge(r, (bf_edge){NAN, x, x, {x, 1, false}, {-1, -1}});
    }
    find_cycles(r);
}
