#include "periodic/closing.h"

#include "integrate/scheme.h"
#include "linear/spectrum.h"
#include "periodic/floquet.h"
#include "periodic/return_map.h"

/* Distances are in units of the cycle's own amplitude, and delays in loops. */

/* The farthest that the orbit may be from the cycle, so that the linear map still describes its approach. */
static const double reach = 0.03;
/* A period that changes by more than this belongs to another cycle than the one guessed. */
static const double most_delay = 0.1;
/* A correction or residual so small is at the usual shots' own error. */
static const double converged = 1e-5;
/* A rate under pulses is the difference of far larger ones, so there a larger last correction gets a shot
 * too. */
static const double polished = 1e-9;
/* Newton's method needs three or four shots where it converges at all. */
enum { MOST_ITERATIONS = 8 };
/* Where the map is nearly linear, the second correction is at most this share of the first, or mere noise. */
static const double least_contraction = 0.2, correction_noise = 1e-4;

/* Shadows give a multiplier to about this, so one nearer to 1 is neutral. */
static const double neutral_band = 1e-4;
/* Implicit steps make its error up to this many bands. */
static const double implicit_bands = 30;
/* No correction will bring a multiplier so large back inside the unit circle. */
static const double plainly_unstable = 1.2;
/* Once corrections are below the first, a multiplier moves by at most the second times the correction. */
static const double small_correction = 1e-3, multiplier_slope = 100;

/* The residual that round-off leaves: in amplitudes, and in the states' own units. */
static const double closure_in_amplitudes = 1e-9, closure_in_units = 3e-11;
/* Growth or decay as a power of t closes ever better too, but its residual times its turns so far stays
 * near 1. */
static const double most_lifetime_drift = 0.1;
/* Under forcing, a larger multiplier magnifies the usual shots' error too much. */
static const double weak_multiplier = 0.99;
/* A forced cycle with a smaller range might be rest, with the solver's error on it. */
static const double faint_range = 1e-3;
/* An unstable neighbour may lie where distance^2 is near 1 - multiplier; the orbit must be well inside. */
static const double basin_share = 0.01;
/* A neutral cycle attracts nothing, so the orbit must be on it: this bounds distance^2. */
static const double neutral_basin = 1e-6;

/* What one shot shows. */
typedef struct {
    double largest;  /* modulus of a multiplier across the flow */
    double residual; /* by which it failed to close */
    double move;     /* the size of the correction */
    double delay;    /* and its change of the period */
} measures;

static bool is_neutral(const measures *shown)
{
    return shown->largest > 1 - neutral_band;
}

static double distance_from_orbit(const bf_shot *shot)
{
    const bf_cycle_guess *guess = shot->guess;
    double distance = 0;
    for (int i = 0; i < shot->n; i++)
        if (guess->roles[i] == BF_KEPT)
            distance = bf_max(distance,
                              fabs(bf_shot_gap(shot, i, guess->point[i], guess->seen[i])) / guess->scale[i]);
    return distance;
}

static bool implicit_steps_hide_neutrality(const bf_shot *shot, const measures *shown)
{
    return bf_schemes[shot->leg.scheme].implicit && !shot->tight &&
           fabs(shown->largest - 1) < implicit_bands * neutral_band && shown->residual < converged;
}

/* To near round-off, with no help from Newton; a slow drift or spiral does not. */
static bool closes_by_itself(const bf_shot *shot, const measures *shown, int steps)
{
    const double turns = shot->setting.age / shot->guess->period;
    return shot->tight &&
           shown->residual < most_lifetime_drift * shot->guess->alternation / turns + closure_in_units &&
           shown->residual < closure_in_amplitudes * shot->guess->alternation +
                                 closure_in_units / shot->guess->amplitude + steps * shot->leg.rtol;
}

static bool is_promising(const bf_closing *closing, const measures *shown, double distance)
{
    const double most =
        shown->move < small_correction ? 1 + multiplier_slope * shown->move + neutral_band : plainly_unstable;
    if (!(distance < reach && shown->delay < most_delay) || shown->largest > most) return false;
    return !(closing->iterations == 1 &&
             shown->move > least_contraction * closing->first_distance + correction_noise);
}

/* As about a focus: the weaker the attraction, the nearer an unstable neighbour may lie. */
static bool attracts_the_orbit(const measures *shown, double distance)
{
    const double basin = is_neutral(shown) ? neutral_basin : basin_share * (1 - shown->largest);
    return !(shown->largest > 1 + neutral_band || distance * distance > basin);
}

static bf_closing_result weigh_shot(bf_closing *closing, bf_shot *shot, const bf_return_map *map, int steps,
                                    bf_cycle *cycle)
{
    bf_linear *linear = shot->setting.linear;
    double correction[shot->n];
    if (!bf_linear_spectrum(linear, map->order, map->matrix, cycle->real, cycle->imag) ||
        !bf_return_map_solve(map, shot, correction))
        return BF_REJECTED;
    for (int k = map->order; k < map->count; k++) cycle->real[k] = cycle->imag[k] = 0;
    bf_sort_by_modulus(map->count, cycle->real, cycle->imag);
    measures shown = {.largest = map->count ? hypot(cycle->real[0], cycle->imag[0]) : 0,
                      .residual = bf_return_map_size(map, shot, map->residual)};
    closing->far_off = shown.largest > plainly_unstable || shown.residual > reach;
    if (implicit_steps_hide_neutrality(shot, &shown)) {
        shot->tight = true;
        return BF_SHOOT_AGAIN;
    }

    /* Only a tight shot that closes by itself tells a neutral cycle from a spiral, or a faint one from rest.
     */
    const bool exacting = is_neutral(&shown) || (shot->setting.forcing && bf_shot_range(shot) < faint_range);
    const bool closed = closes_by_itself(shot, &shown, steps), rough = shot->guess->rough;
    const bool tighten = exacting && !shot->tight && shown.residual < converged;
    if (closed || tighten) bf_fill(correction, 0, map->count);
    shot->guess->rough = false;
    shot->tight |= tighten;

    shown.move = bf_return_map_size(map, shot, correction);
    shown.delay = bf_return_map_correct(map, shot, correction);
    cycle->distance = distance_from_orbit(shot);
    cycle->neutral = is_neutral(&shown);
    if (closing->iterations == 0) closing->first_distance = cycle->distance;
    if (!is_promising(closing, &shown, cycle->distance)) return BF_REJECTED;
    if (rough || !(exacting ? closed : shown.move < converged) || shown.delay > converged)
        return ++closing->iterations < MOST_ITERATIONS ? BF_SHOOT_AGAIN : BF_REJECTED;
    const bool weak = shot->setting.forcing && shown.largest > weak_multiplier && !shot->tight;
    shot->tight |= weak;
    if (weak || (shot->setting.field->model->event_count && !closing->polished && shown.move > polished)) {
        closing->polished = true;
        closing->iterations = BF_SETTLED_ITERATIONS;
        return BF_SHOOT_AGAIN;
    }
    return attracts_the_orbit(&shown, cycle->distance) && bf_floquet_describe(shot, map->count, cycle)
               ? BF_ACCEPTED
               : BF_REJECTED;
}

bf_closing_result bf_closing_step(bf_closing *closing, bf_shot *shot, int steps, bf_cycle *cycle)
{
    const int n = shot->n;
    double residual[n], pivot_row[n];
    int index[n];
    bf_return_map map = {.index = index,
                         .matrix = bf_linear_borrow(shot->setting.linear),
                         .residual = residual,
                         .pivot_row = pivot_row};
    if (shot->sketched)
        bf_krylov_linearise(&closing->krylov, shot, &map);
    else
        bf_return_map_linearise(&map, shot);
    const bf_closing_result result = weigh_shot(closing, shot, &map, steps, cycle);
    bf_linear_return(shot->setting.linear, map.matrix);
    for (int k = 0; shot->sketched && result == BF_ACCEPTED && k < n; k++)
        if (hypot(cycle->real[k], cycle->imag[k]) < closing->krylov.least_known)
            cycle->real[k] = cycle->imag[k] = NAN;
    return result;
}
