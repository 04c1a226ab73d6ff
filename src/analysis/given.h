/* Sensitivity from given data: any sample of the factors, such as a Latin hypercube or a table. */
#ifndef BF_GIVEN_H
#define BF_GIVEN_H

#include "analysis/statistics.h"

enum { BF_RESPONSE_BINS = 20 };

/* The factors' ranks come a stretch at a time: those of a Latin hypercube need no memory. */
typedef struct {
    int64_t rows;
    int factors;
    void (*ranks)(const void *context, int factor, int64_t first, int count, double *ranks);
    const void *context;
} bf_ranked;

/* What one factor does to one output. What cannot be estimated is NaN. */
typedef struct {
    bf_estimate prcc, first, ks;
    double p_value;
    bool monotone;
    bf_estimate response[BF_RESPONSE_BINS];
} bf_effect;

/* The outputs must vary, and all lack the same rows. effects[output*factors + factor]. */
void bf_given_analyse(const bf_ranked *ranked, const bf_series *const *outputs, int count,
                      bf_effect *effects);

/* The output's mean on a grid of the two factors' ranks. */
void bf_given_surface(const bf_ranked *ranked, const bf_series *output, const int *pair, double *surface);

/* prcc.c. `gram` holds the sums of products of centred ranks, the factors' before the outputs'. */
void bf_partial_correlations(const double *gram, int factors, int outputs, int64_t rows, bf_effect *effects);

/* binned.c. Sums of an output's powers 0 to 4, in units of its standard deviation about its mean, over
 * equal ranges of a factor's ranks. */
enum { BF_FINE_BINS = 640 };
typedef struct {
    double power[5];
} bf_bin;

void bf_binned_effect(const bf_bin *bins, bf_moments moments, bool binary, bf_effect *effect);

#endif
