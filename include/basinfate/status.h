/* How every call of the library reports failure. */
#ifndef BASINFATE_STATUS_H
#define BASINFATE_STATUS_H

/* The values are the program's exit statuses. */
typedef enum {
    BF_OK = 0,
    BF_FAILURE = 1,   /* not the user's mistake: no compiler, a full disk */
    BF_BAD_INPUT = 2, /* a mistake in a file or an argument */
    BF_STOPPED = 75   /* stopped early; the same call continues */
} bf_status;

/* Filled by a call that returns anything but BF_OK. */
typedef struct {
    char message[2048];
} bf_error;

#endif
