#include "ensemble/journal.h"

#include "base/system.h"
#include "ensemble/entries.h"
#include "parallel/records.h"
#include "store/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static const char magic[] = "basinfate journal 2";
/* Its header names no version, since only one wrote it. Its blocks are as ours. */
static const char first_magic[] = "basinfate journal 1", first_version[] = "basinfate 0.1.0";

static const char *path_of(bf_journal *journal, const char *name)
{
    return bf_format(&journal->arena, "%s/%s", journal->folder, name);
}

void bf_journal_name(bf_journal *journal, const char *output)
{
    *journal = (bf_journal){.lock = -1};
    journal->output = bf_format(&journal->arena, "%s", output);
    journal->folder = bf_format(&journal->arena, "%s" BF_JOURNAL_SUFFIX, output);
    journal->stop_file = path_of(journal, "stop");
}

static bool is_held_by_another(int outcome)
{
    return outcome != 0 && (errno == EWOULDBLOCK || errno == EACCES || errno == EINTR);
}

/* On GPFS and some Lustre mounts only fcntl's locks reach other nodes, and flock is the one that release 0.1
 * heeds. Where the file system has neither we go on without: no job removes what another needs before the
 * result is there, so two only waste time. The holder may have removed the folder since we opened the file.
 */
static bool take_lock(int descriptor, const char *path)
{
    struct stat held, named;
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (is_held_by_another(fcntl(descriptor, F_OFD_SETLK, &whole)) ||
        is_held_by_another(flock(descriptor, LOCK_EX | LOCK_NB)))
        return false;
    return fstat(descriptor, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

bf_status bf_journal_lock(bf_journal *journal, bf_error *err)
{
    const char *path = path_of(journal, "lock");
    const bf_where where = {journal->output, 0};
    if (bf_is_special(journal->output))
        return bf_fail_at(err, where, "this is a folder, a device or a pipe; name a file for the result");
    /* The ranks of a killed job take a moment to die. */
    for (const double until = bf_seconds() + 2; bf_seconds() < until; bf_sleep(0.05)) {
        const bool exists = mkdir(journal->folder, 0777) == 0 || errno == EEXIST;
        const int descriptor = exists ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1;
        if (descriptor < 0 && (errno == ENOSPC || errno == EDQUOT))
            return bf_fail(err, "cannot write %s: %s", journal->folder, strerror(errno));
        if (descriptor < 0 && !(exists && errno == ENOENT))
            return bf_fail_at(err, where, "cannot write the result there: %s", strerror(errno));
        if (descriptor < 0) continue;
        if (take_lock(descriptor, path)) {
            journal->lock = descriptor;
            return BF_OK;
        }
        close(descriptor);
    }
    return bf_fail(err, "%s: another job is running on this result (it holds the lock in %s)",
                   journal->output, journal->folder);
}

/* Five strings, each ending in NUL, then the sources, then a checksum of all that. */
bf_status bf_journal_write_header(bf_journal *journal, const bf_study *study, bf_provenance provenance,
                                  bf_shard shard, bf_error *err)
{
    bf_text bytes = {0};
    bf_text_printf(&bytes, "%s%c%s%c%lld/%lld%c%s%c%s%c", magic, 0, provenance.instructions, 0,
                   (long long)shard.index, (long long)shard.count, 0, study->identity, 0, provenance.versions,
                   0);
    bf_sources_pack(&study->sources, &bytes);
    const uint64_t checksum = XXH3_64bits(bytes.data, bytes.length);
    bf_text_append(&bytes, &checksum, sizeof checksum);
    const bool written =
        bf_publish_file(path_of(journal, "study"), bytes.data, bytes.length) && bf_path_sync(journal->folder);
    const int cause = errno;
    free(bytes.data);
    return written ? BF_OK : bf_fail(err, "cannot write %s: %s", journal->folder, strerror(cause));
}

static bool parse_header(const char *bytes, size_t length, bf_journal_header *header)
{
    uint64_t checksum;
    if (length < sizeof checksum) return false;
    const char *end = bytes + length - sizeof checksum, *strings[5] = {[4] = first_version};
    memcpy(&checksum, end, sizeof checksum);
    if (checksum != XXH3_64bits(bytes, (size_t)(end - bytes))) return false;
    for (int k = 0; k < BF_COUNT(strings) - (k && bf_same(strings[0], first_magic)); k++) {
        const char *nul = memchr(bytes, 0, (size_t)(end - bytes));
        if (!nul) return false;
        strings[k] = bytes;
        bytes = nul + 1;
    }
    header->provenance = (bf_provenance){strings[4], strings[1]};
    header->identity = strings[3];
    return (bf_same(strings[0], magic) || bf_same(strings[0], first_magic)) &&
           bf_shard_parse(strings[2], &header->shard) &&
           bf_sources_unpack(&header->sources, bytes, (size_t)(end - bytes));
}

bf_status bf_journal_read_header(bf_journal *journal, bf_journal_header *header, bool *found, bf_error *err)
{
    *header = (bf_journal_header){0};
    bf_text bytes = {0};
    *found = bf_read_file(path_of(journal, "study"), (size_t)1 << 32, &bytes);
    const int cause = errno;
    bf_arena_adopt(&header->sources.arena, bytes.data);
    if (!*found)
        return cause == ENOENT || cause == ENOTDIR
                   ? BF_OK
                   : bf_fail(err, "cannot read %s: %s", journal->folder, strerror(cause));
    if (parse_header(bytes.data, bytes.length, header)) return BF_OK;
    return bf_fail_at(
        err, ((bf_where){journal->folder, 0}),
        "its record of the study is damaged, or from a newer basinfate; --overwrite starts afresh");
}

void bf_journal_discard_assembly(bf_journal *journal, bf_team team)
{
    bf_team_remove_files(team, journal->folder,
                         (const char *const[]){BF_RECORDS_PREFIX, BF_DRAFT_PREFIX, NULL});
}

/* The study goes last, so that a job which is killed on the way can tell whose the rest are. */
void bf_journal_discard(bf_journal *journal, bf_team team)
{
    bf_team_remove_files(team, journal->folder,
                         (const char *const[]){BF_BLOCKS_PREFIX, BF_RECORDS_PREFIX, BF_DRAFT_PREFIX, NULL});
    if (team.rank == 0) bf_team_remove_files(BF_ALONE, journal->folder, (const char *const[]){"study", NULL});
}

bf_status bf_journal_publish(bf_journal *journal, const char *draft, bool overwrite, bf_error *err)
{
    if (!overwrite && bf_is_file(journal->output))
        return bf_fail_at(err, ((bf_where){journal->output, 0}),
                          "this file appeared during the run; move it away and repeat the command");
    if (rename(draft, journal->output) != 0 || !bf_path_sync(bf_folder_of(&journal->arena, journal->output)))
        return bf_fail(err, "cannot write %s: %s", journal->output, strerror(errno));
    return BF_OK;
}

void bf_journal_close(bf_journal *journal)
{
    if (journal->lock >= 0) {
        unlink(journal->stop_file);
        const bool empty = bf_folder_list(&journal->arena, journal->folder).count <= 1;
        if (empty) unlink(path_of(journal, "lock"));
        close(journal->lock);
        if (empty) rmdir(journal->folder);
    }
    bf_arena_free(&journal->arena);
    journal->lock = -1;
}
