/* Every sub-expression e is written as e = rest + x*quotient, where `rest` is e at x = 0. The rules
 * for the quotient are those of divided differences, which cancel symbolically what dividing by x
 * would cancel in floating point: (1 - K/(K + x))/x becomes 1/(K + x). */
#include "model/per_head.h"

#include "base/memory.h"
#include "model/derivative.h"

#include <assert.h>

typedef struct {
    bf_graph *graph;
    bf_signs signs;
    int x;                /* the leaf set to zero, or -1 for the species that are `gone` */
    const bool *gone;     /* NULL: all */
    int *rest, *quotient; /* by node */
    signed char *sign;    /* by node: 1 if never negative, -1 if never positive, else 0 */
    int signed_nodes;
} splitter;

static int common_sign(const splitter *s, bf_vector vector)
{
    bool plus = true, minus = true;
    for (int k = 0; s->sign && k < vector.count; k++) {
        plus &= s->sign[vector.items[k]] > 0;
        minus &= s->sign[vector.items[k]] < 0 || vector.items[k] == BF_ZERO;
    }
    return plus ? 1 : -minus;
}

static int deduce_sign(const splitter *s, bf_node node)
{
    if (node.op == BF_DATUM) return s->graph->data->is_never_negative(s->graph->data, node.arg[0]);
    if (node.op == BF_VECTOR) return common_sign(s, s->graph->vectors[node.arg[0]]);
    if (node.op == BF_CONSTANT) return node.value >= 0 ? 1 : -1;
    if (node.op == BF_PARAMETER) return s->signs.parameters[node.arg[0]] >= 0;
    if (node.op == BF_STATE) return node.arg[0] < s->signs.species;
    if (!bf_operations[node.op].arity) return 0;
    assert(s->sign); /* arguments come before their node */
    const int a = (int)s->sign[node.arg[0]], b = (int)s->sign[node.arg[1]];
    switch (node.op) {
    case BF_ADD:
    case BF_MIN:
    case BF_MAX: return a == b ? a : 0;
    case BF_SUBTRACT: return a == -b ? a : 0;
    case BF_MULTIPLY:
    case BF_DOT:
    case BF_DIVIDE: return a * b;
    case BF_NEGATE: return -a;
    case BF_POWER: return a > 0;
    case BF_TANH:
    case BF_ATAN: return a;
    default: return node.op == BF_EXP || node.op == BF_SQRT || node.op == BF_ABS;
    }
}

static int sign_of(splitter *s, int id)
{
    while (s->signed_nodes <= id) {
        const int sign = deduce_sign(s, s->graph->nodes[s->signed_nodes]);
        *BF_APPEND(s->sign, s->signed_nodes) = (signed char)sign;
    }
    assert(s->sign);
    return s->sign[id];
}

/* The node at x = 0, given its arguments there. */
static int at_zero(bf_graph *g, int original, bf_node node, void *context)
{
    splitter *s = context;
    const int a = node.arg[0], b = node.arg[1];
    if (node.op == BF_STATE &&
        (original == s->x || (s->x < 0 && a < s->signs.species && (!s->gone || s->gone[a]))))
        return BF_ZERO;
    if (node.op == BF_POWER && a == BF_ZERO && b != BF_ZERO && sign_of(s, b) > 0) return BF_ZERO;
    if ((node.op == BF_MIN || node.op == BF_MAX) && (a == BF_ZERO || b == BF_ZERO) &&
        sign_of(s, a == BF_ZERO ? b : a) == (node.op == BF_MIN ? 1 : -1))
        return BF_ZERO;
    /* A switch such as x > T, with T a parameter, is off at x = 0. */
    if ((node.op == BF_LESS || node.op == BF_AT_MOST) && (a == BF_ZERO) != (b == BF_ZERO)) {
        const int other = a == BF_ZERO ? b : a;
        if (g->nodes[other].uses == BF_USES_PARAMETER && sign_of(s, other) > 0)
            return a == BF_ZERO ? BF_ONE : BF_ZERO;
    }
    return bf_rebuild(g, original, node);
}

/* For kinks and switches: plain division, and the derivative where x is too small to divide by. */
static int plain_quotient(const splitter *s, int id)
{
    bf_graph *g = s->graph;
    int slope;
    bf_differentiate(g, &id, 1, s->x, &slope);
    return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, bf_constant(g, 1e-200), s->x),
                    bf_divide(g, bf_subtract(g, id, s->rest[id]), s->x), slope);
}

/* For a smooth f(a): the difference quotient where a moves by more than 1e-5, else the slope at the
 * midpoint. Either way the relative error is about 1e-11. */
static int smooth_quotient(const splitter *s, int id)
{
    bf_graph *g = s->graph;
    const bf_node node = g->nodes[id];
    const int a = node.arg[0], b = node.arg[1], move = bf_multiply(g, s->x, s->quotient[a]);
    const int middle = bf_add(g, s->rest[a], bf_multiply(g, bf_constant(g, 0.5), move));
    const int slope = node.op == BF_POWER
                          ? bf_multiply(g, b, bf_binary(g, BF_POWER, middle, bf_subtract(g, b, BF_ONE)))
                          : bf_slope(g, node.op, middle);
    const int unit = node.op == BF_LOG || node.op == BF_POWER ? bf_unary(g, BF_ABS, s->rest[a]) : BF_ONE;
    const int small =
        bf_binary(g, BF_LESS, bf_unary(g, BF_ABS, move), bf_multiply(g, bf_constant(g, 1e-5), unit));
    return bf_apply(g, BF_IF, small, bf_multiply(g, slope, s->quotient[a]),
                    bf_divide(g, bf_subtract(g, id, s->rest[id]), s->x));
}

static int quotient_of(const splitter *s, int id)
{
    bf_graph *g = s->graph;
    const bf_node node = g->nodes[id];
    const int a = node.arg[0], b = node.arg[1], *q = s->quotient, *rest = s->rest;
    switch (node.op) {
    case BF_ADD:
    case BF_SUBTRACT:
    case BF_NEGATE: return bf_binary(g, node.op, q[a], q[b]);
    case BF_MULTIPLY:
        if (rest[b] == BF_ZERO && rest[a] != BF_ZERO) return bf_multiply(g, a, q[b]);
        return bf_add(g, bf_multiply(g, q[a], b), bf_multiply(g, rest[a], q[b]));
    case BF_DIVIDE: return bf_divide(g, bf_subtract(g, q[a], bf_multiply(g, rest[id], q[b])), b);
    case BF_SQRT: return bf_divide(g, q[a], bf_add(g, id, rest[id]));
    case BF_POWER:
        if (rest[a] == BF_ZERO && rest[id] == BF_ZERO)
            return bf_multiply(g, bf_binary(g, BF_POWER, a, bf_subtract(g, b, BF_ONE)), q[a]);
        return rest[b] == b ? smooth_quotient(s, id) : plain_quotient(s, id);
    case BF_IF:
        if (rest[b] == rest[node.arg[2]]) return bf_apply(g, BF_IF, a, q[b], q[node.arg[2]]);
        return plain_quotient(s, id);
    default: return node.op >= BF_EXP ? smooth_quotient(s, id) : plain_quotient(s, id);
    }
}

bf_split bf_split_off(bf_graph *graph, int expression, int species, bf_signs signs)
{
    splitter s = {.graph = graph, .signs = signs, .x = bf_leaf(graph, BF_STATE, species)};
    const bf_program program = bf_program_outside_vectors(graph, expression);
    s.rest = BF_NEW(int, graph->count);
    s.quotient = BF_NEW(int, graph->count);
    for (int i = 0; i < program.count; i++) {
        const int id = program.order[i];
        bf_node node = graph->nodes[id];
        bool depends = false;
        for (int k = 0; k < bf_operations[node.op].arity; k++) {
            depends = depends || s.rest[node.arg[k]] != node.arg[k];
            node.arg[k] = s.rest[node.arg[k]];
        }
        s.rest[id] = depends || id == s.x ? at_zero(graph, id, node, &s) : id;
        s.quotient[id] = id == s.x ? BF_ONE : depends ? quotient_of(&s, id) : BF_ZERO;
    }
    const bf_split split = {s.rest[expression], s.quotient[expression]};
    free(program.order);
    free(s.rest);
    free(s.quotient);
    free(s.sign);
    return split;
}

void bf_set_to_zero(bf_graph *graph, int *roots, int count, const bool *gone, bf_signs signs)
{
    splitter s = {.graph = graph, .signs = signs, .x = -1, .gone = gone};
    bf_rewrite(graph, roots, count, at_zero, &s);
    free(s.sign);
}

bool bf_is_never_positive(bf_graph *graph, int expression, bf_signs signs)
{
    splitter s = {.graph = graph, .signs = signs};
    const bool never = expression == BF_ZERO || sign_of(&s, expression) < 0;
    free(s.sign);
    return never;
}

static int note_at_zero(bf_graph *g, int original, bf_node node, void *context)
{
    splitter *s = context;
    return s->rest[original] = at_zero(g, original, node, s);
}

static int guard_ratio(bf_graph *g, int original, bf_node node, void *context)
{
    const splitter *s = context;
    if (node.op == BF_DIVIDE && s->rest[g->nodes[original].arg[1]] == BF_ZERO)
        node.arg[1] = bf_add(g, node.arg[1], bf_constant(g, 1e-300));
    return bf_rebuild(g, original, node);
}

bool bf_guard_ratios(bf_graph *graph, int *roots, int count, bf_signs signs)
{
    splitter s = {.graph = graph, .signs = signs, .x = -1, .rest = BF_NEW(int, graph->count)};
    int *before = BF_NEW(int, count);
    bool changed = false;
    for (int i = 0; i < count; i++) before[i] = roots[i];
    bf_rewrite(graph, roots, count, note_at_zero, &s);
    for (int i = 0; i < count; i++) roots[i] = before[i];
    bf_rewrite(graph, roots, count, guard_ratio, &s);
    for (int i = 0; i < count; i++) changed = changed || roots[i] != before[i];
    free(before);
    free(s.rest);
    free(s.sign);
    return changed;
}
