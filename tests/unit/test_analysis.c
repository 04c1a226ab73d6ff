#include "unit.h"

#include "analysis/basin_map.h"
#include "statistics/statistics.h"

enum { SEEDS = 200 };

/* Adds to hits[] the factors whose interval of this index covers the truth. */
static void count_cover(const bf_dataset *dataset, bf_var name, const double *truth, int *hits)
{
    for (int j = 0; j < 3; j++) {
        const bf_estimate e = bf_dataset_estimate(dataset, name, j);
        hits[j] += e.low <= truth[j] && truth[j] <= e.high;
    }
}

/* The outputs depend on the parameters alone. */
static void read_nothing(void *context, const bf_block *block, bool *found)
{
    (void)context, (void)block, (void)found;
}

static void analyse(const char *method, int seed, const char *output, bf_dataset *dataset)
{
    bf_arena arena = {0};
    bf_study *study = study_from(bf_format(
        &arena,
        "model: {parameters: {a: 0, b: 0, c: 0}, species: {x: 1}, equations: {x: 0}}\noutputs: {y: '%s'}\n"
        "design: {method: %s, samples: 1024, seed: %d, vary: {a: uniform(-pi, pi), b: uniform(-pi, pi), c: "
        "uniform(-pi, pi)}}",
        output, method, seed));
    const bf_layout layout = {.study = study};
    const bf_statistics_request request = {
        &layout, {0, study->members}, {.read = read_nothing}, BF_OUTPUTS_ALONE};
    bf_crew *crew = bf_crew_create(BF_ALONE, NULL, "", NULL);
    bf_dataset_describe_study(dataset, study);
    bf_statistics_free(bf_statistics_compute(crew, request, dataset));
    assert_int_equal(bf_crew_status(crew, NULL), BF_OK);
    bf_crew_free(crew);
    bf_study_free(study);
    bf_arena_free(&arena);
}

static void check_coverage(const char *method, const char *output, bf_var index, const double *truth)
{
    int hits[3] = {0};
    for (int seed = 0; seed < SEEDS; seed++) {
        bf_dataset dataset = {0};
        analyse(method, seed, output, &dataset);
        count_cover(&dataset, index, truth, hits);
        bf_dataset_free(&dataset);
    }
    for (int j = 0; j < 3; j++) assert_in_range(hits[j], 0.9 * SEEDS, SEEDS);
}

static const char ishigami[] = "sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)";

TEST(test_sobol_intervals_cover_the_ishigami_indices)
{
    check_coverage("sobol", ishigami, BF_VAR_SOBOL_FIRST, (const double[]){0.3139, 0.4424, 0});
    check_coverage("sobol", ishigami, BF_VAR_SOBOL_TOTAL, (const double[]){0.5576, 0.4424, 0.2437});
}

TEST(test_given_data_intervals_cover_the_ishigami_indices)
{
    check_coverage("lhs", ishigami, BF_VAR_SOBOL_FIRST, (const double[]){0.3139, 0.4424, 0});
}

TEST(test_prcc_intervals_cover_the_value_for_a_threshold)
{
    /* The correlation of a uniform variable with its own sign is sqrt(3)/2. */
    check_coverage("lhs", "a > 0", BF_VAR_PRCC, (const double[]){0.8660254, 0, 0});
}

TEST(test_morris_intervals_cover_the_mean_effect)
{
    /* The effect of a is 2 pi b, and |b| is pi or pi/3 on four levels; c has none. */
    const double effect = 2 * M_PI * (M_PI + M_PI / 3) / 2;
    check_coverage("morris", "a*b", BF_VAR_MORRIS_MU_STAR, (const double[]){effect, effect, 0});
}

static void read_labels(const void *all, bf_range starts, bf_label *labels)
{
    memcpy(labels, (const bf_label *)all + starts.first, (size_t)starts.count * sizeof *labels);
}

/* In pieces that end anywhere. */
static bf_map_measures measure(const bf_basin_map *map, int64_t starts)
{
    const bf_slices pieces = {{0, starts}, 777};
    bf_map_sums sums = {0};
    for (int64_t k = 0; k < bf_slice_count(pieces); k++) bf_basin_map_add(map, bf_slice(pieces, k), &sums);
    return bf_basin_map_finish(map, &sums);
}

TEST(test_basin_measures_tell_a_line_from_noise)
{
    enum { SIDE = 200 };
    static bf_label labels[SIDE * SIDE];
    const bf_basin_map map = {(const int64_t[]){SIDE, SIDE}, 2, read_labels, labels};
    for (int k = 0; k < SIDE * SIDE; k++) labels[k] = (bf_label)(k % SIDE < 102);
    const bf_map_measures line = measure(&map, SIDE * SIDE);
    assert_near(line.boundary_entropy, -0.4 * log(0.4) - 0.6 * log(0.6), 1e-12);
    assert_near(line.entropy, line.boundary_entropy / 40, 1e-12);
    assert_near(line.uncertainty_exponent, 1, 0.03);
    for (int k = 0; k < SIDE * SIDE; k++) labels[k] = (bf_label)(next_random() < 0.5);
    assert_near(measure(&map, SIDE * SIDE).uncertainty_exponent, 0, 0.01);
}

int test_analysis(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_sobol_intervals_cover_the_ishigami_indices),
        cmocka_unit_test(test_given_data_intervals_cover_the_ishigami_indices),
        cmocka_unit_test(test_prcc_intervals_cover_the_value_for_a_threshold),
        cmocka_unit_test(test_morris_intervals_cover_the_mean_effect),
        cmocka_unit_test(test_basin_measures_tell_a_line_from_noise),
    };
    return cmocka_run_group_tests_name("analysis", tests, NULL, NULL);
}
