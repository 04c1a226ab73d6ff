#include "store/figures.h"

static const char *species_name(const bf_sweep *sweep, int i)
{
    return i < 0 ? NULL : bf_state_names(sweep->field->model).items[i];
}

static void add_peak(bf_sheets *s, bf_peak peak)
{
    bf_sheets_index(s, "state", peak.state, "number of the state");
    bf_sheets_number(s, "height", peak.height, "its local maximum");
}

/* The counts are of the rows so far. */
static void add_branch(bf_sheets *s, int sweep, const bf_branch *b, int *branches, int *points)
{
    s->table = "branch";
    bf_sheets_index(s, "sweep", sweep, "number of its sweep");
    bf_sheets_text(s, "fate", bf_fate_names[b->fate], "equilibrium or cycle");
    bf_sheets_face(s, "present", b->face, "1 for the species that it has");
    BF_EACH (const bf_branch_point, p, b->points, b->count) {
        s->table = "point";
        bf_sheets_index(s, "branch", *branches, "number of its branch, along which the points are in order");
        bf_sheets_number(s, "value", p->value, "of the parameter");
        bf_sheets_index(s, "stable", p->stable, "1 if the branch attracts from the point before to this one");
        bf_sheets_number(s, "period", p->period, "of the cycle");
        bf_sheets_state(s, "min", p->min, "least value");
        bf_sheets_state(s, "mean", p->mean, "mean over time");
        bf_sheets_state(s, "max", p->max, "greatest value");
        s->table = "peak";
        BF_EACH (const bf_peak, peak, p->peaks, p->peak_count) {
            bf_sheets_index(s, "point", *points, "number of the cycle's point");
            add_peak(s, *peak);
        }
        ++*points;
    }
    ++*branches;
}

static void add_findings(bf_sheets *s, int number, const bf_sweep *sweep)
{
    s->table = "threshold";
    BF_EACH (const bf_threshold, t, sweep->thresholds, sweep->threshold_count) {
        bf_sheets_index(s, "sweep", number, "number of its sweep");
        bf_sheets_number(s, "value", t->value, "of the parameter");
        bf_sheets_number(s, "within", t->tolerance, "uncertainty of that value; 0 if it is located exactly");
        bf_sheets_text(s, "type", t->type, "what changes");
        bf_sheets_text(s, "bifurcation", t->bifurcation, "of a cycle");
        bf_sheets_text(s, "species", species_name(sweep, t->invader), "that enters or leaves");
        bf_sheets_number(s, "period", t->frequency > 0 ? 2 * M_PI / t->frequency : t->period, "of the cycle");
        bf_sheets_index(s, "changes_attractor", t->stable_side,
                        "1 if something that attracts is gained or lost");
        bf_sheets_state(s, "max", t->max, "the equilibrium, or the greatest values of the orbit");
    }
    s->table = "range";
    BF_EACH (const bf_regime, regime, sweep->regimes, sweep->regime_count)
        BF_EACH (const bf_attractor, a, regime->typical.attractors, regime->typical.count) {
            bf_sheets_index(s, "sweep", number, "number of its sweep");
            bf_sheets_number(s, "from", regime->from,
                             "where the range begins; it has a row for each attractor");
            bf_sheets_number(s, "to", regime->to, "where it ends");
            bf_sheets_text(s, "fate", bf_fate_names[a->outcome.fate], "of the attractor");
            bf_sheets_face(s, "persists", a->face, "1 for its survivors");
        }
    s->table = "maximum";
    BF_EACH (const bf_maximum, m, sweep->maxima, sweep->maximum_count) {
        bf_sheets_index(s, "sweep", number, "number of its sweep");
        bf_sheets_number(s, "value", m->value, "of the parameter, at which an irregular orbit was run");
        add_peak(s, m->peak);
    }
}

static void add_values(bf_sheets *s, const double *values)
{
    bf_sheets_number(s, "x", values[0], "value of the first sweep's parameter");
    bf_sheets_number(s, "y", values[1], "value of the second's");
}

static void add_plane(bf_sheets *s, const bf_plane *plane)
{
    BF_EACH (const bf_curve, c, plane->curves, plane->curve_count) {
        s->table = "curve";
        bf_sheets_text(s, "type", c->type, "of its bifurcations");
        bf_sheets_text(s, "species", species_name(plane->sweeps, c->invader), "that enters or leaves");
        bf_sheets_face(s, "present", c->face, "1 for the species of its equilibria");
        s->table = "vertex";
        BF_EACH (const bf_curve_point, p, c->points, c->count) {
            bf_sheets_index(s, "curve", (int)(c - plane->curves),
                            "number of its curve, along which they are in order");
            add_values(s, p->values);
            bf_sheets_index(s, "changes_attractor", p->stable_side,
                            "1 if that is so from the vertex before to this one");
        }
    }
    s->table = "special";
    BF_EACH (const bf_special_point, p, plane->points, plane->point_count) {
        bf_sheets_text(s, "type", p->type, "of the point");
        add_values(s, p->values);
        bf_sheets_state(s, "state", p->state, "the equilibrium");
    }
    s->table = "cell";
    for (int k = 0; k < plane->side * plane->side; k++) {
        add_values(s, (double[]){plane->axes[0][k / plane->side], plane->axes[1][k % plane->side]});
        bf_sheets_index(s, "fate", plane->fates[k], "of the start, numbered as in a result");
        bf_sheets_face(s, "persists", plane->faces[k], "1 for its survivors");
    }
}

void bf_sheets_add_diagram(bf_sheets *s, const bf_sweep *sweeps, int count, const bf_plane *plane)
{
    int branches = 0, points = 0;
    for (int k = 0; k < count; k++) {
        s->table = "sweep";
        bf_sheets_text(s, "parameter", sweeps[k].field->model->names.items[sweeps[k].parameter],
                       "that varies");
        bf_sheets_number(s, "low", sweeps[k].low, "its least value");
        bf_sheets_number(s, "high", sweeps[k].high, "its greatest value");
        BF_EACH (const bf_branch, b, sweeps[k].branches, sweeps[k].branch_count)
            add_branch(s, k, b, &branches, &points);
        add_findings(s, k, &sweeps[k]);
    }
    if (plane) add_plane(s, plane);
}
