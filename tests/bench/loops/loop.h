/* What the hand-written loops share. Each is run as: loop MEMBERS.bin COUNT TOLERANCE FINALS.bin
 * and prints its seconds a member. workload.h, which peers.py writes, has the sizes, T_END and rates(),
 * and PERIOD and pulse(). */
#ifndef LOOP_H
#define LOOP_H

#include "workload.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* Carries the start u to T_END. Returns nonzero on failure. */
typedef int member_solver(double *parameters, double *u, double tolerance);

static inline double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static inline int run_loop(char **argv, member_solver *solve)
{
    const long count = strtol(argv[2], NULL, 10);
    const double tolerance = strtod(argv[3], NULL);
    FILE *members = fopen(argv[1], "rb"), *finals = fopen(argv[4], "wb");
    static double row[PARAMETERS + STATES];
    const double began = now();
    long done = 0;
    for (; members && finals && done < count && fread(row, sizeof row, 1, members) == 1; done++) {
        if (solve(row, row + PARAMETERS, tolerance)) row[PARAMETERS] = NAN;
        fwrite(row + PARAMETERS, sizeof *row, STATES, finals);
    }
    printf("%g\n", (now() - began) / (double)count);
    if (members) fclose(members);
    if (finals) fclose(finals);
    return done < count;
}

#endif
