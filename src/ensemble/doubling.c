#include "ensemble/doubling.h"

#include "base/system.h"
#include "statistics/precision.h"
#include "statistics/statistics.h"

#include <stdio.h>

static bool is_precise(bf_supply *supply, const bf_study *study)
{
    const double began = bf_seconds();
    bf_study lawless = *study;
    bf_layout layout = supply->layout;
    bf_dataset dataset = {0};
    lawless.seeks_laws = false;
    layout.study = &lawless;
    bf_dataset_describe_study(&dataset, study);
    bf_crew_describe(supply->crew, "measuring the intervals");
    bf_statistics_free(bf_statistics_compute(
        supply->crew,
        (bf_statistics_request){&layout, {0, study->members}, bf_supply_source(supply), BF_INTERVALS_ALONE},
        &dataset));
    bool precise = bf_dataset_value(&dataset, BF_VAR_WIDEST_INTERVAL, 0) <= study->samples.precision;
    bf_crew_share(supply->crew, &precise, sizeof precise);
    bf_dataset_free(&dataset);
    supply->assembly->report->analysis += bf_seconds() - began;
    return precise;
}

void bf_double_until_precise(bf_supply *supply, bf_study *study)
{
    for (int doublings = 0; !bf_crew_agree(supply->crew, NULL); doublings++) {
        bf_study_set_doublings(study, doublings);
        bf_supply_complete(supply, (bf_range){0, study->members});
        if (bf_crew_agree(supply->crew, NULL) || !bf_study_may_double(study) || is_precise(supply, study))
            return;
    }
}

typedef struct {
    bf_supply *supply;
    bf_result result;
    bf_layout kept;          /* the journal's columns that the result has */
    bf_slices blocks, tasks; /* of the members, and of those blocks */
    bf_text memory;
} copier;

/* Returns a variable that the result lacks and that does not follow from the rest, or NULL. */
static const bf_variable *choose_columns(copier *c)
{
    const bf_layout *layout = &c->supply->layout;
    c->kept = (bf_layout){.study = layout->study};
    BF_EACH (const bf_column, column, layout->columns, layout->carried) {
        const bf_var var = bf_var_of(column->variable);
        if (bf_file_has(c->result.file, column->variable))
            c->kept.columns[c->kept.carried++] = *column;
        else if (var != BF_VAR_REASON && var != BF_VAR_COEXIST)
            return column->variable;
    }
    c->kept.count = c->kept.carried;
    return NULL;
}

/* Fills in `reason` and `coexist`, which follow from a verdict. False for a member that has no verdict and
 * lacks either, and so must be run again. */
static bool complete_member(const copier *c, const bf_block *block, int64_t member)
{
    const bf_layout *layout = block->layout;
    const int8_t *fate = bf_block_row(block, bf_layout_find(layout, BF_VAR_FATE), member),
                 *persists = bf_block_row(block, bf_layout_find(layout, BF_VAR_PERSISTS), member);
    const int species = layout->study->model->species, coexist = bf_layout_find(layout, BF_VAR_COEXIST);
    const bool has_reason = bf_layout_find(&c->kept, BF_VAR_REASON) >= 0;
    if (!bf_is_verdict(*fate))
        return has_reason && (coexist < 0 || bf_layout_find(&c->kept, BF_VAR_COEXIST) >= 0);
    *(int8_t *)bf_block_row(block, bf_layout_find(layout, BF_VAR_REASON), member) = BF_NO_REASON;
    if (coexist >= 0)
        *(int8_t *)bf_block_row(block, coexist, member) =
            (int8_t)(species ? !memchr(persists, 0, (size_t)species) : -1);
    return true;
}

static bf_status copy_block(copier *c, bf_range members, bf_error *err)
{
    const bf_layout *layout = &c->supply->layout;
    const bf_block block = bf_block_take(layout, members, &c->memory);
    bf_block view = block;
    view.layout = &c->kept;
    for (int k = 0; k < c->kept.carried; k++)
        view.columns[k] = block.columns[bf_layout_find(layout, bf_var_of(c->kept.columns[k].variable))];
    BF_TRY(bf_file_read_block(c->result.file, &view, err));
    for (int64_t first = members.first, end; first < bf_range_end(members); first = end + 1) {
        end = c->kept.carried == layout->carried ? bf_range_end(members) : first;
        while (end < bf_range_end(members) && complete_member(c, &block, end)) end++;
        const bf_block part = bf_block_part(&block, (bf_range){first, end - first});
        if (end > first) bf_entries_append(&c->supply->writer, &part);
    }
    return bf_entries_flush(&c->supply->writer, err);
}

static void copy_blocks(void *context, int64_t task, bf_record *record)
{
    copier *c = context;
    const bf_range blocks = bf_slice(c->tasks, task);
    bf_error err;
    (void)record;
    for (int64_t k = blocks.first; k < bf_range_end(blocks) && !bf_crew_status(c->supply->crew, NULL); k++)
        bf_crew_fail(c->supply->crew, copy_block(c, bf_slice(c->blocks, k), &err), &err);
}

void bf_take_over_members(bf_supply *supply, const char *path)
{
    copier c = {.supply = supply};
    bf_error err;
    bf_crew_fail(supply->crew, bf_result_open(path, &c.result, &err), &err);
    const bf_variable *lacking = bf_crew_agree(supply->crew, NULL) ? NULL : choose_columns(&c);
    if (lacking && bf_crew_leads(supply->crew))
        fprintf(stderr,
                "basinfate: note: %s lacks %s, which the statistics need, so its members are run again\n",
                path, lacking->name);
    if (!lacking && !bf_crew_agree(supply->crew, NULL)) {
        c.blocks = (bf_slices){c.result.members, bf_layout_block_limit(&supply->layout)};
        const int64_t blocks = bf_slice_count(c.blocks);
        c.tasks = (bf_slices){{0, blocks}, 1 + (int64_t)sqrt((double)blocks) / 16};
        bf_crew_describe(supply->crew, "taking over the old members");
        bf_crew_run(supply->crew,
                    (bf_plan){.tasks = bf_slice_count(c.tasks), .run = copy_blocks, .context = &c});
    }
    free(c.memory.data);
    bf_result_close(&c.result);
}
