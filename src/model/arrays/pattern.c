#include "model/arrays/pattern.h"

#include "model/arrays/entries.h"

bool bf_variables_hold(const bf_variables_of *set, int variable)
{
    for (int k = 0; k < set->count; k++)
        if (set->items[k] == variable) return true;
    return false;
}

/* The variable over which a node sums, or -1. */
static int bound_by(const bf_graph *g, bf_node node)
{
    if (node.op == BF_REDUCE) return g->nodes[node.arg[1]].arg[0];
    return node.op == BF_DOT ? g->nodes[g->nodes[node.arg[0]].arg[1]].arg[0] : -1;
}

static bf_facts deduce(const bf_patterns *p, bf_node node)
{
    if (node.op == BF_INDEX) return (bf_facts){.free = {1, {node.arg[0]}}};
    if (node.op == BF_ARRAY) return (bf_facts){.array = node.arg[0]};
    bf_facts facts = {0};
    const int bound = bound_by(p->graph, node);
    for (int k = 0; p->facts && k < bf_operations[node.op].arity; k++) {
        const bf_facts *of = &p->facts[node.arg[k]];
        if (of->depth >= facts.depth) facts.depth = of->depth + 1;
        if (node.op == BF_ENTRY && k == 0) facts.array = of->array, facts.subscripts = of->subscripts + 1;
        BF_EACH (const int, variable, of->free.items, of->free.count)
            if (*variable != bound && !bf_variables_hold(&facts.free, *variable))
                facts.free.items[facts.free.count++] = *variable;
    }
    return facts;
}

bf_facts bf_facts_of(bf_arrays *arrays, int id)
{
    bf_patterns *p = arrays->patterns;
    while (p->known <= id) {
        const bf_facts facts = deduce(p, p->graph->nodes[p->known]);
        *BF_APPEND(p->facts, p->known) = facts;
    }
    return p->facts[id];
}

int bf_entry_at(bf_arrays *arrays, int array, const bf_axes *at)
{
    bf_graph *g = arrays->patterns->graph;
    int node = bf_array_leaf(g, array, arrays->items[array]->uses);
    for (int k = 0; k < at->rank; k++)
        node = bf_binary(g, BF_ENTRY, node, bf_leaf(g, BF_INDEX, at->variables[k]));
    return node;
}

bool bf_entry_axes(bf_arrays *arrays, int id, bf_axes *at)
{
    const bf_node *nodes = arrays->patterns->graph->nodes;
    if (nodes[id].op != BF_ENTRY) return false;
    at->rank = bf_facts_of(arrays, id).subscripts;
    for (int k = at->rank - 1; k >= 0; k--, id = nodes[id].arg[0]) {
        if (nodes[nodes[id].arg[1]].op != BF_INDEX) return false;
        at->variables[k] = nodes[nodes[id].arg[1]].arg[0];
    }
    return true;
}

bf_status bf_pattern_array(bf_arrays *arrays, int root, bf_axes axes, bf_where where, int *number,
                           bf_error *err)
{
    return bf_array_add(arrays,
                        (bf_array){.kind = BF_DEFINED,
                                   .axes = axes,
                                   .formula.where = where,
                                   .root = root,
                                   .progress = BF_READ,
                                   .uses = arrays->patterns->graph->nodes[root].uses},
                        number, err);
}

bf_status bf_pattern_tabulate(bf_arrays *arrays, int root, int last, bf_where where, int *entry,
                              bf_error *err)
{
    const bf_variables_of free = bf_facts_of(arrays, root).free;
    bf_axes axes = {0};
    if (bf_entry_axes(arrays, root, &axes) && axes.rank == free.count &&
        axes.variables[axes.rank - 1] == last) {
        *entry = root;
        return BF_OK;
    }
    if (free.count + (last >= 0 && !bf_variables_hold(&free, last)) > BF_MOST_RANK)
        return bf_fail_at(err, where, "a part of this formula depends on more than the limit of %d indices",
                          BF_MOST_RANK);
    axes.rank = 0;
    BF_EACH (const int, variable, free.items, free.count)
        if (*variable != last) axes.variables[axes.rank++] = *variable;
    if (last >= 0) axes.variables[axes.rank++] = last;
    int number;
    BF_TRY(bf_pattern_array(arrays, root, axes, where, &number, err));
    *entry = bf_entry_at(arrays, number, &axes);
    return BF_OK;
}
