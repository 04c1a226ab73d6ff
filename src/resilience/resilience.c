#include "resilience/resilience.h"

enum { SCATTERED_STARTS = 200 };
/* Under forcing, an irregular orbit is known by so many points. */
enum { MOST_PERIODS = 1000 };

/* Under forcing, a shock comes at the start of a period, so only those states count. */
static void trace_periods(bf_resilience *r, const bf_ground *ground, const bf_outcome *o, bf_text *rows)
{
    const int n = r->field->n;
    const double periods = o->fate == BF_CYCLE ? round(o->period / ground->setting.forcing) : MOST_PERIODS;
    bf_flight *flight = r->volley->flights;
    double row[n + 1];
    row[0] = 0;
    bf_copy(row + 1, o->point, n);
    for (int k = 0; k < periods; k++) {
        bf_text_append(rows, row, sizeof row);
        bf_flight_start_at(flight, r->field, row + 1);
        bf_flight_aim(flight, ground, ground->setting.forcing, false);
        if (!bf_volley_fire(r->volley)) return;
        bf_field_state(r->field, flight->shot.leg.u, row + 1);
    }
}

static bf_path trace_attractor(bf_resilience *r, const bf_attractor *a)
{
    const bf_outcome *o = &a->outcome;
    bf_ground ground;
    bf_text rows = {0};
    if (bf_resilience_ground(r, &ground) && bf_is_recurrent(o)) {
        if (ground.setting.forcing)
            trace_periods(r, &ground, o, &rows);
        else
            bf_volley_trace_attractor(r->volley, &ground, o->point, o->period, &rows);
    }
    const bool joined = o->fate == BF_CYCLE && !ground.setting.forcing && !r->field->model->trigger_count;
    bf_ground_free(&ground);
    if (rows.length) return bf_resilience_keep_rows(r, &rows, joined);
    return (bf_path){bf_all_finite(o->point, r->field->n) ? o->point : (double *)a->foothold, 1, false};
}

/* Richer communities first, and escapes last; then by the states. */
static bool comes_before(const bf_field *field, const bf_attractor *a, const bf_attractor *b)
{
    const int gap = __builtin_popcount(a->face) - __builtin_popcount(b->face);
    if (a->outcome.fate == BF_UNBOUNDED || b->outcome.fate == BF_UNBOUNDED)
        return b->outcome.fate == BF_UNBOUNDED;
    if (gap) return gap > 0;
    for (int i = 0; i < field->n; i++)
        if (a->outcome.mean[i] != b->outcome.mean[i]) return a->outcome.mean[i] > b->outcome.mean[i];
    return false;
}

static void find_attractors(bf_resilience *r, const double *given, int count)
{
    const int n = r->field->n;
    const bf_equilibria *e = &r->station.equilibria;
    bf_survey *survey = &r->station.survey;
    bf_text starts = {0};
    bf_station_explore(&r->station, SCATTERED_STARTS, &starts);
    /* Beyond a saddle lies another basin, however far away. */
    BF_EACH (const bf_equilibrium, q, e->items, e->count)
        for (int way = -1; way <= 1 && q->unstable == 1; way += 2) {
            double x[n];
            bf_copy(x, q->x, n);
            bf_station_shake(&r->station, way * 1e-3, x);
            bf_text_append(&starts, x, sizeof x);
        }
    if (count) bf_text_append(&starts, given, (size_t)count * (size_t)n * sizeof *given);
    count = (int)(starts.length / sizeof *given) / n;
    bf_resilience_sort(r, bf_arena_adopt(&r->arena, starts.data), count, BF_TAKE(&r->arena, int, count));
    for (int k = 1; k < survey->count; k++)
        for (bf_attractor *a = survey->attractors + k;
             a > survey->attractors && comes_before(r->field, a, a - 1); a--) {
            const bf_attractor later = a[-1];
            a[-1] = *a, *a = later;
        }
}

/* The searches may find further attractors. */
static void trace_new_attractors(bf_resilience *r)
{
    while (r->basin_count < r->station.survey.count) {
        const bf_path orbit = trace_attractor(r, &r->station.survey.attractors[r->basin_count]);
        *BF_APPEND(r->basins, r->basin_count) = (bf_basin){orbit, {.size = NAN, .leads_to = -1}};
    }
}

bf_status bf_resilience_run(bf_resilience *r, const double *starts, int count, bf_error *err)
{
    bf_station_create(&r->station, r->field, r->inputs, BF_THOROUGH_SEARCH, &r->arena);
    find_attractors(r, starts, count);
    trace_new_attractors(r);
    for (int place = 0; place < r->basin_count && place < BF_MOST_SHOCKED; place++) {
        if (r->basin_count > 1 && bf_resilience_attractor(r, place)->fate != BF_UNBOUNDED)
            bf_find_shock(r, place);
        trace_new_attractors(r);
    }
    bf_find_edges(r);
    trace_new_attractors(r);
    if (r->status) *err = r->error;
    return r->status ? r->status : bf_volley_status(r->volley, err);
}

void bf_resilience_free(bf_resilience *r)
{
    if (r->station.arena) bf_station_free(&r->station);
    free(r->basins);
    free(r->edges);
    bf_arena_free(&r->arena);
}
