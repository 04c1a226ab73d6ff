/* The methods behind the indices. Each is collective, and takes the outputs that passed the screen. */
#ifndef BF_METHODS_H
#define BF_METHODS_H

#include "statistics/draws.h"

/* sobol.c and morris.c */
void bf_sobol_indices_compute(bf_analysis *analysis);
void bf_morris_indices_compute(bf_analysis *analysis);

/* given.c. It analyses up to so many outputs together. */
enum { BF_OUTPUTS_A_PASS = 8 };
void bf_given_indices_compute(bf_analysis *analysis);

/* rules.c. For each binary output, a box in its leading factors. */
enum { BF_LEADING_FACTORS = 6 };
typedef struct {
    int count, factors[BF_LEADING_FACTORS]; /* those of greatest first-order index, in falling order */
} bf_leading;

void bf_rules_compute(bf_analysis *analysis, const bf_draws *draws, const bf_leading *leading);

/* laws.c. The result keeps so many of the held-out samples, for a figure. */
enum { BF_LAW_POINTS = 600 };
void bf_laws_compute(bf_analysis *analysis, const bf_draws *draws);

#endif
