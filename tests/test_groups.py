"""Species that feed one another fall to any depth, have their true growth rates, and return."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from conftest import FAULTS, fate, member, near, reason, run

# Births come in the first half of the year only, and deaths swing with it. While rare, the stages are linear.
STAGES = """model:
  parameters: {b: 8, g: 2, m: 1, d: 0.5, swing: 0, late: 0}
  species: {J: 0, A: 1}
  forcing_period: 1
  define: {winter: swing*cos(2*pi*t), spring: (sin(2*pi*(t - late)) > 0)}
  equations: {J: b*spring*A - (g + m + winter + J)*J, A: g*J - (d + winter + A)*A}
"""
# The predator has young, and eats too little to disturb the cycle of the other two when it is rare.
GUEST = """model:
  parameters: {e: 0.02}
  species: {N: 1, P: 1, J: 0, A: 0.1}
  equations: {N: N*(1 - N/4 - P/(1 + N) - A), P: P*(N/(1 + N) - 0.5), J: e*N*A - 0.7*J, A: 0.5*J - 0.1*A}
"""


def stages_growth(b):
    summer, winter = np.array([[-3, b], [2, -0.5]]), np.array([[-3, 0], [2, -0.5]])
    return np.log(np.linalg.eigvals(expm(winter / 2) @ expm(summer / 2)).real.max())


def test_an_infection_returns_from_between_outbreaks():
    one = member(str(FAULTS / "seir-trough.yaml"))
    assert fate(one) == "equilibrium" and one.persists.all()
    assert one.mean_state.values[0] == near((0.5 + 3.5e-5) ** 2 / 0.75 / 0.5, rel=1e-10)


def test_a_host_and_its_infection_collapse_together():
    one = member(str(FAULTS / "steady-collapse.yaml"))
    prevalence = 1 - 0.698091 / (68.4368 - 0.322084)
    assert fate(one) == "equilibrium" and not one.persists.any()
    assert one.growth_rate.values == near([0.698091 - 0.380562 - 0.322084 * prevalence] * 2, rel=1e-4)


def test_a_ratio_that_underflows_before_it_settles_is_named_as_the_reason():
    one = member(str(FAULTS / "steady-collapse.yaml"), b=0.04, d=0.0175, beta=4.042, alpha=3.9893, S=0.002, I=0.02)
    assert (fate(one), reason(one)) == ("undecided", "lost_ratio")


def test_stages_return_from_a_winter_deeper_than_any_double():
    one = member(STAGES, swing=4000, b=4000, g=4000)
    assert fate(one) == "cycle" and one.persists.all() and (one.log10_min < -320).all()


@pytest.mark.parametrize(("start", "swing"), [(1, 0), (0, 0), (1, 300)])
def test_stages_that_are_lost_or_absent_have_their_floquet_exponent(start, swing):
    b = 0.4 if start else 8
    one = member(STAGES, A=start, b=b, swing=swing)
    assert not one.persists.any() and one.growth_rate.values == near([stages_growth(b)] * 2, rel=1e-4)


@pytest.mark.parametrize("words", [(), ("--", "-ts_type", "rk")])
def test_an_empty_stage_fills_when_its_season_comes(words):
    found = run(STAGES + "set: {late: 0.25}\ntrajectories: {t_end: 0.7, points: 8}", *words).trajectory.values[0]
    at_spring = 0.5 / (1.5 * np.exp(0.5 * 0.25) - 1)
    expected = solve_ivp(
        lambda t, x: [8 * x[1] - (3 + x[0]) * x[0], 2 * x[0] - (0.5 + x[1]) * x[1]],
        (0.25, 0.7),
        [0, at_spring],
        t_eval=[0.3, 0.4, 0.5, 0.6, 0.7],
        rtol=1e-11,
        atol=1e-13,
    ).y.T
    assert (found[:3, 0] == 0).all() and found[3:] == near(expected, rel=2e-6)


def test_a_stage_that_is_removed_stays_out_whatever_flows_in():
    one = member(STAGES + "set: {J: 1, swing: 100}\nextinction: {threshold: 1e-9, remove: true}")
    assert not one.persists.any() and (one.extinction_time < 1.25).all() and (one.final_state == 0).all()


@pytest.mark.slow
@pytest.mark.parametrize("start", [0, 0.1])
def test_a_predator_with_young_has_its_floquet_exponent_on_the_cycle_of_others(start):
    one = member(GUEST, A=start)

    def field(t, x):
        N, P, J, A = x
        return [N * (1 - N / 4 - P / (1 + N)), P * (N / (1 + N) - 0.5), 0.02 * N * A - 0.7 * J, 0.5 * J - 0.1 * A]

    cycle = solve_ivp(field, (0, 600), [1, 1, 0, 0], "DOP853", rtol=1e-11, atol=1e-12).y[:2, -1]
    period = float(one.period)
    ends = [solve_ivp(field, (0, period), [*cycle, *e], "DOP853", rtol=1e-11, atol=1e-12).y[2:, -1] for e in np.eye(2)]
    assert fate(one) == "cycle" and one.persists.values.tolist() == [1, 1, 0, 0]
    assert one.growth_rate.values[2:] == near([np.log(np.linalg.eigvals(ends).max()) / period] * 2, rel=1e-5)


@pytest.mark.slow
def test_an_absent_group_has_its_growth_rate_beside_chaos():
    """Both stages feel the prey alike, so their rate is its mean plus the eigenvalue of the rest, which is -1."""
    one = member(
        """model:
  species: {x: 0.8, y: 0.2, z: 9, J: 0, A: 0}
  define: {f: 5*x/(1 + 3*x), g: 0.1*y/(1 + 2*y)}
  equations: {x: x*(1 - x) - f*y, y: f*y - g*z - 0.4*y, z: g*z - 0.01*z, J: 2*A + (x - 3)*J, A: J + (x - 2)*A}
"""
    )
    assert fate(one) == "chaos" and one.growth_rate.values[3:] == near([one.mean_state[0] - 1] * 2, abs=1e-3)


@pytest.mark.slow
def test_patches_that_nothing_reaches_stay_empty_and_a_drained_stage_refills():
    patches = "model: {parameters: {m: 1}, species: {x: 1, y: 0}, equations: {x: x*(1 - x) + m*(y - x), y: y*(2 - y) + m*(x - y)}}\n"
    assert run(patches + "design: {vary: {m: [0, 1e-30]}}").persists.values[:, 0].tolist() == [[1, 0], [1, 1]]
    # Above K the births are negative, and hold J at zero until the adults have thinned out.
    drained = "model: {species: {J: 0.1, A: 0.5}, equations: {J: 4*A*(1 - A) - J, A: J - A}}\n"
    result = run(drained + "set: {A: 20}\ntrajectories: {t_end: 2, points: 3}")
    assert (result.trajectory.values[0, 1:, 0] == 0).all() and result.mean_state.values[0, 0] == near(
        [0.75] * 2, rel=1e-9
    )


@pytest.mark.slow
def test_a_stage_that_is_drained_for_a_while_is_not_gone():
    """S is negative until R has waned, by when I is rare. R0 is 3, so S ends at a third."""
    model = """model:
  species: {E: 0.01, I: 0.01, R: 5}
  define: {S: 1 - E - I - R}
  equations: {E: 3*S*I - E, I: E - I, R: I - w*R}
  parameters: {w: 0.1}
"""
    result = run(model + "design: {vary: {w: [0.001, 0.01, 0.1, 1]}}\nstarts: {vary: {R: [1.1, 2, 5, 50]}}")
    assert result.mean_state.sum("state").values == near(np.full((4, 4), 2 / 3), rel=1e-9)
