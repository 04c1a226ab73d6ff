/* What attracts at chosen values of the parameter, the stations. Stable equilibria come from the branches and
 * the search, and all else from running members: from scattered starts, from beside unstable and singular
 * equilibria, from the stable cycles of the branches, and from the attractors of the neighbouring stations.
 */
#ifndef BF_SURVEY_H
#define BF_SURVEY_H

#include "bifurcation/cycles.h"
#include "bifurcation/station.h"

typedef struct {
    bf_sweep *sweep;
    bf_pool *pool;
    bf_volley *volley;
    bf_cycles *cycles;
    bf_rules hasty_rules, rules, patient_rules;
    bf_station **stations; /* by rising value, once visited */
    int count;
} bf_surveyor;

/* Finds the branches of equilibria, and the cycles that are born on them. */
void bf_surveyor_create(bf_surveyor *s, bf_sweep *sweep, bf_pool *pool, bf_volley *volley);
/* The surveys last as long as the sweep. */
void bf_surveyor_free(bf_surveyor *s);

/* Does nothing outside the sweep's range. */
void bf_surveyor_add(bf_surveyor *s, double value);
/* Surveys the new stations, and follows the branch of any equilibrium or cycle that attracts and lies on
 * none. */
bf_status bf_surveyor_visit(bf_surveyor *s, bf_error *err);
/* Watches a chaotic attractor for much longer, and strikes it out if it was a transient. */
bf_status bf_surveyor_confirm(bf_surveyor *s, int at, const bf_attractor *chaos, bf_error *err);

/* The survey of the nearest station in a regime that is not silent, or NULL. */
const bf_survey *bf_surveyor_nearest(const bf_surveyor *s, const bf_regime *regime, double value);
/* maxima.c */
void bf_surveyor_find_maxima(const bf_surveyor *s);

/* An attractor of `a` of whose fate and face `b` has fewer, or NULL. */
const bf_attractor *bf_survey_surplus(const bf_survey *a, const bf_survey *b);
/* Whether its runs left open what attracts, as they do right beside a bifurcation. */
bool bf_station_is_silent(const bf_station *station);

#endif
