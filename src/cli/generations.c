/* What the summary says of a design that learns. */
#include "cli/cli.h"

static void print_refinement(bf_printer *p, const bf_dataset *d)
{
    const double run = bf_dataset_value(d, BF_VAR_INTEGRATED_COUNT, 0),
                 audited = bf_dataset_value(d, BF_VAR_REFINE_AUDITED, 0),
                 members = (double)bf_dataset_size(d, "sample") * (double)bf_dataset_size(d, "start");
    const bf_estimate error = bf_dataset_estimate(d, BF_VAR_REFINE_ERROR, 0);
    if (p->style != BF_AS_TEXT) {
        bf_print_count(p, "integrated", (int64_t)run);
        bf_print_count(p, "refine_audited", (int64_t)audited);
        bf_print_estimate(p, "refine_error", error, false);
        return;
    }
    bf_print_line(p, "\nRefined: %.0f points were run (%.3g%%)%s.", run, 100 * run / members,
                  run < members ? ", and the rest filled in" : "");
    if (audited)
        bf_print_line(p,
                      "An audit of %.0f filled points found %.0f wrong%s; with 95%% confidence under %.2g%% "
                      "of the filling is.",
                      audited, error.value * audited, error.value ? ", which were then refined" : "",
                      100 * error.high);
}

static void print_precision(bf_printer *p, const bf_dataset *d)
{
    const char *wanted = bf_dataset_text(d, "precision"), *name = bf_dataset_text(d, "widest_interval_of");
    const double widest = bf_dataset_value(d, BF_VAR_WIDEST_INTERVAL, 0);
    const bool reached = widest <= strtod(wanted, NULL);
    if (p->style != BF_AS_TEXT) {
        bf_print_count(p, "doublings", strtol(bf_dataset_text(d, "doublings"), NULL, 10));
        bf_print_number(p, "widest_interval", widest);
        bf_print_text(p, "widest_interval_of", name);
        if (*wanted) bf_print_flag(p, "precision_reached", reached);
        return;
    }
    const char *state = isfinite(widest)
                            ? bf_format(&p->arena, "the widest interval, of %s, is +/- %.3g", name, widest)
                            : "some outputs have too few samples for indices";
    bf_print_line(p, "\nAfter %s doubling%s %s.", bf_dataset_text(d, "doublings"),
                  bf_same(bf_dataset_text(d, "doublings"), "1") ? "" : "s", state);
    if (*wanted && !reached)
        bf_print_line(p,
                      "design.max_samples ended the run before the precision of %s was reached; 'run "
                      "--extend' doubles it again.",
                      wanted);
}

void bf_print_generations(bf_printer *p, const bf_dataset *dataset)
{
    if (bf_dataset_get(dataset, BF_VAR_INTEGRATED_COUNT)) print_refinement(p, dataset);
    if (bf_dataset_get(dataset, BF_VAR_WIDEST_INTERVAL)) print_precision(p, dataset);
}
