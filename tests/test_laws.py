"""Laws of persistence against conditions in closed form."""

import re

import numpy as np
import pytest

from conftest import ask, assert_same_bits, call, first_in_ci, run, write

WIDE = "loguniform(0.03, 30)"
# Each has its equations, its starts, and the condition under which all its species persist.
MODELS = {
    "sir": ("S: m - b*S*I - m*S, I: b*S*I - (g + m)*I", "b > g + m"),
    "recruited sir": ("S: L - b*S*I - m*S, I: b*S*I - (g + m)*I", "b*L > m*(g + m)"),
    "seir": ("S: m - b*S*I - m*S, E: b*S*I - (s + m)*E, I: s*E - (g + m)*I", "b*s > (s + m)*(g + m)"),
    "harvest": ("x: x*(r - r*x/K - q*f)", "q*f < r"),
    "predator": ("x: x*(r - r*x/K - a*y), y: y*(e*a*x - d - y)", "e*a*K > d"),
    "chemostat": ("s: D*(F - s) - u*s*x/(k + s), x: x*(u*s/(k + s) - D)", "u*F > D*(k + F)"),
    "competition": ("x: x*(K - x - a*y), y: y*(L - y - b*x)", "(a*L < K) & (b*K < L)"),
    "chain": ("x: x*(r - c*x - y), y: y*(x - d - z), z: z*(y - m - z)", "r > c*d + m"),
    "stages": ("j: f*a - (g + m)*j, a: g*j - d*a - a^2", "f*g > d*(g + m)"),
    "patches": ("p: c*p*(h - p) - e*p, q: k*q*(h - p - q) - m*q - c*p*q", "(c*h > e) & (k*e/c > m + c*h - e)"),
}


def names_in(text):
    return list(dict.fromkeys(re.findall(r"[A-Za-z]\w*", text)))


def study(name, samples=6000):
    equations, _ = MODELS[name]
    states = re.findall(r"(\w+):", equations)
    factors = [word for word in names_in(equations) if word not in states]
    each = lambda names, value: "{" + ", ".join(f"{word}: {value}" for word in names) + "}"  # noqa: E731
    model = f"{{parameters: {each(factors, 1)}, species: {each(states, 0.01)}, equations: {{{equations}}}}}"
    design = f"{{samples: {samples}, vary: {each(factors, WIDE)}}}"
    return f"model: {model}\ndesign: {design}\noutputs: {{coexist: coexist()}}\n", factors


def holds(law, values):
    clauses = [eval(text.replace("^", "**"), vars(np) | values) for text in re.split(" and | or ", law)]
    return np.any(clauses, axis=0) if " or " in law else np.all(clauses, axis=0)


def fresh(factors, low=0.03, high=30):
    rng = np.random.default_rng(7)
    return {name: np.exp(rng.uniform(np.log(low), np.log(high), 100_000)) for name in factors}


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name != "sir")) for name in MODELS])
def test_a_law_is_right_for_fresh_samples_over_three_decades(name):
    text, factors = study(name)
    law, values = run(text).law.item(), fresh(factors)
    assert (holds(law, values) == holds(MODELS[name][1], values)).mean() >= 0.99, law
    assert name != "sir" or law == "m + g < b"


def test_the_mortal_prey_gets_its_papers_theorem_and_the_summary_leads_with_it():
    result = run("mortal-survival", trajectories__members=1)
    one = result.sel(output="coexist")
    assert one.law == "e1 + k2*p < k3*c" and one.law_accuracy == 1 and one.law_accuracy_low > 0.999
    assert float(one.law_baseline) == pytest.approx(float(result.coexistence_probability), abs=0.015)
    assert float(one.first_order_share) == pytest.approx(float(one.sobol_first.sum()))
    sides = one.law_axis_value.values
    assert (
        one.law_axis.values.tolist() == ["e1 + k2*p", "k3*c"] and ((sides[:, 0] < sides[:, 1]) == one.law_outcome).all()
    )
    text = call("summary", "result.nc").stdout
    assert (
        text.index("coexist  when  e1 + k2*p < k3*c") < text.index("equilibrium")
        and "no factor decides it alone" in text
    )


@pytest.mark.slow
@pytest.mark.parametrize(("name", "share"), first_in_ci([("competitor", 0.92), ("holling4", 0.9), ("host", 0.94)]))
def test_the_published_systems_have_laws_that_can_be_pasted_as_conditions(name, share):
    one = run(f"{name}-survival").sel(output="coexist")
    assert one.law_accuracy >= share
    again = run(f"{name}-survival", design__seed=2, design__samples=4000, conditions__law=one.law.item())
    agreement = ((again.condition_margin.sel(condition="law").values > 0) == (again.coexist.values[:, 0] == 1)).mean()
    assert agreement == pytest.approx(float(one.law_accuracy), abs=0.02)


# The output is any expression in the factors, so the model need do nothing.
IDLE = """
model: {parameters: {a: 1, b: 1, c: 1, d: 1}, species: {x: 1}, equations: {x: x*(1 - x)}}
design: {samples: 3000, vary: {a: 'loguniform(0.1, 10)', b: 'loguniform(0.1, 10)', c: 'uniform(-1, 1)', d: 'uniform(-50, 50)'}}
"""


def laws_of(*outputs):
    return ask("sensitivity", "result.nc", *(f"--of={output}" for output in outputs))["outputs"]


def test_a_law_has_the_form_that_a_person_would_write():
    run(IDLE)
    forms = {
        "a/b > 1": "b < a",
        "a*b > 2": "a*b > 2",
        "a*a/b < 3": "a^2 < 3*b",
        "1/a + 1/b < 1": "a + b < a*b",
        "a + b > 4": "a/4 + b/4 > 1",
        "a < 0.5 or b > 5": "b > 5 or a < 0.5",
        "c > 0.3": "c > 0.3",
        "c < d/100": "c < 0.01*d",
    }
    assert {form: answer["law"] for form, answer in zip(forms, laws_of(*forms), strict=True)} == forms


def test_noise_gets_no_law_and_a_graded_output_is_not_tried():
    run(IDLE)
    *noisy, graded = laws_of(*(f"sin({k}e6*a*b) > {level}" for k in (1, 2, 3) for level in (0, 0.9)), "a*b")
    assert all(answer["law"] is None and answer["law_baseline"] >= 0.5 for answer in noisy) and "law" not in graded
    assert "No short law beats guessing" in call("sensitivity", "result.nc", "--of", "sin(1e6*a) > 0").stdout


@pytest.mark.slow
def test_sobol_designs_and_tables_get_laws_on_any_ranks_unless_they_are_turned_off():
    text = IDLE + "outputs: {y: a*b > 2}"
    sobol = run(text, design__method="sobol", design__samples=1024)
    assert sobol.law == "a*b > 2"
    assert_same_bits(sobol, run(text, design__method="sobol", design__samples=1024, ranks=3))
    rows = np.exp(
        np.sort(np.random.default_rng(1).normal(size=3000)).reshape(-1, 1) * [1, 0]
        + np.random.default_rng(2).normal(size=(3000, 1)) * [0, 1]
    )
    write("table.csv", "a,b\n" + "".join(f"{a},{b}\n" for a, b in rows))
    assert run(re.sub("design: .*", "design: {file: table.csv}", text)).law == "a*b > 2"
    assert "law" not in run(text, sensitivity__laws="false")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_sum_gets_its_whole_exponents(seed):
    design = f"{{samples: 5000, seed: {seed}, vary: {{K: 'loguniform(0.2, 6)', m: 'uniform(0.1, 0.9)'}}}}"
    result = run(f"{{model: rosenzweig-macarthur, design: {design}, outputs: {{c: coexist()}}}}")
    assert result.law.item() in ("m + K*m < K", "K*m + m < K")
