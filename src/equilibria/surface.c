#include "equilibria/surface.h"

/* A difference below this share of its terms is the round-off of a 0. */
static const double cancelled = 1e-13;
/* A restored total is within this share of its terms, and a species that it fixes must hold more than that.
 */
static const double on_surface = 1e-12;
/* As sizes, these put a variable at 0 after every other state, and an absent species after that. */
static const double least_variable = 1e-100, least_species = 1e-200;

bf_surface *bf_surface_create(const bf_field *field, bf_linear *linear, bf_arena *arena)
{
    const int n = field->n;
    bf_surface *s = BF_TAKE(arena, bf_surface, 1);
    *s = (bf_surface){.field = field,
                      .linear = linear,
                      .dependent = BF_TAKE(arena, int, n),
                      .source = BF_TAKE(arena, int, n),
                      .rows = BF_TAKE(arena, double, n *n)};
    bf_totals_create(&s->totals, n, arena);
    return s;
}

bool bf_surface_bars(const bf_surface *s, int i)
{
    const int n = s->field->n;
    for (int k = 0; k < s->totals.count; k++) {
        const double *row = s->totals.weights + k * n;
        bool bars = s->totals.values[k] == 0 && row[i] > 0;
        for (int j = 0; bars && j < n; j++) bars = j < s->field->species ? row[j] >= 0 : row[j] == 0;
        if (bars) return true;
    }
    return false;
}

static double difference(double a, double b)
{
    return fabs(a - b) < cancelled * fabs(a) ? 0 : a - b;
}

/* Takes from `row` the multiple of `other` that clears its weight for state i. */
static void clear_weight(int n, double *row, const double *other, int i)
{
    const double factor = row[i];
    for (int j = 0; factor != 0 && j < n; j++) row[j] = difference(row[j], factor * other[j]);
}

/* -1 if the row holds none of the states. */
static int largest_term(const bf_surface *s, const double *row, const double *x, const int *states, int count)
{
    int best = -1;
    double largest = 0;
    BF_EACH (const int, i, states, count) {
        const double term =
            fabs(row[*i]) * (fabs(x[*i]) + (*i < s->field->species ? least_species : least_variable));
        if (term > largest) largest = term, best = *i;
    }
    return best;
}

int bf_surface_choose(bf_surface *s, const double *x, const int *states, int count, int *independent)
{
    const int n = s->field->n;
    s->count = 0;
    for (int k = 0; k < s->totals.count; k++) {
        double *row = s->rows + s->count * n;
        bf_copy(row, s->totals.weights + k * n, n);
        for (int l = 0; l < s->count; l++) clear_weight(n, row, s->rows + l * n, s->dependent[l]);
        const int i = largest_term(s, row, x, states, count);
        if (i < 0) continue;
        const double weight = row[i];
        for (int j = 0; j < n; j++) row[j] /= weight;
        for (int l = 0; l < s->count; l++) clear_weight(n, s->rows + l * n, row, i);
        s->dependent[s->count] = i;
        s->source[s->count++] = k;
    }
    for (int a = 0, kept = 0; independent && a < count; a++)
        if (!bf_surface_is_dependent(s, states[a])) independent[kept++] = states[a];
    return count - s->count;
}

bool bf_surface_is_dependent(const bf_surface *s, int i)
{
    for (int k = 0; k < s->count; k++)
        if (s->dependent[k] == i) return true;
    return false;
}

static double size_of_terms(const bf_totals *totals, int k, const double *x)
{
    double size = 0;
    for (int i = 0; i < totals->n; i++) size += fabs(totals->weights[k * totals->n + i] * x[i]);
    return size;
}

static double gap_of(const bf_totals *totals, int k, const double *x)
{
    return bf_dot(totals->weights + k * totals->n, x, totals->n) - totals->values[k];
}

/* Where two equal totals differ by one species, the surface only touches the edge of a face that holds it. */
static bool needs_a_zero(bf_surface *s, const double *x)
{
    const int n = s->field->n;
    int states[n], count = 0;
    for (int i = 0; i < n; i++)
        if (i >= s->field->species || x[i] > 0) states[count++] = i;
    bf_surface_choose(s, x, states, count, NULL);
    for (int k = 0; k < s->count; k++)
        if (s->dependent[k] < s->field->species &&
            x[s->dependent[k]] < on_surface * size_of_terms(&s->totals, s->source[k], x))
            return true;
    return false;
}

bool bf_surface_place(bf_surface *s, double *x)
{
    if (s->totals.count == 0) return true;
    const int n = s->field->n;
    double u[n];
    for (int i = 0; i < n; i++) u[i] = bf_field_u(s->field, i, x[i]);
    bf_totals_restore(&s->totals, s->field, s->linear, u);
    bf_field_state(s->field, u, x);
    for (int k = 0; k < s->totals.count; k++)
        if (!(fabs(gap_of(&s->totals, k, x)) <= on_surface * size_of_terms(&s->totals, k, x))) return false;
    return !needs_a_zero(s, x);
}

void bf_surface_impose(const bf_surface *s, const double *x, double *rate, double *slope)
{
    const int n = s->field->n;
    for (int k = 0; k < s->count; k++) {
        rate[s->dependent[k]] = gap_of(&s->totals, s->source[k], x);
        if (slope) bf_copy(slope + s->dependent[k] * n, s->totals.weights + s->source[k] * n, n);
    }
}

void bf_surface_reduce(const bf_surface *s, double *jacobian)
{
    const int n = s->field->n;
    for (int k = 0; k < s->count; k++)
        for (int i = 0; i < n; i++) clear_weight(n, jacobian + i * n, s->rows + k * n, s->dependent[k]);
}

void bf_surface_follow(const bf_surface *s, double *change)
{
    const int n = s->field->n;
    for (int k = 0; k < s->count; k++) change[s->dependent[k]] -= bf_dot(s->rows + k * n, change, n);
}
