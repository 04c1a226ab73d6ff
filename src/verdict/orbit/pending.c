#include "verdict/orbit/pending.h"

/* One comparison of a condition. Each is weighed alone, since another may turn at any time. */
typedef struct {
    const bf_orbit *orbit;
    const bf_node *node;
    bf_program program;
    double *values;
} comparison;

static double gap_at(const comparison *c, const double *x)
{
    const bf_orbit *orbit = c->orbit;
    bf_program_run(orbit->field->model->graph, c->program,
                   &(bf_point){.parameters = orbit->inputs, .state = x, .time = orbit->leg.t}, c->values);
    return c->values[c->node->arg[1]] - c->values[c->node->arg[0]];
}

static bool holds(const comparison *c, double gap)
{
    return c->node->op == BF_LESS ? gap > 0 : gap >= 0;
}

/* A dying species passes through every density on its way to 0, unseen by a shot or a watch. */
static bool turns_as_species_die(const comparison *c, const bf_outcome *attractor, const double *now)
{
    const bf_orbit *orbit = c->orbit;
    double end[orbit->n];
    for (int i = 0; i < orbit->n; i++) end[i] = attractor->persists[i] == 0 ? 0 : now[i];
    const double last = gap_at(c, end);
    return last != 0 && holds(c, gap_at(c, now)) != holds(c, last);
}

static bool is_near_equilibrium(const comparison *c, const bf_outcome *attractor, const double *now,
                                double distance)
{
    const bf_orbit *orbit = c->orbit;
    double x[orbit->n], reach = 0;
    bf_copy(x, attractor->point, orbit->n);
    const double gap = gap_at(c, x);
    for (int i = 0; i < orbit->n; i++) {
        x[i] += bf_overshoot * distance * (i < orbit->field->species ? x[i] : orbit->peaks.size[i]);
        reach += fabs(gap_at(c, x) - gap);
        x[i] = attractor->point[i];
    }
    return (gap != 0 && holds(c, gap) != holds(c, gap_at(c, now))) || reach > fabs(gap);
}

bool bf_trigger_is_pending(const bf_orbit *orbit, const bf_outcome *attractor, bf_fate fate, double distance)
{
    const bf_model *model = orbit->field->model;
    int *roots = NULL, count = 0;
    BF_EACH (const bf_event, event, model->events, model->event_count) {
        if (event->condition >= 0) *BF_APPEND(roots, count) = event->condition;
        for (int k = 0; event->every >= 0 && k < event->count; k++)
            *BF_APPEND(roots, count) = event->values[k];
    }
    if (!count) return false;
    comparison c = {orbit, NULL, bf_program_for(model->graph, roots, count),
                    BF_NEW(double, model->graph->count)};
    free(roots);
    double now[orbit->n];
    bool pending = false;
    bf_orbit_state(orbit, now);
    BF_EACH (const int, id, c.program.order, c.program.count) {
        c.node = &model->graph->nodes[*id];
        if ((c.node->op != BF_LESS && c.node->op != BF_AT_MOST) || !(c.node->uses & BF_USES_STATE)) continue;
        pending = pending || turns_as_species_die(&c, attractor, now) ||
                  (fate == BF_EQUILIBRIUM && model->trigger_count &&
                   is_near_equilibrium(&c, attractor, now, distance));
    }
    free(c.program.order);
    free(c.values);
    return pending;
}
