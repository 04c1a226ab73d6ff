#include "bifurcation/cycles.h"

#include "bifurcation/cycle_walk.h"

/* The amplitudes, in units, at which a branch begins: beside a Hopf point, where the second serves if the
 * first fails, and beside a doubling. */
static const double hopf_amplitudes[] = {0.02, 0.003}, doubling_amplitude = 1e-3;
/* Cycles are followed up to so many turns, and doublings of those that are stable over this share of the
 * range. */
enum { MOST_TURNS = 8 };
static const double least_stretch = 3e-3;
/* A variable's size is raised by at most this factor. */
static const double most_enlarged = 1000;
/* The links of a cycle at its birth. They begin at an odd phase, at which no state has its maximum. */
enum { FIRST_LINKS = 4 };
static const double odd_phase = 0.3;

struct bf_cycles {
    bf_cycle_walk walk;
    int thresholds_seen;
};

bf_cycles *bf_cycles_create(bf_sweep *sweep, bf_volley *volley)
{
    bf_cycles *c = BF_NEW(bf_cycles, 1);
    bf_cycle_walk_create(&c->walk, sweep, volley);
    return c;
}

void bf_cycles_free(bf_cycles *c)
{
    bf_cycle_walk_free(&c->walk);
    free(c);
}

/* A species' size is its greatest. A variable that swings about 0 has none of its own, and gets the one at
 * which it swings as widely as the others do. */
static void choose_sizes(const bf_sweep *sweep, const double *min, const double *max, double *sizes)
{
    const bf_field *field = sweep->field;
    double widest = 0;
    for (int i = 0; i < field->n; i++) {
        sizes[i] = i < field->species ? max[i] : bf_sweep_size(sweep, i, bf_max(fabs(min[i]), fabs(max[i])));
        if (min[i] * max[i] > 0) widest = bf_max(widest, (max[i] - min[i]) / sizes[i]);
    }
    for (int i = field->species; widest > 0 && i < field->n; i++)
        if (field->kinds[i] != BF_ANGLE)
            sizes[i] = bf_min(bf_max(sizes[i], (max[i] - min[i]) / widest), most_enlarged * sizes[i]);
}

static bool enter(bf_cycle_walk *w, double value, unsigned face, const double *x, const double *min,
                  const double *max)
{
    double sizes[w->sweep->field->n];
    choose_sizes(w->sweep, min, max, sizes);
    w->face = face;
    w->chain.nudge = bf_cycle_nudge(w->sweep, value);
    if (bf_chain_enter(&w->chain, value, face, x, sizes)) return true;
    if (w->chain.count > BF_MOST_CHAIN_STATES)
        bf_sweep_note(w->sweep, "cycles of over %d states are found by runs alone, and not followed",
                      BF_MOST_CHAIN_STATES);
    return false;
}

static void face_the_parameter(const bf_cycle_walk *w, double way)
{
    const int last = bf_chain_size(&w->chain) - 1;
    for (int k = 0; k <= last; k++) w->direction[k] = k == last ? way : 0;
}

static void note_failure(const bf_cycle_walk *w, const char *which, double value)
{
    bf_sweep_note(w->sweep, "the cycle %s at %.6g could not be followed", which, value);
}

static void note_limits(const bf_cycle_walk *w)
{
    bf_sweep_note(
        w->sweep,
        "cycles of over %d turns are not followed or told from chaos, nor are doublings in narrow windows",
        MOST_TURNS);
}

static void follow_both_ways(bf_cycle_walk *w, unsigned face, const bf_branch_point *cycle, bool sure)
{
    for (int way = -1; way <= 1; way += 2) {
        if (!enter(w, cycle->value, face, cycle->x, cycle->min, cycle->max)) return;
        const double period = isnan(cycle->period) ? w->chain.ground->setting.forcing : cycle->period;
        const bool cut = bf_chain_cut(&w->chain, w->point, cycle->x, period, cycle->value);
        face_the_parameter(w, way);
        w->turns = 1;
        w->primary = w->chain.forced && w->chain.links == 1;
        const bf_cycle_end end = cut ? bf_cycle_walk_run(w, NULL, way < 0) : BF_NO_START;
        if (end == BF_NO_START && sure) note_failure(w, "that a run found", cycle->value);
        if (end != BF_FOLLOWED) return;
    }
}

/* False if it finds no start at this amplitude. */
static bool follow_from_hopf(bf_cycle_walk *w, bf_threshold hopf, double amplitude)
{
    const bf_field *field = w->sweep->field;
    const double period = 2 * M_PI / hopf.frequency;
    bf_chain *chain = &w->chain;
    double x[field->n], min[field->n], max[field->n], widest = 0;
    for (int i = 0; i < field->n; i++)
        widest = bf_max(widest,
                        hypot(hopf.mode[0][i], hopf.mode[1][i]) / bf_sweep_size(w->sweep, i, hopf.state[i]));
    for (int i = 0; i < field->n; i++) {
        const double swing = hopf_amplitudes[1] / widest * hypot(hopf.mode[0][i], hopf.mode[1][i]);
        min[i] = hopf.state[i] - swing, max[i] = hopf.state[i] + swing;
    }
    if (!enter(w, hopf.value, bf_face_of(hopf.state, field->species), hopf.state, min, max)) return true;
    widest = 0;
    BF_EACH (const int, i, chain->states, chain->count)
        widest = bf_max(widest, hypot(hopf.mode[0][*i], hopf.mode[1][*i]) /
                                    (field->kinds[*i] == BF_ANGLE ? 1 : chain->ground->sizes[*i]));
    /* The direction leads from the equilibrium itself to a small cycle around it. */
    for (int small = 0; small < 2; small++) {
        chain->links = 0;
        for (int link = 0; link < FIRST_LINKS; link++) {
            const double phase = odd_phase + 2 * M_PI * link / FIRST_LINKS;
            for (int i = 0; i < field->n; i++)
                x[i] = hopf.state[i] + small * amplitude / widest *
                                           (hopf.mode[0][i] * cos(phase) - hopf.mode[1][i] * sin(phase));
            bf_chain_append(chain, small ? w->point : w->direction, x, period / FIRST_LINKS, hopf.value);
        }
    }
    for (int k = 0; k < bf_chain_size(chain); k++) w->direction[k] = w->point[k] - w->direction[k];
    chain->amplitude = amplitude;
    w->turns = 1;
    w->primary = true;
    const bf_branch_point origin = bf_branch_point_at_hopf(&hopf, false);
    return bf_cycle_walk_run(w, &origin, true) != BF_NO_START;
}

static void follow_from_doubling(bf_cycle_walk *w, const bf_doubling *d)
{
    if (2 * d->turns > MOST_TURNS || 2 * d->links > w->chain.most_links ||
        fabs(d->stretch) < least_stretch * (w->sweep->high - w->sweep->low)) {
        note_limits(w);
        return;
    }
    if (!enter(w, d->at.value, d->face, d->at.x, d->at.min, d->at.max)) return;
    w->chain.links = d->links;
    w->chain.ground->pattern.scheme = d->scheme;
    w->turns = 2 * d->turns;
    w->primary = false;
    bf_copy(w->point, d->point, bf_chain_size(&w->chain));
    face_the_parameter(w, 1);
    bf_branch_point origin = d->at;
    origin.period *= 2;
    w->branch.count = 0;
    bf_chain_double(&w->chain, w->point, w->direction);
    if (!bf_cycle_walk_turn_aside(w, doubling_amplitude) ||
        bf_cycle_walk_run(w, &origin, true) == BF_NO_START)
        note_failure(w, "of twice the period", d->at.value);
    BF_EACH (bf_threshold, t, w->sweep->thresholds, w->sweep->threshold_count)
        if (t->state == d->at.x)
            t->doubled = true, t->abrupt = w->branch.count > 1 && !w->branch.points[1].stable;
}

/* Each branch may leave leads to others. */
static void follow_leads(bf_cycle_walk *w)
{
    while (w->doublings_taken < w->doubling_count || w->leads_taken < w->lead_count) {
        if (w->leads_taken < w->lead_count) {
            const bf_cycle_lead lead = w->leads[w->leads_taken++];
            follow_both_ways(w, lead.face, &lead.at, false);
        } else {
            const bf_doubling doubling = w->doublings[w->doublings_taken++];
            follow_from_doubling(w, &doubling);
        }
    }
}

void bf_cycles_follow_thresholds(bf_cycles *c)
{
    const bf_sweep *sweep = c->walk.sweep;
    while (c->thresholds_seen < sweep->threshold_count) {
        const bf_threshold t = sweep->thresholds[c->thresholds_seen++];
        /* A degenerate point has a whole family of cycles at its one value. */
        if (!t.bifurcation && t.frequency > 0 && fabs(t.coefficient) > 0 &&
            !follow_from_hopf(&c->walk, t, hopf_amplitudes[0]) &&
            !follow_from_hopf(&c->walk, t, hopf_amplitudes[1]))
            note_failure(&c->walk, "that is born", t.value);
        follow_leads(&c->walk);
    }
}

/* The periods of forcing, or else the maxima of the state that has the fewest. */
static double count_turns(bf_cycle_walk *w, unsigned face, const bf_branch_point *cycle)
{
    bf_chain *chain = &w->chain;
    if (!enter(w, cycle->value, face, cycle->x, cycle->min, cycle->max)) return 1;
    if (chain->forced) return round(cycle->period / chain->ground->setting.forcing);
    bf_chain_append(chain, w->point, cycle->x, cycle->period, cycle->value);
    bf_flight *flight = bf_chain_aim(chain, w->point, 0, cycle->period);
    double least = NAN;
    if (!flight) return 1;
    bf_flight_watch(flight);
    bf_volley_fire(chain->volley);
    BF_EACH (const int, i, chain->states, chain->count) {
        int peaks = 0;
        BF_EACH (const bf_peak, peak, flight->peaks, flight->peak_count) peaks += peak->state == *i;
        if (peaks) least = fmin(least, peaks);
    }
    return least;
}

/* Past the last point of a branch whose period grows without bound. */
static bool is_at_an_end(const bf_sweep *sweep, const bf_branch_point *cycle)
{
    BF_EACH (const bf_threshold, t, sweep->thresholds, sweep->threshold_count)
        if (t->bifurcation && fabs(cycle->value - t->value) < t->tolerance && cycle->period > t->period)
            return true;
    return false;
}

void bf_cycles_follow(bf_cycles *c, double value, bf_attractor *attractor)
{
    const bf_branch_point cycle = bf_branch_point_of(value, &attractor->outcome);
    if (bf_cycle_is_known(c->walk.sweep, attractor->face, &cycle) || is_at_an_end(c->walk.sweep, &cycle))
        return;
    if ((attractor->intricate = count_turns(&c->walk, attractor->face, &cycle) > MOST_TURNS)) {
        note_limits(&c->walk);
        return;
    }
    follow_both_ways(&c->walk, attractor->face, &cycle, true);
    follow_leads(&c->walk);
}
