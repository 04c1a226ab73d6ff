"""Every kind of fate, on models whose answers are known in closed form or from SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from conftest import FAULTS, fate, member, near, reason, run


def one_species(equation, start=1, more=""):
    return f"model: {{species: {{x: {start}}}, equations: {{x: '{equation}'}}{more}}}\n"


@pytest.mark.parametrize(
    ("equation", "expected", "why"),
    [
        ("x^2", "unbounded", "blow_up"),
        ("0.001*x", "unbounded", "endless_growth"),
        ("1", "unbounded", "endless_growth"),
        ("sqrt(2 - x) + 1", "failed", "not_finite"),
        ("x*(1 - x) + 0.1*x*sin(t)", "undecided", "not_periodic"),
    ],
)
def test_an_orbit_without_an_attractor_has_a_reason(equation, expected, why):
    one = member(one_species(equation))
    assert (fate(one), reason(one), int(one.coexist)) == (expected, why, -1)
    if why == "blow_up":
        assert one.t_final.values == near(1, abs=1e-6)


def test_a_wrong_forcing_period_gives_no_verdict():
    assert reason(member(one_species("x*(1 - x) + 0.1*x*sin(t)", more=", forcing_period: 5"))) == "not_periodic"


def test_too_little_time_gives_no_verdict():
    one = member("rosenzweig-macarthur", K=2.33, solve__t_max=500)
    assert (fate(one), reason(one), float(one.t_final)) == ("undecided", "out_of_time", 500)


def test_a_start_on_a_saddles_stable_manifold_is_no_equilibrium():
    assert (
        reason(member("model: {species: {x: 0.5, y: 0.5}, equations: {x: x*(1 - x - 2*y), y: y*(1 - y - 2*x)}}"))
        == "on_saddle"
    )


def test_a_nan_in_one_member_harms_no_other():
    model = "model: {parameters: {k: 1}, species: {x: 0.1}, equations: {x: x*(sqrt(k) - x)}}\n"
    result = run(model + "design: {vary: {k: 'linspace(-1.05, 4, 101)'}}").isel(start=0)
    k = result.parameter_value.values[:, 0]
    assert (result.fate.values == np.where(k < 0, 8, 1)).all()
    assert result.mean_state.values[k > 0, 0] == near(np.sqrt(k[k > 0]), rel=1e-12)


@pytest.mark.parametrize(("equation", "time"), [("-sqrt(x)", 2), ("x*(1 - x) - 0.5", np.pi)])
def test_a_species_can_reach_zero_in_finite_time(equation, time):
    one = member(one_species(equation) + "trajectories: {t_end: 5}")
    assert (fate(one), int(one.persists[0]), float(one.mean_state[0])) == ("equilibrium", 0, 0)
    assert one.extinction_time.values == near([time], abs=1e-4) and one.trajectory.min() == 0


def test_lotka_volterra_cycles_are_neutral_and_average_to_the_equilibrium():
    result = run("model: lotka-volterra\nstarts: {vary: {x: [3.003, 4, 100]}}", y=2).isel(sample=0)
    assert (result.fate == 2).all() and (result.neutral == 1).all() and result.sizes["basin"] == 1
    assert result.mean_state.values == near([[3, 2]] * 3, rel=1e-7)
    assert result.period.values[0] == near(2 * np.pi / np.sqrt(0.75), rel=1e-6)


def test_an_epidemic_ends_at_its_final_size():
    one = member("sir")
    s, i, r = one.mean_state.values
    assert fate(one) == "equilibrium" and list(one.persists) == [1, 0, 1] and i == 0
    assert s + r == near(1, abs=1e-6) and np.log(s / 0.99) == near(-2.5 * r, abs=1e-5)


def test_a_period_doubled_cycle_has_its_least_period():
    model = "model: {parameters: {c: 4}, variables: {x: 1, y: 1, z: 1}, equations: {x: -y - z, y: x + 0.2*y, z: 0.2 + z*(x - c)}}\n"
    # Rossler's system doubles its period at c = 2.83, 3.84 and 4.12; the values just below converge by alternation.
    result = run(model + "design: {vary: {c: [2.5, 2.82, 2.85, 3.82, 3.86, 4.15]}}")
    assert np.round(result.period.values[:, 0] / 5.78).tolist() == [1, 1, 2, 2, 4, 8]


def test_multipliers_obey_liouvilles_formula():
    one = member("rosenzweig-macarthur", K=3)

    def with_trace(t, u):
        x, y, _ = u
        return (
            x * (1 - x / 3 - y / (1 + x)),
            y * (x / (1 + x) - 0.4),
            1 - 2 * x / 3 - y / (1 + x) ** 2 + x / (1 + x) - 0.4,
        )

    end = solve_ivp(
        with_trace, (0, float(one.period)), [*one.basin_attractor_point.values[0], 0], rtol=1e-11, atol=1e-12
    ).y[:, -1]
    assert end[:2] == near(one.basin_attractor_point.values[0], rel=1e-5)
    assert one.floquet_real.values == near([1, np.exp(end[2])], abs=1e-4)


def test_a_cycle_that_crawls_past_saddles_is_a_cycle():
    one = member("rosenzweig-macarthur", K=100)
    assert fate(one) == "cycle" and one.coexist == 1 and one.log10_min.values[0] < -50


def test_slow_drifts_on_either_side_of_a_bifurcation_are_followed_to_the_end():
    result = run("model: rosenzweig-macarthur\ndesign: {vary: {K: [0.66666, 0.66668, 2.3333, 2.3334]}}").isel(start=0)
    assert result.fate.values.tolist() == [1, 1, 1, 2] and result.coexist.values.tolist() == [0, 1, 1, 1]


def test_leaps_keep_to_the_side_of_an_unstable_cycle():
    study = "model: holling4-two-predators\nset: {a: 0.438, y: 0.297, x: 0.5}\nstarts: {vary: {z: 'linspace(0.15, 0.35, 64)'}}\n"
    leaping, stepping = run(study).fate.values, run(study + "solve: {stop_early: false, t_max: 2e5}").fate.values
    assert set(leaping.ravel()) == {1, 2} and (leaping == stepping).all()


def test_a_ratio_dependent_pair_collapses_at_the_limiting_rates():
    one = member("ratio-dependent", s=2.4, r=0.3)
    assert fate(one) == "equilibrium" and one.growth_rate.values == near([1 - 2.4, -0.3], abs=1e-6)


def test_forcing_gives_tori_subharmonics_and_rest():
    assert fate(member("seasonal-predator", eps=0.05, K=1.2)) == "quasiperiodic"
    assert member("seasonal-seir").period == 2
    still = member("seasonal-predator", eps=0.75, K=0.31459, d=0.5569)
    assert fate(still) == "equilibrium" and still.mean_state.values == near([0.31459, 0], abs=1e-8)


def test_two_angles_at_an_irrational_ratio_are_quasiperiodic():
    assert (
        fate(member("model: {variables: {a: 0, b: 0}, angles: [a, b], equations: {a: 1, b: sqrt(2) + 0.1*sin(a)}}"))
        == "quasiperiodic"
    )


def test_a_rotating_angle_has_adlers_period():
    one = member("model: {variables: {a: 0}, angles: [a], equations: {a: -1.5 + sin(a)}}")
    assert one.period.values == near(2 * np.pi / np.sqrt(1.25), rel=1e-6)


def test_a_cycle_through_a_jump_has_the_right_multiplier():
    one = member(one_species("x*(1 - x) - if(sin(2*pi*t) > 0.9, 2*x, 0)", more=", forcing_period: 1"))
    mean = 1 - 2 * np.arccos(0.9) / np.pi  # since the growth per head averages to 0
    assert one.mean_state.values == near([mean], abs=1e-6) and one.floquet_real.values == near(
        [np.exp(-mean)], abs=1e-4
    )


def test_the_lorenz_exponents_sum_to_the_divergence():
    model = "model: {variables: {x: 1, y: 1, z: 1}, equations: {x: 10*(y - x), y: x*(28 - z) - y, z: x*y - 8/3*z}}\n"
    spectrum = member(model + "solve: {lyapunov_spectrum: true}").lyapunov_spectrum.values
    assert spectrum == near([0.906, 0, -14.572], abs=0.03) and spectrum.sum() == near(-41 / 3, abs=0.01)


@pytest.mark.endurance
def test_weak_chaos_is_watched_for_as_long_as_asked():
    values = "mu: 0.016376, alpha: 32.4016, gamma: 112.1733, beta0: 1481.424, beta1: 0.221221"
    one = member(
        f"model: seasonal-seir\nset: {{{values}, S: 0.0685782, E: 1.282807e-4, I: 3.622071e-5}}\nsolve: {{watch: 6000}}"
    )
    assert fate(one) == "chaos" and one.lyapunov * one.t_final > 6000


def test_a_spiral_out_to_a_vast_cycle_is_not_heteroclinic():
    """The prey is self-limited and can invade the empty state, and the predator the prey's, so both persist."""
    vary = "{r: 'uniform(0.2, 0.4)', K: 'loguniform(10, 200)', k: 'uniform(1, 5)', c: 'loguniform(0.1, 2)'}"
    result = run(f"model: ivlev\nset: {{m: 0.2}}\ndesign: {{method: lhs, samples: 500, vary: {vary}}}")
    assert (result.coexist.values == 1).all()


@pytest.mark.parametrize("words", [[], ["--", "-ts_type", "rk"]])
def test_a_model_with_a_ratio_may_start_exactly_at_rest(words):
    one = member("model: {species: {x: 1, y: 1}, equations: {x: x*(1 - x/y), y: y*(1 - y)}}", *words)
    assert fate(one) == "equilibrium" and one.eigenvalue_real.values == near([-1, -1], abs=1e-12)


@pytest.mark.slow
def test_units_change_no_verdict():
    study = """
model:
  parameters: {T: 1, X: 1, Z: 1, b1: 3, d2: 0.01}
  species: {x: 0.76, y: 0.16, z: 9.9}
  define: {f1: 5*(x/X)/(1 + b1*x/X), f2: 0.1*y/(1 + 2*y)}
  equations: {x: T*(x*(1 - x/X) - X*f1*y), y: T*(f1*y - f2*z/Z - 0.4*y), z: T*z*(f2 - d2)}
design: {vary: {b1: [2, 2.2, 3], d2: [0.01, 0.025, 0.05]}}
"""
    plain = run(study)
    assert set(plain.fate.values.ravel()) == {1, 2, 4} and set(plain.coexist.values.ravel()) == {0, 1}
    for time, x, z in (1e6, 1e-6, 1e6), (1e-6, 1e6, 1e-6):
        scaled = run(study, T=time, X=x, x=0.76 * x, Z=z, z=9.9 * z)
        assert (scaled.fate == plain.fate).all() and (scaled.persists == plain.persists).all()
        np.testing.assert_allclose(scaled.period * time, plain.period, rtol=1e-5)


def test_a_start_at_zero_stays_there_unless_something_flows_in():
    result = run("model: reserved-area\nset: {x: 0, z: 0}\nstarts: {vary: {y: [0, 10]}}").isel(sample=0)
    assert result.mean_state.values == near([[0, 0, 0], [197.274178, 105.115645, 0]], abs=1e-6)
    assert (
        result.growth_rate.values[1, 2] == near(0.356908 - 0.1, abs=1e-6)
        and (result.extinction_time.values[0] == 0).all()
    )


DECAY = "model: {species: {x: 1, y: 1}, equations: {x: -0.5*x, y: y*(1 - y - x)}}\n"


@pytest.mark.parametrize("threshold", [0.3, 1e-9, 1e-200])
def test_the_extinction_time_is_located_or_extrapolated(threshold):
    one = member(DECAY + f"extinction: {{threshold: {{x: {threshold}}}}}")
    assert one.extinction_time.values[0] == near(-2 * np.log(threshold), rel=1e-7) and np.isnan(one.extinction_time[1])


@pytest.mark.parametrize("words", [[], ["--", "-ts_type", "rosw"]])
def test_a_removed_species_stays_removed(words):
    one = member(
        "model: host-commensal\nset: {u1: 12}\nextinction: {threshold: 1e-9, remove: true}\ntrajectories: {t_end: 300}",
        *words,
    )
    assert list(one.persists) == [0, 0, 1] and one.growth_rate[0] > 0
    assert (one.trajectory[0, one.time > one.extinction_time[0], 0] == 0).all()


def test_an_absent_species_has_its_invasion_rate_on_the_others_cycle():
    model = "{species: {x: 1, y: 1, z: 0}, equations: {x: x*(1.5 - 0.5*y), y: y*(0.25*x - 0.75), z: z*(x - 1)}}"
    one = member(f"model: {model}")
    assert fate(one) == "cycle" and one.growth_rate.values[2] == near(2, rel=1e-6)  # x averages to 3


@pytest.mark.parametrize(
    "values",
    [
        {},
        dict(
            A1=0.0013063562946706083,
            A2=0.07150649593600077,
            A3=0.27844293099712797,
            B1=0.002576606742748291,
            B2=0.027484443721722828,
            B3=0.44307276725471356,
            x1=0.001212913268904543,
            x2=0.2,
            x3=0.3,
        ),
    ],
)
def test_a_ring_has_no_survivor_however_shallow_its_troughs(values):
    one = member(str(FAULTS / "ring-survivor.yaml"), **values)
    assert fate(one) == "heteroclinic" and not one.persists.any()


def test_a_chain_that_spirals_in_for_ages_is_no_torus():
    one = member(str(FAULTS / "slow-chain.yaml"))
    assert fate(one) == "equilibrium"
    assert one.mean_state.values == near([0.0893026, 2.749519, 0.00151761, 0.0658611, 0], rel=1e-5)


@pytest.mark.endurance
def test_a_slow_chain_with_rates_that_are_not_linear_is_no_torus():
    chain = (FAULTS / "slow-chain.yaml").read_text().replace("a1*x1", "a1*x1^1.01")
    assert fate(member(chain)) != "quasiperiodic"


@pytest.mark.slow
def test_growth_is_seen_though_the_steps_run_out_first():
    one = member(str(FAULTS / "spiral-escape.yaml"))
    assert (fate(one), reason(one)) == ("unbounded", "endless_growth")


@pytest.mark.slow
def test_the_reason_for_no_verdict_names_the_cause():
    one = member(one_species("if(x > 0.5, -1, 1)"))
    assert (fate(one), reason(one)) == ("undecided", "chatters")
