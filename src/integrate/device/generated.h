/* What the generated model needs beside the arithmetic. */
#ifndef BF_DEVICE_GENERATED_H
#define BF_DEVICE_GENERATED_H

typedef void scalar_function(double t, double piece, const double *restrict x, const double *restrict p,
                             double *restrict first, double *restrict second);

/* As bf_lookup. The model defines the function. */
typedef struct {
    const double *values;
    int count;
} column;
static const column *column_at(double k);

/* BF_ROW and BF_CELL. */
OUTLINE double table_row(double value, double k)
{
    const column *c = column_at(k);
    int row = 0;
    for (int rows = c->count - 1; rows > 1; rows -= rows / 2)
        if (c->values[row + rows / 2] <= value) row += rows / 2;
    return row;
}

OUTLINE double table_cell(double row, double k)
{
    return column_at(k)->values[(int)row];
}

INLINE vec vec_by_table(double (*function)(double, double), vec a, vec k)
{
    for (int lane = 0; lane < WIDTH; lane++) a[lane] = function(a[lane], k[lane]);
    return a;
}

#endif
