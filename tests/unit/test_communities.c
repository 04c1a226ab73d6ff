/* Large models: their Jacobians, their linear algebra, and the wide stepper, which is compiled here so that
 * the sanitizers and the linters see it too. */
#include "unit.h"

#include "integrate/curve.h"
#include "integrate/device/native.h"
#include "integrate/device/tableau.h"
#include "integrate/device/vector.h"
#include "integrate/wide/engine.h"
#include "linear/blas.h"
#include "linear/workspace.h"

#include "integrate/device/functions.h"

#include "integrate/device/control.h"
#include "integrate/device/generated.h"

#include <stdio.h>

#define OPERATIONS APPLY(BF_ADD, a + b) APPLY(BF_SUBTRACT, a - b) APPLY(BF_MULTIPLY, (a) * (b))
#define basinfate_model wide_model
/* clang-format off */
#include "integrate/device/wide_rates.h"
#include "integrate/device/wide_schemes.h"
#include "integrate/device/wide_stepper.h"
/* clang-format on */

enum { SPECIES = 21 };

static bf_tape *open_engine(const bf_study *study, bf_field *field)
{
    bf_model *model = study->model;
    *field = (bf_field){.model = model,
                        .kinds = model->kinds,
                        .coordinates = model->coordinates,
                        .n = model->states,
                        .species = model->species};
    assert_true(bf_is_wide(model));
    return bf_engine_create(model, field);
}

/* The rows of A sum to 1, so species that start alike all follow one logistic curve. */
static void follow_logistic_curve(bf_scheme scheme)
{
    bf_study *study = study_from("model: {indices: {i: 21, j: i}, random: {z[i,j]: 'uniform(0, 1)'}, "
                                 "species: {x[i]: 0.1}, define: {row[i]: 'sum(j, z[i,j])', A[i,j]: "
                                 "'z[i,j]/row[i]'}, equations: {x[i]: 'x[i]*(1 - sum(j, A[i,j]*x[j]))'}}");
    bf_field field;
    bf_tape *tape = open_engine(study, &field);
    double u[SPECIES], rise[SPECIES], fall[SPECIES], low[SPECIES] = {0}, high[SPECIES] = {0};
    double floor[SPECIES] = {0}, area[SPECIES] = {0}, circulation[SPECIES] = {0};
    bool turns[SPECIES] = {0};
    bf_fill(u, log(0.1), SPECIES);
    bf_fill(rise, INFINITY, SPECIES);
    bf_fill(fall, NAN, SPECIES);
    bf_leg leg = {.parameters = study->model->defaults,
                  .scheme = scheme,
                  .turns = turns,
                  .area = area,
                  .circulation = circulation,
                  .u = u,
                  .copies = 1,
                  .h = 0.01,
                  .t_end = 5,
                  .t_enough = 5,
                  .steps_left = 1000,
                  .h_min = 1e-14,
                  .h_max = INFINITY,
                  .rtol = 1e-10,
                  .floor = floor,
                  .rise = rise,
                  .fall = fall,
                  .low = low,
                  .high = high};
    bf_leg *waiting = &leg, *finished;
    bf_queue queue = {.waiting = &waiting, .finished = &finished, .waiting_count = 1, .integrals = true};
    void *workspace = memset(aligned_alloc(64, workspace_size(tape, 1)), 0, workspace_size(tape, 1));
    while (!queue.finished_count) advance(tape, workspace, &queue, 1);
    assert_int_equal(leg.end, BF_LEG_DONE);
    for (int i = 0; i < SPECIES; i++) {
        assert_near(exp(u[i]), 1 / (1 + 9 * exp(-5)), 1e-8);
        assert_near(area[i], log(0.9 + 0.1 * exp(5)), 1e-7);
    }
    free(workspace);
    bf_engine_free(tape);
    bf_study_free(study);
}

TEST(test_the_wide_stepper_follows_the_logistic_curve_by_both_schemes)
{
    follow_logistic_curve(BF_DOP853);
    follow_logistic_curve(BF_RODAS5P);
}

static void check_jacobian(const bf_field *field, const double *p)
{
    double u[SPECIES], above[SPECIES], below[SPECIES], jacobian[SPECIES * SPECIES];
    for (int i = 0; i < SPECIES; i++) u[i] = bf_field_u(field, i, 0.5 + next_random());
    bf_field_motion_jacobian(field, bf_at(0), u, p, jacobian);
    for (int j = 0; j < SPECIES; j++) {
        u[j] += 1e-6;
        bf_field_motion(field, bf_at(0), u, p, above);
        u[j] -= 2e-6;
        bf_field_motion(field, bf_at(0), u, p, below);
        u[j] += 1e-6;
        for (int i = 0; i < SPECIES; i++) {
            const double slope = (above[i] - below[i]) / 2e-6;
            assert_near(jacobian[i * SPECIES + j], slope, 1e-6 * (1 + fabs(slope) + fabs(above[i])));
        }
    }
}

TEST(test_random_indexed_equations_have_the_slopes_of_differences)
{
    static const char *const own[] = {"1", "x[i]", "x[i]^1.5", "x[i + 1]", "sin(x[i])", "1/(1 + f[i])"};
    static const char *const links[] = {"z[i,j]", "z[j,i]", "(i > j)", "z[i,j]*z[j,i]*j"};
    static const char *const other[] = {"x[j]", "sqrt(x[j])", "f[j]", "exp(-x[j]*x[i])", "(x[j] - x[i])"};
#define ANY(list) (list)[(int)(next_random() * BF_COUNT(list))]
    for (int trial = 0; trial < 60; trial++) {
        char text[500];
        snprintf(text, sizeof text,
                 "model: {indices: {i: 21, j: i}, random: {z[i,j]: 'uniform(0, 0.1)'}, species: {x[i]: 1}, "
                 "define: {f[i]: 'sum(j, z[i,j]*x[j]^2)'}, equations: {x[i]: '%s*sum(j, %s*%s) - x[i]*%s'}}",
                 ANY(own), ANY(links), ANY(other), ANY(own));
        bf_study *study = study_from(text);
        bf_field field;
        bf_tape *tape = open_engine(study, &field);
        check_jacobian(&field, study->model->defaults);
        bf_engine_free(tape);
        bf_study_free(study);
    }
}

static double *random_numbers(int count, bf_arena *arena)
{
    double *values = BF_TAKE(arena, double, count);
    for (int k = 0; k < count; k++) values[k] = next_random() - 0.5;
    return values;
}

TEST(test_matrix_products_follow_their_definition)
{
    enum { ROOM = 40 };
    for (int trial = 0; trial < 200; trial++) {
        bf_arena arena = {0};
        const int m = (int)(ROOM * next_random()), n = (int)(ROOM * next_random()),
                  k = (int)(ROOM * next_random()), room = ROOM, turn_a = trial % 2, turn_b = trial / 2 % 2;
        const double alpha = 1.5, beta = trial % 3, *a = random_numbers(ROOM * ROOM, &arena),
                     *b = random_numbers(ROOM * ROOM, &arena), *before = random_numbers(ROOM * ROOM, &arena);
        double c[ROOM * ROOM];
        memcpy(c, before, sizeof c);
        dgemm_(turn_a ? "T" : "N", turn_b ? "T" : "N", &m, &n, &k, &alpha, a, &room, b, &room, &beta, c,
               &room);
        for (int place = 0; place < ROOM * ROOM; place++) {
            const int i = place % ROOM, j = place / ROOM;
            double sum = 0;
            for (int l = 0; l < k; l++)
                sum += a[turn_a ? i * ROOM + l : l * ROOM + i] * b[turn_b ? l * ROOM + j : j * ROOM + l];
            assert_near(c[place], i < m && j < n ? alpha * sum + beta * before[place] : before[place], 1e-13);
        }
        bf_arena_free(&arena);
    }
}

/* Small, large and dense, and large and sparse: each has its own method. */
TEST(test_a_linear_system_of_any_kind_gives_back_its_solution)
{
    const struct {
        int n;
        double share;
    } kinds[] = {{20, 1}, {150, 1}, {300, 0.005}};
    for (int kind = 0; kind < 3; kind++) {
        bf_arena arena = {0};
        const int n = kinds[kind].n;
        bf_linear *linear = bf_linear_create(n);
        double *a = random_numbers(n * n, &arena), *x = random_numbers(n, &arena),
               *b = BF_TAKE(&arena, double, n);
        for (int k = 0; k < n * n; k++) {
            /* The large entries are off the diagonal, so that rows must be exchanged. */
            a[k] = k % n == (k / n + 1) % n ? n : a[k] * (next_random() < kinds[kind].share);
            b[k / n] += a[k] * x[k % n];
        }
        bf_linear_factor(linear, n, a);
        assert_true(bf_linear_solve(linear, b));
        for (int i = 0; i < n; i++) assert_near(b[i], x[i], 1e-13);
        bf_fill(a, 0, n);
        bf_linear_factor(linear, n, a);
        assert_false(bf_linear_solve(linear, b));
        bf_linear_free(linear);
        bf_arena_free(&arena);
    }
}

int test_communities(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_wide_stepper_follows_the_logistic_curve_by_both_schemes),
        cmocka_unit_test(test_random_indexed_equations_have_the_slopes_of_differences),
        cmocka_unit_test(test_matrix_products_follow_their_definition),
        cmocka_unit_test(test_a_linear_system_of_any_kind_gives_back_its_solution),
    };
    return cmocka_run_group_tests_name("communities", tests, NULL, NULL);
}
