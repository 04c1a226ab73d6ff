/* From generated C to loaded code, through a cache that concurrent runs can share. */
#ifndef BF_COMPILER_H
#define BF_COMPILER_H

#include "base/text.h"

/* `flags` ends with NULL. Both functions append a shared library's bytes to `library`. The cache has an entry
 * for each compiler; a node that cannot compile takes that of `any_compiler`. A signal gives BF_STOPPED. */
bool bf_compiler_cached(const char *source, const char *const *flags, bool any_compiler, bf_text *library);
bf_status bf_compiler_run(const char *source, const char *const *flags, bf_text *library, bf_error *err);
/* From now on, says on standard error when the compiler is at work. */
void bf_compiler_announce(void);

typedef struct {
    void *handle;
    int descriptor;
} bf_library;

/* Loads from memory, so that no rank depends on a shared file, and looks one symbol up. */
bf_status bf_library_load(const bf_text *bytes, const char *name, bf_library *library, const void **symbol,
                          bf_error *err);
void bf_library_unload(bf_library *library);

#endif
