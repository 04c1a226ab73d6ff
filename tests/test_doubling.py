"""Designs that double: `precision` and --extend."""

import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import basinfate
from conftest import ask, assert_same_bits, call, load, refusal, run, write
from running import survive_kills

# x persists where a > b, which is so for a third of the box. a + 2*b has variances of 1/12 and 9/12 from them.
STUDY = """
model: {parameters: {a: 1, b: 1}, species: {x: 0.5}, equations: {x: x*(a - b - x)}}
design: {method: METHOD, samples: 64, vary: {a: 'uniform(0, 1)', b: 'uniform(0, 1.5)'}}
outputs: {y: a + 2*b}
"""
LHS, SOBOL = (STUDY.replace("METHOD", method) for method in ("lhs", "sobol"))
ESTIMATES = ["fate_share", "coexistence_probability", "prcc", "sobol_first", "sobol_total"]


def widest(result):
    names = [name for name in ESTIMATES if name in result]
    return max(float(abs(result[name + end] - result[name]).max()) for name in names for end in ("_low", "_high"))


def extend(old, new, **options):
    done = call("run", old, "--extend", "-o", new, **options)
    return load(new), done


def assert_same_values(a, b):
    assert_same_bits(a.drop_attrs(deep=False), b.drop_attrs(deep=False))


@pytest.mark.slow
@pytest.mark.parametrize("study", [LHS, SOBOL], ids=["lhs", "sobol"])
def test_a_design_doubles_until_it_is_precise_and_extending_gives_the_same(study):
    precise = run(study, design__precision=0.045, trajectories__members=3, ranks=2)
    doublings = int(precise.doublings)
    assert doublings >= 2 and precise.widest_interval == widest(precise) <= 0.045
    steps = [run(study, trajectories__members=3, output="0.nc")]
    steps += [extend(f"{k}.nc", f"{k + 1}.nc", ranks=3 * (k % 2))[0] for k in range(doublings)]
    assert widest(steps[-2]) > 0.045
    assert np.array_equal(steps[-1].parameter_value[: steps[0].sizes["sample"]], steps[0].parameter_value)
    assert_same_values(steps[-1], precise)
    assert_same_values(steps[-1], run(f"{doublings}.nc", output="again.nc"))
    assert ask("summary", "result.nc")["precision_reached"]


def test_a_doubled_latin_hypercube_is_one():
    values = run(LHS, design__samples=37, design__doublings=4).parameter_value.values / [1, 1.5]
    for count in 37, 74, 148, 296, 592:
        assert (np.arange(count) == np.sort(np.floor(values[:count] * count), axis=0).T).all()


def test_extending_runs_only_the_new_members():
    run(LHS + "starts: {samples: 3, vary: {x: 'uniform(0.1, 1)'}}")
    with netCDF4.Dataset("result.nc", "a") as file:
        file["t_final"][5, 1] = -7
    assert basinfate.run("result.nc", extend=True).t_final[5, 1] == -7


def test_a_result_that_kept_too_little_is_run_again_and_says_so():
    text = LHS + "keep: [t_final]"
    run(text)
    more, done = extend("result.nc", "more.nc")
    assert "so its members are run again" in done.stderr
    assert_same_values(more, run(text, design__doublings=1))


@pytest.mark.slow
def test_the_limit_ends_the_doubling_and_the_summary_and_the_report_say_so():
    result = run(LHS, design__precision=0.001, design__max_samples=300)
    assert result.sizes["sample"] == 256 and not ask("summary", "result.nc")["precision_reached"]
    assert "max_samples ended the run before" in call("summary", "result.nc").stdout
    call("report", "result.nc")
    assert "reached its greatest size" in Path("result.html").read_text()
    assert extend("result.nc", "more.nc")[0].sizes["sample"] == 512


@pytest.mark.endurance
@pytest.mark.parametrize(
    ("study", "name", "truth"),
    [(LHS, "coexistence_probability", 1 / 3), (SOBOL, "sobol_first", 0.1)],
    ids=["lhs", "sobol"],
)
def test_intervals_still_cover_after_stopping(study, name, truth):
    write("study.yaml", study)
    words = ("run", "study.yaml", "--set=design.precision=0.03")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda seed: call(*words, f"--set=design.seed={seed}", "-o", f"{seed}.nc"), range(100)))
    results = (load(f"{seed}.nc") for seed in range(100))
    covered = sum(one[f"{name}_low"].values.flat[0] <= truth <= one[f"{name}_high"].values.flat[0] for one in results)
    assert covered >= 90


@pytest.mark.endurance
def test_kills_change_no_bit():
    survive_kills(LHS.replace("samples: 64", "samples: 500, precision: 0.006"), 8, random.Random(2))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("precision: 0.1, correlations: [[a, b, 0.5]]", "its factors are correlated"),
        ("precision: 0", "study.yaml:3: "),
        ("max_samples: 100", "'max_samples' is a limit for 'precision'"),
        ("precision: 0.1, max_samples: 10", "study.yaml:3: "),
    ],
)
def test_what_cannot_double_is_refused(settings, message):
    text = LHS.replace("samples: 64", f"samples: 64, {settings}")
    assert message in refusal("run", write("study.yaml", text), "-o", "result.nc")


def test_extend_needs_a_sampled_result_and_a_new_name():
    run(LHS)
    run("holling4-sweep", starts__samples=2, output="grid.nc")
    for words in ("result.nc", "-o", "result.nc", "--overwrite"), ("grid.nc", "-o", "more.nc"):
        assert "extend" in refusal("run", "--extend", *words)
    assert "as a basinfate result" in refusal("run", "--extend", "study.yaml", "-o", "more.nc")
    assert load("result.nc").sizes["sample"] == 64 and not Path("more.nc").exists()
