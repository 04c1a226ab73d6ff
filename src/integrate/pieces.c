#include "integrate/pieces.h"

#include "model/interval.h"

/* A piece is cut into cells, and a function hides no pulse if none of them holds over this share of its
 * range. The stages of any one step then see enough of it for the error control to act. */
enum { CELLS = 8 };
static const double most_in_a_cell = 0.75;
/* Nor does it if its range is under this share of its size, since a pulse on a pedestal has a term of its
 * own. */
static const double calm_range = 0.5;
/* Tails below the first no longer matter; nor what lies above the second, as within 1/(1 + exp(-k*t)). */
static const double negligible = 1e-12, saturated = 1e12;
/* Bounds that will not tighten, as for two ways to write the same function, end the piece after these tries.
 */
enum { MOST_TRIES = 2000 };
/* Whatever is not constant between these times never will be. Their squares are still finite. */
static const double distant = 1e100, for_ever = 1e150;
/* They leave the settling time too late by under a thousandth. */
enum { HALVINGS = 20 };

struct bf_pieces {
    const bf_field *field;
    const bf_timing *timing;
    const double *parameters;
    bf_interval *values, *hulls; /* these arrays are by term */
    double *widest;
    bool *defined;         /* at the start of the piece */
    bool *varies, *counts; /* with t; and so that an equation or an event does too */
};

bf_pieces *bf_pieces_create(const bf_field *field, const double *parameters, bf_arena *arena)
{
    const int count = field->model->timing.count;
    bf_pieces *p = BF_TAKE(arena, bf_pieces, 1);
    *p = (bf_pieces){field,
                     &field->model->timing,
                     parameters,
                     BF_TAKE(arena, bf_interval, count),
                     BF_TAKE(arena, bf_interval, count),
                     BF_TAKE(arena, double, count),
                     BF_TAKE(arena, bool, count),
                     BF_TAKE(arena, bool, count),
                     BF_TAKE(arena, bool, count)};
    return p;
}

static bf_interval bound_term(const bf_pieces *p, const bf_timed_term *term, bf_interval time)
{
    const bf_graph *graph = p->field->model->graph;
    const bf_node *node = &graph->nodes[term->id];
    const int *arg = term->arg;
    switch (term->op) {
    case BF_CONSTANT: return (bf_interval){node->value, node->value};
    case BF_PARAMETER: return (bf_interval){p->parameters[node->arg[0]], p->parameters[node->arg[0]]};
    case BF_STATE: return (bf_interval){-INFINITY, INFINITY};
    case BF_TIME: return time;
    default:
        return term->op == BF_MULTIPLY && arg[0] == arg[1]
                   ? bf_interval_square(p->values[arg[0]])
                   : bf_interval_compute(graph, term->op, p->values[arg[0]], p->values[arg[1]],
                                         p->values[arg[2]]);
    }
}

static void bound_all(const bf_pieces *p, double from, double to)
{
    for (int k = 0; k < p->timing->count; k++)
        p->values[k] = bound_term(p, &p->timing->terms[k], (bf_interval){from, to});
}

/* The switches keep the values that they have. */
static void bound_smooth(const bf_pieces *p, double from, double to)
{
    for (int k = 0; k < p->timing->count; k++)
        if (p->timing->terms[k].shape != BF_FLAT)
            p->values[k] = bound_term(p, &p->timing->terms[k], (bf_interval){from, to});
}

static bf_interval saturate(bf_interval a)
{
    return (bf_interval){bf_min(bf_max(a.low, -saturated), saturated),
                         bf_min(bf_max(a.high, -saturated), saturated)};
}

static bool is_calm(const bf_pieces *p, int k, bf_interval range)
{
    const bf_timed_term *term = &p->timing->terms[k];
    const bool scaled = term->op == BF_DIVIDE && p->timing->terms[term->arg[0]].shape == BF_FLAT;
    const double unit = scaled ? bf_min(fabs(p->values[term->arg[0]].low), 1) : 1;
    return !term->may_peak ||
           range.high - range.low <= bf_max(calm_range * bf_max(-range.low, range.high), negligible * unit);
}

static bool hides_no_pulse(const bf_pieces *p, double from, double to)
{
    const int count = p->timing->count;
    bool calm = true;
    bound_smooth(p, from, to);
    for (int k = 0; k < count && calm; k++) calm = is_calm(p, k, saturate(p->values[k]));
    if (calm) return true;
    for (int cell = 0; cell < CELLS; cell++) {
        bound_smooth(p, from + (to - from) * cell / CELLS, from + (to - from) * (cell + 1) / CELLS);
        for (int k = 0; k < count; k++) {
            const bf_interval part = saturate(p->values[k]), hull = cell ? p->hulls[k] : part;
            p->hulls[k] = (bf_interval){bf_min(hull.low, part.low), bf_max(hull.high, part.high)};
            p->widest[k] = bf_max(cell ? p->widest[k] : 0, part.high - part.low);
        }
    }
    for (int k = 0; k < count; k++) {
        const bf_interval hull = p->hulls[k];
        if (p->defined[k] && !is_calm(p, k, hull) && p->widest[k] > most_in_a_cell * (hull.high - hull.low))
            return false;
    }
    return true;
}

static bool keeps_its_side(const bf_pieces *p, int k)
{
    const bf_timed_term *term = &p->timing->terms[k];
    const bf_interval a = p->values[term->arg[0]],
                      b = term->op == BF_ABS ? (bf_interval){0, 0} : p->values[term->arg[1]];
    if (term->op == BF_ABS || term->op == BF_MIN || term->op == BF_MAX)
        return a.high <= b.low || a.low >= b.high;
    const bf_interval now = bf_interval_compute(p->field->model->graph, term->op, a, b, b);
    return bf_interval_is_point(now) && now.low == p->values[k].low;
}

static bool has_no_switch(const bf_pieces *p, double from, double to)
{
    bound_smooth(p, from, to);
    for (int k = 0; k < p->timing->count; k++)
        if (p->timing->terms[k].curved_switch && p->defined[k] && !keeps_its_side(p, k)) return false;
    return true;
}

static double first_curved_switch(const bf_pieces *p, double from, double to)
{
    double width = to - from;
    for (int tries = 0; tries < MOST_TRIES && from < to; tries++) {
        const double next = bf_min(from + width, to);
        if (has_no_switch(p, from, next))
            from = next, width *= 2;
        else if (next <= bf_just_after(from))
            return next;
        else
            width = (next - from) / 4;
    }
    return from;
}

/* A term that is no number at the start of a piece, as in a branch that is not taken, is not followed. */
static void note_defined(const bf_pieces *p)
{
    for (int k = 0; k < p->timing->count; k++) {
        const bf_timed_term *term = &p->timing->terms[k];
        p->defined[k] = bf_interval_is_point(p->values[k]);
        for (int j = 0; term->curved_switch && j < bf_operations[term->op].arity; j++)
            p->defined[k] &= p->defined[term->arg[j]];
    }
}

double bf_pieces_end(bf_pieces *p, double from, double limit)
{
    double probe = bf_just_after(from), end = limit;
    if (p->timing->switches) {
        /* Switches that coincide may be apart by round-off. */
        double wait = INFINITY;
        while (probe < limit &&
               (wait = bf_field_until_switch(p->field, probe, p->parameters)) <= probe - from)
            probe += 2 * (probe - from);
        if (probe < limit && probe + wait < limit) end = probe + wait;
    }
    if (!p->timing->curved || end <= probe) return end;
    bound_all(p, probe, probe);
    note_defined(p);
    while (end > bf_just_after(bf_just_after(probe)) && !hides_no_pulse(p, probe, end))
        end = (probe + end) / 2;
    return first_curved_switch(p, probe, end);
}

static bool is_branch_taken(const bf_pieces *p, const bf_timed_term *term, int j)
{
    const bf_interval condition = p->values[term->arg[0]];
    return term->op != BF_IF || j == 0 || !bf_interval_is_point(condition) ||
           (j == 1) == (condition.low != 0);
}

/* The terms that change the equations or the events at some time from t on. */
static int count_changing(const bf_pieces *p, double t)
{
    const bf_timing *timing = p->timing;
    int count = 0;
    bound_all(p, t, for_ever);
    for (int k = 0; k < timing->count; k++) {
        const bf_timed_term *term = &timing->terms[k];
        bool varies = term->op == BF_TIME;
        for (int j = 0; j < bf_operations[term->op].arity; j++)
            varies |= p->varies[term->arg[j]] && is_branch_taken(p, term, j);
        p->varies[k] = varies && !bf_interval_is_point(p->values[k]);
        p->counts[k] = false;
    }
    for (int k = 0; k < timing->root_count; k++) p->counts[timing->roots[k]] = p->varies[timing->roots[k]];
    for (int k = timing->count - 1; k >= 0; k--) {
        const bf_timed_term *term = &timing->terms[k];
        count += p->counts[k];
        for (int j = 0; p->counts[k] && j < bf_operations[term->op].arity; j++)
            p->counts[term->arg[j]] |= p->varies[term->arg[j]] && is_branch_taken(p, term, j);
    }
    return count;
}

bf_settling bf_pieces_settle(bf_pieces *p)
{
    const int lasting = count_changing(p, distant);
    if (count_changing(p, 0) == lasting) return (bf_settling){0, lasting > 0};
    double early = 1 / distant, late = distant;
    for (int k = 0; k < HALVINGS; k++) {
        const double middle = sqrt(early * late);
        *(count_changing(p, middle) == lasting ? &late : &early) = middle;
    }
    count_changing(p, late);
    return (bf_settling){late, lasting > 0};
}

bool bf_pieces_fit_period(const bf_pieces *p, double period, double share)
{
    for (int k = 0; k < p->timing->count; k++) {
        const bf_timed_term *term = &p->timing->terms[k];
        if (term->turns < 0 || !p->counts[k]) continue;
        const double turns = period * bf_value_of(p->field->model->graph, term->turns,
                                                  &(bf_point){.parameters = p->parameters});
        if (!(fabs(turns - round(turns)) <= share * fabs(turns))) return false;
    }
    return true;
}
