/* An attractor continues the most similar one of the neighbouring sample, closest pairs first. */
#include "digest/parts.h"

#include "analysis/attractors.h"

/* Attractors more unlike than this are never the same one. */
static const double farthest = 0.45;

typedef struct {
    const bf_model *model;
    int8_t *fate, *persists;
    double *mean, *min, *max;
    int32_t *track;
} catalogue;

static bf_outcome entry(const catalogue *c, int64_t k)
{
    const int64_t at = k * c->model->states;
    return (bf_outcome){.fate = c->fate[k],
                        .persists = c->persists + at,
                        .mean = c->mean + at,
                        .min = c->min + at,
                        .max = c->max + at};
}

typedef struct {
    double distance; /* first, for bf_compare_doubles */
    int64_t earlier, later;
} pairing;

static void widen(const catalogue *c, bf_range entries, double *size)
{
    const int n = c->model->states;
    for (int64_t at = entries.first * n; at < bf_range_end(entries) * n; at++)
        size[at % n] = bf_max(bf_max(fabs(c->min[at]), fabs(c->max[at])), size[at % n]);
}

static void follow(const catalogue *c, bf_range earlier, bf_range later, const double *size)
{
    pairing *pairs = BF_NEW(pairing, earlier.count * later.count);
    bool *taken = BF_NEW(bool, earlier.count);
    size_t count = 0;
    for (int64_t a = earlier.first; a < bf_range_end(earlier); a++)
        for (int64_t b = later.first; b < bf_range_end(later); b++) {
            const bf_outcome first = entry(c, a), second = entry(c, b);
            const double distance = bf_attractor_distance(c->model, &first, &second, size);
            if (distance < farthest) pairs[count++] = (pairing){distance, a, b};
        }
    qsort(pairs, count, sizeof *pairs, bf_compare_doubles);
    BF_EACH (const pairing, p, pairs, count) {
        if (taken[p->earlier - earlier.first] || c->track[p->later] >= 0) continue;
        taken[p->earlier - earlier.first] = true;
        c->track[p->later] = c->track[p->earlier];
    }
    free(pairs);
    free(taken);
}

/* One step back along the fastest axis on which that is possible. */
static int64_t neighbour_of(const bf_design *grid, int64_t sample)
{
    for (int k = grid->factor_count - 1; k >= 0; k--)
        if (sample / grid->factors[k].stride % grid->factors[k].distribution.count)
            return sample - grid->factors[k].stride;
    return -1;
}

void bf_track_attractors(const bf_study *study, bf_dataset *dataset)
{
    const int64_t entries = bf_dataset_size(dataset, "basin"),
                  *sample_of = bf_dataset_get(dataset, BF_VAR_BASIN_SAMPLE);
    if (study->samples.method != BF_GRID || !sample_of) return;
    const catalogue c = {study->model,
                         bf_dataset_make(dataset, BF_VAR_BASIN_FATE),
                         bf_dataset_make(dataset, BF_VAR_BASIN_PERSISTS),
                         bf_dataset_make(dataset, BF_VAR_BASIN_MEAN_STATE),
                         bf_dataset_make(dataset, BF_VAR_BASIN_MIN_STATE),
                         bf_dataset_make(dataset, BF_VAR_BASIN_MAX_STATE),
                         bf_dataset_make(dataset, BF_VAR_BASIN_TRACK)};
    bf_range *of_sample = BF_NEW(bf_range, study->samples.rows);
    double *size = BF_NEW(double, study->model->states);
    widen(&c, (bf_range){0, entries}, size);
    for (int64_t k = entries - 1; k >= 0; k--) {
        of_sample[sample_of[k]].first = k;
        of_sample[sample_of[k]].count++;
        c.track[k] = -1;
    }
    int32_t tracks = 0;
    for (int64_t sample = 0; sample < study->samples.rows; sample++) {
        const int64_t neighbour = neighbour_of(&study->samples, sample);
        if (neighbour >= 0) follow(&c, of_sample[neighbour], of_sample[sample], size);
        for (int64_t k = of_sample[sample].first; k < bf_range_end(of_sample[sample]); k++)
            if (c.track[k] < 0) c.track[k] = tracks++;
    }
    free(of_sample);
    free(size);
}
