/* Food webs: n by n arrays in which a row eats a column. Each function returns what is wrong, or NULL. */
#ifndef BF_WEBS_H
#define BF_WEBS_H

#include <stdint.h>

/* Draws a web of 0 and 1 that depends on the key alone. */
typedef const char *bf_web_model(int n, double connectance, uint64_t key, double *eats);

/* NULL if none has this name. */
bf_web_model *bf_web_model_find(const char *name);

/* 1 for a producer, and else 1 more than the mean of its prey, weighted by the row. */
const char *bf_trophic_levels(int n, const double *eats, double *levels);

#endif
