"""Forcing from a table."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from conftest import ask, assert_same_bits, call, fate, load, member, near, refusal, run, write

TABLE = "day,tmean\n0,1\n31,3\n59,-2\n90,0.5\n"
DAYS, VALUES = np.array([0, 31, 59, 90]), np.array([1, 3, -2, 0.5])


def model(options="", time="day"):
    return f"""
model:
  parameters: {{d: 1, lag: 0}}
  species: {{x: 1}}
  series: {{warmth: {{file: weather.csv, time: {time}, column: tmean{options}}}}}
  equations: {{x: x*(warmth(t - lag) - d - x)}}
"""


@pytest.mark.slow
def test_a_repeating_series_gives_the_rate_of_its_mean():
    write("weather.csv", TABLE)
    lines = np.trapezoid([*VALUES, VALUES[0]], [*DAYS, 100]) / 100
    for lag in (0, 12.3):
        assert member(model(", repeat: 100"), lag=lag).growth_rate[0] == near(lines - 1, rel=1e-9)
    cycle = member(model(", repeat: 100"), d=0)
    assert fate(cycle) == "cycle" and cycle.period == 100 and cycle.mean_state[0] == near(lines, rel=1e-6)
    steps = VALUES @ np.diff([*DAYS, 100]) / 100
    assert member(model(", repeat: 100, between: step"), d=2).growth_rate[0] == near(steps - 2, rel=1e-9)


def test_the_last_value_is_held_and_gives_the_verdict():
    write("weather.csv", TABLE)
    result = run(model() + "trajectories: {t_end: 120, points: 25, traces: {warmth: warmth}}", d=0.2)
    one = result.isel(sample=0, start=0)
    assert fate(one) == "equilibrium" and one.mean_state[0] == near(0.3, rel=1e-12) and one.t_final > 90
    assert result.trace_value.values.ravel() == near(np.interp(result.time, DAYS, VALUES), abs=1e-14)


@pytest.mark.slow
def test_the_table_travels_in_the_result_and_belongs_to_the_study():
    Path("models").mkdir()
    write("models/weather.csv", TABLE)
    write("models/model.yaml", model().replace("\n  ", "\n").replace("model:", ""))
    first = run("model: models/model.yaml\ndesign: {samples: 20, vary: {d: 'uniform(0, 1)'}}", ranks=2)
    write("models/weather.csv", TABLE + "91,7\n")
    assert "data_files" in refusal("run", "study.yaml", "-o", "result.nc")
    Path("models/weather.csv").unlink()
    call("run", "result.nc", "-o", "again.nc")
    assert_same_bits(load("again.nc"), first)


@pytest.mark.slow
@pytest.mark.parametrize(
    "table",
    [
        "date,tmean\n2021-01-01,1\n2021-02-01,3\n2021-03-01,-2\n2021-04-01,0.5\n",
        "Station 7\n\nid;date;tmean;rain\nA;01.01.2021;1,0;NA\nA;01.02.2021;3;2\nA;01.03.2021;-2;\nA;01.04.2021;0,5;x\n",
        "date\ttmean\n1/13/21\t1\n2/13/21\t3\n3/13/21\t-2\n4/13/21\t.5\n",
        "tmean date\n1 20210101\n3 20210201\n-2 20210301\n0.5 20210401\n",
        '"","date","tmean"\n"1",1-Jan-2021,1\n"2",1-Feb-2021,3\n"3",1-Mar-2021,-2\n"4",1-Apr-2021,0.5\n',
        "date,tmean\n2021-01-01T12:00:00Z,1\n2021-02-01T13:00+01:00,3\n2021-03-01 12:00,-2\n2021-04-01 12:00 PM,0.5\n",
        "date,tmean\n44197,1\n44228,3\n44256,-2\n44287,0.5\n",
        "date,tmean\n2021-01,1\n2021-02,3\n2021-03,-2\n2021-04,0.5\n",
    ],
)
def test_dates_count_days_from_the_first_row(table):
    write("weather.csv", table)
    result = run(model(time="date") + "trajectories: {t_end: 90, points: 91, traces: {warmth: warmth}}")
    assert result.trace_value.values.ravel() == near(np.interp(result.time, DAYS, VALUES), abs=1e-12)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("day,tmean\n0,1\n2,NA\n", "", "weather.csv:3: the value of tmean is missing"),
        ("day,tmean\n0,1\n0,2\n", "", "weather.csv:3: the times must rise"),
        ("day,tmax\n0,1\n", "", "weather.csv:1: the table has no column 'tmean'"),
        ("day,tmean\n01/01/2021,1\n01/02/2021,2\n", "", "weather.csv:3: '01/02/2021' is ambiguous"),
        ("day,tmean\n2021-02-28,1\n2021-02-29,2\n", "", "weather.csv:3: '2021-02-29' is not a date"),
        (TABLE, ", repeat: 80", "study.yaml:5: the times of 'warmth' span 90"),
        (TABLE, ", between: spline", "study.yaml:5: unknown way between rows"),
    ],
)
def test_an_unclear_series_is_refused(table, options, message):
    write("weather.csv", table)
    assert message in refusal("run", write("study.yaml", model(options)))


@pytest.mark.slow
def test_an_ambiguous_order_of_dates_can_be_given():
    write("weather.csv", "day,tmean\n01/01/2021,1\n01/02/2021,3\n01/03/2021,-2\n01/04/2021,0.5\n")
    (series,) = ask("check", write("study.yaml", model(", dates: day_first")))["series"]
    assert (series["rows"], series["last_time"], series["lowest"]) == (4, 90, -2)


@pytest.mark.slow
def test_the_catalogues_mosquito_invades_as_scipy_says():
    rows = np.loadtxt(Path(__file__).parents[1] / "jobs/models/mosquito-year.csv", str, delimiter=",", skiprows=1)
    days = (rows[:, 0].astype("datetime64[D]") - np.datetime64(rows[0, 0])).astype(float)

    def linear(t, y):
        thriving = np.exp(-(((np.interp(t, days, rows[:, 1].astype(float), period=365) - 8 - 26) / 6) ** 2) / 2)
        return (np.array([[-0.08 * thriving - 0.05, 2 * thriving], [0.08 * thriving, -0.1]]) @ y.reshape(2, 2)).ravel()

    end = solve_ivp(linear, (0, 365), [1, 0, 0, 1], "DOP853", rtol=1e-11, atol=1e-30, max_step=1).y[:, -1]
    rate = np.log(np.linalg.eigvals(end.reshape(2, 2)).real.max()) / 365
    assert member("seasonal-mosquito", warming=-8).growth_rate.values == near([rate] * 2, rel=1e-5)
