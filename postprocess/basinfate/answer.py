"""A result in a few plain sentences."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from .plots.communities import has_many_species
from .plots.laws import laws
from .plots.maps import describe_attractor
from .plots.sensitivity import INDEX_LABELS, analysed_outputs, explained_share, leading_index, ranked_factors
from .plots.shares import percent
from .plots.style import VERDICTS
from .results import Array, is_sampled, names, size, species, varying_axes

ENDINGS = {
    "equilibrium": "an equilibrium",
    "cycle": "a cycle",
    "quasiperiodic": "quasiperiodic motion",
    "chaos": "chaos",
    "heteroclinic": "a heteroclinic cycle",
    "unbounded": "unbounded growth",
}


def listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def _richness(counts: Array, total: int) -> Iterator[str]:
    seen, count = np.flatnonzero(counts), len(counts) - 1
    if len(seen) == 1:
        yield f"{seen[0]} of the {count} species persist."
    elif len(seen):
        mean = np.average(np.arange(count + 1), weights=counts)
        yield f"On average {mean:.1f} of the {count} species persist, from {seen[0]} to {seen[-1]}."
        yield f"All coexist in {percent(counts[-1] / total)} of the {total:,} members."


def _survival(result: xr.Dataset, total: int) -> Iterator[str]:
    if not species(result):
        return
    shares = result["persistence_probability"].sel(state=species(result)).values
    if has_many_species(result) and "richness_count" in result:
        yield from _richness(result["richness_count"].values, total)
        return
    if total == 1:
        lost = [name for name, share in zip(species(result), shares, strict=True) if share == 0]
        if "community_count" in result:
            yield f"{listed(lost)} {'is' if len(lost) == 1 else 'are'} lost." if lost else "All species persist."
        return
    share, low, high = (float(result[f"coexistence_probability{end}"]) for end in ("", "_low", "_high"))
    subject = "All species coexist" if len(shares) > 1 else f"{species(result)[0]} persists"
    interval = f" (95% interval {percent(low)} to {percent(high)})" if is_sampled(result) else ""
    yield f"{subject} in {percent(share)} of the {total:,} members{interval}."
    judged = result["fate_count"].sel(fate_kind=list(VERDICTS)).sum() / total
    if shares.min() < judged - 1e-12 and len(shares) > 1:
        weakest = [name for name, value in zip(species(result), shares, strict=True) if value == shares.min()]
        yield f"Most often lost: {listed(weakest)}, persisting in {percent(shares.min())}."


def _fates(counts: dict[str, int], total: int) -> Iterator[str]:
    ends = sorted((fate for fate in ENDINGS if counts[fate]), key=lambda fate: -counts[fate])
    if total == 1 and ends:
        yield f"The orbit ends in {ENDINGS[ends[0]]}."
    elif ends:
        yield f"The orbits end in {listed([f'{ENDINGS[fate]} ({percent(counts[fate] / total)})' for fate in ends])}."
    if unknown := counts["undecided"] + counts["failed"]:
        yield f"{unknown:,} of {total:,} are undecided or failed, and count neither way."


def _basins(result: xr.Dataset) -> Iterator[str]:
    if "basin_sample" not in result or size(result, "start") == 1:
        return
    each = np.bincount(result["basin_sample"].values, minlength=size(result, "sample"))
    if len(each) > 1:
        yield f"The outcome depends on the start in {(each > 1).sum():,} of the {len(each):,} samples."
    elif each[0] > 1:
        parts = [
            f"{percent(float(result['basin_share'][k]))} reach attractor {k} ({describe_attractor(result, k)})"
            for k in range(min(each[0], 3))
        ]
        yield f"There are {each[0]} attractors; of the starts, {'; '.join(parts)}."
    else:
        yield "Every start with a verdict reaches the same attractor."
    if unlisted := int(result.attrs.get("unlisted_members", 0)):
        yield f"A sample has more attractors than can be listed, so {unlisted:,} members count for none of them."


def law_sentence(result: xr.Dataset, output: str) -> str:
    chosen = result.sel(output=output)
    right, guessed = (np.floor(1000 * float(chosen[name])) / 10 for name in ("law_accuracy", "law_baseline"))
    if output not in laws(result):
        return f"No short law for “{output}” beats guessing by much, which is right for {guessed}%."
    return (
        f"“{output}” when {laws(result)[output]}. This law is a fit over the ranges sampled, "
        f"and is right for {right}% of held-out samples, where guessing gives {guessed}%."
    )


def _law(result: xr.Dataset) -> Iterator[str]:
    if "law_baseline" in result:
        sought = [output for output in names(result, "output") if result["law_baseline"].sel(output=output).notnull()]
        yield from (law_sentence(result, output) for output in [*laws(result), *sought][:1])


def _sensitivity(result: xr.Dataset) -> Iterator[str]:
    for output in analysed_outputs(result)[:1]:
        chosen, index = result.sel(output=output), leading_index(result)
        leaders = [
            f"{name} ({float(chosen[index].sel(factor=name)):.2g})" for name in ranked_factors(result, output)[:3]
        ]
        share = explained_share(result, output)
        explained = f"first-order indices explain {share:.0%} of its variance"
        if share < 0.5:
            yield f"No factor decides “{output}” alone: the {explained}. By {INDEX_LABELS[index]}, {listed(leaders)} come first."
        else:
            rest = "" if np.isnan(share) else f"; the {explained}"
            yield f"By {INDEX_LABELS[index]}, “{output}” depends most on {listed(leaders)}{rest}."
        if "rule" in chosen and output not in laws(result) and (rule := chosen["rule"].item()):
            yield f"It holds in {float(chosen['rule_precision']):.0%} of held-out samples with {rule}."


def _claims(result: xr.Dataset) -> Iterator[str]:
    if "permanence_count" in result:
        unknown, _, permanent = result["permanence_count"].values
        yield f"{permanent:,} of {size(result, 'sample'):,} samples are permanent" + (
            f"; {unknown:,} could not be decided." if unknown else "."
        )
    if "claim_refuted" in result:
        refuted = [
            name for name, count in zip(names(result, "claim"), result["claim_refuted"].values, strict=True) if count
        ]
        if not refuted:
            yield "No member refutes any claim."
        else:
            yield f"{len(refuted)} of {result.sizes['claim']} claims are refuted" + (
                f": {listed(refuted)}." if len(refuted) < 5 else "."
            )


def _generations(result: xr.Dataset, total: int) -> Iterator[str]:
    if "integrated_count" in result and (audited := int(result["refine_audited"])):
        yield f"{100 * int(result['integrated_count']) / total:.3g}% of the points were run, and the rest filled in."
        yield f"By an audit of {audited:,}, under {100 * float(result['refine_error_high']):.2g}% of the filling is wrong."
    if "precision" in result.attrs:
        wanted = float(result.attrs["precision"])
        yield (
            f"The design doubled until every interval was within {wanted:g}."
            if result["widest_interval"] <= wanted
            else f"The design reached its greatest size before every interval was within {wanted:g}."
        )


def subject(result: xr.Dataset) -> str:
    """What the study is about, going by what it asks for."""
    if "claim_tested" in result:
        return "claims"
    if result.attrs["design_method"] in ("sobol", "morris"):
        return "sensitivity"
    if has_many_species(result) and len(varying_axes(result, "start")) < 2:
        return "community"
    return "laws" if result.attrs["design_method"] in ("lhs", "table") else "maps"


def sentences(result: xr.Dataset) -> list[str]:
    counts = dict(zip(names(result, "fate_kind"), result["fate_count"].values.tolist(), strict=True))
    total = sum(counts.values())
    parts = {
        "laws": [*_law(result)],
        "community": [*_survival(result, total), *_fates(counts, total)],
        "maps": [*_basins(result)],
        "sensitivity": [*_sensitivity(result)],
        "claims": [*_claims(result)],
    }
    ordered = [parts.pop(subject(result)), *parts.values(), [*_generations(result, total)]]
    return [sentence for part in ordered for sentence in part]
