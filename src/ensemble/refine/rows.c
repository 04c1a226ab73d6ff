#include "ensemble/refine/rows.h"

bf_row_format bf_row_format_of(const bf_layout *layout)
{
    bf_row_format format = {.layout = layout};
    for (int c = 0; c < layout->carried; c++) {
        format.offsets[c] = format.size;
        if (layout->columns[c].scope != BF_PER_KEPT) format.size += bf_padded(layout->columns[c].row_bytes);
    }
    return format;
}

void bf_rows_read(const bf_row_format *format, bf_member_source source, bf_range places,
                  void (*take)(void *context, int64_t place, char *row), void *context)
{
    const bf_layout *layout = format->layout;
    const bf_slices blocks = {places, bf_layout_block_limit(layout)};
    char *row = BF_NEW(char, format->size);
    bf_text memory = {0};
    for (int64_t k = 0; k < bf_slice_count(blocks); k++) {
        const bf_block block = bf_block_take(layout, bf_slice(blocks, k), &memory);
        /* What cannot be read must still be harmless. */
        memset(memory.data, 0, memory.length);
        source.read(source.context, &block, NULL);
        for (int64_t place = block.members.first; place < bf_range_end(block.members); place++) {
            for (int c = 0; c < layout->carried; c++)
                if (layout->columns[c].scope != BF_PER_KEPT)
                    memcpy(row + format->offsets[c], bf_block_row(&block, c, place),
                           layout->columns[c].row_bytes);
            take(context, place, row);
        }
    }
    free(memory.data);
    free(row);
}

bf_outcome bf_row_outcome(const bf_row_format *format, char *row)
{
    bf_outcome outcome = {0};
    for (int c = 0; c < format->layout->carried; c++)
        if (format->layout->columns[c].variable->origin == BF_FROM_OUTCOME)
            bf_column_get(&format->layout->columns[c], row + format->offsets[c], &outcome);
    return outcome;
}
