/* posix_spawn, since fork is unsafe on some MPI networks. The child is in a process group of its own, out of
 * reach of the signals that mpirun forwards to ours. A shell leads that group and reads from a pipe whose
 * other end is ours; when that closes, as it does on SIGKILL too, the shell clears up. */
#include "base/child.h"

#include "base/signals.h"
#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

static const char watcher_script[] =
    "trap '' TERM; read -r _; kill -TERM 0; rm -rf -- \"$0\" || { sleep 1; rm -rf -- \"$0\"; }; kill -KILL 0";

typedef struct {
    char *const *words, *const *environment;
    int input;
    const char *log;
    pid_t group; /* 0 for a new one */
} launch;

static int spawn(launch l, pid_t *process)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    if (l.input >= 0) posix_spawn_file_actions_adddup2(&actions, l.input, STDIN_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, l.log, O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    posix_spawnattr_setpgroup(&attributes, l.group);
    const int cause = posix_spawnp(process, l.words[0], &actions, &attributes, l.words, l.environment);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    if (cause) *process = 0;
    return cause;
}

/* Ours, but with the child's own temporary files in the folder. */
static char **environment_for(const char *folder, bf_arena *arena)
{
    char **entries = NULL;
    int count = 0;
    for (char **entry = environ; *entry; entry++)
        if (!bf_starts_with(*entry, "TMPDIR=")) *BF_APPEND(entries, count) = *entry;
    char *own = bf_format(arena, "TMPDIR=%s", folder);
    *BF_APPEND(entries, count) = own;
    *BF_APPEND(entries, count) = NULL;
    return bf_arena_adopt(arena, entries);
}

int bf_child_start(char *const *words, const char *folder, const char *log, bf_child *child)
{
    char *const watcher[] = {"/bin/sh", "-c", (char *)watcher_script, (char *)folder, NULL};
    int ends[2];
    *child = (bf_child){.lifeline = -1};
    if (pipe2(ends, O_CLOEXEC) != 0) return errno;
    child->lifeline = ends[1];
    int cause = spawn((launch){watcher, environ, ends[0], "/dev/null", 0}, &child->watcher);
    close(ends[0]);
    /* Where posix_spawn forks, it may return before the group exists. */
    if (!cause) setpgid(child->watcher, child->watcher);
    bf_arena arena = {0};
    if (!cause)
        cause =
            spawn((launch){words, environment_for(folder, &arena), -1, log, child->watcher}, &child->process);
    bf_arena_free(&arena);
    return cause;
}

bool bf_child_succeeds(bf_child *child)
{
    int outcome = 0;
    pid_t ended;
    while ((ended = waitpid(child->process, &outcome, WNOHANG)) == 0 && !bf_signal_received()) bf_sleep(2e-3);
    if (ended) child->process = 0;
    return ended > 0 && outcome == 0;
}

static void reap(pid_t process)
{
    while (process && waitpid(process, NULL, 0) < 0 && errno == EINTR) continue;
}

void bf_child_end(bf_child *child)
{
    if (child->lifeline >= 0) close(child->lifeline);
    reap(child->watcher);
    reap(child->process);
}
