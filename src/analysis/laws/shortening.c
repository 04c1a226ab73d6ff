/* Numbers are rounded one after another, each time the one that gains most. The bowl foretells what that
 * costs once the others have adjusted (Hassibi and Stork 1993), and a fit to the rows confirms it. */
#include "analysis/laws/fitting.h"

#include "linear/matrix.h"

enum { STEPS = 4, LONG_STEPS = 10, FIRST_BATCH = 16 };

/* Length is counted in symbols. One is worth a little loss, and more as the law is rougher: an exact law
 * keeps a term that few rows show, and a rough one is not cluttered. At 90% right, an exponent must gain
 * about 0.25%. */
static const double a_symbol = 1.5, roughness = 0.006, unrounded = 3, a_term = 1, a_clause = 2;
/* The loss for each row, below which a law may be exact. */
static const double nearly_exact = 0.02;

/* The sharpness from which a law is fitted after a jump. One that is sharp and misplaced would go flat. */
static const double blunt = 4;

/* An exponent may be a multiple of one over these. */
static const struct {
    double denominator, length;
} fractions[] = {{1, 1.3}, {2, 1.4}, {10, 2}, {4, 2.1}, {3, 2.1}, {100, 2.6}, {1000, 2.8}};
enum { MOST_DIGITS = 5 };

typedef struct {
    double value, length;
} rounding;

static double worth_of_symbol(const bf_law_data *data, double loss)
{
    return a_symbol + roughness * sqrt(data->rows * loss);
}

/* The integral of one over that. */
static double loss_in_symbols(const bf_law_data *data, double loss)
{
    const double worth = worth_of_symbol(data, loss);
    return 2 * (worth - a_symbol * (1 + log(worth / a_symbol))) / (roughness * roughness * data->rows);
}

static bool may_be_exact(const bf_law_data *data, const bf_power_law *law)
{
    return law->loss < nearly_exact * data->rows;
}

static bool is_constant(int place)
{
    return place % BF_TERM_SIZE == BF_LAW_CONSTANT;
}

/* A *form* is a way to round a number. An exponent's first is to drop it, and the fractions follow. */
static rounding round_exponent(double exponent, int form)
{
    if (form == 0) return (rounding){0, 0};
    const double parts = fractions[form - 1].denominator, value = round(exponent * parts) / parts;
    return (rounding){value, fabs(value) == 1 ? 1 : fractions[form - 1].length};
}

static double to_digits(double value, int digits)
{
    if (value == 0) return 0;
    const double unit = pow(10, floor(log10(fabs(value))) + 1 - digits);
    return round(value / unit) * unit;
}

/* It is the written constant that is rounded: to 1, to one over a digit, or to some digits. */
static rounding round_constant(const bf_law_data *data, const bf_power_law *law, int term, int form)
{
    const double written = bf_law_log_constant(data, law, term),
                 shift = law->numbers[term * BF_TERM_SIZE + BF_LAW_CONSTANT] - written;
    const bool linear = bf_law_is_linear(data, law, term);
    if (form == 0 || (form == 1 && (linear || written > 0))) return (rounding){shift, 0};
    if (form == 1) return (rounding){shift - log(bf_min(round(exp(-written)), 9)), 0.8};
    const int digits = form - 1;
    return (rounding){shift + (linear ? to_digits(written, digits) : log(to_digits(exp(written), digits))),
                      0.35 + 0.45 * digits};
}

static int forms_of(int place)
{
    return is_constant(place) ? 2 + MOST_DIGITS : 1 + BF_COUNT(fractions);
}

static rounding round_number(const bf_law_data *data, const bf_power_law *law, int place, int form)
{
    return is_constant(place) ? round_constant(data, law, place / BF_TERM_SIZE, form)
                              : round_exponent(law->numbers[place], form);
}

static double cost_of(const bf_law_data *data, const bf_power_law *law)
{
    double length = a_term * law->terms + a_clause * law->clauses;
    for (int place = 0; place < law->terms * BF_TERM_SIZE; place++) {
        double own = unrounded;
        if (!is_constant(place) && place % BF_TERM_SIZE >= data->factor_count) continue;
        for (int form = 0; law->fixed[place] && form < forms_of(place); form++) {
            const rounding r = round_number(data, law, place, form);
            if (fabs(r.value - law->numbers[place]) < 1e-9) own = bf_min(own, r.length);
        }
        length += own;
    }
    return loss_in_symbols(data, law->loss) + length;
}

/* A law with what the bowl foretells of it. */
typedef struct {
    const bf_law_data *data;
    const bf_law_bowl *bowl;
    bf_power_law law;
    double covariance[BF_LAW_SIZE * BF_LAW_SIZE];
    int place, form; /* of the latest rounding */
} plan;

static bool begin_plan(plan *p, const bf_law_data *data, const bf_power_law *law, const bf_law_bowl *bowl)
{
    const int n = bowl->count;
    double root[BF_LAW_SIZE * BF_LAW_SIZE];
    p->data = data, p->bowl = bowl, p->law = *law;
    bf_copy(root, bowl->curvature, n * n);
    if (!bf_cholesky(n, root)) return false;
    for (int k = 0; k < n * n; k++) p->covariance[k] = k % (n + 1) == 0;
    for (int a = 0; a < n; a++) bf_cholesky_solve(n, root, p->covariance + a * n);
    return true;
}

/* Fixes the a'th free number, and lets the others adjust. */
static void fix(plan *p, int a, double value)
{
    const int n = p->bowl->count, place = p->bowl->free[a];
    const double variance = p->covariance[a * n + a], change = value - p->law.numbers[place];
    double row[BF_LAW_SIZE];
    bf_copy(row, p->covariance + a * n, n);
    for (int b = 0; b < n; b++) {
        if (!p->law.fixed[p->bowl->free[b]]) p->law.numbers[p->bowl->free[b]] += change * row[b] / variance;
        for (int c = 0; c < n; c++) p->covariance[b * n + c] -= row[b] * row[c] / variance;
    }
    p->law.loss += change * change / (2 * variance);
    p->law.numbers[place] = value;
    p->law.fixed[place] = true;
}

/* Makes the best rounding of a constant, or of an exponent. `refused` has a bit for each form that has
 * failed. Returns false if none gains. */
static bool plan_rounding(plan *p, bool constants, const unsigned *refused)
{
    const int n = p->bowl->count;
    double most = 0, value = 0;
    int best = -1;
    for (int a = 0; a < n; a++) {
        const int place = p->bowl->free[a];
        if (place >= BF_LAW_SHARPNESS || p->law.fixed[place] || is_constant(place) != constants) continue;
        for (int form = 0; form < forms_of(place); form++) {
            const rounding r = round_number(p->data, &p->law, place, form);
            const double change = r.value - p->law.numbers[place],
                         gain = (unrounded - r.length) * worth_of_symbol(p->data, p->law.loss) -
                                change * change / (2 * p->covariance[a * n + a]);
            if (!(gain > most) || refused[place] >> form & 1 || !(p->covariance[a * n + a] > 0)) continue;
            most = gain, value = r.value, best = a, p->place = place, p->form = form;
        }
    }
    if (best >= 0) fix(p, best, value);
    return best >= 0;
}

/* The leading exponent of each stays fixed, since the sharpness can stand in for it. */
static void normalise_lone_terms(const bf_law_data *data, bf_power_law *law)
{
    for (int k = 0; k < law->terms; k++)
        if (bf_law_is_lone(law, k)) law->fixed[bf_law_normalise(data, law, k)] = true;
}

double bf_law_guess_cost(const bf_law_data *data, const bf_power_law *law)
{
    static const unsigned none[BF_LAW_SIZE];
    plan p;
    bf_law_bowl own;
    bf_power_law start = *law;
    normalise_lone_terms(data, &start);
    bf_law_fit(data, &start, 0, &own);
    if (!begin_plan(&p, data, &start, &own)) return INFINITY;
    for (int constants = 0; constants < 2; constants++)
        while (plan_rounding(&p, constants, none)) continue;
    return cost_of(data, &p.law);
}

/* Several roundings share one fit, and fewer after a failure. What is left gets the longest form. */
static void round_all(const bf_law_data *data, bf_power_law *law, bool constants)
{
    unsigned refused[BF_LAW_SIZE] = {0};
    bf_law_bowl bowl, next;
    plan p;
    bf_law_fit(data, law, LONG_STEPS, &bowl);
    for (int batch = FIRST_BATCH; begin_plan(&p, data, law, &bowl);) {
        int count = 0;
        while (count < batch && plan_rounding(&p, constants, refused)) count++;
        if (!count) break;
        bf_law_fit(data, &p.law, may_be_exact(data, law) ? STEPS : 1, &next);
        /* An exact law must keep most of what it saves in length, or a longer form would have been better. */
        const double saved = cost_of(data, law) - cost_of(data, &p.law),
                     lost = (p.law.loss - law->loss) / worth_of_symbol(data, law->loss);
        if (saved > 0 && (lost < 1.5 * saved || !may_be_exact(data, law)))
            *law = p.law, bowl = next, batch += batch < FIRST_BATCH;
        else if (count > 1)
            batch = count / 2;
        else
            refused[p.place] |= 1u << p.form;
    }
    for (int a = 0; a < bowl.count; a++) {
        const int place = bowl.free[a];
        if (place >= BF_LAW_SHARPNESS || is_constant(place) != constants) continue;
        law->numbers[place] = round_number(data, law, place, forms_of(place) - 1).value;
        law->fixed[place] = true;
    }
}

/* The last term takes its place. */
static bf_power_law without_term(bf_power_law law, int term)
{
    law.terms--;
    memmove(law.numbers + term * BF_TERM_SIZE, law.numbers + law.terms * BF_TERM_SIZE,
            BF_TERM_SIZE * sizeof(double));
    memmove(law.fixed + term * BF_TERM_SIZE, law.fixed + law.terms * BF_TERM_SIZE,
            BF_TERM_SIZE * sizeof(bool));
    law.clause_of[term] = law.clause_of[law.terms];
    return law;
}

/* Growth may have found a good law by way of a term that it does not need. */
static void drop_terms(const bf_law_data *data, bf_power_law *law)
{
    bf_law_bowl bowl;
    law->cost = bf_law_guess_cost(data, law);
    for (int term = law->terms - 1; term >= 0; term--) {
        if (bf_law_is_lone(law, term)) continue;
        bf_power_law trial = without_term(*law, term);
        bf_law_fit(data, &trial, STEPS, &bowl);
        if (trial.loss > 1.02 * law->loss + 30) continue;
        bf_law_fit(data, &trial, LONG_STEPS, &bowl);
        trial.cost = bf_law_guess_cost(data, &trial);
        if (trial.cost < law->cost) *law = trial;
    }
}

/* The least whole exponents: x^0.5*y < 2 becomes x*y^2 < 4. */
static void make_whole(bf_power_law *law, int term)
{
    const double *exponents = law->numbers + term * BF_TERM_SIZE;
    static const double powers[] = {1.0 / 3, 0.5, 1, 2, 3, 4};
    BF_EACH (const double, power, powers, BF_COUNT(powers)) {
        bool whole = true;
        for (int j = 0; j < BF_LAW_FACTORS; j++) whole &= fabs(remainder(*power * exponents[j], 1)) < 1e-9;
        if (!whole) continue;
        bf_law_rescale(law, term, *power);
        return;
    }
}

static bool has_factors(const bf_power_law *law, int term)
{
    const double *exponents = law->numbers + term * BF_TERM_SIZE;
    return bf_dot(exponents, exponents, BF_LAW_FACTORS) > 0;
}

/* Once the exponents are fixed. A term that has lost all its factors goes into the others' constants. */
static void finish(const bf_law_data *data, bf_power_law *law)
{
    bf_law_bowl bowl;
    for (int k = law->terms - 1; k >= 0; k--)
        if (!has_factors(law, k) && !bf_law_is_lone(law, k)) *law = without_term(*law, k);
    for (int k = 0; k < law->terms; k++)
        if (bf_law_is_lone(law, k)) make_whole(law, k);
    round_all(data, law, true);
    bf_law_fit(data, law, STEPS, &bowl);
    law->cost = cost_of(data, law);
}

/* Raising the terms of a sum to a power hardly moves its boundary, so the fit can be far from the whole
 * exponents of an exact law. Within an octave, this finds the power that brings some terms, given as bits,
 * nearest to such, and rounds them all. */
static void snap_terms(const bf_law_data *data, bf_power_law *law, unsigned terms, int octave)
{
    double least = INFINITY, power = 1;
    for (int step = -4; step < 4; step++) {
        const double trial = exp2(octave + step / 8.0);
        double distance = 0;
        for (int place = 0; place < law->terms * BF_TERM_SIZE; place++)
            if (!is_constant(place) && terms >> place / BF_TERM_SIZE & 1)
                distance += pow(remainder(trial * law->numbers[place], 1) *
                                    data->factors[place % BF_TERM_SIZE].spread,
                                2);
        if (distance < least * trial) least = distance / trial, power = trial;
    }
    for (int place = 0; place < law->terms * BF_TERM_SIZE; place++) {
        if (!(terms >> place / BF_TERM_SIZE & 1)) continue;
        law->numbers[place] *= power;
        if ((law->fixed[place] = !is_constant(place))) law->numbers[place] = round(law->numbers[place]);
    }
}

/* `odd` is a term that goes by an octave of its own, or -1. */
static void try_snapping(const bf_law_data *data, bf_power_law whole, int octave, int odd, int odd_octave,
                         bf_power_law *best)
{
    bf_law_bowl bowl;
    if (odd >= 0) snap_terms(data, &whole, 1u << odd, odd_octave);
    for (int c = 0; c < whole.clauses; c++) {
        unsigned terms = 0;
        for (int k = 0; k < whole.terms; k++) terms |= (unsigned)(whole.clause_of[k] == c && k != odd) << k;
        snap_terms(data, &whole, terms, octave);
        whole.numbers[BF_LAW_SHARPNESS + c] = log(blunt);
    }
    bf_law_fit(data, &whole, LONG_STEPS, &bowl);
    if (whole.loss < 10 * best->loss + 300) bf_law_fit(data, &whole, LONG_STEPS, &bowl);
    if (whole.loss > 2 * best->loss + 100) return;
    finish(data, &whole);
    if (whole.cost < best->cost) *best = whole;
}

static bool is_whole(const bf_power_law *law)
{
    for (int place = 0; place < law->terms * BF_TERM_SIZE; place++)
        if (!is_constant(place) && fabs(remainder(law->numbers[place], 1)) > 1e-9) return false;
    return true;
}

void bf_law_shorten(const bf_law_data *data, bf_power_law *law)
{
    bf_law_bowl bowl;
    bf_law_fit(data, law, LONG_STEPS, &bowl);
    const bool exact = may_be_exact(data, law);
    if (exact) drop_terms(data, law);
    normalise_lone_terms(data, law);
    const bf_power_law unrounded_law = *law;
    round_all(data, law, false);
    finish(data, law);
    if (!exact) return;
    for (int octave = -1; octave <= 1; octave++) try_snapping(data, unrounded_law, octave, -1, 0, law);
    if (unrounded_law.clauses > 1 || unrounded_law.terms == 1) return;
    for (int odd = 0; odd < unrounded_law.terms; odd++)
        for (int octave = -1; octave <= 1 && !is_whole(law); octave += 2)
            try_snapping(data, unrounded_law, 0, odd, octave, law);
}
