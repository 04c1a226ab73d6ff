"""Members that change to implicit steps, and back."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from conftest import assert_same_bits, fate, member, near, run

STIFF = """
model:
  parameters: {K: 3}
  species: {x: 1, y: 0.5, w: 0.1}
  equations: {x: x*(1 - x/K) - w*y, y: y*(w - 0.4), w: 1e6*(x/(1 + x) - w)}
"""


@pytest.mark.parametrize("words", [[], ["--", "-stiff_ts_type", "rosw"]])
def test_a_stiff_system_has_the_attractors_of_its_slow_limit(words):
    result = run(STIFF + "design: {vary: {K: [2, 3]}}\nsolve: {max_steps: 1e5}", *words).isel(start=0)
    assert result.mean_state.values[0] == near([2 / 3, 10 / 9, 0.4], rel=1e-9) and result.period.values[1] == near(
        17.4438, abs=1e-3
    )


def test_a_stiff_relaxation_cycle_has_its_period():
    one = member("model: {variables: {x: 2, v: 0}, equations: {x: v, v: 1000*(1 - x^2)*v - x}}")
    # Dorodnitsyn's expansion, to its second term.
    assert one.period.values == near((3 - 2 * np.log(2)) * 1000 + 7.0143 / 10, abs=0.02)


def test_a_stiff_member_does_not_depend_on_its_neighbours():
    together = run(STIFF + "design: {vary: {K: 'linspace(1, 5, 41)'}}")
    alone = run(STIFF + "design: {vary: {K: [1, 3, 5]}}")
    names = ["fate", "final_state", "t_final", "period", "mean_state", "floquet_real"]
    for name in names:
        assert np.array_equal(together[name].values[::20], alone[name].values, equal_nan=True), name
    assert_same_bits(together, run(STIFF + "design: {vary: {K: 'linspace(1, 5, 41)'}}", ranks=2))


def test_a_forced_stiff_chain_has_its_closed_form():
    model = "{variables: {x: 0, y: 0}, forcing_period: 2*pi, equations: {x: 1e6*(sin(t) - x), y: x - y}}"
    one = member(f"model: {model}\nsolve: {{max_steps: 1e5}}")
    assert fate(one) == "cycle" and one.max_state.values == near([1, 0.5**0.5], abs=1e-5)
    assert np.abs(one.floquet_real.values) == near([np.exp(-2 * np.pi), 0], abs=1e-6)


def test_a_fast_follower_leaves_a_neutral_cycle_as_it_is():
    model = "{species: {x: 1, y: 0.5, w: 1}, equations: {x: x*(1.85 - y), y: y*(x - 1), w: 2e5*(x - w)}}"
    one = member(f"model: {model}")
    highest = float(one.max_state[0])
    assert fate(one) == "cycle" and one.neutral
    assert highest - 1 - np.log(highest) == near(0.5 - 1.85 - 1.85 * np.log(0.5 / 1.85), abs=1e-5)


@pytest.mark.slow
def test_a_cycle_that_is_stiff_only_in_part_is_closed():
    def rates(_, u):
        x, y = np.exp(np.minimum(u, 5))
        return [1 - x / 4 - y / (1 + x), 1e-5 * (x / (1 + x) - 0.43)]

    def rising(_, u):
        return u[1]

    rising.direction = 1
    marks = solve_ivp(rates, (0, 1.2e6), [0, np.log(0.5)], "Radau", rtol=1e-8, atol=1e-8, events=rising).t_events[0]
    model = "{species: {x: 1, y: 0.5}, equations: {x: x*(1 - x/4 - y/(1 + x)), y: 1e-5*y*(x/(1 + x) - 0.43)}}"
    assert member(f"model: {model}").period.values == near(marks[-1] - marks[-2], rel=1e-5)


def test_long_steps_do_not_hold_an_orbit_on_a_focus_that_has_lost_its_stability():
    equations = "{x: x*(1 - x/k - y/(1 + x)), y: y*(x/(1 + x) - 0.4), k: 1e-5*k*(1 - k/3)}"
    one = member(f"model: {{species: {{x: 1, y: 0.5, k: 1.5}}, equations: {equations}}}")
    # The slow limit of STIFF at K = 3 is the same system.
    assert fate(one) == "cycle" and one.period.values == near(17.4438, abs=1e-3)
