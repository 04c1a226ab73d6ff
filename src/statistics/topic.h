/* A topic is one kind of statistic. It adds up each tile's members into parts of that tile's record, and then
 * merges the tiles' parts in passes of its own. statistics.c has the table of them. */
#ifndef BF_TOPIC_H
#define BF_TOPIC_H

#include "statistics/tiles.h"
#include "store/draft.h"

/* What all topics share. */
typedef struct {
    const bf_layout *layout;
    const bf_study *study;
    bf_range members;
    bf_tiles tiles;
    bf_crew *crew;
    bf_dataset *dataset; /* only rank 0's gets whole variables */
    bf_arena arena;
} bf_survey;

typedef struct {
    /* How many parts it adds to each record; 0 if the study does not need it. */
    int64_t (*parts)(const bf_survey *survey);
    /* One tile: its sums, made in the arena; its members, in order; and its parts. */
    void *(*begin)(const bf_survey *survey, int64_t tile, bf_arena *arena);
    void (*add)(void *sums, const bf_block *block);
    void (*end)(void *sums, bf_record *record);
    /* Collective. Returns what `write` needs, in the survey's arena. */
    void *(*finish)(bf_survey *survey, bf_part first);
    /* Optional: a tile's rows of the file. */
    void (*write)(const void *finished, int64_t tile, bf_draft *draft, bf_arena *arena);
} bf_topic;

extern const bf_topic bf_tally_topic, bf_communities_topic, bf_claims_topic, bf_basins_topic,
    bf_outputs_topic, bf_richness_topic, bf_profiles_topic;

#endif
