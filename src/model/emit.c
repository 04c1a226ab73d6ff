#include "model/emit.h"

#include "model/derivative.h"
#include "model/motions.h"

#include <math.h>
#include <stdio.h>

/* The compiler's time grows faster than a function's length, so long programs are cut into parts. */
enum { PART_LENGTH = 400 };

typedef struct {
    const bf_graph *graph;
    bf_text *c;
    bf_program program;
    int *readers; /* by node: how many nodes and roots read it */
    int *slot;    /* by node: 1 + its place in q[] (vector) or in w[] (scalar), or 0 */
    bool vector;
} emitter;

static emitter emitter_for(const bf_graph *graph, const int *roots, int count, bf_text *c)
{
    emitter e = {
        graph, c, bf_program_for(graph, roots, count), BF_NEW(int, graph->count), BF_NEW(int, graph->count),
        false};
    for (int i = 0; i < count; i++) e.readers[roots[i]] += 2;
    for (int i = 0; i < e.program.count; i++) {
        const bf_node *node = &graph->nodes[e.program.order[i]];
        for (int k = 0; k < bf_operations[node->op].arity; k++) e.readers[node->arg[k]]++;
    }
    return e;
}

static void emitter_free(emitter *e)
{
    free(e->program.order);
    free(e->readers);
    free(e->slot);
}

/* Always in brackets, so that it can follow the name of a function. */
static void emit_number(bf_text *c, double value)
{
    if (isfinite(value))
        bf_text_printf(c, "(%a)", value);
    else
        bf_text_printf(c, isnan(value) ? "(NAN)" : value > 0 ? "(INFINITY)" : "(-INFINITY)");
}

static void emit_operand(const emitter *e, int id)
{
    const bf_node *node = &e->graph->nodes[id];
    const char *lane = e->vector ? "[v]" : "";
    if (node->op == BF_CONSTANT) {
        bf_text_printf(e->c, "%s", e->vector ? "vec_all" : "");
        emit_number(e->c, node->value);
    } else if (e->slot[id]) {
        bf_text_printf(e->c, "%c[%d]%s", e->vector ? 'q' : 'w', e->slot[id] - 1, lane);
    } else if (node->op == BF_TIME) {
        bf_text_printf(e->c, "t%s", lane);
    } else if (node->op == BF_PARAMETER && node->arg[0] == BF_PIECE) {
        bf_text_printf(e->c, "piece");
    } else if (node->op == BF_STATE || node->op == BF_PARAMETER) {
        bf_text_printf(e->c, "%c[%d]%s", node->op == BF_STATE ? 'x' : 'p', node->arg[0], lane);
    } else {
        bf_text_printf(e->c, "n%d%s", id, lane);
    }
}

static void emit_template(const emitter *e, const char *template, const int *arguments)
{
    for (const char *c = template; *c; c++) {
        if (*c == '$')
            emit_operand(e, arguments[*++c - '0']);
        else
            bf_text_append(e->c, c, 1);
    }
}

/* Gives a place in w[] to each node that a later part reads, and returns how many there are. */
static int share_between_parts(emitter *e)
{
    int *part = BF_NEW(int, e->graph->count), shared = 0;
    for (int i = 0; i < e->program.count; i++) {
        const bf_node *node = &e->graph->nodes[e->program.order[i]];
        part[e->program.order[i]] = i / PART_LENGTH;
        for (int k = 0; k < bf_operations[node->op].arity; k++) {
            const int id = node->arg[k];
            if (part[id] != i / PART_LENGTH && !e->slot[id] && bf_operations[e->graph->nodes[id].op].arity)
                e->slot[id] = ++shared;
        }
    }
    free(part);
    return shared;
}

static void emit_scalar_node(const emitter *e, int id)
{
    const bf_node *node = &e->graph->nodes[id];
    if (!bf_operations[node->op].arity) return;
    bf_text_printf(e->c, e->slot[id] ? "    " : "    const double ");
    emit_operand(e, id);
    bf_text_printf(e->c, " = ");
    emit_template(e, bf_operations[node->op].scalar_c, node->arg);
    bf_text_printf(e->c, ";\n");
}

/* void NAME(t, piece, x, p, first, second): roots below `split` go to first[], the rest to second[].
 * Roots that are zero are left out of second[], which is cleared beforehand. */
static void emit_scalar_function(const bf_graph *graph, const char *name, const int *roots, int count,
                                 int split, bf_text *c)
{
    static const char parameters[] =
        "double t, double piece, const double *restrict x, const double *restrict p, "
        "double *restrict first, double *restrict second";
    emitter e = emitter_for(graph, roots, count, c);
    const int shared = share_between_parts(&e), parts = (e.program.count + PART_LENGTH - 1) / PART_LENGTH;
    for (int part = 0, i = 0; part < parts; part++) {
        bf_text_printf(c, "%s static void %s_%d(%s, double *restrict w)\n{\n",
                       parts > 1 ? "__attribute__((noinline))" : "", name, part, parameters);
        const int lowest = e.program.order[i];
        for (; i < e.program.count && i / PART_LENGTH == part; i++) emit_scalar_node(&e, e.program.order[i]);
        for (int k = 0; k < count; k++) {
            if (roots[k] < lowest || roots[k] > e.program.order[i - 1] || (k >= split && roots[k] == BF_ZERO))
                continue;
            bf_text_printf(c, "    %s[%d] = ", k < split ? "first" : "second", k < split ? k : k - split);
            emit_template(&e, "$0;\n", &roots[k]);
        }
        bf_text_printf(c, "}\n");
    }
    bf_text_printf(c, "static void %s(%s)\n{\n    %s double w[%d];\n", name, parameters,
                   parts > 1 ? "static" : "", shared + 1);
    if (count > split) bf_text_printf(c, "    for (int k = 0; k < %d; k++) second[k] = 0;\n", count - split);
    for (int part = 0; part < parts; part++)
        bf_text_printf(c, "    %s_%d(t, piece, x, p, first, second, w);\n", name, part);
    bf_text_printf(c, "}\n\n");
    emitter_free(&e);
}

/* The rates, then their slopes: by each state, or by each coordinate. */
static void emit_slopes(bf_model *model, const char *name, const int *rates, bool by_coordinate, bf_text *c)
{
    bf_graph *g = model->graph;
    const int n = model->states;
    int *roots = BF_NEW(int, n + n * n), column[n], by_level[n];
    memcpy(roots, rates, (size_t)n * sizeof *roots);
    for (int j = 0; j < n; j++) {
        const int x = bf_leaf(g, BF_STATE, j);
        const bool logged = by_coordinate && model->coordinates[j] == BF_LOGGED;
        bf_differentiate(g, rates, n, x, column);
        if (logged) bf_differentiate(g, rates, n, bf_leaf(g, BF_STATE, n + j), by_level);
        for (int i = 0; i < n; i++)
            roots[n + i * n + j] =
                logged ? bf_add(g, bf_apply(g, BF_IF, x, bf_multiply(g, column[i], x), BF_ZERO), by_level[i])
                       : column[i];
    }
    emit_scalar_function(g, name, roots, n + n * n, n, c);
    free(roots);
}

static void emit_columns(bf_lookups columns, bf_text *c)
{
    bf_text_printf(c, "static const column columns[] = {");
    BF_EACH (const bf_lookup, column, columns.items, columns.count) {
        bf_text_printf(c, "{(const double[]){");
        for (int k = 0; k < column->count; k++) emit_number(c, column->values[k]), bf_text_printf(c, ",\n");
        bf_text_printf(c, "}, %d}, ", column->count);
    }
    bf_text_printf(
        c, "{0, 0}};\nstatic const column *column_at(double k)\n{\n    return &columns[(int)k];\n}\n\n");
}

static void emit_jumps(const bf_model *model, bf_text *c)
{
    char name[32];
    for (int k = 0; k < model->event_count; k++) {
        const bf_event *event = &model->events[k];
        snprintf(name, sizeof name, "event%d", k);
        emit_scalar_function(model->graph, name, event->jumps, event->count, event->count, c);
    }
    bf_text_printf(c, "static scalar_function *const jumps[] = {");
    for (int k = 0; k < model->event_count; k++) bf_text_printf(c, "event%d, ", k);
    bf_text_printf(c, "0};\n\n");
}

void bf_emit_scalar(bf_model *model, bf_text *c)
{
    bf_graph *g = model->graph;
    const int n = model->states, period = model->forcing_period < 0 ? BF_ZERO : model->forcing_period;
    const bool own_motions = memcmp(model->motions, model->rates, (size_t)n * sizeof(int)) != 0;
    int margins, *motions = bf_frozen_roots(model, &margins), rates[n], by_time[n];
    bf_frozen_rates(model, rates);
    bf_text_printf(c, "#define OWN_MOTIONS %d\n#define GROUPED %d\n#define TRIGGERS %d\n#define JUMPS %d\n",
                   own_motions, model->has_groups, model->trigger_count,
                   model->event_count || model->timing.switches);
    emit_columns(g->columns, c);
    emit_scalar_function(g, "rates", rates, n, n, c);
    emit_slopes(model, "slopes", rates, false, c);
    if (own_motions) {
        emit_scalar_function(g, "motions", motions, n, n, c);
        emit_slopes(model, "motion_slopes", motions, true, c);
    }
    bf_differentiate(g, motions, n, bf_leaf(g, BF_TIME, 0), by_time);
    emit_scalar_function(g, "time_slopes", by_time, n, n, c);
    emit_scalar_function(g, "margins", motions + n, margins, margins, c);
    emit_scalar_function(g, "period", &period, 1, 1, c);
    emit_scalar_function(g, "until_switch", &model->timing.until_switch, 1, 1, c);
    emit_jumps(model, c);
    free(motions);
}

/* Which argument of a sum is a product that nothing else reads, or -1. */
static int fused_argument(const emitter *e, const bf_node *node)
{
    if (node->op != BF_ADD && node->op != BF_SUBTRACT) return -1;
    for (int k = 1; k >= 0; k--) {
        const int id = node->arg[k];
        if (e->graph->nodes[id].op == BF_MULTIPLY && e->readers[id] == 1 && !bf_is_fixed(e->graph, id))
            return k;
    }
    return -1;
}

/* Multiply-adds are fused here and not by the compiler, which could treat the vectors differently:
 * a member's bits must not depend on its lane. The compiler drops the products left unread. */
static void emit_vector_node(const emitter *e, int id)
{
    const bf_node *node = &e->graph->nodes[id];
    const int k = fused_argument(e, node);
    bf_text_printf(e->c, "    vec n%d[VECTORS];\n    EACH_VECTOR(v) n%d[v] = ", id, id);
    if (k >= 0) {
        const int *factors = e->graph->nodes[node->arg[k]].arg;
        const char *template = node->op == BF_ADD ? "vec_fma($0, $1, $2)"
                               : k                ? "vec_fma(-$0, $1, $2)"
                                                  : "vec_fma($0, $1, -$2)";
        emit_template(e, template, (const int[]){factors[0], factors[1], node->arg[1 - k]});
    } else {
        const bool inverse = node->op == BF_DIVIDE && node->arg[0] == BF_ONE;
        emit_template(e, inverse ? "vec_inverse($1)" : bf_operations[node->op].vector_c, node->arg);
    }
    bf_text_printf(e->c, ";\n");
}

static void hoist(emitter *e, int id, int **constants, int *count)
{
    if (e->graph->nodes[id].uses != BF_USES_PARAMETER || e->slot[id]) return;
    *BF_APPEND(*constants, *count) = id;
    e->slot[id] = *count;
}

static void emit_vector_function(const emitter *e, const char *name, const int *roots, int count)
{
    const bf_program program = bf_program_for(e->graph, roots, count);
    bf_text_printf(
        e->c,
        "INLINE void %s(int vectors, const vec *t, const pack *x, const pack *q, pack *restrict out)\n{\n",
        name);
    BF_EACH (const int, id, program.order, program.count)
        if (bf_operations[e->graph->nodes[*id].op].arity && !bf_is_fixed(e->graph, *id))
            emit_vector_node(e, *id);
    for (int i = 0; i < count; i++) {
        bf_text_printf(e->c, "    EACH_VECTOR(v) out[%d][v] = ", i);
        emit_template(e, "$0;\n", &roots[i]);
    }
    bf_text_printf(e->c, "}\n\n");
    free(program.order);
}

void bf_emit_vector(bf_model *model, bf_text *c)
{
    const int n = model->states;
    int margins, *roots = bf_stepper_roots(model, &margins), *constants = NULL, count = 0;
    emitter e = emitter_for(model->graph, roots, n + margins, c);
    e.vector = true;
    for (int i = 0; i < e.program.count; i++) {
        const bf_node *node = &model->graph->nodes[e.program.order[i]];
        for (int k = 0; k < bf_operations[node->op].arity && !bf_is_fixed(model->graph, e.program.order[i]);
             k++)
            hoist(&e, node->arg[k], &constants, &count);
    }
    for (int i = 0; i < n + margins; i++) hoist(&e, roots[i], &constants, &count);
    if (count == 0) *BF_APPEND(constants, count) = BF_ZERO; /* C has no empty arrays */

    bf_text_printf(c, "enum { STATES = %d, CONSTANTS = %d };\nstatic const int kinds[STATES] = {", n, count);
    for (int i = 0; i < n; i++) bf_text_printf(c, "%d, ", (int)model->coordinates[i]);
    bf_text_printf(c, "};\n\n");
    emit_scalar_function(model->graph, "constants", constants, count, count, c);
    emit_vector_function(&e, "vector_motions", roots, n);
    emit_vector_function(&e, "vector_margins", roots + n, margins);
    free(roots);
    free(constants);
    emitter_free(&e);
}

void bf_emit_operations(bf_text *c)
{
    bf_text_printf(c, "#define OPERATIONS");
    for (int op = 0; op < BF_OPERATIONS; op++) {
        if (!bf_operations[op].vector_c) continue;
        bf_text_printf(c, " \\\n    APPLY(%d, ", op);
        for (const char *t = bf_operations[op].vector_c; *t; t++)
            bf_text_printf(c, "%c", *t == '$' ? 'a' + *++t - '0' : *t);
        bf_text_printf(c, ")");
    }
    bf_text_printf(c, "\n");
}
