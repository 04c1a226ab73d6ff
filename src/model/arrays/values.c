#include "model/arrays/values.h"

#include "base/numbers.h"
#include "design/distribution.h"
#include "design/random.h"
#include "model/arrays/entries.h"
#include "model/arrays/pattern.h"
#include "model/arrays/webs.h"

#include <stdio.h>
#include <xxhash.h>

/* A pattern is computed a row at a time: each node has a value for each position of one variable, or a single
 * one if it does not depend on that. */
typedef struct {
    bf_arrays *arrays;
    const bf_graph *graph;
    const double *parameters;
    int variable, length;
    int *positions; /* by variable */
    double **rows;  /* by node */
    int *step;      /* by node: 1 or 0 */
} calculator;

/* An entry that lacks some of its positions has the place so far, which is negative past an end, and NaN
 * between two positions. */
static void compute_entry(const calculator *c, int id, int count)
{
    const bf_node *node = &c->graph->nodes[id];
    const bf_facts facts = bf_facts_of(c->arrays, id);
    const bf_array *array = c->arrays->items[facts.array];
    const double *values =
        facts.subscripts == array->axes.rank ? bf_array_values(c->arrays, facts.array, c->parameters) : NULL;
    double *out = c->rows[id];
    if (node->op == BF_ARRAY) {
        *out = values ? *values : 0;
        return;
    }
    const double size = bf_axis_size(c->arrays, array, facts.subscripts - 1);
    for (int k = 0; k < count; k++) {
        const double before = c->rows[node->arg[0]][k * c->step[node->arg[0]]],
                     position = c->rows[node->arg[1]][k * c->step[node->arg[1]]];
        const bool past_end = before < 0 || !(position >= 1 && position <= size);
        const double place = past_end ? -1 : position == (int)position ? before * size + position - 1 : NAN;
        out[k] = !values || isnan(place) ? place : past_end ? 0 : values[(int64_t)place];
    }
}

/* As in the graph, 0*a and 0/a are 0 for any a. */
static void compute_operation(const calculator *c, int id, int count)
{
    const bf_node *node = &c->graph->nodes[id];
    const int *arg = node->arg, da = c->step[arg[0]], db = c->step[arg[1]];
    const double *a = c->rows[arg[0]], *b = c->rows[arg[1]];
    double *out = c->rows[id];
    switch (node->op) {
    case BF_ADD:
        for (int k = 0; k < count; k++) out[k] = a[k * da] + b[k * db];
        break;
    case BF_MULTIPLY:
        for (int k = 0; k < count; k++)
            out[k] = ((a[k * da] == 0) | (b[k * db] == 0)) ? 0 : a[k * da] * b[k * db];
        break;
    case BF_DIVIDE:
        for (int k = 0; k < count; k++) out[k] = a[k * da] == 0 ? 0 : a[k * da] / b[k * db];
        break;
    default:
        for (int k = 0; k < count; k++)
            out[k] =
                bf_compute(c->graph, node->op, a[k * da], b[k * db], c->rows[arg[2]][k * c->step[arg[2]]]);
    }
}

static void compute_row(const calculator *c, bf_program program)
{
    BF_EACH (const int, id, program.order, program.count) {
        const bf_node *node = &c->graph->nodes[*id];
        const int count = c->step[*id] ? c->length : 1;
        double *out = c->rows[*id];
        switch (node->op) {
        case BF_CONSTANT: *out = node->value; break;
        case BF_PARAMETER: *out = c->parameters[node->arg[0]]; break;
        case BF_INDEX:
            for (int k = 0; k < count; k++) out[k] = c->step[*id] ? k + 1 : c->positions[node->arg[0]];
            break;
        case BF_ARRAY:
        case BF_ENTRY: compute_entry(c, *id, count); break;
        default: compute_operation(c, *id, count);
        }
    }
}

/* A reduction is always the whole of an array's pattern (sums.c). */
static void compute_defined(bf_arrays *arrays, const bf_array *array, const double *parameters)
{
    const bf_graph *g = arrays->patterns->graph;
    const bf_node root = g->nodes[array->root];
    const bool reduces = root.op == BF_REDUCE;
    const int body = reduces ? root.arg[0] : array->root, width = reduces ? 1 : bf_row_length(arrays, array);
    const int variable = reduces            ? g->nodes[root.arg[1]].arg[0]
                         : array->axes.rank ? array->axes.variables[array->axes.rank - 1]
                                            : -1;
    const bf_program program = bf_program_for(g, (const int[]){body, BF_ZERO}, 2);
    bf_arena arena = {0};
    const calculator c = {arrays,
                          g,
                          parameters,
                          variable,
                          variable < 0 ? 1 : bf_index_of(arrays, variable)->size,
                          BF_TAKE(&arena, int, arrays->variable_count),
                          BF_TAKE(&arena, double *, body + 1),
                          BF_TAKE(&arena, int, body + 1)};
    BF_EACH (const int, id, program.order, program.count)
        c.rows[*id] =
            BF_TAKE(&arena, double, (c.step[*id] = bf_depends_on(arrays, *id, variable)) ? c.length : 1);
    for (int64_t place = 0; place < array->size; place += width) {
        bf_binding at = {0};
        double *out = array->values + place;
        bf_selection_place(arrays, &(bf_selection){.axes = array->axes}, place, &at);
        for (int k = 0; k < at.count; k++) c.positions[at.variables[k]] = at.positions[k];
        compute_row(&c, program);
        for (int k = 0; k < width; k++) out[k] = c.rows[body][k * c.step[body]];
        for (int k = 1; reduces && k < c.length; k++)
            *out = bf_compute(g, (bf_op)g->nodes[root.arg[2]].value, *out, c.rows[body][k * c.step[body]], 0);
    }
    free(program.order);
    bf_arena_free(&arena);
}

bf_status bf_law_check(bf_arrays *arrays, bf_array *array, bf_error *err)
{
    const bf_where where = array->formula.where;
    if (!bf_web_model_find(array->law))
        return bf_law_choose(array->law, array->name, array->written.count, where, &(const bf_law *){NULL},
                             err);
    array->is_web = true;
    if (array->written.count != 1 || arrays->items[array->arguments[0]]->axes.rank ||
        !bf_is_square(arrays, array))
        return bf_fail_at(err, where,
                          "%s takes one connectance, and fills a square array: write eats[i,j]: %s(C), with "
                          "'j: i' under indices",
                          array->law, array->law);
    return BF_OK;
}

/* An entry's number depends on its positions and not on the sizes, so a larger array extends a smaller one.
 */
static const char *draw_entries(bf_arrays *arrays, const bf_array *array, const double *parameters,
                                uint64_t key)
{
    const int given = array->argument_count;
    bf_distribution d = {.given = given};
    const double *arguments[BF_COUNT(d.arguments)];
    bf_error unused;
    bf_arena arena = {0};
    bool indexed = false;
    const char *fault = NULL;
    const int length = bf_row_length(arrays, array);
    bf_law_choose(array->law, array->name, given, BF_NOWHERE, &d.law, &unused);
    for (int k = 0; k < given; k++) {
        arguments[k] = bf_array_values(arrays, array->arguments[k], parameters);
        indexed |= arrays->items[array->arguments[k]]->axes.rank > 0;
    }
    for (int64_t place = 0; place < array->size && !fault; place++) {
        if (indexed || place == 0) {
            for (int k = 0; k < given; k++)
                d.arguments[k] = arguments[k][arrays->items[array->arguments[k]]->axes.rank ? place : 0];
            bf_arena_free(&arena);
            fault = bf_distribution_settle(&d, &arena);
        }
        if (!fault)
            array->values[place] =
                bf_draw(&d, bf_random(key, BF_FOR_ARRAYS, (uint32_t)place % (uint32_t)length,
                                      (uint32_t)place / (uint32_t)length));
    }
    if (fault) snprintf(arrays->complaint.text, sizeof arrays->complaint.text, "%s", fault);
    bf_arena_free(&arena);
    return fault ? arrays->complaint.text : NULL;
}

/* Keyed by its name, so that other arrays can come and go. */
static const char *draw(bf_arrays *arrays, const bf_array *array, const double *parameters)
{
    const double number = floor(parameters[arrays->draw]);
    if (!(number >= 0 && number < 0x1p63)) return "'draw' must not be negative";
    const uint64_t key = bf_random(arrays->seed, BF_FOR_ARRAYS,
                                   (uint32_t)XXH3_64bits(array->name, strlen(array->name)), (uint64_t)number);
    bf_web_model *model = bf_web_model_find(array->law);
    if (!model) return draw_entries(arrays, array, parameters, key);
    return model(bf_row_length(arrays, array), *bf_array_values(arrays, array->arguments[0], parameters), key,
                 array->values);
}

static void apply_overrides(const bf_array *array, const double *parameters)
{
    bf_copy(array->values, array->given, array->size);
    BF_EACH (const bf_override, override, array->overrides, array->override_count)
        if (override->place < 0) bf_fill(array->values, parameters[override->parameter], array->size);
    BF_EACH (const bf_override, override, array->overrides, array->override_count)
        if (override->place >= 0) array->values[override->place] = parameters[override->parameter];
}

const double *bf_array_values(bf_arrays *arrays, int number, const double *parameters)
{
    bf_array *array = arrays->items[number];
    const size_t bytes = (size_t)arrays->parameters * sizeof *parameters;
    if (array->kind == BF_GIVEN && !array->override_count) return array->given;
    if (array->version && !(array->uses & BF_USES_PARAMETER)) return array->values;
    if (!arrays->version || memcmp(arrays->key, parameters, bytes) != 0) {
        memcpy(arrays->key, parameters, bytes);
        arrays->version++;
    }
    if (array->version == arrays->version) return array->values;
    if (!array->values) array->values = BF_TAKE(&arrays->arena, double, array->size);
    if (array->kind == BF_GIVEN) apply_overrides(array, parameters);
    if (array->kind == BF_DEFINED) compute_defined(arrays, array, parameters);
    if (array->kind == BF_DRAWN) array->fault = draw(arrays, array, parameters);
    if (array->kind == BF_TROPHIC)
        array->fault = bf_trophic_levels(
            (int)array->size, bf_array_values(arrays, array->arguments[0], parameters), array->values);
    if (array->fault) bf_fill(array->values, 0, array->size);
    array->version = arrays->version;
    return array->values;
}

const bf_array *bf_arrays_fault(bf_arrays *arrays, const double *parameters)
{
    for (int k = 0; arrays && k < arrays->count; k++) {
        const bf_array *array = arrays->items[k];
        if (array->kind != BF_DRAWN && array->kind != BF_TROPHIC) continue;
        bf_array_values(arrays, k, parameters);
        if (array->fault) return array;
    }
    return NULL;
}

static const double *values_of(bf_data *data, int array, const double *parameters)
{
    return bf_array_values((bf_arrays *)data, array, parameters);
}

/* As for a parameter, the model's own values decide. */
static bool is_never_negative(bf_data *data, int number)
{
    bf_arrays *arrays = (bf_arrays *)data;
    bf_array *array = arrays->items[number];
    if (!array->sign) {
        const double *values = bf_array_values(arrays, number, arrays->defaults);
        array->sign = 1;
        for (int64_t k = 0; k < array->size; k++)
            if (values[k] < 0) array->sign = -1;
    }
    return array->sign > 0;
}

const bf_data bf_array_data = {values_of, is_never_negative};
