/* A box of the factors in which a yes/no output is mostly yes. */
#ifndef BF_RULE_H
#define BF_RULE_H

#include "analysis/intervals.h"

enum { BF_RULE_TERMS = 3 };

typedef struct {
    struct {
        int factor; /* -1: unused */
        bool above;
        double bound;
    } terms[BF_RULE_TERMS];
    /* Of the held-out rows: */
    bf_estimate precision;
    double support, recall;
} bf_rule;

/* Fits to the first half of the rows and scores on the second. False if no box beats the whole. */
bool bf_rule_find(double *const *factors, int count, const double *output, int rows, bf_rule *rule);

#endif
