#include "statistics/precision.h"

/* The upper end of a probability of survival also counts the members without a verdict. No number of samples
 * narrows that part, so it is left out. */
static const struct {
    bf_var var;
    bool counts_unknown;
} estimates[] = {{BF_VAR_FATE_SHARE, false},
                 {BF_VAR_PERSISTENCE_PROBABILITY, true},
                 {BF_VAR_COEXISTENCE_PROBABILITY, true},
                 {BF_VAR_COMMUNITY_SHARE, false},
                 {BF_VAR_PRCC, false},
                 {BF_VAR_SOBOL_FIRST, false},
                 {BF_VAR_SOBOL_TOTAL, false},
                 {BF_VAR_SOBOL_SECOND, false}};

void bf_precision_measure(bf_dataset *dataset)
{
    double unknown = 0, widest = 0;
    const char *name = "";
    for (int fate = 0; fate < BF_FATES; fate++)
        if (!bf_is_verdict(fate)) unknown += bf_dataset_value(dataset, BF_VAR_FATE_SHARE, fate);
    for (int k = 0; k < BF_COUNT(estimates); k++) {
        const bf_variable *variable = &bf_variables[estimates[k].var];
        const int64_t count =
            bf_dataset_get(dataset, estimates[k].var) ? bf_dataset_width(dataset, variable) : 0;
        for (int64_t i = 0; i < count; i++) {
            const bf_estimate e = bf_dataset_estimate(dataset, estimates[k].var, i);
            const double width =
                fmax(e.value - e.low, e.high - e.value - (estimates[k].counts_unknown ? unknown : 0));
            if (width > widest) widest = width, name = variable->name;
        }
    }
    for (int64_t o = 0; o < bf_dataset_size(dataset, "output"); o++)
        if (bf_dataset_value(dataset, BF_VAR_OUTPUT_STATUS, o) == BF_TOO_FEW_SAMPLES)
            widest = INFINITY, name = bf_variables[BF_VAR_SOBOL_FIRST].name;
    bf_dataset_append(dataset, BF_VAR_WIDEST_INTERVAL, &widest, 1);
    bf_dataset_set_text(dataset, "widest_interval_of", name);
}
