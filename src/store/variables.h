/* The one table of result variables. Blocks, the journal, the NetCDF file and the export follow from it. */
#ifndef BF_VARIABLES_H
#define BF_VARIABLES_H

#include "base/text.h"

#include <stddef.h>

enum { BF_FORMAT_VERSION = 1 };

typedef enum { BF_BYTE, BF_INT, BF_LONG, BF_DOUBLE, BF_STRING } bf_type;

/* Who computes a variable. */
typedef enum {
    BF_FROM_OUTCOME, /* a worker, as a field of bf_outcome */
    BF_FROM_WORKER,  /* a worker, otherwise */
    BF_FROM_STREAM,  /* the master, row by row as the blocks pass */
    BF_FROM_DIGEST   /* the master, whole, at the end */
} bf_origin;

/* When a row-by-row variable is in the file. */
typedef enum {
    BF_ALWAYS,
    BF_IF_PERMANENCE,
    BF_IF_OVER_STARTS,
    BF_IF_SPECTRUM,
    BF_IF_KEPT_BY_NAME,
    BF_INTERNAL
} bf_presence;

typedef struct {
    const char *name, *dimensions;
    bf_type type;
    bf_origin origin;
    const char *meaning;
    size_t offset; /* of the field in bf_outcome: a pointer if there are dimensions beyond the member's */
    bf_presence presence;
    bf_names flags; /* the meanings of 0, 1, ... */
} bf_variable;

extern const bf_variable bf_variables[];
extern const int bf_variable_count;

/* NULL if there is none. */
const bf_variable *bf_variable_find(const char *name);
size_t bf_type_size(bf_type type);

/* What a row stands for. */
typedef enum { BF_PER_MEMBER, BF_PER_SAMPLE, BF_PER_KEPT, BF_WHOLE } bf_scope_of_rows;
bf_scope_of_rows bf_variable_scope(const bf_variable *variable);

enum { BF_MOST_DIMENSIONS = 4 };
typedef struct {
    char names[BF_MOST_DIMENSIONS][24];
    int count;
    int outer; /* how many of them index the rows */
} bf_dimensions;

bf_dimensions bf_variable_dimensions(const bf_variable *variable);

/* Entry i as a double, in which the -1 of a byte is NaN. */
double bf_value_at(bf_type type, const void *values, int64_t i);

/* Why an output has no indices. */
typedef enum {
    BF_ANALYSED,
    BF_CONSTANT_OUTPUT,
    BF_TOO_MANY_MISSING,
    BF_TOO_FEW_SAMPLES,
    BF_OUTPUT_STATES
} bf_output_state;

#endif
