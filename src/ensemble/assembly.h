/* Writing a result from its members, whether they are in a journal or in shards. */
#ifndef BF_ASSEMBLY_H
#define BF_ASSEMBLY_H

#include "ensemble/journal.h"
#include "parallel/crew.h"

/* What a run and a merge are both asked. */
typedef struct {
    bf_team team;
    const char *output;
    bool overwrite;
    double began, time_limit; /* the limit may be infinite */
} bf_job;

/* Of rank 0, in seconds. */
typedef struct {
    bool was_finished; /* before this job */
    int64_t computed, blocks;
    double start_up, computing, dealing, journal, assembly, analysis;
    double shared;      /* of the time after start-up, what more ranks would have shortened */
    bf_dataset dataset; /* the small part of the result; the caller frees it */
} bf_job_report;

typedef struct {
    const bf_job *job;
    bf_job_report *report;
    bf_journal *journal; /* rank 0's is locked */
    const bf_layout *layout;
    bf_shard shard;
    bf_provenance provenance;
    const char *libraries; /* of rank 0 */
    bf_stop stop;
} bf_assembly;

/* Collective. A crew that takes up the journal's earlier work on this very result. */
bf_crew *bf_assembly_crew(bf_assembly *assembly);
/* Collective. Writes the result and discards the journal. A failure is the crew's. */
void bf_assemble(bf_assembly *assembly, bf_crew *crew, bf_member_source source);
/* Collective. Frees the crew, and returns its failure. If that came from damaged files, it discards the work
 * of assembly and sets *worth_repeating. */
bf_status bf_assembly_dismiss(bf_assembly *assembly, bf_crew *crew, bool *worth_repeating, bf_error *err);

/* Sets *finished, and reads the dataset, if the output is already this very result. Fails if it is any other
 * file. */
bf_status bf_check_existing(const char *output, const bf_study *study, bf_shard shard, bool *finished,
                            bf_dataset *dataset, bf_error *err);

#endif
