/* From members to all that a result says about them. Every rank takes part; the work is cut into tiles and
 * slabs that depend on the study alone, so nothing depends on who did what. A failure is the crew's. */
#ifndef BF_STATISTICS_H
#define BF_STATISTICS_H

#include "store/draft.h"

typedef enum {
    BF_ALL_TOPICS,
    BF_COUNTS_ALONE,   /* of a shard */
    BF_COUNTS_SO_FAR,  /* the source may lack members */
    BF_OUTPUTS_ALONE,  /* and their indices */
    BF_INTERVALS_ALONE /* the shares and indices that `precision` is about */
} bf_coverage;

typedef struct {
    const bf_layout *layout;
    bf_range members; /* the whole study, unless only counts are wanted */
    bf_member_source source;
    bf_coverage coverage;
} bf_statistics_request;

typedef struct bf_statistics bf_statistics;

/* Collective. `dataset` is from bf_dataset_describe_study; rank 0's receives the whole variables. */
bf_statistics *bf_statistics_compute(bf_crew *crew, bf_statistics_request request, bf_dataset *dataset);
/* Collective. The rows of the outputs and attractors. */
void bf_statistics_write(bf_statistics *statistics, bf_draft *draft);
void bf_statistics_free(bf_statistics *statistics);

#endif
