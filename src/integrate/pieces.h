/* Cuts time into pieces on which one member's equations are smooth in t and hide no pulse, and finds when the
 * last one-off change is over. */
#ifndef BF_PIECES_H
#define BF_PIECES_H

#include "integrate/device/interface.h"
#include "model/field.h"

typedef struct bf_pieces bf_pieces;

/* It reads the parameters anew at each call. */
bf_pieces *bf_pieces_create(const bf_field *field, const double *parameters, bf_arena *arena);

/* The end of the piece that begins at `from`; at most `limit`, which is finite. */
double bf_pieces_end(bf_pieces *pieces, double from, double limit);

typedef struct {
    double t;    /* from here on, all that will ever be constant in time is so */
    bool varies; /* something never is */
} bf_settling;

bf_settling bf_pieces_settle(bf_pieces *pieces);
/* After that: whether each floor and wave that still counts repeats within the period, to this share. */
bool bf_pieces_fit_period(const bf_pieces *pieces, double period, double share);

/* The first time that is clearly not t itself, written another way. */
static inline double bf_just_after(double t)
{
    return t + BF_TIME_GRAIN * fabs(t) + BF_TINY;
}

#endif
