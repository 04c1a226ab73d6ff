#include "permanence/invasion_graph.h"

#include "base/numbers.h"

/* The simplex method needs a few pivots for each row and column; this many means that it is circling. */
enum { MOST_PIVOTS = 100 };
/* An infinite rate counts as this many times the largest finite one, which leaves the others ten digits. */
static const double infinite_rate = 1e6;

bool bf_set_leads_to(const bf_boundary_set *a, const bf_boundary_set *b, int species)
{
    for (int i = 0; i < species; i++) {
        const bool before = a->face >> i & 1, after = b->face >> i & 1;
        if (before != after && !(after ? a->growth[i] > 0 : b->growth[i] < 0)) return false;
    }
    return true;
}

static void pivot(double *tableau, int height, int width, int row, int column)
{
    double *leaving = tableau + row * width;
    const double size = leaving[column];
    for (int j = 0; j < width; j++) leaving[j] /= size;
    for (double *other = tableau; other < tableau + height * width; other += width) {
        const double factor = other[column];
        for (int j = 0; other != leaving && j < width; j++) other[j] -= factor * leaving[j];
    }
}

/* With payoffs shifted to lie in [1, 3], the value is 1/max(sum y) subject to payoff' y <= 1, y >= 0.
 * The simplex method solves that, entering by Bland's rule. */
double bf_game_value(int rows, int columns, const double *payoff)
{
    const int width = rows + columns + 1;
    double *tableau = BF_NEW(double, (columns + 1) * width), *cost = tableau + columns * width, size = 1e-300;
    for (int k = 0; k < rows * columns; k++) size = bf_max(size, fabs(payoff[k]));
    for (int j = 0; j < columns; j++) {
        for (int r = 0; r < rows; r++) tableau[j * width + r] = payoff[r * columns + j] / size + 2;
        tableau[j * width + rows + j] = tableau[j * width + width - 1] = 1;
    }
    bf_fill(cost, -1, rows);
    double value = NAN;
    for (int iteration = 0; iteration < MOST_PIVOTS * width && isnan(value); iteration++) {
        int entering = 0, leaving = -1;
        while (entering < width - 1 && cost[entering] > -1e-13) entering++;
        double least = INFINITY;
        for (int j = 0; entering < width - 1 && j < columns; j++) {
            const double *row = tableau + j * width;
            if (row[entering] > 1e-13 && row[width - 1] / row[entering] < least)
                least = row[width - 1] / row[entering], leaving = j;
        }
        if (leaving < 0)
            value = (1 / cost[width - 1] - 2) * size;
        else
            pivot(tableau, columns + 1, width, leaving, entering);
    }
    free(tableau);
    return value;
}

/* Tarjan's strongly connected components. */
typedef struct {
    const bf_boundary_set *sets;
    int count, species, visited, height;
    int *order, *stack; /* order: 0 unvisited, -1 done */
    bf_limit limit;
} walk;

/* The average Lyapunov function of Gard, Jansen and Hofbauer, on the sets of one cycle of invasions. */
static void weigh_cycle(walk *w, const int *members, int count)
{
    unsigned always = ~0u, ever = 0;
    for (int k = 0; k < count; k++) always &= w->sets[members[k]].face, ever |= w->sets[members[k]].face;
    if (always == ever) return;
    double *payoff = BF_NEW(double, count * w->species);
    int entries = 0;
    for (int k = 0; k < count; k++)
        for (int i = 0; i < w->species; i++)
            if (!(always >> i & 1)) payoff[entries++] = w->sets[members[k]].growth[i];
    double largest = 0;
    for (int k = 0; k < entries; k++)
        if (isfinite(payoff[k])) largest = bf_max(largest, fabs(payoff[k]));
    for (int k = 0; k < entries; k++)
        if (!isfinite(payoff[k]))
            payoff[k] = (payoff[k] > 0 ? 1 : -1) * infinite_rate * (largest ? largest : 1);
    const double value = bf_game_value(count, entries / count, payoff);
    if (isnan(value) || value + 1e-12 * fabs(value) < w->limit.margin)
        w->limit = (bf_limit){value, always, BF_HETEROCLINIC};
    free(payoff);
}

/* Returns the earliest set on the stack that `a` can reach. */
static int visit(walk *w, int a)
{
    const int bottom = w->height;
    int earliest = w->order[a] = ++w->visited;
    w->stack[w->height++] = a;
    for (int b = 0; b < w->count; b++) {
        if (w->order[b] < 0 || !bf_set_leads_to(&w->sets[a], &w->sets[b], w->species)) continue;
        const int reached = w->order[b] ? w->order[b] : visit(w, b);
        if (reached < earliest) earliest = reached;
    }
    if (earliest < w->order[a]) return earliest;
    weigh_cycle(w, w->stack + bottom, w->height - bottom);
    while (w->height > bottom) w->order[w->stack[--w->height]] = -1;
    return earliest;
}

bf_limit bf_permanence_limit(const bf_boundary_set *sets, int count, int species)
{
    walk w = {sets, count, species, 0, 0, BF_NEW(int, count), BF_NEW(int, count), {INFINITY, 0, BF_NOT_RUN}};
    BF_EACH (const bf_boundary_set, set, sets, count) {
        double best = -INFINITY;
        for (int i = 0; i < species; i++)
            if (!(set->face >> i & 1)) best = bf_max(set->growth[i], best);
        if (best < w.limit.margin) w.limit = (bf_limit){best, set->face, set->fate};
    }
    for (int a = 0; a < count; a++)
        if (!w.order[a]) visit(&w, a);
    free(w.order);
    free(w.stack);
    return w.limit;
}
