#include "cli/cli.h"

#include "model/lexer.h"
#include "store/figures.h"

/* Without a range: from a tenth to ten times the value, or 0 to 1 for a value of 0. */
static bf_sweep usual_range(const bf_study *study, int parameter)
{
    const double value = study->inputs[parameter];
    return (bf_sweep){.start_formulas = &study->start_formulas,
                      .parameter = parameter,
                      .low = bf_min(value / 10, value * 10),
                      .high = value == 0 ? 1 : bf_max(value / 10, value * 10)};
}

static bf_status read_range(const bf_study *study, const char *text, bf_arena *arena, bf_sweep *sweep,
                            bf_error *err)
{
    const bf_where where = {"--vary", 0};
    const char *equals = strchr(text, '='), *colon = equals ? strchr(equals, ':') : NULL;
    int parameter;
    const char *name = bf_name_spelling(arena, bf_trimmed(arena, text, strcspn(text, "=")));
    if (bf_names_find(bf_state_names(study->model), name) >= 0)
        return bf_fail_at(
            err, where,
            "'%s' is a state, and only parameters have thresholds; a study's 'starts' can vary it", name);
    BF_TRY(bf_names_choose(bf_parameter_names(study->model), name, "parameter", where, &parameter, err));
    *sweep = usual_range(study, parameter);
    if (!equals) return BF_OK;
    if (!colon) return bf_fail_at(err, where, "write NAME=LO:HI, such as a=0.01:3");
    BF_TRY(bf_parse_number(
        (bf_formula){.text = bf_trimmed(arena, equals + 1, (size_t)(colon - equals - 1)), .where = where},
        &sweep->low, err));
    BF_TRY(bf_parse_number((bf_formula){.text = colon + 1, .where = where}, &sweep->high, err));
    return sweep->low < sweep->high ? BF_OK
                                    : bf_fail_at(err, where, "lower bound %g must be below upper bound %g",
                                                 sweep->low, sweep->high);
}

static void print_threshold(bf_printer *p, const bf_sweep *sweep, const bf_threshold *t)
{
    const bf_model *model = sweep->field->model;
    const bool hopf = bf_same(t->type, "hopf");
    bf_print_item(p);
    bf_print_text(p, "parameter", model->names.items[sweep->parameter]);
    bf_print_number(p, "value", t->value);
    bf_print_number(p, "within", t->tolerance ? t->tolerance : NAN);
    bf_print_text(p, "type", t->type);
    bf_print_text(p, "bifurcation", t->bifurcation);
    bf_print_number(p, "period", t->period);
    bf_print_text(p, "species", t->invader < 0 ? NULL : bf_state_names(model).items[t->invader]);
    bf_print_text(p, "criticality",
                  !hopf                ? NULL
                  : t->coefficient < 0 ? "supercritical"
                  : t->coefficient > 0 ? "subcritical"
                                       : "degenerate");
    bf_print_number(p, "frequency", t->frequency);
    bf_print_flag(p, "changes_attractor", t->stable_side);
    bf_print_vector(p, "state", bf_state_names(model).items, t->state, model->states);
}

static void print_regime(bf_printer *p, const bf_sweep *sweep, const bf_regime *regime)
{
    const bf_model *model = sweep->field->model;
    const bool nested = p->style == BF_AS_JSON;
    for (int k = 0; k == 0 || k < regime->typical.count; k++) {
        const bf_outcome *a = k < regime->typical.count ? &regime->typical.attractors[k].outcome : NULL;
        if (k == 0 || !nested) {
            bf_print_item(p);
            bf_print_text(p, "parameter", k ? NULL : model->names.items[sweep->parameter]);
            bf_print_number(p, "from", k ? NAN : regime->from);
            bf_print_number(p, "to", k ? NAN : regime->to);
        }
        if (nested && k == 0)
            bf_print_number(p, "at", regime->typical.value), bf_print_table(p, "attractors", "");
        if (nested) bf_print_item(p);
        bf_print_text(p, "fate", bf_fate_names[a ? a->fate : BF_UNDECIDED]);
        bf_print_face(p, "survivors", a && bf_is_verdict(a->fate) ? bf_species_names(model) : (bf_names){0},
                      a ? regime->typical.attractors[k].face : 0);
        if (!nested) bf_print_number(p, "at", k ? NAN : regime->typical.value);
        bf_print_number(p, "period", a ? a->period : NAN);
        bf_print_vector(p, "mean", bf_state_names(model).items, a ? a->mean : NULL,
                        a && (nested || model->states <= BF_MOST_STATES_IN_A_ROW) ? model->states : 0);
    }
    if (nested) bf_print_close(p);
}

typedef struct {
    bf_sweep *sweeps;
    int count;
    bf_plane plane; /* without sweeps, unless it is wanted */
    const char **notes;
    int note_count;
} diagram;

static void print_curve(bf_printer *p, const bf_model *model, const char *const *names, const bf_curve *c)
{
    bf_print_item(p);
    bf_print_text(p, "type", c->type);
    bf_print_text(p, "species", c->invader < 0 ? NULL : bf_state_names(model).items[c->invader]);
    bf_print_face(p, "present", bf_species_names(model), c->face);
    bf_print_vector(p, "from", names, c->points[0].values, 2);
    bf_print_vector(p, "to", names, c->points[c->count - 1].values, 2);
    if (p->style != BF_AS_JSON) return;
    double *values = BF_TAKE(&p->arena, double, c->count);
    bf_print_record(p, "values", "");
    for (int axis = 0; axis < 2; axis++) {
        for (int k = 0; k < c->count; k++) values[k] = c->points[k].values[axis];
        bf_print_vector(p, names[axis], NULL, values, c->count);
    }
    bf_print_close_record(p);
}

static void print_plane(bf_printer *p, const bf_plane *plane)
{
    const bf_model *model = plane->sweeps->field->model;
    const char *const names[] = {model->names.items[plane->sweeps[0].parameter],
                                 model->names.items[plane->sweeps[1].parameter]};
    bf_print_table(p, "curves", "Curves in the plane");
    BF_EACH (const bf_curve, c, plane->curves, plane->curve_count) print_curve(p, model, names, c);
    bf_print_close(p);
    bf_print_table(p, "points", "Their special points");
    BF_EACH (const bf_special_point, point, plane->points, plane->point_count) {
        bf_print_item(p);
        bf_print_text(p, "type", point->type);
        bf_print_vector(p, "values", names, point->values, 2);
        bf_print_vector(p, "state", bf_state_names(model).items, point->state, model->states);
    }
    bf_print_close(p);
}

static bf_status print_diagram(const diagram *d, bf_style style, bf_error *err)
{
    bf_printer p;
    bf_print_begin(&p, style);
    bf_print_table(&p, "thresholds", "Thresholds");
    BF_EACH (const bf_sweep, sweep, d->sweeps, d->count)
        for (int k = 0; k < sweep->threshold_count; k++) print_threshold(&p, sweep, &sweep->thresholds[k]);
    bf_print_close(&p);
    if (style == BF_AS_JSON)
        bf_print_blocks(&p, "ranges");
    else
        bf_print_table(&p, "ranges", "What attracts");
    BF_EACH (const bf_sweep, sweep, d->sweeps, d->count)
        for (int k = 0; k < sweep->regime_count; k++) print_regime(&p, sweep, &sweep->regimes[k]);
    bf_print_close(&p);
    if (d->plane.sweeps) print_plane(&p, &d->plane);
    bf_print_notes(&p, (bf_names){d->notes, d->note_count});
    return bf_print_end(&p, err);
}

static bf_status read_sweeps(const bf_study *study, bf_arguments *arguments, diagram *d, bf_error *err)
{
    const bf_names wanted = arguments->options[BF_VARY];
    if (!wanted.count)
        return bf_fail_at(err, BF_NOWHERE, "thresholds needs --vary NAME=LO:HI, or --vary all");
    const bool all = wanted.count == 1 && bf_same(wanted.items[0], "all");
    d->sweeps = BF_TAKE(&arguments->arena, bf_sweep, study->model->parameters + wanted.count);
    for (int k = 0; all && k < study->model->parameters; k++) d->sweeps[d->count++] = usual_range(study, k);
    for (int k = 0; !all && k < wanted.count; k++)
        BF_TRY(read_range(study, wanted.items[k], &arguments->arena, &d->sweeps[d->count++], err));
    if (!bf_option_value(arguments, BF_PLANE)) return BF_OK;
    d->plane.sweeps = d->sweeps;
    return d->count == 2 && d->sweeps[0].parameter != d->sweeps[1].parameter
               ? BF_OK
               : bf_fail_at(err, BF_NOWHERE, "--plane needs one --vary for each of two parameters");
}

static bf_status make_diagram(bf_session *s, bf_arguments *arguments, diagram *d, bf_error *err)
{
    const char *output = bf_option_value(arguments, BF_OUTPUT);
    BF_TRY(read_sweeps(s->study, arguments, d, err));
    if (output) BF_TRY(bf_sheets_check(output, bf_option_value(arguments, BF_OVERWRITE), err));
    BF_TRY(bf_session_compile_for_faces(s, err));
    BF_TRY(bf_session_start_search(s, err));
    BF_EACH (bf_sweep, sweep, d->sweeps, d->count) {
        sweep->field = &s->kernel.field;
        sweep->inputs = s->study->inputs;
        sweep->wants_maxima = output;
        BF_TRY(bf_sweep_run(sweep, s->pool, s->volley, err));
    }
    if (d->plane.sweeps) bf_plane_find_curves(&d->plane);
    BF_EACH (const bf_sweep, sweep, d->sweeps, d->count)
        for (int k = 0; k < sweep->note_count; k++) *BF_APPEND(d->notes, d->note_count) = sweep->notes[k];
    if (!output) return BF_OK;
    if (d->plane.sweeps) BF_TRY(bf_plane_map(&d->plane, s->pool, err));
    bf_sheets sheets = {.states = s->study->model->states};
    bf_sheets_add_diagram(&sheets, d->sweeps, d->count, d->plane.sweeps ? &d->plane : NULL);
    return bf_sheets_write(&sheets, s->study, "diagram", (bf_names){d->notes, d->note_count}, output, err);
}

static bf_status thresholds(bf_arguments *arguments, bf_error *err)
{
    bf_session s;
    diagram d = {0};
    bf_status status = bf_session_read(&s, arguments, err);
    if (!status) status = make_diagram(&s, arguments, &d, err);
    if (!status) status = print_diagram(&d, bf_style_of(arguments), err);
    free(d.notes);
    bf_plane_free(&d.plane);
    BF_EACH (bf_sweep, sweep, d.sweeps, d.count) bf_sweep_free(sweep);
    bf_session_close(&s);
    return status;
}

const bf_command bf_thresholds_command = {
    "thresholds",
    "MODEL --vary NAME=LO:HI",
    "Find the bifurcations along a parameter, and what attracts between them.\nWith -o, store the diagram "
    "for 'basinfate report'.",
    "  basinfate thresholds holling4-two-predators --vary a=0.01:3 -o diagram.nc\n"
    "  basinfate thresholds rosenzweig-macarthur --vary K=0.2:6 --vary m=0.1:0.9 --plane\n"
    "  basinfate thresholds reserved-area --vary all\n",
    1,
    1,
    1 << BF_OUTPUT | 1 << BF_SET_VALUE | 1 << BF_OVERWRITE | 1 << BF_VARY | 1 << BF_PLANE | 1 << BF_JSON,
    thresholds,
    BF_ON_ONE_RANK};
