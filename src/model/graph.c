#include "model/graph.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <xxhash.h>

const bf_operation bf_operations[BF_OPERATIONS] = {
    [BF_ADD] = {NULL, 2, "$0 + $1", "$0 + $1", NULL},
    [BF_SUBTRACT] = {NULL, 2, "$0 - $1", "$0 - $1", NULL},
    [BF_MULTIPLY] = {NULL, 2, "$0 * $1", "$0 * $1", NULL},
    [BF_DIVIDE] = {NULL, 2, "$0 / $1", "$0 / $1", NULL},
    [BF_NEGATE] = {NULL, 1, "-$0", "-$0", NULL},
    [BF_POWER] = {NULL, 2, "pow($0, $1)", "vec_pow($0, $1)", NULL},
    [BF_LESS] = {NULL, 2, "$0 < $1", "vec_truth(vec_less($0, $1))", NULL},
    [BF_AT_MOST] = {NULL, 2, "$0 <= $1", "vec_truth(vec_at_most($0, $1))", NULL},
    [BF_EQUAL] = {NULL, 2, "$0 == $1", "vec_truth(vec_equal($0, $1))", NULL},
    [BF_IF] = {"if", 3, "$0 != 0 ? $1 : $2", "vec_select(vec_equal($0, vec_all(0)), $2, $1)", NULL},
    [BF_MIN] = {"min", 2, "$0 < $1 ? $0 : $1", "vec_min($0, $1)", NULL},
    [BF_MAX] = {"max", 2, "$0 > $1 ? $0 : $1", "vec_max($0, $1)", NULL},
    [BF_ABS] = {"abs", 1, "fabs($0)", "vec_abs($0)", fabs},
    [BF_FLOOR] = {"floor", 1, "floor($0)", "vec_by_lane(floor, $0)", floor},
    [BF_ROW] = {NULL, 2, "table_row($0, $1)", "vec_by_table(table_row, $0, $1)", NULL},
    [BF_CELL] = {NULL, 2, "table_cell($0, $1)", "vec_by_table(table_cell, $0, $1)", NULL},
    [BF_DOT] = {NULL, 2, NULL, NULL, NULL},
    [BF_ENTRY] = {NULL, 2, NULL, NULL, NULL},
    [BF_REDUCE] = {NULL, 3, NULL, NULL, NULL},
    [BF_CALL] = {NULL, 2, NULL, NULL, NULL},
    [BF_EXP] = {"exp", 1, "exp($0)", "vec_exp($0)", exp},
    [BF_LOG] = {"log", 1, "log($0)", "vec_log($0)", log},
    [BF_SQRT] = {"sqrt", 1, "sqrt($0)", "vec_sqrt($0)", sqrt},
    [BF_SIN] = {"sin", 1, "sin($0)", "vec_sin($0)", sin},
    [BF_COS] = {"cos", 1, "cos($0)", "vec_cos($0)", cos},
    [BF_TANH] = {"tanh", 1, "tanh($0)", "vec_tanh($0)", tanh},
    [BF_ASIN] = {"asin", 1, "asin($0)", "vec_by_lane(asin, $0)", asin},
    [BF_ACOS] = {"acos", 1, "acos($0)", "vec_by_lane(acos, $0)", acos},
    [BF_ATAN] = {"atan", 1, "atan($0)", "vec_by_lane(atan, $0)", atan},
    [BF_ERF] = {"erf", 1, "erf($0)", "vec_by_lane(erf, $0)", erf},
};

static int find_row(bf_lookup column, double value)
{
    int low = 0, high = column.count - 1;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(column.values[middle] <= value ? &low : &high) = middle;
    }
    return low;
}

double bf_compute(const bf_graph *graph, bf_op op, double a, double b, double c)
{
    if (op == BF_IF) return isnan(a) ? a : a != 0 ? b : c;
    if (bf_operations[op].function) return bf_operations[op].function(a);
    if (op == BF_NEGATE) return -a;
    if (isnan(a) || isnan(b)) return NAN;
    switch (op) {
    case BF_ADD: return a + b;
    case BF_SUBTRACT: return a - b;
    case BF_MULTIPLY: return a * b;
    case BF_DIVIDE: return a / b;
    case BF_POWER: return pow(a, b);
    case BF_LESS: return a < b;
    case BF_AT_MOST: return a <= b;
    case BF_EQUAL: return a == b;
    case BF_MIN: return bf_min(a, b);
    case BF_MAX: return bf_max(a, b);
    case BF_ROW: return find_row(graph->columns.items[(int)b], a);
    case BF_CELL: return graph->columns.items[(int)b].values[(int)a];
    default: return NAN;
    }
}

static uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* The slot that holds this node's number plus one, or the empty slot where it belongs. */
static int *find_slot(const bf_graph *graph, const bf_node *node)
{
    uint64_t hash = bits_of(node->value) + node->op;
    for (int k = 0; k < 3; k++) hash = (hash ^ hash >> 31 ^ (uint64_t)node->arg[k]) * 0x9E3779B97F4A7C15u;
    for (hash >>= 32;; hash++) {
        int *slot = &graph->slots[hash & (uint64_t)(graph->slot_count - 1)];
        if (!*slot) return slot;
        const bf_node *held = &graph->nodes[*slot - 1];
        if (held->op == node->op && bits_of(held->value) == bits_of(node->value) &&
            memcmp(held->arg, node->arg, sizeof node->arg) == 0)
            return slot;
    }
}

static int intern(bf_graph *graph, bf_node node)
{
    if (2 * graph->count >= graph->slot_count) {
        const int size = graph->slot_count ? 2 * graph->slot_count : 256;
        int *slots = BF_NEW(int, size);
        free(graph->slots);
        graph->slots = slots;
        graph->slot_count = size;
        for (int id = 0; id < graph->count; id++) *find_slot(graph, &graph->nodes[id]) = id + 1;
    }
    int *slot = find_slot(graph, &node);
    if (!*slot) {
        *BF_APPEND(graph->nodes, graph->count) = node;
        *slot = graph->count;
    }
    return *slot - 1;
}

bf_graph *bf_graph_new(void)
{
    bf_graph *graph = BF_NEW(bf_graph, 1);
    bf_constant(graph, 0);
    bf_constant(graph, 1);
    return graph;
}

void bf_graph_free(bf_graph *graph)
{
    if (!graph) return;
    BF_EACH (const bf_vector, vector, graph->vectors, graph->vector_count) free(vector->items);
    free(graph->vectors);
    free(graph->nodes);
    free(graph->slots);
    free(graph);
}

int bf_constant(bf_graph *graph, double value)
{
    return intern(graph, (bf_node){.op = BF_CONSTANT, .value = value == 0 ? 0 : value});
}

int bf_leaf(bf_graph *graph, bf_op op, int index)
{
    static const int uses[] = {[BF_PARAMETER] = BF_USES_PARAMETER,
                               [BF_STATE] = BF_USES_STATE,
                               [BF_TIME] = BF_USES_TIME,
                               [BF_INPUT] = BF_USES_INPUT,
                               [BF_INDEX] = BF_USES_INDEX};
    return intern(graph, (bf_node){.op = op, .arg = {index}, .uses = uses[op]});
}

int bf_datum(bf_graph *graph, int array, int64_t place)
{
    return intern(graph, (bf_node){BF_DATUM, {array}, (double)place, BF_USES_PARAMETER});
}

int bf_array_leaf(bf_graph *graph, int array, int uses)
{
    return intern(graph, (bf_node){.op = BF_ARRAY, .arg = {array}, .uses = uses | BF_USES_INDEX});
}

int bf_vector_of(bf_graph *graph, const int *items, int count)
{
    const size_t bytes = (size_t)count * sizeof *items;
    const uint64_t hash = XXH3_64bits(items, bytes);
    int uses = BF_USES_PARAMETER, index = 0;
    bool zero = true;
    for (int k = 0; k < count; k++) uses |= graph->nodes[items[k]].uses, zero &= items[k] == BF_ZERO;
    if (zero) return BF_ZERO;
    for (; index < graph->vector_count; index++) {
        const bf_vector *held = &graph->vectors[index];
        if (held->hash == hash && held->count == count && memcmp(held->items, items, bytes) == 0) break;
    }
    if (index == graph->vector_count)
        *BF_APPEND(graph->vectors, graph->vector_count) =
            (bf_vector){memcpy(BF_NEW(int, count), items, bytes), count, hash};
    return intern(graph, (bf_node){.op = BF_VECTOR, .arg = {index}, .uses = uses});
}

static int whole_power(bf_graph *graph, int base, int exponent)
{
    if (exponent < 0) return bf_divide(graph, BF_ONE, whole_power(graph, base, -exponent));
    if (exponent == 0) return BF_ONE;
    const int half = whole_power(graph, base, exponent / 2), square = bf_multiply(graph, half, half);
    return exponent % 2 ? bf_multiply(graph, square, base) : square;
}

/* A simpler node with the same value, or -1. */
static int simplify(bf_graph *graph, bf_op op, int a, int b, int c)
{
    const bf_node first = graph->nodes[a], second = graph->nodes[b];
    switch (op) {
    case BF_ADD: return a == BF_ZERO ? b : b == BF_ZERO ? a : -1;
    case BF_SUBTRACT:
        if (a == BF_ZERO) return bf_unary(graph, BF_NEGATE, b);
        return b == BF_ZERO ? a : a == b ? BF_ZERO : -1;
    case BF_MULTIPLY: return a == BF_ZERO || b == BF_ZERO ? BF_ZERO : a == BF_ONE ? b : b == BF_ONE ? a : -1;
    case BF_DIVIDE: return a == BF_ZERO || b == BF_ONE ? a : a == b && first.uses ? BF_ONE : -1;
    case BF_NEGATE: return first.op == BF_NEGATE ? first.arg[0] : -1;
    case BF_POWER:
        if (second.op != BF_CONSTANT || first.op == BF_CONSTANT) return a == BF_ONE ? a : -1;
        if (second.value == 0.5) return bf_unary(graph, BF_SQRT, a);
        if (fabs(second.value) > 64 || second.value != floor(second.value)) return -1;
        return whole_power(graph, a, (int)second.value);
    case BF_IF:
        return b == c ? b : first.op != BF_CONSTANT || isnan(first.value) ? -1 : first.value != 0 ? b : c;
    case BF_MIN:
    case BF_MAX: return a == b ? a : -1;
    case BF_DOT: return b == BF_ZERO ? b : -1;
    default: return -1;
    }
}

int bf_apply(bf_graph *graph, bf_op op, int a, int b, int c)
{
    const int arity = bf_operations[op].arity;
    bf_node node = {.op = op, .arg = {a, arity > 1 ? b : 0, arity > 2 ? c : 0}};
    const int simpler = simplify(graph, op, a, node.arg[1], node.arg[2]);
    if (simpler >= 0) return simpler;

    if ((op == BF_ADD || op == BF_MULTIPLY) && a > b) node.arg[0] = b, node.arg[1] = a;
    double values[3];
    for (int k = 0; k < 3; k++) {
        node.uses |= graph->nodes[node.arg[k]].uses;
        values[k] = graph->nodes[node.arg[k]].value;
    }
    return node.uses ? intern(graph, node)
                     : bf_constant(graph, bf_compute(graph, op, values[0], values[1], values[2]));
}

int bf_join(bf_graph *graph, bf_op op, int *items, int count)
{
    for (int half; count > 1; count = half) {
        half = (count + 1) / 2;
        for (int k = 0; half + k < count; k++) items[k] = bf_binary(graph, op, items[k], items[half + k]);
    }
    return items[0];
}

static void mark(uint64_t *needed, int id)
{
    needed[id / 64] |= UINT64_C(1) << id % 64;
}

/* One bit a node, so that a small program costs little in a large graph. */
static bf_program program_for(const bf_graph *graph, const int *roots, int count, bool opens_vectors)
{
    const int words = graph->count / 64 + 1;
    uint64_t *needed = BF_NEW(uint64_t, words);
    int length = 0;
    for (int i = 0; i < count; i++) mark(needed, roots[i]);
    for (int word = words - 1; word >= 0; word--)
        for (uint64_t done = 0, rest; (rest = needed[word] & ~done); length++) {
            const int bit = 63 - __builtin_clzll(rest), id = 64 * word + bit;
            const bf_node *node = &graph->nodes[id];
            const bf_vector vector =
                node->op == BF_VECTOR && opens_vectors ? bf_vector_at(graph, id) : (bf_vector){0};
            done |= UINT64_C(1) << bit;
            for (int k = 0; k < bf_operations[node->op].arity; k++) mark(needed, node->arg[k]);
            for (int k = 0; k < vector.count; k++) mark(needed, vector.items[k]);
        }
    bf_program program = {BF_NEW(int, length), 0};
    for (int word = 0; word < words; word++)
        for (uint64_t rest = needed[word]; rest; rest &= rest - 1)
            program.order[program.count++] = 64 * word + __builtin_ctzll(rest);
    free(needed);
    return program;
}

bf_program bf_program_for(const bf_graph *graph, const int *roots, int count)
{
    return program_for(graph, roots, count, true);
}

bf_program bf_program_outside_vectors(const bf_graph *graph, int root)
{
    return program_for(graph, &root, 1, false);
}

static double dot(const double *row, bf_vector vector, const double *values)
{
    double sum = 0;
    for (int k = 0; k < vector.count; k++)
        if (row[k] != 0) sum += row[k] * values[vector.items[k]];
    return sum;
}

void bf_program_run(const bf_graph *graph, bf_program program, const bf_point *point, double *values)
{
    for (int i = 0; i < program.count; i++) {
        const int id = program.order[i];
        const bf_node *node = &graph->nodes[id];
        switch (node->op) {
        case BF_CONSTANT: values[id] = node->value; break;
        case BF_PARAMETER:
            values[id] = node->arg[0] == BF_PIECE ? point->piece : point->parameters[node->arg[0]];
            break;
        case BF_DATUM: values[id] = *bf_data_at(graph, id, point->parameters); break;
        case BF_VECTOR: break;
        case BF_DOT:
            values[id] = dot(bf_data_at(graph, node->arg[0], point->parameters),
                             bf_vector_at(graph, node->arg[1]), values);
            break;
        case BF_STATE: values[id] = point->state[node->arg[0]]; break;
        case BF_INPUT: values[id] = point->inputs[node->arg[0]]; break;
        case BF_TIME: values[id] = point->time; break;
        default:
            values[id] =
                bf_compute(graph, node->op, values[node->arg[0]], values[node->arg[1]], values[node->arg[2]]);
        }
    }
}

double bf_value_of(const bf_graph *graph, int root, const bf_point *point)
{
    const bf_program program = bf_program_for(graph, &root, 1);
    double *values = BF_NEW(double, graph->count);
    bf_program_run(graph, program, point, values);
    const double value = values[root];
    free(values);
    free(program.order);
    return value;
}

int bf_rebuild(bf_graph *graph, int original, bf_node node)
{
    return bf_operations[node.op].arity ? bf_apply(graph, node.op, node.arg[0], node.arg[1], node.arg[2])
                                        : original;
}

int bf_vector_image(bf_graph *graph, int id, const int *image)
{
    const bf_vector vector = bf_vector_at(graph, id);
    int *items = BF_NEW(int, vector.count);
    for (int k = 0; k < vector.count; k++) items[k] = image[vector.items[k]];
    const int mapped = bf_vector_of(graph, items, vector.count);
    free(items);
    return mapped;
}

void bf_rewrite(bf_graph *graph, int *roots, int count, bf_rewrite_rule *rule, void *context)
{
    const bf_program program = bf_program_for(graph, roots, count);
    int *image = BF_NEW(int, graph->count);
    for (int i = 0; i < program.count; i++) {
        const int id = program.order[i];
        bf_node node = graph->nodes[id];
        for (int k = 0; k < bf_operations[node.op].arity; k++) node.arg[k] = image[node.arg[k]];
        image[id] = node.op == BF_VECTOR ? bf_vector_image(graph, id, image) : rule(graph, id, node, context);
    }
    for (int i = 0; i < count; i++) roots[i] = image[roots[i]];
    free(image);
    free(program.order);
}
