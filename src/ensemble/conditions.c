#include "ensemble/conditions.h"

void bf_conditions_create(bf_conditions *c, const bf_study *study)
{
    const int count = study->condition_count;
    *c = (bf_conditions){study,
                         BF_NEW(bf_program, count),
                         BF_NEW(double, study->model->graph->count),
                         -1,
                         BF_NEW(double, count),
                         BF_NEW(double, count),
                         BF_NEW(double, count * study->model->states)};
    for (int k = 0; k < count; k++)
        c->programs[k] = bf_program_for(study->model->graph, &study->conditions[k].margin, 1);
}

void bf_conditions_free(bf_conditions *c)
{
    for (int k = 0; c->study && k < c->study->condition_count; k++) free(c->programs[k].order);
    free(c->programs);
    free(c->values);
    free(c->margin);
    free(c->share);
    free(c->worst);
}

/* Lowers condition k's margin by its values at one equilibrium, and counts the points tried and passed.
 * A start at which it is undefined, such as log 0 in a Lyapunov function, is passed over. */
static void evaluate_at(bf_conditions *c, int k, const double *inputs, const double *equilibrium,
                        double *tried)
{
    const bf_study *study = c->study;
    const bf_model *model = study->model;
    const bf_condition *condition = &study->conditions[k];
    double own[model->parameters + model->states];
    const bf_point point = {.parameters = inputs,
                            .state = condition->over_starts ? own + model->parameters : equilibrium,
                            .inputs = equilibrium};
    bf_copy(own, inputs, model->parameters + model->states);
    for (int64_t start = 0; start < (condition->over_starts ? study->starts.rows : 1); start++) {
        if (condition->over_starts) bf_study_start(study, start, own);
        bf_program_run(model->graph, c->programs[k], &point, c->values);
        const double margin = c->values[condition->margin];
        if (isnan(margin)) continue;
        ++*tried;
        c->share[k] += margin > 0;
        if (c->margin[k] <= margin) continue;
        c->margin[k] = margin;
        if (point.state) bf_copy(c->worst + k * model->states, point.state, model->states);
    }
}

static bool lies_on(const double *x, const bool *present, int species)
{
    for (int i = 0; i < species; i++)
        if ((x[i] > 0) != present[i]) return false;
    return true;
}

static bool face_came_up_before(const bf_study *study, int k)
{
    for (int j = 0; j < k; j++) {
        const bool *present = study->conditions[j].present;
        if (present && memcmp(present, study->conditions[k].present, (size_t)study->model->species) == 0)
            return true;
    }
    return false;
}

void bf_conditions_evaluate(bf_conditions *c, int64_t sample, bf_equilibria *e, bool searched)
{
    const bf_study *study = c->study;
    if (sample == c->sample) return;
    c->sample = sample;
    bf_fill(c->worst, NAN, study->condition_count * study->model->states);
    for (int k = 0; k < study->condition_count; k++) {
        const bool *present = study->conditions[k].present;
        double tried = 0;
        c->margin[k] = NAN;
        c->share[k] = 0;
        if (!present) evaluate_at(c, k, e->parameters, NULL, &tried);
        if (present && !searched && !face_came_up_before(study, k)) bf_equilibria_search(e, present);
        for (int q = 0; present && q < e->count; q++)
            if (lies_on(e->items[q].x, present, study->model->species))
                evaluate_at(c, k, e->parameters, e->items[q].x, &tried);
        c->share[k] = tried ? c->share[k] / tried : NAN;
    }
}
