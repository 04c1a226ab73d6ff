#include "integrate/integrator.h"

#include "base/system.h"
#include "integrate/course.h"
#include "integrate/lanes.h"
#include "integrate/stock.h"

struct bf_integrator {
    const bf_kernel *kernel;
    TS lanes; /* NULL with a stock -ts_type */
    Vec block;
    double *states; /* the block's memory */
    int size, capacity;
    bf_stock *(*stock)[BF_SCHEMES]; /* by copies and scheme, made when first needed */
    int most_copies;
    bf_leg **arrivals; /* for the lanes, which take them at the next step, where a failure can be reported */
    bf_leg **jobs;     /* for the stock types */
    bf_leg **finished;
    int arrival_count, job_count, finished_count;
};

/* Unless `all`, a scheme's legs stay in the lanes if no option with its prefix says how a stock type is to
 * take them. Stock types are made now, so that a mistake in the options shows before any computing. */
static PetscErrorCode create_stock(bf_integrator *it, bool all)
{
    PetscFunctionBeginUser;
    for (int scheme = BF_SCHEMES - 1; scheme >= 0; scheme--) {
        const char *prefix = bf_schemes[scheme].option_prefix;
        char *options, start[64];
        snprintf(start, sizeof start, "-%s", prefix ? prefix : "");
        PetscCall(PetscOptionsGetAll(NULL, &options));
        const bool asked = all || (prefix && strstr(options, start));
        PetscCall(PetscFree(options));
        if (asked)
            PetscCall(bf_stock_create(&it->kernel->field, 1, (bf_scheme)scheme, &it->stock[1][scheme]));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode create(void *context)
{
    bf_integrator *it = context;
    static const char *const types[] = {TSLANES, TSRK, TSROSW, TSBDF, TSARKIMEX};
    char type[64] = TSLANES;

    PetscFunctionBeginUser;
    PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_type", type, sizeof type, NULL));
    PetscCheck(bf_names_find((bf_names){types, BF_COUNT(types)}, type) >= 0, PETSC_COMM_SELF, PETSC_ERR_USER,
               "-ts_type must be lanes, rk, rosw, bdf or arkimex, not '%s'", type);
    const bool lanes = bf_same(type, TSLANES);
    PetscCall(create_stock(it, !lanes));
    if (!lanes) PetscFunctionReturn(PETSC_SUCCESS);

    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, it->size, it->states, &it->block));
    PetscCall(TSCreate(PETSC_COMM_SELF, &it->lanes));
    PetscCall(TSSetType(it->lanes, TSLANES));
    PetscCall(TSSetSolution(it->lanes, it->block));
    PetscCall(TSSetFromOptions(it->lanes));
    PetscCall(TSSetTimeStep(it->lanes, 1));
    PetscCall(TSSetMaxTime(it->lanes, 1e300));
    PetscCall(TSSetExactFinalTime(it->lanes, TS_EXACTFINALTIME_STEPOVER));
    PetscCall(bf_lanes_set_model(it->lanes, it->kernel, it->capacity, it->finished, &it->finished_count));
    PetscFunctionReturn(PETSC_SUCCESS);
}

bf_status bf_integrator_create(const bf_kernel *kernel, int capacity, double *states, int size,
                               bf_integrator **out, bf_error *err)
{
    bf_integrator *it = *out = BF_NEW(bf_integrator, 1);
    *it = (bf_integrator){.kernel = kernel, .states = states, .size = size, .capacity = capacity};
    it->most_copies = kernel->field.n + 1;
    it->stock = bf_allocate((size_t)it->most_copies + 1, sizeof *it->stock);
    it->arrivals = BF_NEW(bf_leg *, capacity);
    it->jobs = BF_NEW(bf_leg *, capacity);
    it->finished = BF_NEW(bf_leg *, capacity);
    return bf_petsc_call(create, it, err);
}

static PetscErrorCode destroy(void *context)
{
    bf_integrator *it = context;
    bf_stock *shown = it->stock ? it->stock[1][BF_DOP853] : NULL;

    PetscFunctionBeginUser;
    if (it->lanes) PetscCall(TSViewFromOptions(it->lanes, NULL, "-ts_view"));
    if (shown) PetscCall(bf_stock_view(shown));
    for (int scheme = 0; scheme < BF_SCHEMES; scheme++)
        for (int copies = 0; it->stock && copies <= it->most_copies; copies++)
            PetscCall(bf_stock_destroy(it->stock[copies][scheme]));
    PetscCall(TSDestroy(&it->lanes));
    PetscCall(VecDestroy(&it->block));
    PetscFunctionReturn(PETSC_SUCCESS);
}

void bf_integrator_free(bf_integrator *it)
{
    if (!it) return;
    bf_error ignored;
    bf_petsc_call(destroy, it, &ignored);
    free(it->stock);
    free(it->arrivals);
    free(it->jobs);
    free(it->finished);
    free(it);
}

bool bf_integrator_has_lanes(const bf_integrator *it)
{
    return it->lanes != NULL;
}

bool bf_integrator_is_backed_up(const bf_integrator *it)
{
    return it->job_count > 8;
}

void bf_integrator_add(bf_integrator *it, bf_leg *leg)
{
    leg->end = BF_LEG_RUNNING;
    bf_course_begin(leg);
    if (it->lanes && !it->stock[1][leg->scheme])
        it->arrivals[it->arrival_count++] = leg;
    else
        it->jobs[it->job_count++] = leg;
}

static PetscErrorCode step(bf_integrator *it)
{
    PetscFunctionBeginUser;
    for (int k = 0; k < it->arrival_count; k++) PetscCall(bf_lanes_add(it->lanes, it->arrivals[k]));
    it->arrival_count = 0;
    if (it->lanes && bf_lanes_pending(it->lanes)) {
        PetscInt slice;
        PetscCall(TSStep(it->lanes));
        PetscCall(TSGetStepNumber(it->lanes, &slice));
        PetscCall(TSMonitor(it->lanes, slice, (PetscReal)slice, it->block));
        if (slice == 1 << 30) PetscCall(TSSetStepNumber(it->lanes, 0));
    }
    for (const double until = it->job_count ? bf_seconds() + 2e-3 : 0;
         it->job_count && bf_seconds() < until;) {
        bf_leg *leg = it->jobs[--it->job_count];
        PetscCheck(leg->copies <= it->most_copies, PETSC_COMM_SELF, PETSC_ERR_PLIB,
                   "no solver takes a leg of %d copies", leg->copies);
        bf_stock **stock = &it->stock[leg->copies][leg->scheme];
        if (!*stock) {
            PetscCall(PetscOptionsPushCreateViewerOff(PETSC_FALSE));
            PetscCall(bf_stock_create(&it->kernel->field, leg->copies, leg->scheme, stock));
            PetscCall(PetscOptionsPopCreateViewerOff());
        }
        PetscCall(bf_stock_run(*stock, leg));
        it->finished[it->finished_count++] = leg;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Looking for -view options in every solve would take half of an implicit step's time. */
static PetscErrorCode step_unviewed(void *context)
{
    PetscFunctionBeginUser;
    PetscCall(PetscOptionsPushCreateViewerOff(PETSC_TRUE));
    const PetscErrorCode code = step(context);
    PetscCall(PetscOptionsPopCreateViewerOff());
    PetscFunctionReturn(code);
}

bf_status bf_integrator_step(bf_integrator *it, bf_leg ***finished, int *count, bf_error *err)
{
    it->finished_count = 0;
    const bf_status status = bf_petsc_call(step_unviewed, it, err);
    *finished = it->finished;
    *count = it->finished_count;
    return status;
}
