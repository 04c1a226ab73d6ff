"""Outputs and their sensitivity indices, against closed forms, SALib and SciPy."""

import csv
import io

import numpy as np
import pytest
from SALib.analyze import morris, sobol
from scipy import stats

from conftest import ask, call, near, refusal, run, write

MODEL = "model: {parameters: {a: 0, b: 0, c: 0}, species: {x: 1}, equations: {x: x*(1 - x)}}\n"
ISHIGAMI = "sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)"
PROBLEM = {"num_vars": 3, "names": list("abc"), "bounds": [[-np.pi, np.pi]] * 3}


def study(method, samples, outputs=f"y: {ISHIGAMI}", more=""):
    vary = ", ".join(f"{name}: uniform(-pi, pi)" for name in "abc")
    return f"{MODEL}design: {{method: {method}, samples: {samples}, vary: {{{vary}}}{more}}}\noutputs: {{{outputs}}}\n"


def prcc(x, y):
    ranks = stats.rankdata(np.column_stack([x, y]), axis=0)
    inverse = np.linalg.inv(np.corrcoef(ranks.T))
    return -inverse[-1, :-1] / np.sqrt(inverse[-1, -1] * np.diag(inverse)[:-1])


def test_sobol_indices_meet_the_closed_form_and_salib():
    result = run(study("sobol", 8192, f"y: {ISHIGAMI}, shifted: 1e6 + {ISHIGAMI}", ", second_order: true"))
    assert result.sobol_first.values[0] == near([0.3139, 0.4424, 0], abs=0.01)
    assert result.sobol_total.values[0] == near([0.5576, 0.4424, 0.2437], abs=0.01)
    theirs = sobol.analyze(PROBLEM, result.output_value.values[:, 0], num_resamples=2)
    assert result.sobol_first.values[0] == near(theirs["S1"], abs=1e-10) and result.sobol_total.values[0] == near(
        theirs["ST"], abs=1e-10
    )
    assert result.sobol_second.values[0][np.triu_indices(3, 1)] == near(theirs["S2"][np.triu_indices(3, 1)], abs=1e-10)
    for name in "sobol_first", "sobol_total", "sobol_first_low", "sobol_total_high":
        assert result[name].values[1] == near(result[name].values[0], abs=1e-9)
    assert result.sobol_total_settling.values[0, -1] == near(result.sobol_total.values[0])


def test_sobol_indices_of_the_mortal_commensal():
    result = run("mortal-sensitivity", design__samples=16384, design__second_order="false").sel(output="prey_persists")
    assert result.persistence_probability.values[0] == near(0.4522, abs=0.004)
    assert result.sobol_first.values == near([0.057, 0.032, 0.169, 0.061, 0.332], abs=0.015)
    assert result.sobol_total.values == near([0.278, 0.208, 0.472, 0.285, 0.663], abs=0.015)


def test_a_group_has_the_indices_of_its_factors_together():
    result = run(study("sobol", 4096, more=", groups: {ac: [a, c]}"))
    assert result.factor.values.tolist() == ["ac", "b"] and result.sobol_first.values[0] == near(
        [0.5576, 0.4424], abs=0.015
    )


def test_a_hundred_and_twenty_factors():
    names = [f"p{i}" for i in range(120)]
    model = f"model: {{parameters: {{{', '.join(f'{p}: 0' for p in names)}}}, species: {{x: 0}}, equations: {{x: -x}}}}\nkeep: []\ndrop: [parameter_value]\n"
    result = run(
        model
        + f"design: {{method: sobol, samples: 512, vary: {{{', '.join(f'{p}: uniform(0, 1)' for p in names)}}}}}\noutputs: {{y: p0 + 2*p119}}"
    )
    assert result.sobol_total.values[0] == near([0.2, *[0] * 118, 0.8], abs=0.03)


def test_morris_agrees_with_salib():
    result = run(study("morris", 200))
    x = (result.parameter_value.values + np.pi) / (2 * np.pi)
    theirs = morris.analyze(PROBLEM | {"bounds": [[0, 1]] * 3}, x, result.output_value.values[:, 0], num_levels=4)
    for name in "mu", "mu_star", "sigma":
        assert result[f"morris_{name}"].values[0] == near(np.asarray(theirs[name]), abs=1e-9)


def test_prcc_and_ks_agree_with_scipy():
    result = run(
        study("lhs", 600, "smooth: a - exp(b), tied: 'max(a + b, 0)', yes: a + c/3 > 1, gaps: a + sqrt(b + 3.1)")
    )
    x = result.parameter_value.values
    for k, y in enumerate(result.output_value.values.T):
        known = np.isfinite(y)
        assert result.prcc.values[k] == near(prcc(x[known], y[known]), abs=1e-10)
    r, yes = result.prcc.values[0, 2], result.output_value.values[:, 2] == 1
    assert result.prcc_p_value.values[0, 2] == near(2 * stats.t.sf(abs(r) * np.sqrt(596 / (1 - r * r)), 596), rel=1e-8)
    assert result.ks_distance.values[2] == near(
        [stats.ks_2samp(column[yes], column[~yes]).statistic for column in x.T], abs=1e-10
    )
    assert 0 < result.output_missing.values[3] <= 6


def test_a_table_with_ties_and_gaps_is_ranked_by_averages():
    x = np.random.default_rng(1).integers(0, 6, (900, 3))
    x[:4, 1] = -1
    np.savetxt("points.csv", x, header="a,b,c", delimiter=",", comments="")
    result = run(MODEL + "design: {file: points.csv}\noutputs: {y: a*sqrt(b) - c}")
    assert result.prcc.values[0] == near(prcc(x[4:], result.output_value.values[4:, 0]), abs=1e-10)


def test_a_response_that_rises_and_falls_is_flagged():
    result = run(
        "model: holling4-two-predators\ndesign: {samples: 3000, vary: {a: loguniform(0.005, 6), e1: uniform(0.3, 0.4)}}"
    ).sel(output="coexist")
    curve = result.response.sel(factor="a").values
    assert curve[0] == curve[-1] == 0 and curve[10] == 1 and result.monotone.values.tolist() == [0, 1]
    assert "response to a is not monotone" in call("sensitivity", "result.nc").stdout


def test_a_rule_recovers_a_box():
    result = run(study("lhs", 5000, "y: a > 1 and c < 0.5"))
    terms = {term.split()[0]: term.split()[1:] for term in result.rule.item().split(" and ")}
    assert sorted(terms) == ["a", "c"] and (terms["a"][0], terms["c"][0]) == (">", "<=")
    assert [float(terms["a"][1]), float(terms["c"][1])] == near([1, 0.5], abs=0.2) and result.rule_precision > 0.95


def test_correlated_factors_keep_their_strata():
    x = run(study("lhs", 4000, more=", correlations: [[a, c, -0.7]]")).parameter_value.values
    assert stats.spearmanr(x).statistic[np.triu_indices(3, 1)] == near([0, -0.7, 0], abs=0.04)
    assert (np.arange(4000) == np.sort(np.floor((x + np.pi) / (2 * np.pi) * 4000), axis=0).T).all()
    assert "independent factors" in refusal(
        "run", write("study.yaml", study("sobol", 8, more=", correlations: [[a, c, 0.5]]"))
    )


def test_missing_values_drop_whole_blocks_and_past_one_percent_all_indices():
    result = run(study("sobol", 1024, "few: a + sqrt(b + 3.13), many: a + sqrt(b + 2.5)"))
    whole = np.isfinite(result.output_value.values.reshape(1024, 5, 2)).all(axis=1).sum(axis=0)
    assert (result.output_used.values == 5 * whole).all() and result.output_status.values.tolist() == [0, 2]
    assert (
        np.isfinite(result.sobol_total[0]).all()
        and np.isnan(result.sobol_total[1]).all()
        and "have b between" in result.output_note.values[1]
    )
    insisted = ask("sensitivity", "result.nc", "--allow-missing")["outputs"][1]
    assert insisted["factors"][0]["factor"] == "a" and any("may be biased" in note for note in insisted["notes"])


def test_an_output_that_varies_only_by_solver_error_is_constant():
    result = run(
        "model: lotka-volterra\ndesign: {samples: 100, vary: {x: uniform(4, 9), b: uniform(0.3, 1)}}\noutputs: {y: mean(x), z: 1e6 + mean(y)}"
    )
    assert result.output_status.values.tolist() == [1, 0]


def test_every_function_of_an_output():
    result = run("""
model: mortal-commensal
set: {c: 0.2}
solve: {stop_early: false, t_max: 3000}
permanence: true
starts: {vary: {N3: [1, 2]}}
outputs: {a: persists(N1), b: mean(N2)*q, c: lowest(N3), d: highest(N3), e: final(N2), f: 'at(N3, 1)', g: growth(N1), h: coexist(),
          i: lead_real(), j: permanence_margin(), k: margin(c5_4a), l: start(N3), m: period(), n: extinction_time(N1)}
""")
    logistic = np.mean([5 / (1 + (5 / start - 1) * np.exp(-1.5)) for start in (1, 2)])
    values = result.output_value.values[0]
    assert values[:12] == near([0, 0.8, 5, 5, 2, logistic, -0.5, 0, -0.5, -0.5, 1, 1.5], abs=1e-7)
    assert np.isnan(values[12]) and values[13] == near(float(result.extinction_time[0, :, 0].mean()), rel=1e-14)


def test_a_new_output_comes_from_the_stored_file():
    result = run("mortal-survival", design__samples=500, outputs__y="mean(N2)*q")
    rows = list(csv.DictReader(io.StringIO(call("sensitivity", "result.nc", "--of", "mean(N2)*q", "--csv").stdout)))
    assert {row["factor"]: float(row["prcc"]) for row in rows} == dict(
        zip(result.factor.values, result.prcc.values[0], strict=True)
    )
    assert "to the study's 'outputs'" in refusal("sensitivity", "result.nc", "--of", "at(N1, 3)")
    run(study("lhs", 50) + "keep: [fate]")
    assert "mean_state, which was not kept" in refusal("sensitivity", "result.nc", "--of", "mean(x)")


@pytest.mark.parametrize("design", ["", "design: {vary: {a: [1, 2]}}"])
def test_a_design_that_is_no_sample_is_refused(design):
    run(MODEL + design)
    assert "no sensitivity analysis is possible" in refusal("sensitivity", "result.nc")


def test_too_few_samples_are_pointed_out():
    assert "more samples are needed" in run(study("sobol", 32)).output_note.item()
