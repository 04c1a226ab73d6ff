/* The latest crossings of a Poincare section; under forcing, the states at whole periods. */
#ifndef BF_CROSSINGS_H
#define BF_CROSSINGS_H

#include "base/numbers.h"

/* Enough to see a cycle of 64 loops go round twice. */
enum { BF_KEPT_CROSSINGS = 160 };

typedef struct {
    int n;
    int count;     /* of this section, since the orbit was last moved */
    int64_t total; /* of any */
    double *ring;  /* each entry is t, then u */
} bf_crossings;

typedef struct {
    double t;
    const double *u;
} bf_crossing;

static inline void bf_crossings_add(bf_crossings *crossings, double t, const double *u)
{
    double *entry = crossings->ring + crossings->count++ % BF_KEPT_CROSSINGS * (crossings->n + 1);
    entry[0] = t;
    for (int i = 0; i < crossings->n; i++) entry[1 + i] = u[i];
    crossings->total++;
}

static inline int bf_crossings_kept(const bf_crossings *crossings)
{
    return crossings->count < BF_KEPT_CROSSINGS ? crossings->count : BF_KEPT_CROSSINGS;
}

/* Age 0 is the newest. */
static inline bf_crossing bf_crossing_at(const bf_crossings *crossings, int age)
{
    const double *entry =
        crossings->ring + (crossings->count - 1 - age) % BF_KEPT_CROSSINGS * (crossings->n + 1);
    return (bf_crossing){entry[0], entry + 1};
}

#endif
