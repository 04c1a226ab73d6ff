#include "ensemble/unfinished.h"

#include "ensemble/journal.h"
#include "ensemble/locator.h"
#include "statistics/statistics.h"

static bf_status count_so_far(const bf_journal *journal, bf_study *study, bf_shard shard, bf_dataset *dataset,
                              bf_error *err)
{
    bf_layout layout;
    bf_dataset header = {0};
    bf_dataset_describe_study(&header, study);
    const bf_status laid_out = bf_layout_create(study, &header, &layout, err);
    bf_dataset_free(&header);
    BF_TRY(laid_out);
    const bf_picks unknown = {0};
    if (bf_study_refined_grid(study)) layout.picks = &unknown;
    bf_crew *crew = bf_crew_create(BF_ALONE, NULL, "", NULL);
    bf_locator *locator = bf_locator_create(BF_ALONE, journal->folder, &layout, false);
    bf_study_grow(study, bf_locator_end(locator));
    /* Which points the picks are is not known here, and these need that. */
    if (layout.picks) study->claim_count = study->condition_count = 0, study->permanence = false;
    bf_dataset_describe_study(dataset, study);
    bf_dataset_set_text(dataset, "unfinished", "true");
    bf_dataset_set_text(dataset, "shard", bf_shard_text(shard).text);
    /* Only claims need the values of the factors. */
    if (study->claim_count) bf_study_correlate(study, crew);
    const bf_statistics_request request = {&layout,
                                           layout.picks ? (bf_range){0, bf_locator_end(locator)}
                                                        : bf_shard_members(shard, study->members),
                                           bf_locator_source(locator, crew), BF_COUNTS_SO_FAR};
    bf_statistics_free(bf_statistics_compute(crew, request, dataset));
    if (layout.picks) {
        ((int64_t *)bf_dataset_make(dataset, BF_VAR_FATE_COUNT))[BF_NOT_RUN] +=
            study->members - request.members.count;
        bf_dataset_set_text(dataset, "note",
                            "a refined grid runs few of its members, mostly near boundaries, so these are "
                            "not the shares of the map");
    }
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
