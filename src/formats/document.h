/* A YAML file as a tree in which every value knows its line. */
#ifndef BF_DOCUMENT_H
#define BF_DOCUMENT_H

#include "formats/source.h"
#include "model/parser.h"

typedef enum { BF_SCALAR, BF_LIST, BF_MAP } bf_shape;

typedef struct bf_item {
    bf_shape shape;
    bf_where where;
    const char *key;  /* under which it stands in a map; in a list, the list's key */
    const char *text; /* of a scalar; "" where nothing was written */
    struct bf_item *items;
    int count;
} bf_item;

bf_status bf_document_parse(bf_source source, bf_arena *arena, bf_item *root, bf_error *err);

/* Of the first key of a path: up to a dot that is not within brackets. */
size_t bf_key_length(const char *path);
/* Sets a scalar at a path such as design.samples, making the maps on the way. */
bf_status bf_item_override(bf_item *map, const char *path, bf_formula value, bf_arena *arena, bf_error *err);
/* One line "path = value" for each scalar, leaving out free text. */
void bf_item_flatten(const bf_item *item, const char *path, bf_text *lines);

/* Typed access. An item may be NULL, meaning that the key was left out: *out then keeps its default. */
const bf_item *bf_item_find(const bf_item *map, const char *key);
/* Accepts an empty value as an empty map. With `keys`, which ends with NULL, no other key may appear. */
bf_status bf_item_map(const bf_item *item, const char *const *keys, bf_error *err);
bf_status bf_item_formula(const bf_item *item, bf_formula *out, bf_error *err);
bf_status bf_item_number(const bf_item *item, double *out, bf_error *err);
bf_status bf_item_positive(const bf_item *item, double *out, bf_error *err);
bf_status bf_item_whole(const bf_item *item, int64_t least, int64_t most, int64_t *out, bf_error *err);
bf_status bf_item_flag(const bf_item *item, bool *out, bf_error *err);
/* One of two words. `what` names them in the message. */
bf_status bf_item_either(const bf_item *item, const char *what, const char *first, const char *second,
                         bool *is_second, bf_error *err);
/* A list of scalars; a lone scalar counts as a list of one. */
bf_status bf_item_list(const bf_item *item, const bf_item **items, int *count, bf_error *err);

#endif
