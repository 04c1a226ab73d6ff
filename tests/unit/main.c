#include "unit.h"

#include "design/random.h"

void check_near(double actual, double expected, double tolerance, const char *what, int line)
{
    if (!(fabs(actual - expected) <= tolerance) && actual != expected)
        fail_msg("line %d: %s is %.17g, not within %g of %.17g", line, what, actual, tolerance, expected);
}

double next_random(void)
{
    static uint64_t count;
    return bf_unit(bf_random(2024, BF_FOR_JITTER, 0, count++));
}

bf_study *study_from(const char *text)
{
    bf_sources sources = {0};
    bf_study *study;
    bf_error err;
    bf_sources_put(&sources, BF_STUDY_TEXT, "test.yaml", text);
    if (bf_study_read(&sources, &study, &err)) fail_msg("%s", err.message);
    return study;
}

int main(void)
{
    /* In this order: MPI can start only once in a process. The hosts are forked before it does, and the last
     * group stops it. */
    int (*const groups[])(void) = {test_expressions, test_designs,  test_numerics, test_time,
                                   test_analysis,    test_parallel, test_stepper,  test_communities,
                                   test_host,        test_lanes,    test_library};
    int failures = 0;
    for (int k = 0; k < BF_COUNT(groups); k++) failures += groups[k]();
    return failures != 0;
}
