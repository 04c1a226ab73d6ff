#include "model/timing.h"

#include "model/derivative.h"
#include "model/model.h"

#include <math.h>

static bool is_step(bf_op op)
{
    return op == BF_LESS || op == BF_AT_MOST || op == BF_EQUAL || op == BF_FLOOR || op == BF_ROW;
}

static bool is_corner(bf_op op)
{
    return op == BF_ABS || op == BF_MIN || op == BF_MAX;
}

static bool is_of_time_alone(const bf_node *node)
{
    return (node->uses & (BF_USES_TIME | BF_USES_STATE)) == BF_USES_TIME;
}

static bf_shape_in_time greater(bf_shape_in_time a, bf_shape_in_time b)
{
    return a > b ? a : b;
}

static bf_shape_in_time shape_of(bf_op op, const bf_shape_in_time *of)
{
    if (op == BF_TIME) return BF_STRAIGHT;
    if (is_step(op) || op == BF_CELL) return BF_FLAT;
    if (op == BF_IF) return greater(of[1], of[2]);
    const bool linear = op == BF_ADD || op == BF_SUBTRACT || op == BF_NEGATE || is_corner(op) ||
                        (op == BF_MULTIPLY && !(of[0] && of[1])) || (op == BF_DIVIDE && !of[1]);
    return linear ? greater(of[0], of[1]) : of[0] || of[1] ? BF_CURVED : BF_FLAT;
}

static int slope_of(bf_graph *g, int id)
{
    int slope;
    bf_differentiate(g, &id, 1, bf_leaf(g, BF_TIME, 0), &slope);
    return slope;
}

/* The time until the argument, which is straight, reaches the next value at which this node switches. */
static int time_to_switch(bf_graph *g, int id)
{
    const bf_node node = g->nodes[id];
    const bool counts = node.op == BF_FLOOR || node.op == BF_ROW;
    const int argument = counts ? node.arg[0] : bf_subtract(g, node.arg[0], node.arg[1]),
              slope = slope_of(g, argument);
    int target = counts ? bf_add(g, id, bf_binary(g, BF_LESS, BF_ZERO, slope)) : BF_ZERO;
    if (node.op == BF_ROW) target = bf_binary(g, BF_CELL, target, node.arg[1]);
    const int wait = bf_divide(g, bf_subtract(g, target, argument), slope), never = bf_constant(g, INFINITY);
    /* Round-off may put a count's next step just behind. */
    const int ahead = node.op == BF_FLOOR
                          ? bf_binary(g, BF_MAX, wait, BF_ZERO)
                          : bf_apply(g, BF_IF, bf_binary(g, BF_AT_MOST, BF_ZERO, wait), wait, never);
    return bf_apply(g, BF_IF, slope, ahead, never);
}

typedef struct {
    bf_graph *graph;
    bf_timing *timing;
    int *place;    /* by node: 1 + its place among the terms, or 0 */
    bool *in_flow; /* by node: the equations or the conditions need it */
    bool *stepped; /* by node: it holds a switch or a corner */
} analysis;

static int turns_of(const analysis *a, const bf_node *node, bf_shape_in_time argument)
{
    bf_graph *g = a->graph;
    const bool wave = node->op == BF_SIN || node->op == BF_COS;
    if ((!wave && node->op != BF_FLOOR) || argument != BF_STRAIGHT || a->stepped[node->arg[0]]) return -1;
    /* The square of a wave repeats twice as often as the wave. */
    return bf_divide(g, slope_of(g, node->arg[0]), wave ? bf_constant(g, M_PI) : BF_ONE);
}

static void classify(const analysis *a, bf_timed_term *term)
{
    bf_timing *timing = a->timing;
    const bf_node node = a->graph->nodes[term->id];
    bf_shape_in_time of[3] = {BF_FLAT, BF_FLAT, BF_FLAT};
    const bool switches = is_step(node.op) || is_corner(node.op), in_flow = a->in_flow[term->id];
    a->stepped[term->id] = switches;
    for (int k = 0; k < bf_operations[node.op].arity; k++) {
        of[k] = timing->terms[term->arg[k]].shape;
        a->stepped[term->id] |= a->stepped[node.arg[k]];
    }
    const bf_shape_in_time argument = greater(of[0], of[1]);
    term->shape = shape_of(node.op, of);
    term->turns = turns_of(a, &node, argument);
    term->curved_switch = in_flow && switches && argument == BF_CURVED;
    term->may_peak = in_flow && term->shape == BF_CURVED &&
                     (node.op >= BF_EXP || node.op == BF_POWER || (node.op == BF_DIVIDE && of[1]) ||
                      (node.op == BF_MULTIPLY && of[0] && of[1]));
    timing->curved |= term->may_peak;
    timing->switches |= in_flow && switches;
    if (in_flow && switches && argument == BF_STRAIGHT)
        timing->until_switch =
            bf_binary(a->graph, BF_MIN, time_to_switch(a->graph, term->id), timing->until_switch);
}

static void add_term(const analysis *a, int id)
{
    const bf_node node = a->graph->nodes[id];
    bf_timed_term *term = &a->timing->terms[a->timing->count++];
    const bool of_state_alone = (node.uses & (BF_USES_TIME | BF_USES_STATE)) == BF_USES_STATE;
    *term = (bf_timed_term){.id = id, .op = of_state_alone ? BF_STATE : node.op, .turns = -1};
    a->place[id] = a->timing->count;
    for (int k = 0; k < bf_operations[term->op].arity; k++) term->arg[k] = a->place[node.arg[k]] - 1;
    if (is_of_time_alone(&node)) classify(a, term);
}

static void collect_terms(const analysis *a, bf_arena *arena)
{
    bf_timing *timing = a->timing;
    const bf_program all = bf_program_for(a->graph, timing->roots, timing->root_count),
                     flow = bf_program_for(a->graph, timing->roots, timing->flow_roots);
    int count = 0;
    BF_EACH (const int, id, flow.order, flow.count) a->in_flow[*id] = true;
    for (int k = 0; k < timing->root_count; k++) a->place[timing->roots[k]] = 1;
    for (int k = all.count - 1; k >= 0; k--) {
        const bf_node *node = &a->graph->nodes[all.order[k]];
        const bool opens = (node->uses & BF_USES_TIME) || !(node->uses & BF_USES_STATE);
        count += a->place[all.order[k]];
        for (int j = 0; a->place[all.order[k]] && opens && j < bf_operations[node->op].arity; j++)
            a->place[node->arg[j]] = 1;
    }
    timing->terms = BF_TAKE(arena, bf_timed_term, count);
    BF_EACH (const int, id, all.order, all.count)
        if (a->place[*id]) add_term(a, *id);
    for (int k = 0; k < timing->root_count; k++) timing->roots[k] = a->place[timing->roots[k]] - 1;
    free(all.order);
    free(flow.order);
}

/* A *phase* is t, or a state that only counts time, and any sum, product or wave of one. A pulse cannot be
 * located if it is a steep function of a phase that holds a state, or compares the state with a forcing. */
static bool has_unlocated_pulse(const bf_model *model)
{
    const bf_graph *g = model->graph;
    const bf_program program = bf_program_for(g, model->equations, model->states);
    bool *phase = BF_NEW(bool, g->count), found = false;
    BF_EACH (const int, id, program.order, program.count) {
        const bf_node *node = &g->nodes[*id];
        const bool with_state = node->uses & BF_USES_STATE;
        if (node->op == BF_STATE) {
            const int equation = model->equations[node->arg[0]];
            phase[*id] = equation != BF_ZERO && !(g->nodes[equation].uses & ~BF_USES_PARAMETER);
        }
        phase[*id] |= node->op == BF_TIME;
        for (int k = 0; k < bf_operations[node->op].arity; k++) {
            const int from = node->arg[k];
            const bool arithmetic = node->op <= BF_NEGATE && !(node->op == BF_DIVIDE && k == 1),
                       wave = (node->op == BF_SIN || node->op == BF_COS) && with_state;
            /* The line between two rows of a table is no phase, though it holds t. */
            const bool tabled = node->op == BF_SUBTRACT && g->nodes[node->arg[1]].op == BF_CELL;
            phase[*id] |= phase[from] && (arithmetic || wave) && !tabled;
            found |= with_state && !arithmetic && !wave && node->op != BF_IF &&
                     (phase[from] || (is_step(node->op) && (node->uses & BF_USES_TIME)));
        }
    }
    free(phase);
    free(program.order);
    return found;
}

static void list_roots(bf_model *model)
{
    bf_timing *timing = &model->timing;
    int *roots = NULL, count = 0;
    for (int i = 0; i < model->states; i++) *BF_APPEND(roots, count) = model->equations[i];
    BF_EACH (const int, k, model->triggers, model->trigger_count)
        *BF_APPEND(roots, count) = model->events[*k].condition;
    timing->flow_roots = count;
    BF_EACH (const bf_event, event, model->events, model->event_count)
        for (int k = 0; bf_event_recurs(event) && k < event->count; k++)
            *BF_APPEND(roots, count) = event->values[k];
    timing->roots = bf_arena_adopt(&model->arena, roots);
    timing->root_count = count;
}

void bf_timing_analyse(bf_model *model)
{
    bf_graph *g = model->graph;
    bf_timing *timing = &model->timing;
    timing->until_switch = bf_constant(g, INFINITY);
    timing->unlocated = has_unlocated_pulse(model);
    list_roots(model);
    for (int k = 0; k < timing->root_count; k++)
        model->uses_time |= (g->nodes[timing->roots[k]].uses & BF_USES_TIME) != 0;
    if (!model->uses_time) {
        timing->flow_roots = timing->root_count = 0;
        return;
    }
    bf_arena scratch = {0};
    const analysis a = {g, timing, BF_TAKE(&scratch, int, g->count), BF_TAKE(&scratch, bool, g->count),
                        BF_TAKE(&scratch, bool, g->count)};
    collect_terms(&a, &model->arena);
    bf_arena_free(&scratch);
}

static int within_piece(bf_graph *g, int original, bf_node node, void *context)
{
    (void)context;
    return node.op == BF_TIME ? bf_leaf(g, BF_PARAMETER, BF_PIECE) : bf_rebuild(g, original, node);
}

static int freeze_switch(bf_graph *g, int original, bf_node node, void *context)
{
    if (!is_step(node.op) || !is_of_time_alone(&g->nodes[original])) return bf_rebuild(g, original, node);
    bf_rewrite(g, &original, 1, within_piece, context);
    return original;
}

void bf_timing_freeze(bf_graph *graph, int *roots, int count)
{
    bf_rewrite(graph, roots, count, freeze_switch, NULL);
}
