/* The record of a job in progress: the folder RESULT.nc.journal. It holds a lock, the study, the members that
 * are computed, and the work of assembly. docs/clusters.md gives the format. */
#ifndef BF_JOURNAL_H
#define BF_JOURNAL_H

#include "ensemble/provenance.h"
#include "parallel/team.h"
#include "store/result.h"

/* What the run is, and so what a continuation must match. */
typedef struct {
    const char *identity;
    bf_provenance provenance;
    bf_shard shard;
    bf_sources sources;
} bf_journal_header;

typedef struct {
    bf_arena arena;
    const char *output, *folder;
    const char *stop_file; /* whose appearing asks the job to stop */
    int lock;              /* a descriptor, or -1 */
} bf_journal;

void bf_journal_name(bf_journal *journal, const char *output);
/* Creates the folder if need be. The lock dies with the process. */
bf_status bf_journal_lock(bf_journal *journal, bf_error *err);
/* *found is false if no run has begun. The header's strings live in its sources. */
bf_status bf_journal_read_header(bf_journal *journal, bf_journal_header *header, bool *found, bf_error *err);
bf_status bf_journal_write_header(bf_journal *journal, const bf_study *study, bf_provenance provenance,
                                  bf_shard shard, bf_error *err);

/* Collective. The first leaves the members, and the second nothing. */
void bf_journal_discard_assembly(bf_journal *journal, bf_team team);
void bf_journal_discard(bf_journal *journal, bf_team team);

/* Renames the draft. */
bf_status bf_journal_publish(bf_journal *journal, const char *draft, bool overwrite, bf_error *err);
/* An empty folder goes with its lock. */
void bf_journal_close(bf_journal *journal);

#endif
