#include "store/draft.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/statfs.h>
#include <unistd.h>

static const char prefix[] = BF_DRAFT_PREFIX;
/* A task copies the root of this times all the bytes, so tasks grow both in size and in number. */
static const double fill_scale = 1 << 14, most_bytes_held = 32e6;

typedef struct {
    uint64_t number; /* in its name */
    int64_t bytes, offsets[BF_VARIABLES];
} whereabouts;

struct bf_draft {
    bf_crew *crew;
    bf_skeleton skeleton;
    bf_arena arena;
    const char *folder, *path;
    bf_target target;
    whereabouts at;
    int descriptor;
    bool shares_memory; /* it is on a RAM disk, and other ranks write it too */
    bf_range members;
    int64_t first_row[BF_WHOLE], row_bytes[BF_VARIABLES];
    size_t unsent;
};

static void check(const bf_draft *d, bool written)
{
    bf_error err;
    if (!written)
        bf_crew_fail(d->crew, bf_fail(&err, "cannot write %s: %s", d->skeleton.shown, strerror(errno)), &err);
}

static void lay_out(void *context, int64_t task, bf_record *record)
{
    bf_draft *d = context;
    whereabouts at = {0};
    bf_error err;
    (void)task;
    const int descriptor = bf_create_numbered(d->folder, prefix, &at.number);
    check(d, descriptor >= 0);
    if (descriptor < 0) return;
    const char *path = bf_numbered_path(&d->arena, d->folder, prefix, at.number);
    bf_crew_fail(d->crew, bf_skeleton_write(&d->skeleton, path, at.offsets, &err), &err);
    at.bytes = lseek(descriptor, 0, SEEK_END);
    check(d, fsync(descriptor) == 0);
    close(descriptor);
    if (bf_crew_status(d->crew, NULL)) unlink(path);
    bf_record_add(record, &at, sizeof at);
}

static void settle(void *context)
{
    const bf_draft *d = context;
    check(d, fdatasync(d->descriptor) == 0);
}

/* An NFS client that may put a write off widens it to whole pages, over what other nodes have written. */
static void open_file(bf_draft *d)
{
    struct statfs system = {0};
    statfs(d->folder, &system);
    d->shares_memory = system.f_type == TMPFS_MAGIC && bf_crew_size(d->crew) > 1;
    d->path = bf_numbered_path(&d->arena, d->folder, prefix, d->at.number);
    d->descriptor = open(d->path, (d->shares_memory ? O_RDWR : O_WRONLY) | O_CLOEXEC |
                                      (system.f_type == NFS_SUPER_MAGIC ? O_DSYNC : 0));
    if (d->descriptor < 0 ? errno == ENOENT : lseek(d->descriptor, 0, SEEK_END) != d->at.bytes)
        bf_crew_report_damage(d->crew, d->folder);
    check(d, d->descriptor >= 0);
}

bf_draft *bf_draft_open(bf_crew *crew, const char *folder, const bf_skeleton *skeleton)
{
    const bf_layout *layout = skeleton->layout;
    bf_draft *d = BF_NEW(bf_draft, 1);
    *d = (bf_draft){.crew = crew, .skeleton = *skeleton, .folder = folder, .descriptor = -1};
    d->members = skeleton->shard ? *skeleton->shard : (bf_range){0, layout->study->members};
    bf_layout_first_rows(layout, d->members, d->first_row);

    const bf_pass *laid_out = bf_crew_run(crew, (bf_plan){.tasks = 1, .run = lay_out, .context = d});
    if (bf_crew_leads(crew)) bf_part_read((bf_part){laid_out, 0}, 0, (bf_range){0, 1}, sizeof d->at, &d->at);
    bf_crew_share(crew, &d->at, sizeof d->at);
    d->target = (bf_target){bf_format(&d->arena, "%llx", (unsigned long long)d->at.number), settle, d};
    if (bf_crew_status(crew, NULL)) return d;
    for (bf_var var = 0; var < BF_VARIABLES; var++)
        if (d->at.offsets[var])
            d->row_bytes[var] = bf_dataset_width(skeleton->dataset, &bf_variables[var]) *
                                (int64_t)bf_type_size(bf_variables[var].type);
    open_file(d);
    return d;
}

void bf_draft_close(bf_draft *d)
{
    if (d->descriptor >= 0) close(d->descriptor);
    bf_arena_free(&d->arena);
    free(d);
}

const char *bf_draft_path(const bf_draft *d)
{
    return d->path;
}

const bf_target *bf_draft_target(const bf_draft *d)
{
    return &d->target;
}

bool bf_draft_has(const bf_draft *d, bf_var var)
{
    return d->at.offsets[var] != 0;
}

/* Linux lets one process at a time write to a file, which on a RAM disk is all that limits the ranks. Through
 * a mapping they work side by side. Its pages are claimed first, since a full disk would be a signal. */
static bool copy_through_mapping(const bf_draft *d, const void *values, size_t bytes, int64_t offset)
{
    bool claimed = false;
#ifdef MADV_POPULATE_WRITE
    const size_t before = (size_t)(offset % sysconf(_SC_PAGESIZE));
    char *pages = mmap(NULL, before + bytes, PROT_WRITE, MAP_SHARED, d->descriptor, offset - (int64_t)before);
    if (pages == MAP_FAILED) return false;
    claimed = madvise(pages, before + bytes, MADV_POPULATE_WRITE) == 0;
    if (claimed) memcpy(pages + before, values, bytes);
    munmap(pages, before + bytes);
#endif
    return claimed;
}

void bf_draft_write(bf_draft *d, bf_var var, bf_range rows, const void *values)
{
    /* After a failure the values may be anything, and the rows may have been written before. */
    if (!bf_draft_has(d, var) || bf_crew_status(d->crew, NULL)) return;
    const int64_t row = rows.first - d->first_row[bf_variable_scope(&bf_variables[var])];
    const size_t bytes = (size_t)(rows.count * d->row_bytes[var]);
    const int64_t offset = d->at.offsets[var] + row * d->row_bytes[var];
    if (d->shares_memory && copy_through_mapping(d, values, bytes, offset)) return;
    check(d, bf_write_all_at(d->descriptor, values, bytes, offset));
    /* The disk works while we do, and settling has little left to wait for. */
    if ((d->unsent += bytes) < 16 << 20) return;
    sync_file_range(d->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    d->unsent = 0;
}

typedef struct {
    bf_draft *draft;
    bf_member_source source;
    bf_slices tasks;
    bf_text memory;
} filler;

static void prepare_to_fill(void *context, bf_range tasks)
{
    const filler *f = context;
    if (f->source.prepare) f->source.prepare(f->source.context, bf_slices_span(f->tasks, tasks));
}

static void fill_rows(void *context, int64_t task, bf_record *record)
{
    filler *f = context;
    const bf_layout *layout = f->draft->skeleton.layout;
    const bf_slices blocks = {bf_slice(f->tasks, task), bf_layout_members_in(layout, most_bytes_held)};
    (void)record;
    for (int64_t k = 0; k < bf_slice_count(blocks); k++) {
        const bf_block block = bf_block_take(layout, bf_slice(blocks, k), &f->memory);
        if (f->source.read_stored)
            f->source.read_stored(f->source.context, &block);
        else
            f->source.read(f->source.context, &block, NULL);
        for (int c = 0; c < layout->carried; c++)
            bf_draft_write(f->draft, bf_var_of(layout->columns[c].variable),
                           bf_layout_rows(layout, layout->columns[c].scope, block.members), block.columns[c]);
    }
}

static double task_bytes(const bf_layout *layout, bf_range members)
{
    return sqrt(fill_scale * (double)bf_layout_block_bytes(layout, members));
}

double bf_draft_memory(const bf_layout *layout, bf_range members)
{
    return bf_min(task_bytes(layout, members), most_bytes_held);
}

void bf_draft_fill(bf_draft *d, bf_member_source source)
{
    const bf_layout *layout = d->skeleton.layout;
    filler f = {d, source, {d->members, bf_layout_members_in(layout, task_bytes(layout, d->members))}, {0}};
    bf_crew_run(d->crew, (bf_plan){bf_slice_count(f.tasks), fill_rows, &f, prepare_to_fill, &d->target});
    free(f.memory.data);
}
