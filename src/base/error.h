/* Messages that point at the user's file and line. */
#ifndef BF_ERROR_H
#define BF_ERROR_H

#include <basinfate/status.h>

/* A place in the user's input. Line 0 means the whole file, a NULL file no place at all. */
typedef struct {
    const char *file;
    int line;
} bf_where;

#define BF_NOWHERE ((bf_where){0, 0})
#define BF_PRINTF(string, first) __attribute__((format(printf, string, first)))
#define BF_COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

void bf_error_set(bf_error *err, bf_where where, const char *format, ...) BF_PRINTF(3, 4);

/* The user's mistake. These two are macros so that static analysis sees the status. */
#define bf_fail_at(err, where, ...) (bf_error_set(err, where, __VA_ARGS__), BF_BAD_INPUT)
/* Any other failure. */
#define bf_fail(err, ...) (bf_error_set(err, BF_NOWHERE, __VA_ARGS__), BF_FAILURE)

/* Passes a failure up, from functions that have nothing to release. */
#define BF_TRY(call)                                                                                         \
    do {                                                                                                     \
        const bf_status tried = (call);                                                                      \
        if (tried) return tried;                                                                             \
    } while (0)

#endif
