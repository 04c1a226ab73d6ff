/* The `design` and `starts` sections. */
#include "study/sections.h"

#include "formats/salib.h"

#include <math.h>

typedef struct {
    bf_study *study;
    bf_design *design;
    bf_input_use *uses;
    bool of_starts;
    const char **group_of; /* by input; NULL for a factor on its own */
    int streams;
} reader;

static bf_status add_input(reader *r, bf_factor factor, bf_error *err)
{
    const bf_model *model = r->study->model;
    if (r->of_starts && factor.input < model->parameters)
        return bf_fail_at(err, factor.where,
                          "'%s' is a parameter, and 'starts' varies states only; move it to 'design'",
                          factor.name);
    if (bf_input_is_density(model, factor.input) && factor.distribution.lowest < 0)
        return bf_fail_at(err, factor.where,
                          "%s: a species cannot start at a negative density, and this goes down to %g",
                          factor.name, factor.distribution.lowest);
    bf_input_use *use = &r->uses[factor.input];
    for (int k = 0; k <= factor.twins; k++) {
        const char *name = bf_input_names(model).items[factor.input + k];
        if (use[k] == BF_SET)
            return bf_fail_at(err, factor.where, "'%s' is both varied and under 'set'", name);
        if (use[k] == BF_VARIED) return bf_fail_at(err, factor.where, "'%s' is varied twice", name);
        if ((use[k] == BF_PINNED) != (*use == BF_PINNED))
            return bf_fail_at(err, factor.where,
                              "'%s' is varied as a whole, so --set must give all of it or none", factor.name);
    }
    /* The starts draw from streams of their own, so that equal seeds do not tie them to the samples. */
    factor.stream = r->streams++ + (r->of_starts << 24);
    if (*use == BF_PINNED) return BF_OK;
    for (int k = 0; k <= factor.twins; k++) use[k] = BF_VARIED;
    r->design->factors[r->design->factor_count++] = factor;
    return BF_OK;
}

/* N[i] is a factor for each entry, and N one for all of them. */
static bf_status add_factor(reader *r, bf_factor factor, const char *group, bf_error *err)
{
    const bf_names names = bf_input_names(r->study->model);
    const bool as_one = !strchr(factor.name, '[');
    int *inputs, count;
    BF_TRY(bf_choose_entries(r->study, names, "parameter or state",
                             (bf_formula){.text = factor.name, .where = factor.where}, &inputs, &count, err));
    factor.twins = as_one ? count - 1 : 0;
    BF_EACH (const int, input, inputs, count - factor.twins) {
        factor.input = *input;
        if (!as_one) factor.name = names.items[*input];
        r->group_of[*input] = group;
        BF_TRY(add_input(r, factor, err));
    }
    return BF_OK;
}

static bf_status parse_law(bf_arena *arena, bf_factor *factor, bf_error *err)
{
    bf_distribution *d = &factor->distribution;
    const char *law;
    bf_names arguments;
    if (!bf_split_call(arena, factor->text, &law, &arguments))
        return bf_fail_at(err, factor->where,
                          "%s: expected a distribution such as uniform(0.1, 0.4), or for a grid a list or "
                          "linspace(lo, hi, n); found '%.200s'",
                          factor->name, factor->text);
    d->given = arguments.count;
    for (int k = 0; k < arguments.count && k < BF_COUNT(d->arguments); k++)
        BF_TRY(bf_parse_number((bf_formula){.text = arguments.items[k], .where = factor->where},
                               &d->arguments[k], err));
    return bf_distribution_make(law, factor->name, factor->where, arena, d, err);
}

static bf_status parse_list(const reader *r, const bf_item *list, bf_factor *factor, bf_error *err)
{
    /* Elsewhere [lo, hi] would be taken for a range by many, and for two values by us. */
    if (r->design->method != BF_GRID)
        return bf_fail_at(err, list->where, "%s: [values] is for a grid; for a range write uniform(lo, hi)",
                          factor->name);
    if (list->count == 0) return bf_fail_at(err, list->where, "%s: the list is empty", factor->name);
    double *values = BF_TAKE(&r->study->arena, double, list->count);
    for (int i = 0; i < list->count; i++) BF_TRY(bf_item_number(&list->items[i], &values[i], err));
    factor->distribution = bf_distribution_of_list(values, list->count);
    factor->text = "list";
    return BF_OK;
}

static bf_status read_file(const reader *r, const bf_item *item, bf_source *source, bf_error *err)
{
    return bf_read_design_file(r->study, item, r->of_starts ? BF_STARTS_FILE : BF_DESIGN_FILE, source, err);
}

static bf_status read_salib(reader *r, const bf_item *vary, bf_error *err)
{
    bf_source source;
    bf_salib_row *rows;
    int count;
    BF_TRY(read_file(r, vary, &source, err));
    BF_TRY(bf_salib_read(source, &r->study->arena, &rows, &count, err));
    for (int i = 0; i < count; i++) {
        bf_factor factor = {.name = rows[i].name, .text = rows[i].law, .where = rows[i].where};
        BF_TRY(parse_law(&r->study->arena, &factor, err));
        BF_TRY(add_factor(r, factor, rows[i].group, err));
    }
    return BF_OK;
}

static bf_status read_vary(reader *r, const bf_item *vary, bf_error *err)
{
    if (vary && vary->shape == BF_SCALAR && *vary->text) return read_salib(r, vary, err);
    BF_TRY(bf_item_map(vary, NULL, err));
    if ((!vary || vary->count == 0) && r->design->draws && r->design->method == BF_LHS) return BF_OK;
    if (!vary || vary->count == 0)
        return bf_fail_at(err, r->design->where, "the design needs 'vary', with at least one factor");
    for (int i = 0; i < vary->count; i++) {
        const bf_item *item = &vary->items[i];
        bf_factor factor = {.name = item->key, .text = item->text, .where = item->where};
        BF_TRY(item->shape == BF_LIST ? parse_list(r, item, &factor, err)
                                      : parse_law(&r->study->arena, &factor, err));
        BF_TRY(add_factor(r, factor, NULL, err));
    }
    return BF_OK;
}

static bf_status read_table(reader *r, const bf_item *item, bf_error *err)
{
    const bf_model *model = r->study->model;
    const bf_item *file = bf_item_find(item, "file");
    bf_table_request request = {
        .names = bf_input_names(model), .first_density = model->parameters, .densities = model->species};
    bf_source source;
    bf_table table;
    if (!file) return bf_fail_at(err, item->where, "a table design needs 'file'");
    BF_TRY(bf_read_table_form(r->study, item, &request, err));
    BF_TRY(read_file(r, file, &source, err));
    BF_TRY(bf_table_read(source, &request, &r->study->arena, &table, err));
    for (int k = 0; k < table.columns; k++) {
        const bf_factor factor = {.name = table.names[k],
                                  .text = "table",
                                  .where = table.header,
                                  .distribution = bf_distribution_of_list(table.values[k], table.rows)};
        BF_TRY(add_factor(r, factor, NULL, err));
    }
    return BF_OK;
}

/* The factor's index, or -1 if --set has pinned it. */
static bf_status find_factor(const reader *r, const bf_item *name, int *index, bf_error *err)
{
    int *inputs, count;
    BF_TRY(bf_choose_entries(r->study, bf_input_names(r->study->model), "factor",
                             (bf_formula){.text = name->text, .where = name->where}, &inputs, &count, err));
    if (count > 1 && strchr(name->text, '['))
        return bf_fail_at(err, name->where, "'%s' is %d factors; name each one", name->text, count);
    const int input = *inputs;
    for (*index = r->design->factor_count - 1; *index >= 0 && r->design->factors[*index].input != input;)
        --*index;
    if (*index < 0 && r->uses[input] != BF_PINNED)
        return bf_fail_at(err, name->where, "'%s' is not under 'vary'", name->text);
    return BF_OK;
}

static bf_status read_groups(reader *r, const bf_item *groups, bf_error *err)
{
    bf_design *design = r->design;
    BF_TRY(bf_item_map(groups, NULL, err));
    for (int g = 0; groups && g < groups->count; g++) {
        const bf_item *members;
        int count;
        BF_TRY(bf_item_list(&groups->items[g], &members, &count, err));
        for (int i = 0, k; i < count; i++) {
            BF_TRY(find_factor(r, &members[i], &k, err));
            if (k < 0) continue;
            const char **group = &r->group_of[design->factors[k].input];
            if (*group) return bf_fail_at(err, members[i].where, "'%s' is in two groups", members[i].text);
            *group = groups->items[g].key;
        }
    }
    const bool grouped = design->method == BF_SOBOL || design->method == BF_MORRIS;
    const char **names = BF_TAKE(&r->study->arena, const char *, design->factor_count);
    design->groups.items = names;
    BF_EACH (bf_factor, factor, design->factors, design->factor_count) {
        const char *name = grouped && r->group_of[factor->input] ? r->group_of[factor->input] : factor->name;
        factor->group = grouped ? bf_names_find(design->groups, name) : -1;
        if (grouped && !r->group_of[factor->input] && bf_item_find(groups, name))
            design->note =
                bf_format(&r->study->arena, "the factor %s counts as one of the group of that name", name);
        if (factor->group < 0) names[factor->group = design->groups.count++] = name;
    }
    return BF_OK;
}

static bf_status read_correlations(const reader *r, const bf_item *list, bf_error *err)
{
    const int count = r->design->factor_count;
    if (!list) return BF_OK;
    if (list->shape != BF_LIST)
        return bf_fail_at(err, list->where, "write correlations as a list: [[a, b, 0.7], ...]");
    if (count > 1000)
        return bf_fail_at(err, list->where, "correlations are limited to designs of 1000 factors");
    double *matrix = BF_TAKE(&r->study->arena, double, count *count);
    for (int k = 0; k < count; k++) matrix[k * count + k] = 1;
    BF_EACH (const bf_item, entry, list->items, list->count) {
        int a, b;
        double value = 0;
        if (entry->shape != BF_LIST || entry->count != 3)
            return bf_fail_at(err, entry->where, "write each correlation as [a, b, 0.7]");
        BF_TRY(find_factor(r, &entry->items[0], &a, err));
        BF_TRY(find_factor(r, &entry->items[1], &b, err));
        BF_TRY(bf_item_number(&entry->items[2], &value, err));
        if (a < 0 || b < 0) continue;
        if (a == b || !(fabs(value) < 1))
            return bf_fail_at(err, entry->where,
                              "a correlation joins two factors, and lies between -1 and 1");
        if (matrix[a * count + b] != 0 && matrix[a * count + b] != value)
            r->design->note =
                bf_format(&r->study->arena, "%s and %s are given two correlations; the last holds",
                          entry->items[0].text, entry->items[1].text);
        matrix[a * count + b] = matrix[b * count + a] = value;
    }
    r->design->correlation = matrix;
    return BF_OK;
}

static bf_status read_method(const reader *r, const bf_item *item, bf_error *err)
{
    static const struct {
        const char *key, *methods;
    } limited[] = {{"samples", "lhs sobol morris"},
                   {"vary", "lhs grid sobol morris"},
                   {"file", "table"},
                   {"ignore", "table"},
                   {"columns", "table"},
                   {"decimal", "table"},
                   {"groups", "sobol morris"},
                   {"second_order", "sobol"},
                   {"levels", "morris"},
                   {"correlations", "lhs"},
                   {"refine", "grid"},
                   {"precision", "lhs sobol"},
                   {"max_samples", "lhs sobol"},
                   {"doublings", "lhs sobol"}};
    const bf_item *method = bf_item_find(item, "method"), *correlations = bf_item_find(item, "correlations");
    const char *name = method                          ? method->text
                       : bf_item_find(item, "file")    ? "table"
                       : bf_item_find(item, "samples") ? "lhs"
                                                       : "grid";
    const bf_names choices = {bf_method_names + BF_LHS, r->of_starts ? 3 : 5};
    int index;
    BF_TRY(bf_names_choose(choices, name, r->of_starts ? "method for starts" : "method",
                           (method ? method : item)->where, &index, err));
    r->design->method = (bf_method)(BF_LHS + index);
    if (correlations && r->design->method == BF_SOBOL)
        return bf_fail_at(err, correlations->where,
                          "Sobol' indices split the variance among independent factors, so they cannot be "
                          "correlated; use method: lhs");
    for (int i = 0; i < BF_COUNT(limited); i++) {
        const bf_item *entry = bf_item_find(item, limited[i].key);
        if (entry && !strstr(limited[i].methods, name))
            return bf_fail_at(err, entry->where, "'%s' does not go with method %s, only with: %s", entry->key,
                              name, limited[i].methods);
    }
    if (!bf_item_find(item, "samples") && strstr(limited[0].methods, name))
        return bf_fail_at(err, item->where, "method %s needs 'samples'", name);
    return BF_OK;
}

/* A Sobol' design takes `draw` as one more factor, to show how much the random arrays matter. */
static bf_status add_draw(reader *r, bf_error *err)
{
    bf_factor factor = {.name = "draw", .text = "range(2^31)", .where = r->design->where};
    if (r->design->method != BF_SOBOL || !r->design->draws || r->uses[r->study->arrays->draw] != BF_FREE)
        return BF_OK;
    BF_TRY(parse_law(&r->study->arena, &factor, err));
    return add_factor(r, factor, NULL, err);
}

bf_status bf_read_design(bf_study *study, const bf_item *item, bf_design *design, bf_input_use *uses,
                         bf_error *err)
{
    static const char *const keys[] = {"method",       "samples", "seed",   "vary",         "file",
                                       "ignore",       "decimal", "groups", "second_order", "levels",
                                       "correlations", "columns", "refine", "precision",    "max_samples",
                                       "doublings",    NULL};
    const int inputs = bf_input_names(study->model).count;
    reader r = {study, design, NULL, design == &study->starts, BF_TAKE(&study->arena, const char *, inputs),
                0};
    r.uses = uses;
    *design = (bf_design){.seed = 1, .factors = BF_TAKE(&study->arena, bf_factor, inputs)};
    if (!item) return bf_design_prepare(design, &study->arena, err);

    int64_t levels = 4;
    design->where = item->where;
    design->draws = !r.of_starts && study->arrays && study->arrays->draw >= 0;
    BF_TRY(bf_item_map(item, keys, err));
    BF_TRY(read_method(&r, item, err));
    BF_TRY(bf_item_whole(bf_item_find(item, "samples"), 1, BF_MOST_MEMBERS, &design->samples, err));
    BF_TRY(bf_read_seed(bf_item_find(item, "seed"), &design->seed, err));
    BF_TRY(bf_item_flag(bf_item_find(item, "second_order"), &design->second_order, err));
    BF_TRY(bf_item_whole(bf_item_find(item, "levels"), 2, 1000, &levels, err));
    design->levels = (int)levels;
    BF_TRY(design->method == BF_TABLE ? read_table(&r, item, err)
                                      : read_vary(&r, bf_item_find(item, "vary"), err));
    BF_TRY(add_draw(&r, err));
    design->draws = design->draws && uses[study->arrays->draw] == BF_FREE;
    BF_TRY(read_groups(&r, bf_item_find(item, "groups"), err));
    BF_TRY(read_correlations(&r, bf_item_find(item, "correlations"), err));
    return bf_design_prepare(design, &study->arena, err);
}
