/* One member on its way to a verdict: its parts, each with its own state. Only the pool, the judge and its
 * schedule see the whole; a part is handed its own state and the orbit.
 *
 * A member never integrates. It asks for a leg and waits, so that many members can share the lanes, and so
 * that every TS type serves the same verdict code. */
#ifndef BF_MEMBER_H
#define BF_MEMBER_H

#include "verdict/detect/panel.h"
#include "verdict/extremes.h"
#include "verdict/orbit/extinction.h"
#include "verdict/orbit/leap.h"
#include "verdict/orbit/skip.h"
#include "verdict/orbit/stiffness.h"
#include "verdict/task.h"

/* The leg that it waits for: the orbit's or a detector's, or NULL once it is finished. */
typedef struct {
    bf_leg *leg;
    int steps; /* that the leg was given */
} bf_request;

typedef struct {
    bool decided;         /* the outcome holds a verdict */
    double t;             /* when that came */
    const bf_role *roles; /* from the finding that gave it */
    bf_reason doubt;      /* what to say if none comes */
} bf_ruling;

typedef struct {
    bf_task task;
    int recorded; /* of the task's times */
    bf_outcome outcome;
    bf_request request;
    bf_ruling ruling;

    bf_orbit orbit;
    bf_extinction extinction;
    bf_stiffness stiffness;
    bf_leap leap;
    bf_skip skip;
    bf_panel panel;
    bf_extremes extremes;

    double *inputs;
    bf_arena arena;
} bf_member;

/* `m` is zeroed. Borrows `u`, which has room for n + 1 copies of the state, and the workspace. */
void bf_member_create(bf_member *m, const bf_field *field, double *u, bf_linear *linear);
void bf_member_free(bf_member *m);
/* Gives it a task, for bf_judge_start. */
void bf_member_assign(bf_member *m, const bf_task *task);
static inline bool bf_member_seeks_verdict(const bf_member *m)
{
    return !m->ruling.decided && !m->task.times;
}

static inline bool bf_member_may_be_trapped(const bf_member *m)
{
    return m->task.trap_count && !m->extremes.retracing && !bf_orbit_is_watched(&m->orbit);
}

/* Under forcing: records a crossing, if the orbit's state is of this time and that ends a period. */
void bf_member_note_period(bf_member *m, double t);
/* Makes it wait for a leg, and sees that the right parts observe it. */
void bf_member_request(bf_member *m, bf_leg *leg);

#endif
