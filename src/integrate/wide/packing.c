#include "integrate/wide/packing.h"

#include "base/numbers.h"

double *bf_blocks_take(bf_arena *arena, int64_t count)
{
    double *memory = BF_TAKE(arena, double, count + BF_BLOCK);
    return memory + (BF_BLOCK - (uintptr_t)memory / sizeof *memory % BF_BLOCK);
}

bf_packed bf_packed_create(int rows, int length, bf_arena *arena)
{
    const int blocks = rows / BF_BLOCK + 1;
    const int64_t most = (int64_t)blocks * (length + BF_CHAINS);
    return (bf_packed){.rows = rows,
                       .length = length,
                       .starts = BF_TAKE(arena, int, blocks + 1),
                       .columns = BF_TAKE(arena, unsigned short, most),
                       .links = BF_TAKE(arena, unsigned char, most),
                       .values = bf_blocks_take(arena, most * BF_BLOCK),
                       .row_weights = bf_blocks_take(arena, blocks * BF_BLOCK),
                       .column_weights = bf_blocks_take(arena, length + BF_BLOCK)};
}

/* Whether all the links of each row, or of each column, have one weight. */
static bool find_weights(const bf_packed *matrix, const double *values, bool by_row)
{
    double *weights = by_row ? matrix->row_weights : matrix->column_weights;
    bf_fill(matrix->row_weights, !by_row, matrix->rows);
    bf_fill(matrix->column_weights, by_row, matrix->length);
    for (int i = 0; i < matrix->rows; i++)
        for (int j = 0; j < matrix->length; j++, values++) {
            double *weight = &weights[by_row ? i : j];
            if (*values == 0) continue;
            if (*weight != 0 && *weight != *values) return false;
            *weight = *values;
        }
    return true;
}

void bf_pack(bf_packed *matrix, const double *values)
{
    const int length = matrix->length;
    int count = 0;
    matrix->weighted = !find_weights(matrix, values, true) && !find_weights(matrix, values, false);
    for (int first = 0; first < matrix->rows; first += BF_BLOCK) {
        for (int j = 0; j < length || count % BF_CHAINS; j++) {
            unsigned links = 0;
            for (int k = 0; k < BF_BLOCK; k++) {
                const double value =
                    j < length && first + k < matrix->rows ? values[(first + k) * length + j] : 0;
                links |= (unsigned)(value != 0) << k;
                if (matrix->weighted) matrix->values[(size_t)count * BF_BLOCK + k] = value;
            }
            matrix->columns[count] = (unsigned short)(j < length ? j : 0);
            matrix->links[count] = (unsigned char)links;
            count += links || j >= length;
        }
        matrix->starts[first / BF_BLOCK + 1] = count;
    }
}
