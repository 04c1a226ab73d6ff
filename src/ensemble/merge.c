/* Shards hold all that blocks do, so merging them is the same assembly that a single run ends with. */
#include "ensemble/assembly.h"

#include <stdio.h>

typedef struct {
    bf_result first;
    const char **paths; /* by shard; NULL where missing */
} shard_set;

static bf_status place(shard_set *set, const bf_result *shard, bf_error *err)
{
    const bf_result *first = &set->first;
    const bf_where where = {shard->path, 0};
    const bf_phrase change = bf_identity_difference(first->study->identity, shard->study->identity);
    const char *own = bf_dataset_text(&shard->dataset, "instructions"),
               *usual = bf_dataset_text(&first->dataset, "instructions");
    if (*change.text)
        return bf_fail_at(err, where, "this is not from the same study as %s: %s", first->path, change.text);
    if (shard->shard.count != first->shard.count)
        return bf_fail_at(err, where, "this is one of %lld shards, but %s is one of %lld",
                          (long long)shard->shard.count, first->path, (long long)first->shard.count);
    const char **slot = &set->paths[shard->shard.index - 1];
    if (*slot)
        return bf_fail_at(err, where, "shard %lld is given twice, also as %s", (long long)shard->shard.index,
                          *slot);
    if (!bf_same(own, usual))
        fprintf(
            stderr,
            "basinfate: note: %s ran with %s and %s with %s, so the last digits differ from a single run's\n",
            shard->path, own, first->path, usual);
    *slot = shard->path;
    return BF_OK;
}

static bf_status name_missing(shard_set *set, bf_error *err)
{
    bf_text missing = {0};
    for (int64_t k = 0, end; k < set->first.shard.count; k = end + 1) {
        for (end = k; end < set->first.shard.count && !set->paths[end];) end++;
        for (int64_t i = k; i < end && end - k < 4; i++)
            bf_text_printf(&missing, "%s%lld", missing.length ? ", " : "", (long long)i + 1);
        if (end - k >= 4)
            bf_text_printf(&missing, "%s%lld-%lld", missing.length ? ", " : "", (long long)k + 1,
                           (long long)end);
    }
    if (!missing.length) return BF_OK;
    return bf_fail_at(err, BF_NOWHERE, "of %lld shards these are missing: %s",
                      (long long)set->first.shard.count, bf_text_finish(&missing, &set->first.header.arena));
}

/* One file is open at a time, however many shards there are. */
static bf_status gather(shard_set *set, bf_names paths, bf_error *err)
{
    BF_TRY(bf_result_open(paths.items[0], &set->first, err));
    bf_file_free(set->first.file); /* HDF5 loses track of strings in a file that is open twice */
    set->first.file = NULL;
    if (set->first.shard.count == 1)
        return bf_fail_at(err, ((bf_where){paths.items[0], 0}), "this is a whole result, not a shard");
    set->paths = BF_TAKE(&set->first.header.arena, const char *, set->first.shard.count);
    for (int k = 0; k < paths.count; k++) {
        bf_result shard;
        bf_status status = bf_result_open(paths.items[k], &shard, err);
        if (!status) status = place(set, &shard, err);
        bf_result_close(&shard);
        if (status) return status;
    }
    return name_missing(set, err);
}

static bf_status supply(void *source, bf_block_visitor *visit, void *context, bf_error *err)
{
    const shard_set *set = source;
    bf_status status = BF_OK;
    for (int64_t k = 0; !status && k < set->first.shard.count; k++) {
        bf_result shard;
        status = bf_result_open(set->paths[k], &shard, err);
        if (!status) status = bf_result_visit(&shard, &set->first.layout, visit, context, err);
        bf_result_close(&shard);
    }
    return status;
}

bf_status bf_merge(bf_names shards, const char *output, bool overwrite, bf_dataset *dataset, bf_error *err)
{
    shard_set set = {0};
    bf_journal journal;
    bool finished = false;
    bf_journal_name(&journal, output);
    bf_status status = gather(&set, shards, err);
    if (!status) status = bf_journal_lock(&journal, err);
    if (!status && !overwrite)
        status = bf_check_existing(output, set.first.study, BF_UNSHARDED, &finished, dataset, err);
    if (!status && !finished) {
        bf_assembly assembly = {.layout = &set.first.layout,
                                .journal = &journal,
                                .shard = BF_UNSHARDED,
                                .overwrite = overwrite,
                                .instructions = bf_dataset_text(&set.first.dataset, "instructions"),
                                .libraries = bf_dataset_text(&set.first.dataset, "libraries"),
                                .supply = supply,
                                .source = &set};
        status = bf_assemble(&assembly, err);
        *dataset = assembly.dataset;
    }
    bf_journal_close(&journal);
    bf_result_close(&set.first);
    return status;
}
