#include "integrate/scheme.h"

const bf_scheme_traits bf_schemes[BF_SCHEMES] = {
    [BF_DOP853] = {"Dormand-Prince 8(5,3)", false, NULL},
    [BF_RODAS5P] = {"Rodas5P", true, "stiff_"},
};
