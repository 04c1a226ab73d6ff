/* Permanence of one parameter set: its boundary's equilibria by Newton, and the boundary's other
 * attractors by running members on each face. */
#ifndef BF_PERMANENCE_H
#define BF_PERMANENCE_H

#include "equilibria/equilibria.h"
#include "permanence/invasion_graph.h"
#include "verdict/pool.h"

typedef struct bf_permanence bf_permanence;

struct bf_permanence {
    /* Set by the caller. `done` is called once, when the pool has finished the last run. */
    void (*done)(bf_permanence *permanence);
    void *owner;
    int64_t index;

    int permanent; /* 1, 0, or -1 if that hangs on a face that is unresolved or unbounded */
    bf_limit limit;
    bf_boundary_set *sets;
    int set_count;

    const bf_field *field;
    bf_linear *linear;
    int species, pending;
    bool resolved;
    bool provable; /* false if only a run that loses a species can settle it */
    bf_rules thorough, brief;
};

/* `equilibria` has searched every face, or none if the model is forced; it is not needed afterwards. */
void bf_permanence_begin(bf_permanence *p, const bf_equilibria *equilibria, double rtol, bf_pool *pool);
void bf_permanence_free(bf_permanence *p);

#endif
