"""Intervals cover, and notes cry wolf, as often as they say. Each bound leaves three binomial errors of slack."""

import numpy as np
import pytest

from conftest import ask, run
from test_sensitivity import MODEL, prcc, study

SEEDS = range(40)
SKEWED = "10^(2*a/pi + b/pi + c/pi/2)"  # a product of factors that are log-uniform over 4, 2 and 1 decades


def indices_of_a_product(decades):
    """First-order and total, from each factor's mean square over its squared mean."""
    half = np.log(10) * np.array(decades) / 2
    ratio = half / np.tanh(half)
    return (ratio - 1) / (ratio.prod() - 1), (1 - 1 / ratio) * ratio.prod() / (ratio.prod() - 1)


def covers(one, name, truth):
    return (one[f"{name}_low"].values <= truth) & (truth <= one[f"{name}_high"].values)


def drawn(samples, outputs, method="lhs"):
    return [run(study(method, samples, outputs), design__seed=seed) for seed in SEEDS]


def test_ten_rows_of_three_factors_have_a_prcc_with_a_wide_interval():
    x = np.random.default_rng(1).random((10, 3))
    np.savetxt("points.txt", x)
    result = run(MODEL + "design: {file: points.txt, columns: [a, b, c]}\noutputs: {y: a + b}")
    assert result.prcc.values[0] == pytest.approx(prcc(x, x[:, 0] + x[:, 1]), abs=1e-12)
    assert result.prcc_low.values[0, 2] < 0 < result.prcc_high.values[0, 2]
    assert (result.prcc_high - result.prcc_low).values[0, 2] > 1
    np.savetxt("points.txt", x[:5])
    assert "Too few samples" in run("study.yaml").output_note.item()


def test_fifty_samples_tell_a_hump_from_a_slope():
    result = run(study("lhs", 50, "slope: (5 + a)*(30 + b), hump: c/9 - a^2"))
    assert result.monotone.values.tolist() == [[1, 1, 1], [0, 1, 1]]


def test_only_a_skewed_output_is_called_so():
    run(study("sobol", 256, f"skewed: {SKEWED}, logarithm: log({SKEWED})"))
    notes = [" ".join(output["notes"]) for output in ask("sensitivity", "result.nc")["outputs"]]
    assert "too skewed for 256 samples" in notes[0] and "skewed" not in notes[1]


@pytest.mark.endurance
def test_a_small_hypercube_keeps_its_rates():
    results = drawn(50, f"sum: 3*a + b, skewed: {SKEWED}, step: a + b/2 > 1")
    x = np.random.default_rng(1).uniform(-1, 1, (400000, 3))
    truth = [prcc(x, y) for y in (x @ [3, 1, 0], x @ [4, 2, 1], x @ [2, 1, 0] > 2 / np.pi)]
    assert np.mean([covers(one, "prcc", truth) for one in results], axis=0).min() >= 0.85
    assert (
        np.mean([covers(one.sel(output="sum"), "sobol_first", [0.9, 0.1, 0]) for one in results], axis=0).min() >= 0.85
    )
    assert np.mean([(one.monotone == 0).any() for one in results]) <= 0.05


@pytest.mark.endurance
def test_sobol_intervals_cover_or_a_note_says_why_not():
    results = drawn(256, f"skewed: {SKEWED}, mild: ({SKEWED})^0.25", "sobol")
    for output, decades in ("skewed", [4, 2, 1]), ("mild", [1, 0.5, 0.25]):
        ones = [result.sel(output=output) for result in results]
        noted = np.array(["too skewed" in one.output_note.item() for one in ones])
        assert noted.all() if output == "skewed" else not noted.any()
        for name, truth in zip(("sobol_first", "sobol_total"), indices_of_a_product(decades), strict=True):
            assert (np.array([covers(one, name, truth) for one in ones]) | noted[:, None]).mean(axis=0).min() >= 0.85
