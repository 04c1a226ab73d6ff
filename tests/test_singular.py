"""Extinction states that have no Jacobian."""

import numpy as np

from conftest import ask, near, run, write

TWO_SEXES = """
parameters: {b: 1.5}
species: {F: 1, M: 1}
equations:
  F: b*F*M/(F + M) - F/2 - F*(F + M)
  M: b*F*M/(F + M) - M/2 - M*(F + M)
"""


def origin(*words):
    return ask("equilibria", *words)["equilibria"][0]


def test_permanence_sees_a_collapse_that_only_some_starts_reach():
    vary = "{s: 'uniform(0.5, 3)', delta: 'uniform(0.3, 3)', r: 'uniform(0.2, 1.2)'}"
    result = run(f"model: ratio-dependent\ndesign: {{samples: 300, vary: {vary}}}\npermanence: true")
    s, delta, r = result.parameter_value.values.T
    # The predator invades, and both fall neither where the prey is the rarer nor at any steady ratio.
    expected = (r < 1) & (s < 1 + delta * r) & (s * (1 - r) < 1)
    known = result.permanent.values >= 0
    assert known.mean() > 0.98 and np.array_equal(result.permanent.values[known], expected[known])


def test_thresholds_find_where_that_collapse_begins():
    answer = ask("thresholds", "ratio-dependent", "--vary", "s=1.5:1.9")
    assert [t["value"] for t in answer["thresholds"]] == near([1 + 0.6], abs=1e-4)
    assert [sorted(a["survivors"] for a in r["attractors"]) for r in answer["ranges"]] == [
        [["x", "y"]],
        [[], ["x", "y"]],
    ]
    assert origin("ratio-dependent")["stability"] == "unknown"


def test_a_pair_that_needs_both_sexes_grows_or_falls_at_its_own_rate():
    write("model.yaml", TWO_SEXES)
    starts = "{samples: 20, vary: {F: 'loguniform(1e-20, 1)', M: 'loguniform(1e-20, 1)'}}"
    result = run(f"model: model.yaml\ndesign: {{vary: {{b: [0.8, 1.5]}}}}\nstarts: {starts}")
    assert result.growth_rate.values[0] == near(np.full((20, 2), 0.8 / 2 - 1 / 2), rel=1e-3) and result.coexist[1].all()
    answer = ask("equilibria", "model.yaml")
    assert answer["equilibria"][0]["stability"] == "unknown" and answer["permanent"] != 0


def test_a_constant_harvest_makes_zero_absorbing():
    write("model.yaml", "species: {x: 1}\nequations: {x: x*(1 - x) - 0.5}")
    zero = origin("model.yaml")
    assert zero["stability"] == "stable" and zero["type"].startswith("absorbing") and zero["eigenvalues"] is None
    assert np.isnan(run("model.yaml").eigenvalue_real).all()


def test_gompertz_growth_has_no_finite_invasion_rate():
    write("model.yaml", "species: {x: 0}\nequations: {x: x*log(2/x)}")
    assert origin("model.yaml")["invasion_rates"] == {"x": None} and run("model.yaml").growth_rate == np.inf
