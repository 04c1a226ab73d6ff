"""Trajectories and spectra."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..results import Array, check_choice, members, names, require, size, species
from . import style

MOST_STATES = 7
MOST_SPECTRA = 4000  # of up to ten states, and fewer of more
ASK_FOR_TRAJECTORIES = "add 'trajectories: {members: 16}' to the study"


def kept_fates(result: xr.Dataset, most: int) -> dict[int, str | None]:
    """Some of the kept members, spread evenly, each with its fate if that was stored."""
    chosen = np.unique(np.linspace(0, result.sizes["kept"] - 1, most).round().astype(int))
    if "fate" not in result or "kept_sample" not in result or "kept_start" not in result:
        return dict.fromkeys(chosen.tolist())
    fates = members(result, "fate")[result["kept_sample"].values[chosen], result["kept_start"].values[chosen]]
    return {int(k): names(result, "fate_kind")[fate] for k, fate in zip(chosen, fates, strict=True)}


def plot_time_series(result: xr.Dataset, ax: Axes | None = None, kept: int = 0, log: bool = False) -> Axes:
    """Every state of one kept member against time."""
    require(result, "trajectory", ASK_FOR_TRAJECTORIES)
    ax = style.axes(ax)
    trajectory = result["trajectory"].isel(kept=kept).values
    for index, name in enumerate(names(result, "state")):
        label = style.literal(name) if result.sizes["state"] <= MOST_STATES else None
        ax.plot(
            result["time"].values,
            trajectory[:, index],
            color=style.state_colour(result, name),
            linewidth=1.2,
            label=label,
        )
    only_species = len(species(result)) == result.sizes["state"]
    ax.set(xlabel="time", ylabel="density" if only_species else "state", yscale="log" if log else "linear")
    return ax


def plot_phase_portrait(
    result: xr.Dataset, ax: Axes | None = None, x: str | None = None, y: str | None = None, most: int = 24
) -> Axes:
    """Kept members in the plane of two states, by default the first and the last, coloured by fate."""
    require(result, "trajectory", ASK_FOR_TRAJECTORIES)
    ax = style.axes(ax)
    x, y = x or names(result, "state")[0], y or names(result, "state")[-1]
    legend = {}
    for kept, fate in kept_fates(result, most).items():
        path = result["trajectory"].isel(kept=kept).sel(state=[x, y]).values
        colour = legend[fate or "orbit"] = style.FATES[fate] if fate else style.PLAIN
        ax.plot(*path.T, color=colour, linewidth=1)
        ax.plot(*path[-1], "o", color=colour, markeredgecolor="black", markeredgewidth=0.6, markersize=5, zorder=3)
    ax.set(xlabel=style.literal(x), ylabel=style.literal(y))
    style.legend_beside(ax, legend)
    return ax


def spectrum_points(result: xr.Dataset, kind: str) -> tuple[Array, Array]:
    """The real and imaginary parts: of the attractors if they are listed, or of a spread of the members."""
    most = min(MOST_SPECTRA, 10 * MOST_SPECTRA // result.sizes["state"] + 1)
    if f"basin_{kind}_real" in result:
        every = slice(None, None, result.sizes["basin"] // most + 1)
        real, imag = (result[f"basin_{kind}_{part}"][every].values.ravel() for part in ("real", "imag"))
    elif f"{kind}_real" in result and f"{kind}_imag" in result:
        every = slice(None, None, size(result, "sample") // most + 1)
        real, imag = (members(result, f"{kind}_{part}")[every].ravel() for part in ("real", "imag"))
    else:
        return np.empty(0), np.empty(0)
    known = np.isfinite(real) & np.isfinite(imag)
    return real[known], imag[known]


def plot_spectra(result: xr.Dataset, ax: Axes | None = None, of: str = "equilibrium") -> Axes:
    """Eigenvalues of the equilibria, or with of="cycle" the Floquet multipliers, in the complex plane."""
    check_choice("of", of, "equilibrium", "cycle")
    ax = style.axes(ax)
    real, imag = spectrum_points(result, "floquet" if of == "cycle" else "eigenvalue")
    few = len(real) < 200
    ax.scatter(
        real,
        imag,
        s=36 if few else 9,
        color=style.FATES[of],
        edgecolors="black",
        linewidths=1 if few else 0.15,
        alpha=1 if few else 0.6,
        rasterized=not few,
        zorder=2,
    )
    ax.set(xlabel="real part", ylabel="imaginary part")
    if of == "cycle":
        angle = np.linspace(0, 2 * np.pi, 200)
        ax.plot(np.cos(angle), np.sin(angle), color=style.PLAIN, linewidth=0.8, zorder=1)
        ax.set(aspect="equal", xlim=(-1.15, 1.15), ylim=(-1.15, 1.15))
        return ax
    ax.axvline(0, color=style.PLAIN, linewidth=0.8)
    if len(real) and np.abs(real).max() > 30 * np.median(np.abs(real)) > 0:
        linear = 10 ** np.floor(np.log10(np.median(np.abs(real))))
        ax.set_xscale("symlog", linthresh=linear)
        ax.set_xlim(1.3 * real.min(), max(1.3 * real.max(), 0.1 * linear))
    return ax
