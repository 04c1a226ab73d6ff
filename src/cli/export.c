#include "cli/cli.h"

#include "base/system.h"

#include <errno.h>
#include <stdio.h>

static bool is_free(const char *name)
{
    const bf_variable *ours = bf_variable_find(name);
    return ours ? ours->yields : !bf_same(name, "sample") && !bf_same(name, "start");
}

/* Such as persists_x or eigenvalue_real_0. A parameter goes by its own name, unless that is taken. */
static const char *column_name(bf_result *result, const bf_column *column, int64_t entry)
{
    const bf_dimensions dimensions = bf_variable_dimensions(column->variable);
    bf_text name = {0};
    /* A parameter keeps its column if it has the name of a variable that came later. */
    const bool taken = column->variable->yields && !column->has_inner &&
                       bf_names_find(bf_parameter_names(result->study->model), column->variable->name) >= 0;
    bf_text_printf(&name, "%s%s", column->variable->name, taken ? "_" : "");
    for (int64_t k = dimensions.outer, stride = column->width; k < dimensions.count; k++) {
        const int64_t size = bf_dataset_size(&result->header, dimensions.names[k]),
                      index = entry / (stride /= size) % size;
        const bf_variable *coordinate = bf_variable_find(dimensions.names[k]);
        const char *label =
            coordinate ? bf_dataset_names(&result->header, bf_var_of(coordinate)).items[index] : NULL;
        if (label && is_free(label) && bf_var_of(column->variable) == BF_VAR_PARAMETER_VALUE) name.length = 0;
        if (label)
            bf_text_printf(&name, "%s%s", name.length ? "_" : "", label);
        else
            bf_text_printf(&name, "_%lld", (long long)index);
    }
    return bf_text_finish(&name, &result->header.arena);
}

static void print_entry(const bf_variable *variable, const void *row, int64_t entry)
{
    const double value = variable->type == BF_BYTE ? (double)((const int8_t *)row)[entry]
                                                   : bf_value_at(variable->type, row, entry);
    putchar(',');
    if (value >= 0 && value < variable->flags.count)
        fputs(variable->flags.items[(int)value], stdout);
    else if (!isnan(value))
        fputs(bf_exact(value).text, stdout);
}

static bf_status print_rows(const bf_block *block, bf_error *err)
{
    const bf_layout *layout = block->layout;
    const int64_t starts = layout->study->starts.rows;
    for (int64_t member = block->members.first; member < bf_range_end(block->members); member++) {
        printf("%lld,%lld", (long long)(member / starts), (long long)(member % starts));
        for (int c = 0; c < layout->count; c++) {
            const void *row =
                bf_block_row(block, c, layout->columns[c].scope == BF_PER_MEMBER ? member : member / starts);
            for (int64_t entry = 0; entry < layout->columns[c].width; entry++)
                print_entry(layout->columns[c].variable, row, entry);
        }
        putchar('\n');
    }
    return ferror(stdout) ? bf_fail(err, "cannot write the output") : BF_OK;
}

static bf_status export_result(bf_result *result, bf_error *err)
{
    bf_layout layout = {.study = result->study};
    BF_EACH (const bf_column, column, result->layout.columns, result->layout.count)
        if (column->stored && column->scope != BF_PER_KEPT && column->variable->presence != BF_INTERNAL &&
            bf_file_has(result->file, column->variable))
            layout.columns[layout.count++] = *column;
    layout.carried = layout.count;
    bf_printer p;
    bf_print_begin(&p, BF_AS_CSV);
    printf("sample,start");
    for (int c = 0; c < layout.count; c++)
        for (int64_t entry = 0; entry < layout.columns[c].width; entry++)
            putchar(','), bf_print_csv_text(column_name(result, &layout.columns[c], entry));
    putchar('\n');
    const bf_slices blocks = {result->members, bf_layout_block_limit(&layout)};
    bf_text memory = {0};
    bf_status status = BF_OK;
    for (int64_t k = 0; !status && k < bf_slice_count(blocks); k++) {
        const bf_block block = bf_block_take(&layout, bf_slice(blocks, k), &memory);
        status = bf_file_read_block(result->file, &block, err);
        if (!status) status = print_rows(&block, err);
    }
    free(memory.data);
    return bf_print_end_after(&p, status, err);
}

/* Correlated factors have their values only after a sort of the whole design, so they are read from the file.
 */
static bf_status read_parameters(bf_result *result, int64_t sample, double *inputs, bf_error *err)
{
    bf_layout layout = {.study = result->study};
    bf_design_estimate(&result->study->samples);
    bf_study_sample(result->study, sample, inputs);
    if (!result->study->samples.correlated.count) return BF_OK;
    const bf_range member = {sample * result->study->starts.rows, 1};
    if (!bf_file_has(result->file, &bf_variables[BF_VAR_PARAMETER_VALUE]) ||
        !bf_range_overlap(member, result->members).count)
        return bf_fail_at(err, ((bf_where){result->path, 0}),
                          "the factors are correlated, and this file lacks the sample's parameter_value");
    bf_layout_add(&layout, &result->header, &bf_variables[BF_VAR_PARAMETER_VALUE], true);
    const bf_block block = bf_block_at(&layout, member, inputs);
    return bf_file_read_block(result->file, &block, err);
}

static bf_status export_array(bf_result *result, bf_arguments *arguments, bf_error *err)
{
    const char *number = bf_option_value(arguments, BF_SAMPLE);
    const bf_item item = {.where = {"--sample", 0}, .key = "the sample", .text = number ? number : "0"};
    double *inputs = BF_TAKE(&arguments->arena, double, bf_input_names(result->study->model).count);
    int64_t sample = 0;
    BF_TRY(bf_item_whole(&item, 0, result->study->samples.rows - 1, &sample, err));
    BF_TRY(read_parameters(result, sample, inputs, err));
    return bf_print_array_csv(result->study->arrays, bf_option_value(arguments, BF_ARRAY_NAME), inputs, err);
}

static bf_status export_orbit(bf_result *result, bf_arguments *arguments, bf_error *err)
{
    const bf_item item = {
        .where = {"--orbit", 0}, .key = "the attractor", .text = bf_option_value(arguments, BF_ORBIT)};
    const int64_t count = bf_dataset_size(&result->dataset, "basin");
    double *inputs = BF_TAKE(&arguments->arena, double, bf_input_names(result->study->model).count);
    int64_t row = 0;
    bf_dataset entry = {0};
    if (!count)
        return bf_fail_at(err, ((bf_where){result->path, 0}),
                          "this result lists no attractors; that takes several starts, or a single member");
    BF_TRY(bf_item_whole(&item, 0, count - 1, &row, err));
    bf_status status = bf_file_read_listed(result->file, BF_PER_ATTRACTOR, (bf_range){row, 1}, &entry, err);
    if (!status)
        status =
            read_parameters(result, (int64_t)bf_dataset_value(&entry, BF_VAR_BASIN_SAMPLE, 0), inputs, err);
    if (!status) status = bf_print_orbit_csv(result->study, &entry, inputs, err);
    bf_dataset_free(&entry);
    return status;
}

static bf_status print_into(const char *path, bf_error *err)
{
    const bf_where where = {path, 0};
    if (bf_is_file(path)) return bf_fail_at(err, where, "this file exists; choose another name");
    return freopen(path, "w", stdout) ? BF_OK
                                      : bf_fail_at(err, where, "cannot write there: %s", strerror(errno));
}

static bf_status export(bf_arguments *arguments, bf_error *err)
{
    const char *path = bf_option_value(arguments, BF_OUTPUT);
    const bool of_array = bf_option_value(arguments, BF_ARRAY_NAME),
               of_orbit = bf_option_value(arguments, BF_ORBIT);
    if (of_array && of_orbit) return bf_fail_at(err, BF_NOWHERE, "choose one of --array and --orbit");
    if (!of_array && bf_option_value(arguments, BF_SAMPLE))
        return bf_fail_at(err, BF_NOWHERE, "--sample goes with --array");
    bf_result result;
    bf_status status = bf_result_open(arguments->operands.items[0], &result, err);
    if (!status && path) status = print_into(path, err);
    const bool created = !status && path;
    if (!status)
        status = of_array   ? export_array(&result, arguments, err)
                 : of_orbit ? export_orbit(&result, arguments, err)
                            : export_result(&result, err);
    if (status && created) remove(path);
    bf_result_close(&result);
    return status;
}

const bf_command bf_export_command = {
    "export",
    "RESULT.nc",
    "Print the result as CSV, one row a member; or one of the model's arrays, or an attractor's orbit.",
    "  basinfate export result.nc > result.csv\n  basinfate export result.nc -o result.csv\n  basinfate "
    "export webs.nc --array eats --sample 7\n",
    1,
    1,
    1 << BF_OUTPUT | 1 << BF_CSV | 1 << BF_ARRAY_NAME | 1 << BF_SAMPLE | 1 << BF_ORBIT,
    export,
    BF_ON_ONE_RANK};
