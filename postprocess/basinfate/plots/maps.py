"""Pictures of grids: basins, fates over two parameters, and sweeps along one."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ..results import Array, check_choice, is_sampled, members, names, require, size, species, varying_axes
from ..running import BasinfateError, orbit
from . import style
from .plane import Plane

MOST_TRACKS = 50
UNBOUNDED = list(style.FATES).index("unbounded")  # the fates after it are no answer at all


def _fate_of(result: xr.Dataset, entry: int) -> str:
    return names(result, "fate_kind")[int(result["basin_fate"].values[entry])]


def describe_attractor(result: xr.Dataset, entry: int) -> str:
    fate = _fate_of(result, entry)
    return f"{fate}: {style.survivors(result, result['basin_persists'][entry].values)}" if species(result) else fate


def _draw_orbit(ax: Axes, result: xr.Dataset, entry: int, states: list[str], extremes: Array) -> Line2D:
    """Without the result's file or the program, only its extremes are known."""
    try:
        points = orbit(result, int(entry)).sel(state=states).values
    except BasinfateError:
        x, y = extremes[[0, 1, 1, 0, 0], 0], extremes[[0, 0, 1, 1, 0], 1]
        return ax.plot(x, y, ":", color="black", label="extremes of an orbit")[0]
    # Only an angle leaves its extremes, as it goes round.
    x, y = style.unbroken(points, np.isclose(extremes[0], -np.pi) & np.isclose(extremes[1], np.pi))
    fate = _fate_of(result, entry)
    return ax.plot(x, y, color="black", linewidth=1.5 if fate == "cycle" else 0.3, label="the orbit itself", zorder=4)[
        0
    ]


def _mark_attractor(ax: Axes, result: xr.Dataset, entry: int, states: list[str]) -> Line2D:
    """The map keeps its limits, and names the place of an attractor that lies beyond them."""
    low, mean, high = (result[f"basin_{part}_state"][entry].sel(state=states).values for part in ("min", "mean", "max"))
    nearest = np.clip(mean, *np.transpose([ax.get_xlim(), ax.get_ylim()]))
    if np.any(np.abs(nearest - mean) > 0):
        ax.annotate(
            f" at ({mean[0]:.3g}, {mean[1]:.3g})",
            nearest,
            xytext=(8, -14),
            textcoords="offset points",
            fontsize="small",
        )
    if np.any(low != high):
        return _draw_orbit(ax, result, entry, states, np.array([low, high]))
    return ax.plot(
        *nearest,
        "*",
        color="white",
        markeredgecolor="black",
        markersize=13,
        clip_on=False,
        zorder=4,
        label="the equilibrium itself",
    )[0]


def plot_basin_map(result: xr.Dataset, ax: Axes | None = None, sample: int = 0, integrated: bool = False) -> Axes:
    """The attractor that each start of a grid reaches, with the attractors drawn in.

    With `integrated`, a refined map is dark where it was run and pale where it was filled in.
    """
    ax = style.axes(ax)
    require(result, "attractor", "it needs a grid of starts, and a place in 'keep' if the study has one")
    plane = Plane(result, "start", sample)
    labels = plane.cells("attractor")
    if "fate" in result:
        labels[plane.cells("fate") == UNBOUNDED] = -2
        unknown = (labels == -1) | plane.anywhere("fate", lambda fates: fates > UNBOUNDED)
    else:
        unknown = plane.anywhere("attractor", lambda numbers: numbers < 0)
    entries = np.flatnonzero(result["basin_sample"].values == sample) if "basin_sample" in result else np.empty(0, int)
    # The last two colours are reached by the labels -2 and -1.
    colours = [
        *style.attractor_colours([_fate_of(result, int(entry)) for entry in entries]),
        style.FATES["unbounded"],
        style.NO_VERDICT,
    ]
    plane.paint(ax, labels, colours, unknown, integrated)

    ax.autoscale(False)
    legend, marks = {}, {}
    for number, entry in enumerate(entries[: style.MOST_IN_LEGEND]):
        legend[f"{number}  {describe_attractor(result, entry)} ({float(result['basin_share'][entry]):.0%})"] = colours[
            number
        ]
        if _fate_of(result, entry) != "heteroclinic":
            mark = _mark_attractor(ax, result, entry, [plane.x.name, plane.y.name])
            marks[mark.get_label()] = mark
    for name, colour, cells in ("unbounded", colours[-2], labels == -2), ("no verdict", colours[-1], unknown):
        legend |= {name: colour} if cells.any() else {}
    style.legend_beside(ax, legend, [*marks.values()])
    return ax


def plot_fate_map(
    result: xr.Dataset, ax: Axes | None = None, show: str = "fate", start: int = 0, integrated: bool = False
) -> Axes:
    """Fates over a grid of two parameters, or with show="survivors" the communities.

    With `integrated`, a refined map is dark where it was run and pale where it was filled in.
    """
    check_choice("show", show, "fate", "survivors")
    ax, plane = style.axes(ax), Plane(result, "sample", start)
    fates = plane.cells("fate")
    labels, legend = fates, dict(style.FATES)
    if show == "survivors":
        persists, communities = plane.cells("persists"), result["community_persists"].values[: style.MOST_IN_LEGEND - 1]
        legend = {style.survivors(result, row): style.kind_colour(k) for k, row in enumerate(communities)}
        legend |= {"other": style.kind_colour(style.MOST_IN_LEGEND), "unbounded": style.FATES["unbounded"]}
        labels = np.where(fates == UNBOUNDED, len(legend) - 1, len(legend) - 2)
        for k, row in enumerate(communities):
            labels[(persists == row).all(axis=-1)] = k
    unknown = plane.anywhere("fate", lambda fates: fates > UNBOUNDED)
    plane.paint(ax, labels, list(legend.values()), unknown, integrated)
    present = np.bincount(labels[~unknown], minlength=len(legend))
    shown = {name: colour for count, (name, colour) in zip(present, legend.items(), strict=True) if count}
    style.legend_beside(ax, shown | ({"no verdict": style.NO_VERDICT} if unknown.any() else {}))
    return ax


def _sweep(result: xr.Dataset, ax: Axes) -> Array:
    axes = varying_axes(result, "sample")
    if len(axes) != 1:
        raise ValueError("this needs a grid of samples over one factor")
    ax.set(xlabel=style.literal(axes[0].name), xscale="log" if style.is_logarithmic(axes[0].values) else "linear")
    return axes[0].values


def _track_labels(result: xr.Dataset, tracks: list[Array]) -> list[str]:
    """Tracks of the same kind are told apart by the state in which they differ most."""
    labels = []
    for entries in tracks:
        some = entries[np.linspace(0, len(entries) - 1, 20).astype(int)]
        kinds = list(dict.fromkeys(describe_attractor(result, entry) for entry in some))
        labels.append(" to ".join(kinds) if len(kinds) < 3 else f"{kinds[0]} to {kinds[-1]}")
    means = np.nan_to_num([np.median(result["basin_mean_state"].values[entries], axis=0) for entries in tracks])
    told_apart = []
    for label, mean in zip(labels, means, strict=True):
        alike = means[[other == label for other in labels]]
        state = int(np.argmax(np.ptp(alike, axis=0) / (np.abs(alike).max(axis=0) + 1e-300)))
        told_apart.append(label + f" ({names(result, 'state')[state]} near {mean[state]:.2g})" * (len(alike) > 1))
    return told_apart


def _leading_tracks(result: xr.Dataset) -> Iterator[tuple[Array, str, str | None]]:
    """The entries, the colour and the label of each, by falling share."""
    tracks = result["basin_track"].values
    leading = np.argsort(-np.bincount(tracks, result["basin_share"].values), kind="stable")[:MOST_TRACKS]
    entries = [np.flatnonzero(tracks == track) for track in leading]
    colours = style.attractor_colours([_fate_of(result, int(own[0])) for own in entries])
    labels = [style.literal(label) for label in _track_labels(result, entries[: style.MOST_IN_LEGEND])]
    return zip(entries, colours, [*labels, *[None] * (len(entries) - len(labels))], strict=True)


def plot_basin_shares(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Each attractor's share of the starts along a parameter, with its 95% band if the starts are a sample."""
    ax = style.axes(ax)
    require(result, "basin_track", "it needs a grid of samples over one factor, and several starts")
    values, samples, tracks = _sweep(result, ax), result["basin_sample"].values, result["basin_track"].values
    share, low, high = style.estimate_of(result, "basin_share")
    for entries, colour, label in _leading_tracks(result):
        if is_sampled(result, ("starts",)):
            ax.fill_between(
                values[samples[entries]], low[entries], high[entries], color=colour, alpha=0.35, linewidth=0
            )
        ax.plot(values[samples[entries]], share[entries], ".-", color=colour, linewidth=2, label=label)
    if tracks.max() >= MOST_TRACKS:
        ax.set_title(f"the {MOST_TRACKS} largest of {tracks.max() + 1:,} attractors", fontsize="medium")
    rest = 1 - np.bincount(samples, share, len(values))
    if rest.max() > 1e-9:
        ax.plot(values, rest, ":", color=style.NO_VERDICT, label="no attractor found")
    ax.set(ylabel="share of starts", ylim=(-0.03, 1.03))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend_beside(ax)
    return ax


def _tipped(result: xr.Dataset) -> Array:
    """For each attractor, the share of its basin that leaves its track at the next sample."""
    samples, tracks = result["basin_sample"].values, result["basin_track"].values
    shares = result["tipping_probability"].values
    nexts = np.searchsorted(samples, samples + 1)[:, None] + np.arange(shares.shape[1])
    nexts = np.minimum(nexts, len(samples) - 1)
    stays = (tracks[nexts] == tracks[:, None]) & (samples[nexts] == samples[:, None] + 1)
    return np.asarray((shares * ~stays).sum(axis=1))


def plot_tipping(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Along a parameter, the share of each basin that goes to another attractor at the next value."""
    ax = style.axes(ax)
    require(result, "tipping_probability", "it needs a grid of samples over one factor, and several starts")
    values, samples, tipped = _sweep(result, ax), result["basin_sample"].values, _tipped(result)
    for entries, colour, label in _leading_tracks(result):
        ax.plot(values[samples[entries]], tipped[entries], ".-", color=colour, linewidth=2, label=label)
    ax.set(ylabel="share of the basin that tips", ylim=(-0.03, 1.03))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend_beside(ax)
    return ax


def plot_extremes(result: xr.Dataset, ax: Axes | None = None, state: str | None = None) -> Axes:
    """A state's least and greatest value on each attractor along a parameter: a bifurcation diagram."""
    ax = style.axes(ax)
    values, state = _sweep(result, ax), state or names(result, "state")[0]
    column = names(result, "state").index(state)
    if "basin_sample" in result:
        x, fates = values[result["basin_sample"].values], result["basin_fate"].values
        extremes = [result[f"basin_{part}_state"].values[:, column] for part in ("min", "max")]
    else:
        x, fates = np.repeat(values, size(result, "start")), members(result, "fate").ravel()
        extremes = [members(result, f"{part}_state")[..., column].ravel() for part in ("min", "max")]
    legend = {}
    for code in np.unique(fates):
        fate = names(result, "fate_kind")[code]
        chosen = np.flatnonzero(fates == code)
        chosen, legend[fate] = chosen[:: len(chosen) // 20000 + 1], style.FATES[fate]
        for extreme in extremes:
            ax.plot(
                x[chosen],
                extreme[chosen],
                ".",
                color=legend[fate],
                markersize=7 if len(x) < 300 else 2,
                rasterized=True,
            )
        if np.isnan(extremes[0][chosen]).all():
            ax.plot(
                x[chosen],
                np.zeros(len(chosen)),
                "|",
                color=legend[fate],
                transform=ax.get_xaxis_transform(),
                markersize=14,
            )
    ax.set_ylabel(f"least and greatest {style.literal(state)}")
    style.legend_beside(ax, legend)
    return ax
