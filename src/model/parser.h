/* From the text of an expression to a node of the graph. */
#ifndef BF_PARSER_H
#define BF_PARSER_H

#include "model/series.h"

/* A call of a function that the scope supplies; the arguments are still text. */
typedef struct {
    int function; /* its index in the scope's `functions` */
    const char *arguments[2];
    int count;
    bf_where where;
} bf_call;

/* What names mean. Any part but the graph may be left zero. */
typedef struct {
    bf_graph *graph;
    bf_names names, functions;
    bf_status (*resolve)(void *context, int name, bf_where where, int *node, bf_error *err);
    bf_status (*call)(void *context, const bf_call *call, int *node, bf_error *err);
    void *context;
    const bf_series *series; /* with these, `names` has t, and the graph has their columns */
    int series_count;
    double round_off; /* a sum below this share of its terms' sizes is 0 */
} bf_scope;

bf_status bf_parse(const bf_scope *scope, bf_formula formula, int *node, bf_error *err);

/* Parses comparisons joined by and, or, not into their margin: positive where they hold. */
bf_status bf_parse_margin(const bf_scope *scope, bf_formula formula, int *node, bf_error *err);

/* A finite number, written as any expression without names. */
bf_status bf_parse_number(bf_formula formula, double *value, bf_error *err);

/* Splits "name(a, b, ...)" at its outermost commas; false if the text has another form. */
bool bf_split_call(bf_arena *arena, const char *text, const char **name, bf_names *arguments);

#endif
