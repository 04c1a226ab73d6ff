#include "model/series.h"

#include "base/numbers.h"

static bf_lookup column_of(const double *values, int rows, double closing, bf_arena *arena)
{
    double *copy = BF_TAKE(arena, double, rows + 1);
    bf_copy(copy, values, rows);
    copy[rows] = closing;
    return (bf_lookup){copy, rows + 1};
}

/* A closing row, with the first value at an infinite time, gives the last row a line like any other. */
bf_lookups bf_series_columns(const bf_series *series, int count, bf_arena *arena)
{
    bf_lookup *columns = BF_TAKE(arena, bf_lookup, 2 * count);
    for (int k = 0; k < count; k++) {
        columns[2 * k] = column_of(series[k].times, series[k].rows, INFINITY, arena);
        columns[2 * k + 1] = column_of(series[k].values, series[k].rows, series[k].values[0], arena);
    }
    return (bf_lookups){columns, 2 * count};
}

static int line_beyond(bf_graph *g, const bf_series *s, int time, int end, int neighbour)
{
    const double slope = (s->values[end] - s->values[neighbour]) / (s->times[end] - s->times[neighbour]);
    const int past = bf_subtract(g, time, bf_constant(g, s->times[end]));
    return bf_multiply(g, bf_constant(g, slope), bf_binary(g, end ? BF_MAX : BF_MIN, past, BF_ZERO));
}

static int wrap(bf_graph *g, int time, int first, int period)
{
    const int turns = bf_unary(g, BF_FLOOR, bf_divide(g, bf_subtract(g, time, first), period));
    return bf_subtract(g, time, bf_multiply(g, period, turns));
}

int bf_series_at(bf_graph *g, const bf_series *series, int index, int time, int period)
{
    const bf_series *s = &series[index];
    const int times = bf_constant(g, 2 * index), values = bf_constant(g, 2 * index + 1),
              first = bf_constant(g, s->times[0]);
    const int place = period < 0 ? bf_binary(g, BF_MAX, time, first) : wrap(g, time, first, period);
    const int row = bf_binary(g, BF_ROW, place, times), next = bf_add(g, row, BF_ONE);
    int value = bf_binary(g, BF_CELL, row, values);
    if (!s->steps) {
        const int from = bf_binary(g, BF_CELL, row, times);
        int to = bf_binary(g, BF_CELL, next, times);
        if (period >= 0) to = bf_binary(g, BF_MIN, to, bf_add(g, first, period));
        const int width = bf_subtract(g, to, from),
                  slope = bf_divide(g, bf_subtract(g, bf_binary(g, BF_CELL, next, values), value), width);
        value = bf_add(
            g, value, bf_multiply(g, bf_apply(g, BF_IF, width, slope, BF_ZERO), bf_subtract(g, place, from)));
    }
    if (!s->extends || s->rows < 2) return value;
    return bf_add(
        g, value,
        bf_add(g, line_beyond(g, s, time, 0, 1), line_beyond(g, s, time, s->rows - 1, s->rows - 2)));
}
