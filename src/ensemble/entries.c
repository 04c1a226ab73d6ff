#include "ensemble/journal.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>
#include <xxhash.h>

/* Followed by the block's bytes. Both checksums are seeded with the study's identity, so that a straggler
 * from another study cannot pass for this one. */
typedef struct {
    int64_t first, count;
    uint64_t bytes, content_checksum, checksum;
} entry_header;

static const double sync_seconds = 0.4;

static uint64_t seed_of(const bf_study *study)
{
    return XXH3_64bits(study->identity, strlen(study->identity));
}

static uint64_t header_checksum(const entry_header *header, uint64_t seed)
{
    return XXH3_64bits_withSeed(header, offsetof(entry_header, checksum), seed);
}

static uint64_t content_checksum(const bf_block *block, uint64_t seed)
{
    for (int c = 0; c < block->layout->carried; c++)
        seed = XXH3_64bits_withSeed(block->columns[c], bf_block_column_bytes(block, c), seed);
    return seed;
}

void bf_journal_writer_create(bf_journal_writer *writer, const bf_journal *journal, const bf_study *study)
{
    *writer = (bf_journal_writer){journal, seed_of(study), -1, bf_seconds(), 0};
}

static bf_status write_failure(const bf_journal_writer *writer, bf_error *err)
{
    return bf_fail(
        err,
        "cannot write %s: %s. What is finished is safe; once that is mended, repeat the command to continue",
        writer->journal->folder, strerror(errno));
}

static bool open_file(bf_journal_writer *writer)
{
    bf_arena arena = {0};
    writer->descriptor = mkostemp(bf_format(&arena, "%s/blocks-XXXXXX", writer->journal->folder), O_CLOEXEC);
    bf_arena_free(&arena);
    return writer->descriptor >= 0 && fchmod(writer->descriptor, 0644) == 0 &&
           bf_path_sync(writer->journal->folder);
}

static bool write_parts(int descriptor, const struct iovec *parts, int count)
{
    ssize_t written = writev(descriptor, parts, count);
    if (written < 0) written = 0;
    /* What one call left, which also gives the cause if there is one. */
    for (int k = 0; k < count; k++) {
        const size_t done = (size_t)written < parts[k].iov_len ? (size_t)written : parts[k].iov_len;
        written -= (ssize_t)done;
        if (!bf_write_all(descriptor, (char *)parts[k].iov_base + done, parts[k].iov_len - done))
            return false;
    }
    return true;
}

/* Once written, a block survives any kill. Against a crash of the node, its way to the disk starts at once
 * and is awaited before a later block, by when it has usually arrived. */
bf_status bf_journal_append(void *context, const bf_block *block, bf_error *err)
{
    static char padding[8];
    bf_journal_writer *writer = context;
    const double began = bf_seconds();
    if (writer->descriptor < 0 && !open_file(writer)) return write_failure(writer, err);
    if (began > writer->synced + sync_seconds) {
        if (fdatasync(writer->descriptor) != 0) return write_failure(writer, err);
        writer->synced = began;
    }
    entry_header header = {block->members.first, block->members.count,
                           bf_layout_block_bytes(block->layout, block->members),
                           content_checksum(block, writer->seed), 0};
    header.checksum = header_checksum(&header, writer->seed);
    struct iovec parts[2 * BF_MOST_COLUMNS + 1] = {{&header, sizeof header}};
    int count = 1;
    for (int c = 0; c < block->layout->carried; c++) {
        const size_t bytes = bf_block_column_bytes(block, c);
        parts[count++] = (struct iovec){block->columns[c], bytes};
        parts[count++] = (struct iovec){padding, (8 - bytes % 8) % 8};
    }
    if (!write_parts(writer->descriptor, parts, count)) return write_failure(writer, err);
    if (header.bytes > 1 << 16) sync_file_range(writer->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    writer->seconds += bf_seconds() - began;
    return BF_OK;
}

bf_status bf_journal_writer_finish(bf_journal_writer *writer, bf_error *err)
{
    if (writer->descriptor < 0) return BF_OK;
    const double began = bf_seconds();
    bf_status status = fdatasync(writer->descriptor) == 0 ? BF_OK : write_failure(writer, err);
    if (close(writer->descriptor) != 0 && !status) status = write_failure(writer, err);
    writer->descriptor = -1;
    writer->seconds += bf_seconds() - began;
    return status;
}

static bool read_header(const bf_layout *layout, int descriptor, int64_t offset, int64_t size, uint64_t seed,
                        entry_header *header)
{
    if (!bf_read_all(descriptor, header, sizeof *header, offset) ||
        header->checksum != header_checksum(header, seed))
        return false;
    const int64_t members = layout->study->members;
    return header->first >= 0 && header->first < members && header->count > 0 &&
           header->count <= members - header->first &&
           header->bytes == bf_layout_block_bytes(layout, (bf_range){header->first, header->count}) &&
           header->bytes <= (uint64_t)(size - offset) - sizeof *header;
}

/* `memory` grows as needed. */
static bool read_block(const bf_layout *layout, int descriptor, int64_t offset, uint64_t seed,
                       bf_text *memory, bf_block *block)
{
    entry_header header;
    if (!read_header(layout, descriptor, offset, INT64_MAX, seed, &header)) return false;
    if (memory->capacity < header.bytes) {
        free(memory->data);
        *memory = (bf_text){BF_NEW(char, header.bytes), 0, header.bytes};
    }
    *block = bf_block_at(layout, (bf_range){header.first, header.count}, memory->data);
    return bf_read_all(descriptor, memory->data, header.bytes, offset + (int64_t)sizeof header) &&
           content_checksum(block, seed) == header.content_checksum;
}

/* A file ends at its first bad header. A block with bad contents is passed over. */
static void scan_file(bf_journal_index *index, int file, bool verify, bf_text *memory)
{
    const uint64_t seed = seed_of(index->layout->study);
    const int descriptor = open(index->files[file], O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (descriptor < 0) return;
    const int64_t size = fstat(descriptor, &status) == 0 ? status.st_size : 0;
    entry_header header;
    bf_block block;
    for (int64_t offset = 0; offset + (int64_t)sizeof header <= size &&
                             read_header(index->layout, descriptor, offset, size, seed, &header);
         offset += (int64_t)(sizeof header + header.bytes))
        if (!verify || read_block(index->layout, descriptor, offset, seed, memory, &block))
            *BF_APPEND(index->entries, index->count) =
                (bf_journal_entry){{header.first, header.count}, file, offset};
    close(descriptor);
}

static int by_first_member(const void *a, const void *b)
{
    const int64_t x = ((const bf_journal_entry *)a)->members.first,
                  y = ((const bf_journal_entry *)b)->members.first;
    return (x > y) - (x < y);
}

void bf_journal_scan(const bf_journal *journal, const bf_layout *layout, bool verify, bf_journal_index *index)
{
    *index = (bf_journal_index){.layout = layout};
    const bf_names names = bf_folder_list(&index->arena, journal->folder);
    bf_text memory = {0};
    index->files = BF_TAKE(&index->arena, const char *, names.count);
    for (int k = 0; k < names.count; k++) {
        index->files[k] = bf_format(&index->arena, "%s/%s", journal->folder, names.items[k]);
        if (strncmp(names.items[k], "blocks-", 7) == 0) scan_file(index, k, verify, &memory);
    }
    free(memory.data);
    if (index->entries) qsort(index->entries, (size_t)index->count, sizeof *index->entries, by_first_member);
}

void bf_journal_index_free(bf_journal_index *index)
{
    free(index->entries);
    bf_arena_free(&index->arena);
    *index = (bf_journal_index){0};
}

bf_range *bf_journal_missing(const bf_journal_index *index, bf_range wanted, int64_t *count)
{
    bf_range *missing = NULL;
    int64_t next = wanted.first;
    *count = 0;
    for (int64_t k = 0; k <= index->count && next < bf_range_end(wanted); k++) {
        const bf_range have =
            k < index->count ? index->entries[k].members : (bf_range){bf_range_end(wanted), 0};
        const int64_t until = have.first < bf_range_end(wanted) ? have.first : bf_range_end(wanted);
        if (until > next) *BF_APPEND(missing, *count) = (bf_range){next, until - next};
        if (bf_range_end(have) > next) next = bf_range_end(have);
    }
    return missing;
}

/* Entries may overlap, since a rank of a killed job can outlive it for a moment; their bits are equal. */
bf_status bf_journal_visit(const bf_journal_index *index, bf_block_visitor *visit, void *context,
                           bf_error *err)
{
    const uint64_t seed = seed_of(index->layout->study);
    bf_text memory = {0};
    bf_status status = BF_OK;
    for (int64_t k = 0, next = 0; !status && k < index->count; k++) {
        const bf_journal_entry *entry = &index->entries[k];
        const int64_t first = next > entry->members.first ? next : entry->members.first;
        if (first >= bf_range_end(entry->members)) continue;
        next = bf_range_end(entry->members);
        const int descriptor = open(index->files[entry->file], O_RDONLY | O_CLOEXEC);
        bf_block block;
        const bool sound =
            descriptor >= 0 && read_block(index->layout, descriptor, entry->offset, seed, &memory, &block);
        if (descriptor >= 0) close(descriptor);
        if (sound) block = bf_block_part(&block, (bf_range){first, next - first});
        status = sound ? visit(context, &block, err)
                       : bf_fail(err, "%s has a damaged block; repeat the command to compute it again",
                                 index->files[entry->file]);
    }
    free(memory.data);
    return status;
}
