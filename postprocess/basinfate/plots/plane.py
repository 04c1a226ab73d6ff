"""A grid as the cells of a picture."""

from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from ..results import Array, axes_of, stored, unfolded, varying_axes
from . import style

MOST_CELLS = 700  # along one side
POINTS_AT_ONCE = 4_000_000


class Plane:
    """The first two axes of the grid of samples at one start, or of starts at one sample.

    Further axes are at their middle values. A large grid is thinned, and never held whole.
    """

    def __init__(self, result: xr.Dataset, of: str, at: int) -> None:
        self.result, other = unfolded(result), "start" if of == "sample" else "sample"
        if len(axes := varying_axes(self.result, of)) < 2:
            raise ValueError(f"this needs a grid of {of}s over two factors")
        self.x, self.y = axes[:2]
        self.fixed = {a.dimension: len(a.values) // 2 for a in axes_of(self.result, of)}
        del self.fixed[self.x.dimension], self.fixed[self.y.dimension]
        lengths = {a.dimension: len(a.values) for a in axes_of(self.result, other)} or {other: self.result.sizes[other]}
        self.fixed |= dict(zip(lengths, map(int, np.unravel_index(at, tuple(lengths.values()))), strict=True))
        self.order = [np.argsort(axis.values) for axis in (self.x, self.y)]
        self.steps = [len(order) // MOST_CELLS + 1 for order in self.order]

    def _bands(self, name: str) -> Iterator[Array]:
        rows = self.steps[0] * (1 + POINTS_AT_ONCE // (self.steps[0] * len(self.order[1])))
        for first in range(0, len(self.order[0]), rows):
            yield self.result[name].isel({**self.fixed, self.x.dimension: self.order[0][first : first + rows]}).values

    def cells(self, name: str) -> Array:
        """A variable at each cell's first point."""
        return np.concatenate([band[:: self.steps[0], self.order[1][:: self.steps[1]]] for band in self._bands(name)])

    def anywhere(self, name: str, test: Callable[[Array], Array]) -> Array:
        """Whether a variable passes the test at any point of each cell."""
        rows = [
            test(band[first : first + self.steps[0]]).any(axis=0)
            for band in self._bands(name)
            for first in range(0, len(band), self.steps[0])
        ]
        firsts = np.arange(0, len(self.order[1]), self.steps[1])
        return np.logical_or.reduceat(np.array(rows)[:, self.order[1]], firsts, axis=1)

    def paint(self, ax: Axes, labels: Array, colours: list[str], unknown: Array, integrated: bool) -> None:
        """With `integrated`, a cell is pale unless a point in it was run."""
        picture = np.array([to_rgb(colour) for colour in colours])[labels]
        picture[unknown] = to_rgb(style.NO_VERDICT)
        if integrated and (name := stored(self.result, "integrated")) in self.result.data_vars:
            run = self.anywhere(name, lambda flags: flags == 1)
            picture = np.where(run[..., None], 0.6 * picture, 0.65 + 0.35 * picture)
        x, y = (a.values[o[::step]] for a, o, step in zip((self.x, self.y), self.order, self.steps, strict=True))
        mesh = ax.pcolormesh(x, y, np.zeros(labels.T.shape), shading="nearest", rasterized=True)
        ax.autoscale_view()
        mesh.set_array(None)
        mesh.set_facecolor(picture.transpose(1, 0, 2).reshape(-1, 3))  # type: ignore[arg-type]
        for axis, scale, label, limits in (
            (self.x, ax.set_xscale, ax.set_xlabel, ax.set_xlim),
            (self.y, ax.set_yscale, ax.set_ylabel, ax.set_ylim),
        ):
            label(style.literal(axis.name))
            if style.is_logarithmic(axis.values):
                scale("log")
                limits(axis.values.min(), axis.values.max())
