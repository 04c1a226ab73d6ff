#include "ensemble/refine/kinds.h"

#include "analysis/attractors.h"

typedef struct {
    char *row;
    bf_outcome outcome;
} example;

typedef struct {
    example *examples;
    int count, latest;
} catalogue;

struct bf_kinds {
    const bf_row_format *format;
    int64_t map_size;
    catalogue *maps;
    bf_arena arena;
    /* What rank 0 has to tell: a kind for each place, and the rows of those that are the first of theirs. */
    bf_text numbers, rows;
};

bf_kinds *bf_kinds_create(const bf_row_format *format)
{
    const bf_study *study = format->layout->study;
    bf_kinds *k = BF_NEW(bf_kinds, 1);
    *k = (bf_kinds){.format = format, .map_size = bf_study_refined_grid(study)->rows};
    k->maps = BF_NEW(catalogue, study->members / k->map_size);
    return k;
}

void bf_kinds_free(bf_kinds *k)
{
    BF_EACH (catalogue, map, k->maps, k->format->layout->study->members / k->map_size) free(map->examples);
    free(k->maps);
    free(k->numbers.data);
    free(k->rows.data);
    bf_arena_free(&k->arena);
    free(k);
}

static bool same_conditions(const bf_row_format *format, const char *a, const char *b)
{
    const int permanent = bf_layout_find(format->layout, BF_VAR_PERMANENT),
              margins = bf_layout_find(format->layout, BF_VAR_CONDITION_MARGIN);
    for (int i = 0; i < format->layout->study->condition_count; i++) {
        const double x = ((const double *)(a + format->offsets[margins]))[i],
                     y = ((const double *)(b + format->offsets[margins]))[i];
        if ((x > 0) != (y > 0) || !isnan(x) != !isnan(y)) return false;
    }
    return permanent < 0 || a[format->offsets[permanent]] == b[format->offsets[permanent]];
}

static bool same_kind(const bf_row_format *format, const example *a, const example *b)
{
    const bf_study *study = format->layout->study;
    const bf_outcome *x = &a->outcome, *y = &b->outcome;
    if (x->fate != y->fate || x->reason != y->reason ||
        memcmp(x->persists, y->persists, (size_t)study->model->states) != 0)
        return false;
    return study->samples.refine ? same_conditions(format, a->row, b->row)
                                 : !bf_is_verdict(x->fate) || bf_same_attractor(study->model, x, y);
}

static catalogue *map_at(const bf_kinds *k, int64_t place)
{
    return &k->maps[k->format->layout->picks->members[place] / k->map_size];
}

static void add_example(bf_kinds *k, catalogue *map, const char *row)
{
    char *copy = memcpy(BF_TAKE(&k->arena, char, k->format->size), row, k->format->size);
    *BF_APPEND(map->examples, map->count) = (example){copy, bf_row_outcome(k->format, copy)};
}

static void classify(void *context, int64_t place, char *row)
{
    bf_kinds *k = context;
    catalogue *map = map_at(k, place);
    const example point = {row, bf_row_outcome(k->format, row)};
    int kind = map->latest;
    if (kind == map->count || !same_kind(k->format, &map->examples[kind], &point))
        for (kind = 0; kind < map->count && !same_kind(k->format, &map->examples[kind], &point);) kind++;
    if (kind == map->count && kind < BF_MOST_KINDS) {
        add_example(k, map, row);
        bf_text_append(&k->rows, row, k->format->size);
    }
    map->latest = kind;
    bf_text_append(&k->numbers, &(int16_t){(int16_t)kind}, sizeof(int16_t));
}

static void share_text(bf_crew *crew, bf_text *text)
{
    size_t length = text->length;
    bf_crew_share(crew, &length, sizeof length);
    bf_text_resize(text, length);
    bf_crew_share(crew, text->data, length);
}

void bf_kinds_learn(bf_kinds *k, bf_crew *crew, bf_member_source source, bf_range places, bf_mesh *mesh)
{
    if (bf_crew_agree(crew, NULL)) return;
    k->numbers.length = k->rows.length = 0;
    source.prepare(source.context, bf_crew_leads(crew) ? places : (bf_range){0, 0});
    if (bf_crew_leads(crew)) bf_rows_read(k->format, source, places, classify, k);
    share_text(crew, &k->numbers);
    share_text(crew, &k->rows);
    if (bf_crew_agree(crew, NULL)) return;
    const char *next_row = k->rows.data;
    for (int64_t place = places.first; place < bf_range_end(places); place++) {
        const int kind = ((const int16_t *)k->numbers.data)[place - places.first];
        catalogue *map = map_at(k, place);
        if (kind == map->count && kind < BF_MOST_KINDS)
            add_example(k, map, next_row), next_row += k->format->size;
        bf_mesh_set_kind(mesh, k->format->layout->picks->members[place], kind);
    }
}

const char *bf_kinds_row(const bf_kinds *k, int64_t member, int kind)
{
    return k->maps[member / k->map_size].examples[kind].row;
}
