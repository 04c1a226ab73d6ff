#include "integrate/leg.h"

#include "integrate/course.h"
#include "integrate/curve.h"

void bf_leg_create(bf_leg *leg, const bf_field *field, double *u, bf_arena *arena)
{
    const int n = field->n;
    *leg = (bf_leg){.shadow_slack = 1, .turns = BF_TAKE(arena, bool, n)};
    leg->u = u;
    BF_SHARE(arena, n, &leg->floor, &leg->rise, &leg->fall, &leg->low, &leg->high, &leg->area,
             &leg->circulation, &leg->calm_low, &leg->calm_high);
    bf_fill(leg->calm_low, NAN, n);
    bf_fill(leg->rise, INFINITY, n);
    bf_fill(leg->fall, NAN, n);
    bf_course_create(leg, field, arena);
}

void bf_leg_clear_sums(bf_leg *leg, int n)
{
    for (int i = 0; i < n; i++) {
        leg->low[i] = leg->high[i] = leg->u[i];
        leg->area[i] = leg->circulation[i] = 0;
    }
}

bool bf_leg_note_turn(const bf_field *field, bf_leg *leg, const bf_step *step, int i, double *value)
{
    const int at = i * step->stride;
    if (!(step->slope_from[at] * step->slope_to[at] < 0) || step->from[at] == -INFINITY) return false;
    double terms[BF_CURVE_TERMS];
    step->curve(step, i, terms);
    *value = bf_curve_at(terms, bf_curve_turn(terms));
    if (field->coordinates[i] == BF_INFLOW && *value <= 0) *value = bf_min(step->from[at], step->to[at]);
    leg->low[i] = bf_min(leg->low[i], *value);
    leg->high[i] = bf_max(leg->high[i], *value);
    return true;
}
