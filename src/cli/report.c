/* Hands over to the Python package, of which a copy travels with the program. */
#include "cli/cli.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

static bool has_libraries(const char *python)
{
    char *words[] = {(char *)python, "-c",
                     "import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, ['xarray', "
                     "'matplotlib', 'netCDF4'])))",
                     NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child;
    int outcome = 1;
    if (posix_spawnp(&child, python, &actions, NULL, words, environ) == 0) waitpid(child, &outcome, 0);
    posix_spawn_file_actions_destroy(&actions);
    return outcome == 0;
}

static bf_status check_result(const char *path, bf_error *err)
{
    bf_result result;
    const bf_status status = bf_result_open(path, &result, err);
    /* A diagram or a portrait is no result, but can be drawn. */
    const bool sharded = result.shard.count > 1, drawing = *bf_dataset_text(&result.dataset, "content");
    bf_result_close(&result);
    return sharded   ? bf_fail_at(err, ((bf_where){path, 0}), "this is one shard; merge them first")
           : drawing ? BF_OK
                     : status;
}

static bf_status report(bf_arguments *arguments, bf_error *err)
{
    BF_TRY(check_result(arguments->operands.items[0], err));
    char self[4096] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) < 0)
        return bf_fail(err, "cannot find the program's own folder: %s", strerror(errno));
    const char *folder = bf_folder_of(&arguments->arena, self),
               *package = bf_format(&arguments->arena, "%s/python", folder);
    if (!bf_is_folder(bf_format(&arguments->arena, "%s/basinfate", package)))
        package = bf_format(&arguments->arena, "%s/" BF_PYTHON_FROM_BIN, folder);

    setenv("BASINFATE", self, 1); /* the report asks it for a web */
    const char *const pythons[] = {getenv("BASINFATE_PYTHON"), "python3", "/usr/bin/python3"};
    const char *output = bf_option_value(arguments, BF_OUTPUT),
               *figures = bf_option_value(arguments, BF_FIGURES);
    for (int k = 0; k < BF_COUNT(pythons); k++) {
        if (!pythons[k] || !has_libraries(pythons[k])) continue;
        /* With -c the first entry of the path is the current folder, which ours replaces. */
        const char *words[9] = {
            pythons[k], "-Bc",
            "import sys; sys.path[0] = sys.argv.pop(1); from basinfate.__main__ import main; main()",
            package};
        int count = 4;
        if (output) words[count++] = bf_format(&arguments->arena, "--output=%s", output);
        if (figures) words[count++] = bf_format(&arguments->arena, "--figures=%s", figures);
        words[count++] = "--";
        words[count] = arguments->operands.items[0];
        execvp(pythons[k], (char **)words);
    }
    return bf_fail(
        err,
        "a report needs Python with xarray, netCDF4 and matplotlib. Install them with pip, or as the "
        "packages "
        "python3-xarray, python3-netcdf4 and python3-matplotlib; BASINFATE_PYTHON can name the interpreter");
}

const bf_command bf_report_command = {
    "report",
    "RESULT.nc",
    "Write one HTML page with the answer and its figures.\nThe page needs no network. By default it is "
    "RESULT.html.",
    "  basinfate report result.nc\n  basinfate report result.nc -o report.html --figures figures\n",
    1,
    1,
    1 << BF_OUTPUT | 1 << BF_FIGURES,
    report,
    BF_ON_ONE_RANK};
