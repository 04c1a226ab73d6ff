/* Allocation. Inputs have stated limits, so exhausted memory is the machine's failure: these functions
 * then leave by the guard below, or without one print a line and exit with status 1. All memory starts
 * zeroed. */
#ifndef BF_MEMORY_H
#define BF_MEMORY_H

#include "base/error.h"

#include <stddef.h>
#include <stdlib.h>

/* Runs `work`, and returns BF_FAILURE from wherever it runs out of memory. What it had hung on `context` by
 * then can be freed as usual; what only its local variables held is lost. */
bf_status bf_memory_guard(bf_status (*work)(void *context, bf_error *err), void *context, bf_error *err);

void *bf_allocate(size_t count, size_t size) __attribute__((returns_nonnull));
#define BF_NEW(type, count) ((type *)bf_allocate((size_t)(count), sizeof(type)))

/* Makes room for one more item in an array of `count` that has only ever grown this way. */
void *bf_grow(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
#define BF_APPEND(items, count)                                                                              \
    ((items) = bf_grow(items, (size_t)(count), sizeof *(items)), &(items)[(count)++])

/* An empty array may be NULL, to which nothing may be added. */
#define BF_EACH(type, item, items, count) for (type *item = (items); item && item < (items) + (count); item++)

/* Many allocations with one lifetime. A zeroed arena is empty. */
typedef struct {
    void **blocks;
    size_t count;
} bf_arena;

/* The arena takes over a block from malloc, and returns it. */
void *bf_arena_adopt(bf_arena *arena, void *block);
#define BF_TAKE(arena, type, count) ((type *)bf_arena_adopt(arena, BF_NEW(type, count)))
void bf_arena_free(bf_arena *arena);

/* Points each of the arrays at `length` doubles of one allocation, which keeps them close in the cache. */
void bf_arena_share(bf_arena *arena, int length, double **const *arrays, int count);
#define BF_SHARE(arena, length, ...)                                                                         \
    bf_arena_share(arena, length, (double **const[]){__VA_ARGS__},                                           \
                   BF_COUNT(((double **const[]){__VA_ARGS__})))

#endif
