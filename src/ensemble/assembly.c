#include "ensemble/assembly.h"

#include "base/system.h"
#include "digest/digest.h"
#include "ensemble/ranks.h"

static bf_status add_block(void *digest, const bf_block *block, bf_error *err)
{
    if (!bf_signal_received()) return bf_digest_add(digest, block, err);
    bf_error_set(err, BF_NOWHERE, "stopped by %s while writing the result; repeat the command to continue",
                 bf_signal_received());
    return BF_STOPPED;
}

static const char *shard_text(bf_shard shard, bf_arena *arena)
{
    return shard.count == 1 ? ""
                            : bf_format(arena, "%lld/%lld", (long long)shard.index, (long long)shard.count);
}

bf_status bf_assemble(bf_assembly *a, bf_error *err)
{
    const bool whole = a->shard.count == 1;
    const bf_range members = bf_shard_members(a->shard, a->layout->study->members);
    const char *draft = bf_journal_draft(a->journal);
    bf_dataset_describe_study(&a->dataset, a->layout->study);
    bf_dataset_set_text(&a->dataset, "instructions", a->instructions);
    bf_dataset_set_text(&a->dataset, "libraries", a->libraries);
    if (!whole) bf_dataset_set_text(&a->dataset, "shard", shard_text(a->shard, &a->dataset.arena));

    bf_file *file = NULL;
    bf_digest *digest = NULL;
    bf_status status = bf_file_create(draft, a->journal->output, a->layout, &a->dataset,
                                      whole ? NULL : &members, &file, err);
    if (status) goto done;
    digest = bf_digest_create(a->layout, &a->dataset, file, whole);
    status = a->supply(a->source, add_block, digest, err);
    if (status) goto done;
    bf_digest_finish(digest, members.count);
    a->analysis_seconds = bf_digest_analysis_time(digest);
    status = bf_file_finish(file, &a->dataset, err);
    if (status) goto done;
    status = bf_journal_publish(a->journal, draft, a->overwrite, err);
done:
    bf_digest_free(digest);
    bf_file_free(file);
    return status;
}

bf_status bf_read_unfinished(const char *output, bf_dataset *dataset, bf_error *err)
{
    bf_journal journal;
    bf_journal_header header;
    bf_journal_index index = {0};
    bf_study *study = NULL;
    bf_digest *digest = NULL;
    bf_layout layout;
    bool found;
    bf_journal_name(&journal, output);
    bf_status status = bf_journal_read_header(&journal, &header, &found, err);
    if (!status && !found) status = bf_fail_at(err, ((bf_where){output, 0}), "no such file");
    if (status) goto done;
    status = bf_study_read(&header.sources, &study, err);
    if (status) goto done;
    bf_dataset_describe_study(dataset, study);
    bf_dataset_set_text(dataset, "unfinished", "true");
    bf_dataset_set_text(dataset, "shard", shard_text(header.shard, &dataset->arena));
    status = bf_layout_create(study, dataset, &layout, err);
    if (status) goto done;
    bf_journal_scan(&journal, &layout, true, &index);
    digest = bf_digest_create(&layout, dataset, NULL, false);
    status = bf_journal_visit(&index, add_block, digest, err);
    bf_digest_finish(digest, bf_shard_members(header.shard, study->members).count);
done:
    bf_digest_free(digest);
    bf_journal_index_free(&index);
    bf_study_free(study);
    bf_arena_free(&header.sources.arena);
    bf_journal_close(&journal);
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
    if (!bf_same(bf_dataset_text(dataset, "shard"), shard_text(shard, &dataset->arena)))
        return bf_fail_at(err, where, "this result exists, and is another shard of the study. %s", advice);
    *finished = true;
    return BF_OK;
}
