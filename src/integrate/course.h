/* Takes a leg through its stops: those of the agenda, and those that the state brings about, where a trigger
 * fires or a species is removed. A step in which one of those comes is cut and taken again, to end there.
 * Shadows meet the same events, each at its own moment. This serves every leg and every TS type alike.
 *
 * While a leg runs its `t` is a clock that, under exact forcing, goes back by a period at the end of each. */
#ifndef BF_COURSE_H
#define BF_COURSE_H

#include "integrate/agenda.h"

typedef struct bf_course {
    const bf_field *field;
    const bf_agenda *agenda;
    bool removes; /* a species that falls through its level in the leg is set to zero; unless events restock
                     it, the leg halts */
    /* The owner's, or NULL. It is called at each stop, after the events, and may change the falling levels.
     */
    void (*observe)(bf_leg *leg, const double *before);
    int64_t firings; /* of triggers, so far */

    double periods, clock;          /* the time, in two parts */
    double from, to;                /* the present piece */
    int index;                      /* its number within the period */
    double t_end, t_enough, t_left; /* as the owner gave them; where the last leg ended */
    bool last;                      /* the leg ends within this piece */

    struct {
        int trigger, species; /* what the cut step is to meet; else -1 */
        double reach;
    } cut;
    bool *armed;     /* by trigger */
    double *fired;   /* by trigger: when it last did */
    double interval; /* before the latest firing */
    int hasty;       /* firings in a row that came all but at once */
} bf_course;

/* Gives a leg its course and its constants. */
void bf_course_create(bf_leg *leg, const bf_field *field, bf_arena *arena);
/* Puts the leg at t = 0, where events may be due. */
void bf_course_open(bf_leg *leg, const bf_agenda *agenda, bool removes);
/* Puts it these whole periods after the origin, with the events of that moment done. */
void bf_course_place(bf_leg *leg, const bf_agenda *agenda, double periods);
/* The integrator calls this before it runs a leg. */
void bf_course_begin(bf_leg *leg);

/* These are for a leg that is not running. */
bf_moment bf_course_moment(const bf_leg *leg);
/* The time left to the end of the piece or of the leg. */
double bf_course_room(const bf_leg *leg);
/* Moves the time on by so much, within that room. */
void bf_course_hop(bf_leg *leg, double time);

#endif
