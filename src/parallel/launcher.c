#include "parallel/launcher.h"

#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>
#include <unistd.h>

/* The innermost launcher comes first: under mpirun, Slurm's step is that of Open MPI's daemons. */
static const char *const rank_variables[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", NULL};
static const char *const size_variables[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS",
                                             NULL};

static bool started_here;
static int settled_rank = -1; /* what counts, once more is known than the environment says */

static int first_number_in(const char *const *variables, int otherwise)
{
    for (; *variables; variables++) {
        const char *value = getenv(*variables);
        if (value && *value) return (int)strtol(value, NULL, 10);
    }
    return otherwise;
}

bool bf_launcher_speaks(void)
{
    return (settled_rank < 0 ? first_number_in(rank_variables, 0) : settled_rank) == 0;
}

int bf_launcher_copies(void)
{
    return first_number_in(size_variables, 1);
}

void bf_launcher_leave(void)
{
    static const char *const prefixes[] = {"OMPI_", "PMIX_", "PMI_", "SLURM_"};
    settled_rank = !bf_launcher_speaks();
    for (int i = 0; environ[i];) {
        char name[256] = "";
        for (int k = 0; k < BF_COUNT(prefixes); k++)
            if (bf_starts_with(environ[i], prefixes[k]))
                snprintf(name, sizeof name, "%.*s", (int)strcspn(environ[i], "="), environ[i]);
        if (getenv(name))
            unsetenv(name);
        else
            i++;
    }
}

/* PETSc loads the site's BLAS. OpenBLAS starts its threads as it is loaded; the others wait for work. */
void bf_launcher_end_threads(void)
{
    void (*set_threads)(int), (*shut_down)(void);
    *(void **)&set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    *(void **)&shut_down = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
    if (set_threads) set_threads(1);
    if (set_threads && shut_down) shut_down();
    setenv("MKL_NUM_THREADS", "1", 0);
}

/* Settings of Open MPI; other MPIs ignore them. */
static void prepare_to_be_alone(void)
{
    /* It would start a helper that needs ssh. */
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    if (first_number_in(rank_variables, -1) >= 0) return;
    /* All lone processes would share one session folder, and each remove it under the others' feet. */
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    /* Its survey of the hardware would knock at each X display. */
    setenv("HWLOC_COMPONENTS", "-gl", 0);
#ifdef OPEN_MPI
    /* Under an srun that offers it no PMI, it would abort. */
    unsetenv("SLURM_STEP_ID");
#endif
    if (bf_launcher_copies() > 1) return;
    /* It would probe every network for 0.2 s. */
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
}

bf_team bf_mpi_start(void)
{
    bf_team team = {.size = 1};
    int running, ended;
    MPI_Finalized(&ended);
    if (ended) return team; /* it cannot start again, as the integrator will say */
    MPI_Initialized(&running);
    if (!running) {
        prepare_to_be_alone();
        MPI_Init(NULL, NULL);
        started_here = true;
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &team.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team.size);
    return team;
}

bf_status bf_launcher_check(bf_team team, bool meant_to_be_alone, bf_error *err)
{
    const bool unconnected = team.size == 1 && bf_launcher_copies() > 1 && !meant_to_be_alone;
    const int slurm_rank = first_number_in((const char *const[]){"SLURM_PROCID", NULL}, 0);
    settled_rank = unconnected ? first_number_in(rank_variables, slurm_rank) : team.rank;
    if (!unconnected) return BF_OK;
    return bf_fail_at(
        err, BF_NOWHERE,
        "the launcher started %d tasks that MPI has not connected, so each would do all the work; "
        "use 'srun --mpi=pmix', or the mpirun of %s",
        bf_launcher_copies(), bf_mpi_version());
}

void bf_mpi_stop(void)
{
    if (started_here) MPI_Finalize();
    started_here = false;
}

const char *bf_mpi_version(void)
{
    static char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(version, &length);
    version[strcspn(version, ",\n")] = '\0';
    return version;
}
