/* Properties of what locates pulses, and of dates. */
#include "unit.h"

#include "formats/dates.h"
#include "model/interval.h"

#include <time.h>

static bf_interval random_interval(double *inside)
{
    const double size = pow(10, 3 * next_random() - 2), low = size * (4 * next_random() - 2);
    const bf_interval range = next_random() < 0.3 ? (bf_interval){round(low), round(low)}
                                                  : (bf_interval){low, low + size * next_random()};
    *inside = range.low + (range.high - range.low) * next_random();
    return range;
}

TEST(test_an_interval_holds_every_value_of_its_operation)
{
    for (int trial = 0; trial < 100000; trial++) {
        const bf_op op = (bf_op)(BF_ADD + trial % (BF_OPERATIONS - BF_ADD));
        if (op == BF_ROW || op == BF_CELL) continue;
        double x, y, z;
        const bf_interval a = random_interval(&x), b = random_interval(&y), c = random_interval(&z),
                          bounds = bf_interval_compute(NULL, op, a, b, c);
        const double value = bf_compute(NULL, op, x, y, z), slack = 1e-15 * fabs(value);
        if (value < bounds.low - slack || value > bounds.high + slack)
            fail_msg("operation %d of %g and %g gives %g, outside [%g, %g]", op, x, y, value, bounds.low,
                     bounds.high);
    }
}

TEST(test_dates_are_those_of_the_c_library)
{
    for (int trial = 0; trial < 5000; trial++) {
        const time_t seconds = (time_t)(3e9 * next_random());
        const struct tm *when = gmtime(&seconds);
        char text[3][64];
        strftime(text[0], sizeof text[0], "%Y-%m-%dT%H:%M:%SZ", when);
        strftime(text[1], sizeof text[1], "%m/%d/%Y %I:%M:%S %p", when);
        strftime(text[2], sizeof text[2], "%d %B %Y %H:%M:%S", when);
        for (int k = 0; k < 3; k++)
            assert_near(bf_date_read(text[k], BF_MONTH_FIRST), (double)seconds / 86400, 1e-10);
    }
    assert_true(isnan(bf_date_read("2100-02-29", BF_ANY_ORDER)) && isnan(bf_date_read("12.5", BF_ANY_ORDER)));
}

int test_time(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_an_interval_holds_every_value_of_its_operation),
        cmocka_unit_test(test_dates_are_those_of_the_c_library),
    };
    return cmocka_run_group_tests_name("time", tests, NULL, NULL);
}
