"""Holds basinfate against the theorems: trial.py [MEMBERS [SEED [NAME...]]], by default a million members of the
flows, and then 100,000 of each pulsed model."""

import collections
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np

from theorems import THEOREMS

PROGRAM = os.environ.get("BASINFATE", str(Path(__file__).resolve().parents[2] / "build" / "basinfate"))
NEAR_A_THRESHOLD = 1e-6
MOST_UNDECIDED = 2e-4
# A member that needs more steps than these is run again alone, with the default limit, and timed.
QUICK_STEPS = 300_000


@dataclass
class Members:
    inputs: dict
    persists: np.ndarray
    reasons: np.ndarray

    def settings(self, k):
        return [f"--set={name}={float(values[k])!r}" for name, values in self.inputs.items()]


def run(study, *words, launcher=()):
    Path("study.yaml").write_text(study)
    words = [*launcher, PROGRAM, "run", "study.yaml", "-o", "result.nc", "--overwrite", *words]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    with netCDF4.Dataset("result.nc") as result:
        result.set_auto_mask(False)
        values = np.hstack([result["parameter_value"][:], result["initial_state"][:, 0]])
        inputs = dict(zip([*result["parameter"][:], *result["state"][:]], values.T, strict=True))
        reasons = np.array(result["reason"].flag_meanings.split(), dtype=object)[result["reason"][:, 0]]
        return Members(inputs, result["persists"][:, 0], reasons)


def judge(theorem, members):
    """Which members count, and which of those are wrong or have no verdict."""
    margins = theorem.margins(members.inputs)
    counts = abs(margins).min(axis=1) > NEAR_A_THRESHOLD
    decided = members.reasons == "none"
    agrees = (members.persists == (margins > 0)).all(axis=1)
    return counts, counts & decided & ~agrees, counts & ~decided


def repeat_slow_ones(study, members):
    """Returns the longest time that one took, whole process."""
    longest = 0
    for k in np.flatnonzero(members.reasons != "none"):
        began = time.perf_counter()
        alone = run(study.split("design:")[0], *members.settings(k))
        longest = max(longest, time.perf_counter() - began)
        members.persists[k], members.reasons[k] = alone.persists[0], alone.reasons[0]
    return longest


def hold(names, size, seed):
    chosen = {name: THEOREMS[name] for name in names}
    ranks = os.environ.get("RANKS", str(os.cpu_count()))
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", ranks] if ranks != "1" else []
    counted = wrong = undecided = slowest = 0
    for name, theorem in chosen.items():
        study, began = theorem.study(-(-int(size) // len(chosen)), int(seed)), time.perf_counter()
        members = run(study, f"--set=solve.max_steps={QUICK_STEPS}", launcher=launcher)
        seconds, slow = time.perf_counter() - began, (members.reasons != "none").sum()
        longest = repeat_slow_ones(study, members)
        counts, mistaken, without = judge(theorem, members)
        print(
            f"{name}: {counts.sum()} members in {seconds:.1f} s, {mistaken.sum()} wrong, {without.sum()} undecided "
            f"{dict(collections.Counter(members.reasons[without])) or ''}; {slow} run alone, in at most {longest:.2f} s",
            flush=True,
        )
        for k in [*np.flatnonzero(mistaken)[:3], *np.flatnonzero(without)[:3]]:
            print("   ", members.reasons[k], members.persists[k], *members.settings(k))
        counted, wrong, undecided = counted + counts.sum(), wrong + mistaken.sum(), undecided + without.sum()
        slowest = max(slowest, longest)
    print(f"{counted} members: {wrong} wrong, {undecided / counted:.4%} undecided, the slowest {slowest:.2f} s")
    return wrong == 0 and undecided < MOST_UNDECIDED * counted


def main(size=1_000_000, seed=1, *names):
    if names:
        return hold(names, size, seed)
    pulsed = [name for name, theorem in THEOREMS.items() if "events:" in theorem.model]
    flows = [name for name in THEOREMS if name not in pulsed]
    return hold(flows, size, seed) & hold(pulsed, int(size) // 10 * len(pulsed), seed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(not main(*sys.argv[1:]))
