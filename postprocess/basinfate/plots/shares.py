"""Bar charts of who survives and how."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..results import Array, is_sampled, names, require, species
from . import style

MOST_COMMUNITIES = 8


def percent(share: float) -> str:
    """Never rounded to 0% or 100% unless it is that."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{100 * share:.1f}%"


def _share_bars(
    result: xr.Dataset, ax: Axes | None, labels: list[str], estimate: tuple[Array, Array, Array], colours: list[str]
) -> Axes:
    ax = style.axes(ax)
    if not is_sampled(result):
        estimate = (estimate[0],) * 3
    style.bars(ax, labels, estimate, colours)
    for place, (value, high) in enumerate(zip(estimate[0], estimate[2], strict=True)):
        ax.text(high + 0.01, place, percent(value), va="center", fontsize="small")
    ax.set(
        xlim=(0, 1.14),
        xticks=np.linspace(0, 1, 5),
        xlabel="share of members" + ", with 95% interval" * is_sampled(result),
    )
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    return ax


def _with_unknown(
    result: xr.Dataset, ax: Axes | None, labels: list[str], estimate: list[Array], colours: list[str]
) -> Axes:
    """Adds a bar for each fate that says nothing about survival."""
    for index, fate in enumerate(names(result, "fate_kind")):
        if fate in ("unbounded", "undecided", "failed") and result["fate_count"].values[index]:
            labels, colours = [*labels, fate], [*colours, style.FATES[fate]]
            estimate = [
                np.append(a, b[index]) for a, b in zip(estimate, style.estimate_of(result, "fate_share"), strict=True)
            ]
    return _share_bars(result, ax, labels, (estimate[0], estimate[1], estimate[2]), colours)


def plot_survival(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """One bar a species: the share of members in which it persists."""
    each = style.estimate_of(result.sel(state=species(result)), "persistence_probability")
    together = style.estimate_of(result, "coexistence_probability")
    colours = [style.state_colour(result, name) for name in species(result)]
    estimate = [np.append(a, b) for a, b in zip(each, together, strict=True)]
    return _with_unknown(result, ax, [*species(result), "all coexist"], estimate, [*colours, style.PLAIN])


def plot_communities(result: xr.Dataset, ax: Axes | None = None, most: int = MOST_COMMUNITIES) -> Axes:
    """The commonest sets of survivors."""
    require(result, "community_persists", "no member has a verdict on species")
    listed = result.isel(community=slice(most))
    labels = [style.survivors(result, row) for row in listed["community_persists"].values]
    colours = [style.kind_colour(k) for k in range(len(labels))]
    return _with_unknown(result, ax, labels, list(style.estimate_of(listed, "community_share")), colours)


def plot_fates(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The share of members with each fate; undecided ones are always shown."""
    counts = dict(zip(names(result, "fate_kind"), result["fate_count"].values, strict=True))
    shown = [fate for fate, count in counts.items() if count or fate == "undecided"]
    return _share_bars(
        result, ax, shown, style.estimate_of(result.sel(fate_kind=shown), "fate_share"), [style.FATES[f] for f in shown]
    )


def plot_claims(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """For each claim, the members that met its premises, and those of them that refute it."""
    require(result, "claim_tested", "add 'claims' to the study")
    ax = style.axes(ax)
    tested, refuted = result["claim_tested"].values, result["claim_refuted"].values
    places = np.arange(len(tested))
    ax.barh(places, tested - refuted, height=0.7, color=style.LIGHT, label="as claimed")
    ax.barh(places, refuted, left=tested - refuted, height=0.7, color="#882255", label="refuting")
    for place in places:
        ax.text(tested[place], int(place), f" {refuted[place]:,} of {tested[place]:,}", va="center", fontsize="small")
    ax.set_yticks(places, [style.literal(name) for name in names(result, "claim")])
    ax.set(
        ylim=(len(tested) - 0.4, -0.6), xlim=(0, 1.3 * max(tested.max(), 1)), xlabel="members that meet the premises"
    )
    style.legend_beside(ax)
    return ax
