/* How hard it is to tip each attractor into another's basin, at one set of parameters, and what lies between
 * the basins. */
#ifndef BF_RESILIENCE_H
#define BF_RESILIENCE_H

#include "bifurcation/station.h"

/* States x, one after another. They are `joined` if a line between neighbours follows the orbit. */
typedef struct {
    double *points;
    int count;
    bool joined;
} bf_path;

typedef struct {
    double size;                   /* NaN if none was found */
    double *from, *to, *direction; /* the last has length 1 */
    int leads_to;                  /* a place in the survey */
} bf_shock;

/* An attractor's, or an escape's. */
typedef struct {
    bf_path orbit;
    bf_shock shock;
} bf_basin;

/* A saddle, or an unstable cycle, from whose two sides orbits go to different attractors. */
typedef struct {
    double period; /* NaN for a saddle */
    double *min, *max;
    bf_path orbit;
    int between[2];
} bf_edge;

typedef struct {
    /* Set by the caller. */
    const bf_field *field;
    const double *inputs;
    bf_pool *pool;
    bf_volley *volley;
    bool relative; /* shocks count in shares of each state */

    bf_station station;
    bf_basin *basins; /* by place in its survey */
    bf_edge *edges;
    int basin_count, edge_count;
    int64_t runs, open_runs; /* all, and those without a verdict */
    double longest_run;      /* to a verdict */
    bf_status status;        /* a failure stays, and then no run has a verdict */
    bf_error error;
    bf_arena arena;
} bf_resilience;

/* Shocks are sought for so many attractors. */
enum { BF_MOST_SHOCKED = 32 };

/* `starts` are further states from which to look for attractors. The caller frees it, after a failure too. */
bf_status bf_resilience_run(bf_resilience *r, const double *starts, int count, bf_error *err);
void bf_resilience_free(bf_resilience *r);

static inline const bf_outcome *bf_resilience_attractor(const bf_resilience *r, int place)
{
    return &r->station.survey.attractors[place].outcome;
}

/* A plane through the start, on which two states vary; the second changes fastest. */
typedef struct {
    int states[2]; /* the caller's, as are the ranges, or NaN for those that show all there is */
    double low[2], high[2];
    int side;
    double *axes[2];
    int *places;   /* where each point ends */
    double *rates; /* of the two states; NULL unless it is a plain flow */
} bf_portrait;

/* portrait.c */
bf_status bf_portrait_make(bf_resilience *r, const bf_start_formulas *formulas, bf_portrait *portrait,
                           bf_error *err);

/* The rest is for this folder; these are in runs.c. */

/* Runs each state, and gives the place of its attractor in the survey, or -1. */
void bf_resilience_sort(bf_resilience *r, const double *states, int count, int *places);
/* The size against which changes of state i count. */
double bf_resilience_size(const bf_resilience *r, int i);
/* Moves the two ends of a line, which lead to different attractors, towards each other, so many times by a
 * factor of 16. `a` keeps its attractor. Returns that of `b`. */
int bf_resilience_narrow(bf_resilience *r, double *a, int place, double *b, int other, int times);
/* Prepares a ground for orbits at the station. The caller frees it. */
bool bf_resilience_ground(bf_resilience *r, bf_ground *ground);
/* Takes over the rows of bf_volley_trace. */
bf_path bf_resilience_keep_rows(bf_resilience *r, bf_text *rows, bool joined);

/* shocks.c and edges.c */
void bf_find_shock(bf_resilience *r, int place);
void bf_find_edges(bf_resilience *r);

#endif
