#include "base/memory.h"

#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#define OUT_OF_MEMORY "out of memory (%.0f MB more were needed)"

static jmp_buf *guard; /* the innermost, or NULL */
static double megabytes_wanted;

static void *checked(void *block, size_t count, size_t size)
{
    if (block) return block;
    megabytes_wanted = 1e-6 * (double)count * (double)size;
    if (guard) longjmp(*guard, 1);
    fprintf(stderr, "basinfate: " OUT_OF_MEMORY "\n", megabytes_wanted);
    exit(1);
}

static bf_status fail_for_memory(bf_error *err)
{
    return bf_fail(err, OUT_OF_MEMORY, megabytes_wanted);
}

bf_status bf_memory_guard(bf_status (*work)(void *context, bf_error *err), void *context, bf_error *err)
{
    jmp_buf here, *const outer = guard;
    if (setjmp(here)) {
        guard = outer;
        return fail_for_memory(err);
    }
    guard = &here;
    const bf_status status = work(context, err);
    guard = outer;
    return status;
}

void *bf_allocate(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size ? size : 1), count, size);
}

void *bf_grow(void *items, size_t count, size_t size)
{
    /* The capacity is implied: the least power of two that holds the items. */
    if ((count & (count - 1)) == 0) {
        const size_t capacity = count ? 2 * count : 1;
        items = checked(realloc(items, capacity * size), capacity, size);
    }
    memset((char *)items + count * size, 0, size);
    return items;
}

void *bf_arena_adopt(bf_arena *arena, void *block)
{
    *BF_APPEND(arena->blocks, arena->count) = block;
    return block;
}

void bf_arena_share(bf_arena *arena, int length, double **const *arrays, int count)
{
    double *memory = BF_TAKE(arena, double, count *length);
    for (int k = 0; k < count; k++) *arrays[k] = memory + k * length;
}

void bf_arena_free(bf_arena *arena)
{
    for (size_t i = 0; i < arena->count; i++) free(arena->blocks[i]);
    free(arena->blocks);
    *arena = (bf_arena){0};
}
