/* Tables of numbers as spreadsheets, R, pandas, NumPy and Dakota save them. */
#ifndef BF_TABLE_H
#define BF_TABLE_H

#include "formats/cells.h"
#include "formats/dates.h"
#include "formats/source.h"

typedef struct {
    bf_names names;   /* what a column may be called */
    bf_names ignored; /* columns to pass over */
    bf_names columns; /* of a table with no header; else empty */
    bf_where columns_where;
    int first_density, densities; /* those of the names that cannot be negative */
    char decimal;                 /* '.' or ',', or 0 to find out */
    /* All the names are needed and other columns passed over. The first holds rising times, which may be
     * dates: those are given in days from the first row. */
    bool is_series;
    bf_date_order date_order;
} bf_table_request;

typedef struct {
    bf_where header;
    const char **names;
    double **values; /* by column */
    int columns;
    int64_t rows;
} bf_table;

bf_status bf_table_read(bf_source source, const bf_table_request *request, bf_arena *arena, bf_table *table,
                        bf_error *err);

/* Before the names are known: the cells of the last line above the numbers. */
bf_names bf_table_guess_header(bf_source source, bf_arena *arena);

#endif
