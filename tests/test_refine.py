"""Refined maps against the full grid, and against basins in closed form."""

import random
from pathlib import Path

import numpy as np
import pytest

import basinfate
from conftest import ask, assert_same_bits, call, load, near, refusal, run, write
from running import survive_kills

# The attractors are x = -1 and x = 1. The start of x follows the others, so `side` draws the basins.
DRAWN = """
model:
  variables: {{u: 0, v: 0, w: 0, x: "{side}"}}
  equations: {{x: x - x^3, u: -u, v: -v, w: -w}}
starts: {{refine: true, vary: {{{axes}}}}}
"""
FATES = """
model: {parameters: {K: 3, d: 0.4}, species: {x: 1, y: 1}, equations: {x: x*(1 - x/K) - x*y/(1 + x), y: x*y/(1 + x) - d*y}}
design: {refine: true, vary: {K: 'linspace(0.2, 6, SIZE)', d: 'linspace(0.1, 0.9, SIZE)'}}
"""
COMPETITION = """
model: {parameters: {a: 2}, species: {x: 1, y: 1}, equations: {x: x*(1 - x - a*y), y: y*(1 - y - 1.5*x)}}
starts: {refine: true, vary: {x: 'linspace(0.01, 2, 301)', y: 'linspace(0.01, 2, 190)'}}
"""
SHARED = ["attractor", "fate", "persists", "coexist"]


def drawn(side, *lengths):
    axes = ", ".join(f"{name}: 'linspace(0.01, 1, {n})'" for name, n in zip("uvw", lengths, strict=False))
    return DRAWN.format(side=side, axes=axes)


def competitor(size):
    return {"starts__vary__N1": f"linspace(1, 40, {size})", "starts__vary__N3": f"linspace(0.25, 10, {size})"}


def true_error(refined, full, name="attractor"):
    return float((refined[name] != full[name]).sum() / max(1, (refined.integrated == 0).sum()))


@pytest.mark.slow
def test_a_refined_map_has_the_shares_entropies_and_distances_of_the_full_one():
    refined, full = run(COMPETITION), run(COMPETITION, starts__refine="false", output="full.nc")
    assert 0 < refined.integrated_count == refined.integrated.sum() < 0.2 * refined.integrated.size
    measures = ["basin_share", "basin_entropy", "boundary_entropy", "uncertainty_exponent", "basin_distance"]
    for name in [*SHARED, *measures, "fate_count", "community_count", "basin_mean_state"]:
        assert refined[name].values == near(full[name].values, rel=1e-9, abs=1e-12), name
    assert refined.refine_error == 0 < refined.refine_error_high < 0.005 and "mean_state" not in refined
    summary = ask("summary", "result.nc")
    assert summary["integrated"] == refined.integrated_count and summary["refine_audited"] >= 1000
    assert "and the rest filled in" in call("summary", "result.nc").stdout


def test_what_is_kept_is_that_of_the_full_map_where_it_was_run_and_nan_elsewhere():
    text = COMPETITION + "keep: [mean_state, t_final]\ntrajectories: {members: 5, points: 7}"
    refined, full = run(text), run(text, starts__refine="false", output="full.nc")
    for name in ("mean_state", "t_final"):
        assert np.array_equal(refined[name], full[name].where(refined.integrated == 1), equal_nan=True)
    assert np.array_equal(refined.trajectory, full.trajectory)
    assert len(call("export", "result.nc").stdout.splitlines()) == 1 + 301 * 190


@pytest.mark.slow
def test_each_sample_gets_its_own_map_on_any_ranks():
    text = COMPETITION + "design: {vary: {a: [0.5, 2, 3]}}\nconditions: {weak: a < 1}\npermanence: true"
    refined, full = run(text), run(text, starts__refine="false", output="full.nc")
    for name in [*SHARED, "basin_share", "basin_track", "condition_margin", "permanent", "parameter_value"]:
        assert np.array_equal(refined[name], full[name]), name
    assert_same_bits(refined, run(text, ranks=3, output="three.nc"))
    assert_same_bits(refined.drop_attrs(), run("result.nc", output="again.nc").drop_attrs())


@pytest.mark.slow
@pytest.mark.parametrize("lengths", [(1000,), (2, 300), (129, 65), (40, 70, 33)])
def test_grids_of_any_shape_have_their_boundary_in_the_right_place(lengths):
    result = run(drawn("u + v^2 + w - 0.7771", *lengths))
    u, v, w = [*np.meshgrid(*(np.linspace(0.01, 1, n) for n in lengths), indexing="ij"), 0, 0][:3]
    ends = result.basin_mean_state.sel(state="x").values[result.attractor.values[0]]
    assert ends == near(np.sign(u + v**2 + w - 0.7771).ravel(), abs=1e-6)


def test_a_map_of_fates_has_the_invasion_and_hopf_curves_of_the_theory():
    text = FATES.replace("SIZE", "200") + "conditions: {rich: K > 5}"
    result = run(text, ranks=2)
    K, d = result.parameter_value.values.T
    prey = d / (1 - d)
    clear = (abs(K - prey) > 1e-3) & (abs(K - 1 - 2 * prey) > 1e-3)
    assert (result.coexist.values[clear, 0] == (prey < K)[clear]).all()
    assert (result.fate.values[clear, 0] == 1 + (1 + 2 * prey < K)[clear]).all()
    assert result.integrated.mean() < 0.4 and result.condition_holds == (K > 5).sum()


@pytest.mark.slow
def test_the_audit_finds_an_island_that_the_lattice_misses():
    # The coarse lattice has a point at every 8th step, and this disc lies between four of them.
    text = drawn("(u - 0.5224)^2 + (v - 0.5224)^2 - 0.017^2", 257, 257)
    full = run(text, starts__refine="false", output="full.nc")
    assert 40 < (full.attractor == 1).sum() < 80
    runs = [run(text, starts__seed=seed) for seed in range(6)]
    assert sum(true_error(one, full) <= one.refine_error_high for one in runs) == 6
    assert sum(true_error(one, full) == 0 for one in runs) >= 2


@pytest.mark.endurance
def test_the_audit_covers_the_error_on_the_forced_duffing_oscillator():
    text = "model: duffing\nstarts: {refine: true, vary: {x: 'linspace(-2, 2, 300)', v: 'linspace(-2, 2, 300)'}}"
    refined, full = run(text), run(text, starts__refine="false", output="full.nc")
    assert refined.sizes["basin"] > 1 and true_error(refined, full) <= refined.refine_error_high


@pytest.mark.endurance
def test_a_large_map_runs_a_fiftieth_of_its_points_and_differs_at_none_in_100000():
    more = competitor(4096) | {"__keep": "attractor"}
    refined = run("competitor-basin", starts__refine="true", **more)
    full = run("competitor-basin", output="full.nc", ranks=2, **more)
    assert refined.integrated.mean() < 0.02 and (refined.attractor != full.attractor).mean() < 1e-5
    assert run(FATES.replace("SIZE", "2048"), ranks=2).integrated.mean() < 0.05


@pytest.mark.slow
def test_kills_change_no_bit():
    survive_kills(COMPETITION + "trajectories: {members: 3, points: 5}", 8, random.Random(1))


@pytest.mark.slow
def test_the_report_shows_which_points_were_run():
    result = run(COMPETITION)
    call("report", "result.nc", "--figures", "figures")
    assert "of the filling is wrong" in Path("result.html").read_text()
    mesh = basinfate.plot_basin_map(result, integrated=True).collections[0]
    dark = mesh.get_facecolor()[:, :3].max(axis=1).reshape(190, 301).T <= 0.6
    assert np.array_equal(dark.ravel(), result.integrated.values[0] == 1)


def test_a_large_map_is_read_in_parts():
    stored, opened = run(COMPETITION + "design: {vary: {a: [2, 3]}}"), basinfate.open("result.nc")
    whole = stored.persists.values.reshape(2, 301, 190, 2)
    for key in np.s_[1, 5:90:7], np.s_[::-1, 200:3:-9, 4], np.s_[:, -1, :, 1], np.s_[0, 7:7], np.s_[1, [9, 2, 250]]:
        assert np.array_equal(opened.persists[key].values, whole[key])
    assert load("result.nc").integrated.shape == (2, 301 * 190)


@pytest.mark.parametrize(
    ("change", "words", "message"),
    [
        ("", ["--shard", "1/2"], "--shard does not go with 'refine'"),
        ("design: {refine: true, vary: {a: [1, 2]}}", [], "study.yaml:4: 'refine' under 'design' does not go with"),
        ("design: {samples: 9, refine: true, vary: {a: 'uniform(1, 2)'}}", [], "study.yaml:4: "),
        ("design: {samples: 9, precision: 0.1, vary: {a: 'uniform(1, 2)'}}", [], "its starts are refined"),
    ],
)
def test_what_cannot_be_refined_is_refused(change, words, message):
    assert message in refusal("run", write("study.yaml", COMPETITION + change), "-o", "result.nc", *words)
