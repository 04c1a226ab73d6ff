#include "cli/cli.h"

#include "base/system.h"
#include "ensemble/run.h"
#include "store/figures.h"

#include <errno.h>

/* Of the study's starts, so many help to find the attractors. */
enum { MOST_STARTS = 2000 };

/* Escapes are no attractors, and have no number. */
static void print_place(bf_printer *p, const char *key, const bf_resilience *r, int place)
{
    int number = 0;
    for (int k = 0; k < place; k++) number += bf_resilience_attractor(r, k)->fate != BF_UNBOUNDED;
    if (bf_resilience_attractor(r, place)->fate == BF_UNBOUNDED)
        bf_print_text(p, key, bf_fate_names[BF_UNBOUNDED]);
    else
        bf_print_count(p, key, number);
}

static void print_state(bf_printer *p, const char *key, const bf_resilience *r, const double *x)
{
    bf_print_vector(p, key, bf_state_names(r->field->model).items, x, r->field->n);
}

static void print_attractor(bf_printer *p, const bf_resilience *r, int place)
{
    const bf_outcome *o = bf_resilience_attractor(r, place);
    const bf_shock *shock = &r->basins[place].shock;
    bf_print_item(p);
    print_place(p, "attractor", r, place);
    bf_print_text(p, "fate", bf_fate_names[o->fate]);
    bf_print_face(p, "survivors", bf_species_names(r->field->model),
                  r->station.survey.attractors[place].face);
    bf_print_number(p, "period", o->period);
    print_state(p, "state", r, o->point);
    if (o->fate != BF_EQUILIBRIUM) print_state(p, "min", r, o->min), print_state(p, "max", r, o->max);
    if (isnan(shock->size)) {
        bf_print_text(p, "shock", p->style == BF_AS_TEXT ? "none found" : NULL);
        return;
    }
    bf_print_record(p, "shock", r->relative ? "The least shock found, in shares" : "The least shock found");
    bf_print_number(p, "size", shock->size);
    print_state(p, "direction", r, shock->direction);
    if (o->fate != BF_EQUILIBRIUM || p->style != BF_AS_TEXT) print_state(p, "from", r, shock->from);
    print_state(p, "to", r, shock->to);
    print_place(p, "leads_to", r, shock->leads_to);
    bf_print_close_record(p);
}

static void print_edges(bf_printer *p, const bf_resilience *r)
{
    bf_print_table(p, "edges", "Edge states, on the boundaries between basins");
    BF_EACH (const bf_edge, e, r->edges, r->edge_count) {
        bf_print_item(p);
        bf_print_text(p, "type", isnan(e->period) ? "saddle" : "cycle");
        print_place(p, "one_side", r, e->between[0]);
        print_place(p, "other_side", r, e->between[1]);
        bf_print_number(p, "period", e->period);
        print_state(p, "state", r, e->orbit.points);
        if (p->style == BF_AS_JSON) print_state(p, "min", r, e->min), print_state(p, "max", r, e->max);
    }
    bf_print_close(p);
}

static bf_names notes_of(bf_resilience *r, bool stored)
{
    const char **notes = BF_TAKE(&r->arena, const char *, 7);
    int count = 0;
    notes[count++] = r->basin_count > 1
                         ? "each shock was found by search, so it is an upper bound: a smaller one may exist"
                         : "the search found no second attractor, so there is nothing to tip into";
    if (r->relative && r->field->species) notes[count++] = "no shock in shares brings in an absent species";
    if (stored && r->field->n == 1)
        notes[count++] = "a portrait needs two states, so this one has no picture; thresholds draws one "
                         "state along a parameter";
    if (r->basin_count > 1 && !r->edge_count)
        notes[count++] = "no edge state was found; it may be chaotic, or lie at infinity";
    if (r->basin_count > BF_MOST_SHOCKED)
        notes[count++] =
            bf_format(&r->arena, "shocks were sought for the first %d attractors only", BF_MOST_SHOCKED);
    if (r->station.equilibria.crowded)
        notes[count++] = "there are so many equilibria that the search has probably missed some";
    if (r->open_runs)
        notes[count++] = bf_format(
            &r->arena, "%lld of the search's %lld runs reached no verdict, and count as not tipping",
            (long long)r->open_runs, (long long)r->runs);
    return (bf_names){notes, count};
}

static bf_status write_portrait(const bf_study *study, bf_resilience *r, bf_names notes, const char *path,
                                bf_error *err)
{
    bf_portrait portrait = {{0, 1}, {NAN, NAN}, {NAN, NAN}, .side = 0};
    for (int axis = 0; study->starts.factor_count >= 2 && axis < 2; axis++) {
        const bf_factor *factor = &study->starts.factors[axis];
        portrait.states[axis] = factor->input - study->model->parameters;
        for (int64_t k = 0; study->starts.method == BF_GRID && factor->distribution.count > 1 &&
                            k < factor->distribution.count;
             k++) {
            portrait.low[axis] = fmin(portrait.low[axis], factor->distribution.values[k]);
            portrait.high[axis] = fmax(portrait.high[axis], factor->distribution.values[k]);
        }
    }
    if (r->field->n > 1) BF_TRY(bf_portrait_make(r, &study->start_formulas, &portrait, err));
    bf_sheets sheets = {.states = r->field->n};
    bf_sheets_add_portrait(&sheets, r, &portrait);
    return bf_sheets_write(&sheets, study, "portrait", notes, path, err);
}

static bf_status search(bf_session *s, bf_resilience *r, bf_error *err)
{
    const bf_model *model = s->study->model;
    const int64_t rows = s->study->starts.rows;
    const int count = rows < MOST_STARTS ? (int)rows : MOST_STARTS;
    double inputs[bf_input_names(model).count], *starts = BF_TAKE(&r->arena, double, count * model->states);
    bf_design_estimate(&s->study->starts);
    for (int k = 0; k < count; k++) {
        bf_copy(inputs, s->study->inputs, bf_input_names(model).count);
        bf_study_start(s->study, k * rows / count, inputs);
        bf_copy(starts + k * model->states, inputs + model->parameters, model->states);
    }
    BF_TRY(bf_session_compile_for_faces(s, err));
    BF_TRY(bf_session_start_search(s, err));
    r->field = &s->kernel.field;
    r->inputs = s->study->inputs;
    r->pool = s->pool;
    r->volley = s->volley;
    return bf_resilience_run(r, starts, count, err);
}

/* Along a grid of samples, the tipping probabilities are those of the study's result, which is made in a
 * scratch folder unless it is the operand. */
static bf_status find_result(bf_arguments *arguments, const char **folder, bf_result *result, bf_error *err)
{
    const char *path = arguments->operands.items[0];
    if (bf_file_is_netcdf(path) && !bf_option_value(arguments, BF_SET_VALUE))
        return bf_result_open(path, result, err);
    *folder = mkdtemp(bf_format(&arguments->arena, "%s/basinfate-XXXXXX", bf_temporary_folder()));
    if (!*folder)
        return bf_fail(err, "cannot make a folder in %s: %s", bf_temporary_folder(), strerror(errno));
    const bf_job job = {BF_ALONE, bf_format(&arguments->arena, "%s/result.nc", *folder), false,
                        arguments->began, INFINITY};
    bf_job_report report;
    const bf_status status =
        bf_run(&job, &(bf_run_request){bf_read_operand, arguments, BF_UNSHARDED, NULL}, &report, err);
    bf_dataset_free(&report.dataset);
    return status ? status : bf_result_open(job.output, result, err);
}

static bf_status print_all(const bf_resilience *r, bf_names notes, const bf_result *result, bf_style style,
                           bf_error *err)
{
    bf_printer p;
    bf_print_begin(&p, style);
    bf_print_line(&p, result->file ? "Attractors, at the parameters' own values" : "Attractors");
    bf_print_blocks(&p, "attractors");
    for (int place = 0; place < r->basin_count; place++)
        if (bf_resilience_attractor(r, place)->fate != BF_UNBOUNDED) print_attractor(&p, r, place);
    bf_print_close(&p);
    print_edges(&p, r);
    const bf_status status = result->file ? bf_print_tipping(&p, &result->dataset, result->file, err) : BF_OK;
    bf_print_notes(&p, notes);
    return bf_print_end_after(&p, status, err);
}

static bf_status resilience(bf_arguments *arguments, bf_error *err)
{
    const char *output = bf_option_value(arguments, BF_OUTPUT), *folder = NULL;
    bf_resilience r = {.relative = bf_option_value(arguments, BF_RELATIVE) != NULL};
    bf_result result = {0};
    bf_session s;
    bf_status status = bf_session_read(&s, arguments, err);
    if (!status && output) status = bf_sheets_check(output, bf_option_value(arguments, BF_OVERWRITE), err);
    if (!status) status = search(&s, &r, err);
    if (!status && bf_study_sweeps_basins(s.study)) status = find_result(arguments, &folder, &result, err);
    const bf_names notes = status ? (bf_names){0} : notes_of(&r, output);
    if (!status && output) status = write_portrait(s.study, &r, notes, output, err);
    if (!status) status = print_all(&r, notes, &result, bf_style_of(arguments), err);
    bf_result_close(&result);
    if (folder) bf_folder_remove(folder);
    bf_resilience_free(&r);
    bf_session_close(&s);
    return status;
}

const bf_command bf_resilience_command = {
    "resilience",
    "STUDY",
    "Find the least shock that tips each attractor, and the edge states between basins.\n"
    "With -o, store a phase portrait for 'basinfate report'. A grid of samples crossed with starts also "
    "gives\n"
    "tipping probabilities.",
    "  basinfate resilience allee-predator\n  basinfate resilience competitor-basin --relative -o "
    "portrait.nc\n",
    1,
    1,
    1 << BF_OUTPUT | 1 << BF_SET_VALUE | 1 << BF_OVERWRITE | 1 << BF_RELATIVE | 1 << BF_JSON,
    resilience,
    BF_ON_ONE_RANK};
