"""Equilibria, permanence, claims and thresholds."""

import shlex

import numpy as np
import pytest

from conftest import ask, call, load, near, refusal, run, write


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


def test_a_shipped_study_refutes_the_competitor_theorem():
    result = run("competitor-theorems", design__samples=3000)
    assert result.claim_refuted.values[0] > 0.1 * result.claim_tested.values[0] > 0
    words = shlex.split(ask("summary", "result.nc")["claims"][0]["counterexample"])
    call(*words[1:])
    single = load(words[words.index("-o") + 1])
    assert single.coexist.values.tolist() == [[0]] and single.claim_refuted.values.tolist() == [1]


def test_eighteen_of_the_host_papers_ranges_hold():
    result = run("host-table")
    assert result.sizes["claim"] == 33 and (result.claim_tested > 0).all() and (result.claim_refuted == 0).sum() == 18


def test_margins_follow_their_definitions():
    result = run("""
model: {parameters: {r: 2, K: 3}, species: {x: 1}, equations: {x: r*x*(1 - x/K)}}
starts: {vary: {x: [0, 1, 2, 5]}}
conditions:
  plain: r < K < 10 or not r > 7
  there: {at: [x], holds: r*x >= 1}
  everywhere: {at: [x], over: starts, holds: x < eq(x)}
  lyapunov: {at: [x], decreases: x - eq(x)*log(x)}
claims:
  true_one: {given: [there], expect: persists(x)}
""")
    assert result.condition_margin.values[0] == near([5, 5, -2, 2 / 3], abs=1e-12)
    assert result.condition_share.values[0, 2:] == near([0.75, 1]) and result.condition_worst.values[
        0, 2:, 0
    ].tolist() == [5, 2]
    assert (int(result.claim_tested[0]), int(result.claim_refuted[0])) == (4, 1)


def test_a_missing_equilibrium_tests_no_claim():
    result = run(
        "model: mortal-commensal\nset: {c: 0.1}\nclaims: {c: {given: [predator_cannot_invade], expect: coexist()}}"
    )
    assert (
        np.isnan(result.condition_margin.sel(condition="predator_cannot_invade")).all() and result.claim_tested[0] == 0
    )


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
