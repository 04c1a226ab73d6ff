/* What a factor is drawn from: a continuous law, or a list of values. */
#ifndef BF_DISTRIBUTION_H
#define BF_DISTRIBUTION_H

#include "base/text.h"

typedef struct bf_distribution bf_distribution;

typedef struct {
    const char *name, *usage;
    int arguments, optional; /* the optional ones come all or none */
    /* Checks the arguments and sets the support; returns what is wrong, or NULL. */
    const char *(*check)(bf_distribution *d, bf_arena *arena);
    double (*quantile)(const bf_distribution *d, double u); /* NULL for a list */
} bf_law;

struct bf_distribution {
    const bf_law *law; /* NULL for a list written out */
    double arguments[4];
    int given;
    double lowest, highest;
    const double *values; /* of a list; NULL otherwise */
    int64_t count;
};

/* `d` has its arguments; `factor` is for messages. */
bf_status bf_distribution_make(const char *law, const char *factor, bf_where where, bf_arena *arena,
                               bf_distribution *d, bf_error *err);
/* Its two halves. The second returns what is wrong with the arguments, or NULL. */
bf_status bf_law_choose(const char *name, const char *factor, int arguments, bf_where where,
                        const bf_law **law, bf_error *err);
const char *bf_distribution_settle(bf_distribution *d, bf_arena *arena);
bf_distribution bf_distribution_of_list(const double *values, int64_t count);

/* From 64 random bits, where no design needs the value to rise with them. */
double bf_draw(const bf_distribution *d, uint64_t random);

/* For u in [0, 1]; the ends give the ends of the support. */
double bf_quantile(const bf_distribution *d, double u);

#endif
