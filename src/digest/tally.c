#include "digest/parts.h"

#include <xxhash.h>

enum { SLOTS = 8192, MOST_COMMUNITIES = SLOTS / 2, LISTED_COMMUNITIES = 64 };

/* Members that share a sample, a Sobol' block or a Morris path are not independent. Such a group is a
 * cluster, and the spread between clusters gives the intervals. */
typedef struct {
    int64_t count, cluster, in_cluster;
    double squares; /* of the counts of the clusters before */
} counter;

typedef struct {
    counter members;
    int8_t *persists; /* NULL in an empty slot */
} community;

struct bf_tally {
    const bf_study *study;
    int fate, reason, persists; /* columns */
    int64_t cluster_size, members, reasons[BF_REASONS];
    counter fates[BF_FATES], coexist, *species;
    community *communities;
    int community_count;
};

bf_tally *bf_tally_create(const bf_layout *layout)
{
    const bf_study *study = layout->study;
    bf_tally *tally = BF_NEW(bf_tally, 1);
    tally->study = study;
    tally->fate = bf_layout_find(layout, BF_VAR_FATE);
    tally->reason = bf_layout_find(layout, BF_VAR_REASON);
    tally->persists = bf_layout_find(layout, BF_VAR_PERSISTS);
    tally->cluster_size = study->samples.samples > 1 ? study->starts.rows * study->samples.block : 1;
    tally->species = BF_NEW(counter, study->model->species);
    tally->communities = BF_NEW(community, SLOTS);
    return tally;
}

static void count(counter *c, int64_t cluster)
{
    if (cluster != c->cluster) {
        c->squares += (double)c->in_cluster * (double)c->in_cluster;
        c->cluster = cluster;
        c->in_cluster = 0;
    }
    c->count++;
    c->in_cluster++;
}

static void count_community(bf_tally *tally, const int8_t *persists, int64_t cluster)
{
    const size_t species = (size_t)tally->study->model->species;
    for (uint64_t slot = XXH3_64bits(persists, species);; slot++) {
        community *c = &tally->communities[slot % SLOTS];
        if (!c->persists) {
            if (tally->community_count == MOST_COMMUNITIES) return;
            tally->community_count++;
            c->persists = memcpy(BF_NEW(int8_t, tally->study->model->states), persists,
                                 (size_t)tally->study->model->states);
        }
        if (memcmp(c->persists, persists, species) != 0) continue;
        count(&c->members, cluster);
        return;
    }
}

void bf_tally_add(bf_tally *tally, const bf_block *block)
{
    const int species = tally->study->model->species;
    for (int64_t member = block->members.first; member < bf_range_end(block->members); member++) {
        const int64_t cluster = tally->cluster_size == 1 ? member : member / tally->cluster_size;
        const uint8_t fate = *(uint8_t *)bf_block_row(block, tally->fate, member),
                      reason = *(uint8_t *)bf_block_row(block, tally->reason, member);
        const int8_t *persists = bf_block_row(block, tally->persists, member);
        count(&tally->fates[fate % BF_FATES], cluster);
        tally->reasons[reason % BF_REASONS]++;
        if (!bf_is_verdict(fate) || !species) continue;
        int survivors = 0;
        for (int i = 0; i < species; i++)
            if (persists[i] == 1) count(&tally->species[i], cluster), survivors++;
        if (survivors == species) count(&tally->coexist, cluster);
        count_community(tally, persists, cluster);
    }
    tally->members += block->members.count;
}

/* `unknown` members might count too, and so raise the upper end. */
static bf_estimate share_of(const bf_tally *tally, const counter *c, int64_t unknown)
{
    const double members = (double)tally->members, size = (double)tally->cluster_size,
                 share = (double)c->count / members;
    double trials = members / size;
    if (size > 1 && share > 0 && share < 1) {
        const double spread =
            (c->squares + (double)c->in_cluster * (double)c->in_cluster) / (members * size) - share * share;
        trials *= bf_min(size, bf_max(1, share * (1 - share) / bf_max(spread, 1e-300)));
    }
    bf_estimate estimate = bf_wilson(share, trials);
    estimate.high = bf_wilson((double)(c->count + unknown) / members, trials).high;
    return estimate;
}

/* Commonest first; the slots' order settles ties, and depends on the members' order alone. */
static int by_count(const void *a, const void *b)
{
    const community *x = *(community *const *)a, *y = *(community *const *)b;
    return x->members.count != y->members.count ? (x->members.count < y->members.count ? 1 : -1)
                                                : (x > y) - (x < y);
}

static void list_communities(const bf_tally *tally, bf_dataset *dataset)
{
    community **sorted = BF_NEW(community *, tally->community_count);
    int found = 0;
    for (int slot = 0; slot < SLOTS; slot++)
        if (tally->communities[slot].persists) sorted[found++] = &tally->communities[slot];
    qsort(sorted, (size_t)found, sizeof(community *), by_count);
    if (found > LISTED_COMMUNITIES) found = LISTED_COMMUNITIES;
    bf_dataset_set_size(dataset, "community", found);
    for (int k = 0; k < found; k++) {
        bf_dataset_append(dataset, BF_VAR_COMMUNITY_PERSISTS, sorted[k]->persists,
                          tally->study->model->states);
        bf_dataset_append(dataset, BF_VAR_COMMUNITY_COUNT, &sorted[k]->members.count, 1);
        bf_dataset_set_estimate(dataset, BF_VAR_COMMUNITY_SHARE, k, share_of(tally, &sorted[k]->members, 0));
    }
    free(sorted);
}

void bf_tally_finish(bf_tally *tally, int64_t members, bf_dataset *dataset)
{
    const int species = tally->study->model->species;
    int64_t *fates = bf_dataset_make(dataset, BF_VAR_FATE_COUNT), unknown = 0;
    for (int fate = 0; fate < BF_FATES; fate++) {
        fates[fate] = tally->fates[fate].count;
        unknown += bf_is_verdict(fate) ? 0 : fates[fate];
        bf_dataset_set_estimate(dataset, BF_VAR_FATE_SHARE, fate, share_of(tally, &tally->fates[fate], 0));
    }
    fates[BF_NOT_RUN] = members - tally->members;
    memcpy(bf_dataset_make(dataset, BF_VAR_REASON_COUNT), tally->reasons, sizeof tally->reasons);
    const bf_estimate none = {NAN, NAN, NAN};
    for (int i = 0; i < tally->study->model->states; i++)
        bf_dataset_set_estimate(dataset, BF_VAR_PERSISTENCE_PROBABILITY, i,
                                i < species ? share_of(tally, &tally->species[i], unknown) : none);
    bf_dataset_set_estimate(dataset, BF_VAR_COEXISTENCE_PROBABILITY, 0,
                            species ? share_of(tally, &tally->coexist, unknown) : none);
    list_communities(tally, dataset);
}

void bf_tally_free(bf_tally *tally)
{
    for (int slot = 0; slot < SLOTS; slot++) free(tally->communities[slot].persists);
    free(tally->communities);
    free(tally->species);
    free(tally);
}
