/* The record of a run in progress: the folder RESULT.nc.journal. It holds the study, a lock, and one
 * append-only file of checksummed blocks for each rank of each attempt. docs/clusters.md gives the format. */
#ifndef BF_JOURNAL_H
#define BF_JOURNAL_H

#include "store/result.h"

/* What the run is, and so what a continuation must match. */
typedef struct {
    const char *identity, *instructions;
    bf_shard shard;
    bf_sources sources;
} bf_journal_header;

typedef struct {
    bf_arena arena;
    const char *output, *folder;
    int lock; /* a descriptor, or -1 */
} bf_journal;

/* journal.c: the folder. */
void bf_journal_name(bf_journal *journal, const char *output);
/* Creates the folder if need be. The lock dies with the process. */
bf_status bf_journal_lock(bf_journal *journal, bf_error *err);
/* *found is false if no run has begun. The header's strings live in its sources. */
bf_status bf_journal_read_header(bf_journal *journal, bf_journal_header *header, bool *found, bf_error *err);
/* Discards any blocks, and starts afresh. */
bf_status bf_journal_begin(bf_journal *journal, const bf_study *study, const char *instructions,
                           bf_shard shard, bf_error *err);
/* Where to assemble the result, and the last step of a run: the rename, then the folder's removal. */
const char *bf_journal_draft(bf_journal *journal);
bf_status bf_journal_publish(bf_journal *journal, const char *draft, bool overwrite, bf_error *err);
void bf_journal_remove(bf_journal *journal);
void bf_journal_close(bf_journal *journal);

/* entries.c: the blocks. */
typedef struct {
    const bf_journal *journal;
    uint64_t seed;
    int descriptor;         /* -1 until the first block */
    double synced, seconds; /* when last; and the time spent writing */
} bf_journal_writer;

void bf_journal_writer_create(bf_journal_writer *writer, const bf_journal *journal, const bf_study *study);
/* A bf_block_sink. */
bf_status bf_journal_append(void *writer, const bf_block *block, bf_error *err);
bf_status bf_journal_writer_finish(bf_journal_writer *writer, bf_error *err);

typedef struct {
    bf_range members;
    int file;
    int64_t offset;
} bf_journal_entry;

typedef struct {
    const bf_layout *layout;
    bf_arena arena;
    const char **files;
    bf_journal_entry *entries; /* by first member */
    int64_t count;
} bf_journal_index;

/* Lists the sound entries. With `verify` their contents are checked too, and not their headers alone. */
void bf_journal_scan(const bf_journal *journal, const bf_layout *layout, bool verify,
                     bf_journal_index *index);
void bf_journal_index_free(bf_journal_index *index);
/* The parts of `wanted` that no entry covers. The caller frees the list. */
bf_range *bf_journal_missing(const bf_journal_index *index, bf_range wanted, int64_t *count);
/* Visits each member once, in order. */
bf_status bf_journal_visit(const bf_journal_index *index, bf_block_visitor *visit, void *context,
                           bf_error *err);

#endif
