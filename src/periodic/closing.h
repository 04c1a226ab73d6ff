/* One step of Newton's method on the return map, and whether it has found a cycle that attracts the orbit.
 * For this folder alone. */
#ifndef BF_CLOSING_H
#define BF_CLOSING_H

#include "periodic/krylov.h"

typedef struct {
    bf_krylov krylov; /* of a sketched shot */
    int iterations;
    double first_distance;
    bool polished; /* it has had a shot beyond those that convergence needs */
    bool far_off;  /* the last shot was nowhere near a stable cycle */
} bf_closing;

/* A guess that has closed once is past the tests of Newton's first two steps. */
enum { BF_SETTLED_ITERATIONS = 2 };

typedef enum { BF_REJECTED, BF_SHOOT_AGAIN, BF_ACCEPTED } bf_closing_result;

/* Call when a measuring shot has ended, after `steps` steps. Corrects the guess, may make the next shot
 * tight, and describes the cycle if it is accepted. */
bf_closing_result bf_closing_step(bf_closing *closing, bf_shot *shot, int steps, bf_cycle *cycle);

#endif
