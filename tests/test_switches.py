"""Switches and narrow pulses in t, and verdicts once a one-off change is over."""

import numpy as np
import pytest
from scipy.integrate import quad

from conftest import FAULTS, ask, call, fate, member, near, reason, run, write

CULL = str(FAULTS / "yearly-cull.yaml")
LOSS = -1.35 / 365

# Each species meets a pulse of another form, centred on `day`, of width w and of strength 5.
FORMS = {
    "gaussian": "exp(-((mod(t, 365) - day)/w)^2/2)/(w*sqrt(2*pi))",
    "tanh_pair": "(tanh((mod(t, 365) - day)/w + 1) - tanh((mod(t, 365) - day)/w - 1))/(4*w)",
    "sigmoid": "1/(1 + exp((mod(t, 365) - day)/w))/(1 + exp((day - mod(t, 365))/w))/w",
    "triangle": "max(0, 1 - abs(mod(t, 365) - day)/w)/w",
    "crest": "if(cos(2*pi*(t - day)/365) > cos(pi*w/365), 1/w, 0)",
    "alpha": "if(mod(t, 365) > day, (mod(t, 365) - day)/w^2*exp(-abs(mod(t, 365) - day)/w), 0)",
}
PULSES = f"""
model:
  parameters: {{day: 100, w: 1}}
  species: {{{", ".join(f"{name}: 0.5" for name in FORMS)}}}
  forcing_period: 365
  equations:
""" + "".join(f"    {name}: {name}*(0.01*(1 - {name}) - 5*{form})\n" for name, form in FORMS.items())


@pytest.mark.parametrize("length", [7, 1, 0.5, 1 / 24, 1 / 1440])
def test_a_cull_of_any_length_is_met_on_every_day(length):
    result = run(CULL, length=length, h=5 / length)
    assert not result.persists.any() and result.growth_rate.values == near(np.full((350, 1, 1), LOSS), rel=1e-8)


@pytest.mark.parametrize("kind", ["rk", "rosw", "bdf", "arkimex"])
def test_stock_types_meet_it_too(kind):
    settings = ["--set=design.vary.day=linspace(1, 350, 8)", "--set=length=0.001", "--set=h=5000"]
    result = run(CULL, *settings, "--", "-ts_type", kind)
    assert not result.persists.any() and result.growth_rate.values == near(np.full((8, 1, 1), LOSS), rel=1e-6)


@pytest.mark.slow
def test_heav_in_an_ode_file_is_a_switch():
    write("cull.ode", "par day=100\nN'=.01*N*(1-N)-500*heav(mod(t,365)-day)*heav(day+.01-mod(t,365))*N\ninit N=.5\n")
    result = run("model: cull.ode\nforcing_period: 365\ndesign: {method: grid, vary: {day: 'linspace(1, 350, 50)'}}")
    assert result.growth_rate.values == near(np.full((50, 1, 1), LOSS), rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("width", [1, 0.1, 0.001])
def test_no_smooth_pulse_is_stepped_over(width):
    result = run(PULSES + "design: {method: grid, vary: {day: 'linspace(30, 330, 350)'}}", w=width)
    assert not result.persists.any()
    assert result.growth_rate.values == near(np.full((350, 1, len(FORMS)), LOSS), rel=1e-5)


@pytest.mark.slow
def test_one_stocking_has_its_closed_form_and_then_a_verdict():
    result = run(str(FAULTS / "one-stocking.yaml"))
    d, day = 0.0002, np.linspace(10, 3000, 300)
    late = np.exp(-d * 36500) - np.expm1(-d) / d * np.exp(-d * (36500 - day - 1))
    assert result.output_value.sel(output="late").values == near(late, rel=1e-6)
    assert not result.persists.any() and result.growth_rate.values == near(np.full((300, 1, 1), -d), rel=1e-12)


# Until `end` x is culled each week; K ramps from 2 to `last`, and a poison fades. The seasons never end.
CAMPAIGN = """
model:
  parameters: {end: 1000, last: 5, swing: 0, every: 10}
  species: {x: 1}
  forcing_period: 10
  define: {K: 2 + (last - 2)*min(t/end, 1)}
  equations:
    x: x*(1 + swing*sin(2*pi*t/every) - x/K - if(t < end and mod(t, 7) < 1, 10, 0) - exp(-t/3))
"""


@pytest.mark.slow
def test_the_verdict_is_that_of_the_system_that_remains():
    one = member(CAMPAIGN + "outputs: {depth: trough(x)}")
    assert fate(one) == "equilibrium" and one.mean_state.values == near([5], rel=1e-12)
    assert one.eigenvalue_real.values == near([-1], rel=1e-12) and one.output_value.sel(output="depth") < 1e-150
    seasonal = member(CAMPAIGN, swing=0.5)
    assert fate(seasonal) == "cycle" and seasonal.period == 10 and seasonal.mean_state.values == near([5], rel=1e-6)
    assert seasonal.floquet_real.values == near([np.exp(-10)], abs=1e-6)
    assert ask("check", "study.yaml")["in_time"].startswith("it is autonomous from t = 22")


def test_a_forcing_that_does_not_fit_its_period_gets_no_verdict_and_is_integrated_as_written():
    one = member(CAMPAIGN + "outputs: {late: 'at(x, 100)'}", swing=0.5, every=13, end=1e-9, last=1e300, x=1e-100)
    assert reason(one) == "not_periodic"
    growth = quad(lambda t: 1 + 0.5 * np.sin(2 * np.pi * t / 13) - np.exp(-t / 3), 0, 100, limit=200)[0] - 1e-8
    assert np.log(one.output_value.sel(output="late")) == near(growth + np.log(1e-100), abs=1e-6)


@pytest.mark.slow
def test_a_pulse_that_skips_periods_is_not_taken_for_periodic():
    study = """
    model:
      parameters: {years: 1}
      species: {x: 1}
      forcing_period: 1
      equations: {x: "x*(1 - x - if(mod(t, years) > years - 0.001, 2e4, 0))"}
    """
    assert [reason(member(study, years=years)) for years in (1, 2, 10)] == ["none", "not_periodic", "not_periodic"]


@pytest.mark.slow
def test_a_pulse_on_a_clock_state_is_announced_and_max_step_finds_it():
    study = """
    model:
      parameters: {day: 700}
      species: {x: 1}
      variables: {clock: 0}
      equations: {x: "-x*exp(-((clock - day)/0.1)^2)", clock: 1}
    solve: {t_max: 1000}
    outputs: {left: "at(x, 1000)"}
    """
    write("study.yaml", study)
    assert "solve.max_step" in ask("check", "study.yaml")["notes"][0]
    assert "could be stepped over" in call("run", "study.yaml", "-o", "told.nc").stdout
    result = run(study, solve__max_step=0.1)
    assert "note" not in result.attrs
    assert result.output_value.sel(output="left").values == near([np.exp(-0.1 * np.sqrt(np.pi))], rel=1e-6)
    assert not ask("check", "seasonal-seir")["notes"]
