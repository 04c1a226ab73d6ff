#include "equilibria/totals.h"

#include "linear/spectrum.h"
#include "model/conserved.h"
#include "model/simplex.h"

/* A total makes every Jacobian singular. With rows and columns scaled, a larger pivot rules that out. */
static const double singular_pivot = 1e-9;
enum { MOST_ELIMINATED = 64 };
/* Totals are dependent, among some of the states, if less than this share of one is its own. */
static const double least_independence = 1e-13;
/* Newton's method squares the gap, so after a correction this small only round-off is left. */
static const double last_correction = 1e-8;
enum { MOST_CORRECTIONS = 30 };
/* The pull, in fastest rates. It is no simple number, which an eigenvalue might share. */
static const double pull_factor = 0.7361;

void bf_totals_create(bf_totals *totals, int n, bf_arena *arena)
{
    *totals = (bf_totals){
        .n = n, .weights = BF_TAKE(arena, double, (size_t)n *(size_t)n), .values = BF_TAKE(arena, double, n)};
}

/* By elimination, which spoils a. What is not finite counts as singular. */
static bool is_singular(int n, double *a)
{
    for (double *row = a; row < a + n * n; row += n) {
        double size = 0;
        for (int j = 0; j < n; j++) size += fabs(row[j]);
        for (const double *done = a; done < row; done += n) {
            int pivot = 0;
            while (done[pivot] != 1) pivot++;
            const double factor = row[pivot];
            for (int j = 0; factor != 0 && j < n; j++) row[j] -= factor * done[j];
        }
        double largest = 0;
        for (int j = 0; j < n; j++) largest = fabs(row[j]) > fabs(largest) ? row[j] : largest;
        if (!(fabs(largest) > singular_pivot * size)) return true;
        for (int j = 0; j < n; j++) row[j] /= largest;
    }
    return false;
}

/* For a large matrix, by how much its inverse magnifies some vector. Spoils a. */
static bool is_nearly_singular(bf_linear *linear, int n, double *a)
{
    double b[n];
    for (int i = 0; i < n; i++) {
        double size = 0;
        for (int j = 0; j < n; j++) size += fabs(a[i * n + j]);
        for (int j = 0; j < n && size > 0; j++) a[i * n + j] /= size;
        b[i] = 1.1 + sin((i + 1.3) * (i + 2.9));
    }
    bf_linear_factor(linear, n, a);
    return !bf_linear_solve(linear, b) || sqrt(bf_dot(b, b, n)) * singular_pivot > 1;
}

/* The quick test that spares most members the search. */
static bool may_conserve(const bf_field *field, const double *inputs, bf_linear *linear)
{
    const int n = field->n;
    double x[n], rate[n], dxdt[n], *jacobian = bf_linear_borrow(linear);
    bf_typical_state(field->model, inputs, x);
    bf_field_linearise(field, 0, x, inputs, rate, dxdt, jacobian);
    /* A lone species can have a row that is nothing but round-off. */
    bool cancels = false;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) jacobian[i * n + j] *= x[j];
        cancels = cancels || dxdt[i] == 0;
    }
    const bool singular =
        cancels || (n > MOST_ELIMINATED ? is_nearly_singular(linear, n, jacobian) : is_singular(n, jacobian));
    bf_linear_return(linear, jacobian);
    return singular;
}

void bf_totals_measure(bf_totals *totals, const double *x)
{
    for (int k = 0; k < totals->count; k++)
        totals->values[k] = bf_dot(totals->weights + k * totals->n, x, totals->n);
}

void bf_totals_find(bf_totals *totals, const bf_field *field, const double *inputs, bf_linear *linear)
{
    const bf_model *model = field->model;
    const int n = totals->n;
    totals->count = totals->identical =
        may_conserve(field, inputs, linear) ? bf_conserved_sums(model, inputs, totals->weights) : 0;
    BF_EACH (const bf_simplex, simplex, model->simplices, model->simplex_count) {
        if (totals->count == n || !bf_simplex_holds(model, simplex, inputs)) continue;
        double *row = totals->weights + totals->count++ * n;
        bool all[n];
        for (int i = 0; i < n; i++) all[i] = true, row[i] = i >= simplex->first && i < simplex->end;
        if (totals->count > 1) totals->count = bf_totals_rank(totals, totals->count, all, linear);
    }
    bf_totals_measure(totals, inputs + model->parameters);
}

/* The totals, made orthogonal when state i counts `size[i]` times. Each has its own gap from its value. */
typedef struct {
    int count;
    double *rows, *gaps, *norms;
} basis;

/* Leaves out the totals that depend on the others, such as one whose species are all at zero. */
static void orthogonalise(const bf_totals *totals, int rows, const double *size, const double *x, basis *b)
{
    const int n = totals->n;
    b->count = 0;
    for (int k = 0; k < rows; k++) {
        double *row = b->rows + b->count * n, gap = -totals->values[k], whole = 0, own = 0;
        bf_copy(row, totals->weights + k * n, n);
        for (int i = 0; i < n; i++) gap += row[i] * x[i], whole += size[i] * row[i] * row[i];
        for (int l = 0; l < b->count; l++) {
            const double *other = b->rows + l * n;
            double overlap = 0;
            for (int i = 0; i < n; i++) overlap += size[i] * row[i] * other[i];
            overlap /= b->norms[l];
            for (int i = 0; i < n; i++) row[i] -= overlap * other[i];
            gap -= overlap * b->gaps[l];
        }
        for (int i = 0; i < n; i++) own += size[i] * row[i] * row[i];
        if (!(own > least_independence * whole)) continue;
        b->gaps[b->count] = gap;
        b->norms[b->count++] = own;
    }
}

int bf_totals_rank(const bf_totals *totals, int rows, const bool *chosen, bf_linear *linear)
{
    if (rows == 0) return 0;
    double size[totals->n], gaps[rows], norms[rows];
    basis b = {.rows = bf_linear_borrow(linear), .gaps = gaps, .norms = norms};
    for (int i = 0; i < totals->n; i++) size[i] = chosen[i];
    orthogonalise(totals, rows, size, size, &b);
    bf_linear_return(linear, b.rows);
    return b.count;
}

/* A variable may pass through zero, so it counts as much as the largest term of its totals. */
static void find_sizes(const bf_totals *totals, const bf_field *field, const double *x, double *size)
{
    const int n = totals->n;
    for (int i = 0; i < n; i++) size[i] = fabs(x[i]);
    for (const double *row = totals->weights; row < totals->weights + totals->count * n; row += n)
        for (int i = field->species; i < n; i++)
            for (int j = 0; row[i] != 0 && j < n; j++)
                size[i] = bf_max(size[i], fabs(row[j] * x[j] / row[i]));
    for (int i = field->species; i < n; i++)
        if (size[i] == 0) size[i] = 1;
}

void bf_totals_restore(const bf_totals *totals, const bf_field *field, bf_linear *linear, double *u)
{
    if (totals->count == 0) return;
    const int n = totals->n;
    double x[n], size[n], gaps[n], norms[n], largest = INFINITY;
    basis b = {.rows = bf_linear_borrow(linear), .gaps = gaps, .norms = norms};
    for (int round = 0; round < MOST_CORRECTIONS && largest > last_correction; round++) {
        bf_field_state(field, u, x);
        find_sizes(totals, field, x, size);
        orthogonalise(totals, totals->count, size, x, &b);
        largest = 0;
        for (int i = 0; i < n; i++) {
            double change = 0;
            for (int k = 0; k < b.count; k++) change -= b.rows[k * n + i] * gaps[k] / norms[k];
            if (!isfinite(change)) continue;
            if (size[i] > 0) largest = bf_max(largest, fabs(change));
            if (i >= field->species)
                u[i] += change * size[i];
            else if (field->coordinates[i] == BF_LOGGED)
                u[i] += bf_max(bf_min(change, 1), -1);
            else
                u[i] *= exp(bf_max(bf_min(change, 1), -1));
        }
    }
    bf_linear_return(linear, b.rows);
}

bf_confinement bf_totals_confine(const bf_totals *totals, const bf_field *field, bf_linear *linear,
                                 const double *x, double *dxdt, double *jacobian)
{
    if (totals->count == 0) return (bf_confinement){0};
    const int n = totals->n;
    const double fastest = bf_fastest_rate(n, jacobian),
                 pull = pull_factor * (fastest > 0 && isfinite(fastest) ? fastest : 1);
    double size[n], gaps[n], norms[n];
    basis b = {.rows = bf_linear_borrow(linear), .gaps = gaps, .norms = norms};
    find_sizes(totals, field, x, size);
    orthogonalise(totals, totals->count, size, x, &b);
    for (int k = 0; k < b.count; k++) {
        const double *row = b.rows + k * n, excess = bf_dot(row, dxdt, n) + pull * gaps[k];
        for (int i = 0; i < n; i++) dxdt[i] -= size[i] * row[i] / norms[k] * excess;
        for (int j = 0; j < n; j++) {
            double slope = pull * row[j];
            for (int i = 0; i < n; i++) slope += row[i] * jacobian[i * n + j];
            for (int i = 0; i < n; i++)
                if (size[i] * row[i] != 0) jacobian[i * n + j] -= size[i] * row[i] / norms[k] * slope;
        }
    }
    bf_linear_return(linear, b.rows);
    return (bf_confinement){pull, b.count};
}

void bf_confinement_undo(bf_confinement confinement, int count, double *real, double *imag)
{
    if (confinement.count == 0) return;
    for (int done = 0; done < confinement.count; done++) {
        int nearest = 0;
        for (int k = 1; k < count; k++)
            if (hypot(real[k] + confinement.pull, imag[k]) <
                hypot(real[nearest] + confinement.pull, imag[nearest]))
                nearest = k;
        real[nearest] = imag[nearest] = 0;
    }
    bf_sort_by_real_part(count, real, imag);
}
