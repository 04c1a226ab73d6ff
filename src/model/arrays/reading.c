#include "model/arrays/reading.h"

#include "model/arrays/entries.h"
#include "model/arrays/sums.h"
#include "model/arrays/values.h"

/* Lowering recurses through a pattern. */
enum { DEEPEST_PATTERN = 3000 };

typedef struct {
    bf_arrays *arrays;
    bf_graph *graph;
    bf_scope scope;
    bf_where where;
    int visible[BF_MOST_VISIBLE], visible_count; /* the variables that have names here, innermost last */
    bf_error *err;
} reader;

static int find_visible(const reader *r, int index)
{
    for (int k = r->visible_count - 1; k >= 0; k--)
        if (r->arrays->index_of[r->visible[k]] == index) return r->visible[k];
    return -1;
}

static bf_status read_index(const reader *r, int index, int *node)
{
    const char *name = r->arrays->indices[index].name;
    const int variable = find_visible(r, index);
    if (variable < 0)
        return bf_fail_at(
            r->err, r->where,
            "the index %s has no value here; put it on the left side, or sum over it with sum(%s, ...)", name,
            name);
    *node = bf_leaf(r->graph, BF_INDEX, variable);
    return BF_OK;
}

static bf_status read_position(const reader *r, bf_parser *p, const bf_array *array, int axis, int *node)
{
    const char *cursor = bf_parser_token(p)->start;
    int position;
    BF_TRY(bf_label_read(r->arrays, bf_index_of(r->arrays, array->axes.variables[axis]), &cursor, r->where,
                         &position, r->err));
    if (position) {
        bf_parser_move(p, cursor);
        *node = bf_constant(r->graph, position);
        return BF_OK;
    }
    BF_TRY(bf_parser_expression(p, node));
    const bf_node read = r->graph->nodes[*node];
    if (read.op == BF_INDEX) return bf_axis_check(r->arrays, array, axis, read.arg[0], r->where, r->err);
    if (read.op == BF_CONSTANT)
        return bf_position_check(r->arrays, array, axis, read.value, r->where, r->err);
    if (read.uses == BF_USES_INDEX) return BF_OK;
    return bf_fail_at(
        r->err, r->where,
        "a position in %s[...] may use indices, numbers and given arrays, but no parameter or state",
        array->name);
}

static bf_status read_entry(const reader *r, bf_parser *p, int number, int *node)
{
    BF_TRY(bf_array_read(r->arrays, number, r->where, r->err));
    const bf_array *array = r->arrays->items[number];
    int entry = array->kind == BF_DEFINED && !array->axes.rank ? array->root
                                                               : bf_array_leaf(r->graph, number, array->uses);
    for (int axis = 0, position; axis < array->axes.rank; axis++) {
        if (*bf_parser_token(p)->start != (axis ? ',' : '['))
            return bf_wrong_rank(r->arrays, array, r->where, r->err);
        bf_parser_move(p, bf_parser_token(p)->end);
        BF_TRY(read_position(r, p, array, axis, &position));
        entry = bf_binary(r->graph, BF_ENTRY, entry, position);
    }
    *node = entry;
    if (!array->axes.rank) return BF_OK;
    return bf_parser_accept(p, ",") ? bf_wrong_rank(r->arrays, array, r->where, r->err)
                                    : bf_parser_expect(p, ")", "']'");
}

static bf_status read_reduction(reader *r, bf_parser *p, bf_op op, int index, int *node)
{
    bf_reduction reduction = {op, bf_variable_like(r->arrays, index), 0, r->where};
    if (r->visible_count == BF_MOST_VISIBLE)
        return bf_fail_at(r->err, r->where,
                          "this formula has more than the limit of %d indices in use at once",
                          BF_MOST_VISIBLE);
    BF_TRY(bf_parser_expect(p, ",", "',' and a formula"));
    r->visible[r->visible_count++] = reduction.variable;
    BF_TRY(bf_parser_expression(p, &reduction.body));
    r->visible_count--;
    BF_TRY(bf_parser_expect(p, ")", "')'"));
    return bf_reduction_pattern(r->arrays, reduction, node, r->err);
}

static bf_status add_trophic_level(bf_arrays *arrays, int web, bf_where where, int *number, bf_error *err)
{
    bf_array *eats = arrays->items[web];
    const char *name = bf_format(&arrays->arena, "trophic_level(%s)", eats->name);
    if ((*number = bf_array_find(arrays, name)) >= 0) return BF_OK;
    BF_TRY(bf_array_read(arrays, web, where, err));
    if (!bf_is_square(arrays, eats) || !bf_array_is_fixed(eats))
        return bf_fail_at(
            err, where,
            "%s needs a square array in which a row eats a column, and which does not change with time",
            name);
    eats->is_web = true;
    return bf_array_add(arrays,
                        (bf_array){.name = name,
                                   .kind = BF_TROPHIC,
                                   .axes = {1, {eats->axes.variables[0]}},
                                   .formula.where = where,
                                   .arguments = {web},
                                   .argument_count = 1,
                                   .progress = BF_READ,
                                   .uses = eats->uses},
                        number, err);
}

/* Without brackets of its own, it is that of the innermost index of the web's size. */
static bf_status read_trophic_level(const reader *r, bf_parser *p, int web, int *node)
{
    int number;
    BF_TRY(add_trophic_level(r->arrays, web, r->where, &number, r->err));
    BF_TRY(bf_parser_expect(p, ")", "')'"));
    if (*bf_parser_token(p)->start == '[') return read_entry(r, p, number, node);
    for (int k = r->visible_count - 1; k >= 0; k--) {
        if (bf_index_of(r->arrays, r->visible[k])->size != r->arrays->items[number]->size) continue;
        *node = bf_entry_at(r->arrays, number, &(bf_axes){1, {r->visible[k]}});
        return BF_OK;
    }
    return bf_fail_at(r->err, r->where, "trophic_level has a value for each species; write 'level[i]: %s'",
                      r->arrays->items[number]->name);
}

/* These names are functions only before an index or an array, so a user may also give them to anything else.
 */
static bf_status read_function(reader *r, bf_parser *p, const char *name, int *node)
{
    static const char *const names[] = {"sum", "product", "least", "greatest", "count", "trophic_level"};
    static const bf_op joins[] = {BF_ADD, BF_MULTIPLY, BF_MIN, BF_MAX};
    enum { COUNT = BF_COUNT(joins), TROPHIC_LEVEL };
    const int function = bf_names_find((bf_names){names, BF_COUNT(names)}, name);
    const bf_token first = bf_token_at(bf_parser_token(p)->end);
    if (function < 0) return BF_OK;
    const int argument = (function == TROPHIC_LEVEL ? bf_array_find : bf_index_find)(r->arrays, first.text);
    if (argument < 0 && bf_names_find(r->scope.names, name) >= 0) return BF_OK;
    if (argument < 0)
        return bf_fail_at(r->err, r->where, "%s needs %s", name,
                          function == TROPHIC_LEVEL ? "the name of an array, as in trophic_level(eats)"
                                                    : "an index first, as in sum(j, N[j]) or count(j)");
    bf_parser_move(p, first.end);
    if (function == TROPHIC_LEVEL) return read_trophic_level(r, p, argument, node);
    if (function != COUNT) return read_reduction(r, p, joins[function], argument, node);
    *node = bf_constant(r->graph, r->arrays->indices[argument].size);
    return bf_parser_expect(p, ")", "')'");
}

static bf_status claim(void *context, bf_parser *p, const char *name, int *node)
{
    reader *r = context;
    const int index = bf_index_find(r->arrays, name), array = bf_array_find(r->arrays, name);
    const char next = *bf_parser_token(p)->start;
    if (next == '(') return read_function(r, p, name, node);
    if (index >= 0) return read_index(r, index, node);
    if (array >= 0) return read_entry(r, p, array, node);
    return BF_OK;
}

static bf_status resolve(void *context, int name, bf_where where, int *node, bf_error *err)
{
    const reader *r = context;
    const int parameters = r->arrays->parameters;
    (void)where, (void)err;
    *node = name == r->arrays->model.names.count - 1 ? bf_leaf(r->graph, BF_TIME, 0)
            : name < parameters                      ? bf_leaf(r->graph, BF_PARAMETER, name)
                                                     : bf_leaf(r->graph, BF_STATE, name - parameters);
    return BF_OK;
}

/* The call itself waits until its state is known. */
static bf_status note_call(void *context, const bf_call *call, int *node, bf_error *err)
{
    const reader *r = context;
    bf_patterns *p = r->arrays->patterns;
    const int array = call->count ? bf_array_named_in(r->arrays, call->arguments[0]) : -1;
    int entry = BF_ZERO;
    if (array >= 0 && r->arrays->items[array]->kind == BF_STATES) {
        BF_TRY(
            bf_parse(&r->scope, (bf_formula){.text = call->arguments[0], .where = call->where}, &entry, err));
        if (r->graph->nodes[entry].op != BF_ENTRY)
            return bf_fail_at(err, call->where, "%s() takes one state, not '%.200s'",
                              r->scope.functions.items[call->function], call->arguments[0]);
    }
    bf_call *kept = BF_APPEND(p->calls, p->call_count);
    *kept = *call;
    for (int k = 0; k < call->count && k < BF_COUNT(call->arguments); k++)
        kept->arguments[k] = bf_format(&r->arrays->arena, "%s", call->arguments[k]);
    *node = bf_binary(r->graph, BF_CALL, bf_leaf(r->graph, BF_INPUT, p->call_count - 1), entry);
    return BF_OK;
}

static bf_status read_formula(bf_arrays *arrays, const bf_pattern *wanted, bf_where where, int *root,
                              bf_error *err)
{
    reader r = {arrays, arrays->patterns->graph, wanted->scope, where, {0}, wanted->binding.count, err};
    memcpy(r.visible, wanted->binding.variables, sizeof r.visible);
    r.scope.graph = r.graph;
    r.scope.names = arrays->patterns->names;
    r.scope.context = &r;
    r.scope.resolve = resolve;
    r.scope.call = note_call;
    r.scope.claim = claim;
    r.scope.expand = NULL;
    BF_TRY((wanted->margin ? bf_parse_margin : bf_parse)(
        &r.scope, (bf_formula){.text = wanted->text, .where = where}, root, err));
    if (bf_facts_of(arrays, *root).depth <= DEEPEST_PATTERN) return BF_OK;
    return bf_fail_at(
        err, where,
        "in a model with arrays a formula may chain %d operations at most; use a sum over an index",
        DEEPEST_PATTERN);
}

static bool is_same(const bf_pattern *a, const bf_pattern *b)
{
    return a->margin == b->margin && a->scope.call == b->scope.call &&
           a->scope.round_off == b->scope.round_off && a->scope.series_count == b->scope.series_count &&
           a->binding.count == b->binding.count &&
           memcmp(a->binding.variables, b->binding.variables, sizeof a->binding.variables) == 0 &&
           bf_same(a->text, b->text);
}

bf_status bf_pattern_read(bf_arrays *arrays, const bf_scope *scope, bf_formula formula, bool margin,
                          int *root, bf_error *err)
{
    bf_patterns *p = arrays->patterns;
    bf_pattern wanted = {formula.text, formula.binding ? *formula.binding : (bf_binding){0}, *scope, margin,
                         0};
    for (int k = p->count - 1; k >= 0; k--) {
        if (!is_same(&p->items[k], &wanted)) continue;
        *root = p->items[k].root;
        return BF_OK;
    }
    BF_TRY(read_formula(arrays, &wanted, formula.where, root, err));
    wanted.text = bf_format(&arrays->arena, "%s", formula.text);
    wanted.root = *root;
    *BF_APPEND(p->items, p->count) = wanted;
    return BF_OK;
}

static bf_status read_over_axes(bf_arrays *arrays, const bf_array *array, const char *text, int *root,
                                bf_error *err)
{
    bf_pattern wanted = {.text = text, .binding.count = array->axes.rank, .scope = arrays->model};
    memcpy(wanted.binding.variables, array->axes.variables, sizeof array->axes.variables);
    return read_formula(arrays, &wanted, array->formula.where, root, err);
}

/* Each argument becomes an array: one number, or one for each entry. */
static bf_status read_law(bf_arrays *arrays, bf_array *array, bf_error *err)
{
    const bf_where where = array->formula.where;
    if (!bf_split_call(&arrays->arena, array->formula.text, &array->law, &array->written))
        return bf_fail_at(
            err, where,
            "%s: expected a distribution such as normal(0, 1), bernoulli(p) or niche(C); found '%.200s'",
            array->name, array->formula.text);
    for (int k = 0, root; k < array->written.count && k < BF_COUNT(array->arguments); k++) {
        BF_TRY(read_over_axes(arrays, array, array->written.items[k], &root, err));
        if (!bf_is_fixed(arrays->patterns->graph, root))
            return bf_fail_at(err, where, "%s: the arguments cannot depend on a state or on t", array->name);
        const bf_axes axes = bf_facts_of(arrays, root).free.count ? array->axes : (bf_axes){0};
        BF_TRY(bf_pattern_array(arrays, root, axes, where, &array->arguments[array->argument_count++], err));
    }
    array->uses = BF_USES_DRAW | BF_USES_PARAMETER;
    return bf_law_check(arrays, array, err);
}

bf_status bf_array_read(bf_arrays *arrays, int number, bf_where asked, bf_error *err)
{
    bf_array *array = arrays->items[number];
    if (array->progress == BF_READ) return BF_OK;
    if (array->progress == BF_BEING_READ)
        return bf_fail_at(err, asked, "circular define: %s depends on itself", array->name);
    if (++arrays->patterns->nesting > BF_DEEPEST_DEFINE)
        return bf_fail_at(err, asked, "defines are nested more than %d deep", BF_DEEPEST_DEFINE);
    array->progress = BF_BEING_READ;
    array->uses = array->kind == BF_STATES ? BF_USES_STATE : array->override_count ? BF_USES_PARAMETER : 0;
    if (array->kind == BF_DRAWN) BF_TRY(read_law(arrays, array, err));
    if (array->kind == BF_DEFINED) {
        BF_TRY(read_over_axes(arrays, array, array->formula.text, &array->root, err));
        array->uses = arrays->patterns->graph->nodes[array->root].uses;
    }
    array->progress = BF_READ;
    arrays->patterns->nesting--;
    return BF_OK;
}
