/* Each slab is sorted. Samples of all slabs give bounds that part the values into as many buckets. A bucket
 * merges its piece of each slab, and tells each the ranks. Equal values travel as one, so that ties, such as
 * the zeros of a lost species, cannot crowd a bucket. */
#include "parallel/ranking.h"

#include "base/numbers.h"

enum { LEAST_SLAB = 1 << 15, SAMPLES_A_SLAB = 32 };
enum { VALUES, ORDER, SAMPLES }; /* the parts of a sorted slab */
static const uint32_t new_value =
    1u << 31; /* marks a row of ORDER whose value is not that of the one before */

/* In VALUES, each distinct value and how many of the slab's are less; a last entry counts them all. */
typedef struct {
    double value;
    int64_t place;
} placed;

typedef struct {
    const bf_columns *columns;
    int64_t slabs;
    const bf_pass *sorted, *bounds, *cuts, *merged;
} sorter;

bf_slices bf_slabs_of(int64_t rows, int together)
{
    const int64_t size = (int64_t)bf_max(LEAST_SLAB, 32 * sqrt((double)rows));
    return (bf_slices){{0, rows}, (size + together - 1) / together * together};
}

/* Stable, and several times faster than qsort. Returns whichever of the two arrays holds the result. */
static placed *merge_sort(placed *items, placed *spare, int64_t count)
{
    for (int64_t width = 1; width < count; width *= 2) {
        for (int64_t first = 0; first < count; first += 2 * width) {
            const int64_t middle = first + width < count ? first + width : count,
                          end = middle + width < count ? middle + width : count;
            for (int64_t a = first, b = middle, k = first; k < end; k++) {
                const bool second = a == middle || (b < end && items[b].value < items[a].value);
                spare[k] = items[second ? b : a];
                a += !second, b += second;
            }
        }
        placed *const sorted = spare;
        spare = items;
        items = sorted;
    }
    return items;
}

static void sort_slab(void *context, int64_t task, bf_record *record)
{
    const sorter *s = context;
    const int64_t slab = task / s->columns->count;
    const bf_range rows = bf_slice(s->columns->slabs, slab);
    double *values = BF_TAKE(&record->arena, double, rows.count), samples[SAMPLES_A_SLAB];
    placed *items = BF_TAKE(&record->arena, placed, 2 * (rows.count + 1));
    uint32_t *order = BF_TAKE(&record->arena, uint32_t, rows.count);
    int64_t known = 0, distinct = 0;
    s->columns->read(s->columns->context, (int)(task % s->columns->count), rows, values);
    for (int64_t row = 0; row < rows.count; row++)
        if (!isnan(values[row])) items[known++] = (placed){values[row], row};
    items = merge_sort(items, items + rows.count + 1, known);
    for (int64_t k = 0; k < known; k++) {
        const bool is_new = !distinct || items[k].value != items[distinct - 1].value;
        order[k] = (uint32_t)items[k].place | (is_new ? new_value : 0);
        if (is_new) items[distinct++] = (placed){items[k].value, k};
    }
    items[distinct] = (placed){INFINITY, known};
    /* Slabs are much alike, so each is sampled a little further on than the one before. */
    for (int k = 0; k < SAMPLES_A_SLAB; k++)
        samples[k] = items[(k * s->slabs + slab) * distinct / (SAMPLES_A_SLAB * s->slabs)].value;
    bf_record_add(record, items, (size_t)(distinct + 1) * sizeof *items);
    bf_record_add(record, order, (size_t)known * sizeof *order);
    bf_record_add(record, samples, sizeof samples);
}

static void choose_bounds(void *context, int64_t column, bf_record *record)
{
    const sorter *s = context;
    double *samples = BF_TAKE(&record->arena, double, s->slabs *SAMPLES_A_SLAB);
    for (int64_t slab = 0; slab < s->slabs; slab++)
        bf_part_read((bf_part){s->sorted, SAMPLES}, slab * s->columns->count + column,
                     (bf_range){0, SAMPLES_A_SLAB}, sizeof *samples, samples + slab * SAMPLES_A_SLAB);
    qsort(samples, (size_t)s->slabs * SAMPLES_A_SLAB, sizeof *samples, bf_compare_doubles);
    for (int64_t bucket = 0; bucket < s->slabs; bucket++) samples[bucket] = samples[bucket * SAMPLES_A_SLAB];
    bf_record_add(record, samples, (size_t)s->slabs * sizeof *samples);
}

/* Where in a slab's values each bucket's piece begins, and where the last ends. */
static void cut_slab(void *context, int64_t task, bf_record *record)
{
    const sorter *s = context;
    int64_t entries, buckets, *cuts = BF_TAKE(&record->arena, int64_t, s->slabs + 1), k = 0;
    const placed *items =
        bf_part_load((bf_part){s->sorted, VALUES}, task, sizeof *items, &entries, &record->arena);
    const double *bounds = bf_part_load((bf_part){s->bounds, 0}, task % s->columns->count, sizeof *bounds,
                                        &buckets, &record->arena);
    for (int64_t bucket = 1; bucket <= buckets; cuts[bucket++] = k)
        while (k < entries - 1 && (bucket == buckets || items[k].value < bounds[bucket])) k++;
    bf_record_add(record, cuts, (size_t)(s->slabs + 1) * sizeof *cuts);
}

/* `items` are the bucket's values in order, each with its index among the pieces; `repeats` and `ranks` go
 * by that index. */
static void assign_ranks(const placed *items, int64_t count, const int64_t *repeats, int64_t below,
                         bool distinct, double *ranks)
{
    for (int64_t first = 0, end = 0; first < count; first = end) {
        const int64_t lowest = below;
        for (; end < count && items[end].value == items[first].value; below += repeats[items[end++].place])
            ranks[items[end].place] = (double)below;
        for (int64_t k = first; !distinct && k < end; k++)
            ranks[items[k].place] = (double)(lowest + below - 1) / 2;
    }
}

static void merge_bucket(void *context, int64_t task, bf_record *record)
{
    const sorter *s = context;
    const int64_t bucket = task / s->columns->count, column = task % s->columns->count;
    bf_range *pieces = BF_TAKE(&record->arena, bf_range, s->slabs);
    int64_t count = 0, below = 0;
    for (int64_t slab = 0, cuts[2]; slab < s->slabs; count += pieces[slab++].count) {
        bf_part_read((bf_part){s->cuts, 0}, slab * s->columns->count + column, (bf_range){bucket, 2},
                     sizeof *cuts, cuts);
        pieces[slab] = (bf_range){cuts[0], cuts[1] - cuts[0]};
    }
    placed *items = BF_TAKE(&record->arena, placed, 2 * count + 1);
    int64_t *repeats = BF_TAKE(&record->arena, int64_t, count);
    double *ranks = BF_TAKE(&record->arena, double, count);
    for (int64_t slab = 0, k = 0; slab < s->slabs; slab++) {
        bf_part_read((bf_part){s->sorted, VALUES}, slab * s->columns->count + column,
                     (bf_range){pieces[slab].first, pieces[slab].count + 1}, sizeof *items, items + k);
        below += items[k].place;
        for (const int64_t end = k + pieces[slab].count; k < end; k++) {
            repeats[k] = items[k + 1].place - items[k].place;
            items[k].place = k;
        }
    }
    assign_ranks(merge_sort(items, items + count, count), count, repeats, below, s->columns->distinct, ranks);
    for (int64_t slab = 0; slab < s->slabs; ranks += pieces[slab++].count)
        bf_record_add(record, ranks, (size_t)pieces[slab].count * sizeof *ranks);
}

static void rank_slab(void *context, int64_t task, bf_record *record)
{
    const sorter *s = context;
    const int64_t slab = task / s->columns->count, rows = bf_slice(s->columns->slabs, slab).count;
    int64_t known, k = 0, count;
    const uint32_t *order =
        bf_part_load((bf_part){s->sorted, ORDER}, task, sizeof *order, &known, &record->arena);
    double *ranks = BF_TAKE(&record->arena, double, rows);
    bf_fill(ranks, NAN, rows);
    for (int64_t bucket = 0; bucket < s->slabs; bucket++) {
        const double *piece =
            bf_part_load((bf_part){s->merged, slab}, bucket * s->columns->count + task % s->columns->count,
                         sizeof *piece, &count, &record->arena);
        BF_EACH (const double, rank, piece, count)
            for (int64_t tied = 0; k < known && !(tied && order[k] & new_value); tied++)
                ranks[order[k++] & ~new_value] = *rank + (s->columns->distinct ? (double)tied : 0);
    }
    bf_record_add(record, ranks, (size_t)rows * sizeof *ranks);
}

bf_ranking bf_rank_columns(bf_crew *crew, const bf_columns *columns)
{
    sorter s = {.columns = columns, .slabs = bf_slice_count(columns->slabs)};
    const int64_t tasks = s.slabs * columns->count;
    s.sorted = bf_crew_run(crew, (bf_plan){.tasks = tasks, .run = sort_slab, .context = &s});
    s.bounds = bf_crew_run(crew, (bf_plan){.tasks = columns->count, .run = choose_bounds, .context = &s});
    s.cuts = bf_crew_run(crew, (bf_plan){.tasks = tasks, .run = cut_slab, .context = &s});
    s.merged = bf_crew_run(crew, (bf_plan){.tasks = tasks, .run = merge_bucket, .context = &s});
    const bf_pass *ranked = bf_crew_run(crew, (bf_plan){.tasks = tasks, .run = rank_slab, .context = &s});
    return (bf_ranking){columns->slabs, columns->count, {ranked, 0}};
}

void bf_ranking_read(const bf_ranking *ranking, int column, bf_range rows, double *ranks)
{
    const bf_range slabs = bf_slices_meeting(ranking->slabs, rows);
    for (int64_t slab = slabs.first; slab < bf_range_end(slabs); slab++) {
        const bf_range all = bf_slice(ranking->slabs, slab), some = bf_range_overlap(all, rows);
        bf_part_read(ranking->ranks, slab * ranking->columns + column,
                     (bf_range){some.first - all.first, some.count}, sizeof *ranks,
                     ranks + (some.first - rows.first));
    }
}
