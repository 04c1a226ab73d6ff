#include "ensemble/refine/refinement.h"

#include "analysis/intervals.h"
#include "design/random.h"

/* An audit adds this share to the work so far, and runs at most this share of what is filled. A map that
 * still has misses after the last gets them mended, and no further audit. */
static const double audit_share = 0.25;
enum { SMALLEST_AUDIT = 1000, MOST_AUDITS = 3 };
/* The points that are run for each step along a boundary, over all depths. */
enum { POINTS_A_STEP = 20 };

/* Runs what the mesh has asked for. False if that is nothing. */
static bool run_generation(bf_refinement *r)
{
    bf_supply *s = r->supply;
    const int64_t before = s->picks.count;
    s->picks.members = bf_mesh_points(r->mesh, &s->picks.count);
    if (s->picks.count == before) return false;
    bf_supply_complete(s, (bf_range){0, s->picks.count});
    bf_kinds_learn(r->kinds, s->crew, bf_supply_source(s), (bf_range){before, s->picks.count - before},
                   r->mesh);
    return !bf_crew_agree(s->crew, NULL);
}

static void refine_to_the_end(bf_refinement *r)
{
    while (!bf_crew_agree(r->supply->crew, NULL)) {
        bf_mesh_refine(r->mesh);
        if (!run_generation(r)) return;
    }
}

static int64_t audit_size(int64_t run, int64_t members)
{
    return (int64_t)ceil(
        bf_min(bf_max(SMALLEST_AUDIT, audit_share * (double)run), audit_share * (double)(members - run)));
}

/* Runs filled points at random, and returns how many were wrong. Those are then mended, which may leave no
 * error at all, so the interval reaches down to 0. */
static int64_t audit(bf_refinement *r, int round)
{
    const bf_study *study = r->supply->layout.study;
    const bf_picks *picks = &r->supply->picks;
    const uint64_t key = bf_random(bf_study_refined_grid(study)->seed, BF_FOR_AUDITS, 0, (uint64_t)round);
    int64_t misses = 0, unused;
    r->audited = audit_size(picks->count, study->members);
    r->error = (bf_estimate){0, 0, 0};
    for (int64_t asked = 0, k = 0; asked < r->audited; k++)
        asked += bf_mesh_ask(r->mesh, (int64_t)bf_permute(key, (uint64_t)study->members, (uint64_t)k));
    if (!run_generation(r)) return 0;
    BF_EACH (const int64_t, point, picks->members + picks->count - r->audited, r->audited)
        misses += bf_mesh_kind(r->mesh, *point) != bf_mesh_filling(r->mesh, *point, &unused);
    r->error = bf_wilson((double)misses / (double)r->audited, (double)r->audited);
    r->error.low = 0;
    return misses;
}

bf_refinement *bf_refine(bf_supply *supply)
{
    const bf_study *study = supply->layout.study;
    const bf_design *grid = bf_study_refined_grid(study);
    bf_refinement *r = BF_NEW(bf_refinement, 1);
    *r = (bf_refinement){supply, bf_row_format_of(&supply->layout),
                         .mesh = bf_mesh_create(grid, study->members / grid->rows)};
    r->kinds = bf_kinds_create(&r->format);
    /* The kept members take the first places, which listing the points fixes. They run with the lattice. */
    for (int64_t k = 0; k < study->kept; k++) bf_mesh_ask(r->mesh, bf_study_kept_member(study, k));
    bf_mesh_points(r->mesh, &supply->picks.count);
    supply->picks.count = 0;
    bf_mesh_ask_for_lattice(r->mesh);
    run_generation(r);
    refine_to_the_end(r);
    for (int round = 0; round < MOST_AUDITS && !bf_crew_agree(supply->crew, NULL) && audit(r, round); round++)
        refine_to_the_end(r);
    return r;
}

void bf_refinement_free(bf_refinement *r)
{
    if (!r) return;
    bf_kinds_free(r->kinds);
    bf_mesh_free(r->mesh);
    free(r);
}

double bf_refinement_forecast(const bf_study *study)
{
    const bf_design *grid = bf_study_refined_grid(study);
    const double size = (double)grid->rows, each = (double)bf_mesh_coarse_points(grid) +
                                                   POINTS_A_STEP * pow(size, 1 - 1. / grid->factor_count);
    const int64_t run = (int64_t)((double)study->members * bf_min(1, each / size));
    return (double)(run + audit_size(run, study->members));
}
