#include "cli/cli.h"

#include "base/signals.h"
#include "base/system.h"
#include "integrate/integrator.h"
#include "parallel/launcher.h"

#include <basinfate/basinfate.h>
#include <stdio.h>

static const bf_command *const commands[] = {
    &bf_run_command,        &bf_check_command,      &bf_summary_command, &bf_sensitivity_command,
    &bf_report_command,     &bf_export_command,     &bf_merge_command,   &bf_equilibria_command,
    &bf_thresholds_command, &bf_resilience_command, &bf_models_command,  &bf_studies_command};

static void print_help(void)
{
    printf("basinfate: who survives in an ODE model of interacting species, which parameters decide it, and "
           "from where.\n\n"
           "Usage: basinfate COMMAND [ARGUMENTS]\n\nCommands:\n");
    for (int i = 0; i < BF_COUNT(commands); i++)
        printf("  %-12s %.*s\n", commands[i]->name, (int)strcspn(commands[i]->summary, "\n"),
               commands[i]->summary);
    printf("\nExamples:\n"
           "  basinfate run holling4-two-predators --set a=0.5\n"
           "  mpirun -n 2 basinfate run study.yaml -o result.nc\n"
           "  basinfate report result.nc\n\n"
           "'basinfate COMMAND --help' says more. Exit status: 0 done, 2 bad input, 75 stopped and can be "
           "continued, 1 anything else.\n");
}

static bool asks_for_help(bf_names words)
{
    for (int i = 0; i < words.count && !bf_same(words.items[i], "--"); i++)
        if (bf_same(words.items[i], "--help") || bf_same(words.items[i], "-h")) return true;
    return false;
}

static bf_status run_on_its_ranks(const bf_command *command, bf_arguments *arguments, bf_error *err)
{
    arguments->team = BF_ALONE;
    /* Before MPI starts, since an early SIGUSR1 would otherwise kill the rank. */
    if (command->ranks != BF_ON_ONE_RANK) bf_signals_install();
    /* PETSc needs MPI even alone. */
    if (command == &bf_run_command || (command->ranks != BF_ON_ONE_RANK && bf_launcher_copies() > 1))
        arguments->team = bf_mpi_start();
    if (command->ranks == BF_ON_CONNECTED_RANKS || arguments->team.size > 1) {
        /* Tasks that each run their own shard are meant to be alone. */
        BF_TRY(bf_launcher_check(arguments->team, bf_option_value(arguments, BF_SHARD) != NULL, err));
        return command->run(arguments, err);
    }
    bf_launcher_leave();
    return bf_launcher_speaks() ? command->run(arguments, err) : BF_OK;
}

static bf_status dispatch(bf_names words, bf_arguments *arguments, bf_error *err)
{
    const bool speaks = bf_launcher_speaks();
    if (words.count == 0) return bf_fail_at(err, BF_NOWHERE, "name a command; 'basinfate --help' lists them");
    const bool help = asks_for_help(words) || bf_same(words.items[0], "help");
    if (bf_same(words.items[0], "help")) words = (bf_names){words.items + 1, words.count - 1};
    if (help && (words.count == 0 || words.items[0][0] == '-')) {
        if (speaks) print_help();
        return BF_OK;
    }
    if (bf_same(words.items[0], "--version")) {
        if (speaks) printf("basinfate %s\n", bf_version());
        return BF_OK;
    }
    const char *names[BF_COUNT(commands)];
    int index;
    for (int i = 0; i < BF_COUNT(commands); i++) names[i] = commands[i]->name;
    BF_TRY(bf_names_choose((bf_names){names, BF_COUNT(names)}, words.items[0], "command", BF_NOWHERE, &index,
                           err));
    const bf_command *command = commands[index];
    if (help) {
        if (speaks) bf_print_command_help(command);
        return BF_OK;
    }
    BF_TRY(bf_arguments_parse(command, (bf_names){words.items + 1, words.count - 1}, arguments, err));
    return run_on_its_ranks(command, arguments, err);
}

int main(int argc, char **argv)
{
    bf_launcher_end_threads();
    bf_compiler_announce();
    bf_arguments arguments = {.began = bf_seconds()};
    bf_error err = {""};
    const bf_status status = dispatch((bf_names){(const char *const *)argv + 1, argc - 1}, &arguments, &err);
    const bool speaks = bf_launcher_speaks();
    if (status && speaks && *err.message) fprintf(stderr, "basinfate: %s\n", err.message);
    fflush(stdout);
    bf_petsc_stop();
    /* The others doze here, since MPI_Finalize would spin. */
    if (arguments.team.size > 1) bf_team_least(arguments.team, 0);
    bf_mpi_stop();
    if (!status && speaks && bf_petsc_unused_option())
        fprintf(stderr, "basinfate: PETSc made no use of the option -%s\n", bf_petsc_unused_option());
    bf_arena_free(&arguments.arena);
    /* A launcher kills all ranks as soon as one fails, so only the one that speaks does. */
    const int code = speaks ? (int)status : 0;
    /* HDF5's exit handler crashes on a file that a full disk kept it from closing. */
    if (status == BF_FAILURE) _Exit(code);
    return code;
}
