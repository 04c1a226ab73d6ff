/* What tells the points of a refined grid apart: in a map of starts the attractor, and in a map of samples
 * the fate, the survivors, permanence and which conditions hold. Each kind is known by its first point. */
#ifndef BF_KINDS_H
#define BF_KINDS_H

#include "design/mesh.h"
#include "ensemble/refine/rows.h"
#include "parallel/crew.h"

typedef struct bf_kinds bf_kinds;

bf_kinds *bf_kinds_create(const bf_row_format *format);
void bf_kinds_free(bf_kinds *kinds);

/* Collective. Reads the latest picks, and tells the mesh their kinds. A failure is the crew's. */
void bf_kinds_learn(bf_kinds *kinds, bf_crew *crew, bf_member_source source, bf_range places, bf_mesh *mesh);
/* The first point of a kind in this member's map. That of kind 0 has the columns of a map's one sample. */
const char *bf_kinds_row(const bf_kinds *kinds, int64_t member, int kind);

#endif
