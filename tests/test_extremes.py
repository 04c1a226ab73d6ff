"""peak(), trough(), peak_time() and richness()."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from conftest import ask, fate, member, near, refusal, run, write
from test_starts import OUTBREAK

# A logistic species beside the normal form of Hopf, whose radius obeys dr/dt = r (mu - s r^2).
# `peak` is also a function.
SPIRAL = """model:
  parameters: {mu: -0.1, s: 0, peak: 2}
  species: {N: 0.1}
  variables: {x: 0, y: -1}
  define: {g: mu - s*(x^2 + y^2)}
  equations: {N: N*(1 - N/peak), x: g*x - y, y: x + g*y}
outputs: {share: peak(N)/peak, richness: richness()}
"""


def extremes(one, state):
    return [one[name].sel(state=state).item() for name in ("peak_state", "trough_state", "peak_time")]


def expect(*values, rel=1e-6):
    """100 times the tolerance of the retraced orbit, since local errors add up."""
    return pytest.approx(list(values), rel=rel, abs=1e-12, nan_ok=True)


@pytest.mark.parametrize(
    ("words", "rel"),
    [
        ((), 1e-6),
        (("--set", "solve.stop_early=false"), 1e-6),
        (("--set", "extinction.remove=true"), 1e-6),
        (("--", "-ts_type", "rk"), 1e-5),
        pytest.param(("--", "-ts_type", "rosw"), 1e-4, marks=pytest.mark.slow),
    ],
)
def test_an_outbreak_peaks_as_kermack_and_mckendrick_say(words, rel):
    result = run(OUTBREAK + "design: {vary: {R0: [1.5, 2, 4]}}\noutputs: {worst: peak(I)}", *words)
    for k, r0 in enumerate([1.5, 2, 4]):
        one = result.isel(sample=k, start=0)
        orbit = solve_ivp(
            lambda t, u, r0=r0: [-r0 * u[0] * u[1], (r0 * u[0] - 1) * u[1]],
            (0, 20),
            [0.99, 0.01],
            "DOP853",
            events=lambda t, u, r0=r0: r0 * u[0] - 1,
            rtol=1e-11,
            atol=1e-14,
        )
        worst = 1 - (1 + np.log(0.99 * r0)) / r0
        spared = brentq(lambda s, r0=r0: s - 1 - np.log(s / 0.99) / r0, 1e-6, 1 / r0)
        assert one.output_value.item() == near(worst, rel=rel)
        assert extremes(one, "I") == expect(worst, 0, orbit.t_events[0][0], rel=rel)
        assert extremes(one, "S") == expect(0.99, spared, 0, rel=10 * rel)


def test_a_peak_that_is_only_approached_has_no_time():
    one = member(SPIRAL)
    assert extremes(one, "N") == expect(2, 0.1, np.nan, rel=1e-12)
    assert one.output_value.values == near([1, 1], rel=1e-12)
    assert extremes(member(SPIRAL, N=2), "N") == [2, 2, 0]
    assert extremes(member(SPIRAL, N=0), "N") == [0, 0, 0]


@pytest.mark.parametrize("mu", [-0.1, pytest.param(-1e-6, marks=pytest.mark.slow)])
def test_a_damped_swing_peaks_in_its_first_loop(mu):
    """x = exp(mu t) sin t."""
    t = np.arctan2(1, -mu)
    top = np.exp(mu * t) * np.sin(t)
    one = member(SPIRAL, mu=mu)
    assert extremes(one, "x") == expect(top, -top * np.exp(mu * np.pi), t)
    assert extremes(one, "N") == expect(2, 0.1, np.nan)


@pytest.mark.slow
def test_an_overshoot_after_the_verdict_is_found():
    """y - 1 = 1e-4 exp(-s) sin s with s = 1e-4 t, and the verdict comes before its first turn."""
    study = """model:
  species: {x: 1.0001, y: 1, N: 0.1}
  equations: {x: 1e-4*(2 - x - y), y: 1e-4*(x - y), N: N*(1 - N)}
outputs: {top: peak(y)}"""
    one = member(study)
    t = np.pi / 4 * 1e4
    assert one.t_final < t
    peak, _, time = extremes(one, "y")
    assert [peak - 1, time] == expect(1e-4 * np.exp(-np.pi / 4) * np.sin(np.pi / 4), t, rel=1e-3)


@pytest.mark.parametrize("mu", [0.25, pytest.param(1e-4, marks=pytest.mark.slow)])
def test_a_cycle_bounds_the_orbit_inside_it(mu):
    """The weak one is reached by leaps."""
    one = member(SPIRAL, mu=mu, s=mu / 4)
    assert fate(one) == "cycle"
    assert extremes(one, "x") == expect(2, -2, np.nan, rel=1e-4)


def test_a_neutral_cycle_reaches_its_peak_in_the_first_loop():
    assert extremes(member(SPIRAL, mu=0, N=2), "x") == expect(1, -1, np.pi / 2, rel=1e-5)


def test_an_orbit_without_a_verdict_counts_to_t_max():
    one = member(SPIRAL, mu=0.1, solve__t_max=3)
    t = np.arctan2(1, -0.1)
    assert fate(one) == "undecided" and np.isnan(one.output_value.sel(output="richness"))
    assert extremes(one, "x") == expect(np.exp(0.1 * t) * np.sin(t), 0, t)
    assert extremes(one, "N") == expect(2 / (1 + 19 * np.exp(-3)), 0.1, np.nan)
    assert np.isnan(extremes(member(SPIRAL, mu=0.1), "x")).all()


def test_a_removal_ends_the_fall_of_the_susceptibles():
    study = OUTBREAK + "extinction: {threshold: 0.005, remove: true}\noutputs: {left: trough(S)}"
    left = brentq(lambda s: s + 0.005 - 1 - np.log(s / 0.99) / 2, 1e-6, 0.5)
    assert member(study).output_value.item() == near(left, rel=1e-5)


def test_asking_changes_nothing_else():
    study = OUTBREAK + "design: {samples: 40, vary: {R0: 'uniform(0.5, 4)'}}\noutputs: {out: richness()}"
    plain, asked = run(study, output="plain.nc"), run(study, outputs__out="peak(I)")
    assert "peak_state" not in plain and (plain.output_value == 1).all()
    for name in "fate", "final_state", "t_final", "extinction_time", "mean_state":
        assert plain[name].equals(asked[name])
    assert ask("sensitivity", "result.nc", "--of", "trough(S)")["outputs"][0]["factors"][0]["prcc"] == near(-1, 1e-9)
    assert "add this output to the study's 'outputs'" in refusal("sensitivity", "plain.nc", "--of", "peak(I)")


@pytest.mark.slow
def test_a_heteroclinic_orbit_only_approaches_its_saddles():
    study = "model: may-leonard\noutputs: {left: richness(), top: peak(x)}"
    one = member(study)
    assert fate(one) == "heteroclinic" and one.output_value.sel(output="left") == 0
    assert extremes(one, "x") == expect(1, 0, np.nan, rel=1e-4)
    assert extremes(member(study, x=2), "x") == [2, 0, 0]


def test_an_angle_has_no_peak():
    study = write("study.yaml", "model: pendulum\noutputs: {top: peak(theta)}")
    assert "study.yaml:2: peak() does not take an angle" in refusal("run", study)
