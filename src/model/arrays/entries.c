#include "model/arrays/entries.h"

#include <math.h>
#include <stdio.h>

int bf_index_find(const bf_arrays *arrays, const char *name)
{
    for (int k = 0; k < arrays->index_count; k++)
        if (bf_same(arrays->indices[k].name, name)) return k;
    return -1;
}

int bf_array_find(const bf_arrays *arrays, const char *name)
{
    for (int k = 0; k < arrays->count; k++)
        if (arrays->items[k]->name && bf_same(arrays->items[k]->name, name)) return k;
    return -1;
}

bf_status bf_array_choose(bf_arrays *arrays, const char *name, bf_where where, int *number, bf_error *err)
{
    const char **names = BF_TAKE(&arrays->arena, const char *, arrays->count);
    int count = 0;
    for (int k = 0; k < arrays->count; k++)
        if (arrays->items[k]->name) names[count++] = arrays->items[k]->name;
    *number = bf_array_find(arrays, name);
    return *number >= 0 ? BF_OK
                        : bf_fail_at(err, where, "unknown array '%.200s'%s", name,
                                     bf_names_hint((bf_names){names, count}, name).text);
}

static bf_status check_new(const bf_arrays *arrays, const char *name, bf_where where, bf_error *err)
{
    BF_TRY(bf_name_check(name, where, err));
    if (bf_index_find(arrays, name) < 0 && bf_array_find(arrays, name) < 0) return BF_OK;
    return bf_fail_at(err, where, "'%s' is declared twice", name);
}

bf_status bf_index_declare(bf_arrays *arrays, bf_index index, bf_where where, bf_error *err)
{
    BF_TRY(check_new(arrays, index.name, where, err));
    *BF_APPEND(arrays->index_of, arrays->variable_count) = arrays->index_count;
    *BF_APPEND(arrays->indices, arrays->index_count) = index;
    return BF_OK;
}

int bf_variable_like(bf_arrays *arrays, int variable)
{
    const int index = arrays->index_of[variable];
    *BF_APPEND(arrays->index_of, arrays->variable_count) = index;
    return arrays->variable_count - 1;
}

static bf_status choose_index(bf_arrays *arrays, const char *name, bf_where where, int *index, bf_error *err)
{
    const char **names = BF_TAKE(&arrays->arena, const char *, arrays->index_count);
    for (int k = 0; k < arrays->index_count; k++) names[k] = arrays->indices[k].name;
    if (!arrays->index_count)
        return bf_fail_at(err, where, "'%s' is no index; declare it, as in 'indices: {%s: 10}'", name, name);
    return bf_names_choose((bf_names){names, arrays->index_count}, name, "index", where, index, err);
}

static bool holds(const bf_axes *axes, int variable)
{
    for (int k = 0; k < axes->rank; k++)
        if (axes->variables[k] == variable) return true;
    return false;
}

bf_status bf_heading_read(bf_arrays *arrays, bf_formula text, bf_selection *heading, bf_error *err)
{
    bf_token token = bf_token_at(text.text);
    *heading = (bf_selection){.name = text.text, .array = -1};
    if (token.kind != BF_TOKEN_NAME || *token.end != '[') return BF_OK;
    heading->name = bf_format(&arrays->arena, "%s", token.text);
    bf_axes *axes = &heading->axes;
    for (token = bf_token_at(token.end); *token.start == (axes->rank ? ',' : '[');
         token = bf_token_at(token.end)) {
        int index;
        if ((token = bf_token_at(token.end)).kind != BF_TOKEN_NAME) break;
        BF_TRY(choose_index(arrays, token.text, text.where, &index, err));
        if (holds(axes, index))
            return bf_fail_at(err, text.where,
                              "%.200s has the index %s twice; declare a second one like it, as in 'j: %s'",
                              text.text, token.text, token.text);
        if (axes->rank == BF_MOST_RANK)
            return bf_fail_at(err, text.where, "%.200s has more than the limit of %d indices", text.text,
                              BF_MOST_RANK);
        axes->variables[axes->rank++] = index;
    }
    if (axes->rank && *token.start == ']' && !*token.end) return BF_OK;
    return bf_fail_at(err, text.where,
                      "'%.200s': here the brackets hold indices only, as in %s[i] or %s[i,j]", text.text,
                      heading->name, heading->name);
}

bf_status bf_array_add(bf_arrays *arrays, bf_array array, int *number, bf_error *err)
{
    array.size = 1;
    for (int k = 0; k < array.axes.rank; k++) array.size *= bf_axis_size(arrays, &array, k);
    if (array.size > BF_MOST_ENTRIES)
        return bf_fail_at(err, array.formula.where, "%s has %lld entries; the limit is %d",
                          array.name ? array.name : "a part of this formula", (long long)array.size,
                          BF_MOST_ENTRIES);
    *number = arrays->count;
    *(*BF_APPEND(arrays->items, arrays->count) = BF_TAKE(&arrays->arena, bf_array, 1)) = array;
    return BF_OK;
}

bf_status bf_array_declare(bf_arrays *arrays, bf_formula heading, bf_array_kind kind, bf_array **out,
                           bf_error *err)
{
    bf_selection read;
    int number;
    BF_TRY(bf_heading_read(arrays, heading, &read, err));
    BF_TRY(check_new(arrays, read.name, heading.where, err));
    for (int k = 0; kind != BF_STATES && k < read.axes.rank; k++)
        read.axes.variables[k] = bf_variable_like(arrays, read.axes.variables[k]);
    BF_TRY(bf_array_add(
        arrays,
        (bf_array){.name = read.name, .kind = kind, .axes = read.axes, .formula.where = heading.where},
        &number, err));
    *out = arrays->items[number];
    return BF_OK;
}

static const char *past_blanks(const char *text)
{
    return text + strspn(text, " ");
}

static bool ends_subscript(const char *text)
{
    return *past_blanks(text) == ',' || *past_blanks(text) == ']';
}

/* Whether the text begins with a whole subscript that is an index or a number. */
static bool is_index_or_number(const bf_arrays *arrays, const char *text)
{
    const bf_token token = bf_token_at(text);
    return (ends_subscript(token.end) || !*token.end) &&
           (token.kind == BF_TOKEN_NUMBER ||
            (token.kind == BF_TOKEN_NAME && bf_index_find(arrays, token.text) >= 0));
}

bf_status bf_label_read(const bf_arrays *arrays, const bf_index *index, const char **cursor, bf_where where,
                        int *position, bf_error *err)
{
    const char *text = past_blanks(*cursor);
    const bool quoted = *text == '"' || *text == '\'';
    *position = 0;
    if (is_index_or_number(arrays, text)) return BF_OK;
    for (int k = 0; k < index->labels.count; k++) {
        const char *label = index->labels.items[k];
        if (!bf_starts_with(text + quoted, label)) continue;
        const char *end = text + quoted + strlen(label);
        if ((quoted && *end != *text) || !ends_subscript(end + quoted)) continue;
        *position = k + 1;
        *cursor = end + quoted;
        return BF_OK;
    }
    const bf_token first = bf_token_at(text);
    const bool is_word =
        first.kind == BF_TOKEN_NAME && ends_subscript(first.end) && bf_array_find(arrays, first.text) < 0;
    if (!quoted && !(is_word && index->labels.count)) return BF_OK;
    bf_phrase name;
    snprintf(name.text, sizeof name.text, "%.*s",
             (int)strcspn(text + quoted, quoted ? (char[]){*text, 0} : ",]"), text + quoted);
    return bf_fail_at(err, where, "the index %s has no '%s'%s", index->name, name.text,
                      index->labels.count ? bf_names_hint(index->labels, name.text).text
                                          : "; it has numbers only");
}

bf_status bf_axis_check(const bf_arrays *arrays, const bf_array *array, int axis, int variable,
                        bf_where where, bf_error *err)
{
    const bf_index *own = bf_index_of(arrays, array->axes.variables[axis]),
                   *used = bf_index_of(arrays, variable);
    if (own->size != used->size)
        return bf_fail_at(err, where, "%s runs over %s, of size %d, where this has %s, of size %d",
                          array->name, own->name, own->size, used->name, used->size);
    for (int k = 0;
         own->labels.items != used->labels.items && k < own->labels.count && k < used->labels.count; k++)
        if (!bf_same(own->labels.items[k], used->labels.items[k]))
            return bf_fail_at(
                err, where,
                "%s runs over %s, where this has %s; one has '%.200s' where the other has '%.200s'",
                array->name, own->name, used->name, own->labels.items[k], used->labels.items[k]);
    return BF_OK;
}

bf_status bf_position_check(const bf_arrays *arrays, const bf_array *array, int axis, double position,
                            bf_where where, bf_error *err)
{
    const int size = bf_axis_size(arrays, array, axis);
    if (position >= 1 && position <= size && position == floor(position)) return BF_OK;
    return bf_fail_at(err, where, "%s has no entry %g; its positions run from 1 to %d", array->name, position,
                      size);
}

bf_status bf_wrong_rank(bf_arrays *arrays, const bf_array *array, bf_where where, bf_error *err)
{
    bf_text indices = {0};
    for (int k = 0; k < array->axes.rank; k++)
        bf_text_printf(&indices, "%s%s", k ? "," : "", bf_index_of(arrays, array->axes.variables[k])->name);
    return bf_fail_at(err, where, "%s takes %d %s in brackets straight after it, as in %s[%s]", array->name,
                      array->axes.rank, array->axes.rank == 1 ? "index" : "indices", array->name,
                      bf_text_finish(&indices, &arrays->arena));
}

int bf_array_named_in(const bf_arrays *arrays, const char *text)
{
    const bf_token name = bf_token_at(text);
    return arrays && name.kind == BF_TOKEN_NAME && (!*name.end || *name.end == '[')
               ? bf_array_find(arrays, name.text)
               : -1;
}

static bf_status select_on_axis(bf_arrays *arrays, const char **cursor, bf_where where, int axis,
                                bf_selection *s, bf_error *err)
{
    const bf_array *array = arrays->items[s->array];
    BF_TRY(bf_label_read(arrays, bf_index_of(arrays, array->axes.variables[axis]), cursor, where,
                         &s->positions[axis], err));
    if (s->positions[axis]) return BF_OK;
    const bf_token token = bf_token_at(*cursor);
    *cursor = token.end;
    if (token.kind == BF_TOKEN_NUMBER) {
        BF_TRY(bf_position_check(arrays, array, axis, token.value, where, err));
        s->positions[axis] = (int)token.value;
        return BF_OK;
    }
    int index;
    BF_TRY(choose_index(arrays, token.text, where, &index, err));
    for (int k = 0; k < axis; k++)
        if (!s->positions[k] && s->axes.variables[k] == index)
            return bf_fail_at(err, where, "%s has the index %s twice", array->name, token.text);
    return bf_axis_check(arrays, array, axis, s->axes.variables[axis] = index, where, err);
}

bf_status bf_selection_read(bf_arrays *arrays, bf_formula text, const bf_binding *bound, bf_selection *out,
                            bf_error *err)
{
    const int number = bf_array_named_in(arrays, text.text);
    const bf_array *array = arrays->items[number];
    const char *cursor = bf_token_at(text.text).end;
    *out = (bf_selection){.name = array->name, .axes = array->axes, .array = number};
    if (!*cursor) return BF_OK;
    for (int axis = 0; axis < array->axes.rank; axis++, cursor = past_blanks(cursor)) {
        if (*cursor++ != (axis ? ',' : '[')) return bf_wrong_rank(arrays, array, text.where, err);
        BF_TRY(select_on_axis(arrays, &cursor, text.where, axis, out, err));
        for (int k = 0; bound && !out->positions[axis] && k < bound->count; k++)
            if (bound->variables[k] == out->axes.variables[axis]) out->positions[axis] = bound->positions[k];
    }
    if (bf_same(cursor, "]")) return BF_OK;
    return *cursor == ',' || !array->axes.rank
               ? bf_wrong_rank(arrays, array, text.where, err)
               : bf_fail_at(err, text.where,
                            "'%.200s': on the left, brackets hold an index, a number or a name", text.text);
}

int64_t bf_selection_count(const bf_arrays *arrays, const bf_selection *s)
{
    int64_t count = 1;
    for (int axis = 0; axis < s->axes.rank; axis++)
        count *= s->positions[axis] ? 1 : bf_index_of(arrays, s->axes.variables[axis])->size;
    return count;
}

int64_t bf_selection_place(const bf_arrays *arrays, const bf_selection *s, int64_t k, bf_binding *binding)
{
    int64_t place = 0, stride = 1;
    for (int axis = s->axes.rank - 1; axis >= 0; axis--) {
        const int size = bf_index_of(arrays, s->axes.variables[axis])->size;
        const int position = s->positions[axis] ? s->positions[axis] : (int)(k % size) + 1;
        place += (position - 1) * stride;
        stride *= size;
        if (s->positions[axis]) continue;
        k /= size;
        if (!binding) continue;
        binding->variables[binding->count] = s->axes.variables[axis];
        binding->positions[binding->count++] = position;
    }
    return place;
}

const char *bf_selection_name(bf_arrays *arrays, const bf_selection *s, int64_t place)
{
    const bf_selection all = {.axes = s->array < 0 ? s->axes : arrays->items[s->array]->axes};
    bf_binding at = {0};
    bf_text name = {0};
    bf_selection_place(arrays, &all, place, &at);
    bf_text_printf(&name, "%s", s->name);
    for (int k = at.count - 1; k >= 0; k--) {
        const bf_names labels = bf_index_of(arrays, at.variables[k])->labels;
        const char *label = labels.count ? labels.items[at.positions[k] - 1] : NULL;
        const char *quote = label && (is_index_or_number(arrays, label) || strpbrk(label, ",[]")) ? "\"" : "";
        bf_text_printf(&name, k == at.count - 1 ? "[" : ",");
        if (label)
            bf_text_printf(&name, "%s%s%s", quote, label, quote);
        else
            bf_text_printf(&name, "%d", at.positions[k]);
    }
    if (at.count) bf_text_printf(&name, "]");
    return bf_text_finish(&name, &arrays->arena);
}
