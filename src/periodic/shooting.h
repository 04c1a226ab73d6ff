/* Single shooting: from a guess to a stable cycle at its least period. It integrates nothing itself, but asks
 * for one leg at a time. */
#ifndef BF_SHOOTING_H
#define BF_SHOOTING_H

#include "periodic/cycle.h"

typedef struct bf_shooting bf_shooting;

/* With neither a leg nor a cycle, the guess has come to nothing. Both belong to the shooting. */
typedef struct {
    bf_leg *leg;           /* run it with an observer that calls bf_leg_note_turn, then resume */
    const bf_cycle *cycle; /* found */
    bool far_off;          /* the last shot was nowhere near a stable cycle */
} bf_shooting_report;

/* These two live in the arena. */
void bf_cycle_guess_create(bf_cycle_guess *guess, int n, bf_arena *arena);
bf_shooting *bf_shooting_create(const bf_field *field, bf_arena *arena);

/* Borrows the guess until the last report, and refines it in place. */
bf_shooting_report bf_shooting_begin(bf_shooting *shooting, const bf_cycle_setting *setting,
                                     bf_cycle_guess *guess);
/* Call when the leg has ended, after `steps` steps. */
bf_shooting_report bf_shooting_resume(bf_shooting *shooting, const bf_cycle_setting *setting, int steps);

#endif
