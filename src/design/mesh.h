/* Which points of a grid are worth running. A coarse lattice comes first; a cell that holds points of
 * different kinds is halved along every axis, and so are its neighbours, down to single steps. The points
 * within any other cell are taken to be of its corners' kind. It knows nothing of what a kind is. */
#ifndef BF_MESH_H
#define BF_MESH_H

#include "design/design.h"

/* Kinds count from 0. Points of the kind BF_UNLIKE_ANY differ even from one another. */
enum { BF_MOST_KINDS = 1024, BF_UNLIKE_ANY = BF_MOST_KINDS };

typedef struct bf_mesh bf_mesh;

/* For `maps` copies of the grid, whose points are numbered one map after another. */
bf_mesh *bf_mesh_create(const bf_design *grid, int64_t maps);
void bf_mesh_free(bf_mesh *mesh);
/* The points of one map's coarse lattice. */
int64_t bf_mesh_coarse_points(const bf_design *grid);

/* These three ask for points, which must all have their kinds before bf_mesh_refine is called. */
void bf_mesh_ask_for_lattice(bf_mesh *mesh);
/* For a point of the caller's choice. False if it has been asked for before. */
bool bf_mesh_ask(bf_mesh *mesh, int64_t point);
/* Asks for nothing once no cell holds points that differ. */
void bf_mesh_refine(bf_mesh *mesh);

/* The points asked for so far: those of each call of this in rising order, after those of the calls before.
 */
const int64_t *bf_mesh_points(bf_mesh *mesh, int64_t *count);
void bf_mesh_set_kind(bf_mesh *mesh, int64_t point, int kind);
int bf_mesh_kind(const bf_mesh *mesh, int64_t point);

/* The kind of the cell that holds a point, and how many points from that one on lie in the cell. */
int bf_mesh_filling(const bf_mesh *mesh, int64_t point, int64_t *count);

#endif
