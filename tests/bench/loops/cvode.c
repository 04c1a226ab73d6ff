/* SUNDIALS CVODE with the method that -DMETHOD names, and a dense Newton iteration unless -DFIXED_POINT or
 * -DKRYLOV asks for another. */
#include "loop.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

static void *solver;
static N_Vector state;

static int evaluate(double t, N_Vector u, N_Vector f, void *parameters)
{
    (void)t;
    rates(NV_DATA_S(u), parameters, NV_DATA_S(f));
    return 0;
}

static int solve(double *parameters, double *u, double tolerance)
{
    double t;
    N_VSetArrayPointer(u, state);
    CVodeReInit(solver, 0, state);
    CVodeSetUserData(solver, parameters);
    CVodeSStolerances(solver, RELATIVE * tolerance, tolerance);
    return CVode(solver, T_END, state, &t, CV_NORMAL) < 0;
}

int main(int argc, char **argv)
{
    static double start[STATES];
    SUNContext context;
    if (argc != 5 || SUNContext_Create(0, &context)) return 2;
    state = N_VMake_Serial(STATES, start, context);
    solver = CVodeCreate(METHOD, context);
    CVodeInit(solver, evaluate, 0, state);
#if defined(FIXED_POINT)
    CVodeSetNonlinearSolver(solver, SUNNonlinSol_FixedPoint(state, 0, context));
#elif defined(KRYLOV)
    CVodeSetLinearSolver(solver, SUNLinSol_SPGMR(state, SUN_PREC_NONE, 10, context), NULL);
#else
    SUNMatrix matrix = SUNDenseMatrix(STATES, STATES, context);
    CVodeSetLinearSolver(solver, SUNLinSol_Dense(state, matrix, context), matrix);
#endif
    CVodeSetMaxNumSteps(solver, -1);
    return run_loop(argv, solve);
}
