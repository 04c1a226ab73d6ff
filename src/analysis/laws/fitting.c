/* Maximum likelihood by Levenberg and Marquardt's method, with Fisher's information for the curvature. */
#include "analysis/laws/fitting.h"

#include "linear/blas.h"
#include "linear/matrix.h"

/* A weak prior that keeps an exponent within about 2. */
static const double ridge = 0.3;
/* A row of negligible loss is left out of the bowl, and one of slight loss out of its curvature. */
static const double negligible = 3e-4, slight = 0.01;
/* A fit ends when a step gains less than this, plus a share of the loss. */
static const double least_gain = 0.03, least_share = 1.5e-3;
/* Beyond these log-odds nothing changes but the loss. */
static const double certain = 15;

enum { STACK = 32 }; /* rows whose products are added at once */

/* Where the outcomes part cleanly the sharpness would grow for ever. It may resolve a few rows. */
static double sharpest(const bf_law_data *data)
{
    double level = log(10 + data->rows / 6.0);
    for (int j = 0; j < data->factor_count; j++) level -= log(data->factors[j].spread) / data->factor_count;
    return level;
}

/* The logarithm of a clause's sum. Turns the logarithms of its terms into their shares. */
static double log_sum(const bf_power_law *law, int clause, double *terms)
{
    int top = -1;
    double sum = 0;
    for (int k = 0; k < law->terms; k++)
        if (law->clause_of[k] == clause && (top < 0 || terms[k] > terms[top])) top = k;
    if (top < 0) return 0;
    const double highest = terms[top];
    for (int k = 0; k < law->terms; k++)
        if (law->clause_of[k] == clause) sum += terms[k] = k == top ? 1 : exp(terms[k] - highest);
    for (int k = 0; k < law->terms; k++)
        if (law->clause_of[k] == clause) terms[k] /= sum;
    return sum == 1 ? highest : highest + log(sum);
}

static double log_term(const double *numbers, const double *z)
{
    double sums[4] = {numbers[BF_LAW_CONSTANT]};
    for (int j = 0; j < BF_LAW_FACTORS; j += 4)
        for (int lane = 0; lane < 4; lane++) sums[lane] += numbers[j + lane] * z[j + lane];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

bf_law_row bf_law_weigh_row(const bf_law_data *data, const bf_power_law *law, const double *sharpness,
                            int row)
{
    bf_law_row r = {0};
    double holds = 1, fails = 0, beyond = 0;
    for (int k = 0; k < law->terms; k++)
        r.by_term[k] = log_term(law->numbers + k * BF_TERM_SIZE, data->coordinates + row * BF_LAW_FACTORS);
    for (int c = 0; c < law->clauses; c++) {
        const double slope = law->exceeds[c] ? sharpness[c] : -sharpness[c],
                     odds = slope * log_sum(law, c, r.by_term);
        const double against = exp(-bf_max(-certain, bf_min(odds, certain))), chance = 1 / (1 + against);
        fails += holds * against * chance;
        holds *= chance;
        r.by_sharpness[c] = against * chance * odds;
        for (int k = 0; k < law->terms; k++)
            if (law->clause_of[k] == c) r.by_term[k] *= against * chance * slope;
        beyond += bf_max(0, -odds - certain);
    }
    const bool yes = (data->output[row] == 1) != law->opposite;
    const double miss = yes ? fails : holds;
    r.loss = (miss < negligible ? miss : -log(yes ? holds : fails)) + (yes ? beyond : 0);
    r.weight = holds / fails;
    r.pull = yes ? -1 : r.weight;
    if (miss < negligible) r.weight = 0;
    return r;
}

static bool is_exponent(int place)
{
    return place < BF_LAW_SHARPNESS && place % BF_TERM_SIZE != BF_LAW_CONSTANT;
}

static void list_free(const bf_law_data *data, const bf_power_law *law, bf_law_bowl *bowl)
{
    bowl->count = 0;
    for (int place = 0; place < BF_LAW_SHARPNESS + law->clauses; place++) {
        const bool unused =
            place < BF_LAW_SHARPNESS && (place / BF_TERM_SIZE >= law->terms ||
                                         (is_exponent(place) && place % BF_TERM_SIZE >= data->factor_count));
        if (!unused && !law->fixed[place]) bowl->free[bowl->count++] = place;
    }
}

/* Adds the products of some rows to the curvature's lower half, in strips. */
static void add_products(bf_law_bowl *bowl, const double *stack, int rows)
{
    const int n = bowl->count;
    const double one = 1;
    for (int first = 0; first < n; first += 16) {
        const int width = n - first < 16 ? n - first : 16, height = first + width;
        dgemm_("N", "T", &height, &width, &rows, &one, stack, &n, stack + first, &n, &one,
               bowl->curvature + first * n, &n);
    }
}

/* Sets the loss and the bowl at the law's numbers. */
static void survey(const bf_law_data *data, bf_power_law *law, bf_law_bowl *bowl)
{
    const double sharpness[] = {exp(law->numbers[BF_LAW_SHARPNESS]), exp(law->numbers[BF_LAW_SHARPNESS + 1])};
    double stack[STACK * BF_LAW_SIZE], slopes[BF_LAW_SIZE] = {0};
    int stacked = 0;
    list_free(data, law, bowl);
    const int n = bowl->count;
    bf_fill(bowl->slope, 0, n);
    bf_fill(bowl->curvature, 0, n * n);
    law->loss = 0;
    for (int row = 0; row < data->rows; row++) {
        const bf_law_row r = bf_law_weigh_row(data, law, sharpness, row);
        law->loss += r.loss;
        if (r.weight == 0) continue;
        const double root = sqrt(r.weight), *z = data->coordinates + row * BF_LAW_FACTORS;
        double *scaled = stack + stacked * n;
        for (int k = 0; k < law->terms; k++) {
            for (int j = 0; j < BF_LAW_FACTORS; j++) slopes[k * BF_TERM_SIZE + j] = r.by_term[k] * z[j];
            slopes[k * BF_TERM_SIZE + BF_LAW_CONSTANT] = r.by_term[k];
        }
        bf_copy(slopes + BF_LAW_SHARPNESS, r.by_sharpness, BF_LAW_CLAUSES);
        for (int a = 0; a < n; a++) scaled[a] = root * slopes[bowl->free[a]];
        bf_add_multiple(n, r.pull / root, scaled, bowl->slope);
        if (r.loss > slight && ++stacked == STACK) add_products(bowl, stack, stacked), stacked = 0;
    }
    add_products(bowl, stack, stacked);
    for (int a = 0; a < n; a++) {
        const double number = law->numbers[bowl->free[a]], prior = is_exponent(bowl->free[a]) ? ridge : 0;
        bowl->slope[a] += prior * number;
        bowl->curvature[a * n + a] += ridge;
        for (int b = 0; b < a; b++) bowl->curvature[b * n + a] = bowl->curvature[a * n + b];
    }
    for (int place = 0; place < law->terms * BF_TERM_SIZE; place++)
        if (is_exponent(place)) law->loss += ridge / 2 * law->numbers[place] * law->numbers[place];
}

/* Returns the gain that the bowl promises. */
static double take_step(const bf_law_bowl *bowl, double damping, double limit, bf_power_law *law)
{
    const int n = bowl->count;
    double matrix[BF_LAW_SIZE * BF_LAW_SIZE], step[BF_LAW_SIZE];
    bf_copy(matrix, bowl->curvature, n * n);
    for (int a = 0; a < n; a++) {
        const int place = bowl->free[a];
        const bool held = place >= BF_LAW_SHARPNESS && law->numbers[place] >= limit && bowl->slope[a] < 0;
        matrix[a * n + a] *= held ? 1e12 : 1 + damping;
        step[a] = -bowl->slope[a];
    }
    if (!bf_cholesky(n, matrix)) return 0;
    bf_cholesky_solve(n, matrix, step);
    for (int a = 0; a < n; a++) {
        double *number = &law->numbers[bowl->free[a]];
        *number = bowl->free[a] < BF_LAW_SHARPNESS ? *number + step[a] : bf_min(*number + step[a], limit);
    }
    return -bf_dot(step, bowl->slope, n) / 2;
}

void bf_law_fit(const bf_law_data *data, bf_power_law *law, int steps, bf_law_bowl *bowl)
{
    const double limit = sharpest(data);
    double damping = 1e-3;
    bf_law_bowl next;
    for (int c = 0; c < law->clauses; c++)
        law->numbers[BF_LAW_SHARPNESS + c] = bf_min(law->numbers[BF_LAW_SHARPNESS + c], limit);
    survey(data, law, bowl);
    for (int step = 0; step < steps; step++) {
        bf_power_law trial = *law;
        if (!(take_step(bowl, damping, limit, &trial) > least_gain + least_share * law->loss)) break;
        survey(data, &trial, &next);
        damping *= trial.loss < law->loss ? 0.2 : 20;
        if (trial.loss < law->loss) *law = trial, *bowl = next;
    }
}

void bf_law_rescale(bf_power_law *law, int term, double power)
{
    for (int j = 0; j < BF_TERM_SIZE; j++) law->numbers[term * BF_TERM_SIZE + j] *= power;
    law->numbers[BF_LAW_SHARPNESS + law->clause_of[term]] -= log(fabs(power));
    law->exceeds[law->clause_of[term]] ^= power < 0;
}

int bf_law_normalise(const bf_law_data *data, bf_power_law *law, int term)
{
    double *exponents = law->numbers + term * BF_TERM_SIZE;
    int leader = 0;
    for (int j = 1; j < data->factor_count; j++)
        if (fabs(exponents[j]) * data->factors[j].spread >
            fabs(exponents[leader]) * data->factors[leader].spread)
            leader = j;
    if (exponents[leader] != 0) bf_law_rescale(law, term, 1 / fabs(exponents[leader]));
    exponents[leader] = round(exponents[leader]);
    return term * BF_TERM_SIZE + leader;
}
