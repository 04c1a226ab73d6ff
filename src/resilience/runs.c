/* The runs and orbits that the searches share. */
#include "resilience/resilience.h"

enum { CUTS = 15 };
/* A species that a start lacks is put in at this share, which moves no boundary. */
static const double trace_share = 1e-12;

typedef struct {
    bf_resilience *r;
    int *places;
} sorting;

static void receive(const bf_task *task, const bf_outcome *o)
{
    const sorting *s = task->owner;
    s->places[task->index] = bf_station_admit(&s->r->station, o);
    s->r->open_runs += !bf_is_conclusive(o);
    if (bf_is_verdict(o->fate)) s->r->longest_run = bf_max(s->r->longest_run, o->t_final);
}

void bf_resilience_sort(bf_resilience *r, const double *states, int count, int *places)
{
    const bf_rules rules = bf_brief_rules();
    double inputs[bf_input_names(r->field->model).count];
    sorting s = {r, places};
    for (int k = 0; k < count; k++) {
        const double *x = states + (int64_t)k * r->field->n;
        places[k] = -1;
        if (r->status || !bf_all_finite(x, r->field->n) ||
            !bf_station_inputs(&r->station, x, trace_share, inputs))
            continue;
        r->runs++;
        bf_pool_add(r->pool, &(bf_task){inputs, &rules, .from_origin = true, .deliver = receive, .owner = &s,
                                        .index = k});
    }
    if (!r->status) r->status = bf_pool_drain(r->pool, &r->error);
}

double bf_resilience_size(const bf_resilience *r, int i)
{
    double size = r->station.equilibria.largest[i];
    BF_EACH (const bf_attractor, a, r->station.survey.attractors, r->station.survey.count)
        size = fmax(size, fmax(fabs(a->outcome.min[i]), fabs(a->outcome.max[i])));
    return r->field->kinds[i] == BF_ANGLE ? 1 : size;
}

int bf_resilience_narrow(bf_resilience *r, double *a, int place, double *b, int other, int times)
{
    const int n = r->field->n;
    double cuts[CUTS][n];
    int places[CUTS];
    for (bool moved = true; times > 0 && moved; times--) {
        for (int k = 0; k < CUTS; k++)
            for (int i = 0; i < n; i++) cuts[k][i] = a[i] + (b[i] - a[i]) * (k + 1) / (CUTS + 1);
        bf_resilience_sort(r, cuts[0], CUTS, places);
        moved = false;
        for (int k = 0; k < CUTS; k++) {
            if (places[k] < 0) continue;
            moved = true;
            bf_copy(places[k] == place ? a : b, cuts[k], n);
            if (places[k] == place) continue;
            other = places[k];
            break;
        }
    }
    return other;
}

bool bf_resilience_ground(bf_resilience *r, bf_ground *ground)
{
    bf_ground_create(ground, r->field, r->station.equilibria.linear, &r->arena);
    bf_copy(ground->inputs, r->inputs, bf_input_names(r->field->model).count);
    for (int i = 0; i < r->field->n; i++) ground->sizes[i] = bf_resilience_size(r, i);
    ground->pattern.rtol = 1e-10;
    return bf_ground_prepare(ground);
}

bf_path bf_resilience_keep_rows(bf_resilience *r, bf_text *rows, bool joined)
{
    const int n = r->field->n;
    const bf_path path = {bf_arena_adopt(&r->arena, rows->data),
                          (int)(rows->length / sizeof(double)) / (n + 1), joined};
    for (int k = 0; k < path.count; k++)
        memmove(path.points + k * n, path.points + k * (n + 1) + 1, (size_t)n * sizeof(double));
    *rows = (bf_text){0};
    return path;
}
