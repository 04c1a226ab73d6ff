"""Published and independently computed answers for the catalogue's models."""

import numpy as np
import pytest

import compare
from conftest import ROOT, fate, member, near, run

REFERENCE = ROOT / "tests" / "reference"
FIVE = ["holling4-two-predators", "host-commensal", "mortal-commensal", "prey-predator-competitor", "reserved-area"]
MORE = [
    "allee-predator",
    "chemostat",
    "duffing",
    "ivlev",
    "liebig",
    "ratio-dependent",
    "seasonal-predator",
    "seasonal-seir",
]


def held_against_table(name, *words, **options):
    run(f"model: {name}\ndesign: {{method: table, file: '{REFERENCE}/{name}.inputs.csv'}}", *words, **options)
    return compare.compare("result.nc", REFERENCE / f"{name}.expected.csv")


@pytest.mark.parametrize("name", [*FIVE, *MORE, "hastings-powell", "pest-control"])
def test_no_verdict_differs_from_long_independent_runs(name):
    members, undecided, wrong = held_against_table(name)
    assert not wrong and undecided <= 0.005 * members


@pytest.mark.parametrize("instructions", ["avx2", "portable"])
def test_lesser_instruction_sets_agree_too(instructions):
    assert held_against_table("host-commensal", env={"BASINFATE_INSTRUCTIONS": instructions})[1:] == (0, [])


@pytest.mark.slow
@pytest.mark.parametrize("name", FIVE)
def test_stock_runge_kutta_names_the_same_survivors(name):
    assert held_against_table(name, "--", "-ts_type", "rk")[1:] == (0, [])


@pytest.mark.parametrize("method", ["rosw", "bdf", "arkimex"])
def test_implicit_methods_find_the_same_cycle(method):
    one = member("holling4-two-predators", "--", "-ts_type", method, a=0.5)
    assert fate(one) == "cycle" and one.period.values == near(74.883, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "state", "spectrum"),
    [
        ("host-commensal", [2.142935, 0.283031, 1.213902], [-0.153547, -1.630690, -2.085453]),
        ("mortal-commensal", [5 / 3, 8 / 3, 5], [-0.95 + 0.405175j, -0.95 - 0.405175j, -1.5]),
        (
            "prey-predator-competitor",
            [3.636588, 3.273422, 15.431460],
            [-0.343255 + 0.985935j, -0.343255 - 0.985935j, -3.418125],
        ),
        (
            "holling4-two-predators",
            [0.307459, 0.167483, 0.186428],
            [-0.010760 + 0.075559j, -0.010760 - 0.075559j, -0.011798],
        ),
        ("reserved-area", [4.421960, 104.596419, 21.603897], [-0.098044, -0.732388, -22.049471]),
    ],
)
def test_stable_equilibria_and_their_spectra(name, state, spectrum):
    one = member(name)
    assert fate(one) == "equilibrium"
    assert one.mean_state.values == near(state, abs=6e-7)
    assert (one.eigenvalue_real + 1j * one.eigenvalue_imag).values == near(spectrum, abs=8e-7)


EXAMPLE_2 = dict(a1=1, a2=1, a3=1.5, a11=0.2, a22=0.2, a33=0.2, a32=0.2, a12=0.1, a13=0.1, a21=0.1, a23=0.1, a31=0.1)


@pytest.mark.parametrize(
    ("name", "settings", "state"),
    [
        ("host-commensal", {"u5": 0.01}, [0.7404, 0.4285, 0]),
        ("prey-predator-competitor", EXAMPLE_2, [5 / 3, 5, 5 / 3]),
        ("reserved-area", {"a": 0.2}, [21.2501, 128.6596, 6.2505]),
        ("reserved-area", {"e": 0.25}, [41.5116, 144.2208, 3.7791]),
        ("reserved-area", {"d": 0.2}, [12.4759, 117.1841, 9.1641]),
    ],
)
def test_equilibria_at_other_values(name, settings, state):
    assert member(name, **settings).mean_state.values == near(state, abs=6e-5)


@pytest.mark.parametrize(
    ("name", "settings", "period", "digits"),
    [
        ("holling4-two-predators", {"a": 0.5}, 74.883, 3),
        ("host-commensal", {"u1": 12}, 69.960, 3),
        ("rosenzweig-macarthur", {"K": 2.34}, 15.1975, 4),
        ("rosenzweig-macarthur", {"K": 3}, 17.4438, 4),
    ],
)
def test_periods(name, settings, period, digits):
    one = member(name, **settings)
    assert fate(one) == "cycle" and round(float(one.period), digits) == period


def test_a_prey_that_falls_to_1e_minus_49_persists():
    one = member("host-commensal", u1=12)
    assert one.coexist == 1 and one.log10_min.values[0] == near(-48.89, abs=0.005)


def test_a_slow_focus_is_no_cycle():
    one = member("rosenzweig-macarthur", K=2.33)
    assert fate(one) == "equilibrium" and one.eigenvalue_real.values[0] == near(-0.000286, abs=5e-7)


def test_a_cycle_and_an_equilibrium_coexist_below_the_subcritical_hopf_point():
    outer, inner = (
        member("holling4-two-predators", a=0.438),
        member("holling4-two-predators", a=0.438, x=0.61, y=0.297, z=0.26),
    )
    assert (fate(outer), fate(inner)) == ("cycle", "equilibrium")
    assert [outer.min_state.values[2], outer.max_state.values[2]] == near([0.053, 0.792], abs=5e-4)


@pytest.mark.parametrize(("name", "exponent"), [("vano", 0.0203), ("hastings-powell", 0.007)])
def test_chaos_has_its_published_exponent(name, exponent):
    one = member(name)
    # A watch of 500 e-foldings leaves a standard error of about 4%.
    assert fate(one) == "chaos" and one.lyapunov.values == near(exponent, rel=0.15) and one.coexist == 1


def test_may_and_leonard_cycle_heteroclinically_past_their_boundary():
    result = run(
        "model: may-leonard\ndesign: {samples: 200, vary: {alpha: uniform(0.5, 0.9), beta: uniform(1.05, 1.8)}}"
    ).isel(start=0)
    excess = result.parameter_value.sum("parameter").values - 2
    clear = np.abs(excess) > 0.005
    assert (result.fate.values == np.where(excess > 0, 5, 1))[clear].all()
    assert (result.persists.values == (excess < 0)[:, None])[clear].all()


def test_the_mortal_commensal_persists_exactly_where_the_closed_form_says():
    result = run("mortal-survival").isel(start=0)
    p = {name: result.parameter_value.sel(parameter=name).values for name in result.parameter.values}
    rate = p["a11"] * (p["c"] * p["k3"] - p["e1"] - p["p"] * p["k2"])
    assert (result.persists.values[:, 0] == (rate > 0)).all()
    assert result.growth_rate.values[:, 0] == near(np.minimum(rate, 0), abs=1e-12)


def test_an_equation_may_hold_an_infinite_constant() -> None:
    one = member("model:\n  species: {x: 0.5}\n  equations:\n    x: x*(1 - min(x, 1/0))\n")
    assert fate(one) == "equilibrium" and one.mean_state.values == near([1], abs=1e-9)


def test_atan2_holds_on_the_axes():
    model = "model: {parameters: {a: 0, b: 0}, variables: {x: 1}, equations: {x: 'atan2(a, -b) - x'}}\n"
    result = run(model + "design: {vary: {a: [-1, 0, 1], b: [-2, 0, 2]}}")
    a, b = result.parameter_value.values.T
    assert result.mean_state.values.ravel() == near(np.arctan2(a, 0 - b), abs=1e-12)
