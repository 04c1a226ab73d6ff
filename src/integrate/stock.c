/* The TS sees the orbit followed by each shadow's difference from it, so that its error control covers
 * the differences. Its time starts from 0 with each leg and each piece. */
#include "integrate/stock.h"

#include "integrate/curve.h"

/* BDF estimates its error from differences of states, whose round-off would be taken for one. */
static const double least_rtol = 1e-13;

struct bf_stock {
    const bf_field *field;
    int copies;
    TS ts;
    Vec solution, atol, rtol;
    Mat jacobian;
    PetscBool explicit;
    const bf_leg *leg;
    double t_start;
    double slack;   /* on the tolerance */
    double *blocks; /* two n by n Jacobians */
    double *from;   /* all copies, at the start of the step */
};

static bf_moment moment_at(const bf_stock *s, double t)
{
    return (bf_moment){t, s->leg->piece};
}

/* One copy's coordinates, from the TS vector. */
static void unpack(const bf_stock *s, const double *y, int copy, double *u)
{
    const int n = s->field->n;
    for (int i = 0; i < n; i++)
        u[i] = s->leg->u[i] == -INFINITY ? -INFINITY : copy ? y[i] + y[copy * n + i] : y[i];
}

/* PETSc takes a rejected step back by subtraction, in which a flooded species' rate would wipe out its level.
 * So that rate is cut to one that still spoils the step. */
static void limit_floods(const bf_stock *s, double time, const double *u, double *rate)
{
    PetscReal h = 1;
    if (!s->field->model->has_groups || TSGetTimeStep(s->ts, &h)) return;
    for (int i = 0; i < s->field->species; i++) {
        const double most = 1e3 * bf_max(1, -1e-4 * u[i]) / h;
        if (bf_is_grouped(s->field->model, i) && rate[i] > most) rate[i] = most * (2 + sin(1e3 * time / h));
    }
}

static void motion(const bf_stock *s, double time, const double *y, double *f)
{
    const int n = s->field->n;
    double u[n];
    for (int c = 0; c < s->copies; c++) {
        unpack(s, y, c, u);
        bf_field_motion(s->field, moment_at(s, s->t_start + time), u, s->leg->parameters, f + c * n);
        limit_floods(s, time, u, f + c * n);
        for (int i = 0; c && i < n; i++) f[c * n + i] -= f[i];
    }
    /* Each stock type meets a NaN in its own way. A huge rate makes all of them reject the step. */
    for (int i = 0; i < s->copies * n; i++)
        if (!(fabs(f[i]) < 1e110)) f[i] = 1e110 * (2 + sin(1e9 * time + y[i] * 1e-100));
}

static PetscErrorCode explicit_function(TS ts, PetscReal time, Vec state, Vec rate, void *context)
{
    const PetscScalar *y;
    PetscScalar *f;

    PetscFunctionBeginUser;
    (void)ts;
    PetscCall(VecGetArrayRead(state, &y));
    PetscCall(VecGetArrayWrite(rate, &f));
    motion(context, time, y, f);
    PetscCall(VecRestoreArrayWrite(rate, &f));
    PetscCall(VecRestoreArrayRead(state, &y));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode implicit_function(TS ts, PetscReal time, Vec state, Vec derivative, Vec residual,
                                        void *context)
{
    PetscFunctionBeginUser;
    PetscCall(explicit_function(ts, time, state, residual, context));
    PetscCall(VecAYPX(residual, -1, derivative));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Row i of copy c: shift*I - J on the diagonal block and, for a shadow, J(orbit) - J(shadow) on the first. */
static PetscErrorCode set_row(const bf_stock *s, int copy, int i, double shift)
{
    const int n = s->field->n, offset = copy ? n : 0;
    const double *orbit = s->blocks + i * n, *own = copy ? orbit + n * n : orbit;
    const PetscInt row = copy * n + i;
    PetscInt columns[2 * n];
    PetscScalar values[2 * n];

    PetscFunctionBeginUser;
    for (int j = 0; j < n; j++) {
        columns[j] = j;
        values[j] = orbit[j] - own[j];
        columns[offset + j] = copy * n + j;
        values[offset + j] = (i == j) * shift - own[j];
    }
    PetscCall(MatSetValues(s->jacobian, 1, &row, offset + n, columns, values, INSERT_VALUES));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode implicit_jacobian(TS ts, PetscReal time, Vec state, Vec derivative, PetscReal shift,
                                        Mat a, Mat b, void *context)
{
    const bf_stock *s = context;
    const int n = s->field->n;
    const PetscScalar *y;
    double u[n];

    PetscFunctionBeginUser;
    (void)ts, (void)derivative, (void)a;
    PetscCall(VecGetArrayRead(state, &y));
    for (int c = 0; c < s->copies; c++) {
        unpack(s, y, c, u);
        bf_field_motion_jacobian(s->field, moment_at(s, s->t_start + time), u, s->leg->parameters,
                                 s->blocks + (c ? n * n : 0));
        for (int i = 0; i < n; i++) PetscCall(set_row(s, c, i, shift));
    }
    PetscCall(VecRestoreArrayRead(state, &y));
    PetscCall(MatAssemblyBegin(b, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(b, MAT_FINAL_ASSEMBLY));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode set_up_implicit(bf_stock *s)
{
    const int n = s->field->n, size = n * s->copies;
    SNES snes;
    KSP ksp;
    PC pc;

    PetscFunctionBeginUser;
    PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, s->copies > 1 ? 2 * n : n, NULL, &s->jacobian));
    PetscCall(MatSetOption(s->jacobian, MAT_USE_INODES, PETSC_FALSE));
    PetscCall(TSSetIFunction(s->ts, NULL, implicit_function, s));
    PetscCall(TSSetIJacobian(s->ts, s->jacobian, s->jacobian, implicit_jacobian, s));
    PetscCall(TSGetSNES(s->ts, &snes));
    /* Newton stops on the size of its step, which unlike the residual has no unit of time. */
    PetscCall(SNESSetTolerances(snes, 0, 1e-9, 1e-13, 10, PETSC_DEFAULT));
    PetscCall(SNESGetKSP(snes, &ksp));
    PetscCall(KSPSetType(ksp, KSPPREONLY));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCLU));
    PetscCall(PCFactorSetMatOrderingType(pc, MATORDERINGNATURAL));
    PetscCall(PCFactorSetZeroPivot(pc, 1e-300));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode choose_type(bf_stock *s, const bf_scheme_traits *scheme)
{
    char type[64] = TSROSW;

    PetscFunctionBeginUser;
    if (scheme->option_prefix) PetscCall(TSSetOptionsPrefix(s->ts, scheme->option_prefix));
    PetscCall(PetscOptionsGetString(NULL, scheme->option_prefix, "-ts_type", type, sizeof type, NULL));
    s->explicit = bf_same(type, TSRK) ? PETSC_TRUE : PETSC_FALSE;
    PetscCall(s->explicit ? TSSetRHSFunction(s->ts, NULL, explicit_function, s) : set_up_implicit(s));
    PetscCall(TSSetType(s->ts, type));
    /* The default Rosenbrock method has order 3 and estimates the error of order 2, far above its own. */
    s->slack = scheme->implicit && bf_same(type, TSROSW) ? 8 : 1;
    if (s->explicit) PetscCall(TSRKSetType(s->ts, TSRK5DP));
    if (bf_same(type, TSBDF)) PetscCall(TSBDFSetOrder(s->ts, 5));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode bf_stock_create(const bf_field *field, int copies, bf_scheme scheme, bf_stock **out)
{
    TSAdapt adapt;

    PetscFunctionBeginUser;
    PetscCall(PetscNew(out));
    bf_stock *s = *out;
    *s = (bf_stock){.field = field, .copies = copies};
    PetscCall(PetscCalloc1(2 * field->n * field->n, &s->blocks));
    PetscCall(PetscCalloc1(copies * field->n, &s->from));
    PetscCall(VecCreateSeq(PETSC_COMM_SELF, copies * field->n, &s->solution));
    PetscCall(VecDuplicate(s->solution, &s->atol));
    PetscCall(VecDuplicate(s->solution, &s->rtol));
    PetscCall(TSCreate(PETSC_COMM_SELF, &s->ts));
    PetscCall(TSSetSolution(s->ts, s->solution));
    PetscCall(choose_type(s, &bf_schemes[scheme]));
    PetscCall(TSSetErrorIfStepFails(s->ts, PETSC_FALSE));
    PetscCall(TSSetMaxSNESFailures(s->ts, -1));
    PetscCall(TSSetMaxStepRejections(s->ts, 40));
    PetscCall(TSSetExactFinalTime(s->ts, TS_EXACTFINALTIME_MATCHSTEP));
    PetscCall(TSSetTolerances(s->ts, PETSC_DEFAULT, s->atol, PETSC_DEFAULT, s->rtol));
    PetscCall(TSGetAdapt(s->ts, &adapt));
    PetscCall(TSAdaptSetType(adapt, TSADAPTBASIC));
    PetscCall(TSSetFromOptions(s->ts));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode bf_stock_view(bf_stock *s)
{
    return TSViewFromOptions(s->ts, NULL, "-ts_view");
}

PetscErrorCode bf_stock_destroy(bf_stock *s)
{
    PetscFunctionBeginUser;
    if (!s) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(TSDestroy(&s->ts));
    PetscCall(MatDestroy(&s->jacobian));
    PetscCall(VecDestroy(&s->solution));
    PetscCall(VecDestroy(&s->atol));
    PetscCall(VecDestroy(&s->rtol));
    PetscCall(PetscFree(s->blocks));
    PetscCall(PetscFree(s->from));
    PetscCall(PetscFree(s));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tolerances of the vector stepper, as nearly as PETSc's form allows. */
static PetscErrorCode set_tolerances(const bf_stock *s)
{
    const bf_leg *leg = s->leg;
    const int n = s->field->n;
    PetscScalar *atol, *rtol;

    PetscFunctionBeginUser;
    PetscCall(VecGetArrayWrite(s->atol, &atol));
    PetscCall(VecGetArrayWrite(s->rtol, &rtol));
    for (int i = 0; i < n; i++) {
        const bf_kind kind = s->field->coordinates[i];
        const bool sized = kind == BF_INFLOW || kind == BF_SIGNED;
        const double floor = !sized              ? 1
                             : kind == BF_INFLOW ? leg->floor[i]
                                                 : bf_max(leg->floor[i], 0.1 * (leg->high[i] - leg->low[i]));
        atol[i] = s->slack * leg->rtol * floor;
        rtol[i] = bf_max(s->slack * leg->rtol * (sized ? 1 : 1e-4), least_rtol);
        for (int k = n + i; k < s->copies * n; k += n) {
            atol[k] = 3 * BF_SHADOW_ATOL * (sized ? bf_max(floor, fabs(leg->u[i])) : 1);
            rtol[k] = 3 * BF_SHADOW_RTOL;
        }
        /* PETSc also divides by atol alone, and fails if the square overflows; an atol of 0 it passes over.
         */
        for (int k = i; k < s->copies * n; k += n)
            if (atol[k] < 1e-140 && (leg->u[k] == 0 || fabs(leg->u[k]) > 1e-160)) atol[k] = 0;
    }
    PetscCall(VecRestoreArrayWrite(s->rtol, &rtol));
    PetscCall(VecRestoreArrayWrite(s->atol, &atol));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* All of this is needed for a leg not to depend on the one before it. */
static PetscErrorCode start_leg(bf_stock *s, const bf_leg *leg)
{
    const int n = s->field->n;
    PetscScalar *y;
    TSAdapt adapt;

    PetscFunctionBeginUser;
    s->leg = leg;
    s->t_start = leg->t;
    PetscCall(VecGetArrayWrite(s->solution, &y));
    for (int k = 0; k < s->copies * n; k++)
        y[k] = leg->u[k % n] == -INFINITY ? 0 : k < n ? leg->u[k] : leg->u[k] - leg->u[k % n];
    PetscCall(VecRestoreArrayWrite(s->solution, &y));
    PetscCall(TSSetTime(s->ts, 0));
    PetscCall(TSSetStepNumber(s->ts, 0));
    PetscCall(TSSetMaxTime(s->ts, leg->t_end - leg->t));
    PetscCall(TSSetTimeStep(s->ts, bf_min(leg->h, leg->t_end - leg->t)));
    PetscCall(TSSetConvergedReason(s->ts, TS_CONVERGED_ITERATING));
    PetscCall(TSRestartStep(s->ts));
    PetscCall(TSGetAdapt(s->ts, &adapt));
    PetscCall(TSAdaptSetStepLimits(adapt, 1e-300, bf_min(leg->h_max, 1e300)));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies the TS vector into the leg, unless the step was no good. */
static PetscErrorCode take_step(const bf_stock *s, bf_leg *leg, bool *sound)
{
    const int n = s->field->n;
    const PetscScalar *y;
    TSConvergedReason reason;

    PetscFunctionBeginUser;
    PetscCall(TSGetConvergedReason(s->ts, &reason));
    PetscCall(VecGetArrayRead(s->solution, &y));
    *sound = *sound && reason >= 0 && bf_all_finite(y, s->copies * n);
    for (int c = s->copies - 1; *sound && c >= 0; c--) unpack(s, y, c, leg->u + c * n);
    for (int k = 0; k < s->copies * n; k++)
        if (s->field->coordinates[k % n] == BF_INFLOW && leg->u[k] < 0 && isfinite(leg->u[k])) leg->u[k] = 0;
    PetscCall(VecRestoreArrayRead(s->solution, &y));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* An implicit step leaves the slope of a fast state mostly noise, so there the slopes come from the
 * parabola through the last three points. `before` is the mean slope of the step before, of length `gap`. */
static void find_slopes(const bf_stock *s, const bf_step *step, double gap, double *before, double *slopes)
{
    const int n = s->field->n;
    if (s->explicit) {
        bf_field_motion(s->field, moment_at(s, step->t), step->from, s->leg->parameters, slopes);
        bf_field_motion(s->field, moment_at(s, step->t + step->h), step->to, s->leg->parameters, slopes + n);
        return;
    }
    for (int i = 0; i < n; i++) {
        const double secant = step->from[i] == -INFINITY ? 0 : (step->to[i] - step->from[i]) / step->h;
        const double bend = gap > 0 ? (secant - before[i]) * step->h / (gap + step->h) : 0;
        slopes[i] = secant - bend;
        slopes[n + i] = secant + bend;
        before[i] = secant;
    }
}

/* Leaves the leg running if a step is cut. */
static PetscErrorCode run_piece(bf_stock *s, bf_leg *leg)
{
    const int n = s->field->n;
    const double span = leg->t_end - leg->t;
    double slopes[2 * n], before[n], time = 0, gap = 0;
    int states[n];
    for (int i = 0; i < n; i++) states[i] = i;
    bf_step step = {.from = s->from,
                    .to = leg->u,
                    .slope_from = slopes,
                    .slope_to = slopes + n,
                    .stride = 1,
                    .states = states,
                    .count = n,
                    .curve = bf_hermite_curve};

    PetscFunctionBeginUser;
    bf_fill(before, 0, n);
    PetscCall(start_leg(s, leg));
    /* These methods' steps are shorter than those of the vector stepper, so four count as one. */
    for (PetscInt count = 1; !leg->end; count++) {
        const double shortest = BF_TIME_GRAIN * fabs(leg->t) + leg->h_min, previous = time;
        bf_copy(s->from, leg->u, s->copies * n);
        if (count % 16 == 1) PetscCall(set_tolerances(s));
        const PetscErrorCode failure = TSStep(s->ts);
        if (failure != PETSC_ERR_FP) PetscCall(failure);
        PetscCall(TSGetTime(s->ts, &time));
        const bool arrived = time >= span * (1 - 1e-14);
        bool sound = !failure && (arrived || time - previous > 0.01 * shortest);
        PetscCall(take_step(s, leg, &sound));
        if (!sound) {
            leg->end = BF_LEG_STALLED;
            break;
        }
        PetscCall(TSMonitor(s->ts, count, time, s->solution));
        step.t = leg->t;
        step.h = time - previous;
        leg->t = arrived ? leg->t_end : s->t_start + time;
        if (!arrived) PetscCall(TSGetTimeStep(s->ts, &leg->h));
        find_slopes(s, &step, gap, before, slopes);
        if (leg->foresee && leg->foresee(leg, &step)) {
            bf_copy(leg->u, s->from, s->copies * n);
            leg->t = step.t;
            break;
        }
        gap = step.h;
        step.t += leg->epoch;
        leg->steps_left -= count % 4 == 1;
        bf_step_account(s->field, leg, &step);
        if (!leg->end && (leg->t >= leg->t_enough || leg->steps_left <= 0)) leg->end = BF_LEG_DONE;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode bf_stock_run(bf_stock *s, bf_leg *leg)
{
    PetscFunctionBeginUser;
    while (!leg->end || (leg->carry_on && leg->carry_on(leg))) {
        if (leg->t_end > leg->t) {
            PetscCall(run_piece(s, leg));
        } else {
            leg->steps_left--;
            leg->end = BF_LEG_DONE;
        }
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}
