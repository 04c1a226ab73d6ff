/* A model's indices and arrays.
 *
 * A formula of such a model is read once, into a *pattern*: a graph in which indices are variables. The
 * pattern is then *lowered*, for each entry of its left side, into the ordinary graph, where N[3] is a state
 * like any other. So nothing after that knows of indices. What would take a node for each link does not: a
 * long sum becomes a row of a matrix times a shared vector (BF_DOT), and the matrices are *data*, computed
 * for each sample. */
#ifndef BF_ARRAYS_H
#define BF_ARRAYS_H

#include "model/parser.h"

#include <stdint.h>

enum { BF_MOST_RANK = 3, BF_LONGEST_INDEX = 4000, BF_MOST_ENTRIES = 16000000 };
/* The indices that a formula may have in use at once. */
enum { BF_MOST_VISIBLE = 6 };

typedef struct {
    const char *name;
    int size;
    bf_names labels; /* none if it only counts */
    int origin;      /* the index that it was declared to be like, or itself */
    bf_names
        matched; /* by which files are matched: its labels, or else those of the first file that has any */
} bf_index;

/* A variable runs over an index. The first ones are the indices themselves; each define and each sum has its
 * own, so that one can be written into another. */
typedef struct {
    int rank, variables[BF_MOST_RANK];
} bf_axes;

/* Positions count from 1. */
typedef struct bf_binding {
    int count, variables[BF_MOST_VISIBLE], positions[BF_MOST_VISIBLE];
} bf_binding;

typedef enum {
    BF_GIVEN,   /* a parameter */
    BF_STATES,  /* species or variables */
    BF_DEFINED, /* by a formula; one that we made up has no name */
    BF_DRAWN,
    BF_TROPHIC
} bf_array_kind;

/* An entry of a given array that the study sets or varies, and so is a parameter. Place -1 stands for all. */
typedef struct {
    int64_t place;
    int parameter;
} bf_override;

/* Entries lie in rows: the last index changes fastest. One with no index has a single entry. */
typedef struct {
    const char *name;
    bf_array_kind kind;
    bf_axes axes;
    int64_t size;
    bf_formula formula; /* of others than defined and drawn ones, only the place */
    bool is_web;        /* a row is known to eat its columns */

    const double *given;
    bf_override *overrides;
    int override_count;
    int first_state;
    int root;        /* defined: its pattern */
    const char *law; /* drawn */
    bf_names written;
    int arguments[4], argument_count; /* arrays: those of the law, or the web of a trophic level */

    enum { BF_UNREAD, BF_BEING_READ, BF_READ } progress;
    int uses; /* as of a node */

    double *values;
    int64_t version; /* of the parameters for which they hold; 0 before the first */
    const char *fault;
    int sign; /* at the defaults: 1 if no entry is negative, else -1; 0 until asked */
} bf_array;

typedef struct bf_arrays {
    bf_data data; /* first, so that the one is the other */
    bf_arena arena;
    bf_index *indices;
    int *index_of; /* by variable */
    bf_array **items;
    int index_count, variable_count, count;
    uint64_t seed;
    int draw; /* the parameter that keys the random arrays, or -1 */

    /* From bf_arrays_connect: */
    bf_scope model; /* its names are the parameters, the states and t */
    int parameters;
    const double *defaults;
    struct bf_patterns *patterns;

    double *key; /* the parameters that were last asked for */
    int64_t version;
    bf_phrase complaint; /* the text of a fault */
} bf_arrays;

static inline const bf_index *bf_index_of(const bf_arrays *arrays, int variable)
{
    return &arrays->indices[arrays->index_of[variable]];
}

static inline int bf_axis_size(const bf_arrays *arrays, const bf_array *array, int axis)
{
    return bf_index_of(arrays, array->axes.variables[axis])->size;
}

/* Of its last index. */
static inline int bf_row_length(const bf_arrays *arrays, const bf_array *array)
{
    return array->axes.rank ? bf_axis_size(arrays, array, array->axes.rank - 1) : 1;
}

/* The caller frees it, after the model that borrows it. */
bf_arrays *bf_arrays_new(uint64_t seed);
void bf_arrays_free(bf_arrays *arrays);
/* Reads the formulas of all arrays, once the model has its names and the defaults of its parameters. */
bf_status bf_arrays_connect(bf_arrays *arrays, const bf_scope *model, int parameters, const double *defaults,
                            bf_error *err);
/* Makes a scope read its formulas as patterns, and lower them (lower.c). Does nothing if `arrays` is NULL. */
void bf_arrays_serve(bf_arrays *arrays, bf_scope *scope);

#endif
