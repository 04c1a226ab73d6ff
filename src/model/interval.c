#include "model/interval.h"

#include "base/numbers.h"

static const bf_interval anything = {-INFINITY, INFINITY}, either = {0, 1};

static bf_interval between(double a, double b)
{
    return isnan(a) || isnan(b) ? anything : (bf_interval){bf_min(a, b), bf_max(a, b)};
}

static bf_interval join(bf_interval a, bf_interval b)
{
    return (bf_interval){bf_min(a.low, b.low), bf_max(a.high, b.high)};
}

static bool holds_zero(bf_interval a)
{
    return a.low <= 0 && a.high >= 0;
}

static bf_interval size_of(bf_interval a)
{
    const bf_interval ends = between(fabs(a.low), fabs(a.high));
    return (bf_interval){holds_zero(a) ? 0 : ends.low, ends.high};
}

/* An infinite end only stands for a very large one. */
static double times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static double over(double a, double b)
{
    return isinf(b) ? 0 : a / b;
}

/* For a function that is monotonic in each argument. */
static bf_interval by_corners(double (*f)(double, double), bf_interval a, bf_interval b)
{
    return join(between(f(a.low, b.low), f(a.low, b.high)), between(f(a.high, b.low), f(a.high, b.high)));
}

bf_interval bf_interval_square(bf_interval a)
{
    const bf_interval size = size_of(a);
    return (bf_interval){size.low * size.low, size.high * size.high};
}

static bf_interval power(bf_interval a, bf_interval b)
{
    if (!bf_interval_is_point(b) || b.low != floor(b.low))
        return by_corners(pow, (bf_interval){bf_max(a.low, 0), bf_max(a.high, 0)}, b);
    if (fmod(b.low, 2) == 0) return by_corners(pow, size_of(a), b);
    return b.low < 0 && holds_zero(a) ? anything : by_corners(pow, a, b);
}

/* `crest` is where the wave is 1. */
static bf_interval wave(double (*f)(double), double crest, bf_interval a)
{
    if (!(a.high - a.low < 2 * M_PI)) return (bf_interval){-1, 1};
    const double from = (a.low - crest) / (2 * M_PI), to = (a.high - crest) / (2 * M_PI);
    const bf_interval ends = between(f(a.low), f(a.high));
    return (bf_interval){floor(from + 0.5) < floor(to + 0.5) ? -1 : ends.low,
                         floor(from) < floor(to) ? 1 : ends.high};
}

static bf_interval monotonic(const bf_graph *graph, bf_op op, bf_interval a, double b)
{
    const double least = op == BF_LOG || op == BF_SQRT    ? 0
                         : op == BF_ASIN || op == BF_ACOS ? -1
                                                          : -INFINITY,
                 most = least == -1 ? 1 : INFINITY;
    return between(bf_compute(graph, op, bf_min(bf_max(a.low, least), most), b, 0),
                   bf_compute(graph, op, bf_min(bf_max(a.high, least), most), b, 0));
}

bf_interval bf_interval_compute(const bf_graph *graph, bf_op op, bf_interval a, bf_interval b, bf_interval c)
{
    if (op == BF_IF) return !holds_zero(a) ? b : bf_interval_is_point(a) ? c : join(b, c);
    if (bf_interval_is_point(a) && (bf_operations[op].arity == 1 || bf_interval_is_point(b))) {
        const double value = bf_compute(graph, op, a.low, b.low, 0);
        return between(value, value);
    }
    switch (op) {
    case BF_ADD: return between(a.low + b.low, a.high + b.high);
    case BF_SUBTRACT: return between(a.low - b.high, a.high - b.low);
    case BF_MULTIPLY: return by_corners(times, a, b);
    case BF_DIVIDE: return holds_zero(b) ? anything : by_corners(over, a, b);
    case BF_POWER: return power(a, b);
    case BF_LESS: return (bf_interval){a.high < b.low, a.low < b.high};
    case BF_AT_MOST: return (bf_interval){a.high <= b.low, a.low <= b.high};
    case BF_EQUAL: return a.high < b.low || b.high < a.low ? (bf_interval){0, 0} : either;
    case BF_MIN: return (bf_interval){bf_min(a.low, b.low), bf_min(a.high, b.high)};
    case BF_MAX: return (bf_interval){bf_max(a.low, b.low), bf_max(a.high, b.high)};
    case BF_ABS: return size_of(a);
    case BF_SIN: return wave(sin, M_PI / 2, a);
    case BF_COS: return wave(cos, 0, a);
    case BF_CELL: return anything;
    default: return monotonic(graph, op, a, b.low);
    }
}
