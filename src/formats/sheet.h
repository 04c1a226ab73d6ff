/* Files that name species: matrices, tables with a row a species, and lists of links. They come in every form
 * that table.h takes. All is in the arena. */
#ifndef BF_SHEET_H
#define BF_SHEET_H

#include "formats/cells.h"
#include "formats/table.h"

/* The cells of a file, still as text. */
typedef struct {
    const char *path;
    bf_names header; /* with a cell for each column; none if the file has no header */
    int header_line;
    bf_row *rows;
    int *lines; /* by row */
    int count, width;
    char decimal, delimiter;
} bf_sheet;

/* The header is the line that has the request's `names`. Without any, it is the first line that is as wide as
 * the rest. The request's `columns` and `decimal` hold too. */
bf_status bf_sheet_read(bf_source source, const bf_table_request *request, bf_arena *arena, bf_sheet *sheet,
                        bf_error *err);
/* A column's cells, or its numbers. */
bf_names bf_sheet_texts(const bf_sheet *sheet, int column, bf_arena *arena);
bf_status bf_sheet_numbers(const bf_sheet *sheet, int column, bf_arena *arena, double **values,
                           bf_error *err);

/* Names that only count, such as R's V1, V2 or pandas' 0, 1, are none. */
typedef struct {
    int size[2];       /* rows and columns */
    bf_names names[2]; /* or none */
    const int *lines;  /* by row */
    int header_line;
    double *values;
} bf_matrix_file;

/* `expected` sizes, which may be 0, only help to tell a header of numbers from a row. */
bf_status bf_matrix_read(bf_source source, char decimal, const int *expected, bf_arena *arena,
                         bf_matrix_file *matrix, bf_error *err);

#endif
