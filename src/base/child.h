/* Another program, at work in a scratch folder. Neither it nor the folder outlives us, however we end. */
#ifndef BF_CHILD_H
#define BF_CHILD_H

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    pid_t process, watcher; /* 0 if there is none */
    int lifeline;
} bf_child;

/* `words` ends with NULL. What the program prints goes to `log`. Returns an errno. End it after a failure
 * too. */
int bf_child_start(char *const *words, const char *folder, const char *log, bf_child *child);
/* Waits for its end, or for a signal that asks us to stop. */
bool bf_child_succeeds(bf_child *child);
/* Kills what is left of it, and removes the folder. */
void bf_child_end(bf_child *child);

#endif
