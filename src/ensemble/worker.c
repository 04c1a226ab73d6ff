#include "ensemble/worker.h"

#include "base/system.h"
#include "ensemble/conditions.h"
#include "ensemble/first_pass.h"
#include "ensemble/traces.h"
#include "permanence/permanence.h"

/* A block lasts this long, or this share of the time so far, so that a long run does not need more and more.
 */
static const double block_seconds = 0.3, block_share = 0.005;
static const double flush_seconds = 0.5;
static const double most_open_bytes = 32e6;
enum { HANDED_OVER = -1 };

typedef struct open_block {
    bf_worker *worker;
    bf_block block;
    int8_t *pending; /* by member: its tasks still running */
    int64_t started, unfinished;
    double began;
    struct open_block *next;
} open_block;

typedef struct permanence_job {
    bf_permanence permanence; /* first, so that the one is the other */
    struct permanence_job *previous, *next;
} permanence_job;

struct bf_worker {
    const bf_layout *layout;
    const bf_study *study;
    const bf_kernel *kernel;
    bf_block_sink sink;
    bf_pool *pool;
    bf_conditions conditions;
    bf_first_pass *passes; /* newest first */
    open_block *blocks;    /* oldest first */
    permanence_job jobs;   /* the head of a ring */
    struct {
        int parameters, start, snapshots, trajectory, traces, kept_sample, kept_start, integrated;
    } column;
    double *inputs, *times, *snapshot_times;
    int64_t sample; /* whose parameters are in `inputs` */
    int64_t finished, unstarted, last_size;
    double open_bytes, busy_seconds, last_added, last_flush;
};

bf_status bf_worker_create(const bf_layout *layout, const bf_kernel *kernel, bf_block_sink sink,
                           bf_worker **out, bf_error *err)
{
    const bf_study *study = layout->study;
    bf_worker *w = *out = BF_NEW(bf_worker, 1);
    *w = (bf_worker){.layout = layout, .study = study, .kernel = kernel, .sink = sink, .sample = -1};
    w->jobs.previous = w->jobs.next = &w->jobs;
    w->column.parameters = bf_layout_find(layout, BF_VAR_PARAMETER_VALUE);
    w->column.start = bf_layout_find(layout, BF_VAR_INITIAL_STATE);
    w->column.snapshots = bf_layout_find(layout, BF_VAR_SNAPSHOT_VALUE);
    w->column.trajectory = bf_layout_find(layout, BF_VAR_TRAJECTORY);
    w->column.traces = bf_layout_find(layout, BF_VAR_TRACE_VALUE);
    w->column.kept_sample = bf_layout_find(layout, BF_VAR_KEPT_SAMPLE);
    w->column.kept_start = bf_layout_find(layout, BF_VAR_KEPT_START);
    w->column.integrated = bf_layout_find(layout, BF_VAR_INTEGRATED);
    w->inputs = BF_NEW(double, bf_input_names(study->model).count);
    w->times = BF_NEW(double, study->points);
    for (int i = 0; i < study->points; i++) w->times[i] = bf_study_time(study, i);
    w->snapshot_times = BF_NEW(double, study->snapshot_count);
    for (int k = 0; k < study->snapshot_count; k++) w->snapshot_times[k] = study->snapshots[k].time;
    qsort(w->snapshot_times, (size_t)study->snapshot_count, sizeof(double), bf_compare_doubles);
    bf_conditions_create(&w->conditions, study);
    return bf_pool_create(kernel, &w->pool, err);
}

static void close_block(bf_worker *w, open_block **link)
{
    open_block *b = *link;
    *link = b->next;
    w->open_bytes -= (double)bf_layout_block_bytes(w->layout, b->block.members);
    free(b->block.columns[0]);
    free(b->pending);
    free(b);
}

static void drop_job(permanence_job *job)
{
    job->previous->next = job->next;
    job->next->previous = job->previous;
    bf_permanence_free(&job->permanence);
    free(job);
}

void bf_worker_free(bf_worker *w)
{
    if (!w) return;
    bf_pool_free(w->pool);
    bf_first_pass_free(w->passes);
    while (w->blocks) close_block(w, &w->blocks);
    for (permanence_job *job = w->jobs.next, *next; job != &w->jobs; job = next) {
        next = job->next;
        drop_job(job);
    }
    bf_conditions_free(&w->conditions);
    free(w->inputs);
    free(w->times);
    free(w->snapshot_times);
    free(w);
}

static void task_done(open_block *b, int64_t member)
{
    if (--b->pending[member - b->block.members.first]) return;
    b->unfinished--;
    b->worker->finished++;
}

/* Does nothing if the column is not kept. */
static void put(const open_block *b, int column, int64_t row, const void *values)
{
    if (column >= 0)
        memcpy(bf_block_row(&b->block, column, row), values, b->block.layout->columns[column].row_bytes);
}

static void put_variable(const open_block *b, bf_var var, int64_t row, const void *values)
{
    put(b, bf_layout_find(b->block.layout, var), row, values);
}

static void receive_outcome(const bf_task *task, const bf_outcome *outcome)
{
    open_block *b = task->owner;
    bf_block_put_outcome(&b->block, task->index, outcome);
    if (task->traps) bf_first_pass_take_back(b->worker->passes, task);
    task_done(b, task->index);
}

static void receive_trajectory(const bf_task *task, const bf_outcome *outcome)
{
    open_block *b = task->owner;
    const bf_worker *w = b->worker;
    const int64_t kept = w->layout->picks ? task->index : bf_study_kept_before(w->study, task->index);
    (void)outcome;
    put(b, w->column.trajectory, kept, task->states);
    if (w->column.traces >= 0)
        bf_traces_evaluate(w->study, task->inputs, task->states,
                           bf_block_row(&b->block, w->column.traces, kept));
    task_done(b, task->index);
}

static void receive_snapshots(const bf_task *task, const bf_outcome *outcome)
{
    open_block *b = task->owner;
    const bf_study *study = b->worker->study;
    double *row = bf_block_row(&b->block, b->worker->column.snapshots, task->index);
    (void)outcome;
    for (int k = 0; k < study->snapshot_count; k++) {
        int at = 0;
        while (task->times[at] < study->snapshots[k].time) at++;
        row[k] = task->states[at * study->model->states + study->snapshots[k].state];
    }
    task_done(b, task->index);
}

/* The block's members that belong to a sample's row. */
static bf_range members_of(const open_block *b, int64_t sample)
{
    if (b->block.layout->picks) return (bf_range){sample, 1};
    const int64_t starts = b->worker->study->starts.rows;
    return bf_range_overlap((bf_range){sample * starts, starts}, b->block.members);
}

static void receive_permanence(bf_permanence *p)
{
    open_block *b = p->owner;
    const int8_t permanent = (int8_t)p->permanent, fate = (int8_t)p->limit.fate;
    int8_t community[BF_MOST_STATES];
    for (int i = 0; i < b->worker->study->model->states; i++)
        community[i] = (int8_t)(i < p->species && permanent >= 0 ? (int)(p->limit.face >> i & 1) : -1);
    put_variable(b, BF_VAR_PERMANENT, p->index, &permanent);
    put_variable(b, BF_VAR_PERMANENCE_MARGIN, p->index, &p->limit.margin);
    put_variable(b, BF_VAR_LIMITING_COMMUNITY, p->index, community);
    put_variable(b, BF_VAR_LIMITING_FATE, p->index, &fate);
    const bf_range members = members_of(b, p->index);
    for (int64_t member = members.first; member < bf_range_end(members); member++) task_done(b, member);
    drop_job((permanence_job *)p);
}

/* Of the sample that is in `inputs`. */
static void judge_sample(bf_worker *w, open_block *b, int64_t row)
{
    const bf_study *study = w->study;
    put(b, w->column.parameters, row, w->inputs);
    if (!study->permanence && !study->condition_count) return;

    bf_equilibria equilibria;
    bf_equilibria_create(&equilibria, &w->kernel->field, w->inputs, BF_QUICK_SEARCH);
    if (study->permanence && bf_is_plain_flow(study->model)) bf_equilibria_search_all(&equilibria);
    if (study->permanence) {
        permanence_job *job = BF_NEW(permanence_job, 1);
        *job =
            (permanence_job){{.done = receive_permanence, .owner = b, .index = row}, &w->jobs, w->jobs.next};
        job->next->previous = w->jobs.next = job;
        bf_permanence_begin(&job->permanence, &equilibria, study->rules.rtol, w->pool);
    }
    bf_conditions_evaluate(&w->conditions, w->sample, &equilibria, study->permanence);
    put_variable(b, BF_VAR_CONDITION_MARGIN, row, w->conditions.margin);
    put_variable(b, BF_VAR_CONDITION_SHARE, row, w->conditions.share);
    put_variable(b, BF_VAR_CONDITION_WORST, row, w->conditions.worst);
    bf_equilibria_free(&equilibria);
}

static int64_t next_member(const open_block *b)
{
    const int64_t row = b->block.members.first + b->started;
    return b->block.layout->picks ? b->block.layout->picks->members[row] : row;
}

/* Whether the block's next member must wait for the first pass of its sample, which this begins. */
static bool awaits_first_pass(bf_worker *w, const open_block *b)
{
    if (!bf_first_pass_is_due(w->study)) return false;
    const int64_t sample = next_member(b) / w->study->starts.rows;
    if (!bf_first_pass_is_of(w->passes, sample))
        bf_first_pass_begin(&w->passes, w->study, sample, &w->kernel->field, w->pool);
    return bf_first_pass_is_running(w->passes);
}

/* Trajectories and snapshots are runs of their own, so that asking for them changes no verdict. */
static void start_member(bf_worker *w, open_block *b)
{
    const bf_study *study = w->study;
    const bf_picks *picks = w->layout->picks;
    const int64_t row = b->block.members.first + b->started, member = next_member(b),
                  sample = member / study->starts.rows, start = member % study->starts.rows;
    int8_t *pending = &b->pending[b->started++];
    const bool new_sample = sample != w->sample || row == b->block.members.first;
    w->unstarted--;
    if (new_sample) bf_study_sample(study, w->sample = sample, w->inputs);
    /* A sample's first pick is a kept member or its first start. */
    if (picks ? start == 0 || row < study->kept : new_sample)
        judge_sample(w, b, picks ? row : sample);
    else if (picks)
        *pending = 1;
    bf_study_start(study, start, w->inputs);
    put(b, w->column.start, row, w->inputs + study->model->parameters);
    put(b, w->column.integrated, row, &(int8_t){1});
    bf_task task = {.inputs = w->inputs,
                    .rules = &study->rules,
                    .deliver = receive_outcome,
                    .owner = b,
                    .index = row,
                    .extremes = study->extremes};
    if (w->passes) bf_first_pass_lend(w->passes, &task);
    bf_pool_add(w->pool, &task);
    task.extremes = false;
    task.trap_count = 0;
    if (study->snapshot_count) {
        task.times = w->snapshot_times, task.time_count = study->snapshot_count,
        task.deliver = receive_snapshots;
        ++*pending;
        bf_pool_add(w->pool, &task);
    }
    const int64_t kept = study->kept ? bf_study_kept_before(study, member) : 0;
    if (kept == study->kept || bf_study_kept_member(study, kept) != member) return;
    put(b, w->column.kept_sample, kept, &sample);
    put(b, w->column.kept_start, kept, &start);
    task.times = w->times, task.time_count = study->points, task.deliver = receive_trajectory;
    ++*pending;
    bf_pool_add(w->pool, &task);
}

/* As many as the pool will take. Returns whether none of the block is left. */
static bool start_members(bf_worker *w, open_block *b)
{
    for (; b->started < b->block.members.count; start_member(w, b))
        if (!bf_pool_is_hungry(w->pool) || awaits_first_pass(w, b)) return false;
    return true;
}

void bf_worker_add(bf_worker *w, bf_range members)
{
    const size_t bytes = bf_layout_block_bytes(w->layout, members);
    open_block *b = BF_NEW(open_block, 1), **link = &w->blocks;
    *b = (open_block){w,
                      bf_block_at(w->layout, members, BF_NEW(char, bytes)),
                      BF_NEW(int8_t, members.count),
                      0,
                      members.count,
                      bf_seconds(),
                      NULL};
    memset(b->pending, 1 + w->study->permanence, (size_t)members.count);
    while (*link) link = &(*link)->next;
    *link = b;
    w->open_bytes += (double)bytes;
    w->unstarted += w->last_size = members.count;
    w->last_added = b->began;
}

int bf_worker_appetite(const bf_worker *w)
{
    return bf_pool_appetite(w->pool);
}

int64_t bf_worker_wish(const bf_worker *w)
{
    const double appetite = bf_pool_appetite(w->pool), limit = (double)bf_layout_block_limit(w->layout);
    if (!w->blocks && !w->finished) return (int64_t)bf_min(appetite, limit);
    /* The next block is asked for a little early, but not so soon that one rank takes a small study whole. */
    const bool soon = w->unstarted * 8 <= w->last_size && (w->unstarted || bf_pool_is_hungry(w->pool)) &&
                      bf_seconds() > w->last_added + 2e-3;
    if (w->blocks && (!soon || w->open_bytes > most_open_bytes)) return 0;
    const double by_cost =
        bf_max(block_seconds, block_share * w->busy_seconds) * (double)w->finished / w->busy_seconds;
    return (int64_t)bf_min(bf_max(bf_min(by_cost, 4 * (double)w->finished), ceil(appetite / 8)), limit);
}

bool bf_worker_is_idle(const bf_worker *w)
{
    return !w->blocks;
}

int64_t bf_worker_finished(const bf_worker *w)
{
    return w->finished;
}

static bf_status hand_over(bf_worker *w, open_block *b, bf_error *err)
{
    for (int64_t first = 0, end; first < b->started; first = end + 1) {
        for (end = first; end < b->started && b->pending[end] == 0;) b->pending[end++] = HANDED_OVER;
        if (end == first) continue;
        const bf_block part =
            bf_block_part(&b->block, (bf_range){b->block.members.first + first, end - first});
        BF_TRY(w->sink.take(w->sink.context, &part, err));
    }
    return BF_OK;
}

/* Hands over the blocks that are finished, and what is finished of those begun before a time. */
static bf_status flush_blocks(bf_worker *w, double begun_before, bf_error *err)
{
    bool any = false;
    for (open_block **link = &w->blocks; *link;) {
        open_block *b = *link;
        if (!b->unfinished || b->began < begun_before) {
            BF_TRY(hand_over(w, b, err));
            any = true;
        }
        if (b->unfinished)
            link = &b->next;
        else
            close_block(w, link);
    }
    return any && w->sink.flush ? w->sink.flush(w->sink.context, err) : BF_OK;
}

bf_status bf_worker_flush(bf_worker *w, bf_error *err)
{
    return flush_blocks(w, INFINITY, err);
}

bf_status bf_worker_step(bf_worker *w, bf_error *err)
{
    const double began = bf_seconds();
    for (open_block *b = w->blocks; b && w->unstarted && start_members(w, b);) b = b->next;
    BF_TRY(bf_pool_step(w->pool, err));
    const double now = bf_seconds();
    w->busy_seconds += now - began;
    if (now < w->last_flush + flush_seconds) return flush_blocks(w, -INFINITY, err);
    w->last_flush = now;
    return flush_blocks(w, now - flush_seconds / 2, err);
}

bf_status bf_worker_run(bf_worker *w, bf_range members, bf_error *err)
{
    bf_worker_add(w, members);
    while (!bf_worker_is_idle(w)) BF_TRY(bf_worker_step(w, err));
    return BF_OK;
}
