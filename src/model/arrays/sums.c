/* The body of a sum over j is expanded into terms outside*weight*item. The first holds no j; the weight is
 * fixed along the orbit; the item is the rest. Where the items do not depend on the weight's other indices,
 * they form one vector for all of them. */
#include "model/arrays/sums.h"

#include "model/arrays/values.h"

/* An expansion into more terms would cost more than it saves. */
enum { MOST_TERMS = 16, DEEPEST = 40 };

typedef struct {
    int outside, weight, item;
} term;

typedef struct {
    int count; /* past MOST_TERMS it has overflowed */
    term items[MOST_TERMS];
} terms;

typedef struct {
    bf_arrays *arrays;
    bf_graph *graph;
    int variable;
} expander;

static void append(terms *list, term next)
{
    if (list->count < MOST_TERMS) list->items[list->count] = next;
    list->count += list->count <= MOST_TERMS;
}

/* With `guarded`, all that is fixed goes into the weight, where a 0 cancels it even if it is not finite. */
static term classify(const expander *e, int id, bool guarded)
{
    const bool inside = bf_depends_on(e->arrays, id, e->variable), fixed = bf_is_fixed(e->graph, id);
    if (fixed && (guarded || (inside && bf_facts_of(e->arrays, id).free.count > 1)))
        return (term){BF_ONE, id, BF_ONE};
    return inside ? (term){BF_ONE, BF_ONE, id} : (term){id, BF_ONE, BF_ONE};
}

static void multiply(bf_graph *g, const terms *a, const terms *b, terms *product)
{
    BF_EACH (const term, x, a->items, a->count)
        BF_EACH (const term, y, b->items, b->count)
            append(product, (term){bf_multiply(g, x->outside, y->outside),
                                   bf_multiply(g, x->weight, y->weight), bf_multiply(g, x->item, y->item)});
}

static int at_actuals(bf_graph *g, int original, bf_node node, void *context)
{
    const bf_axes *axes = context; /* the formal ones, then the actual ones */
    for (int k = 0; node.op == BF_INDEX && k < axes->rank; k++)
        if (node.arg[0] == axes[0].variables[k]) return bf_leaf(g, BF_INDEX, axes[1].variables[k]);
    return bf_rebuild(g, original, node);
}

/* The formula behind the entry of a define, or the node itself. */
static int opened(const expander *e, int id)
{
    bf_axes axes[2];
    if (!bf_entry_axes(e->arrays, id, &axes[1])) return id;
    const bf_array *array = e->arrays->items[bf_facts_of(e->arrays, id).array];
    if (array->kind != BF_DEFINED) return id;
    int root = array->root;
    axes[0] = array->axes;
    bf_rewrite(e->graph, &root, 1, at_actuals, axes);
    return root;
}

/* Whether it changes along the orbit, and holds the sum's variable beside another. */
static bool is_mixed(const expander *e, int id)
{
    return !bf_is_fixed(e->graph, id) && bf_depends_on(e->arrays, id, e->variable) &&
           bf_facts_of(e->arrays, id).free.count > 1;
}

static int reciprocal(const expander *e, int id)
{
    bf_graph *g = e->graph;
    const bf_node node = g->nodes[id];
    if (node.op != BF_MULTIPLY || !is_mixed(e, id)) return bf_divide(g, BF_ONE, id);
    const int first = reciprocal(e, node.arg[0]);
    return bf_multiply(g, first, reciprocal(e, node.arg[1]));
}

static bool expand(const expander *e, int id, bool guarded, int depth, terms *out);

static bool expand_product(const expander *e, bf_node node, bool guarded, int depth, terms *out)
{
    terms a = {0}, b = {0};
    const bool divides = node.op == BF_DIVIDE;
    if (!expand(e, node.arg[0], guarded, depth, &a) ||
        !expand(e, divides ? reciprocal(e, node.arg[1]) : node.arg[1], guarded || divides, depth, &b))
        return false;
    multiply(e->graph, &a, &b, out);
    return out->count <= MOST_TERMS;
}

/* Of a sum, a difference, or a choice that is fixed along the orbit. */
static bool expand_branches(const expander *e, bf_node node, bool guarded, int depth, terms *out)
{
    bf_graph *g = e->graph;
    const bool chooses = node.op == BF_IF;
    for (int k = chooses; k < bf_operations[node.op].arity; k++) {
        const int first = out->count;
        if (node.arg[k] != BF_ZERO && !expand(e, node.arg[k], guarded || chooses, depth, out)) return false;
        BF_EACH (term, t, out->items + first, out->count - first) {
            if (chooses)
                t->weight = bf_apply(g, BF_IF, node.arg[0], k == 1 ? t->weight : BF_ZERO,
                                     k == 1 ? BF_ZERO : t->weight);
            if (node.op == BF_NEGATE || (node.op == BF_SUBTRACT && k == 1))
                t->outside = bf_unary(g, BF_NEGATE, t->outside);
        }
    }
    return true;
}

/* False if there are too many terms. */
static bool expand(const expander *e, int id, bool guarded, int depth, terms *out)
{
    const bf_node node = e->graph->nodes[id];
    /* With its simpler factors taken out, a weight is often a matrix that another sum has too. */
    if (node.op == BF_MULTIPLY && bf_is_fixed(e->graph, id) && !guarded && depth < DEEPEST)
        return expand_product(e, node, false, depth + 1, out);
    if (is_mixed(e, id) && depth++ < DEEPEST) {
        const int inner = opened(e, id);
        if (inner != id) return expand(e, inner, guarded, depth, out);
        if (node.op == BF_MULTIPLY || (node.op == BF_DIVIDE && node.arg[0] != BF_ONE))
            return expand_product(e, node, guarded, depth, out);
        if (node.op == BF_ADD || node.op == BF_SUBTRACT || node.op == BF_NEGATE ||
            (node.op == BF_IF && bf_is_fixed(e->graph, node.arg[0])))
            return expand_branches(e, node, guarded, depth, out);
    }
    append(out, classify(e, id, guarded));
    return out->count <= MOST_TERMS;
}

static bf_status reduce_plainly(bf_arrays *arrays, bf_reduction r, int *node, bf_error *err)
{
    bf_graph *g = arrays->patterns->graph;
    *node = bf_apply(g, BF_REDUCE, r.body, bf_leaf(g, BF_INDEX, r.variable), bf_constant(g, r.op));
    return bf_is_fixed(g, r.body) ? bf_pattern_tabulate(arrays, *node, -1, r.where, node, err) : BF_OK;
}

/* Switches in time and results of a member are never hidden in a vector. */
static bool shares_items(const expander *e, term t)
{
    const bf_variables_of rows = bf_facts_of(e->arrays, t.weight).free;
    if (bf_is_fixed(e->graph, t.item) || e->graph->nodes[t.item].uses & (BF_USES_TIME | BF_USES_INPUT) ||
        !bf_variables_hold(&rows, e->variable) || rows.count > BF_MOST_RANK)
        return false;
    BF_EACH (const int, variable, rows.items, rows.count)
        if (!bf_depends_on(e->arrays, t.item, *variable)) return true;
    return false;
}

/* Written out, a few neighbours show who is fed by whom. */
static bool has_short_rows(bf_arrays *arrays, int matrix)
{
    const bf_array *array = arrays->items[matrix];
    if (array->uses & BF_USES_DRAW) return false;
    const double *values = bf_array_values(arrays, matrix, arrays->defaults);
    const int length = bf_row_length(arrays, array);
    int longest = 0;
    for (const double *row = values; row < values + array->size; row += length) {
        int links = 0;
        for (int k = 0; k < length; k++) links += row[k] != 0;
        if (links > longest) longest = links;
    }
    return longest > 0 && longest <= BF_SHORT_INDEX;
}

static bf_status sum_term(const expander *e, term t, bf_reduction r, int *node, bf_error *err)
{
    if (shares_items(e, t)) {
        int row;
        BF_TRY(bf_pattern_tabulate(e->arrays, t.weight, e->variable, r.where, &row, err));
        *node = bf_binary(e->graph, BF_DOT, row, t.item);
        if (!has_short_rows(e->arrays, bf_facts_of(e->arrays, row).array)) return BF_OK;
    }
    r.body = bf_multiply(e->graph, t.weight, t.item);
    return reduce_plainly(e->arrays, r, node, err);
}

bf_status bf_reduction_pattern(bf_arrays *arrays, bf_reduction r, int *node, bf_error *err)
{
    const expander e = {arrays, arrays->patterns->graph, r.variable};
    terms list = {0};
    if (r.op != BF_ADD || bf_is_fixed(e.graph, r.body) ||
        bf_index_of(arrays, r.variable)->size <= BF_SHORT_INDEX || !expand(&e, r.body, false, 0, &list))
        return reduce_plainly(arrays, r, node, err);
    *node = BF_ZERO;
    BF_EACH (const term, t, list.items, list.count) {
        int sum;
        BF_TRY(sum_term(&e, *t, r, &sum, err));
        *node = bf_add(e.graph, *node, bf_multiply(e.graph, t->outside, sum));
    }
    return BF_OK;
}
