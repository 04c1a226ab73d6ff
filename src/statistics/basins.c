/* The attractor that each member reaches. Each tile lists its own for each sample. The lists of a sample's
 * tiles are merged in their order and sorted by share, and a second pass gives the members those numbers. */
#include "analysis/intervals.h"
#include "statistics/basin_records.h"

enum { LABELS, ATTRACTORS, TILE_PARTS };
/* The parts of a batch. NUMBERS + piece has the final label of each attractor of a tile. */
enum { MERGED, FIRSTS, NUMBERS };

static int64_t parts(const bf_survey *s)
{
    return bf_study_lists_attractors(s->study) || bf_layout_find(s->layout, BF_VAR_ATTRACTOR) >= 0
               ? TILE_PARTS
               : 0;
}

typedef struct {
    bf_attractor_format format;
    bf_attractor_list list; /* of the latest sample */
    bf_text earlier;        /* those of the samples before */
    bf_range members;
    bf_label *labels;
} finder;

static void *begin(const bf_survey *s, int64_t tile, bf_arena *arena)
{
    finder *f = BF_TAKE(arena, finder, 1);
    f->format = bf_attractor_format_of(s->layout);
    f->list = bf_attractor_list_make(&f->format, arena);
    f->members = bf_tile_members(&s->tiles, tile);
    f->labels = BF_TAKE(arena, bf_label, f->members.count);
    return f;
}

static void close_sample(finder *f)
{
    bf_text_append(&f->earlier, f->list.items, (size_t)f->list.count * f->format.size);
    f->list.count = 0;
}

static void add(void *sums, const bf_block *block)
{
    finder *f = sums;
    const bf_study *study = block->layout->study;
    const int8_t *fates = bf_block_values(block, BF_VAR_FATE);
    bf_label *labels = f->labels + (block->members.first - f->members.first);
    int64_t start = block->members.first % study->starts.rows;
    for (int64_t k = 0; k < block->members.count; k++) {
        /* With one start a sample there is nothing to match, and a list would only repeat the members. */
        if (!bf_study_lists_attractors(study)) {
            labels[k] = bf_is_verdict(fates[k]) ? 0 : BF_NO_LABEL;
            continue;
        }
        labels[k] = bf_attractor_list_add_member(&f->list, block, block->members.first + k);
        if (++start == study->starts.rows) close_sample(f), start = 0;
    }
}

static void end(void *sums, bf_record *record)
{
    finder *f = sums;
    close_sample(f);
    bf_record_add(record, f->labels, (size_t)f->members.count * sizeof *f->labels);
    bf_record_add(record, f->earlier.data, f->earlier.length);
    free(f->earlier.data);
}

typedef struct {
    double share; /* negated, and first, for bf_compare_doubles */
    int label;
} by_share;

static int compare_shares(const void *a, const void *b)
{
    const int order = bf_compare_doubles(a, b);
    return order ? order : ((const by_share *)a)->label - ((const by_share *)b)->label;
}

/* Appends the list by falling share, and turns labels of it into places in that order. */
static void sort_by_share(const bf_attractor_list *list, bf_text *sorted, bf_label *labels, int64_t count)
{
    by_share order[BF_MOST_ATTRACTORS];
    bf_label places[BF_MOST_ATTRACTORS];
    for (int k = 0; k < list->count; k++)
        order[k] = (by_share){-(double)bf_attractor_at(list->format, list->items, k)->count, k};
    qsort(order, (size_t)list->count, sizeof *order, compare_shares);
    for (int k = 0; k < list->count; k++) {
        bf_text_append(sorted, bf_attractor_at(list->format, list->items, order[k].label),
                       list->format->size);
        places[order[k].label] = (bf_label)k;
    }
    for (int64_t k = 0; k < count; k++)
        if (labels[k] >= 0) labels[k] = places[labels[k]];
}

typedef struct {
    bf_basins basins;
    bf_part of_tiles;
} merger;

static void merge_batch(void *context, int64_t batch, bf_record *record)
{
    const merger *m = context;
    const bf_attractor_format *format = &m->basins.format;
    const bf_tiles *tiles = &m->basins.survey->tiles;
    const bf_range samples = bf_slice(tiles->batches, batch);
    bf_attractor_list list = bf_attractor_list_make(format, &record->arena);
    int64_t *firsts = BF_TAKE(&record->arena, int64_t, samples.count + 1),
            *ends = BF_TAKE(&record->arena, int64_t, tiles->pieces + 1);
    int64_t count = 0, settled = 0;
    bf_label *numbers = NULL;
    bf_text merged = {0};
    for (int64_t piece = 0; piece < tiles->pieces; ends[++piece] = count) {
        bf_arena arena = {0};
        int64_t found, k = 0;
        const void *own = bf_part_load(bf_part_after(m->of_tiles, ATTRACTORS), batch * tiles->pieces + piece,
                                       format->size, &found, &arena);
        for (int64_t i = 0; i < samples.count; i++) {
            for (; k < found && bf_attractor_at(format, own, k)->sample == samples.first + i; k++)
                *BF_APPEND(numbers, count) = bf_attractor_list_add(&list, bf_attractor_at(format, own, k));
            if (piece + 1 < tiles->pieces) continue;
            if (count > settled) sort_by_share(&list, &merged, numbers + settled, count - settled);
            firsts[i + 1] = firsts[i] + list.count;
            settled = count;
            list.count = 0;
        }
        bf_arena_free(&arena);
    }
    record->count = firsts[samples.count];
    bf_record_add(record, merged.data, merged.length);
    bf_record_add(record, firsts, (size_t)(samples.count + 1) * sizeof *firsts);
    for (int64_t piece = 0; piece < tiles->pieces; piece++)
        bf_record_add(record, numbers ? numbers + ends[piece] : NULL,
                      (size_t)(ends[piece + 1] - ends[piece]) * sizeof *numbers);
    free(merged.data);
    free(numbers);
}

/* A tile's labels count from 0 in each sample, whose attractors follow those of the sample before. The pass
 * counts the unlisted members. */
static void relabel_tile(void *context, int64_t tile, bf_record *record)
{
    const merger *m = context;
    const bf_tiles *tiles = &m->basins.survey->tiles;
    int64_t members, count, before = 0, next = 0, start = bf_tile_members(tiles, tile).first % tiles->starts;
    bf_label *labels =
        bf_part_load(bf_part_after(m->of_tiles, LABELS), tile, sizeof *labels, &members, &record->arena);
    const bf_label *numbers =
        bf_part_load((bf_part){m->basins.attractors.pass, NUMBERS + tile % tiles->pieces},
                     tile / tiles->pieces, sizeof *numbers, &count, &record->arena);
    for (int64_t k = 0; count && k < members; k++) {
        if (labels[k] >= 0) {
            if (before + labels[k] == next) next++;
            labels[k] = numbers[before + labels[k]];
        }
        record->count += labels[k] == BF_UNLISTED;
        if (++start == tiles->starts) start = 0, before = next;
    }
    bf_record_add(record, labels, (size_t)members * sizeof *labels);
}

static void *finish(bf_survey *s, bf_part first)
{
    const int64_t batches = bf_slice_count(s->tiles.batches);
    merger *m = BF_TAKE(&s->arena, merger, 1);
    bf_basins *b = &m->basins;
    *m = (merger){
        {.survey = s, .format = bf_attractor_format_of(s->layout), .labels = bf_part_after(first, LABELS)},
        first};
    if (!bf_study_lists_attractors(s->study)) return b;
    const bf_pass *merged =
        bf_crew_run(s->crew, (bf_plan){.tasks = batches, .run = merge_batch, .context = m});
    b->attractors = (bf_part){merged, MERGED};
    b->firsts = (bf_part){merged, FIRSTS};
    b->labels = (bf_part){
        bf_crew_run(s->crew, (bf_plan){.tasks = bf_tile_count(&s->tiles), .run = relabel_tile, .context = m}),
        0};
    const int64_t count = bf_pass_count_before(merged, batches);
    const int64_t unlisted = bf_pass_count_before(b->labels.pass, bf_tile_count(&s->tiles));
    bf_dataset_set_size(s->dataset, "basin", count);
    if (unlisted)
        bf_dataset_set_text(s->dataset, BF_UNLISTED_MEMBERS,
                            bf_format(&s->arena, "%lld", (long long)unlisted));
    for (bf_var var = 0; var < BF_VARIABLES; var++)
        if (bf_variable_scope(&bf_variables[var]) == BF_PER_ATTRACTOR)
            s->dataset->promised[var] =
                count && (var != BF_VAR_BASIN_TRACK || s->study->samples.method == BF_GRID) &&
                (var != BF_VAR_TIPPING_PROBABILITY || bf_study_sweeps_basins(s->study));
    bf_boundaries_measure(b);
    if (s->dataset->promised[BF_VAR_BASIN_TRACK]) bf_tracks_link(b);
    return b;
}

/* One member of each of an array of structs. */
static void write_field(bf_draft *draft, bf_var var, bf_range rows, const void *first, size_t size,
                        size_t stride)
{
    char *column = BF_NEW(char, (size_t)rows.count *size);
    for (size_t k = 0; k < (size_t)rows.count; k++)
        memcpy(column + k * size, (const char *)first + k * stride, size);
    bf_draft_write(draft, var, rows, column);
    free(column);
}

static void write_attractors(const bf_basins *b, int64_t batch, bf_draft *draft, bf_arena *arena)
{
    const bf_attractor_format *format = &b->format;
    const double starts = (double)b->survey->tiles.starts;
    bf_range rows = bf_attractor_rows(b, batch);
    const bf_attractor *all = bf_part_load(b->attractors, batch, format->size, &rows.count, arena);
    if (!rows.count) return;
    int32_t *numbers = BF_TAKE(arena, int32_t, rows.count);
    bf_estimate *shares = BF_TAKE(arena, bf_estimate, rows.count);
    for (int64_t k = 0; k < rows.count; k++) {
        const bf_attractor *a = bf_attractor_at(format, all, k);
        numbers[k] = k && a->sample == bf_attractor_at(format, all, k - 1)->sample ? numbers[k - 1] + 1 : 0;
        shares[k] = bf_wilson((double)a->count / starts, starts);
    }
    bf_draft_write(draft, BF_VAR_BASIN_ATTRACTOR, rows, numbers);
    write_field(draft, BF_VAR_BASIN_SHARE, rows, &shares->value, sizeof(double), sizeof *shares);
    write_field(draft, BF_VAR_BASIN_SHARE_LOW, rows, &shares->low, sizeof(double), sizeof *shares);
    write_field(draft, BF_VAR_BASIN_SHARE_HIGH, rows, &shares->high, sizeof(double), sizeof *shares);
    write_field(draft, BF_VAR_BASIN_SAMPLE, rows, &all->sample, sizeof all->sample, format->size);
    write_field(draft, BF_VAR_BASIN_COUNT, rows, &all->count, sizeof all->count, format->size);
    for (int k = 0; k < format->count; k++) {
        const bf_column *column = &format->layout->columns[format->fields[k].column];
        if (column->variable->listed)
            write_field(draft, column->variable->listed, rows, (const char *)all + format->fields[k].offset,
                        column->row_bytes, format->size);
    }
}

static void write_rows(const void *finished, int64_t tile, bf_draft *draft, bf_arena *arena)
{
    const bf_basins *b = finished;
    const bf_tiles *tiles = &b->survey->tiles;
    bf_range members = bf_tile_members(tiles, tile);
    const bf_label *labels = bf_part_load(b->labels, tile, sizeof *labels, &members.count, arena);
    int32_t *numbers = BF_TAKE(arena, int32_t, members.count);
    for (int64_t k = 0; k < members.count; k++) numbers[k] = labels[k] < 0 ? BF_NO_LABEL : labels[k];
    bf_draft_write(draft, BF_VAR_ATTRACTOR, members, numbers);
    if (!b->attractors.pass || tile % tiles->pieces) return;
    const int64_t batch = tile / tiles->pieces;
    write_attractors(b, batch, draft, arena);
    bf_boundaries_write(b, batch, draft, arena);
    if (b->links.pass) bf_tracks_write(b, batch, draft, arena);
    if (bf_draft_has(draft, BF_VAR_TIPPING_PROBABILITY)) bf_tipping_write(b, batch, draft, arena);
}

const bf_topic bf_basins_topic = {parts, begin, add, end, finish, write_rows};
