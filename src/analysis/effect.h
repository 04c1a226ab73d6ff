/* The measures of a factor's effect that any sample allows, each from sums over its rows. */
#ifndef BF_EFFECT_H
#define BF_EFFECT_H

#include "analysis/intervals.h"
#include "analysis/moments.h"

enum { BF_RESPONSE_BINS = 20 };

/* What one factor does to one output. What cannot be estimated is NaN. */
typedef struct {
    bf_estimate prcc, first, ks;
    double p_value;
    bool monotone;
    bool masked; /* other factors fix the ranks too closely for this one to show in them */
    bf_estimate response[BF_RESPONSE_BINS];
} bf_effect;

/* prcc.c. `gram` holds the sums of products of centred ranks, the factors' before the outputs'. */
void bf_partial_correlations(const double *gram, int factors, int outputs, int64_t rows, bf_effect *effects);

/* binned.c. Sums of an output's powers 0 to 4, in units of its standard deviation about its mean, over
 * equal ranges of a factor's ranks. */
enum { BF_FINE_BINS = 640 };
typedef struct {
    double power[5];
} bf_bin;

/* `factors` are tested for monotony in all, and share the chance of a false alarm. */
void bf_binned_effect(const bf_bin *bins, bf_moments moments, int factors, bf_effect *effect);

#endif
