/* An .ode file does not say which states are densities. They are taken to be the largest set that starts
 * non-negative and stays so: each one's equation is not negative where it is 0 and the others are not
 * negative. That is tried at many points, with the file's parameter values. */
#include "formats/xpp.h"

#include "design/random.h"

#include <math.h>

enum { TRIALS = 400 };

static bool can_go_negative(const bf_model *model, const bool *is_species, int i, double *values)
{
    const bf_program program = bf_program_for(model->graph, &model->equations[i], 1);
    double x[model->states];
    bool found = false;
    for (uint64_t trial = 0; trial < TRIALS && !found; trial++) {
        for (int j = 0; j < model->states; j++) {
            const uint64_t random = bf_random(0, BF_FOR_JITTER, (uint32_t)j, trial);
            const double size = pow(trial % 2 ? 10 : 1e6, 2 * bf_unit(random) - 1);
            x[j] = j == i ? 0 : is_species[j] || random & 1 ? size : -size;
        }
        bf_program_run(model->graph, program,
                       &(bf_point){.parameters = model->defaults, .state = x, .time = 0.37 * (double)trial},
                       values);
        found = values[model->equations[i]] < 0;
    }
    free(program.order);
    return found;
}

static void find_species(const bf_model *model, bool *is_species)
{
    double *values = BF_NEW(double, model->graph->count);
    for (int i = 0; i < model->states; i++)
        is_species[i] = model->defaults[model->parameters + i] >= 0 && model->kinds[i] != BF_ANGLE;
    for (bool changed = true; changed;) {
        changed = false;
        for (int i = 0; i < model->states; i++) {
            if (!is_species[i] || !can_go_negative(model, is_species, i, values)) continue;
            is_species[i] = false;
            changed = true;
        }
    }
    free(values);
}

static bf_status choose_species(const bf_xpp_model *xpp, const bf_entries *named, bool *is_species,
                                bf_error *err)
{
    bf_model *draft;
    BF_TRY(bf_model_build(&xpp->text, &draft, err));
    bf_status status = BF_OK;
    if (!named) find_species(draft, is_species);
    for (int k = 0, state; named && !status && k < named->count; k++) {
        status = bf_names_choose(bf_state_names(draft), named->items[k].name, "state",
                                 named->items[k].formula.where, &state, err);
        if (!status) is_species[state] = true;
    }
    bf_model_free(draft);
    return status;
}

bf_status bf_xpp_build(const bf_xpp_model *xpp, const bf_entries *species, bf_arena *arena, bf_model **out,
                       bf_error *err)
{
    const bf_entries states = xpp->text.variables;
    bool *is_species = BF_TAKE(arena, bool, states.count);
    BF_TRY(choose_species(xpp, species, is_species, err));
    bf_model_text text = xpp->text;
    text.species = (bf_entries){BF_TAKE(arena, bf_entry, states.count), 0};
    text.variables = (bf_entries){BF_TAKE(arena, bf_entry, states.count), 0};
    for (int i = 0; i < states.count; i++) {
        bf_entries *list = is_species[i] ? &text.species : &text.variables;
        list->items[list->count++] = states.items[i];
    }
    return bf_model_build(&text, out, err);
}
