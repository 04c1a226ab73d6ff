/* A short inequality in the factors that predicts a yes/no output.
 *
 * A *term* is a constant times a product of powers of the factors. A *clause* compares a sum of terms with 1,
 * and a law is one clause or two that must both hold. It is fitted as a logistic model: each clause holds
 * with a chance whose log-odds are its *sharpness* times the logarithm of its sum. */
#ifndef BF_POWER_LAW_H
#define BF_POWER_LAW_H

#include "base/numbers.h"
#include "base/text.h"

enum { BF_LAW_FACTORS = 16, BF_LAW_TERMS = 4, BF_LAW_CLAUSES = 2 };
/* A term's numbers are its exponents and then the logarithm of its constant. Those of all terms are followed
 * by the logarithm of each clause's sharpness. */
enum {
    BF_LAW_CONSTANT = BF_LAW_FACTORS,
    BF_TERM_SIZE = BF_LAW_FACTORS + 1,
    BF_LAW_SHARPNESS = BF_LAW_TERMS * BF_TERM_SIZE,
    BF_LAW_SIZE = BF_LAW_SHARPNESS + BF_LAW_CLAUSES
};

/* A factor's *coordinate* is its logarithm, or if it is not always positive its value over `unit`. */
typedef struct {
    int source;          /* the caller's number for it */
    double unit;         /* 0 for a logarithm */
    double mean, spread; /* of the coordinate */
} bf_law_factor;

typedef struct {
    int rows, factor_count;
    bf_law_factor factors[BF_LAW_FACTORS];
    const double *coordinates; /* less their means; BF_LAW_FACTORS a row */
    const double *output;
} bf_law_data;

typedef struct {
    int terms, clauses, clause_of[BF_LAW_TERMS];
    bool exceeds[BF_LAW_CLAUSES]; /* the clause holds where its sum is above 1, and not below */
    bool opposite;                /* the output is 0 where all clauses hold, and not 1 */
    double numbers[BF_LAW_SIZE];
    bool fixed[BF_LAW_SIZE];
    double loss, cost; /* minus the log-likelihood; the same with a price on the law's length */
} bf_power_law;

/* A *lone* term is a clause by itself. */
static inline bool bf_law_is_lone(const bf_power_law *law, int term)
{
    int count = 0;
    for (int k = 0; k < law->terms; k++) count += law->clause_of[k] == law->clause_of[term];
    return count == 1;
}

/* data.c. `values` has a column of `rows` for each of `count` factors. Of more than a law can have, those
 * are taken that the output follows most closely in the first `fitted` rows. */
bf_law_data bf_law_data_make(const double *values, const bool *positive, int count, const double *output,
                             int rows, int fitted, bf_arena *arena);
bf_law_data bf_law_data_part(bf_law_data data, int first, int rows);

/* The logarithm of a term's constant as it is written, where the coordinates are not centred. */
double bf_law_log_constant(const bf_law_data *data, const bf_power_law *law, int term);
/* Whether it is lone, and has no logarithms for coordinates. It is then written as its logarithm. */
bool bf_law_is_linear(const bf_law_data *data, const bf_power_law *law, int term);

/* growing.c. The search has branches that need nothing of each other. One gives a law for each number of
 * terms that was worth trying, with a guess at its cost once shortened, and returns how many. */
enum { BF_LAW_BRANCHES = 4 };
int bf_law_grow(const bf_law_data *data, int branch, bf_power_law *laws);

/* shortening.c. Drops and rounds what the fit allows, and sets the cost. */
void bf_law_shorten(const bf_law_data *data, bf_power_law *law);

/* words.c. An expression that is true where the output is predicted to be 1. A figure of the law has two
 * *axes*: the sides of a lone clause, or for each of two the ratio of its sides. */
typedef struct {
    const char *whole, *axes[2];
} bf_law_words;

/* `names` go by the factors' sources. `whole` is NULL if a constant is too large to write. */
bf_law_words bf_law_write(const bf_law_data *data, const bf_power_law *law, const char *const *names,
                          bf_arena *arena);

typedef struct {
    double axes[2];
    bool predicted;
} bf_law_point;

/* As it is written, to each row. */
void bf_law_apply(const bf_law_data *data, const bf_power_law *law, bf_law_point *points);

#endif
