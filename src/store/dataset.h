/* The small part of a result, in memory: its attributes, dimensions and whole variables. */
#ifndef BF_DATASET_H
#define BF_DATASET_H

#include "base/numbers.h"
#include "study/study.h"
#include "study/variables.h"

typedef struct {
    const char *name, *text;
} bf_attribute;

typedef struct {
    const char *name;
    int64_t size;
} bf_dimension;

/* Zeroed, it is empty. It owns everything that it is given. */
typedef struct {
    bf_arena arena;
    bf_attribute *attributes;
    bf_dimension *dimensions;
    int attribute_count, dimension_count;
    bf_text *arrays; /* by row of the variable table */
    /* The variables of the attractors that the file has, and this does not hold. */
    bool promised[BF_VARIABLES];
} bf_dataset;

void bf_dataset_free(bf_dataset *dataset);

void bf_dataset_set_text(bf_dataset *dataset, const char *name, const char *text);
/* "" if there is no such attribute. */
const char *bf_dataset_text(const bf_dataset *dataset, const char *name);

void bf_dataset_set_size(bf_dataset *dataset, const char *dimension, int64_t size);
/* 0 if there is no such dimension. */
int64_t bf_dataset_size(const bf_dataset *dataset, const char *dimension);
/* The entries in one row of a variable; in all of it, if it is whole. */
int64_t bf_dataset_width(const bf_dataset *dataset, const bf_variable *variable);

/* The variable's array, made at first use: NaN, "" or 0 throughout. Its dimensions must be set. */
void *bf_dataset_make(bf_dataset *dataset, bf_var var);
/* Extends a variable whose first dimension will be set later. */
void bf_dataset_append(bf_dataset *dataset, bf_var var, const void *values, int64_t count);
/* Sets a dimension and its coordinate. */
void bf_dataset_set_names(bf_dataset *dataset, bf_var coordinate, bf_names names);

/* A variable and the two ends of its interval at once. */
void bf_dataset_set_estimate(bf_dataset *dataset, bf_var var, int64_t index, bf_estimate estimate);
bf_estimate bf_dataset_estimate(const bf_dataset *dataset, bf_var var, int64_t index);

/* NULL if the variable is not there. */
const void *bf_dataset_get(const bf_dataset *dataset, bf_var var);
/* One entry as a double; NaN if the variable is not there. */
double bf_dataset_value(const bf_dataset *dataset, bf_var var, int64_t index);
bf_names bf_dataset_names(const bf_dataset *dataset, bf_var coordinate);

/* header.c. The dimensions, coordinates and attributes that follow from the study alone. */
void bf_dataset_describe_study(bf_dataset *dataset, const bf_study *study);
/* Of those, the study's texts alone. */
void bf_dataset_describe_sources(bf_dataset *dataset, const bf_study *study);
/* The reverse: the texts from which to read the study again. */
void bf_dataset_sources(const bf_dataset *dataset, bf_sources *sources);
/* Whether the rows of the design, or of the starts, may be a random sample. A grid's are not. */
bool bf_dataset_is_sampled(const bf_dataset *dataset, bool of_starts);

#endif
