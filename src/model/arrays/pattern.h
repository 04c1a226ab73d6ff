/* The graph of patterns, and what is known of each node. For this folder alone.
 *
 * Beside the ordinary operations it has:
 *   BF_INDEX                        a variable's position
 *   BF_ARRAY                        an array; the value itself if that has no index
 *   BF_ENTRY(array, position)       nested once for each index
 *   BF_REDUCE(body, index, op)      a sum, product, least or greatest
 *   BF_DOT(entry, body)             the sum of their product over the entry's last index
 *   BF_CALL(input, entry or 0)      a function that the scope supplies, such as mean(N[i]) */
#ifndef BF_PATTERN_H
#define BF_PATTERN_H

#include "model/arrays/arrays.h"

/* A sum of no more terms is written out, which keeps all that the analysis of equations can see. */
enum { BF_SHORT_INDEX = 12 };

/* The variables on which a node depends. One define written into another may double them. */
typedef struct {
    int count, items[2 * BF_MOST_VISIBLE];
} bf_variables_of;

typedef struct {
    bf_variables_of free;
    int depth;
    int array, subscripts; /* of an array or an entry: which, and how many positions it has so far */
} bf_facts;

/* A formula that has been read. */
typedef struct {
    const char *text;
    bf_binding binding;
    bf_scope scope;
    bool margin;
    int root;
} bf_pattern;

typedef struct bf_patterns {
    bf_graph *graph;
    bf_facts *facts; /* by node, as far as was asked */
    bf_pattern *items;
    bf_call *calls;
    int known, count, call_count;
    bf_names names; /* the model's, and then those of the arrays and indices */
    int nesting;    /* of the defines being read */
    struct bf_lowered *lowered;
} bf_patterns;

bf_facts bf_facts_of(bf_arrays *arrays, int id);
bool bf_variables_hold(const bf_variables_of *set, int variable);

static inline bool bf_depends_on(bf_arrays *arrays, int id, int variable)
{
    const bf_facts facts = bf_facts_of(arrays, id);
    return bf_variables_hold(&facts.free, variable);
}

/* The array's entry at these variables. */
int bf_entry_at(bf_arrays *arrays, int array, const bf_axes *at);
/* The reverse. False unless the node is a whole entry whose positions are all plain variables. */
bool bf_entry_axes(bf_arrays *arrays, int id, bf_axes *at);

/* Adds an array without a name, which a pattern defines. */
bf_status bf_pattern_array(bf_arrays *arrays, int root, bf_axes axes, bf_where where, int *number,
                           bf_error *err);

/* Makes an array of a pattern that is fixed along the orbit, and gives its entry. Its axes are the pattern's
 * variables, and `last` at their end unless that is -1. */
bf_status bf_pattern_tabulate(bf_arrays *arrays, int root, int last, bf_where where, int *entry,
                              bf_error *err);

#endif
