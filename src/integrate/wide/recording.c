/* Nodes of one operation and one height above the leaves need nothing of each other, and so can be one
 * instruction. They are grouped from the roots down, in the order in which those above ask for them. So where
 * the equations are alike an operand is one stretch of memory, and only elsewhere must it be gathered. This
 * needs no indices, and serves a model that is typed out as well. */
#include "integrate/wide/recording.h"

#include "model/arrays/values.h"
#include "model/motions.h"

#include <stdlib.h>

/* Fewer nodes that are asked for together join the odd ones of their kind. */
enum { LEAST_RUN = 4 };

typedef struct {
    bf_op op;
    int *nodes, count;
    bool odd;
} run;

typedef struct {
    run *runs;
    int count;
} storey;

typedef struct {
    const bf_model *model;
    const bf_graph *graph;
    bf_recording out;
    int place_count;
    int *height, *place; /* by node; a place is -1 until it is known */
    int *readers;        /* by node: the nodes and roots that read it */
    int *length;         /* by node: of the run that it leads */
    bool *grouped;
    storey *storeys; /* by height */
} recorder;

static int padded(int count)
{
    return (count + BF_BLOCK - 1) / BF_BLOCK * BF_BLOCK;
}

static int reserve(recorder *r, int count)
{
    const int place = r->out.size;
    r->out.size += padded(count);
    return place;
}

/* The power of a logged species is one exponential of its level. */
static int power_of_level(bf_graph *g, int original, bf_node node, void *context)
{
    const bf_model *model = context;
    const bf_node base = g->nodes[node.op == BF_POWER ? node.arg[0] : BF_ZERO];
    if (base.op != BF_STATE || base.arg[0] >= model->states || model->coordinates[base.arg[0]] != BF_LOGGED)
        return bf_rebuild(g, original, node);
    const int level = bf_leaf(g, BF_STATE, model->states + base.arg[0]);
    return bf_unary(g, BF_EXP,
                    bf_multiply(g, node.arg[1], bf_binary(g, BF_MAX, level, bf_constant(g, BF_EMPTY_LEVEL))));
}

static int kind_of(const recorder *r, int id)
{
    return r->height[id] * BF_OPERATIONS + (int)r->graph->nodes[id].op;
}

/* The graph orders the arguments of a sum or product by number; here like goes with like. */
static int argument(const recorder *r, int id, int k)
{
    const bf_node *node = &r->graph->nodes[id];
    if (node->op != BF_ADD && node->op != BF_MULTIPLY) return node->arg[k];
    const int first = bf_is_fixed(r->graph, node->arg[0]) ? 0 : kind_of(r, node->arg[0]),
              second = bf_is_fixed(r->graph, node->arg[1]) ? 0 : kind_of(r, node->arg[1]);
    return node->arg[first > second ? 1 - k : k];
}

static int measure_heights(const recorder *r, bf_program program)
{
    int tallest = 0;
    BF_EACH (const int, id, program.order, program.count) {
        const bf_node *node = &r->graph->nodes[*id];
        const bf_vector below = node->op == BF_VECTOR
                                    ? bf_vector_at(r->graph, *id)
                                    : (bf_vector){(int *)node->arg, bf_operations[node->op].arity, 0};
        for (int k = 0; !bf_is_fixed(r->graph, *id) && k < below.count; k++) {
            if (r->height[below.items[k]] >= r->height[*id]) r->height[*id] = r->height[below.items[k]] + 1;
            r->readers[below.items[k]]++;
        }
        if (r->height[*id] > tallest) tallest = r->height[*id];
    }
    return tallest;
}

static run *run_for(const recorder *r, int id, bool odd)
{
    storey *s = &r->storeys[r->height[id]];
    const bf_op op = r->graph->nodes[id].op;
    for (int k = 0; odd && k < s->count; k++)
        if (s->runs[k].odd && s->runs[k].op == op) return &s->runs[k];
    run *added = BF_APPEND(s->runs, s->count);
    *added = (run){op, NULL, 0, odd};
    return added;
}

typedef struct {
    int kind, order, id;
} request;

static int by_kind(const void *a, const void *b)
{
    const request *x = a, *y = b;
    return x->kind != y->kind ? x->kind - y->kind : x->order - y->order;
}

/* Groups those that have no run yet. All the products of one height form one, and so do its vectors. */
static void ask_for(const recorder *r, const int *nodes, int count)
{
    request *wanted = BF_NEW(request, count);
    int fresh = 0;
    for (int k = 0; k < count; k++) {
        if (!r->height[nodes[k]] || r->grouped[nodes[k]]) continue;
        r->grouped[nodes[k]] = true;
        wanted[fresh++] = (request){kind_of(r, nodes[k]), k, nodes[k]};
    }
    qsort(wanted, (size_t)fresh, sizeof *wanted, by_kind);
    for (int first = 0, end = 0; first < fresh; first = end) {
        while (end < fresh && wanted[end].kind == wanted[first].kind) end++;
        const bf_op op = r->graph->nodes[wanted[first].id].op;
        run *group = run_for(r, wanted[first].id, end - first < LEAST_RUN || op == BF_DOT || op == BF_VECTOR);
        for (int k = first; k < end; k++) *BF_APPEND(group->nodes, group->count) = wanted[k].id;
    }
    free(wanted);
}

/* The caller frees them. */
static int *operands_of(const recorder *r, const run *group, int k)
{
    int *operands = BF_NEW(int, group->count);
    for (int i = 0; i < group->count; i++) operands[i] = argument(r, group->nodes[i], k);
    return operands;
}

static void ask_for_operands(const recorder *r, const run *group)
{
    for (int i = 0; group->op == BF_VECTOR && i < group->count; i++) {
        const bf_vector vector = bf_vector_at(r->graph, group->nodes[i]);
        ask_for(r, vector.items, vector.count);
    }
    for (int k = 0; k < bf_operations[group->op].arity; k++) {
        int *operands = operands_of(r, group, k);
        ask_for(r, operands, group->count);
        free(operands);
    }
}

static void add_instruction(recorder *r, bf_instruction instruction)
{
    *BF_APPEND(r->out.tape.instructions, r->out.tape.count) = instruction;
}

static int place_constants(recorder *r, const int *nodes, int count)
{
    const int place = reserve(r, count);
    for (int k = 0; k < padded(count); k++) {
        const int id = nodes[k < count ? k : count - 1];
        *BF_APPEND(r->out.constants, r->out.constant_count) = (bf_tape_constant){place + k, id};
        if (r->place[id] < 0) r->place[id] = place + k;
    }
    return place;
}

static int gather(recorder *r, const int *nodes, int count)
{
    const int first = r->place_count;
    for (int k = 0; k < count; k++)
        if (r->place[nodes[k]] < 0) {
            *BF_APPEND(r->out.constants, r->out.constant_count) =
                (bf_tape_constant){r->place[nodes[k]] = reserve(r, 1), nodes[k]};
        }
    for (int k = 0; k < padded(count); k++)
        *BF_APPEND(r->out.tape.places, r->place_count) = r->place[nodes[k < count ? k : count - 1]];
    const int place = reserve(r, count);
    add_instruction(r,
                    (bf_instruction){.op = BF_GATHER, .count = padded(count), .out = place, .in = {first}});
    return place;
}

/* Where these nodes lie in a row. With `step`, one block will do if they are all the same. With `exact`, the
 * padding must be a proper value too. */
static int place_operand(recorder *r, const int *nodes, int count, int *step, bool exact)
{
    bool same = step, fixed = true, in_a_row = !exact;
    for (int k = 0; k < count; k++) {
        same &= nodes[k] == nodes[0];
        fixed &= bf_is_fixed(r->graph, nodes[k]);
        in_a_row &= r->place[nodes[k]] >= 0 && r->place[nodes[k]] == r->place[nodes[0]] + k;
    }
    if (step) *step = !same || count == 1;
    if (fixed) return place_constants(r, nodes, same ? 1 : count);
    return in_a_row ? r->place[nodes[0]] : gather(r, nodes, same ? 1 : count);
}

static int matrix_for(recorder *r, int array)
{
    int k = 0;
    while (k < r->out.matrix_count && r->out.arrays[k] != array) k++;
    if (k == r->out.matrix_count) *BF_APPEND(r->out.arrays, r->out.matrix_count) = array;
    return k;
}

/* The row of the matrix that product `id` reads, if it has the matrix and vector of product `like`; else -1.
 */
static int row_of(const recorder *r, int id, int like)
{
    const bf_node *nodes = r->graph->nodes, *datum = &nodes[nodes[id].arg[0]];
    if (nodes[id].arg[1] != nodes[like].arg[1] || datum->arg[0] != nodes[nodes[like].arg[0]].arg[0])
        return -1;
    return (int)datum->value / bf_vector_at(r->graph, nodes[id].arg[1]).count;
}

static void record_products(recorder *r, const run *group)
{
    BF_EACH (const int, like, group->nodes, group->count) {
        if (r->place[*like] >= 0) continue;
        int low = row_of(r, *like, *like), high = low;
        for (const int *id = like; id < group->nodes + group->count; id++) {
            const int row = row_of(r, *id, *like);
            if (row >= 0 && row < low) low = row;
            if (row > high) high = row;
        }
        const bf_node *dot = &r->graph->nodes[*like];
        const int block = low / BF_BLOCK, count = padded(high + 1 - block * BF_BLOCK),
                  out = reserve(r, count);
        add_instruction(r, (bf_instruction){.op = BF_PRODUCT,
                                            .count = count,
                                            .out = out,
                                            .in = {matrix_for(r, r->graph->nodes[dot->arg[0]].arg[0]), block,
                                                   r->place[dot->arg[1]]}});
        for (const int *id = like; id < group->nodes + group->count; id++)
            if (row_of(r, *id, *like) >= 0) r->place[*id] = out + row_of(r, *id, *like) - block * BF_BLOCK;
    }
}

/* Whether an operand is the whole result of an instruction, and is read by nothing else. Its memory can then
 * be used again, which keeps a tape in the nearest cache. */
static bool is_spent(const recorder *r, const int *operands, int count, int place)
{
    for (int i = 0; i < count; i++)
        if (!r->height[operands[i]] || r->readers[operands[i]] > 1 || r->place[operands[i]] != place + i)
            return false;
    return r->length[operands[0]] == count;
}

static void record_run(recorder *r, const run *group)
{
    if (group->op == BF_DOT) {
        record_products(r, group);
        return;
    }
    for (int i = 0; group->op == BF_VECTOR && i < group->count; i++) {
        const bf_vector vector = bf_vector_at(r->graph, group->nodes[i]);
        r->place[group->nodes[i]] = place_operand(r, vector.items, vector.count, NULL, false);
    }
    if (group->op == BF_VECTOR) return;
    bf_instruction instruction = {.op = (int)group->op, .count = padded(group->count)};
    for (int k = 0; k < bf_operations[group->op].arity; k++) {
        int *operands = operands_of(r, group, k);
        instruction.in[k] =
            place_operand(r, operands, group->count, &instruction.step[k], group->op == BF_CELL);
        if (instruction.step[k] && is_spent(r, operands, group->count, instruction.in[k]))
            instruction.out = instruction.in[k];
        free(operands);
    }
    if (!instruction.out) instruction.out = reserve(r, group->count);
    for (int i = 0; i < group->count; i++) r->place[group->nodes[i]] = instruction.out + i;
    r->length[group->nodes[0]] = group->count;
    add_instruction(r, instruction);
}

static void place_leaves(recorder *r, bf_program program)
{
    bf_tape *tape = &r->out.tape;
    tape->padded = padded(tape->n = r->model->states);
    tape->x = reserve(r, tape->n);
    tape->u = reserve(r, tape->n);
    tape->time = reserve(r, 1);
    for (int id = 0; id < r->graph->count; id++) r->place[id] = -1;
    BF_EACH (const int, id, program.order, program.count) {
        const bf_node *node = &r->graph->nodes[*id];
        if (node->op == BF_TIME) r->place[*id] = tape->time;
        if (node->op == BF_STATE)
            r->place[*id] =
                node->arg[0] < tape->n ? tape->x + node->arg[0] : tape->u + node->arg[0] - tape->n;
    }
}

bf_recording bf_record_tape(bf_model *model, bf_arena *arena)
{
    bf_graph *g = model->graph;
    const int n = model->states;
    bf_arena scratch = {0};
    int margins, *roots = bf_arena_adopt(&scratch, bf_stepper_roots(model, &margins));
    bf_rewrite(g, roots, n, power_of_level, model);
    const bf_program program = bf_program_for(g, roots, n);
    bf_arena_adopt(&scratch, program.order);
    recorder r = {.model = model,
                  .graph = g,
                  .height = BF_TAKE(&scratch, int, g->count),
                  .place = BF_TAKE(&scratch, int, g->count),
                  .readers = BF_TAKE(&scratch, int, g->count),
                  .length = BF_TAKE(&scratch, int, g->count),
                  .grouped = BF_TAKE(&scratch, bool, g->count)};
    for (int i = 0; i < n; i++) r.readers[roots[i]]++;
    const int tallest = measure_heights(&r, program);
    r.storeys = BF_TAKE(&scratch, storey, tallest + 1);
    ask_for(&r, roots, n);
    for (const storey *s = r.storeys + tallest; s > r.storeys; s--)
        BF_EACH (const run, group, s->runs, s->count) ask_for_operands(&r, group);
    place_leaves(&r, program);
    BF_EACH (const storey, s, r.storeys, tallest + 1) {
        BF_EACH (const run, group, s->runs, s->count) record_run(&r, group), free(group->nodes);
        free(s->runs);
    }
    r.out.tape.motion = place_operand(&r, roots, n, NULL, false);
    reserve(&r, 1); /* an operand's padding may reach past its run */
    void *const lists[] = {r.out.tape.instructions, r.out.tape.places, r.out.constants, r.out.arrays};
    for (int k = 0; k < BF_COUNT(lists); k++) bf_arena_adopt(arena, lists[k]);
    bf_arena_free(&scratch);
    return r.out;
}
