/* One member that was run, with its sample's columns, as a row of bytes. Trajectories are left out. */
#ifndef BF_ROWS_H
#define BF_ROWS_H

#include "store/layout.h"

typedef struct {
    const bf_layout *layout; /* with picks */
    size_t offsets[BF_MOST_COLUMNS], size;
} bf_row_format;

bf_row_format bf_row_format_of(const bf_layout *layout);
/* Reads the members at consecutive places among the picks, and hands each row to `take`. The source must be
 * prepared. */
void bf_rows_read(const bf_row_format *format, bf_member_source source, bf_range places,
                  void (*take)(void *context, int64_t place, char *row), void *context);
/* It points into the row. */
bf_outcome bf_row_outcome(const bf_row_format *format, char *row);

#endif
