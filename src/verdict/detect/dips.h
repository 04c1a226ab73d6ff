/* A species' dips: deep troughs, each followed by a return to abundance. Depths are in e-foldings. */
#ifndef BF_DIPS_H
#define BF_DIPS_H

#include <stdbool.h>

/* A trough this far down (a factor of 5e-5) is a visit to the boundary, and no ordinary oscillation. */
static const double bf_dip_depth = 10;
/* Near a heteroclinic cycle troughs soon pass this depth, which few large limit cycles reach. */
static const double bf_boundary_depth = 100;

/* The fewest that give two ratios of increments to compare. */
enum { BF_DIPS = 4 };

/* Start it with an infinite trough, and all else 0. */
typedef struct {
    double trough;                          /* of the dip that is not yet closed */
    double depth[BF_DIPS], height[BF_DIPS]; /* newest first */
    double deepest;
    int count, records; /* the latest dips that were each the deepest yet */
    double marked_depth, marked_height,
        marked_increment; /* from when they first grew evenly, at these heights */
} bf_dips;

/* A turning point, at this level. */
void bf_dips_observe(bf_dips *dips, double level, double peak, bool trough);
/* Ends the dip if the species is back from a deep trough. The height may be NaN, to be filled in later. */
void bf_dips_close(bf_dips *dips, double level, double peak, double height);
/* Call at each review, once the heights are known. */
void bf_dips_mark(bf_dips *dips);
/* Whether they deepen as on the way to a heteroclinic cycle. */
bool bf_dips_deepen(const bf_dips *dips);
/* Whether the last of just two dips dwarfs the one before, be it closed or still at this level. */
bool bf_dips_explode(const bf_dips *dips, double peak, double level);

#endif
