/* The equations are evaluated at scattered points, and the sums are the null space of those values. A leak
 * may hide behind a switch or in a narrow pulse, so each function of the state or of time is replaced by an
 * arbitrary one: only what cancels by algebra counts. Each recurring event must keep the sum too. */
#include "model/conserved.h"

#include "base/numbers.h"

/* A sum is zero if it is below this share of its terms, of which folded constants have a double's error. */
static const long double round_off = 2e-14L;
/* Every other point has its states spread by these e-foldings either way, so that each term leads somewhere.
 */
static const double widest_scatter = 7;
enum { SPARE_POINTS = 5 };

/* In [0, 1), and the same on every call. */
static double scatter(int point, int index)
{
    uint64_t hash = (uint64_t)(point + 1) * 0x9E3779B97F4A7C15u + (uint64_t)index * 0xD1B54A32D192ED03u;
    hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93u;
    return (double)((hash ^ hash >> 32) * 0xD6E8FEB86659FD93u >> 11) * 0x1p-53;
}

void bf_typical_state(const bf_model *model, const double *inputs, double *x)
{
    const double *start = inputs + model->parameters;
    double largest = 0;
    for (int i = 0; i < model->states; i++) largest = bf_max(largest, fabs(start[i]));
    for (int i = 0; i < model->states; i++)
        x[i] = (start[i] != 0 ? start[i] : largest > 0 ? 0.1 * largest : 1) * (0.5 + 0.5 * scatter(-2, i));
}

/* A value, and the size of the terms that made it, to which its error is proportional. */
typedef struct {
    long double value, size;
} term;

static term exactly(long double value)
{
    return (term){value, fabsl(value)};
}

/* Depends smoothly on the arguments, so that two ways to write them agree, and is never near zero. */
static term arbitrary(bf_op op, term a, term b, int point)
{
    const long double mix = a.value / (1 + fabsl(a.value)) + 0.61L * b.value / (1 + fabsl(b.value));
    return exactly(0.3L + 0.1L * mix + 0.4L * scatter(point, -1 - (int)op));
}

static term combine(const bf_graph *graph, const bf_node *node, const term *terms, int point)
{
    const term a = terms[node->arg[0]], b = terms[node->arg[1]], c = terms[node->arg[2]];
    switch (node->op) {
    case BF_ADD: return (term){a.value + b.value, a.size + b.size};
    case BF_SUBTRACT: return (term){a.value - b.value, a.size + b.size};
    case BF_NEGATE: return (term){-a.value, a.size};
    case BF_MULTIPLY: return (term){a.value * b.value, a.size * b.size};
    case BF_DIVIDE: return (term){a.value / b.value, a.size * b.size / (b.value * b.value)};
    default: break;
    }
    if (node->uses == BF_USES_PARAMETER && node->op != BF_IF)
        return exactly(bf_compute(graph, node->op, (double)a.value, (double)b.value, 0));
    if (node->op == BF_POWER) return exactly(powl(fabsl(a.value), b.value));
    if (node->op != BF_IF) return arbitrary(node->op, a, b, point);
    if (a.value == 0 || a.value == 1) return a.value != 0 ? b : c;
    const long double share = arbitrary(BF_IF, a, a, point).value;
    return (term){share * b.value + (1 - share) * c.value, share * b.size + (1 - share) * c.size};
}

static term dot(const double *row, bf_vector vector, const term *terms)
{
    term sum = {0, 0};
    for (int k = 0; k < vector.count; k++)
        if (row[k] != 0)
            sum.value += row[k] * terms[vector.items[k]].value,
                sum.size += fabs(row[k]) * terms[vector.items[k]].size;
    return sum;
}

/* Fills a row with the rates, and one with the changes of each recurring event. Returns the next row. */
static term *evaluate(const bf_model *model, const double *inputs, int point, term *terms, term *row)
{
    double x[model->states];
    bf_typical_state(model, inputs, x);
    for (int i = 0; i < model->states; i++)
        x[i] *= exp((point % 2 ? widest_scatter : 1) * (2 * scatter(point, i) - 1));
    for (const int *id = model->program.order; id < model->program.order + model->program.count; id++) {
        const bf_node *node = &model->graph->nodes[*id];
        const int index = node->arg[0];
        switch (node->op) {
        case BF_CONSTANT: terms[*id] = exactly(node->value); break;
        case BF_PARAMETER: terms[*id] = exactly(inputs[index]); break;
        case BF_DATUM: terms[*id] = exactly(*bf_data_at(model->graph, *id, inputs)); break;
        case BF_VECTOR: break;
        case BF_DOT:
            terms[*id] =
                dot(bf_data_at(model->graph, index, inputs), bf_vector_at(model->graph, node->arg[1]), terms);
            break;
        case BF_TIME: terms[*id] = exactly(10 * scatter(point, model->states)); break;
        case BF_STATE: terms[*id] = exactly(x[index]); break;
        default: terms[*id] = combine(model->graph, node, terms, point);
        }
    }
    for (int i = 0; i < model->states; i++) row[i] = terms[model->equations[i]];
    BF_EACH (const bf_event, event, model->events, model->event_count) {
        if (!bf_event_recurs(event)) continue;
        row += model->states;
        for (int k = 0; k < event->count; k++) {
            const term after = terms[event->values[k]];
            const double before = x[event->states[k]];
            row[event->states[k]] = (term){after.value - before, after.size + fabs(before)};
        }
    }
    return row + model->states;
}

/* The rates of the states at each point, a row a point. */
typedef struct {
    int n, points;
    term *rates;
    long double *scaled, *unit; /* with rows of size 1, then with columns of size 1 in these units */
} table;

static bool scale_table(const table *t)
{
    const int n = t->n;
    for (int s = 0; s < t->points; s++) {
        long double size = 1e-300L;
        for (int i = 0; i < n; i++) size += t->rates[s * n + i].size;
        if (!isfinite(size)) return false;
        for (int i = 0; i < n; i++) {
            t->scaled[s * n + i] = t->rates[s * n + i].value / size;
            t->unit[i] += t->rates[s * n + i].size / size;
        }
    }
    for (int i = 0; i < n; i++) {
        if (t->unit[i] == 0) t->unit[i] = 1;
        for (int s = 0; s < t->points; s++) t->scaled[s * n + i] /= t->unit[i];
    }
    return true;
}

/* Gauss and Jordan's elimination from the last column, so that each sum is led by an early state. A column
 * that depends on the later ones has no pivot row. */
static void eliminate(const table *t, int *pivot_row)
{
    const int n = t->n;
    bool used[t->points];
    memset(used, 0, sizeof used);
    for (int i = n - 1; i >= 0; i--) {
        long double *a = t->scaled, largest = round_off;
        int best = -1;
        for (int s = 0; s < t->points; s++)
            if (!used[s] && fabsl(a[s * n + i]) > largest) largest = fabsl(a[(best = s) * n + i]);
        if ((pivot_row[i] = best) < 0) continue;
        used[best] = true;
        for (int j = 0; j <= i; j++) a[best * n + j] /= a[best * n + i];
        for (int s = 0; s < t->points; s++)
            for (int j = 0; s != best && j <= i; j++) a[s * n + j] -= a[s * n + i] * a[best * n + j];
    }
}

static bool is_conserved(const table *t, const double *weights)
{
    for (const term *row = t->rates; row < t->rates + t->points * t->n; row += t->n) {
        long double sum = 0, size = 0;
        for (int i = 0; i < t->n; i++)
            sum += weights[i] * row[i].value, size += fabs(weights[i]) * row[i].size;
        if (!(fabsl(sum) <= round_off * size)) return false;
    }
    return true;
}

/* The sum that is led by state `lead`. Weights that are whole numbers but for round-off are made so. */
static bool read_sum(const table *t, const int *pivot_row, int lead, double *weights)
{
    const double nearly_whole = 1e-9;
    double tidy[t->n];
    for (int i = 0; i < t->n; i++) {
        const long double share =
            i > lead && pivot_row[i] >= 0 ? -t->scaled[pivot_row[i] * t->n + lead] : i == lead;
        weights[i] = (double)(share * t->unit[lead] / t->unit[i]);
        tidy[i] = round(weights[i]);
        if (!(fabs(weights[i] - tidy[i]) < nearly_whole * fabs(tidy[i])))
            tidy[i] = fabsl(share) < nearly_whole ? 0 : weights[i];
    }
    if (!is_conserved(t, tidy)) return is_conserved(t, weights);
    bf_copy(weights, tidy, t->n);
    return true;
}

/* A small total that is the difference of two large ones would be lost in their round-off. */
static void avoid_differences(int n, int count, double *weights)
{
    for (double *row = weights; row < weights + count * n; row += n)
        for (const double *other = weights; other < weights + count * n; other += n) {
            double factor = 0;
            for (int i = 0; other != row && i < n && factor >= 0; i++)
                factor = other[i] < 0 ? -1 : other[i] > 0 ? bf_max(factor, -row[i] / other[i]) : factor;
            for (int i = 0; factor > 0 && i < n; i++)
                row[i] = fabs(row[i] + factor * other[i]) < round_off * fabs(row[i])
                             ? 0
                             : row[i] + factor * other[i];
        }
}

int bf_conserved_sums(const bf_model *model, const double *inputs, double *weights)
{
    const int n = model->states;
    int points = n + SPARE_POINTS;
    BF_EACH (const bf_event, event, model->events, model->event_count)
        points += bf_event_recurs(event) * (n + SPARE_POINTS);
    bf_arena arena = {0};
    const table t = {n, points, BF_TAKE(&arena, term, points * n), BF_TAKE(&arena, long double, points *n),
                     BF_TAKE(&arena, long double, n)};
    term *terms = BF_TAKE(&arena, term, model->program.order[model->program.count - 1] + 1);
    term *row = t.rates;
    for (int s = 0; s < n + SPARE_POINTS; s++) row = evaluate(model, inputs, s, terms, row);
    int count = 0, pivot_row[n];
    if (scale_table(&t)) {
        eliminate(&t, pivot_row);
        for (int i = 0; i < n; i++)
            count += pivot_row[i] < 0 && read_sum(&t, pivot_row, i, weights + count * n);
    }
    bf_arena_free(&arena);
    avoid_differences(n, count, weights);
    return count;
}
