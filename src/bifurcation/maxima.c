/* The local maxima of irregular orbits, at many values between the stations. */
#include "bifurcation/survey.h"

enum { VALUES = 600, MOST_KEPT = 120 };
/* An orbit starts on a neighbour's attractor, and has the first steps to reach its own. */
enum { SETTLING_STEPS = 1500, WATCHED_STEPS = 3000 };
/* Longer than those steps can last, in units of the time that the verdict took. */
static const double endless = 100;

typedef struct {
    bf_sweep *sweep;
    bf_volley *volley;
    bf_ground *grounds;
    double *values;
    int count;
} batch;

static void run_batch(batch *b)
{
    bf_flight *flights = b->volley->flights;
    for (int k = 0; k < b->count; k++) bf_flight_go_on(&flights[k], SETTLING_STEPS);
    bf_volley_fire(b->volley);
    for (int k = 0; k < b->count; k++) {
        if (flights[k].shot.leg.end != BF_LEG_DONE) continue;
        bf_flight_watch(&flights[k]);
        bf_flight_go_on(&flights[k], WATCHED_STEPS);
    }
    bf_volley_fire(b->volley);
    for (int k = 0; k < b->count; k++) {
        int kept[b->sweep->field->n];
        memset(kept, 0, sizeof kept);
        for (int p = flights[k].peak_count - 1; p >= 0 && flights[k].shot.leg.end == BF_LEG_DONE; p--)
            if (kept[flights[k].peaks[p].state]++ < MOST_KEPT)
                *BF_APPEND(b->sweep->maxima, b->sweep->maximum_count) =
                    (bf_maximum){b->values[k], flights[k].peaks[p]};
    }
    b->count = 0;
}

static void add_orbit(batch *b, double value, const bf_outcome *o)
{
    bf_ground *ground = &b->grounds[b->count];
    bf_flight *flight = &b->volley->flights[b->count];
    bf_sweep_inputs(b->sweep, value, ground->inputs);
    for (int i = 0; i < b->sweep->field->n; i++) ground->sizes[i] = bf_max(fabs(o->min[i]), fabs(o->max[i]));
    if (!bf_ground_prepare(ground)) return;
    bf_flight_start_at(flight, b->sweep->field, o->point);
    bf_flight_aim(flight, ground, endless * o->t_final, false);
    b->values[b->count++] = value;
    if (b->count == b->volley->count) run_batch(b);
}

void bf_surveyor_find_maxima(const bf_surveyor *s)
{
    bf_arena arena = {0};
    bf_linear *linear = bf_linear_create(s->sweep->field->n);
    batch b = {s->sweep, s->volley, BF_TAKE(&arena, bf_ground, s->volley->count),
               BF_TAKE(&arena, double, s->volley->count), 0};
    BF_EACH (bf_ground, ground, b.grounds, s->volley->count)
        bf_ground_create(ground, s->sweep->field, linear, &arena);
    const bf_regime *regime = s->sweep->regimes;
    for (int k = 0; k <= VALUES; k++) {
        const double value = bf_sweep_value(s->sweep, k, VALUES);
        while (!bf_regime_covers(regime, value) && regime + 1 < s->sweep->regimes + s->sweep->regime_count)
            regime++;
        const bf_survey *nearest = bf_surveyor_nearest(s, regime, value);
        for (int a = 0; nearest && a < nearest->count; a++)
            if (bf_attractor_is_irregular(&nearest->attractors[a]))
                add_orbit(&b, value, &nearest->attractors[a].outcome);
    }
    run_batch(&b);
    BF_EACH (bf_ground, ground, b.grounds, s->volley->count) bf_ground_free(ground);
    bf_linear_free(linear);
    bf_arena_free(&arena);
}
