"""A small seeded draw of each model whose survivors are a theorem. theorems/trial.py runs them at full size."""

import pytest

import trial
from theorems import THEOREMS

QUICK = {"seir", "closed_sirs", "rock_paper_scissors"}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in THEOREMS]
)
def test_the_survivors_are_those_of_the_theorem(name):
    theorem = THEOREMS[name]
    members = trial.run(theorem.study(100, seed=7))
    counts, wrong, undecided = trial.judge(theorem, members)
    assert counts.all() and not wrong.any() and not undecided.any()
    assert len({tuple(row) for row in members.persists}) > 1
