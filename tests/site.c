/* Stands in for what other sites do. The tests load it with LD_PRELOAD, and choose with $SITE:
 *   slow-draft     each write to a draft takes $SITE_SECONDS, which may be set for the others too
 *   local-flock    flock does not reach other nodes
 *   no-locks       both kinds of lock give errno 524, as on Cray's DVS, and fchmod is refused
 *   nfs            the journal's file system says that it is NFS, and a write to a draft that may wait fails
 *   unnamed-nfs    such a write fails too, but the file system gives no warning
 *   cray           the program cannot see which rank it is before MPI tells it
 *   openblas       a BLAS with a thread of its own, which must not compute for us */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { NOT_SUPPORTED = 524 };

static char *really_get(const char *name)
{
    const size_t length = strlen(name);
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=') return *entry + length + 1;
    return NULL;
}

static bool is(const char *site)
{
    return really_get("SITE") && strcmp(really_get("SITE"), site) == 0;
}

ssize_t pwrite(int descriptor, const void *bytes, size_t length, off_t offset)
{
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    /* NetCDF's own writes are left alone. */
    const int flags = fcntl(descriptor, F_GETFL);
    if ((flags & O_ACCMODE) == O_WRONLY && readlink(link, path, sizeof path - 1) > 0 &&
        strstr(path, "/draft-")) {
        if ((is("nfs") || is("unnamed-nfs")) && !(flags & O_DSYNC)) return errno = EIO, -1;
        if (really_get("SITE_SECONDS")) usleep((useconds_t)(1e6 * strtod(really_get("SITE_SECONDS"), NULL)));
    }
    return syscall(SYS_pwrite64, descriptor, bytes, length, offset);
}

int flock(int descriptor, int operation)
{
    if (is("no-locks")) return errno = NOT_SUPPORTED, -1;
    return is("local-flock") ? 0 : (int)syscall(SYS_flock, descriptor, operation);
}

int fcntl(int descriptor, int command, ...)
{
    va_list arguments;
    va_start(arguments, command);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (is("no-locks") && (command == F_SETLK || command == F_OFD_SETLK)) return errno = NOT_SUPPORTED, -1;
    return (int)syscall(SYS_fcntl, descriptor, command, argument);
}

int fchmod(int descriptor, mode_t mode)
{
    return is("no-locks") ? (errno = EPERM, -1) : (int)syscall(SYS_fchmod, descriptor, mode);
}

int statfs(const char *path, struct statfs *system)
{
    const int outcome = (int)syscall(SYS_statfs, path, system);
    if (is("nfs") && strstr(path, ".journal")) system->f_type = NFS_SUPER_MAGIC;
    return outcome;
}

char *getenv(const char *name)
{
    Dl_info caller;
    const bool hidden = is("cray") && (strstr(name, "_RANK") || strstr(name, "WORLD_SIZE")) &&
                        dladdr(__builtin_return_address(0), &caller) && !strstr(caller.dli_fname, ".so");
    return hidden ? NULL : really_get(name);
}

static pthread_t blas_thread;

static void *idle(void *unused)
{
    for (;;) pause();
    return unused;
}

__attribute__((constructor)) static void load_blas(void)
{
    if (is("openblas")) pthread_create(&blas_thread, NULL, idle, NULL);
}

void openblas_set_num_threads(int threads);
void blas_thread_shutdown_(void);
void dgeev_(void);

void openblas_set_num_threads(int threads)
{
    if (threads != 1) abort();
}

void blas_thread_shutdown_(void)
{
    if (is("openblas") && pthread_cancel(blas_thread) == 0) pthread_join(blas_thread, NULL);
}

void dgeev_(void)
{
    abort();
}
