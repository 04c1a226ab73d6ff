#include "cli/cli.h"

#include "ensemble/forecast.h"
#include "ensemble/refine/refinement.h"
#include "integrate/agenda.h"
#include "parallel/progress.h"

/* For each instruction set up to this machine's, since the compute nodes may be older and lack a compiler. */
static bf_status compile_for_all(bf_model *model, bf_error *err)
{
    bf_instructions best;
    BF_TRY(bf_instructions_here(&best, err));
    for (int set = (int)best; set == (int)best || set >= BF_AVX2; set--) {
        bf_instructions wanted = (bf_instructions)set;
        bf_text library = {0};
        const bf_status status = bf_kernel_build(model, false, &wanted, &library, err);
        free(library.data);
        if (status && set == (int)best) return status;
    }
    return BF_OK;
}

static void print_factors(bf_printer *p, const bf_study *study)
{
    bf_print_table(p, "factors", "Factors");
    for (int d = 0; d < 2; d++) {
        const bf_design *design = d ? &study->starts : &study->samples;
        BF_EACH (const bf_factor, factor, design->factors, design->factor_count) {
            const bf_distribution *law = &factor->distribution;
            bf_print_item(p);
            bf_print_text(p, "factor", factor->name);
            bf_print_text(
                p, "in",
                bf_format(&p->arena, "%s (%s)", d ? "starts" : "design", bf_method_names[design->method]));
            bf_print_text(p, "distribution", factor->text);
            bf_print_number(p, "lowest", law->lowest);
            bf_print_number(p, "2.5%", law->values ? NAN : bf_quantile(law, 0.025));
            bf_print_number(p, "median", law->values ? NAN : bf_quantile(law, 0.5));
            bf_print_number(p, "97.5%", law->values ? NAN : bf_quantile(law, 0.975));
            bf_print_number(p, "highest", law->highest);
        }
    }
    bf_print_close(p);
}

/* Many entries of one array that are of one kind share a row. */
static int last_alike(const bf_model *model, int first)
{
    const char *const *names = bf_state_names(model).items;
    const size_t stem = strcspn(names[first], "[") + 1;
    int end = first + 1;
    while (end < model->states && strncmp(names[first], names[end], stem) == 0 &&
           model->kinds[end] == model->kinds[first] && model->coordinates[end] == model->coordinates[first])
        end++;
    return end - first > BF_MOST_STATES_IN_A_ROW ? end - 1 : first;
}

static void print_states(bf_printer *p, const bf_study *study)
{
    static const char *const kinds[] = {"species, in log density", "species with inflow", "signed variable",
                                        "angle"};
    bf_print_table(p, "states", "States");
    for (int i = 0, last; i < study->model->states; i = last + 1) {
        const char *const *names = bf_state_names(study->model).items;
        last = p->style == BF_AS_TEXT ? last_alike(study->model, i) : i;
        bf_print_item(p);
        bf_print_text(p, "state",
                      last > i ? bf_format(&p->arena, "%s to %s", names[i], names[last]) : names[i]);
        bf_print_text(p, "kind",
                      bf_is_grouped(study->model, i) ? "species with inflow, in log density"
                                                     : kinds[study->model->kinds[i]]);
        const double *start = study->inputs + study->model->parameters;
        double common = start[i];
        for (int k = i; k <= last; k++) common = start[k] == common ? common : NAN;
        bf_print_number(p, "default_start", common);
    }
    bf_print_close(p);
}

static void print_totals(bf_printer *p, const bf_field *field, const double *inputs)
{
    bf_linear *linear = bf_linear_create(field->n);
    bf_totals totals;
    bf_totals_create(&totals, field->n, &p->arena);
    bf_totals_find(&totals, field, inputs, linear);
    bf_print_totals(p, field->model, &totals);
    bf_linear_free(linear);
}

static const char *timing_of(bf_printer *p, const bf_timetable *table)
{
    if (!table->count) return "as its condition turns true";
    const char *first = table->count > 1 ? bf_format(&p->arena, "%d times from %g to %g", table->count,
                                                     table->times[0], table->times[table->count - 1])
                                         : bf_format(&p->arena, "%g", table->times[0]);
    return !table->every         ? bf_format(&p->arena, "at %s", first)
           : table->spares_start ? bf_format(&p->arena, "every %g", table->every)
                                 : bf_format(&p->arena, "every %g, at %s", table->every, first);
}

static void print_schedule(bf_printer *p, const bf_agenda *agenda)
{
    const bf_model *model = agenda->field->model;
    bf_print_table(p, "events", "Events");
    for (int k = 0; k < model->event_count; k++) {
        int8_t sets[BF_MOST_STATES] = {0};
        BF_EACH (const int, state, model->events[k].states, model->events[k].count) sets[*state] = 1;
        bf_print_item(p);
        bf_print_text(p, "event", model->events[k].name);
        bf_print_text(p, "acts", timing_of(p, &agenda->timetables[k]));
        bf_print_names(p, "sets", bf_state_names(model), sets);
    }
    bf_print_close(p);
    bf_print_table(p, "series", "Series");
    BF_EACH (const bf_series, series, model->series, model->series_count) {
        double lowest = INFINITY, highest = -INFINITY;
        BF_EACH (const double, value, series->values, series->rows)
            lowest = bf_min(lowest, *value), highest = bf_max(highest, *value);
        bf_print_item(p);
        bf_print_text(p, "series", series->name);
        bf_print_count(p, "rows", series->rows);
        bf_print_number(p, "first_time", series->times[0]);
        bf_print_number(p, "last_time", series->times[series->rows - 1]);
        bf_print_number(p, "lowest", lowest);
        bf_print_number(p, "highest", highest);
    }
    bf_print_close(p);
}

/* At the study's own parameters. */
static void print_time(bf_printer *p, const bf_field *field, const double *inputs)
{
    bf_agenda agenda;
    bf_agenda_create(&agenda, field, inputs, &p->arena);
    if (!bf_is_plain_flow(field->model) && bf_agenda_make(&agenda)) {
        const char *from = agenda.origin > 1e-90 ? bf_format(&p->arena, " from t = %.4g", agenda.origin) : "";
        print_schedule(p, &agenda);
        bf_print_line(p, "%s", "");
        bf_print_text(p, "in_time",
                      isinf(agenda.origin) ? "it keeps changing and does not repeat with a forcing_period, "
                                             "so at these parameters no verdict can come"
                      : agenda.period ? bf_format(&p->arena, "it repeats every %g%s", agenda.period, from)
                                      : bf_format(&p->arena, "it is autonomous%s", from));
    }
    bf_agenda_free(&agenda);
}

static void print_forecast_in_words(bf_printer *p, bf_forecast f, const bf_pilot *pilot)
{
    const double hours = f.seconds / 3600;
    bf_print_line(p, "\nFrom a pilot of %lld members:", (long long)pilot->finished);
    bf_print_text(
        p, "time",
        bf_format(&p->arena, "%s%s on one core%s", pilot->unfinished ? "over " : "",
                  bf_duration(f.seconds).text,
                  hours < 0.1 ? "" : bf_format(&p->arena, " (%.*f core-hours)", hours < 10, hours)));
    bf_print_text(p, "memory",
                  bf_format(&p->arena, "%s a rank, and %s on rank 0", bf_size(f.memory).text,
                            bf_size(f.first_memory).text));
    bf_print_text(p, "disk",
                  bf_format(&p->arena, "%s for the result file, %s at the peak with its journal",
                            bf_size(f.file).text, bf_size(f.peak_disk).text));
    bf_print_text(p, "ranks",
                  f.ranks == 1
                      ? "one is enough"
                      : bf_format(&p->arena,
                                  "up to %lld are worth asking for: %s at %.0f%% efficiency, if the file "
                                  "system moves %s a second",
                                  (long long)f.ranks, bf_duration(f.seconds_on_ranks).text,
                                  100 * BF_WANTED_EFFICIENCY, bf_size(BF_ASSUMED_BANDWIDTH).text));
    if (pilot->unfinished)
        bf_print_line(p, "%lld more were still running when the pilot ended.", (long long)pilot->unfinished);
}

static void print_forecast_in_numbers(bf_printer *p, bf_forecast f, const bf_pilot *pilot)
{
    bf_print_count(p, "pilot_members", pilot->finished);
    bf_print_count(p, "pilot_unfinished", pilot->unfinished);
    bf_print_number(p, "core_hours", f.seconds / 3600);
    bf_print_number(p, "memory_bytes", round(f.memory));
    bf_print_number(p, "master_memory_bytes", round(f.first_memory));
    bf_print_number(p, "file_bytes", round(f.file));
    bf_print_number(p, "peak_disk_bytes", round(f.peak_disk));
    bf_print_count(p, "ranks", f.ranks);
}

static void print_notes(bf_printer *p, const bf_study *study)
{
    const char *notes[2] = {bf_study_note(study)};
    int count = *notes != NULL;
    if (bf_study_refined_grid(study))
        notes[count++] = bf_format(&p->arena,
                                   "the forecast assumes one smooth boundary across a map, for which about "
                                   "%.2g members are run; a fractal one may need them all",
                                   bf_refinement_forecast(study));
    else if (study->samples.precision)
        notes[count++] = bf_format(
            &p->arena,
            "the forecast is of the first generation; 'precision' may double the design up to %lld samples",
            (long long)study->samples.most_samples);
    bf_print_notes(p, (bf_names){notes, count});
}

static bf_status check(bf_arguments *arguments, bf_error *err)
{
    bf_session s;
    bf_dataset header = {0};
    bf_layout layout;
    bf_pilot pilot;
    bf_status status = bf_session_read(&s, arguments, err);
    if (!status) bf_design_estimate(&s.study->samples), bf_design_estimate(&s.study->starts);
    if (!status) bf_dataset_describe_study(&header, s.study);
    if (!status) status = bf_layout_create(s.study, &header, &layout, err);
    if (!status) status = compile_for_all(s.study->model, err);
    if (!status) status = bf_kernel_open(s.study->model, &s.kernel, err);
    if (!status) status = bf_session_start_petsc(&s, err);
    if (!status) status = bf_pilot_run(&layout, &s.kernel, &pilot, err);
    if (!status) {
        bf_printer p;
        bf_print_begin(&p, bf_style_of(arguments));
        bf_print_text(&p, "model", s.study->model_name);
        bf_print_count(&p, "samples", s.study->samples.rows);
        bf_print_count(&p, "starts", s.study->starts.rows);
        bf_print_count(&p, "members", s.study->members);
        print_states(&p, s.study);
        bf_print_arrays(&p, s.study);
        print_totals(&p, &s.kernel.field, s.study->inputs);
        print_time(&p, &s.kernel.field, s.study->inputs);
        print_factors(&p, s.study);
        const bf_forecast forecast = bf_forecast_of(&layout, &pilot);
        if (p.style == BF_AS_TEXT)
            print_forecast_in_words(&p, forecast, &pilot);
        else
            print_forecast_in_numbers(&p, forecast, &pilot);
        bf_print_reasons(&p, "Members of the pilot without a verdict on who survives", pilot.reasons,
                         BF_REASONS);
        print_notes(&p, s.study);
        status = bf_print_end(&p, err);
    }
    bf_dataset_free(&header);
    bf_session_close(&s);
    return status;
}

const bf_command bf_check_command = {
    "check",
    "STUDY",
    "Say what a study would do: its ranges, members, time, memory and disk, and the ranks worth asking for.\n"
    "It also compiles the model into the cache, so that nodes without a compiler can run it.",
    "  basinfate check study.yaml\n",
    1,
    1,
    1 << BF_SET_VALUE | 1 << BF_JSON | 1 << BF_PETSC,
    check,
    BF_ON_ONE_RANK};
