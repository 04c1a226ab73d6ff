/* Each request gets one reply, an empty range if nothing is left. Each worker ends with one last report,
 * and gets one order to stop, early or at the very end; so no message is ever left unreceived. */
#include "ensemble/dealing.h"

#include "base/signals.h"
#include "base/system.h"
#include "parallel/progress.h"
#include "parallel/team.h"

#include <mpi.h>

enum { REPORT, REPLY, STOP };           /* tags */
enum { WISH, FINISHED, ALARM, FIELDS }; /* of a report; a wish of 0 makes it the last */
enum { MOST_RANKS_WITH_MASTER_WORKING = 32 };
static const double poll_seconds = 2e-4;

static bool message_waits(int source, int tag, MPI_Status *status)
{
    int waiting;
    MPI_Iprobe(source, tag, MPI_COMM_WORLD, &waiting, status);
    return waiting;
}

typedef struct {
    bf_deal *deal;
    int ranks, active;
    int64_t next_range, undealt, before, by_others;
    bool stop_sent;
} master;

/* Blocks shrink towards the end, so that the ranks finish together. */
static bf_range next_block(master *m, int64_t wish)
{
    if (!m->undealt || m->deal->stopped_by) return (bf_range){0, 0};
    bf_range *range = &m->deal->missing[m->next_range];
    const int64_t share = m->ranks == 1 ? m->undealt : m->undealt / (2 * m->ranks) + 1;
    const int64_t size = wish < share ? wish : share;
    const bf_range block = {range->first, size < range->count ? size : range->count};
    range->first += block.count;
    range->count -= block.count;
    m->next_range += range->count == 0;
    m->undealt -= block.count;
    m->deal->blocks++;
    return block;
}

static bool serve_reports(master *m)
{
    bool any = false;
    for (MPI_Status status; m->active && message_waits(MPI_ANY_SOURCE, REPORT, &status); any = true) {
        const double began = bf_seconds();
        int64_t report[FIELDS];
        MPI_Recv(report, FIELDS, MPI_INT64_T, status.MPI_SOURCE, REPORT, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        m->by_others += report[FINISHED];
        if (report[ALARM] && !m->deal->stopped_by) m->deal->stopped_by = "a signal";
        if (report[WISH]) {
            const bf_range block = next_block(m, report[WISH]);
            MPI_Send((int64_t[]){block.first, block.count}, 2, MPI_INT64_T, status.MPI_SOURCE, REPLY,
                     MPI_COMM_WORLD);
        } else {
            m->active--;
        }
        m->deal->seconds += bf_seconds() - began;
    }
    return any;
}

static void send_stop(master *m)
{
    for (int rank = 1; !m->stop_sent && rank < m->ranks; rank++)
        MPI_Send(NULL, 0, MPI_BYTE, rank, STOP, MPI_COMM_WORLD);
    m->stop_sent = true;
}

bf_status bf_deal_blocks(bf_deal *deal, bf_worker *worker, bf_error *err)
{
    master m = {.deal = deal, .ranks = deal->ranks, .active = deal->ranks - 1};
    for (int64_t k = 0; k < deal->ranges; k++) m.undealt += deal->missing[k].count;
    m.before = deal->total - m.undealt;
    const int64_t earlier = bf_worker_finished(worker);
    bf_progress progress;
    bf_progress_start(&progress, NULL, deal->total, m.before);
    bf_status status = BF_OK;
    double next_poll = 0;
    for (int idle = 0;;) {
        const double now = bf_seconds();
        if (!deal->stopped_by) deal->stopped_by = status ? "a failure" : bf_stop_reason(deal->stop, now);
        if (deal->stopped_by) send_stop(&m);
        const int64_t wish = m.undealt && m.ranks <= MOST_RANKS_WITH_MASTER_WORKING && !deal->stopped_by
                                 ? bf_worker_wish(worker)
                                 : 0;
        if (wish) bf_worker_add(worker, next_block(&m, wish));
        const bool working = !deal->stopped_by && !bf_worker_is_idle(worker);
        if (!working && !m.active) break;
        if (!working || now > next_poll) {
            if (serve_reports(&m)) idle = 0;
            bf_progress_update(&progress, m.before + m.by_others + bf_worker_finished(worker) - earlier, now);
            next_poll = now + poll_seconds;
        }
        if (working)
            status = bf_worker_step(worker, err);
        else
            bf_doze(&idle);
    }
    send_stop(&m);
    bf_progress_end(&progress);
    deal->done = m.before + m.by_others + bf_worker_finished(worker) - earlier;
    return status ? status : bf_worker_flush(worker, err);
}

typedef struct {
    bf_worker *worker;
    int64_t reported;
    bool asking, exhausted, stopped;
} client;

static void report(client *c, int64_t wish, bool alarm)
{
    const int64_t fields[FIELDS] = {wish, bf_worker_finished(c->worker) - c->reported, alarm};
    c->reported += fields[FINISHED];
    MPI_Send(fields, FIELDS, MPI_INT64_T, 0, REPORT, MPI_COMM_WORLD);
}

static bool take_messages(client *c)
{
    bool any = false;
    for (MPI_Status status; message_waits(0, MPI_ANY_TAG, &status); any = true) {
        int64_t block[2] = {0, 0};
        MPI_Recv(block, 2, MPI_INT64_T, 0, status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        if (status.MPI_TAG == STOP) {
            c->stopped = true;
            continue;
        }
        c->asking = false;
        c->exhausted = block[1] == 0;
        if (block[1]) bf_worker_add(c->worker, (bf_range){block[0], block[1]});
    }
    return any;
}

bf_status bf_take_blocks(bf_worker *worker, bf_error *err)
{
    client c = {.worker = worker, .reported = bf_worker_finished(worker)};
    bf_status status = BF_OK;
    double next_poll = 0;
    int idle = 0;
    while (!status && !c.stopped && !bf_signal_received() && !(c.exhausted && bf_worker_is_idle(worker))) {
        const int64_t wish = c.asking || c.exhausted ? 0 : bf_worker_wish(worker);
        if (wish) report(&c, wish, false);
        c.asking |= wish > 0;
        const double now = bf_seconds();
        if (bf_worker_is_idle(worker) || now > next_poll) {
            if (take_messages(&c)) idle = 0;
            next_poll = now + poll_seconds;
        }
        if (bf_worker_is_idle(worker))
            bf_doze(&idle);
        else
            status = bf_worker_step(worker, err);
    }
    if (!status) status = bf_worker_flush(worker, err);
    report(&c, 0, status || bf_signal_received());
    for (idle = 0; c.asking || !c.stopped; take_messages(&c)) bf_doze(&idle);
    return status;
}
