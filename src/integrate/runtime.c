#include "integrate/runtime.h"

#include "base/environment.h"
#include "integrate/lanes.h"

static bool started_here;
static MPI_Comm former_world; /* PETSC_COMM_WORLD, which a host may have set for a later start of its own */
/* In a PETSc that the host started: an empty database, which hides the host's options from our solvers. */
static PetscOptions guest_options;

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
    if (code == PETSC_ERR_MEM) return bf_fail(err, "out of memory in PETSc");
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

static bf_status initialise(bf_names options, bf_error *err)
{
    /* PETSc keeps these pointers. Its option files and $PETSC_OPTIONS would change results unrecorded. */
    static char *words[256] = {"basinfate", "-skip_petscrc", "-no_signal_handler"}, **list = words;
    static int count;
    if (options.count > 250) return bf_fail_at(err, BF_NOWHERE, "too many PETSc options");
    for (count = 3; count < 3 + options.count; count++) words[count] = (char *)options.items[count - 3];
    bf_environment environment = bf_environment_save();
    unsetenv("PETSC_OPTIONS");
    unsetenv("PETSC_OPTIONS_YAML");
    former_world = PETSC_COMM_WORLD;
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    started_here = !PetscInitialize(&count, &list, NULL, NULL);
    bf_environment_restore(&environment);
    if (!started_here) {
        PETSC_COMM_WORLD = former_world;
        return bf_fail(err, "PETSc did not start");
    }
    BF_TRY(convert(PetscPushErrorHandler(remember_error, NULL), err));
    return convert(PetscRegisterFinalize(remember_unused_option), err);
}

static bool is_running(void)
{
    PetscBool running = PETSC_FALSE;
    return !PetscInitialized(&running) && running;
}

static PetscErrorCode register_types(void *unused)
{
    (void)unused;
    return bf_lanes_register();
}

bf_status bf_petsc_start(bf_names options, bf_error *err)
{
    int too_late;
    MPI_Finalized(&too_late);
    if (too_late) return bf_fail(err, "MPI has been finalised, and cannot start again");
    if (!is_running()) BF_TRY(initialise(options, err));
    return bf_petsc_call(register_types, NULL, err);
}

void bf_petsc_stop(void)
{
    if (guest_options) (void)!PetscOptionsDestroy(&guest_options);
    guest_options = NULL;
    if (!started_here) return;
    if (is_running() && !PetscPopErrorHandler()) (void)!PetscFinalize();
    PETSC_COMM_WORLD = former_world;
    started_here = false;
}

static PetscErrorCode call_without_options(bf_petsc_work *work, void *context)
{
    PetscFunctionBeginUser;
    if (!guest_options) PetscCall(PetscOptionsCreate(&guest_options));
    PetscCall(PetscOptionsPush(guest_options));
    const PetscErrorCode code = work(context);
    PetscCall(PetscOptionsPop());
    PetscFunctionReturn(code);
}

bf_status bf_petsc_call(bf_petsc_work *work, void *context, bf_error *err)
{
    if (!is_running()) return bf_fail(err, "PETSc has been finalised");
    if (started_here) return convert(work(context), err);
    BF_TRY(convert(PetscPushErrorHandler(remember_error, NULL), err));
    const PetscErrorCode code = call_without_options(work, context);
    BF_TRY(convert(PetscPopErrorHandler(), err));
    return convert(code, err);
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
