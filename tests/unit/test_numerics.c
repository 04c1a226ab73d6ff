#include "unit.h"

#include "linear/spectrum.h"
#include "permanence/invasion_graph.h"
#include "verdict/detect/dips.h"

static bool eigenvalues(int n, const double *a, double *real, double *imag)
{
    bf_linear *linear = bf_linear_create(n);
    const bool found = bf_linear_spectrum(linear, n, a, real, imag);
    bf_linear_free(linear);
    return found;
}

TEST(test_one_factorisation_solves_for_many_right_sides)
{
    /* The first pivot is 0, and the second needs an exchange too. */
    const double a[9] = {0, 2, 1, 4, 1, -1, 2, 8, 3};
    bf_linear *linear = bf_linear_create(5);
    bf_linear_factor(linear, 3, a);
    for (int trial = 0; trial < 10; trial++) {
        const double x[3] = {next_random(), next_random(), next_random()};
        double b[3] = {bf_dot(a, x, 3), bf_dot(a + 3, x, 3), bf_dot(a + 6, x, 3)};
        assert_true(bf_linear_solve(linear, b));
        for (int i = 0; i < 3; i++) assert_near(b[i], x[i], 1e-13);
    }
    bf_linear_factor(linear, 2, (const double[]){1, 2, 2, 4});
    assert_false(bf_linear_solve(linear, (double[]){1, 1}));
    bf_linear_free(linear);
}

/* The second difference, with x[i] = i + 1. At 32 MB it is four times the usual limit of the stack. */
TEST(test_a_system_of_two_thousand_states_is_solved)
{
    enum { N = 2000 };
    bf_linear *linear = bf_linear_create(N);
    double *a = bf_linear_borrow(linear), b[N] = {[N - 1] = N + 1};
    for (int k = 0; k < N * N; k++) a[k] = k / N == k % N ? 2 : abs(k / N - k % N) == 1 ? -1 : 0;
    bf_linear_factor(linear, N, a);
    bf_linear_return(linear, a);
    assert_true(bf_linear_solve(linear, b));
    /* Round-off times the condition number, which is about N^2. */
    for (int i = 0; i < N; i++) assert_near(b[i] / (i + 1), 1, 1e-9);
    bf_linear_free(linear);
}

TEST(test_eigenvalues_have_the_traces_of_the_powers)
{
    for (int trial = 0; trial < 600; trial++) {
        const int n = 1 + trial % 5;
        double a[25], real[5], imag[5], traces[2] = {0, 0};
        for (int k = 0; k < n * n; k++) a[k] = next_random() < 0.3 ? 0 : 2 * next_random() - 1;
        assert_true(eigenvalues(n, a, real, imag));
        for (int i = 0; i < n; i++) {
            traces[0] += a[i * n + i] - real[i];
            traces[1] -= real[i] * real[i] - imag[i] * imag[i];
            for (int j = 0; j < n; j++) traces[1] += a[i * n + j] * a[j * n + i];
            assert_true(i == 0 || real[i] <= real[i - 1]);
        }
        assert_near(traces[0], 0, 1e-13);
        assert_near(traces[1], 0, 1e-12);
    }
}

/* A block-triangular matrix with known eigenvalues, its states mixed by shears and then rescaled. */
TEST(test_three_eigenvalues_are_found_whether_close_or_far_apart)
{
    for (int trial = 0; trial < 20000; trial++) {
        const double lone = -pow(10, -6 * next_random()), turn = trial % 2 ? pow(10, -3 * next_random()) : 0;
        const double pair =
            lone * (trial % 3 ? 1e3 * (next_random() - 0.5) : 1 + pow(10, -12 * next_random()));
        double a[9] = {pair, turn, 0, -turn, pair, 0, 0, 0, lone}, real[3], imag[3], unit[3];
        for (int i = 0; i < 3; i++) {
            const int j = (i + 1) % 3;
            const double shear = next_random() - 0.5;
            for (int k = 0; k < 3; k++) a[3 * i + k] += shear * a[3 * j + k];
            for (int k = 0; k < 3; k++) a[3 * k + j] -= shear * a[3 * k + i];
            unit[i] = pow(10, 40 * next_random());
        }
        for (int k = 0; k < 9; k++) a[k] *= unit[k / 3] / unit[k % 3];
        assert_true(eigenvalues(3, a, real, imag));
        /* Close roots go to LAPACK, which loses a few digits to such units; the polynomial would lose half.
         */
        const double within = 1e-10 * (fabs(lone) + fabs(pair) + turn);
        assert_near(real[0], fmax(lone, pair), within);
        assert_near(real[1], pair, within);
        assert_near(real[2], fmin(lone, pair), within);
        assert_near(fabs(imag[0]) + fabs(imag[1]) + fabs(imag[2]), 2 * turn, 3 * within);
    }
}

static bool deepens_after(bf_dips *dips, double depth)
{
    bf_dips_observe(dips, -depth, 0, true);
    bf_dips_observe(dips, 0, 0, false);
    return bf_dips_deepen(dips);
}

TEST(test_dips_that_grow_by_chance_are_not_heteroclinic)
{
    bf_dips chaotic = {.trough = INFINITY};
    for (int dip = 0; dip < 5000; dip++) assert_false(deepens_after(&chaotic, 11 * pow(100, next_random())));
    for (int dip = 0; dip < 3; dip++) assert_true(deepens_after(&chaotic, 1e4 * pow(4, dip)) == (dip == 2));
}

TEST(test_a_nan_in_a_matrix_does_not_reach_lapack)
{
    double real[3], imag[3];
    assert_false(eigenvalues(3, (const double[]){1, 2, 3, 4, NAN, 6, 7, 8, 9}, real, imag));
    assert_true(isnan(real[0]));
}

TEST(test_the_normal_quantile_inverts_the_distribution)
{
    assert_near(bf_normal_quantile(0.975), BF_Z95, 1e-14);
    for (int k = 1; k < 250; k++)
        assert_near(bf_normal_cdf(bf_normal_quantile(pow(0.4, k))) / pow(0.4, k), 1, 1e-10);
}

TEST(test_games_have_their_known_values)
{
    assert_near(bf_game_value(3, 3, (const double[]){0, -1, 1, 1, 0, -1, -1, 1, 0}), 0, 1e-14);
    /* With no saddle point a 2 by 2 game is worth (ad - bc)/(a + d - b - c). */
    assert_near(bf_game_value(2, 2, (const double[]){3, -1, -2, 4}), 1, 1e-13);
    assert_near(bf_game_value(3, 2, (const double[]){1, 5, 2, 3, 0, 2.5}), 2.5, 1e-13);
}

int test_numerics(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_one_factorisation_solves_for_many_right_sides),
        cmocka_unit_test(test_a_system_of_two_thousand_states_is_solved),
        cmocka_unit_test(test_eigenvalues_have_the_traces_of_the_powers),
        cmocka_unit_test(test_three_eigenvalues_are_found_whether_close_or_far_apart),
        cmocka_unit_test(test_dips_that_grow_by_chance_are_not_heteroclinic),
        cmocka_unit_test(test_a_nan_in_a_matrix_does_not_reach_lapack),
        cmocka_unit_test(test_the_normal_quantile_inverts_the_distribution),
        cmocka_unit_test(test_games_have_their_known_values),
    };
    return cmocka_run_group_tests_name("numerics", tests, NULL, NULL);
}
