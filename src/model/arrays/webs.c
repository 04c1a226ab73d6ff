#include "model/arrays/webs.h"

#include "base/numbers.h"
#include "base/range.h"
#include "base/text.h"
#include "design/random.h"
#include "linear/workspace.h"

#include <stdlib.h>

/* A niche web is drawn again unless its connectance is within this share of that asked for. */
static const double connectance_slack = 0.1;
/* Species drawn in all, over the tries for one web. */
enum { MOST_DRAWS = 2000000 };

/* Marks whoever has a chain of links to one that is marked, and returns whether that is all. */
static bool spreads_to_all(int n, const double *eats, bool either_way, bool *marked)
{
    int *queue = BF_NEW(int, n), count = 0;
    for (int i = 0; i < n; i++)
        if (marked[i]) queue[count++] = i;
    for (int next = 0; next < count && count < n; next++)
        for (int j = queue[next], i = 0; i < n; i++)
            if (!marked[i] && (eats[i * n + j] != 0 || (either_way && eats[j * n + i] != 0)))
                marked[queue[count++] = i] = true;
    free(queue);
    return count == n;
}

static bool all_reach_producers(int n, const double *eats)
{
    bool *marked = BF_NEW(bool, n);
    for (int i = 0; i < n; i++) {
        marked[i] = true;
        for (int j = 0; j < n && marked[i]; j++) marked[i] = eats[i * n + j] == 0;
    }
    const bool all = spreads_to_all(n, eats, false, marked);
    free(marked);
    return all;
}

static bool is_connected(int n, const double *eats)
{
    bool *marked = BF_NEW(bool, n);
    marked[0] = true;
    const bool all = spreads_to_all(n, eats, true, marked);
    free(marked);
    return all;
}

static double uniform(uint64_t key, int column, int64_t row)
{
    return bf_unit(bf_random(key, BF_FOR_ARRAYS, (uint32_t)column, (uint64_t)row));
}

/* How many of the rising values lie below a bound. */
static int count_below(const double *values, int n, double bound)
{
    int low = 0;
    for (int high = n; low < high;) {
        const int middle = (low + high) / 2;
        if (values[middle] < bound)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* One try. Species are in the order of their niche values, so each eats a run of them. Returns the links. */
static double draw_diets(int n, double connectance, uint64_t key, double *value, bf_range *diets)
{
    const double beta = 1 / (2 * connectance) - 1;
    double links = 0;
    for (int i = 0; i < n; i++) value[i] = uniform(key, 0, i);
    qsort(value, (size_t)n, sizeof *value, bf_compare_doubles);
    for (int i = 1; i < n; i++) {
        const double width = value[i] * (1 - pow(uniform(key, 1, i), 1 / beta));
        const double centre = width / 2 + uniform(key, 2, i) * (value[i] - width / 2);
        const int first = count_below(value, n, centre - width / 2);
        diets[i] = (bf_range){first, count_below(value, n, centre + width / 2) - first};
        links += (double)diets[i].count;
    }
    return links;
}

/* Williams and Martinez (2000). */
static const char *niche(int n, double connectance, uint64_t key, double *eats)
{
    if (!(connectance > 0 && connectance < 0.5)) return "the connectance must lie between 0 and 0.5";
    double *value = BF_NEW(double, n);
    bf_range *diets = BF_NEW(bf_range, n);
    bool found = false;
    for (int try = 0; try < MOST_DRAWS / n && !found; try++) {
        const double links =
            draw_diets(n, connectance, bf_random(key, BF_FOR_ARRAYS, 0, (uint64_t)try), value, diets);
        if (fabs(links / n / n - connectance) > connectance_slack * connectance) continue;
        bf_fill(eats, 0, (int64_t)n * n);
        for (int i = 0; i < n; i++) bf_fill(eats + i * n + diets[i].first, 1, diets[i].count);
        found = all_reach_producers(n, eats) && is_connected(n, eats);
    }
    free(value);
    free(diets);
    return found ? NULL
                 : "no connected web of this size came within 10% of the connectance; raise one of the two";
}

/* Cohen and Newman (1985). */
static const char *cascade(int n, double connectance, uint64_t key, double *eats)
{
    const double chance = 2 * connectance * n / (n - 1);
    if (!(chance >= 0 && chance <= 1)) return "the connectance must lie from 0 to (S - 1)/2S, for S species";
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) eats[i * n + j] = j < i && uniform(key, j, i) < chance;
    return NULL;
}

bf_web_model *bf_web_model_find(const char *name)
{
    return bf_same(name, "niche") ? niche : bf_same(name, "cascade") ? cascade : NULL;
}

const char *bf_trophic_levels(int n, const double *eats, double *levels)
{
    for (int k = 0; k < n * n; k++)
        if (!(eats[k] >= 0 && isfinite(eats[k])))
            return "the web has an entry that is negative or not finite";
    if (!all_reach_producers(n, eats))
        return "some consumer has no chain of prey down to a producer; if a column eats a row, add "
               "'transpose: true'";
    bf_linear *linear = bf_linear_create(n);
    double *matrix = bf_linear_borrow(linear);
    for (int i = 0; i < n; i++) {
        double diet = 0;
        for (int j = 0; j < n; j++) diet += eats[i * n + j];
        for (int j = 0; j < n; j++) matrix[i * n + j] = (i == j) - (diet > 0 ? eats[i * n + j] / diet : 0);
        levels[i] = diet > 0;
    }
    /* For the level less 1, which keeps the round-off from a producer's. */
    bool *feeds = BF_NEW(bool, n);
    for (int i = 0; i < n; i++) feeds[i] = levels[i] > 0;
    bf_linear_factor(linear, n, matrix);
    bf_linear_solve(linear, levels);
    for (int i = 0; i < n; i++) levels[i] = feeds[i] ? 1 + levels[i] : 1;
    free(feeds);
    bf_linear_free(linear);
    return NULL;
}
