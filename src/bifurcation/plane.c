#include "bifurcation/plane.h"

#include "bifurcation/station.h"

/* Curves are sought where they cross so many lines each way, and one more. */
enum { LINES = 16 };
/* The map is as fine as these many runs that are slow allow, going by a pilot. */
enum { PILOT_SIDE = 12, LEAST_SIDE = 32, MOST_SIDE = 200, SLOW_RUNS = 500 };
/* A cycle costs about this share of such a run. */
static const double cycle_cost = 0.02;

static void add_seeds(bf_plane *plane, int along, double across, bf_curve_seed **seeds, int *count)
{
    bf_sweep *first = plane->sweeps;
    const bf_sweep *own = &plane->sweeps[along];
    const int n = own->field->n;
    double inputs[bf_input_names(own->field->model).count];
    bf_sweep_inputs(&plane->sweeps[!along], across, inputs);
    bf_sweep line = {own->field, inputs,    own->start_formulas, own->parameter,
                     own->low,   own->high, .notes = NULL};
    bf_follow_branches(&line);
    for (int i = 0; i < n; i++) first->floor[i] = bf_min(first->floor[i], line.floor[i]);
    BF_EACH (const bf_threshold, t, line.thresholds, line.threshold_count) {
        bf_curve_seed *seed = BF_APPEND(*seeds, *count);
        *seed = (bf_curve_seed){t->type, t->invader, along, {across, across}, bf_sweep_keep(first, t->state),
                                false};
        seed->values[along] = t->value;
    }
    if (line.note_count)
        bf_sweep_note(first, "a branch in the plane was too long, so a curve may be missing");
    bf_sweep_free(&line);
}

void bf_plane_find_curves(bf_plane *plane)
{
    bf_curve_seed *seeds = NULL;
    int count = 0;
    if (!bf_is_plain_flow(plane->sweeps->field->model)) {
        bf_sweep_note(plane->sweeps,
                      "a model with events or time has no equilibria, so its plane has no curves");
        return;
    }
    for (int along = 0; along < 2; along++)
        for (int k = 0; k <= LINES; k++)
            add_seeds(plane, along, bf_sweep_value(&plane->sweeps[!along], k, LINES), &seeds, &count);
    bf_follow_curves(plane, seeds, count);
}

static void receive(const bf_task *task, const bf_outcome *o)
{
    const bf_plane *plane = task->owner;
    plane->fates[task->index] = o->fate;
    plane->faces[task->index] = bf_outcome_face(o, plane->sweeps->field->species);
}

static bf_status run_map(bf_plane *plane, int side, bf_pool *pool, bf_error *err)
{
    const bf_field *field = plane->sweeps->field;
    const bf_rules rules = bf_brief_rules();
    double inputs[bf_input_names(field->model).count];
    plane->side = side;
    plane->fates = BF_TAKE(&plane->arena, int8_t, side * side);
    plane->faces = BF_TAKE(&plane->arena, unsigned, side *side);
    BF_SHARE(&plane->arena, side, &plane->axes[0], &plane->axes[1]);
    for (int k = 0; k < 2 * side; k++)
        plane->axes[k / side][k % side] = bf_sweep_value(&plane->sweeps[k / side], k % side, side - 1);
    for (int k = 0; k < side * side; k++) {
        bf_sweeps_inputs(plane->sweeps, 2, (double[]){plane->axes[0][k / side], plane->axes[1][k % side]},
                         inputs);
        bf_pool_add(
            pool,
            &(bf_task){.inputs = inputs, .rules = &rules, .deliver = receive, .owner = plane, .index = k});
    }
    return bf_pool_drain(pool, err);
}

bf_status bf_plane_map(bf_plane *plane, bf_pool *pool, bf_error *err)
{
    double cost = 0;
    BF_TRY(run_map(plane, PILOT_SIDE, pool, err));
    BF_EACH (const int8_t, fate, plane->fates, PILOT_SIDE * PILOT_SIDE)
        cost += *fate == BF_EQUILIBRIUM ? 0 : *fate == BF_CYCLE || *fate == BF_UNBOUNDED ? cycle_cost : 1;
    return run_map(plane, (int)bf_max(LEAST_SIDE, bf_min(MOST_SIDE, PILOT_SIDE * sqrt(SLOW_RUNS / cost))),
                   pool, err);
}

void bf_plane_free(bf_plane *plane)
{
    BF_EACH (bf_curve, curve, plane->curves, plane->curve_count) free(curve->points);
    free(plane->curves);
    free(plane->points);
    bf_arena_free(&plane->arena);
}
