/* A model's `indices` and `random`, and the entries of its other sections that have indices. Those that stand
 * for states are listed one by one, so that the model is built as if they had been typed. */
#include "model/arrays/entries.h"
#include "study/array_files.h"

#include "base/range.h"

static bf_formula key_of(const bf_item *item)
{
    return (bf_formula){.text = item->key, .where = item->where};
}

static bf_status read_labels(bf_study *study, const bf_item *list, bf_index *index, bf_error *err)
{
    const bf_item *items;
    BF_TRY(bf_item_list(list, &items, &index->size, err));
    if (index->size < 1 || index->size > BF_LONGEST_INDEX)
        return bf_fail_at(err, list->where, "%s must list from 1 to the limit of %d names", list->key,
                          BF_LONGEST_INDEX);
    const char **names = BF_TAKE(&study->arena, const char *, index->size);
    for (int k = 0; k < index->size; k++) {
        if (!*items[k].text || bf_names_find((bf_names){names, k}, items[k].text) >= 0)
            return bf_fail_at(err, items[k].where, "%s: the name '%.200s' is empty or listed twice",
                              list->key, items[k].text);
        names[k] = items[k].text;
    }
    index->labels = (bf_names){names, index->size};
    return BF_OK;
}

static bf_status read_index(bf_study *study, const bf_item *item, const bf_item *parameters,
                            bf_entries settings, bf_error *err)
{
    bf_arrays *arrays = study->arrays;
    bf_index index = {.origin = arrays->index_count};
    bf_item set = *item;
    BF_EACH (const bf_entry, setting, settings.items, settings.count)
        if (bf_same(setting->name, item->key))
            set = (bf_item){.where = setting->formula.where, .key = item->key, .text = setting->formula.text};
    const int like = set.shape == BF_SCALAR ? bf_index_find(arrays, set.text) : -1,
              was_like = bf_index_find(arrays, item->text);
    if (set.text != item->text && item->shape != BF_SCALAR)
        return bf_fail_at(err, set.where, "the index %s has names, so its size cannot be set", item->key);
    if (set.text != item->text && was_like >= 0)
        return bf_fail_at(err, set.where, "the index %s follows %s; set that", item->key, item->text);
    int64_t size = 0;
    if (like >= 0) {
        index = arrays->indices[like];
    } else if (set.shape == BF_SCALAR) {
        if (bf_token_at(set.text).kind == BF_TOKEN_NAME)
            return bf_fail_at(err, set.where,
                              "%s: '%.200s' is no index declared before it; give a size, a list of names, an "
                              "earlier index or {file: ...}",
                              item->key, set.text);
        BF_TRY(bf_item_whole(&set, 1, BF_LONGEST_INDEX, &size, err));
        index.size = (int)size;
    } else {
        BF_TRY(set.shape == BF_LIST ? read_labels(study, item, &index, err)
                                    : bf_read_index_file(study, item, parameters, &index, err));
    }
    index.name = item->key;
    index.matched = index.labels;
    return bf_index_declare(arrays, index, item->where, err);
}

/* Lists within lists, one level an index. A number stands for all that it covers. */
static bf_status read_listed(const bf_arrays *arrays, const bf_array *array, const bf_item *item, int axis,
                             bf_range places, double *values, bf_error *err)
{
    if (item->shape != BF_LIST || axis == array->axes.rank) {
        double value = 0;
        BF_TRY(bf_item_number(item, &value, err));
        for (int64_t k = places.first; k < bf_range_end(places); k++) values[k] = value;
        return BF_OK;
    }
    const bf_index *index = bf_index_of(arrays, array->axes.variables[axis]);
    if (item->count != index->size)
        return bf_fail_at(err, item->where, "%s: the list has %d entries, and the index %s has size %d",
                          item->key, item->count, index->name, index->size);
    for (int k = 0; k < item->count; k++) {
        if (item->items[k].shape != BF_LIST && axis + 1 < array->axes.rank)
            return bf_fail_at(err, item->items[k].where,
                              "%s: write a list for each row, as in [[1, 0], [0, 1]]", item->key);
        BF_TRY(read_listed(arrays, array, &item->items[k], axis + 1, bf_range_share(places, k, item->count),
                           values, err));
    }
    return BF_OK;
}

static bf_status read_values(bf_study *study, const bf_item *item, bf_array *array, bf_error *err)
{
    double *values = BF_TAKE(&study->arena, double, array->size);
    array->given = values;
    return item->shape == BF_MAP
               ? bf_read_array_file(study, item, array, values, err)
               : read_listed(study->arrays, array, item, 0, (bf_range){0, array->size}, values, err);
}

static bf_formula number_at(bf_study *study, double value, bf_where where)
{
    return (bf_formula){.text = bf_format(&study->arena, "%s", bf_exact(value).text), .where = where};
}

typedef struct {
    bf_entries entries;
    int64_t *breadth; /* by entry: how many the line that gave it covers */
} listing;

/* An entry of the same name is replaced if this one is the more particular. */
static bf_status list_entry(listing *list, bf_entry entry, int64_t breadth, bf_error *err)
{
    int k = 0;
    while (k < list->entries.count && !bf_same(list->entries.items[k].name, entry.name)) k++;
    if (k == BF_MOST_PARAMETERS)
        return bf_fail_at(err, entry.formula.where, "this section has more than the limit of %d entries",
                          BF_MOST_PARAMETERS);
    if (k == list->entries.count) {
        int count = k;
        *BF_APPEND(list->breadth, count) = INT64_MAX;
        *BF_APPEND(list->entries.items, list->entries.count) = entry;
    }
    if (list->breadth[k] == breadth)
        return bf_fail_at(err, entry.formula.where, "%s is given twice; it is also on line %d", entry.name,
                          list->entries.items[k].formula.where.line);
    if (breadth < list->breadth[k]) list->entries.items[k] = entry, list->breadth[k] = breadth;
    return BF_OK;
}

static bf_status list_selection(bf_study *study, listing *list, const bf_selection *selection,
                                const bf_item *item, const bf_binding *bound, bf_error *err)
{
    bf_arrays *arrays = study->arrays;
    const int64_t count = bf_selection_count(arrays, selection);
    bf_formula formula;
    BF_TRY(bf_item_formula(item, &formula, err));
    for (int64_t k = 0; k < count; k++) {
        bf_entry entry = {item->key, formula};
        entry.formula.binding = bound;
        if (selection->axes.rank) {
            bf_binding *binding = BF_TAKE(&study->arena, bf_binding, 1);
            if (bound) *binding = *bound;
            entry.name =
                bf_selection_name(arrays, selection, bf_selection_place(arrays, selection, k, binding));
            entry.formula.binding = binding;
        }
        BF_TRY(list_entry(list, entry, count, err));
    }
    return BF_OK;
}

static bf_status finish(bf_study *study, listing *list, bf_status status, bf_entries *entries)
{
    bf_arena_adopt(&study->arena, list->entries.items);
    bf_arena_adopt(&study->arena, list->breadth);
    *entries = list->entries;
    return status;
}

static bf_status list_item(bf_study *study, listing *list, const bf_item *item, const bf_binding *bound,
                           bool of_states, bf_error *err)
{
    bf_arrays *arrays = study->arrays;
    bf_selection selection = {0};
    const int array = bf_array_named_in(arrays, item->key);
    if (of_states && array >= 0 && arrays->items[array]->kind == BF_STATES)
        BF_TRY(bf_selection_read(arrays, key_of(item), bound, &selection, err));
    if (!of_states) BF_TRY(bf_heading_read(arrays, key_of(item), &selection, err));
    return list_selection(study, list, &selection, item, bound, err);
}

static bf_status list_map(bf_study *study, const bf_item *map, const bf_binding *bound, bool of_states,
                          bf_entries *entries, bf_error *err)
{
    if (!study->arrays) return bf_read_entries(map, &study->arena, entries, err);
    listing list = {0};
    bf_status status = bf_item_map(map, NULL, err);
    for (int k = 0; !status && map && k < map->count; k++)
        status = list_item(study, &list, &map->items[k], bound, of_states, err);
    return finish(study, &list, status, entries);
}

bf_status bf_read_state_entries(bf_study *study, const bf_item *map, const bf_binding *bound,
                                bf_entries *entries, bf_error *err)
{
    return list_map(study, map, bound, true, entries, err);
}

bf_status bf_read_named_entries(bf_study *study, const bf_item *map, bf_entries *entries, bf_error *err)
{
    return list_map(study, map, NULL, false, entries, err);
}

/* A later line may give some entries of a family other starts. */
static bf_status list_state(bf_study *study, listing *list, const bf_item *item, int first, bf_error *err)
{
    bf_arrays *arrays = study->arrays;
    const int known = bf_array_named_in(arrays, item->key);
    if (!strchr(item->key, '[') ||
        (known >= 0 && arrays->items[known]->kind == BF_STATES && arrays->items[known]->first_state >= first))
        return list_item(study, list, item, NULL, true, err);
    bf_array *array;
    BF_TRY(bf_array_declare(arrays, key_of(item), BF_STATES, &array, err));
    array->first_state = first + list->entries.count;
    if (array->first_state + array->size > BF_MOST_STATES)
        return bf_fail_at(err, item->where, "with %s the model has %lld states; the limit is %d", item->key,
                          (long long)(array->first_state + array->size), BF_MOST_STATES);
    if (item->shape == BF_SCALAR) return list_item(study, list, item, NULL, true, err);
    BF_TRY(read_values(study, item, array, err));
    const bf_selection all = {.name = array->name, .axes = array->axes, .array = -1};
    for (int64_t k = 0; k < array->size; k++)
        BF_TRY(list_entry(
            list,
            (bf_entry){bf_selection_name(arrays, &all, k), number_at(study, array->given[k], item->where)},
            array->size, err));
    return BF_OK;
}

static bf_status read_states(bf_study *study, const bf_item *map, int first, bf_entries *entries,
                             bf_error *err)
{
    listing list = {0};
    bf_status status = bf_item_map(map, NULL, err);
    for (int k = 0; !status && map && k < map->count; k++)
        status = list_state(study, &list, &map->items[k], first, err);
    return finish(study, &list, status, entries);
}

static bf_status list_parameter(bf_study *study, listing *list, const bf_item *item, bf_error *err)
{
    bf_arrays *arrays = study->arrays;
    if (!strchr(item->key, '[')) return list_selection(study, list, &(bf_selection){0}, item, NULL, err);
    const int known = bf_array_named_in(arrays, item->key);
    bf_array *array;
    if (known < 0) {
        BF_TRY(bf_array_declare(arrays, key_of(item), BF_GIVEN, &array, err));
        return read_values(study, item, array, err);
    }
    bf_selection some;
    double value = 0;
    BF_TRY(bf_selection_read(arrays, key_of(item), NULL, &some, err));
    BF_TRY(bf_item_number(item, &value, err));
    for (int64_t k = 0; k < bf_selection_count(arrays, &some); k++)
        ((double *)arrays->items[known]->given)[bf_selection_place(arrays, &some, k, NULL)] = value;
    return BF_OK;
}

static bf_status add_override(bf_study *study, listing *list, bf_array *array, const char *name,
                              int64_t place, bf_error *err)
{
    BF_EACH (const bf_override, override, array->overrides, array->override_count)
        if (override->place == place) return BF_OK;
    *BF_APPEND(array->overrides, array->override_count) = (bf_override){place, list->entries.count};
    return list_entry(
        list, (bf_entry){name, number_at(study, array->given[place < 0 ? 0 : place], array->formula.where)},
        1, err);
}

/* An array is numbers, but for the entries that the study names, which become parameters. A name that is
 * wrong is refused where it is used. */
static bf_status expose(bf_study *study, listing *list, const char *name, bf_error *err)
{
    bf_arrays *arrays = study->arrays;
    const int number = bf_array_named_in(arrays, name);
    bf_selection some;
    if (number < 0 || bf_selection_read(arrays, (bf_formula){.text = name}, NULL, &some, err)) return BF_OK;
    bf_array *array = arrays->items[number];
    if (!strchr(name, '[')) return add_override(study, list, array, array->name, -1, err);
    for (int64_t k = 0; k < bf_selection_count(arrays, &some); k++) {
        const int64_t place = bf_selection_place(arrays, &some, k, NULL);
        BF_TRY(add_override(study, list, array, bf_selection_name(arrays, &some, place), place, err));
    }
    return BF_OK;
}

static bf_status read_parameters(bf_study *study, const bf_item *model, bf_names mentioned,
                                 bf_entries *entries, bf_error *err)
{
    const bf_item *map = bf_item_find(model, "parameters"), *random = bf_item_find(model, "random");
    listing list = {0};
    bf_status status = bf_item_map(map, NULL, err);
    for (int k = 0; !status && map && k < map->count; k++)
        status = list_parameter(study, &list, &map->items[k], err);
    for (int k = 0; !status && k < mentioned.count; k++)
        status = expose(study, &list, mentioned.items[k], err);
    if (!status && random && random->count) {
        const bf_item *own = bf_item_find(map, "draw");
        study->arrays->draw = list.entries.count;
        status = own ? bf_fail_at(err, own->where,
                                  "a model with 'random' has the parameter 'draw' already; give it a value "
                                  "under the study's 'set'")
                     : list_entry(&list, (bf_entry){"draw", number_at(study, 0, random->where)}, 1, err);
    }
    return finish(study, &list, status, entries);
}

static bf_status declare_formulas(bf_arrays *arrays, const bf_item *map, bf_array_kind kind, bf_error *err)
{
    BF_TRY(bf_item_map(map, NULL, err));
    for (int k = 0; map && k < map->count; k++) {
        bf_array *array;
        BF_TRY(bf_array_declare(arrays, key_of(&map->items[k]), kind, &array, err));
        BF_TRY(bf_item_formula(&map->items[k], &array->formula, err));
    }
    return BF_OK;
}

bf_status bf_read_arrays(bf_study *study, const bf_item *model, const bf_array_settings *settings,
                         bf_model_text *text, bf_error *err)
{
    const bf_item *indices = bf_item_find(model, "indices");
    bf_arrays *arrays = text->arrays = study->arrays = bf_arrays_new(settings->seed);
    BF_TRY(bf_item_map(indices, NULL, err));
    for (int k = 0; indices && k < indices->count; k++)
        BF_TRY(
            read_index(study, &indices->items[k], bf_item_find(model, "parameters"), settings->values, err));
    BF_TRY(read_parameters(study, model, settings->mentioned, &text->parameters, err));
    BF_TRY(declare_formulas(arrays, bf_item_find(model, "random"), BF_DRAWN, err));
    BF_TRY(declare_formulas(arrays, bf_item_find(model, "define"), BF_DEFINED, err));
    BF_TRY(read_states(study, bf_item_find(model, "species"), 0, &text->species, err));
    return read_states(study, bf_item_find(model, "variables"), text->species.count, &text->variables, err);
}

bf_status bf_choose_entries(bf_study *study, bf_names among, const char *what, bf_formula name, int **chosen,
                            int *count, bf_error *err)
{
    bf_arrays *arrays = study->arrays;
    const int number = bf_array_named_in(arrays, name.text);
    bf_selection some = {0};
    *count = 1;
    if (arrays && bf_index_find(arrays, name.text) >= 0)
        return bf_fail_at(
            err, name.where,
            "%s is an index, whose size a design cannot vary; make a run for each size with --set %s=N",
            name.text, name.text);
    if (arrays && number >= 0 && bf_names_find(among, name.text) < 0) {
        if (arrays->items[number]->kind > BF_STATES)
            return bf_fail_at(
                err, name.where,
                "%s is drawn or defined, so it cannot be given a value; set the parameters that it uses",
                arrays->items[number]->name);
        BF_TRY(bf_selection_read(arrays, name, NULL, &some, err));
        *count = (int)bf_selection_count(arrays, &some);
    }
    *chosen = BF_TAKE(&study->arena, int, *count);
    for (int k = 0; k < *count; k++)
        BF_TRY(bf_names_choose(
            among,
            some.name ? bf_selection_name(arrays, &some, bf_selection_place(arrays, &some, k, NULL))
                      : name.text,
            what, name.where, *chosen + k, err));
    return BF_OK;
}
