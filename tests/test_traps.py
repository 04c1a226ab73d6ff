"""Maps so large that a first pass sets traps for their members."""

import numpy as np
import pytest

from conftest import assert_same_bits, call, load, near, run

DECLINE = """
model: {parameters: {k: 1}, species: {x: 1, y: 1}, equations: {x: x*(1 - x), y: -k*x*y}}
design: {vary: {k: [2, 3]}}
starts: {vary: {x: 'linspace(0, 3, 64)', y: 'linspace(0, 2, 64)'}}
extinction: {threshold: 1e-12}
"""


def test_a_caught_member_has_its_attractor_and_its_own_extinction_time():
    result = run(DECLINE)
    x, y = result.initial_state.values[0].T
    inner = (x > 0) & (y > 0)
    for sample, k in enumerate([2, 3]):
        one = result.isel(sample=sample, start=inner)
        # y = y0/(1 - x0 + x0 exp(t))^k
        time = np.log(((y[inner] / 1e-12) ** (1 / k) - 1 + x[inner]) / x[inner])
        assert one.extinction_time.values[:, 1] == near(time, abs=2e-3)
        for name, expected in ("mean_state", [1, 0]), ("eigenvalue_real", [-1, -k]):
            assert np.abs(one[name].values - expected).max() < 1e-12
        assert np.abs(one.growth_rate.values[:, 1] + k).max() < 1e-12
    assert (result.persists.values[..., 0] == (x > 0)).all()
    plain = run(DECLINE.replace("2, 64", "2, 63"))
    assert result.t_final.median() < plain.t_final.median()


@pytest.mark.slow
def test_ranks_and_shards_set_the_same_traps():
    expected = run(DECLINE, output="expected.nc")
    assert_same_bits(run(DECLINE, ranks=2), expected)
    for shard in 1, 2, 3:
        call("run", "study.yaml", "-o", f"{shard}.nc", "--shard", f"{shard}/3")
    call("merge", "1.nc", "2.nc", "3.nc", "-o", "merged.nc")
    assert_same_bits(load("merged.nc"), expected)


def test_a_trap_does_not_reach_past_a_saddle():
    result = run("""
model: {species: {x: 1, y: 1}, equations: {x: x*(x - 0.999)*(1 - x), y: 0.1*y*(1 - y)}}
starts: {vary: {x: 'linspace(0.99705, 1.00335, 64)', y: 'linspace(0.9, 1.1, 64)'}}
solve: {max_step: 0.5}
""")
    assert (result.persists.values[0, :, 0] == (result.initial_state.values[0, :, 0] > 0.999)).all()


def test_a_trap_does_not_reach_past_an_unstable_cycle():
    result = run("""
model:
  species: {x: 1, y: 1}
  define: {r: ((x - 1)^2 + (y - 1)^2)/0.01^2, g: 0.05*(r - 1)*(4 - r)/(1 + r^2)}
  equations: {x: g*(x - 1) - (y - 1), y: g*(y - 1) + (x - 1)}
starts: {vary: {x: 'linspace(0.98, 1.02, 64)', y: 'linspace(0.98, 1.02, 64)'}}
""")
    inside = np.hypot(*(result.initial_state.values[0] - 1).T) < 0.01
    assert (result.fate.values[0] == np.where(inside, 1, 2)).all()
