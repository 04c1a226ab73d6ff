/* A law grows by splitting a term in two, along the direction in which that lowers the loss fastest (Liu, Wu
 * and Wang 2019). The branches are a sum and a pair of clauses, each for the output and for its opposite. */
#include "analysis/laws/fitting.h"

#include <stdlib.h>

enum { TRIAL_STEPS = 4, STEPS = 20, POWER_STEPS = 60, N = BF_LAW_FACTORS };
/* The halves' exponents differ by up to twice this. */
static const double parting = 0.5;
/* A further term must lower the loss by this much, plus a share of it. */
static const double least_gain = 6, least_share = 0.01;

/* By how a term's exponents are parted: the curvature of the loss, in units of each factor's spread; and the
 * middle of the rows where the term counts. */
static void survey_splits(const bf_law_data *data, const bf_power_law *law, int term, double *curvature,
                          double *middle)
{
    const double sharpness[] = {exp(law->numbers[BF_LAW_SHARPNESS]), exp(law->numbers[BF_LAW_SHARPNESS + 1])};
    const int n = data->factor_count;
    double total = 1e-300;
    for (int row = 0; row < data->rows; row++) {
        const bf_law_row r = bf_law_weigh_row(data, law, sharpness, row);
        const double *z = data->coordinates + row * N, pull = r.pull * r.by_term[term];
        if (r.weight == 0) continue;
        total += fabs(pull);
        for (int a = 0; a < n; a++) {
            middle[a] += fabs(pull) * z[a];
            for (int b = 0; b < N; b++) curvature[a * N + b] += pull * z[a] * z[b];
        }
    }
    for (int a = 0; a < n; a++) {
        middle[a] /= total;
        for (int b = 0; b < n; b++) curvature[a * N + b] /= data->factors[a].spread * data->factors[b].spread;
    }
}

/* The least eigenvalue and its vector, by powers of the shifted matrix. */
static double steepest_direction(int n, const double *curvature, double *direction)
{
    const double shift = sqrt(bf_dot(curvature, curvature, N * N)) + 1e-100;
    double next[N], length = 0;
    for (int a = 0; a < n; a++) direction[a] = sin(a + 1);
    for (int step = 0; step < POWER_STEPS; step++) {
        for (int a = 0; a < n; a++) next[a] = shift * direction[a] - bf_dot(curvature + a * N, direction, n);
        length = sqrt(bf_dot(next, next, n)) + 1e-300;
        for (int a = 0; a < n; a++) direction[a] = next[a] / length;
    }
    return shift - length;
}

/* The second half joins `clause`. Returns the curvature along the split. */
static double split(const bf_law_data *data, bf_power_law *law, int term, int clause)
{
    double curvature[N * N] = {0}, middle[N] = {0}, direction[N], widest = 1e-300;
    double *first = law->numbers + term * BF_TERM_SIZE, *second = law->numbers + law->terms * BF_TERM_SIZE;
    double *sharpness = law->numbers + BF_LAW_SHARPNESS;
    survey_splits(data, law, term, curvature, middle);
    const double steepness = steepest_direction(data->factor_count, curvature, direction);
    for (int j = 0; j < data->factor_count; j++)
        widest = bf_max(widest, fabs(direction[j] /= data->factors[j].spread));
    if (clause < law->clauses) first[BF_LAW_CONSTANT] -= M_LN2;
    bf_copy(second, first, BF_TERM_SIZE);
    for (int j = 0; j < data->factor_count; j++) {
        const double change = parting * direction[j] / widest;
        first[j] += change, first[BF_LAW_CONSTANT] -= change * middle[j];
        second[j] -= change, second[BF_LAW_CONSTANT] += change * middle[j];
    }
    /* A blunter law feels rows that are farther off. */
    sharpness[clause] = sharpness[law->clause_of[term]] -= M_LN2;
    law->clause_of[law->terms++] = clause;
    if (clause == law->clauses) law->clauses++;
    return steepness;
}

/* Tries the two steepest splits for a few steps, and returns the better. */
static bf_power_law best_split(const bf_law_data *data, const bf_power_law *law, int clauses,
                               bf_law_bowl *bowl)
{
    struct {
        double curvature; /* first, for bf_compare_doubles */
        bf_power_law law;
    } trials[2 * BF_LAW_TERMS];
    int count = 0;
    for (int k = 0; k < 2 * law->terms; k++) {
        const int term = k / 2;
        const bool lone = bf_law_is_lone(law, term), turned = k % 2;
        /* Turning a law's only term is the work of another branch. */
        if (turned && (!lone || law->clauses == 1)) continue;
        bf_power_law *trial = &trials[count].law;
        *trial = *law;
        if (lone) bf_law_normalise(data, trial, term);
        if (turned) bf_law_rescale(trial, term, -1);
        trials[count++].curvature =
            split(data, trial, term, law->clauses < clauses ? law->clauses : law->clause_of[term]);
    }
    qsort(trials, (size_t)count, sizeof *trials, bf_compare_doubles);
    for (int k = 0; k < 2 && count > 1; k++) bf_law_fit(data, &trials[k].law, TRIAL_STEPS, bowl);
    return trials[count > 1 && trials[1].law.loss < trials[0].law.loss].law;
}

int bf_law_grow(const bf_law_data *data, int branch, bf_power_law *laws)
{
    bf_power_law law = {.terms = 1, .clauses = 1, .opposite = branch % 2};
    bf_law_bowl bowl;
    int count = 0;
    law.fixed[BF_LAW_SHARPNESS] = true;
    bf_law_fit(data, &law, TRIAL_STEPS, &bowl);
    bf_law_normalise(data, &law, 0);
    law.fixed[BF_LAW_SHARPNESS] = false;
    for (double before = INFINITY, cheapest = INFINITY;;) {
        bf_law_fit(data, &law, STEPS, &bowl);
        if (!(law.loss < (1 - least_share) * before - least_gain)) break;
        before = law.loss;
        law.cost = bf_law_guess_cost(data, &law);
        if (law.terms > 1 || branch == 0) laws[count++] = law;
        if (law.terms == BF_LAW_TERMS || law.loss < 2 * least_gain || law.cost > cheapest) break;
        cheapest = law.cost;
        law = best_split(data, &law, 1 + branch / 2, &bowl);
    }
    return count;
}
