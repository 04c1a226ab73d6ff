"""Starts as formulas, and traces."""

import csv
import subprocess

import numpy as np
import pytest

import basinfate
from conftest import PROGRAM, ask, assert_same_bits, call, fate, load, member, near, reason, refusal, run, write
from running import RUN, stopped_at

# `trace` is also a result variable, and is here to show that the user's name wins.
OUTBREAK = """model:
  parameters: {R0: 2, seeded: 0.01, trace: 0}
  species: {S: 1 - I, I: seeded}
  define: {threshold: 1/R0}
  equations: {S: -R0*S*I, I: R0*S*I - I}
"""


def starts(result):
    return result.initial_state.values.reshape(-1, 2)


def test_formulas_follow_the_design_and_the_starts():
    by_design = run(OUTBREAK + "design: {vary: {seeded: [0.25, 0.5]}}")
    by_starts = run(OUTBREAK + "starts: {vary: {I: [0.25, 0.5]}}")
    assert starts(by_design).tolist() == starts(by_starts).tolist() == [[0.75, 0.25], [0.5, 0.5]]


def test_a_start_that_is_set_or_varied_drops_its_formula():
    assert starts(run(OUTBREAK + "set: {S: 0.5}")).tolist() == [[0.5, 0.01]]
    turned = run(OUTBREAK + "set: {I: 1 - S}\nstarts: {vary: {S: [0.25, 0.5]}}")
    assert starts(turned).tolist() == [[0.25, 0.75], [0.5, 0.5]]


def test_a_formula_on_the_command_line_may_use_a_define_and_is_replayed():
    first = run(OUTBREAK + "design: {vary: {R0: [2, 4]}}", I="threshold/2")
    assert starts(first).tolist() == [[0.75, 0.25], [0.875, 0.125]]
    assert starts(run("result.nc", output="again.nc")).tolist() == starts(first).tolist()


@pytest.mark.slow
def test_check_shows_the_starts_that_the_formulas_give():
    states = ask("check", write("study.yaml", OUTBREAK), "--set", "I=threshold/2")["states"]
    assert [state["default_start"] for state in states] == [0.75, 0.25]


def test_a_counterexample_has_the_start_of_its_member():
    result = run(OUTBREAK + "design: {vary: {seeded: [0.25, 0.5]}}\nclaims: {most: {expect: start(S) > 0.6}}")
    command = str(result.claim_counterexample.values[0]).replace("basinfate", PROGRAM, 1)
    subprocess.run(command, shell=True, check=True, capture_output=True)
    assert starts(load("counterexample-1.nc")).tolist() == [[0.5, 0.5]]


def test_a_condition_over_the_starts_sees_their_formulas():
    study = OUTBREAK + "starts: {vary: {I: [0.25, 0.75]}}\nconditions: {grows: {over: starts, holds: R0*S > 1}}"
    assert run(study).condition_margin.item() == 2 * 0.25 - 1


@pytest.mark.parametrize("formula", ["1 - 0.7 - 0.3", "1 - 90*seeded - 0.1"])
def test_round_off_seeds_no_species(formula):
    one = member(OUTBREAK, I=formula)
    assert (one.initial_state.values.tolist(), fate(one)) == ([1, 0], "equilibrium")


def test_an_impossible_start_fails_its_member_alone():
    study = OUTBREAK + (
        "set: {I: sqrt(seeded)}\ndesign: {vary: {seeded: 'linspace(-100, 100, 801)'}}\n"
        "outputs: {early: 'at(I, 1)', worst: peak(I)}\ntrajectories: {members: all, points: 2, traces: {r: R0}}"
    )
    result = run(study).isel(start=0)
    seeded = result.parameter_value.sel(parameter="seeded").values
    impossible = (seeded < 0) | (seeded > 1)
    assert [reason(result.isel(sample=k)) for k in (0, 800)] == ["negative_start"] * 2
    assert ((result.fate == 8).values == impossible).all()
    for name in "snapshot_value", "peak_state", "trajectory", "trace_value":
        assert (np.isnan(result[name].values).reshape(801, -1).all(axis=1) == impossible).all(), name
    assert {row["reason"]: row["members"] for row in ask("summary", "result.nc")["reasons"]}["negative_start"] == 796
    assert fate(member(OUTBREAK, seeded=2)) == "failed"


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (OUTBREAK.replace("I: seeded", "I: 1 - S"), "study.yaml:3: circular start: S -> I -> S"),
        (OUTBREAK + "set: {I: 1 - S}", "study.yaml:6: circular start: S -> I -> S"),
        (OUTBREAK + "set: {I: seedde}", "study.yaml:6: unknown name 'seedde'"),
        (OUTBREAK + "set: {R0: seeded}", "study.yaml:6: expected a number"),
        (OUTBREAK + "set: {I: 1 - 2}", "study.yaml:6: I: a species cannot start at the negative density -1"),
        (OUTBREAK + "trajectories: {traces: {new: R0*S*J}}", "study.yaml:6: unknown name 'J'"),
    ],
)
def test_a_bad_formula_is_refused_at_its_line(study, message):
    assert message in refusal("run", write("study.yaml", study))


def test_equilibria_are_not_sought_from_an_impossible_start():
    said = refusal("equilibria", write("study.yaml", OUTBREAK), "--set", "seeded=2")
    assert "study.yaml:3: S cannot start at -1" in said


TRACED = OUTBREAK + (
    "design: {vary: {seeded: [0.1, 0.2, 0.4], trace: [0, 1]}}\noutputs: {worst: peak(I)}\n"
    "trajectories: {members: 4, points: 21, t_end: 10, traces: {kept: S + I - threshold*log(S), clock: t + trace}}"
)


def test_traces_follow_the_kept_members():
    result = run(TRACED)
    assert result.trace_value.dims == ("kept", "time", "trace")
    seeded, offset = result.parameter_value.values[result.kept_sample.values, 1:].T[:, :, None]
    # The first integral of Kermack and McKendrick, to ten times the solver's tolerance.
    assert result.trace_value.sel(trace="kept").values == near(np.tile(1 - np.log(1 - seeded) / 2, 21), rel=1e-7)
    assert result.trace_value.sel(trace="clock").values == near(result.time.values + offset)
    assert "trace_value" not in run(OUTBREAK + "trajectories: {members: 1}")


def test_a_parameter_keeps_its_name_beside_the_traces():
    run(TRACED)
    rows = list(csv.DictReader(call("export", "result.nc").stdout.splitlines()))
    assert [(row["trace"], row["initial_state_S"]) for row in rows[:2]] == [("0", "0.9"), ("1", "0.9")]
    with basinfate.open("result.nc") as result:
        assert result.fate.dims[:2] == ("seeded", "trace")
        assert result.trace_value.sel(trace_="clock").shape == (4, 21)


@pytest.mark.slow
def test_shards_and_ranks_give_the_same_bits():
    whole = run(TRACED, ranks=2)
    for shard in "1/2", "2/2":
        call("run", "study.yaml", "--shard", shard)
    call("merge", "study.1.nc", "study.2.nc", "-o", "merged.nc")
    assert_same_bits(load("merged.nc"), whole)


@pytest.mark.slow
def test_a_stopped_run_continues_to_the_same_bits():
    study = TRACED.replace("[0.1, 0.2, 0.4]", "'linspace(0.01, 1.2, 20000)'")
    whole = run(study, output="whole.nc")
    stopped_at("blocks-*")
    call(*RUN)
    assert_same_bits(load("result.nc"), whole)


def test_thresholds_follow_a_start_that_is_a_formula():
    """The total is N, so the infection can invade from N = a/b on."""
    model = "parameters: {N: 1000, b: 0.002, a: 0.5}\nspecies: {S: N - I, I: 10}\nequations: {S: -b*S*I + a*I, I: b*S*I - a*I}"
    (found,) = ask("thresholds", write("model.yaml", model), "--vary", "N=20:2000")["thresholds"]
    assert found["type"] == "transcritical" and found["value"] == near(250, rel=1e-7)
