#include "statistics/basin_records.h"

bf_range bf_attractor_rows(const bf_basins *basins, int64_t batch)
{
    const int64_t first = bf_pass_count_before(basins->attractors.pass, batch);
    return (bf_range){first, bf_pass_count_before(basins->attractors.pass, batch + 1) - first};
}

bf_range bf_attractor_places(const bf_basins *basins, int64_t sample)
{
    const int64_t each = basins->survey->tiles.batches.size;
    int64_t firsts[2];
    bf_part_read(basins->firsts, sample / each, (bf_range){sample % each, 2}, sizeof *firsts, firsts);
    return (bf_range){firsts[0], firsts[1] - firsts[0]};
}

void bf_labels_read(const bf_basins *basins, int64_t sample, bf_range starts, bf_label *labels)
{
    const bf_tiles *tiles = &basins->survey->tiles;
    const bf_range members = {sample * tiles->starts + starts.first, starts.count};
    for (int64_t tile = bf_tile_holding(tiles, members.first), done = 0; done < members.count; tile++) {
        const bf_range all = bf_tile_members(tiles, tile), some = bf_range_overlap(all, members);
        bf_part_read(basins->labels, tile, (bf_range){some.first - all.first, some.count}, sizeof *labels,
                     labels + done);
        done += some.count;
    }
}

const bf_outcome *bf_attractors_read(const bf_basins *basins, int64_t sample, bf_sample_attractors *read)
{
    read->places = bf_attractor_places(basins, sample);
    bf_text_resize(&read->attractors, (size_t)read->places.count * basins->format.size);
    bf_text_resize(&read->outcomes, (size_t)read->places.count * sizeof(bf_outcome));
    bf_part_read(basins->attractors, sample / basins->survey->tiles.batches.size, read->places,
                 basins->format.size, read->attractors.data);
    bf_outcome *outcomes = (bf_outcome *)read->outcomes.data;
    for (int64_t k = 0; k < read->places.count; k++)
        outcomes[k] =
            bf_attractor_outcome(&basins->format, bf_attractor_at(&basins->format, read->attractors.data, k));
    return outcomes;
}

void bf_sample_attractors_free(bf_sample_attractors *read)
{
    free(read->attractors.data);
    free(read->outcomes.data);
}
