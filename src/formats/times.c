#include "formats/times.h"

#include <math.h>

bool bf_times_are_dates(const bf_time_cell *cells, int64_t count)
{
    /* Eight digits may also be a plain number, unless all of them are dates. */
    const bool digits = !cells[0].text[strspn(cells[0].text, "0123456789")];
    for (int64_t k = 0; k < (digits ? count : 1); k++)
        if (isnan(bf_date_read(cells[k].text, BF_ANY_ORDER))) return false;
    return true;
}

/* The first cell that is no date in this order, or does not follow the one before; else the count. */
static int64_t first_misfit(const bf_time_cell *cells, int64_t count, bf_date_order order)
{
    double last = -INFINITY;
    for (int64_t k = 0; k < count; k++) {
        const double day = bf_date_read(cells[k].text, order);
        if (!(day > last)) return k;
        last = day;
    }
    return count;
}

static bf_status choose_order(const bf_time_cell *cells, int64_t count, bf_date_order *order, bf_error *err)
{
    const int64_t by_day = first_misfit(cells, count, BF_DAY_FIRST),
                  by_month = first_misfit(cells, count, BF_MONTH_FIRST);
    /* Those who write points put the day first. */
    const bool points = strcspn(cells[0].text, ".") < strcspn(cells[0].text, "/- ");
    *order = by_month > by_day && !points ? BF_MONTH_FIRST : BF_DAY_FIRST;
    for (int64_t k = 0; k < count && by_day == count && by_month == count && !points; k++)
        if (bf_date_read(cells[k].text, BF_DAY_FIRST) != bf_date_read(cells[k].text, BF_MONTH_FIRST))
            return bf_fail_at(
                err, cells[k].where,
                "'%.60s' is ambiguous: say 'dates: day_first' or 'dates: month_first' beside 'file'",
                cells[k].text);
    return BF_OK;
}

bf_status bf_times_read_dates(const bf_time_cell *cells, int64_t count, bf_date_order order, double *times,
                              bf_error *err)
{
    if (order == BF_ANY_ORDER) BF_TRY(choose_order(cells, count, &order, err));
    const double first = bf_date_read(cells[0].text, order);
    for (int64_t k = 0; k < count; k++)
        if (isnan(times[k] = bf_date_read(cells[k].text, order) - first))
            return bf_fail_at(err, cells[k].where, "'%.60s' is not a date, as the first row's time is",
                              cells[k].text);
    return BF_OK;
}

void bf_times_shift_serial_dates(const char *name, int64_t count, double *times)
{
    const double first = times[0], year_1927 = 1e4, year_2119 = 8e4;
    if (!(strcasestr(name, "date") || strcasestr(name, "datum")) || first < year_1927 || first > year_2119)
        return;
    for (int64_t k = 0; k < count; k++) times[k] -= first;
}

bf_status bf_times_check_rising(const bf_time_cell *cells, int64_t count, const double *times, bf_error *err)
{
    for (int64_t k = 1; k < count; k++)
        if (!(times[k] > times[k - 1]))
            return bf_fail_at(err, cells[k].where,
                              "the times must rise, and '%.60s' does not come after '%.60s'", cells[k].text,
                              cells[k - 1].text);
    return BF_OK;
}
