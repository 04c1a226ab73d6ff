#include "verdict/outcome.h"

#include "base/memory.h"
#include "base/numbers.h"

const char *const bf_fate_names[BF_FATES] = {"not_run",       "equilibrium", "cycle",
                                             "quasiperiodic", "chaos",       "heteroclinic",
                                             "unbounded",     "undecided",   "failed"};

const char *const bf_reason_names[BF_REASONS] = {
    "none",       "out_of_time", "out_of_steps",   "on_saddle",      "removal_pending", "not_periodic",
    "not_finite", "singular",    "blow_up",        "endless_growth", "never_settles",   "beyond_clock",
    "lost_ratio", "chatters",    "negative_start", "bad_times",      "bad_array"};

const char *const bf_reason_advice[BF_REASONS] = {
    [BF_NO_REASON] = "",
    [BF_OUT_OF_TIME] = "no evidence in time; raise solve.t_max or leave it out",
    [BF_OUT_OF_STEPS] = ("no evidence within the steps allowed; raise solve.max_steps, by default 4e6 (4e5 "
                         "for a large model with arrays)"),
    [BF_ON_SADDLE] = "the orbit rests on an unstable equilibrium; move the start off it",
    [BF_REMOVAL_PENDING] = "a species has yet to fall below its threshold",
    [BF_NOT_PERIODIC] =
        ("the model keeps changing with t; give it a forcing_period that is a multiple of all "
         "its periods"),
    [BF_NOT_FINITE] = "an equation or an event gave NaN or infinity",
    [BF_SINGULAR] = "the step size fell to nothing at a singularity",
    [BF_BLOW_UP] = "a state reaches infinity in finite time",
    [BF_ENDLESS_GROWTH] = "a state grows without limit",
    [BF_NEVER_SETTLES] =
        "the approach is slower than any exponential, as exactly at a bifurcation; move a parameter",
    [BF_BEYOND_CLOCK] = ("t has grown too large to resolve a step, as after a trough of 1e12 timescales; set "
                         "extinction.remove"),
    [BF_LOST_RATIO] = "two species in a ratio have both underflowed; add a small constant to the denominator",
    [BF_CHATTERS] =
        ("the orbit slides along a jump in the equations, or a trigger fires without end; smooth the jump, "
         "as with tanh, or let the event move the state off its threshold"),
    [BF_NEGATIVE_START] = "a formula starts a species below 0, or a state at no number; narrow the ranges",
    [BF_BAD_ARRAY] = ("a random array or a trophic level cannot be made with these values; a run with them "
                      "under --set says why"),
    [BF_BAD_TIMES] =
        ("an event's time is negative or not within its period, or a series outlasts its repeat; "
         "narrow the ranges"),
};

enum { CLEARED_ARRAYS = 16 };

void bf_outcome_create(bf_outcome *o, int n)
{
    double **arrays[CLEARED_ARRAYS + 2] = {&o->point,
                                           &o->mean,
                                           &o->min,
                                           &o->max,
                                           &o->log10_min,
                                           &o->growth,
                                           &o->eigenvalue_real,
                                           &o->eigenvalue_imag,
                                           &o->floquet_real,
                                           &o->floquet_imag,
                                           &o->lyapunov_spectrum,
                                           &o->circulation,
                                           &o->mean_error,
                                           &o->peak,
                                           &o->trough,
                                           &o->peak_time,
                                           &o->final_state,
                                           &o->extinction_time};
    double *memory = BF_NEW(double, (CLEARED_ARRAYS + 2) * n);
    for (int k = 0; k < CLEARED_ARRAYS + 2; k++) *arrays[k] = memory + k * n;
    o->persists = BF_NEW(int8_t, n);
}

void bf_outcome_free(bf_outcome *o)
{
    free(o->point);
    free(o->persists);
}

void bf_outcome_clear(bf_outcome *o, int n)
{
    o->fate = BF_NOT_RUN;
    o->reason = BF_NO_REASON;
    o->coexist = -1;
    o->neutral = 0;
    o->period = o->lyapunov = NAN;
    memset(o->persists, -1, (size_t)n);
    bf_fill(o->point, NAN, CLEARED_ARRAYS * n);
}

void bf_outcome_copy_attractor(bf_outcome *to, const bf_outcome *from, int n)
{
    to->fate = from->fate, to->reason = from->reason, to->coexist = from->coexist,
    to->neutral = from->neutral;
    to->period = from->period, to->lyapunov = from->lyapunov;
    memcpy(to->persists, from->persists, (size_t)n);
    bf_copy(to->point, from->point, CLEARED_ARRAYS * n);
}

unsigned bf_outcome_face(const bf_outcome *o, int species)
{
    unsigned face = 0;
    for (int i = 0; i < species; i++) face |= (unsigned)(o->persists[i] == 1) << i;
    return face;
}
