"""Holds SBML files against libRoadRunner: biomodels.py FILE...

It needs `tests/setup.sh libroadrunner`. Each model is run to a time, and then through a small sensitivity study.
The exit status is 1 if any that is read disagrees.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import roadrunner

from conftest import call, load, run, write

END, POINTS, ALLOWED = 100, 51, 1e-5


def rival_orbit(path):
    """Its species, with the meaning that their names have, and the parameters that are not 0."""
    model = roadrunner.RoadRunner(str(path))
    model.integrator.setValue("relative_tolerance", 1e-11)
    model.integrator.setValue("absolute_tolerance", 1e-16)
    model.integrator.setValue("maximum_num_steps", 10**6)
    names = model.model.getFloatingSpeciesIds() or model.model.getRateRuleSymbols()
    selection = [
        name if name not in model.model.getFloatingSpeciesIds() or model.getHasOnlySubstanceUnits(name) else f"[{name}]"
        for name in names
    ]
    return names, np.array(model.simulate(0, END, POINTS, selection))


def compare(path):
    names, expected = rival_orbit(path)
    study = {"model": str(path), "solve": {"t_max": END, "rtol": 1e-10}}
    traces = {f"v{k}": name for k, name in enumerate(names)}
    result = run(json.dumps(study | {"trajectories": {"points": POINTS, "traces": traces}}))
    error = np.nanmax(np.abs(result.trace_value.values[0] - expected) / (np.abs(expected).max(axis=0) + 1e-12))
    values = dict(zip(result.parameter.values, result.parameter_value.values[0], strict=True))
    vary = {name: f"uniform({0.8 * value}, {1.2 * value})" for name, value in values.items() if value > 0}
    design = {"design": {"samples": 500, "vary": vary}, "outputs": {"last": f"at({names[-1]}, {END})"}}
    call("run", write("study.yaml", json.dumps(study | design)), "-o", "ranked.nc", "--overwrite")
    ranked = load("ranked.nc")
    leader = ranked.factor.values[np.argmax(np.abs(ranked.prcc.values[0]))]
    print(f"{path.name}: error {error:.1e}; of {len(vary)} factors, {leader} matters most for {names[-1]}", flush=True)
    return error < ALLOWED and np.isfinite(ranked.prcc).all()


if __name__ == "__main__":
    paths = [Path(name).resolve() for name in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(not all([compare(path) for path in paths]) if paths else __doc__)
