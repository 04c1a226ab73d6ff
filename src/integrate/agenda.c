#include "integrate/agenda.h"

#include "model/conserved.h"

/* What is a period apart agrees to the first share, which lets a period be written with eight digits or so.
 * To the second, it is exact but for round-off. */
static const double same_share = 1e-7, exact_share = 1e-12;
/* It is compared within each piece, and at multiples of this phase, which meets no symmetry of the forcing.
 */
static const double odd_phase = 0.2718281828;
enum { PHASES = 3 };
/* The stops of a period that are remembered and compared: those of an hourly series for 15 years. */
enum { MOST_KEPT = 1 << 17 };

void bf_agenda_create(bf_agenda *a, const bf_field *field, const double *parameters, bf_arena *arena)
{
    const bf_model *model = field->model;
    *a = (bf_agenda){.field = field,
                     .parameters = parameters,
                     .timetables = BF_TAKE(arena, bf_timetable, model->event_count),
                     .pieces = bf_pieces_create(field, parameters, arena)};
    for (int k = 0; k < model->event_count; k++) {
        const bf_event *event = &model->events[k];
        const bool plain = event->every >= 0 && event->at_count == 0;
        a->timetables[k] = (bf_timetable){0, BF_TAKE(arena, double, event->at_count + plain),
                                          event->at_count + plain, plain};
    }
}

void bf_agenda_free(bf_agenda *a)
{
    free(a->stops.data);
}

static double value_of(const bf_agenda *a, int id)
{
    const bf_graph *graph = a->field->model->graph;
    const bf_node *node = &graph->nodes[id];
    return node->op == BF_CONSTANT    ? node->value
           : node->op == BF_PARAMETER ? a->parameters[node->arg[0]]
                                      : bf_value_of(graph, id, &(bf_point){.parameters = a->parameters});
}

static bool fill_timetable(const bf_agenda *a, const bf_event *event, bf_timetable *table)
{
    table->every = event->every < 0 ? 0 : value_of(a, event->every);
    if (event->every >= 0 && !(table->every > 0 && isfinite(table->every))) return false;
    for (int k = 0; k < event->at_count; k++) {
        const double time = table->times[k] = value_of(a, event->at[k]);
        if (!(time >= 0 && time < (table->every ? table->every : INFINITY))) return false;
    }
    qsort(table->times, (size_t)table->count, sizeof *table->times, bf_compare_doubles);
    return true;
}

/* The whole periods up to t, and how many of the next one's times have come. */
static int find_place(const bf_timetable *table, double t, double *periods)
{
    *periods = table->every ? floor(t / table->every) : 0;
    const double phase = t - *periods * table->every;
    int low = 0, high = table->count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (table->times[middle] <= phase)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* How often an event has acted up to t, inclusive. */
static double count_until(const bf_agenda *a, int event, double t)
{
    const bf_timetable *table = &a->timetables[event];
    if (t < 0) return 0;
    double periods;
    const int place = find_place(table, bf_just_after(t), &periods);
    return periods * table->count + place - table->spares_start;
}

static double count_between(const bf_agenda *a, int event, double from, double to)
{
    return count_until(a, event, to) - count_until(a, event, from);
}

/* NULL if the stop after `from` is not among those kept. */
static const double *kept_stop(const bf_agenda *a, double from, int index)
{
    const size_t place = (size_t)index * (size_t)(1 + a->field->model->event_count);
    return a->wraps && from >= a->origin && place * sizeof(double) < a->stops.length
               ? (const double *)a->stops.data + place
               : NULL;
}

int bf_agenda_due(const bf_agenda *a, int event, double from, double to, int index)
{
    const double *kept = kept_stop(a, from, index);
    return (int)(kept ? kept[1 + event] : count_between(a, event, from, to));
}

static void keep_stop(bf_agenda *a, double from, double to)
{
    bf_text_append(&a->stops, &to, sizeof to);
    for (int k = 0; k < a->field->model->event_count; k++) {
        const double due = count_between(a, k, from, to);
        bf_text_append(&a->stops, &due, sizeof due);
    }
}

bool bf_agenda_acts_at_start(const bf_agenda *a)
{
    for (int k = 0; k < a->field->model->event_count; k++)
        if (count_until(a, k, 0) > 0) return true;
    return false;
}

static double next_time(const bf_timetable *table, double from)
{
    double periods;
    const int place = find_place(table, bf_just_after(from), &periods);
    if (place < table->count) return periods * table->every + table->times[place];
    return table->every ? (periods + 1) * table->every + table->times[0] : INFINITY;
}

static double find_stop(const bf_agenda *a, double from, double limit)
{
    double end = limit;
    for (int k = 0; k < a->field->model->event_count; k++)
        end = bf_min(end, next_time(&a->timetables[k], from));
    end = bf_pieces_end(a->pieces, from, end);
    return bf_just_after(end) >= limit ? limit : end;
}

double bf_agenda_next(const bf_agenda *a, double from, int index)
{
    const double *kept = kept_stop(a, from, index);
    if (kept) return *kept;
    if (isinf(a->origin)) return find_stop(a, from, 2 * from + 1);
    if (from < a->origin) return find_stop(a, from, a->origin);
    if (!a->period) return INFINITY;
    if (!a->wraps) return find_stop(a, from, (floor(bf_just_after(from) / a->period) + 1) * a->period);
    return find_stop(a, from, a->origin + a->period);
}

/* All that the model gives at one time, for a typical state. Returns how many values that is. */
static int evaluate(const bf_agenda *a, double t, const double *x, double *values)
{
    const bf_field *field = a->field;
    const bf_model *model = field->model;
    int count = field->n + model->trigger_count;
    bf_field_rates(field, t, x, a->parameters, values);
    if (model->trigger_count) bf_field_margins(field, t, t, x, a->parameters, values + field->n);
    for (int k = 0; k < model->event_count; k++) {
        if (!bf_event_recurs(&model->events[k])) continue;
        bf_field_jump(field, k, t, x, a->parameters, values + count);
        count += model->events[k].count;
    }
    return count;
}

/* The share by which the model differs at the two times, or by which the period would have to. */
static double mismatch(const bf_agenda *a, const double *x, double t, double other)
{
    const int room = a->field->model->timing.root_count;
    double now[room], later[room], beside[room], worst = 0;
    const int count = evaluate(a, t, x, now);
    evaluate(a, other, x, later);
    evaluate(a, t + same_share * (a->origin + a->period), x, beside);
    for (int k = 0; k < count; k++) {
        const double size = fabs(now[k]) + fabs(later[k]) + (k < a->field->species) / a->period,
                     steepness = bf_min(fabs(beside[k] - now[k]), 1e-3 * size) / same_share;
        if (now[k] != later[k]) worst = bf_max(fabs(now[k] - later[k]) / (size + steepness), worst);
    }
    return worst;
}

/* Walks two periods, remembering the first one's stops. A wrong period would make every cycle look
 * quasiperiodic, or hide a pulse that comes every other time. */
static double walk_periods(bf_agenda *a, bool varies)
{
    const bf_field *field = a->field;
    const double period = a->period;
    double x[2 * field->n], worst = 0;
    bf_typical_state(field->model, a->parameters, x);
    for (int i = 0; varies && i < field->n; i++) x[field->n + i] = bf_field_u(field, i, x[i]);
    for (int k = 1; varies && k <= PHASES; k++)
        worst = bf_max(worst, mismatch(a, x, a->origin + period * odd_phase * k,
                                       a->origin + period * (odd_phase * k + 1)));
    for (int lap = 0; lap < 1 + (varies && field->model->timing.switches); lap++) {
        double from = a->origin + lap * period;
        const double end = from + period;
        for (int k = 0; from < end && k < MOST_KEPT; k++) {
            const double to = find_stop(a, from, end), middle = bf_within(from, to);
            if (lap == 0) keep_stop(a, from, to);
            /* Where the period is not exact, the ends of a piece may be a little off. */
            if (varies && to - from > exact_share * end)
                worst = bf_max(worst, mismatch(a, x, middle, lap ? middle - period : middle + period));
            from = to;
        }
    }
    return worst;
}

/* Makes each event's period an exact part of the whole. */
static bool events_fit_period(const bf_agenda *a)
{
    BF_EACH (const bf_timetable, table, a->timetables, a->field->model->event_count) {
        const double turns = a->period / table->every;
        if (table->every && !(fabs(turns - round(turns)) <= same_share * turns)) return false;
    }
    BF_EACH (bf_timetable, table, a->timetables, a->field->model->event_count)
        if (table->every) table->every = a->period / round(a->period / table->every);
    return true;
}

static bool adopt_period(bf_agenda *a, bool varies)
{
    if (!(a->period > 0 && isfinite(a->period)) || !bf_pieces_fit_period(a->pieces, a->period, same_share) ||
        !events_fit_period(a))
        return false;
    a->origin = ceil(a->origin / a->period) * a->period;
    const double worst = walk_periods(a, varies);
    a->wraps = worst < exact_share;
    return worst < same_share;
}

bool bf_agenda_make(bf_agenda *a)
{
    const bf_model *model = a->field->model;
    a->origin = a->period = 0;
    a->wraps = false;
    a->stops.length = 0;
    if (!model->uses_time) return true;
    if (!value_of(a, model->fits)) return false;
    const bf_settling settling = bf_pieces_settle(a->pieces);
    bool repeats = settling.varies;
    a->origin = settling.t;
    for (int k = 0; k < model->event_count; k++) {
        bf_timetable *table = &a->timetables[k];
        if (!fill_timetable(a, &model->events[k], table)) return false;
        repeats |= table->every > 0;
        if (!table->every && table->count) a->origin = bf_max(a->origin, table->times[table->count - 1]);
    }
    /* A forcing that has ended leaves no period. One whose amplitude is 0 keeps it, like its neighbours. */
    if (repeats || a->origin == 0) a->period = bf_field_forcing_period(a->field, a->parameters);
    if ((repeats || a->period) && !adopt_period(a, settling.varies)) {
        a->origin = INFINITY;
        a->period = 0;
        a->wraps = false;
    }
    return true;
}
