/* The attractors that are known at one set of parameters, and the starts from which runs may find more. Only
 * what resists invasion counts, and all is at the totals of the station's own start. */
#ifndef BF_STATION_H
#define BF_STATION_H

#include "bifurcation/thresholds.h"

/* Where an orbit was seen to be irregular. */
typedef struct {
    unsigned face;
    double *min, *max;
} bf_glimpse;

typedef struct bf_station bf_station;

struct bf_station {
    bf_survey survey; /* first, for bf_compare_doubles */
    const double *inputs;
    bf_equilibria equilibria;
    bf_arena *arena; /* in which the attractors last */
    bf_glimpse *glimpses;
    int glimpse_count;

    /* For survey.c. */
    bool visited;
    int crossed;             /* how many of the branches it has been shown */
    int offered[2];          /* how many of its attractors the neighbour on each side has been given */
    const bf_station *giver; /* one from whose attractor a run here reached no verdict */
    bool transient;          /* what seemed chaos here ended in a longer watch */
    unsigned transient_face;
    bool in_a_window; /* it has an intricate cycle of species that are irregular at other values */
};

/* Borrows the inputs. `effort` is that of the search for equilibria. */
void bf_station_create(bf_station *station, const bf_field *field, const double *inputs, int effort,
                       bf_arena *arena);
/* Its survey lasts as long as the arena. */
void bf_station_free(bf_station *station);

void bf_station_add_stable(bf_station *station, const bf_equilibria *e, bool traced);
/* The place of a run's attractor in the survey, to which it may be new; an escape counts as one. -1 without a
 * verdict, and for an equilibrium that is not stable. */
int bf_station_admit(bf_station *station, const bf_outcome *outcome);

/* For the chaos that a glance reports: whether it lies apart from all earlier glimpses, and so needs a watch.
 */
bool bf_station_glimpse(bf_station *station, const bf_outcome *outcome);

/* Searches for the equilibria, and appends to `starts` the states from which to run: beside unstable and
 * singular ones, the station's own, and so many scattered ones. */
void bf_station_explore(bf_station *station, int scattered, bf_text *starts);
/* Moves x by about this share. */
void bf_station_shake(const bf_station *station, double share, double *x);
/* The inputs of a run from x, with each absent species put in at this share of its typical size. False if
 * the totals allow no such start. */
bool bf_station_inputs(const bf_station *station, const double *x, double invader_share, double *inputs);

/* A share at which an invader soon shows. */
#define BF_INVADER_SHARE 1e-4

/* Whether a run shows where its start leads: to an attractor, or to infinity. */
static inline bool bf_is_conclusive(const bf_outcome *o)
{
    return bf_is_verdict(o->fate) || o->fate == BF_UNBOUNDED;
}

static inline bool bf_is_recurrent(const bf_outcome *o)
{
    return o->fate == BF_CYCLE || o->fate == BF_CHAOS || o->fate == BF_QUASIPERIODIC;
}

static inline bool bf_attractor_is_irregular(const bf_attractor *a)
{
    return a && (a->outcome.fate == BF_CHAOS || a->outcome.fate == BF_QUASIPERIODIC);
}

/* For the thousands of runs of a search. */
bf_rules bf_brief_rules(void);

#endif
