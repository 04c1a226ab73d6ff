"""A phase portrait: the basins, what attracts in each, what lies between, and the least shocks."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from numpy.lib.stride_tricks import sliding_window_view

from ..results import Array, Drawing, column, drawing_of, names
from . import style

SHOCK = "#B2334A"
STABLE = {"marker": "o", "color": "black", "markersize": 7, "linestyle": ""}
UNSTABLE = STABLE | {"markerfacecolor": "white", "markersize": 6}
SADDLE = UNSTABLE | {"marker": "D"}


def describe(portrait: xr.Dataset, attractor: int) -> str:
    fate, period = names(portrait, "attractor_fate")[attractor], portrait["attractor_period"].values[attractor]
    kind = fate + f" of {period:.4g}" * bool(period > 0)
    if "species" not in portrait["state_kind"] or fate not in style.VERDICTS:
        return kind
    return f"{kind}: {style.survivors(portrait, portrait['attractor_persists'].values[attractor])}"


def _projected(portrait: xr.Dataset, states: Array) -> Array:
    axes = portrait["axis_state"].values
    return style.unbroken(states[:, axes], portrait["state_kind"].values[axes] == "angle")


def _smoothed(cells: Array) -> Array:
    return np.asarray(sliding_window_view(np.pad(cells, 1, "edge"), (3, 3)).mean(axis=(2, 3)))


def _draw_basins(ax: Axes, portrait: xr.Dataset, x: Array, y: Array) -> dict[str, str]:
    count = portrait.sizes.get("attractor", 0)
    if count < 2:
        return {}
    labels = portrait["cell_attractor"].values.reshape(len(x), len(y)).T
    colours = [style.pale(colour) for colour in style.attractor_colours(names(portrait, "attractor_fate"))]
    ax.pcolormesh(
        x,
        y,
        labels,
        cmap=ListedColormap(["white", *colours]),
        vmin=-1.5,
        vmax=count - 0.5,
        shading="nearest",
        rasterized=True,
    )
    for k in range(min(count, style.MOST_IN_LEGEND)):
        if 0 < (labels == k).mean() < 1:
            ax.contour(x, y, _smoothed(labels == k), [0.5], colors=style.PLAIN, linewidths=0.4)
    return {f"basin {k}, {describe(portrait, k)}": colours[k] for k in range(min(count, style.MOST_IN_LEGEND))}


def _draw_flow(ax: Axes, portrait: xr.Dataset, x: Array, y: Array) -> list[Line2D]:
    if "cell_x_rate" not in portrait:
        return []
    rates = [portrait[f"cell_{axis}_rate"].values.reshape(len(x), len(y)).T for axis in "xy"]
    if portrait.sizes["state"] == 2:
        ax.streamplot(x, y, rates[0], rates[1], color="#9AA3AB", linewidth=0.45, density=0.8, arrowsize=0.7, zorder=1)
    key = []
    for rate, state in zip(rates, portrait["axis_state"].values, strict=True):
        if (rate < 0).any() and (rate > 0).any():
            name = names(portrait, "state")[state]
            ax.contour(x, y, rate, [0], colors=style.state_colour(portrait, name), linewidths=1.1)
            key.append(
                Line2D([], [], color=style.state_colour(portrait, name), label=f"nullcline of {style.literal(name)}")
            )
    return key


def _draw_orbits(ax: Axes, portrait: xr.Dataset) -> list[Line2D]:
    key = {}

    def draw(states: Array, label: str, look: dict[str, object]) -> None:
        (key[label],) = ax.plot(*_projected(portrait, states), label=label, zorder=4, clip_on=len(states) > 1, **look)  # type: ignore[arg-type]

    for state, stable in zip(
        column(portrait, "equilibrium_state"), column(portrait, "equilibrium_stable"), strict=True
    ):
        if not stable and ax.viewLim.padded(1e-9).contains(*_projected(portrait, state[None])[:, 0]):
            draw(state[None], "unstable equilibrium", UNSTABLE)
    for edge, joined in enumerate(column(portrait, "edge_joined")):
        states = portrait["rim_state"].values[portrait["rim_of"].values == edge]
        draw(
            states,
            *(
                ("edge cycle", {"color": "black", "linestyle": "--", "linewidth": 1})
                if joined
                else ("edge state", SADDLE)
            ),
        )
    for attractor, joined in enumerate(column(portrait, "attractor_joined")):
        states = column(portrait, "orbit_state")[column(portrait, "orbit_of") == attractor]
        if joined:
            draw(states, "stable cycle", {"color": "black", "linewidth": 1.8})
        elif len(states):
            draw(states, "attractor", STABLE if len(states) < 50 else STABLE | {"markersize": 1, "markeredgewidth": 0})
    return list(key.values())


def _draw_shocks(ax: Axes, portrait: xr.Dataset) -> list[Line2D]:
    shocked = np.flatnonzero(np.isfinite(column(portrait, "attractor_shock")))
    for k in shocked:
        start, end = (portrait[f"attractor_shock_{part}"].values[k] for part in ("from", "to"))
        tail = _projected(portrait, start[None])[:, 0]
        arrow = {"arrowstyle": "-|>", "color": SHOCK, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.4}
        ax.annotate(
            "",
            tail + (end - start)[portrait["axis_state"].values],
            tuple(tail),
            arrowprops=arrow,
            annotation_clip=False,
            zorder=5,
        )
    return [Line2D([], [], color=SHOCK, marker=">", label="least shock found")] if len(shocked) else []


def plot_portrait(portrait: Drawing, ax: Axes | None = None) -> Axes:
    """Basins, nullclines, equilibria, attractors, edge states and least shocks in the plane of two states.

    With more states, the basins and nullclines are those of a slice, onto which the rest is projected.
    """
    portrait, ax = drawing_of(portrait, "portrait"), style.axes(ax)
    if "cell_x" not in portrait:
        raise ValueError("a portrait needs two states")
    x, y = np.unique(portrait["cell_x"]), np.unique(portrait["cell_y"])
    basins, flow = _draw_basins(ax, portrait, x, y), _draw_flow(ax, portrait, x, y)
    for which, values, state in zip("xy", (x, y), portrait["axis_state"].values, strict=True):
        half = (values[1] - values[0]) / 2
        ax.set(
            **{
                f"{which}lim": (values[0] - half, values[-1] + half),
                f"{which}label": style.literal(names(portrait, "state")[state]),
            }
        )
    starts = enumerate(zip(names(portrait, "state"), portrait["state_start"].values, strict=True))
    if others := [f"{name} = {start:.4g}" for k, (name, start) in starts if k not in portrait["axis_state"]]:
        ax.set_title(
            style.literal(f"a slice through {', '.join(others[:4])}{', ...' * (len(others) > 4)}"), fontsize="medium"
        )
    style.legend_beside(ax, basins, [*flow, *_draw_orbits(ax, portrait), *_draw_shocks(ax, portrait)])
    return ax
