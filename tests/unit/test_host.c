/* The library as a guest. Each host is a process of its own, since MPI starts only once in each. */
#include "unit.h"

#include "base/text.h"
#include "integrate/petsc_api.h"
#include "parallel/launcher.h"

#include <basinfate/basinfate.h>

#include <sys/wait.h>
#include <unistd.h>

/* cmocka's own assertions would go on with the next test inside the host. */
#define REQUIRE(condition) require(condition, #condition, __LINE__)

static void require(bool holds, const char *what, int line)
{
    if (holds) return;
    fprintf(stderr, "line %d: not true that %s\n", line, what);
    _exit(1);
}

static void run_host(void (*host)(void))
{
    enum { REACHED_THE_END = 42 };
    int status;
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        for (const int *s = (const int[]){SIGSEGV, SIGBUS, SIGFPE, SIGILL, 0}; *s; s++) signal(*s, SIG_DFL);
        host();
        _exit(REACHED_THE_END);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    assert_int_equal(WEXITSTATUS(status), REACHED_THE_END);
}

static void judge_an_epidemic(void)
{
    bf_ensemble *ensemble;
    bf_error err;
    REQUIRE(bf_ensemble_open("sir", &ensemble, &err) == BF_OK);
    REQUIRE(bf_ensemble_run(ensemble, 0, 1, &err) == BF_OK);
    REQUIRE(bf_ensemble_value(ensemble, "fate", 0, 0) == BF_EQUILIBRIUM);
    bf_ensemble_free(ensemble);
}

static PetscErrorCode count_error(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message, void *count)
{
    (void)comm, (void)line, (void)function, (void)file, (void)type, (void)message;
    ++*(int *)count;
    return code;
}

static bool errors_reach(const int *count)
{
    const int before = *count;
    (void)!PetscError(PETSC_COMM_SELF, __LINE__, "host", __FILE__, PETSC_ERR_USER, PETSC_ERROR_INITIAL,
                      "own");
    return *count == before + 1;
}

static void host_with_petsc(void)
{
    int errors = 0;
    char type[16] = "";
    PetscBool finalised;
    MPI_Comm own;
    bf_mpi_start();
    MPI_Comm_dup(MPI_COMM_WORLD, &own);
    PETSC_COMM_WORLD = own;
    REQUIRE(!PetscInitializeNoArguments() && !PetscPushErrorHandler(count_error, &errors));
    /* The library would refuse this type if it saw it. */
    REQUIRE(!PetscOptionsSetValue(NULL, "-ts_type", "beuler"));
    judge_an_epidemic();
    REQUIRE(PETSC_COMM_WORLD == own && errors_reach(&errors));
    REQUIRE(!PetscOptionsGetString(NULL, NULL, "-ts_type", type, sizeof type, NULL) &&
            bf_same(type, "beuler"));
    REQUIRE(!PetscFinalized(&finalised) && !finalised);
}

static void host_that_outlives_the_library(void)
{
    int errors = 0, mpi_finalised;
    PetscBool finalised;
    Vec vector;
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    REQUIRE(!PetscInitializeNoArguments() && !PetscPushErrorHandler(count_error, &errors));
    judge_an_epidemic();
    bf_shutdown();
    REQUIRE(!PetscFinalized(&finalised) && !finalised && !MPI_Finalized(&mpi_finalised) && !mpi_finalised);
    REQUIRE(PETSC_COMM_WORLD == MPI_COMM_WORLD && errors_reach(&errors));
    REQUIRE(!VecCreateSeq(PETSC_COMM_SELF, 3, &vector) && !VecDestroy(&vector));
    REQUIRE(!PetscPopErrorHandler() && !PetscFinalize());
}

TEST(test_a_host_keeps_its_communicator_error_handler_and_options)
{
    run_host(host_with_petsc);
}

TEST(test_a_hosts_petsc_outlives_the_shutdown)
{
    run_host(host_that_outlives_the_library);
}

static bool environment_is(char *const *entries, int count)
{
    int now = 0;
    for (; environ[now]; now++)
        if (bf_names_find((bf_names){(const char *const *)entries, count}, environ[now]) < 0) return false;
    return now == count;
}

static void plain_host(void)
{
    bf_arena arena = {0};
    char **entries = NULL;
    int count = 0, finalised;
    setenv("PETSC_OPTIONS", "-ts_type beuler", 1);
    for (char **entry = environ; *entry; entry++)
        *BF_APPEND(entries, count) = bf_format(&arena, "%s", *entry);
    judge_an_epidemic();
    REQUIRE(environment_is(entries, count));
    bf_shutdown();
    REQUIRE(environment_is(entries, count) && PETSC_COMM_WORLD == MPI_COMM_NULL);
    REQUIRE(!MPI_Finalized(&finalised) && finalised);

    bf_ensemble *ensemble;
    bf_error err;
    REQUIRE(bf_ensemble_open("sir", &ensemble, &err) == BF_FAILURE && strstr(err.message, "finalised"));
    free(entries);
    bf_arena_free(&arena);
}

TEST(test_the_environment_stays_as_it_was_and_what_the_library_started_it_stops)
{
    run_host(plain_host);
}

/* The linker sends our own calls here. The allocation that finds this at 0 fails. */
static long allocations_left = -1;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size), *__wrap_realloc(void *block, size_t size);

void *__wrap_calloc(size_t count, size_t size)
{
    return allocations_left-- == 0 ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size)
{
    return allocations_left-- == 0 ? NULL : __real_realloc(block, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static bool ran_out(bf_status status, const bf_error *err)
{
    const bool refused = allocations_left < 0;
    allocations_left = -1;
    REQUIRE(refused ? status == BF_FAILURE && strstr(err->message, "out of memory") : status == BF_OK);
    return refused;
}

/* Each allocation of a run fails in its turn, and every few of those that open a study. */
static void host_short_of_memory(void)
{
    bf_ensemble *ensemble;
    bf_error err;
    REQUIRE(bf_ensemble_open("holling4-theorems", &ensemble, &err) == BF_OK);
    REQUIRE(bf_ensemble_run(ensemble, 0, 1, &err) == BF_OK);
    const double margin = bf_ensemble_value(ensemble, "permanence_margin", 0, 0);
    bf_ensemble_free(ensemble);

    long turn = 0;
    for (; allocations_left = turn, ran_out(bf_ensemble_open("holling4-theorems", &ensemble, &err), &err);
         turn += 1 + turn / 100)
        REQUIRE(!ensemble);
    REQUIRE(turn > 100);
    for (turn = 0; allocations_left = turn, ran_out(bf_ensemble_run(ensemble, 0, 1, &err), &err); turn++)
        REQUIRE(isnan(bf_ensemble_value(ensemble, "fate", 0, 0)));
    REQUIRE(turn > 20 && bf_ensemble_value(ensemble, "permanence_margin", 0, 0) == margin);
    bf_ensemble_free(ensemble);
}

TEST(test_exhausted_memory_is_a_status_and_the_next_run_is_sound)
{
    run_host(host_short_of_memory);
}

int test_host(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_host_keeps_its_communicator_error_handler_and_options),
        cmocka_unit_test(test_a_hosts_petsc_outlives_the_shutdown),
        cmocka_unit_test(test_the_environment_stays_as_it_was_and_what_the_library_started_it_stops),
        cmocka_unit_test(test_exhausted_memory_is_a_status_and_the_next_run_is_sound),
    };
    return cmocka_run_group_tests_name("host", tests, NULL, NULL);
}
