/* A finished result, open for reading, with its study rebuilt from the texts that it holds. */
#ifndef BF_RESULT_H
#define BF_RESULT_H

#include "store/file.h"

/* What is added to a result's name for the folder of its unfinished run. */
#define BF_JOURNAL_SUFFIX ".journal"

/* One part of a study that was cut up for a job array. Shard 1 of 1 is the whole study. */
typedef struct {
    int64_t index, count;
} bf_shard;

#define BF_UNSHARDED ((bf_shard){1, 1})

/* Reads "I/N". */
bool bf_shard_parse(const char *text, bf_shard *shard);
/* "" for a whole study. */
bf_phrase bf_shard_text(bf_shard shard);
bf_range bf_shard_members(bf_shard shard, int64_t members);

typedef struct {
    const char *path;
    bf_file *file;
    bf_dataset dataset;
    bf_study *study;
    bf_dataset header; /* of the study */
    bf_layout layout;
    bf_shard shard;
    bf_range members; /* those in the file */
} bf_result;

/* The caller closes the result, after a failure too. */
bf_status bf_result_open(const char *path, bf_result *result, bf_error *err);
void bf_result_close(bf_result *result);

#endif
