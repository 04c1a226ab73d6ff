/* What a model with arrays must know of its study, and so is read before the model. */
#include "study/sections.h"

#include "formats/salib.h"

typedef struct {
    const char **items;
    int count;
} mentions;

/* A table names its inputs in its header, and a SALib file in its rows. */
static bf_status mention_in_file(bf_study *study, const bf_item *design, mentions *found, bf_error *err)
{
    const bf_item *table = bf_item_find(design, "file"), *file = table ? table : bf_item_find(design, "vary");
    bf_table_request request = {0};
    bf_source source;
    bf_salib_row *rows;
    int count = 0;
    if (!file || file->shape != BF_SCALAR || !*file->text) return BF_OK;
    BF_TRY(bf_read_design_file(study, file, BF_DESIGN_FILE, &source, err));
    BF_TRY(table ? bf_read_table_form(study, design, &request, err)
                 : bf_salib_read(source, &study->arena, &rows, &count, err));
    for (int k = 0; k < count; k++) *BF_APPEND(found->items, found->count) = rows[k].name;
    const bf_names header =
        !table || request.columns.count ? request.columns : bf_table_guess_header(source, &study->arena);
    BF_EACH (const char *const, name, header.items, header.count)
        if (bf_names_find(request.ignored, *name) < 0) *BF_APPEND(found->items, found->count) = *name;
    return BF_OK;
}

bf_status bf_read_array_settings(bf_study *study, const bf_item *root, bf_entries pins,
                                 bf_array_settings *settings, bf_error *err)
{
    const bf_item *design = bf_item_find(root, "design"), *vary = bf_item_find(design, "vary");
    bf_entries set = {0};
    BF_TRY(bf_read_entries(bf_item_find(root, "set"), &study->arena, &set, err));
    *settings = (bf_array_settings){
        .seed = 1,
        .values = {BF_TAKE(&study->arena, bf_entry, set.count + pins.count), set.count + pins.count}};
    BF_TRY(bf_read_seed(bf_item_find(design, "seed"), &settings->seed, err));
    mentions found = {0};
    for (int k = 0; k < settings->values.count; k++)
        *BF_APPEND(found.items, found.count) =
            (settings->values.items[k] = k < set.count ? set.items[k] : pins.items[k - set.count]).name;
    for (int k = 0; vary && vary->shape == BF_MAP && k < vary->count; k++)
        *BF_APPEND(found.items, found.count) = vary->items[k].key;
    for (int k = 0; k < study->sources.swept.count; k++)
        *BF_APPEND(found.items, found.count) = study->sources.swept.items[k];
    const bf_status status = mention_in_file(study, design, &found, err);
    settings->mentioned = (bf_names){bf_arena_adopt(&study->arena, found.items), found.count};
    return status;
}
