"""Cycles along a parameter, curves in the plane, and their diagrams."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import basinfate
from auto_oracle import Model
from conftest import FAULTS, ask, call, first_in_ci, load, near, refusal, write

BAZYKIN = """
parameters: {a: 0.3, d: 0.1}
species: {x: 1, y: 1}
equations:
  x: x - x*y/(1 + a*x) - 0.01*x^2
  y: -y + x*y/(1 + a*x) - d*y^2
"""


def sweep(model, vary, *words):
    model = write("model.yaml", model) if ":" in model else model
    return ask("thresholds", model, "--vary", vary, "-o", "diagram.nc", "--overwrite", *words)


def kinds(answer):
    return [t["bifurcation"] or t["type"] for t in answer["thresholds"]]


def of_kind(answer, kind, key="value"):
    return [t[key] for t in answer["thresholds"] if kind in (t["bifurcation"], t["type"])]


def cycle_points(present=None):
    diagram = load("diagram.nc")
    wanted = diagram.branch_fate == "cycle"
    if present:
        wanted &= (diagram.branch_present == present).all("state")
    return diagram.isel(point=wanted.values[diagram.point_branch])


def planar(x, y, define=""):
    return (
        f"{{parameters: {{m: 0}}, variables: {{x: 0.5, y: 0.1}}, define: {{{define}}}, equations: {{x: {x}, y: {y}}}}}"
    )


def test_a_neutral_saddle_is_no_hopf_point():
    answer = sweep(BAZYKIN, "a=0.01:0.9")
    assert [t["type"] for t in answer["thresholds"]] == ["hopf", "fold", "fold"]
    assert [t["value"] for t in answer["thresholds"]] == near([0.1145774, 0.4426145, 0.5473855], abs=1e-7)


@pytest.mark.slow
def test_the_special_points_of_bazykins_plane():
    answer = sweep(BAZYKIN, "a=0.01:1.2", "--vary", "d=0.0001:3", "--plane")
    points = sorted((p["type"], p["values"]["a"], p["values"]["d"]) for p in answer["points"])
    assert [kind for kind, *_ in points] == ["bautin", "bogdanov_takens", "bogdanov_takens", "cusp", "cusp"]
    assert np.array([values for _, *values in points]) == near(
        [
            [0.95662320, 0.000950448],
            [0.45362433, 0.17512759],
            [0.86070446, 0.006058794],
            [0.08876731, 2.80236121],
            [0.90123269, 0.003568419],
        ],
        rel=5e-6,
    )
    hopf = next(c["values"] for c in answer["curves"] if c["type"] == "hopf" and min(c["values"]["a"]) < 0.1)
    assert max(hopf["a"]) == near(0.45362433, rel=1e-6)  # past which it would be one of neutral saddles


@pytest.mark.slow
def test_curves_and_fates_of_the_paradox_of_enrichment():
    answer = sweep("rosenzweig-macarthur", "K=0.2:6", "--vary", "m=0.1:0.9", "--plane")
    closed = {"transcritical": lambda m: m / (1 - m), "hopf": lambda m: (1 + m) / (1 - m)}
    assert sorted(c["type"] for c in answer["curves"]) == sorted(closed) and not answer["points"]
    for curve in answer["curves"]:
        assert curve["values"]["K"] == near(closed[curve["type"]](np.array(curve["values"]["m"])), rel=1e-7)
    plane = load("diagram.nc")
    assert np.array_equal(plane.cell_persists.sel(state="y"), plane.cell_x > closed["transcritical"](plane.cell_y))
    assert np.mean((plane.cell_fate == 2) == (plane.cell_x > closed["hopf"](plane.cell_y))) > 0.999


def test_a_cusp_with_one_state():
    model = "{parameters: {c: 2, K: 10}, species: {x: 5}, equations: {x: x*(1 - x/K) - c*x^2/(1 + x^2)}}"
    answer = sweep(model, "c=0.5:4", "--vary", "K=2:15", "--plane")
    (cusp,) = answer["points"]
    assert list(cusp["values"].values()) == near([8 / np.sqrt(27), np.sqrt(27)], rel=1e-6) and not answer["notes"]


def test_a_fold_curve_passes_its_bogdanov_takens_point():
    model = "{parameters: {a: 2, m: 0.45}, species: {w: 1, n: 1}, equations: {w: a - w - w*n^2, n: w*n^2 - m*n}}"
    answer = sweep(model, "a=0.1:8", "--vary", "m=0.1:4", "--plane")
    (fold,) = [curve["values"] for curve in answer["curves"] if curve["type"] == "fold"]
    assert fold["a"] == near(2 * np.array(fold["m"]), rel=1e-7) and max(fold["a"]) > 7.9 and min(fold["a"]) < 0.21
    assert [list(point["values"].values()) for point in answer["points"]] == [near([4, 2], rel=1e-6)]


def test_a_weakly_forced_cycle_is_one_attractor():
    rates = "S: 0.02 - b*S*I - 0.02*S, I: b*S*I - 100.02*I"
    define = "b: 1250*(1 + e*cos(2*pi*t))"
    model = f"{{parameters: {{e: 0}}, species: {{S: 0.08, I: 2e-4}}, forcing_period: 1, define: {{{define}}}, equations: {{{rates}}}}}"
    assert sweep(model, "e=1e-5:0.001")["thresholds"] == []


@pytest.mark.slow
def test_the_food_chains_doublings():
    answer = sweep("hastings-powell", "b1=2:2.385")
    assert kinds(answer) == ["hopf", "period_doubling", "period_doubling"]
    assert [t["value"] for t in answer["thresholds"]] == near([2.1137865, 2.290883, 2.378002], rel=1e-6)
    assert of_kind(answer, "period_doubling", "period") == near([60.7672, 136.6937], rel=2e-6)


def test_a_forced_cycle_doubles():
    answer = sweep(str(FAULTS / "forced-sir.yaml"), "R0=10:17")
    assert of_kind(answer, "period_doubling") == near([15.81015], abs=1e-5)
    assert of_kind(answer, "period_doubling", "period") == [1]


@pytest.mark.slow
def test_an_unstable_cycle_joins_a_fold_to_a_hopf_point():
    answer = sweep("holling4-two-predators", "a=0.42:0.45")
    (fold,) = [t for t in answer["thresholds"] if t["bifurcation"]]
    assert (fold["type"], fold["bifurcation"]) == ("cycle_born", "cycle_fold") and not answer["notes"]
    assert fold["value"] == near(0.4363, abs=5e-5)
    points = cycle_points([1, 1, 1])
    unstable = points.isel(point=points.point_stable == 0)
    assert [unstable.point_value.min(), unstable.point_value.max()] == near([fold["value"], 0.439574], abs=1e-6)
    assert (unstable.point_max - unstable.point_min).max("state").min() == 0


def test_both_cycles_of_a_normal_form():
    answer = sweep(planar("x*g - y", "y*g + x", "s: x^2 + y^2, g: m + 2*s - s^2"), "m=-2:1")
    assert kinds(answer) == ["cycle_fold", "hopf"] and of_kind(answer, "cycle_fold") == near([-1], abs=1e-7)
    points = cycle_points()
    square = points.point_max.sel(state="x").values ** 2
    assert points.point_value.values == near(square**2 - 2 * square, abs=1e-5)
    assert points.point_period.values == near(np.full(len(square), 2 * np.pi), rel=1e-7)
    clear = np.abs(square - 1) > 1e-3
    assert np.array_equal(points.point_stable[clear], square[clear] > 1)


@pytest.mark.slow
def test_a_cycle_ends_on_a_saddle():
    # The cycle is the level H = m of the energy, whose saddle has the level 0.
    answer = sweep(planar("y", "x - x^2 - y*(H - m)", "H: y^2/2 - x^2/2 + x^3/3"), "m=-0.3:0.1")
    assert of_kind(answer, "hopf") == near([-1 / 6], abs=1e-9)
    (end,) = [t for t in answer["thresholds"] if t["bifurcation"]]
    assert (end["type"], end["bifurcation"]) == ("cycle_dies", "homoclinic") and abs(end["value"]) < end[
        "within"
    ] < 1e-5


@pytest.mark.slow
def test_a_fold_on_a_cycle_is_one_point():
    answer = sweep(planar("x*g - y*(m - y)", "y*g + x*(m - y)", "g: 1 - x^2 - y^2"), "m=0.5:2")
    assert [(t["type"], t["bifurcation"]) for t in answer["thresholds"]] == [("fold", "homoclinic")] and not answer[
        "notes"
    ]
    points = cycle_points()
    points = points.isel(point=points.point_value > 1.001)
    assert points.point_period.values == near(2 * np.pi / np.sqrt(points.point_value**2 - 1), rel=1e-5)


def ricker_doubling(turns, near_to):
    def conditions(unknowns):
        (x, r), slope = unknowns, 1
        for _ in range(turns):
            x, slope = x * np.exp(r * (1 - x)), slope * (1 - r * x)
        return x - unknowns[0], slope + 1

    x = 0.4
    for _ in range(1000):
        x *= np.exp((near_to - 0.01) * (1 - x))
    return fsolve(conditions, [x, near_to], xtol=1e-12)[1]


def test_a_map_doubles_into_chaos():
    model = "{parameters: {r: 1}, species: {N: 0.5}, events: {year: {every: 1, set: {N: N*exp(r*(1 - N))}}}}"
    answer = sweep(model, "r=1.5:2.8")
    assert of_kind(answer, "period_doubling")[:3] == near(
        [2, ricker_doubling(2, 2.53), ricker_doubling(4, 2.66)], abs=1e-6
    )
    diagram = load("diagram.nc")
    r, top = diagram.maximum_value.values, diagram.maximum_height.values
    assert r.min() > 2.68 and (top <= np.exp(r - 1) / r * (1 + 1e-9)).all() and len(r) > 1000


def test_a_species_invades_a_pulsed_cycle():
    # Under a yearly cull of the share p, x has the mean 1 + log(1 - p), and y needs 0.5 of it.
    equations = "{x: x*(1 - x - y), y: y*(x - 0.5)}"
    model = f"{{parameters: {{p: 0.1}}, species: {{x: 1, y: 1}}, equations: {equations}, events: {{cull: {{every: 1, set: {{x: (1 - p)*x}}}}}}}}"
    answer = sweep(model, "p=0.05:0.8")
    assert of_kind(answer, "cycle_invasion", "species") == ["y", "x"] and len(answer["thresholds"]) == 2
    assert of_kind(answer, "cycle_invasion") == near(1 - np.exp([-0.5, -1]), abs=1e-6)


@pytest.mark.slow
def test_deep_troughs_do_no_harm():
    assert kinds(sweep("rosenzweig-macarthur", "K=1:400")) == ["hopf"]
    last = cycle_points().isel(point=-1)
    capacity = float(last.point_value)

    def rates(_, u):
        x, y = np.exp(u)
        return 1 - x / capacity - y / (1 + x), x / (1 + x) - 0.4

    def peak(t, u):
        return rates(t, u)[1]

    peak.direction = -1
    times = solve_ivp(rates, (0, 6000), [0, 0], "DOP853", events=peak, rtol=1e-11, atol=1e-11, max_step=0.5).t_events[0]
    assert last.point_period == near(times[-1] - times[-2], rel=1e-5) and last.point_min.min() < 1e-100


@pytest.mark.slow
def test_a_canard_explosion_has_no_special_point():
    answer = sweep(planar("100*(y - x^3/3 + x)", "m - x"), "m=0.5:1.5")
    assert kinds(answer) == ["hopf"] and not answer["notes"]
    points = cycle_points()
    middling = abs(points.point_min.sel(state="x")) < 0.5
    assert middling.any() and abs(points.point_value[middling] - (1 - 0.01 / 8 - 3e-4 / 32)).max() < 2e-6


@pytest.mark.slow
def test_cycles_keep_a_total():
    rates = "P: N*P/(0.5 + N) - P*Z/(0.3 + P) - 0.1*P, Z: 0.7*P*Z/(0.3 + P) - m*Z"
    whole = f"{{parameters: {{m: 0.2}}, species: {{P: 1, Z: 0.5, N: 1.5}}, equations: {{{rates}, N: 0.1*P + 0.3*P*Z/(0.3 + P) + m*Z - N*P/(0.5 + N)}}}}"
    reduced = f"{{parameters: {{m: 0.2}}, species: {{P: 1, Z: 0.5}}, define: {{N: 'max(3 - P - Z, 0)'}}, equations: {{{rates}}}}}"
    curves = []
    for model in whole, reduced:
        assert of_kind(sweep(model, "m=0.1:0.68"), "hopf", "changes_attractor")[0]
        points = cycle_points().sortby("point_value")
        curves.append(np.interp([0.2, 0.3, 0.4], points.point_value, points.point_period))
    assert curves[0] == near(curves[1], rel=2e-3)


RIVALS = {
    "food chain": Model(
        {
            "x": "x*(1 - x/p) - 0.8036*x*y/(x + 0.16129)",
            "y": "0.4*y*(2.009*x/(x + 0.16129) - 1) - 0.23008*y*z/(y + 0.5)",
            "z": "0.08*z*(2.876*y/(y + 0.5) - 1)",
        },
        0.1,
        0.928,
        doublings=2,
    ),
    "two predators": Model(
        {"x": "x*(1 - x/p) - x*y/(0.3 + x) - x*z/(2 + x)", "y": "y*(x/(0.3 + x) - 0.4)", "z": "z*(x/(2 + x) - 0.11)"},
        0.1,
        1.6,
    ),
    "reactor": Model(
        {
            "a": "-a + p*(1 - a)*exp(c)",
            "b": "-b + p*exp(c)*(1 - a - 0.04*b)",
            "c": "-2.55*c + 8*p*exp(c)*(1 - a + 0.04*b)",
        },
        0.02,
        0.4,
    ),
    "Roessler": Model({"x": "-y - z", "y": "x + p*y", "z": "2 + z*(x - 4)"}, 0.05, 0.384, species=False, doublings=2),
    "Langford": Model(
        {"x": "(p - 1)*x - y + x*z", "y": "x + (p - 1)*y + y*z", "z": "p*z - x*x - y*y - z*z + 0.1*z*x*x"},
        0.2,
        0.9,
        species=False,
    ),
}
IN_AUTO = {"hopf": "HB", "fold": "LP", "transcritical": "BP", "torus": "cycle TR", "cycle_invasion": "cycle BP"}
IN_AUTO |= {"cycle_fold": "cycle LP", "period_doubling": "cycle PD"}


@pytest.mark.slow
@pytest.mark.parametrize("name", first_in_ci(reversed(RIVALS), 2))
def test_the_same_special_points_as_auto(name):
    model = RIVALS[name]
    answer = sweep(model.file(), f"p={model.low}:{model.high}")
    # The end of an irregular attractor, which runs locate, is beyond AUTO.
    ours = [
        (IN_AUTO[kind], t["value"], t["period"] or 0)
        for kind, t in zip(kinds(answer), answer["thresholds"], strict=True)
        if not t["within"]
    ]
    theirs = model.special_points()

    def is_among(point, others):
        return any(point[0] == other[0] and np.allclose(point[1:], other[1:], rtol=1e-5, atol=0) for other in others)

    assert len(ours) > 1 and [point for point in ours if not is_among(point, theirs)] == []
    assert [point for point in theirs if not is_among(point, ours)] == []


def test_python_draws_a_diagram_and_a_plane():
    answer = basinfate.thresholds("rosenzweig-macarthur", {"K": (0.2, 6), "m": (0.1, 0.9)}, plane=True)
    assert answer["thresholds"][1]["value"] == near(7 / 3, rel=1e-8)
    ax = basinfate.plot_diagram(answer, state="x")
    resting = [line for line in ax.lines if len(y := line.get_ydata()) > 2 and np.allclose(y, 2 / 3)]
    ends = {line.get_linestyle() == "-": (line.get_xdata().min(), line.get_xdata().max()) for line in resting}
    assert ends[True][1] == near(7 / 3, rel=1e-6) and ends[False][0] == near(7 / 3, rel=1e-6)
    assert [text.get_text() for text in ax.texts] == ["T", "H"]
    assert "Hopf" in [text.get_text() for text in basinfate.plot_plane(answer).get_legend().get_texts()]
    with pytest.raises(ValueError, match="needs a portrait"):
        basinfate.plot_portrait(answer)
    assert len(basinfate.equilibria("rosenzweig-macarthur", set={"K": 0.5})["equilibria"]) == 2


@pytest.mark.slow
@pytest.mark.parametrize("vary", ["K=0.1:0.2", "K=0.2:6"])
def test_the_report_of_a_diagram(vary):
    answer = sweep("rosenzweig-macarthur", vary)
    call("report", "diagram.nc", "--figures", "figures")
    page = Path("diagram.html").read_text()
    assert Path("figures/diagram-1.pdf").exists() and ("K = 0.66667 and 2.3333" in page) == bool(answer["thresholds"])


def test_refusals_of_diagrams():
    words = "thresholds", "rosenzweig-macarthur", "--vary", "K=1:2"
    assert "two parameters" in refusal(*words, "--plane")
    assert "--overwrite" in refusal(*words, "-o", write("taken.nc", "mine")) and Path("taken.nc").read_text() == "mine"
    call(*words, "-o", "diagram.nc")
    assert "diagram" in refusal("summary", "diagram.nc")


@pytest.mark.endurance
def test_a_cycle_that_swells_into_a_pole_is_left_with_a_note():
    rates = "P: N*P/(0.5 + N) - P*Z/(0.3 + P) - 0.1*P, Z: 0.7*P*Z/(0.3 + P) - m*Z"
    model = f"{{parameters: {{m: 0.3}}, species: {{P: 1, Z: 0.5}}, define: {{N: 3 - P - Z}}, equations: {{{rates}}}}}"
    said = call("thresholds", write("model.yaml", model), "--vary", "m=0.1:0.68").stdout
    assert "left once it has taken 1e+07 of the solver's steps" in said and said.count("supercritical") == 2
