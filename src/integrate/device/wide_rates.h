/* Runs a tape. This follows the generated OPERATIONS, which has a case for each operation of the graph. */
#ifndef BF_DEVICE_WIDE_RATES_H
#define BF_DEVICE_WIDE_RATES_H

#define EACH_STRETCH(i, count) for (int i = 0, end_of_##i = (count); i < end_of_##i; i += WIDTH)

static const column *tape_columns;

static const column *column_at(double k)
{
    return &tape_columns[(int)k];
}

typedef enum { BY_VALUES, BY_LINKED_VALUES, BY_LINKS } product_kind;

/* The second kind is for items that are not finite, which a 0 is to cancel. */
INLINE void multiply(const bf_packed *matrix, int block, const double *items, double *out, product_kind kind)
{
    enum { PARTS = BF_BLOCK / WIDTH };
    const unsigned short *columns = matrix->columns;
    const unsigned char *links = matrix->links;
    const vec *values = (const vec *)matrix->values;
    vec sums[BF_CHAINS][PARTS];
    UNROLLED for (int k = 0; k < BF_CHAINS * PARTS; k++) sums[k / PARTS][k % PARTS] = vec_all(0);
    for (ptrdiff_t at = matrix->starts[block], end = matrix->starts[block + 1]; at < end; at += BF_CHAINS)
        UNROLLED for (int k = 0; k < BF_CHAINS; k++)
        {
            const vec item = vec_all(items[columns[at + k]]);
            UNROLLED for (int part = 0; part < PARTS; part++)
            {
                const vec sum = sums[k][part],
                          more = kind == BY_LINKS ? sum + item
                                                  : vec_fma(values[(at + k) * PARTS + part], item, sum);
                sums[k][part] =
                    kind == BY_VALUES
                        ? more
                        : vec_select(lanes_mask((unsigned)links[at + k] >> part * WIDTH), more, sum);
            }
        }
    UNROLLED for (int part = 0; part < PARTS; part++)
    {
        const vec sum = (sums[0][part] + sums[1][part]) + (sums[2][part] + sums[3][part]);
        AT(out, part * WIDTH) =
            kind == BY_LINKS ? sum * AT(matrix->row_weights, block * BF_BLOCK + part * WIDTH) : sum;
    }
}

INLINE void multiply_blocks(const bf_tape *tape, const bf_instruction *step, const double *items,
                            product_kind kind)
{
    const bf_packed matrix = tape->matrices[step->in[0]];
    const int blocks = step->count / BF_BLOCK;
    for (int k = 0; k < blocks; k++) {
        const int block = matrix.backwards ? blocks - 1 - k : k;
        multiply(&matrix, step->in[1] + block, items, tape->memory + step->out + block * BF_BLOCK, kind);
    }
}

OUTLINE void run_product(const bf_tape *tape, const bf_instruction *step)
{
    const bf_packed *matrix = &tape->matrices[step->in[0]];
    const double *items = tape->memory + step->in[2];
    if (!matrix->weighted) {
        /* The values are not in use. */
        EACH_STRETCH (i, matrix->length) AT(matrix->values, i) = AT(items, i) * AT(matrix->column_weights, i);
        multiply_blocks(tape, step, matrix->values, BY_LINKS);
        return;
    }
    tape->matrices[step->in[0]].backwards ^= true;
    vec spoilt = vec_all(0);
    EACH_STRETCH (i, matrix->length) spoilt += 0 * AT(items, i);
    if (mask_lanes(vec_equal(spoilt, spoilt)) == (1u << WIDTH) - 1)
        multiply_blocks(tape, step, items, BY_VALUES);
    else
        multiply_blocks(tape, step, items, BY_LINKED_VALUES);
}

INLINE void run_gather(const double *memory, const int *places, int count, double *out)
{
    EACH_STRETCH (i, count) {
        vec values;
        UNROLLED for (int lane = 0; lane < WIDTH; lane++) values[lane] = memory[places[i + lane]];
        AT(out, i) = values;
    }
}

#define APPLY(op, result)                                                                                    \
    case op:                                                                                                 \
        for (; out < end; out += WIDTH, first += da, second += db, third += dc) {                            \
            UNUSED const vec a = AT(first, 0), b = AT(second, 0), c = AT(third, 0);                          \
            AT(out, 0) = result;                                                                             \
        }                                                                                                    \
        break;

OUTLINE void run_tape(const bf_tape *tape)
{
    double *memory = tape->memory;
    for (const bf_instruction *step = tape->instructions, *last = step + tape->count; step < last; step++) {
        double *out = memory + step->out;
        const double *end = out + step->count, *first = memory + step->in[0], *second = memory + step->in[1],
                     *third = memory + step->in[2];
        const ptrdiff_t da = step->step[0] * WIDTH, db = step->step[1] * WIDTH, dc = step->step[2] * WIDTH;
        switch (step->op) {
        case BF_GATHER: run_gather(memory, tape->places + step->in[0], step->count, out); break;
        case BF_PRODUCT: run_product(tape, step); break;
        default: break; OPERATIONS
        }
    }
}

INLINE mask is_kind(const bf_tape *tape, int i, int kind)
{
    return vec_equal(AT(tape->kinds, i), vec_all(kind));
}

/* Puts some states where the tape reads them. */
INLINE void put_states(const bf_tape *tape, int i, vec u)
{
    AT(tape->memory + tape->u, i) = u;
    AT(tape->memory + tape->x, i) =
        vec_select(is_kind(tape, i, LOGGED), vec_exp(u),
                   vec_select(is_kind(tape, i, INFLOW), vec_max(u, vec_all(0)), u));
}

/* The rates at the states that were put. What is held at zero does not move, and a species with inflow is not
 * pushed below zero. */
INLINE void find_rates(const bf_tape *tape, double t, const double *start, double *k)
{
    const double *x = tape->memory + tape->x, *motion = tape->memory + tape->motion;
    EACH_STRETCH (i, BF_BLOCK) AT(tape->memory + tape->time, i) = vec_all(t);
    run_tape(tape);
    EACH_STRETCH (i, tape->padded) {
        const vec rate = AT(motion, i), zero = vec_all(0);
        const mask at_floor = is_kind(tape, i, INFLOW) & vec_equal(AT(x, i), zero);
        AT(k, i) = vec_select(vec_equal(AT(start, i), vec_all(-INFINITY)), zero,
                              vec_select(at_floor, vec_max(zero, rate), rate));
    }
}

#endif
