#include "statistics/draws.h"

#include "design/random.h"

enum { ROWS_A_TASK = 512 };

typedef struct {
    int64_t row;
    double output;
} draw;

static int64_t independent_rows(const bf_design *design)
{
    return design->method == BF_SOBOL ? 2 * design->samples : design->rows;
}

static int64_t drawn_row(const bf_design *design, int64_t number)
{
    const int64_t k = (int64_t)bf_permute(1, (uint64_t)independent_rows(design), (uint64_t)number);
    return design->method == BF_SOBOL ? k / 2 * design->bundle + k % 2 * (design->bundle - 1) : k;
}

/* So many that enough of them almost surely have the output. */
static int64_t draws_for(const bf_analysis *a, int o)
{
    const double missing = (double)a->outputs[o].missing / (double)a->design->rows;
    if (!bf_is_yes_or_no(a, o)) return 0;
    return (int64_t)bf_min((double)independent_rows(a->design),
                           ceil((BF_MOST_DRAWS + 6 * sqrt(BF_MOST_DRAWS * missing)) / (1 - missing)));
}

static void draw_rows(void *context, int64_t task, bf_record *record)
{
    const bf_draws *d = context;
    const bf_analysis *a = d->analysis;
    draw *draws = BF_TAKE(&record->arena, draw, ROWS_A_TASK);
    for (int o = 0; o < a->study->output_count; o++) {
        const bf_range numbers = bf_range_overlap(bf_slice(d->slices, task), (bf_range){0, draws_for(a, o)});
        size_t count = 0;
        for (int64_t i = numbers.first; i < bf_range_end(numbers); i++) {
            draws[count].row = drawn_row(a->design, i);
            bf_analysis_read(a, o, (bf_range){draws[count].row, 1}, &draws[count].output);
            count += !isnan(draws[count].output);
        }
        bf_record_add(record, draws, count * sizeof *draws);
    }
}

bf_draws bf_draw_samples(const bf_analysis *a)
{
    bf_draws d = {a, {{0, 0}, ROWS_A_TASK}, NULL};
    for (int o = 0; o < a->study->output_count; o++)
        if (draws_for(a, o) > d.slices.whole.count) d.slices.whole.count = draws_for(a, o);
    if (d.slices.whole.count)
        d.pass = bf_crew_run(a->crew,
                             (bf_plan){.tasks = bf_slice_count(d.slices), .run = draw_rows, .context = &d});
    return d;
}

bf_drawn bf_draws_load(const bf_draws *d, int output, int most, const int *factors, int count,
                       bf_arena *arena)
{
    int64_t *rows = BF_TAKE(arena, int64_t, most), found;
    bf_drawn drawn = {.output = BF_TAKE(arena, double, most)};
    for (int64_t task = 0; task < bf_slice_count(d->slices) && drawn.rows < most; task++) {
        const draw *draws = bf_part_load((bf_part){d->pass, output}, task, sizeof *draws, &found, arena);
        for (int64_t i = 0; i < found && drawn.rows < most; i++, drawn.rows++)
            rows[drawn.rows] = draws[i].row, drawn.output[drawn.rows] = draws[i].output;
    }
    double *value = drawn.factors = BF_TAKE(arena, double, (int64_t)count *drawn.rows);
    for (int k = 0; k < count; k++)
        for (int i = 0; i < drawn.rows; i++)
            *value++ = bf_design_value(d->analysis->design, rows[i], factors[k]);
    return drawn;
}
