#include "store/dataset.h"

#include "base/numbers.h"

void bf_dataset_free(bf_dataset *dataset)
{
    for (int i = 0; dataset->arrays && i < BF_VARIABLES; i++) free(dataset->arrays[i].data);
    free(dataset->attributes);
    free(dataset->dimensions);
    bf_arena_free(&dataset->arena);
    *dataset = (bf_dataset){0};
}

void bf_dataset_set_text(bf_dataset *dataset, const char *name, const char *text)
{
    *BF_APPEND(dataset->attributes, dataset->attribute_count) =
        (bf_attribute){bf_format(&dataset->arena, "%s", name), bf_format(&dataset->arena, "%s", text)};
}

const char *bf_dataset_text(const bf_dataset *dataset, const char *name)
{
    for (int i = 0; i < dataset->attribute_count; i++)
        if (bf_same(dataset->attributes[i].name, name)) return dataset->attributes[i].text;
    return "";
}

static bf_dimension *find_dimension(const bf_dataset *dataset, const char *name)
{
    for (int i = 0; i < dataset->dimension_count; i++)
        if (bf_same(dataset->dimensions[i].name, name)) return &dataset->dimensions[i];
    return NULL;
}

void bf_dataset_set_size(bf_dataset *dataset, const char *name, int64_t size)
{
    bf_dimension *dimension = find_dimension(dataset, name);
    if (!dimension) dimension = BF_APPEND(dataset->dimensions, dataset->dimension_count);
    *dimension = (bf_dimension){bf_format(&dataset->arena, "%s", name), size};
}

int64_t bf_dataset_size(const bf_dataset *dataset, const char *name)
{
    const bf_dimension *dimension = find_dimension(dataset, name);
    return dimension ? dimension->size : 0;
}

int64_t bf_dataset_width(const bf_dataset *dataset, const bf_variable *variable)
{
    const bf_dimensions dimensions = bf_variable_dimensions(variable);
    int64_t width = 1;
    for (int k = dimensions.outer; k < dimensions.count; k++)
        width *= bf_dataset_size(dataset, dimensions.names[k]);
    return width;
}

static bf_text *array_of(bf_dataset *dataset, bf_var var)
{
    if (!dataset->arrays) dataset->arrays = BF_TAKE(&dataset->arena, bf_text, BF_VARIABLES);
    return &dataset->arrays[var];
}

void *bf_dataset_make(bf_dataset *dataset, bf_var var)
{
    const bf_variable *variable = &bf_variables[var];
    bf_text *array = array_of(dataset, var);
    if (array->data) return array->data;
    const int64_t count = bf_dataset_width(dataset, variable);
    array->length = array->capacity = (size_t)count * bf_type_size(variable->type);
    void *values = array->data = BF_NEW(char, array->length);
    if (variable->type == BF_DOUBLE) bf_fill(values, NAN, count);
    for (int64_t i = 0; variable->type == BF_STRING && i < count; i++) ((const char **)values)[i] = "";
    return values;
}

void bf_dataset_append(bf_dataset *dataset, bf_var var, const void *values, int64_t count)
{
    bf_text_append(array_of(dataset, var), values, (size_t)count * bf_type_size(bf_variables[var].type));
}

void bf_dataset_set_names(bf_dataset *dataset, bf_var coordinate, bf_names names)
{
    bf_dataset_set_size(dataset, bf_variables[coordinate].name, names.count);
    const char **copies = bf_dataset_make(dataset, coordinate);
    for (int i = 0; i < names.count; i++) copies[i] = bf_format(&dataset->arena, "%s", names.items[i]);
}

void bf_dataset_set_estimate(bf_dataset *dataset, bf_var var, int64_t index, bf_estimate estimate)
{
    ((double *)bf_dataset_make(dataset, var))[index] = estimate.value;
    ((double *)bf_dataset_make(dataset, var + 1))[index] = estimate.low;
    ((double *)bf_dataset_make(dataset, var + 2))[index] = estimate.high;
}

bf_estimate bf_dataset_estimate(const bf_dataset *dataset, bf_var var, int64_t index)
{
    const double *value = bf_dataset_get(dataset, var), *low = bf_dataset_get(dataset, var + 1),
                 *high = bf_dataset_get(dataset, var + 2);
    return value && low && high ? (bf_estimate){value[index], low[index], high[index]}
                                : (bf_estimate){NAN, NAN, NAN};
}

const void *bf_dataset_get(const bf_dataset *dataset, bf_var var)
{
    return dataset->arrays && dataset->arrays[var].length ? dataset->arrays[var].data : NULL;
}

double bf_dataset_value(const bf_dataset *dataset, bf_var var, int64_t index)
{
    const void *values = bf_dataset_get(dataset, var);
    return values ? bf_value_at(bf_variables[var].type, values, index) : NAN;
}

bf_names bf_dataset_names(const bf_dataset *dataset, bf_var coordinate)
{
    const char *const *items = bf_dataset_get(dataset, coordinate);
    return (bf_names){items, items ? (int)bf_dataset_size(dataset, bf_variables[coordinate].name) : 0};
}
