"""Which figures and tables fit a result."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .answer import law_sentence, subject
from .plots import communities, laws, maps, orbits, sensitivity, shares, style
from .results import is_sampled, names, size, species, varying_axes
from .running import BasinfateError, array

Plot = Callable[[xr.Dataset, Axes], object]
MOST_OUTPUTS, MOST_ROWS, MOST_PANELS, MOST_CHARACTERS = 6, 20, 4, 200_000


@dataclass(frozen=True)
class Picture:
    name: str  # of its files
    caption: str
    panels: list[Plot]
    height: float = 3.6  # inches, of one row of panels
    columns: int = 1
    share_y: bool = False


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Code:
    caption: str
    text: str
    folded: bool = False


@dataclass
class Section:
    title: str
    parts: list[Picture | Table | Code | str]


def _bars_height(count: int) -> float:
    return 0.9 + 0.28 * count


def _laws(result: xr.Dataset) -> Iterator[Picture]:
    first = {law: output for output, law in reversed(laws.laws(result).items())}
    for number, output in enumerate(names(result, "output")[:MOST_OUTPUTS], 1):
        if output in first.values():
            yield Picture(f"law-{number}", law_sentence(result, output), [partial(laws.plot_law, output=output)], 4)


def _web(result: xr.Dataset) -> Iterator[Picture | str]:
    try:
        array(result, result.attrs["web"], communities.telling_sample(result))
    except BasinfateError as refusal:
        yield f"The food web is not drawn: {refusal}."
    else:
        yield Picture("web", "One food web, with its lost species and their links marked.", [communities.plot_web], 4.4)


def _community(result: xr.Dataset) -> Iterator[Picture | str]:
    if not ("rank_abundance" in result or communities.has_many_species(result)) or "community_count" not in result:
        return
    if "richness_count" in result and result["richness_count"].sum() > 1:
        yield Picture("richness", "The number of survivors.", [communities.plot_richness], 2.8)
    factors = communities.varied_parameters(result)
    for measure, needed, meaning in (
        ("persistence", "richness", "The share of species that persist"),
        ("biomass", "mean_state", "The summed mean density of all species"),
    ):
        if factors and needed in result:
            panels: list[Plot] = [
                partial(communities.plot_against, measure=measure, factor=f) for f in factors[:MOST_PANELS]
            ]
            which = f", for the first {MOST_PANELS} factors" * (len(factors) > MOST_PANELS)
            yield Picture(
                measure, f"{meaning}: single members, and the mean{which}.", panels, 2.8, len(panels), share_y=True
            )
    for number, quantity in enumerate(names(result, "survival_by"), 1):
        panel = partial(communities.plot_survival_by, quantity=quantity)
        yield Picture(f"survival-by-{number}", f"Survival by {quantity}.", [panel], 2.8)
    if "rank_abundance" in result:
        caption = "Abundance by rank: the mean over the members, and some single ones."
        yield Picture("rank-abundance", caption, [communities.plot_rank_abundance], 3)
    if "web" in result.attrs and "persists" in result:
        yield from _web(result)


def _survival(result: xr.Dataset) -> Iterator[Picture | str]:
    """A chart whose bars would all be full or empty is left to the opening sentences."""
    few, kinds = not communities.has_many_species(result), int((result["fate_count"] > 0).sum())
    chances = result["persistence_probability"].sel(state=species(result)).values if species(result) else np.empty(0)
    if few and any(0 < chance < 1 for chance in chances):
        caption = "The share of members in which each species persists."
        yield Picture("survival", caption, [shares.plot_survival], _bars_height(len(chances) + 2))
    if few and (count := result.sizes.get("community", 0)) > 1:
        yield Picture(
            "communities",
            "The commonest sets of survivors.",
            [shares.plot_communities],
            _bars_height(min(count, shares.MOST_COMMUNITIES) + 1),
        )
    if kinds > 1:
        yield Picture("fates", "Where the orbits end up.", [shares.plot_fates], _bars_height(kinds + 1))
    for reason, count in list(zip(names(result, "reason_kind"), result["reason_count"].values, strict=True))[1:]:
        if count:
            yield f"{count:,} members have no verdict on who survives, for the reason “{reason.replace('_', ' ')}”."


def _attractor_table(result: xr.Dataset) -> Table:
    rows = []
    for k in range(min(result.sizes["basin"], MOST_ROWS)):
        entry = result.isel(basin=k)
        share, low, high = map(float, style.estimate_of(entry, "basin_share"))
        means = [
            f"{name} = {mean:.5g}"
            for name, mean in zip(names(result, "state"), entry["basin_mean_state"].values, strict=True)
            if np.isfinite(mean)
        ]
        numbers = [
            f"{value:.5g}" if np.isfinite(value := float(entry[name])) else ""
            for name in ("basin_period", "basin_distance")
        ]
        rows.append(
            [
                str(k),
                maps.describe_attractor(result, k),
                f"{share:.1%}" + f" ({low:.1%} to {high:.1%})" * is_sampled(result, ("starts",)),
                ", ".join(means[: communities.MOST_LISTED])
                + f" and {len(means) - communities.MOST_LISTED} more" * (len(means) > communities.MOST_LISTED),
                *numbers,
            ]
        )
    return Table(
        ["", "attractor", "share of starts", "mean state", "period", "nearest start that ends elsewhere"], rows
    )


def _points_run(result: xr.Dataset, plot: Callable[..., Axes]) -> Iterator[Picture]:
    if "integrated" in result:
        caption = "The same map, dark where it was run and pale where it was filled in. Scattered points are the audit."
        yield Picture("points-run", caption, [partial(plot, integrated=True)], 4.6)


def _further_axes(result: xr.Dataset, of: str) -> str:
    return " Further axes are at their middle values." * (len(varying_axes(result, of)) > 2)


def _basin_map(result: xr.Dataset) -> Iterator[Picture | str]:
    """Of a sample that has the most attractors."""
    counts = np.bincount(result["basin_sample"].values) if "basin_sample" in result else np.zeros(1)
    sample = int(np.median(np.flatnonzero(counts == counts.max())))
    caption = "The attractor that each start reaches. The attractors are drawn in, as seen along any other states."
    caption += f" This is sample {sample}." * (size(result, "sample") > 1)
    caption += _further_axes(result, "start")
    yield Picture("basins", caption, [partial(maps.plot_basin_map, sample=sample)], 5)
    yield from _points_run(result, partial(maps.plot_basin_map, sample=sample))
    entropy, boundary, exponent = (
        result[name].values.ravel()[sample] for name in ("basin_entropy", "boundary_entropy", "uncertainty_exponent")
    )
    if np.isfinite([entropy, boundary, exponent]).all():
        yield f"Basin entropy {entropy:.3f}, boundary entropy {boundary:.3f}, uncertainty exponent {exponent:.2f} (1 for a smooth boundary)."


def _sweep(result: xr.Dataset) -> Iterator[Picture]:
    if "basin_track" in result:
        band = ", with its 95% band" * is_sampled(result, ("starts",))
        yield Picture("basin-shares", f"Each attractor's share of the starts{band}.", [maps.plot_basin_shares])
    if "tipping_probability" in result and (result["basin_track"] > 0).any():
        caption = "Tipping: the share of each basin that belongs to another attractor after one step along the grid."
        yield Picture("tipping", caption, [maps.plot_tipping], 3)
    if "basin_sample" in result or all(name in result for name in ("fate", "min_state", "max_state")):
        panels: list[Plot] = [partial(maps.plot_extremes, state=name) for name in names(result, "state")[:MOST_PANELS]]
        which = f", for the first {MOST_PANELS} states" * (result.sizes["state"] > MOST_PANELS)
        yield Picture("extremes", f"The least and greatest values on each attractor{which}.", panels, 2.4)


def _fate_maps(result: xr.Dataset) -> Iterator[Picture]:
    rest = " From the first start." * (size(result, "start") > 1) + _further_axes(result, "sample")
    by_survivors = "persists" in result and result.sizes.get("community", 0) > 1
    if (result["fate_count"] > 0).sum() > 1 or not by_survivors:
        yield Picture("fate-map", "Fates over the two parameters." + rest, [maps.plot_fate_map], 4.6)
    if by_survivors:
        panel = partial(maps.plot_fate_map, show="survivors")
        yield Picture("survivor-map", "Survivors over the two parameters." + rest, [panel], 4.6)
    if size(result, "start") == 1:
        yield from _points_run(result, partial(maps.plot_fate_map, show="survivors" if by_survivors else "fate"))


def _maps(result: xr.Dataset) -> Iterator[Picture | Table | str]:
    sample_axes, start_axes = (len(varying_axes(result, of)) for of in ("sample", "start"))
    if start_axes >= 2 and "attractor" in result:
        yield from _basin_map(result)
    if "basin_sample" in result and size(result, "sample") == 1:
        yield _attractor_table(result)
        if (more := result.sizes["basin"] - MOST_ROWS) > 0:
            yield f"There are {more:,} more attractors; “basinfate summary --json” has all."
    if sample_axes == 1:
        yield from _sweep(result)
    if sample_axes >= 2 and "fate" in result:
        yield from _fate_maps(result)


def _output(result: xr.Dataset, output: str, number: int) -> Iterator[Picture]:
    factors, share = sensitivity.ranked_factors(result, output), sensitivity.explained_share(result, output)
    shown = min(len(factors), sensitivity.MOST_FACTORS)
    panels: list[Plot] = [partial(sensitivity.plot_indices, output=output)]
    if "prcc" in result:
        panels.append(partial(sensitivity.plot_indices, output=output, index="prcc"))
    yield Picture(
        f"indices-{number}",
        f"The {'leading ' * (len(factors) > shown)}factors of “{output}”."
        + f" The first-order indices explain {share:.0%} of its variance." * (share >= 0),
        panels,
        _bars_height(shown),
        len(panels),
    )
    if "response" in result:
        panels = [partial(sensitivity.plot_response, output=output, factor=factor) for factor in factors[:3]]
        yield Picture(
            f"response-{number}",
            f"“{output}” against its leading factors, with 95% bands.",
            panels,
            2.6,
            len(panels),
            share_y=True,
        )
    if number == 1 and "surface" in result:
        yield Picture(
            "surface",
            f"“{output}” over its two leading factors.",
            [partial(sensitivity.plot_surface, output=output)],
            4.2,
        )
    if number == 1 and result.sizes.get("settling", 0) > 2:
        yield Picture(
            "settling",
            "How the estimates settle as samples are added.",
            [partial(sensitivity.plot_settling, output=output)],
            3,
        )


def _sensitivity(result: xr.Dataset) -> Iterator[Picture | str]:
    if "output_status" not in result:
        return
    seen: dict[bytes, str] = {}
    for number, output in enumerate(names(result, "output")[:MOST_OUTPUTS], 1):
        if output in sensitivity.analysed_outputs(result):
            twin = seen.setdefault(
                result[sensitivity.leading_index(result)].sel(output=output).values.tobytes(), output
            )
            if twin != output:
                yield f"“{output}” has the same indices as “{twin}”."
                continue
            yield from _output(result, output, number)
        yield from (f"“{output}”: {note}" for note in result["output_note"].sel(output=output).item().splitlines())
    if result.sizes["output"] > MOST_OUTPUTS:
        yield "The command “basinfate sensitivity” lists the other outputs."


def _time_series(result: xr.Dataset, ax: Axes, kept: int, fate: str | None, legend: bool) -> None:
    orbits.plot_time_series(result, ax, kept)
    where = [
        f"{of} {int(result[f'kept_{of}'][kept])}"
        for of in ("sample", "start")
        if f"kept_{of}" in result and size(result, of) > 1
    ]
    ax.set_title(": ".join(filter(None, [", ".join(where), fate])), fontsize="medium")
    if legend and result.sizes["state"] <= orbits.MOST_STATES:
        style.legend_beside(ax)


def _orbits(result: xr.Dataset) -> Iterator[Picture]:
    if "trajectory" in result:
        fates = orbits.kept_fates(result, 24)
        # One of each fate first.
        chosen = list(dict.fromkeys([*{fate: k for k, fate in reversed(fates.items())}.values(), *fates]))[:4]
        columns = min(len(chosen), 2)
        panels: list[Plot] = [
            partial(_time_series, kept=k, fate=fates[k], legend=place == columns - 1) for place, k in enumerate(chosen)
        ]
        yield Picture(
            "time-series",
            "Some of the kept trajectories; “basinfate export” gives each sample's values.",
            panels,
            2.6,
            columns,
        )
        if result.sizes["state"] > 1:
            yield Picture(
                "phase-portrait", "Kept trajectories; a dot marks where each ends.", [orbits.plot_phase_portrait], 4.4
            )
    for kind, fate, caption in (
        ("eigenvalue", "equilibrium", "Eigenvalues of the equilibria reached. Stable ones lie left of the line."),
        ("floquet", "cycle", "Floquet multipliers of the cycles reached. Stable ones lie inside the circle."),
    ):
        if len(orbits.spectrum_points(result, kind)[0]):
            yield Picture(f"{kind}s", caption, [partial(orbits.plot_spectra, of=fate)])


def _claims(result: xr.Dataset) -> Iterator[Picture | Table | Code]:
    if "claim_tested" in result:
        yield Picture(
            "claims", "Each claim held against the dynamics.", [shares.plot_claims], _bars_height(result.sizes["claim"])
        )
        for claim, command in zip(names(result, "claim"), names(result, "claim_counterexample"), strict=True):
            if command:
                yield Code(f"A counterexample to {claim}", command)
    if "condition_holds" in result:
        counts = zip(
            names(result, "condition"),
            result["condition_holds"].values,
            result["condition_undefined"].values,
            strict=True,
        )
        yield Table(
            ["condition", "samples where it holds", "samples without such an equilibrium"],
            [[name, f"{a:,}", f"{b:,}"] for name, a, b in counts],
        )


def sources(result: xr.Dataset) -> Iterator[Code | str]:
    for name, caption in (
        ("study", "The study"),
        ("model", "The model"),
        ("settings", "Given with --set"),
        ("petsc_options", "PETSc options"),
    ):
        if f"{name}_path" in result.attrs:
            text = result.attrs[name]
            yield Code(
                caption + " (its beginning)" * (len(text) > MOST_CHARACTERS), text[:MOST_CHARACTERS], folded=True
            )
    yield "; ".join(
        result.attrs[name] for name in ("source", "libraries", "instructions", "solver_options") if name in result.attrs
    )


def sections(result: xr.Dataset, repeat_command: str) -> list[Section]:
    """What the study is about comes first."""
    parts = {
        "laws": Section("Laws", [*_laws(result)]),
        "community": Section("The community", [*_community(result)]),
        "survival": Section("Survival and fates", [*_survival(result)]),
        "maps": Section("Attractors and maps", [*_maps(result)]),
        "sensitivity": Section("Sensitivity", [*_sensitivity(result)]),
        "claims": Section("Claims and conditions", [*_claims(result)]),
        "orbits": Section("Orbits and spectra", [*_orbits(result)]),
    }
    repeating = Section(
        "Repeating the run", [Code("The result holds all that is needed", repeat_command), *sources(result)]
    )
    return [parts.pop(subject(result)), *parts.values(), repeating]
