#include "integrate/scheme.h"

static double explicit_cost(int n)
{
    (void)n;
    return 1;
}

/* The Jacobian and its factors dominate in a large system. */
static double dense_implicit_cost(int n)
{
    return 2 + n / 8.0 + n * n / 2000.0;
}

const bf_scheme_traits bf_schemes[BF_SCHEMES] = {
    [BF_DOP853] = {"Dormand-Prince 8(5,3)", false, NULL, explicit_cost},
    [BF_RODAS5P] = {"Rodas5P", true, "stiff_", dense_implicit_cost},
};
