#include "model/events.h"

#include <math.h>

/* The margin of a condition that no state affects; and what makes a margin of 0 count as true. */
static const double certain = 1e300, least_margin = 1e-300;
/* A table may be longer than its period by this share, which is the round-off of its last time. */
static const double same_span = 1e-9;

/* Comparisons in one condition; each is a level of recursion. */
enum { MOST_COMPARISONS = 1000 };

typedef struct {
    const bf_scope *scope;
    bf_model *model;
    bf_error *err;
} reader;

/* An expression in the parameters, and its value at the model's own. */
static bf_status read_time(const reader *r, bf_formula formula, const char *key, int *node, double *value)
{
    BF_TRY(bf_parse(r->scope, formula, node, r->err));
    if (r->model->graph->nodes[*node].uses & ~BF_USES_PARAMETER)
        return bf_fail_at(r->err, formula.where, "%s may use parameters only", key);
    *value = bf_value_of(r->model->graph, *node, &(bf_point){.parameters = r->model->defaults});
    return BF_OK;
}

static bf_status read_period(const reader *r, bf_formula formula, const char *key, int *node, double *value)
{
    BF_TRY(read_time(r, formula, key, node, value));
    return *value > 0 && isfinite(*value)
               ? BF_OK
               : bf_fail_at(r->err, formula.where, "%s must be positive, not %g", key, *value);
}

static bf_status read_times(const reader *r, const bf_event_text *text, bf_event *event)
{
    double period = INFINITY, time;
    if (text->every.text) BF_TRY(read_period(r, text->every, "every", &event->every, &period));
    event->at = BF_TAKE(&r->model->arena, int, event->at_count = text->at_count);
    for (int k = 0; k < text->at_count; k++) {
        BF_TRY(read_time(r, text->at[k], "at", &event->at[k], &time));
        if (time >= 0 && time < period) continue;
        return text->every.text
                   ? bf_fail_at(r->err, text->at[k].where,
                                "with 'every', 'at' lies from 0 to below the period %g, not at %g", period,
                                time)
                   : bf_fail_at(r->err, text->at[k].where, "an event cannot act at the time %g", time);
    }
    return BF_OK;
}

/* By node of a condition, whose parts may be shared many times over. */
typedef struct {
    bool truth, visited;
    int margin;
} clause;

static bool is_truth(const bf_graph *g, const clause *clauses, int id)
{
    const bf_node *node = &g->nodes[id];
    if (node->op == BF_MIN || node->op == BF_MAX)
        return clauses[node->arg[0]].truth && clauses[node->arg[1]].truth;
    return node->op == BF_LESS || node->op == BF_AT_MOST || node->op == BF_EQUAL || id <= BF_ONE ||
           (node->op == BF_IF && node->arg[1] == BF_ONE && node->arg[2] == BF_ZERO);
}

/* Whether only events change it, as they do a flag. */
static bool stands_still(const bf_model *model, int id)
{
    const bf_program program = bf_program_for(model->graph, &id, 1);
    bool still = !(model->graph->nodes[id].uses & BF_USES_TIME);
    BF_EACH (const int, part, program.order, program.count) {
        const bf_node *node = &model->graph->nodes[*part];
        still = still && (node->op != BF_STATE || model->equations[node->arg[0]] == BF_ZERO);
    }
    free(program.order);
    return still;
}

static int margin_of(const bf_model *model, clause *clauses, int id);

static int write_margin(const bf_model *model, clause *clauses, int id)
{
    bf_graph *g = model->graph;
    const bf_node node = g->nodes[id];
    if (!(node.uses & BF_USES_STATE) || (node.op == BF_EQUAL && stands_still(model, id)))
        return bf_apply(g, BF_IF, id, bf_constant(g, certain), bf_constant(g, -certain));
    if (node.op == BF_LESS || node.op == BF_AT_MOST)
        return bf_add(g, bf_subtract(g, node.arg[1], node.arg[0]),
                      node.op == BF_LESS ? BF_ZERO : bf_constant(g, least_margin));
    const int a = margin_of(model, clauses, node.arg[0]);
    if (a < 0 || node.op == BF_IF) return a;
    if (node.op == BF_EQUAL) return node.arg[1] == BF_ZERO ? bf_unary(g, BF_NEGATE, a) : -1;
    const int b = margin_of(model, clauses, node.arg[1]);
    return b < 0 ? b : bf_binary(g, node.op, a, b);
}

/* A node that is positive just where the condition holds, and moves through 0 with the state; or -1. */
static int margin_of(const bf_model *model, clause *clauses, int id)
{
    clause *c = &clauses[id];
    if (!c->visited) c->margin = c->truth ? write_margin(model, clauses, id) : -1;
    c->visited = true;
    return c->margin;
}

static int find_state(const bf_event *event, int state)
{
    int k = 0;
    while (k < event->count && event->states[k] != state) k++;
    return k;
}

static int after_earlier(bf_graph *g, int original, bf_node node, void *context)
{
    const bf_event *event = context;
    const int k = node.op == BF_STATE ? find_state(event, node.arg[0]) : event->count;
    return k < event->count ? event->values[k] : bf_rebuild(g, original, node);
}

static bf_status read_values(const reader *r, const bf_event_text *text, bf_event *event)
{
    bf_model *model = r->model;
    if (text->set.count == 0)
        return bf_fail_at(r->err, text->where, "the event '%.200s' needs 'set', as in set: {x: x/2}",
                          text->name);
    event->states = BF_TAKE(&model->arena, int, text->set.count);
    event->values = BF_TAKE(&model->arena, int, text->set.count);
    event->jumps = BF_TAKE(&model->arena, int, text->set.count);
    BF_EACH (const bf_entry, entry, text->set.items, text->set.count) {
        int state, value;
        if (bf_names_find(bf_parameter_names(model), entry->name) >= 0)
            return bf_fail_at(
                r->err, entry->formula.where,
                "an event cannot set the parameter '%s'; make it a variable with the equation 0",
                entry->name);
        BF_TRY(bf_names_choose(bf_state_names(model), entry->name, "species or variable",
                               entry->formula.where, &state, r->err));
        BF_TRY(bf_parse(r->scope, entry->formula, &value, r->err));
        if (text->in_turn) bf_rewrite(model->graph, &value, 1, after_earlier, event);
        const int k = find_state(event, state);
        event->states[k] = state;
        event->values[k] = value;
        event->count += k == event->count;
    }
    return BF_OK;
}

/* Beside times, a condition only says whether the event acts then. */
static bf_status read_condition(const reader *r, bf_formula when, bf_event *event)
{
    bf_graph *g = r->model->graph;
    int condition;
    BF_TRY(bf_parse(r->scope, when, &condition, r->err));
    if (event->every >= 0 || event->at_count) {
        for (int k = 0; k < event->count; k++)
            event->values[k] =
                bf_apply(g, BF_IF, condition, event->values[k], bf_leaf(g, BF_STATE, event->states[k]));
        return BF_OK;
    }
    const bf_program program = bf_program_for(g, &condition, 1);
    int joints = 0;
    BF_EACH (const int, id, program.order, program.count)
        joints += g->nodes[*id].op == BF_MIN || g->nodes[*id].op == BF_MAX || g->nodes[*id].op == BF_EQUAL;
    free(program.order);
    if (joints >= MOST_COMPARISONS)
        return bf_fail_at(r->err, when.where, "the condition joins more than the limit of %d comparisons",
                          MOST_COMPARISONS);
    event->condition = condition;
    clause *clauses = BF_NEW(clause, condition + 1);
    for (int id = 0; id <= condition; id++) clauses[id].truth = is_truth(g, clauses, id);
    event->margin = margin_of(r->model, clauses, condition);
    free(clauses);
    if (event->margin < 0)
        return bf_fail_at(r->err, when.where, "'when' needs an inequality such as x > H, not '%.200s'",
                          when.text);
    if (!(g->nodes[condition].uses & ~BF_USES_PARAMETER))
        return bf_fail_at(r->err, when.where, "'%.200s' can never turn true: it has no state and no t",
                          when.text);
    r->model->triggers[r->model->trigger_count++] = (int)(event - r->model->events);
    return BF_OK;
}

bf_status bf_events_read(const bf_model_text *text, const bf_scope *scope, bf_model *model, bf_error *err)
{
    const reader r = {scope, model, err};
    if (text->event_count > BF_MOST_EVENTS)
        return bf_fail_at(err, text->events[BF_MOST_EVENTS].where,
                          "the model has more than the limit of %d events; one event may list many times",
                          BF_MOST_EVENTS);
    model->events = BF_TAKE(&model->arena, bf_event, text->event_count);
    model->triggers = BF_TAKE(&model->arena, int, text->event_count);
    BF_EACH (const bf_event_text, written, text->events, text->event_count) {
        bf_event *event = &model->events[model->event_count++];
        *event = (bf_event){.name = written->name,
                            .every = -1,
                            .condition = -1,
                            .margin = -1,
                            .as_triggered = written->as_triggered,
                            .lapses = written->lapses};
        if (!written->every.text && !written->at_count && !written->when.text)
            return bf_fail_at(err, written->where, "the event '%.200s' needs 'every', 'at' or 'when'",
                              written->name);
        BF_TRY(read_times(&r, written, event));
        BF_TRY(read_values(&r, written, event));
        if (written->when.text) BF_TRY(read_condition(&r, written->when, event));
    }
    return BF_OK;
}

static bf_status imply_period(const reader *r, int node, bf_where where, int *implied)
{
    if (*implied >= 0 && *implied != node && r->model->forcing_period < 0)
        return bf_fail_at(
            r->err, where,
            "this is a second period; give the model a forcing_period that is a multiple of all");
    *implied = node;
    return BF_OK;
}

static bf_status read_repeat(const reader *r, const bf_series *series, int *node)
{
    bf_graph *g = r->model->graph;
    const double span = bf_series_span(series);
    double period;
    BF_TRY(read_period(r, series->repeat, "repeat", node, &period));
    if (period < span * (1 - same_span))
        return bf_fail_at(r->err, series->repeat.where,
                          "the times of '%s' span %g, which is more than the %g after which it is to repeat",
                          series->name, span, period);
    r->model->fits =
        bf_multiply(g, r->model->fits, bf_binary(g, BF_LESS, bf_constant(g, span * (1 - same_span)), *node));
    return BF_OK;
}

bf_status bf_period_read(const bf_model_text *text, const bf_scope *scope, bf_model *model, bf_error *err)
{
    const reader r = {scope, model, err};
    int implied = -1, node;
    double unused;
    model->forcing_period = -1;
    model->fits = BF_ONE;
    if (text->forcing_period.text)
        BF_TRY(read_period(&r, text->forcing_period, "forcing_period", &model->forcing_period, &unused));
    for (int k = 0; k < model->event_count; k++)
        if (model->events[k].every >= 0)
            BF_TRY(imply_period(&r, model->events[k].every, text->events[k].every.where, &implied));
    BF_EACH (const bf_series, series, text->series, text->series_count) {
        if (!series->repeat.text) continue;
        BF_TRY(read_repeat(&r, series, &node));
        BF_TRY(imply_period(&r, node, series->repeat.where, &implied));
    }
    if (model->forcing_period < 0) model->forcing_period = implied;
    return BF_OK;
}
