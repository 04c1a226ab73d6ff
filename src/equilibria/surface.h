/* The surface on which the totals have their start's values, seen as a smaller system: each total makes one
 * state depend on the others, as when it is eliminated by hand. With no totals nothing here has any effect.
 */
#ifndef BF_SURFACE_H
#define BF_SURFACE_H

#include "equilibria/totals.h"

typedef struct {
    const bf_field *field;
    bf_linear *linear;
    bf_totals totals;

    /* The latest choice of dependent states. */
    int count;
    int *dependent, *source; /* each one's state, and the total that fixes it */
    double *rows; /* sums of totals, with weight 1 for their own dependent state and 0 for others */
} bf_surface;

/* Borrows `linear`. It has no totals until they are found with bf_totals_find. */
bf_surface *bf_surface_create(const bf_field *field, bf_linear *linear, bf_arena *arena);

/* Whether species i belongs to a total that is 0, and so cannot be present. */
bool bf_surface_bars(const bf_surface *surface, int i);
/* Moves x onto the surface, within its face. False if that face does not meet the surface. */
bool bf_surface_place(bf_surface *surface, double *x);

/* Chooses among `states` those that depend on the others: the largest terms at x, which lose no digits by it.
 * Writes the rest to `independent`, which may be `states` or NULL, and returns their number. */
int bf_surface_choose(bf_surface *surface, const double *x, const int *states, int count, int *independent);
bool bf_surface_is_dependent(const bf_surface *surface, int i);

/* Replaces each dependent state's equation by its total's gap from its value. `slope` may be NULL. */
void bf_surface_impose(const bf_surface *surface, const double *x, double *rate, double *slope);
/* Turns the independent states' columns into derivatives along the surface. */
void bf_surface_reduce(const bf_surface *surface, double *jacobian);
/* Fills in how the dependent states move when the others move by `change`. */
void bf_surface_follow(const bf_surface *surface, double *change);

#endif
