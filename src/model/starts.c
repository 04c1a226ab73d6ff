#include "model/starts.h"

#include "model/nesting.h"

#include <float.h>
#include <math.h>

/* A sum below this share of its terms is their round-off, as in 1 - 0.7 - 0.3, and must not seed a species.
 */
static const double round_off = 4 * DBL_EPSILON;

typedef struct {
    const bf_model *model;
    const bf_formula *texts; /* by state, or NULL to take every start as given */
    bf_scope scope;
    int *nodes; /* by name */
    bf_nesting nesting;
} reader;

/* The text that a name stands for, or NULL for an input that is given. */
static const bf_formula *formula_of(const reader *r, int name)
{
    const int state = name - r->model->parameters, define = state - r->model->states;
    if (define >= 0) return &r->model->defines[define];
    return state >= 0 && r->texts && r->texts[state].text ? &r->texts[state] : NULL;
}

/* Defines are taken at the start, where t, the last name, is 0. */
static bf_status resolve(void *context, int name, bf_where where, int *node, bf_error *err)
{
    reader *r = context;
    const bf_names names = r->model->names;
    const bool is_time = name == names.count - 1;
    const bf_formula *formula = is_time ? NULL : formula_of(r, name);
    int *meaning = &r->nodes[name];
    if (!formula)
        *meaning = is_time ? BF_ZERO : bf_leaf(r->scope.graph, BF_PARAMETER, name);
    else if (*meaning < 0)
        BF_TRY(bf_nesting_read(&r->nesting, &r->scope, names.items[name], *formula, where, meaning, err));
    *node = *meaning;
    return BF_OK;
}

/* The caller frees the graph and the nodes. */
static void begin_reading(reader *r, const bf_model *model, const bf_formula *texts)
{
    *r = (reader){.model = model, .texts = texts, .nodes = BF_NEW(int, model->names.count)};
    r->nesting = (bf_nesting){
        .noun = "start", .remedy = "; give one of them a number", .nested = "starts depend on one another"};
    r->scope = (bf_scope){.graph = bf_graph_new(),
                          .names = model->names,
                          .resolve = resolve,
                          .context = r,
                          .series = model->series,
                          .series_count = model->series_count,
                          .round_off = round_off};
    r->scope.graph->columns = model->graph->columns;
    bf_arrays_serve(model->arrays, &r->scope);
    for (int i = 0; i < model->names.count; i++) r->nodes[i] = BF_NODE_UNREAD;
}

bf_status bf_start_read(const bf_model *model, int state, bf_formula formula, double *inputs,
                        bf_formula *kept, bf_error *err)
{
    reader r;
    int root = BF_ZERO;
    begin_reading(&r, model, NULL);
    const bf_status status = bf_parse(&r.scope, formula, &root, err);
    const bf_node node = r.scope.graph->nodes[status ? BF_ZERO : root];
    bf_graph_free(r.scope.graph);
    free(r.nodes);
    *kept = node.op == BF_CONSTANT ? (bf_formula){0} : formula;
    if (status || kept->text) return status;
    if (!isfinite(node.value))
        return bf_fail_at(err, formula.where, "'%.200s' is not a finite number", formula.text);
    if (state < model->species)
        BF_TRY(bf_check_density(bf_state_names(model).items[state], node.value, formula.where, err));
    inputs[model->parameters + state] = node.value;
    return BF_OK;
}

bf_status bf_start_formulas_read(const bf_model *model, const bf_formula *texts, bf_start_formulas *out,
                                 bf_error *err)
{
    reader r;
    int roots[model->states], count = 0;
    bf_status status = BF_OK;
    begin_reading(&r, model, texts);
    *out =
        (bf_start_formulas){.graph = r.scope.graph, .nodes = r.nodes, .inputs = bf_input_names(model).count};
    for (int i = 0; !status && i < model->states; i++)
        if (texts[i].text) status = resolve(&r, model->parameters + i, texts[i].where, &roots[count++], err);
    for (int i = 0; i < out->inputs; i++)
        if (!formula_of(&r, i)) out->nodes[i] = -1;
    if (!status && count) out->program = bf_program_for(out->graph, roots, count);
    return status;
}

void bf_start_formulas_free(bf_start_formulas *formulas)
{
    bf_graph_free(formulas->graph);
    free(formulas->nodes);
    free(formulas->program.order);
    *formulas = (bf_start_formulas){0};
}

void bf_start_formulas_apply(const bf_start_formulas *formulas, double *inputs)
{
    if (!formulas->program.count) return;
    double *values = BF_NEW(double, formulas->graph->count);
    bf_program_run(formulas->graph, formulas->program, &(bf_point){.parameters = inputs}, values);
    for (int i = 0; i < formulas->inputs; i++)
        if (formulas->nodes[i] >= 0) inputs[i] = values[formulas->nodes[i]];
    free(values);
}

int bf_impossible_start(const bf_model *model, const double *inputs)
{
    const double *start = inputs + model->parameters;
    for (int i = 0; i < model->states; i++)
        if (!isfinite(start[i]) || (i < model->species && start[i] < 0)) return i;
    return -1;
}
