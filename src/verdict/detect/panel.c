#include "verdict/detect/panel.h"

#include "verdict/detect/collapse.h"
#include "verdict/detect/cycle.h"
#include "verdict/detect/fixed_point.h"
#include "verdict/detect/heteroclinic.h"
#include "verdict/detect/irregular.h"
#include "verdict/detect/rest.h"
#include "verdict/detect/volterra.h"

/* In the order in which they are heard. The first finding that the judge accepts stands, so simpler
 * attractors come first: a point also repeats like a cycle, and a cycle is also stationary like a torus. */
static const bf_detector *const detectors[] = {
    &bf_fixed_point_detector,  &bf_collapse_detector, &bf_rest_detector,      &bf_cycle_detector,
    &bf_heteroclinic_detector, &bf_volterra_detector, &bf_irregular_detector,
};

enum { ROWS = BF_COUNT(detectors) };
_Static_assert(ROWS <= 32, "bf_panel.following has a bit a row");

void bf_panel_create(bf_panel *panel, const bf_orbit *orbit, bf_arena *arena)
{
    panel->states = BF_TAKE(arena, void *, ROWS);
    for (int k = 0; k < ROWS; k++) panel->states[k] = detectors[k]->create(orbit, arena);
}

void bf_panel_start(bf_panel *panel, const bf_orbit *orbit)
{
    for (int k = 0; k < ROWS; k++)
        if (detectors[k]->start) detectors[k]->start(panel->states[k], orbit);
}

void bf_panel_begin_review(bf_panel *panel)
{
    panel->heard = 0;
}

bool bf_panel_hear_next(bf_panel *panel, const bf_review *review, bf_finding *finding)
{
    if (panel->heard == ROWS) return false;
    const int k = panel->heard++;
    *finding = detectors[k]->review(panel->states[k], review);
    return true;
}

bf_finding bf_panel_resume(bf_panel *panel, const bf_review *review, int steps)
{
    const int k = panel->heard - 1;
    return detectors[k]->resume(panel->states[k], review, steps);
}

bool bf_panel_follow(bf_panel *panel, const bf_orbit *orbit, bool *species)
{
    bool wanted[orbit->n];
    panel->following = 0;
    for (int k = 0; k < ROWS; k++) {
        if (!detectors[k]->follow || !detectors[k]->follow(panel->states[k], orbit, wanted)) continue;
        for (int i = 0; i < orbit->field->species; i++)
            species[i] = wanted[i] || (panel->following && species[i]);
        panel->following |= 1u << k;
    }
    return panel->following;
}

void bf_panel_rewind(bf_panel *panel, int i, double shift)
{
    for (int k = 0; k < ROWS; k++)
        if (detectors[k]->rewind) detectors[k]->rewind(panel->states[k], i, shift);
}

void bf_panel_observe_step(bf_panel *panel, const bf_orbit *orbit, const bf_step *step)
{
    for (int k = 0; k < ROWS; k++)
        if (panel->following >> k & 1 && detectors[k]->observe_step)
            detectors[k]->observe_step(panel->states[k], orbit, step);
}

void bf_panel_observe_turn(bf_panel *panel, const bf_orbit *orbit, int i, double level, bool trough)
{
    for (int k = 0; k < ROWS; k++)
        if (detectors[k]->observe_turn) detectors[k]->observe_turn(panel->states[k], orbit, i, level, trough);
}

void bf_panel_observe_crossings(bf_panel *panel, const bf_orbit *orbit, int count)
{
    for (int k = 0; k < ROWS; k++)
        if (detectors[k]->observe_crossings) detectors[k]->observe_crossings(panel->states[k], orbit, count);
}
