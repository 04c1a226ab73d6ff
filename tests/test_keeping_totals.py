"""A run keeps each conserved total to round-off, and ends where the model with one state less would."""

import numpy as np
import pytest

from conftest import FAULTS, fate, member, near, run


@pytest.mark.parametrize(
    ("name", "point"),
    [("total-drift", [4.782086, 0.0746753, 0.6032386]), ("loop-cap", [14.97140, 0.6510417, 0.6775536])],
)
def test_a_slow_spiral_ends_at_the_total_of_its_start(name, point):
    one = member(str(FAULTS / f"{name}.yaml"))
    assert fate(one) == "equilibrium" and one.neutral and one.mean_state.values == near(point, rel=1e-6)
    for state in one.final_state, one.mean_state:
        assert float(state.sum()) == near(one.initial_state.sum(), rel=1e-14)
    assert one.eigenvalue_real[0] == 0 and (one.eigenvalue_real[1:] < 0).all()


def test_a_replicator_equation_as_printed_stays_on_its_simplex():
    one = member(str(FAULTS / "replicator.yaml"), solve__stop_early="false", solve__t_max=1000)
    assert fate(one) == "equilibrium" and not one.neutral
    assert one.mean_state.values == near(np.array([4, 2, 1]) / 7, rel=1e-12)
    assert float(one.final_state.sum()) == near(1, rel=1e-15)
    assert fate(member(str(FAULTS / "replicator.yaml"), x=0.3)) == "unbounded"


def test_a_total_may_hold_parameters_and_exist_at_one_value_of_another():
    """Without the loss, S + x/Y stays; and a cycle of the closed model is that of the open one with S eliminated."""
    parts = "parameters: {Y: 0.3, loss: 0}, species: {x: 0.5, y: 0.2"
    rest = "x: x*(S - 0.1) - x*y/(0.05 + x), y: x*y/(0.05 + x) - 0.4*y"
    closed = f"model: {{{parts}, S: 2}}, equations: {{{rest}, S: (0.4*y - x*(S - 0.1))/Y - loss*S}}}}\n"
    reduced = f"model: {{{parts}}}, define: {{S: 2 + (0.7 - x - y)/Y}}, equations: {{{rest}}}}}\n"
    result = run(closed + "design: {vary: {loss: [0, 1e-3]}}\ntrajectories: {members: 2, t_end: 500}")
    one, expected = result.isel(sample=0, start=0), member(reduced)
    assert result.trajectory.values[0] @ [1, 1, 0.3] == near(np.full(result.time.size, 1.3), rel=1e-14)
    assert fate(one) == fate(expected) == "cycle" and one.neutral and not result.persists[1, 0, 0]
    assert one.period.values == near(expected.period, rel=1e-6)
    assert one.mean_state.values[:2] == near(expected.mean_state, rel=1e-6)
    assert one.floquet_real.values == near([1, *expected.floquet_real.values], abs=1e-4)


@pytest.mark.slow
def test_a_leak_behind_a_switch_is_no_total():
    one = member("model: {species: {x: 1, y: 0}, equations: {x: -x, y: x - (y > 0.99)*(y - 0.99)}}")
    assert one.final_state.values[1] == near(0.99, rel=1e-5)


@pytest.mark.slow
def test_two_populations_each_keep_their_simplex():
    """Each has a dominant strategy, and pays to play at all, so both simplices repel."""
    one = member(
        """model:
  species: {a: 0.3, b: 0.7, c: 0.9, d: 0.1}
  define: {fa: c - 50, fb: -50 - d, fc: -70 - a, fd: b - 70, f: a*fa + b*fb, g: c*fc + d*fd}
  equations: {a: a*(fa - f), b: b*(fb - f), c: c*(fc - g), d: d*(fd - g)}
"""
    )
    assert one.mean_state.values == near([1, 0, 0, 1], abs=1e-12) and one.growth_rate.values[1:3] == near(
        [-1, -1], rel=1e-9
    )


def test_a_slow_change_among_huge_terms_is_no_total():
    # If the three shared their sum evenly, the binding would be 1e10 times as fast as k grows.
    model = "{species: {a: 1e-5, b: 1e-5, k: 1e6}, equations: {a: k*b*(b - a), b: k*b*(a - b), k: 1e6}}"
    result = run(f"{{model: {model}, solve: {{t_max: 1}}, trajectories: {{points: 2}}}}")
    assert result.trajectory.values[0, -1, 2] == near(2e6, rel=1e-8)
