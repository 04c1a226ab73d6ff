/* Typed access to a document's tree. */
#include "formats/document.h"

#include <math.h>
#include <strings.h>

const bf_item *bf_item_find(const bf_item *map, const char *key)
{
    for (int i = 0; map && map->shape == BF_MAP && i < map->count; i++)
        if (bf_same(map->items[i].key, key)) return &map->items[i];
    return NULL;
}

bf_status bf_item_map(const bf_item *item, const char *const *keys, bf_error *err)
{
    if (!item || (item->shape == BF_SCALAR && !*item->text)) return BF_OK;
    if (item->shape != BF_MAP)
        return bf_fail_at(err, item->where, "%s must hold entries of the form 'name: value'", item->key);
    bf_names known = {keys, 0};
    while (keys && keys[known.count]) known.count++;
    for (int i = 0, unused; i < item->count; i++) {
        const bf_item *entry = &item->items[i];
        if (entry->key[strcspn(entry->key, ":[")] == ':' ||
            (strchr(entry->key, ':') && !bf_ends_with(entry->key, "]")))
            return bf_fail_at(err, entry->where, "'%.200s' needs a space after its colon", entry->key);
        if (strspn(entry->key, "0123456789") && entry->shape == BF_SCALAR && !*entry->text)
            return bf_fail_at(err, entry->where, "stray '%.200s' after a comma; decimals take a point",
                              entry->key);
        if (keys) BF_TRY(bf_names_choose(known, entry->key, "key", entry->where, &unused, err));
    }
    return BF_OK;
}

bf_status bf_item_formula(const bf_item *item, bf_formula *out, bf_error *err)
{
    if (!item) return BF_OK;
    if (item->shape != BF_SCALAR)
        return bf_fail_at(err, item->where,
                          "%s takes a single value; put it in quotes if it starts with a bracket", item->key);
    if (!*item->text) return bf_fail_at(err, item->where, "%s has no value", item->key);
    *out = (bf_formula){.text = item->text, .where = item->where};
    return BF_OK;
}

bf_status bf_item_number(const bf_item *item, double *out, bf_error *err)
{
    bf_formula formula;
    if (!item) return BF_OK;
    BF_TRY(bf_item_formula(item, &formula, err));
    return bf_parse_number(formula, out, err);
}

bf_status bf_item_positive(const bf_item *item, double *out, bf_error *err)
{
    BF_TRY(bf_item_number(item, out, err));
    return !item || *out > 0 ? BF_OK
                             : bf_fail_at(err, item->where, "%s must be positive, not %g", item->key, *out);
}

bf_status bf_item_whole(const bf_item *item, int64_t least, int64_t most, int64_t *out, bf_error *err)
{
    double value = 0;
    if (!item) return BF_OK;
    BF_TRY(bf_item_number(item, &value, err));
    if (!(value >= (double)least && value <= (double)most && value == floor(value)))
        return bf_fail_at(err, item->where,
                          "%s must be a whole number from %lld to the limit of %lld, not %.200s", item->key,
                          (long long)least, (long long)most, item->text);
    *out = (int64_t)value;
    return BF_OK;
}

bf_status bf_item_flag(const bf_item *item, bool *out, bf_error *err)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    for (int i = 0; item && i < BF_COUNT(words); i++) {
        if (strcasecmp(item->text, words[i]) != 0) continue;
        *out = i % 2;
        return BF_OK;
    }
    return item ? bf_fail_at(err, item->where, "%s must be true or false", item->key) : BF_OK;
}

bf_status bf_item_either(const bf_item *item, const char *what, const char *first, const char *second,
                         bool *is_second, bf_error *err)
{
    const char *const words[] = {first, second};
    int choice;
    if (!item) return BF_OK;
    BF_TRY(bf_names_choose((bf_names){words, 2}, item->text, what, item->where, &choice, err));
    *is_second = choice;
    return BF_OK;
}

bf_status bf_item_list(const bf_item *item, const bf_item **items, int *count, bf_error *err)
{
    *items = item && item->shape != BF_SCALAR ? item->items : item;
    *count = !item ? 0 : item->shape == BF_SCALAR ? *item->text != '\0' : item->count;
    for (int i = 0; i < *count; i++)
        if (item->shape == BF_MAP || (*items)[i].shape != BF_SCALAR)
            return bf_fail_at(err, item->where, "%s must be a list such as [a, b]", item->key);
    return BF_OK;
}

size_t bf_key_length(const char *path)
{
    size_t length = 0;
    for (int depth = 0; path[length] && (depth > 0 || path[length] != '.'); length++)
        depth += (path[length] == '[') - (path[length] == ']');
    return length;
}

bf_status bf_item_override(bf_item *map, const char *path, bf_formula value, bf_arena *arena, bf_error *err)
{
    for (;;) {
        const size_t length = bf_key_length(path);
        const char *key = bf_trimmed(arena, path, length);
        if (map->shape != BF_MAP && (map->count || *map->text))
            return bf_fail_at(err, value.where, "%s has no part '%s'", map->key, key);
        /* A copy, since an alias may share the entries. */
        bf_item *entries = BF_TAKE(arena, bf_item, map->count + 1);
        int at = map->count;
        for (int i = 0; i < map->count; i++) {
            entries[i] = map->items[i];
            if (bf_same(entries[i].key, key)) at = i;
        }
        if (at == map->count || !path[length])
            entries[at] = (bf_item){.where = value.where, .key = key, .text = path[length] ? "" : value.text};
        map->shape = BF_MAP;
        map->items = entries;
        map->count += at == map->count;
        if (!path[length]) return BF_OK;
        map = &entries[at];
        path += length + 1;
    }
}

void bf_item_flatten(const bf_item *item, const char *path, bf_text *lines)
{
    if (item->shape == BF_SCALAR || item->count == 0) {
        bf_text_printf(lines, "%s = ", path);
        for (const char *c = item->text; *c; c++)
            if (*c != ' ' && *c != '\n') bf_text_append(lines, c, 1);
        bf_text_printf(lines, "\n");
    }
    for (int i = 0; i < item->count; i++) {
        const bf_item *child = &item->items[i];
        const bool in_header = !*path || bf_same(path, "model");
        if (in_header && (bf_same(child->key, "description") || bf_same(child->key, "source"))) continue;
        bf_text inner = {0};
        if (item->shape == BF_MAP)
            bf_text_printf(&inner, "%s%s%s", path, *path ? "." : "", child->key);
        else
            bf_text_printf(&inner, "%s[%d]", path, i + 1);
        bf_item_flatten(child, inner.data, lines);
        free(inner.data);
    }
}
