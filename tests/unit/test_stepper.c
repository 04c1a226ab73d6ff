/* The files of src/integrate/device/, compiled here around a model that is written out, so that the
 * sanitizers and the linters see them too. The model is logistic growth at the rate q[0]. */
#include "unit.h"

#include "integrate/curve.h"
#include "integrate/device/native.h"
#include "integrate/device/tableau.h"
#include "integrate/device/vector.h"

#include "integrate/device/functions.h"

#include "integrate/device/control.h"

#define SMALL_MODEL 1
#define OWN_MOTIONS 0
#define GROUPED 0
#define TRIGGERS 0
#define JUMPS 0
enum { STATES = 1, CONSTANTS = 1 };
static const int kinds[STATES] = {0};

INLINE void vector_motions(int vectors, const vec *t, const pack *x, const pack *q, pack *restrict rate)
{
    (void)t;
    EACH_VECTOR (v) rate[0][v] = q[0][v] * (1 - x[0][v]);
}

static void rates(double t, double piece, const double *x, const double *p, double *rate, double *slope)
{
    (void)t, (void)piece, (void)slope;
    *rate = *p * (1 - *x);
}

static void slopes(double t, double piece, const double *x, const double *p, double *rate, double *slope)
{
    rates(t, piece, x, p, rate, NULL);
    *slope = -*p;
}

#define vector_margins vector_motions
#define time_slopes(t, piece, x, p, time_slope, unused) (*(time_slope) = 0)
/* clang-format off */
#include "integrate/device/workspace.h"
#include "integrate/device/rates.h"
#include "integrate/device/explicit.h"
#include "integrate/device/implicit.h"
#include "integrate/device/observing.h"
#include "integrate/device/cutting.h"
#include "integrate/device/stepper.h"
/* clang-format on */

TEST(test_vector_functions_agree_with_the_c_library)
{
    for (int trial = 0; trial < 5000; trial++) {
        const double a = (2 * next_random() - 1) * pow(10, 4 * next_random() - 2.5),
                     size = exp(1400 * next_random() - 700);
        assert_near(vec_exp(vec_all(a))[0] / exp(a), 1, 3e-14);
        assert_near(vec_log(vec_all(size))[0], log(size), 1e-15 * (1 + fabs(log(size))));
        assert_near(vec_inverse(vec_all(size))[0] * size, 1, 1e-15);
        assert_near(vec_sin(vec_all(1000 * a))[0], sin(1000 * a), 1e-15);
        assert_near(vec_cos(vec_all(1000 * a))[0], cos(1000 * a), 1e-15);
        assert_near(vec_tanh(vec_all(a))[0] / tanh(a), 1, 1e-12);
        assert_near(vec_pow(vec_all(fabs(a)), vec_all(1.2))[0] / pow(fabs(a), 1.2), 1, 1e-13);
    }
}

TEST(test_vector_functions_have_the_limits_of_the_c_library)
{
    assert_near(vec_exp(vec_all(-INFINITY))[0], 0, 0);
    assert_near(vec_exp(vec_all(1000))[0], INFINITY, 0);
    assert_near(vec_inverse(vec_all(INFINITY))[0], 0, 0);
    assert_near(vec_inverse(vec_all(0))[0], INFINITY, 0);
    assert_near(vec_log(vec_all(0))[0], -INFINITY, 0);
    assert_near(vec_pow(vec_all(0), vec_all(1.2))[0], 0, 0);
    assert_near(vec_pow(vec_all(-2), vec_all(3))[0], -8, 1e-13);
    assert_true(isnan(vec_exp(vec_all(NAN))[0]) && isnan(vec_log(vec_all(-1))[0]) &&
                isnan(vec_pow(vec_all(-2), vec_all(0.5))[0]));
}

typedef struct {
    bf_leg leg;
    double rate, u, floor, rise, fall, low, high, area, circulation, crossed;
    bool turns;
} logistic;

static void note_crossing(bf_leg *leg, const bf_step *step)
{
    double terms[BF_CURVE_TERMS];
    step->curve(step, 0, terms);
    ((logistic *)leg)->crossed = step->t + step->h * bf_curve_crossing(terms, *leg->rise, 1);
}

static void follow_logistic_curves(bf_scheme scheme)
{
    enum { LEGS = 3 * LANES + 1, BROKEN = 5 };
    logistic members[LEGS];
    bf_leg *waiting[LEGS], *finished[LEGS];
    for (int k = 0; k < LEGS; k++) {
        logistic *m = &members[k];
        *m = (logistic){.rate = k == BROKEN ? NAN : 0.5 + 3 * next_random(),
                        .u = log(0.1),
                        .rise = log(0.5),
                        .fall = NAN};
        m->leg = (bf_leg){.parameters = &m->rate,
                          .constants = &m->rate,
                          .scheme = scheme,
                          .turns = &m->turns,
                          .area = &m->area,
                          .circulation = &m->circulation,
                          .u = &m->u,
                          .copies = 1,
                          .h = 0.01,
                          .t_end = 5,
                          .t_enough = 5,
                          .steps_left = 1000,
                          .h_min = 1e-14,
                          .h_max = INFINITY,
                          .rtol = 1e-10,
                          .floor = &m->floor,
                          .rise = &m->rise,
                          .fall = &m->fall,
                          .low = &m->low,
                          .high = &m->high,
                          .observe = note_crossing};
        waiting[k] = &m->leg;
    }
    bf_queue queue = {.waiting = waiting,
                      .finished = finished,
                      .waiting_count = LEGS,
                      .copies = 1,
                      .integrals = true,
                      .scheme = scheme};
    void *workspace = memset(aligned_alloc(64, workspace_size(NULL, 1)), 0, workspace_size(NULL, 1));
    while (queue.finished_count < LEGS) advance(NULL, workspace, &queue, 7);
    free(workspace);
    for (int k = 0; k < LEGS; k++) {
        assert_int_equal(members[k].leg.end, k == BROKEN ? BF_LEG_STALLED : BF_LEG_DONE);
        if (k == BROKEN) continue;
        /* 100 times the tolerance, since local errors add up; the interpolant has a lower order. */
        assert_near(exp(members[k].u), 1 / (1 + 9 * exp(-5 * members[k].rate)), 1e-8);
        assert_near(members[k].crossed * members[k].rate, log(9), 1e-6);
        assert_near(members[k].area * members[k].rate, log(0.9 + 0.1 * exp(5 * members[k].rate)), 1e-7);
        assert_near(members[k].circulation, exp(members[k].u) - 0.1, 1e-7);
    }
}

TEST(test_each_lane_follows_its_own_logistic_curve)
{
    follow_logistic_curves(BF_DOP853);
}

TEST(test_implicit_steps_follow_the_same_curves)
{
    follow_logistic_curves(BF_RODAS5P);
}

int test_stepper(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_vector_functions_agree_with_the_c_library),
        cmocka_unit_test(test_vector_functions_have_the_limits_of_the_c_library),
        cmocka_unit_test(test_each_lane_follows_its_own_logistic_curve),
        cmocka_unit_test(test_implicit_steps_follow_the_same_curves),
    };
    return cmocka_run_group_tests_name("stepper", tests, NULL, NULL);
}
