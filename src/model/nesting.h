/* Names whose formulas use one another, in any order. Each is read when it is first needed. */
#ifndef BF_NESTING_H
#define BF_NESTING_H

#include "model/parser.h"

/* In place of a name's node, until it has one. */
enum { BF_NODE_UNREAD = -1, BF_NODE_BEING_READ = -2 };

typedef struct {
    /* For the messages "circular NOUN: a -> b -> a REMEDY" and "NESTED more than 100 deep". */
    const char *noun, *remedy, *nested;
    const char *names[BF_DEEPEST_DEFINE]; /* those being read, outermost first */
    int depth;
} bf_nesting;

/* Reads a name's formula into *node, which is one of the two above. `asked` is where the name is used. */
bf_status bf_nesting_read(bf_nesting *nesting, const bf_scope *scope, const char *name, bf_formula formula,
                          bf_where asked, int *node, bf_error *err);

#endif
