/* From blocks of members, in the order of their indices, to the finished result: the statistics,
 * outputs, claims, attractors and sensitivity indices, and the file. Since the order is fixed, nothing
 * here depends on who computed what. */
#ifndef BF_DIGEST_H
#define BF_DIGEST_H

#include "store/file.h"

typedef struct bf_digest bf_digest;

/* `dataset` is from bf_dataset_describe_study, and receives the results. Blocks are copied to `file` unless
 * it is NULL. Without `complete` the blocks may have gaps, and only the counts are made. */
bf_digest *bf_digest_create(const bf_layout *layout, bf_dataset *dataset, bf_file *file, bool complete);
bf_status bf_digest_add(bf_digest *digest, const bf_block *block, bf_error *err);
/* `members` is how many there are to be, run or not. */
void bf_digest_finish(bf_digest *digest, int64_t members);
/* The seconds spent on attractors and indices. */
double bf_digest_analysis_time(const bf_digest *digest);
void bf_digest_free(bf_digest *digest);

#endif
