#include "ensemble/merge.h"

#include "base/system.h"

typedef struct {
    bf_assembly assembly;
    bf_journal journal;
    bf_result first;
    const char **paths; /* by shard; NULL where missing */
    bf_crew *crew;
    /* One file is open at a time, however many shards there are. */
    bf_file *file;
    int64_t open_shard;
} shard_set;

static bool have_the_same_species(const bf_study *a, const bf_study *b)
{
    const char *ours = a->sources.parts[BF_SPECIES_LIST].text,
               *theirs = b->sources.parts[BF_SPECIES_LIST].text;
    return !ours || !theirs || bf_same(ours, theirs);
}

/* Appends three strings, each ending in NUL: the shard's number and its provenance. */
static bf_status examine(const bf_result *first, const char *path, bf_text *findings, bf_error *err)
{
    const bf_where where = {path, 0};
    bf_result shard;
    bf_status status = bf_result_open(path, &shard, err);
    const bf_phrase change =
        status ? (bf_phrase){""} : bf_identity_difference(first->study->identity, shard.study->identity);
    const bf_provenance made_by = bf_provenance_of(&shard.dataset);
    if (*change.text)
        status =
            bf_fail_at(err, where, "this is not from the same study as %s: %s", first->path, change.text);
    if (!status && !have_the_same_species(first->study, shard.study))
        status =
            bf_fail_at(err, where,
                       "other states are species here than in %s; make this shard again from that one, with "
                       "'basinfate run %s --shard %s'",
                       first->path, first->path, bf_shard_text(shard.shard).text);
    if (!status && shard.shard.count != first->shard.count)
        status = bf_fail_at(err, where, "this is one of %lld shards, but %s is one of %lld",
                            (long long)shard.shard.count, first->path, (long long)first->shard.count);
    bf_text_printf(findings, "%lld%c%s%c%s%c", (long long)shard.shard.index, 0, made_by.versions, 0,
                   made_by.instructions, 0);
    bf_result_close(&shard);
    return status;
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

static bf_status place_all(shard_set *set, bf_names paths, const char *findings, bf_error *err)
{
    bf_arena *arena = &set->first.header.arena;
    bf_provenance *made_by = BF_TAKE(arena, bf_provenance, set->first.shard.count),
                  *all = &set->assembly.provenance;
    set->paths = BF_TAKE(arena, const char *, set->first.shard.count);
    for (int k = 0; k < paths.count; k++) {
        const int64_t index = strtoll(findings, NULL, 10) - 1;
        if (set->paths[index])
            return bf_fail_at(err, ((bf_where){paths.items[k], 0}), "shard %lld is given twice, also as %s",
                              (long long)index + 1, set->paths[index]);
        set->paths[index] = paths.items[k];
        made_by[index].versions = findings += strlen(findings) + 1;
        made_by[index].instructions = findings += strlen(findings) + 1;
        findings += strlen(findings) + 1;
    }
    BF_TRY(name_missing(set, err));
    *all = made_by[0];
    for (int k = 1; k < paths.count; k++)
        if (!bf_same(made_by[k].versions, made_by[k - 1].versions) ||
            !bf_same(made_by[k].instructions, made_by[k - 1].instructions))
            *all = bf_provenance_join(*all, made_by[k], arena);
    *all = bf_provenance_join(*all, bf_provenance_here(""), arena);
    return BF_OK;
}

static bf_status open_first(shard_set *set, const char *path, bf_error *err)
{
    BF_TRY(bf_result_open(path, &set->first, err));
    bf_file_free(set->first.file); /* HDF5 loses track of strings in a file that is open twice */
    set->first.file = NULL;
    set->assembly.libraries = bf_dataset_text(&set->first.dataset, "libraries");
    return set->first.shard.count > 1
               ? BF_OK
               : bf_fail_at(err, ((bf_where){path, 0}), "this is a whole result, not a shard");
}

/* Collective. Each rank looks into some of the shards. */
static bf_status gather(shard_set *set, bf_names paths, bf_error *err)
{
    const bf_team team = set->assembly.job->team;
    const bf_range mine = bf_range_share((bf_range){0, paths.count}, team.rank, team.size);
    bf_text findings = {0};
    bf_status status = open_first(set, paths.items[0], err);
    for (int64_t k = mine.first; !status && k < bf_range_end(mine); k++)
        status = examine(&set->first, paths.items[k], &findings, err);
    status = bf_team_agree(team, status, err);
    if (!status) bf_team_pool(team, &findings);
    if (!status) status = place_all(set, paths, findings.data, err);
    free(findings.data);
    return status;
}

static bf_status open_shard(shard_set *set, bf_shard shard, bf_error *err)
{
    if (set->open_shard == shard.index) return BF_OK;
    bf_dataset unused = {0};
    bf_file_free(set->file);
    set->open_shard = shard.index;
    const bf_status status = bf_file_open(set->paths[shard.index - 1], &unused, &set->file, err);
    bf_dataset_free(&unused);
    bf_file_set_shard(set->file, &set->first.layout, bf_shard_members(shard, set->first.study->members));
    return status;
}

static void read_members(void *context, const bf_block *block, bool *found)
{
    shard_set *set = context;
    const int64_t members = set->first.study->members;
    bf_shard shard = {block->members.first * set->first.shard.count / members + 1, set->first.shard.count};
    bf_error err;
    (void)found;
    for (int64_t done = 0; done < block->members.count && !bf_crew_status(set->crew, NULL); shard.index++) {
        const bf_block part =
            bf_block_part(block, bf_range_overlap(block->members, bf_shard_members(shard, members)));
        if (!part.members.count) continue;
        const bf_status status = open_shard(set, shard, &err);
        bf_crew_fail(set->crew, status ? status : bf_file_read_block(set->file, &part, &err), &err);
        done += part.members.count;
    }
}

static bf_status claim_output(shard_set *set, bf_error *err)
{
    const bf_job *job = set->assembly.job;
    bf_job_report *report = set->assembly.report;
    BF_TRY(bf_journal_lock(&set->journal, err));
    if (!job->overwrite)
        BF_TRY(bf_check_existing(job->output, set->first.study, BF_UNSHARDED, &report->was_finished,
                                 &report->dataset, err));
    /* The last job may have been killed between the rename and the clearing up. */
    if (report->was_finished)
        bf_journal_discard_assembly(&set->journal, BF_ALONE);
    else
        bf_provenance_tell(set->assembly.provenance, job->output);
    return BF_OK;
}

static bf_status merge_steps(shard_set *set, bf_names paths, bf_error *err)
{
    const bf_job *job = set->assembly.job;
    BF_TRY(gather(set, paths, err));
    BF_TRY(bf_team_agree(job->team, job->team.rank == 0 ? claim_output(set, err) : BF_OK, err));
    if (!bf_team_least(job->team, !set->assembly.report->was_finished)) return BF_OK;
    set->assembly.report->start_up = bf_seconds() - job->began;
    for (bool repeated = false, worth_repeating;; repeated = true) {
        set->crew = bf_assembly_crew(&set->assembly);
        bf_study_correlate(set->first.study, set->crew);
        bf_assemble(&set->assembly, set->crew, (bf_member_source){.read = read_members, .context = set});
        const bf_status status = bf_assembly_dismiss(&set->assembly, set->crew, &worth_repeating, err);
        if (repeated || !worth_repeating) return status;
    }
}

bf_status bf_merge(const bf_job *job, bf_names shards, bf_job_report *report, bf_error *err)
{
    shard_set set = {.assembly = {job, report, &set.journal, &set.first.layout, BF_UNSHARDED,
                                  .stop = bf_stop_at(job->began + job->time_limit)}};
    *report = (bf_job_report){0};
    bf_journal_name(&set.journal, job->output);
    const bf_status status = merge_steps(&set, shards, err);
    bf_file_free(set.file);
    bf_journal_close(&set.journal);
    bf_result_close(&set.first);
    return status;
}
