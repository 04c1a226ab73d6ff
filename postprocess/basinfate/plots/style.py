"""Colours that mean the same in every figure, and what the plots share.

The palettes are Okabe and Ito's and Paul Tol's, which colour-blind readers can tell apart.
"""

import itertools
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from ..results import Array, names

FATES = {
    "not_run": "#FFFFFF",
    "equilibrium": "#88CCEE",
    "cycle": "#DDCC77",
    "quasiperiodic": "#117733",
    "chaos": "#CC6677",
    "heteroclinic": "#332288",
    "unbounded": "#AA4499",
    "undecided": "#000000",
    "failed": "#777777",
}
NO_VERDICT = FATES["undecided"]
VERDICTS = tuple(FATES)[1:6]
PLAIN, LIGHT = "#55626E", "#B9C2CA"
_STATES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C7A00")
_KINDS = ("#44AA99", "#EE8866", "#4477AA", "#FFAABB", "#999933", "#882255", "#AACCBB", "#664422", "#DDDDDD")
MOST_IN_LEGEND = len(_KINDS)


def state_colour(result: xr.Dataset, name: str) -> str:
    return _STATES[names(result, "state").index(name) % len(_STATES)]


def kind_colour(number: int) -> str:
    """Of a community, by its number; the rarest share one grey."""
    return _KINDS[min(number, len(_KINDS) - 1)]


def attractor_colours(fates: list[str]) -> list[str]:
    """The first attractor of each fate has that fate's colour, and further ones have others."""
    repeats = itertools.count(1)
    return [kind_colour(next(repeats)) if fate in fates[:k] else FATES[fate] for k, fate in enumerate(fates)]


def pale(colour: str) -> str:
    """For a ground on which lines are drawn."""
    red, green, blue = (0.5 + 0.5 * part for part in to_rgb(colour))
    return to_hex((red, green, blue))


def outlined(text: Text) -> None:
    text.set_path_effects([withStroke(linewidth=2.5, foreground="white")])


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(8.4, 4.8), layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def literal(text: object) -> str:
    """A user's text, which matplotlib must not take for mathematics or leave out of a legend."""
    escaped = str(text).replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def survivors(result: xr.Dataset, persists: Array) -> str:
    alive = [name for name, flag in zip(names(result, "state"), persists, strict=True) if flag == 1]
    if len(alive) > 6:
        return f"{', '.join(alive[:4])} and {len(alive) - 4} more"
    return ", ".join(alive) or "none"


def legend_beside(ax: Axes, entries: dict[str, str] | None = None, marks: Sequence[Line2D] = ()) -> None:
    """Of the lines drawn, or of patches given as label and colour and any marks."""
    handles = [*(Patch(facecolor=colour, label=literal(label)) for label, colour in (entries or {}).items()), *marks]
    ax.legend(handles=handles or None, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize="small")


def is_logarithmic(values: Array) -> bool:
    """Whether a grid's values are evenly spaced in their logarithm."""
    if len(values) < 3 or values.min() <= 0:
        return False
    steps = np.diff(np.log(values))
    return bool(np.allclose(steps, steps[0], rtol=1e-3)) and not np.allclose(
        np.diff(values), values[1] - values[0], rtol=1e-3
    )


def is_log_uniform(values: Array) -> bool:
    """Whether a factor's samples, or the middles of its equally likely ranges, lie more evenly on a logarithmic axis."""
    values = np.sort(values[np.isfinite(values)])
    if len(values) < 3 or values[0] <= 0 or values[0] == values[-1]:
        return False
    even = np.linspace(0, 1, len(values))
    linear, logarithmic = (np.abs((v - v[0]) / (v[-1] - v[0]) - even).mean() for v in (values, np.log(values)))
    return bool(logarithmic < linear / 2 or (values[-1] > 10 * values[0] and np.median(values) < 0.3 * values[-1]))


def unbroken(points: Array, angles: Array) -> Array:
    """An orbit's two coordinates, with angles wrapped, and a gap wherever that would draw a line across."""
    points = np.where(angles, (points + np.pi) % (2 * np.pi) - np.pi, points)
    breaks = np.flatnonzero((np.abs(np.diff(points[:, angles], axis=0)) > np.pi).any(axis=1)) + 1
    return np.insert(points, breaks, np.nan, axis=0).T


def factor_axis(axis: Axis, name: str, logarithmic: bool) -> None:
    """Labels it, and writes a logarithmic one's ticks as plain numbers. Call it once the axes have their data."""
    axis.set_label_text(literal(name))
    if not logarithmic:
        return
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    low, high = sorted(axis.get_view_interval())
    if high < 1000 * low:
        steps = (1, 3) if high > 30 * low else (1, 2, 5) if high > 5 * low else (1, 1.5, 2, 3, 5, 7)
        axis.set_major_locator(LogLocator(subs=steps) if high > 2.5 * low else MaxNLocator(4))
        axis.set_major_formatter(FormatStrFormatter("%g"))
        axis.set_minor_formatter(NullFormatter())


def bars(ax: Axes, labels: list[str], estimate: tuple[Array, Array, Array], colours: list[str] | str) -> None:
    """One bar a label, from the top down, with its interval."""
    value, low, high = estimate
    places = np.arange(len(labels))
    ax.barh(places, value, height=0.7, color=colours)
    ax.hlines(places, low, high, color="black", linewidth=1.2)
    ax.set_yticks(places, [literal(label) for label in labels])
    ax.set_ylim(len(labels) - 0.4, -0.6)


def estimate_of(result: xr.Dataset, name: str) -> tuple[Array, Array, Array]:
    return result[name].values, result[f"{name}_low"].values, result[f"{name}_high"].values
