/* Iman and Conover (1982): the strata of a Latin hypercube are reordered to follow correlated normal scores.
 */
#include "design/design.h"

#include "base/numbers.h"
#include "design/random.h"
#include "linear/matrix.h"

#include <assert.h>

/* The normal scores of a row's strata before any reordering. */
static void plain_scores(const bf_design *design, int64_t row, double *z)
{
    for (int a = 0; a < design->correlated.count; a++) {
        const uint64_t stratum = bf_permute(design->factors[design->correlated.factors[a]].key,
                                            (uint64_t)design->samples, (uint64_t)row);
        z[a] = bf_normal_quantile((double)(stratum + 1) / (double)(design->samples + 1));
    }
}

static void add_products(const bf_design *design, bf_range rows, double *products)
{
    const int count = design->correlated.count;
    double z[count];
    for (int64_t row = rows.first; row < bf_range_end(rows); row++) {
        plain_scores(design, row, z);
        for (int a = 0; a < count; a++)
            for (int b = 0; b <= a; b++) products[a * count + b] += z[a] * z[b];
    }
}

static bf_status factor_products(const bf_design *design, double *products, bf_error *err)
{
    const int count = design->correlated.count;
    return bf_cholesky(count, products)
               ? BF_OK
               : bf_fail_at(err, design->where, "too few samples to correlate %d factors", count);
}

bf_status bf_correlation_prepare(bf_design *design, bf_arena *arena, bf_error *err)
{
    const int factors = design->factor_count;
    bf_correlated *c = &design->correlated;
    c->factors = BF_TAKE(arena, int, factors);
    for (int k = 0; k < factors; k++) {
        bool involved = false;
        for (int j = 0; design->correlation && j < factors; j++)
            involved |= j != k && design->correlation[k * factors + j] != 0;
        design->factors[k].correlated = involved ? c->count : -1;
        if (involved) c->factors[c->count++] = k;
    }
    if (!c->count) return BF_OK;
    c->wanted = BF_TAKE(arena, double, c->count * c->count);
    bf_submatrix(factors, design->correlation, c->count, c->factors, c->wanted);
    /* The correlation of normal variables whose ranks have this one. */
    for (int k = 0; k < c->count * c->count; k++) c->wanted[k] = 2 * sin(M_PI / 6 * c->wanted[k]);
    if (!bf_cholesky(c->count, c->wanted))
        return bf_fail_at(
            err, design->where,
            "these correlations cannot all hold at once (their matrix is not positive definite)");
    /* Only the scores of very few samples can depend on each other. */
    if (design->samples > c->count + 64) return BF_OK;
    double *products = BF_TAKE(arena, double, c->count * c->count);
    add_products(design, (bf_range){0, design->samples}, products);
    return factor_products(design, products, err);
}

typedef struct {
    const bf_design *design;
    bf_slices slabs;
    double *found;  /* the Cholesky factor of the plain scores' products */
    double *scores; /* of one slab, row by row */
    int64_t first_row;
} scorer;

static void sum_products(void *context, int64_t slab, bf_record *record)
{
    const scorer *s = context;
    const int size = s->design->correlated.count * s->design->correlated.count;
    double *products = BF_TAKE(&record->arena, double, size);
    add_products(s->design, bf_slice(s->slabs, slab), products);
    bf_record_add(record, products, (size_t)size * sizeof *products);
}

/* A row's plain scores z become wanted * found^-1 z. */
static void read_scores(void *context, int column, bf_range rows, double *values)
{
    scorer *s = context;
    const bf_correlated *c = &s->design->correlated;
    const int count = c->count;
    double white[count];
    for (int64_t i = 0; rows.first != s->first_row && i < rows.count; i++) {
        double *z = s->scores + i * count;
        plain_scores(s->design, rows.first + i, z);
        for (int a = 0; a < count; a++)
            white[a] = (z[a] - bf_dot(&s->found[a * count], white, a)) / s->found[a * count + a];
        for (int a = 0; a < count; a++) z[a] = bf_dot(&c->wanted[a * count], white, a + 1);
    }
    s->first_row = rows.first;
    for (int64_t i = 0; i < rows.count; i++) values[i] = s->scores[i * count + column];
}

void bf_design_correlate(bf_design *design, bf_crew *crew)
{
    const int count = design->correlated.count, size = count * count;
    if (!count) return;
    const bf_slices slabs = bf_slabs_of(design->samples, 1);
    scorer s = {design, slabs, BF_NEW(double, size), BF_NEW(double, bf_slice(slabs, 0).count *count), -1};
    const bf_pass *summed =
        bf_crew_run(crew, (bf_plan){.tasks = bf_slice_count(slabs), .run = sum_products, .context = &s});
    const bf_part total = bf_crew_fold(crew, (bf_part){summed, 0}, 1, bf_merge_by_adding, NULL);
    if (bf_crew_leads(crew)) {
        bf_error err;
        bf_part_read(total, 0, (bf_range){0, size}, sizeof *s.found, s.found);
        bf_crew_fail(crew, factor_products(design, s.found, &err), &err);
    }
    bf_crew_share(crew, s.found, (size_t)size * sizeof *s.found);
    design->correlated.strata = bf_rank_columns(crew, &(bf_columns){slabs, count, true, read_scores, &s});
    free(s.found);
    free(s.scores);
}

void bf_design_estimate(bf_design *design)
{
    design->correlated.estimated = true;
}

int64_t bf_correlated_stratum(const bf_design *design, int64_t row, int factor)
{
    const bf_correlated *c = &design->correlated;
    const int a = design->factors[factor].correlated;
    double stratum, z[c->count];
    if (c->estimated) {
        plain_scores(design, row, z);
        stratum = (double)(design->samples - 1) * bf_normal_cdf(bf_dot(&c->wanted[a * c->count], z, a + 1));
    } else {
        assert(c->strata.columns);
        bf_ranking_read(&c->strata, a, (bf_range){row, 1}, &stratum);
    }
    return (int64_t)stratum;
}
