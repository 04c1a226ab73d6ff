"""Many species at once."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..results import Array, check_choice, members, names, require, size, species, stored
from ..running import array
from . import style

MOST_LISTED = 12  # species that are still shown one by one
MOST_DOTS, BINS = 2000, 10
LOST = "#882255"


def has_many_species(result: xr.Dataset) -> bool:
    return len(species(result)) > MOST_LISTED


def plot_richness(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """How many members have each number of survivors."""
    require(result, stored(result, "richness_count"), "it needs species, and a run by this release")
    ax = style.axes(ax)
    counts = result[stored(result, "richness_count")].values
    ax.bar(np.flatnonzero(counts), counts[counts > 0], width=0.9, color=style.PLAIN)
    ax.set(xlabel=f"survivors, of {len(counts) - 1} species", ylabel="members")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return ax


def plot_rank_abundance(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The mean density of the commonest species, the second and so on, over some single members."""
    require(result, stored(result, "rank_abundance"), "it needs a model with indices")
    ax = style.axes(ax)
    mean = result[stored(result, "rank_abundance")].values
    ranks = np.arange(1, len(mean) + 1)
    if "mean_state" in result:
        some = members(result, "mean_state")[:: size(result, "sample") // 20 + 1, 0, : len(mean)]
        ax.plot(ranks, -np.sort(-np.where(some > 0, some, np.nan)).T, color=style.LIGHT, linewidth=0.8)
    ax.plot(ranks, np.where(mean > 0, mean, np.nan), color="black", linewidth=1.6)
    ax.set(xlabel="rank", ylabel="mean density")
    if (mean > 0).any():
        ax.set_yscale("log")
        ax.set_ylim(bottom=max(ax.get_ylim()[0], 1e-8 * mean[0]), top=4 * mean[0])
    return ax


def plot_survival_by(result: xr.Dataset, ax: Axes | None = None, quantity: str | None = None) -> Axes:
    """The share of species that persist in each class of a quantity, by default the first under `survival_by`."""
    require(result, "class_survival", "name an array under 'survival_by' in the study")
    ax = style.axes(ax)
    quantity = quantity or names(result, "survival_by")[0]
    classes = result.sel(survival_by=quantity)
    share, low, high = (classes[f"class_{name}"].values for name in ("survival", "lowest", "highest"))
    known = np.flatnonzero(np.isfinite(share))
    labels = [f"{low[k]:.3g}" + f"\nto {high[k]:.3g}" * bool(high[k] > low[k]) for k in known]
    bars = ax.bar(np.arange(len(known)), share[known], color=style.PLAIN, tick_label=labels)
    ax.bar_label(bars, [f"{value:.0%}" for value in share[known]], fontsize="small")
    ax.set(xlabel=style.literal(quantity), ylabel="species that persist", ylim=(0, 1.08))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return ax


def varied_parameters(result: xr.Dataset) -> list[str]:
    if "parameter_value" not in result:
        return []
    values = result["parameter_value"].values.reshape(size(result, "sample"), -1)
    varies = values.max(axis=0) > values.min(axis=0)
    return [name for name, flag in zip(names(result, "parameter"), varies, strict=True) if flag and name != "draw"]


def _each_member(result: xr.Dataset, measure: str) -> Array:
    count = len(species(result))
    if measure == "biomass":
        require(result, "mean_state", "do not drop it")
        return np.asarray(members(result, "mean_state")[..., :count].sum(axis=-1))
    require(result, stored(result, "richness"), "do not drop it, and on a refined grid name it under keep")
    richness = members(result, stored(result, "richness"))
    return np.where(richness < 0, np.nan, richness / count)


def plot_against(
    result: xr.Dataset, ax: Axes | None = None, measure: str = "persistence", factor: str | None = None
) -> Axes:
    """The share of species that persist, or with measure="biomass" their summed density, against a parameter."""
    check_choice("measure", measure, "persistence", "biomass")
    require(result, "parameter_value", "do not drop it")
    if not (factor or varied_parameters(result)):
        raise ValueError("this needs a design that varies a parameter")
    ax = style.axes(ax)
    factor = factor or varied_parameters(result)[0]
    y = _each_member(result, measure)
    x = np.broadcast_to(result["parameter_value"].sel(parameter=factor).values.reshape(-1, 1), y.shape)
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    order, levels = np.argsort(x), np.unique(x)
    groups = (
        [np.flatnonzero(x == level) for level in levels] if len(levels) <= 3 * BINS else np.array_split(order, BINS)
    )
    every = len(x) // MOST_DOTS + 1
    ax.scatter(x[::every], y[::every], s=6, color=style.LIGHT, linewidths=0, rasterized=True)
    ax.plot([np.median(x[k]) for k in groups], [y[k].mean() for k in groups], ".-", color="black", linewidth=1.2)
    ax.set_ylabel(measure)
    style.factor_axis(ax.xaxis, factor, style.is_log_uniform(x))
    return ax


def _place_species(eats: Array) -> Array:
    """Heights are trophic levels. Along each storey, species stand in the order of their prey's places."""
    count = len(eats)
    diets = eats / np.maximum(eats.sum(axis=1, keepdims=True), 1e-300)
    # Rounded, so that no tie is broken by the processor's last bits.
    y = np.linalg.lstsq(np.eye(count) - diets, np.ones(count), rcond=None)[0].round(9)
    storeys, x = np.round(1.5 * y), np.arange(count) / count
    for storey in np.unique(storeys):
        own = np.flatnonzero(storeys == storey)
        pull = np.where(diets[own].any(axis=1), diets[own] @ x, x[own])
        x[own[np.argsort(pull.round(9), kind="stable")]] = (np.arange(len(own)) + 0.5) / len(own)
    return np.column_stack([x, y])


def telling_sample(result: xr.Dataset) -> int:
    """The first in which some species are lost and some are not, if there is one."""
    persists = members(result, "persists")[:, 0]
    return int(np.argmax((persists == 0).any(axis=1) & (persists == 1).any(axis=1)))


def plot_web(result: xr.Dataset, ax: Axes | None = None, sample: int | None = None) -> Axes:
    """One sample's food web from its first start, with the lost species crossed. It needs the result's file."""
    if "web" not in result.attrs:
        raise ValueError("the result's model has no food web")
    require(result, "persists", "do not drop it")
    sample = telling_sample(result) if sample is None else sample
    eats = array(result, result.attrs["web"], sample).values
    own = [name.startswith(result.attrs["web_species"] + "[") for name in names(result, "state")]
    persists, places = members(result, "persists")[sample, 0, own], _place_species(eats)
    ax, links = style.axes(ax), np.argwhere(eats)
    broken = (persists[links] == 0).any(axis=1)
    for chosen, colour in (~broken, style.LIGHT), (broken, "#E8B4C8"):
        width = min(0.8, 12 / np.sqrt(len(links) + 1))
        ax.add_collection(LineCollection(list(places[links[chosen]]), colors=colour, linewidths=width, zorder=1))
    area = min(60, 4000 / len(eats))
    for flag, label, marker, colour in (
        (1, "persists", "o", "#0072B2"),
        (0, "lost", "X", LOST),
        (-1, "not known", "s", "black"),
    ):
        if (persists == flag).any():
            x, y = places[persists == flag].T
            ax.scatter(
                x,
                y,
                s=area * (1 + (flag == 0)),
                marker=marker,
                color=colour,
                edgecolors="white",
                linewidths=0.5,
                label=label,
            )
    ax.set(xlim=(-0.03, 1.03), xticks=[], ylabel="trophic level", title=f"sample {sample}")
    ax.spines["bottom"].set_visible(False)
    style.legend_beside(ax)
    return ax
