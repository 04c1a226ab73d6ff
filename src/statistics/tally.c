/* Fates, reasons and survival. */
#include "statistics/counter.h"
#include "statistics/topic.h"

/* The one part is counters: */
enum { FATES = 0, REASONS = FATES + BF_FATES, COEXIST = REASONS + BF_REASONS, SPECIES };

static int counters_of(const bf_study *study)
{
    return SPECIES + study->model->species;
}

static int64_t parts(const bf_survey *survey)
{
    (void)survey;
    return 1;
}

typedef struct {
    const bf_study *study;
    bf_counter *counters;
} tally;

static void *begin(const bf_survey *survey, int64_t tile, bf_arena *arena)
{
    tally *t = BF_TAKE(arena, tally, 1);
    (void)tile;
    *t = (tally){survey->study, BF_TAKE(arena, bf_counter, counters_of(survey->study))};
    return t;
}

static void add(void *sums, const bf_block *block)
{
    const tally *t = sums;
    const int species = t->study->model->species, states = t->study->model->states;
    const int64_t size = bf_family_size(t->study);
    const uint8_t *fate = bf_block_values(block, BF_VAR_FATE),
                  *reason = bf_block_values(block, BF_VAR_REASON);
    const int8_t *persists = bf_block_values(block, BF_VAR_PERSISTS);
    for (int64_t k = 0; k < block->members.count; k++) {
        const int64_t member = block->members.first + k, family = size == 1 ? member : member / size;
        bf_counter_add(&t->counters[FATES + fate[k] % BF_FATES], family);
        bf_counter_add(&t->counters[REASONS + reason[k] % BF_REASONS], family);
        if (!bf_is_verdict(fate[k])) continue;
        int survivors = 0;
        for (int i = 0; i < species; i++)
            if (persists[k * states + i] == 1) bf_counter_add(&t->counters[SPECIES + i], family), survivors++;
        if (survivors == species) bf_counter_add(&t->counters[COEXIST], family);
    }
}

static void end(void *sums, bf_record *record)
{
    const tally *t = sums;
    bf_record_add(record, t->counters, (size_t)counters_of(t->study) * sizeof *t->counters);
}

static void merge(const void *study, bf_text *sum, const bf_text *next)
{
    for (int k = 0; k < counters_of(study); k++)
        bf_counter_merge((bf_counter *)sum->data + k, (bf_counter *)next->data + k);
}

static void store(const bf_survey *s, const bf_counter *counters)
{
    const int species = s->study->model->species;
    const bf_estimate none = {NAN, NAN, NAN};
    int64_t *fates = bf_dataset_make(s->dataset, BF_VAR_FATE_COUNT),
            *reasons = bf_dataset_make(s->dataset, BF_VAR_REASON_COUNT);
    int64_t members = 0, unknown = 0;
    for (int fate = 0; fate < BF_FATES; fate++) {
        members += fates[fate] = counters[FATES + fate].count;
        unknown += bf_is_verdict(fate) ? 0 : fates[fate];
    }
    fates[BF_NOT_RUN] = s->members.count - members;
    for (int fate = 0; fate < BF_FATES; fate++)
        bf_dataset_set_estimate(s->dataset, BF_VAR_FATE_SHARE, fate,
                                bf_counter_share(&counters[FATES + fate], s->study, members, 0));
    for (int reason = 0; reason < BF_REASONS; reason++) reasons[reason] = counters[REASONS + reason].count;
    for (int i = 0; i < s->study->model->states; i++)
        bf_dataset_set_estimate(
            s->dataset, BF_VAR_PERSISTENCE_PROBABILITY, i,
            i < species ? bf_counter_share(&counters[SPECIES + i], s->study, members, unknown) : none);
    bf_dataset_set_estimate(s->dataset, BF_VAR_COEXISTENCE_PROBABILITY, 0,
                            species ? bf_counter_share(&counters[COEXIST], s->study, members, unknown)
                                    : none);
}

static void *finish(bf_survey *s, bf_part first)
{
    const bf_part total = bf_crew_fold(s->crew, first, 1, merge, s->study);
    if (!bf_crew_leads(s->crew)) return NULL;
    bf_counter *counters = BF_TAKE(&s->arena, bf_counter, counters_of(s->study));
    bf_part_read(total, 0, (bf_range){0, counters_of(s->study)}, sizeof *counters, counters);
    store(s, counters);
    return NULL;
}

const bf_topic bf_tally_topic = {parts, begin, add, end, finish, NULL};
