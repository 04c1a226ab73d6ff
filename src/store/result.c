#include "store/result.h"

#include "base/system.h"

#include <stdio.h>

bool bf_shard_parse(const char *text, bf_shard *shard)
{
    char *end;
    shard->index = strtoll(text, &end, 10);
    if (*end != '/') return false;
    shard->count = strtoll(end + 1, &end, 10);
    return !*end && shard->index >= 1 && shard->index <= shard->count && shard->count <= 1000000;
}

bf_phrase bf_shard_text(bf_shard shard)
{
    bf_phrase phrase = {""};
    if (shard.count > 1)
        snprintf(phrase.text, sizeof phrase.text, "%lld/%lld", (long long)shard.index,
                 (long long)shard.count);
    return phrase;
}

bf_range bf_shard_members(bf_shard shard, int64_t members)
{
    const int64_t first = members * (shard.index - 1) / shard.count;
    return (bf_range){first, members * shard.index / shard.count - first};
}

bf_status bf_result_open(const char *path, bf_result *result, bf_error *err)
{
    *result = (bf_result){.path = path, .shard = BF_UNSHARDED};
    const bf_where where = {path, 0};
    if (!bf_is_file(path)) {
        const bool unfinished = bf_is_folder(bf_format(&result->header.arena, "%s" BF_JOURNAL_SUFFIX, path));
        return bf_fail_at(err, where,
                          unfinished ? "the run has not finished; repeat its command to continue"
                                     : "no such file");
    }
    BF_TRY(bf_file_open(path, &result->dataset, &result->file, err));
    bf_sources sources = {0};
    bf_dataset_sources(&result->dataset, &sources);
    if (!sources.parts[BF_STUDY_TEXT].text) bf_sources_put(&sources, BF_STUDY_TEXT, path, "");
    BF_TRY(bf_study_read(&sources, &result->study, err));
    bf_study_grow(result->study, bf_dataset_size(&result->dataset, "sample") * result->study->starts.rows);
    bf_dataset_describe_study(&result->header, result->study);
    BF_TRY(bf_layout_create(result->study, &result->header, &result->layout, err));

    static const char *const inner[] = {"parameter", "state",  "mode",  "condition", "snapshot", "time",
                                        "output",    "factor", "claim", "fate_kind", "trace"};
    const char *shard = bf_dataset_text(&result->dataset, "shard");
    bool sound = !*shard || bf_shard_parse(shard, &result->shard);
    for (int k = 0; k < BF_COUNT(inner); k++) {
        const int64_t size = bf_dataset_size(&result->dataset, inner[k]);
        sound = sound && (size == 0 || size == bf_dataset_size(&result->header, inner[k]));
    }
    if (!sound) return bf_fail_at(err, where, "its dimensions have been changed by another program");
    result->members = bf_shard_members(result->shard, result->study->members);
    if (*shard) bf_file_set_shard(result->file, &result->layout, result->members);
    return BF_OK;
}

void bf_result_close(bf_result *result)
{
    bf_file_free(result->file);
    bf_dataset_free(&result->dataset);
    bf_dataset_free(&result->header);
    bf_study_free(result->study);
    *result = (bf_result){0};
}
