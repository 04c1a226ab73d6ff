"""Cycles that are deep, long or one of a family, and the rest that closed plankton come to instead.

The periods are SciPy's, from LSODA in log densities.
"""

import numpy as np
import pytest

from conftest import fate, member, near, run

PLANKTON = """
model:
  parameters: {V: 1, k: 1, g: 1, L: 1, m: 1, d: 1, e: 1}
  species: {N: 2, P: 0.3, Z: 0.2}
  define: {U: V*N*P/(k + N), G: g*(1 - exp(-L*P))*Z}
  equations: {N: -U + m*P + d*Z + (1 - e)*G, P: U - G - m*P, Z: e*G - d*Z}
"""


def test_no_wild_step_passes_on_the_way_out_of_a_deep_trough():
    """Beyond its Hopf point this model has one cycle, which attracts every start."""
    vary = "{K: 'loguniform(10, 400)', m: 'loguniform(0.01, 0.1)'}"
    result = run(f"model: rosenzweig-macarthur\ndesign: {{samples: 10000, vary: {vary}}}")
    assert result.fate_count.sel(fate_kind="cycle") == 10000 and result.coexist.all()


def test_a_species_that_fades_beside_a_widening_cycle_makes_it_no_heteroclinic_one():
    one = member("""
model:
  species: {R: 1, N: 0.5, P: 0.2}
  define: {eaten: 5.6272076*R/(1 + 1.1232859*R), D: 1 + 1.1232859*R + 0.0107532*N}
  equations:
    R: R*(1 - R/3.6557243) - eaten*N - 0.7605326*R*P/D
    N: eaten*N - 6.9622761*N*P/D - 0.04451218*N
    P: (0.1965846*R + 2.1763491*N)*P/D - 0.4445962*P
""")
    assert fate(one) == "cycle" and list(one.persists) == [1, 1, 0] and one.period.values == near(516.692, abs=2e-3)


def test_a_cycle_is_closed_although_its_juveniles_underflow():
    one = member("""
model:
  species: {R: 1, J: 0.2, A: 0.2}
  define: {eaten: 7.1607*R*A/(1 + 0.3672668*R)}
  equations:
    R: R*(1 - R/47.076162) - eaten
    J: 0.3046082*eaten - 4.3402572*J - 0.0155992*A*J
    A: 4.0404786*J - 0.07686632*A
""")
    assert fate(one) == "cycle" and one.coexist and one.period.values == near(1424.4, abs=0.05)


def test_a_cycle_locks_on_a_hundred_and_one_forcing_periods():
    """Adler's equation in a frame that turns by 1/101 of a circle each period."""
    equation = "2*pi/101 + 1e-3 - 0.01*sin(101*a - 2*pi*t)"
    one = member(f"model: {{variables: {{a: 1}}, angles: [a], forcing_period: 1, equations: {{a: {equation}}}}}")
    assert fate(one) == "cycle" and one.period == 101


@pytest.mark.parametrize(
    ("values", "period"),
    [
        ([2.7772625, 0.0873005, 0.6674605, 0.879644, 0.02787777, 0.05407247, 0.7098186, 13.641335], 59.294),
        ([2.836225, 0.056091839, 0.76880114, 1.8055884, 0.021950457, 0.020887125, 0.44790462, 19.639081], 474.385),
    ],
)
def test_a_stiff_cycle_with_a_conserved_total_is_neutral(values, period):
    one = member(PLANKTON, **dict(zip("VkgLmdeN", values, strict=True)))
    assert fate(one) == "cycle" and one.neutral and one.period.values == near(period, abs=2e-3)
    assert one.mean_state.values.sum() == near(values[-1] + 0.5, rel=1e-5)


def test_rest_is_seen_where_large_flows_cancel():
    values = [0.42114068505779817, 0.12583142061360175, 3.933737185329008, 0.36631755864581433]
    values += [0.25556538259535716, 0.02099086217319173, 0.7850243025184165, 0.45839862376272733]
    one = member(PLANKTON, **dict(zip("VkgLmdeN", values, strict=True)))
    _, _, g, steepness, _, d, e, _ = values
    assert fate(one) == "equilibrium" and one.mean_state.values[1] == near(
        -np.log(1 - d / (e * g)) / steepness, rel=1e-9
    )


@pytest.mark.slow
def test_a_drift_below_the_crossings_own_error_is_still_leapt_along():
    """Closed plankton with a vast pool of nutrient is all but Lotka and Volterra's pair, and rests at P = d/(0.3 g)."""
    one = member("""
    model:
      parameters: {u: 0.5186, k: 0.04353, m: 0.01055, g: 9.996, d: 0.02034}
      species: {N: 91.79, P: 0.02, Z: 0.05}
      equations: {N: m*P + d*Z + 0.7*g*P*Z - u*N*P/(k + N), P: u*N*P/(k + N) - m*P - g*P*Z, Z: 0.3*g*P*Z - d*Z}
    solve: {max_steps: 5e5}
    """)
    assert fate(one) == "equilibrium" and one.mean_state.values[1] == near(0.02034 / (0.3 * 9.996), rel=1e-9)


def test_a_section_that_grazes_the_cycle_does_not_double_its_period():
    # The section is chosen in the wide swings of the approach, and may miss every other loop of the cycle.
    starts = "{samples: 4000, vary: {x: uniform(0.3, 1), y: uniform(0.02, 0.3), z: uniform(5, 14)}}"
    result = run(f"{{model: hastings-powell, set: {{b1: 2.255}}, starts: {starts}, keep: [period]}}")
    assert np.nanmax(result.period) < 1.001 * np.nanmin(result.period) and np.isfinite(result.period).mean() > 0.9
