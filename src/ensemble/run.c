#include "ensemble/run.h"

#include "base/system.h"
#include "ensemble/doubling.h"
#include "ensemble/refine/filling.h"
#include "integrate/integrator.h"
#include "parallel/launcher.h"

#include <stdio.h>

enum { FEW_MEMBERS = 8 };

typedef struct {
    const bf_job *job;
    const bf_run_request *request;
    bf_job_report *report;
    bool master, continuing;
    bf_study *study;
    bf_dataset header;
    bf_layout layout;
    bf_journal journal;
    bf_assembly assembly;
    bf_instructions instructions;
    bf_text library;
    bf_kernel kernel;
    bf_supply supply;
    bf_provenance inherited; /* from the earlier result */
} run;

static bf_status read_study(run *r, bf_sources *sources, bf_error *err)
{
    BF_TRY(bf_study_read(sources, &r->study, err));
    bf_dataset_describe_study(&r->header, r->study);
    return bf_layout_create(r->study, &r->header, &r->layout, err);
}

/* The journal's blocks hold the states in the order that the species of an imported model had when it began.
 */
static bf_status adopt_species(run *r, const bf_sources *old, bf_error *err)
{
    const bf_source species = old->parts[BF_SPECIES_LIST];
    if (!r->study->sources.parts[BF_SPECIES_LIST].text) return BF_OK;
    bf_sources sources = {.predates_species_list = old->predates_species_list};
    for (int kind = 0; kind < BF_SOURCE_KINDS; kind++) {
        const bf_source part = kind == BF_SPECIES_LIST ? species : r->study->sources.parts[kind];
        if (part.text) bf_sources_put(&sources, (bf_source_kind)kind, part.path, part.text);
    }
    bf_dataset_free(&r->header);
    bf_study_free(r->study);
    return read_study(r, &sources, err);
}

/* If it can, a run keeps to the least instructions used so far, so as to give the same bits. Returns a copy
 * of `old` that lasts as long as the run. */
static bf_provenance adopt_provenance(run *r, bf_provenance old)
{
    for (int set = (int)r->instructions; set >= 0; set--)
        if (strstr(old.instructions, bf_instruction_names[set])) r->instructions = (bf_instructions)set;
    return bf_provenance_join(old, (bf_provenance){"", ""}, &r->header.arena);
}

/* A continuation must be the same study. */
static bf_status match_journal(run *r, const bf_journal_header *old, bf_error *err)
{
    static const char advice[] =
        "Undo the change, choose another name with -o, or discard that run with --overwrite";
    const bf_where where = {r->journal.folder, 0};
    const bf_phrase change = bf_identity_difference(old->identity, r->study->identity);
    if (*change.text)
        return bf_fail_at(err, where, "the study has changed since this run began: %s. %s", change.text,
                          advice);
    if (old->shard.index != r->request->shard.index || old->shard.count != r->request->shard.count)
        return bf_fail_at(err, where, "this run began as shard %lld/%lld. %s", (long long)old->shard.index,
                          (long long)old->shard.count, advice);
    BF_TRY(adopt_species(r, &old->sources, err));
    r->assembly.provenance = adopt_provenance(r, old->provenance);
    r->continuing = true;
    return BF_OK;
}

static bf_status claim_output(run *r, bf_error *err)
{
    const bf_job *job = r->job;
    const bf_status locked = bf_journal_lock(&r->journal, err);
    /* A finished result may be looked at even where nothing can be written. */
    if (locked == BF_FAILURE || (locked && (job->overwrite || !bf_is_file(job->output)))) return locked;
    if (!job->overwrite)
        BF_TRY(bf_check_existing(job->output, r->study, r->request->shard, &r->report->was_finished,
                                 &r->report->dataset, err));

    bf_journal_header old;
    bool found;
    bf_status status = bf_journal_read_header(&r->journal, &old, &found, err);
    if (!status && found) status = match_journal(r, &old, err);
    bf_arena_free(&old.sources.arena);
    /* The last job may have been killed between the rename and the clearing up. */
    if (r->report->was_finished && r->continuing && !locked) bf_journal_discard(&r->journal, BF_ALONE);
    return r->report->was_finished || (status == BF_BAD_INPUT && job->overwrite) ? BF_OK : status;
}

static bf_status adopt_earlier(run *r, bf_error *err)
{
    bf_result result;
    const bf_status status = bf_result_open(r->request->earlier, &result, err);
    if (!status) r->inherited = adopt_provenance(r, bf_provenance_of(&result.dataset));
    bf_result_close(&result);
    return status;
}

/* Such as a first try of a new model, which mostly waits for the compiler. */
static bool needs_few_lanes(const bf_study *study)
{
    return bf_study_most_members(study) <= FEW_MEMBERS && !study->permanence && !study->rules.whole_spectrum;
}

/* All that can go wrong with the user's input goes wrong here, on one rank, before any computing. */
static bf_status prepare_on_master(run *r, bf_error *err)
{
    bf_sources sources = {0};
    const bf_status status = r->request->read_sources(r->request->context, &sources, err);
    if (status) bf_arena_free(&sources.arena);
    BF_TRY(status ? status : read_study(r, &sources, err));
    if (r->request->shard.count > 1 && bf_study_learns(r->study))
        return bf_fail_at(err, ((bf_where){r->study->sources.parts[BF_STUDY_TEXT].path, 0}),
                          "--shard does not go with '%s', since each generation needs all those before it; "
                          "run it as one job",
                          r->study->samples.precision ? "precision" : "refine");
    BF_TRY(claim_output(r, err));
    if (r->request->earlier) BF_TRY(adopt_earlier(r, err));
    return r->report->was_finished ? BF_OK
                                   : bf_kernel_build(r->study->model, needs_few_lanes(r->study),
                                                     &r->instructions, &r->library, err);
}

static bf_status share_study(run *r, bf_error *err)
{
    bf_text bytes = {0};
    bf_sources sources = {0};
    if (r->master && r->job->team.size > 1) bf_sources_pack(&r->study->sources, &bytes);
    bf_team_broadcast(r->job->team, &bytes);
    bf_team_broadcast(r->job->team, &r->library);
    if (!r->master) bf_sources_unpack(&sources, bytes.data, bytes.length);
    free(bytes.data);
    return r->master ? BF_OK : read_study(r, &sources, err);
}

static bf_status start_up(run *r, bf_error *err)
{
    BF_TRY(share_study(r, err));
    BF_TRY(bf_kernel_load(r->study->model, &r->library, &r->kernel, err));
    BF_TRY(bf_petsc_start(bf_sources_lines(&r->study->sources, BF_PETSC_OPTIONS), err));

    r->assembly.libraries = bf_format(&r->header.arena, "PETSc %s, NetCDF %s, %s", bf_petsc_version(),
                                      bf_netcdf_version(), bf_mpi_version());
    return bf_supply_open(&r->supply, &r->assembly, &r->kernel, err);
}

/* On rank 0. Says who has a part in the result, before we do anything. */
static bf_status sign_journal(run *r, int64_t done, int64_t members, bf_error *err)
{
    bf_provenance *all = &r->assembly.provenance;
    const bool learns = bf_study_learns(r->study);
    bf_provenance ours =
        bf_provenance_here(done < members || !done ? bf_instruction_names[r->instructions] : "");
    if (r->request->earlier) ours = bf_provenance_join(r->inherited, ours, &r->header.arena);
    *all = r->continuing && done ? bf_provenance_join(*all, ours, &r->header.arena) : ours;
    if (r->continuing)
        fprintf(stderr, "basinfate: continuing %s: %lld of %s%lld members are done\n", r->job->output,
                (long long)done, learns ? "at most " : "", (long long)members);
    bf_provenance_tell(*all, r->job->output);
    r->continuing = true;
    return bf_journal_write_header(&r->journal, r->study, *all, r->request->shard, err);
}

static const char *share_text(run *r, const char *text)
{
    bf_text bytes = {0};
    if (r->master) bf_text_printf(&bytes, "%s", text);
    bf_team_broadcast(r->job->team, &bytes);
    return bf_text_finish(&bytes, &r->header.arena);
}

/* Collective. A failure is the crew's. */
static void compute_and_assemble(run *r)
{
    bf_supply *supply = &r->supply;
    bf_refinement *refinement = NULL;
    if (r->request->earlier) bf_take_over_members(supply, r->request->earlier);
    if (bf_study_refined_grid(r->study))
        refinement = bf_refine(supply);
    else if (r->study->samples.precision)
        bf_double_until_precise(supply, r->study);
    else
        bf_supply_complete(supply, bf_shard_members(r->request->shard, r->study->members));
    bf_supply_finish(supply);
    if (!bf_crew_agree(supply->crew, NULL)) {
        bf_filling *filling = refinement ? bf_filling_create(refinement) : NULL;
        bf_assemble(&r->assembly, supply->crew,
                    filling ? bf_filling_source(filling) : bf_supply_source(supply));
        bf_filling_free(filling);
    }
    bf_refinement_free(refinement);
}

/* Collective. */
static bf_status attempt(run *r, bool verify, bool *worth_repeating, bf_error *err)
{
    bf_provenance *provenance = &r->assembly.provenance;
    const bf_range members = bf_shard_members(r->request->shard, bf_study_most_members(r->study));
    *worth_repeating = false;
    bf_supply_survey(&r->supply, verify);
    const int64_t done = bf_supply_count(&r->supply, members);
    BF_TRY(bf_team_agree(r->job->team, r->master ? sign_journal(r, done, members.count, err) : BF_OK, err));
    provenance->versions = share_text(r, provenance->versions);
    provenance->instructions = share_text(r, provenance->instructions);
    r->supply.crew = bf_assembly_crew(&r->assembly);
    bf_study_correlate(r->study, r->supply.crew);
    compute_and_assemble(r);
    return bf_assembly_dismiss(&r->assembly, r->supply.crew, worth_repeating, err);
}

static bf_status run_steps(run *r, bf_error *err)
{
    const bf_team team = r->job->team;
    BF_TRY(bf_team_agree(team, bf_instructions_here(&r->instructions, err), err));
    r->instructions = (bf_instructions)bf_team_least(team, (int)r->instructions);
    BF_TRY(bf_team_agree(team, r->master ? prepare_on_master(r, err) : BF_OK, err));
    if (!bf_team_least(team, !r->report->was_finished)) return BF_OK;
    BF_TRY(bf_team_agree(team, start_up(r, err), err));
    if (bf_team_least(team, !r->continuing)) bf_journal_discard(&r->journal, team);
    r->report->start_up = bf_seconds() - r->job->began;
    bool worth_repeating;
    const bf_status status = attempt(r, false, &worth_repeating, err);
    if (!worth_repeating) return status;
    if (r->master) fprintf(stderr, "basinfate: note: %s; what is damaged will be done again\n", err->message);
    return attempt(r, true, &worth_repeating, err);
}

bf_status bf_run(const bf_job *job, const bf_run_request *request, bf_job_report *report, bf_error *err)
{
    run r = {.job = job, .request = request, .report = report, .master = job->team.rank == 0};
    r.assembly = (bf_assembly){job,       report,         &r.journal,
                               &r.layout, request->shard, .stop = bf_stop_at(job->began + job->time_limit)};
    *report = (bf_job_report){0};
    bf_journal_name(&r.journal, job->output);
    const bf_status status = run_steps(&r, err);
    bf_supply_close(&r.supply);
    bf_kernel_close(&r.kernel);
    bf_journal_close(&r.journal);
    bf_dataset_free(&r.header);
    bf_study_free(r.study);
    free(r.library.data);
    return status;
}
