"""What the report of a diagram or a portrait says and shows."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from .answer import listed
from .contents import MOST_PANELS, Picture, Plot, Section, Table, sources
from .plots import diagrams, portraits, style
from .results import Array, column, names


def _number(value: float) -> str:
    return f"{value:.7g}" if np.isfinite(value) else ""


def _state(drawing: xr.Dataset, x: Array) -> str:
    return ", ".join(f"{name} = {value:.5g}" for name, value in zip(names(drawing, "state"), x, strict=True))


def _sweep(diagram: xr.Dataset, sweep: int, parameter: str) -> Iterator[Picture | Table]:
    states = names(diagram, "state")
    panels: list[Plot] = [
        partial(diagrams.plot_diagram, state=state, parameter=parameter, ranges=state == states[0])
        for state in states[:MOST_PANELS]
    ]
    caption = "Equilibria, the least values and local maxima of cycles, and the local maxima of irregular orbits."
    caption += " A filled point changes what attracts." + f" The first {MOST_PANELS} states." * (
        len(states) > MOST_PANELS
    )
    yield Picture(f"diagram-{sweep + 1}", caption, panels, 3.4 if len(panels) > 1 else 4.6)
    rows = {k: diagram.isel(threshold=k) for k in np.flatnonzero(column(diagram, "threshold_sweep") == sweep)}
    if rows:
        yield Table(
            [parameter, "within", "bifurcation", "species", "period", "changes what attracts"],
            [
                [
                    _number(row["threshold_value"].item()),
                    f"{within:.1g}" if (within := row["threshold_within"].item()) else "",
                    diagrams.threshold_kinds(diagram)[k].replace("_", " "),
                    row["threshold_species"].item(),
                    _number(row["threshold_period"].item()),
                    "yes" if row["threshold_changes_attractor"] else "no",
                ]
                for k, row in rows.items()
            ],
        )


def _plane(diagram: xr.Dataset) -> Iterator[Picture | Table]:
    if "cell_x" in diagram:
        yield Picture(
            "plane", "Bifurcations of equilibria, over the fates of the model's start.", [diagrams.plot_plane], 5.2
        )
    if "special_type" in diagram:
        points = zip(*(diagram[f"special_{name}"].values for name in ("type", "x", "y", "state")), strict=True)
        yield Table(
            ["point", *names(diagram, "sweep_parameter"), "state"],
            [
                [diagrams.POINTS[kind][1], _number(x), _number(y), _state(diagram, state)]
                for kind, x, y, state in points
            ],
        )


def _portrait(portrait: xr.Dataset) -> Iterator[Picture | Table]:
    if "cell_x" in portrait:
        sliced = " The other states are at their starts, and the orbits and shocks are projected."
        yield Picture(
            "portrait", "The phase plane." + sliced * (portrait.sizes["state"] > 2), [portraits.plot_portrait], 5.2
        )
    shocks = zip(
        *(column(portrait, f"attractor_{name}") for name in ("period", "shock", "shock_to", "leads_to")), strict=True
    )
    yield Table(
        ["", "attractor", "period", "least shock found", "to the state", "leads to"],
        [
            [
                str(k),
                portraits.describe(portrait, k),
                _number(period),
                *([f"{size:.4g}", _state(portrait, to), str(other)] if other >= 0 else [""] * 3),
            ]
            for k, (period, size, to, other) in enumerate(shocks)
        ],
    )


def sentences(drawing: xr.Dataset) -> Iterator[str]:
    for sweep, parameter in enumerate(names(drawing, "sweep_parameter")):
        own = column(drawing, "range_sweep") == sweep
        ends = np.unique(column(drawing, "range_from")[own])[1:]
        if not len(ends):
            yield f"The same things attract all along {parameter}."
        elif len(ends) > 6:
            yield f"What attracts changes {len(ends)} times along {parameter}, from {ends[0]:.5g} to {ends[-1]:.5g}."
        else:
            yield f"What attracts changes at {parameter} = {listed([f'{end:.5g}' for end in ends])}."
    if drawing.attrs["content"] == "portrait":
        count, shocks = (
            np.isin(column(drawing, "attractor_fate"), style.VERDICTS).sum(),
            column(drawing, "attractor_shock"),
        )
        yield f"The search found {count} attractor{'s' * int(count != 1)}."
        if np.isfinite(shocks).any():
            weakest = int(np.nanargmin(shocks))
            yield f"The easiest to tip is number {weakest} ({portraits.describe(drawing, weakest)}), by a shock of {shocks[weakest]:.3g} or less."


def sections(drawing: xr.Dataset) -> list[Section]:
    return [
        Section("The plane", [*_plane(drawing)] if drawing.attrs["content"] == "diagram" else []),
        *(
            Section(f"Along {name}", [*_sweep(drawing, k, name)])
            for k, name in enumerate(names(drawing, "sweep_parameter"))
        ),
        Section("Basins and shocks", [*_portrait(drawing)] if drawing.attrs["content"] == "portrait" else []),
        Section("Notes", [f"{note[0].upper()}{note[1:]}." for note in drawing.attrs["note"].splitlines()]),
        Section("What it was made from", [*sources(drawing)]),
    ]
