"""Conditions, their margins, and claims with their counterexamples."""

import shlex

import numpy as np

from conftest import ask, call, load, near, run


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
