#include "model/compiler.h"

#include "base/system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xxhash.h>

static const size_t largest_library = (size_t)1 << 30;

static const char *setting(const char *name, const char *otherwise)
{
    const char *value = getenv(name);
    return value && *value ? value : otherwise;
}

/* The name leaves the compiler out, so that a node without one finds the entry. NULL: no cache. */
static const char *cache_path(bf_arena *arena, const char *source, const char *const *flags)
{
    const char *folder = setting("BASINFATE_CACHE", NULL), *xdg = setting("XDG_CACHE_HOME", NULL),
               *home = setting("HOME", NULL);
    if (!folder && xdg) folder = bf_format(arena, "%s/basinfate", xdg);
    if (!folder && home) folder = bf_format(arena, "%s/.cache/basinfate", home);
    struct utsname system;
    if (!folder || uname(&system) != 0) return NULL;
    uint64_t seed = 0;
    for (; *flags; flags++) seed = XXH3_64bits_withSeed(*flags, strlen(*flags), seed);
    const XXH128_hash_t hash = XXH3_128bits_withSeed(source, strlen(source), seed);
    return bf_format(arena, "%s/%s-%016llx%016llx.so", folder, system.machine,
                     (unsigned long long)hash.high64, (unsigned long long)hash.low64);
}

/* An entry ends with its checksum: on NFS even a renamed file can be seen half written. */
bool bf_compiler_cached(const char *source, const char *const *flags, bf_text *library)
{
    bf_arena arena = {0};
    const char *path = cache_path(&arena, source, flags);
    uint64_t checksum = 0;
    bool whole = path && bf_read_file(path, largest_library, library) && library->length > sizeof checksum;
    if (whole) {
        memcpy(&checksum, library->data + library->length - sizeof checksum, sizeof checksum);
        whole = checksum == XXH3_64bits(library->data, library->length - sizeof checksum);
    }
    if (!whole) library->length = 0;
    bf_arena_free(&arena);
    return whole;
}

/* $CC may carry options, as in "gcc -m64". */
static char **command_line(bf_arena *arena, const char *const *flags, const char *folder)
{
    char **words = NULL, *rest = bf_format(arena, "%s", setting("BASINFATE_CC", setting("CC", "cc")));
    int count = 0;
    for (char *word; (word = strtok_r(rest, " \t", &rest));) *BF_APPEND(words, count) = word;
    for (; *flags; flags++) *BF_APPEND(words, count) = (char *)*flags;
    const char *const last[] = {"-fPIC",
                                "-shared",
                                bf_format(arena, "%s/model.c", folder),
                                "-o",
                                bf_format(arena, "%s/model.so", folder),
                                "-lm",
                                NULL};
    for (int i = 0; i < BF_COUNT(last); i++) *BF_APPEND(words, count) = (char *)last[i];
    return bf_arena_adopt(arena, words);
}

/* posix_spawn, since fork is unsafe on some MPI networks. The child has its own process group, so
 * that the signals which mpirun forwards to ours do not kill it. Returns an errno. */
static int spawn_and_wait(char **words, const char *log, int *outcome)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log, O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    pid_t child;
    int cause = posix_spawnp(&child, words[0], &actions, &attributes, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    while (!cause && waitpid(child, outcome, 0) < 0)
        if (errno != EINTR) cause = errno;
    return cause;
}

static bf_status compile_in(bf_arena *arena, const char *folder, const char *source, const char *const *flags,
                            bf_text *library, bf_error *err)
{
    const int file = open(bf_format(arena, "%s/model.c", folder), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    const bool written = file >= 0 && bf_write_all(file, source, strlen(source));
    if (file < 0 || close(file) != 0 || !written)
        return bf_fail(err, "cannot write in %s: %s; set TMPDIR to another folder", folder, strerror(errno));

    char **words = command_line(arena, flags, folder);
    const char *log = bf_format(arena, "%s/log", folder);
    int outcome = 0;
    const int cause = spawn_and_wait(words, log, &outcome);
    if (cause)
        return bf_fail(err,
                       "cannot run the C compiler '%s': %s. Set CC to one, or run 'basinfate check' on a "
                       "machine that has one and shares this cache",
                       words[0], strerror(cause));
    if (outcome == 0 && bf_read_file(bf_format(arena, "%s/model.so", folder), largest_library, library))
        return BF_OK;
    bf_text said = {0};
    bf_read_file(log, 1 << 20, &said);
    return bf_fail(err, "the C compiler '%s' failed on the model; it must be GCC or Clang\n%.1500s", words[0],
                   bf_text_finish(&said, arena));
}

static char *temporary_pattern(bf_arena *arena)
{
    return bf_format(arena, "%s/basinfate-XXXXXX", setting("TMPDIR", "/tmp"));
}

bf_status bf_compiler_run(const char *source, const char *const *flags, bf_text *library, bf_error *err)
{
    bf_arena arena = {0};
    char *folder = temporary_pattern(&arena);
    bf_status status;
    if (mkdtemp(folder)) {
        status = compile_in(&arena, folder, source, flags, library, err);
        bf_folder_remove(folder);
    } else {
        status = bf_fail(err, "cannot create %s: %s; set TMPDIR to another folder", folder, strerror(errno));
    }
    if (!status) {
        const uint64_t checksum = XXH3_64bits(library->data, library->length);
        bf_text_append(library, &checksum, sizeof checksum);
        /* A cache that cannot be written only costs time. */
        const char *path = cache_path(&arena, source, flags);
        if (path && bf_folder_create(bf_folder_of(&arena, path)))
            bf_publish_file(path, library->data, library->length);
    }
    bf_arena_free(&arena);
    return status;
}

static void open_through(const char *path, const bf_text *bytes, bf_library *library)
{
    if (library->descriptor < 0) return;
    if (bf_write_all(library->descriptor, bytes->data, bytes->length))
        library->handle = dlopen(path, RTLD_NOW);
    if (!library->handle) close(library->descriptor);
}

bf_status bf_library_load(const bf_text *bytes, const char *name, bf_library *library, const void **symbol,
                          bf_error *err)
{
    bf_arena arena = {0};
    /* The descriptor stays open: dlopen would take a second library with the same path for this one. */
    *library = (bf_library){.descriptor = memfd_create("basinfate-model", MFD_CLOEXEC)};
    open_through(bf_format(&arena, "/proc/self/fd/%d", library->descriptor), bytes, library);
    if (!library->handle) {
        char *path = temporary_pattern(&arena);
        library->descriptor = mkstemp(path);
        open_through(path, bytes, library);
        unlink(path);
    }
    bf_arena_free(&arena);
    *symbol = library->handle ? dlsym(library->handle, name) : NULL;
    if (*symbol) return BF_OK;
    const char *cause = dlerror();
    return bf_fail(err, "cannot load the compiled model: %s", cause ? cause : strerror(errno));
}

void bf_library_unload(bf_library *library)
{
    if (!library->handle) return;
    dlclose(library->handle);
    close(library->descriptor);
    library->handle = NULL;
}
