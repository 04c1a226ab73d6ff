"""The thresholds along one parameter, with their names and what attracts between them."""

import numpy as np
import pytest

from conftest import ask, near, write


def changes(*words):
    return [t for t in ask("thresholds", *words)["thresholds"] if t["changes_attractor"]]


def test_thresholds_of_the_holling_iv_system():
    answer = ask("thresholds", "holling4-two-predators", "--vary", "a=0.01:3")
    found = [t for t in answer["thresholds"] if t["changes_attractor"]]
    assert [t["type"] for t in found] == ["transcritical"] * 2 + ["cycle_born", "hopf", "fold"] + ["transcritical"] * 2
    born, hopf = found.pop(2), found[2]
    assert [t["value"] for t in found] == near([0.021210, 0.041155, 0.439574, 0.676551, 2.450682, 2.828790], abs=6e-7)
    assert 0.4362 < born["value"] < 0.4364 and hopf["criticality"] == "subcritical"
    assert [sorted(a["fate"] for a in r["attractors"]) for r in answer["ranges"]][2:5] == [
        ["equilibrium"],
        ["cycle", "equilibrium"],
        ["cycle"],
    ]


def test_every_parameter_of_the_reserve_in_turn():
    found = changes("reserved-area", "--vary", "all")
    assert [(t["parameter"], t["type"], t["species"]) for t in found] == [
        (name, "transcritical", "z") for name in "aed"
    ]
    assert [t["value"] for t in found] == near([0.140092, 0.210138, 0.356908], abs=6e-7)


def test_hopf_points():
    hopf = [
        t for t in changes("hastings-powell", "--set", "d2=0.0125", "--vary", "d1=0.48:0.53") if t["type"] == "hopf"
    ]
    assert [t["value"] for t in hopf] == near([0.512271], abs=6e-7)
    invasion, hopf = changes("rosenzweig-macarthur", "--vary", "K=0.1:5")
    assert [invasion["value"], hopf["value"], hopf["frequency"]] == near(
        [2 / 3, 7 / 3, np.sqrt(6 / 35)], abs=1e-8
    ) and hopf["criticality"] == "supercritical"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("equation", "kind"), [("m - x^2", "fold"), ("m*x - x^2", "transcritical"), ("m*x - x^3", "pitchfork")]
)
def test_normal_forms_get_their_names(equation, kind):
    found = changes(
        write("model.yaml", f"{{parameters: {{m: 1}}, variables: {{x: 1}}, equations: {{x: {equation}}}}}"),
        "--vary",
        "m=-1:2",
    )
    assert [(t["type"], round(t["value"], 6)) for t in found if not t["within"]] == [(kind, 0)]


def test_a_pitchfork_whose_cubic_term_comes_from_the_centre_manifold():
    model = "{parameters: {r: 1}, variables: {x: 1, z: 1}, equations: {x: r*x - x*z, z: x^2 - z}}"
    answer = ask("thresholds", write("model.yaml", model), "--vary", "r=-1:1")
    assert [(t["type"], round(t["value"], 9)) for t in answer["thresholds"]] == [("pitchfork", 0)]
    assert [len(r["attractors"]) for r in answer["ranges"]] == [1, 2]


def test_the_budworm_is_bistable_between_its_folds():
    model = "{parameters: {r: 1}, species: {x: 1}, equations: {x: r*x*(1 - x/13000) - 290*x^2/(700^2 + x^2)}}"
    answer = ask("thresholds", write("model.yaml", model), "--vary", "r=0.001:3")
    x = np.sort(np.roots([2 / 13000, -1, 0, 700**2]))[:0:-1]  # where r, as a function of x, turns
    folds = 290 * x / (700**2 + x**2) / (1 - x / 13000)
    assert [t["type"] for t in answer["thresholds"]] == ["fold"] * 2
    assert [t["value"] for t in answer["thresholds"]] == near(folds, rel=1e-8)
    assert [len(r["attractors"]) for r in answer["ranges"]] == [1, 2, 1] and not answer["notes"]


@pytest.mark.slow
def test_the_end_of_chaos_allows_for_long_transients():
    # The Lorenz attractor is born at r = 24.0579 (Doedel, Krauskopf and Osinga 2006), with transient chaos below.
    equations = "{x: 10*(y - x), y: r*x - y - x*z, z: x*y - 8/3*z}"
    model = f"{{parameters: {{r: 28}}, variables: {{x: 1, y: 1, z: 1}}, equations: {equations}}}"
    born, hopf = changes(write("model.yaml", model), "--vary", "r=15:28")[:2]
    assert born["type"] == "attractor_born" and abs(born["value"] - 24.0579) < born["within"] < 3
    assert hopf["value"] == near(470 / 19, rel=1e-9) and hopf["criticality"] == "subcritical"


@pytest.mark.slow
def test_equal_competitors_have_no_thresholds():
    equations = "{x: x*(r - 0.7*x - 0.7*y), y: y*(0.3*r - 0.21*x - 0.21*y)}"
    model = f"{{parameters: {{r: 1}}, species: {{x: 1, y: 1}}, equations: {equations}}}"
    assert ask("thresholds", write("model.yaml", model), "--vary", "r=0.5:3")["thresholds"] == []


@pytest.mark.slow
def test_an_escape_that_the_starts_miss_is_no_threshold():
    # At every a the origin is stable, and orbits escape from beyond a saddle, which moves out as a grows.
    model = "{parameters: {a: 1}, species: {x: 1}, variables: {y: 0}, equations: {x: x*(y - 1), y: x*(x - a) - y}}"
    answer = ask("thresholds", write("model.yaml", model), "--vary", "a=0.5:30")
    assert answer["thresholds"] == []
    assert sorted(a["fate"] for a in answer["ranges"][0]["attractors"]) == ["equilibrium", "unbounded"]
