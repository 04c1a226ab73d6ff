#include "model/compiler.h"

#include "base/child.h"
#include "base/environment.h"
#include "base/signals.h"
#include "base/system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>
#include <xxhash.h>

static const size_t largest_library = (size_t)1 << 30;

static bool announces;

void bf_compiler_announce(void)
{
    announces = true;
}

/* $CC may carry options, as in "gcc -m64". */
static const char *compiler_command(void)
{
    return bf_environment_get("BASINFATE_CC", bf_environment_get("CC", "cc"));
}

/* The command, and the size and date of the file that it runs, which an upgrade or another module changes. */
static uint64_t compiler_hash(bf_arena *arena)
{
    const char *command = compiler_command() + strspn(compiler_command(), " \t"),
               *program = bf_trimmed(arena, command, strcspn(command, " \t"));
    char *folders = bf_format(arena, "%s", strchr(program, '/') ? "" : bf_environment_get("PATH", ""));
    struct stat file = {0};
    bool found = strchr(program, '/') && stat(program, &file) == 0;
    for (const char *folder; !found && (folder = strtok_r(folders, ":", &folders));)
        found = stat(bf_format(arena, "%s/%s", folder, program), &file) == 0;
    const char *all =
        bf_format(arena, "%s %lld %lld", command, (long long)file.st_size, (long long)file.st_mtime);
    return XXH3_64bits(all, strlen(all));
}

/* How the paths of every compiler's entries start. NULL: no cache. */
static const char *cache_stem(bf_arena *arena, const char *source, const char *const *flags)
{
    const char *folder = bf_environment_get("BASINFATE_CACHE", NULL),
               *xdg = bf_environment_get("XDG_CACHE_HOME", NULL), *home = bf_environment_get("HOME", NULL);
    if (!folder && xdg) folder = bf_format(arena, "%s/basinfate", xdg);
    if (!folder && home) folder = bf_format(arena, "%s/.cache/basinfate", home);
    struct utsname system;
    if (!folder || uname(&system) != 0) return NULL;
    uint64_t seed = 0;
    for (; *flags; flags++) seed = XXH3_64bits_withSeed(*flags, strlen(*flags), seed);
    const XXH128_hash_t hash = XXH3_128bits_withSeed(source, strlen(source), seed);
    return bf_format(arena, "%s/%s-%016llx%016llx-", folder, system.machine, (unsigned long long)hash.high64,
                     (unsigned long long)hash.low64);
}

static const char *cache_path(bf_arena *arena, const char *stem)
{
    return bf_format(arena, "%s%016llx.so", stem, (unsigned long long)compiler_hash(arena));
}

/* An entry ends with its checksum: on NFS even a renamed file can be seen half written. */
static bool read_entry(const char *path, bf_text *library)
{
    uint64_t checksum = 0;
    bool whole = bf_read_file(path, largest_library, library) && library->length > sizeof checksum;
    if (whole) {
        memcpy(&checksum, library->data + library->length - sizeof checksum, sizeof checksum);
        whole = checksum == XXH3_64bits(library->data, library->length - sizeof checksum);
    }
    if (!whole) library->length = 0;
    return whole;
}

bool bf_compiler_cached(const char *source, const char *const *flags, bool any_compiler, bf_text *library)
{
    bf_arena arena = {0};
    const char *stem = cache_stem(&arena, source, flags), *folder = stem ? bf_folder_of(&arena, stem) : NULL;
    const bf_names entries = stem && any_compiler ? bf_folder_list(&arena, folder) : (bf_names){0};
    bool found = stem && read_entry(cache_path(&arena, stem), library);
    for (int k = 0; !found && k < entries.count; k++)
        found = bf_starts_with(entries.items[k], strrchr(stem, '/') + 1) &&
                read_entry(bf_format(&arena, "%s/%s", folder, entries.items[k]), library);
    bf_arena_free(&arena);
    return found;
}

static char **command_line(bf_arena *arena, const char *const *flags, const char *folder)
{
    char **words = NULL, *rest = bf_format(arena, "%s", compiler_command());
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

static bf_status compile_in(bf_arena *arena, const char *folder, const char *source, const char *const *flags,
                            bf_text *library, bf_error *err)
{
    const int file = open(bf_format(arena, "%s/model.c", folder), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    const bool written = file >= 0 && bf_write_all(file, source, strlen(source));
    if (file < 0 || close(file) != 0 || !written)
        return bf_fail(err, "cannot write in %s: %s; set TMPDIR to another folder", folder, strerror(errno));

    char **words = command_line(arena, flags, folder);
    const char *log = bf_format(arena, "%s/log", folder);
    bf_child child;
    bf_status status = BF_OK;
    bf_text said = {0};
    const int cause = bf_child_start(words, folder, log, &child);
    if (!cause && announces) fprintf(stderr, "compiling the model\n");
    const bool compiled = !cause && bf_child_succeeds(&child) &&
                          bf_read_file(bf_format(arena, "%s/model.so", folder), largest_library, library);
    bf_read_file(log, 1 << 20, &said);
    if (cause) {
        status = bf_fail(err,
                         "cannot run the C compiler '%s': %s. Set CC to one, or run 'basinfate check' on a "
                         "machine that has one and shares this cache",
                         words[0], strerror(cause));
    } else if (!compiled && bf_signal_received()) {
        bf_error_set(err, BF_NOWHERE,
                     "stopped by %s while compiling the model; repeat the command to continue",
                     bf_signal_received());
        status = BF_STOPPED;
    } else if (!compiled) {
        status = bf_fail(err, "the C compiler '%s' failed on the model; it must be GCC or Clang\n%.1500s",
                         words[0], said.data ? said.data : "");
    }
    bf_child_end(&child);
    free(said.data);
    return status;
}

static char *temporary_pattern(bf_arena *arena)
{
    return bf_format(arena, "%s/basinfate-XXXXXX", bf_temporary_folder());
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
        const char *stem = cache_stem(&arena, source, flags);
        if (stem && bf_folder_create(bf_folder_of(&arena, stem)))
            bf_publish_file(cache_path(&arena, stem), library->data, library->length);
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
