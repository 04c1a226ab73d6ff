"""Reading result files."""

import math
import mmap
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.core import indexing

Array = NDArray[Any]
FORMAT_VERSION = 1
# A grid's factor keeps a name that it shares with one of these, which then gains a trailing underscore.
YIELDING = {
    *("peak_state", "trough_state", "peak_time", "trace", "trace_value"),
    *("richness", "richness_value", "richness_count", "rank_abundance"),
    *("integrated", "law", "tipping_probability"),
}


@dataclass(frozen=True)
class Axis:
    """One factor of a grid, and the dimension that it becomes."""

    name: str
    dimension: str
    values: Array


class Answer(dict[str, Any]):
    """What a command prints with --json. `dataset` is the diagram or the portrait, for the plots."""

    dataset: xr.Dataset | None = None


Drawing = Answer | xr.Dataset


def drawing_of(source: Drawing, content: str) -> xr.Dataset:
    dataset = source.dataset if isinstance(source, Answer) else source
    if dataset is None or dataset.attrs.get("content") != content:
        raise ValueError(
            f"this needs a {content}, which '{'thresholds' if content == 'diagram' else 'resilience'}' makes"
        )
    return dataset


def column(drawing: xr.Dataset, name: str) -> Array:
    """A table without rows is not stored."""
    return drawing[name].values if name in drawing else np.empty(0)


def axes_of(result: xr.Dataset, of: str) -> list[Axis]:
    """The axes of the grid of `sample` or of `start`, slowest first; none if that is no grid."""
    if "axis" not in result.variables:
        return []
    # A parameter may be called `period` or `time`, as our own variables are.
    taken = {*result.attrs.get("own_names", "").split()} or {*map(str, result.variables), *map(str, result.dims)}
    values = np.split(result["axis_value"].values, np.cumsum(result["axis_length"].values)[:-1])
    return [
        Axis(name, f"{name}_axis" if name in taken else name, points)
        for name, of_starts, points in zip(names(result, "axis"), result["axis_of_starts"].values, values, strict=True)
        if bool(of_starts) == (of == "start")
    ]


def varying_axes(result: xr.Dataset, of: str) -> list[Axis]:
    return [axis for axis in axes_of(result, of) if len(axis.values) > 1]


def names(result: xr.Dataset, dimension: str) -> list[str]:
    return [str(name) for name in result[dimension].values] if dimension in result.variables else []


def stored(result: xr.Dataset, name: str) -> str:
    """The present name of one of YIELDING."""
    return f"{name}_" if f"{name}_" in result.variables else name


def require(result: xr.Dataset, name: str, advice: str) -> None:
    if name not in result:
        raise ValueError(f"the result has no {name}; {advice}")


def check_choice(argument: str, value: str, *choices: str) -> None:
    if value not in choices:
        raise ValueError(f"{argument} must be {' or '.join(map(repr, choices))}, and not {value!r}")


def species(result: xr.Dataset) -> list[str]:
    return [name for name, flag in zip(names(result, "state"), result["is_species"].values, strict=True) if flag]


def size(result: xr.Dataset, of: str) -> int:
    """The number of samples or of starts."""
    return int(result.attrs[f"{of}s"])


def is_sampled(result: xr.Dataset, sections: tuple[str, ...] = ("design", "starts")) -> bool:
    """Whether shares over these sections of the study have a sampling error. Those of a grid have none."""
    return any(result.attrs[f"{section}_method"] not in ("grid", "single") for section in sections)


def members(result: xr.Dataset, name: str) -> Array:
    """A per-member variable as (sample, start, ...), whether or not its grids are unfolded."""
    variable = result[name]
    inner = [variable.sizes[d] for d in variable.dims if d in ("state", "mode", "snapshot")]
    return variable.values.reshape(size(result, "sample"), size(result, "start"), *inner)


class _Reshaped(xr.backends.BackendArray):
    """A variable with each dimension split into these lengths, read from the file only as far as it is used."""

    def __init__(self, variable: xr.Variable, lengths: list[list[int]]) -> None:
        self.variable, self.lengths, self.dtype = variable, lengths, variable.dtype
        self.shape = tuple(length for group in lengths for length in group)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple[Any, ...]) -> Any:
        shape: list[int] = []
        parts, within = [], list(key)
        for slowest, *rest in self.lengths:
            wanted = np.arange(slowest)[key[len(shape)]]
            first, end = (int(wanted.min()), int(wanted.max()) + 1) if wanted.size else (0, 0)
            within[len(shape)] = slice(None, None, key[len(shape)].step) if wanted.ndim else 0
            parts.append(slice(first * math.prod(rest), end * math.prod(rest)))
            shape += [end - first, *rest]
        return self.variable[tuple(parts)].values.reshape(shape)[tuple(within)]


def unfolded(flat: xr.Dataset) -> xr.Dataset:
    if "own_names" in flat.attrs or "axis" not in flat.variables:
        return flat
    result = flat.rename({name: f"{name}_" for name in YIELDING & {*names(flat, "axis")} if name in flat})
    grids = {of: axes for of in ("sample", "start") if (axes := axes_of(result, of))}
    variables = {}
    for name, array in result.data_vars.items():
        variable = array.variable
        groups = [
            {a.dimension: len(a.values) for a in grids[dimension]} if dimension in grids else {dimension: length}
            for dimension, length in zip(map(str, variable.dims), variable.shape, strict=True)
        ]
        if set(grids) & set(variable.dims):
            data = indexing.LazilyIndexedArray(_Reshaped(variable, [[*group.values()] for group in groups]))
            variable = xr.Variable([dimension for group in groups for dimension in group], data, variable.attrs)
        variables[name] = variable
    coordinates = {axis.dimension: axis.values for axes in grids.values() for axis in axes}
    own_names = " ".join(map(str, [*result.variables, *result.dims]))
    opened = xr.Dataset(variables, {**result.coords, **coordinates}, {**result.attrs, "own_names": own_names})
    opened.encoding = flat.encoding
    opened.set_close(flat.close)
    return opened


def _open_dataset(path: str | PathLike[str]) -> xr.Dataset:
    try:
        return xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False)
    except OSError as refusal:
        # HDF5 gives up where a file system refuses locks, as some on clusters do. A mapped file needs none.
        try:
            with Path(path).open("rb") as file:
                mapped = netCDF4.Dataset(path, memory=mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        except (OSError, ValueError):
            raise refusal from None
        store = xr.backends.NetCDF4DataStore(mapped)  # type: ignore[no-untyped-call]
        return xr.open_dataset(store, decode_times=False, decode_timedelta=False)


def open(path: str | PathLike[str], unfold: bool = True) -> xr.Dataset:
    """A result, diagram or portrait, with each grid of samples or starts unfolded into one dimension a factor.

    Variables are read when they are first used.
    """
    result = _open_dataset(path)
    result.encoding["source"] = str(Path(path).resolve())
    version, shard = result.attrs.get("format_version"), "shard" in result.attrs
    if version is None or version > FORMAT_VERSION or shard:
        result.close()
        if shard:
            raise ValueError(f"{path} is one shard; join them with 'basinfate merge' first")
        raise ValueError(f"{path} is {'not a basinfate result' if version is None else 'from a newer basinfate'}")
    return unfolded(result) if unfold and "content" not in result.attrs else result
