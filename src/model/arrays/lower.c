#include "model/arrays/lower.h"

#include "model/arrays/entries.h"
#include "model/arrays/reading.h"
#include "model/arrays/values.h"

#include <math.h>
#include <stdlib.h>

/* Visits of pattern nodes in one graph: about ten seconds' worth. */
static const double most_visits = 4e8;
enum { DEEPEST = 10000 };

/* What a pattern's node became when its variables last had these positions. */
typedef struct {
    int node; /* plus 1 */
    int positions[2 * BF_MOST_VISIBLE];
} memo;

struct bf_lowered {
    bf_scope scope;
    memo *memos;   /* by pattern node */
    int **entries; /* by array, for defines with one index: each entry's node plus 1 */
    int memo_count, array_count, depth;
    double visits;
};

typedef struct {
    bf_arrays *arrays;
    const bf_scope *scope;
    bf_where where;
    int *positions; /* by variable */
    bf_error *err;
} lowerer;

static bf_status lower(const lowerer *l, int id, int *node);

static bf_node pattern_node(const lowerer *l, int id)
{
    return l->arrays->patterns->graph->nodes[id];
}

static bf_status resolve(const lowerer *l, int name, int *node)
{
    return l->scope->resolve(l->scope->context, name, l->where, node, l->err);
}

/* The place of an entry, or of the row that a part of one begins; -1 past an end. */
static bf_status find_place(const lowerer *l, int id, int64_t *place)
{
    const bf_node entry = pattern_node(l, id);
    int node = BF_ZERO;
    *place = 0;
    if (entry.op == BF_ARRAY) return BF_OK;
    const bf_facts facts = bf_facts_of(l->arrays, id);
    const bf_array *array = l->arrays->items[facts.array];
    const bf_node subscript = pattern_node(l, entry.arg[1]);
    BF_TRY(find_place(l, entry.arg[0], place));
    if (subscript.op != BF_INDEX) BF_TRY(lower(l, entry.arg[1], &node));
    const double position =
        subscript.op == BF_INDEX ? l->positions[subscript.arg[0]] : l->scope->graph->nodes[node].value;
    const int size = bf_axis_size(l->arrays, array, facts.subscripts - 1);
    if (position != floor(position))
        return bf_position_check(l->arrays, array, facts.subscripts - 1, position, l->where, l->err);
    *place = *place < 0 || position < 1 || position > size ? -1 : *place * size + (int64_t)position - 1;
    return BF_OK;
}

/* A define is written into the graph unless it is drawn, or sums over a long index. */
static bool is_data(const lowerer *l, const bf_array *array)
{
    if (!bf_array_is_fixed(array)) return false;
    if (array->kind != BF_DEFINED || array->uses & BF_USES_DRAW) return true;
    const bf_node root = pattern_node(l, array->root);
    return root.op == BF_REDUCE &&
           bf_index_of(l->arrays, pattern_node(l, root.arg[1]).arg[0])->size > BF_SHORT_INDEX;
}

static bf_status open_define(const lowerer *l, int number, int64_t place, int *node)
{
    const bf_array *array = l->arrays->items[number];
    bf_lowered *done = l->arrays->patterns->lowered;
    while (done->array_count <= number) *BF_APPEND(done->entries, done->array_count) = NULL;
    if (array->axes.rank == 1 && !done->entries[number]) done->entries[number] = BF_NEW(int, array->size);
    int *entries = done->entries[number], before[BF_MOST_RANK];
    if (entries && (*node = entries[place] - 1) >= 0) return BF_OK;
    bf_binding at = {0};
    bf_selection_place(l->arrays, &(bf_selection){.axes = array->axes}, place, &at);
    for (int k = 0; k < at.count; k++)
        before[k] = l->positions[at.variables[k]], l->positions[at.variables[k]] = at.positions[k];
    BF_TRY(lower(l, array->root, node));
    for (int k = 0; k < at.count; k++) l->positions[at.variables[k]] = before[k];
    if (entries) entries[place] = *node + 1;
    return BF_OK;
}

static bf_status lower_entry(const lowerer *l, int id, int *node)
{
    bf_arrays *arrays = l->arrays;
    const int number = bf_facts_of(arrays, id).array;
    const bf_array *array = arrays->items[number];
    int64_t place;
    int parameter = -1;
    BF_TRY(find_place(l, id, &place));
    *node = BF_ZERO;
    if (place < 0) return BF_OK;
    if (array->kind == BF_STATES)
        return resolve(l, arrays->parameters + array->first_state + (int)place, node);
    BF_EACH (const bf_override, override, array->overrides, array->override_count)
        if (override->place == place || (override->place < 0 && parameter < 0))
            parameter = override->parameter;
    if (parameter >= 0) return resolve(l, parameter, node);
    if (array->kind == BF_GIVEN || !(array->uses & ~BF_USES_INDEX))
        *node = bf_constant(l->scope->graph, bf_array_values(arrays, number, arrays->defaults)[place]);
    else if (is_data(l, array))
        *node = bf_datum(l->scope->graph, number, place);
    else
        return open_define(l, number, place, node);
    return BF_OK;
}

/* The body at each position of a variable. The caller frees *items. */
static bf_status lower_each(const lowerer *l, int body, int variable, int **items, int *count)
{
    const int before = l->positions[variable];
    *items = BF_NEW(int, *count = bf_index_of(l->arrays, variable)->size);
    for (int k = 0; k < *count; k++) {
        l->positions[variable] = k + 1;
        BF_TRY(lower(l, body, *items + k));
    }
    l->positions[variable] = before;
    return BF_OK;
}

static bf_status lower_reduction(const lowerer *l, bf_node pattern, int *node)
{
    const bf_op op = (bf_op)pattern_node(l, pattern.arg[2]).value;
    int *items, count, kept = 0;
    const bf_status status =
        lower_each(l, pattern.arg[0], pattern_node(l, pattern.arg[1]).arg[0], &items, &count);
    for (int k = 0; k < count; k++)
        if (items[k] != BF_ZERO || op != BF_ADD) items[kept++] = items[k];
    *node = kept && !status ? bf_join(l->scope->graph, op, items, kept) : BF_ZERO;
    free(items);
    return status;
}

/* The vector is lowered as a reduction whose operation is BF_VECTOR, so that it has a memo for all rows to
 * share. */
static bf_status lower_dot(const lowerer *l, bf_node pattern, int *node)
{
    bf_graph *patterns = l->arrays->patterns->graph, *g = l->scope->graph;
    const bf_node row = pattern_node(l, pattern.arg[0]);
    const int number = bf_facts_of(l->arrays, pattern.arg[0]).array;
    int64_t place;
    int vector;
    BF_TRY(find_place(l, row.arg[0], &place));
    BF_TRY(lower(l,
                 bf_apply(patterns, BF_REDUCE, pattern.arg[1], row.arg[1], bf_constant(patterns, BF_VECTOR)),
                 &vector));
    *node = bf_binary(
        g, BF_DOT, bf_datum(g, number, place * bf_row_length(l->arrays, l->arrays->items[number])), vector);
    return BF_OK;
}

static bf_status lower_vector(const lowerer *l, bf_node pattern, int *node)
{
    int *items, count;
    const bf_status status =
        lower_each(l, pattern.arg[0], pattern_node(l, pattern.arg[1]).arg[0], &items, &count);
    if (!status) *node = bf_vector_of(l->scope->graph, items, count);
    free(items);
    return status;
}

static bf_status lower_call(const lowerer *l, bf_node pattern, int *node)
{
    const bf_arrays *arrays = l->arrays;
    bf_call call = arrays->patterns->calls[pattern_node(l, pattern.arg[0]).arg[0]];
    int64_t place;
    *node = BF_ZERO;
    if (pattern.arg[1] != BF_ZERO) {
        BF_TRY(find_place(l, pattern.arg[1], &place));
        if (place < 0) return BF_OK;
        call.arguments[0] =
            arrays->model.names
                .items[arrays->parameters +
                       arrays->items[bf_facts_of(l->arrays, pattern.arg[1]).array]->first_state + place];
    }
    return l->scope->call(l->scope->context, &call, node, l->err);
}

/* What a 0 or a known condition makes needless is not written. */
static bf_status lower_operation(const lowerer *l, bf_node pattern, int *node)
{
    bf_graph *g = l->scope->graph;
    int *arg = pattern.arg;
    if (pattern.op == BF_MULTIPLY && bf_is_fixed(l->arrays->patterns->graph, arg[1])) {
        const int first = arg[0];
        arg[0] = arg[1], arg[1] = first;
    }
    BF_TRY(lower(l, arg[0], node));
    if (*node == BF_ZERO && (pattern.op == BF_MULTIPLY || pattern.op == BF_DIVIDE)) return BF_OK;
    if (pattern.op == BF_IF && g->nodes[*node].op == BF_CONSTANT && !isnan(g->nodes[*node].value))
        return lower(l, arg[*node == BF_ZERO ? 2 : 1], node);
    for (int k = 1; k < bf_operations[pattern.op].arity; k++) BF_TRY(lower(l, arg[k], &arg[k]));
    *node = bf_apply(g, pattern.op, *node, arg[1], arg[2]);
    return BF_OK;
}

static bf_status lower_anew(const lowerer *l, int id, int *node)
{
    const bf_node pattern = pattern_node(l, id);
    switch (pattern.op) {
    case BF_CONSTANT: *node = bf_constant(l->scope->graph, pattern.value); return BF_OK;
    case BF_INDEX: *node = bf_constant(l->scope->graph, l->positions[pattern.arg[0]]); return BF_OK;
    case BF_PARAMETER: return resolve(l, pattern.arg[0], node);
    case BF_STATE: return resolve(l, l->arrays->parameters + pattern.arg[0], node);
    case BF_TIME: return resolve(l, l->arrays->model.names.count - 1, node);
    case BF_ARRAY:
    case BF_ENTRY: return lower_entry(l, id, node);
    case BF_REDUCE:
        return (pattern_node(l, pattern.arg[2]).value == BF_VECTOR ? lower_vector
                                                                   : lower_reduction)(l, pattern, node);
    case BF_DOT: return lower_dot(l, pattern, node);
    case BF_CALL: return lower_call(l, pattern, node);
    default: return lower_operation(l, pattern, node);
    }
}

static bf_status lower(const lowerer *l, int id, int *node)
{
    bf_lowered *done = l->arrays->patterns->lowered;
    const bf_variables_of free = bf_facts_of(l->arrays, id).free;
    memo now = {0};
    for (int k = 0; k < free.count; k++) now.positions[k] = l->positions[free.items[k]];
    while (done->memo_count <= id) *BF_APPEND(done->memos, done->memo_count) = (memo){0};
    *node = done->memos[id].node - 1;
    if (*node >= 0 && memcmp(now.positions, done->memos[id].positions, sizeof now.positions) == 0)
        return BF_OK;
    if (l->scope->graph->count > BF_MOST_NODES || ++done->visits > most_visits)
        return bf_fail_at(l->err, l->where,
                          "written out, this has more than the limit of %d operations. A sum over many "
                          "species is cheap if each term is a product, "
                          "of parameters, of what depends on i, and of what depends on j",
                          BF_MOST_NODES);
    if (done->depth == DEEPEST)
        return bf_fail_at(l->err, l->where,
                          "with its defines, this chains more than the limit of %d operations", DEEPEST);
    done->depth++;
    const bf_status status = lower_anew(l, id, node);
    done->depth--;
    now.node = *node + 1;
    if (!status) done->memos[id] = now;
    return status;
}

static void forget(bf_lowered *done)
{
    for (int k = 0; k < done->array_count; k++) free(done->entries[k]);
    free(done->entries);
    free(done->memos);
    *done = (bf_lowered){0};
}

static bf_status expand(const bf_scope *scope, bf_formula formula, bool margin, int *node, bf_error *err)
{
    bf_arrays *arrays = scope->arrays;
    bf_lowered *done = arrays->patterns->lowered;
    int root, lowered;
    BF_TRY(bf_pattern_read(arrays, scope, formula, margin, &root, err));
    /* A new graph may lie where one that has been freed did. */
    if (!scope->graph->lowered || scope->graph != done->scope.graph ||
        scope->resolve != done->scope.resolve || scope->call != done->scope.call)
        forget(done);
    scope->graph->lowered = true;
    done->scope = *scope;
    const lowerer l = {arrays, scope, formula.where, BF_NEW(int, arrays->variable_count), err};
    for (int k = 0; formula.binding && k < formula.binding->count; k++)
        l.positions[formula.binding->variables[k]] = formula.binding->positions[k];
    const bf_status status = lower(&l, root, &lowered);
    if (!status) *node = lowered;
    free(l.positions);
    return status;
}

void bf_arrays_serve(bf_arrays *arrays, bf_scope *scope)
{
    if (!arrays) return;
    scope->arrays = arrays;
    scope->expand = expand;
    scope->graph->data = &arrays->data;
}

bf_lowered *bf_lowered_new(void)
{
    return BF_NEW(bf_lowered, 1);
}

void bf_lowered_free(bf_lowered *done)
{
    forget(done);
    free(done);
}
