"""The law of a yes/no output, and how well it parts the samples."""

import textwrap

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..results import names
from . import style


def laws(result: xr.Dataset) -> dict[str, str]:
    """By output, for those that have one."""
    if "law" not in result:
        return {}
    return {output: law for output, law in zip(names(result, "output"), names(result, "law"), strict=True) if law}


def plot_law(result: xr.Dataset, ax: Axes | None = None, output: str | None = None) -> Axes:
    """Held-out samples by the two sides of the law. If it has two inequalities, by the ratio of each one's sides."""
    output = output or next(iter(laws(result)), None)
    if output not in laws(result):
        raise ValueError(f"{output or 'the result'} has no law; 'basinfate sensitivity' says why")
    ax, chosen = style.axes(ax), result.sel(output=output)
    labels, points = chosen["law_axis"].values.tolist(), chosen["law_axis_value"].values
    known = np.isfinite(points).all(axis=1)
    points, outcomes = points[known], chosen["law_outcome"].values[known]
    lone = any(laws(result)[output] == f" {sign} ".join(labels) for sign in "<>")
    logged = (points > 0).all(axis=0) & ((points > 0).all() or not lone)
    # A side that is a number is a line, along which the samples are spread out.
    bound = points[0, 1] if lone and np.ptp(points[:, 1]) == 0 else None
    heights = points[:, 1] if bound is None else np.linspace(0, 1, len(points))
    for flag, label, marker, colour in (1, "yes", "o", "#0072B2"), (0, "no", "x", "#D55E00"):
        ax.scatter(
            points[outcomes == flag, 0],
            heights[outcomes == flag],
            s=12,
            c=colour,
            marker=marker,
            linewidths=0.8,
            label=label,
        )
    x, y = (style.literal(textwrap.fill(label, width)) for label, width in zip(labels, (80, 44), strict=True))
    ax.set(xscale="log" if logged[0] else "linear", xlabel=x)
    if bound is not None:
        ax.axvline(bound, color="black", linewidth=0.8)
        ax.set(yticks=[], ylabel="samples, in no order")
    else:
        ax.set(yscale="log" if logged[1] else "linear", ylabel=y)
        _draw_bounds(ax, lone, logged.tolist())
    ax.set_title(style.literal(output), fontsize="medium")
    style.legend_beside(ax)
    return ax


def _draw_bounds(ax: Axes, lone: bool, logged: list[bool]) -> None:
    ax.autoscale_view()
    ax.autoscale(False)
    if lone:
        ends = [min(*ax.get_xlim(), *ax.get_ylim()), max(*ax.get_xlim(), *ax.get_ylim())]
        ax.plot(ends, ends, color="black", linewidth=0.8)
    else:
        ax.axvline(float(logged[0]), color="black", linewidth=0.8)
        ax.axhline(float(logged[1]), color="black", linewidth=0.8)
