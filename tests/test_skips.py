"""The way to t_max on a cycle that is not forced, whose turns are skipped."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from conftest import fate, member, near, run

# In polar form r' = a r (1 - r^2) and theta' = 1 + b r^2 + z, so the approach and the dying z both shift the phase.
CIRCLE = """
model:
  parameters: {a: 0.1, b: 2, m: 0.05}
  species: {z: 0.3}
  variables: {x: 0.5, y: 0}
  define: {g: a*(1 - x^2 - y^2), w: 1 + b*(x^2 + y^2) + z}
  equations: {z: -m*z, x: g*x - w*y, y: g*y + w*x}
design: {samples: 64, vary: {a: 'loguniform(0.003, 1)', b: 'uniform(0, 2)', m: 'loguniform(0.003, 1)'}}
"""


@pytest.mark.parametrize("t_max", [100, 700, 1e5])
def test_the_phase_and_the_dying_species_are_those_of_the_closed_form(t_max):
    result = run(CIRCLE + f"solve: {{stop_early: false, t_max: {t_max}, rtol: 1e-10, max_steps: 1e5}}").isel(start=0)
    z, x, y = (result.final_state.sel(state=name).values for name in "zxy")
    a, b, m = (result.parameter_value.sel(parameter=name).values for name in "abm")
    t = result.t_final.values
    rest = 1 + 3 * np.exp(-2 * a * t)
    angle = t + b * (t + np.log(rest / 4) / (2 * a)) - 0.3 * np.expm1(-m * t) / m
    assert (t[a > 0.2] == t_max).all() and z == near(0.3 * np.exp(-m * t), rel=1e-6, abs=1e-300)
    # A skipped turn may be off by 50 tolerances. The steps' errors in the radius change the frequency for a time of 1/a.
    allowed = 1e-10 * (50 * angle / (2 * np.pi) + 2 * t * b / a)
    assert (np.abs(x + 1j * y - np.exp(1j * angle) / np.sqrt(rest)) < allowed).all()


def test_a_rotating_pendulum_ends_where_scipy_takes_it():
    def rates(_, u):
        return u[1], 0.5 - 0.1 * u[1] - np.sin(u[0])

    theta, omega = solve_ivp(rates, (0, 500), (0.4, 8), "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    one = member("model: pendulum\nset: {omega: 8}\nsolve: {stop_early: false, t_max: 500, max_steps: 1500}")
    assert fate(one) == "cycle" and one.t_final == 500
    assert one.final_state.values == near([(theta + np.pi) % (2 * np.pi) - np.pi, omega], abs=5e-5)


def test_a_triggered_cycle_keeps_its_phase():
    model = "{species: {x: 0.1}, equations: {x: x*(1 - x)}, events: {cull: {when: x > 0.8, set: {x: 0.5*x}}}}"
    one = member(f"model: {model}\nsolve: {{stop_early: false, t_max: 3000, max_steps: 1000}}")
    since = (3000 - np.log(36)) % np.log(6)
    assert one.t_final == 3000 and one.final_state.values == near([1 / (1 + 1.5 * np.exp(-since))], abs=1e-5)


def test_a_fall_through_the_threshold_is_seen_before_turns_are_skipped():
    study = CIRCLE.split("design")[0].replace("-m*z", "(x - m)*z").replace(" + z}", "}").replace("x: 0.5", "x: 1")
    one = member(study + "solve: {stop_early: false, t_max: 1e5, max_steps: 1e4}\nextinction: {threshold: 1e-9}")
    t = np.arange(0, 500, 1e-4)
    first = t[np.argmax(np.log(0.3) - 0.05 * t + np.sin(3 * t) / 3 < np.log(1e-9))]
    assert one.t_final == 1e5 and one.extinction_time.sel(state="z") == near(first, abs=1e-3)


@pytest.mark.parametrize(
    ("rates", "start", "expected"),
    [
        ("z: -0.01*z, w: z - 0.02*w", "z: 1e-12, w: 1", lambda t: 1e-10 * np.exp(-0.01 * t)),
        # With r = w/z, r (r + 2) falls at the rate 0.02.
        ("z: -0.01*z, w: w*(-0.02 - 0.01*z/(z + w))", "z: 1e-25, w: 0.1", lambda t: 5e22 * np.exp(-0.03 * t)),
    ],
)
def test_no_turns_are_skipped_while_one_dying_species_gains_on_another(rates, start, expected):
    circle = "x: x*(1 - x^2 - y^2) - y, y: y*(1 - x^2 - y^2) + x"
    model = f"{{species: {{{start}}}, variables: {{x: 1, y: 0}}, equations: {{{rates}, {circle}}}}}"
    one = member(f"model: {model}\nsolve: {{stop_early: false, t_max: 1e4}}")
    assert one.final_state.sel(state="w") == near(expected(1e4), rel=1e-4)
