#include "parallel/records.h"

#include "base/range.h"
#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    PAGE = 4096,
    CONTENT = PAGE - sizeof(uint64_t),
    PAGES_A_READ = 64,
    CACHED_PAGES = 256,
    OPEN_FILES = 64
};
static const char prefix[] = BF_RECORDS_PREFIX;

typedef struct {
    uint64_t file;
    int64_t offset; /* 0 while the slot is empty */
    char bytes[PAGE];
} cached_page;

struct bf_records {
    bf_arena arena;
    const char *folder;
    int descriptor; /* of our own file; -1 until the first record */
    uint64_t file;
    int64_t written;
    bf_text waiting;
    struct {
        uint64_t file; /* 0 while the slot is empty */
        int descriptor;
    } open[OPEN_FILES];
    cached_page cache[CACHED_PAGES];
    char pages[PAGES_A_READ * PAGE];
};

bf_records *bf_records_create(const char *folder)
{
    bf_records *records = BF_NEW(bf_records, 1);
    records->folder = folder ? bf_format(&records->arena, "%s", folder) : NULL;
    records->descriptor = -1;
    return records;
}

static void close_others(bf_records *records)
{
    for (int k = 0; k < OPEN_FILES; k++) {
        if (records->open[k].file) close(records->open[k].descriptor);
        records->open[k].file = 0;
    }
}

void bf_records_free(bf_records *records)
{
    close_others(records);
    if (records->descriptor >= 0) close(records->descriptor);
    free(records->waiting.data);
    bf_arena_free(&records->arena);
    free(records);
}

static int descriptor_of(bf_records *records, uint64_t file)
{
    const int slot = (int)(file % OPEN_FILES);
    if (file == records->file) return records->descriptor;
    if (records->open[slot].file == file) return records->open[slot].descriptor;
    if (records->open[slot].file) close(records->open[slot].descriptor);
    bf_arena arena = {0};
    const int descriptor =
        open(bf_numbered_path(&arena, records->folder, prefix, file), O_RDONLY | O_CLOEXEC);
    records->open[slot].file = descriptor < 0 ? 0 : file;
    records->open[slot].descriptor = descriptor;
    bf_arena_free(&arena);
    return descriptor;
}

static uint64_t head_checksum(const bf_record_head *head)
{
    return XXH3_64bits(head, offsetof(bf_record_head, checksum));
}

static bf_slices pages_of(const bf_record_head *head)
{
    return (bf_slices){{0, head->bytes}, CONTENT};
}

static uint64_t page_checksum(const bf_record_head *head, int64_t page, const char *content)
{
    return XXH3_64bits_withSeed(content, (size_t)bf_slice(pages_of(head), page).count,
                                head->checksum + (uint64_t)page);
}

static int64_t stored_bytes(const bf_record_head *head)
{
    return head->bytes + bf_slice_count(pages_of(head)) * (PAGE - CONTENT);
}

void bf_records_scan(bf_records *records, const char *name, bf_text *places)
{
    if (!bf_starts_with(name, prefix)) return;
    bf_record_place place = {.file = strtoull(name + strlen(prefix), NULL, 16)};
    const int descriptor = place.file ? descriptor_of(records, place.file) : -1;
    const int64_t size = descriptor < 0 ? 0 : lseek(descriptor, 0, SEEK_END);
    for (int64_t at = 0; at < size && bf_read_all(descriptor, &place.head, sizeof place.head, at);) {
        place.offset = at + (int64_t)sizeof place.head;
        if (place.head.checksum != head_checksum(&place.head) || place.head.bytes < 0 ||
            place.head.bytes > size)
            return;
        at = place.offset + stored_bytes(&place.head);
        if (at <= size) bf_text_append(places, &place, sizeof place);
    }
}

static bool open_own_file(bf_records *records)
{
    const char *folder = records->folder ? records->folder : bf_temporary_folder();
    records->descriptor = bf_create_numbered(folder, prefix, &records->file);
    if (records->folder) return records->descriptor >= 0;
    if (records->descriptor >= 0)
        unlink(bf_numbered_path(&records->arena, folder, prefix, records->file));
    else
        records->descriptor = memfd_create("basinfate-parts", MFD_CLOEXEC);
    return records->descriptor >= 0;
}

bool bf_records_append(bf_records *records, bf_record_place *place, const void *bytes)
{
    bf_record_head *head = &place->head;
    if (records->descriptor < 0 && !open_own_file(records)) return false;
    head->checksum = head_checksum(head);
    bf_text_append(&records->waiting, head, sizeof *head);
    place->file = records->file;
    place->offset = records->written + (int64_t)records->waiting.length;
    for (int64_t page = 0; page < bf_slice_count(pages_of(head)); page++) {
        const bf_range content = bf_slice(pages_of(head), page);
        const uint64_t checksum = page_checksum(head, page, (const char *)bytes + content.first);
        bf_text_append(&records->waiting, (const char *)bytes + content.first, (size_t)content.count);
        bf_text_append(&records->waiting, &checksum, sizeof checksum);
    }
    return true;
}

size_t bf_records_waiting(const bf_records *records)
{
    return records->waiting.length;
}

/* NFS sends a file's changes when any descriptor of it is closed, and looks for them when it is opened. */
bool bf_records_flush(bf_records *records)
{
    const size_t length = records->waiting.length;
    close_others(records);
    if (!length) return true;
    records->written += (int64_t)length;
    records->waiting.length = 0;
    return bf_write_all(records->descriptor, records->waiting.data, length) &&
           close(dup(records->descriptor)) == 0;
}

static bool fetch(bf_records *records, const bf_record_place *place, bf_range pages, char *to)
{
    const bf_range bytes = bf_range_overlap((bf_range){0, stored_bytes(&place->head)},
                                            (bf_range){pages.first * PAGE, pages.count * PAGE});
    const int descriptor = descriptor_of(records, place->file);
    if (descriptor < 0 || !bf_read_all(descriptor, to, (size_t)bytes.count, place->offset + bytes.first))
        return false;
    for (int64_t page = pages.first; page < bf_range_end(pages); page++, to += PAGE) {
        const uint64_t checksum = page_checksum(&place->head, page, to);
        if (memcmp(&checksum, to + bf_slice(pages_of(&place->head), page).count, sizeof checksum) == 0)
            continue;
        errno = EBADMSG;
        return false;
    }
    return true;
}

static const char *cached(bf_records *records, const bf_record_place *place, int64_t page)
{
    const int64_t offset = place->offset + page * PAGE;
    cached_page *slot =
        &records->cache[((place->file + (uint64_t)offset) * 0x9E3779B97F4A7C15u >> 32) % CACHED_PAGES];
    if (slot->file == place->file && slot->offset == offset) return slot->bytes;
    slot->file = place->file;
    slot->offset = fetch(records, place, (bf_range){page, 1}, slot->bytes) ? offset : 0;
    return slot->offset ? slot->bytes : NULL;
}

bool bf_records_read(bf_records *records, const bf_record_place *place, int64_t offset, int64_t length,
                     void *bytes)
{
    if (offset < 0 || length < 0 || length > place->head.bytes - offset) return errno = EBADMSG, false;
    const bf_range wanted = {offset, length};
    const bf_slices reads = {bf_slices_meeting(pages_of(&place->head), wanted),
                             length < PAGE ? 1 : PAGES_A_READ};
    for (int64_t k = 0; k < bf_slice_count(reads); k++) {
        const bf_range pages = bf_slice(reads, k);
        const char *from = reads.size == 1 ? cached(records, place, pages.first)
                           : fetch(records, place, pages, records->pages) ? records->pages
                                                                          : NULL;
        if (!from) return false;
        for (int64_t page = pages.first; page < bf_range_end(pages); page++, from += PAGE) {
            const bf_range piece = bf_range_overlap(wanted, bf_slice(pages_of(&place->head), page));
            memcpy((char *)bytes + (piece.first - offset), from + (piece.first - page * CONTENT),
                   (size_t)piece.count);
        }
    }
    return true;
}
