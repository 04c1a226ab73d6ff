#include "ensemble/journal.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static const char magic[] = "basinfate journal 1";

static const char *path_of(bf_journal *journal, const char *name)
{
    return bf_format(&journal->arena, "%s/%s", journal->folder, name);
}

void bf_journal_name(bf_journal *journal, const char *output)
{
    *journal = (bf_journal){.lock = -1};
    journal->output = bf_format(&journal->arena, "%s", output);
    journal->folder = bf_format(&journal->arena, "%s.journal", output);
}

/* Only files of our own naming are ever removed. */
static void remove_starting(bf_journal *journal, const char *prefix)
{
    const bf_names files = bf_folder_list(&journal->arena, journal->folder);
    for (int i = 0; i < files.count; i++)
        if (strncmp(files.items[i], prefix, strlen(prefix)) == 0) unlink(path_of(journal, files.items[i]));
}

/* The holder may have removed the folder between our opening the file and locking it. Where the file system
 * has no locks we go on without: every writer has files of its own, so two jobs only waste time. */
static bool take_lock(int descriptor, const char *path)
{
    struct stat held, named;
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) return errno != EWOULDBLOCK && errno != EINTR;
    return fstat(descriptor, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

bf_status bf_journal_lock(bf_journal *journal, bf_error *err)
{
    const char *path = path_of(journal, "lock");
    const bf_where where = {journal->output, 0};
    if (bf_is_folder(journal->output))
        return bf_fail_at(err, where, "this is a folder; name a file for the result");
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
            remove_starting(journal, "draft-");
            return BF_OK;
        }
        close(descriptor);
    }
    return bf_fail(err, "%s: another job is running on this result (it holds the lock in %s)",
                   journal->output, journal->folder);
}

/* Four strings, each ending in NUL, then the sources, then a checksum of all that. */
bf_status bf_journal_begin(bf_journal *journal, const bf_study *study, const char *instructions,
                           bf_shard shard, bf_error *err)
{
    remove_starting(journal, "study");
    remove_starting(journal, "blocks-");
    bf_text bytes = {0};
    bf_text_printf(&bytes, "%s%c%s%c%lld/%lld%c%s%c", magic, 0, instructions, 0, (long long)shard.index,
                   (long long)shard.count, 0, study->identity, 0);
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
    const char *end = bytes + length - sizeof checksum, *strings[4];
    memcpy(&checksum, end, sizeof checksum);
    if (checksum != XXH3_64bits(bytes, (size_t)(end - bytes))) return false;
    for (int k = 0; k < BF_COUNT(strings); k++) {
        const char *nul = memchr(bytes, 0, (size_t)(end - bytes));
        if (!nul) return false;
        strings[k] = bytes;
        bytes = nul + 1;
    }
    header->instructions = strings[1];
    header->identity = strings[3];
    return bf_same(strings[0], magic) && bf_shard_parse(strings[2], &header->shard) &&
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

const char *bf_journal_draft(bf_journal *journal)
{
    return bf_format(&journal->arena, "%s/draft-%lx-%d", journal->folder, (unsigned long)(1e6 * bf_seconds()),
                     (int)getpid());
}

bf_status bf_journal_publish(bf_journal *journal, const char *draft, bool overwrite, bf_error *err)
{
    if (!overwrite && bf_is_file(journal->output))
        return bf_fail_at(err, ((bf_where){journal->output, 0}),
                          "this file appeared during the run; move it away and repeat the command");
    if (rename(draft, journal->output) != 0 || !bf_path_sync(bf_folder_of(&journal->arena, journal->output)))
        return bf_fail(err, "cannot write %s: %s", journal->output, strerror(errno));
    bf_journal_remove(journal);
    return BF_OK;
}

void bf_journal_remove(bf_journal *journal)
{
    remove_starting(journal, "study");
    remove_starting(journal, "blocks-");
}

void bf_journal_close(bf_journal *journal)
{
    if (journal->lock >= 0) {
        remove_starting(journal, "draft-");
        /* A folder that holds no run goes with its lock. */
        const bool empty = !bf_is_file(path_of(journal, "study"));
        if (empty) unlink(path_of(journal, "lock"));
        close(journal->lock);
        if (empty) rmdir(journal->folder);
    }
    bf_arena_free(&journal->arena);
    journal->lock = -1;
}
