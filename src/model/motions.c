#include "model/motions.h"

int *bf_frozen_roots(const bf_model *model, int *margins)
{
    const int n = model->states;
    int *roots = BF_NEW(int, n + (*margins = model->trigger_count ? model->trigger_count : 1));
    memcpy(roots, model->motions, (size_t)n * sizeof *roots);
    for (int k = 0; k < model->trigger_count; k++) roots[n + k] = model->events[model->triggers[k]].margin;
    bf_timing_freeze(model->graph, roots, n + *margins);
    return roots;
}

void bf_frozen_rates(const bf_model *model, int *rates)
{
    memcpy(rates, model->rates, (size_t)model->states * sizeof *rates);
    bf_timing_freeze(model->graph, rates, model->states);
}

/* Writes a node as fixed*varying. */
static void split_factor(const bf_graph *graph, int id, int *fixed, int *varying)
{
    const bf_node *node = &graph->nodes[id];
    *fixed = bf_is_fixed(graph, id) ? id : BF_ONE;
    *varying = bf_is_fixed(graph, id) ? BF_ONE : id;
    if (node->op != BF_MULTIPLY || bf_is_fixed(graph, id)) return;
    for (int k = 0; k < 2; k++)
        if (bf_is_fixed(graph, node->arg[k])) *fixed = node->arg[k], *varying = node->arg[1 - k];
}

/* Gathers the fixed factors of each product, and turns a/b into a*(1/b) so that terms share the division. */
static int regroup(bf_graph *g, int original, bf_node node, void *context)
{
    (void)context;
    if ((node.op != BF_MULTIPLY && node.op != BF_DIVIDE) || bf_is_fixed(g, original))
        return bf_rebuild(g, original, node);
    int fixed[2], varying[2];
    split_factor(g, node.arg[0], &fixed[0], &varying[0]);
    if (node.op == BF_DIVIDE) node.arg[1] = bf_divide(g, BF_ONE, node.arg[1]);
    split_factor(g, node.arg[1], &fixed[1], &varying[1]);
    return bf_multiply(g, bf_multiply(g, fixed[0], fixed[1]), bf_multiply(g, varying[0], varying[1]));
}

int *bf_stepper_roots(const bf_model *model, int *margins)
{
    int *roots = bf_frozen_roots(model, margins);
    bf_rewrite(model->graph, roots, model->states + *margins, regroup, NULL);
    return roots;
}
