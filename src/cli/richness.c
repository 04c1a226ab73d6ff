/* The part of a summary that speaks of species in the mass. */
#include "cli/cli.h"

enum { MOST_ROWS = 12 }; /* in text */

/* In text, neighbouring values share a row if there are many. */
static void print_distribution(bf_printer *p, const int64_t *counts, int values, int64_t members)
{
    int low = 0, high = values - 1;
    while (!counts[low]) low++;
    while (!counts[high]) high--;
    const int width = p->style == BF_AS_TEXT ? (high - low) / MOST_ROWS + 1 : 1;
    bf_print_table(p, "richness", "Richness of the members with a verdict");
    for (int first = low; first <= high; first += width) {
        const int last = first + width - 1 < high ? first + width - 1 : high;
        int64_t count = 0;
        for (int k = first; k <= last; k++) count += counts[k];
        bf_print_item(p);
        bf_print_cell(p, "survivors", bf_format(&p->arena, last > first ? "%d to %d" : "%d", first, last),
                      true);
        bf_print_count(p, "members", count);
        bf_print_bar(p, (double)count / (double)members);
    }
    bf_print_close(p);
}

static void print_classes(bf_printer *p, const bf_dataset *d)
{
    const bf_names quantities = bf_dataset_names(d, BF_VAR_SURVIVAL_BY);
    const int64_t classes = bf_dataset_size(d, "class");
    bf_print_table(p, "survival_by", "Survival by class of species");
    for (int64_t k = 0; k < quantities.count * classes; k++) {
        const double share = bf_dataset_value(d, BF_VAR_CLASS_SURVIVAL, k);
        if (isnan(share)) continue;
        bf_print_item(p);
        bf_print_text(p, "quantity", quantities.items[k / classes]);
        bf_print_number(p, "lowest", bf_dataset_value(d, BF_VAR_CLASS_LOWEST, k));
        bf_print_number(p, "highest", bf_dataset_value(d, BF_VAR_CLASS_HIGHEST, k));
        bf_print_count(p, "species", (int64_t)bf_dataset_value(d, BF_VAR_CLASS_COUNT, k));
        bf_print_cell(p, "survival",
                      p->style == BF_AS_TEXT ? bf_format(&p->arena, "%.2f%%", 100 * share)
                                             : bf_format(&p->arena, "%s", bf_exact(share).text),
                      true);
        bf_print_bar(p, share);
    }
    bf_print_close(p);
}

void bf_print_richness(bf_printer *p, const bf_dataset *d)
{
    const int64_t *counts = bf_dataset_get(d, BF_VAR_RICHNESS_COUNT);
    const double *abundances = bf_dataset_get(d, BF_VAR_RANK_ABUNDANCE);
    const int values = (int)bf_dataset_size(d, "richness_value");
    int64_t members = 0;
    double survivors = 0, biomass = 0;
    for (int k = 0; counts && k < values; k++)
        members += counts[k], survivors += (double)k * (double)counts[k];
    if (!members || (p->style == BF_AS_TEXT && !abundances && !bf_has_many_species(d))) return;
    print_distribution(p, counts, values, members);
    bf_print_line(p, "%s", "");
    bf_print_number(p, "mean_richness", survivors / (double)members);
    bf_print_number(p, "persistence", survivors / (double)members / (values - 1));
    for (int k = 0; abundances && k < bf_dataset_size(d, "abundance_rank"); k++) biomass += abundances[k];
    if (abundances) bf_print_number(p, "biomass", biomass);
    if (abundances) print_classes(p, d);
}
