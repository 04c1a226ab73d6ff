/* A table's column of times: numbers or dates, which must rise. For table.c alone. */
#ifndef BF_TIMES_H
#define BF_TIMES_H

#include "formats/dates.h"

typedef struct {
    const char *text;
    bf_where where;
} bf_time_cell;

/* Whether the cells are meant as dates. */
bool bf_times_are_dates(const bf_time_cell *cells, int64_t count);
/* In days from the first. */
bf_status bf_times_read_dates(const bf_time_cell *cells, int64_t count, bf_date_order order, double *times,
                              bf_error *err);
/* A spreadsheet may save dates as their numbers since 1900. A column that is named as dates is taken for
 * those. */
void bf_times_shift_serial_dates(const char *name, int64_t count, double *times);
bf_status bf_times_check_rising(const bf_time_cell *cells, int64_t count, const double *times, bf_error *err);

#endif
