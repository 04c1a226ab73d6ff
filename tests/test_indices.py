"""A model with indices is the same as that model typed out, and works with every other feature."""

import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from community_answers import array
from conftest import ask, call, fate, member, near, refusal, run, write


def listed(values):
    return np.round(values, 4).tolist()


def assert_same_verdicts(indexed, typed):
    a, b = run(indexed), run(typed)
    assert np.isin(a.fate.values, (1, 2)).all()
    for name in "fate", "persists", "neutral":
        assert (a[name].values == b[name].values).all(), name
    for name in "mean_state", "max_state", "growth_rate", "period", "eigenvalue_real", "extinction_time":
        np.testing.assert_allclose(
            a[name].values, b[name].values, rtol=2e-2 if "time" in name else 2e-4, atol=1e-7, err_msg=name
        )
    return a


N = 13  # long enough for sums to become products, and short enough to compile when typed out
DICE = np.random.default_rng(3)
A = np.round(DICE.uniform(0, 0.25, (N, N)) + np.eye(N), 4)
R = np.round(DICE.uniform(0.2, 1.5, N), 4)
SUMS = {
    "a product": "x[i]*(r[i] - sum(j, A[i,j]*x[j]))",
    "the state within the sum": "r[i]*x[i] - sum(j, x[j]*A[j,i]*x[i]/(1 + h*x[i]))",
    "terms that do not separate": "x[i]*(r[i] - sum(j, A[i,j]*x[j]/(1 + h*A[i,j]*x[i]*x[j]/4)))",
    "a choice and a power": "x[i]*(r[i] - x[i] - sum(j, if(i == j, 0, A[i,j]*x[j]^(1 + h))))",
    "dispersal between all": "x[i]*(r[i] - 4*h - x[i]) + sum(j, A[i,j]*(x[j] - x[i]))/10",
    "forcing": "x[i]*(r[i]*(1 + h*sin(2*pi*t)) - sum(j, A[i,j]*x[j]))",
}


def typed_out(formula, i):
    def entries(text, j):
        text = text.replace("A[i,j]", str(A[i, j])).replace("A[j,i]", str(A[j, i])).replace("r[i]", str(R[i]))
        return text.replace("x[i]", f"x{i}").replace("x[j]", f"x{j}").replace("i == j", str(int(i == j)))

    start = formula.index("sum(j, ")
    depths = np.cumsum([(c == "(") - (c == ")") for c in formula[start + 3 :]])
    end = start + 3 + int(np.argmax(depths == 0))
    terms = " + ".join(entries(formula[start + 7 : end], j) for j in range(N))
    return f"{entries(formula[:start], 0)}({terms}){entries(formula[end + 1 :], 0)}"


def both_ways(formula, indexed_extra="", typed_extra=""):
    forcing = "  forcing_period: 1\n" * ("t)" in formula)
    design = "design: {vary: {h: [0.05, 0.3]}}\n"
    indexed = f"""
model:
  indices: {{i: {N}, j: i}}
  parameters: {{h: 0.1, r[i]: {listed(R)}, A[i,j]: {listed(A)}}}
  species: {{x[i]: 0.3}}
  equations: {{x[i]: {formula}}}
{forcing}{indexed_extra}{design}"""
    equations = "".join(f"    x{i}: {typed_out(formula, i)}\n" for i in range(N))
    starts = ", ".join(f"x{i}: 0.3" for i in range(N))
    return (
        indexed,
        f"model:\n  parameters: {{h: 0.1}}\n  species: {{{starts}}}\n  equations:\n{equations}{forcing}{typed_extra}{design}",
    )


@pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=[pytest.mark.slow] * (k > 0)) for k, kind in enumerate(SUMS)]
)
def test_an_indexed_model_and_the_same_typed_out_agree(kind):
    result = assert_same_verdicts(*both_ways(SUMS[kind]))
    assert (result.persists == 0).any() or "separate" in kind


@pytest.mark.slow
@pytest.mark.parametrize("timing", ["every: 2", "when: x_ > 0.6"])
def test_indexed_events_agree_with_typed_ones(timing):
    indexed = f"  events:\n    cull[i]: {{{timing.replace('x_', 'x[i]')}, set: {{x[i]: (0.8 - h)*x[i]}}}}\n"
    typed = "".join(
        f"    cull{i}: {{{timing.replace('x_', f'x{i}')}, set: {{x{i}: (0.8 - h)*x{i}}}}}\n" for i in range(N)
    )
    a, b = (
        run(study + "trajectories: {t_end: 30, points: 7}\nsolve: {t_max: 30}")
        for study in both_ways(SUMS["a product"], indexed, "  events:\n" + typed)
    )
    assert a.trajectory.values == near(b.trajectory.values, rel=1e-5)


def test_a_pulse_on_every_species_has_the_closed_form():
    model = "{indices: {i: 20}, define: {r[i]: i/20}, species: {x[i]: 0.3}, equations: {x[i]: r[i]*x[i]*(1 - x[i])}, events: {cull: {every: 1, set: {x[i]: 0.7*x[i]}}}}"
    one, rate = member(model), np.arange(1, 21) / 20 + np.log(0.7)
    assert fate(one) == "cycle" and (one.persists.values == (rate > 0)).all()
    assert one.growth_rate.values == near(np.minimum(rate, 0), abs=1e-7)
    assert one.mean_state.values == near(np.maximum(rate, 0) / (np.arange(1, 21) / 20), abs=1e-5)


def test_a_large_model_that_is_typed_out_follows_scipy():
    rng, n = np.random.default_rng(1), 50
    a = np.round(rng.uniform(0, 0.08, (n, n)) + np.eye(n), 5)
    equations = "".join(f"  x{i}: x{i}*(1 - {' - '.join(f'{a[i, j]}*x{j}' for j in range(n))})\n" for i in range(n))
    one = member(f"species: {{{', '.join(f'x{i}: 0.1' for i in range(n))}}}\nequations:\n{equations}")
    assert one.mean_state.values == near(np.linalg.solve(a, np.ones(n)), rel=1e-10)


def test_every_operation_and_a_series_follow_scipy_in_a_wide_model():
    write("w.csv", "t,w\n0,0\n2,1\n5,0.5\n")
    rate = "sin(y[i + 1]) - tanh(y[i]) + cos(t*i/9)*w - max(y[i], 0)^1.5 + atan(y[i - 1])/sqrt(1 + abs(y[i])) + (t > 1)*log(1 + exp(-y[i]))/i"
    model = f"{{indices: {{i: 9}}, variables: {{y[i]: i/10 - 0.4}}, series: {{w: {{file: w.csv, time: t}}}}, equations: {{y[i]: '{rate}'}}}}"
    result, i = run(f"{{model: {model}, trajectories: {{t_end: 4, points: 2}}, solve: {{t_max: 4}}}}"), np.arange(1, 10)

    def rates(t, y):
        after, before, w = np.append(y[1:], 0), np.append(0, y[:-1]), np.interp(t, [0, 2, 5], [0, 1, 0.5])
        forced = np.cos(t * i / 9) * w + (t > 1) * np.log1p(np.exp(-y)) / i
        return np.sin(after) - np.tanh(y) - np.maximum(y, 0) ** 1.5 + np.arctan(before) / np.sqrt(1 + abs(y)) + forced

    exact = solve_ivp(rates, (0, 4), i / 10 - 0.4, "DOP853", rtol=1e-11, atol=1e-12).y[:, -1]
    assert result.trajectory.values[0, -1] == near(exact, abs=1e-6)


@pytest.mark.parametrize("options", [(), ("--", "-ts_type", "bdf")])
def test_stiff_diffusion_along_many_patches_keeps_its_total(options):
    model = """
    indices: {p: 120}
    species: {x[p]: p}
    define: {flow[p]: 'if(p < count(p), 1e4*(1 + 1e3*(p == 7))*(x[p + 1] - x[p]), 0)'}
    equations: {x[p]: 'flow[p] - flow[p - 1]'}
    """
    one = member(model, *options, p=(size := 20 if options else 120))
    assert (
        fate(one) == "equilibrium"
        and one.neutral == 1
        and one.mean_state.values == near(np.full(size, (size + 1) / 2), rel=1e-9)
    )


def test_a_replicator_with_indices_stays_on_its_simplex():
    model = """
    indices: {i: 30, j: i}
    species: {x[i]: 1/count(i)}
    define: {A[i,j]: -(i == j)*i - 5, f[i]: 'sum(j, A[i,j]*x[j])', usual: 'sum(i, x[i]*f[i])'}
    equations: {x[i]: x[i]*(f[i] - usual)}
    """
    shares = 1 / np.arange(1, 31)
    assert member(model).mean_state.values == near(shares / shares.sum(), rel=1e-9)


FISH = """
model:
  indices:
    i: [cod, herring, Cocconeis sp.]
    p: 2
  parameters:
    r[i]: [1, 2, 3]
    K[i,p]: 1
    K[herring, 2]: 5
    sum: 1
  species:
    N[i,p]: 0.5
    N[cod,1]: 0
    z: 1
  equations:
    N[i,p]: N[i,p]*(r[i]*K[i,p] - N[i,p])
    z: sum*z*(sum(p, N["Cocconeis sp.", p]) + N[herring,2] + N[3, 1] + N[cod, count(p) - 1] - z)*exp[0]
"""


def test_entries_go_by_name_and_by_position():
    one = member(FISH)
    assert one.state.values.tolist() == [f"N[{i},{p}]" for i in ("cod", "herring", "Cocconeis sp.") for p in (1, 2)] + [
        "z"
    ]
    assert one.mean_state.values == near([0, 1, 2, 10, 3, 3, 19], rel=1e-12) and one.parameter.values.tolist() == [
        "sum"
    ]


@pytest.mark.slow
def test_a_study_sets_and_varies_one_entry_or_all():
    means = lambda *words: run(*words).mean_state.values[:, 0, 1:6]  # noqa: E731
    assert means(FISH, "--set", 'r["Cocconeis sp."]=7', "--set", "K[1,p]=4") == near([[4, 2, 10, 7, 7]], rel=1e-12)
    assert means(FISH + "design: {vary: {r[cod]: [2, 4]}}")[:, :2] == near([[2, 2], [4, 2]], rel=1e-12)
    assert means(FISH + "set: {r[3]: 1}\ndesign: {vary: {r: [2, 4]}}") == near(
        [[2, 2, 10, 1, 1], [4, 4, 20, 1, 1]], rel=1e-12
    )
    write("table.csv", 'r[herring],"K[cod,2]"\n6,7\n')
    assert means(FISH + "design: {file: table.csv}") == near([[7, 6, 30, 3, 3]], rel=1e-12)
    result = run(FISH + "starts: {samples: 4, vary: {N[i,2]: uniform(1, 2)}}\nset: {N[i,1]: i}")
    starts = result.initial_state.values[0]
    assert (starts[:, [0, 2, 4]] == [1, 2, 3]).all() and len(np.unique(starts[:, [1, 3, 5]])) == 12
    thresholds = ask("thresholds", write("s.yaml", FISH), "--vary", "K[herring,1]=-1:1")["thresholds"]
    found = next(t for t in thresholds if t["type"] == "transcritical")
    assert found["value"] == near(0, abs=1e-7) and found["species"] == "N[herring,1]"


def test_outputs_traces_and_thresholds_take_indices():
    result = run(
        FISH
        + """
outputs:
  total[i]: sum(p, mean(N[i,p]))/r[i]
  most: greatest(i, least(p, highest(N[i,p]))) + product(i, r[i]) + count(i) + persists(N[cod,1])
trajectories: {t_end: 50, points: 2, traces: {patch[p]: 'sum(i, N[i,p])'}}
extinction: {threshold: {N[i,2]: 0.6}}
"""
    )
    assert result.output.values.tolist() == ["total[cod]", "total[herring]", "total[Cocconeis sp.]", "most"]
    assert result.output_value.values[0] == near([1, 6, 2, 12], rel=1e-12) and result.trace_value.values[0, -1] == near(
        [5, 14], rel=1e-7
    )
    assert (result.extinction_time.values[0, 0, [1, 3, 5]] == 0).all()


def test_a_define_with_three_indices_is_exported():
    run(
        "{indices: {i: [a, b], j: 2, k: 3}, define: {T[i,j,k]: 100*i + 10*j + k}, species: {x: 1}, equations: {x: x*(T[b,1,3] - x)}}"
    )
    assert call("export", "result.nc", "--array", "T").stdout.split()[::3] == ["i,j,1,2,3", "b,1,211,212,213"]


def test_higher_order_interactions_have_their_equilibrium():
    model = """
    indices: {i: 14, j: i, k: i}
    random: {B[i,j,k]: 'uniform(0, 0.02)'}
    species: {x[i]: 0.3}
    define: {own[i]: 'sum(j, sum(k, B[i,j,k]))'}
    equations: {x[i]: 'x[i]*(1 + own[i] - x[i] - sum(j, sum(k, B[i,j,k]*x[j]*x[k])))'}
    """
    assert member(model).mean_state.values == near(np.ones(14), rel=1e-10) and array("own").min() > 1


BASE = "indices: {i: 3, j: i, k: 4, n: [a, b]}\nparameters: {s: 1, r[i]: 1, m[n]: 1}\nspecies: {N[i]: 1}\nequations: {N[i]: -N[i]}\n"


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("-N[i]", "-N", 4, "N takes 1 index in brackets straight after it, as in N[i]"),
        ("-N[i]", "'-N[i,j]'", 4, "N takes 1 index"),
        ("-N[i]", "'-N[j]'", 4, "the index j has no value here"),
        ("-N[i]", "'-N[4]'", 4, "N has no entry 4; its positions run from 1 to 3"),
        ("-N[i]", "'-N[i/2]'", 4, "N has no entry 0.5"),
        ("-N[i]", "'-N[s]'", 4, "no parameter or state"),
        ("-N[i]", "'-m[c]'", 4, "the index n has no 'c'"),
        ("-N[i]", "'sum(k, N[k])'", 4, "N runs over i, of size 3, where this has k, of size 4"),
        ("-N[i]", "'sum(N[j])'", 4, "sum needs an index first"),
        ("-N[i]", "'trophic_level(r)'", 4, "needs a square array"),
        ("{N[i]: -N[i]}", "{N[1]: 0}", 3, "'N[2]' has no equation"),
        ("{N[i]: -N[i]}", "{N[i]: 0, N[j]: 1}", 4, "N[1] is given twice"),
        ("r[i]: 1", "r[i]: [1, 2]", 2, "the list has 2 entries, and the index i has size 3"),
        ("r[i]: 1", "r[q]: 1", 2, "unknown index 'q'"),
        ("r[i]: 1", "r[i,i]: 1", 2, "has the index i twice"),
        ("s: 1", "r: 1", 2, "'r' is declared twice"),
        ("s: 1", "i: 1", 2, "'i' is declared twice"),
        ("i: 3", "i: 2001", 3, "the model has 2001 states; the limit is 2000"),
        ("i: 3", "i: 1e9", 1, "the limit of 4000"),
        ("j: i", "j: k", 1, "'k' is no index declared before it"),
        ("indices: {i: 3, j: i, k: 4, n: [a, b]}", "", 2, "the model declares none"),
        ("species", "define: {a[i]: 'b[i]', b[i]: 'a[i]'}\nspecies", 3, "circular define"),
        ("species", "random: {z[i]: gauss(0, 1)}\nspecies", 3, "unknown distribution 'gauss'"),
        ("species", "random: {z[i]: niche(0.1)}\nspecies", 3, "fills a square array"),
        ("species", "random: {z[i]: normal(0, -s)}\nspecies", 3, "z: the standard deviation must be positive"),
        ("species", "random: {z[i]: 'normal(N[i], 1)'}\nspecies", 3, "cannot depend on a state"),
    ],
)
def test_a_mistake_with_indices_gets_its_line(old, new, line, message):
    said = refusal("check", write("model.yaml", BASE.replace(old, new, 1)))
    assert f"model.yaml:{line}: " in said and message in said


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "j=5"], "the index j follows i"),
        (["--set", "n=5"], "has names, so its size cannot be set"),
        (["--set", "r[7]=5"], "r has no entry 7"),
        (["--set", "design.vary.i=range(3)"], "whose size a design cannot vary"),
        (["--set", ".survival_by=m"], "which some species have too"),
    ],
)
def test_a_mistake_in_a_study_with_indices_is_named(words, message):
    assert message in refusal("check", write("model.yaml", BASE), *words)


def test_a_sum_that_cannot_be_shared_is_refused_when_it_is_too_large():
    model = "{indices: {i: 1500, j: i}, variables: {y[i]: i}, equations: {y[i]: 'sum(j, sin(y[j] - y[i]))'}}"
    assert re.search(
        "limit of 1000000 operations. A sum over many species is cheap if", refusal("check", write("m.yaml", model))
    )


def test_a_position_between_two_rows_picks_no_entry() -> None:
    run("""
model:
  indices: {i: 2, j: i}
  parameters:
    A[i,j]: [[1, 2], [3, 4]]
  define:
    across[i]: A[1, (i + 1)/2]
    down[i]: A[(i + 1)/2, 1]
  species: {x: 1}
  equations: {x: -x}
""")
    for name in "across", "down":
        whole, between = array(name)
        assert whole == 1 and np.isnan(between)
