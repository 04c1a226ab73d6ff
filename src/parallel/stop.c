#include "parallel/stop.h"

#include "base/numbers.h"
#include "base/signals.h"
#include "base/system.h"

#include <time.h>

static const double seconds_between_looks = 0.25;

bf_stop bf_stop_at(double deadline)
{
    const char *end = getenv("SLURM_JOB_END_TIME");
    const double left = end ? strtod(end, NULL) - (double)time(NULL) : 0,
                 before_end = bf_seconds() + left - bf_min(30, 0.2 * left);
    /* An end in the past is that of another job, or has been put off: we are still running. */
    if (left > 0 && before_end < deadline)
        return (bf_stop){.deadline = before_end, .deadline_name = "the end of the Slurm job"};
    return (bf_stop){.deadline = deadline, .deadline_name = "the time limit"};
}

const char *bf_stop_reason(bf_stop *stop, double now)
{
    if (stop->file && now > stop->next_look) {
        stop->next_look = now + seconds_between_looks;
        if (bf_is_file(stop->file)) *stop = (bf_stop){.deadline = -INFINITY, .deadline_name = stop->file};
    }
    return now > stop->deadline ? stop->deadline_name : bf_signal_received();
}
