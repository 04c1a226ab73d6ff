/* What is known of a member's orbit. The judge and the files of this folder change it; detectors only read
 * it. Arrays have one entry a state. */
#ifndef BF_ORBIT_H
#define BF_ORBIT_H

#include "equilibria/role.h"
#include "equilibria/totals.h"
#include "integrate/course.h"
#include "integrate/leg.h"
#include "linear/workspace.h"
#include "verdict/criteria.h"
#include "verdict/orbit/crossings.h"
#include "verdict/outcome.h"

/* The scales of time (horizon.h). */
typedef struct {
    double timescale; /* of the fastest rate at the start */
    double forcing;   /* its period, or 0 */
    bool aperiodic;   /* the model keeps changing with t, and does not repeat */
    bool early;       /* the orbit has yet to reach the agenda's origin */
    double t_max, h_max;
} bf_horizon;

/* The legs since the last review. */
typedef struct {
    double t, *u;       /* at its start */
    double *low, *high; /* the envelope of the round before; the leg has that of this one */
    double t_enough;
    int budget, steps;
    int64_t crossings, crossings_before; /* their total at the start of this round and of the last */
    int64_t firings;                     /* of triggers, at its start */
} bf_round;

/* Up to the last review. */
typedef struct {
    double *size; /* a species' highest level; a variable's greatest size */
    double *time; /* when the round began in which it was reached */
    double
        *fading_rate; /* of a species with inflow: its mean growth since then, while it could be resolved */
    double *climb;    /* the e-foldings by which the latest rounds have raised it, each one of them */
    double *pace;     /* of that climb, in e-foldings for each e-folding of t */
} bf_peaks;

/* The Poincare section (section.h). */
typedef struct {
    int state;       /* whose level it is, or -1 */
    int turning;     /* +1 or -1 if that is a rotating angle */
    double depth;    /* of the state below its peak, when it was chosen */
    int64_t periods; /* of forcing, completed */
} bf_section;

/* The shadows that measure Lyapunov exponents during a watch (tangent.h). */
typedef struct {
    int count;            /* 0 outside a watch */
    const bool *excluded; /* the states that they leave out; the detector that asked for them owns this */
    double *expansion;    /* of each in this round, in e-foldings */
    double *gain;         /* in this round, of each absent species as an invader */
    double *invaders;     /* the level at which each absent species travels */
    double *vectors, *unit;
    int totals; /* the directions that conserved totals deny them */
    int leg_steps;
    int wanted;    /* the count, unless the orbit is coarse */
    double grown;  /* the first one's expansion in the rounds before */
    double record; /* that when it last rose by an e-folding, */
    int quiet;     /* so many rounds ago */
    bool coarse;   /* see bf_tangents_review */
} bf_tangents;

typedef struct {
    const bf_field *field;
    int n;
    const double *inputs; /* the parameters, then the start */
    const bf_rules *rules;
    bf_linear *linear; /* shared among members, so nothing stays borrowed while a leg runs */

    bf_leg leg;       /* the present time and state, and this round's envelope and integrals */
    double steps;     /* so far, detectors' legs included, in explicit steps */
    double own_steps; /* those of the orbit itself */
    bool leaping;     /* it has been found to drift (leap.h) */
    bf_agenda agenda;
    bf_totals totals;
    bf_horizon horizon;
    bf_round round;
    bf_peaks peaks;
    bf_section section;
    bf_crossings crossings;
    bf_tangents tangents;
} bf_orbit;

/* Borrows the inputs, and `u` as bf_leg_create does. */
void bf_orbit_create(bf_orbit *orbit, const bf_field *field, const double *inputs, double *u,
                     bf_arena *arena);
/* Puts it at the start that its inputs give, with no past: at t = 0, or at the origin of its agenda. */
void bf_orbit_start(bf_orbit *orbit, bool from_origin);
/* A one-off event or a removal may have changed the totals, in a jump from this state to the leg's. */
void bf_orbit_note_jump(bf_orbit *orbit, const double *before);
/* Call at the end of a round. */
void bf_orbit_note_peaks(bf_orbit *orbit);
/* Whether some state has been climbing by these e-foldings, and shows no sign of levelling off. */
bool bf_orbit_climbs(const bf_orbit *orbit, double e_foldings);
/* Takes the solver's error out of the conserved totals, in the orbit and its shadows. */
void bf_orbit_keep_totals(bf_orbit *orbit);
/* Whether a conserved total makes an attractor with these roles one of a continuum. */
bool bf_orbit_has_continuum(const bf_orbit *orbit, const bf_role *roles);
/* Records a crossing, with the totals restored. */
void bf_orbit_add_crossing(bf_orbit *orbit, double t, const double *u);
/* The present state as users see it, with angles in [-pi, pi]. */
void bf_orbit_state(const bf_orbit *orbit, double *x);

/* Whether a species is at zero for good, as opposed to dying out. */
bool bf_orbit_is_absent(const bf_orbit *orbit, int i, double rate);
/* Whether state i is a species that has stayed far below its peak all this round. */
bool bf_orbit_is_rare(const bf_orbit *orbit, int i);
/* Whether a forced orbit repeats each period but for rare species, of which one is on its way back. */
bool bf_orbit_awaits_return(const bf_orbit *orbit);
/* a - b: for a species a difference of levels, for a variable in its unit. */
double bf_orbit_change(const bf_orbit *orbit, int i, double a, double b);
/* The reverse: u after such a change. */
double bf_orbit_moved(const bf_orbit *orbit, int i, double u, double change);
/* The width of [low, high], measured in the same way. */
double bf_orbit_spread(const bf_orbit *orbit, int i, double low, double high);
/* The widest spread in this round of a state not left out, up to 1. Under forcing it is 1. */
double bf_orbit_amplitude(const bf_orbit *orbit, const bool *left_out);

static inline double bf_orbit_level(const bf_orbit *orbit, int i, double u)
{
    return bf_field_level(orbit->field, i, u);
}

static inline double bf_orbit_unit(const bf_orbit *orbit, int i, double u)
{
    return bf_leg_unit(orbit->field, &orbit->leg, i, u);
}

/* The envelope over this round and the last. */
static inline double bf_orbit_recent_low(const bf_orbit *orbit, int i)
{
    return bf_min(orbit->leg.low[i], orbit->round.low[i]);
}

static inline double bf_orbit_recent_high(const bf_orbit *orbit, int i)
{
    return bf_max(orbit->leg.high[i], orbit->round.high[i]);
}

/* These two are of the present round. */
static inline double bf_orbit_duration(const bf_orbit *orbit)
{
    return orbit->leg.t - orbit->round.t;
}

static inline int64_t bf_orbit_loops(const bf_orbit *orbit)
{
    return orbit->crossings.total - orbit->round.crossings;
}

/* When the next crossing is due under forcing; otherwise infinity. */
static inline double bf_orbit_period_end(const bf_orbit *orbit)
{
    return orbit->horizon.forcing ? (double)(orbit->section.periods + 1) * orbit->horizon.forcing : INFINITY;
}

/* The change of state i over `lag` crossings, ending `age` crossings ago. */
static inline double bf_orbit_change_over(const bf_orbit *orbit, int i, int age, int lag)
{
    return bf_orbit_change(orbit, i, bf_crossing_at(&orbit->crossings, age).u[i],
                           bf_crossing_at(&orbit->crossings, age + lag).u[i]);
}

static inline bool bf_orbit_is_watched(const bf_orbit *orbit)
{
    return orbit->tangents.count > 0;
}

static inline bool bf_orbit_is_coarse(const bf_orbit *orbit)
{
    return bf_orbit_is_watched(orbit) && orbit->tangents.coarse;
}

static inline double bf_orbit_default_steps(const bf_orbit *orbit)
{
    return orbit->field->model->arrays && orbit->n > BF_MOST_FACE_SPECIES ? BF_DEFAULT_COMMUNITY_STEPS
                                                                          : BF_DEFAULT_STEPS;
}

/* A watch longer than the default one stretches the limits on loops and steps by this factor. */
static inline double bf_orbit_allowance(const bf_orbit *orbit)
{
    return bf_orbit_is_watched(orbit) ? bf_max(orbit->rules->watch / BF_DEFAULT_WATCH, 1) : 1;
}

#endif
