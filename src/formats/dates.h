/* Dates as people and programs write them: 2021-03-01 and 20210301, 1.3.2021, 3/1/21, 1-Mar-2021, each with
 * or without a time of day. */
#ifndef BF_DATES_H
#define BF_DATES_H

#include "base/text.h"

/* Of a date that starts with two numbers. */
typedef enum { BF_ANY_ORDER, BF_DAY_FIRST, BF_MONTH_FIRST } bf_date_order;

/* In days since the start of 1970, or NaN. With any order, one that can be read either way has its day first.
 */
double bf_date_read(const char *text, bf_date_order order);

#endif
