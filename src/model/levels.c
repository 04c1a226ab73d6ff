/* Whatever vanishes with the logged species is written as factor*exp(level). A product adds levels, and a sum
 * takes out its highest. Dividing an inflow by its species then only subtracts two levels. */
#include "model/levels.h"

#include "model/per_head.h"

/* An inflow that is this many e-foldings above its species floods it. No step can follow that, so the rate
 * rises no further. An outflow of that size has emptied it, and counts no more. */
static const double flood = 200;
/* In longer sums the levels ignore which coefficients are 0, so that equations can share their exponentials.
 */
enum { SHORT_SUM = 8, DEEPEST_NESTING = 200, DEEPEST_LIFT = 8 };
/* So do they past so many factors of a product. */
enum { MOST_FACTORS = 1000 };

typedef struct {
    int factor, level;
} scaled;

typedef struct {
    scaled *items;
    int count;
} scaled_list;

typedef struct {
    bf_model *model;
    bf_graph *graph;
    bf_signs signs;
    bool *logged;
    int known;     /* the nodes of the equations, for which these two hold: */
    int *at_zero;  /* each one's value without the logged species */
    scaled *found; /* where `factor` is not 0 */
    int empty, depth;
} writer;

static scaled scale(writer *w, int id);

static bool vanishes(const writer *w, int id)
{
    if (id < w->known) return w->at_zero[id] == BF_ZERO;
    bf_set_to_zero(w->graph, &id, 1, w->logged, w->signs);
    return id == BF_ZERO;
}

static int level_of(const writer *w, int species)
{
    return bf_binary(w->graph, BF_MAX, bf_leaf(w->graph, BF_STATE, w->model->states + species), w->empty);
}

/* The part of a product that is a parameter's, and so may be 0 for the whole orbit. */
static int coefficient_of(bf_graph *g, int id, int *visited)
{
    const bf_node node = g->nodes[id];
    if (node.uses == BF_USES_PARAMETER) return id;
    if (++*visited > MOST_FACTORS) return BF_ONE;
    if (node.op == BF_NEGATE || node.op == BF_DIVIDE) return coefficient_of(g, node.arg[0], visited);
    if (node.op != BF_MULTIPLY) return BF_ONE;
    const int first = coefficient_of(g, node.arg[0], visited);
    return bf_multiply(g, first, coefficient_of(g, node.arg[1], visited));
}

static int by_level(const void *a, const void *b)
{
    const scaled *x = a, *y = b;
    return x->level != y->level ? x->level - y->level : x->factor - y->factor;
}

/* Frees the list. */
static scaled add_up(const writer *w, scaled_list terms)
{
    bf_graph *g = w->graph;
    scaled sum = {BF_ZERO, w->empty};
    if (terms.count == 0) return sum;
    qsort(terms.items, (size_t)terms.count, sizeof *terms.items, by_level);
    const bool alike = terms.items[0].level == terms.items[terms.count - 1].level;
    BF_EACH (scaled, term, terms.items, terms.count) {
        if (!alike && terms.count <= SHORT_SUM)
            term->level =
                bf_apply(g, BF_IF, coefficient_of(g, term->factor, &(int){0}), term->level, w->empty);
        sum.level = term == terms.items ? term->level : bf_binary(g, BF_MAX, sum.level, term->level);
    }
    BF_EACH (const scaled, term, terms.items, terms.count)
        sum.factor =
            bf_add(g, sum.factor,
                   bf_multiply(g, term->factor, bf_unary(g, BF_EXP, bf_subtract(g, term->level, sum.level))));
    free(terms.items);
    return sum;
}

/* The terms of a sum, each with its sign. */
typedef struct {
    int id;
    bool negative;
} signed_term;

typedef struct {
    signed_term *items;
    int count;
} signed_terms;

/* With `all`, opens every sum; otherwise those whose parts vanish each by itself. */
static signed_terms terms_of(const writer *w, int id, bool all)
{
    signed_terms terms = {0};
    *BF_APPEND(terms.items, terms.count) = (signed_term){id, false};
    for (int k = 0; k < terms.count;) {
        const signed_term term = terms.items[k];
        const bf_node node = w->graph->nodes[term.id];
        const bool opens = (node.op == BF_ADD || node.op == BF_SUBTRACT || node.op == BF_NEGATE) &&
                           terms.count < 4 * BF_MOST_STATES && (all || vanishes(w, node.arg[0]));
        if (!opens) {
            k++;
            continue;
        }
        terms.items[k] = (signed_term){node.arg[0], term.negative != (node.op == BF_NEGATE)};
        if (node.op != BF_NEGATE)
            *BF_APPEND(terms.items, terms.count) =
                (signed_term){node.arg[1], term.negative != (node.op == BF_SUBTRACT)};
    }
    return terms;
}

static int with_sign(bf_graph *g, signed_term term, int value)
{
    return term.negative ? bf_unary(g, BF_NEGATE, value) : value;
}

static void append(writer *w, scaled_list *list, signed_term term)
{
    const scaled part = scale(w, term.id);
    *BF_APPEND(list->items, list->count) = (scaled){with_sign(w->graph, term, part.factor), part.level};
}

static scaled scale_sum(writer *w, int id)
{
    const signed_terms terms = terms_of(w, id, false);
    scaled_list parts = {0};
    BF_EACH (const signed_term, term, terms.items, terms.count) append(w, &parts, *term);
    free(terms.items);
    return add_up(w, parts);
}

/* For a form such as 1 - exp(-a*x): each species in turn is split off as a factor. */
static scaled scale_by_splitting(const writer *w, int id)
{
    scaled_list parts = {0};
    for (int j = 0; j < w->model->species && id != BF_ZERO; j++) {
        const bf_split split =
            w->logged[j] ? bf_split_off(w->graph, id, j, w->signs) : (bf_split){id, BF_ZERO};
        if (split.quotient != BF_ZERO)
            *BF_APPEND(parts.items, parts.count) = (scaled){split.quotient, level_of(w, j)};
        id = split.rest;
    }
    if (id != BF_ZERO) *BF_APPEND(parts.items, parts.count) = (scaled){id, BF_ZERO};
    return add_up(w, parts);
}

/* The items share their highest level, as the terms of a long sum do. */
static scaled scale_vector(writer *w, int id)
{
    bf_graph *g = w->graph;
    const bf_vector vector = bf_vector_at(g, id);
    scaled *items = BF_NEW(scaled, vector.count);
    int *shares = BF_NEW(int, vector.count);
    for (int k = 0; k < vector.count; k++) items[k] = scale(w, vector.items[k]), shares[k] = items[k].level;
    const int level = bf_join(g, BF_MAX, shares, vector.count);
    for (int k = 0; k < vector.count; k++)
        shares[k] =
            bf_multiply(g, items[k].factor, bf_unary(g, BF_EXP, bf_subtract(g, items[k].level, level)));
    const scaled all = {bf_vector_of(g, shares, vector.count), level};
    free(items);
    free(shares);
    return all;
}

static scaled scale_vanishing(writer *w, int id)
{
    bf_graph *g = w->graph;
    const bf_node node = g->nodes[id];
    if (node.op == BF_STATE) return (scaled){BF_ONE, level_of(w, node.arg[0])};
    if (node.op == BF_CONSTANT) return (scaled){BF_ZERO, w->empty};
    if (node.op == BF_VECTOR) return scale_vector(w, id);
    if (node.op == BF_DOT) {
        const scaled vector = scale(w, node.arg[1]);
        return (scaled){bf_binary(g, BF_DOT, node.arg[0], vector.factor), vector.level};
    }
    if (node.op == BF_IF && vanishes(w, node.arg[1]) && vanishes(w, node.arg[2])) {
        const scaled b = scale(w, node.arg[1]), c = scale(w, node.arg[2]);
        return (scaled){bf_apply(g, BF_IF, node.arg[0], b.factor, c.factor),
                        bf_apply(g, BF_IF, node.arg[0], b.level, c.level)};
    }
    const bool algebraic = node.op <= BF_POWER || node.op == BF_SQRT;
    if (!algebraic || !(node.op == BF_MULTIPLY || vanishes(w, node.arg[0]))) return scale_by_splitting(w, id);
    if (node.op == BF_ADD || node.op == BF_SUBTRACT || node.op == BF_NEGATE) return scale_sum(w, id);
    const scaled a = scale(w, node.arg[0]);
    if (node.op == BF_SQRT || node.op == BF_POWER) {
        const int power = node.op == BF_SQRT ? bf_constant(g, 0.5) : node.arg[1];
        return (scaled){bf_binary(g, BF_POWER, a.factor, power), bf_multiply(g, power, a.level)};
    }
    const scaled b = scale(w, node.arg[1]);
    return (scaled){bf_binary(g, node.op, a.factor, b.factor),
                    bf_binary(g, node.op == BF_MULTIPLY ? BF_ADD : BF_SUBTRACT, a.level, b.level)};
}

static scaled scale(writer *w, int id)
{
    if (id < w->known && w->found[id].factor) return w->found[id];
    if (!vanishes(w, id)) return (scaled){id, BF_ZERO};
    const scaled result = ++w->depth < DEEPEST_NESTING ? scale_vanishing(w, id) : scale_by_splitting(w, id);
    w->depth--;
    if (id < w->known) w->found[id] = result;
    return result;
}

static int per_head_of_inflow(const writer *w, scaled inflow, int species)
{
    bf_graph *g = w->graph;
    const int most = bf_constant(g, flood), excess = bf_subtract(g, inflow.level, level_of(w, species));
    const int factor = bf_apply(g, BF_IF, bf_binary(g, BF_LESS, excess, most), inflow.factor,
                                bf_binary(g, BF_MAX, inflow.factor, BF_ZERO));
    return bf_apply(g, BF_IF, bf_binary(g, BF_LESS, inflow.level, bf_constant(g, BF_EMPTY_BELOW)), BF_ZERO,
                    bf_multiply(g, factor, bf_unary(g, BF_EXP, bf_binary(g, BF_MIN, excess, most))));
}

/* A term that holds the species as a factor needs no levels; nor does its part in a term such as m*(y - x).
 */
static int motion_of(writer *w, int species)
{
    bf_graph *g = w->graph;
    const signed_terms terms = terms_of(w, w->model->equations[species], true);
    scaled_list inflows = {0};
    int own = BF_ZERO;
    BF_EACH (signed_term, term, terms.items, terms.count) {
        const bf_split split = bf_split_off(g, term->id, species, w->signs);
        if (split.rest == BF_ZERO || !bf_has_ratio(g, term->id, w->signs)) {
            own = bf_add(g, own, with_sign(g, *term, split.quotient));
            term->id = split.rest;
        }
        if (term->id != BF_ZERO) append(w, &inflows, *term);
    }
    free(terms.items);
    /* With its own level in a long sum, all who exchange with one another have the same highest. */
    if (inflows.count > SHORT_SUM)
        *BF_APPEND(inflows.items, inflows.count) = (scaled){BF_ZERO, level_of(w, species)};
    return bf_add(g, own, per_head_of_inflow(w, add_up(w, inflows), species));
}

/* Moves the exponentials among a term's factors into its level, where they cannot underflow. */
static scaled lift(bf_graph *g, int factor, int depth)
{
    const bf_node node = g->nodes[factor];
    if (node.op == BF_EXP) return (scaled){BF_ONE, node.arg[0]};
    if ((node.op != BF_MULTIPLY && node.op != BF_DIVIDE) || depth == DEEPEST_LIFT)
        return (scaled){factor, BF_ZERO};
    const scaled a = lift(g, node.arg[0], depth + 1), b = lift(g, node.arg[1], depth + 1);
    return (scaled){bf_binary(g, node.op, a.factor, b.factor),
                    bf_binary(g, node.op == BF_MULTIPLY ? BF_ADD : BF_SUBTRACT, a.level, b.level)};
}

/* Splitting such a term would subtract its value at zero, and lose a small one in the round-off. */
static bool is_curved(const bf_graph *g, int id)
{
    const bf_program program = bf_program_for(g, &id, 1);
    bool found = false;
    BF_EACH (const int, node, program.order, program.count)
        found |= g->nodes[*node].op > BF_POWER && (g->nodes[*node].uses & BF_USES_STATE);
    free(program.order);
    return found;
}

/* The level of a new value; -infinity if that is not positive. A term whose factor is 0 must not hide the
 * others, as a release of none would hide a very rare species. */
static int level_after(writer *w, int value, int species, int depth)
{
    bf_graph *g = w->graph;
    const bf_node node = g->nodes[value];
    if ((node.op == BF_IF || node.op == BF_MIN || node.op == BF_MAX) && depth < DEEPEST_LIFT) {
        const int *branch = node.arg + (node.op == BF_IF),
                  first = level_after(w, branch[0], species, depth + 1),
                  second = level_after(w, branch[1], species, depth + 1);
        return node.op == BF_IF ? bf_apply(g, BF_IF, node.arg[0], first, second)
                                : bf_binary(g, node.op, first, second);
    }
    const signed_terms terms = terms_of(w, value, true);
    scaled_list parts = {0};
    BF_EACH (signed_term, term, terms.items, terms.count) {
        const bf_split split = vanishes(w, term->id) || is_curved(g, term->id)
                                   ? (bf_split){term->id, BF_ZERO}
                                   : bf_split_off(g, term->id, species, w->signs);
        if (split.quotient != BF_ZERO)
            *BF_APPEND(parts.items, parts.count) =
                (scaled){with_sign(g, *term, split.quotient), level_of(w, species)};
        append(w, &parts, (signed_term){split.rest, term->negative});
    }
    free(terms.items);
    BF_EACH (scaled, part, parts.items, parts.count) {
        const scaled lifted = lift(g, part->factor, 0);
        const int level = bf_add(g, part->level, lifted.level);
        *part = (scaled){lifted.factor,
                         parts.count == 1 ? level : bf_apply(g, BF_IF, lifted.factor, level, w->empty)};
    }
    const scaled sum = add_up(w, parts);
    return bf_add(g, sum.level, bf_unary(g, BF_LOG, bf_binary(g, BF_MAX, BF_ZERO, sum.factor)));
}

static writer writer_for(bf_model *model, bf_arena *arena)
{
    const int known = model->program.order[model->program.count - 1] + 1;
    const writer w = {model,
                      model->graph,
                      (bf_signs){model->species, model->defaults},
                      BF_TAKE(arena, bool, model->species),
                      known,
                      BF_TAKE(arena, int, known),
                      BF_TAKE(arena, scaled, known),
                      bf_constant(model->graph, BF_EMPTY_LEVEL),
                      0};
    for (int i = 0; i < model->species; i++) w.logged[i] = model->coordinates[i] == BF_LOGGED;
    for (int id = 0; id < known; id++) w.at_zero[id] = id;
    bf_set_to_zero(model->graph, w.at_zero, known, w.logged, w.signs);
    return w;
}

void bf_write_level_motions(bf_model *model)
{
    bf_arena arena = {0};
    writer w = writer_for(model, &arena);
    for (int i = 0; i < model->species; i++)
        if (bf_is_grouped(model, i)) model->motions[i] = motion_of(&w, i);
    bf_arena_free(&arena);
}

void bf_write_jumps(bf_model *model)
{
    if (!model->event_count) return;
    bf_arena arena = {0};
    writer w = writer_for(model, &arena);
    BF_EACH (const bf_event, event, model->events, model->event_count)
        for (int k = 0; k < event->count; k++)
            event->jumps[k] = model->coordinates[event->states[k]] == BF_LOGGED
                                  ? level_after(&w, event->values[k], event->states[k], 0)
                                  : event->values[k];
    bf_arena_free(&arena);
}
