#include "store/layout.h"

#include "base/numbers.h"

void bf_layout_add(bf_layout *layout, const bf_dataset *header, const bf_variable *variable, bool stored)
{
    const int64_t width = bf_dataset_width(header, variable);
    const bf_dimensions dimensions = bf_variable_dimensions(variable);
    if (width == 0 || bf_layout_find(layout, bf_var_of(variable)) >= 0) return;
    layout->columns[layout->count++] = (bf_column){variable,
                                                   bf_variable_scope(variable),
                                                   width,
                                                   (size_t)width * bf_type_size(variable->type),
                                                   dimensions.count > dimensions.outer,
                                                   stored};
    if (variable->origin != BF_FROM_TILES) layout->carried = layout->count;
}

int bf_layout_find(const bf_layout *layout, bf_var var)
{
    for (int c = 0; c < layout->count; c++)
        if (layout->columns[c].variable == &bf_variables[var]) return c;
    return -1;
}

static bool applies(const bf_study *study, const bf_variable *variable)
{
    bool over_starts = false;
    for (int k = 0; k < study->condition_count; k++) over_starts |= study->conditions[k].over_starts;
    switch (variable->presence) {
    case BF_IF_PERMANENCE: return study->permanence;
    case BF_IF_OVER_STARTS: return over_starts;
    case BF_IF_SPECTRUM: return study->rules.whole_spectrum;
    case BF_IF_SPECIES: return study->model->species;
    case BF_IF_REFINED: return bf_study_refined_grid(study);
    case BF_IF_EXTREMES: return study->extremes;
    default:
        return variable->origin <= BF_FROM_TILES &&
               (bf_variable_scope(variable) != BF_PER_KEPT || study->kept);
    }
}

/* The statistics, outputs and attractors do not depend on what is kept. */
static bool statistics_need(const bf_study *study, const bf_variable *variable)
{
    static const bf_var always[] = {BF_VAR_FATE,           BF_VAR_REASON,           BF_VAR_PERSISTS,
                                    BF_VAR_PERMANENT,      BF_VAR_CONDITION_MARGIN, BF_VAR_CONDITION_SHARE,
                                    BF_VAR_CONDITION_WORST};
    if (bf_study_lists_attractors(study) && (variable->presence == BF_INTERNAL || variable->listed))
        return true;
    if (bf_has_indices(study->model) && bf_var_of(variable) == BF_VAR_MEAN_STATE) return true;
    for (int k = 0; k < study->measure_count; k++)
        if (study->measures[k].variable == bf_var_of(variable)) return true;
    for (int k = 0; k < BF_COUNT(always); k++)
        if (always[k] == bf_var_of(variable)) return true;
    return false;
}

static bool is_stored_by_default(const bf_study *study, const bf_variable *variable)
{
    const bf_var var = bf_var_of(variable);
    if (bf_variable_scope(variable) != BF_PER_MEMBER) return true;
    if (study->keep) return false;
    if (bf_study_refined_grid(study))
        return var == BF_VAR_ATTRACTOR || var == BF_VAR_FATE || var == BF_VAR_PERSISTS ||
               var == BF_VAR_COEXIST;
    /* --extend matches the attractors of the old members again. */
    const bool may_be_extended = study->samples.method == BF_LHS || study->samples.method == BF_SOBOL;
    return variable->presence < BF_IF_KEPT_BY_NAME || (may_be_extended && study->starts.rows > 1);
}

/* Sets named[row of the table] for each name in the list. */
static bf_status read_list(const bf_item *list, bool *named, bf_error *err)
{
    const char *names[BF_MOST_COLUMNS];
    const bf_item *items;
    int choices = 0, count;
    BF_EACH (const bf_variable, v, bf_variables, BF_VARIABLES)
        if (v->origin <= BF_FROM_TILES && v->presence != BF_INTERNAL) names[choices++] = v->name;
    BF_TRY(bf_item_list(list, &items, &count, err));
    for (int i = 0, unused; i < count; i++) {
        BF_TRY(bf_names_choose((bf_names){names, choices}, items[i].text, "result variable", items[i].where,
                               &unused, err));
        named[bf_var_of(bf_variable_find(items[i].text))] = true;
    }
    return BF_OK;
}

bf_status bf_layout_create(const bf_study *study, const bf_dataset *header, bf_layout *layout, bf_error *err)
{
    bool kept[BF_VARIABLES], dropped[BF_VARIABLES];
    memset(kept, 0, sizeof kept);
    memset(dropped, 0, sizeof dropped);
    *layout = (bf_layout){.study = study};
    BF_TRY(read_list(study->keep, kept, err));
    BF_TRY(read_list(study->drop, dropped, err));
    for (int i = 0; i < BF_VARIABLES; i++) {
        const bf_variable *variable = &bf_variables[i];
        if (!applies(study, variable)) continue;
        const bool stored =
            i == BF_VAR_INTEGRATED || ((kept[i] || is_stored_by_default(study, variable)) && !dropped[i]);
        if (stored || statistics_need(study, variable)) bf_layout_add(layout, header, variable, stored);
    }
    return BF_OK;
}

bf_range bf_layout_rows(const bf_layout *layout, bf_scope_of_rows scope, bf_range members)
{
    const bf_study *study = layout->study;
    if (layout->picks && scope == BF_PER_KEPT) return bf_range_overlap(members, (bf_range){0, study->kept});
    if (layout->picks || scope == BF_PER_MEMBER) return members;
    if (scope == BF_PER_KEPT) {
        const int64_t first = bf_study_kept_before(study, members.first);
        return (bf_range){first, bf_study_kept_before(study, bf_range_end(members)) - first};
    }
    const int64_t starts = study->starts.rows, first = members.first / starts;
    return (bf_range){first, members.count ? (bf_range_end(members) - 1) / starts - first + 1 : 0};
}

void bf_layout_first_rows(const bf_layout *layout, bf_range members, int64_t *first_row)
{
    for (int scope = 0; scope <= BF_PER_KEPT; scope++)
        first_row[scope] = bf_layout_rows(layout, (bf_scope_of_rows)scope, members).first;
}

static size_t column_bytes(const bf_layout *layout, int c, bf_range members)
{
    return (size_t)bf_layout_rows(layout, layout->columns[c].scope, members).count *
           layout->columns[c].row_bytes;
}

size_t bf_layout_block_bytes(const bf_layout *layout, bf_range members)
{
    size_t bytes = 0;
    for (int c = 0; c < layout->carried; c++) bytes += bf_padded(column_bytes(layout, c, members));
    return bytes;
}

double bf_layout_stored_bytes(const bf_layout *layout)
{
    double bytes = 0;
    for (int c = 0; c < layout->count; c++)
        if (layout->columns[c].stored)
            bytes += (double)column_bytes(layout, c, (bf_range){0, layout->study->members});
    return bytes;
}

int64_t bf_layout_members_in(const bf_layout *layout, double bytes)
{
    const int64_t members = layout->study->members;
    const double each = (double)bf_layout_block_bytes(layout, (bf_range){0, members}) / (double)members;
    return (int64_t)bf_min(bf_max(bytes / each, 1), (double)members);
}

int64_t bf_layout_block_limit(const bf_layout *layout)
{
    return (int64_t)bf_min((double)bf_layout_members_in(layout, BF_BLOCK_BYTES), 1 << 17);
}

bf_block bf_block_at(const bf_layout *layout, bf_range members, void *memory)
{
    bf_block block = {.layout = layout, .members = members};
    char *next = memory;
    bf_layout_first_rows(layout, members, block.first_row);
    for (int c = 0; c < layout->carried; c++) {
        block.columns[c] = next;
        next += bf_padded(column_bytes(layout, c, members));
    }
    return block;
}

bf_block bf_block_part(const bf_block *block, bf_range members)
{
    const bf_layout *layout = block->layout;
    bf_block part = {.layout = layout, .members = members};
    bf_layout_first_rows(layout, members, part.first_row);
    for (int c = 0; c < layout->carried; c++)
        part.columns[c] = bf_block_row(block, c, part.first_row[layout->columns[c].scope]);
    return part;
}

size_t bf_block_column_bytes(const bf_block *block, int column)
{
    return column_bytes(block->layout, column, block->members);
}

bf_block bf_block_take(const bf_layout *layout, bf_range members, bf_text *memory)
{
    bf_text_resize(memory, bf_layout_block_bytes(layout, members));
    return bf_block_at(layout, members, memory->data);
}

void bf_block_copy(const bf_block *to, const bf_block *from)
{
    for (int c = 0; c < from->layout->carried; c++)
        memcpy(to->columns[c], from->columns[c], bf_block_column_bytes(from, c));
}

void bf_block_put_outcome(const bf_block *block, int64_t member, const bf_outcome *outcome)
{
    for (int c = 0; c < block->layout->carried; c++) {
        const bf_column *column = &block->layout->columns[c];
        if (column->variable->origin != BF_FROM_OUTCOME) continue;
        const void *field = (const char *)outcome + column->variable->offset;
        memcpy(bf_block_row(block, c, member), column->has_inner ? *(void *const *)field : field,
               column->row_bytes);
    }
}
