"""Equilibria and permanence."""

import numpy as np
import pytest

from conftest import ask, call, near, refusal, run, write


def states(name, *words):
    return sorted(tuple(np.round(list(q["state"].values()), 6)) for q in ask("equilibria", name, *words)["equilibria"])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("host-commensal", [(0, 0, 0), (0, 0, 4 / 3), (1, 0, 0), (2.142935, 0.283031, 1.213902), (7 / 3, 0, 4 / 3)]),
        ("mortal-commensal", [(0, 0, 0), (0, 0, 5), (0, 2, 0), (0, 2, 5), (5 / 3, 8 / 3, 5), (3, 0, 5)]),
        ("reserved-area", [(0, 0, 0), (4.421960, 104.596419, 21.603897), (197.274178, 105.115645, 0)]),
    ],
)
def test_every_equilibrium_is_found(name, expected):
    assert np.array(states(name)) == near(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("words", "count", "stable"),
    [
        (["prey-predator-competitor"], 6, [3.636588, 3.273422, 15.431460]),
        (["holling4-two-predators"], 5, [0.307459, 0.167483, 0.186428]),
        (["holling4-two-predators", "--set", "a=0.6"], 7, None),
    ],
)
def test_equilibria_are_counted_and_classed(words, count, stable):
    found = ask("equilibria", *words)["equilibria"]
    attracting = [list(q["state"].values()) for q in found if q["stability"] == "stable"]
    assert len(found) == count and np.array(attracting) == near([stable] if stable else [], abs=1e-6)
    assert all((min(q["routh_hurwitz"]) > 0) == (q["stability"] == "stable") for q in found)


def test_the_linear_theory_of_a_diagonal_jacobian():
    origin, *_, interior = ask("equilibria", "mortal-commensal", "--perturb", "N1=3,N2=2,N3=1")["equilibria"]
    assert (
        origin["type"] == "saddle"
        and origin["reactivity"] == near(1.5, abs=1e-14)
        and origin["invasion_rates"] == {"N1": -0.5, "N2": 0.8, "N3": 1.5}
    )
    assert [event["time"] for event in origin["overtakings"]] == near(
        [np.log(1.5) / 1.3, np.log(3) / 2, np.log(2) / 0.7], rel=1e-9
    )
    assert interior["type"] == "focus" and interior["return_time"] == near(1 / 0.95, rel=1e-12)


def test_the_predator_invades_wherever_it_is_absent():
    graph = ask("equilibria", "mortal-commensal")["invasion_graph"]
    assert all("N2" in entry["invaders"] for entry in graph if "N2" not in entry["community"]) and len(graph) == 5


def test_permanence_of_the_mortal_commensal():
    result = run("mortal-survival", design__samples=10000, **{".permanence": "true"})
    p = {name: result.parameter_value.sel(parameter=name).values for name in result.parameter.values}
    excess = p["c"] * p["k3"] - p["e1"] - p["p"] * p["k2"]
    assert (result.permanent.values == (excess > 0)).all() and (
        (result.permanence_margin > 0) == (result.permanent == 1)
    ).all()


def test_permanence_of_may_and_leonard_weighs_the_cycle_of_invasions():
    result = run(
        "model: may-leonard\npermanence: true\nsolve: {t_max: 1}\ndesign: {samples: 10000, vary: {alpha: uniform(0.1, 0.99), beta: uniform(1.01, 2)}}"
    )
    margin = (2 - result.parameter_value.sum("parameter").values) / 3
    assert (
        result.permanence_margin.values == near(margin, abs=1e-12) and (result.permanent.values == (margin > 0)).all()
    )


@pytest.mark.slow
@pytest.mark.parametrize("system", ["holling4", "host", "mortal", "competitor", "reserve"])
def test_no_permanent_sample_loses_a_species_from_any_start(system):
    text = call("studies", f"{system}-survival").stdout
    species = ["N1", "N2", "N3"] if system in ("mortal", "competitor") else "xyz"
    vary = ", ".join(f"{name}: loguniform(1e-3, 30)" for name in species)
    result = run(text + f"permanence: true\nstarts: {{samples: 12, vary: {{{vary}}}}}", design__samples=1000)
    assert (result.permanent == 1).sum() > 100 and (result.permanent == -1).sum() <= 5
    assert not (result.coexist.values[result.permanent.values == 1] == 0).any()


def test_a_cycle_on_a_face_counts_for_permanence():
    # The prey averages 0.9327 on the cycle and is 2/3 at the equilibrium inside it, so w's rates differ in sign.
    model = "model: {species: {x: 1, y: 1, w: 1}, equations: {x: x*(1 - x/3 - y/(1 + x)), y: y*(x/(1 + x) - 0.4), w: w*(0.8 - x - w)}}\n"
    result = run(model + "permanence: true")
    assert (
        result.permanent == 0 and result.limiting_fate == 2 and result.limiting_community.values.tolist() == [[1, 1, 0]]
    )
    assert result.permanence_margin.values == near([0.8 - 0.932706], abs=1e-5)


def test_an_unbounded_face_leaves_permanence_unknown():
    assert run("model: lotka-volterra\npermanence: true").permanent == -1


def test_too_many_faces_are_refused():
    names = [f"x{i}" for i in range(13)]
    model = f"model: {{species: {{{', '.join(f'{x}: 1' for x in names)}}}, equations: {{{', '.join(f'{x}: -{x}' for x in names)}}}}}\n"
    assert "limit of 12 species" in refusal("run", write("study.yaml", model + "permanence: true"))
    assert "the faces are not searched" in call("equilibria", write("study.yaml", model)).stdout


@pytest.mark.slow
def test_a_stable_boundary_equilibrium_rules_out_permanence():
    equations = "{m: m*(0.5*c - 0.42/(1 - c) + 1 - m - c), c: c*(2*(1 - m - c) - 0.8 - 0.5*m)}"
    answer = ask("equilibria", write("model.yaml", f"{{species: {{m: 0.1, c: 0.1}}, equations: {equations}}}"))
    assert answer["permanent"] == 0 and answer["permanence_margin"] == near(0.3 - 0.42 / 0.4 + 0.4, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(("w", "shown"), [(2, "-0.1 +/- 2i, -0.1 +/- 1i"), (1, "-0.1 +/- 1i, -0.1 +/- 1i")])
def test_conjugate_eigenvalues_stay_together(w, shown):
    equations = "{x: -0.1*x + y, y: -x - 0.1*y, u: -0.1*u + w*v, v: -w*u - 0.1*v}"
    model = f"{{parameters: {{w: {w}}}, variables: {{x: 1, y: 0, u: 1, v: 0}}, equations: {equations}}}"
    assert shown in call("equilibria", write("model.yaml", model)).stdout


@pytest.mark.slow
def test_a_crowd_of_equilibria_is_listed_with_a_note():
    answer = ask("equilibria", write("model.yaml", "{variables: {x: 100}, equations: {x: sin(x) - x/2000}}"))
    x = np.array([q["state"]["x"] for q in answer["equilibria"]])
    assert len(x) > 200 and np.sin(x) == near(x / 2000, abs=1e-6) and "missed" in answer["notes"][0]


def test_round_off_makes_no_equilibrium():
    # Where exp(c) is 1e30, every point with a = 1 and b = 0 solves the equations to within round-off.
    equations = "{a: -a + R*(1 - a), b: -b + R*(1 - a - 0.04*b), c: -2.55*c + 8*R*(1 - a + 0.04*b)}"
    model = f"{{variables: {{a: 0.3, b: 0.4, c: 0.5}}, define: {{R: 0.22*exp(c)}}, equations: {equations}}}"
    (only,) = ask("equilibria", write("model.yaml", model))["equilibria"]
    a, _, c = only["state"].values()
    assert a == near(0.22 * np.exp(c) * (1 - a), rel=1e-9)


def test_an_invasion_leads_to_a_community_through_any_of_its_equilibria():
    model = "{species: {x: 1, y: 1}, equations: {x: x*(1 - x - y*(y - 2)), y: y*((y - 1)*(3 - y) + 5*x)}}"
    graph = ask("equilibria", write("model.yaml", model))["invasion_graph"]
    assert [row["leads_to"] for row in graph if row["community"] == ["x"]] == ["{y} {x, y}"]


def test_an_absorbing_equilibrium_is_no_repeat_of_an_invaded_one():
    model = "{species: {x: 1, y: 0.5}, equations: {x: x*(1 - x)*(2 - x)*(3 - x), y: 'y*(1 - y) - max(x - 2.5, 0)'}}"
    assert ask("equilibria", write("model.yaml", model))["permanent"] == 0
