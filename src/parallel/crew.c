#include "parallel/crew.h"

#include "base/numbers.h"
#include "base/system.h"
#include "parallel/progress.h"
#include "parallel/records.h"

#include <errno.h>
#include <xxhash.h>

/* After each round the ranks save their records, learn of failures and stops, and share out what is left. */
static const double round_seconds = 0.4;
enum { MOST_WAITING_BYTES = 1 << 20, FAN_IN = 8 };

struct bf_pass {
    bf_crew *crew;
    uint64_t key;
    int64_t tasks;
    bf_record_place *places; /* by task */
    int64_t *counts_before;
};

struct bf_crew {
    bf_team team;
    bf_stop *stop;
    bf_arena arena;
    const char *folder, *activity;
    bf_records *records;
    bf_text found; /* the places of the records of earlier attempts */
    uint64_t key;  /* of the latest pass */
    bf_status status;
    bf_error error;
    bool damaged, agreed;
    double shared_seconds;
};

bf_crew *bf_crew_create(bf_team team, const char *folder, const char *key, bf_stop *stop)
{
    bf_crew *crew = BF_NEW(bf_crew, 1);
    *crew = (bf_crew){.team = team,
                      .stop = stop,
                      .activity = "working",
                      .records = bf_records_create(folder),
                      .key = XXH3_64bits(key, strlen(key))};
    crew->folder = bf_format(&crew->arena, "%s", folder ? folder : bf_temporary_folder());
    if (!folder) return crew;
    const bf_names files = bf_team_list_folder(team, folder, &crew->arena);
    for (int k = team.rank; k < files.count; k += team.size)
        bf_records_scan(crew->records, files.items[k], &crew->found);
    bf_team_pool(team, &crew->found);
    return crew;
}

void bf_crew_close_files(bf_crew *crew)
{
    if (crew->records) bf_records_free(crew->records);
    crew->records = NULL;
}

void bf_crew_free(bf_crew *crew)
{
    if (!crew) return;
    bf_crew_close_files(crew);
    free(crew->found.data);
    bf_arena_free(&crew->arena);
    free(crew);
}

bool bf_crew_leads(const bf_crew *crew)
{
    return crew->team.rank == 0;
}

int bf_crew_size(const bf_crew *crew)
{
    return crew->team.size;
}

void bf_crew_describe(bf_crew *crew, const char *activity)
{
    crew->activity = activity;
}

void bf_crew_fail(bf_crew *crew, bf_status status, const bf_error *err)
{
    if (!status || crew->agreed || (crew->status && crew->status != BF_STOPPED)) return;
    crew->status = status;
    crew->error = *err;
}

void bf_crew_report_damage(bf_crew *crew, const char *where)
{
    if (crew->status) return;
    crew->status = bf_fail(&crew->error, "%s does not hold what was written to it", where);
    crew->damaged = true;
}

bf_status bf_crew_status(const bf_crew *crew, bf_error *err)
{
    if (crew->status && err) *err = crew->error;
    return crew->status;
}

/* Every collective call begins with this, so a rank whose failure has led it to another call still meets the
 * rest. */
bf_status bf_crew_agree(bf_crew *crew, bf_error *err)
{
    if (!crew->agreed) crew->status = bf_team_agree(crew->team, crew->status, &crew->error);
    if (!crew->agreed && crew->status) crew->damaged = !bf_team_least(crew->team, !crew->damaged);
    crew->agreed = crew->status != BF_OK;
    return bf_crew_status(crew, err);
}

bool bf_crew_met_damage(const bf_crew *crew)
{
    return crew->damaged;
}

void bf_crew_share(bf_crew *crew, void *bytes, size_t length)
{
    if (bf_crew_agree(crew, NULL)) return;
    bf_text copy = {0};
    bf_text_append(&copy, bytes, length);
    bf_team_broadcast(crew->team, &copy);
    memcpy(bytes, copy.data, length);
    free(copy.data);
}

double bf_crew_shared_seconds(const bf_crew *crew)
{
    return crew->shared_seconds;
}

void bf_record_add(bf_record *record, const void *part, size_t length)
{
    bf_text_append(&record->bytes, part, length);
    bf_text_append(&record->ends, &(int64_t){(int64_t)record->bytes.length}, sizeof(int64_t));
}

static void check_written(bf_crew *crew, bool written)
{
    bf_error err;
    if (!written)
        bf_crew_fail(crew, bf_fail(&err, "cannot write %s: %s", crew->folder, strerror(errno)), &err);
}

static void save_records(bf_crew *crew, const bf_plan *plan)
{
    if (plan->target && bf_records_waiting(crew->records)) plan->target->settle(plan->target->context);
    /* What was finished before a stop is sound. */
    if (!crew->status || crew->status == BF_STOPPED) check_written(crew, bf_records_flush(crew->records));
}

/* The record is its parts, then where each begins, then where the last ends. */
static void run_task(bf_pass *pass, const bf_plan *plan, int64_t task, bf_text *places)
{
    bf_crew *crew = pass->crew;
    bf_record record = {0};
    bf_record_add(&record, NULL, 0);
    plan->run(plan->context, task, &record);
    bf_text_append(&record.bytes, record.ends.data, record.ends.length);
    bf_record_place place = {.head = {pass->key, task, (int64_t)record.bytes.length,
                                      (int64_t)(record.ends.length / sizeof(int64_t)) - 1, record.count, 0}};
    if (!crew->status) check_written(crew, bf_records_append(crew->records, &place, record.bytes.data));
    bf_text_append(places, &place, sizeof place);
    free(record.bytes.data);
    free(record.ends.data);
    bf_arena_free(&record.arena);
    if (bf_records_waiting(crew->records) > MOST_WAITING_BYTES) save_records(crew, plan);
}

static bool may_go_on(bf_crew *crew, double now)
{
    const char *reason = crew->stop && !crew->status ? bf_stop_reason(crew->stop, now) : NULL;
    if (reason) {
        bf_error_set(&crew->error, BF_NOWHERE, "stopped by %s while %s; repeat the command to continue",
                     reason, crew->activity);
        crew->status = BF_STOPPED;
    }
    return !crew->status;
}

static void take_up(bf_pass *pass, const bf_text *places)
{
    BF_EACH (const bf_record_place, place, (const bf_record_place *)places->data,
             places->length / sizeof *place)
        if (place->head.key == pass->key && place->head.task >= 0 && place->head.task < pass->tasks)
            pass->places[place->head.task] = *place;
}

/* A round lasts as long as its busiest rank. In a pass with few tasks, as at the top of a tree, more ranks
 * would not shorten the longest one. */
static void account_for_round(bf_pass *pass, double busy, double longest)
{
    const bf_team team = pass->crew->team;
    const bool few = pass->tasks <= FAN_IN || pass->tasks <= team.size;
    pass->crew->shared_seconds += bf_team_greatest(team, busy) - (few ? bf_team_greatest(team, longest) : 0);
}

static void run_round(bf_pass *pass, const bf_plan *plan, const int64_t *tasks, int64_t count)
{
    bf_crew *crew = pass->crew;
    bf_text places = {0};
    if (plan->prepare)
        plan->prepare(plan->context,
                      count ? (bf_range){tasks[0], tasks[count - 1] + 1 - tasks[0]} : (bf_range){0, 0});
    const double began = bf_seconds();
    double now = began, longest = 0;
    for (int64_t k = 0; k < count && now < began + round_seconds && may_go_on(crew, now); k++) {
        const double before = now;
        run_task(pass, plan, tasks[k], &places);
        longest = bf_max(longest, (now = bf_seconds()) - before);
    }
    save_records(crew, plan);
    account_for_round(pass, bf_seconds() - began, longest);
    bf_team_pool(crew->team, &places);
    take_up(pass, &places);
    free(places.data);
}

static int64_t list_undone(const bf_pass *pass, int64_t *tasks)
{
    int64_t count = 0;
    for (int64_t task = 0; task < pass->tasks; task++)
        if (!pass->places[task].offset) tasks[count++] = task;
    return count;
}

const bf_pass *bf_crew_run(bf_crew *crew, bf_plan plan)
{
    const char *target = plan.target ? plan.target->name : "";
    bf_pass *pass = BF_TAKE(&crew->arena, bf_pass, 1);
    crew->key = XXH3_64bits_withSeed(target, strlen(target), crew->key + (uint64_t)plan.tasks);
    *pass = (bf_pass){crew, crew->key, plan.tasks, BF_TAKE(&crew->arena, bf_record_place, plan.tasks),
                      BF_TAKE(&crew->arena, int64_t, plan.tasks + 1)};
    take_up(pass, &crew->found);
    int64_t *undone = BF_NEW(int64_t, plan.tasks), left = list_undone(pass, undone);
    bf_progress progress;
    bf_progress_start(&progress, crew->activity, plan.tasks, plan.tasks - left);
    while (!bf_crew_agree(crew, NULL) && left) {
        const bf_range mine = bf_range_share((bf_range){0, left}, crew->team.rank, crew->team.size);
        run_round(pass, &plan, undone + mine.first, mine.count);
        left = list_undone(pass, undone);
        if (left && crew->stop && bf_crew_leads(crew))
            bf_progress_update(&progress, plan.tasks - left, bf_seconds());
    }
    bf_progress_end(&progress);
    for (int64_t task = 0; !crew->status && task < plan.tasks; task++)
        pass->counts_before[task + 1] = pass->counts_before[task] + pass->places[task].head.count;
    free(undone);
    return pass;
}

int64_t bf_pass_count_before(const bf_pass *pass, int64_t task)
{
    return pass->counts_before[task];
}

static void read_bytes(const bf_pass *pass, int64_t task, bf_range bytes, void *to)
{
    bf_crew *crew = pass->crew;
    if (!crew->status && !bf_records_read(crew->records, &pass->places[task], bytes.first, bytes.count, to)) {
        if (errno == EBADMSG || errno == EIO || errno == ENOENT)
            bf_crew_report_damage(crew, crew->folder);
        else
            crew->status = bf_fail(&crew->error, "cannot read %s: %s", crew->folder, strerror(errno));
    }
    if (crew->status) memset(to, 0, (size_t)bytes.count);
}

static bf_range locate(bf_part part, int64_t task)
{
    const bf_record_head *head = &part.pass->places[task].head;
    int64_t bounds[2];
    const int64_t at = head->bytes - (head->parts + 1 - part.part) * (int64_t)sizeof *bounds;
    read_bytes(part.pass, task, (bf_range){at, sizeof bounds}, bounds);
    return (bf_range){bounds[0], bounds[1] - bounds[0]};
}

int64_t bf_part_length(bf_part part, int64_t task)
{
    return locate(part, task).count;
}

void bf_part_read(bf_part part, int64_t task, bf_range items, size_t item_size, void *to)
{
    const int64_t size = (int64_t)item_size;
    read_bytes(part.pass, task, (bf_range){locate(part, task).first + items.first * size, items.count * size},
               to);
}

static void load(bf_part part, int64_t task, bf_text *to)
{
    const bf_range bytes = locate(part, task);
    bf_text_resize(to, (size_t)bytes.count);
    read_bytes(part.pass, task, bytes, to->data);
    if (part.pass->crew->status) to->length = 0;
}

void *bf_part_load(bf_part part, int64_t task, size_t item_size, int64_t *count, bf_arena *arena)
{
    bf_text bytes = {0};
    load(part, task, &bytes);
    *count = (int64_t)(bytes.length / item_size);
    return bf_arena_adopt(arena, bytes.data);
}

void bf_merge_by_adding(const void *context, bf_text *sum, const bf_text *next)
{
    (void)context;
    for (size_t k = 0; k < sum->length / sizeof(double); k++)
        ((double *)sum->data)[k] += ((double *)next->data)[k];
}

/* One level of a tree. Above the leaves, each part's nodes are consecutive tasks. */
typedef struct {
    bf_part below;
    bool on_leaves;
    bf_slices children;
    bf_merger *merge;
    const void *context;
} level;

static void merge_children(void *context, int64_t task, bf_record *record)
{
    const level *l = context;
    const int64_t nodes = bf_slice_count(l->children), k = task / nodes;
    const bf_range children = bf_slice(l->children, task % nodes);
    bf_text sum = {0}, next = {0};
    for (int64_t child = children.first; child < bf_range_end(children); child++) {
        load(l->on_leaves ? bf_part_after(l->below, k) : l->below,
             l->on_leaves ? child : k * l->children.whole.count + child,
             child == children.first ? &sum : &next);
        if (child > children.first && !l->below.pass->crew->status) l->merge(l->context, &sum, &next);
    }
    bf_record_add(record, sum.data, sum.length);
    free(sum.data);
    free(next.data);
}

bf_part bf_crew_fold(bf_crew *crew, bf_part first, int64_t count, bf_merger *merge, const void *context)
{
    /* Many parts are work enough side by side, and a wider tree keeps the tasks of a level few. */
    level l = {first, true, {{0, first.pass->tasks}, count > FAN_IN ? count : FAN_IN}, merge, context};
    do {
        const int64_t nodes = bf_slice_count(l.children);
        l.below = (bf_part){
            bf_crew_run(crew, (bf_plan){.tasks = count * nodes, .run = merge_children, .context = &l}), 0};
        l.on_leaves = false;
        l.children.whole.count = nodes;
    } while (l.children.whole.count > 1);
    return l.below;
}
