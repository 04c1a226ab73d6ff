/* What attracts at chosen values of the parameter, the stations. Stable equilibria come from the branches and
 * the search, and all else from running members: from scattered starts, from beside unstable and singular
 * equilibria, and from the attractors of the neighbouring stations. */
#ifndef BF_SURVEY_H
#define BF_SURVEY_H

#include "bifurcation/thresholds.h"

typedef struct bf_station bf_station;

struct bf_station {
    bf_survey survey; /* first, for bf_compare_doubles */
    double *inputs;
    bf_equilibria equilibria;
    bool visited;
    int offered[2];          /* how many of its attractors the neighbour on each side has been given */
    const bf_station *giver; /* one from whose attractor a run here reached no verdict */
    bool transient;          /* what seemed chaos here ended in a longer watch */
    unsigned transient_face;
};

typedef struct {
    bf_sweep *sweep;
    bf_pool *pool;
    bf_rules rules, patient_rules;
    bf_station **stations; /* by rising value, once visited */
    int count;
} bf_surveyor;

void bf_surveyor_create(bf_surveyor *s, bf_sweep *sweep, bf_pool *pool);
/* The surveys last as long as the sweep. */
void bf_surveyor_free(bf_surveyor *s);

/* Does nothing outside the sweep's range. */
void bf_surveyor_add(bf_surveyor *s, double value);
/* Surveys the new stations, and follows the branch of any stable equilibrium that lies on none. */
bf_status bf_surveyor_visit(bf_surveyor *s, bf_error *err);
/* Watches a chaotic attractor for much longer, and strikes it out if it was a transient. */
bf_status bf_surveyor_confirm(bf_surveyor *s, int at, const bf_attractor *chaos, bf_error *err);

/* An attractor of `a` of whose fate and face `b` has fewer, or NULL. */
const bf_attractor *bf_survey_surplus(const bf_survey *a, const bf_survey *b);
/* Whether its runs left open what attracts, as they do right beside a bifurcation. */
bool bf_station_is_silent(const bf_station *station);

static inline bool bf_attractor_is_irregular(const bf_attractor *a)
{
    return a && (a->outcome.fate == BF_CHAOS || a->outcome.fate == BF_QUASIPERIODIC);
}

#endif
