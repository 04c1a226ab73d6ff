"""What a summary and a report say of grids, continua and more attractors than can be listed."""

from pathlib import Path

import numpy as np
import pytest

from basinfate import answer
from conftest import ask, call, run

SWEEP = """
model: two-habitat-allee
design: {vary: {X2: [0.25, 0.5, 0.75]}}
starts: {vary: {X1: 'linspace(0, 1, 4)'}}
"""
SIR = """
model:
  species: {S: 99, I: 1, R: 0}
  equations: {S: -0.5*S*I/(S + I + R), I: 0.5*S*I/(S + I + R) - 0.2*I, R: 0.2*I}
"""


def test_a_sweep_shows_its_values_and_no_sampling_intervals():
    result = run(SWEEP)
    text, summary = call("summary", "result.nc").stdout, ask("summary", "result.nc")
    assert "X2 = 0.75" in text and "% [" not in text and "interval" not in text + " ".join(answer.sentences(result))
    assert summary["grid"][0] == {"axis": "X2", "values": 3, "first": 0.25, "last": 0.75}
    assert all(entry["at"] == {"X2": 0.25 * (entry["sample"] + 1)} for entry in summary["attractors"])
    assert summary["attractors"][0]["share_low"] < summary["attractors"][0]["share"]


def test_random_starts_keep_their_intervals():
    result = run("model: two-habitat-allee\nstarts: {samples: 20, vary: {X1: 'uniform(0, 1)'}}")
    (coexistence,) = (sentence for sentence in answer.sentences(result) if sentence.startswith("All species coexist"))
    assert "% [" in call("summary", "result.nc").stdout and "95% interval" in coexistence


@pytest.mark.slow
def test_the_report_of_a_grid_has_no_sampling_intervals():
    run(SWEEP)
    call("report", "result.nc")
    page = Path("result.html").read_text()
    assert "95% interval" not in page and "95% band" not in page


@pytest.mark.parametrize("grid", ["I: [1, 2, 3]", "S: 'linspace(50, 99, 40)', I: 'linspace(1, 40, 40)'"])
def test_the_ends_of_an_epidemic_are_one_continuum(grid):
    result = run(SIR + f"starts: {{vary: {{{grid}}}}}")
    assert result.basin_neutral.values.tolist() == [1] and result.basin_share.values.tolist() == [1]
    assert np.isnan(result.boundary_entropy).all() and np.isnan(result.uncertainty_exponent).all()


def test_attractors_past_the_list_are_counted_and_spoil_no_measure():
    """Each start lies in the basin of its own pair of odd multiples of pi."""
    result = run(
        "model: {variables: {x: 0, y: 0}, equations: {x: sin(x), y: sin(y)}}\n"
        "starts: {vary: {x: 'linspace(3, 3 + 66*pi, 34)', y: 'linspace(3, 3 + 66*pi, 34)'}}"
    )
    assert result.sizes["basin"] == 1024 and np.isnan(result.basin_entropy).all()
    assert ask("summary", "result.nc")["unlisted_members"] == (result.attractor == -1).sum() == 34 * 34 - 1024
    assert "132 members found the list full" in call("summary", "result.nc").stdout
    assert any("132 members" in sentence for sentence in answer.sentences(result))
