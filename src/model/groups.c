#include "model/groups.h"

#include "base/numbers.h"
#include "model/conserved.h"
#include "model/levels.h"
#include "model/per_head.h"

/* The densities at which a species' own growth and its inflow are tried, as shares of the typical state. */
static const double trial_shares[] = {1e-6, 1};

typedef struct {
    bf_model *model;
    bf_signs signs;
    int *supply;   /* each species' equation plus what recurring events set it to; only its form counts */
    bf_split *own; /* of the supply of each species with inflow, by itself */
    bool *rare;    /* it may fall to any depth: nothing flows into it once all such species are gone */
    int words;
    uint64_t *feeds; /* a row of bits for each species */
} survey;

/* Whether j is rare and has inflow, and flows into i. */
static bool feeds(const survey *s, int j, int i)
{
    return s->feeds[j * s->words + i / 64] >> i % 64 & 1;
}

/* A parameter of 0 is an inflow that has been switched off. */
static int without_zero_parameters(bf_graph *g, int original, bf_node node, void *context)
{
    const bf_model *model = context;
    return node.op == BF_PARAMETER && model->defaults[node.arg[0]] == 0 ? BF_ZERO
                                                                        : bf_rebuild(g, original, node);
}

static void find_supplies(const survey *s)
{
    const bf_model *model = s->model;
    memcpy(s->supply, model->equations, (size_t)model->states * sizeof *s->supply);
    BF_EACH (const bf_event, event, model->events, model->event_count)
        for (int k = 0; bf_event_recurs(event) && k < event->count; k++)
            s->supply[event->states[k]] = bf_add(model->graph, s->supply[event->states[k]], event->values[k]);
}

static int steady_inflow(const survey *s, int i)
{
    if (s->supply[i] == s->model->equations[i] && s->rare[i]) return s->own[i].rest;
    return bf_split_off(s->model->graph, s->model->equations[i], i, s->signs).rest;
}

static void find_rare(const survey *s)
{
    bf_model *model = s->model;
    const int species = model->species;
    int equations[species], left[species];
    memcpy(equations, s->supply, sizeof equations);
    bf_rewrite(model->graph, equations, species, without_zero_parameters, model);
    memset(s->rare, true, (size_t)species);
    for (bool changed = true; changed;) {
        changed = false;
        memcpy(left, equations, sizeof left);
        bf_set_to_zero(model->graph, left, species, s->rare, s->signs);
        for (int i = 0; i < species; i++)
            if (s->rare[i] && left[i] != BF_ZERO && model->kinds[i] == BF_INFLOW)
                s->rare[i] = false, changed = true;
    }
}

static bool has_inflow_and_is_rare(const survey *s, int i)
{
    return s->rare[i] && s->model->kinds[i] == BF_INFLOW;
}

/* Directly, or by way of others. */
static void find_feeders(const survey *s)
{
    const bf_graph *g = s->model->graph;
    const int species = s->model->species;
    for (int i = 0; i < species; i++) {
        if (!has_inflow_and_is_rare(s, i)) continue;
        const bf_program program = bf_program_for(g, &s->own[i].rest, 1);
        BF_EACH (const int, id, program.order, program.count) {
            const int j = g->nodes[*id].arg[0];
            if (g->nodes[*id].op == BF_STATE && j < species && has_inflow_and_is_rare(s, j))
                s->feeds[j * s->words + i / 64] |= UINT64_C(1) << i % 64;
        }
        free(program.order);
    }
    for (int k = 0; k < species; k++)
        for (int j = 0; j < species; j++)
            for (int word = 0; feeds(s, j, k) && word < s->words; word++)
                s->feeds[j * s->words + word] |= s->feeds[k * s->words + word];
}

/* An outflow that goes on at zero, as in x' = -y, ends a species in finite time, which suits no logarithm. */
static bool is_drained(const survey *s, int i)
{
    const bf_model *model = s->model;
    const int inflow = steady_inflow(s, i);
    double x[model->states];
    for (int k = 0; k < BF_COUNT(trial_shares); k++) {
        bf_typical_state(model, model->defaults, x);
        for (int j = 0; j < model->species; j++) x[j] *= j == i ? 0 : trial_shares[k];
        if (bf_value_of(model->graph, inflow, &(bf_point){.parameters = model->defaults, .state = x}) >= 0)
            return false;
    }
    return true;
}

/* One that only decays when nothing flows in, as the recovered do, loses nothing by underflow. */
static bool can_return(const survey *s, int i)
{
    const int species = s->model->species;
    if (feeds(s, i, i)) return true;
    int alone = s->own[i].quotient;
    bool others[species];
    for (int j = 0; j < species; j++) others[j] = j == i;
    bf_set_to_zero(s->model->graph, &alone, 1, others, s->signs);
    return !bf_is_never_positive(s->model->graph, alone, s->signs);
}

static void choose(const survey *s)
{
    bf_model *model = s->model;
    const int species = model->species;
    for (int i = 0; i < species; i++)
        if (has_inflow_and_is_rare(s, i)) s->own[i] = bf_split_off(model->graph, s->supply[i], i, s->signs);
    find_feeders(s);
    for (int i = 0; i < species; i++) {
        if (!has_inflow_and_is_rare(s, i) || !can_return(s, i)) continue;
        for (int j = 0; j < species; j++)
            if (j == i || feeds(s, j, i)) model->coordinates[j] = BF_LOGGED;
    }
    for (int i = 0; i < species; i++) {
        /* One that only events feed can fall to any depth between them. */
        if (model->kinds[i] == BF_INFLOW && s->supply[i] != model->equations[i] &&
            steady_inflow(s, i) == BF_ZERO)
            model->coordinates[i] = BF_LOGGED;
        if (bf_is_grouped(model, i) && is_drained(s, i)) model->coordinates[i] = BF_INFLOW;
    }
}

void bf_find_groups(bf_model *model)
{
    const int species = model->species;
    if (species == 0) return;
    bf_arena arena = {0};
    const survey s = {model,
                      (bf_signs){species, model->defaults},
                      BF_TAKE(&arena, int, model->states),
                      BF_TAKE(&arena, bf_split, species),
                      BF_TAKE(&arena, bool, species),
                      species / 64 + 1,
                      BF_TAKE(&arena, uint64_t, species * (species / 64 + 1))};
    find_supplies(&s);
    find_rare(&s);
    choose(&s);
    bf_arena_free(&arena);
    for (int i = 0; i < species; i++) model->has_groups |= bf_is_grouped(model, i);
    if (model->has_groups) bf_write_level_motions(model);
}
