"""The Python package and the report."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import basinfate
from basinfate import report
from conftest import PROGRAM, call, first_in_ci, near, refusal, run, write

os.environ["BASINFATE"] = PROGRAM


def test_grids_unfold_into_named_axes():
    flat = run(
        "model: mortal-commensal\ndesign: {vary: {c: [0.2, 0.8], p: [0.1, 0.2, 0.3]}}\nstarts: {vary: {N1: [0, 1]}}"
    )
    with basinfate.open("result.nc") as result:
        assert result.persists.dims == ("c", "p", "N1", "state") and result.parameter_value.dims == (
            "c",
            "p",
            "parameter",
        )
        assert (result.mean_state.sel(c=0.8, p=0.2, N1=1) == flat.mean_state[4, 1]).all()


def test_a_parameter_may_share_a_name_with_a_variable():
    result = basinfate.run(
        {
            "model": {"parameters": {"period": 1}, "species": {"x": 1}, "equations": {"x": "x*(period - x)"}},
            "design": {"vary": {"period": np.array([1.0, 2.0])}},
        }
    )
    assert result.mean_state.sel(period_axis=2).item() == near(2, rel=1e-12) and not os.listdir()
    assert basinfate.plot_extremes(result, Figure().add_subplot()).get_xlabel() == "period"


def test_run_raises_the_programs_message():
    with pytest.raises(basinfate.BasinfateError, match="unknown parameter or state 'q9'") as caught:
        basinfate.run("vano", set={"q9": 1})
    assert caught.value.status == 2


def test_bars_and_maps_show_the_results_values():
    result = basinfate.run("competitor-basin", "result.nc", ranks=2)
    bars = basinfate.plot_survival(result, Figure().add_subplot()).patches
    assert [bar.get_width() for bar in bars] == near([1266 / 1600, 1266 / 1600, 1, 1266 / 1600])
    colours = basinfate.plot_basin_map(result, Figure().add_subplot()).collections[0].get_facecolor()
    assert (
        (result.attractor.values[0] == 0) == (colours[:, :3] == to_rgb("#88CCEE")).all(axis=1).reshape(40, 40).T
    ).all()


@pytest.mark.parametrize(
    ("study", "settings", "figures"),
    first_in_ci(
        [
            ("competitor-basin", {}, "basins"),
            ("model: vano\nsolve: {t_max: 1}\nkeep: []\nstarts: {vary: {x1: [1, 2], x2: [1, 2]}}", {}, ""),
            (
                "holling4-survival",
                {"design__samples": 2000},
                "survival communities fates indices-1 response-1 surface time-series phase-portrait eigenvalues floquets",
            ),
            ("mortal-sensitivity", {"design__samples": 256}, "indices-1 indices-2 settling"),
            ("holling4-sweep", {"starts__samples": 10}, "basin-shares extremes"),
            ("holling4-fates", {"solve__t_max": 300}, "fate-map survivor-map"),
            ("competitor-theorems", {"design__samples": 300}, "claims"),
            ("pendulum", {}, "eigenvalues"),
        ],
        2,
    ),
    ids=lambda value: str(value)[:18],
)
@pytest.mark.slow
def test_a_report_shows_what_fits_the_study(study, settings, figures):
    result = run(study, **settings)
    call("report", "result.nc", "--figures", "figures")
    page, saved = Path("result.html").read_text(), os.listdir("figures")
    assert all(f"{name}.{ending}" in saved for name in figures.split() for ending in ("pdf", "png"))
    assert 2 * page.count("<img") == len(saved) and not re.search(r'(src|href)="(?!data:)', page)
    assert ("undecided or failed" in page) == bool(result.fate_count[7:].sum())


def test_a_users_text_stays_text_in_the_report():
    run(
        "model: mortal-commensal\ndescription: <script>alert(1)</script>\ndesign: {samples: 99, vary: {c: uniform(0, 1)}}\noutputs: {'\"><img src=x> $\\frac$': c}"
    )
    page = basinfate.write_report("result.nc").read_text()
    assert "<script" not in page and "<img src=x" not in page and "&lt;script&gt;alert(1)" in page


def test_a_report_replaces_no_result_and_runs_no_stray_module():
    run("sir")
    write("xarray.py", "raise SystemExit(9)")
    assert "must not replace a result" in refusal("report", "result.nc", "-o", "result.nc")


def test_a_basin_map_spans_its_starts():
    run("competitor-basin")
    ax = basinfate.plot_basin_map(basinfate.open("result.nc"))
    assert ax.get_xlim() == pytest.approx((0.5, 40.5)) and ax.get_ylim() == pytest.approx((0.125, 10.125))


def test_a_plot_that_the_result_cannot_give_says_why():
    result = basinfate.run({"model": "mortal-commensal", "design": {"vary": {"c": range(1, 3)}}})
    lacking = "basin_map basin_shares claims fate_map indices phase_portrait response settling surface time_series"
    for name in lacking.split():
        with pytest.raises(ValueError, match="needs|has no"):
            getattr(basinfate, f"plot_{name}")(result, Figure().add_subplot())


def test_attractors_of_one_kind_are_told_apart_in_a_legend():
    model = {"parameters": {"m": 1}, "variables": {"x": 1}, "equations": {"x": "m*x - x^3"}}
    result = basinfate.run(
        {"model": model, "design": {"vary": {"m": [3.9, 4, 4.1]}}, "starts": {"vary": {"x": [-1, 1]}}}
    )
    legend = basinfate.plot_basin_shares(result, Figure().add_subplot()).get_legend()
    assert {text.get_text() for text in legend.get_texts()} == {"equilibrium (x near 2)", "equilibrium (x near -2)"}


def test_a_report_opens_with_its_basin_map_and_has_no_full_bars():
    run(
        "{model: holling4-two-predators, set: {a: 0.438, y: 0.297}, starts: {vary: {x: 'linspace(0.4, 0.9, 9)', z: 'linspace(0.05, 0.9, 9)'}}}"
    )
    with basinfate.open("result.nc", unfold=False) as result:
        sentences, sections = report.outline(result, "result.nc")
        pictures = [part.name for section in sections for part in section.parts if hasattr(part, "name")]
        assert sentences[0].startswith("There are 2 attractors") and pictures[0] == "basins"
        assert not {"survival", "communities"} & {*pictures}
        (cycle,) = np.flatnonzero(result.basin_fate == 2)
        (line,) = [line for line in basinfate.plot_basin_map(result).lines if len(line.get_xdata()) > 100]
        drawn = np.array(line.get_data()).T
        assert drawn[0] == pytest.approx(drawn[-1], rel=1e-4)
        assert drawn.max(axis=0) == pytest.approx(result.basin_max_state[cycle].sel(state=["x", "z"]).values, rel=1e-4)


def test_the_orbit_of_an_attractor_is_its_own_samples():
    model = "{parameters: {R: 1}, variables: {x: 1, y: 0}, define: {g: R^2 - x^2 - y^2}, equations: {x: x*g - y, y: y*g + x}}"
    run(f"{{model: {model}, design: {{vary: {{R: [1, 3]}}}}, starts: {{vary: {{x: [1, 2]}}}}}}")
    orbit = basinfate.orbit("result.nc", 1)
    assert np.abs(np.hypot(*orbit.values.T) - 3).max() < 1e-5 and orbit.time[-1] == pytest.approx(2 * np.pi)
    assert "limit of 1" in refusal("export", "result.nc", "--orbit", "2")


def test_a_log_uniform_factor_gets_a_logarithmic_axis():
    vary = {"c": "loguniform(0.4, 1.2)", "k3": "uniform(1, 8)"}
    result = basinfate.run(
        {"model": "mortal-commensal", "design": {"samples": 400, "vary": vary}, "outputs": {"y": "c*k3"}}
    )
    assert [basinfate.plot_response(result, factor=name).get_xscale() for name in vary] == ["log", "linear"]


def test_a_factor_may_be_called_integrated_and_plots_refuse_unknown_choices():
    run(
        "model: {parameters: {integrated: 1, b: 1}, species: {x: 1}, equations: {x: x*(integrated - b - x)}}\n"
        "design: {refine: true, vary: {integrated: 'linspace(0.01, 2, 40)', b: 'linspace(0.1, 1, 40)'}}"
    )
    assert "dark where it was run" in basinfate.write_report("result.nc").read_text()
    with basinfate.open("result.nc") as result:
        for plot, choice in (
            (basinfate.plot_against, {"measure": "richness"}),
            (basinfate.plot_fate_map, {"show": "survivor"}),
            (basinfate.plot_spectra, {"of": "chaos"}),
        ):
            with pytest.raises(ValueError, match="must be"):
                plot(result, **choice)
