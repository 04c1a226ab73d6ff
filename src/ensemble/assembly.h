/* Writing a result file from blocks, whether they come from a journal or from shards. */
#ifndef BF_ASSEMBLY_H
#define BF_ASSEMBLY_H

#include "ensemble/journal.h"

typedef struct {
    const bf_layout *layout;
    bf_journal *journal; /* locked; it names the output */
    bf_shard shard;
    bool overwrite;
    const char *instructions, *libraries;
    /* Passes every block, in order, to the visitor. */
    bf_status (*supply)(void *source, bf_block_visitor *visit, void *context, bf_error *err);
    void *source;

    bf_dataset dataset; /* the small part of the result; the caller frees it */
    double analysis_seconds;
} bf_assembly;

/* A signal stops it with BF_STOPPED. */
bf_status bf_assemble(bf_assembly *assembly, bf_error *err);

/* The statistics so far of a run that has not finished. `dataset` starts zeroed. */
bf_status bf_read_unfinished(const char *output, bf_dataset *dataset, bf_error *err);

/* merge.c. `dataset` starts zeroed. */
bf_status bf_merge(bf_names shards, const char *output, bool overwrite, bf_dataset *dataset, bf_error *err);

/* Sets *finished, and reads the dataset, if the output is already this very result. Fails if it is any other
 * file. */
bf_status bf_check_existing(const char *output, const bf_study *study, bf_shard shard, bool *finished,
                            bf_dataset *dataset, bf_error *err);

#endif
