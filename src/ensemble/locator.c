#include "ensemble/locator.h"

#include "base/system.h"
#include "ensemble/entries.h"

#include <fcntl.h>
#include <unistd.h>

/* Slow members leave many small entries, mixed with those of other blocks. They are listed and read by the
 * stretch: consecutive members whose entries lie close together in one file. */
typedef struct {
    bf_range members, bytes;
    int64_t file;
} stretch;

enum { WINDOW = 1 << 18, SMALL_SPAN = 1 << 18, MOST_SPAN_PER_CONTENT = 4 };

typedef struct {
    const char *name;
    int64_t scanned; /* bytes, if it is this rank's to scan */
} listed_file;

struct bf_locator {
    bf_team team;
    const char *folder;
    const bf_layout *layout;
    uint64_t seed;
    bf_crew *crew;
    bf_arena arena;
    listed_file *files; /* in the order in which they were first seen */
    int file_count;
    bf_names seen; /* the folder, when it was last listed */
    bf_arena listing;
    bf_text listed; /* the stretches in the files that this rank has scanned */
    bf_text wanted; /* those that it is about to read, by first member */
    int64_t longest;
    /* The latest that was read, and the offsets of its sound entries: */
    stretch held;
    bf_text bytes, sound;
};

#define EACH_STRETCH(s, text) BF_EACH (stretch, s, (stretch *)(text).data, (text).length / sizeof(stretch))

static int open_file(const bf_locator *locator, int64_t file)
{
    bf_arena arena = {0};
    const int descriptor =
        open(bf_format(&arena, "%s/%s", locator->folder, locator->files[file].name), O_RDONLY | O_CLOEXEC);
    bf_arena_free(&arena);
    return descriptor;
}

static bool has_sound_content(const bf_locator *locator, bf_entry_head *head)
{
    const bf_block block = bf_block_at(locator->layout, head->members, head + 1);
    return bf_entry_content_checksum(&block, locator->seed) == head->content_checksum;
}

typedef struct {
    int descriptor;
    int64_t size;
    bf_range held;
    bf_text bytes;
} window;

/* NULL if the file lacks these bytes. */
static bf_entry_head *look_at(window *w, bf_range bytes, int64_t ahead)
{
    if (bytes.count > w->size - bytes.first) return NULL;
    if (bf_range_overlap(w->held, bytes).count < bytes.count) {
        w->held = bf_range_overlap((bf_range){0, w->size}, (bf_range){bytes.first, bytes.count + ahead});
        bf_text_resize(&w->bytes, (size_t)w->held.count);
        if (!bf_read_all(w->descriptor, w->bytes.data, w->bytes.length, w->held.first)) return NULL;
    }
    return (bf_entry_head *)(w->bytes.data + (bytes.first - w->held.first));
}

static int by_first_member(const void *a, const void *b)
{
    const int64_t x = ((const stretch *)a)->members.first, y = ((const stretch *)b)->members.first;
    return (x > y) - (x < y);
}

static void sort(bf_text *stretches)
{
    if (stretches->length)
        qsort(stretches->data, stretches->length / sizeof(stretch), sizeof(stretch), by_first_member);
}

static void join_entries(bf_text *entries, bf_text *stretches)
{
    stretch *last = NULL;
    int64_t content = 0;
    sort(entries);
    EACH_STRETCH (entry, *entries) {
        const bf_range span = last ? bf_range_hull(last->bytes, entry->bytes) : entry->bytes;
        content += entry->bytes.count;
        if (last && bf_range_end(last->members) == entry->members.first && span.count <= BF_BLOCK_BYTES &&
            (span.count <= SMALL_SPAN || span.count <= MOST_SPAN_PER_CONTENT * content)) {
            last->members.count += entry->members.count;
            last->bytes = span;
            continue;
        }
        bf_text_append(stretches, entry, sizeof *entry);
        last = (stretch *)(stretches->data + stretches->length) - 1;
        content = entry->bytes.count;
    }
}

/* A file ends at its first bad head. An entry with bad contents is passed over. */
static void scan_file(bf_locator *locator, int file, bool verify)
{
    window w = {.descriptor = open_file(locator, file)};
    if (w.descriptor < 0) return;
    w.size = lseek(w.descriptor, 0, SEEK_END);
    bf_text entries = {0};
    for (bf_range bytes = {locator->files[file].scanned, 0};;
         locator->files[file].scanned = bf_range_end(bytes)) {
        /* After a small entry, more are likely. */
        const int64_t ahead = bytes.count && bytes.count < WINDOW / 8 ? WINDOW : 0;
        bytes = (bf_range){bf_range_end(bytes), sizeof(bf_entry_head)};
        bf_entry_head *head = look_at(&w, bytes, ahead);
        if (!head || !bf_entry_head_is_sound(head, locator->layout, locator->seed)) break;
        bytes.count += (int64_t)head->bytes;
        if (bf_range_end(bytes) > w.size || (verify && !(head = look_at(&w, bytes, ahead)))) break;
        if (!verify || has_sound_content(locator, head))
            bf_text_append(&entries, &(stretch){head->members, bytes, file}, sizeof(stretch));
    }
    join_entries(&entries, &locator->listed);
    free(entries.data);
    free(w.bytes.data);
    close(w.descriptor);
}

/* Both listings are in order. */
static void scan_folder(bf_locator *locator, bool verify)
{
    bf_arena arena = {0};
    const bf_names seen = bf_team_list_folder(locator->team, locator->folder, &arena);
    for (int k = 0, old = 0; k < seen.count; k++) {
        if (!bf_starts_with(seen.items[k], BF_BLOCKS_PREFIX)) continue;
        while (old < locator->seen.count && strcmp(locator->seen.items[old], seen.items[k]) < 0) old++;
        if (old == locator->seen.count || !bf_same(locator->seen.items[old], seen.items[k]))
            *BF_APPEND(locator->files, locator->file_count) =
                (listed_file){bf_format(&locator->arena, "%s", seen.items[k]), 0};
    }
    bf_arena_free(&locator->listing);
    locator->listing = arena, locator->seen = seen;
    for (int k = locator->team.rank; k < locator->file_count; k += locator->team.size)
        scan_file(locator, k, verify);
    sort(&locator->listed);
}

bf_locator *bf_locator_create(bf_team team, const char *folder, const bf_layout *layout, bool verify)
{
    bf_locator *locator = BF_NEW(bf_locator, 1);
    *locator =
        (bf_locator){.team = team, .folder = folder, .layout = layout, .seed = bf_entry_seed(layout->study)};
    scan_folder(locator, verify);
    return locator;
}

void bf_locator_update(bf_locator *locator)
{
    scan_folder(locator, false);
}

int64_t bf_locator_end(const bf_locator *locator)
{
    int64_t end = 0;
    EACH_STRETCH (s, locator->listed)
        if (bf_range_end(s->members) > end) end = bf_range_end(s->members);
    return end;
}

void bf_locator_free(bf_locator *locator)
{
    if (!locator) return;
    free(locator->listed.data);
    free(locator->wanted.data);
    free(locator->bytes.data);
    free(locator->sound.data);
    free(locator->files);
    bf_arena_free(&locator->listing);
    bf_arena_free(&locator->arena);
    free(locator);
}

/* Collective. The ranks' ranges never fall with their numbers, as far as they are not empty. */
static void fetch_stretches(void *context, bf_range members)
{
    bf_locator *locator = context;
    bf_text asked = {0}, *outgoing = BF_NEW(bf_text, locator->team.size);
    bf_text_append(&asked, &members, sizeof members);
    bf_team_pool(locator->team, &asked);
    const bf_range *ranges = (const bf_range *)asked.data;
    int first = 0;
    EACH_STRETCH (s, locator->listed) {
        while (first < locator->team.size &&
               (!ranges[first].count || bf_range_end(ranges[first]) <= s->members.first))
            first++;
        for (int r = first;
             r < locator->team.size && (!ranges[r].count || ranges[r].first < bf_range_end(s->members)); r++)
            if (ranges[r].count) bf_text_append(&outgoing[r], s, sizeof *s);
    }
    free(locator->wanted.data);
    locator->wanted = bf_team_exchange(locator->team, outgoing);
    sort(&locator->wanted);
    EACH_STRETCH (s, locator->wanted)
        if (s->members.count > locator->longest) locator->longest = s->members.count;
    free(outgoing);
    free(asked.data);
}

bf_range *bf_locator_missing(bf_locator *locator, bf_range wanted, int64_t *count)
{
    const bf_range mine = bf_range_share(wanted, locator->team.rank, locator->team.size);
    bf_text *outgoing = BF_NEW(bf_text, locator->team.size);
    int64_t next = mine.first;
    fetch_stretches(locator, mine);
    bf_text_append(&locator->wanted, &(stretch){.members = {bf_range_end(mine), 0}}, sizeof(stretch));
    EACH_STRETCH (s, locator->wanted) {
        if (s->members.first > next)
            bf_text_append(outgoing, &(bf_range){next, s->members.first - next}, sizeof(bf_range));
        if (bf_range_end(s->members) > next) next = bf_range_end(s->members);
    }
    const bf_text pieces = bf_team_exchange(locator->team, outgoing);
    bf_range *missing = (bf_range *)pieces.data;
    *count = 0;
    BF_EACH (const bf_range, piece, missing, pieces.length / sizeof *missing) {
        if (*count && bf_range_end(missing[*count - 1]) == piece->first)
            missing[*count - 1].count += piece->count;
        else
            missing[(*count)++] = *piece;
    }
    free(outgoing);
    return missing;
}

static void hold(bf_locator *locator, const stretch *s)
{
    if (memcmp(s, &locator->held, sizeof *s) == 0) return;
    locator->held = *s;
    locator->sound.length = 0;
    bf_text_resize(&locator->bytes, (size_t)s->bytes.count);
    const int descriptor = open_file(locator, s->file);
    const bool read = descriptor >= 0 &&
                      bf_read_all(descriptor, locator->bytes.data, locator->bytes.length, s->bytes.first);
    if (descriptor >= 0) close(descriptor);
    for (size_t at = 0; read && at + sizeof(bf_entry_head) <= locator->bytes.length;) {
        bf_entry_head *head = (bf_entry_head *)(locator->bytes.data + at);
        if (!bf_entry_head_is_sound(head, locator->layout, locator->seed) ||
            head->bytes > locator->bytes.length - at - sizeof *head)
            return;
        if (bf_range_overlap(head->members, s->members).count && has_sound_content(locator, head))
            bf_text_append(&locator->sound, &at, sizeof at);
        at += sizeof *head + head->bytes;
    }
}

static void copy_from(bf_locator *locator, const stretch *s, const bf_block *block, bool *found)
{
    hold(locator, s);
    BF_EACH (const size_t, at, (const size_t *)locator->sound.data, locator->sound.length / sizeof *at) {
        bf_entry_head *head = (bf_entry_head *)(locator->bytes.data + *at);
        const bf_range both = bf_range_overlap(head->members, block->members);
        if (!both.count) continue;
        const bf_block entry = bf_block_at(locator->layout, head->members, head + 1),
                       from = bf_block_part(&entry, both), to = bf_block_part(block, both);
        bf_block_copy(&to, &from);
        memset(found + (both.first - block->members.first), true, (size_t)both.count);
    }
}

/* Entries may overlap, since a rank of a killed job can outlive it for a moment; their bits are equal. */
static void read_members(void *context, const bf_block *block, bool *found)
{
    bf_locator *locator = context;
    const stretch *all = (const stretch *)locator->wanted.data;
    const size_t count = locator->wanted.length / sizeof *all, members = (size_t)block->members.count;
    bool *flags = found ? memset(found, false, members) : BF_NEW(bool, members);
    size_t k = 0;
    for (size_t end = count; k < end;) {
        const size_t middle = (k + end) / 2;
        if (all[middle].members.first + locator->longest <= block->members.first)
            k = middle + 1;
        else
            end = middle;
    }
    for (; k < count && all[k].members.first < bf_range_end(block->members); k++)
        if (bf_range_overlap(all[k].members, block->members).count) copy_from(locator, &all[k], block, flags);
    if (found) return;
    if (memchr(flags, false, members)) bf_crew_report_damage(locator->crew, locator->folder);
    free(flags);
}

bf_member_source bf_locator_source(bf_locator *locator, bf_crew *crew)
{
    locator->crew = crew;
    return (bf_member_source){.prepare = fetch_stretches, .read = read_members, .context = locator};
}
