/* Sums over a long stretch of a watched orbit. Rounds are the batches that give the standard errors. */
#ifndef BF_WINDOW_H
#define BF_WINDOW_H

#include "verdict/orbit/orbit.h"

typedef struct {
    double duration;
    int64_t loops;
    int rounds;
    double scatter;          /* the greatest of any round */
    double *expansion;       /* of each tangent vector, in e-foldings */
    double square_expansion; /* of the first: the sum over the rounds of its square over their duration */
    double *gain;            /* change of each level */
    double *products;        /* n by n: the sum over the rounds of two gains' product over their duration */
    double *area, *square_area, *circulation, *low, *high;
} bf_window;

void bf_window_create(bf_window *window, int n, bf_arena *arena);
void bf_window_clear(bf_window *window, int n);
/* Adds the round that has just ended. */
void bf_window_add(bf_window *window, const bf_orbit *orbit);

/* Standard errors: of state i's mean, and of the largest Lyapunov exponent. */
double bf_window_mean_error(const bf_window *window, int i);
double bf_window_exponent_error(const bf_window *window);

/* The growth rate of each state that is not kept, over two windows. */
void bf_window_growth(const bf_window *a, const bf_window *b, const bf_orbit *orbit, const bf_role *roles,
                      double *growth);

/* How far the latest crossings are from repeating after a few loops, against the orbit's amplitude. */
double bf_scatter_of(const bf_orbit *orbit, const bool *excluded);
/* The most loops after which that is tried; a cycle of more is left to the cycle's own detector. */
enum { BF_SCATTER_LAGS = 8 };

#endif
