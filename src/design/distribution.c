#include "design/distribution.h"

#include "base/numbers.h"
#include "design/random.h"

enum { LONGEST_LIST = 10000000 };

static const char *set_range(bf_distribution *d, double lowest, double highest, bf_arena *arena)
{
    d->lowest = lowest;
    d->highest = highest;
    if (!(lowest < highest))
        return bf_format(arena, "lower bound %g must be below upper bound %g", lowest, highest);
    return NULL;
}

static const char *check_uniform(bf_distribution *d, bf_arena *arena)
{
    return set_range(d, d->arguments[0], d->arguments[1], arena);
}

static const char *check_loguniform(bf_distribution *d, bf_arena *arena)
{
    return d->arguments[0] > 0 ? check_uniform(d, arena)
                               : "the bounds are the values themselves, and must be positive";
}

static const char *check_triangular(bf_distribution *d, bf_arena *arena)
{
    const double *a = d->arguments;
    const char *wrong = set_range(d, a[0], a[2], arena);
    return wrong ? wrong : a[1] >= a[0] && a[1] <= a[2] ? NULL : "the mode must lie between the bounds";
}

static const char *check_lognormal(bf_distribution *d, bf_arena *arena)
{
    return d->arguments[1] > 0 ? set_range(d, 0, INFINITY, arena) : "the standard deviation must be positive";
}

static const char *check_normal(bf_distribution *d, bf_arena *arena)
{
    const double *a = d->arguments;
    if (!(a[1] > 0)) return "the standard deviation must be positive";
    if (d->given == 2) return set_range(d, -INFINITY, INFINITY, arena);
    if (a[2] - a[0] > 30 * a[1] || a[0] - a[3] > 30 * a[1])
        return "the bounds leave no probability between them";
    return set_range(d, a[2], a[3], arena);
}

static double uniform(const bf_distribution *d, double u)
{
    const double low = d->arguments[0], high = d->arguments[1], width = high - low;
    return isfinite(width) ? low + u * width : (1 - u) * low + u * high;
}

static double loguniform(const bf_distribution *d, double u)
{
    const double low = d->arguments[0], high = d->arguments[1], ratio = high / low;
    return isfinite(ratio) ? low * pow(ratio, u) : pow(low, 1 - u) * pow(high, u);
}

static double normal(const bf_distribution *d, double u)
{
    /* A range in the upper tail is mirrored into the lower, where probabilities do not round to 1. */
    const double mean = d->arguments[0], sd = d->lowest > mean ? -d->arguments[1] : d->arguments[1];
    const double first = bf_normal_cdf((d->lowest - mean) / sd),
                 last = bf_normal_cdf((d->highest - mean) / sd);
    return mean + sd * bf_normal_quantile(first + u * (last - first));
}

static double lognormal(const bf_distribution *d, double u)
{
    return exp(d->arguments[0] + d->arguments[1] * bf_normal_quantile(u));
}

static double triangular(const bf_distribution *d, double u)
{
    const double low = d->lowest, mode = d->arguments[1], high = d->highest, width = high - low;
    return u * width < mode - low ? low + sqrt(u * width * (mode - low))
                                  : high - sqrt((1 - u) * width * (high - mode));
}

static const char *tabulate(bf_distribution *d, bf_arena *arena,
                            double (*spacing)(const bf_distribution *, double))
{
    const double count = d->arguments[2];
    if (!(count >= 1 && count <= LONGEST_LIST && count == floor(count)))
        return bf_format(arena, "the number of points must be a whole number from 1 to %d", LONGEST_LIST);
    d->count = (int64_t)count;
    double *values = BF_TAKE(arena, double, d->count);
    for (int64_t i = 0; i < d->count; i++) values[i] = spacing(d, (double)i / bf_max(count - 1, 1));
    if (d->count > 1) values[d->count - 1] = d->highest;
    d->values = values;
    return NULL;
}

static const char *check_linspace(bf_distribution *d, bf_arena *arena)
{
    const char *wrong = check_uniform(d, arena);
    return wrong ? wrong : tabulate(d, arena, uniform);
}

static const char *check_logspace(bf_distribution *d, bf_arena *arena)
{
    const char *wrong = check_loguniform(d, arena);
    return wrong ? wrong : tabulate(d, arena, loguniform);
}

static const char *check_bernoulli(bf_distribution *d, bf_arena *arena)
{
    return d->arguments[0] >= 0 && d->arguments[0] <= 1 ? set_range(d, 0, 1, arena)
                                                        : "the chance must lie from 0 to 1";
}

static double bernoulli(const bf_distribution *d, double u)
{
    return u >= 1 - d->arguments[0] && d->arguments[0] > 0;
}

static double whole_number(const bf_distribution *d, double u)
{
    return floor(u * d->arguments[0]);
}

/* One that is too long to list serves any design but a grid. */
static const char *check_range(bf_distribution *d, bf_arena *arena)
{
    const double count = d->arguments[0];
    if (!(count >= 1 && count <= 0x1p52 && count == floor(count)))
        return "the count must be a whole number from 1 to 2^52";
    d->lowest = 0;
    d->highest = count - 1;
    if (count > LONGEST_LIST) return NULL;
    double *values = BF_TAKE(arena, double, d->count = (int64_t)count);
    for (int64_t i = 0; i < d->count; i++) values[i] = (double)i;
    d->values = values;
    return NULL;
}

static const bf_law laws[] = {
    {"uniform", "uniform(lo, hi)", 2, 0, check_uniform, uniform},
    {"loguniform", "loguniform(lo, hi)", 2, 0, check_loguniform, loguniform},
    {"normal", "normal(mean, sd) or normal(mean, sd, lo, hi)", 2, 2, check_normal, normal},
    {"lognormal", "lognormal(meanlog, sdlog)", 2, 0, check_lognormal, lognormal},
    {"triangular", "triangular(lo, mode, hi)", 3, 0, check_triangular, triangular},
    {"bernoulli", "bernoulli(p)", 1, 0, check_bernoulli, bernoulli},
    {"range", "range(n)", 1, 0, check_range, whole_number},
    {"linspace", "linspace(lo, hi, n)", 3, 0, check_linspace, NULL},
    {"logspace", "logspace(lo, hi, n)", 3, 0, check_logspace, NULL},
};

bf_status bf_law_choose(const char *name, const char *factor, int arguments, bf_where where,
                        const bf_law **law, bf_error *err)
{
    const char *names[BF_COUNT(laws)];
    int index;
    for (int i = 0; i < BF_COUNT(laws); i++) names[i] = laws[i].name;
    BF_TRY(bf_names_choose((bf_names){names, BF_COUNT(laws)}, name, "distribution", where, &index, err));
    *law = &laws[index];
    if (arguments == (*law)->arguments || arguments == (*law)->arguments + (*law)->optional) return BF_OK;
    return bf_fail_at(err, where, "%s: found %d arguments; write %s", factor, arguments, (*law)->usage);
}

const char *bf_distribution_settle(bf_distribution *d, bf_arena *arena)
{
    d->values = NULL;
    return bf_all_finite(d->arguments, d->given) ? d->law->check(d, arena)
                                                 : "an argument is not a finite number";
}

bf_status bf_distribution_make(const char *law, const char *factor, bf_where where, bf_arena *arena,
                               bf_distribution *d, bf_error *err)
{
    BF_TRY(bf_law_choose(law, factor, d->given, where, &d->law, err));
    const char *wrong = bf_distribution_settle(d, arena);
    return wrong ? bf_fail_at(err, where, "%s: %s", factor, wrong) : BF_OK;
}

bf_distribution bf_distribution_of_list(const double *values, int64_t count)
{
    bf_distribution d = {.values = values, .count = count, .lowest = INFINITY, .highest = -INFINITY};
    for (int64_t i = 0; i < count; i++) {
        d.lowest = bf_min(d.lowest, values[i]);
        d.highest = bf_max(d.highest, values[i]);
    }
    return d;
}

double bf_quantile(const bf_distribution *d, double u)
{
    if (d->values) return d->values[u < 1 ? (int64_t)(u * (double)d->count) : d->count - 1];
    return bf_min(bf_max(d->law->quantile(d, u), d->lowest), d->highest);
}

/* Box and Muller's transform is four times as fast as the normal quantile, which counts for a million
 * entries. */
double bf_draw(const bf_distribution *d, uint64_t random)
{
    if (d->law->quantile != normal || d->given > 2) return bf_quantile(d, bf_unit(random));
    const double u = ((double)(random >> 24) + 0.5) * 0x1p-40,
                 turn = ((double)(random & 0xFFFFFF) + 0.5) * 0x1p-24;
    return d->arguments[0] + d->arguments[1] * sqrt(-2 * log(u)) * cos(M_PI * turn);
}
