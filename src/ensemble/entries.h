/* The journal's files of blocks. Each rank appends entries to files of its own. Not collective. */
#ifndef BF_ENTRIES_H
#define BF_ENTRIES_H

#include "store/layout.h"

#define BF_BLOCKS_PREFIX "blocks-"

/* Followed by the block's bytes. Both checksums are seeded with the study's identity, so that a straggler
 * from another study cannot pass for this one. */
typedef struct {
    bf_range members;
    uint64_t bytes, content_checksum, checksum;
} bf_entry_head;

uint64_t bf_entry_seed(const bf_study *study);
/* Whether it is intact, and has the size that its members need. */
bool bf_entry_head_is_sound(const bf_entry_head *head, const bf_layout *layout, uint64_t seed);
uint64_t bf_entry_content_checksum(const bf_block *block, uint64_t seed);

typedef struct {
    const char *folder;
    uint64_t seed;
    int descriptor; /* -1 while no file is open */
    bf_text waiting;
    double in_file, in_all; /* bytes */
    double synced, seconds; /* when last; and the time spent writing */
} bf_entry_writer;

bf_entry_writer bf_entry_writer_make(const char *folder, const bf_study *study);
/* The block waits in memory until the next flush, and from then on survives any kill. */
void bf_entries_append(bf_entry_writer *writer, const bf_block *block);
bf_status bf_entries_flush(bf_entry_writer *writer, bf_error *err);
/* Forces all to disk, and releases what the writer holds. It may then be used again. */
bf_status bf_entries_finish(bf_entry_writer *writer, bf_error *err);

#endif
