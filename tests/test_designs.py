"""The points that sampled designs and grids give."""

import numpy as np
from scipy import stats

from conftest import near, run


def test_every_distribution_fills_its_strata():
    laws = {
        "a11": ("uniform(1, 2)", stats.uniform(1, 1)),
        "a22": ("loguniform(0.1, 10)", stats.loguniform(0.1, 10)),
        "a33": ("lognormal(-1, 0.5)", stats.lognorm(0.5, scale=np.exp(-1))),
        "e1": ("normal(1, 0.1)", stats.norm(1, 0.1)),
        "k2": ("normal(1, 0.1, 2, 3)", stats.truncnorm(10, 20, 1, 0.1)),
        "N1": ("triangular(1, 2, 5)", stats.triang(0.25, 1, 4)),
    }
    result = run(
        f"model: mortal-commensal\ndesign: {{method: lhs, samples: 777, vary: {{{', '.join(f'{k}: {v[0]}' for k, v in laws.items())}}}}}"
    )
    for name, (_, law) in laws.items():
        values = (
            result.initial_state.values[:, 0, 0] if name == "N1" else result.parameter_value.sel(parameter=name).values
        )
        assert (np.sort(np.floor(777 * law.cdf(values))) == np.arange(777)).all(), name


def test_a_range_may_be_wider_than_a_double_holds():
    result = run(
        "model: {parameters: {a: 1, b: 1}, species: {x: 1}, equations: {x: 1 + a + tanh(b) - x}}\n"
        "design: {samples: 31, vary: {a: 'loguniform(1e-307, 1e3)', b: 'uniform(-1.55e308, 1.55e308)'}}"
    )
    a, b = np.sort(result.parameter_value.values, axis=0).T
    assert np.array_equal(np.floor((np.log10(a) + 307) / 10), np.arange(31))
    assert np.array_equal(np.floor(b / 1e307 + 15.5), np.arange(31))


def test_grids_cross_with_the_last_factor_fastest():
    result = run(
        "model: mortal-commensal\ndesign: {vary: {p: logspace(0.01, 1, 3), q: [7, 5]}}\nstarts: {vary: {N2: linspace(0, 1, 3)}}"
    )
    assert result.parameter_value.sel(parameter=["p", "q"]).values == near(
        [[p, q] for p in (0.01, 0.1, 1) for q in (7, 5)], rel=1e-15
    )
    assert (result.initial_state.values[:, :, 1] == [0, 0.5, 1]).all()
