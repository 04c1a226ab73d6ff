/* Along a grid of samples: the share of each basin that belongs to each attractor of the next sample (Kaszás,
 * Feudel and Tél 2019). */
#include "statistics/basin_records.h"

enum { LABELS_A_READ = 1 << 16 };

/* One step on along the last factor that has several values; -1 at its end. */
static int64_t next_of(const bf_design *grid, int64_t sample)
{
    const bf_factor *last = grid->factors + grid->factor_count - 1;
    while (last->distribution.count == 1) last--;
    return (sample + 1) % last->distribution.count ? sample + 1 : -1;
}

void bf_tipping_write(const bf_basins *b, int64_t batch, bf_draft *draft, bf_arena *arena)
{
    const bf_survey *s = b->survey;
    const int64_t width = bf_dataset_size(s->dataset, "destination");
    const bf_range samples = bf_slice(s->tiles.batches, batch), rows = bf_attractor_rows(b, batch);
    const bf_slices reads = {{0, s->tiles.starts}, LABELS_A_READ};
    double *shares = BF_TAKE(arena, double, rows.count *width), *sizes = BF_TAKE(arena, double, rows.count);
    bf_label *here = BF_TAKE(arena, bf_label, 2 * LABELS_A_READ), *there = here + LABELS_A_READ;
    for (int64_t sample = samples.first; sample < bf_range_end(samples); sample++) {
        const int64_t next = next_of(&s->study->samples, sample);
        const bf_range places = bf_attractor_places(b, sample);
        for (int64_t k = 0; next >= 0 && k < bf_slice_count(reads); k++) {
            const bf_range some = bf_slice(reads, k);
            bf_labels_read(b, sample, some, here);
            bf_labels_read(b, next, some, there);
            for (int64_t i = 0; i < some.count; i++) {
                if (here[i] < 0 || here[i] >= places.count) continue;
                sizes[places.first + here[i]]++;
                if (there[i] >= 0 && there[i] < width) shares[(places.first + here[i]) * width + there[i]]++;
            }
        }
    }
    for (int64_t k = 0; k < rows.count * width; k++)
        shares[k] = sizes[k / width] ? shares[k] / sizes[k / width] : NAN;
    bf_draft_write(draft, BF_VAR_TIPPING_PROBABILITY, rows, shares);
}
