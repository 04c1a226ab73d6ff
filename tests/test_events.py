"""Events and maps, against closed forms."""

import re

import numpy as np
import pytest
from scipy.optimize import brentq

from conftest import ask, assert_same_bits, call, fate, member, near, reason, refusal, run, write

HARVEST = """
model:
  parameters: {r: 1, K: 1, T: 1, p: 0.5, H: 0, phase: 0.5}
  species: {x: 1}
  equations: {x: r*x*(1 - x/K)}
  events:
    harvest: {every: T, set: {x: (1 - p)*x}}
    quota: {every: T, at: phase, set: {x: x - H}}
"""
BIRTHS = """
model:
  parameters: {d: 0.2, s: 0.4, b: 1}
  species: {x: 0.5, y: 0.5}
  equations: {x: -(d + s)*x, y: s*x - d*y}
  events: {births: {every: 1, set: {x: x + b*y*exp(-(x + y))}}}
"""
TRIGGERED = """
model:
  parameters: {H: 0.8, kept: 0.5, L: -1, d: 0.1}
  species: {x: 0.1, y: 0}
  equations: {x: x*(1 - x), y: -d*y}
  events:
    cull: {when: x > H, set: {x: kept*x}}
    restock: {when: y < L, set: {y: y + 1}}
"""
STOCK = [(), ("--", "-ts_type", "rk"), ("--", "-ts_type", "rosw")]


def growth(study, state, **settings):
    return float(member(study, **settings).growth_rate.sel(state=state))


@pytest.mark.parametrize("options", STOCK)
def test_a_harvest_has_its_mean_multiplier_and_extremes(options):
    one, rate = member(HARVEST, *options), 1 + np.log(0.5)
    assert fate(one) == "cycle" and one.period == 1
    assert one.mean_state.values == near([rate], rel=1e-5) and one.floquet_real.values == near(
        [np.exp(-rate)], rel=1e-5
    )
    assert one.min_state.values == near([0.2090116], rel=1e-5) and one.max_state.values == near([0.4180233], rel=1e-5)


def test_the_way_to_t_max_may_skip_turns_of_the_cycle():
    far = {"solve__stop_early": "false", "solve__t_max": 1e12 + 0.25}
    after = 1 - 0.5 / -np.expm1(-1)
    assert member(HARVEST, **far).final_state.values == near([1 / (1 + (1 / after - 1) * np.exp(-0.25))], rel=1e-6)
    far["solve__t_max"] = 1000
    dying = member(HARVEST, p=0.7, x=1e-12, **far)
    assert np.log(dying.final_state.values) == near([np.log(1e-12) + 1000 * (1 + np.log(0.3))], abs=1e-6)


def test_a_removal_after_the_verdict_brings_another():
    study = HARVEST + "solve: {stop_early: false, t_max: 500}\nextinction: {threshold: 1e-30, remove: true}"
    one = member(study, p=0.7, x=1e-12)
    assert fate(one) == "equilibrium" and one.final_state == 0 and one.t_final == 500
    assert one.extinction_time == np.ceil(np.log(1e-18) / (1 + np.log(0.3)))


def test_a_harvest_wipes_out_beyond_its_threshold():
    threshold = 1 - np.exp(-1)
    assert [int(member(HARVEST, p=threshold + by).persists[0]) for by in (-1e-6, 1e-6)] == [1, 0]
    assert growth(HARVEST, "x", p=0.8) == near(1 + np.log(0.2), rel=1e-9)
    assert growth(HARVEST, "x", p=0.5, x=0) == near(1 + np.log(0.5), rel=1e-9)


def test_a_quota_has_a_fold_beyond_which_the_stock_ends_in_finite_time():
    below, above = (member(HARVEST, p=0, H=np.tanh(0.25) + by) for by in (-1e-6, 1e-6))
    assert fate(below) == "cycle" and below.persists == 1 and 0.99 < below.floquet_real < 1
    assert above.persists == 0 and above.final_state == 0 and above.extinction_time % 1 == 0.5


@pytest.mark.slow
def test_pulse_vaccination_has_its_rate_and_its_longest_interval():
    assert growth("pulse-vaccination", "I") == near(-2.7589864, rel=1e-6)
    assert brentq(lambda T: growth("pulse-vaccination", "I", T=T, I=0), 1.9, 2, xtol=1e-8) == near(1.9569445, abs=1e-6)
    assert [int(member("pulse-vaccination", T=1.9569445 + by).coexist) for by in (-1e-4, 1e-4)] == [0, 1]


@pytest.mark.slow
def test_birth_pulses_have_their_threshold_and_their_total():
    assert brentq(lambda b: growth(BIRTHS, "y", b=b, x=0, y=0), 0.2, 0.4, xtol=1e-8) == near(0.3030040, abs=1e-6)
    assert [int(member(BIRTHS, b=0.3030040 + by).coexist) for by in (-1e-4, 1e-4)] == [0, 1]
    outputs = "outputs: {total: 'at(x, 299.9999999) + at(y, 299.9999999)'}"
    assert member(BIRTHS + outputs).output_value.sel(output="total") == near(1.1940092, abs=1e-6)


@pytest.mark.slow
def test_stages_that_only_a_pulse_joins_return_from_any_depth():
    one = member(BIRTHS, d=800, s=1e3, b=1e300, x=1e-300, y=1e-300)
    monodromy_gain = np.log(1e300) - 800
    assert one.persists.values.tolist() == [0, 0] and one.growth_rate.values == near([monodromy_gain] * 2, rel=1e-6)


@pytest.mark.parametrize("options", STOCK)
def test_a_trigger_makes_a_cycle(options):
    one = member(TRIGGERED, *options)
    assert fate(one) == "cycle" and one.period == near(np.log(6), rel=1e-5)
    assert one.mean_state[0] == near(0.6131472, rel=1e-5)
    assert [one.min_state[0], one.max_state[0]] == near([0.4, 0.8], rel=1e-5)
    assert one.floquet_real.values == near([1, 6**-0.1], rel=1e-5)


def test_no_equilibrium_is_named_while_a_trigger_lies_before_it():
    for threshold in (0.99, 1 - 1e-5):
        one = member(TRIGGERED, H=threshold)
        assert fate(one) == "cycle" and one.period == near(np.log((2 - threshold) / (1 - threshold)), rel=1e-3)
    assert fate(member(TRIGGERED, H=1.001)) == "equilibrium"
    assert fate(member(TRIGGERED, x=0.9)) == "equilibrium"  # true at the start, and never false


@pytest.mark.parametrize("threshold", [0.8, 2])
def test_a_species_is_not_lost_before_its_restocking(threshold):
    one = member(TRIGGERED, H=threshold, y=1, L=1e-12, d=1)
    assert one.persists[1] != 0
    assert threshold < 1 or (fate(one) == "cycle" and one.period == near(np.log(1e12), rel=1e-6))


@pytest.mark.slow
def test_multipliers_count_the_shift_of_a_trigger():
    one = member("""
    model:
      species: {x: 0.5, y: 1}
      equations: {x: x*y, y: 1 - y}
      events: {cut: {when: x > 1, set: {x: x/2, y: y/2}}}
    """)

    def step(y):
        period = brentq(lambda T: T + (y - 1) * -np.expm1(-T) - np.log(2), 0, 10, xtol=1e-15)
        return (1 + (y - 1) * np.exp(-period)) / 2

    fixed = brentq(lambda y: step(y) - y, 0.1, 1, xtol=1e-15)
    assert one.floquet_real.values == near([1, (step(fixed + 1e-6) - step(fixed - 1e-6)) / 2e-6], abs=1e-5)


@pytest.mark.slow
def test_a_condition_that_holds_only_within_one_step_fires():
    result = run("""
    model:
      parameters: {gap: 1e-4}
      variables: {u: 0, v: 1, count: 0}
      equations: {u: v, v: -u, count: 0}
      events: {touch: {when: u > 1 - gap, set: {count: count + 1}}}
    design: {method: grid, vary: {gap: [1e-2, 1e-4, 1e-6, -1e-6]}}
    solve: {t_max: 1}
    outputs: {touches: "at(count, 20*pi)"}
    """)
    assert result.output_value.sel(output="touches").values.tolist() == [10, 10, 10, 0]


@pytest.mark.slow
def test_chattering_ends_with_its_reason():
    ball = """
    model:
      parameters: {floor: 0, e: 0.8}
      variables: {y: floor + 1, v: 0}
      equations: {y: v, v: -10}
      events: {bounce: {when: y < floor, set: {v: -e*v}}}
    """
    for floor, e in ((0, 0.8), (1, 0.3), (1, 0.02)):
        one = member(ball, floor=floor, e=e)
        assert reason(one) == "chatters" and one.t_final == near(0.2**0.5 * (1 + e) / (1 - e), rel=1e-3)
    assert fate(member(ball, e=1)) == "cycle"


ORDER = """
model:
  parameters: {first: 100, R: 0.1}
  species: {x: 1, y: 0}
  variables: {a: 1, b: 2}
  equations: {x: x*(1 - x - 2*y), y: y*(1 - y - x/2), a: 0, b: 0}
  events:
    swap: {at: [0, 0.3], set: {a: b, b: a}}
    double: {at: 0.1 + 0.2, set: {a: 2*a}}
    release: {at: [first, 250], set: {y: y + R}}
    rarely: {at: [1, 300], when: y > 0.5, set: {b: 0}}
trajectories: {points: 11, t_end: 1}
"""


def test_events_read_the_state_before_and_act_in_order():
    path = run(ORDER).trajectory[0]
    assert path.sel(state="a").values.tolist() == [2] * 11
    assert path.sel(state="b").values.tolist() == [1] * 3 + [2] * 8


def test_a_species_is_brought_in_and_the_verdict_waits_for_it():
    one = member(ORDER)
    assert fate(one) == "equilibrium" and one.persists.values[:2].tolist() == [0, 1] and one.t_final > 300
    assert one.final_state.sel(state="b") == 0 and np.isnan(one.extinction_time[1]) and one.extinction_time[0] > 100
    assert member(ORDER, R=0).persists.values[:2].tolist() == [1, 0]
    assert reason(member(ORDER, first=-1)) == "bad_times" and reason(member(HARVEST, phase=1.5)) == "bad_times"


def test_removal_follows_a_jump_through_the_threshold():
    settings = {"p": 0.5, "extinction__threshold": 0.25}
    kept, removed = member(HARVEST, **settings), member(HARVEST, extinction__remove="true", **settings)
    assert kept.persists == 1 and removed.persists == 0
    x, t = 1, 0
    while x >= 0.25:
        x, t = 0.5 * x * np.e / (1 + x * (np.e - 1)), t + 1
    assert kept.extinction_time == t == removed.extinction_time


def test_peaks_and_troughs_see_both_sides_of_a_jump():
    outputs = member(HARVEST + "outputs: {top: peak(x), when: peak_time(x), low: trough(x)}", x=0.9).output_value
    assert outputs.values[-3:] == near([0.9 * np.e / (1 + 0.9 * (np.e - 1)), 1, 0.2090116], rel=1e-6)


@pytest.mark.slow
def test_totals_are_kept_through_events_that_keep_them_and_changed_by_others():
    study = """
    model:
      species: {S: 0.9, I: 0.1, R: 0}
      equations: {S: 0.1*R - 3*S*I, I: 3*S*I - I, R: I - 0.1*R}
      events:
        campaign: {every: 2, set: {S: 0.9*S, R: R + 0.1*S}}
        arrival: {at: 15, set: {S: S + 0.5}}
    """
    one = member(study)
    assert fate(one) == "cycle" and one.coexist and one.final_state.sum() == near(1.5, rel=1e-13)
    assert ask("check", "study.yaml")["totals"][0]["total"] == "S + I + R"


@pytest.mark.slow
def test_a_stage_that_a_pulse_empties_shares_the_fate_of_its_parents():
    study = """
    model:
      parameters: {b: 3}
      species: {J: 0, A: 1}
      equations: {J: b*A - J, A: -A*(1 + A)}
      events: {maturing: {every: 1, set: {A: A + J, J: 0}}}
    """
    assert member(study).persists.values.tolist() == [1, 1]
    lost = member(study, b=1)
    assert lost.persists.values.tolist() == [0, 0] and lost.growth_rate.values == near([np.log(2) - 1] * 2, rel=1e-4)


def test_a_map_has_fixed_points_and_cycles():
    alone = {"x2": 0, "r2": 0.1}
    one = member("ricker-competition", r1=1.5, **alone)
    assert fate(one) == "equilibrium" and one.mean_state.values == near([1.5, 0], rel=1e-9)
    assert one.floquet_real.values == near([-0.5, np.exp(-0.8)], rel=1e-6)
    assert one.eigenvalue_real.values == near([np.log(0.5), -0.8], rel=1e-6)
    assert [float(member("ricker-competition", r1=r, **alone).period) for r in (2.3, 2.6, 3.12)] == [2, 4, 3]


@pytest.mark.endurance
def test_the_period_doubles_within_a_millionth_of_2():
    below, above = (member("ricker-competition", r1=2 + by, x2=0) for by in (-1e-6, 1e-6))
    assert fate(below) == "equilibrium" and fate(above) == "cycle" and above.period == 2


@pytest.mark.parametrize("start", [0, 0.3])
def test_the_rate_of_an_invader_on_a_chaotic_map(start):
    one = member("ricker-competition", r1=3, x2=start)
    assert fate(one) == "chaos" and one.persists.values.tolist() == [1, 0]
    assert one.growth_rate[1] == near(1.2 - 0.6 * 3, abs=1e-5)
    x, exponents = 0.5, []
    for _ in range(100_000):
        exponents.append(np.log(abs(1 - x)) + 3 - x)
        x *= np.exp(3 - x)
    assert one.lyapunov == near(np.mean(exponents), rel=0.1)


@pytest.mark.slow
def test_a_power_of_t_is_no_attractor():
    study = """
    model:
      parameters: {R: 1, crowding: 1, q: 0}
      species: {x: 0.3}
      events: {generation: {every: 1, set: {x: R*x/(1 + crowding*x) + q}}}
    """
    assert fate(member(study, crowding=0, q=1)) == "unbounded"
    assert member(study, solve__max_steps=3e5).persists != 1


@pytest.mark.slow
def test_diverging_swings_do_not_come_to_rest_in_the_round_off():
    study = """
    model:
      species: {H: 15, P: 7}
      events: {generation: {every: 1, set: {H: 2*H*exp(-0.1*P), P: H*(1 - exp(-0.1*P))}}}
    solve: {max_steps: 1e4}
    """
    assert fate(member(study)) == "undecided"


@pytest.mark.slow
@pytest.mark.parametrize("options", STOCK)
def test_a_census_restocks_from_any_depth(options):
    study = """
    model:
      species: {y: 1}
      equations: {y: -10*y}
      events: {census: {every: 1, when: y < 1e-30, set: {y: 1}}}
    """
    one = member(study, *options)
    assert one.period == 7 and one.mean_state.values == near([1 / 70], rel=1e-6)
    assert member(study, solve__stop_early="false", solve__t_max=1000).period == 7


@pytest.mark.slow
def test_a_follower_falls_at_its_leaders_rate_and_the_fall_is_timed_from_the_troughs():
    study = """
    model:
      species: {x: 0.3, y: 0.2}
      equations: {x: x*(1 - y), y: 30*(x - y)}
      events: {cull: {every: 1, set: {x: 0.3*x}}}
    """
    early, followed = member(study), member(study, solve__stop_early="false", solve__t_max=100)
    assert early.growth_rate.values == near([1 + np.log(0.3)] * 2, rel=1e-9)
    assert early.t_final < 50 and early.extinction_time[0] == near(followed.extinction_time[0], abs=1)


@pytest.mark.slow
def test_a_resource_that_is_removed_and_renewed_in_each_transfer_persists():
    study = """
    model:
      species: {R: 1, A: 0.01}
      equations: {R: -R/(0.05 + R)*A, A: R/(0.05 + R)*A}
      events: {transfer: {every: 24, set: {R: 1, A: A/100}}}
    extinction: {remove: true}
    """
    one = member(study)
    assert fate(one) == "cycle" and one.coexist and one.max_state[1] == near(1 / 0.99, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("b", "expected"), [(1.1, "cycle"), (1.21, "heteroclinic"), (2, "heteroclinic")])
def test_an_equal_cull_leaves_may_and_leonards_condition(b, expected):
    """It only lowers the common growth rate, so the ring's boundary attracts if a + b > 2."""
    study = """
    model:
      parameters: {a: 0.8, b: 1.3}
      species: {x: 0.3, y: 0.2, z: 0.1}
      equations: {x: x*(1 - x - a*y - b*z), y: y*(1 - y - a*z - b*x), z: z*(1 - z - a*x - b*y)}
      events: {cull: {every: 1, set: {x: 0.8*x, y: 0.8*y, z: 0.8*z}}}
    """
    one = member(study, b=b)
    assert fate(one) == expected and one.persists.values.tolist() == [expected == "cycle"] * 3


@pytest.mark.slow
def test_permanence_basins_and_thresholds_take_pulses():
    plane = run("model: ricker-competition\npermanence: true\ndesign: {samples: 60, vary: {r1: 'uniform(0.5, 3)'}}")
    r1 = plane.parameter_value.sel(parameter="r1")
    assert (plane.permanent == ((r1 > 0.6) & (r1 < 2))).all()
    pests = run("model: pest-control\npermanence: true\ndesign: {method: grid, vary: {R: [1.3, 1.5]}}")
    assert pests.permanent.values.tolist() == [1, 0]
    stock = run(HARVEST + "starts: {method: grid, vary: {x: 'linspace(0.005, 0.995, 100)'}}", p=0, H=0.2)
    grown = lambda x, t: x * np.exp(t) / (1 + x * np.expm1(t))  # noqa: E731
    edge = brentq(lambda x: grown(grown(x, 0.5) - 0.2, 0.5) - x, 0.15, 0.5)
    assert (stock.persists.values[0, :, 0] == (np.linspace(0.005, 0.995, 100) > edge)).all()
    assert stock.sizes["basin"] == 2
    write("harvest.yaml", HARVEST)
    (found,) = ask("thresholds", "harvest.yaml", "--vary", "p=0.3:0.9")["thresholds"]
    assert found["value"] == near(1 - np.exp(-1), abs=1e-5)


@pytest.mark.slow
def test_sensitivity_and_ranks():
    one, three = (run("pest-treatment", design__samples=300, ranks=ranks) for ranks in (0, 3))
    assert_same_bits(one, three)
    prcc = one.prcc.sel(output="pest_persists")
    assert prcc.sel(factor="T") > 0.3 and prcc.sel(factor="R") < -0.3


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ("{every: 1}", "needs 'set'"),
        ("{set: {x: 1}}", "needs 'every', 'at' or 'when'"),
        ("{every: -1, set: {x: 1}}", "every must be positive"),
        ("{every: x, set: {x: 1}}", "parameters only"),
        ("{every: 1, at: 1, set: {x: 1}}", "below the period"),
        ("{at: [], set: {x: 1}}", "lists no time"),
        ("{at: -2, set: {x: 1}}", "cannot act at the time -2"),
        ("{when: x == t, set: {x: 1}}", "needs an inequality"),
        ("{when: x + 1, set: {x: 1}}", "needs an inequality"),
        ("{when: r > 1, set: {x: 1}}", "never turn true"),
        ("{every: 1, set: {r: 1}}", "cannot set the parameter"),
        ("{every: 1, set: {y: 1}}", "unknown species or variable"),
        ("{evry: 1, set: {x: 1}}", "every"),
        ("{every: 3, set: {x: 1}}", "give the model a forcing_period"),
    ],
)
def test_a_bad_event_is_refused_at_its_line(event, cause):
    model = f"parameters: {{r: 1}}\nspecies: {{x: 1}}\nevents:\n  a: {{every: 1, set: {{x: r*x}}}}\n  b: {event}\n"
    message = refusal("run", write("model.yaml", model))
    assert "model.yaml:5: " in message and cause in message


def test_equilibria_refuses_events_by_name():
    assert "has events" in refusal("equilibria", "pest-control")


def test_a_negative_multiplier_hides_no_eigenvalue_in_the_summary():
    events = "{g: {every: 1, set: {x: x*exp(1.8 - x), y: y*exp(0.5 - y)}}}"
    run(f"model: {{species: {{x: 0.5, y: 0.5}}, events: {events}}}")
    assert re.search(r"-0\.2231\d+ \+ 3\.14159\di, -0\.6931", call("summary", "result.nc").stdout)
