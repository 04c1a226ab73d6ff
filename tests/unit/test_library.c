/* The public interface, which also takes the verdict code through the sanitizers. */
#include "unit.h"

#include <basinfate/basinfate.h>

static bf_ensemble *run(const char *study, int64_t count)
{
    bf_ensemble *ensemble;
    bf_error err;
    if (bf_ensemble_open(study, &ensemble, &err) || bf_ensemble_run(ensemble, 0, count, &err))
        fail_msg("%s", err.message);
    return ensemble;
}

TEST(test_each_kind_of_fate_is_reached)
{
    static const struct {
        const char *model;
        bf_fate fate;
    } cases[] = {{"reserved-area", BF_EQUILIBRIUM},
                 {"sir", BF_EQUILIBRIUM},
                 {"seasonal-seir", BF_CYCLE},
                 {"vano", BF_CHAOS},
                 {"may-leonard", BF_HETEROCLINIC}};
    for (int i = 0; i < BF_COUNT(cases); i++) {
        bf_ensemble *ensemble = run(cases[i].model, 1);
        assert_near(bf_ensemble_value(ensemble, "fate", 0, 0), cases[i].fate, 0);
        bf_ensemble_free(ensemble);
    }
}

TEST(test_a_permanent_sample_loses_no_species)
{
    bf_ensemble *ensemble = run("holling4-theorems", 300);
    int permanent = 0;
    for (int member = 0; member < 300; member++) {
        if (bf_ensemble_value(ensemble, "permanent", member, 0) != 1) continue;
        assert_near(bf_ensemble_value(ensemble, "coexist", member, 0), 1, 0);
        permanent++;
    }
    assert_true(permanent > 30);
    assert_true(isnan(bf_ensemble_value(ensemble, "fate", 300, 0)) &&
                isnan(bf_ensemble_value(ensemble, "persists", 0, 3)));
    bf_ensemble_free(ensemble);
}

TEST(test_a_failure_is_a_status_and_a_message)
{
    bf_ensemble *ensemble;
    bf_error err;
    assert_int_equal(bf_ensemble_open("vanno", &ensemble, &err), BF_BAD_INPUT);
    assert_null(ensemble);
    assert_non_null(strstr(err.message, "did you mean 'vano'"));
}

int test_library(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_each_kind_of_fate_is_reached),
        cmocka_unit_test(test_a_permanent_sample_loses_no_species),
        cmocka_unit_test(test_a_failure_is_a_status_and_a_message),
    };
    const int failures = cmocka_run_group_tests_name("library", tests, NULL, NULL);
    bf_shutdown();
    return failures;
}
