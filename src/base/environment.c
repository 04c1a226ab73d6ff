#include "base/environment.h"

#include "base/text.h"

#include <stdio.h>
#include <unistd.h>

const char *bf_environment_get(const char *name, const char *otherwise)
{
    const char *value = getenv(name);
    return value && *value ? value : otherwise;
}

bf_environment bf_environment_save(void)
{
    bf_environment saved = {0};
    for (char **entry = environ; entry && *entry; entry++)
        *BF_APPEND(saved.entries, saved.count) = bf_format(&saved.arena, "%s", *entry);
    bf_arena_adopt(&saved.arena, saved.entries);
    return saved;
}

static bool was_set(const bf_environment *saved, const char *entry)
{
    const size_t length = strcspn(entry, "=");
    for (int k = 0; k < saved->count; k++)
        if (strncmp(saved->entries[k], entry, length + 1) == 0) return true;
    return false;
}

static void remove_additions(const bf_environment *saved)
{
    for (int k = 0; environ && environ[k];) {
        char name[256];
        snprintf(name, sizeof name, "%.*s", (int)strcspn(environ[k], "="), environ[k]);
        if (!was_set(saved, environ[k]) && getenv(name))
            unsetenv(name);
        else
            k++;
    }
}

void bf_environment_restore(bf_environment *saved)
{
    remove_additions(saved);
    for (int k = 0; k < saved->count; k++) {
        char *name = saved->entries[k], *value = strchr(name, '=');
        if (!value) continue;
        *value++ = '\0';
        const char *now = getenv(name);
        if (!now || !bf_same(now, value)) setenv(name, value, 1);
    }
    bf_arena_free(&saved->arena);
}
