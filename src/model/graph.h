/* Expressions as one shared graph. Equal expressions are the same node, and a node's arguments
 * always have smaller numbers than it has, so every pass over the graph is a plain loop. */
#ifndef BF_GRAPH_H
#define BF_GRAPH_H

#include <stdbool.h>
#include <stdint.h>

/* The order is relied on: leaves, arithmetic from BF_ADD to BF_NEGATE and then BF_POWER, and last the smooth
 * functions of one argument, from BF_EXP on. */
typedef enum {
    BF_CONSTANT,
    BF_PARAMETER,
    BF_STATE,
    BF_TIME,
    BF_INPUT,  /* a value that the caller supplies, such as eq(x) or mean(x) */
    BF_DATUM,  /* an entry of an array that is computed for each sample; `value` is its place there */
    BF_VECTOR, /* a list of nodes, which only BF_DOT reads */
    BF_INDEX,  /* these two, and the three after BF_DOT, are in patterns alone (arrays/pattern.h) */
    BF_ARRAY,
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
    BF_DOT,  /* the row of data that begins at a datum, times a vector; its zeros count for nothing */
    BF_ENTRY,
    BF_REDUCE,
    BF_CALL,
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

/* A datum counts as a parameter. The last two are in patterns alone. */
enum {
    BF_USES_PARAMETER = 1,
    BF_USES_STATE = 2,
    BF_USES_TIME = 4,
    BF_USES_INPUT = 8,
    BF_USES_INDEX = 16,
    BF_USES_DRAW = 32
};

typedef struct {
    bf_op op;
    int arg[3];   /* for a leaf, arg[0] is the number of its parameter, state, array and so on */
    double value; /* of a constant */
    int uses;
} bf_node;

/* A column of a table, for BF_ROW and BF_CELL. */
typedef struct {
    const double *values;
    int count;
} bf_lookup;

typedef struct {
    const bf_lookup *items;
    int count;
} bf_lookups;

/* Where data come from. The values last until it is asked with other parameters. */
typedef struct bf_data {
    const double *(*values)(struct bf_data *data, int array, const double *parameters);
    bool (*is_never_negative)(struct bf_data *data, int array);
} bf_data;

/* Its items have smaller numbers than its node. */
typedef struct {
    int *items, count;
    uint64_t hash;
} bf_vector;

typedef struct {
    bf_node *nodes;
    int count;
    bf_lookups columns; /* of the model's tables; borrowed */
    bf_data *data;      /* borrowed */
    bf_vector *vectors;
    int vector_count;
    bool lowered;           /* patterns have been written into it */
    int open_levels;        /* of nesting, in all the formulas that are being read into it */
    int *slots, slot_count; /* a hash table of the nodes */
} bf_graph;

/* Every graph starts with these two constants. */
enum { BF_ZERO, BF_ONE };

bf_graph *bf_graph_new(void);
void bf_graph_free(bf_graph *graph);

int bf_constant(bf_graph *graph, double value);
int bf_leaf(bf_graph *graph, bf_op op, int index);
int bf_datum(bf_graph *graph, int array, int64_t place);
int bf_array_leaf(bf_graph *graph, int array, int uses);
/* Copies the items. If all are 0, so is the vector. */
int bf_vector_of(bf_graph *graph, const int *items, int count);
/* The vector whose items are image[item]. */
int bf_vector_image(bf_graph *graph, int id, const int *image);

static inline bf_vector bf_vector_at(const bf_graph *graph, int id)
{
    return graph->vectors[graph->nodes[id].arg[0]];
}

/* Whether a node stays the same along an orbit. */
static inline bool bf_is_fixed(const bf_graph *graph, int id)
{
    return !(graph->nodes[id].uses & (BF_USES_STATE | BF_USES_TIME | BF_USES_INPUT));
}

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

/* Joins at least one item by an associative operation, in a balanced tree. Spoils the items. */
int bf_join(bf_graph *graph, bf_op op, int *items, int count);

/* One operation on numbers. Comparisons give 0 or 1, and a NaN passes through everything. */
double bf_compute(const bf_graph *graph, bf_op op, double a, double b, double c);

/* The nodes that some roots need, in an order fit to compute them. The owner frees `order`. */
typedef struct {
    int *order, count;
} bf_program;

bf_program bf_program_for(const bf_graph *graph, const int *roots, int count);
/* The same, but with each vector taken for a leaf. */
bf_program bf_program_outside_vectors(const bf_graph *graph, int root);

typedef struct {
    const double *parameters, *state, *inputs;
    double time;
    double piece; /* the value of the parameter BF_PIECE (timing.h) */
} bf_point;
enum { BF_PIECE = -1 };

/* The data from this datum on. */
static inline const double *bf_data_at(const bf_graph *graph, int datum, const double *parameters)
{
    const bf_node *node = &graph->nodes[datum];
    return graph->data->values(graph->data, node->arg[0], parameters) + (int64_t)node->value;
}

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
