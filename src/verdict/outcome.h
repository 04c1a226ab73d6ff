/* What became of one member. docs/verdicts.md states the evidence for each fate. */
#ifndef BF_OUTCOME_H
#define BF_OUTCOME_H

#include <stdbool.h>
#include <stdint.h>

/* Both lists are stored in result files: add to their ends only. */
typedef enum {
    BF_NOT_RUN,
    BF_EQUILIBRIUM,
    BF_CYCLE,
    BF_QUASIPERIODIC,
    BF_CHAOS,
    BF_HETEROCLINIC,
    BF_UNBOUNDED,
    BF_UNDECIDED,
    BF_FAILED,
    BF_FATES
} bf_fate;

typedef enum {
    BF_NO_REASON,
    BF_OUT_OF_TIME,
    BF_OUT_OF_STEPS,
    BF_ON_SADDLE,
    BF_REMOVAL_PENDING,
    BF_NOT_PERIODIC,
    BF_NOT_FINITE,
    BF_SINGULAR,
    BF_BLOW_UP,
    BF_ENDLESS_GROWTH,
    BF_NEVER_SETTLES,
    BF_BEYOND_CLOCK,
    BF_LOST_RATIO,
    BF_CHATTERS,
    BF_NEGATIVE_START,
    BF_BAD_TIMES,
    BF_BAD_ARRAY,
    BF_REASONS
} bf_reason;

extern const char *const bf_fate_names[BF_FATES];
extern const char *const bf_reason_names[BF_REASONS];
extern const char *const bf_reason_advice[BF_REASONS];

/* Whether the fate says who survives. */
static inline bool bf_is_verdict(int fate)
{
    return fate >= BF_EQUILIBRIUM && fate <= BF_HETEROCLINIC;
}

/* Arrays have one entry a state. What does not apply is NaN, or -1. */
typedef struct {
    int8_t fate, reason, coexist;
    int8_t neutral; /* one of a continuum, as are the cycles of Lotka and Volterra */
    double t_final, period, lyapunov;
    int8_t *persists;
    double *final_state, *extinction_time;
    double *peak, *trough, *peak_time; /* of the whole orbit, if the task asks for them */
    /* Of the attractor: */
    double *point, *mean, *min, *max, *log10_min, *growth;
    double *eigenvalue_real, *eigenvalue_imag, *floquet_real, *floquet_imag, *lyapunov_spectrum;
    double *circulation; /* the mean of x[i] du[i + 1]/dt */
    double *mean_error;  /* the standard error of `mean` */
} bf_outcome;

void bf_outcome_create(bf_outcome *outcome, int n);
void bf_outcome_free(bf_outcome *outcome);
/* Forgets the fate, the attractor and the extremes. */
void bf_outcome_clear(bf_outcome *outcome, int n);
/* Sets what that forgets. */
void bf_outcome_copy_attractor(bf_outcome *to, const bf_outcome *from, int n);

/* The survivors as a bit set, species i being bit i. */
unsigned bf_outcome_face(const bf_outcome *outcome, int species);

/* How a study wants its members judged. */
typedef struct {
    double t_max;     /* 0: as long as it takes, within max_steps */
    double max_steps; /* 0: the default */
    double max_step;  /* 0: no limit on the length of one */
    double rtol;
    double watch; /* e-foldings of divergence that make chaos */
    bool stop_early, whole_spectrum;
    const double *log_threshold; /* one a species; NULL: none */
    bool remove;
    bool glance; /* an orbit that looks irregular counts as chaos, unwatched: no verdict, but a lead for a
                    search */
} bf_rules;

#define BF_DEFAULT_WATCH 500
/* Enough for a watch of weak chaos. */
#define BF_DEFAULT_STEPS 4e6
/* For a large model with arrays, whose steps cost hundreds of times as much. */
#define BF_DEFAULT_COMMUNITY_STEPS 4e5
/* An attractor is described by Newton's method, to its own tolerance, so the way there needs no finer one. */
#define BF_DEFAULT_RULES ((bf_rules){.rtol = 1e-7, .watch = BF_DEFAULT_WATCH, .stop_early = true})
/* Where the orbit itself is the result. */
#define BF_TRAJECTORY_RTOL 1e-8

#endif
