#include "cli/cli.h"

#include "base/system.h"
#include "ensemble/worker.h"
#include "parallel/progress.h"

#include <sys/resource.h>

/* For each instruction set up to this machine's, since the compute nodes may be older and lack a compiler. */
static bf_status compile_for_all(bf_model *model, bf_error *err)
{
    bf_instructions best;
    BF_TRY(bf_instructions_here(&best, err));
    for (int set = (int)best; set >= (best == BF_PORTABLE ? BF_PORTABLE : BF_AVX2); set--) {
        bf_instructions wanted = (bf_instructions)set;
        bf_text library = {0};
        const bf_status status = bf_kernel_build(model, &wanted, &library, err);
        free(library.data);
        if (status && set == (int)best) return status;
    }
    return BF_OK;
}

static bf_status count_reasons(void *context, const bf_block *block, bf_error *err)
{
    int64_t *counts = context;
    const int column = bf_layout_find(block->layout, BF_VAR_REASON);
    (void)err;
    for (int64_t member = block->members.first; member < bf_range_end(block->members); member++)
        counts[*(uint8_t *)bf_block_row(block, column, member)]++;
    return BF_OK;
}

/* Runs short ranges from all over the study for about half a second. */
static bf_status pilot(bf_worker *worker, int64_t members, int64_t *finished, double *seconds, bf_error *err)
{
    const double began = bf_seconds();
    const int64_t size = members < 16 ? members : 16;
    int64_t added = 0;
    for (double now = began; now < began + 3 && (!added || !bf_worker_is_idle(worker)); now = bf_seconds()) {
        for (; added < members && added - bf_worker_finished(worker) < 256 && now < began + 0.5;
             added += size)
            bf_worker_add(worker,
                          (bf_range){(int64_t)(fmod(0.6180339887498949 * (double)added / (double)size, 1) *
                                               (double)(members - size + 1)),
                                     size});
        BF_TRY(bf_worker_step(worker, err));
    }
    *finished = bf_worker_finished(worker);
    *seconds = bf_seconds() - began;
    return bf_worker_flush(worker, err);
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

static void print_states(bf_printer *p, const bf_study *study)
{
    static const char *const kinds[] = {"species, in log density", "species with inflow", "signed variable",
                                        "angle"};
    bf_print_table(p, "states", "States");
    for (int i = 0; i < study->model->states; i++) {
        bf_print_item(p);
        bf_print_text(p, "state", bf_state_names(study->model).items[i]);
        bf_print_text(p, "kind", kinds[study->model->kinds[i]]);
        bf_print_number(p, "default_start", study->inputs[study->model->parameters + i]);
    }
    bf_print_close(p);
}

static void print_estimates(bf_printer *p, const bf_layout *layout, int64_t finished, double seconds)
{
    const bf_study *study = layout->study;
    const double total = seconds / bf_max((double)finished, 1) * (double)study->members;
    const double file = bf_layout_stored_bytes(layout),
                 journal = (double)bf_layout_block_bytes(layout, (bf_range){0, study->members});
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    /* The master also holds the outputs, their ranks, and one sample's attractor labels. */
    const double rank = 1024. * (double)usage.ru_maxrss + 2e7;
    const double master =
        rank + 4. * (double)study->starts.rows +
        16. * (double)study->samples.rows * study->output_count * (study->samples.method != BF_GRID);
    if (p->style == BF_AS_TEXT) {
        bf_print_line(p, "\nFrom a pilot of %lld members:", (long long)finished);
        bf_print_text(p, "time",
                      bf_format(&p->arena, "%s%s on one core (%.2g core-hours)", finished ? "" : "over ",
                                bf_duration(total).text, total / 3600));
        bf_print_text(
            p, "memory",
            bf_format(&p->arena, "%.0f MB a rank, up to %.0f MB on rank 0", rank / 1e6, master / 1e6));
        bf_print_text(p, "disk",
                      bf_format(&p->arena,
                                "%.1f MB for the result file, %.1f MB at the peak with its journal",
                                file / 1e6, (file + journal) / 1e6));
        return;
    }
    bf_print_count(p, "pilot_members", finished);
    bf_print_number(p, "core_hours", total / 3600);
    bf_print_number(p, "memory_bytes", rank);
    bf_print_number(p, "master_memory_bytes", master);
    bf_print_number(p, "file_bytes", file);
    bf_print_number(p, "peak_disk_bytes", file + journal);
}

static bf_status check(bf_arguments *arguments, bf_error *err)
{
    bf_session s;
    bf_dataset header = {0};
    bf_layout layout;
    bf_worker *worker = NULL;
    int64_t finished = 0, reasons[BF_REASONS] = {0};
    double seconds = 0;
    bf_status status = bf_session_read(&s, arguments, err);
    if (!status) bf_design_estimate(&s.study->samples), bf_design_estimate(&s.study->starts);
    if (!status) bf_dataset_describe_study(&header, s.study);
    if (!status) status = bf_layout_create(s.study, &header, &layout, err);
    if (!status) status = compile_for_all(s.study->model, err);
    if (!status) status = bf_kernel_open(s.study->model, &s.kernel, err);
    if (!status) status = bf_session_start_petsc(&s, err);
    if (!status)
        status =
            bf_worker_create(&layout, &s.kernel, (bf_block_sink){count_reasons, NULL, reasons}, &worker, err);
    if (!status) status = pilot(worker, s.study->members, &finished, &seconds, err);
    if (!status) {
        bf_printer p;
        bf_print_begin(&p, bf_style_of(arguments));
        bf_print_text(&p, "model", s.study->model_name);
        bf_print_count(&p, "samples", s.study->samples.rows);
        bf_print_count(&p, "starts", s.study->starts.rows);
        bf_print_count(&p, "members", s.study->members);
        print_states(&p, s.study);
        print_factors(&p, s.study);
        print_estimates(&p, &layout, finished, seconds);
        bf_print_reasons(&p, "Members of the pilot without a verdict on who survives", reasons, BF_REASONS);
        status = bf_print_end(&p, err);
    }
    bf_worker_free(worker);
    bf_dataset_free(&header);
    bf_session_close(&s);
    return status;
}

const bf_command bf_check_command = {
    "check",
    "STUDY",
    "Say what a study would do: its ranges, members, time, memory and disk.\n"
    "It also compiles the model into the cache, so that nodes without a compiler can run it.",
    "  basinfate check study.yaml\n",
    1,
    1,
    1 << BF_SET_VALUE | 1 << BF_JSON | 1 << BF_PETSC,
    check,
    BF_ON_ONE_RANK};
