/* One member to run, and where its outcome goes. */
#ifndef BF_TASK_H
#define BF_TASK_H

#include "verdict/outcome.h"

typedef struct bf_task bf_task;

/* Called once a task, with arguments that last until it returns. It may add tasks. */
typedef void bf_delivery(const bf_task *task, const bf_outcome *outcome);

struct bf_task {
    const double *inputs; /* the parameters, then the start; copied */
    const bf_rules *rules;
    bool extremes;    /* whether a verdict is to come with the peaks and troughs of the whole orbit */
    bool from_origin; /* it starts when the one-off events and switches are over, and after any pulse then */
    const struct bf_trap *traps; /* of its parameters (detect/trap.h) */
    int trap_count;
    /* With times, in rising order, the task gives no verdict but the states at those times. */
    const double *times;
    int time_count;
    double *states; /* time by time; the pool's own memory */

    bf_delivery *deliver;
    void *owner;
    int64_t index;
};

#endif
