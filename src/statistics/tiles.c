#include "statistics/tiles.h"

#include "base/numbers.h"

/* Tiles grow as the root of the members, so that there are enough for many ranks and few enough to list. */
enum { LEAST_TILE = 4096, TILE_SCALE = 16 };

bf_tiles bf_tiles_of(bf_range samples, int64_t starts)
{
    const int64_t size = (int64_t)bf_max(LEAST_TILE, TILE_SCALE * sqrt((double)(samples.count * starts)));
    if (starts <= size) return (bf_tiles){starts, {samples, size / starts}, 1, size / starts * starts};
    return (bf_tiles){starts, {samples, 1}, bf_slice_count((bf_slices){{0, starts}, size}), size};
}

int64_t bf_tile_count(const bf_tiles *tiles)
{
    /* A shard may have no members, and still has counts. */
    return tiles->batches.whole.count ? bf_slice_count(tiles->batches) * tiles->pieces : 1;
}

bf_range bf_tile_samples(const bf_tiles *tiles, int64_t tile)
{
    return bf_slice(tiles->batches, tile / tiles->pieces);
}

bf_range bf_tile_members(const bf_tiles *tiles, int64_t tile)
{
    const bf_range samples = bf_tile_samples(tiles, tile);
    return bf_slice((bf_slices){{samples.first * tiles->starts, samples.count * tiles->starts}, tiles->size},
                    tile % tiles->pieces);
}

int64_t bf_tile_holding(const bf_tiles *tiles, int64_t member)
{
    const int64_t batch = (member / tiles->starts - tiles->batches.whole.first) / tiles->batches.size;
    return batch * tiles->pieces + member % tiles->starts / tiles->size;
}
