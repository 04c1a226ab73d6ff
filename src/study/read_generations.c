/* The keys of the designs that learn: `refine`, and `precision` with `max_samples` and `doublings`. */
#include "study/sections.h"

#include "base/numbers.h"

enum { DEFAULT_GROWTH = 1024, MOST_DOUBLINGS = 40 };

static bf_status read_refine(const bf_study *study, const bf_item *section, bf_design *grid, bf_error *err)
{
    const bf_item *item = bf_item_find(section, "refine");
    BF_TRY(bf_item_flag(item, &grid->refine, err));
    /* --set may have pinned every factor. */
    grid->refine &= grid->method == BF_GRID;
    if (!grid->refine) return BF_OK;
    if (grid->factor_count > BF_MOST_REFINED_AXES)
        return bf_fail_at(err, item->where, "'refine' takes a grid of up to %d factors, and this has %d",
                          BF_MOST_REFINED_AXES, grid->factor_count);
    if (grid == &study->samples && study->starts.rows > 1)
        return bf_fail_at(
            err, item->where,
            "'refine' under 'design' does not go with several starts; refine the grid of 'starts' instead");
    if (grid == &study->samples && study->numbers_draws)
        return bf_fail_at(err, item->where,
                          "'refine' needs neighbours to be alike, and here each sample draws its own arrays; "
                          "give 'draw' a value under 'set'");
    return BF_OK;
}

static bf_status read_growth(bf_study *study, const bf_item *section, bf_error *err)
{
    bf_design *design = &study->samples;
    const bf_item *precision = bf_item_find(section, "precision"),
                  *most = bf_item_find(section, "max_samples"),
                  *doublings = bf_item_find(section, "doublings"), *any = doublings ? doublings : precision;
    int64_t times = 0, limit = BF_MOST_MEMBERS / (design->bundle * study->starts.rows);
    if (design->method == BF_SOBOL && limit > INT32_MAX) limit = INT32_MAX;
    design->most_samples = (int64_t)bf_min((double)limit, DEFAULT_GROWTH * (double)design->samples);
    BF_TRY(bf_item_positive(precision, &design->precision, err));
    BF_TRY(bf_item_whole(most, design->samples, limit, &design->most_samples, err));
    BF_TRY(bf_item_whole(doublings, 0, MOST_DOUBLINGS, &times, err));
    if (most && !precision)
        return bf_fail_at(err, most->where, "'max_samples' is a limit for 'precision', which is not given");
    if (doublings || design->method == BF_SINGLE) design->precision = 0;
    if (!any || design->method == BF_SINGLE) return BF_OK;
    const char *obstacle = design->correlation                ? "its factors are correlated"
                           : design->samples < 2              ? "it has only one sample"
                           : study->starts.refine             ? "its starts are refined"
                           : design->samples > limit >> times ? "it would have too many samples"
                                                              : NULL;
    if (obstacle)
        return bf_fail_at(err, any->where, "the design cannot double for %s, since %s",
                          doublings ? "'doublings' or --extend" : "'precision'", obstacle);
    bf_study_set_doublings(study, (int)times);
    return BF_OK;
}

bf_status bf_read_generations(bf_study *study, const bf_item *root, bf_error *err)
{
    static const char *const of_samples[] = {"precision", "max_samples", "doublings"};
    const bf_item *design = bf_item_find(root, "design"), *starts = bf_item_find(root, "starts");
    for (int k = 0; k < BF_COUNT(of_samples); k++) {
        const bf_item *item = bf_item_find(starts, of_samples[k]);
        if (item)
            return bf_fail_at(err, item->where, "'%s' goes under 'design'; the starts do not double",
                              item->key);
    }
    BF_TRY(read_refine(study, design, &study->samples, err));
    BF_TRY(read_refine(study, starts, &study->starts, err));
    return read_growth(study, design, err);
}
