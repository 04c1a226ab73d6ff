"""Runs time-course cases of the SBML Test Suite: sbml_cases.py FOLDER [CASE...].

Each case is a folder with its model, settings and results. An index.csv beside them may sort them into groups.
The exit status is 1 if any case gives wrong numbers or no clear refusal.
"""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from conftest import command_line, load, reason


def last_file(folder, pattern):
    return sorted(folder.glob(pattern))[-1]


def read_settings(folder):
    pairs = (line.partition(":") for line in last_file(folder, "*settings.txt").read_text().splitlines())
    return {key: re.findall(r"[^,\s]+", value) for key, _, value in pairs}


def traces_for(model, settings):
    """A species' name stands for its concentration, unless it has only substance units."""
    elements = {e.get("id"): e for e in ElementTree.parse(model).iter() if e.tag.endswith(("}species", "}compartment"))}
    for name in settings["variables"]:
        own, formula = elements.get(name), name + "_" * (name in ("t", "pi"))
        if own is not None and own.tag.endswith("species"):
            place = own.get("compartment")
            sized = float(elements[place].get("spatialDimensions", 3)) or elements[place].get("size")
            is_amount = own.get("hasOnlySubstanceUnits") in ("true", "1")
            formula += f"*{place}" * bool(sized and not is_amount and name in settings["amount"])
            formula += f"/{place}" * bool(sized and is_amount and name in settings["concentration"])
        yield formula


def run_case(folder):
    """One of "right", "refused", "wrong" and "failed", with a remark."""
    settings, model = read_settings(folder), last_file(folder, "*.xml")
    start, duration, steps, absolute, relative = (
        float(settings[key][0]) for key in ("start", "duration", "steps", "absolute", "relative")
    )
    if start:
        return "failed", "the case does not begin at 0"
    traces = {f"v{k}": formula for k, formula in enumerate(traces_for(model, settings))}
    study = {
        "model": str(model),
        "solve": {"t_max": duration, "rtol": 1e-10},
        "trajectories": {"points": int(steps) + 1, "t_end": duration, "traces": traces},
    }
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "study.yaml").write_text(json.dumps(study))
        done = subprocess.run(
            command_line("run", "study.yaml", "-o", "result.nc"), cwd=scratch, capture_output=True, text=True
        )
        if done.returncode:
            named = done.returncode == 2 and f"{model.name}:" in done.stderr
            return "refused" if named else "failed", done.stderr.strip().replace(str(folder), "")
        result = load(Path(scratch, "result.nc"))
    got, why = result.trace_value.values[0], reason(result.isel(sample=0, start=0))
    rows = list(csv.reader(last_file(folder, "*results.csv").read_text().split("\n")))
    expected = np.array([row[1:] for row in rows[1:] if row], float)
    close = np.isclose(got, expected, rtol=relative, atol=absolute, equal_nan=True)
    if close.all():
        return "right", ""
    if why == "chatters" and (close | np.isnan(got)).all():
        return "refused", "the orbit ends where a trigger fires without end, and the summary says so"
    row, column = np.argwhere(~close)[0]
    return (
        "wrong",
        f"{settings['variables'][column]} at t = {duration * row / steps:g} is {got[row, column]:.9g}, not {expected[row, column]:.9g}",
    )


def main(folder, *wanted):
    folder = Path(folder).resolve()
    cases = [folder / name for name in wanted] or sorted(path.parent for path in folder.glob("*/*settings.txt"))
    index = folder / "index.csv"
    groups = (
        {row["case"]: row["group"] for row in csv.DictReader(index.read_text().splitlines())} if index.exists() else {}
    )
    counts = {}
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for case, (outcome, remark) in zip(cases, pool.map(run_case, cases), strict=True):
            counts.setdefault(group := groups.get(case.name, "all"), Counter())[outcome] += 1
            if outcome != "right":
                print(case.name, group, f"{outcome}: {remark}", flush=True)
    for group, count in counts.items():
        print(f"{group}: {dict(count)}, {count['right'] / count.total():.1%} right")
    return any(count["wrong"] or count["failed"] for count in counts.values()) or not counts


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
