/* Two parameters at once: the curves along which equilibria bifurcate, and a map of fates. */
#ifndef BF_PLANE_H
#define BF_PLANE_H

#include "bifurcation/thresholds.h"

typedef struct {
    double values[2];
    bool stable_side; /* on the way from the point before */
} bf_curve_point;

typedef struct {
    const char *type; /* as of its thresholds */
    unsigned face;
    int invader;
    bf_curve_point *points;
    int count;
} bf_curve;

/* Of codimension two. */
typedef struct {
    const char *type;
    double values[2], *state;
} bf_special_point;

typedef struct {
    bf_sweep *sweeps; /* the caller's two, which have been run; the first takes the notes */
    bf_curve *curves;
    bf_special_point *points;
    int curve_count, point_count;

    /* The map: where the start ends, with the second parameter changing fastest. */
    int side;
    double *axes[2];
    int8_t *fates;
    unsigned *faces; /* of the survivors */
    bf_arena arena;
} bf_plane;

void bf_plane_find_curves(bf_plane *plane);
bf_status bf_plane_map(bf_plane *plane, bf_pool *pool, bf_error *err);
void bf_plane_free(bf_plane *plane);

/* curves.c, for plane.c: follows the curve through each threshold that no curve has passed. */
typedef struct {
    const char *type;
    int invader, parameter; /* along which it was found */
    double values[2];
    const double *x;
    bool passed;
} bf_curve_seed;

/* Takes over the seeds. */
void bf_follow_curves(bf_plane *plane, bf_curve_seed *seeds, int count);

#endif
