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

/* `d` holds the derivatives of all earlier nodes. */
static int chain_rule(bf_graph *g, int id, const int *d)
{
    const bf_node node = g->nodes[id];
    const int a = node.arg[0], b = node.arg[1], c = node.arg[2];
    if (d[a] == BF_ZERO && d[b] == BF_ZERO && d[c] == BF_ZERO) return BF_ZERO;
    switch (node.op) {
    case BF_ADD:
    case BF_SUBTRACT:
    case BF_NEGATE: return bf_binary(g, node.op, d[a], d[b]);
    case BF_MULTIPLY: return bf_add(g, bf_multiply(g, d[a], b), bf_multiply(g, a, d[b]));
    case BF_DIVIDE: return bf_divide(g, bf_subtract(g, d[a], bf_multiply(g, id, d[b])), b);
    case BF_POWER: {
        const int by_base = bf_multiply(g, b, bf_binary(g, BF_POWER, a, bf_subtract(g, b, BF_ONE)));
        const int by_exponent = bf_apply(g, BF_IF, id, bf_multiply(g, id, bf_unary(g, BF_LOG, a)), BF_ZERO);
        return bf_add(g, bf_multiply(g, by_base, d[a]), bf_multiply(g, by_exponent, d[b]));
    }
    case BF_LESS:
    case BF_AT_MOST:
    case BF_EQUAL:
    case BF_ROW:
    case BF_CELL: return BF_ZERO;
    case BF_IF: return bf_apply(g, BF_IF, a, d[b], d[c]);
    case BF_MIN: return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, a, b), d[a], d[b]);
    case BF_MAX: return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, b, a), d[a], d[b]);
    case BF_ABS:
        return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, a, BF_ZERO), bf_unary(g, BF_NEGATE, d[a]), d[a]);
    default: return bf_multiply(g, bf_slope(g, node.op, a), d[a]);
    }
}

void bf_differentiate(bf_graph *graph, const int *roots, int count, int leaf, int *derivatives)
{
    const bf_program program = bf_program_for(graph, roots, count);
    int *d = BF_NEW(int, graph->count);
    for (int i = 0; i < program.count; i++) {
        const int id = program.order[i];
        if (bf_operations[graph->nodes[id].op].arity)
            d[id] = chain_rule(graph, id, d);
        else
            d[id] = id == leaf ? BF_ONE : BF_ZERO;
    }
    for (int i = 0; i < count; i++) derivatives[i] = d[roots[i]];
    free(d);
    free(program.order);
}
