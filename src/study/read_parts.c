/* What several sections hold. */
#include "study/sections.h"

#include "base/system.h"

#include <errno.h>

bf_status bf_read_entries(const bf_item *map, bf_arena *arena, bf_entries *entries, bf_error *err)
{
    BF_TRY(bf_item_map(map, NULL, err));
    if (!map) return BF_OK;
    *entries = (bf_entries){BF_TAKE(arena, bf_entry, map->count), map->count};
    for (int i = 0; i < map->count; i++) {
        entries->items[i].name = map->items[i].key;
        BF_TRY(bf_item_formula(&map->items[i], &entries->items[i].formula, err));
    }
    return BF_OK;
}

static bf_status read_column_names(bf_study *study, const bf_item *list, bf_names *names, bf_error *err)
{
    const bf_item *items;
    BF_TRY(bf_item_list(list, &items, &names->count, err));
    const char **texts = BF_TAKE(&study->arena, const char *, names->count);
    for (int i = 0; i < names->count; i++) texts[i] = items[i].text;
    names->items = texts;
    return BF_OK;
}

bf_status bf_read_table_form(bf_study *study, const bf_item *item, bf_table_request *request, bf_error *err)
{
    const bf_item *decimal = bf_item_find(item, "decimal"), *columns = bf_item_find(item, "columns");
    bool comma = false;
    BF_TRY(bf_item_either(decimal, "decimal mark", "point", "comma", &comma, err));
    if (decimal) request->decimal = comma ? ',' : '.';
    if (columns) request->columns_where = columns->where;
    BF_TRY(read_column_names(study, bf_item_find(item, "ignore"), &request->ignored, err));
    return read_column_names(study, columns, &request->columns, err);
}

bf_status bf_read_seed(const bf_item *item, uint64_t *seed, bf_error *err)
{
    if (!item) return BF_OK;
    char *end;
    errno = 0;
    *seed = strtoull(item->text, &end, 10);
    if (errno || *end || !strspn(item->text, "0123456789"))
        return bf_fail_at(err, item->where, "seed must be a whole number from 0 to 2^64 - 1");
    return BF_OK;
}

const char *bf_study_path(bf_study *study, const char *path)
{
    const char *study_path = study->sources.parts[BF_STUDY_TEXT].path;
    if (*path == '/' || !strchr(study_path, '/')) return path;
    return bf_format(&study->arena, "%s/%s", bf_folder_of(&study->arena, study_path), path);
}

bf_status bf_read_design_file(bf_study *study, const bf_item *item, bf_source_kind kind, bf_source *source,
                              bf_error *err)
{
    bf_formula name;
    BF_TRY(bf_item_formula(item, &name, err));
    BF_TRY(bf_sources_read(&study->sources, kind, bf_study_path(study, name.text), item->where, err));
    *source = study->sources.parts[kind];
    return BF_OK;
}

bf_status bf_read_model_data(bf_study *study, bf_formula name, int megabytes, bf_source *data, bf_error *err)
{
    bf_arena *arena = &study->arena;
    const char *model = study->sources.parts[BF_MODEL_TEXT].path, *path = name.text;
    if (!model || !strpbrk(model, "/."))
        path = bf_study_path(study, path);
    else if (*path != '/' && strchr(model, '/'))
        path = bf_format(arena, "%s/%s", bf_folder_of(arena, model), path);
    const bf_source *standby =
        bf_ends_with(name.text, ".csv")
            ? bf_catalogue_find(bf_catalogue_tables,
                                bf_trimmed(arena, name.text, strlen(name.text) - strlen(".csv")))
            : NULL;
    return bf_sources_read_data(&study->sources, name, path, megabytes, standby, data, err);
}
