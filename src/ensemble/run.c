#include "ensemble/run.h"

#include "base/system.h"
#include "ensemble/assembly.h"
#include "ensemble/dealing.h"
#include "ensemble/ranks.h"
#include "integrate/integrator.h"

#include <stdio.h>
#include <time.h>

typedef struct {
    const bf_run_request *request;
    bf_run_report *report;
    bool master, continuing;
    bf_study *study;
    bf_dataset header;
    bf_layout layout;
    bf_journal journal;
    bf_journal_writer writer;
    bf_instructions instructions;
    bf_text library;
    bf_kernel kernel;
    bf_worker *worker;
    bf_deal deal;
} run;

static bf_status read_study(run *r, bf_sources *sources, bf_error *err)
{
    BF_TRY(bf_study_read(sources, &r->study, err));
    bf_dataset_describe_study(&r->header, r->study);
    return bf_layout_create(r->study, &r->header, &r->layout, err);
}

/* A continuation must be the same study, and use the same instructions so as to give the same bits. */
static bf_status match_journal(run *r, const bf_journal_header *old, bf_error *err)
{
    static const char advice[] =
        "Undo the change, choose another name with -o, or discard that run with --overwrite";
    const bf_where where = {r->journal.folder, 0};
    const bf_phrase change = bf_identity_difference(old->identity, r->study->identity);
    const int used = bf_names_find((bf_names){bf_instruction_names, BF_INSTRUCTION_SETS}, old->instructions);
    if (*change.text)
        return bf_fail_at(err, where, "the study has changed since this run began: %s. %s", change.text,
                          advice);
    if (old->shard.index != r->request->shard.index || old->shard.count != r->request->shard.count)
        return bf_fail_at(err, where, "this run began as shard %lld/%lld. %s", (long long)old->shard.index,
                          (long long)old->shard.count, advice);
    if (used < 0 || used > (int)r->instructions)
        return bf_fail_at(err, where,
                          "this run began with %s instructions, which these nodes lack. Use such nodes "
                          "again, or discard it with --overwrite",
                          old->instructions);
    r->instructions = (bf_instructions)used;
    r->continuing = true;
    return BF_OK;
}

static bf_status claim_output(run *r, bf_error *err)
{
    const bf_run_request *request = r->request;
    const bf_status locked = bf_journal_lock(&r->journal, err);
    /* A finished result may be looked at even where nothing can be written. */
    if (locked == BF_FAILURE || (locked && (request->overwrite || !bf_is_file(request->output))))
        return locked;
    if (!request->overwrite)
        BF_TRY(bf_check_existing(request->output, r->study, request->shard, &r->report->was_finished,
                                 &r->report->dataset, err));

    bf_journal_header old;
    bool found;
    bf_status status = bf_journal_read_header(&r->journal, &old, &found, err);
    if (!status && found) status = match_journal(r, &old, err);
    bf_arena_free(&old.sources.arena);
    /* The last job may have been killed between the rename and the clearing up. */
    if (r->report->was_finished && r->continuing && !locked) bf_journal_remove(&r->journal);
    return r->report->was_finished || (status == BF_BAD_INPUT && request->overwrite) ? BF_OK : status;
}

/* All that can go wrong with the user's input goes wrong here, on one rank, before any computing. */
static bf_status prepare_on_master(run *r, bf_error *err)
{
    bf_sources sources = {0};
    const bf_status status = r->request->read_sources(r->request->context, &sources, err);
    if (status) bf_arena_free(&sources.arena);
    BF_TRY(status ? status : read_study(r, &sources, err));
    BF_TRY(claim_output(r, err));
    if (r->report->was_finished) return BF_OK;
    const bf_instructions wanted = r->instructions;
    BF_TRY(bf_kernel_build(r->study->model, &r->instructions, &r->library, err));
    if (r->continuing && r->instructions != wanted)
        return bf_fail(
            err, "there is no compiler, and the cache lacks this model for %s, with which the run began",
            bf_instruction_names[wanted]);
    return BF_OK;
}

static bf_status share_study(run *r, bf_error *err)
{
    bf_text bytes = {0};
    bf_sources sources = {0};
    if (r->master && bf_rank_count() > 1) bf_sources_pack(&r->study->sources, &bytes);
    bf_ranks_broadcast(&bytes);
    bf_ranks_broadcast(&r->library);
    if (!r->master) bf_sources_unpack(&sources, bytes.data, bytes.length);
    free(bytes.data);
    return r->master ? BF_OK : read_study(r, &sources, err);
}

static bf_status start_worker(run *r, bf_error *err)
{
    BF_TRY(share_study(r, err));
    BF_TRY(bf_kernel_load(r->study->model, &r->library, &r->kernel, err));
    BF_TRY(bf_petsc_start(bf_sources_lines(&r->study->sources, BF_PETSC_OPTIONS), err));
    bf_journal_writer_create(&r->writer, &r->journal, r->study);
    return bf_worker_create(&r->layout, &r->kernel, bf_journal_append, &r->writer, &r->worker, err);
}

/* Slurm kills the job at its end time, so we stop a little before. */
static void choose_deadline(run *r)
{
    const char *end = getenv("SLURM_JOB_END_TIME");
    const double left = end ? strtod(end, NULL) - (double)time(NULL) : 0;
    r->deal.deadline = r->request->began + r->request->time_limit;
    r->deal.deadline_name = "the time limit";
    if (!end || strtod(end, NULL) < 1e9 || bf_seconds() + left - bf_min(30, 0.2 * left) > r->deal.deadline)
        return;
    r->deal.deadline = bf_seconds() + left - bf_min(30, 0.2 * left);
    r->deal.deadline_name = "the end of the Slurm job";
}

static bf_range own_members(const run *r)
{
    return bf_shard_members(r->request->shard, r->study->members);
}

static bf_status open_journal(run *r, bf_error *err)
{
    if (!r->continuing)
        BF_TRY(bf_journal_begin(&r->journal, r->study, bf_instruction_names[r->instructions],
                                r->request->shard, err));
    bf_journal_index index;
    bf_journal_scan(&r->journal, &r->layout, true, &index);
    r->deal.missing = bf_journal_missing(&index, own_members(r), &r->deal.ranges);
    bf_journal_index_free(&index);
    r->deal.total = own_members(r).count;
    for (int64_t k = 0; k < r->deal.ranges; k++) r->report->computed += r->deal.missing[k].count;
    if (r->continuing)
        fprintf(stderr, "basinfate: continuing %s: %lld of %lld members are done\n", r->request->output,
                (long long)(r->deal.total - r->report->computed), (long long)r->deal.total);
    choose_deadline(r);
    return BF_OK;
}

static bf_status compute(run *r, bf_error *err)
{
    bf_error later;
    const bf_status status =
        r->master ? bf_deal_blocks(&r->deal, r->worker, err) : bf_take_blocks(r->worker, err);
    const bf_status closed = bf_journal_writer_finish(&r->writer, status ? &later : err);
    bf_worker_free(r->worker);
    r->worker = NULL;
    return status ? status : closed;
}

static bf_status supply(void *index, bf_block_visitor *visit, void *context, bf_error *err)
{
    return bf_journal_visit(index, visit, context, err);
}

static bf_status conclude(run *r, bf_error *err)
{
    bf_journal_index index;
    int64_t gaps;
    /* An earlier attempt may have left damaged blocks, which this one has computed again. */
    bf_journal_scan(&r->journal, &r->layout, r->continuing, &index);
    free(bf_journal_missing(&index, own_members(r), &gaps));
    bf_assembly assembly = {.layout = &r->layout,
                            .journal = &r->journal,
                            .shard = r->request->shard,
                            .overwrite = r->request->overwrite,
                            .instructions = bf_instruction_names[r->instructions],
                            .supply = supply,
                            .source = &index,
                            .libraries =
                                bf_format(&r->header.arena, "PETSc %s, NetCDF %s, %s", bf_petsc_version(),
                                          bf_netcdf_version(), bf_mpi_version())};
    bf_status status = BF_STOPPED;
    if (!gaps)
        status = bf_assemble(&assembly, err);
    else if (!r->deal.stopped_by)
        status = bf_fail(err,
                         "%s lacks blocks that other ranks wrote; the result must be on a file system that "
                         "all nodes share",
                         r->journal.folder);
    else
        bf_error_set(err, BF_NOWHERE,
                     "stopped by %s with %lld of %lld members done; repeat the command to continue",
                     r->deal.stopped_by, (long long)r->deal.done, (long long)r->deal.total);
    r->report->dataset = assembly.dataset;
    r->report->analysis = assembly.analysis_seconds;
    bf_journal_index_free(&index);
    return status;
}

static bf_status run_steps(run *r, bf_error *err)
{
    bf_run_report *report = r->report;
    BF_TRY(bf_ranks_agree(bf_instructions_here(&r->instructions, err), err));
    r->instructions = (bf_instructions)bf_ranks_least((int)r->instructions);
    BF_TRY(bf_ranks_agree(r->master ? prepare_on_master(r, err) : BF_OK, err));
    if (bf_ranks_least(!report->was_finished) == 0) return BF_OK;
    BF_TRY(bf_ranks_agree(start_worker(r, err), err));
    BF_TRY(bf_ranks_agree(r->master ? open_journal(r, err) : BF_OK, err));
    const double started = bf_seconds();
    BF_TRY(bf_ranks_agree(compute(r, err), err));
    const double computed = bf_seconds();
    const bf_status status = r->master ? conclude(r, err) : BF_OK;

    report->blocks = r->deal.blocks;
    report->start_up = started - r->request->began;
    report->dealing = r->deal.seconds;
    report->journal = r->writer.seconds;
    report->computing = computed - started - report->dealing - report->journal;
    report->assembly = bf_seconds() - computed - report->analysis;
    /* The others doze here, since MPI_Finalize would spin. */
    bf_ranks_least(0);
    return status;
}

bf_status bf_run(const bf_run_request *request, bf_run_report *report, bf_error *err)
{
    *report = (bf_run_report){.ranks = bf_rank_count()};
    run r = {.request = request, .report = report, .master = bf_rank_here() == 0};
    bf_journal_name(&r.journal, request->output);
    const bf_status status = run_steps(&r, err);
    bf_worker_free(r.worker);
    bf_kernel_close(&r.kernel);
    bf_journal_close(&r.journal);
    bf_dataset_free(&r.header);
    bf_study_free(r.study);
    free(r.library.data);
    free(r.deal.missing);
    return status;
}
