"""Least shocks, edge states, tipping probabilities and portraits."""

from pathlib import Path

import numpy as np
import pytest

import basinfate
from conftest import ask, call, load, near, run, write

RIVALS = "{species: {x: 0.3, y: 0.6}, equations: {x: x*(1 - x - 2*y), y: y*(1 - y - 2*x)}}"
ALLEE = "{parameters: {A: 0.3}, species: {x: 0.5}, equations: {x: x*(1 - x/2)*(x - A)}}"
TIPPING = f"""
model: {ALLEE}
design: {{method: grid, vary: {{A: [0.5, 1, 1.5]}}}}
starts: {{method: grid, vary: {{x: "linspace(0.01, 1.99, 100)"}}}}
"""


def resilience(model, *words):
    return ask("resilience", write("model.yaml", model), *words)


def values(state):
    return list(state.values())


def test_the_least_shock_to_a_competitor():
    answer = resilience(RIVALS)
    first, second = answer["attractors"]
    assert values(first["state"]) == [1, 0] and (first["shock"]["leads_to"], second["shock"]["leads_to"]) == (1, 0)
    assert 0 <= first["shock"]["size"] - np.sqrt(0.5) < 1e-5 and "upper bound" in answer["notes"][0]
    assert values(first["shock"]["direction"]) == near([-np.sqrt(0.5), np.sqrt(0.5)], abs=5e-3)
    (edge,) = answer["edges"]
    assert edge["type"] == "saddle" and values(edge["state"]) == near([1 / 3, 1 / 3], abs=1e-10)


def test_shocks_as_shares():
    assert [a["shock"]["size"] for a in resilience(ALLEE)["attractors"]] == near([1.7, 0.3], rel=1e-5)
    alive, dead = resilience(ALLEE, "--relative")["attractors"]
    assert alive["shock"]["size"] == near(1.7 / 2, rel=1e-5) and dead["shock"] is None


def test_an_unstable_cycle_is_an_edge():
    model = (
        "{variables: {x: 1, y: 1}, define: {s: x^2 + y^2, g: (s - 1)*(9 - s)/20}, equations: {x: x*g - y, y: y*g + x}}"
    )
    answer = resilience(model)
    assert {a["fate"]: a["shock"]["size"] for a in answer["attractors"]} == pytest.approx(
        {"equilibrium": 1, "cycle": 2}, rel=1e-4
    )
    (edge,) = answer["edges"]
    assert [edge["period"], edge["max"]["x"], np.hypot(*values(edge["state"]))] == near([2 * np.pi, 1, 1], rel=1e-5)


def test_under_pulses_the_edge_is_a_point_of_the_yearly_map():
    model = "{species: {x: 1}, events: {year: {every: 1, set: {x: 2.5*x^2/(1 + x^2)}}}}"
    answer = resilience(model)
    assert [a["shock"]["size"] for a in answer["attractors"]] == near([1.5, 0.5], rel=1e-4)
    assert [e["state"]["x"] for e in answer["edges"]] == near([0.5], rel=1e-6)


def test_a_shock_keeps_the_totals():
    model = "{species: {A: 0.8, B: 0.2}, equations: {A: A*B*(A - 3*B), B: -A*B*(A - 3*B)}}"
    sizes = [a["shock"]["size"] for a in resilience(model)["attractors"]]
    assert sizes == near(np.sqrt(2) * np.array([0.25, 0.75]), rel=1e-4)


def test_a_lone_attractor_cannot_tip():
    answer = ask("resilience", "rosenzweig-macarthur")
    assert [a["shock"] for a in answer["attractors"]] == [None] and "no second attractor" in answer["notes"][0]


def test_tipping_probabilities_are_the_shares_that_a_threshold_passes():
    result = run(TIPPING)
    assert run(TIPPING, output="ranks.nc", ranks=3).tipping_probability.equals(result.tipping_probability)
    alive = result.basin_persists.values[:, 0] == 1
    for sample, expected in (0, 1 / 3), (1, 1 / 2):
        own, following = (result.basin_sample.values == k for k in (sample, sample + 1))
        dies = result.tipping_probability.values[own][:, ~alive[following]].ravel()
        assert [*dies[alive[own]], *dies[~alive[own]]] == near([expected, 1], abs=1e-12)
    assert np.isnan(result.tipping_probability[result.basin_sample == 2]).all()
    assert (
        ask("resilience", "study.yaml")["tipping_probability"] == ask("resilience", "result.nc")["tipping_probability"]
    )
    lines = basinfate.plot_tipping(basinfate.open("result.nc")).lines
    assert sorted(line.get_ydata()[0] for line in lines) == near([0, 1 / 3], abs=1e-12)


@pytest.mark.slow
def test_a_portrait_has_the_diagonal_as_its_boundary():
    resilience(RIVALS, "-o", "portrait.nc")
    cells = load("portrait.nc")
    x, y = cells.cell_x, cells.cell_y
    clear = abs(x - y) > 1e-9
    assert np.array_equal(cells.cell_attractor[clear], (y > x)[clear])
    assert cells.cell_x_rate.values == near(x * (1 - x - 2 * y), abs=1e-12)
    call("report", "portrait.nc", "--figures", "figures")
    assert "0.707" in Path("portrait.html").read_text() and Path("figures/portrait.png").exists()


def test_python_draws_a_portrait():
    answer = basinfate.resilience({"model": "allee-predator"})
    key = {text.get_text() for text in basinfate.plot_portrait(answer).get_legend().get_texts()}
    assert {"stable cycle", "edge state", "nullcline of x", "least shock found"} < key
    assert answer["attractors"][1]["shock"]["size"] == near(0.5, rel=1e-5)


def test_points_beyond_a_total_reach_no_attractor():
    rates = "P: N*P - P*Z - 0.1*P, Z: P*Z - 0.5*Z, N: 0.1*P + 0.5*Z - N*P"
    resilience(f"{{species: {{P: 1, Z: 0.5, N: 1.5}}, equations: {{{rates}}}}}", "-o", "portrait.nc")
    cells = load("portrait.nc")
    barred = cells.cell_x_rate.isnull()
    assert barred.any() and np.array_equal(cells.cell_attractor, np.where(barred, -1, 0))
