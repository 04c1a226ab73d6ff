/* Expressions as one shared graph. Equal expressions are the same node, and a node's arguments
 * always have smaller numbers than it has, so every pass over the graph is a plain loop. */
#ifndef BF_GRAPH_H
#define BF_GRAPH_H

#include <stdbool.h>

typedef enum {
    BF_CONSTANT,
    BF_PARAMETER,
    BF_STATE,
    BF_TIME,
    BF_INPUT, /* a value that the caller supplies, such as eq(x) or mean(x) */
    BF_ADD,
    BF_SUBTRACT,
    BF_MULTIPLY,
    BF_DIVIDE,
    BF_NEGATE,
    BF_POWER,
    BF_LESS,
    BF_AT_MOST,
    BF_EQUAL,
    BF_IF,
    BF_MIN,
    BF_MAX,
    BF_ABS,
    BF_FLOOR,
    BF_ROW,  /* of a value, in a rising column: the last that is not above it, or else the first */
    BF_CELL, /* in a row of a column; both take the column's number as a constant */
    BF_EXP,
    BF_LOG,
    BF_SQRT,
    BF_SIN,
    BF_COS,
    BF_TANH,
    BF_ASIN,
    BF_ACOS,
    BF_ATAN,
    BF_ERF,
    BF_OPERATIONS
} bf_op;

typedef struct {
    const char *name; /* what users call it, if it is a function */
    int arity;
    const char *scalar_c; /* its C text, with $0, $1 and $2 for the arguments */
    const char *vector_c;
    double (*function)(double);
} bf_operation;

extern const bf_operation bf_operations[BF_OPERATIONS];

enum { BF_USES_PARAMETER = 1, BF_USES_STATE = 2, BF_USES_TIME = 4, BF_USES_INPUT = 8 };

typedef struct {
    bf_op op;
    int arg[3];   /* for a parameter, state or input, arg[0] is its index */
    double value; /* of a constant */
    int uses;
} bf_node;

typedef struct {
    const double *values;
    int count;
} bf_lookup;

typedef struct {
    const bf_lookup *items;
    int count;
} bf_lookups;

typedef struct {
    bf_node *nodes;
    int count;
    bf_lookups columns;     /* of the model's tables; borrowed */
    int *slots, slot_count; /* a hash table of the nodes */
} bf_graph;

/* Every graph starts with these two constants. */
enum { BF_ZERO, BF_ONE };

bf_graph *bf_graph_new(void);
void bf_graph_free(bf_graph *graph);

int bf_constant(bf_graph *graph, double value);
int bf_leaf(bf_graph *graph, bf_op op, int index);
/* Builds and simplifies a node; arguments beyond the arity are ignored. 0*a and 0/a are 0 for any a. */
int bf_apply(bf_graph *graph, bf_op op, int a, int b, int c);

static inline int bf_unary(bf_graph *g, bf_op op, int a)
{
    return bf_apply(g, op, a, 0, 0);
}

static inline int bf_binary(bf_graph *g, bf_op op, int a, int b)
{
    return bf_apply(g, op, a, b, 0);
}

static inline int bf_add(bf_graph *g, int a, int b)
{
    return bf_binary(g, BF_ADD, a, b);
}

static inline int bf_subtract(bf_graph *g, int a, int b)
{
    return bf_binary(g, BF_SUBTRACT, a, b);
}

static inline int bf_multiply(bf_graph *g, int a, int b)
{
    return bf_binary(g, BF_MULTIPLY, a, b);
}

static inline int bf_divide(bf_graph *g, int a, int b)
{
    return bf_binary(g, BF_DIVIDE, a, b);
}

/* One operation on numbers. Comparisons give 0 or 1, and a NaN passes through everything. */
double bf_compute(const bf_graph *graph, bf_op op, double a, double b, double c);

/* The nodes that some roots need, in an order fit to compute them. The owner frees `order`. */
typedef struct {
    int *order, count;
} bf_program;

bf_program bf_program_for(const bf_graph *graph, const int *roots, int count);

typedef struct {
    const double *parameters, *state, *inputs;
    double time;
} bf_point;

/* Interprets a program. `values` has room for every node of the graph, and is indexed by node. */
void bf_program_run(const bf_graph *graph, bf_program program, const bf_point *point, double *values);

/* One expression at one point, where speed does not matter. */
double bf_value_of(const bf_graph *graph, int root, const bf_point *point);

/* Rebuilds expressions from the leaves up. The rule is given each node with its arguments already
 * rewritten, and returns the replacement. `roots` are replaced in place. */
typedef int bf_rewrite_rule(bf_graph *graph, int original, bf_node node, void *context);
void bf_rewrite(bf_graph *graph, int *roots, int count, bf_rewrite_rule *rule, void *context);
/* The rule that changes nothing, for other rules to fall back on. */
int bf_rebuild(bf_graph *graph, int original, bf_node node);

#endif
