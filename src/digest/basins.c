/* Each member is matched against the short list of its sample's attractors. */
#include "digest/parts.h"

#include "analysis/attractors.h"
#include "analysis/basin_map.h"

/* Past this many in one sample, further attractors get no number. It keeps the time linear. */
enum { MOST_ATTRACTORS = 1024, RUNAWAY = -2 };

typedef struct {
    bf_block block; /* the first member to reach it */
    bf_outcome outcome;
    int64_t count;
    int32_t label;
} attractor;

struct bf_basins {
    const bf_layout *layout;
    const bf_study *study;
    bf_dataset *dataset;
    bf_file *file;
    int32_t *labels; /* of this sample's starts */
    attractor *found;
    int count, latest;
    int64_t entries;                   /* of the catalogue */
    bf_var copied_to[BF_MOST_COLUMNS]; /* by column: its variable in the catalogue, if any */
};

bf_basins *bf_basins_create(const bf_layout *layout, bf_dataset *dataset, bf_file *file)
{
    bf_basins *b = BF_NEW(bf_basins, 1);
    *b = (bf_basins){.layout = layout, .study = layout->study, .dataset = dataset, .file = file};
    b->labels = BF_NEW(int32_t, layout->study->starts.rows);
    b->found = BF_NEW(attractor, MOST_ATTRACTORS);
    for (int c = 0; c < layout->carried; c++) b->copied_to[c] = layout->columns[c].variable->catalogued;
    return b;
}

static void forget(bf_basins *b)
{
    for (int k = 0; k < b->count; k++) free(b->found[k].block.columns[0]);
    b->count = b->latest = 0;
}

void bf_basins_free(bf_basins *b)
{
    if (!b) return;
    forget(b);
    free(b->labels);
    free(b->found);
    free(b);
}

static void remember(bf_basins *b, const bf_block *block, int64_t member)
{
    const bf_range one = {member, 1};
    const bf_block part = bf_block_part(block, one);
    attractor *new = &b->found[b->count];
    *new =
        (attractor){.block = bf_block_at(b->layout, one, BF_NEW(char, bf_layout_block_bytes(b->layout, one))),
                    .label = b->count};
    bf_block_copy(&new->block, &part);
    bf_block_get_outcome(&new->block, member, &new->outcome);
    b->count++;
}

static int32_t match(bf_basins *b, const bf_block *block, int64_t member)
{
    bf_outcome outcome;
    bf_block_get_outcome(block, member, &outcome);
    if (!bf_is_verdict(outcome.fate)) return outcome.fate == BF_UNBOUNDED ? RUNAWAY : BF_NO_LABEL;
    /* Neighbouring starts mostly end alike. */
    if (!b->count || !bf_same_attractor(b->study->model, &b->found[b->latest].outcome, &outcome)) {
        int k = 0;
        while (k < b->count && !bf_same_attractor(b->study->model, &b->found[k].outcome, &outcome)) k++;
        if (k == MOST_ATTRACTORS) return BF_NO_LABEL;
        if (k == b->count) remember(b, block, member);
        b->latest = k;
    }
    b->found[b->latest].count++;
    return b->latest;
}

static int by_share(const void *a, const void *b)
{
    const attractor *x = a, *y = b;
    return x->count != y->count ? (x->count < y->count ? 1 : -1) : x->label - y->label;
}

static void renumber(bf_basins *b)
{
    int32_t number[MOST_ATTRACTORS];
    qsort(b->found, (size_t)b->count, sizeof *b->found, by_share);
    for (int k = 0; k < b->count; k++) number[b->found[k].label] = k;
    for (int64_t start = 0; start < b->study->starts.rows; start++)
        if (b->labels[start] >= 0) b->labels[start] = number[b->labels[start]];
}

/* From each equilibrium to the nearest start that ends elsewhere. */
static void find_distances(const bf_basins *b, int64_t sample, double *distance)
{
    const bf_model *model = b->study->model;
    double inputs[model->parameters + model->states], *x = inputs + model->parameters;
    bool wanted = false;
    for (int k = 0; k < b->count; k++) wanted |= b->found[k].outcome.fate == BF_EQUILIBRIUM;
    bf_fill(distance, INFINITY, b->count);
    bf_study_sample(b->study, sample, inputs);
    for (int64_t start = 0; wanted && start < b->study->starts.rows; start++) {
        if (b->labels[start] == BF_NO_LABEL || (b->count == 1 && b->labels[start] == 0)) continue;
        bf_design_apply(&b->study->starts, start, inputs);
        for (int k = 0; k < b->count; k++) {
            const bf_outcome *o = &b->found[k].outcome;
            if (b->labels[start] == k || o->fate != BF_EQUILIBRIUM || o->neutral) continue;
            double square = 0;
            for (int i = 0; i < model->states; i++) {
                const double gap =
                    model->kinds[i] == BF_ANGLE ? bf_wrap(x[i] - o->point[i]) : x[i] - o->point[i];
                square += gap * gap;
            }
            distance[k] = bf_min(distance[k], square);
        }
    }
    for (int k = 0; k < b->count; k++) distance[k] = isfinite(distance[k]) ? sqrt(distance[k]) : NAN;
}

static void append(bf_basins *b, bf_var var, const void *value)
{
    bf_dataset_append(b->dataset, var, value, 1);
}

static void add_to_catalogue(bf_basins *b, int64_t sample)
{
    const double starts = (double)b->study->starts.rows;
    double distance[MOST_ATTRACTORS];
    find_distances(b, sample, distance);
    for (int32_t k = 0; k < b->count; k++) {
        const attractor *a = &b->found[k];
        const bf_estimate share = bf_wilson((double)a->count / starts, starts);
        append(b, BF_VAR_BASIN_SAMPLE, &sample);
        append(b, BF_VAR_BASIN_ATTRACTOR, &k);
        append(b, BF_VAR_BASIN_COUNT, &a->count);
        append(b, BF_VAR_BASIN_SHARE, &share.value);
        append(b, BF_VAR_BASIN_SHARE_LOW, &share.low);
        append(b, BF_VAR_BASIN_SHARE_HIGH, &share.high);
        append(b, BF_VAR_BASIN_DISTANCE, &distance[k]);
        for (int c = 0; c < b->layout->carried; c++)
            if (b->copied_to[c])
                bf_dataset_append(b->dataset, b->copied_to[c], a->block.columns[c],
                                  b->layout->columns[c].width);
    }
    b->entries += b->count;
    if (sample == b->study->samples.rows - 1) bf_dataset_set_size(b->dataset, "basin", b->entries);
}

static void measure_map(bf_basins *b, int64_t sample)
{
    const bf_design *grid = &b->study->starts;
    int64_t lengths[grid->factor_count];
    for (int k = 0; k < grid->factor_count; k++) lengths[k] = grid->factors[k].distribution.count;
    const bf_basin_map map = {b->labels, lengths, grid->factor_count};
    double *entropy = bf_dataset_make(b->dataset, BF_VAR_BASIN_ENTROPY),
           *boundary = bf_dataset_make(b->dataset, BF_VAR_BOUNDARY_ENTROPY);
    bf_basin_entropy(&map, &entropy[sample], &boundary[sample]);
    ((double *)bf_dataset_make(b->dataset, BF_VAR_UNCERTAINTY_EXPONENT))[sample] =
        bf_uncertainty_exponent(&map);
}

static bf_status write_labels(const bf_basins *b, bf_range members, int32_t *labels, bf_error *err)
{
    for (int64_t i = 0; i < members.count; i++)
        if (labels[i] == RUNAWAY) labels[i] = BF_NO_LABEL;
    return b->file ? bf_file_write(b->file, &bf_variables[BF_VAR_ATTRACTOR], members, labels, err) : BF_OK;
}

/* With one start a sample there is nothing to match, and a catalogue would only repeat the members. */
static bf_status label_lone_starts(const bf_basins *b, const bf_block *block, bf_error *err)
{
    const int8_t *fates = bf_block_row(block, bf_layout_find(b->layout, BF_VAR_FATE), block->members.first);
    int32_t *labels = BF_NEW(int32_t, block->members.count);
    for (int64_t i = 0; i < block->members.count; i++) labels[i] = bf_is_verdict(fates[i]) ? 0 : BF_NO_LABEL;
    const bf_status status = write_labels(b, block->members, labels, err);
    free(labels);
    return status;
}

bf_status bf_basins_add(bf_basins *b, const bf_block *block, bf_error *err)
{
    const int64_t starts = b->study->starts.rows;
    if (!bf_study_has_catalogue(b->study)) return label_lone_starts(b, block, err);
    int64_t start = block->members.first % starts;
    for (int64_t member = block->members.first; member < bf_range_end(block->members); member++) {
        b->labels[start] = match(b, block, member);
        if (++start < starts) continue;
        const int64_t sample = member / starts;
        renumber(b);
        add_to_catalogue(b, sample);
        if (b->study->starts.method == BF_GRID) measure_map(b, sample);
        forget(b);
        start = 0;
        BF_TRY(write_labels(b, (bf_range){sample * starts, starts}, b->labels, err));
    }
    return BF_OK;
}
