/* The one driver of a member's life: it asks for legs, hears the detectors after each round, and ends the
 * member. Each call leaves a leg in m->request, or none once the outcome is final. docs/architecture.md has a
 * diagram. */
#ifndef BF_JUDGE_H
#define BF_JUDGE_H

#include "verdict/member.h"

void bf_judge_start(bf_member *m);
/* Call when the requested leg has ended. */
void bf_judge_resume(bf_member *m);

#endif
