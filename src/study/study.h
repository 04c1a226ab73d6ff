/* A study, read and checked. docs/studies.md describes its keys. */
#ifndef BF_STUDY_H
#define BF_STUDY_H

#include "design/design.h"
#include "formats/document.h"
#include "model/starts.h"
#include "study/sources.h"
#include "study/variables.h"
#include "verdict/outcome.h"

/* An inequality from a paper. In `margin`, input i is the equilibrium's state i. */
typedef struct {
    const char *name;
    const bool *present; /* one a species: the equilibria at which it applies; NULL if it needs none */
    bool over_starts;    /* the states are those of each start, and not the equilibrium's */
    int margin;
} bf_condition;

/* One number from a member's results: an input of the outputs and claims. */
typedef struct {
    bf_var variable;
    int column;
} bf_measure;

typedef struct {
    const char *name, *text;
    int node;
} bf_output;

typedef struct {
    const char *name;
    int *given, given_count; /* the nodes of its premises' margins */
    int expect;
} bf_claim;

/* A state at a time, for at(x, time). */
typedef struct {
    int state;
    double time;
} bf_snapshot;

/* An array by whose values the species are sorted into classes, for `survival_by`. */
typedef struct {
    int array;
    const int *entries; /* by species: its place in the array, or -1 */
} bf_grouping;

typedef struct bf_study {
    bf_sources sources;
    bf_arena arena;
    const char *description, *model_name;
    const char *identity; /* all that bears on the results, one item a line */
    bf_model *model;
    bf_arrays *arrays;       /* the model's, or NULL */
    bool numbers_draws;      /* `draw` is neither set nor varied, and so is the number of the sample */
    double *inputs;          /* the parameters and the start, before the designs vary them */
    bf_formula *start_texts; /* by state; no text where the start is a number, or is varied */
    bf_start_formulas start_formulas;
    bf_design samples, starts;
    int64_t members;
    bf_rules rules;

    int64_t kept, most_kept; /* members whose trajectories are stored, and how many the study asks for */
    int points;
    double t_end;
    bf_output *traces; /* expressions in the parameters, the state and t, kept beside the trajectories */
    int trace_count;

    bool permanence;
    bool extremes;      /* an output or a claim needs the peaks or troughs of the whole orbit */
    bool allow_missing; /* give sensitivity indices however many samples lack an output */
    bool seeks_laws;
    bf_condition *conditions;
    bf_claim *claims;
    bf_output *outputs;
    bf_measure *measures;
    bf_snapshot *snapshots;
    int condition_count, claim_count, output_count, measure_count, snapshot_count;

    bf_grouping *groupings;
    int grouping_count;
    const bf_item *keep, *drop; /* store/layout.c checks them against the result variables */
} bf_study;

/* Takes over the sources, which must hold the study's text; files that they lack are read from disk.
 * The caller frees *out, after a failure too. */
bf_status bf_study_read(bf_sources *sources, bf_study **out, bf_error *err);
void bf_study_free(bf_study *study);

/* The time of a trajectory's point. */
static inline double bf_study_time(const bf_study *study, int point)
{
    return study->t_end * point / (study->points - 1);
}

/* Whether the result lists the attractors: with several starts, and for a single run. */
static inline bool bf_study_lists_attractors(const bf_study *study)
{
    return study->starts.rows > 1 || study->members == 1;
}

/* Whether a grid of samples is crossed with starts, so that basins can be followed. */
static inline bool bf_study_sweeps_basins(const bf_study *study)
{
    return study->samples.method == BF_GRID && study->samples.rows > 1 && study->starts.rows > 1;
}

/* The grid of which only a part is run, or NULL. */
static inline const bf_design *bf_study_refined_grid(const bf_study *study)
{
    return study->starts.refine ? &study->starts : study->samples.refine ? &study->samples : NULL;
}

/* Gives the design this many generations after its first. */
void bf_study_set_doublings(bf_study *study, int doublings);
/* Whether `precision` would let it double once more. */
bool bf_study_may_double(const bf_study *study);
/* With all the doublings that it may yet have. */
int64_t bf_study_most_members(const bf_study *study);
/* Whether its members depend on those that were run before. */
static inline bool bf_study_learns(const bf_study *study)
{
    return bf_study_refined_grid(study) || study->samples.precision;
}

/* Doubles it, as far as it may, until it has so many members. */
void bf_study_grow(bf_study *study, int64_t members);

/* Collective. What its designs need before they have values; see design.h. */
static inline void bf_study_correlate(bf_study *study, bf_crew *crew)
{
    bf_crew_describe(crew, "correlating the design");
    bf_design_correlate(&study->samples, crew);
    bf_design_correlate(&study->starts, crew);
}

/* A sample's parameters, with the start that it has before `starts` applies. */
void bf_study_sample(const bf_study *study, int64_t sample, double *inputs);
/* Turns the inputs of a sample, or of another of its members, into those of this start. */
void bf_study_start(const bf_study *study, int64_t start, double *inputs);
void bf_study_member(const bf_study *study, int64_t member, double *inputs);

/* The kept members are spread evenly over the first generation. The first of these counts those before a
 * member. */
int64_t bf_study_kept_before(const bf_study *study, int64_t member);
int64_t bf_study_kept_member(const bf_study *study, int64_t kept);

/* The first array that is a food web, and the species that it joins; or NULL. */
const bf_array *bf_study_web(const bf_study *study, const bf_array **species);

/* What the user must know of a run's limits, or NULL. */
const char *bf_study_note(const bf_study *study);

/* The first difference between two studies' identities, in words; "" if there is none. */
bf_phrase bf_identity_difference(const char *before, const char *now);

/* Parses one more output, for a study that has already run. */
bf_status bf_study_parse_output(bf_study *study, bf_formula formula, int *node, bf_error *err);

#endif
