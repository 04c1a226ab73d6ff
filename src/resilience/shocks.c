/* The least shock that tips an attractor. Shocks in many directions and of falling size find some that do.
 * The best of those are then turned and shortened at random for as long as they still tip. So the result is
 * an upper bound. */
#include "resilience/resilience.h"

#include "design/random.h"

enum { DIRECTIONS = 128, TRIALS = 32, FINALISTS = 4, MOST_ROUNDS = 400, MOST_RUNGS = 60 };
/* The sizes fall by this factor, until none has tipped so many times. */
static const double rung = 0.7;
enum { BARREN_RUNGS = 2 };
/* The angles, in radians, by which shocks are turned: at first, when the finalists are compared, and at last.
 * The size's error is about the square of the last. Runs that end in chaos are too slow for that one. */
static const double first_turn = 0.5, compared_turn = 0.04, last_turn = 1e-3;
/* Finalists differ by more than this angle, or in where they lead. */
static const double distinct_angle = 0.7;
/* A species is not taken below this share of its density, since nothing would bring it back from 0. */
static const double last_share = 1e-9;

typedef struct {
    double size; /* first, for bf_compare_doubles */
    double turn;
    int anchor, leads_to;
    double *from, *to;
} shock;

typedef struct {
    bf_resilience *r;
    int n, place;
    bf_path orbit;
    uint64_t draws;
    shock *trials; /* room for DIRECTIONS */
    double *states;
    shock *found;
    int found_count;
    bf_arena arena;
} search;

static double uniform(search *s)
{
    return bf_unit(bf_random(0, BF_FOR_JITTER, 0, s->draws++));
}

static double unit_of(const search *s, const double *from, int i)
{
    if (!s->r->relative) return 1;
    return i < s->r->field->species ? from[i] : bf_resilience_size(s->r, i);
}

static double component(const search *s, const double *from, const double *to, int i)
{
    const double gap = s->r->field->kinds[i] == BF_ANGLE ? bf_wrap(to[i] - from[i]) : to[i] - from[i],
                 unit = unit_of(s, from, i);
    return unit > 0 ? gap / unit : 0;
}

static double distance(const search *s, const double *from, const double *to)
{
    double square = 0;
    for (int i = 0; i < s->n; i++) square += pow(component(s, from, to, i), 2);
    return sqrt(square);
}

/* Counts it from the nearest point of the attractor. */
static void measure(const search *s, shock *k)
{
    const int n = s->n;
    double between[n];
    k->size = INFINITY;
    for (int p = 0; p < s->orbit.count; p++) {
        const double size = distance(s, s->orbit.points + p * n, k->to);
        if (size < k->size) k->size = size, k->anchor = p;
    }
    const double *anchor = s->orbit.points + k->anchor * n;
    bf_copy(k->from, anchor, n);
    for (int p = k->anchor - 1; s->orbit.joined && p <= k->anchor + 1; p += 2) {
        if (p < 0 || p == s->orbit.count) continue;
        const double *next = s->orbit.points + p * n;
        double along = 0;
        for (int i = 0; i < n; i++) along += component(s, anchor, next, i) * component(s, anchor, k->to, i);
        along = bf_min(bf_max(along / pow(distance(s, anchor, next), 2), 0), 1);
        for (int i = 0; i < n; i++) between[i] = anchor[i] + along * (next[i] - anchor[i]);
        if (distance(s, between, k->to) < k->size)
            k->size = distance(s, between, k->to), bf_copy(k->from, between, n);
    }
}

/* Keeps the densities positive, and the totals as they are. */
static void make(search *s, shock *k, const double *from, const double *direction, double size)
{
    const bf_field *field = s->r->field;
    const double length = sqrt(bf_dot(direction, direction, s->n));
    for (int i = 0; i < s->n; i++) {
        k->to[i] = from[i] + size * direction[i] / length * unit_of(s, from, i);
        if (i < field->species) k->to[i] = bf_max(k->to[i], last_share * from[i]);
    }
    if (!bf_surface_place(s->r->station.equilibria.surface, k->to)) k->to[0] = NAN;
    measure(s, k);
}

static shock copy_of(search *s, const shock *k)
{
    shock copy = *k;
    BF_SHARE(&s->arena, s->n, &copy.from, &copy.to);
    bf_copy(copy.from, k->from, s->n);
    bf_copy(copy.to, k->to, s->n);
    return copy;
}

/* Runs the trials that are smaller than `bound`, and leaves `leads_to` at -1 for all that do not tip. Returns
 * the least that does, or NULL. */
static const shock *run_trials(search *s, int count, double bound)
{
    int places[DIRECTIONS];
    const shock *least = NULL;
    for (int k = 0; k < count; k++)
        if (!(s->trials[k].size < bound)) s->trials[k].to[0] = NAN;
    bf_resilience_sort(s->r, s->states, count, places);
    for (int k = 0; k < count; k++) {
        s->trials[k].leads_to = places[k] == s->place ? -1 : places[k];
        if (s->trials[k].leads_to >= 0 && (!least || s->trials[k].size < least->size)) least = &s->trials[k];
    }
    return least;
}

static bool collect(search *s, int count)
{
    const bool any = run_trials(s, count, INFINITY);
    BF_EACH (const shock, k, s->trials, count)
        if (k->leads_to >= 0) *BF_APPEND(s->found, s->found_count) = copy_of(s, k);
    return any;
}

static void aim_at(search *s, int *count, const double *target, double overshoot)
{
    shock *k = &s->trials[*count];
    double from[s->n], direction[s->n];
    if (*count == DIRECTIONS || !target) return;
    bf_copy(k->to, target, s->n);
    measure(s, k);
    bf_copy(from, k->from, s->n);
    for (int i = 0; i < s->n; i++) direction[i] = component(s, from, target, i);
    if (k->size > 0) make(s, k, from, direction, overshoot * k->size), ++*count;
}

/* Straight to the other attractors and past the saddles first, which shows how far to look. */
static void cast_about(search *s)
{
    const bf_resilience *r = s->r;
    double direction[s->n], size = 0;
    int count = 0;
    for (int place = 0; place < r->basin_count; place++)
        if (place != s->place) aim_at(s, &count, r->basins[place].orbit.points, 1);
    BF_EACH (const bf_equilibrium, q, r->station.equilibria.items, r->station.equilibria.count)
        if (q->unstable) aim_at(s, &count, q->x, 1.01);
    collect(s, count);
    for (int i = 0; i < s->n; i++) size = hypot(size, 4 * (r->relative ? 1 : bf_resilience_size(r, i)));
    BF_EACH (const shock, k, s->found, s->found_count) size = k == s->found ? k->size : bf_min(size, k->size);
    for (int rungs = 0, barren = 0; barren < BARREN_RUNGS && rungs < MOST_RUNGS; rungs++, size *= rung) {
        for (int k = 0; k < DIRECTIONS; k++) {
            /* Some go along one state alone, and half in proportion to the states' sizes. */
            for (int i = 0; i < s->n; i++)
                direction[i] = k < 2 * s->n && k < DIRECTIONS / 2
                                   ? (i == k / 2) * (k % 2 - 0.5)
                                   : bf_normal_quantile(uniform(s)) *
                                         (k % 2 && !r->relative ? bf_resilience_size(r, i) : 1);
            make(s, &s->trials[k], s->orbit.points + (int)(uniform(s) * s->orbit.count) * s->n, direction,
                 size);
        }
        barren = collect(s, DIRECTIONS) ? 0 : barren + (s->found_count > 0);
    }
}

/* Shortens it along its own line. */
static void tighten(search *s, shock *k, int times)
{
    double inside[s->n];
    bf_copy(inside, k->from, s->n);
    k->leads_to = bf_resilience_narrow(s->r, inside, s->place, k->to, k->leads_to, times);
    measure(s, k);
}

static void improve(search *s, shock *best, double least_turn)
{
    const int n = s->n;
    double direction[n];
    for (int round = 0; round < MOST_ROUNDS && best->turn > least_turn; round++) {
        BF_EACH (shock, k, s->trials, TRIALS) {
            const bool slides = s->orbit.joined && (k - s->trials) % 2;
            k->turn = best->turn * pow(8, uniform(s) - 0.6);
            const int anchor = best->anchor + (int)(k->turn * (uniform(s) - 0.5) * s->orbit.count / 2);
            for (int i = 0; i < n; i++)
                direction[i] = component(s, best->from, best->to, i) / best->size +
                               k->turn * bf_normal_quantile(uniform(s)) / sqrt(n);
            make(s, k,
                 slides ? s->orbit.points + (anchor % s->orbit.count + s->orbit.count) % s->orbit.count * n
                        : best->from,
                 direction, best->size / (1 + k->turn * k->turn * pow(100, uniform(s) - 0.75)));
        }
        const shock *better = run_trials(s, TRIALS, best->size);
        if (better) *best = copy_of(s, better);
        best->turn = better ? bf_min(best->turn, first_turn) : best->turn / 1.7;
    }
}

static bool is_distinct(const search *s, const shock *k, const shock *others, int count)
{
    BF_EACH (const shock, other, others, count)
        if (other->leads_to == k->leads_to && distance(s, other->to, k->to) < distinct_angle * k->size)
            return false;
    return true;
}

static shock choose(search *s)
{
    shock finalists[FINALISTS];
    int count = 0;
    qsort(s->found, (size_t)s->found_count, sizeof *s->found, bf_compare_doubles);
    BF_EACH (const shock, k, s->found, s->found_count)
        if (count < FINALISTS && is_distinct(s, k, finalists, count)) finalists[count++] = *k;
    BF_EACH (shock, k, finalists, count) {
        k->turn = first_turn;
        tighten(s, k, 1);
        improve(s, k, compared_turn);
        tighten(s, k, 3);
    }
    qsort(finalists, (size_t)count, sizeof *finalists, bf_compare_doubles);
    const bf_attractor *all = s->r->station.survey.attractors;
    if (bf_attractor_is_irregular(all + s->place) || bf_attractor_is_irregular(all + finalists->leads_to))
        return *finalists;
    finalists->turn = 2 * compared_turn;
    improve(s, finalists, last_turn);
    tighten(s, finalists, 5);
    return *finalists;
}

void bf_find_shock(bf_resilience *r, int place)
{
    const int n = r->field->n;
    search s = {r, n, place, r->basins[place].orbit, .draws = 0};
    s.trials = BF_TAKE(&s.arena, shock, DIRECTIONS);
    s.states = BF_TAKE(&s.arena, double, DIRECTIONS *n);
    for (int k = 0; k < DIRECTIONS; k++)
        s.trials[k] = (shock){.from = BF_TAKE(&s.arena, double, n), .to = s.states + k * n};
    cast_about(&s);
    if (s.found_count) {
        const shock least = choose(&s);
        bf_shock *kept = &r->basins[place].shock;
        *kept = (bf_shock){least.size, .leads_to = least.leads_to};
        BF_SHARE(&r->arena, n, &kept->from, &kept->to, &kept->direction);
        bf_copy(kept->from, least.from, n);
        bf_copy(kept->to, least.to, n);
        for (int i = 0; i < n; i++) kept->direction[i] = component(&s, least.from, least.to, i) / least.size;
    }
    free(s.found);
    bf_arena_free(&s.arena);
}
