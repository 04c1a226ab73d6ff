/* What the program and the wide stepper share. A *tape* is a model's equations as a list of operations on
 * stretches of one memory, each of which does for many species what a node does for one. */
#ifndef BF_DEVICE_TAPE_H
#define BF_DEVICE_TAPE_H

/* Every stretch is padded to a multiple of this, whatever the processor's vectors. */
enum { BF_BLOCK = 8 };

/* Beside those of bf_op. */
enum { BF_GATHER = -1, BF_PRODUCT = -2 };

/* `out` and `in` are places in the memory. An operand with step 0 is one block of equal values.
 * A gather reads the places that are listed from places[in[0]] on.
 * A product is matrix in[0], from block in[1] of its rows on, times the in[2]'th place and those after. */
typedef struct {
    int op, count, out, in[3], step[3];
} bf_instruction;

/* For each block of rows, the columns in which it is not all 0, padded to a multiple of the sums that run
 * side by side. In a web, the links of a row or those of a column mostly have one weight. They then need a
 * bit each and no value, and fit the nearest cache. */
enum { BF_CHAINS = 4 };
typedef struct {
    int rows, length;
    int *starts; /* by block */
    unsigned short *columns;
    unsigned char *links; /* a bit for each row of the block */
    bool weighted;        /* each link has its value; else the product of its two weights */
    bool backwards;       /* products go to and fro, so that each begins with rows that are in the cache */
    double *values;       /* a block for each column */
    double *row_weights, *column_weights;
} bf_packed;

typedef struct bf_tape {
    int n, padded;
    const double *kinds; /* the coordinates; the padding is a logged species at zero */
    bf_instruction *instructions;
    int count, *places;
    bf_packed *matrices;
    double *memory;         /* aligned to a block */
    int x, u, time, motion; /* places: the states, their coordinates, t and the result */
    const void *columns;    /* as bf_lookup */
    bool jumps, triggers;
    int slice; /* steps that take about a millisecond */

    /* Brings the memory's constants and the matrices up to date for a leg. */
    void (*prepare)(struct bf_tape *tape, const bf_leg *leg);
    /* Factors 1/gamma - h J at u, and writes h times the motions' derivative by t. */
    void (*linearise)(struct bf_tape *tape, const bf_leg *leg, const double *u, double h, double gamma,
                      double *change);
    void (*solve)(struct bf_tape *tape, double *b);
} bf_tape;

#endif
