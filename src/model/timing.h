/* How a model's expressions depend on t. A *switch* is a comparison, floor or row of a table whose argument
 * holds only t and parameters; a *corner* is such an abs, min or max. Steps end at both. */
#ifndef BF_TIMING_H
#define BF_TIMING_H

#include "model/graph.h"

/* Of a node in t and the parameters, between two switches. */
typedef enum { BF_FLAT, BF_STRAIGHT, BF_CURVED } bf_shape_in_time;

/* A node that holds t, or that one such reads. */
typedef struct {
    int id;
    bf_op op;   /* BF_STATE for whatever holds the state but not t */
    int arg[3]; /* places among the terms */
    bf_shape_in_time shape;
    bool curved_switch; /* a switch or corner whose times cannot be computed, and must be searched for */
    bool may_peak;      /* a function that could hide a narrow pulse */
    int turns;          /* for floor, sin and cos of a multiple of t: a node, how often they repeat; or -1 */
} bf_timed_term;

typedef struct {
    bf_timed_term *terms; /* each after its arguments */
    int count;
    int *roots; /* places: the equations and the triggers' conditions, then the events' values */
    int flow_roots, root_count;
    int until_switch; /* a node: the time to the next switch or corner of a straight argument, or infinity */
    bool switches;    /* the equations or the conditions have some */
    bool curved;      /* they have a curved function of t */
    bool unlocated;   /* they may have a pulse whose time depends on a state, which no step can be aimed at */
} bf_timing;

struct bf_model;
void bf_timing_analyse(struct bf_model *model);

/* Makes each switch in these expressions read the parameter BF_PIECE in place of t. Given a time within a
 * piece, they are then smooth up to both its ends, whatever the round-off there. */
void bf_timing_freeze(bf_graph *graph, int *roots, int count);

#endif
