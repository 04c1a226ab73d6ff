/* A model's indices and arrays, as `check` and `export` show them. */
#include "cli/cli.h"

#include "model/arrays/entries.h"
#include "model/arrays/values.h"

#include <stdio.h>

static bf_names labels_of(bf_arena *arena, const bf_index *index)
{
    if (index->labels.count) return index->labels;
    const char **numbers = BF_TAKE(arena, const char *, index->size);
    for (int k = 0; k < index->size; k++) numbers[k] = bf_format(arena, "%d", k + 1);
    return (bf_names){numbers, index->size};
}

/* Of a square with no negative entry, read as a web. */
static void print_web(bf_printer *p, bf_names labels, const double *values)
{
    const int n = labels.count;
    const char **producers = BF_TAKE(&p->arena, const char *, n);
    int count = 0, tops = 0;
    for (int i = 0; i < n; i++) {
        bool eaten = false;
        for (int j = 0; j < n; j++) eaten |= values[j * n + i] != 0;
        tops += !eaten;
        if (bf_dot(values + i * n, values + i * n, n) == 0) producers[count++] = labels.items[i];
    }
    if (count)
        bf_print_line(p,
                      "  Read as a web, a row eats a column: %d of the %d eat nothing, and nothing eats %d.",
                      count, n, tops);
    if (count || p->style != BF_AS_TEXT) bf_print_names(p, "producers", (bf_names){producers, count}, NULL);
}

static void print_array(bf_printer *p, bf_arrays *arrays, int number, const double *parameters)
{
    static const char *const origins[] = {[BF_GIVEN] = "given",
                                          [BF_DEFINED] = "defined",
                                          [BF_DRAWN] = "drawn; this is sample 0",
                                          [BF_TROPHIC] = "computed"};
    const bf_array *array = arrays->items[number];
    const double *values = bf_array_values(arrays, number, parameters);
    double sizes[BF_MOST_RANK], lowest = INFINITY, highest = -INFINITY;
    int64_t links = 0;
    for (int k = 0; k < array->axes.rank; k++) sizes[k] = bf_axis_size(arrays, array, k);
    BF_EACH (const double, value, values, array->size)
        lowest = fmin(lowest, *value), highest = fmax(highest, *value), links += *value != 0;
    bf_print_item(p);
    bf_print_text(p, "array", array->name);
    bf_print_text(p, "origin", array->fault ? array->fault : origins[array->kind]);
    bf_print_vector(p, "size", NULL, sizes, array->axes.rank);
    bf_print_vector(p, "range", NULL, (const double[]){lowest, highest}, 2);
    if (array->axes.rank > 1) bf_print_count(p, "links", links);
    if (bf_is_square(arrays, array) && lowest >= 0)
        print_web(p, labels_of(&p->arena, bf_index_of(arrays, array->axes.variables[0])), values);
}

void bf_print_arrays(bf_printer *p, const bf_study *study)
{
    bf_arrays *arrays = study->arrays;
    if (!arrays) return;
    double *inputs = BF_TAKE(&p->arena, double, bf_input_names(study->model).count);
    bf_study_sample(study, 0, inputs);
    bf_print_table(p, "indices", "Indices");
    BF_EACH (const bf_index, index, arrays->indices, arrays->index_count) {
        bf_print_item(p);
        bf_print_text(p, "index", index->name);
        bf_print_count(p, "size", index->size);
        bf_print_names(p, "names", index->labels, NULL);
    }
    bf_print_close(p);
    bf_print_line(p, "\nArrays");
    bf_print_blocks(p, "arrays");
    for (int k = 0; k < arrays->count; k++) {
        const bf_array *array = arrays->items[k];
        if (array->name && array->kind != BF_STATES && (array->kind != BF_DEFINED || array->is_web))
            print_array(p, arrays, k, inputs);
    }
    bf_print_close(p);
}

bf_status bf_print_array_csv(bf_arrays *arrays, const char *name, const double *parameters, bf_error *err)
{
    const bf_where where = {"--array", 0};
    int number;
    if (!arrays) return bf_fail_at(err, where, "the model has no arrays");
    BF_TRY(bf_array_choose(arrays, name, where, &number, err));
    const bf_array *array = arrays->items[number], *broken = bf_arrays_fault(arrays, parameters);
    if (!bf_array_is_fixed(array))
        return bf_fail_at(err, where, "%s changes with time; keep it as a trace under 'trajectories'", name);
    if (broken) return bf_fail_at(err, broken->formula.where, "%s: %s", broken->name, broken->fault);
    const double *values = bf_array_values(arrays, number, parameters);
    const int rank = array->axes.rank, sides = rank > 1 ? rank - 1 : rank;
    bf_printer p;
    bf_names labels[BF_MOST_RANK];
    bf_print_begin(&p, BF_AS_CSV);
    for (int k = 0; k < rank; k++)
        labels[k] = labels_of(&p.arena, bf_index_of(arrays, array->axes.variables[k]));
    const bf_names columns = rank > 1 ? labels[rank - 1] : (bf_names){&array->name, 1};
    for (int k = 0; k < sides; k++)
        bf_print_csv_text(bf_index_of(arrays, array->axes.variables[k])->name), putchar(',');
    for (int k = 0; k < columns.count; k++)
        bf_print_csv_text(columns.items[k]), putchar(k + 1 < columns.count ? ',' : '\n');
    for (int64_t place = 0; place < array->size; place += columns.count) {
        bf_binding at = {0};
        bf_selection_place(arrays, &(bf_selection){.axes = array->axes}, place, &at);
        for (int k = 0; k < sides; k++)
            bf_print_csv_text(labels[k].items[at.positions[rank - 1 - k] - 1]), putchar(',');
        for (int k = 0; k < columns.count; k++)
            printf("%s%c", bf_exact(values[place + k]).text, k + 1 < columns.count ? ',' : '\n');
    }
    return bf_print_end(&p, err);
}
