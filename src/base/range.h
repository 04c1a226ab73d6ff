/* Runs of consecutive numbers, and ways to cut them up. */
#ifndef BF_RANGE_H
#define BF_RANGE_H

#include <stdint.h>

typedef struct {
    int64_t first, count;
} bf_range;

static inline int64_t bf_range_end(bf_range range)
{
    return range.first + range.count;
}

/* Its count is 0 if they do not meet. */
static inline bf_range bf_range_overlap(bf_range a, bf_range b)
{
    const int64_t first = a.first > b.first ? a.first : b.first,
                  end = bf_range_end(a) < bf_range_end(b) ? bf_range_end(a) : bf_range_end(b);
    return (bf_range){first, end > first ? end - first : 0};
}

/* The least range that holds both. */
static inline bf_range bf_range_hull(bf_range a, bf_range b)
{
    const int64_t first = a.first < b.first ? a.first : b.first;
    return (bf_range){first, (bf_range_end(a) > bf_range_end(b) ? bf_range_end(a) : bf_range_end(b)) - first};
}

/* Share `index`, from 0, of `shares` that are as equal as can be. The first is never empty. */
static inline bf_range bf_range_share(bf_range whole, int64_t index, int64_t shares)
{
    const int64_t first = (whole.count * index + shares - 1) / shares;
    return (bf_range){whole.first + first, (whole.count * (index + 1) + shares - 1) / shares - first};
}

/* A range in slices of one size, but for a shorter last one. */
typedef struct {
    bf_range whole;
    int64_t size;
} bf_slices;

static inline int64_t bf_slice_count(bf_slices slices)
{
    return (slices.whole.count + slices.size - 1) / slices.size;
}

/* Consecutive slices, together. */
static inline bf_range bf_slices_span(bf_slices slices, bf_range indices)
{
    return bf_range_overlap(slices.whole, (bf_range){slices.whole.first + indices.first * slices.size,
                                                     indices.count * slices.size});
}

static inline bf_range bf_slice(bf_slices slices, int64_t index)
{
    return bf_slices_span(slices, (bf_range){index, 1});
}

/* The indices of the slices that meet a part of the whole. */
static inline bf_range bf_slices_meeting(bf_slices slices, bf_range part)
{
    const int64_t from = part.first - slices.whole.first, first = from / slices.size;
    return (bf_range){first, part.count ? (from + part.count - 1) / slices.size - first + 1 : 0};
}

#endif
