/* Partial rank correlation coefficients, as in Marino et al. (2008). */
#include "analysis/effect.h"

#include "base/memory.h"
#include "linear/matrix.h"

/* A sample's ranks stray from the population's by about 1/sqrt(n) of their spread. That adds to the residual
 * of the regression, so a strong PRCC varies more than Fisher's z allows, and falls short. These two weights
 * of the straying are the least that kept 95% coverage on products, sums, minima and thresholds of 10 to 500
 * rows. */
static const double scatter_weight = 0.5, shortfall_weight = 2;

/* A PRCC above this stands out even from a residual that is mostly such straying. */
static const double clear_correlation = 0.8;

typedef struct {
    double degrees, reach;
    double straying; /* of the ranks, over the spread of the residual */
} regression;

static void set_effect(bf_effect *effect, double r, regression fit)
{
    /* Fisher's z, with the variance that Bonett and Wright (2000) give for ranks. */
    const double z = atanh(r), sampling = fit.reach * sqrt((1 + r * r / 2) / (fit.degrees - 1));
    const double half = hypot(sampling, r * log1p(scatter_weight * fit.straying)),
                 shortfall = r * shortfall_weight * log1p(fit.straying * fit.straying);
    effect->prcc =
        (bf_estimate){r, tanh(z - half + bf_min(shortfall, 0)), tanh(z + half + bf_max(shortfall, 0))};
    effect->p_value = bf_student_p_value(r * sqrt(fit.degrees / (1 - r * r)), fit.degrees);
    effect->masked = fit.straying > 1 && fabs(r) < clear_correlation;
}

/* With the regression coefficient b of factor j, the residual sum of squares s, and d the j-th diagonal
 * entry of the inverse Gram matrix, the partial correlation is b/sqrt(b^2 + s d). */
void bf_partial_correlations(const double *gram, int factors, int outputs, int64_t rows, bf_effect *effects)
{
    const int size = factors + outputs;
    bf_arena arena = {0};
    int *varying = BF_TAKE(&arena, int, factors), count = 0;
    for (int j = 0; j < factors; j++)
        if (gram[j * size + j] > 0) varying[count++] = j;
    for (int k = 0; k < outputs * factors; k++) set_effect(&effects[k], NAN, (regression){.degrees = 2});

    double *factor = BF_TAKE(&arena, double, count *count), *diagonal = BF_TAKE(&arena, double, count),
           *b = BF_TAKE(&arena, double, count);
    const double degrees = (double)(rows - count - 1), reach = bf_student_reach(degrees);
    bf_submatrix(size, gram, count, varying, factor);
    const bool independent = degrees > 1 && bf_cholesky(count, factor);
    for (int a = 0; independent && a < count; a++) {
        bf_fill(b, 0, count);
        b[a] = 1;
        bf_cholesky_solve(count, factor, b);
        diagonal[a] = b[a];
    }
    for (int o = 0; independent && o < outputs; o++) {
        const double *row = gram + (factors + o) * size;
        double residual = row[factors + o];
        for (int a = 0; a < count; a++) b[a] = row[varying[a]];
        bf_cholesky_solve(count, factor, b);
        for (int a = 0; a < count; a++) residual -= b[a] * row[varying[a]];
        /* Where one factor explains all, the others would show the correlation of two round-off errors. */
        residual = bf_max(residual, 1e-14 * row[factors + o]);
        const regression fit = {degrees, reach, sqrt(row[factors + o] / (residual * degrees))};
        for (int a = 0; a < count; a++)
            set_effect(&effects[o * factors + varying[a]], b[a] / sqrt(b[a] * b[a] + residual * diagonal[a]),
                       fit);
    }
    bf_arena_free(&arena);
}
