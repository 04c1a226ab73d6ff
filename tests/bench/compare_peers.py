"""basinfate beside each peer, on one core, on the same members and at matched accuracy."""

from functools import partial

import numpy as np
import xarray as xr

import measure
from peers import PEERS, odeint

CHECKED = 64  # members whose errors are measured
TOLERANCES = [10 ** (-k / 2) for k in range(12, 27)]
SPELL = 2  # seconds for which a peer is timed in each round
OURS = 1e-8  # basinfate's tolerance
HOPELESS = 2  # a setting that takes so many times as long as the peer's best is not pursued


def read_members(work):
    """The first members of result.nc in the peers' coordinates, and their final states."""
    with xr.open_dataset("result.nc", decode_times=False) as result:
        first = result.isel(sample=slice(4096), start=0).sel(parameter=work.parameters, state=list(work.rates))
        starts = first.initial_state.values
        starts[:, work.is_logged] = np.log(starts[:, work.is_logged])
        return np.hstack([first.parameter_value.values, starts]), first.final_state.values


def natural(work, finals):
    return np.where(work.is_logged, np.exp(np.minimum(finals, 700)), finals)


def ninth_decile(errors: np.ndarray) -> float:
    """Of the largest error in each member's row. A member that failed counts as far off."""
    return np.quantile(np.nan_to_num(errors.max(axis=1), nan=1e9), 0.9)


def error(work, finals, exact):
    """Relative to the state or, for a small one, to 0.001; absolute for an angle."""
    gap = finals[:CHECKED] - exact
    angles = [name in work.angles for name in work.rates]
    gap = np.where(angles, (gap + np.pi) % (2 * np.pi) - np.pi, gap)
    return ninth_decile(np.abs(gap) / np.where(angles, 1, np.maximum(np.abs(exact), 1e-3)))


class Entry:
    """One setting of a peer at one tolerance."""

    def __init__(self, work, label, solve, tolerance, members, exact):
        self.label, self.solve, self.tolerance = label, solve, tolerance
        self.seconds, finals = solve(members[:CHECKED], tolerance)
        self.error = error(work, natural(work, finals), exact)
        self.members = members[: CHECKED * int(np.clip(SPELL / self.seconds / CHECKED, 1, len(members) // CHECKED))]

    def time(self):
        return measure.Run(self.solve(self.members, self.tolerance)[0], 0, {})


def matched(work, label, solve, members, exact, bound, patience=np.inf):
    """At the loosest tolerance that meets the bound. Errors fall about as the tolerance does."""
    k = 0
    while (entry := Entry(work, label, solve, TOLERANCES[k], members, exact)).error > bound and k + 1 < len(TOLERANCES):
        if entry.seconds > patience:
            break
        k = min(k + int(np.clip(2 * np.log10(entry.error / bound) - 1, 1, 4)), len(TOLERANCES) - 1)
    return entry


def contenders(work, name, settings, members, exact, bound):
    """The settings of one peer that may be its best."""
    tried, patience = [], np.inf
    for key, solve in settings.items():
        tried.append(matched(work, f"{name} {key}", solve, members, exact, bound, patience))
        if tried[-1].error <= bound:
            patience = min(patience, HOPELESS * tried[-1].seconds)
    if hopeless := [entry.label for entry in tried if entry.seconds > patience]:
        print(f"over {HOPELESS} times as slow as the same peer's best, and not timed: {', '.join(hopeless)}")
    return [entry for entry in tried if entry.seconds <= patience]


def compare(work):
    horizon = work.study() + f"solve: {{t_max: {work.t_end}, stop_early: false, rtol: {OURS}}}\n"
    horizon += "sensitivity: {laws: false}\n"
    measure.run(horizon)  # compiles the model
    members, finals = read_members(work)
    exact = natural(work, odeint(work)["fehlberg78"](members[:CHECKED], 1e-13)[1])
    own = error(work, finals, exact)
    entries = []
    print(f"\n{work.name}, to t = {work.t_end}")
    for name, make in ({"odeint": odeint} if work.pulse else PEERS).items():
        try:
            settings = make(work)
        except ImportError as missing:
            print(f"{name} is left out: {missing}")
            continue
        # Peers get twice our error, and are never asked for better than 1e-7.
        entries += contenders(work, name, settings, members, exact, max(2 * own, 1e-7))

    variants = {}
    if xr.load_dataset("result.nc", decode_times=False).instructions == "avx512":
        variants["held to AVX2"] = partial(measure.run, horizon, instructions="avx2")
        variants["held to AVX2"]("design.samples=10")  # compiles the model
    variants["without the skips"] = partial(measure.run, horizon, program=measure.BUILD / "tests" / "bench_unskipped")
    if work.name == "speed":
        variants["to verdicts"] = partial(measure.run, work.study())
    ours, *rest = measure.typical(3, partial(measure.run, horizon), *variants.values(), *(e.time for e in entries))
    varied, theirs = rest[: len(variants)], rest[len(variants) :]
    each = ours.seconds / work.members
    print(f"  {'solver':28} tolerance    error  us a member  ratio")
    rows = [
        ("basinfate", OURS, own, each),
        *((e.label, e.tolerance, e.error, run.seconds) for e, run in zip(entries, theirs, strict=True)),
    ]
    for label, tolerance, mistake, seconds in rows:
        print(f"  {label:28} {tolerance:9.0e} {mistake:8.0e} {1e6 * seconds:12.1f} {seconds / each:6.1f}")
    for label, run in zip(variants, varied, strict=True):
        print(f"  basinfate, {label:36} {1e6 * run.seconds / work.members:12.1f} {run.seconds / ours.seconds:6.2f}")
