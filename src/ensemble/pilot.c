#include "ensemble/pilot.h"

#include "base/system.h"
#include "ensemble/spread.h"
#include "ensemble/worker.h"

/* Members are added for this long, and are then given this long to finish. */
static const double feeding_seconds = 0.8, most_seconds = 30;
/* A visit takes whole samples, or some ranges of one sample's starts. Ranges grow as members prove cheap. */
enum {
    MOST_IN_A_RANGE = 64,
    MEMBERS_A_GROWTH = 64,
    MOST_WHOLE_STARTS = 16,
    RANGES_A_VISIT = 4,
    MOST_WAITING = 256
};

typedef struct {
    bf_pilot *pilot;
    bf_trait_finder *finder;
} collector;

static bf_status collect(void *context, const bf_block *block, bf_error *err)
{
    const collector *c = context;
    const uint8_t *reasons = bf_block_values(block, BF_VAR_REASON);
    (void)err;
    for (int64_t k = 0; k < block->members.count; k++) c->pilot->reasons[reasons[k]]++;
    bf_trait_finder_add(c->finder, block);
    return BF_OK;
}

/* Returns the number of members added. */
static int64_t visit(bf_worker *worker, const bf_study *study, int64_t k)
{
    const int64_t starts = study->starts.rows,
                  size = (int64_t)bf_min(MOST_IN_A_RANGE,
                                         1 + (double)bf_worker_finished(worker) / MEMBERS_A_GROWTH);
    const bf_range samples = bf_spread(k, BF_GOLDEN_STEP, (size + starts - 1) / starts, study->samples.rows);
    if (starts <= MOST_WHOLE_STARTS || starts <= RANGES_A_VISIT * size) {
        bf_worker_add(worker, (bf_range){samples.first * starts, samples.count * starts});
        return samples.count * starts;
    }
    for (int i = 0; i < RANGES_A_VISIT; i++) {
        const bf_range some = bf_spread(k * RANGES_A_VISIT + i, BF_SILVER_STEP, size, starts);
        bf_worker_add(worker, (bf_range){samples.first * starts + some.first, size});
    }
    return RANGES_A_VISIT * size;
}

static bf_status fly(bf_worker *worker, const bf_study *study, int lanes, bf_pilot *pilot, bf_error *err)
{
    const double began = bf_seconds();
    double now = began, full_seconds = 0;
    int64_t added = 0, visits = 0;
    do {
        const double most_open = bf_min(2 * lanes + (double)pilot->finished, 6 * lanes + MOST_WAITING),
                     before = now;
        while (added < study->members && (double)(added - pilot->finished) < most_open &&
               now < began + feeding_seconds)
            added += visit(worker, study, visits++);
        BF_TRY(bf_worker_step(worker, err));
        now = bf_seconds();
        full_seconds += (now - before) * bf_min(1, (double)(added - pilot->finished) / lanes);
        pilot->finished = bf_worker_finished(worker);
    } while (now < began + most_seconds &&
             (pilot->finished < added || (added < study->members && now < began + feeding_seconds)));
    pilot->unfinished = added - pilot->finished;
    pilot->seconds_each = full_seconds / (double)added;
    pilot->tail_seconds = now - began - full_seconds;
    return bf_worker_flush(worker, err);
}

bf_status bf_pilot_run(const bf_layout *layout, const bf_kernel *kernel, bf_pilot *pilot, bf_error *err)
{
    collector c = {pilot, bf_trait_finder_create(layout)};
    bf_worker *worker;
    *pilot = (bf_pilot){0};
    bf_status status = bf_worker_create(layout, kernel, (bf_block_sink){collect, NULL, &c}, &worker, err);
    if (!status)
        status = fly(worker, layout->study, (int)bf_min(kernel->code->lanes, bf_worker_appetite(worker)),
                     pilot, err);
    pilot->traits = bf_trait_finder_finish(c.finder);
    bf_worker_free(worker);
    return status;
}
