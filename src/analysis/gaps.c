#include "analysis/gaps.h"

enum { MOST_CELLS = 1 << 16 };

double bf_gap_width(int64_t rows, int64_t missing, bool ties)
{
    return ties || missing <= MOST_CELLS ? 0.5 : (double)rows / MOST_CELLS;
}

void bf_gaps_add(bf_text *list, double rank, double width)
{
    bf_text_append(list, &(bf_gap){floor((rank + 0.25) / width), 1}, sizeof(bf_gap));
}

void bf_gaps_tidy(bf_text *list)
{
    bf_gap *items = (bf_gap *)list->data;
    size_t count = list->length / sizeof *items, kept = 0;
    if (count) qsort(items, count, sizeof *items, bf_compare_doubles);
    for (size_t k = 0; k < count; k++)
        if (kept && items[kept - 1].cell == items[k].cell)
            items[kept - 1].count += items[k].count;
        else
            items[kept++] = items[k];
    list->length = kept * sizeof *items;
}

bf_gaps bf_gaps_finish(bf_gap *items, int64_t count, double width)
{
    for (int64_t k = 1; k < count; k++) items[k].count += items[k - 1].count;
    return (bf_gaps){items, count, width};
}

double bf_gaps_close(const bf_gaps *gaps, double rank)
{
    const double place = (rank + 0.25) / gaps->width, cell = floor(place);
    if (!gaps->count) return rank;
    /* The first gap in this cell or a later one, if there is one. */
    const bf_gap *gap = gaps->items;
    for (int64_t count = gaps->count; count > 1; count -= count / 2)
        gap += gap[count / 2 - 1].cell < cell ? count / 2 : 0;
    if (gap->cell < cell) return rank - gap->count;
    const double below = gap > gaps->items ? gap[-1].count : 0;
    return rank - below - (gap->cell == cell ? (gap->count - below) * (place - cell) : 0);
}
