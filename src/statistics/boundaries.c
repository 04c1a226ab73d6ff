/* How near to each equilibrium the next basin comes, and how tangled the basins of a grid of starts are. */
#include "statistics/basin_records.h"

typedef struct {
    const bf_basins *basins;
    int64_t sample, *lengths;
} map_reader;

static void read_labels(const void *context, bf_range starts, bf_label *labels)
{
    const map_reader *r = context;
    bf_labels_read(r->basins, r->sample, starts, labels);
}

static bf_basin_map map_of(const bf_basins *basins, map_reader *reader, bf_arena *arena)
{
    const bf_design *grid = &basins->survey->study->starts;
    *reader = (map_reader){basins, 0, BF_TAKE(arena, int64_t, grid->factor_count)};
    for (int k = 0; k < grid->factor_count; k++) reader->lengths[k] = grid->factors[k].distribution.count;
    return (bf_basin_map){reader->lengths, grid->factor_count, read_labels, reader};
}

static bool is_measured(const bf_basins *basins, const bf_basin_map *map)
{
    return basins->survey->study->starts.method == BF_GRID && bf_basin_map_is_measurable(map);
}

static double squared_distance(const bf_model *model, const double *x, const double *y)
{
    double square = 0;
    for (int i = 0; i < model->states; i++) {
        const double gap = model->kinds[i] == BF_ANGLE ? bf_wrap(x[i] - y[i]) : x[i] - y[i];
        square += gap * gap;
    }
    return square;
}

/* From each equilibrium of a sample to the nearest of these starts that ends elsewhere. */
static void lower_distances(const map_reader *r, bf_range starts, const bf_label *labels,
                            bf_sample_attractors *read, double *squares)
{
    const bf_study *study = r->basins->survey->study;
    const bf_outcome *outcomes = bf_attractors_read(r->basins, r->sample, read);
    double inputs[study->model->parameters + study->model->states];
    bool has_sample = false;
    for (int64_t i = 0; i < starts.count; i++) {
        bool has_start = false;
        for (int64_t k = 0; labels[i] != BF_NO_LABEL && k < read->places.count; k++) {
            if (labels[i] == k || outcomes[k].fate != BF_EQUILIBRIUM || outcomes[k].neutral) continue;
            if (!has_sample) bf_study_sample(study, r->sample, inputs);
            if (!has_start) bf_study_start(study, starts.first + i, inputs);
            has_sample = has_start = true;
            double *least = &squares[read->places.first + k];
            *least = bf_min(
                *least, squared_distance(study->model, inputs + study->model->parameters, outcomes[k].point));
        }
    }
}

/* Unlisted attractors cannot be told apart, so a map that holds one has no measures. */
static void add_to_map(const bf_basin_map *map, bf_range starts, const bf_label *labels, bf_map_sums *sums)
{
    bf_basin_map_add(map, starts, sums);
    for (int64_t i = 0; i < starts.count; i++)
        if (labels[i] == BF_UNLISTED) sums->entropy = sums->differing[0] = NAN;
}

static void measure_tile(void *context, int64_t tile, bf_record *record)
{
    const bf_basins *b = context;
    const bf_tiles *tiles = &b->survey->tiles;
    const bf_range samples = bf_tile_samples(tiles, tile), members = bf_tile_members(tiles, tile),
                   starts = {members.first % tiles->starts, members.count / samples.count};
    const int64_t attractors = bf_attractor_rows(b, tile / tiles->pieces).count;
    map_reader reader;
    const bf_basin_map map = map_of(b, &reader, &record->arena);
    const int64_t maps = is_measured(b, &map) ? samples.count : 0;
    bf_map_sums *sums = BF_TAKE(&record->arena, bf_map_sums, maps);
    bf_label *labels = BF_TAKE(&record->arena, bf_label, starts.count);
    double *squares = BF_TAKE(&record->arena, double, attractors);
    bf_sample_attractors read = {0};
    bf_fill(squares, INFINITY, attractors);
    for (int64_t k = 0; k < samples.count; k++) {
        reader.sample = samples.first + k;
        read_labels(&reader, starts, labels);
        lower_distances(&reader, starts, labels, &read, squares);
        if (maps) add_to_map(&map, starts, labels, &sums[k]);
    }
    bf_record_add(record, squares, (size_t)attractors * sizeof *squares);
    bf_record_add(record, sums, (size_t)maps * sizeof *sums);
    bf_sample_attractors_free(&read);
}

void bf_boundaries_measure(bf_basins *b)
{
    const bf_survey *s = b->survey;
    b->distances = (bf_part){
        bf_crew_run(s->crew, (bf_plan){.tasks = bf_tile_count(&s->tiles), .run = measure_tile, .context = b}),
        0};
    b->map_sums = bf_part_after(b->distances, 1);
    bool *promised = s->dataset->promised;
    promised[BF_VAR_BASIN_ENTROPY] = promised[BF_VAR_BOUNDARY_ENTROPY] =
        promised[BF_VAR_UNCERTAINTY_EXPONENT] = s->study->starts.method == BF_GRID;
}

static void write_distances(const bf_basins *b, int64_t batch, bf_draft *draft, bf_arena *arena)
{
    const int64_t pieces = b->survey->tiles.pieces;
    const bf_range rows = bf_attractor_rows(b, batch);
    double *least = BF_TAKE(arena, double, rows.count), *squares = BF_TAKE(arena, double, rows.count);
    bf_fill(least, INFINITY, rows.count);
    for (int64_t tile = batch * pieces; tile < (batch + 1) * pieces; tile++) {
        bf_part_read(b->distances, tile, (bf_range){0, rows.count}, sizeof *squares, squares);
        for (int64_t k = 0; k < rows.count; k++) least[k] = bf_min(least[k], squares[k]);
    }
    for (int64_t k = 0; k < rows.count; k++) least[k] = isfinite(least[k]) ? sqrt(least[k]) : NAN;
    bf_draft_write(draft, BF_VAR_BASIN_DISTANCE, rows, least);
}

static void write_measures(const bf_basins *b, int64_t batch, bf_draft *draft, bf_arena *arena)
{
    const int64_t pieces = b->survey->tiles.pieces;
    const bf_range samples = bf_slice(b->survey->tiles.batches, batch);
    map_reader reader;
    const bf_basin_map map = map_of(b, &reader, arena);
    double *entropy = BF_TAKE(arena, double, 3 * samples.count), *boundary = entropy + samples.count,
           *exponent = boundary + samples.count;
    for (int64_t k = 0; k < samples.count; k++) {
        bf_map_sums sums = {0}, more;
        for (int64_t tile = batch * pieces; is_measured(b, &map) && tile < (batch + 1) * pieces; tile++) {
            bf_part_read(b->map_sums, tile, (bf_range){k, 1}, sizeof more, &more);
            bf_map_sums_merge(&sums, &more);
        }
        const bf_map_measures measures = bf_basin_map_finish(&map, &sums);
        entropy[k] = measures.entropy;
        boundary[k] = measures.boundary_entropy;
        exponent[k] = measures.uncertainty_exponent;
    }
    bf_draft_write(draft, BF_VAR_BASIN_ENTROPY, samples, entropy);
    bf_draft_write(draft, BF_VAR_BOUNDARY_ENTROPY, samples, boundary);
    bf_draft_write(draft, BF_VAR_UNCERTAINTY_EXPONENT, samples, exponent);
}

void bf_boundaries_write(const bf_basins *b, int64_t batch, bf_draft *draft, bf_arena *arena)
{
    write_distances(b, batch, draft, arena);
    if (bf_draft_has(draft, BF_VAR_BASIN_ENTROPY)) write_measures(b, batch, draft, arena);
}
