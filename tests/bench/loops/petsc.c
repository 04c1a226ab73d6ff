/* One stock TS with the Runge-Kutta pair that -DPAIR names, reused for every member. */
#include "loop.h"

#include <petscts.h>

static TS ts;
static Vec state;

static PetscErrorCode evaluate(TS solver, PetscReal t, Vec U, Vec F, void *parameters)
{
    const double *u;
    double *f;
    (void)solver, (void)t;
    VecGetArrayRead(U, &u);
    VecGetArray(F, &f);
    rates(u, parameters, f);
    VecRestoreArrayRead(U, &u);
    return VecRestoreArray(F, &f);
}

static int solve(double *parameters, double *u, double tolerance)
{
    TSSetRHSFunction(ts, NULL, evaluate, parameters);
    TSSetTolerances(ts, tolerance, NULL, RELATIVE * tolerance, NULL);
    TSSetTime(ts, 0);
    TSSetStepNumber(ts, 0);
    TSSetTimeStep(ts, 0.01);
    VecPlaceArray(state, u);
    const PetscErrorCode failed = TSSolve(ts, state);
    VecResetArray(state);
    return failed != 0;
}

int main(int argc, char **argv)
{
    if (argc != 5) return 2;
    PetscInitializeNoArguments();
    VecCreateSeq(PETSC_COMM_SELF, STATES, &state);
    TSCreate(PETSC_COMM_SELF, &ts);
    TSSetType(ts, TSRK);
    TSRKSetType(ts, PAIR);
    TSSetMaxTime(ts, T_END);
    TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP);
    const int failed = run_loop(argv, solve);
    PetscFinalize();
    return failed;
}
