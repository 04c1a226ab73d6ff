#include "ensemble/assembly.h"

#include "base/system.h"
#include "statistics/statistics.h"

bf_crew *bf_assembly_crew(bf_assembly *a)
{
    bf_arena arena = {0};
    const char *key =
        bf_format(&arena, "%s\n%s\n%s\n%s\n%s", BF_VERSION, a->provenance.versions,
                  a->provenance.instructions, bf_shard_text(a->shard).text, a->layout->study->identity);
    a->stop.file = a->job->team.rank == 0 ? a->journal->stop_file : NULL;
    bf_crew *crew = bf_crew_create(a->job->team, a->journal->folder, key, &a->stop);
    bf_arena_free(&arena);
    return crew;
}

static void describe(const bf_assembly *a, bf_dataset *dataset)
{
    bf_dataset_free(dataset);
    bf_dataset_describe_study(dataset, a->layout->study);
    bf_provenance_record(a->provenance, dataset);
    bf_dataset_set_text(dataset, "libraries", a->libraries);
    if (a->shard.count > 1) bf_dataset_set_text(dataset, "shard", bf_shard_text(a->shard).text);
}

static void publish(const bf_assembly *a, bf_crew *crew, const char *draft)
{
    bf_error err;
    if (!bf_crew_agree(crew, NULL) && bf_crew_leads(crew))
        bf_crew_fail(crew, bf_journal_publish(a->journal, draft, a->job->overwrite, &err), &err);
    if (bf_crew_agree(crew, NULL)) return;
    const double began = bf_seconds();
    bf_crew_close_files(crew);
    bf_journal_discard(a->journal, a->job->team);
    a->report->shared += bf_seconds() - began;
}

/* The statistics come first, so that NetCDF lays out the whole file at once. */
void bf_assemble(bf_assembly *a, bf_crew *crew, bf_member_source source)
{
    const bool whole = a->shard.count == 1;
    const bf_range members = bf_shard_members(a->shard, a->layout->study->members);
    const double began = bf_seconds();
    bf_dataset *dataset = &a->report->dataset;
    describe(a, dataset);
    if (source.describe) source.describe(source.context, dataset);
    bf_crew_describe(crew, "assembling the result");
    bf_statistics *statistics = bf_statistics_compute(
        crew, (bf_statistics_request){a->layout, members, source, whole ? BF_ALL_TOPICS : BF_COUNTS_ALONE},
        dataset);
    const double analysed = bf_seconds();
    bf_draft *draft =
        bf_draft_open(crew, a->journal->folder,
                      &(bf_skeleton){a->job->output, a->layout, dataset, whole ? NULL : &members});
    bf_draft_fill(draft, source);
    bf_statistics_write(statistics, draft);
    publish(a, crew, bf_draft_path(draft));
    bf_draft_close(draft);
    bf_statistics_free(statistics);
    a->report->analysis += analysed - began;
    a->report->assembly += bf_seconds() - analysed;
}

bf_status bf_assembly_dismiss(bf_assembly *a, bf_crew *crew, bool *worth_repeating, bf_error *err)
{
    const bf_status status = bf_crew_agree(crew, err);
    *worth_repeating = bf_crew_met_damage(crew);
    a->report->shared += bf_crew_shared_seconds(crew);
    bf_crew_free(crew);
    if (*worth_repeating) bf_journal_discard_assembly(a->journal, a->job->team);
    return status;
}

bf_status bf_check_existing(const char *output, const bf_study *study, bf_shard shard, bool *finished,
                            bf_dataset *dataset, bf_error *err)
{
    static const char advice[] = "Choose another name with -o, or replace it with --overwrite";
    const bf_where where = {output, 0};
    *finished = false;
    if (!bf_is_file(output)) return BF_OK;
    bf_file *file = NULL;
    const bool ours = bf_file_is_netcdf(output) && bf_file_open(output, dataset, &file, err) == BF_OK;
    bf_file_free(file);
    if (!ours) return bf_fail_at(err, where, "this file exists, and is not a basinfate result. %s", advice);
    const bf_phrase change = bf_identity_difference(bf_dataset_text(dataset, "identity"), study->identity);
    if (*change.text)
        return bf_fail_at(err, where, "this result exists, and the study has changed since: %s. %s",
                          change.text, advice);
    if (!bf_same(bf_dataset_text(dataset, "shard"), bf_shard_text(shard).text))
        return bf_fail_at(err, where, "this result exists, and is another shard of the study. %s", advice);
    *finished = true;
    return BF_OK;
}
