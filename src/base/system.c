#include "base/system.h"

#include "base/environment.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* Closes without hiding why an earlier call failed. */
static bool close_after(int descriptor, bool fine)
{
    const int cause = errno;
    const bool closed = close(descriptor) == 0;
    if (!fine) errno = cause;
    return fine && closed;
}

bool bf_read_file(const char *path, size_t limit, bf_text *bytes)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return false;
    char chunk[1 << 16];
    ssize_t got = 0;
    bf_text_append(bytes, "", 0);
    while (bytes->length <= limit && (got = read(descriptor, chunk, sizeof chunk)) > 0)
        bf_text_append(bytes, chunk, (size_t)got);
    if (bytes->length > limit) errno = EFBIG;
    return close_after(descriptor, got == 0);
}

bool bf_write_all(int descriptor, const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t written = write(descriptor, (const char *)bytes + done, length - done);
        if (written < 0 && errno != EINTR) return false;
        if (written > 0) done += (size_t)written;
    }
    return true;
}

bool bf_write_all_at(int descriptor, const void *bytes, size_t length, int64_t offset)
{
    for (size_t done = 0; done < length;) {
        const ssize_t written =
            pwrite(descriptor, (const char *)bytes + done, length - done, offset + (off_t)done);
        if (written < 0 && errno != EINTR) return false;
        if (written > 0) done += (size_t)written;
    }
    return true;
}

bool bf_read_all(int descriptor, void *bytes, size_t length, int64_t offset)
{
    for (size_t done = 0; done < length;) {
        const ssize_t got = pread(descriptor, (char *)bytes + done, length - done, offset + (off_t)done);
        if (got == 0) errno = EIO;
        if (got <= 0 && errno != EINTR) return false;
        if (got > 0) done += (size_t)got;
    }
    return true;
}

const char *bf_numbered_path(bf_arena *arena, const char *folder, const char *prefix, uint64_t number)
{
    return bf_format(arena, "%s/%s%llx", folder, prefix, (unsigned long long)number);
}

/* Unlike mkstemp's, the file has the user's usual permissions: some file systems refuse to change them. */
int bf_create_numbered(const char *folder, const char *prefix, uint64_t *number)
{
    bf_arena arena = {0};
    int descriptor;
    do {
        if (getrandom(number, sizeof *number, GRND_NONBLOCK) < 0) *number = (uint64_t)(1e9 * bf_seconds());
        *number = *number % 0xFFFFFFFFFFFFu + 1;
        descriptor = open(bf_numbered_path(&arena, folder, prefix, *number),
                          O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (descriptor < 0 && errno == EEXIST);
    bf_arena_free(&arena);
    return descriptor;
}

bool bf_publish_file(const char *path, const void *bytes, size_t length)
{
    bf_arena arena = {0};
    uint64_t number;
    const char *folder = bf_folder_of(&arena, path),
               *prefix = bf_format(&arena, "%s.", basename(bf_format(&arena, "%s", path)));
    const int descriptor = bf_create_numbered(folder, prefix, &number);
    bool fine = descriptor >= 0;
    if (fine) {
        const char *temporary = bf_numbered_path(&arena, folder, prefix, number);
        fine = bf_write_all(descriptor, bytes, length) && fsync(descriptor) == 0;
        fine = close_after(descriptor, fine) && rename(temporary, path) == 0;
        const int cause = errno;
        if (!fine) unlink(temporary);
        errno = cause;
    }
    bf_arena_free(&arena);
    return fine;
}

bool bf_path_sync(const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    /* Some file systems cannot sync a folder, and say EINVAL. */
    return descriptor >= 0 && close_after(descriptor, fsync(descriptor) == 0 || errno == EINVAL);
}

bool bf_is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

bool bf_is_special(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

bool bf_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool bf_folder_create(const char *path)
{
    bf_arena arena = {0};
    char *parent = bf_format(&arena, "%s/", path);
    for (char *slash = strchr(parent + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(parent, 0700);
        *slash = '/';
    }
    bf_arena_free(&arena);
    return bf_is_folder(path);
}

bool bf_is_same_file(const char *a, const char *b)
{
    struct stat x, y;
    return stat(a, &x) == 0 && stat(b, &y) == 0 && x.st_dev == y.st_dev && x.st_ino == y.st_ino;
}

bf_names bf_folder_list(bf_arena *arena, const char *path)
{
    struct dirent **entries = NULL;
    const int found = scandir(path, &entries, NULL, alphasort);
    const char **names = BF_TAKE(arena, const char *, found > 0 ? found : 0);
    int count = 0;
    for (int i = 0; i < found; i++) {
        if (entries[i]->d_name[0] != '.') names[count++] = bf_format(arena, "%s", entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return (bf_names){names, count};
}

void bf_folder_remove(const char *path)
{
    bf_arena arena = {0};
    const bf_names files = bf_folder_list(&arena, path);
    for (int i = 0; i < files.count; i++) unlink(bf_format(&arena, "%s/%s", path, files.items[i]));
    rmdir(path);
    bf_arena_free(&arena);
}

const char *bf_folder_of(bf_arena *arena, const char *path)
{
    return dirname(bf_format(arena, "%s", path));
}

const char *bf_temporary_folder(void)
{
    return bf_environment_get("TMPDIR", "/tmp");
}

double bf_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void bf_sleep(double seconds)
{
    const time_t whole = (time_t)seconds;
    nanosleep(&(struct timespec){whole, (long)(1e9 * (seconds - (double)whole))}, NULL);
}
