#include "cli/cli.h"

#include "bifurcation/thresholds.h"
#include "model/lexer.h"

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
    bf_print_text(p, "species", t->invader < 0 ? NULL : bf_state_names(model).items[t->invader]);
    bf_print_text(p, "criticality",
                  !hopf                ? NULL
                  : t->coefficient < 0 ? "supercritical"
                  : t->coefficient > 0 ? "subcritical"
                                       : "degenerate");
    bf_print_number(p, "frequency", t->frequency);
    bf_print_flag(p, "changes_attractor", t->stable_side || t->tolerance);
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

static bf_status print_sweeps(const bf_sweep *sweeps, int count, bf_style style, bf_error *err)
{
    bf_printer p;
    bf_print_begin(&p, style);
    bf_print_table(&p, "thresholds", "Thresholds");
    BF_EACH (const bf_sweep, sweep, sweeps, count)
        for (int k = 0; k < sweep->threshold_count; k++) print_threshold(&p, sweep, &sweep->thresholds[k]);
    bf_print_close(&p);
    if (style == BF_AS_JSON)
        bf_print_blocks(&p, "ranges");
    else
        bf_print_table(&p, "ranges", "What attracts");
    BF_EACH (const bf_sweep, sweep, sweeps, count)
        for (int k = 0; k < sweep->regime_count; k++) print_regime(&p, sweep, &sweep->regimes[k]);
    bf_print_close(&p);
    const char **notes = NULL;
    int note_count = 0;
    BF_EACH (const bf_sweep, sweep, sweeps, count)
        for (int k = 0; k < sweep->note_count; k++) *BF_APPEND(notes, note_count) = sweep->notes[k];
    bf_print_notes(&p, (bf_names){notes, note_count});
    free(notes);
    return bf_print_end(&p, err);
}

static bf_status sweep_all(bf_session *s, bf_arguments *arguments, bf_sweep *sweeps, int *count,
                           bf_error *err)
{
    const bf_names wanted = arguments->options[BF_VARY];
    if (!wanted.count)
        return bf_fail_at(err, BF_NOWHERE, "thresholds needs --vary NAME=LO:HI, or --vary all");
    const bool all = wanted.count == 1 && bf_same(wanted.items[0], "all");
    for (int k = 0; all && k < s->study->model->parameters; k++)
        sweeps[(*count)++] = usual_range(s->study, k);
    for (int k = 0; !all && k < wanted.count; k++)
        BF_TRY(read_range(s->study, wanted.items[k], &arguments->arena, &sweeps[(*count)++], err));
    BF_TRY(bf_session_compile_for_faces(s, err));
    BF_TRY(bf_session_start_pool(s, err));
    for (int k = 0; k < *count; k++) {
        sweeps[k].field = &s->kernel.field;
        sweeps[k].inputs = s->study->inputs;
        BF_TRY(bf_sweep_run(&sweeps[k], s->pool, err));
    }
    return print_sweeps(sweeps, *count, bf_style_of(arguments), err);
}

static bf_status thresholds(bf_arguments *arguments, bf_error *err)
{
    bf_session s;
    bf_status status = bf_session_read(&s, arguments, err);
    if (!status) {
        bf_sweep *sweeps = BF_TAKE(&arguments->arena, bf_sweep,
                                   s.study->model->parameters + arguments->options[BF_VARY].count);
        int count = 0;
        status = sweep_all(&s, arguments, sweeps, &count, err);
        for (int k = 0; k < count; k++) bf_sweep_free(&sweeps[k]);
    }
    bf_session_close(&s);
    return status;
}

const bf_command bf_thresholds_command = {
    "thresholds",
    "MODEL --vary NAME=LO:HI",
    "Find the bifurcations along a parameter, and what attracts between them.",
    "  basinfate thresholds holling4-two-predators --vary a=0.01:3\n  basinfate thresholds reserved-area "
    "--vary all\n",
    1,
    1,
    1 << BF_SET_VALUE | 1 << BF_VARY | 1 << BF_JSON,
    thresholds,
    BF_ON_ONE_RANK};
