/* The detectors of one member, and whose turn it is to report. */
#ifndef BF_PANEL_H
#define BF_PANEL_H

#include "verdict/detect/detector.h"

typedef struct {
    void **states;      /* by row of the table */
    int heard;          /* rows, in this review */
    unsigned following; /* a bit for each row that follows turning points in this round */
} bf_panel;

void bf_panel_create(bf_panel *panel, const bf_orbit *orbit, bf_arena *arena);
void bf_panel_start(bf_panel *panel, const bf_orbit *orbit);

/* A review begins, hears each detector in turn until there is no next, and resumes the last that it heard. */
void bf_panel_begin_review(bf_panel *panel);
bool bf_panel_hear_next(bf_panel *panel, const bf_review *review, bf_finding *finding);
bf_finding bf_panel_resume(bf_panel *panel, const bf_review *review, int steps);

/* These pass on to each detector that has the function of the same name. `species` changes only if some
 * detector follows. */
bool bf_panel_follow(bf_panel *panel, const bf_orbit *orbit, bool *species);
void bf_panel_rewind(bf_panel *panel, int i, double shift);
void bf_panel_observe_step(bf_panel *panel, const bf_orbit *orbit, const bf_step *step);
void bf_panel_observe_turn(bf_panel *panel, const bf_orbit *orbit, int i, double level, bool trough);
void bf_panel_observe_crossings(bf_panel *panel, const bf_orbit *orbit, int count);

#endif
