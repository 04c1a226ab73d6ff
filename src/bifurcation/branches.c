/* The branches of equilibria within each face. A bifurcation shows as a change in the number of unstable
 * eigenvalues, or in who can invade. */
#include "bifurcation/tracer.h"

/* Branches begin at the equilibria of so many values, searched with so many starts a face. */
enum { SEED_VALUES = 24, SEED_EFFORT = 80 };
/* A state's floor, as a share of its least size over the range. */
static const double species_floor = 0.01, variable_floor = 0.1;
/* Two branches that cross find their one bifurcation within these shares of the parameter and the states. */
static const double same_value = 1e-6, same_state = 1e-3;

typedef struct {
    double *x, value;
    bool passed;
} seed;

typedef struct {
    bf_sweep *sweep;
    bf_tracer tracer;
    bf_walk walk;
    bool vague; /* the eigenvalues do not decide the stability of the last point */
    seed *seeds;
    int seed_count;
} follower;

static bool linearise(void *self, const double *point, double *values, double *matrix)
{
    const follower *f = self;
    return bf_tracer_linearise(&f->tracer, point, values, matrix, f->walk.size);
}

/* The number of unstable eigenvalues within the face, above a bit for each species that can invade. */
static uint64_t signature(void *self, const double *point, const double *tangent)
{
    follower *f = self;
    double growth[f->tracer.field->n];
    (void)tangent;
    bf_tracer_place(&f->tracer, point);
    const bf_equilibrium q = bf_tracer_classify(&f->tracer, growth);
    f->vague = q.neutral || q.singular;
    return (uint64_t)q.unstable << 32 | bf_face_of(growth, f->tracer.field->species);
}

/* A step moves a state by up to 3%. The last correction and the last bracket are near round-off. */
static const bf_curve_kind of_equilibria = {linearise,
                                            signature,
                                            .longest_step = 0.01,
                                            .shortest_step = 1e-9,
                                            .last_correction = 1e-11,
                                            .last_bracket = 1e-13,
                                            .most_corrected = 0.1,
                                            .least_cosine = 0.99};

static void add_point(const follower *f, bf_branch *branch, const double *point, bool stable)
{
    bf_tracer_place(&f->tracer, point);
    double *x = bf_sweep_keep(f->sweep, f->tracer.x);
    *BF_APPEND(branch->points, branch->count) =
        (bf_branch_point){point[f->tracer.count], NAN, stable, .x = x, .min = x, .max = x, .mean = x};
}

static void record_change(const follower *f)
{
    bf_sweep *sweep = f->sweep;
    const bf_tracer *t = &f->tracer;
    const bf_walk *w = &f->walk;
    const unsigned invaders = (unsigned)(w->near.signature ^ w->far.signature);
    bf_threshold found = bf_threshold_at(w->trial.point[t->count]);
    found.invader = invaders ? __builtin_ctz(invaders) : -1;
    found.stable_side = !w->near.signature || !w->far.signature;
    if (!bf_sweep_covers(sweep, found.value) || !bf_tracer_place(t, w->trial.point)) return;
    BF_EACH (bf_threshold, known, sweep->thresholds, sweep->threshold_count) {
        bool same = !known->bifurcation &&
                    fabs(known->value - found.value) < same_value * w->scale[t->count] &&
                    (known->invader == found.invader || known->invader < 0 || !invaders);
        for (int i = 0; i < t->field->n; i++)
            same = same && fabs(known->state[i] - t->x[i]) < same_state * bf_sweep_size(sweep, i, t->x[i]);
        known->stable_side |= same && found.stable_side;
        if (same) return;
    }
    found.min = found.max = found.state = bf_sweep_keep(sweep, t->x);
    BF_SHARE(&sweep->arena, t->field->n, &found.mode[0], &found.mode[1]);
    bf_tracer_name(t, bf_walk_turned(w, t->count), &found);
    *BF_APPEND(sweep->thresholds, sweep->threshold_count) = found;
}

static void walk_on(follower *f, const seed *origin, bf_branch *branch)
{
    const bf_tracer *t = &f->tracer;
    bf_walk *w = &f->walk;
    for (int steps = 1; bf_tracer_is_in_bounds(t, w->to.point); steps++) {
        if (steps > BF_MOST_CURVE_STEPS) {
            bf_sweep_note(
                f->sweep,
                "a branch was left after %d steps, so it may have further bifurcations; narrow the range",
                BF_MOST_CURVE_STEPS);
            return;
        }
        bf_tracer_scale(t, w->to.point, w->scale);
        if (!bf_walk_step(w)) return;
        const bool stable = !w->to.signature && !f->vague;
        while (bf_walk_find_change(w)) {
            record_change(f);
            add_point(f, branch, w->trial.point, !w->near.signature);
        }
        add_point(f, branch, w->to.point, stable);
        BF_EACH (seed, s, f->seeds, f->seed_count)
            s->passed = s->passed || (bf_face_of(s->x, t->field->species) == branch->face &&
                                      bf_tracer_passed(t, w, s->x, &s->value));
        if (steps > BF_STEPS_TO_LEAVE && bf_tracer_passed(t, w, origin->x, &origin->value)) return;
    }
}

static void follow_both_ways(follower *f, const seed *origin)
{
    const bf_field *field = f->sweep->field;
    bf_walk *w = &f->walk;
    double point[field->n + 1], direction[field->n + 1];
    bf_tracer_enter(&f->tracer, origin->x, &origin->value, point);
    w->size = f->tracer.count + 1;
    for (int way = -1; way <= 1; way += 2) {
        bf_branch branch = {BF_EQUILIBRIUM, bf_face_of(origin->x, field->species), NULL, 0};
        for (int a = 0; a < w->size; a++) direction[a] = a == w->size - 1 ? way : 0;
        bf_tracer_scale(&f->tracer, point, w->scale);
        if (!bf_walk_begin(w, point, direction)) return;
        add_point(f, &branch, w->to.point, !w->to.signature);
        walk_on(f, origin, &branch);
        bf_sweep_add_branch(f->sweep, branch);
    }
}

static void find_seeds(follower *f)
{
    bf_sweep *sweep = f->sweep;
    const int n = sweep->field->n;
    sweep->floor = BF_TAKE(&sweep->arena, double, n);
    for (int k = 0; k <= SEED_VALUES; k++) {
        const double value = bf_sweep_value(sweep, k, SEED_VALUES);
        bf_sweep_inputs(sweep, value, f->tracer.inputs);
        bf_equilibria e;
        bf_equilibria_create(&e, sweep->field, f->tracer.inputs, SEED_EFFORT);
        if (bf_is_plain_flow(sweep->field->model)) bf_equilibria_search_all(&e);
        BF_EACH (const bf_equilibrium, q, e.items, e.count)
            if (!q->continuum)
                *BF_APPEND(f->seeds, f->seed_count) = (seed){bf_sweep_keep(sweep, q->x), value, false};
        for (int i = 0; i < n; i++)
            sweep->floor[i] =
                bf_min(k ? sweep->floor[i] : INFINITY,
                       (i < sweep->field->species ? species_floor : variable_floor) * e.largest[i]);
        bf_equilibria_free(&e);
    }
}

static void follower_create(follower *f, bf_sweep *sweep)
{
    *f = (follower){.sweep = sweep};
    bf_tracer_create(&f->tracer, sweep, 1);
    bf_walk_create(&f->walk, &of_equilibria, f, sweep->field->n + 1, &f->tracer.arena);
}

static void follower_free(follower *f)
{
    free(f->seeds);
    bf_walk_free(&f->walk);
    bf_tracer_free(&f->tracer);
}

void bf_follow_branches(bf_sweep *sweep)
{
    const int species = sweep->field->species;
    follower f;
    follower_create(&f, sweep);
    find_seeds(&f);
    for (unsigned face = 0; face < 1u << species; face++)
        BF_EACH (const seed, s, f.seeds, f.seed_count)
            if (!s->passed && bf_face_of(s->x, species) == face) follow_both_ways(&f, s);
    follower_free(&f);
}

void bf_follow_branch(bf_sweep *sweep, double value, const double *x)
{
    follower f;
    follower_create(&f, sweep);
    follow_both_ways(&f, &(seed){bf_sweep_keep(sweep, x), value, false});
    follower_free(&f);
}
