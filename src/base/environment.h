/* The process's environment. */
#ifndef BF_ENVIRONMENT_H
#define BF_ENVIRONMENT_H

#include "base/memory.h"

/* A variable that is empty counts as not set. */
const char *bf_environment_get(const char *name, const char *otherwise);

/* A copy, to put back as it was found after a library has started. */
typedef struct {
    bf_arena arena;
    char **entries; /* NAME=VALUE */
    int count;
} bf_environment;

bf_environment bf_environment_save(void);
/* Undoes every change since the save, and frees the copy. */
void bf_environment_restore(bf_environment *saved);

#endif
