/* What basins.c leaves for the files that measure, follow and write the basins. */
#ifndef BF_BASIN_RECORDS_H
#define BF_BASIN_RECORDS_H

#include "statistics/attractor_list.h"
#include "statistics/topic.h"

typedef struct {
    const bf_survey *survey;
    bf_attractor_format format;
    bf_part attractors; /* by batch, in the order of sample and falling share; the pass counts them */
    bf_part firsts;     /* by batch, as int64_t: where each sample's attractors begin, then their count */
    bf_part labels;     /* by tile */
    /* By tile, where the study has them: */
    bf_part distances; /* squared, for each attractor of its batch */
    bf_part map_sums;  /* for each sample of its batch */
    bf_part links;     /* by batch, along a grid of samples; see tracks.c */
} bf_basins;

/* boundaries.c. The first is collective. */
void bf_boundaries_measure(bf_basins *basins);
void bf_boundaries_write(const bf_basins *basins, int64_t batch, bf_draft *draft, bf_arena *arena);

/* tracks.c. The first is collective. */
void bf_tracks_link(bf_basins *basins);
void bf_tracks_write(const bf_basins *basins, int64_t batch, bf_draft *draft, bf_arena *arena);

/* tipping.c. It tells apart so many attractors of the next sample, the commonest. */
enum { BF_MOST_DESTINATIONS = 32 };
void bf_tipping_write(const bf_basins *basins, int64_t batch, bf_draft *draft, bf_arena *arena);

/* basin_records.c. The rows of the file that hold a batch's attractors. */
bf_range bf_attractor_rows(const bf_basins *basins, int64_t batch);
/* A sample's places among those of its batch. */
bf_range bf_attractor_places(const bf_basins *basins, int64_t sample);
/* The attractor that each of these starts of a sample reaches. */
void bf_labels_read(const bf_basins *basins, int64_t sample, bf_range starts, bf_label *labels);

/* One sample's attractors, as read from the records. Zeroed, it is empty. */
typedef struct {
    bf_range places; /* among those of their batch */
    bf_text attractors, outcomes;
} bf_sample_attractors;

/* Replaces what it holds, and returns the outcomes. */
const bf_outcome *bf_attractors_read(const bf_basins *basins, int64_t sample, bf_sample_attractors *read);
void bf_sample_attractors_free(bf_sample_attractors *read);

#endif
