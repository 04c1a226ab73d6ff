/* The table of conserved totals, which check and equilibria share. */
#include "cli/cli.h"

static const char *formula_of(bf_printer *p, bf_names states, const double *weights)
{
    bf_text sum = {0};
    for (int i = 0; i < states.count; i++) {
        if (weights[i] == 0) continue;
        if (sum.length || weights[i] < 0)
            bf_text_printf(&sum, !sum.length ? "-" : weights[i] < 0 ? " - " : " + ");
        if (fabs(weights[i]) != 1) bf_text_printf(&sum, "%.7g*", fabs(weights[i]));
        bf_text_printf(&sum, "%s", states.items[i]);
    }
    return bf_text_finish(&sum, &p->arena);
}

void bf_print_totals(bf_printer *p, const bf_model *model, const bf_totals *totals)
{
    const bf_names states = bf_state_names(model);
    bf_print_table(p, "totals", "Conserved totals");
    for (int k = 0; k < totals->count; k++) {
        const double *weights = totals->weights + k * totals->n;
        bf_print_item(p);
        bf_print_text(p, "total", formula_of(p, states, weights));
        bf_print_number(p, "value", totals->values[k]);
        bf_print_text(p, "kept", k < totals->identical ? "at any value" : "at this value only");
        if (p->style == BF_AS_JSON) bf_print_vector(p, "weights", states.items, weights, states.count);
    }
    bf_print_close(p);
}
