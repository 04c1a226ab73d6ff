#include "model/derivative.h"

#include "base/memory.h"

#include <math.h>

int bf_slope(bf_graph *g, bf_op op, int at)
{
    const int value = bf_unary(g, op, at);
    switch (op) {
    case BF_EXP: return value;
    case BF_LOG: return bf_divide(g, BF_ONE, at);
    case BF_SQRT: return bf_divide(g, bf_constant(g, 0.5), value);
    case BF_SIN: return bf_unary(g, BF_COS, at);
    case BF_COS: return bf_unary(g, BF_NEGATE, bf_unary(g, BF_SIN, at));
    case BF_TANH: return bf_subtract(g, BF_ONE, bf_multiply(g, value, value));
    case BF_ATAN: return bf_divide(g, BF_ONE, bf_add(g, BF_ONE, bf_multiply(g, at, at)));
    case BF_ASIN:
    case BF_ACOS:
        return bf_divide(g, bf_constant(g, op == BF_ASIN ? 1 : -1),
                         bf_unary(g, BF_SQRT, bf_subtract(g, BF_ONE, bf_multiply(g, at, at))));
    case BF_ERF:
        return bf_multiply(g, bf_constant(g, M_2_SQRTPI),
                           bf_unary(g, BF_EXP, bf_unary(g, BF_NEGATE, bf_multiply(g, at, at))));
    default: return BF_ZERO;
    }
}

/* From the derivatives of its arguments. */
static int chain_rule(bf_graph *g, int id, const int *d)
{
    const bf_node node = g->nodes[id];
    const int a = node.arg[0], b = node.arg[1];
    if (d[0] == BF_ZERO && d[1] == BF_ZERO && d[2] == BF_ZERO) return BF_ZERO;
    switch (node.op) {
    case BF_ADD:
    case BF_SUBTRACT:
    case BF_NEGATE: return bf_binary(g, node.op, d[0], d[1]);
    case BF_MULTIPLY: return bf_add(g, bf_multiply(g, d[0], b), bf_multiply(g, a, d[1]));
    case BF_DIVIDE: return bf_divide(g, bf_subtract(g, d[0], bf_multiply(g, id, d[1])), b);
    case BF_POWER: {
        const int by_base = bf_multiply(g, b, bf_binary(g, BF_POWER, a, bf_subtract(g, b, BF_ONE)));
        const int by_exponent = bf_apply(g, BF_IF, id, bf_multiply(g, id, bf_unary(g, BF_LOG, a)), BF_ZERO);
        return bf_add(g, bf_multiply(g, by_base, d[0]), bf_multiply(g, by_exponent, d[1]));
    }
    case BF_LESS:
    case BF_AT_MOST:
    case BF_EQUAL:
    case BF_ROW:
    case BF_CELL: return BF_ZERO;
    case BF_DOT: return bf_binary(g, BF_DOT, a, d[1]);
    case BF_IF: return bf_apply(g, BF_IF, a, d[1], d[2]);
    case BF_MIN: return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, a, b), d[0], d[1]);
    case BF_MAX: return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, b, a), d[0], d[1]);
    case BF_ABS:
        return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, a, BF_ZERO), bf_unary(g, BF_NEGATE, d[0]), d[0]);
    default: return bf_multiply(g, bf_slope(g, node.op, a), d[0]);
    }
}

int bf_partial(bf_graph *graph, int id, int argument)
{
    int d[3] = {BF_ZERO, BF_ZERO, BF_ZERO};
    d[argument] = BF_ONE;
    return chain_rule(graph, id, d);
}

void bf_differentiate(bf_graph *graph, const int *roots, int count, int leaf, int *derivatives)
{
    const bf_program program = bf_program_for(graph, roots, count);
    int *d = BF_NEW(int, graph->count);
    for (int i = 0; i < program.count; i++) {
        const int id = program.order[i];
        const bf_node node = graph->nodes[id];
        if (bf_operations[node.op].arity)
            d[id] = chain_rule(graph, id, (const int[]){d[node.arg[0]], d[node.arg[1]], d[node.arg[2]]});
        else if (node.op == BF_VECTOR)
            d[id] = bf_vector_image(graph, id, d);
        else
            d[id] = id == leaf ? BF_ONE : BF_ZERO;
    }
    for (int i = 0; i < count; i++) derivatives[i] = d[roots[i]];
    free(d);
    free(program.order);
}
