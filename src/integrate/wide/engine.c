#include "integrate/wide/engine.h"

#include "integrate/wide/packing.h"
#include "integrate/wide/recording.h"
#include "linear/workspace.h"
#include "model/arrays/values.h"
#include "model/interpreter.h"

#include <stdlib.h>

/* The most that is compiled. With indices the size is the user's to change, which must not cost a compilation
 * each time; beyond the other two the compiler takes over ten seconds. */
enum { MOST_INDEXED_STATES = 8, MOST_COMPILED_STATES = 64, MOST_COMPILED_NODES = 2000 };

/* Nanoseconds on a processor with AVX-512. They only weigh the schemes against each other and pace the
 * slices. */
static const double a_place = 0.2, a_packed_entry = 0.2, a_state = 3, a_node = 15, a_pair = 10,
                    a_dense_triple = 0.08;
static const double a_slice = 1e6;

typedef struct {
    bf_recording recording; /* first, so that its tape is the engine */
    const bf_model *model;
    bf_field field;
    bf_interpreter *interpreter;
    bf_linear *linear;
    bf_arena arena;
    bf_program constants;
    double *values;
    double *key, piece; /* the inputs and the piece for which the constants hold */
    int64_t *versions;  /* of the arrays that the matrices hold */
} engine;

bool bf_is_wide(const bf_model *model)
{
    for (int id = 0; model->arrays && id < model->graph->count; id++)
        if (model->graph->nodes[id].op == BF_DATUM) return true;
    return model->states > (bf_has_indices(model) ? MOST_INDEXED_STATES : MOST_COMPILED_STATES) ||
           (model->states > MOST_INDEXED_STATES && model->program.count > MOST_COMPILED_NODES);
}

static void refresh(engine *e, const double *inputs, double piece)
{
    const bf_model *model = e->model;
    const bf_recording *r = &e->recording;
    /* Only the level of a simplex reads the start. */
    const size_t bytes =
        (size_t)(model->parameters + (model->simplex_count ? model->states : 0)) * sizeof *inputs;
    if (!model->timing.switches) piece = 0;
    if (piece == e->piece && memcmp(e->key, inputs, bytes) == 0) return;
    memcpy(e->key, inputs, bytes);
    e->piece = piece;
    bf_program_run(model->graph, e->constants, &(bf_point){.parameters = inputs, .piece = piece}, e->values);
    BF_EACH (const bf_tape_constant, constant, r->constants, r->constant_count)
        r->tape.memory[constant->place] = e->values[constant->node];
    for (int k = 0; k < r->matrix_count; k++) {
        const double *values = bf_array_values(model->arrays, r->arrays[k], inputs);
        const int64_t version = model->arrays->items[r->arrays[k]]->version;
        if (e->versions[k] != version + 1) bf_pack(&r->tape.matrices[k], values);
        e->versions[k] = version + 1;
    }
}

static void prepare(bf_tape *tape, const bf_leg *leg)
{
    refresh((engine *)tape, leg->parameters, leg->piece);
}

static void linearise(bf_tape *tape, const bf_leg *leg, const double *u, double h, double gamma,
                      double *change)
{
    const engine *e = (const engine *)tape;
    const int n = tape->n;
    double *matrix = bf_linear_borrow(e->linear);
    bf_field_motion_jacobian(&e->field, (bf_moment){leg->t, leg->piece}, u, leg->parameters, matrix);
    for (int k = 0; k < n * n; k++) matrix[k] *= -h;
    for (int i = 0; i < n; i++) {
        const double slope = bf_interpreter_time_slopes(e->interpreter)[i];
        matrix[i * n + i] += 1 / gamma;
        change[i] = u[i] == -INFINITY || (tape->kinds[i] == BF_INFLOW && u[i] <= 0) || !isfinite(slope)
                        ? 0
                        : h * slope;
    }
    bf_linear_factor(e->linear, n, matrix);
    bf_linear_return(e->linear, matrix);
}

/* A singular matrix spoils the step, and a shorter one makes the diagonal dominant. */
static void solve(bf_tape *tape, double *b)
{
    if (!bf_linear_solve(((const engine *)tape)->linear, b)) bf_fill(b, NAN, tape->n);
}

static void make_room(engine *e)
{
    bf_recording *r = &e->recording;
    const bf_model *model = e->model;
    double *kinds = BF_TAKE(&e->arena, double, r->tape.padded);
    int *nodes = BF_NEW(int, r->constant_count);
    for (int i = 0; i < r->tape.padded; i++) kinds[i] = i < model->states ? model->coordinates[i] : BF_LOGGED;
    for (int k = 0; k < r->constant_count; k++) nodes[k] = r->constants[k].node;
    e->constants = bf_program_for(model->graph, nodes, r->constant_count);
    bf_arena_adopt(&e->arena, e->constants.order);
    free(nodes);
    e->values = BF_TAKE(&e->arena, double, model->graph->count);
    e->key = BF_TAKE(&e->arena, double, bf_input_names(model).count);
    e->versions = BF_TAKE(&e->arena, int64_t, r->matrix_count);
    r->tape.kinds = kinds;
    r->tape.memory = bf_blocks_take(&e->arena, r->size);
    r->tape.matrices = BF_TAKE(&e->arena, bf_packed, r->matrix_count);
    for (int k = 0; k < r->matrix_count; k++) {
        const bf_array *array = model->arrays->items[r->arrays[k]];
        const int length = bf_row_length(model->arrays, array);
        r->tape.matrices[k] = bf_packed_create((int)array->size / length, length, &e->arena);
    }
}

/* For the model's own parameters, so that it depends on the study alone. */
static void weigh_steps(engine *e, bf_field *field)
{
    bf_tape *tape = &e->recording.tape;
    const double n = tape->n;
    double entries = 0, places = 0;
    refresh(e, e->model->defaults, 0);
    BF_EACH (const bf_instruction, step, tape->instructions, tape->count) {
        const int *starts = step->op == BF_PRODUCT ? tape->matrices[step->in[0]].starts + step->in[1] : NULL;
        places += step->count;
        const int blocks = step->count / BF_BLOCK;
        if (starts) entries += BF_BLOCK * (starts[blocks] - starts[0]);
    }
    const double links = entries + e->model->program.count,
                 dense = bf_min(links / (BF_SPARSE_SHARE * n * n), 1);
    const double explicit_step = 12 * (a_place * places + a_packed_entry * entries + a_state * n);
    field->implicit_cost =
        1 + (a_node * e->model->program.count + n * n * (a_pair + a_dense_triple * n * dense * dense)) /
                explicit_step;
    tape->slice = 1 + (int)(a_slice / explicit_step);
}

bf_tape *bf_engine_create(bf_model *model, bf_field *field)
{
    engine *e = BF_NEW(engine, 1);
    bf_tape *tape = &e->recording.tape;
    e->model = model;
    e->piece = NAN;
    e->linear = bf_linear_create(model->states);
    field->self = e->interpreter = bf_interpreter_create(model);
    field->functions = &bf_interpreted;
    e->field = *field;
    e->recording = bf_record_tape(model, &e->arena);
    make_room(e);
    tape->columns = model->graph->columns.items;
    tape->jumps = model->event_count || model->timing.switches;
    tape->triggers = model->trigger_count;
    tape->prepare = prepare;
    tape->linearise = linearise;
    tape->solve = solve;
    weigh_steps(e, field);
    return tape;
}

void bf_engine_free(bf_tape *tape)
{
    engine *e = (engine *)tape;
    if (!e) return;
    bf_interpreter_free(e->interpreter);
    bf_linear_free(e->linear);
    bf_arena_free(&e->arena);
    free(e);
}
