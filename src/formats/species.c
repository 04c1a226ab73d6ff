/* An .ode or SBML file does not say which states are densities. They are taken to be the largest set that
 * starts non-negative and stays so: each one's equation is not negative where it is 0 and the others are not
 * negative. That is tried at many points, with the file's parameter values: first at states of any size, and
 * for those that fail, at the sizes that the file's own orbit reaches. Shares of a whole, and supplies that
 * an oscillator drives, pass only the second. No event may set it below 0 at those points either. */
#include "formats/species.h"

#include "design/random.h"

#include <math.h>

enum { TRIALS_AT_ANY_SIZE = 400, TRIALS_A_POINT = 4 };
/* A velocity has the rate 0 where the orbit comes to rest, and shows its sign only a little beyond. */
static const double overreach = 1.01;
/* An oscillator may just stop a supply, as in 1 + u, and the orbit's error must not reverse it. */
static const double underreach = 0.999;
/* The size at which a state is tried where the orbit has none of it. */
static const double trace = 1e-3;

typedef struct {
    const bf_model *model;
    const bf_rough_orbit *orbit; /* NULL: states of any size */
    bool *is_species;
    double *values;        /* of the graph's nodes */
    int *read, read_count; /* the states that the equation on trial has */
} trials;

/* This and the next set the states in `read` for a trial, and return the trial's time. */
static double point_of_any_size(const trials *t, int trial, double *x)
{
    for (int k = 0; k < t->read_count; k++) {
        const int j = t->read[k];
        const uint64_t random = bf_random(0, BF_FOR_JITTER, (uint32_t)j, (uint64_t)trial);
        const double size = pow(trial % 2 ? 10 : 1e6, 2 * bf_unit(random) - 1);
        x[j] = t->is_species[j] || random & 1 ? size : -size;
    }
    return 0.37 * trial;
}

/* Every other trial has the orbit's full sizes, and the rest have any part of them. */
static double point_within_orbit(const trials *t, int trial, double *x)
{
    const int point = trial / TRIALS_A_POINT, n = t->model->states;
    for (int k = 0; k < t->read_count; k++) {
        const int j = t->read[k];
        const uint64_t random = bf_random(0, BF_FOR_JITTER, (uint32_t)j, (uint64_t)trial);
        const double reached = fabs(t->orbit->states[point * n + j]),
                     size = (reached > 0 ? reached : trace) * (trial % 2 ? bf_unit(random) : 1);
        x[j] = size * (t->is_species[j] ? overreach : random & 1 ? underreach : -underreach);
    }
    return t->orbit->times[point];
}

static bool can_go_negative(trials *t, int i)
{
    const bf_model *model = t->model;
    int roots[1 + model->event_count], root_count = 1;
    roots[0] = model->equations[i];
    BF_EACH (const bf_event, event, model->events, model->event_count)
        for (int k = 0; k < event->count; k++)
            if (event->states[k] == i) roots[root_count++] = event->values[k];
    const bf_program program = bf_program_for(model->graph, roots, root_count);
    const int count = t->orbit ? TRIALS_A_POINT * t->orbit->points : TRIALS_AT_ANY_SIZE;
    double x[model->states];
    t->read_count = 0;
    BF_EACH (const int, id, program.order, program.count)
        if (model->graph->nodes[*id].op == BF_STATE)
            t->read[t->read_count++] = model->graph->nodes[*id].arg[0];
    bool found = false;
    for (int trial = 0; trial < count && !found; trial++) {
        const double time = t->orbit ? point_within_orbit(t, trial, x) : point_of_any_size(t, trial, x);
        const bf_point point = {.parameters = model->defaults, .state = x, .time = time};
        if (root_count > 1) bf_program_run(model->graph, program, &point, t->values);
        for (int k = 1; k < root_count; k++) found |= t->values[roots[k]] < 0;
        x[i] = 0;
        bf_program_run(model->graph, program, &point, t->values);
        found |= t->values[roots[0]] < 0;
    }
    free(program.order);
    return found;
}

static bool is_candidate(const trials *t, int i)
{
    const bf_model *model = t->model;
    for (int point = 0; t->orbit && point < t->orbit->points; point++)
        if (t->orbit->states[point * model->states + i] < 0) return false;
    return model->defaults[model->parameters + i] >= 0 && model->kinds[i] != BF_ANGLE;
}

/* Adds to the species the largest set of other states that passes the trials. */
static void add_species(trials *t)
{
    const int n = t->model->states;
    bool on_trial[n];
    for (int i = 0; i < n; i++) {
        on_trial[i] = !t->is_species[i] && is_candidate(t, i);
        t->is_species[i] |= on_trial[i];
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (int i = 0; i < n; i++) {
            if (!on_trial[i] || !can_go_negative(t, i)) continue;
            t->is_species[i] = on_trial[i] = false;
            changed = true;
        }
    }
}

static void find_species(const bf_model *model, bool by_orbit, bool *is_species)
{
    bf_arena arena = {0};
    trials t = {.model = model, .values = BF_TAKE(&arena, double, model->graph->count)};
    t.is_species = is_species;
    t.read = BF_TAKE(&arena, int, model->states);
    add_species(&t);
    if (by_orbit && !model->trigger_count && memchr(is_species, false, (size_t)model->states)) {
        const bf_rough_orbit orbit = bf_follow_roughly(model, &arena);
        t.orbit = &orbit;
        add_species(&t);
    }
    bf_arena_free(&arena);
}

static bf_status choose_species(const bf_model_text *given, bf_species_choice choice, bool *is_species,
                                bf_error *err)
{
    const bf_entries *named = choice.named;
    bf_model *draft;
    BF_TRY(bf_model_build(given, &draft, err));
    bf_status status = BF_OK;
    if (!named) find_species(draft, choice.by_orbit, is_species);
    for (int k = 0, state; named && !status && k < named->count; k++) {
        status = bf_names_choose(bf_state_names(draft), named->items[k].name, "state",
                                 named->items[k].formula.where, &state, err);
        if (!status) is_species[state] = true;
    }
    bf_model_free(draft);
    return status;
}

bf_status bf_build_with_species(const bf_model_text *given, bf_species_choice species, bf_arena *arena,
                                bf_model **out, bf_error *err)
{
    const bf_entries states = given->variables;
    bool *is_species = BF_TAKE(arena, bool, states.count);
    BF_TRY(choose_species(given, species, is_species, err));
    bf_model_text text = *given;
    text.species = (bf_entries){BF_TAKE(arena, bf_entry, states.count), 0};
    text.variables = (bf_entries){BF_TAKE(arena, bf_entry, states.count), 0};
    for (int i = 0; i < states.count; i++) {
        bf_entries *list = is_species[i] ? &text.species : &text.variables;
        list->items[list->count++] = states.items[i];
    }
    return bf_model_build(&text, out, err);
}
