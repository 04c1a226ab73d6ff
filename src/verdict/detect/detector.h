/* What a detector provides. It reads the orbit, keeps its own state, and reports; the judge alone acts. Each
 * has a header that exports its descriptor, and a row in panel.c. */
#ifndef BF_DETECTOR_H
#define BF_DETECTOR_H

#include "equilibria/role.h"
#include "verdict/orbit/orbit.h"

typedef enum {
    BF_NOTHING,
    BF_FOUND,      /* an attractor, which it has described in the outcome; the judge may still decline it */
    BF_NEEDS_LEG,  /* the orbit and the review wait until this leg has run, and then `resume` is called */
    BF_NEEDS_WATCH /* the orbit is to carry fresh shadows from now on; the review goes on */
} bf_finding_state;

/* Its pointers are to the detector's own state. */
typedef struct {
    bf_finding_state state;
    bf_reason doubt;      /* nothing: what to tell the user if no verdict comes, or 0 */
    bf_fate fate;         /* found */
    double distance;      /* found: from the orbit, relative to the state or to a cycle's amplitude */
    const bf_role *roles; /* found: for an equilibrium, each state's */
    /* found: for a cycle, each lost species' lowest level in the turn from the last crossing; for an
     * equilibrium, the present level from which it would fall at its final rate; or NULL */
    const double *troughs;
    bf_leg *leg;          /* needs a leg: all set but for its owner and observer */
    const bool *excluded; /* needs a watch: the states that the shadows are to leave out */
} bf_finding;

#define BF_NO_FINDING ((bf_finding){.state = BF_NOTHING})

/* What a detector is shown after a round. */
typedef struct {
    const bf_orbit *orbit;
    bf_outcome *outcome; /* free to write in; it counts only with BF_FOUND */
    bool last_chance;    /* no round will follow */
    bool ends_soon; /* the orbit must go on to t_max and will soon be there, so an early verdict saves little
                     */
} bf_review;

/* `self` is what `create` returned. */
typedef struct {
    /* Its state, in the arena. This serves one member after another, always with this same orbit struct. */
    void *(*create)(const bf_orbit *orbit, bf_arena *arena);
    bf_finding (*review)(void *self, const bf_review *review);

    /* The rest may be NULL. */

    /* Forgets the member before. */
    void (*start)(void *self, const bf_orbit *orbit);
    /* Its leg has ended, not always at t_end, after `steps` steps since it began or last stalled. */
    bf_finding (*resume)(void *self, const bf_review *review, int steps);
    /* Before a round: whether it follows the turning points of some species, which it sets in `species`,
     * clearing the others. */
    bool (*follow)(void *self, const bf_orbit *orbit, bool *species);
    /* An angle of the orbit has been shifted by whole turns. */
    void (*rewind)(void *self, int i, double shift);

    /* These are called while the orbit's leg runs, so its state and envelope are stale. They must not
     * allocate. */

    /* While it follows: a step in which something may have turned or crossed. */
    void (*observe_step)(void *self, const bf_orbit *orbit, const bf_step *step);
    /* A turning point of species i, whoever asked for it. */
    void (*observe_turn)(void *self, const bf_orbit *orbit, int i, double level, bool trough);
    /* The latest `count` crossings are new. */
    void (*observe_crossings)(void *self, const bf_orbit *orbit, int count);
} bf_detector;

#endif
