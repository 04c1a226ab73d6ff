#include "linear/sparse.h"

#include "base/memory.h"

#include <klu.h>
#include <stdlib.h>

struct bf_sparse {
    int n;
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;
};

/* KLU reads columns, so it is given the transpose. */
bf_sparse *bf_sparse_factor(int n, const double *a, int entries)
{
    bf_sparse *s = BF_NEW(bf_sparse, 1);
    int *starts = BF_NEW(int, n + 1), *columns = BF_NEW(int, entries), count = 0;
    double *values = BF_NEW(double, entries);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            if (a[i * n + j] != 0) columns[count] = j, values[count++] = a[i * n + j];
        starts[i + 1] = count;
    }
    s->n = n;
    klu_defaults(&s->common);
    s->common.tol = 0.1; /* its own default would take a pivot a thousand times too small */
    s->symbolic = klu_analyze(n, starts, columns, &s->common);
    if (s->symbolic) s->numeric = klu_factor(starts, columns, values, s->symbolic, &s->common);
    free(starts);
    free(columns);
    free(values);
    if (s->numeric) return s;
    bf_sparse_free(s);
    return NULL;
}

void bf_sparse_free(bf_sparse *s)
{
    if (!s) return;
    klu_free_numeric(&s->numeric, &s->common);
    klu_free_symbolic(&s->symbolic, &s->common);
    free(s);
}

bool bf_sparse_solve(bf_sparse *s, double *b)
{
    return klu_tsolve(s->symbolic, s->numeric, s->n, 1, b, &s->common);
}
