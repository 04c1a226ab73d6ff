#include "model/interpreter.h"

#include "base/numbers.h"
#include "base/range.h"
#include "linear/blas.h"
#include "model/derivative.h"
#include "model/motions.h"

#include <stdlib.h>

typedef struct {
    int *roots, count;
    bf_program program;
    bf_program with_partials; /* if it has a Jacobian */
} function;

struct bf_interpreter {
    const bf_model *model;
    bf_arena arena;
    function rates, motions, margins, period, until_switch, *jumps;
    int (*partials)[3]; /* by node: its derivative by each argument, or 0 */
    double *values, *adjoints;
    double **vector_adjoints; /* by vector */
    bf_range *links;   /* by node, of a product: from the first entry of its row that is not 0 to the last */
    uint64_t *pending; /* one bit a node, whose adjoint has yet to be passed on */
    double *time_slopes;
};

static function function_of(bf_interpreter *it, const int *roots, int count)
{
    const function f = {memcpy(BF_TAKE(&it->arena, int, count), roots, (size_t)count * sizeof *roots),
                        count,
                        bf_program_for(it->model->graph, roots, count),
                        {0}};
    bf_arena_adopt(&it->arena, f.program.order);
    return f;
}

static void add_partials(bf_interpreter *it, bf_graph *g, function *f)
{
    int *roots = NULL, count = 0;
    BF_EACH (const int, id, f->program.order, f->program.count) {
        const bf_node node = g->nodes[*id];
        *BF_APPEND(roots, count) = *id;
        for (int k = 0; node.op != BF_DOT && k < bf_operations[node.op].arity; k++)
            if (!bf_is_fixed(g, node.arg[k]))
                *BF_APPEND(roots, count) = it->partials[*id][k] = bf_partial(g, *id, k);
    }
    f->with_partials = bf_program_for(g, roots, count);
    bf_arena_adopt(&it->arena, f->with_partials.order);
    free(roots);
}

bf_interpreter *bf_interpreter_create(bf_model *model)
{
    bf_interpreter *it = BF_NEW(bf_interpreter, 1);
    bf_graph *g = model->graph;
    const int n = model->states, period = model->forcing_period < 0 ? BF_ZERO : model->forcing_period;
    int margins, *motions = bf_frozen_roots(model, &margins), rates[n];
    bf_frozen_rates(model, rates);
    it->model = model;
    it->rates = function_of(it, rates, n);
    it->motions = function_of(it, motions, n);
    it->margins = function_of(it, motions + n, margins);
    it->period = function_of(it, &period, 1);
    it->until_switch = function_of(it, &model->timing.until_switch, 1);
    it->jumps = BF_TAKE(&it->arena, function, model->event_count);
    for (int k = 0; k < model->event_count; k++)
        it->jumps[k] = function_of(it, model->events[k].jumps, model->events[k].count);
    free(motions);
    it->partials = bf_arena_adopt(&it->arena, bf_allocate((size_t)g->count, sizeof *it->partials));
    add_partials(it, g, &it->rates);
    add_partials(it, g, &it->motions);
    BF_SHARE(&it->arena, g->count, &it->values, &it->adjoints);
    it->pending = BF_TAKE(&it->arena, uint64_t, g->count / 64 + 1);
    it->links = BF_TAKE(&it->arena, bf_range, g->count);
    it->vector_adjoints = BF_TAKE(&it->arena, double *, g->vector_count);
    for (int k = 0; k < g->vector_count; k++)
        it->vector_adjoints[k] = BF_TAKE(&it->arena, double, g->vectors[k].count);
    it->time_slopes = BF_TAKE(&it->arena, double, n);
    return it;
}

void bf_interpreter_free(bf_interpreter *it)
{
    if (it) bf_arena_free(&it->arena);
    free(it);
}

static void pass_on(const bf_interpreter *it, int id, double adjoint)
{
    it->adjoints[id] += adjoint;
    it->pending[id / 64] |= UINT64_C(1) << id % 64;
}

static void find_links(const bf_interpreter *it, int id, const double *p)
{
    const bf_graph *g = it->model->graph;
    const double *row = bf_data_at(g, g->nodes[id].arg[0], p);
    int first = 0, end = bf_vector_at(g, g->nodes[id].arg[1]).count;
    while (first < end && row[first] == 0) first++;
    while (end > first && row[end - 1] == 0) end--;
    it->links[id] = (bf_range){first, end - first};
}

/* The vector's own adjoint only says that its items have some. */
static void pass_to_vector(const bf_interpreter *it, int id, double adjoint, const double *p)
{
    const bf_graph *g = it->model->graph;
    const bf_node *node = &g->nodes[id];
    const bf_range links = it->links[id];
    const double *row = bf_data_at(g, node->arg[0], p) + links.first;
    double *of_items = it->vector_adjoints[g->nodes[node->arg[1]].arg[0]] + links.first;
    if (isfinite(adjoint)) bf_add_multiple((int)links.count, adjoint, row, of_items);
    for (int k = 0; !isfinite(adjoint) && k < links.count; k++)
        of_items[k] += row[k] != 0 ? adjoint * row[k] : 0;
    pass_on(it, node->arg[1], 1);
}

/* A factor of 0 ends a path, so that the branch which is not taken cannot spoil it by being infinite. */
static void pass_to_arguments(const bf_interpreter *it, int id, double adjoint, const double *p)
{
    const bf_graph *g = it->model->graph;
    const bf_node *node = &g->nodes[id];
    if (node->op == BF_DOT) pass_to_vector(it, id, adjoint, p);
    for (int k = 0; node->op == BF_VECTOR && k < g->vectors[node->arg[0]].count; k++) {
        double *of_item = &it->vector_adjoints[node->arg[0]][k];
        if (*of_item != 0) pass_on(it, g->vectors[node->arg[0]].items[k], *of_item);
        *of_item = 0;
    }
    for (int k = 0; k < 3; k++) {
        const double partial = it->values[it->partials[id][k]];
        if (partial != 0) pass_on(it, node->arg[k], adjoint * partial);
    }
}

/* Adds a root's derivatives to its row, and returns that by t. With `x`, they are by the coordinates. */
static double sweep(const bf_interpreter *it, int root, const double *x, const double *p, double *row)
{
    const bf_model *model = it->model;
    const int n = model->states;
    double by_time = 0;
    pass_on(it, root, 1);
    for (int word = root / 64; word >= 0; word--)
        while (it->pending[word]) {
            const int bit = 63 - __builtin_clzll(it->pending[word]), id = 64 * word + bit;
            const bf_node *node = &model->graph->nodes[id];
            const int j = node->arg[0];
            const double adjoint = it->adjoints[id];
            it->pending[word] ^= UINT64_C(1) << bit;
            it->adjoints[id] = 0;
            if (node->op == BF_TIME)
                by_time = adjoint;
            else if (node->op != BF_STATE && adjoint != 0)
                pass_to_arguments(it, id, adjoint, p);
            else if (node->op == BF_STATE && x && j < n && model->coordinates[j] == BF_LOGGED)
                row[j] += x[j] == 0 ? 0 : adjoint * x[j];
            else if (node->op == BF_STATE)
                row[j < n ? j : j - n] += adjoint;
        }
    return by_time;
}

static void evaluate(const bf_interpreter *it, const function *f, bf_point point, double *out, double *slope)
{
    bf_program_run(it->model->graph, slope ? f->with_partials : f->program, &point, it->values);
    for (int k = 0; k < f->count; k++) out[k] = it->values[f->roots[k]];
    if (!slope) return;
    BF_EACH (const int, id, f->program.order, f->program.count)
        if (it->model->graph->nodes[*id].op == BF_DOT) find_links(it, *id, point.parameters);
    bf_fill(slope, 0, (int64_t)f->count * f->count);
    for (int i = 0; i < f->count; i++)
        it->time_slopes[i] = sweep(it, f->roots[i], f == &it->motions ? point.state : NULL, point.parameters,
                                   slope + i * f->count);
}

static void rates(void *self, double t, const double *x, const double *p, double *rate, double *slope)
{
    evaluate(self, &((bf_interpreter *)self)->rates, (bf_point){p, x, NULL, t, t}, rate, slope);
}

static void motions(void *self, double t, double piece, const double *x, const double *p, double *motion,
                    double *slope)
{
    evaluate(self, &((bf_interpreter *)self)->motions, (bf_point){p, x, NULL, t, piece}, motion, slope);
}

static void jump(void *self, int event, double t, const double *x, const double *p, double *after)
{
    evaluate(self, &((bf_interpreter *)self)->jumps[event], (bf_point){p, x, NULL, t, t}, after, NULL);
}

static void margins(void *self, double t, double piece, const double *x, const double *p, double *margin)
{
    evaluate(self, &((bf_interpreter *)self)->margins, (bf_point){p, x, NULL, t, piece}, margin, NULL);
}

static double forcing_period(void *self, const double *p)
{
    double value = 0;
    evaluate(self, &((bf_interpreter *)self)->period, (bf_point){.parameters = p}, &value, NULL);
    return value;
}

static double until_switch(void *self, double t, const double *p)
{
    double value = 0;
    evaluate(self, &((bf_interpreter *)self)->until_switch, (bf_point){p, NULL, NULL, t, t}, &value, NULL);
    return value;
}

const bf_functions bf_interpreted = {rates, motions, jump, margins, forcing_period, until_switch, NULL};

const double *bf_interpreter_time_slopes(const bf_interpreter *it)
{
    return it->time_slopes;
}
