/* Work in passes. A pass is a number of tasks that the ranks share out; each task leaves a record, which
 * the tasks of later passes may read. A task depends on the study and on earlier records alone. So the ranks
 * change no bit, and after a kill the same calls skip every task whose record is there.
 *
 * A failure sticks, as on a stdio stream: reads then give zeros, and from the next collective call on no rank
 * does anything more. */
#ifndef BF_CREW_H
#define BF_CREW_H

#include "base/range.h"
#include "parallel/stop.h"
#include "parallel/team.h"

typedef struct bf_crew bf_crew;
typedef struct bf_pass bf_pass; /* a finished one; the crew owns it */

/* Collective. The records in `folder` that were made under the same `key` are taken up. A team of one may do
 * without a folder. `stop` is borrowed, and may be NULL. */
bf_crew *bf_crew_create(bf_team team, const char *folder, const char *key, bf_stop *stop);
void bf_crew_free(bf_crew *crew);
/* Before the records are removed, which on NFS needs them closed. */
void bf_crew_close_files(bf_crew *crew);
/* Whether this is rank 0, which does what is not worth sharing out. */
bool bf_crew_leads(const bf_crew *crew);
int bf_crew_size(const bf_crew *crew);
/* For "stopped while ...". */
void bf_crew_describe(bf_crew *crew, const char *activity);

/* Does nothing for BF_OK. The first failure is kept, unless it was only a stop. */
void bf_crew_fail(bf_crew *crew, bf_status status, const bf_error *err);
/* A failure that would be cured by doing the work again. */
void bf_crew_report_damage(bf_crew *crew, const char *where);
/* The failure that this rank knows of. `err` may be NULL. */
bf_status bf_crew_status(const bf_crew *crew, bf_error *err);
/* Collective: the failure of any rank. */
bf_status bf_crew_agree(bf_crew *crew, bf_error *err);
/* After an agreement. */
bool bf_crew_met_damage(const bf_crew *crew);
/* Collective. Replaces every rank's bytes by rank 0's. */
void bf_crew_share(bf_crew *crew, void *bytes, size_t length);
/* The time so far that more ranks would have shortened. */
double bf_crew_shared_seconds(const bf_crew *crew);

/* What a task leaves: parts, numbered from 0, and a count that every rank will know. */
typedef struct {
    bf_text bytes, ends;
    int64_t count;
    bf_arena arena; /* for the task's own use */
} bf_record;

void bf_record_add(bf_record *record, const void *part, size_t length);

/* A file that tasks write into. They count as done once `settle` has forced it to disk. */
typedef struct {
    const char *name;
    void (*settle)(void *context);
    void *context;
} bf_target;

typedef struct {
    int64_t tasks;
    void (*run)(void *context, int64_t task, bf_record *record);
    void *context;
    /* Optional, and collective: this rank is about to run some of these tasks. */
    void (*prepare)(void *context, bf_range tasks);
    const bf_target *target; /* or NULL */
} bf_plan;

/* Collective. A lone task is rank 0's. */
const bf_pass *bf_crew_run(bf_crew *crew, bf_plan plan);

/* The same part of every record of a pass. */
typedef struct {
    const bf_pass *pass;
    int64_t part;
} bf_part;

static inline bf_part bf_part_after(bf_part first, int64_t later)
{
    return (bf_part){first.pass, first.part + later};
}

/* The sum of the counts of the tasks before this one, which may be one past the last. */
int64_t bf_pass_count_before(const bf_pass *pass, int64_t task);
/* In bytes. */
int64_t bf_part_length(bf_part part, int64_t task);
/* Reads some items of a part that is an array. */
void bf_part_read(bf_part part, int64_t task, bf_range items, size_t item_size, void *to);
/* Reads all its items into the arena. */
void *bf_part_load(bf_part part, int64_t task, size_t item_size, int64_t *count, bf_arena *arena);

/* Adds to `sum` the part that follows it. */
typedef void bf_merger(const void *context, bf_text *sum, const bf_text *next);
/* For parts that are arrays of doubles, of one length. */
void bf_merge_by_adding(const void *context, bf_text *sum, const bf_text *next);

/* Collective. Merges each of `count` consecutive parts over all the tasks, in their order, along a tree that
 * depends on their number alone. The k-th total is that of task k of the result. */
bf_part bf_crew_fold(bf_crew *crew, bf_part first, int64_t count, bf_merger *merge, const void *context);

#endif
