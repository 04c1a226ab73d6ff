/* The process's environment, put back as it was found after a library has started. */
#ifndef BF_ENVIRONMENT_H
#define BF_ENVIRONMENT_H

#include "base/memory.h"

typedef struct {
    bf_arena arena;
    char **entries; /* NAME=VALUE */
    int count;
} bf_environment;

bf_environment bf_environment_save(void);
/* Undoes every change since the save, and frees the copy. */
void bf_environment_restore(bf_environment *saved);

#endif
