/* On standard error: a bar on a terminal, an occasional plain line in a log. */
#ifndef BF_PROGRESS_H
#define BF_PROGRESS_H

#include "base/text.h"

typedef struct {
    const char *activity; /* NULL while members are computed */
    int64_t total, at_start;
    double began, next;
    bool terminal, shown;
} bf_progress;

void bf_progress_start(bf_progress *progress, const char *activity, int64_t total, int64_t done);
void bf_progress_update(bf_progress *progress, int64_t done, double now);
void bf_progress_end(const bf_progress *progress);

/* Such as "4.2 s", "3 min 20 s", "2 h 05 min" or "12 days". */
bf_phrase bf_duration(double seconds);
/* Such as "68 MB" or "2.4 TB". */
bf_phrase bf_size(double bytes);

#endif
