/* What the unit tests share. Each file has one group, which main.c runs. */
#ifndef BF_UNIT_H
#define BF_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/numbers.h"
#include "study/study.h"

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_near(actual, expected, tolerance) check_near(actual, expected, tolerance, #actual, __LINE__)
void check_near(double actual, double expected, double tolerance, const char *what, int line);

/* Seeded, in (0, 1). */
double next_random(void);

/* Fails the test unless the study reads. */
bf_study *study_from(const char *text);

int test_expressions(void);
int test_designs(void);
int test_numerics(void);
int test_time(void);
int test_analysis(void);
int test_parallel(void);
int test_stepper(void);
int test_communities(void);
int test_host(void);
int test_lanes(void);
int test_library(void);

#endif
