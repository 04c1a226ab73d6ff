/* A small NetCDF file of tables, for what is no ensemble: a diagram, or a portrait. A table is a dimension,
 * and its column NAME is the variable TABLE_NAME. */
#ifndef BF_SHEETS_H
#define BF_SHEETS_H

#include "store/dataset.h"

typedef struct {
    const char *table, *name, *meaning;
    bf_type type;
    bool by_state;
    bf_text values;
} bf_sheet_column;

/* Zeroed, it is empty. It borrows all strings. */
typedef struct {
    int states;
    const char *table; /* that is being filled */
    bf_sheet_column *columns;
    int count;
} bf_sheets;

/* Each adds to a column of that table. Every row must fill the same columns. */
void bf_sheets_number(bf_sheets *s, const char *name, double value, const char *meaning);
void bf_sheets_index(bf_sheets *s, const char *name, int value, const char *meaning);
/* NULL is stored as "", or as NaN. */
void bf_sheets_text(bf_sheets *s, const char *name, const char *text, const char *meaning);
void bf_sheets_state(bf_sheets *s, const char *name, const double *x, const char *meaning);
/* 1 for each species of the face, and else 0. */
void bf_sheets_face(bf_sheets *s, const char *name, unsigned face, const char *meaning);

/* Before the work: whether the file may be written. */
bf_status bf_sheets_check(const char *path, bool overwrite, bf_error *err);
/* With the study's texts, and the attribute `content`. Frees the sheets. */
bf_status bf_sheets_write(bf_sheets *s, const bf_study *study, const char *content, bf_names notes,
                          const char *path, bf_error *err);

#endif
