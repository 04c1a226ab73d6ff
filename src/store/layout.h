/* Which row-by-row variables a study has, and blocks of them for a range of members. */
#ifndef BF_LAYOUT_H
#define BF_LAYOUT_H

#include "base/range.h"
#include "store/dataset.h"

typedef struct {
    const bf_variable *variable;
    bf_scope_of_rows scope;
    int64_t width; /* entries in a row */
    size_t row_bytes;
    bool has_inner; /* dimensions beyond those of the rows */
    bool stored;    /* in the result; otherwise the statistics alone need it */
} bf_column;

enum { BF_MOST_COLUMNS = 48, BF_BLOCK_BYTES = 2000000 };

/* Some of a study's members, in the order in which they are run. The kept ones come first. */
typedef struct {
    const int64_t *members;
    int64_t count;
} bf_picks;

typedef struct {
    const bf_study *study;
    /* If not NULL, the blocks' members are places in this list, each with a row for its sample. */
    const bf_picks *picks;
    bf_column columns[BF_MOST_COLUMNS];
    int count;
    int carried; /* the first columns, which workers compute and blocks hold */
} bf_layout;

/* `header` is from bf_dataset_describe_study. Fails if `keep` or `drop` has an unknown name. */
bf_status bf_layout_create(const bf_study *study, const bf_dataset *header, bf_layout *layout, bf_error *err);
/* Adds a column, unless it is there. */
void bf_layout_add(bf_layout *layout, const bf_dataset *header, const bf_variable *variable, bool stored);
/* The column's index, or -1. */
int bf_layout_find(const bf_layout *layout, bf_var var);

/* The rows that belong to these members. Of samples, each one that they touch. */
bf_range bf_layout_rows(const bf_layout *layout, bf_scope_of_rows scope, bf_range members);
/* The first of those rows, by scope up to BF_PER_KEPT. */
void bf_layout_first_rows(const bf_layout *layout, bf_range members, int64_t *first_row);
size_t bf_layout_block_bytes(const bf_layout *layout, bf_range members);
/* Of all the study's rows in the result. */
double bf_layout_stored_bytes(const bf_layout *layout);
/* How many members make a block of about this size, or of the greatest that workers make. */
int64_t bf_layout_members_in(const bf_layout *layout, double bytes);
int64_t bf_layout_block_limit(const bf_layout *layout);

static inline size_t bf_padded(size_t bytes)
{
    return (bytes + 7) / 8 * 8;
}

/* Column after column, each padded to 8 bytes. A block points into memory that it does not own. */
typedef struct {
    const bf_layout *layout;
    bf_range members;
    int64_t first_row[BF_PER_KEPT + 1];
    char *columns[BF_MOST_COLUMNS];
} bf_block;

bf_block bf_block_at(const bf_layout *layout, bf_range members, void *memory);
/* In memory that grows as needed, and is not cleared. */
bf_block bf_block_take(const bf_layout *layout, bf_range members, bf_text *memory);
/* The same rows for fewer members. */
bf_block bf_block_part(const bf_block *block, bf_range members);
size_t bf_block_column_bytes(const bf_block *block, int column);
/* Between two blocks of the same members. */
void bf_block_copy(const bf_block *to, const bf_block *from);

/* `row` counts from the start of the study. */
static inline void *bf_block_row(const bf_block *block, int column, int64_t row)
{
    const bf_column *c = &block->layout->columns[column];
    return block->columns[column] + (size_t)(row - block->first_row[c->scope]) * c->row_bytes;
}

/* All its rows of a variable that it has. */
static inline const void *bf_block_values(const bf_block *block, bf_var var)
{
    return block->columns[bf_layout_find(block->layout, var)];
}

void bf_block_put_outcome(const bf_block *block, int64_t member, const bf_outcome *outcome);
/* Sets the outcome's field for this column from a row, into which it may then point. */
static inline void bf_column_get(const bf_column *column, void *row, bf_outcome *outcome)
{
    void *field = (char *)outcome + column->variable->offset;
    if (column->has_inner)
        *(void **)field = row;
    else
        memcpy(field, row, column->row_bytes);
}

/* Where any rank can read any members: a journal, shards or a result. A failure is its crew's. */
typedef struct {
    /* Optional, and collective: this rank is about to read among these members. */
    void (*prepare)(void *context, bf_range members);
    /* With `found`, one flag a member, it may lack some. */
    void (*read)(void *context, const bf_block *block, bool *found);
    void *context;
    /* Optional: for the columns that are stored, where the file is to hold less than the statistics are told.
     */
    void (*read_stored)(void *context, const bf_block *block);
    /* Optional: adds what the result should say of the source. */
    void (*describe)(void *context, bf_dataset *dataset);
} bf_member_source;

#endif
