#include "unit.h"

#include "base/linalg.h"
#include "dynamics/invasion_graph.h"

TEST(test_eigenvalues_have_the_traces_of_the_powers)
{
    for (int trial = 0; trial < 600; trial++) {
        const int n = 1 + trial % 5;
        double a[25], real[5], imag[5], traces[2] = {0, 0};
        for (int k = 0; k < n * n; k++) a[k] = next_random() < 0.3 ? 0 : 2 * next_random() - 1;
        assert_true(bf_eigenvalues(n, a, real, imag));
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

TEST(test_a_nan_in_a_matrix_does_not_reach_lapack)
{
    double real[3], imag[3];
    assert_false(bf_eigenvalues(3, (const double[]){1, 2, 3, 4, NAN, 6, 7, 8, 9}, real, imag));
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
        cmocka_unit_test(test_eigenvalues_have_the_traces_of_the_powers),
        cmocka_unit_test(test_a_nan_in_a_matrix_does_not_reach_lapack),
        cmocka_unit_test(test_the_normal_quantile_inverts_the_distribution),
        cmocka_unit_test(test_games_have_their_known_values),
    };
    return cmocka_run_group_tests_name("numerics", tests, NULL, NULL);
}
