/* The laws of the yes/no outputs. */
#include "cli/cli.h"

/* A rounded share never claims all. */
static double percent_down(double share)
{
    return floor(1000 * share + 1e-9) / 10;
}

static const char *law_of(const bf_dataset *d, int o)
{
    const char *const *laws = bf_dataset_get(d, BF_VAR_LAW);
    return laws && *laws[o] ? laws[o] : NULL;
}

static void print_sentences(bf_printer *p, const bf_dataset *d, int o)
{
    const bf_estimate right = bf_dataset_estimate(d, BF_VAR_LAW_ACCURACY, o);
    bf_print_line(p, "  %s  when  %s", bf_dataset_names(d, BF_VAR_OUTPUT).items[o], law_of(d, o));
    bf_print_line(p, "    right for %.1f%% [%.1f, %.1f] of held-out samples, where guessing gives %.1f%%",
                  percent_down(right.value), percent_down(right.low), percent_down(right.high),
                  percent_down(bf_dataset_value(d, BF_VAR_LAW_BASELINE, o)));
}

void bf_print_leading_laws(bf_printer *p, const bf_dataset *d)
{
    for (int o = 0, shown = 0; o < bf_dataset_size(d, "output") && shown < BF_BRIEF_OUTPUTS; o++) {
        if (!law_of(d, o)) continue;
        if (!shown++) bf_print_line(p, "\nLaws, as fitted over the ranges that were sampled");
        print_sentences(p, d, o);
    }
}

void bf_print_law(bf_printer *p, const bf_dataset *d, int o, bool brief)
{
    const double baseline = bf_dataset_value(d, BF_VAR_LAW_BASELINE, o);
    if (isnan(baseline)) return;
    if (!law_of(d, o)) {
        bf_print_line(p, "No short law beats guessing by much, which is right for %.1f%%.",
                      percent_down(baseline));
    } else if (!brief) {
        bf_print_line(p, "The law, as fitted over the ranges that were sampled:");
        print_sentences(p, d, o);
    }
    if (p->style != BF_AS_JSON) return;
    bf_print_text(p, "law", law_of(d, o));
    bf_print_estimate(p, "law_accuracy", bf_dataset_estimate(d, BF_VAR_LAW_ACCURACY, o), true);
    bf_print_number(p, "law_baseline", baseline);
}
