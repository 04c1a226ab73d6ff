/* The number of survivors: of each member, and how often each number comes. */
#include "statistics/topic.h"

/* The second part has each member's, in as few bytes as will do, with all bits set for no verdict. */
enum { COUNTS, MEMBERS, PARTS };

static int64_t parts(const bf_survey *s)
{
    return s->study->model->species ? PARTS : 0;
}

static size_t width_of(const bf_survey *s)
{
    const int column = bf_layout_find(s->layout, BF_VAR_RICHNESS);
    return column < 0 ? 0 : s->study->model->species < UINT8_MAX ? 1 : 2;
}

typedef struct {
    const bf_survey *survey;
    bf_range members;
    int64_t *counts;
    uint8_t *bytes;
} counter;

static void *begin(const bf_survey *s, int64_t tile, bf_arena *arena)
{
    const bf_range members = bf_tile_members(&s->tiles, tile);
    counter *c = BF_TAKE(arena, counter, 1);
    *c = (counter){s, members, BF_TAKE(arena, int64_t, s->study->model->species + 1),
                   BF_TAKE(arena, uint8_t, (size_t)members.count * width_of(s))};
    return c;
}

static void add(void *sums, const bf_block *block)
{
    const counter *c = sums;
    const bf_model *model = c->survey->study->model;
    const size_t width = width_of(c->survey);
    const int8_t *fate = bf_block_values(block, BF_VAR_FATE),
                 *persists = bf_block_values(block, BF_VAR_PERSISTS);
    uint8_t *out = c->bytes + (size_t)(block->members.first - c->members.first) * width;
    for (int64_t k = 0; k < block->members.count; k++, persists += model->states) {
        unsigned survivors = 0;
        for (int i = 0; i < model->species; i++) survivors += persists[i] == 1;
        if (bf_is_verdict(fate[k]))
            c->counts[survivors]++;
        else
            survivors = UINT16_MAX;
        for (size_t byte = 0; byte < width; byte++) *out++ = (uint8_t)(survivors >> 8 * byte);
    }
}

static void end(void *sums, bf_record *record)
{
    const counter *c = sums;
    bf_record_add(record, c->counts, (size_t)(c->survey->study->model->species + 1) * sizeof *c->counts);
    bf_record_add(record, c->bytes, (size_t)c->members.count * width_of(c->survey));
}

static void merge(const void *context, bf_text *sum, const bf_text *next)
{
    (void)context;
    for (size_t k = 0; k < sum->length / sizeof(int64_t); k++)
        ((int64_t *)sum->data)[k] += ((const int64_t *)next->data)[k];
}

typedef struct {
    const bf_survey *survey;
    bf_part members;
} finished;

static void *finish(bf_survey *s, bf_part first)
{
    const int values = s->study->model->species + 1;
    const bf_part total = bf_crew_fold(s->crew, first, 1, merge, NULL);
    finished *f = BF_TAKE(&s->arena, finished, 1);
    *f = (finished){s, bf_part_after(first, MEMBERS)};
    if (!bf_crew_leads(s->crew)) return f;
    bf_dataset_set_size(s->dataset, "richness_value", values);
    for (int32_t k = 0; k < values; k++) bf_dataset_append(s->dataset, BF_VAR_RICHNESS_VALUE, &k, 1);
    bf_part_read(total, 0, (bf_range){0, values}, sizeof(int64_t),
                 bf_dataset_make(s->dataset, BF_VAR_RICHNESS_COUNT));
    return f;
}

static void write_rows(const void *context, int64_t tile, bf_draft *draft, bf_arena *arena)
{
    const finished *f = context;
    if (!bf_draft_has(draft, BF_VAR_RICHNESS)) return;
    const bf_range members = bf_tile_members(&f->survey->tiles, tile);
    const size_t width = width_of(f->survey);
    uint8_t *bytes = BF_TAKE(arena, uint8_t, (size_t)members.count * width);
    int32_t *rows = BF_TAKE(arena, int32_t, members.count);
    bf_part_read(f->members, tile, (bf_range){0, members.count}, width, bytes);
    for (int64_t k = 0; k < members.count; k++, bytes += width)
        rows[k] = bytes[width - 1] == UINT8_MAX ? -1 : bytes[0] + (width > 1 ? bytes[1] << 8 : 0);
    bf_draft_write(draft, BF_VAR_RICHNESS, members, rows);
}

const bf_topic bf_richness_topic = {parts, begin, add, end, finish, write_rows};
