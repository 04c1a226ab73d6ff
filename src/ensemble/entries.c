#include "ensemble/entries.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>
#include <xxhash.h>

/* What a crash of the node may cost. A kill costs only what has not been flushed. */
static const double sync_seconds = 60;
/* Files are what the ranks share out when they list or remove a journal, so no rank keeps to one. */
static const double least_file_bytes = 16e6, file_growth = 0.25;
enum { LARGE_WRITE = 1 << 16 };

uint64_t bf_entry_seed(const bf_study *study)
{
    return XXH3_64bits(study->identity, strlen(study->identity));
}

static uint64_t head_checksum(const bf_entry_head *head, uint64_t seed)
{
    return XXH3_64bits_withSeed(head, offsetof(bf_entry_head, checksum), seed);
}

bool bf_entry_head_is_sound(const bf_entry_head *head, const bf_layout *layout, uint64_t seed)
{
    const int64_t all = bf_study_most_members(layout->study);
    const bf_range members = head->members;
    return head->checksum == head_checksum(head, seed) && members.first >= 0 && members.first < all &&
           members.count > 0 && members.count <= all - members.first &&
           head->bytes == bf_layout_block_bytes(layout, members);
}

uint64_t bf_entry_content_checksum(const bf_block *block, uint64_t seed)
{
    for (int c = 0; c < block->layout->carried; c++)
        seed = XXH3_64bits_withSeed(block->columns[c], bf_block_column_bytes(block, c), seed);
    return seed;
}

bf_entry_writer bf_entry_writer_make(const char *folder, const bf_study *study)
{
    return (bf_entry_writer){
        .folder = folder, .seed = bf_entry_seed(study), .descriptor = -1, .synced = bf_seconds()};
}

void bf_entries_append(bf_entry_writer *w, const bf_block *block)
{
    static const char padding[8];
    const double began = bf_seconds();
    bf_entry_head head = {block->members, bf_layout_block_bytes(block->layout, block->members),
                          bf_entry_content_checksum(block, w->seed), 0};
    head.checksum = head_checksum(&head, w->seed);
    bf_text_append(&w->waiting, &head, sizeof head);
    for (int c = 0; c < block->layout->carried; c++) {
        const size_t bytes = bf_block_column_bytes(block, c);
        bf_text_append(&w->waiting, block->columns[c], bytes);
        bf_text_append(&w->waiting, padding, bf_padded(bytes) - bytes);
    }
    w->seconds += bf_seconds() - began;
}

static bool close_file(bf_entry_writer *w)
{
    const bool synced = fdatasync(w->descriptor) == 0, closed = close(w->descriptor) == 0;
    w->descriptor = -1;
    w->in_file = 0;
    return synced && closed;
}

static bool write_waiting(bf_entry_writer *w, double now)
{
    uint64_t number;
    const size_t length = w->waiting.length;
    w->waiting.length = 0;
    if (w->in_file > bf_max(least_file_bytes, file_growth * w->in_all) && !close_file(w)) return false;
    if (w->descriptor < 0 &&
        ((w->descriptor = bf_create_numbered(w->folder, BF_BLOCKS_PREFIX, &number)) < 0 ||
         !bf_path_sync(w->folder)))
        return false;
    /* Closing a copy of the descriptor makes an NFS client send what it holds. */
    if (!bf_write_all(w->descriptor, w->waiting.data, length) || close(dup(w->descriptor)) != 0) return false;
    w->in_file += (double)length;
    w->in_all += (double)length;
    /* Its way to the disk starts at once, so that a sync has little to wait for. */
    if (length > LARGE_WRITE) sync_file_range(w->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    if (now < w->synced + sync_seconds) return true;
    w->synced = now;
    return fdatasync(w->descriptor) == 0;
}

static bf_status account(bf_entry_writer *w, double began, bool written, bf_error *err)
{
    w->seconds += bf_seconds() - began;
    return written ? BF_OK
                   : bf_fail(err,
                             "cannot write %s: %s. What is finished is safe; once that is mended, repeat the "
                             "command to continue",
                             w->folder, strerror(errno));
}

bf_status bf_entries_flush(bf_entry_writer *w, bf_error *err)
{
    const double began = bf_seconds();
    return account(w, began, !w->waiting.length || write_waiting(w, began), err);
}

bf_status bf_entries_finish(bf_entry_writer *w, bf_error *err)
{
    const double began = bf_seconds();
    free(w->waiting.data);
    w->waiting = (bf_text){0};
    return account(w, began, w->descriptor < 0 || close_file(w), err);
}
