#include "store/figures.h"

static void add_orbit(bf_sheets *s, const char *table, int owner, bf_path orbit)
{
    s->table = table;
    for (int k = 0; k < orbit.count; k++) {
        bf_sheets_index(s, "of", owner,
                        "number of the attractor or the edge; its points are in order of time");
        bf_sheets_state(s, "state", orbit.points + k * s->states,
                        "a point; under forcing, at the start of a period");
    }
}

static void add_attractors(bf_sheets *s, const bf_resilience *r)
{
    for (int place = 0; place < r->station.survey.count; place++) {
        const bf_attractor *a = &r->station.survey.attractors[place];
        const bf_basin none = {.shock = {NAN, .leads_to = -1}},
                       *basin = place < r->basin_count ? &r->basins[place] : &none;
        s->table = "attractor";
        bf_sheets_text(s, "fate", bf_fate_names[a->outcome.fate],
                       "its kind; the orbits that escape count as one");
        bf_sheets_face(s, "persists", a->face, "1 for its survivors");
        bf_sheets_number(s, "period", a->outcome.period, "of a cycle");
        bf_sheets_index(s, "joined", basin->orbit.joined, "1 if a line through its points follows the orbit");
        bf_sheets_number(s, "shock", basin->shock.size,
                         r->relative ? "least shock found, in shares" : "least shock found");
        bf_sheets_state(s, "shock_from", basin->shock.from, "the state before that shock");
        bf_sheets_state(s, "shock_to", basin->shock.to, "the state after it");
        bf_sheets_index(s, "leads_to", basin->shock.leads_to,
                        "number of the attractor that it leads to, or -1");
        if (a->outcome.fate <= BF_CHAOS) add_orbit(s, "orbit", place, basin->orbit);
    }
}

void bf_sheets_add_portrait(bf_sheets *s, const bf_resilience *r, const bf_portrait *p)
{
    add_attractors(s, r);
    BF_EACH (const bf_edge, e, r->edges, r->edge_count) {
        s->table = "edge";
        bf_sheets_number(s, "period", e->period, "of a cycle; NaN for a saddle");
        bf_sheets_index(s, "joined", e->orbit.joined, "1 if a line through its points follows the orbit");
        bf_sheets_index(s, "one_side", e->between[0], "number of an attractor beside it");
        bf_sheets_index(s, "other_side", e->between[1], "number of the other");
        add_orbit(s, "rim", (int)(e - r->edges), e->orbit);
    }
    s->table = "equilibrium";
    BF_EACH (const bf_equilibrium, q, r->station.equilibria.items, r->station.equilibria.count) {
        bf_sheets_state(s, "state", q->x, "where it lies");
        bf_sheets_index(s, "stable", bf_equilibrium_is_stable(q, r->field->species), "1 if it attracts");
    }
    s->table = "axis";
    for (int axis = 0; p->side && axis < 2; axis++)
        bf_sheets_index(s, "state", p->states[axis],
                        "number of the state along x, and along y; the others are at their starts");
    s->table = "cell";
    for (int k = 0; k < p->side * p->side; k++) {
        bf_sheets_number(s, "x", p->axes[0][k / p->side], "value of the first state");
        bf_sheets_number(s, "y", p->axes[1][k % p->side], "value of the second");
        bf_sheets_index(s, "attractor", p->places[k], "number of the attractor that it reaches, or -1");
        if (!p->rates) continue;
        bf_sheets_number(s, "x_rate", p->rates[2 * k], "rate of change of the first state");
        bf_sheets_number(s, "y_rate", p->rates[2 * k + 1], "the same for the second");
    }
}
