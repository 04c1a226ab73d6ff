/* Along a grid of samples, an attractor continues the most similar one of the neighbouring sample, closest
 * pairs first. One that continues none begins a track, and tracks are numbered as they begin. */
#include "analysis/attractors.h"
#include "statistics/basin_records.h"

/* Attractors more unlike than this are never the same one. */
static const double farthest = 0.45;

/* Where an attractor's track leads back to: an attractor of an earlier batch, or a track that begins in its
 * own. The pass counts those. */
typedef struct {
    int64_t batch, index;
    int64_t begins; /* whether `index` numbers the batch's tracks, and not its attractors */
} link_back;

typedef struct {
    const bf_basins *basins;
    double *size; /* each state's greatest over the whole sweep, and then the most attractors of a sample */
} linker;

static void measure_states(void *context, int64_t batch, bf_record *record)
{
    const bf_basins *b = ((const linker *)context)->basins;
    const int n = b->survey->study->model->states;
    int64_t count;
    const void *all = bf_part_load(b->attractors, batch, b->format.size, &count, &record->arena);
    double *size = BF_TAKE(&record->arena, double, n + 1);
    for (int64_t k = 0, first = 0; k < count; k++) {
        if (bf_attractor_at(&b->format, all, k)->sample != bf_attractor_at(&b->format, all, first)->sample)
            first = k;
        size[n] = bf_max(size[n], (double)(k - first + 1));
        const bf_outcome o = bf_attractor_outcome(&b->format, bf_attractor_at(&b->format, all, k));
        for (int i = 0; i < n; i++) size[i] = bf_max(bf_max(fabs(o.min[i]), fabs(o.max[i])), size[i]);
    }
    bf_record_add(record, size, (size_t)(n + 1) * sizeof *size);
}

static void keep_greatest(const void *context, bf_text *sum, const bf_text *next)
{
    double *size = (double *)sum->data;
    (void)context;
    for (size_t i = 0; i < sum->length / sizeof *size; i++)
        size[i] = bf_max(size[i], ((double *)next->data)[i]);
}

/* One step back along the fastest axis on which that is possible. */
static int64_t neighbour_of(const bf_design *grid, int64_t sample)
{
    for (int k = grid->factor_count - 1; k >= 0; k--)
        if (sample / grid->factors[k].stride % grid->factors[k].distribution.count)
            return sample - grid->factors[k].stride;
    return -1;
}

typedef struct {
    double distance; /* first, for bf_compare_doubles */
    int64_t earlier, later;
} pairing;

/* continued[k] becomes the earlier attractor that later one k continues, or -1. */
static void pair_off(const linker *l, const bf_sample_attractors *earlier, const bf_sample_attractors *later,
                     int64_t *continued)
{
    pairing *pairs = BF_NEW(pairing, earlier->places.count * later->places.count);
    bool *taken = BF_NEW(bool, earlier->places.count);
    size_t count = 0;
    for (int64_t a = 0; a < earlier->places.count; a++)
        for (int64_t b = 0; b < later->places.count; b++) {
            const double distance = bf_attractor_distance(l->basins->survey->study->model,
                                                          (bf_outcome *)earlier->outcomes.data + a,
                                                          (bf_outcome *)later->outcomes.data + b, l->size);
            if (distance < farthest) pairs[count++] = (pairing){distance, a, b};
        }
    qsort(pairs, count, sizeof *pairs, bf_compare_doubles);
    for (int64_t b = 0; b < later->places.count; b++) continued[b] = -1;
    BF_EACH (const pairing, p, pairs, count) {
        if (taken[p->earlier] || continued[p->later] >= 0) continue;
        taken[p->earlier] = true;
        continued[p->later] = earlier->places.first + p->earlier;
    }
    free(pairs);
    free(taken);
}

static void link_batch(void *context, int64_t batch, bf_record *record)
{
    const linker *l = context;
    const bf_survey *s = l->basins->survey;
    const bf_range samples = bf_slice(s->tiles.batches, batch);
    const int64_t count = bf_attractor_rows(l->basins, batch).count;
    link_back *links = BF_TAKE(&record->arena, link_back, count);
    bf_sample_attractors earlier = {0}, later = {0};
    int64_t continued[BF_MOST_ATTRACTORS];
    for (int64_t sample = samples.first; sample < bf_range_end(samples); sample++) {
        const int64_t neighbour = neighbour_of(&s->study->samples, sample);
        if (neighbour >= 0) bf_attractors_read(l->basins, neighbour, &earlier);
        bf_attractors_read(l->basins, sample, &later);
        pair_off(l, &earlier, &later, continued);
        for (int64_t k = 0; k < later.places.count; k++)
            links[later.places.first + k] =
                continued[k] < 0 ? (link_back){batch, record->count++, true}
                : neighbour < samples.first
                    ? (link_back){neighbour / s->tiles.batches.size, continued[k], false}
                    : links[continued[k]];
    }
    bf_record_add(record, links, (size_t)count * sizeof *links);
    bf_sample_attractors_free(&earlier);
    bf_sample_attractors_free(&later);
}

void bf_tracks_link(bf_basins *b)
{
    bf_crew *crew = b->survey->crew;
    const int n = b->survey->study->model->states;
    const int64_t batches = bf_slice_count(b->survey->tiles.batches);
    linker l = {b, BF_NEW(double, n + 1)};
    const bf_pass *measured =
        bf_crew_run(crew, (bf_plan){.tasks = batches, .run = measure_states, .context = &l});
    const bf_part size = bf_crew_fold(crew, (bf_part){measured, 0}, 1, keep_greatest, NULL);
    if (bf_crew_leads(crew)) bf_part_read(size, 0, (bf_range){0, n + 1}, sizeof *l.size, l.size);
    bf_crew_share(crew, l.size, (size_t)(n + 1) * sizeof *l.size);
    bf_dataset_set_size(b->survey->dataset, "destination", (int64_t)bf_min(l.size[n], BF_MOST_DESTINATIONS));
    b->links = (bf_part){bf_crew_run(crew, (bf_plan){.tasks = batches, .run = link_batch, .context = &l}), 0};
    free(l.size);
}

static int32_t follow_back(const bf_basins *b, link_back link)
{
    while (!link.begins && !bf_crew_status(b->survey->crew, NULL))
        bf_part_read(b->links, link.batch, (bf_range){link.index, 1}, sizeof link, &link);
    return (int32_t)(bf_pass_count_before(b->links.pass, link.batch) + link.index);
}

void bf_tracks_write(const bf_basins *b, int64_t batch, bf_draft *draft, bf_arena *arena)
{
    /* Many attractors lead back to the same few, each of which is followed once. */
    enum { SLOTS = 4 * BF_MOST_ATTRACTORS };
    int64_t *latest = BF_TAKE(arena, int64_t, SLOTS);
    bf_range rows = bf_attractor_rows(b, batch);
    const link_back *links = bf_part_load(b->links, batch, sizeof *links, &rows.count, arena);
    int32_t *tracks = BF_TAKE(arena, int32_t, rows.count);
    for (int64_t k = 0; k < rows.count; k++) {
        int64_t *seen = &latest[(links[k].batch * 1031 + links[k].index) % SLOTS];
        const bool known = *seen < k && memcmp(&links[*seen], &links[k], sizeof *links) == 0;
        tracks[k] = known ? tracks[*seen] : follow_back(b, links[k]);
        *seen = k;
    }
    bf_draft_write(draft, BF_VAR_BASIN_TRACK, rows, tracks);
}
