/* How an orbit is cut into rounds of growing length, and those into legs. For the judge alone. */
#ifndef BF_SCHEDULE_H
#define BF_SCHEDULE_H

#include "verdict/member.h"

void bf_schedule_first_round(bf_member *m);
void bf_schedule_next_round(bf_member *m);
/* Prepares the orbit's leg to go on with the round. */
void bf_schedule_leg(bf_member *m);
bool bf_schedule_round_is_over(const bf_orbit *orbit);

/* Whether the orbit must go on to t_max anyway and will soon be there, so that early reviews save little. */
bool bf_schedule_ends_soon(const bf_orbit *orbit);
bool bf_schedule_is_out_of_steps(const bf_member *m);

#endif
