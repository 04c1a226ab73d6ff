#include "model/simplex.h"

#include "base/numbers.h"
#include "model/conserved.h"

/* The rate of a sum is zero if it is below this share of its terms. A start of 0.3333333333 is near enough.
 */
static const double round_off = 1e-9;
/* The relative change of the sum by which its own rate of return is measured, and the error of that rate. */
static const double nudge = 1e-5, same_return = 1e-3;
/* Beside the level, the sum's rate is at least so many times what it is on it. */
static const double least_contrast = 100;
/* Other parameters than the model's own differ by about this share, which keeps most within their ranges. */
static const double other_share = 0.03;
enum { TRIALS = 4 };

static double share_at(int trial, int i)
{
    return 1.1 + sin((trial + 1.7) * (i + 1.3) * (i + 2.9));
}

static double time_at(int trial)
{
    return 0.83 * (trial + 1);
}

typedef struct {
    bf_model *model;
    bf_simplex run;
    bool small;
    const double *parameters; /* on trial: the model's own, or the others */
    double *other_parameters;
    double *state, *values; /* at the point on trial; the values are by node */
} search;

/* The rate of the run's sum where that is `level`, and the size of its terms. */
static double rate_of_sum(const search *s, int trial, double level, double *size)
{
    const bf_model *model = s->model;
    double *x = s->state, shares = 0, sum = 0;
    bf_typical_state(model, model->defaults, x);
    for (int i = s->run.first; i < s->run.end; i++) shares += share_at(trial, i);
    for (int i = s->run.first; i < s->run.end; i++) x[i] = level * share_at(trial, i) / shares;
    bf_program_run(model->graph, model->program,
                   &(bf_point){.parameters = s->parameters, .state = x, .time = time_at(trial)}, s->values);
    *size = 0;
    for (int i = s->run.first; i < s->run.end; i++)
        sum += s->values[model->equations[i]], *size += fabs(s->values[model->equations[i]]);
    return sum;
}

/* At the point that was last tried. */
static bool events_keep_sum(const search *s, double level)
{
    BF_EACH (const bf_event, event, s->model->events, s->model->event_count) {
        double change = 0;
        for (int k = 0; k < event->count; k++)
            if (event->states[k] >= s->run.first && event->states[k] < s->run.end)
                change += s->values[event->values[k]] - s->state[event->states[k]];
        if (!(fabs(change) < round_off * level)) return false;
    }
    return true;
}

static bool needs_keeping(const search *s, double level)
{
    double size, least = INFINITY, most = -INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double on = rate_of_sum(s, trial, level, &size);
        if (!(fabs(on) < round_off * size) || !events_keep_sum(s, level)) return false;
        const double off = rate_of_sum(s, trial, level * (1 + nudge), &size);
        if (fabs(off) < round_off * nudge * size) return false;  /* it is conserved at any value */
        if (fabs(off) < least_contrast * fabs(on)) return false; /* it is not kept, but its terms are huge */
        least = bf_min(least, off), most = bf_max(most, off);
    }
    return most > 0 || most - least > same_return * -least;
}

static int start_of(const bf_model *model, int i)
{
    return bf_leaf(model->graph, BF_PARAMETER, model->parameters + i);
}

typedef struct {
    const bf_model *model;
    const bf_simplex *simplex;
    int factor;
} scaling;

static int at_trial_point(bf_graph *g, int original, bf_node node, void *context)
{
    const scaling *s = context;
    const int i = node.arg[0];
    if (node.op == BF_TIME) return bf_constant(g, time_at(0));
    if (node.op != BF_STATE) return bf_rebuild(g, original, node);
    const int share = bf_constant(g, share_at(0, i));
    return i >= s->simplex->first && i < s->simplex->end ? bf_multiply(g, share, s->factor)
                                                         : bf_add(g, share, start_of(s->model, i));
}

/* Other parameters and starts than the model's own may leave the simplex, so each member tests it anew. */
static void write_level(bf_model *model, bf_simplex *simplex)
{
    bf_graph *g = model->graph;
    const int count = simplex->end - simplex->first;
    int level = BF_ZERO, sum = BF_ZERO, size = BF_ZERO, rates[count];
    double shares = 0;
    for (int i = simplex->first; i < simplex->end; i++)
        level = bf_add(g, level, start_of(model, i)), shares += share_at(0, i);
    memcpy(rates, model->equations + simplex->first, sizeof rates);
    bf_rewrite(g, rates, count, at_trial_point,
               &(scaling){model, simplex, bf_divide(g, level, bf_constant(g, shares))});
    for (int k = 0; k < count; k++)
        sum = bf_add(g, sum, rates[k]), size = bf_add(g, size, bf_unary(g, BF_ABS, rates[k]));
    const int holds = bf_binary(g, BF_AT_MOST, bf_unary(g, BF_ABS, sum),
                                bf_multiply(g, bf_constant(g, 100 * round_off), size));
    simplex->level = bf_apply(g, BF_IF, holds, level, BF_ZERO);
}

/* A game may be zero-sum at the model's own parameters, and need keeping at all others. */
static bool may_need_keeping(search *s, double level)
{
    s->parameters = s->model->defaults;
    double size;
    if (needs_keeping(s, level)) return true;
    /* Other parameters would have a large model's arrays made anew. */
    if (s->model->arrays && !s->small && !(fabs(rate_of_sum(s, 0, level, &size)) < round_off * size))
        return false;
    s->parameters = s->other_parameters;
    return needs_keeping(s, level);
}

/* In a large model with arrays, a run is one row of an array or the whole of it. */
static bool may_end_at(const search *s, int end)
{
    const bf_arrays *arrays = s->model->arrays;
    for (int k = 0; arrays && !s->small && k < arrays->count; k++) {
        const bf_array *array = arrays->items[k];
        if (array->kind == BF_STATES && end > array->first_state && end < array->first_state + array->size)
            return end == s->run.first + bf_row_length(arrays, array);
    }
    return true;
}

/* The shortest run that begins with this species; one that ends where it begins if there is none. */
static bf_simplex simplex_from(search *s, int first)
{
    const double *start = s->model->defaults + s->model->parameters;
    double sum = start[first];
    for (s->run = (bf_simplex){.first = first, .end = first + 2}; s->run.end <= s->model->species;
         s->run.end++) {
        sum += start[s->run.end - 1];
        if (!may_end_at(s, s->run.end)) continue;
        if (may_need_keeping(s, 1) || (sum != 1 && may_need_keeping(s, sum))) return s->run;
    }
    return (bf_simplex){.first = first, .end = first};
}

void bf_find_simplices(bf_model *model)
{
    /* Trying every run of a large model would take minutes, so there they must begin with the first species,
     * or follow another. */
    const double work =
        model->program.count + (model->graph->vector_count ? (double)model->states * model->states : 0);
    const bool small = (double)model->species * model->species * work < (model->arrays ? 1e5 : 2e7);
    double state[model->states];
    search s = {
        .model = model, .small = small, .state = state, .values = BF_NEW(double, model->graph->count)};
    const int inputs = bf_input_names(model).count;
    bf_copy(s.other_parameters = BF_NEW(double, inputs), model->defaults, inputs);
    for (int k = 0; k < model->parameters; k++)
        s.other_parameters[k] +=
            other_share * share_at(TRIALS, k) * (model->defaults[k] != 0 ? model->defaults[k] : 1);
    model->simplices = BF_TAKE(&model->arena, bf_simplex, model->species);
    for (int first = 0; first < model->species;) {
        bf_simplex found = simplex_from(&s, first);
        if (found.end == first && !small) break;
        if (found.end > first) write_level(model, &found), model->simplices[model->simplex_count++] = found;
        first = found.end > first ? found.end : first + 1;
    }
    free(s.other_parameters);
    free(s.values);
}

bool bf_simplex_holds(const bf_model *model, const bf_simplex *simplex, const double *inputs)
{
    return bf_value_of(model->graph, simplex->level, &(bf_point){.parameters = inputs}) > 0;
}

static int on_simplex(bf_graph *g, int original, bf_node node, void *context)
{
    const scaling *s = context;
    const int n = s->model->states, i = node.arg[0] % n;
    if (node.op != BF_STATE || i < s->simplex->first || i >= s->simplex->end)
        return bf_rebuild(g, original, node);
    return node.arg[0] < n ? bf_multiply(g, original, s->factor)
                           : bf_add(g, original, bf_unary(g, BF_LOG, s->factor));
}

void bf_keep_simplices(bf_model *model)
{
    bf_graph *g = model->graph;
    BF_EACH (const bf_simplex, simplex, model->simplices, model->simplex_count) {
        int sum = bf_constant(g, 1e-300);
        for (int i = simplex->first; i < simplex->end; i++) sum = bf_add(g, sum, bf_leaf(g, BF_STATE, i));
        scaling s = {model, simplex,
                     bf_apply(g, BF_IF, simplex->level, bf_divide(g, simplex->level, sum), BF_ONE)};
        bf_rewrite(g, model->motions, model->states, on_simplex, &s);
        for (int i = simplex->first; i < simplex->end; i++)
            if (model->coordinates[i] != BF_LOGGED)
                model->motions[i] = bf_divide(g, model->motions[i], s.factor);
    }
}
