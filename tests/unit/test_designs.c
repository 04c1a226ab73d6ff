#include "unit.h"

#include "design/mesh.h"
#include "design/random.h"

static bf_study *design_from(const char *design)
{
    bf_arena arena = {0};
    bf_study *study = study_from(bf_format(&arena, "model: mortal-commensal\ndesign: {%s}", design));
    bf_arena_free(&arena);
    return study;
}

TEST(test_a_keyed_permutation_is_one)
{
    for (int trial = 0; trial < 120; trial++) {
        const uint64_t size = trial < 70 ? (uint64_t)trial + 1 : (uint64_t)(20000 * next_random()) + 1;
        bool *seen = BF_NEW(bool, size);
        for (uint64_t i = 0; i < size; i++) {
            const uint64_t key = bf_random(1, BF_FOR_STRATA, 0, (uint64_t)trial),
                           image = bf_permute(key, size, i);
            assert_true(image < size && !seen[image] && bf_unpermute(key, size, image) == i);
            seen[image] = true;
        }
        free(seen);
    }
}

TEST(test_columns_of_a_latin_hypercube_are_independent)
{
    enum { ROWS = 40000, CELLS = 20 };
    bf_study *study = design_from("samples: 40000, vary: {p: uniform(0, 1), q: uniform(0, 1)}");
    double counts[2][CELLS * CELLS] = {{0}};
    for (int row = 0; row < ROWS; row++) {
        const int p = (int)(CELLS * bf_design_value(&study->samples, row, 0));
        counts[0][p * CELLS + (int)(CELLS * bf_design_value(&study->samples, row, 1))]++;
        counts[1][p * CELLS + (int)(CELLS * bf_design_value(&study->samples, (row + 1) % ROWS, 0))]++;
    }
    /* Against the other column, and against the next row: chi-square with 361 degrees, sd 27. */
    for (int k = 0; k < 2; k++) {
        double chi = 0;
        for (int cell = 0; cell < CELLS * CELLS; cell++) chi += pow(counts[k][cell] - 100, 2) / 100;
        assert_near(chi, 361, 110);
    }
    bf_study_free(study);
}

TEST(test_a_trillion_rows_need_no_table)
{
    bf_study *study = design_from("samples: 1e12, vary: {p: uniform(0, 1)}");
    const int64_t row = 999999999999;
    assert_near(bf_design_value(&study->samples, row, 0),
                1e-12 * ((double)bf_lhs_stratum(&study->samples, row, 0) + 0.5), 0.51e-12);
    bf_study_free(study);
}

TEST(test_sobol_points_fill_every_dyadic_box)
{
    /* Columns 0 and 1 of Sobol's sequence are a (0, m, 2)-net, and scrambling keeps that. */
    bf_study *study =
        design_from("method: sobol, samples: 256, seed: 9, vary: {p: uniform(0, 1), q: uniform(0, 1)}");
    for (int across = 1; across <= 256; across *= 2) {
        bool seen[256] = {false};
        const int up = 256 / across;
        for (int row = 0; row < 256 * 4; row += 4) {
            const int box = (int)(across * bf_design_value(&study->samples, row, 0)) * up +
                            (int)(up * bf_design_value(&study->samples, row, 1));
            assert_false(seen[box]);
            seen[box] = true;
        }
    }
    bf_study_free(study);
}

TEST(test_a_morris_path_moves_each_factor_once)
{
    bf_study *study = design_from("method: morris, samples: 50, levels: 6, vary: {p: uniform(0, 1), q: "
                                  "uniform(0, 1), c: uniform(0, 1)}");
    const bf_design *design = &study->samples;
    for (int path = 0; path < 50; path++)
        for (int k = 0; k < 3; k++)
            for (int step = 0; step < 3; step++) {
                const double move = bf_design_value(design, 4 * path + step + 1, k) -
                                    bf_design_value(design, 4 * path + step, k);
                assert_near(move,
                            step == bf_morris_step(design, path, k) ? bf_morris_move(design, path, k) : 0,
                            1e-15);
            }
    assert_near(fabs(bf_morris_move(design, 0, 0)), 0.6, 1e-15);
    bf_study_free(study);
}

TEST(test_a_mesh_fills_in_any_half_plane_without_a_mistake)
{
    for (int trial = 0; trial < 20; trial++) {
        const int rows = 2 + (int)(400 * next_random()), columns = 2 + (int)(400 * next_random());
        const double angle = 2 * M_PI * next_random(), row = rows * next_random(),
                     column = columns * next_random();
        bf_arena arena = {0};
        bf_study *study = design_from(bf_format(&arena, "vary: {p: range(%d), q: range(%d)}", rows, columns));
        bool *side = BF_TAKE(&arena, bool, rows *columns), *ran = BF_TAKE(&arena, bool, rows *columns);
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < columns; j++)
                side[i * columns + j] = (i - row) * cos(angle) > (j - column) * sin(angle);
        bf_mesh *mesh = bf_mesh_create(&study->samples, 1);
        bf_mesh_ask_for_lattice(mesh);
        for (int64_t known = 0, count;; bf_mesh_refine(mesh)) {
            const int64_t *points = bf_mesh_points(mesh, &count);
            if (count == known) break;
            for (; known < count; known++) {
                ran[points[known]] = true;
                bf_mesh_set_kind(mesh, points[known], side[points[known]]);
            }
        }
        for (int64_t point = 0, count; point < (int64_t)rows * columns; point++)
            assert_int_equal(ran[point] ? bf_mesh_kind(mesh, point) : bf_mesh_filling(mesh, point, &count),
                             side[point]);
        bf_mesh_free(mesh);
        bf_study_free(study);
        bf_arena_free(&arena);
    }
}

int test_designs(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_keyed_permutation_is_one),
        cmocka_unit_test(test_columns_of_a_latin_hypercube_are_independent),
        cmocka_unit_test(test_a_trillion_rows_need_no_table),
        cmocka_unit_test(test_sobol_points_fill_every_dyadic_box),
        cmocka_unit_test(test_a_morris_path_moves_each_factor_once),
        cmocka_unit_test(test_a_mesh_fills_in_any_half_plane_without_a_mistake),
    };
    return cmocka_run_group_tests_name("designs", tests, NULL, NULL);
}
