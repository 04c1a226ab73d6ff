/* One member's *stops*: the times at which an event acts or a piece ends. After its *origin* the one-off ones
 * are over, and the member is autonomous or periodic, if it ever is. */
#ifndef BF_AGENDA_H
#define BF_AGENDA_H

#include "integrate/pieces.h"

/* Of one event. */
typedef struct {
    double every;  /* 0: it does not repeat */
    double *times; /* rising; within the period if it repeats */
    int count;
    bool spares_start; /* the time 0 of the first period does not count */
} bf_timetable;

typedef struct {
    const bf_field *field;
    const double *parameters;
    double origin; /* a whole number of periods; infinity if it never settles */
    double period; /* after the origin, or 0 */
    bool wraps;    /* the period is exact, so that the first after the origin can stand for all */
    bf_timetable *timetables;
    bf_pieces *pieces;
    bf_text
        stops; /* the first of that period's: for each, as doubles, its time and how often each event acts */
} bf_agenda;

/* Borrows the parameters, which are followed by the start. */
void bf_agenda_create(bf_agenda *agenda, const bf_field *field, const double *parameters, bf_arena *arena);
void bf_agenda_free(bf_agenda *agenda);
/* For the parameters as they now are. False if they give an event no proper times, or cut a series short. */
bool bf_agenda_make(bf_agenda *agenda);

/* The stop after the one at `from`, which is number `index` since the origin or the last whole period. */
double bf_agenda_next(const bf_agenda *agenda, double from, int index);
/* How often an event acts at the stop `to`, which is the next after that. */
int bf_agenda_due(const bf_agenda *agenda, int event, double from, double to, int index);
bool bf_agenda_acts_at_start(const bf_agenda *agenda);

/* A time well within a piece, at which to read its switches. */
static inline double bf_within(double from, double to)
{
    return from + bf_min((to - from) / 2, fabs(from) + 1);
}

#endif
