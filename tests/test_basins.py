"""Attractors and the shares of the starts that reach them."""

import numpy as np
import pytest

from conftest import ROOT, ask, near, run


def test_the_competitor_map_matches_its_reference():
    result = run("competitor-basin")
    expected = np.array(
        [list(map(int, line)) for line in (ROOT / "tests/reference/competitor-basin.txt").read_text().split()]
    )
    assert (result.coexist.values.reshape(40, 40) == expected).all() and (
        result.attractor.values.reshape(40, 40) == 1 - expected
    ).all()
    assert result.basin_mean_state.values == near([[22.595084, 4.310322, 1.406456], [0, 0, 31.636364]], abs=1e-6)
    elsewhere = result.initial_state.values[0, expected.ravel() == 0]
    assert result.basin_distance.values[0] == near(
        np.linalg.norm(elsewhere - result.basin_mean_state.values[0], axis=1).min(), rel=1e-12
    )
    assert result.uncertainty_exponent.values == near([1], abs=0.1)
    assert [entry["share"] for entry in ask("summary", "result.nc")["attractors"]] == near(
        [expected.mean(), 1 - expected.mean()], abs=1e-15
    )


def test_two_habitats_have_three_attractors():
    result = run("model: two-habitat-allee\nstarts: {vary: {X1: 'linspace(0, 1, 101)', X2: 'linspace(0, 1, 101)'}}")
    order = np.argsort(result.basin_mean_state.values[:, 0])
    assert result.basin_mean_state.values[order] == near([[0, 0], [0.66670, 0.15970], [0.88425, 0.81193]], abs=1e-5)
    assert result.basin_share.values[order[0]] == near(0.25, abs=0.02)


def test_the_pendulum_has_its_published_basin_stability():
    result = run("pendulum-basins")
    assert result.basin_fate.values.tolist() == [2, 1] and result.basin_count.sum() == 10000
    # The published 0.004 and our own sampling error of 0.0036, twice over.
    assert result.basin_share.values[1] == near(0.152, abs=0.011)


def test_mirror_image_cycles_stay_apart():
    result = run("model: duffing\nset: {F: 0.1}\nstarts: {samples: 300, vary: {x: uniform(-2, 2), v: uniform(-1, 1)}}")
    assert result.sizes["basin"] == 2 and result.basin_mean_state.values[:, 0].sum() == near(0, abs=1e-5)


def test_cycles_that_differ_only_in_direction_stay_apart():
    result = run("""
model:
  variables: {x: 1, y: 0, s: 1}
  equations: {x: x*(1 - x^2 - y^2) - s*y, y: y*(1 - x^2 - y^2) + s*x, s: s - s^3}
starts: {samples: 40, vary: {s: uniform(-1, 1)}}""")
    assert result.sizes["basin"] == 2 and (result.basin_share == 0.5).all()


@pytest.mark.slow
def test_one_chaotic_attractor_is_not_split():
    result = run("model: vano\nstarts: {samples: 96, vary: {x1: uniform(0.25, 0.35), x2: uniform(0.4, 0.5)}}")
    assert result.basin_fate.values.tolist() == [4] and result.basin_count.values.tolist() == [96]


def test_attractors_are_followed_along_a_sweep():
    result = run("holling4-sweep", starts__samples=60)
    a = result.parameter_value.sel(parameter="a").values[result.basin_sample.values]
    cycle = result.basin_fate.values == 2
    assert len(set(result.basin_track.values[cycle])) == len(set(result.basin_track.values[~cycle])) == 1
    assert a[cycle].min() == near(0.4365, abs=1e-9) and 0.438 < a[~cycle].max() < 0.439574
