/* What the program knows of each stepping method, or scheme. The steps themselves are in device/. */
#ifndef BF_SCHEME_H
#define BF_SCHEME_H

#include "integrate/device/interface.h"
#include "model/field.h"

typedef struct {
    const char *name;
    bool implicit; /* it damps the fast modes, and leaves the rates of fast states mostly noise */
    /* Of the options, such as -stiff_ts_type, that hand its legs to a stock TS type; NULL for plain -ts_type.
     */
    const char *option_prefix;
} bf_scheme_traits;

extern const bf_scheme_traits bf_schemes[BF_SCHEMES];

/* Of one step, in explicit steps. */
static inline double bf_scheme_cost(bf_scheme scheme, const bf_field *field)
{
    return bf_schemes[scheme].implicit ? field->implicit_cost : 1;
}

#endif
