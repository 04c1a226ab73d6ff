"""Bifurcation diagrams along one parameter, and in the plane of two."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D

from ..results import Array, Drawing, column, drawing_of, names
from . import style

INK = {"equilibrium": "#1B2A38", "cycle": "#C77C02", "irregular": "#B2334A"}
CURVES = {"fold": "#1B2A38", "hopf": "#B2334A", "transcritical": "#0B5FA5", "pitchfork": "#117733"}
DASHES = (0, (3, 2))
POINTS = {
    "hopf": ("H", "Hopf"),
    "fold": ("F", "fold"),
    "transcritical": ("T", "transcritical"),
    "pitchfork": ("P", "pitchfork"),
    "border_collision": ("B", "border collision"),
    "period_doubling": ("PD", "period doubling"),
    "cycle_fold": ("FC", "fold of cycles"),
    "cycle_invasion": ("TC", "invasion of a cycle"),
    "cycle_branching": ("BC", "branching of cycles"),
    "torus": ("NS", "torus"),
    "homoclinic": ("HC", "endless period"),
    "fold_on_cycle": ("SN", "fold on a cycle"),
    "bogdanov_takens": ("BT", "Bogdanov-Takens"),
    "cusp": ("CP", "cusp"),
    "bautin": ("GH", "Bautin"),
}
DECADES = 100  # a range whose ends have this ratio gets a logarithmic axis
LABEL_ROOM = np.array([0.04, 0.06])  # shares of the axes' width and height
MOST_CLASSES = 12


def _sweep_number(diagram: xr.Dataset, parameter: str | None) -> int:
    varied = names(diagram, "sweep_parameter")
    if parameter is not None and parameter not in varied:
        raise ValueError(f"the diagram is along {', '.join(varied)}, and not {parameter}")
    return varied.index(parameter) if parameter else 0


def _set_axis(ax: Axes, which: str, diagram: xr.Dataset, sweep: int) -> None:
    low, high = (float(diagram[f"sweep_{end}"][sweep]) for end in ("low", "high"))
    ax.set(**{f"{which}scale": "log" if high >= DECADES * low > 0 else "linear"})
    ax.set(**{f"{which}lim": (low, high), f"{which}label": style.literal(names(diagram, "sweep_parameter")[sweep])})


def _runs(flags: Array) -> Iterator[tuple[slice, bool]]:
    """The stretches of a line whose steps have the same flag, which stands at each step's end."""
    ends = [*(np.flatnonzero(flags[2:] != flags[1:-1]) + 1), len(flags) - 1]
    for first, last in zip([0, *ends], ends, strict=False):
        yield slice(first, last + 1), bool(flags[last])


def threshold_kinds(diagram: xr.Dataset) -> Array:
    types, kinds = column(diagram, "threshold_type"), column(diagram, "threshold_bifurcation")
    return np.where(kinds == "", types, np.where(types == "fold", "fold_on_cycle", kinds))


def _label_points(ax: Axes, kinds: Array, x: Array, y: Array, prominent: Array) -> list[Line2D]:
    """Marks every point, and names those that there is room for, the prominent first. Returns the key."""
    places = (ax.transScale + ax.transLimits).transform(np.column_stack([x, y]))
    inside = (np.abs(places - 0.5) <= 0.5 + 1e-9).all(axis=1) & np.isin(kinds, list(POINTS))
    taken: list[Array] = []
    named = {}
    for k in sorted(np.flatnonzero(inside), key=lambda k: not prominent[k]):
        fill = "black" if prominent[k] else "white"
        ax.plot(x[k], y[k], "o", color=fill, markeredgecolor="black", markersize=3.8, zorder=5 + prominent[k])
        for side in np.array([(0, 1), (0, -1), (-1.2, 0), (1.2, 0)]):
            place = places[k] + side * LABEL_ROOM / 1.5
            if place.min() < 0 or any((np.abs(place - other) < LABEL_ROOM).all() for other in taken):
                continue
            taken.append(place)
            short, named[short] = POINTS[kinds[k]]
            style.outlined(
                ax.annotate(
                    short,
                    (x[k], y[k]),
                    tuple(8 * side),
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    fontsize="x-small",
                    zorder=7,
                )
            )
            break
    return [Line2D([], [], linestyle="", label=f"{short}: {meaning}") for short, meaning in named.items()]


def _peak_lines(diagram: xr.Dataset, points: Array, state: int) -> Array:
    """The local maxima at each of these points, highest first and padded with NaN."""
    owners, heights = column(diagram, "peak_point"), column(diagram, "peak_height")
    own = np.isin(owners, points) & (column(diagram, "peak_state") == state)
    rows = [np.sort(heights[own][owners[own] == point])[::-1] for point in points]
    lines = np.full((len(rows), max(map(len, rows)) or 1), np.nan)
    for line, row in zip(lines, rows, strict=True):
        line[: len(row)] = row
    # Where a maximum is born, the ranks below it change, and no line may join the old to the new.
    lines[np.flatnonzero(np.diff([len(row) for row in rows])) + 1, 1:] = np.nan
    return lines


def _draw_branches(ax: Axes, diagram: xr.Dataset, sweep: int, state: int) -> dict[tuple[str, bool], list[Array]]:
    """Returns the heights that were drawn, by fate and stability."""
    drawn: dict[tuple[str, bool], list[Array]] = {}
    for branch in np.flatnonzero(column(diagram, "branch_sweep") == sweep):
        points, fate = np.flatnonzero(diagram["point_branch"].values == branch), names(diagram, "branch_fate")[branch]
        for part, stable in _runs(diagram["point_stable"].values[points]):
            some = points[part]
            y = np.column_stack([diagram[f"point_{end}"].values[some, state] for end in ("min", "max")])
            if not (stable or y.any() or fate == "equilibrium"):
                continue
            if fate == "equilibrium":
                y = y[:, :1]
            elif stable:
                y = np.column_stack([y, _peak_lines(diagram, some, state)[:, 1:]])
            line = {"linewidth": 1.5, "zorder": 3} if stable else {"linewidth": 0.7, "linestyle": DASHES}
            x = diagram["point_value"].values[some]
            ax.plot(x, y, color=INK[fate], **line)
            low, high = ax.get_xlim()
            drawn.setdefault((fate, stable), []).append(y[(x >= low) & (x <= high)].ravel())
    return drawn


def _fit_height(ax: Axes, attracting: Array, rest: Array) -> None:
    """Unstable branches may run off to infinity, and get at most half as much room again as the rest has."""
    floor = 0 if ax.get_yscale() == "log" else -np.inf
    scale = ax.yaxis.get_transform()
    main, rest = (scale.transform(y[np.isfinite(y) & (y > floor)]) for y in (attracting, rest))
    main = main if len(main) else rest
    if not len(main):
        return
    span = np.ptp(main) or np.ptp(np.append(rest, main)) or 1
    shown = np.append(main, rest[np.abs(rest - main.min() - span / 2) <= span])
    margin = np.ptp(shown) or 1
    ax.set_ylim(*scale.inverted().transform(np.array([shown.min() - 0.04 * margin, shown.max() + 0.09 * margin])))


def _draw_ranges(ax: Axes, diagram: xr.Dataset, sweep: int) -> dict[str, str]:
    """A strip above the axes, with a row for what attracts and one for each species. Returns its key."""
    own = np.flatnonzero(column(diagram, "range_sweep") == sweep)
    species = np.flatnonzero(diagram["state_kind"].values == "species")
    strip = ax.inset_axes((0, 1.03, 1, 0.065 * (len(species) + 1.5)), sharex=ax)
    key = {}
    for start in np.unique(column(diagram, "range_from")[own]):
        rows = own[diagram["range_from"].values[own] == start]
        ends = [start, diagram["range_to"].values[rows[0]]]
        for k, fate in enumerate(diagram["range_fate"].values[rows]):
            key[fate] = style.FATES[fate]
            top = 1.3 * k / len(rows) - 0.9
            strip.fill_between(ends, top, top + 1.3 / len(rows), color=key[fate], linewidth=0)
        for row, share in enumerate(diagram["range_persists"].values[rows][:, species].mean(axis=0), 1):
            if share:
                colour = key["survives" if share == 1 else "depends on the start"] = (
                    style.PLAIN if share == 1 else style.LIGHT
                )
                strip.fill_between(ends, row - 0.3, row + 0.3, color=colour, linewidth=0)
    labels = ["attracts", *(style.literal(names(diagram, "state")[i]) for i in species)]
    strip.set_yticks([-0.25, *range(1, len(labels))], labels, fontsize="x-small")
    strip.set_ylim(len(species) + 0.5, -0.9)
    strip.tick_params(which="both", length=0, labelbottom=False)
    strip.spines[:].set_visible(False)
    return dict(sorted(key.items(), key=lambda entry: entry[0] not in style.FATES))


def plot_diagram(
    diagram: Drawing,
    ax: Axes | None = None,
    state: str | None = None,
    parameter: str | None = None,
    log: bool = False,
    ranges: bool = True,
) -> Axes:
    """A state on every branch along a parameter, solid where that attracts and dashed where not.

    Cycles have their least value and their local maxima, and chaos its local maxima. With `ranges`, a strip
    above says what attracts and who survives.
    """
    diagram, ax = drawing_of(diagram, "diagram"), style.axes(ax)
    sweep, state = _sweep_number(diagram, parameter), state or names(diagram, "state")[0]
    number = names(diagram, "state").index(state)
    _set_axis(ax, "x", diagram, sweep)
    ax.set(ylabel=style.literal(state), yscale="log" if log else "linear")
    drawn = _draw_branches(ax, diagram, sweep, number)
    key = [
        Line2D(
            [],
            [],
            color=INK[fate],
            linewidth=1.5 if stable else 0.7,
            linestyle="-" if stable else DASHES,
            label=f"{'un' * (not stable)}stable {fate}",
        )
        for fate in INK
        for stable in (True, False)
        if (fate, stable) in drawn
    ]
    own = (column(diagram, "maximum_sweep") == sweep) & (column(diagram, "maximum_state") == number)
    maxima = column(diagram, "maximum_height")[own]
    if own.any():
        ax.plot(
            diagram["maximum_value"].values[own],
            maxima,
            ".",
            color=INK["irregular"],
            markersize=1,
            markeredgewidth=0,
            rasterized=True,
        )
        key.append(Line2D([], [], linestyle="", marker=".", color=INK["irregular"], label="maxima of irregular orbits"))
    stable, unstable = (
        [y for (_, s), lines in drawn.items() if s == wanted for y in lines] for wanted in (True, False)
    )
    _fit_height(ax, np.concatenate([maxima, *stable]), np.concatenate([[], *unstable]))
    if (own := column(diagram, "threshold_sweep") == sweep).any():
        values, heights, prominent = (
            diagram[f"threshold_{name}"].values[own] for name in ("value", "max", "changes_attractor")
        )
        key += _label_points(ax, threshold_kinds(diagram)[own], values, heights[:, number], prominent)
    style.legend_beside(ax, _draw_ranges(ax, diagram, sweep) if ranges else None, key)
    return ax


def _draw_fates(ax: Axes, diagram: xr.Dataset) -> dict[str, str]:
    x, y = np.unique(diagram["cell_x"]), np.unique(diagram["cell_y"])
    kinds, labels, counts = np.unique(
        np.column_stack([diagram["cell_fate"], diagram["cell_persists"]]),
        axis=0,
        return_inverse=True,
        return_counts=True,
    )
    order, has_species = np.argsort(-counts, kind="stable"), "species" in diagram["state_kind"]
    fates = [list(style.FATES)[kinds[k, 0]] for k in order]
    colours = [style.pale(colour) for colour in style.attractor_colours(fates)]
    ranks = np.argsort(order)[labels.ravel()].reshape(len(x), len(y))
    ax.pcolormesh(
        x,
        y,
        ranks.T,
        cmap=ListedColormap(colours),
        vmin=-0.5,
        vmax=len(order) - 0.5,
        shading="nearest",
        rasterized=True,
    )
    return {
        fate + f": {style.survivors(diagram, kinds[k, 1:])}" * (has_species and fate in style.VERDICTS): colour
        for k, fate, colour in list(zip(order, fates, colours, strict=True))[:MOST_CLASSES]
    }


def plot_plane(diagram: Drawing, ax: Axes | None = None) -> Axes:
    """The curves of bifurcations in two parameters, over the fates of the model's start.

    A curve is solid where something that attracts is gained or lost across it.
    """
    diagram, ax = drawing_of(diagram, "diagram"), style.axes(ax)
    if "cell_x" not in diagram:
        raise ValueError("this needs a diagram that was made with --plane")
    fates = _draw_fates(ax, diagram)
    for sweep, which in enumerate("xy"):
        _set_axis(ax, which, diagram, sweep)
    key, dashed = {}, False
    for curve, kind in enumerate(column(diagram, "curve_type")):
        x, y, flags = (
            diagram[f"vertex_{name}"].values[diagram["vertex_curve"].values == curve]
            for name in ("x", "y", "changes_attractor")
        )
        for part, solid in _runs(flags):
            ax.plot(
                x[part],
                y[part],
                color=CURVES[kind],
                linewidth=1.6 if solid else 0.8,
                linestyle="-" if solid else DASHES,
            )
            dashed |= not solid
        key[kind] = Line2D([], [], color=CURVES[kind], linewidth=1.6, label=POINTS[kind][1])
    marks = [
        *key.values(),
        *[Line2D([], [], color=style.PLAIN, linewidth=0.8, linestyle=DASHES, label="among unstable states")] * dashed,
    ]
    kinds, x, y = (column(diagram, f"special_{name}") for name in ("type", "x", "y"))
    style.legend_beside(ax, fates, marks + _label_points(ax, kinds, x, y, np.ones(len(kinds), bool)))
    return ax
