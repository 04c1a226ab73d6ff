/* The attractors in a summary. There may be millions, so they are read from the file a few at a time. */
#include "cli/cli.h"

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

static void print_attractor(bf_printer *p, const bf_dataset *d, const bf_dataset *part, int64_t k,
                            int64_t row)
{
    const bool in_full = are_shown_in_full(p, d);
    (void)row;
    const bf_names states = bf_dataset_names(d, BF_VAR_STATE);
    const int fate = (int)bf_dataset_value(part, BF_VAR_BASIN_FATE, k) % BF_FATES;
    const int64_t sample = (int64_t)bf_dataset_value(part, BF_VAR_BASIN_SAMPLE, k);
    const bool several = bf_dataset_size(d, "sample") > 1 || p->style != BF_AS_TEXT;
    bf_print_item(p);
    if (several) bf_print_count(p, "sample", sample);
    bf_print_number(p, "attractor", bf_dataset_value(part, BF_VAR_BASIN_ATTRACTOR, k));
    bf_print_number(p, "track", bf_dataset_value(part, BF_VAR_BASIN_TRACK, k));
    bf_print_text(p, "fate",
                  p->style == BF_AS_TEXT && bf_dataset_value(part, BF_VAR_BASIN_NEUTRAL, k) == 1
                      ? bf_format(&p->arena, "%s (neutral)", bf_fate_names[fate])
                      : bf_fate_names[fate]);
    bf_print_names(p, "survivors", states,
                   (const int8_t *)bf_dataset_get(part, BF_VAR_BASIN_PERSISTS) + k * states.count);
    if (bf_dataset_size(d, "start") > 1 || p->style != BF_AS_TEXT)
        bf_print_estimate(p, "share", bf_dataset_estimate(part, BF_VAR_BASIN_SHARE, k), true);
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
    (void)d;
    if (isnan(bf_dataset_value(part, BF_VAR_BASIN_ENTROPY, k))) return;
    bf_print_item(p);
    bf_print_count(p, "sample", sample);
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
    bf_print_table(p, "basin_maps", "Basin boundaries");
    return print_rows(p, d, file, (listing){"sample", BF_PER_SAMPLE, MOST_MAPS, print_map}, err);
}
