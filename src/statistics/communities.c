/* The commonest sets of survivors. Every set is counted, however many there are: their hashes share them out
 * among buckets, each of which is merged by itself. It follows the tally, whose count of members it uses. */
#include "statistics/counter.h"
#include "statistics/topic.h"

#include <xxhash.h>

enum { LISTED = 64, SETS_A_BUCKET = 4096 };

/* A part is an array of these, by hash. */
typedef struct {
    bf_counter members;
    uint64_t hash;
    int8_t persists[]; /* by state */
} community;

static size_t size_of(const bf_survey *s)
{
    return sizeof(community) + ((size_t)s->study->model->states + 7) / 8 * 8;
}

static double most_sets(const bf_survey *s, int64_t members)
{
    return bf_min(exp2(s->study->model->species), (double)members);
}

static int64_t parts(const bf_survey *s)
{
    const double buckets =
        bf_min(ceil(most_sets(s, s->members.count) / SETS_A_BUCKET), (double)bf_tile_count(&s->tiles));
    return s->study->model->species ? (int64_t)buckets : 0;
}

static int by_hash(const void *a, const void *b, void *survey)
{
    const community *x = a, *y = b;
    if (x->hash != y->hash) return x->hash < y->hash ? -1 : 1;
    return memcmp(x->persists, y->persists, (size_t)((const bf_survey *)survey)->study->model->species);
}

/* Ties stand in the order that results of every release give them. */
static int by_count(const void *a, const void *b, void *survey)
{
    const community *x = a, *y = b;
    if (x->members.count != y->members.count) return x->members.count < y->members.count ? 1 : -1;
    const int order = (int)(x->hash % 8192) - (int)(y->hash % 8192);
    return order ? order : by_hash(a, b, survey);
}

typedef struct {
    const bf_survey *survey;
    bf_text sets;
    size_t slot_count, *slots; /* each 0, or where a set ends */
} table;

static void *begin(const bf_survey *s, int64_t tile, bf_arena *arena)
{
    table *t = BF_TAKE(arena, table, 1);
    *t = (table){.survey = s, .slot_count = 2};
    while ((double)t->slot_count < 2 * most_sets(s, bf_tile_members(&s->tiles, tile).count))
        t->slot_count *= 2;
    t->slots = BF_TAKE(arena, size_t, t->slot_count);
    return t;
}

static community *find(table *t, const int8_t *persists)
{
    const bf_model *model = t->survey->study->model;
    const size_t size = size_of(t->survey);
    const uint64_t hash = XXH3_64bits(persists, (size_t)model->species);
    size_t slot = hash & (t->slot_count - 1);
    for (; t->slots[slot]; slot = (slot + 1) & (t->slot_count - 1)) {
        community *c = (community *)(t->sets.data + t->slots[slot] - size);
        if (c->hash == hash && memcmp(c->persists, persists, (size_t)model->species) == 0) return c;
    }
    bf_text_resize(&t->sets, t->slots[slot] = t->sets.length + size);
    community *c = memset(t->sets.data + t->sets.length - size, 0, size);
    c->hash = hash;
    memcpy(c->persists, persists, (size_t)model->states);
    return c;
}

static void add(void *sums, const bf_block *block)
{
    const bf_study *study = block->layout->study;
    const int64_t size = bf_family_size(study);
    const int8_t *fate = bf_block_values(block, BF_VAR_FATE),
                 *persists = bf_block_values(block, BF_VAR_PERSISTS);
    int8_t survivors[study->model->states];
    for (int64_t k = 0, member = block->members.first; k < block->members.count; k++, member++) {
        if (!bf_is_verdict(fate[k])) continue;
        for (int i = 0; i < study->model->states; i++)
            survivors[i] =
                (int8_t)(i < study->model->species ? persists[k * study->model->states + i] == 1 : -1);
        bf_counter_add(&find(sums, survivors)->members, size == 1 ? member : member / size);
    }
}

static void sort(const bf_survey *s, bf_text *sets, int (*order)(const void *, const void *, void *))
{
    if (sets->length) qsort_r(sets->data, sets->length / size_of(s), size_of(s), order, (void *)s);
}

static void end(void *sums, bf_record *record)
{
    table *t = sums;
    const uint64_t buckets = (uint64_t)parts(t->survey);
    bf_text_append(&t->sets, NULL, 0);
    sort(t->survey, &t->sets, by_hash);
    for (size_t bucket = 0, first = 0, at = 0; bucket < buckets; bucket++, first = at) {
        while (at < t->sets.length &&
               (((community *)(t->sets.data + at))->hash >> 32) * buckets >> 32 == bucket)
            at += size_of(t->survey);
        bf_record_add(record, t->sets.data + first, at - first);
    }
    free(t->sets.data);
}

static void merge_counts(const void *survey, bf_text *sum, const bf_text *next)
{
    const size_t size = size_of(survey);
    bf_text both = {0};
    for (size_t a = 0, b = 0; a < sum->length || b < next->length;) {
        community *x = (community *)(sum->data + a), *y = (community *)(next->data + b);
        const int order = a == sum->length ? 1 : b == next->length ? -1 : by_hash(x, y, (void *)survey);
        if (order == 0) bf_counter_merge(&x->members, &y->members);
        bf_text_append(&both, order <= 0 ? x : y, size);
        a += order <= 0 ? size : 0;
        b += order >= 0 ? size : 0;
    }
    bf_text_append(&both, NULL, 0);
    free(sum->data);
    *sum = both;
}

static void keep_commonest(const void *survey, bf_text *sum, const bf_text *next)
{
    bf_text_append(sum, next->data, next->length);
    sort(survey, sum, by_count);
    if (sum->length > LISTED * size_of(survey)) sum->length = LISTED * size_of(survey);
}

typedef struct {
    const bf_survey *survey;
    bf_part buckets;
} chooser;

static void choose_in_bucket(void *context, int64_t bucket, bf_record *record)
{
    const chooser *c = context;
    int64_t length;
    bf_text all = {bf_part_load(c->buckets, bucket, 1, &length, &record->arena), 0, 0}, commonest = {0};
    all.length = (size_t)length;
    keep_commonest(c->survey, &commonest, &all);
    bf_record_add(record, commonest.data, commonest.length);
    free(commonest.data);
}

static void *finish(bf_survey *s, bf_part first)
{
    chooser c = {s, bf_crew_fold(s->crew, first, parts(s), merge_counts, s)};
    const bf_pass *chosen =
        bf_crew_run(s->crew, (bf_plan){.tasks = parts(s), .run = choose_in_bucket, .context = &c});
    const bf_part total = bf_crew_fold(s->crew, (bf_part){chosen, 0}, 1, keep_commonest, s);
    if (!bf_crew_leads(s->crew)) return NULL;
    int64_t count;
    const char *sets = bf_part_load(total, 0, size_of(s), &count, &s->arena);
    const int64_t members =
        s->members.count - ((const int64_t *)bf_dataset_get(s->dataset, BF_VAR_FATE_COUNT))[BF_NOT_RUN];
    bf_dataset_set_size(s->dataset, "community", count);
    for (int64_t k = 0; k < count; k++) {
        const community *set = (const community *)(sets + (size_t)k * size_of(s));
        bf_dataset_append(s->dataset, BF_VAR_COMMUNITY_PERSISTS, set->persists, s->study->model->states);
        bf_dataset_append(s->dataset, BF_VAR_COMMUNITY_COUNT, &set->members.count, 1);
        bf_dataset_set_estimate(s->dataset, BF_VAR_COMMUNITY_SHARE, k,
                                bf_counter_share(&set->members, s->study, members, 0));
    }
    return NULL;
}

const bf_topic bf_communities_topic = {parts, begin, add, end, finish, NULL};
