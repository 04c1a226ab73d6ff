/* Members cut into tiles that depend on the study alone. A batch is one tile of whole samples or, where a
 * sample has too many starts for that, the tiles of one sample. */
#ifndef BF_TILES_H
#define BF_TILES_H

#include "base/range.h"

typedef struct {
    int64_t starts;
    bf_slices batches; /* of the samples */
    int64_t pieces;    /* tiles in a batch */
    int64_t size;      /* members in a tile, but for the last of a batch */
} bf_tiles;

/* `samples` have `starts` members each. */
bf_tiles bf_tiles_of(bf_range samples, int64_t starts);
int64_t bf_tile_count(const bf_tiles *tiles);
bf_range bf_tile_members(const bf_tiles *tiles, int64_t tile);
/* The samples of its batch. */
bf_range bf_tile_samples(const bf_tiles *tiles, int64_t tile);
int64_t bf_tile_holding(const bf_tiles *tiles, int64_t member);

#endif
