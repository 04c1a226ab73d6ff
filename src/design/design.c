#include "design/design.h"

#include "base/numbers.h"

const char *const bf_method_names[BF_METHODS] = {"single", "lhs", "grid", "table", "sobol", "morris"};

static bf_status prepare_grid(bf_design *design, bf_arena *arena, bf_error *err)
{
    (void)arena;
    design->samples = 1;
    for (int k = design->factor_count - 1; k >= 0; k--) {
        bf_factor *factor = &design->factors[k];
        if (!factor->distribution.values)
            return bf_fail_at(err, factor->where,
                              "%s: a grid takes linspace(lo, hi, n), logspace(lo, hi, n), range(n) or "
                              "[values], with up to ten million values",
                              factor->name);
        if (factor->distribution.count > BF_MOST_MEMBERS / design->samples)
            return bf_fail_at(err, design->where, "the grid has more than the limit of %g points",
                              (double)BF_MOST_MEMBERS);
        factor->stride = design->samples;
        design->samples *= factor->distribution.count;
    }
    return BF_OK;
}

static double grid_value(const bf_design *design, int64_t row, int k)
{
    const bf_factor *factor = &design->factors[k];
    return factor->distribution.values[row / factor->stride % factor->distribution.count];
}

static bf_status prepare_table(bf_design *design, bf_arena *arena, bf_error *err)
{
    (void)arena, (void)err;
    design->samples = design->factors[0].distribution.count;
    return BF_OK;
}

static double table_value(const bf_design *design, int64_t row, int k)
{
    return design->factors[k].distribution.values[row];
}

static const struct {
    bf_status (*prepare)(bf_design *design, bf_arena *arena, bf_error *err);
    double (*value)(const bf_design *design, int64_t row, int factor);
} methods[BF_METHODS] = {
    [BF_SINGLE] = {prepare_grid, grid_value},        [BF_LHS] = {bf_lhs_prepare, bf_lhs_value},
    [BF_GRID] = {prepare_grid, grid_value},          [BF_TABLE] = {prepare_table, table_value},
    [BF_SOBOL] = {bf_sobol_prepare, bf_sobol_value}, [BF_MORRIS] = {bf_morris_prepare, bf_morris_value},
};

bf_status bf_design_prepare(bf_design *design, bf_arena *arena, bf_error *err)
{
    if (design->factor_count == 0 && !(design->draws && design->method == BF_LHS)) design->method = BF_SINGLE;
    design->bundle = 1;
    BF_TRY(methods[design->method].prepare(design, arena, err));
    design->first_samples = design->samples;
    bf_design_set_doublings(design, 0);
    return BF_OK;
}

void bf_design_set_doublings(bf_design *design, int doublings)
{
    design->doublings = doublings;
    design->samples = design->first_samples << doublings;
    design->rows = design->samples * design->bundle;
}

double bf_design_value(const bf_design *design, int64_t row, int factor)
{
    return methods[design->method].value(design, row, factor);
}

void bf_design_apply(const bf_design *design, int64_t row, double *inputs)
{
    for (int k = 0; k < design->factor_count; k++)
        bf_fill(inputs + design->factors[k].input, bf_design_value(design, row, k),
                1 + design->factors[k].twins);
}
