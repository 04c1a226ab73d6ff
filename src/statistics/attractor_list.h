/* The attractors of one sample. Each stands for the members that reach it, by the outcome of the first. */
#ifndef BF_ATTRACTOR_LIST_H
#define BF_ATTRACTOR_LIST_H

#include "analysis/basin_map.h"
#include "store/layout.h"

/* Past this many in one sample, the members of further attractors are unlisted. It keeps the time linear. */
enum { BF_MOST_ATTRACTORS = 1024, BF_RUNAWAY = -2, BF_UNLISTED = -3 };
/* The attribute that counts such members, in a result that has any. */
#define BF_UNLISTED_MEMBERS "unlisted_members"

/* In records they stand one after another, each followed by its fields. */
typedef struct {
    int64_t sample, count;
} bf_attractor;

typedef struct {
    const bf_layout *layout;
    size_t size; /* of an attractor with its fields */
    int count;
    struct {
        int column;
        size_t offset;
    } fields[BF_MOST_COLUMNS];
} bf_attractor_format;

bf_attractor_format bf_attractor_format_of(const bf_layout *layout);

static inline bf_attractor *bf_attractor_at(const bf_attractor_format *format, const void *array,
                                            int64_t index)
{
    return (bf_attractor *)((char *)array + (size_t)index * format->size);
}

/* It points into the attractor. */
bf_outcome bf_attractor_outcome(const bf_attractor_format *format, const bf_attractor *attractor);

typedef struct {
    const bf_attractor_format *format;
    void *items; /* in the order of their labels */
    bf_outcome *outcomes;
    int count, latest;
} bf_attractor_list;

/* Its memory is the arena's. Set `count` to 0 for the next sample. */
bf_attractor_list bf_attractor_list_make(const bf_attractor_format *format, bf_arena *arena);
/* Both count members for the attractor that they reach, and return its label. */
bf_label bf_attractor_list_add_member(bf_attractor_list *list, const bf_block *block, int64_t member);
bf_label bf_attractor_list_add(bf_attractor_list *list, const bf_attractor *attractor);

#endif
