#include "ensemble/unfinished.h"

#include "ensemble/journal.h"
#include "ensemble/locator.h"
#include "statistics/statistics.h"

static bf_status count_so_far(const bf_journal *journal, bf_study *study, bf_shard shard, bf_dataset *dataset,
                              bf_error *err)
{
    bf_layout layout;
    bf_dataset_describe_study(dataset, study);
    bf_dataset_set_text(dataset, "unfinished", "true");
    bf_dataset_set_text(dataset, "shard", bf_shard_text(shard).text);
    BF_TRY(bf_layout_create(study, dataset, &layout, err));
    bf_crew *crew = bf_crew_create(BF_ALONE, NULL, "", NULL);
    bf_locator *locator = bf_locator_create(BF_ALONE, journal->folder, &layout, false);
    /* Only claims need the values of the factors. */
    if (study->claim_count) bf_study_correlate(study, crew);
    const bf_statistics_request request = {&layout, bf_shard_members(shard, study->members),
                                           bf_locator_source(locator, crew), BF_COUNTS_SO_FAR};
    bf_statistics_free(bf_statistics_compute(crew, request, dataset));
    const bf_status status = bf_crew_status(crew, err);
    bf_locator_free(locator);
    bf_crew_free(crew);
    return status;
}

bf_status bf_read_unfinished(const char *output, bf_dataset *dataset, bf_error *err)
{
    bf_journal journal;
    bf_journal_header header;
    bf_study *study = NULL;
    bool found;
    bf_journal_name(&journal, output);
    bf_status status = bf_journal_read_header(&journal, &header, &found, err);
    if (!status && !found) status = bf_fail_at(err, ((bf_where){output, 0}), "no such file");
    if (!status) bf_provenance_record(header.provenance, dataset);
    if (!status) status = bf_study_read(&header.sources, &study, err);
    if (!status) status = count_so_far(&journal, study, header.shard, dataset, err);
    bf_study_free(study);
    bf_arena_free(&header.sources.arena);
    bf_journal_close(&journal);
    return status;
}
