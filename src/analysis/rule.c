/* In the spirit of Friedman and Fisher's box peeling (1999). The box maximises the sum of (y - target)
 * over its rows, one side at a time, while the target rises from the overall share towards 1. */
#include "analysis/rule.h"

#include "base/memory.h"

enum { CUTS = 39, ROWS_FOR_CUTS = 2000 };

typedef struct {
    double *const *factors;
    const double *output;
    int count, rows;
    double (*cuts)[CUTS];
    uint8_t *bins; /* [factor][row]: the cuts below the value */
} fitter;

/* Quantiles, rounded to what a person would write. */
static void choose_cuts(const double *values, int rows, double *cuts)
{
    double sorted[ROWS_FOR_CUTS];
    if (rows > ROWS_FOR_CUTS) rows = ROWS_FOR_CUTS;
    bf_copy(sorted, values, rows);
    qsort(sorted, (size_t)rows, sizeof *sorted, bf_compare_doubles);
    for (int c = 0; c < CUTS; c++) {
        const double value = sorted[(c + 1) * rows / (CUTS + 1)],
                     gap = sorted[(c + 2) * (rows - 1) / (CUTS + 1)] - sorted[c * rows / (CUTS + 1)];
        const double grain = gap > 0 ? pow(10, floor(log10(gap))) : 0;
        cuts[c] = bf_max(grain ? round(value / grain) * grain : value, c ? cuts[c - 1] : -INFINITY);
    }
}

static bool inside(const bf_rule *rule, double *const *factors, int row, int ignored)
{
    for (int t = 0; t < BF_RULE_TERMS; t++)
        if (t != ignored && rule->terms[t].factor >= 0 &&
            (factors[rule->terms[t].factor][row] > rule->terms[t].bound) != rule->terms[t].above)
            return false;
    return true;
}

/* Sets one term to the best, given the others. Returns the rows then in the box. */
static double improve_term(const fitter *f, bf_rule *rule, int term, double target)
{
    double gain[f->count][CUTS + 1], size[f->count][CUTS + 1], whole = 0, rows = 0;
    memset(gain, 0, sizeof gain);
    memset(size, 0, sizeof size);
    for (int row = 0; row < f->rows; row++) {
        if (!inside(rule, f->factors, row, term)) continue;
        whole += f->output[row] - target;
        rows++;
        for (int j = 0; j < f->count; j++)
            gain[j][f->bins[j * f->rows + row]] += f->output[row] - target,
                size[j][f->bins[j * f->rows + row]]++;
    }
    /* A term must earn more than chance would give it. */
    double best = whole + 1.5 * sqrt(rows * target * (1 - target)), kept = rows;
    rule->terms[term].factor = -1;
    for (int j = 0; j < f->count; j++) {
        double below = 0, rows_below = 0;
        for (int c = 0; c < CUTS; c++) {
            below += gain[j][c];
            rows_below += size[j][c];
            const bool above = whole - below > below;
            if ((above ? whole - below : below) <= best) continue;
            best = above ? whole - below : below;
            kept = above ? rows - rows_below : rows_below;
            rule->terms[term].factor = j;
            rule->terms[term].above = above;
            rule->terms[term].bound = f->cuts[j][c];
        }
    }
    return kept;
}

static bool fit(const fitter *f, bf_rule *rule)
{
    double share = 0;
    bool found = false;
    for (int row = 0; row < f->rows; row++) share += f->output[row] / f->rows;
    for (int t = 0; t < BF_RULE_TERMS; t++) rule->terms[t].factor = -1;
    for (int level = 0; level < 4; level++) {
        bf_rule trial = *rule;
        double rows = 0;
        for (int step = 0; step < 2 * BF_RULE_TERMS; step++)
            rows = improve_term(f, &trial, step % BF_RULE_TERMS, share + (1 - share) * level / 4);
        /* A rule that covers few of the successes says little, however precise. */
        if (rows == f->rows || rows < (found ? 0.25 * share * f->rows : 1)) break;
        *rule = trial;
        found = true;
    }
    return found;
}

bool bf_rule_find(double *const *factors, int count, const double *output, int rows, bf_rule *rule)
{
    double cuts[count][CUTS];
    const fitter f = {factors, output, count, rows / 2, cuts, BF_NEW(uint8_t, count * (rows / 2))};
    for (int j = 0; j < count; j++) {
        choose_cuts(factors[j], f.rows, cuts[j]);
        for (int row = 0; row < f.rows; row++) {
            int below = 0;
            for (int c = 0; c < CUTS; c++) below += factors[j][row] > cuts[j][c];
            f.bins[j * f.rows + row] = (uint8_t)below;
        }
    }
    const bool found = fit(&f, rule);
    free(f.bins);

    double in_box = 0, hits = 0, all_hits = 0;
    for (int row = f.rows; row < rows; row++) {
        all_hits += output[row];
        if (inside(rule, factors, row, -1)) in_box++, hits += output[row];
    }
    rule->precision = bf_wilson(hits / in_box, in_box);
    rule->support = in_box / (rows - f.rows);
    rule->recall = hits / all_hits;
    return found && rule->precision.low > all_hits / (rows - f.rows);
}
