#include "integrate/curve.h"

double bf_curve_at(const double *c, double s)
{
    const double square = s * s;
    return (c[0] + s * c[1]) + square * ((c[2] + s * c[3]) + square * ((c[4] + s * c[5]) + square * c[6]));
}

static void differentiate(const double *terms, double *slope)
{
    for (int k = 1; k < BF_CURVE_TERMS; k++) slope[k - 1] = k * terms[k];
    slope[BF_CURVE_TERMS - 1] = 0;
}

/* Newton's method from the secant, kept inside a shrinking bracket. */
double bf_curve_crossing(const double *terms, double level, double end)
{
    double slope[BF_CURVE_TERMS], low = 0, high = end;
    differentiate(terms, slope);
    const double first = terms[0] - level, last = bf_curve_at(terms, end) - level;
    if ((first < 0) == (last < 0)) return fabs(first) < fabs(last) ? 0 : end;
    double s = end * first / (first - last);
    for (int iteration = 0; iteration < 40; iteration++) {
        const double miss = bf_curve_at(terms, s) - level, step = miss / bf_curve_at(slope, s);
        if (fabs(step) < 1e-4) return s - step;
        *((miss < 0) == (first < 0) ? &low : &high) = s;
        s = s - step > low && s - step < high ? s - step : (low + high) / 2;
    }
    return s;
}

double bf_curve_turn(const double *terms)
{
    double slope[BF_CURVE_TERMS];
    differentiate(terms, slope);
    return bf_min(1, bf_max(0, bf_curve_crossing(slope, 0, 1)));
}

double bf_step_fall(const bf_step *step, int i, double level)
{
    const int at = i * step->stride;
    const double from = step->from[at], to = step->to[at];
    const bool dips =
        step->slope_from[at] < 0 && step->slope_to[at] > 0 && from + step->h * step->slope_from[at] < level;
    if (!(from >= level && (to < level || dips))) return NAN;
    double terms[BF_CURVE_TERMS];
    step->curve(step, i, terms);
    const double lowest = to < level ? 1 : bf_curve_turn(terms);
    return to >= level && bf_curve_at(terms, lowest) >= level ? NAN : bf_curve_crossing(terms, level, lowest);
}

void bf_step_state(const bf_step *step, int n, double s, double *u)
{
    for (int i = 0; i < n; i++) {
        double terms[BF_CURVE_TERMS];
        step->curve(step, i, terms);
        u[i] = terms[0] == -INFINITY ? terms[0] : bf_curve_at(terms, s);
    }
}

void bf_hermite_curve(const bf_step *step, int i, double *terms)
{
    const int at = i * step->stride;
    const double change = step->to[at] - step->from[at];
    const double first = step->h * step->slope_from[at], last = step->h * step->slope_to[at];
    bf_fill(terms, 0, BF_CURVE_TERMS);
    terms[0] = step->from[at];
    terms[1] = first;
    terms[2] = 3 * change - 2 * first - last;
    terms[3] = first + last - 2 * change;
}

/* Simpson's rule, on panels of so many e-foldings at most, since a step may follow a level over many. */
static void add_integrals(const bf_field *field, bf_leg *leg, const bf_step *step)
{
    const double widest_panel = 0.1, most_panels = 1000;
    for (int i = 0; i < field->n; i++) {
        double terms[BF_CURVE_TERMS], next_terms[BF_CURVE_TERMS], next_slope[BF_CURVE_TERMS];
        step->curve(step, i, terms);
        step->curve(step, (i + 1) % field->n, next_terms);
        differentiate(next_terms, next_slope);
        const bool logged = field->coordinates[i] == BF_LOGGED;
        if (terms[0] == -INFINITY || (logged && bf_max(step->from[i], step->to[i]) < BF_UNDERFLOW_LEVEL))
            continue;
        const int points =
            2 + 2 * (int)(logged ? bf_min(fabs(step->to[i] - step->from[i]) / widest_panel, most_panels) : 0);
        for (int k = 0; k <= points; k++) {
            const double s = (double)k / points, u = bf_curve_at(terms, s),
                         x = field->coordinates[i] == BF_ANGLE ? sin(u) : bf_field_x(field, i, u),
                         part = (k % points == 0 ? 1
                                 : k % 2         ? 4
                                                 : 2) *
                                x / (3 * points);
            leg->area[i] += step->h * part;
            if (next_terms[0] > -INFINITY) leg->circulation[i] += part * bf_curve_at(next_slope, s);
        }
    }
}

void bf_step_account(const bf_field *field, bf_leg *leg, const bf_step *step)
{
    leg->observe(leg, step);
    if (leg->integrals) add_integrals(field, leg, step);
    for (int i = 0; i < field->n; i++) {
        const double u = step->to[i];
        leg->low[i] = bf_min(leg->low[i], u);
        leg->high[i] = bf_max(leg->high[i], u);
        const bool huge =
            field->coordinates[i] == BF_LOGGED ? u > BF_HUGE_LEVEL : isfinite(u) && fabs(u) > BF_HUGE;
        if (huge && !leg->end) leg->end = BF_LEG_ESCAPED;
    }
}
