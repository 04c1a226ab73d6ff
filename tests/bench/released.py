"""This version beside the first release, which is built from the repository's history."""

import subprocess
from functools import partial

import numpy as np
import xarray as xr

from measure import BUILD, PROGRAM, Run, cold_cache, command, in_turns, run, typical

COMMIT = "ff30c1d"
CHAIN = "model: hastings-powell\ndesign: {method: grid, vary: {b1: 'linspace(2, 3.2, 1000)'}}\n"
MAP = "competitor-basin", "starts.vary.N1=linspace(1, 40, 2048)", "starts.vary.N3=linspace(0.25, 10, 2048)"
PLANKTON = str(BUILD.parent / "tests" / "faults" / "five-plankton.yaml")


def programs():
    folder = BUILD / "released"
    if not (folder / "build" / "basinfate").exists():
        folder.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "-C", BUILD.parent, "archive", COMMIT])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for words in ["-S", ".", "-B", "build"], ["--build", "build", "--target", "program"]:
            subprocess.run(["cmake", *words], cwd=folder, check=True, capture_output=True)
    return PROGRAM, folder / "build" / "basinfate"


def computing(program):
    return Run(run(*MAP, program=program).parts["computing"], 0, {})


def cold(program):
    with cold_cache("."):
        return run("holling4-two-predators", program=program)


def released():
    both = programs()
    for program in both:
        for model in "hastings-powell", "prey-predator-competitor", PLANKTON:
            run(model, "solve.t_max=1", program=program)
    print(f"\n{'seconds':45} {'now':>7} {COMMIT:>8}  ratio")

    def show(label, now, then):
        print(f"{label:45} {now:7.2f} {then:8.2f} {then / now:6.2f}")

    for label, study in ("1,000 members of hastings-powell", CHAIN), ("five-plankton", PLANKTON):
        show(label, *in_turns(*((0.2, command(study, name=f"run{k}", program=one)) for k, one in enumerate(both))))
    for label, task in ("competitor-basin at 2048 squared, computing", computing), ("a first run", cold):
        show(label, *(one.seconds for one in typical(3, *(partial(task, program) for program in both))))


def is_chaos(program, *settings):
    run(CHAIN, *settings, program=program)
    with xr.open_dataset("result.nc") as result:
        return result.fate.values.ravel() == result.fate.flag_meanings.split().index("chaos")


def transients():
    """A member is a transient if either version finds a regular attractor with ten times the watch."""
    both = programs()
    lasting = np.all([is_chaos(program, "solve.watch=5000") for program in both], axis=0)
    print(f"\n{lasting.sum()} of 1,000 members of hastings-powell stay chaotic for ten times the watch")
    for label, program in zip(("now", COMMIT), both, strict=True):
        called = is_chaos(program)
        print(f"  {label}: {np.sum(called & ~lasting)} transients called chaos, {np.sum(lasting & ~called)} missed")
