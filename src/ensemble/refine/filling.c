#include "ensemble/refine/filling.h"

typedef struct {
    int64_t member, place;
} pick;

struct bf_filling {
    const bf_refinement *refinement;
    const bf_row_format *format;
    const bf_study *study;
    bf_member_source journal;
    pick *picks; /* by member */
    int64_t count;
    /* Each generation has its own part of the journal, so the rows of many picks are fetched at once. */
    bf_range held;
    char *rows, *filled;
    const pick *next; /* while they are fetched; its `member` is the row */
    double *inputs;
};

static int by_member(const void *a, const void *b)
{
    return (((const pick *)a)->member > ((const pick *)b)->member) -
           (((const pick *)a)->member < ((const pick *)b)->member);
}

static int by_place(const void *a, const void *b)
{
    return (((const pick *)a)->place > ((const pick *)b)->place) -
           (((const pick *)a)->place < ((const pick *)b)->place);
}

static bf_slices chunks_of(const bf_filling *f)
{
    return (bf_slices){{0, f->count},
                       (int64_t)bf_min((double)f->count, 1 + BF_BYTES_OF_PICKS / (double)f->format->size)};
}

bf_filling *bf_filling_create(const bf_refinement *r)
{
    const bf_picks *picks = &r->supply->picks;
    bf_filling *f = BF_NEW(bf_filling, 1);
    *f = (bf_filling){r,
                      &r->format,
                      r->format.layout->study,
                      bf_supply_source(r->supply),
                      BF_NEW(pick, picks->count + 1),
                      .count = picks->count};
    for (int64_t k = 0; k < f->count; k++) f->picks[k] = (pick){picks->members[k], k};
    qsort(f->picks, (size_t)f->count, sizeof(pick), by_member);
    f->picks[f->count].member = f->study->members;
    f->rows = BF_NEW(char, (size_t)chunks_of(f).size * f->format->size);
    f->filled = BF_NEW(char, f->format->size);
    f->inputs = BF_NEW(double, bf_input_names(f->study->model).count);
    f->journal.prepare(f->journal.context, (bf_range){0, f->count});
    return f;
}

void bf_filling_free(bf_filling *f)
{
    if (!f) return;
    free(f->picks);
    free(f->rows);
    free(f->filled);
    free(f->inputs);
    free(f);
}

static void hold_row(void *context, int64_t place, char *row)
{
    bf_filling *f = context;
    (void)place;
    memcpy(f->rows + (size_t)f->next++->member * f->format->size, row, f->format->size);
}

static const char *row_of_pick(bf_filling *f, int64_t k)
{
    if (k < f->held.first || k >= bf_range_end(f->held)) {
        f->held = bf_slice(chunks_of(f), k / chunks_of(f).size);
        pick *wanted = BF_NEW(pick, f->held.count), *end = wanted + f->held.count;
        for (int64_t i = 0; i < f->held.count; i++) wanted[i] = (pick){i, f->picks[f->held.first + i].place};
        qsort(wanted, (size_t)f->held.count, sizeof(pick), by_place);
        for (f->next = wanted; f->next < end;) {
            bf_range places = {f->next->place, 1};
            while (f->next + places.count < end && f->next[places.count].place == bf_range_end(places))
                places.count++;
            bf_rows_read(f->format, f->journal, places, hold_row, f);
        }
        free(wanted);
    }
    return f->rows + (size_t)(k - f->held.first) * f->format->size;
}

/* Whether all points of a kind have this in common. The statistics are also told about the attractor. */
static bool is_shared(const bf_filling *f, const bf_variable *v, const bf_outcome *example, bool for_file)
{
    const bf_var var = bf_var_of(v);
    if (var == BF_VAR_FATE || var == BF_VAR_REASON || var == BF_VAR_PERSISTS || var == BF_VAR_COEXIST ||
        var == BF_VAR_PERMANENT)
        return true;
    if (for_file || f->study->samples.refine) return false;
    const bool one_of_many = example->neutral == 1 || example->fate == BF_HETEROCLINIC;
    return (v->listed || v->presence == BF_INTERNAL || var == BF_VAR_GROWTH_RATE) &&
           !(one_of_many && v->type == BF_DOUBLE);
}

static const char *row_of_kind(bf_filling *f, int64_t member, int kind, bool for_file)
{
    const bf_layout *layout = f->format->layout;
    memcpy(f->filled, bf_kinds_row(f->refinement->kinds, member, kind), f->format->size);
    const bf_outcome example = bf_row_outcome(f->format, f->filled);
    for (int c = 0; c < layout->carried; c++) {
        const bf_column *column = &layout->columns[c];
        const bf_var var = bf_var_of(column->variable);
        void *values = f->filled + f->format->offsets[c];
        if (column->scope == BF_PER_KEPT || is_shared(f, column->variable, &example, for_file)) continue;
        if (var == BF_VAR_CONDITION_MARGIN && !for_file) {
            /* It has the right sign, and is never the least. */
            BF_EACH (double, margin, (double *)values, column->width)
                if (!isnan(*margin)) *margin = *margin > 0 ? INFINITY : 0;
        } else if (column->variable->type == BF_DOUBLE) {
            bf_fill(values, NAN, column->width);
        } else {
            memset(values, var == BF_VAR_INTEGRATED ? 0 : -1, column->row_bytes);
        }
    }
    return f->filled;
}

/* To the rows of these members or samples. */
static void spread(const bf_filling *f, const bf_block *block, bf_scope_of_rows scope, bf_range rows,
                   const char *row, bool for_file)
{
    const bf_layout *layout = block->layout;
    for (int c = 0; c < layout->carried; c++) {
        const bf_column *column = &layout->columns[c];
        if (column->scope != scope || (for_file && !column->stored)) continue;
        char *to = memcpy(bf_block_row(block, c, rows.first), row + f->format->offsets[c], column->row_bytes);
        for (size_t done = column->row_bytes, all = done * (size_t)rows.count; done < all; done *= 2)
            memcpy(to + done, to, done < all - done ? done : all - done);
    }
}

static void put_members(const bf_filling *f, const bf_block *block, bf_range members, const char *row,
                        bool for_file)
{
    spread(f, block, BF_PER_MEMBER, members, row, for_file);
    if (f->study->samples.refine) spread(f, block, BF_PER_SAMPLE, members, row, for_file);
}

/* Fills the start of a gap between two picks, as far as it is of one kind. Returns its length. */
static int64_t fill_gap(bf_filling *f, const bf_block *block, bf_range gap, bool for_file)
{
    const bf_mesh *mesh = f->refinement->mesh;
    int64_t count, more;
    const int kind = bf_mesh_filling(mesh, gap.first, &count);
    /* Each map's first point is a pick, so no gap reaches into the next. */
    while (count < gap.count && bf_mesh_filling(mesh, gap.first + count, &more) == kind) count += more;
    const bf_range members = bf_range_overlap(gap, (bf_range){gap.first, count});
    put_members(f, block, members, row_of_kind(f, gap.first, kind, for_file), for_file);
    return members.count;
}

static void fill_block(bf_filling *f, const bf_block *block, bool for_file)
{
    const int64_t end = bf_range_end(block->members);
    int64_t k = 0;
    for (int64_t last = f->count; k < last;) {
        const int64_t middle = (k + last) / 2;
        if (f->picks[middle].member < block->members.first)
            k = middle + 1;
        else
            last = middle;
    }
    for (int64_t member = block->members.first; member < end;) {
        const int64_t next = f->picks[k].member < end ? f->picks[k].member : end;
        if (member < next)
            member += fill_gap(f, block, (bf_range){member, next - member}, for_file);
        else
            put_members(f, block, (bf_range){member++, 1}, row_of_pick(f, k++), for_file);
    }
    const bf_range samples = bf_layout_rows(block->layout, BF_PER_SAMPLE, block->members);
    for (int64_t sample = samples.first; f->study->starts.refine && sample < bf_range_end(samples); sample++)
        spread(f, block, BF_PER_SAMPLE, (bf_range){sample, 1},
               bf_kinds_row(f->refinement->kinds, sample * f->study->starts.rows, 0), for_file);
}

static void read_counted(void *context, const bf_block *block, bool *found)
{
    (void)found;
    fill_block(context, block, false);
}

static void copy_kept(const bf_filling *f, const bf_block *block)
{
    const bf_range kept = bf_layout_rows(block->layout, BF_PER_KEPT, block->members);
    if (!kept.count) return;
    bf_text memory = {0};
    const bf_block picked = bf_block_take(f->format->layout, kept, &memory);
    f->journal.read(f->journal.context, &picked, NULL);
    for (int c = 0; c < block->layout->carried; c++)
        if (block->layout->columns[c].scope == BF_PER_KEPT)
            memcpy(block->columns[c], picked.columns[c], bf_block_column_bytes(block, c));
    free(memory.data);
}

static void read_stored(void *context, const bf_block *block)
{
    bf_filling *f = context;
    const int parameters =
        f->study->samples.refine ? bf_layout_find(block->layout, BF_VAR_PARAMETER_VALUE) : -1;
    fill_block(f, block, true);
    copy_kept(f, block);
    for (int64_t sample = block->members.first; parameters >= 0 && sample < bf_range_end(block->members);
         sample++) {
        bf_study_sample(f->study, sample, f->inputs);
        memcpy(bf_block_row(block, parameters, sample), f->inputs,
               block->layout->columns[parameters].row_bytes);
    }
}

static void describe(void *context, bf_dataset *dataset)
{
    const bf_filling *f = context;
    bf_dataset_append(dataset, BF_VAR_INTEGRATED_COUNT, &f->count, 1);
    bf_dataset_append(dataset, BF_VAR_REFINE_AUDITED, &f->refinement->audited, 1);
    bf_dataset_set_estimate(dataset, BF_VAR_REFINE_ERROR, 0, f->refinement->error);
}

bf_member_source bf_filling_source(bf_filling *f)
{
    return (bf_member_source){
        .read = read_counted, .context = f, .read_stored = read_stored, .describe = describe};
}
