#include "permanence/permanence.h"

#include "equilibria/invasion.h"

/* Invasion rates that agree to this share, 100 times the usual tolerance, come from one attractor. */
static const double same_rate = 1e-5;
/* Starts, as multiples of a face's largest densities, of its typical ones, and of an unstable equilibrium. */
static const double from_outside = 2.5, from_below = 0.1, from_beside = 1.05;
/* Steps enough to see an orbit run away, on a face that can have no cycle. */
static const double brief_steps = 300;

static void add_set(bf_permanence *p, unsigned face, bf_fate fate, const double *growth)
{
    bf_boundary_set set = {face, fate, {0}};
    bool unknown = false, invaded = false;
    for (int i = 0; i < p->species; i++) {
        set.growth[i] = face >> i & 1 ? 0 : growth[i];
        unknown |= isnan(set.growth[i]) != 0;
        invaded |= set.growth[i] > 0;
    }
    if (unknown && !invaded) p->resolved = false;
    *BF_APPEND(p->sets, p->set_count) = set;
}

/* Runs finish in no fixed order, but the sets must have one. */
static int by_face(const void *a, const void *b)
{
    const bf_boundary_set *x = a, *y = b;
    if (x->face != y->face) return x->face < y->face ? -1 : 1;
    if (x->fate != y->fate) return (int)x->fate - (int)y->fate;
    /* Any total order will do, so long as it takes NaN. */
    return memcmp(x->growth, y->growth, sizeof x->growth); /* NOLINT(bugprone-suspicious-memory-comparison) */
}

static bool rates_agree(double a, double b)
{
    return isinf(b) ? a == b : !(fabs(a - b) > same_rate * fabs(b));
}

/* Several runs find the same attractor, each with its own small errors. */
static void drop_repeats(bf_permanence *p)
{
    int kept = 0;
    BF_EACH (const bf_boundary_set, set, p->sets, p->set_count) {
        bool repeat = false;
        for (int k = kept - 1; k >= 0 && !repeat && p->sets[k].face == set->face; k--) {
            repeat = p->sets[k].fate == set->fate;
            for (int i = 0; i < p->species; i++) repeat &= rates_agree(p->sets[k].growth[i], set->growth[i]);
        }
        if (!repeat) p->sets[kept++] = *set;
    }
    p->set_count = kept;
}

/* A set that no species can invade rules out permanence, whatever else the boundary holds. */
static bf_limit firmest_refutation(const bf_permanence *p)
{
    bf_limit firmest = {NAN, 0, BF_UNDECIDED};
    BF_EACH (const bf_boundary_set, set, p->sets, p->set_count) {
        bool resists = true;
        for (int i = 0; i < p->species; i++) resists = resists && set->growth[i] <= 0;
        if (!resists) continue;
        const bf_limit own = bf_permanence_limit(set, 1, p->species);
        if (!(firmest.margin <= own.margin)) firmest = own;
    }
    return firmest;
}

static void settle_one(bf_permanence *p)
{
    if (--p->pending) return;
    if (p->sets) qsort(p->sets, (size_t)p->set_count, sizeof *p->sets, by_face);
    drop_repeats(p);
    p->limit = bf_permanence_limit(p->sets, p->set_count, p->species);
    if (isnan(p->limit.margin) || (!p->provable && p->limit.margin > 0)) p->resolved = false;
    if (!p->resolved) p->limit = firmest_refutation(p);
    p->permanent = isnan(p->limit.margin) ? -1 : p->limit.margin > 0;
    p->done(p);
}

static void receive(const bf_task *task, const bf_outcome *o)
{
    bf_permanence *p = task->owner;
    const unsigned face = bf_outcome_face(o, p->species);
    if (o->fate == BF_UNBOUNDED || o->fate == BF_FAILED ||
        (o->fate == BF_UNDECIDED && task->rules == &p->thorough))
        p->resolved = false;
    /* A heteroclinic cycle is weighed through the sets that it joins. That a face leads to a singular point
     * says nothing of starts with more species. */
    const bool mute = o->fate == BF_HETEROCLINIC ||
                      (o->fate == BF_EQUILIBRIUM && task->index != (1 << p->species) - 1 &&
                       bf_invasion_is_singular(p->linear, p->field, o->t_final, task->inputs, o->point));
    if (bf_is_verdict(o->fate) && !mute && face != (1u << p->species) - 1)
        add_set(p, face, (bf_fate)o->fate, o->growth);
    settle_one(p);
}

typedef struct {
    bf_permanence *p;
    const bf_equilibria *e;
    bf_pool *pool;
} launcher;

/* Starts from x, with each state that is present multiplied by about the factor, at the sample's totals. */
static void run_from(const launcher *to, unsigned face, const double *x, double factor, const bf_rules *rules)
{
    const bf_model *model = to->e->field->model;
    double inputs[model->parameters + model->states], *start = inputs + model->parameters;
    bf_copy(inputs, to->e->parameters, model->parameters);
    for (int i = 0; i < model->states; i++) {
        /* Unequal, so that a symmetric model does not start on a line of symmetry. */
        const double own = 1 + (factor - 1) * (1 - 0.3 * i / model->states);
        start[i] = i >= model->species ? x[i] + (own - 1) * to->e->typical[i]
                   : face >> i & 1     ? x[i] * own
                                       : 0;
    }
    if (!bf_surface_place(to->e->surface, start)) {
        to->p->resolved = false;
        return;
    }
    to->p->pending++;
    bf_pool_add(to->pool, &(bf_task){.inputs = inputs,
                                     .rules = rules,
                                     .from_origin = true,
                                     .deliver = receive,
                                     .owner = to->p,
                                     .index = face});
}

/* Cycles are approached from outside, and from each unstable equilibrium within. On a line there are none,
 * in a plane each surrounds an equilibrium, and under Lotka-Volterra form every orbit averages to one:
 * there a brief run from outside only checks that the face is bounded. */
static void run_face(const launcher *to, unsigned face, const bool *present)
{
    const bf_equilibria *e = to->e;
    int states[e->field->n];
    const int species = to->p->species, count = bf_face_states(e->field, present, states);
    const int dimensions = bf_surface_choose(e->surface, e->typical, states, count, NULL);
    const bool forced = !bf_is_plain_flow(e->field->model), interior = face == (1u << species) - 1;
    int inside = 0;
    BF_EACH (const bf_equilibrium, q, e->items, e->count) inside += bf_face_of(q->x, species) == face;
    const bool may_cycle =
        !interior && (forced || (!e->lotka_volterra && (dimensions > 2 || (dimensions == 2 && inside))));
    if (dimensions || forced)
        run_from(to, face, e->largest, from_outside, may_cycle ? &to->p->thorough : &to->p->brief);
    if (!may_cycle) return;
    if (forced || dimensions > 2) run_from(to, face, e->typical, from_below, &to->p->thorough);
    BF_EACH (const bf_equilibrium, q, e->items, e->count)
        if (bf_face_of(q->x, species) == face && (q->unstable > 1 || (q->unstable && dimensions > 2)))
            run_from(to, face, q->x, from_beside, &to->p->thorough);
}

static void run_singular(const launcher *to, const bf_equilibrium *q)
{
    double x[to->e->field->n];
    for (int side = 0; side <= to->p->species; side++)
        if (bf_equilibrium_approach(to->e, q, side, x))
            run_from(to, (1u << to->p->species) - 1, x, 1, &to->p->thorough);
}

void bf_permanence_begin(bf_permanence *p, const bf_equilibria *e, double rtol, bf_pool *pool)
{
    const int species = p->species = e->field->species;
    const launcher to = {p, e, pool};
    p->resolved = p->provable = true;
    p->field = e->field;
    p->linear = bf_linear_create(e->field->n);
    p->pending = 1;
    p->thorough = BF_DEFAULT_RULES;
    p->thorough.rtol = rtol;
    p->brief = p->thorough;
    p->brief.max_steps = brief_steps;
    BF_EACH (const bf_equilibrium, q, e->items, e->count) {
        const unsigned face = bf_face_of(q->x, species);
        if (face == (1u << species) - 1) continue;
        if (q->singular) run_singular(&to, q);
        if (q->singular && !bf_face_of(q->growth, species))
            p->provable = false;
        else
            add_set(p, face, BF_EQUILIBRIUM, q->growth);
        /* Invasion rates vary along a continuum, of which one point is known. */
        if (q->continuum) p->resolved = false;
    }
    for (unsigned face = 0; face < 1u << species; face++) {
        bool present[BF_MOST_FACE_SPECIES];
        bf_face_unpack(face, species, present);
        if (bf_face_is_invariant(e, present)) run_face(&to, face, present);
    }
    settle_one(p);
}

void bf_permanence_free(bf_permanence *p)
{
    free(p->sets);
    bf_linear_free(p->linear);
    p->sets = NULL;
    p->linear = NULL;
}
