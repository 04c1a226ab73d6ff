/* The ranges in which the same things attract. Where two neighbouring stations differ with no known
 * bifurcation between them, the gap is halved. */
#include "bifurcation/survey.h"

#include <assert.h>

/* The first stations; and the most, which only a tangle of periodic windows needs, and which is noted. */
enum { FIRST_VALUES = 48, MOST_VALUES = 600 };
/* The last gaps, as shares of the range. Where chaos is involved each run is long, and longest where a
 * cascade of doublings ends. */
static const double finest = 1e-5, finest_irregular = 1e-3, finest_at_cascade = 4e-3;
/* The edges of a stretch of silent stations are located to this share of its width. */
static const double silent_share = 0.25;
/* Stations stand this share of the range from a bifurcation, unless another is closer than the second. */
static const double beside = 3e-4, coinciding = 1e-8;
/* A cascade of doublings is over within this share of the stable stretch before it. */
static const double past_a_cascade = 1;
/* The end of chaos is off by less than the longer watch has moved it (survey.c). So few runs measure
 * that move only roughly, hence this factor. */
static const double transient_margin = 2;

/* Two stations with only silent ones between them. */
typedef struct {
    int low, high;
    const bf_survey *below, *above;
    const bf_attractor *lost, *gained;
} gap;

static int next_informed(const bf_surveyor *s, int k)
{
    for (k++; k < s->count && bf_station_is_silent(s->stations[k]);) k++;
    return k;
}

/* Moves on to the next gap across which the attractors change. Begin with `high` at -1. */
static bool next_change(const bf_surveyor *s, gap *g)
{
    if (g->high < 0) g->high = next_informed(s, -1);
    while ((g->high = next_informed(s, g->low = g->high)) < s->count) {
        g->below = &s->stations[g->low]->survey;
        g->above = &s->stations[g->high]->survey;
        g->lost = bf_survey_surplus(g->below, g->above);
        g->gained = bf_survey_surplus(g->above, g->below);
        if (g->lost || g->gained) return true;
    }
    return false;
}

static bool is_doubling(const bf_threshold *t)
{
    return t->bifurcation && bf_same(t->bifurcation, "period_doubling");
}

/* The bifurcation that accounts for the change, or NULL. Chaos comes only after a whole cascade of doublings,
 * and most doublings end nothing.
 */
static bf_threshold *threshold_in(const bf_sweep *sweep, const gap *g)
{
    const bool irregular = bf_attractor_is_irregular(g->lost) || bf_attractor_is_irregular(g->gained);
    bf_threshold *found = NULL;
    BF_EACH (bf_threshold, t, sweep->thresholds, sweep->threshold_count)
        if (t->stable_side && t->value >= g->below->value && t->value <= g->above->value &&
            (!is_doubling(t) || (!irregular && (t->abrupt || (g->lost && g->gained)))) &&
            (!found || (found->bifurcation && !t->bifurcation)))
            found = t;
    return found;
}

static void stand_beside(bf_surveyor *s, const bf_threshold *own)
{
    const double value = own->value;
    const double range = s->sweep->high - s->sweep->low;
    for (int way = -1; way <= 1; way += 2) {
        double room = range;
        BF_EACH (const bf_threshold, t, s->sweep->thresholds, s->sweep->threshold_count)
            if (way * (t->value - value) > coinciding * range + t->tolerance + own->tolerance)
                room = bf_min(room, way * (t->value - value));
        bf_surveyor_add(s, value + way * bf_min(beside * range, room / 3));
    }
}

static void halve(bf_surveyor *s, int k, double wanted)
{
    const double low = s->stations[k]->survey.value, high = s->stations[k + 1]->survey.value;
    if (high - low <= wanted) return;
    if (s->count < MOST_VALUES)
        bf_surveyor_add(s, (low + high) / 2);
    else
        bf_sweep_note(
            s->sweep,
            "bisection stopped at %d values, so some ends are wide and some changes missed; narrow the range",
            MOST_VALUES);
}

static double finest_for(const gap *g)
{
    if (!bf_attractor_is_irregular(g->lost) && !bf_attractor_is_irregular(g->gained)) return finest;
    return g->lost && g->gained && g->lost->face == g->gained->face &&
                   (g->lost->outcome.fate == BF_CYCLE || g->gained->outcome.fate == BF_CYCLE)
               ? finest_at_cascade
               : finest_irregular;
}

static void halve_gaps(bf_surveyor *s)
{
    /* New stations go to the end of the list, where this view does not see them. */
    bf_surveyor visited = *s;
    for (gap g = {.high = -1}; next_change(&visited, &g); visited.stations = s->stations) {
        if (threshold_in(s->sweep, &g)) continue;
        const double wanted = bf_max(finest_for(&g) * (s->sweep->high - s->sweep->low),
                                     silent_share * (g.above->value - g.below->value));
        halve(s, g.low, wanted);
        if (g.high > g.low + 1) halve(s, g.high - 1, wanted);
    }
}

/* Chaos that gives way to no cycle of the same species ends in a crisis, past which it lingers as a
 * transient. */
static bool may_be_transient(const bf_attractor *a, const bf_attractor *successor)
{
    return a && a->outcome.fate == BF_CHAOS && !a->confirmed &&
           !(successor && successor->face == a->face && bf_is_verdict(successor->outcome.fate) &&
             successor->outcome.fate != BF_EQUILIBRIUM);
}

/* Each end that proves a transient lays bare the next station's chaos. */
static bf_status confirm_ends(bf_surveyor *s, bf_error *err)
{
    for (gap g = {.high = -1}; next_change(s, &g);) {
        const bool lost = may_be_transient(g.lost, g.gained);
        if (!lost && !may_be_transient(g.gained, g.lost)) continue;
        BF_TRY(bf_surveyor_confirm(s, lost ? g.low : g.high, lost ? g.lost : g.gained, err));
        g.high = -1;
    }
    return BF_OK;
}

/* How far from station `edge`, going one way, a brief watch may take a transient for chaos: up to the station
 * after the last where one did. */
static double reach_of_transients(const bf_surveyor *s, int edge, int way, const bf_attractor *chaos)
{
    if (!chaos || !chaos->confirmed) return 0;
    const bf_survey alone = {.attractors = (bf_attractor *)chaos, .count = 1};
    double reach = 0;
    for (int k = edge + way; k >= 0 && k < s->count; k += way) {
        const bf_station *station = s->stations[k];
        if (station->transient || s->stations[k - way]->transient)
            reach = fabs(station->survey.value - s->stations[edge]->survey.value);
        if (!bf_survey_surplus(&alone, &station->survey)) break;
    }
    return reach;
}

static const char *name_change(const gap *g)
{
    const bf_attractor *which = g->gained ? g->gained : g->lost;
    return g->lost && g->gained              ? "attractor_changes"
           : which->outcome.fate == BF_CYCLE ? (g->gained ? "cycle_born" : "cycle_dies")
           : g->gained                       ? "attractor_born"
                                             : "attractor_dies";
}

static bf_threshold *add_simulated_threshold(const bf_surveyor *s, const gap *g)
{
    const bf_attractor *which = g->gained ? g->gained : g->lost;
    assert(which);
    const double reach =
        bf_max(reach_of_transients(s, g->low, 1, g->lost), reach_of_transients(s, g->high, -1, g->gained));
    bf_threshold *t = BF_APPEND(s->sweep->thresholds, s->sweep->threshold_count);
    *t = bf_threshold_at((g->below->value + g->above->value) / 2);
    t->state = which->outcome.point, t->min = which->outcome.min, t->max = which->outcome.max;
    t->tolerance = g->above->value - t->value + transient_margin * reach;
    t->stable_side = true;
    return t;
}

static void add_regime(const bf_surveyor *s, double from, double to)
{
    bf_regime regime = {from, to, {(from + to) / 2, NULL, 0}};
    const bf_survey *typical = bf_surveyor_nearest(s, &regime, regime.typical.value);
    if (typical) regime.typical = *typical;
    *BF_APPEND(s->sweep->regimes, s->sweep->regime_count) = regime;
}

/* A change that is no bifurcation of an equilibrium is named by what runs see of it. */
static void collect_regimes(const bf_surveyor *s)
{
    double from = s->sweep->low;
    for (gap g = {.high = -1}; next_change(s, &g);) {
        bf_threshold *t = threshold_in(s->sweep, &g);
        if (!t) t = add_simulated_threshold(s, &g);
        if (t->bifurcation || !t->type) t->type = name_change(&g);
        add_regime(s, from, t->value);
        from = t->value;
    }
    add_regime(s, from, s->sweep->high);
}

/* A cycle whose period grows without bound at a fold runs through it, so the two are one point. */
static void join_folds_on_cycles(bf_sweep *sweep)
{
    int kept = 0;
    BF_EACH (bf_threshold, end, sweep->thresholds, sweep->threshold_count)
        BF_EACH (bf_threshold, fold, sweep->thresholds, sweep->threshold_count)
            if (end->type && end->type == end->bifurcation && bf_same(end->type, "homoclinic") &&
                fold->type && bf_same(fold->type, "fold") &&
                fabs(fold->value - end->value) < end->tolerance) {
                fold->bifurcation = end->bifurcation, fold->period = end->period;
                fold->stable_side |= end->stable_side;
                end->type = NULL;
            }
    BF_EACH (const bf_threshold, t, sweep->thresholds, sweep->threshold_count)
        if (t->type) sweep->thresholds[kept++] = *t;
    sweep->threshold_count = kept;
}

/* A range is drawn across its silent stations, so stretches of them are named. */
static void note_silences(const bf_surveyor *s)
{
    for (int low = -1, high; low < s->count; low = high) {
        high = next_informed(s, low);
        bool open = false;
        for (int k = low + 1; k < high; k++) open |= !s->stations[k]->in_a_window;
        if (!open) continue;
        const double from = s->stations[low + 1]->survey.value, to = s->stations[high - 1]->survey.value;
        if (to - from > finest_irregular * (s->sweep->high - s->sweep->low))
            bf_sweep_note(s->sweep,
                          "runs from %g to %g left open what attracts; a study there gives the reason", from,
                          to);
    }
}

/* A window of stable cycles that is too narrow to draw gets no station. */
static void flank(bf_surveyor *s, const bf_threshold *t)
{
    if (t->bifurcation &&
        !(t->stable_side && fabs(t->stretch) > finest_irregular * (s->sweep->high - s->sweep->low)))
        return;
    if (!is_doubling(t))
        stand_beside(s, t);
    else if (!t->doubled)
        bf_surveyor_add(s, t->value + past_a_cascade * t->stretch);
}

static bf_status survey(bf_surveyor *s, bf_error *err)
{
    for (int k = 0; k <= FIRST_VALUES; k++) bf_surveyor_add(s, bf_sweep_value(s->sweep, k, FIRST_VALUES));
    for (int flanked = 0, visited = 0;; visited = s->count) {
        while (flanked < s->sweep->threshold_count) flank(s, &s->sweep->thresholds[flanked++]);
        if (s->count == visited) halve_gaps(s);
        if (s->count == visited) return BF_OK;
        BF_TRY(bf_surveyor_visit(s, err));
        BF_TRY(confirm_ends(s, err));
    }
}

bf_status bf_sweep_run(bf_sweep *sweep, bf_pool *pool, bf_volley *volley, bf_error *err)
{
    bf_surveyor s;
    bf_surveyor_create(&s, sweep, pool, volley);
    const bf_status status = survey(&s, err);
    if (!status) collect_regimes(&s), note_silences(&s), join_folds_on_cycles(sweep);
    if (!status && sweep->wants_maxima) bf_surveyor_find_maxima(&s);
    if (sweep->thresholds)
        qsort(sweep->thresholds, (size_t)sweep->threshold_count, sizeof *sweep->thresholds,
              bf_compare_doubles);
    bf_surveyor_free(&s);
    return status ? status : bf_volley_status(volley, err);
}
