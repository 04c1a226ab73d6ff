#include "integrate/integrator.h"

#include "base/system.h"
#include "integrate/lanes.h"
#include "integrate/stock.h"

struct bf_integrator {
    const bf_kernel *kernel;
    TS lanes; /* NULL with a stock -ts_type */
    Vec block;
    bf_stock *(*stock)[BF_SCHEMES]; /* by copies and scheme, made when first needed */
    int most_copies;
    bf_leg **arrivals; /* for the lanes, which take them at the next step, where a failure can be reported */
    bf_leg **jobs;     /* for the stock types */
    bf_leg **finished;
    int arrival_count, job_count, finished_count;
};

/* PETSc's own handler prints a traceback; this one keeps the first line for our single message. */
static char petsc_complaint[512];

static PetscErrorCode remember_error(MPI_Comm comm, int line, const char *function, const char *file,
                                     PetscErrorCode code, PetscErrorType type, const char *message,
                                     void *context)
{
    (void)comm, (void)line, (void)function, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL)
        snprintf(petsc_complaint, sizeof petsc_complaint, "%s", message ? message : "");
    return code;
}

static bf_status convert(PetscErrorCode code, bf_error *err)
{
    if (!code) return BF_OK;
    bf_error_set(err, BF_NOWHERE, "PETSc: %s", petsc_complaint);
    return code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_USER || code == PETSC_ERR_ARG_OUTOFRANGE
               ? BF_BAD_INPUT
               : BF_FAILURE;
}

static char unused_option[128];

/* Runs late in PetscFinalize, which reads options of its own. */
static PetscErrorCode remember_unused_option(void)
{
    PetscInt count;
    char **names, **values;

    PetscFunctionBeginUser;
    PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
    if (count) snprintf(unused_option, sizeof unused_option, "%s", names[0]);
    PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
    PetscFunctionReturn(PETSC_SUCCESS);
}

bf_status bf_petsc_start(bf_names options, bf_error *err)
{
    /* PETSc keeps these pointers. Its option files and $PETSC_OPTIONS would change results unrecorded. */
    static char *words[256] = {"basinfate", "-skip_petscrc", "-no_signal_handler"}, **list = words;
    static int count;
    if (count) return BF_OK;
    if (options.count > 250) return bf_fail_at(err, BF_NOWHERE, "too many PETSc options");
    for (count = 3; count < 3 + options.count; count++) words[count] = (char *)options.items[count - 3];
    unsetenv("PETSC_OPTIONS");
    unsetenv("PETSC_OPTIONS_YAML");
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    if (PetscInitialize(&count, &list, NULL, NULL)) return bf_fail(err, "PETSc did not start");
    BF_TRY(convert(PetscPushErrorHandler(remember_error, NULL), err));
    BF_TRY(convert(PetscRegisterFinalize(remember_unused_option), err));
    return convert(bf_lanes_register(), err);
}

void bf_petsc_stop(void)
{
    PetscBool started = PETSC_FALSE;
    if (!PetscInitialized(&started) && started && !PetscPopErrorHandler()) (void)!PetscFinalize();
}

const char *bf_petsc_unused_option(void)
{
    return *unused_option ? unused_option : NULL;
}

#define QUOTED(number) #number
#define DOTTED(a, b, c) QUOTED(a) "." QUOTED(b) "." QUOTED(c)

const char *bf_petsc_version(void)
{
    return DOTTED(PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR);
}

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

static PetscErrorCode create(bf_integrator *it, int capacity, double *states, int size)
{
    static const char *const types[] = {TSLANES, TSRK, TSROSW, TSBDF, TSARKIMEX};
    char type[64] = TSLANES;

    PetscFunctionBeginUser;
    PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_type", type, sizeof type, NULL));
    PetscCheck(bf_names_find((bf_names){types, BF_COUNT(types)}, type) >= 0, PETSC_COMM_SELF, PETSC_ERR_USER,
               "-ts_type must be lanes, rk, rosw, bdf or arkimex, not '%s'", type);
    const bool lanes = bf_same(type, TSLANES);
    PetscCall(create_stock(it, !lanes));
    if (!lanes) PetscFunctionReturn(PETSC_SUCCESS);

    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, states, &it->block));
    PetscCall(TSCreate(PETSC_COMM_SELF, &it->lanes));
    PetscCall(TSSetType(it->lanes, TSLANES));
    PetscCall(TSSetSolution(it->lanes, it->block));
    PetscCall(TSSetFromOptions(it->lanes));
    PetscCall(TSSetTimeStep(it->lanes, 1));
    PetscCall(TSSetMaxTime(it->lanes, 1e300));
    PetscCall(TSSetExactFinalTime(it->lanes, TS_EXACTFINALTIME_STEPOVER));
    PetscCall(bf_lanes_set_model(it->lanes, it->kernel, capacity, it->finished, &it->finished_count));
    PetscFunctionReturn(PETSC_SUCCESS);
}

bf_status bf_integrator_create(const bf_kernel *kernel, int capacity, double *states, int size,
                               bf_integrator **out, bf_error *err)
{
    bf_integrator *it = *out = BF_NEW(bf_integrator, 1);
    it->kernel = kernel;
    it->most_copies = kernel->field.n + 1;
    it->stock = bf_allocate((size_t)it->most_copies + 1, sizeof *it->stock);
    it->arrivals = BF_NEW(bf_leg *, capacity);
    it->jobs = BF_NEW(bf_leg *, capacity);
    it->finished = BF_NEW(bf_leg *, capacity);
    return convert(create(it, capacity, states, size), err);
}

static PetscErrorCode destroy(bf_integrator *it)
{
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
    (void)!destroy(it);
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

bf_status bf_integrator_step(bf_integrator *it, bf_leg ***finished, int *count, bf_error *err)
{
    it->finished_count = 0;
    /* Looking for -view options in every solve would take half of an implicit step's time. */
    BF_TRY(convert(PetscOptionsPushCreateViewerOff(PETSC_TRUE), err));
    const PetscErrorCode code = step(it);
    BF_TRY(convert(PetscOptionsPopCreateViewerOff(), err));
    *finished = it->finished;
    *count = it->finished_count;
    return convert(code, err);
}
