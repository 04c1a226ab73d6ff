/* One member on its way to a verdict; for this folder alone.
 *
 * A member never integrates. It asks for a leg and names the function that goes on when the leg has
 * ended, so that thousands of members can share the lanes, and so that every TS type serves the same
 * verdict code. Its orbit advances in rounds of growing length, and after each the evidence is reviewed. */
#ifndef BF_MEMBER_H
#define BF_MEMBER_H

#include "linear/workspace.h"
#include "verdict/pool.h"

/* A logged species at this level has density 0, yet its level still sums its growth rate. */
#define BF_INVADER_LEVEL (-3e4)

/* The latest crossings of a Poincare section; under forcing, the states at whole periods. */
enum { BF_MARKS = 160 };
typedef struct {
    int marker;    /* the state whose level is the section, or -1 */
    int turning;   /* +1 or -1 if the marker is a rotating angle */
    double depth;  /* of the marker below its peak, when it was chosen */
    int count;     /* on this section */
    int64_t total; /* on any */
    double *marks; /* a ring of (t, u) */
} bf_section;

typedef struct {
    double t, *u;       /* at its start */
    double *low, *high; /* the envelope of the round before; the orbit's leg has that of this one */
    double t_enough;
    int budget, steps;
    int64_t marks, marks_before; /* the section's total at the start of this round and of the last */
} bf_round;

/* How the next round is to be integrated (stiffness.c). */
typedef struct {
    bool stiff;
    int calm_rounds;
    double h_max;  /* so as to resolve an unstable mode */
    double growth; /* of that mode since, in e-foldings */
} bf_stepping;

/* The part that a state plays in a candidate attractor. */
typedef enum { BF_KEPT, BF_LOST, BF_ABSENT } bf_role;

/* Newton's method on the return map (cycle.c). */
typedef struct {
    double *mark, *point; /* where the orbit was, and the iterate */
    double *unit, *scale; /* of the error control, and of distance from the cycle */
    double *drift;        /* the change of each level in one period of the orbit itself */
    double period, amplitude, first_move, distance;
    int loops, pivot, iterations, divisor;
    bool rough, tight; /* the first shot of several may be rough; a neutral cycle needs tight ones */
    bool least;        /* the period is known to be the least */
    double trust;      /* falls with each candidate that proves far from any stable cycle */
    int64_t tried;     /* the section's total at the last attempt */
} bf_shot;

/* A mark that later ones are held against, to find cycles too long for the ring (recurrence.c). */
typedef struct {
    double t, *u;
    int64_t total, lifetime; /* the section's total at that mark; the marks until the next anchor */
    int loops;               /* after which the orbit came back to it: 0 if not yet, -1 once that was tried */
    double period, *back;    /* and when, and where */
} bf_anchor;

/* The last leap along a slow drift (drift.c). */
typedef struct {
    double loops; /* 0 before the first */
    double *drift;
} bf_leap;

/* Sums over a long stretch of an irregular orbit (irregular.c). */
typedef struct {
    double duration, square_stretch, jitter;
    int64_t marks;
    int rounds;
    double *stretch; /* log growth of each tangent vector */
    double *gain;    /* change of each level */
    double *area, *square_area, *circulation, *low, *high;
} bf_epoch;

typedef struct {
    int vectors; /* 0 while not watching */
    int leg_steps, epochs;
    double patience;                         /* multiplies the length of an epoch */
    double *tangent, *unit, *stretch, *gain; /* the last two of this round */
    bool *excluded;
    bf_epoch earlier, later;
} bf_watch;

/* A species' deep troughs, each followed by a return to abundance (heteroclinic.c). */
enum { BF_DIPS = 4 };
typedef struct {
    double trough, depth[BF_DIPS], height[BF_DIPS]; /* newest first */
    double deepest;
    int count, records; /* the latest dips that were each the deepest yet */
} bf_dips;

typedef struct bf_member bf_member;
typedef void bf_continuation(bf_member *m);

struct bf_member {
    const bf_field *field;
    bf_linear *linear;
    int n;
    bf_task task;
    double *inputs, *constants;
    bf_outcome outcome;

    bf_leg orbit, probe; /* the probe explores a candidate cycle while the orbit waits */
    bf_leg *leg;         /* the one to run; NULL once the member is finished */
    bf_continuation *resume;
    int leg_steps; /* what that leg was given */

    double timescale; /* of the fastest rate at the start */
    double forcing;   /* its period, or 0 */
    double t_max, h_max, steps;
    int64_t periods; /* of forcing, completed */
    int traced;      /* of the task's times */
    bool aperiodic, decided;
    int growing_rounds;
    bf_reason doubt; /* what to say if no verdict comes */

    double *peak, *t_peak; /* a species' highest level so far; a variable's greatest size */
    double *fading_rate;   /* a species with inflow' mean growth since its peak, while it could be resolved */
    double *halt_state, t_halt;
    bf_role *roles;
    bf_stepping method;
    bf_round round;
    bf_section section;
    bf_shot shot;
    bf_anchor anchor;
    bf_leap leap;
    bf_watch watch;
    bf_dips *dips;
    bool following_dips;
    bf_arena arena;
};

/* member.c. `u` is the member's part of the block, with room for n + 1 copies of the state. */
void bf_member_create(bf_member *m, const bf_kernel *kernel, double *u);
void bf_member_free(bf_member *m);
void bf_member_request(bf_member *m, bf_leg *leg, int steps, bf_continuation *resume);
void bf_leg_clear_sums(bf_leg *leg, int n);
/* Whether a species is at zero for good, as opposed to dying out. */
bool bf_member_is_absent(const bf_member *m, int i, double rate);
/* Whether state i is a species that has stayed far below its peak all this round. */
bool bf_member_is_rare(const bf_member *m, int i);
/* The size against which a change in state i at u counts. */
double bf_member_unit(const bf_member *m, int i, double u);
/* The width of [low, high] in that unit, in e-foldings for a species. */
double bf_member_spread(const bf_member *m, int i, double low, double high);
/* a - b: for a species a difference of levels, for a variable in its unit. */
double bf_member_change(const bf_member *m, int i, double a, double b);
/* Sets the outcome's extremes, mean and circulation of a surviving state from sums over the attractor. */
void bf_member_describe(bf_member *m, int i, double low, double high, double mean, double circulation);
void bf_member_describe_zero(bf_member *m, int i, double growth);

static inline double bf_member_level(const bf_member *m, int i, double u)
{
    return bf_field_level(m->field, i, u);
}

/* A watch longer than the default one stretches the limits on loops and steps with it. */
static inline double bf_member_allowance(const bf_member *m)
{
    return m->watch.vectors ? bf_max(m->task.rules->watch / BF_DEFAULT_WATCH, 1) : 1;
}

/* judge.c */
void bf_judge_start(bf_member *m);
/* Call when the requested leg has ended. */
void bf_judge_resume(bf_member *m);
/* Goes on with the review after a candidate cycle came to nothing. */
void bf_judge_review_rest(bf_member *m);
/* Offers the attractor described in the outcome, at this distance from the orbit. False if a fall
 * below a threshold must be awaited first. */
bool bf_judge_accept(bf_member *m, bf_fate fate, double distance);

/* horizon.c. The skip returns whether the orbit is now at t_max. */
void bf_horizon_choose(bf_member *m);
bool bf_horizon_skip(bf_member *m);

/* extinction.c */
void bf_extinction_start(bf_member *m);
void bf_extinction_observe(bf_member *m, const bf_step *step, int i);
void bf_extinction_remove(bf_member *m);
void bf_extinction_note_zero(bf_member *m, int i);
bool bf_extinction_pending(const bf_member *m, double distance);
void bf_extinction_extrapolate(bf_member *m);

/* stiffness.c */
void bf_stiffness_review(bf_member *m);
/* What one of its steps counts towards max_steps. */
double bf_step_cost(const bf_member *m);

/* stall.c: takes a stalled leg past the obstacle, or says why it cannot go on. */
bf_reason bf_stall_recover(bf_member *m, bf_leg *leg);

/* section.c */
void bf_section_start(bf_member *m);
void bf_section_mark(bf_member *m, double t, const double *u);
/* A mark's time, followed by its state; 0 is the newest. */
const double *bf_section_get(const bf_member *m, int age);
int bf_section_marks(const bf_member *m);
void bf_section_observe(bf_member *m, const bf_step *step);
void bf_section_review(bf_member *m);

/* The verdicts. Each returns whether it has taken charge of the member. */
bool bf_try_equilibrium(bf_member *m);
bool bf_try_rest(bf_member *m);
bool bf_try_cycle(bf_member *m);
bool bf_try_heteroclinic(bf_member *m);
bool bf_try_irregular(bf_member *m, bool last_chance);

/* drift.c: moves the orbit many loops ahead, if it only drifts. */
void bf_try_leap(bf_member *m);

/* recurrence.c: fills `roles` and `shot` if the marks suggest a cycle. */
bool bf_find_recurrence(bf_member *m);
/* Call for each new mark during a watch. */
void bf_recurrence_observe(bf_member *m);

/* heteroclinic.c */
void bf_dips_observe(bf_dips *dips, double level, double peak, bool trough);
bool bf_dips_deepen(const bf_dips *dips);
void bf_dips_observe_plateaus(bf_member *m, const bf_step *step);
/* Marks the species that go deep, and returns whether a heteroclinic cycle could join them. */
bool bf_dips_choose(const bf_member *m, bool *deep);

/* tangent.c: the orbit's shadows, set out before each leg and gathered after it. */
void bf_tangent_start(bf_member *m);
void bf_tangent_set_out(bf_member *m);
void bf_tangent_gather(bf_member *m);

#endif
