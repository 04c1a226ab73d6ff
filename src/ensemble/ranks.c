#include "ensemble/ranks.h"

#include "base/system.h"
#include "integrate/integrator.h"

#include <mpi.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static const char *const rank_variables[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
static bool started_here;

static int number_in(const char *variable, int otherwise)
{
    const char *value = getenv(variable);
    return value && *value ? (int)strtol(value, NULL, 10) : otherwise;
}

static int mpi_launcher_rank(void)
{
    int rank = -1;
    for (int k = 0; k < BF_COUNT(rank_variables) && rank < 0; k++) rank = number_in(rank_variables[k], -1);
    return rank;
}

int bf_launcher_rank(void)
{
    return mpi_launcher_rank() < 0 ? 0 : mpi_launcher_rank();
}

void bf_launcher_leave(void)
{
    static const char *const prefixes[] = {"OMPI_", "PMIX_", "PMI_", "SLURM_"};
    for (int i = 0; environ[i];) {
        char name[256] = "";
        for (int k = 0; k < BF_COUNT(prefixes); k++)
            if (strncmp(environ[i], prefixes[k], strlen(prefixes[k])) == 0)
                snprintf(name, sizeof name, "%.*s", (int)strcspn(environ[i], "="), environ[i]);
        if (getenv(name))
            unsetenv(name);
        else
            i++;
    }
}

bf_status bf_launcher_check(bf_error *err)
{
    const int tasks = number_in("SLURM_STEP_NUM_TASKS", 1);
    if (tasks < 2 || getenv("OMPI_COMM_WORLD_RANK") || (mpi_launcher_rank() >= 0 && bf_rank_count() != 1))
        return BF_OK;
    /* Each task is alone, and cannot leave the talking to rank 0 by the usual way. */
    if (number_in("SLURM_PROCID", 0) > 0) exit(BF_BAD_INPUT);
    return bf_fail_at(err, BF_NOWHERE,
                      "srun started %d tasks that MPI has not connected, so each would run the whole study; "
                      "use 'srun --mpi=pmix' or mpirun",
                      tasks);
}

void bf_ranks_start(void)
{
    int running;
    MPI_Initialized(&running);
    if (running) return;
    if (mpi_launcher_rank() < 0) {
        /* Alone, Open MPI would start a helper that needs ssh, and probe every network for 0.2 s. */
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
    }
    MPI_Init(NULL, NULL);
    started_here = true;
}

void bf_ranks_stop(void)
{
    bf_petsc_stop();
    if (started_here) MPI_Finalize();
    started_here = false;
}

int bf_rank_here(void)
{
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int bf_rank_count(void)
{
    int running, count = 0;
    MPI_Initialized(&running);
    if (running) MPI_Comm_size(MPI_COMM_WORLD, &count);
    return count;
}

const char *bf_mpi_version(void)
{
    static char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(version, &length);
    version[strcspn(version, ",\n")] = '\0';
    return version;
}

void bf_ranks_doze(int *idle)
{
    if (++*idle > 20) bf_sleep(*idle < 100 ? 5e-5 : *idle < 300 ? 5e-4 : 2e-3);
}

static void await(MPI_Request *request)
{
    for (int done = 0, idle = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE), !done;) bf_ranks_doze(&idle);
}

/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): the checker does not know MPI_Test. */
void bf_ranks_broadcast(bf_text *bytes)
{
    MPI_Request request;
    uint64_t length = bytes->length;
    MPI_Ibcast(&length, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD, &request);
    await(&request);
    if (bf_rank_here() != 0) {
        free(bytes->data);
        *bytes = (bf_text){BF_NEW(char, length + 1), length, length + 1};
    }
    const uint64_t piece = 1 << 30;
    for (uint64_t done = 0; done < length; done += piece)
        MPI_Bcast(bytes->data + done, (int)(length - done < piece ? length - done : piece), MPI_BYTE, 0,
                  MPI_COMM_WORLD);
}

int bf_ranks_least(int value)
{
    MPI_Request request;
    int least;
    MPI_Iallreduce(&value, &least, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    await(&request);
    return least;
}
/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

bf_status bf_ranks_agree(bf_status status, bf_error *err)
{
    const int first = bf_ranks_least(status ? bf_rank_here() : INT32_MAX);
    if (first == INT32_MAX) return BF_OK;
    int code = (int)status;
    MPI_Bcast(&code, 1, MPI_INT, first, MPI_COMM_WORLD);
    MPI_Bcast(err->message, sizeof err->message, MPI_CHAR, first, MPI_COMM_WORLD);
    return (bf_status)code;
}

static volatile sig_atomic_t received;

static void note_signal(int number)
{
    received = number;
}

void bf_signals_install(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* A second Ctrl-C ends the process at once, which loses no more than any kill. */
    action.sa_flags |= (int)SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
    /* A file size limit is then an error that we report, like a full disk. */
    signal(SIGXFSZ, SIG_IGN);
}

const char *bf_signal_received(void)
{
    return received == SIGUSR1 ? "SIGUSR1" : received == SIGTERM ? "SIGTERM" : received ? "SIGINT" : NULL;
}
