/* From the text of an expression to a node of the graph. */
#ifndef BF_PARSER_H
#define BF_PARSER_H

#include "model/lexer.h"
#include "model/series.h"

/* A call of a function that the scope supplies; the arguments are still text. */
typedef struct {
    int function; /* its index in the scope's `functions` */
    const char *arguments[2];
    int count;
    bf_where where;
} bf_call;

typedef struct bf_parser bf_parser;

/* What names mean. Any part but the graph may be left zero. */
typedef struct bf_scope {
    bf_graph *graph;
    bf_names names, functions;
    bf_status (*resolve)(void *context, int name, bf_where where, int *node, bf_error *err);
    bf_status (*call)(void *context, const bf_call *call, int *node, bf_error *err);
    void *context;
    const bf_series *series; /* with these, `names` has t, and the graph has their columns */
    int series_count;
    double round_off; /* a sum below this share of its terms' sizes is 0 */
    /* In a model with arrays this reads every formula, in place of the parser (arrays/arrays.h). */
    bf_status (*expand)(const struct bf_scope *scope, bf_formula formula, bool margin, int *node,
                        bf_error *err);
    struct bf_arrays *arrays;
    /* Is asked first about each name, and may read on after it. Leaves *node at -1 if the name is not its
     * own. */
    bf_status (*claim)(void *context, bf_parser *parser, const char *name, int *node);
} bf_scope;

/* For `claim`: the parser's next token, and ways to move past it. */
const bf_token *bf_parser_token(const bf_parser *parser);
void bf_parser_move(bf_parser *parser, const char *cursor);
bool bf_parser_accept(bf_parser *parser, const char *text);
bf_status bf_parser_expect(bf_parser *parser, const char *symbol, const char *wanted);
bf_status bf_parser_expression(bf_parser *parser, int *node);

/* The most nodes that a model's formulas may make. */
enum { BF_MOST_NODES = 1000000 };
/* The longest chain of defines, or of starts, in which each uses the next. */
enum { BF_DEEPEST_DEFINE = 100 };

bf_status bf_parse(const bf_scope *scope, bf_formula formula, int *node, bf_error *err);

/* Parses comparisons joined by and, or, not into their margin: positive where they hold. */
bf_status bf_parse_margin(const bf_scope *scope, bf_formula formula, int *node, bf_error *err);

/* A finite number, written as any expression without names. */
bf_status bf_parse_number(bf_formula formula, double *value, bf_error *err);

/* Splits "name(a, b, ...)" at its outermost commas; false if the text has another form. */
bool bf_split_call(bf_arena *arena, const char *text, const char **name, bf_names *arguments);

#endif
