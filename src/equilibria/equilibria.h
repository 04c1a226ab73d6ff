/* The equilibria of one parameter set, face by face, unstable ones too. A face is a set of species that
 * are present while the others stay at zero. All is at the start's conserved totals. */
#ifndef BF_EQUILIBRIA_H
#define BF_EQUILIBRIA_H

#include "equilibria/surface.h"

typedef struct {
    double *x;
    double *growth; /* the invasion rate of an absent species; otherwise 0 */
    int unstable;   /* eigenvalues with positive real part, within the face */
    bool neutral;   /* one has real part 0 */
    bool continuum; /* one is 0 itself: this point stands for a line or surface of equilibria */
    bool singular;  /* the invasion rates depend on the way here, so `growth` says little */
    bool absorbing; /* an outflow takes an absent species to zero in finite time */
} bf_equilibrium;

/* Efforts: Newton's method starts from this many points a face, in the search of all faces. */
enum { BF_QUICK_SEARCH = 12, BF_THOROUGH_SEARCH = 600 };

typedef struct {
    const bf_field *field;
    const double *parameters;
    bf_linear *linear; /* its own */
    bf_surface *surface;
    bf_arena arena;
    int effort;
    double *typical, *largest; /* each state's size: at the start, and over the equilibria found */
    bool lotka_volterra;       /* the equations have that form, which has one equilibrium a face */
    bf_equilibrium *items;
    int count;
    bool crowded; /* a face has so many that the search has probably missed some */
} bf_equilibria;

/* Borrows `inputs`, the parameters and a start. */
void bf_equilibria_create(bf_equilibria *e, const bf_field *field, const double *inputs, int effort);
void bf_equilibria_free(bf_equilibria *e);

/* Whether the totals allow the face, and nothing flows into its absent species. */
bool bf_face_is_invariant(const bf_equilibria *e, const bool *present);
/* Adds the equilibria with exactly these species, from three times the effort's starts. */
void bf_equilibria_search(bf_equilibria *e, const bool *present);
/* Adds the equilibrium that Newton's method reaches from x, on the face of x. Returns it, until the next is
 * added, or NULL. */
const bf_equilibrium *bf_equilibria_search_from(bf_equilibria *e, const double *x);
/* Every invariant face, smaller ones first; for at most BF_MOST_FACE_SPECIES species. */
void bf_equilibria_search_all(bf_equilibria *e);

/* Faces as bit sets, species i being bit i. */
void bf_face_unpack(unsigned face, int species, bool *present);
unsigned bf_face_of(const double *x, int species);
/* The states that move on a face: its species, then the variables. Returns how many. */
int bf_face_states(const bf_field *field, const bool *present, int *states);

/* Whether it is known to attract from all sides, invaders included. */
bool bf_equilibrium_is_stable(const bf_equilibrium *equilibrium, int species);

/* Orbits may reach a singular point from some sides only. This gives a start close by: for `side` 0 with its
 * absent species equally rare, and for 1 + i with species i far rarer. False if that one is present. */
bool bf_equilibrium_approach(const bf_equilibria *e, const bf_equilibrium *equilibrium, int side, double *x);

/* Fills all but x. */
void bf_equilibrium_classify(bf_surface *surface, const double *parameters, const bool *present,
                             bf_equilibrium *equilibrium);

#endif
