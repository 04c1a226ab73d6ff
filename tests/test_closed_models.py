"""Equilibria, permanence and thresholds at the start's conserved totals."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import brentq

from conftest import ask, call, near, run, write


def braces(entries):
    return "{" + ", ".join(f"{name}: {value}" for name, value in entries.items()) + "}"


@dataclass
class Closed:
    parameters: dict
    species: dict
    equations: dict
    by_hand: dict  # the formula for each state that a total eliminates
    vary: str
    changes: list  # the bifurcations at which a stable equilibrium is gained or lost

    def file(self, eliminated=False):
        gone = self.by_hand if eliminated else {}
        sections = {
            "parameters": self.parameters,
            "species": {name: start for name, start in self.species.items() if name not in gone},
            "define": gone,
            "equations": {name: rate for name, rate in self.equations.items() if name not in gone},
        }
        return write("model.yaml", braces({key: braces(entries) for key, entries in sections.items() if entries}))


MODELS = {
    "sis": Closed(
        {"b": 0.002, "a": 0.5},
        {"S": 990, "I": 10},
        {"S": "-b*S*I + a*I", "I": "b*S*I - a*I"},
        {"S": "1000 - I"},
        "b=0.0001:0.002",
        ["transcritical"],
    ),
    "plankton": Closed(
        {"u": 5.35, "k": 0.022, "m": 0.017, "g": 8.8, "e": 0.35, "d": 0.23},
        {"N": 5.4, "P": 0.02, "Z": 0.04},
        {"N": "m*P + d*Z + (1 - e)*g*P*Z - u*N*P/(k + N)", "P": "u*N*P/(k + N) - m*P - g*P*Z", "Z": "e*g*P*Z - d*Z"},
        {"N": "5.46 - P - Z"},
        "d=10:20",
        ["transcritical"],
    ),
    "seirs": Closed(
        {"b": 2, "s": 0.5, "g": 0.7, "w": 0.1},
        {"S": 0.99, "E": 0, "I": 0.01, "R": 0},
        {"S": "w*R - b*S*I", "E": "b*S*I - s*E", "I": "s*E - g*I", "R": "g*I - w*R"},
        {"S": "1 - E - I - R"},
        "b=0.1:3",
        ["transcritical"],
    ),
    "treatment": Closed(
        {"b": 1.5},
        {"S": 0.9, "I": 0.1},
        {"S": "-b*S*I + 0.2*I + I/(1 + 10*I)", "I": "b*S*I - 0.2*I - I/(1 + 10*I)"},
        {"S": "1 - I"},
        "b=0.1:2",
        ["fold", "transcritical"],
    ),
    "grazing": Closed(
        {"d": 0.5},
        {"N": 2, "P": 0.5, "Z": 0.5},
        {"N": "0.1*P + d*Z - N*P", "P": "N*P - 0.1*P - 3*P*Z/(0.5 + P)", "Z": "3*P*Z/(0.5 + P) - d*Z"},
        {"N": "3 - P - Z"},
        "d=1.2:2.9",
        ["hopf", "transcritical"],
    ),
    "quota": Closed(
        {"q": 2, "m": 0.2},
        {"N": 0.1, "P": 0.2},
        {"N": "q*(m*P - N*P/(1 + N))", "P": "N*P/(1 + N) - m*P"},
        {"N": "0.1 + q*0.2 - q*P"},
        "q=0.2:4",
        ["transcritical"],
    ),
    "replicator": Closed(
        {"a": 1},
        {"x": 0.25, "y": 0.25, "z": 0.5},
        {
            name: f"{name}*({payoff} - (x*(a - 10*x) + y*(1 - 20*y) + z*(1 - 40*z)))"
            for name, payoff in {"x": "a - 10*x", "y": "1 - 20*y", "z": "1 - 40*z"}.items()
        },
        {"z": "1 - x - y"},
        "a=-30:5",
        ["transcritical"],
    ),
    "malaria": Closed(
        {"a": 0.3},
        {"S": 99, "I": 1, "U": 500, "V": 0},
        {"S": "0.05*I - a*S*V/100", "I": "a*S*V/100 - 0.05*I", "U": "0.2*V - a*U*I/100", "V": "a*U*I/100 - 0.2*V"},
        {"S": "100 - I", "U": "500 - V"},
        "a=0.01:0.5",
        ["transcritical"],
    ),
    "harmless": Closed(
        {"b": 2, "alpha": 0},
        {"S": 4, "I": 1, "R": 0},
        {"S": "0.1*(I + R) - b*S*I", "I": "b*S*I - (1.1 + alpha)*I", "R": "I - 0.1*R"},
        {"S": "5 - I - R"},
        "b=0.05:2",
        ["transcritical"],
    ),
    "dimers": Closed(
        {"k": 3},
        {"A": 1, "X": 0.5, "D": 0.25},
        {"A": "X - k*A*D", "X": "k*A*D - X - 2*X^2 + 2*D", "D": "X^2 - D"},
        {"A": "2 - X - 2*D"},
        "k=0.5:6",
        ["fold"],
    ),
}
QUICK = ("sis", "plankton")


def ordered(rows):
    return np.array(sorted(rows, key=lambda row: list(np.round(row, 5))))


def answers(model, eliminated):
    """What must not depend on the elimination. Done by hand, it also lets the eliminated states be negative."""
    name, kept = model.vary.split("=")[0], [name for name in model.species if name not in model.by_hand]

    def feasible(state, value=model.parameters[name]):
        scope = model.parameters | {name: value} | state
        return all(eval(formula, {}, scope) > -1e-9 for formula in model.by_hand.values())

    def inside(state):
        return all(eval(formula, {}, model.parameters | state) > 1e-9 for formula in model.by_hand.values())

    path = model.file(eliminated)
    equilibria, sweep = ask("equilibria", path)["equilibria"], ask("thresholds", path, "--vary", model.vary)
    changes = [t for t in sweep["thresholds"] if t["changes_attractor"] and feasible(t["state"], t["value"])]
    return {
        "equilibria": ordered(
            [*(q["state"][x] for x in kept), *np.ravel(q["eigenvalues"]), q["stability"] == "stable"]
            for q in equilibria
            if inside(q["state"])
        ),
        "names": [(t["type"], t["criticality"]) for t in changes],
        "values": [[t["value"], t["frequency"] or 0, *(t["state"][x] for x in kept)] for t in changes],
        "fates": [
            sorted(a["fate"] for a in r["attractors"] if a["fate"] != "unbounded" and feasible(a["mean"], r["at"]))
            for r in sweep["ranges"]
        ],
    }


@pytest.mark.parametrize(
    "name", [name if name in QUICK else pytest.param(name, marks=pytest.mark.slow) for name in MODELS]
)
def test_a_closed_model_agrees_with_its_elimination_by_hand(name):
    closed, by_hand = answers(MODELS[name], False), answers(MODELS[name], True)
    assert closed["equilibria"] == near(by_hand["equilibria"], rel=1e-7, abs=1e-9) and len(closed["equilibria"]) > 1
    assert closed["names"] == by_hand["names"] and [kind for kind, _ in closed["names"]] == MODELS[name].changes
    assert np.array(closed["values"]) == near(by_hand["values"], rel=1e-6, abs=1e-7)
    assert closed["fates"] == by_hand["fates"]


def test_a_closed_epidemic_has_one_threshold():
    (only,) = ask("thresholds", MODELS["sis"].file(), "--vary", "b=0.0001:0.002")["thresholds"]
    assert only["type"] == "transcritical" and only["value"] == near(0.5 / 1000, rel=1e-9)


def test_closed_plankton_are_permanent():
    answer = ask("equilibria", MODELS["plankton"].file())
    assert answer["permanent"] == 1 and answer["permanence_margin"] == near(5.35 * 5.46 / 5.482 - 0.017, rel=1e-10)


def test_a_study_judges_permanence_at_each_samples_total():
    study = f"model: {MODELS['sis'].file()}\npermanence: true\nset: {{S: 90}}\n"
    result = run(study + "design: {samples: 50, vary: {b: 'loguniform(1e-4, 0.1)'}}")
    margin = 100 * result.parameter_value.sel(parameter="b").values - 0.5
    assert result.permanence_margin.values == near(margin, abs=1e-10)
    assert (result.permanent.values == (margin > 0)).all()


def test_check_lists_the_totals():
    (total,) = ask("check", MODELS["sis"].file())["totals"]
    assert (total["total"], total["value"], total["weights"]) == ("S + I", 1000, {"S": 1, "I": 1})
    assert "S + I" in call("check", "model.yaml").stdout


@pytest.mark.slow
def test_check_knows_grouped_species_and_totals_that_need_a_parameter_value():
    kinds = {s["state"]: s["kind"] for s in ask("check", MODELS["seirs"].file())["states"]}
    assert kinds["E"] == kinds["I"] == "species with inflow, in log density"
    path = MODELS["harmless"].file()
    assert [len(ask("check", path, "--set", f"alpha={alpha}")["totals"]) for alpha in (0, 1e-6)] == [1, 0]


BINDING = """
parameters: {k1: 0.057, k2: 0.0003, k3: 0.00001, k4: 0.098}
species: {X: 30, Y: 2000, I: 200, XI: 0, YI: 0}
define: {v1: k1*X*I - k2*XI, v2: k3*Y*I - k4*YI}
equations: {X: -v1, Y: -v2, I: -v1 - v2, XI: v1, YI: v2}
"""


@pytest.mark.slow
@pytest.mark.parametrize("x", [30, 0])
def test_binding_has_one_equilibrium_at_its_three_totals(x):
    def bound(i):
        return [x * i / (i + 0.0003 / 0.057), 2000 * i / (i + 0.098 / 0.00001)]

    i = brentq(lambda i: i + sum(bound(i)) - 200, 0, 200, xtol=1e-13)
    xi, yi = bound(i)
    (only,) = ask("equilibria", write("model.yaml", BINDING), "--set", f"X={x}")["equilibria"]
    assert list(only["state"].values()) == near([x - xi, 2000 - yi, i, xi, yi], rel=1e-9)
    assert only["stability"] == "stable"


@pytest.mark.slow
def test_a_game_that_is_zero_sum_by_default_keeps_its_simplex():
    # Rock, paper and scissors: all orbits are closed at a = 1, and go out to the boundary below it (Zeeman 1980).
    model = """
parameters: {a: 1}
species: {x: 0.2, y: 0.3, z: 0.5}
define: {fx: a*y - z, fy: a*z - x, fz: a*x - y, mean: x*fx + y*fy + z*fz}
equations: {x: x*(fx - mean), y: y*(fy - mean), z: z*(fz - mean)}
"""
    answer = ask("thresholds", write("model.yaml", model), "--vary", "a=0.3:3")
    (hopf,) = answer["thresholds"]
    assert [hopf["value"], hopf["frequency"]] == near([1, 3**-0.5], rel=1e-8) and hopf["criticality"] == "degenerate"
    assert [[a["fate"] for a in r["attractors"]] for r in answer["ranges"]] == [["heteroclinic"], ["equilibrium"]]
