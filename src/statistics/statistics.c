#include "statistics/statistics.h"

#include "statistics/precision.h"
#include "statistics/topic.h"

#define COUNTS (1 << BF_ALL_TOPICS | 1 << BF_COUNTS_ALONE | 1 << BF_COUNTS_SO_FAR)
static const struct {
    const bf_topic *topic;
    unsigned coverages;
} topics[] = {
    {&bf_tally_topic, COUNTS | 1 << BF_INTERVALS_ALONE},
    {&bf_communities_topic, COUNTS | 1 << BF_INTERVALS_ALONE},
    {&bf_claims_topic, COUNTS},
    {&bf_basins_topic, 1 << BF_ALL_TOPICS},
    {&bf_outputs_topic, 1 << BF_ALL_TOPICS | 1 << BF_OUTPUTS_ALONE | 1 << BF_INTERVALS_ALONE},
    {&bf_richness_topic, COUNTS},
    {&bf_profiles_topic, 1 << BF_ALL_TOPICS},
};
enum { TOPICS = BF_COUNT(topics) };

struct bf_statistics {
    bf_survey survey;
    bf_statistics_request request;
    int count;
    const bf_topic *topics[TOPICS]; /* those that apply */
    void *finished[TOPICS];
    bf_text memory;
    bf_draft *draft;
};

static void prepare_tiles(void *context, bf_range tiles)
{
    const bf_statistics *s = context;
    const bf_member_source *source = &s->request.source;
    if (!source->prepare) return;
    const bf_tiles *all = &s->survey.tiles;
    const int64_t first = bf_tile_members(all, tiles.first).first,
                  end = tiles.count ? bf_range_end(bf_tile_members(all, bf_range_end(tiles) - 1)) : first;
    source->prepare(source->context, (bf_range){first, end - first});
}

static void add_members(const bf_statistics *s, const bf_block *block, const bool *found, void *const *sums)
{
    for (int64_t first = 0, end; first < block->members.count; first = end + 1) {
        for (end = found ? first : block->members.count; end < block->members.count && found[end];) end++;
        if (end == first) continue;
        const bf_block part = bf_block_part(block, (bf_range){block->members.first + first, end - first});
        for (int k = 0; k < s->count; k++) s->topics[k]->add(sums[k], &part);
    }
}

static void survey_tile(void *context, int64_t tile, bf_record *record)
{
    bf_statistics *s = context;
    const bf_slices blocks = {bf_tile_members(&s->survey.tiles, tile),
                              bf_layout_block_limit(s->survey.layout)};
    bool *found = s->request.coverage == BF_COUNTS_SO_FAR ? BF_TAKE(&record->arena, bool, blocks.size) : NULL;
    void *sums[TOPICS];
    for (int k = 0; k < s->count; k++) sums[k] = s->topics[k]->begin(&s->survey, tile, &record->arena);
    for (int64_t b = 0; b < bf_slice_count(blocks); b++) {
        const bf_block block = bf_block_take(s->survey.layout, bf_slice(blocks, b), &s->memory);
        s->request.source.read(s->request.source.context, &block, found);
        if (bf_crew_status(s->survey.crew, NULL)) break;
        add_members(s, &block, found, sums);
    }
    for (int k = 0; k < s->count; k++) s->topics[k]->end(sums[k], record);
}

bf_statistics *bf_statistics_compute(bf_crew *crew, bf_statistics_request request, bf_dataset *dataset)
{
    const bf_study *study = request.layout->study;
    bf_statistics *s = BF_NEW(bf_statistics, 1);
    /* A shard need not hold whole samples, and counts need none. */
    const bool counts = request.coverage == BF_COUNTS_ALONE || request.coverage == BF_COUNTS_SO_FAR;
    const int64_t starts = counts ? 1 : study->starts.rows;
    const bf_tiles tiles =
        bf_tiles_of((bf_range){request.members.first, request.members.count / starts}, starts);
    s->survey = (bf_survey){request.layout, study, request.members, tiles, crew, dataset, {0}};
    s->request = request;
    for (int k = 0; k < TOPICS; k++)
        if (topics[k].coverages >> request.coverage & 1 && topics[k].topic->parts(&s->survey))
            s->topics[s->count++] = topics[k].topic;

    bf_part first = {bf_crew_run(crew, (bf_plan){bf_tile_count(&tiles), survey_tile, s, prepare_tiles, NULL}),
                     0};
    free(s->memory.data);
    for (int k = 0; k < s->count && !bf_crew_status(crew, NULL); k++) {
        s->finished[k] = s->topics[k]->finish(&s->survey, first);
        first.part += s->topics[k]->parts(&s->survey);
    }
    const bool doubles = study->samples.precision || study->samples.doublings;
    if (doubles && !counts && request.coverage != BF_OUTPUTS_ALONE && bf_crew_leads(crew))
        bf_precision_measure(dataset);
    return s;
}

static void write_tile(void *context, int64_t tile, bf_record *record)
{
    const bf_statistics *s = context;
    for (int k = 0; k < s->count; k++)
        if (s->topics[k]->write) s->topics[k]->write(s->finished[k], tile, s->draft, &record->arena);
}

void bf_statistics_write(bf_statistics *s, bf_draft *draft)
{
    s->draft = draft;
    if (s->request.coverage == BF_ALL_TOPICS)
        bf_crew_run(s->survey.crew,
                    (bf_plan){bf_tile_count(&s->survey.tiles), write_tile, s, NULL, bf_draft_target(draft)});
}

void bf_statistics_free(bf_statistics *s)
{
    bf_arena_free(&s->survey.arena);
    free(s);
}
