/* The attractors in a summary. There may be millions, so they are read from the file a few at a time. */
#include "cli/cli.h"

#include "statistics/attractor_list.h"

enum { MOST_ATTRACTORS = 24, MOST_IN_FULL = 8, MOST_MAPS = 8 }; /* in text */
enum { ROWS_A_READ = 4096 };

static const double *row_of(const bf_dataset *part, bf_var var, int64_t row, int states)
{
    return (const double *)bf_dataset_get(part, var) + row * states;
}

static bool are_shown_in_full(const bf_printer *p, const bf_dataset *d)
{
    return p->style != BF_AS_TEXT ||
           (bf_dataset_size(d, "sample") == 1 && bf_dataset_size(d, "basin") <= MOST_IN_FULL);
}

/* Where a sample lies on a grid. The design's axes come before those of the starts; the last changes fastest.
 */
static void print_grid_values(bf_printer *p, const bf_dataset *d, int64_t sample)
{
    const bf_names axes = bf_dataset_names(d, BF_VAR_AXIS);
    double *values = BF_NEW(double, axes.count);
    int count = 0;
    for (int64_t first = 0, stride = bf_dataset_size(d, "sample");
         count < axes.count && !bf_dataset_value(d, BF_VAR_AXIS_OF_STARTS, count); count++) {
        const int64_t length = (int64_t)bf_dataset_value(d, BF_VAR_AXIS_LENGTH, count);
        stride /= length;
        values[count] = bf_dataset_value(d, BF_VAR_AXIS_VALUE, first + sample / stride % length);
        first += length;
    }
    if (count) bf_print_vector(p, "at", axes.items, values, count);
    free(values);
}

/* Opens its item. */
static void name_attractor(bf_printer *p, const bf_dataset *d, const bf_dataset *part, int64_t k)
{
    const bf_names states = bf_dataset_names(d, BF_VAR_STATE);
    const int fate = (int)bf_dataset_value(part, BF_VAR_BASIN_FATE, k) % BF_FATES;
    const int64_t sample = (int64_t)bf_dataset_value(part, BF_VAR_BASIN_SAMPLE, k);
    const bool several = bf_dataset_size(d, "sample") > 1 || p->style != BF_AS_TEXT;
    bf_print_item(p);
    if (several) bf_print_count(p, "sample", sample);
    print_grid_values(p, d, sample);
    bf_print_number(p, "attractor", bf_dataset_value(part, BF_VAR_BASIN_ATTRACTOR, k));
    bf_print_number(p, "track", bf_dataset_value(part, BF_VAR_BASIN_TRACK, k));
    bf_print_text(p, "fate",
                  p->style == BF_AS_TEXT && bf_dataset_value(part, BF_VAR_BASIN_NEUTRAL, k) == 1
                      ? bf_format(&p->arena, "%s (neutral)", bf_fate_names[fate])
                      : bf_fate_names[fate]);
    bf_print_names(p, "survivors", states,
                   (const int8_t *)bf_dataset_get(part, BF_VAR_BASIN_PERSISTS) + k * states.count);
    if (bf_dataset_size(d, "start") > 1 || p->style != BF_AS_TEXT)
        bf_print_share(p, "share", bf_dataset_estimate(part, BF_VAR_BASIN_SHARE, k),
                       bf_dataset_is_sampled(d, true));
}

static void print_tipping(bf_printer *p, const bf_dataset *d, const bf_dataset *part, int64_t k, int64_t row)
{
    const int width = (int)bf_dataset_size(d, "destination");
    (void)row;
    name_attractor(p, d, part, k);
    bf_print_vector(p, "to", NULL, row_of(part, BF_VAR_TIPPING_PROBABILITY, k, width), width);
}

static void print_attractor(bf_printer *p, const bf_dataset *d, const bf_dataset *part, int64_t k,
                            int64_t row)
{
    const bool in_full = are_shown_in_full(p, d);
    const bf_names states = bf_dataset_names(d, BF_VAR_STATE);
    const int fate = (int)bf_dataset_value(part, BF_VAR_BASIN_FATE, k);
    (void)row;
    name_attractor(p, d, part, k);
    bf_print_number(p, "period", bf_dataset_value(part, BF_VAR_BASIN_PERIOD, k));
    if (in_full || states.count <= BF_MOST_STATES_IN_A_ROW)
        bf_print_vector(p, "mean", states.items, row_of(part, BF_VAR_BASIN_MEAN_STATE, k, states.count),
                        states.count);
    if (!in_full) return;
    if (fate != BF_EQUILIBRIUM || p->style != BF_AS_TEXT) {
        bf_print_vector(p, "min", states.items, row_of(part, BF_VAR_BASIN_MIN_STATE, k, states.count),
                        states.count);
        bf_print_vector(p, "max", states.items, row_of(part, BF_VAR_BASIN_MAX_STATE, k, states.count),
                        states.count);
    }
    bf_print_spectrum(p, "eigenvalues", row_of(part, BF_VAR_BASIN_EIGENVALUE_REAL, k, states.count),
                      row_of(part, BF_VAR_BASIN_EIGENVALUE_IMAG, k, states.count), states.count);
    bf_print_spectrum(p, "multipliers", row_of(part, BF_VAR_BASIN_FLOQUET_REAL, k, states.count),
                      row_of(part, BF_VAR_BASIN_FLOQUET_IMAG, k, states.count), states.count);
    bf_print_number(p, "lyapunov", bf_dataset_value(part, BF_VAR_BASIN_LYAPUNOV, k));
    bf_print_number(p, "nearest_other", bf_dataset_value(part, BF_VAR_BASIN_DISTANCE, k));
}

static void print_map(bf_printer *p, const bf_dataset *d, const bf_dataset *part, int64_t k, int64_t sample)
{
    if (isnan(bf_dataset_value(part, BF_VAR_BASIN_ENTROPY, k))) return;
    bf_print_item(p);
    bf_print_count(p, "sample", sample);
    print_grid_values(p, d, sample);
    bf_print_number(p, "basin_entropy", bf_dataset_value(part, BF_VAR_BASIN_ENTROPY, k));
    bf_print_number(p, "boundary_entropy", bf_dataset_value(part, BF_VAR_BOUNDARY_ENTROPY, k));
    bf_print_number(p, "uncertainty_exponent", bf_dataset_value(part, BF_VAR_UNCERTAINTY_EXPONENT, k));
}

typedef struct {
    const char *dimension;
    bf_scope_of_rows scope;
    int64_t most_in_text;
    /* Row k of `part` is that `row` of the file. */
    void (*print)(bf_printer *p, const bf_dataset *d, const bf_dataset *part, int64_t k, int64_t row);
} listing;

static bf_status print_rows(bf_printer *p, const bf_dataset *d, bf_file *file, listing list, bf_error *err)
{
    const int64_t count = bf_dataset_size(d, list.dimension);
    const bf_slices reads = {
        {0, p->style == BF_AS_TEXT && count > list.most_in_text ? list.most_in_text : count}, ROWS_A_READ};
    bf_status status = BF_OK;
    for (int64_t i = 0; !status && i < bf_slice_count(reads); i++) {
        const bf_range rows = bf_slice(reads, i);
        bf_dataset part = {0};
        status = bf_file_read_listed(file, list.scope, rows, &part, err);
        for (int64_t k = 0; !status && k < rows.count; k++) list.print(p, d, &part, k, rows.first + k);
        bf_dataset_free(&part);
    }
    bf_print_close(p);
    return status;
}

bf_status bf_print_tipping(bf_printer *p, const bf_dataset *d, bf_file *file, bf_error *err)
{
    if (!bf_dataset_size(d, "destination")) return BF_OK;
    bf_print_table(p, "tipping_probability",
                   "The share of each basin that goes to attractor 0, 1, ... of the next sample");
    return print_rows(p, d, file, (listing){"basin", BF_PER_ATTRACTOR, INT64_MAX, print_tipping}, err);
}

static void print_unlisted(bf_printer *p, const bf_dataset *d)
{
    const long long members = strtoll(bf_dataset_text(d, BF_UNLISTED_MEMBERS), NULL, 10);
    if (!members) return;
    if (p->style == BF_AS_JSON) bf_print_count(p, BF_UNLISTED_MEMBERS, members);
    bf_print_line(
        p,
        "\nA sample lists at most %d attractors, and %lld members found the list full. In their samples\n"
        "the shares are lower bounds, and the boundaries are not measured.",
        BF_MOST_ATTRACTORS, members);
}

bf_status bf_print_attractors(bf_printer *p, const bf_dataset *d, bf_file *file, bf_error *err)
{
    const int64_t count = bf_dataset_size(d, "basin");
    if (are_shown_in_full(p, d)) {
        bf_print_line(p, "\nAttractors");
        bf_print_blocks(p, "attractors");
    } else {
        bf_print_table(p, "attractors", "Attractors");
    }
    BF_TRY(
        print_rows(p, d, file, (listing){"basin", BF_PER_ATTRACTOR, MOST_ATTRACTORS, print_attractor}, err));
    if (count > MOST_ATTRACTORS)
        bf_print_line(p, "  ... and %lld more; --json has all.", (long long)(count - MOST_ATTRACTORS));
    print_unlisted(p, d);
    bf_print_table(
        p, "basin_maps",
        bf_dataset_size(d, "sample") > MOST_MAPS
            ? bf_format(&p->arena, "Basin boundaries of the first %d samples; --json has all", MOST_MAPS)
            : "Basin boundaries");
    return print_rows(p, d, file, (listing){"sample", BF_PER_SAMPLE, MOST_MAPS, print_map}, err);
}
