"""Which factors matter, and how."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..results import names, require
from . import style

MOST_FACTORS = 15
INDEX_LABELS = {
    "sobol_total": "total index",
    "sobol_first": "first-order index",
    "morris_mu_star": "mean absolute effect",
    "prcc": "PRCC",
}


def analysed_outputs(result: xr.Dataset) -> list[str]:
    if "output_status" not in result:
        return []
    return [
        name
        for name, status in zip(names(result, "output"), result["output_status"].values, strict=True)
        if status == 0
    ]


def _choose(result: xr.Dataset, output: str | None) -> tuple[xr.Dataset, str]:
    outputs = analysed_outputs(result)
    if not outputs or (output and output not in outputs):
        raise ValueError(f"{output or 'the result'} has no sensitivity indices; 'basinfate sensitivity' says why")
    return result.sel(output=output or outputs[0]), output or outputs[0]


def leading_index(result: xr.Dataset) -> str:
    return next(name for name in INDEX_LABELS if name in result)


def ranked_factors(result: xr.Dataset, output: str | None = None) -> list[str]:
    values = _choose(result, output)[0][leading_index(result)].values
    return [names(result, "factor")[k] for k in np.argsort(-np.nan_to_num(values), kind="stable")]


def explained_share(result: xr.Dataset, output: str) -> float:
    """Of the variance, by the first-order indices together; NaN if it is not known."""
    share = result["first_order_share"].sel(output=output) if "first_order_share" in result else np.nan
    return float(np.clip(share, 0, 1))


def plot_indices(
    result: xr.Dataset,
    ax: Axes | None = None,
    output: str | None = None,
    index: str | None = None,
    most: int = MOST_FACTORS,
) -> Axes:
    """The factors in their order of influence. Beside a total index, a diamond marks the first-order one."""
    ax = style.axes(ax)
    chosen, output = _choose(result, output)
    index, factors = index or leading_index(result), ranked_factors(result, output)[:most]
    chosen = chosen.sel(factor=factors)
    labels = factors
    if index == "prcc" and "monotone" in chosen:
        labels = [
            name + " (not monotone)" * int(flag == 0)
            for name, flag in zip(factors, chosen["monotone"].values, strict=True)
        ]
    style.bars(ax, labels, style.estimate_of(chosen, index), style.LIGHT)
    if index == "sobol_total":
        first, low, high = style.estimate_of(chosen, "sobol_first")
        ax.errorbar(
            first,
            np.arange(len(factors)) + 0.2,
            xerr=[first - low, high - first],
            fmt="D",
            color="#332288",
            markersize=4,
            label="first order",
        )
        ax.legend(loc="lower right", frameon=False)
    ax.axvline(0, color="black", linewidth=0.6)
    ax.set_title(style.literal(output), fontsize="medium")
    ax.set_xlabel(f"{INDEX_LABELS.get(index, index)}, with 95% interval")
    return ax


def plot_response(
    result: xr.Dataset, ax: Axes | None = None, output: str | None = None, factor: str | None = None
) -> Axes:
    """An output's mean against one factor, by default the leading one, with its 95% band."""
    ax = style.axes(ax)
    factor = factor or ranked_factors(result, output)[0]
    chosen, output = _choose(result, output)
    require(result, "response", "it comes from a Latin hypercube or a table")
    x = chosen["response_factor_value"].sel(factor=factor).values
    value, low, high = style.estimate_of(chosen.sel(factor=factor), "response")
    known = np.isfinite(x) & np.isfinite(value)
    ax.fill_between(x[known], low[known], high[known], color=style.LIGHT, linewidth=0)
    ax.plot(x[known], value[known], ".-", color="black", linewidth=1.2, markersize=4)
    ax.set_ylabel(f"mean of {style.literal(output)}")
    style.factor_axis(ax.xaxis, factor, style.is_log_uniform(x))
    return ax


def plot_surface(result: xr.Dataset, ax: Axes | None = None, output: str | None = None) -> Axes:
    """An output's mean over its two leading factors."""
    ax = style.axes(ax)
    chosen, output = _choose(result, output)
    require(result, "surface", "it comes from a Latin hypercube or a table with two factors or more")
    pair = [names(result, "factor")[k] for k in chosen["surface_factor"].values]
    x, y = (chosen["response_factor_value"].sel(factor=name).values for name in pair)
    values = chosen["surface"].values[np.isfinite(x)][:, np.isfinite(y)]
    mesh = ax.pcolormesh(x[np.isfinite(x)], y[np.isfinite(y)], values.T, shading="nearest", cmap="cividis")
    ax.figure.colorbar(mesh, ax=ax, label=f"mean of {style.literal(output)}")
    for axis, name, values in zip((ax.xaxis, ax.yaxis), pair, (x, y), strict=True):
        style.factor_axis(axis, name, style.is_log_uniform(values))
    return ax


def plot_settling(result: xr.Dataset, ax: Axes | None = None, output: str | None = None, most: int = 5) -> Axes:
    """The leading total indices as base samples are added."""
    ax = style.axes(ax)
    chosen, output = _choose(result, output)
    require(result, "sobol_total_settling", "it comes from a design with 'method: sobol'")
    totals = chosen["sobol_total_settling"]
    for factor, marker in zip(ranked_factors(result, output)[:most], "os^Dv*xP+", strict=False):
        ax.plot(
            result["settling_samples"].values,
            totals.sel(factor=factor).values,
            marker=marker,
            color=style.PLAIN,
            markersize=5,
            linewidth=0.8,
            label=style.literal(factor),
        )
    ax.set(xscale="log", xlabel="base samples", ylabel=f"total index for {style.literal(output)}")
    style.legend_beside(ax)
    return ax
