#include "statistics/attractor_list.h"

#include "analysis/attractors.h"

bf_attractor_format bf_attractor_format_of(const bf_layout *layout)
{
    bf_attractor_format format = {.layout = layout, .size = sizeof(bf_attractor)};
    for (int c = 0; c < layout->carried; c++) {
        const bf_variable *variable = layout->columns[c].variable;
        if (!variable->listed && variable->presence != BF_INTERNAL) continue;
        format.fields[format.count].column = c;
        format.fields[format.count++].offset = format.size;
        format.size += (layout->columns[c].row_bytes + 7) / 8 * 8;
    }
    return format;
}

bf_outcome bf_attractor_outcome(const bf_attractor_format *format, const bf_attractor *attractor)
{
    bf_outcome outcome = {0};
    for (int k = 0; k < format->count; k++)
        bf_column_get(&format->layout->columns[format->fields[k].column],
                      (char *)attractor + format->fields[k].offset, &outcome);
    return outcome;
}

bf_attractor_list bf_attractor_list_make(const bf_attractor_format *format, bf_arena *arena)
{
    const int64_t starts = format->layout->study->starts.rows,
                  most = starts < BF_MOST_ATTRACTORS ? starts : BF_MOST_ATTRACTORS;
    return (bf_attractor_list){format, BF_TAKE(arena, char, (size_t)most * format->size),
                               BF_TAKE(arena, bf_outcome, most), 0, 0};
}

/* The list's count if the attractor is new. Neighbouring starts mostly end alike. */
static int find(const bf_attractor_list *list, const bf_outcome *outcome)
{
    const bf_model *model = list->format->layout->study->model;
    if (list->count && bf_same_attractor(model, &list->outcomes[list->latest], outcome)) return list->latest;
    int k = 0;
    while (k < list->count && !bf_same_attractor(model, &list->outcomes[k], outcome)) k++;
    return k;
}

static bf_label count_for(bf_attractor_list *list, int k, int64_t members)
{
    bf_attractor *attractor = bf_attractor_at(list->format, list->items, k);
    if (k == list->count) {
        list->outcomes[list->count++] = bf_attractor_outcome(list->format, attractor);
        attractor->count = 0;
    }
    attractor->count += members;
    return (bf_label)(list->latest = k);
}

bf_label bf_attractor_list_add_member(bf_attractor_list *list, const bf_block *block, int64_t member)
{
    const bf_attractor_format *format = list->format;
    const bf_column *columns = block->layout->columns;
    bf_outcome outcome = {0};
    for (int f = 0; f < format->count; f++)
        bf_column_get(&columns[format->fields[f].column],
                      bf_block_row(block, format->fields[f].column, member), &outcome);
    if (!bf_is_verdict(outcome.fate)) return outcome.fate == BF_UNBOUNDED ? BF_RUNAWAY : BF_NO_LABEL;
    const int k = find(list, &outcome);
    if (k == BF_MOST_ATTRACTORS) return BF_UNLISTED;
    if (k == list->count) {
        bf_attractor *new = bf_attractor_at(format, list->items, k);
        new->sample = member / block->layout->study->starts.rows;
        for (int f = 0; f < format->count; f++)
            memcpy((char *)new + format->fields[f].offset,
                   bf_block_row(block, format->fields[f].column, member),
                   columns[format->fields[f].column].row_bytes);
    }
    return count_for(list, k, 1);
}

bf_label bf_attractor_list_add(bf_attractor_list *list, const bf_attractor *attractor)
{
    const bf_outcome outcome = bf_attractor_outcome(list->format, attractor);
    const int k = find(list, &outcome);
    if (k == BF_MOST_ATTRACTORS) return BF_UNLISTED;
    if (k == list->count)
        memcpy(bf_attractor_at(list->format, list->items, k), attractor, list->format->size);
    return count_for(list, k, attractor->count);
}
