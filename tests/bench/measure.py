"""Runs basinfate and measures the whole process."""

import os
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

BUILD = Path(__file__).resolve().parents[2] / "build"
RAM_DISK = "/dev/shm"


@dataclass
class Run:
    seconds: float
    megabytes: float  # the peak of the largest process
    parts: dict  # rank 0's --timing


def run(study, *settings, ranks=0, petsc=(), instructions=None, wrapper=(), name="result"):
    """`study` is a name or the text of one. The result is result.nc, unless it has another name."""
    if ":" in study:
        Path(f"{name}.yaml").write_text(study)
        study = f"{name}.yaml"
    Path(f"{name}.nc").unlink(missing_ok=True)
    os.sync()
    words = [BUILD / "basinfate", "run", study, "-o", f"{name}.nc", "--timing", *(f"--set={s}" for s in settings)]
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(ranks), *wrapper] if ranks else []
    env = os.environ | ({"BASINFATE_INSTRUCTIONS": instructions} if instructions else {})
    began = time.perf_counter()
    done = subprocess.run(
        ["time", "-f", "peak=%M", *launcher, *words, "--", *petsc], capture_output=True, text=True, env=env
    )
    seconds = time.perf_counter() - began
    assert done.returncode == 0, done.stderr
    parts = {name: float(value) for name, value in re.findall(r"(\w+)=([\d.]+)", done.stderr)}
    return Run(seconds, parts.pop("peak") / 1000, parts)


def typical(repeats, *runs):
    """The median of each function's runs. They take turns, so that a busy spell slows all alike. The quickest
    would favour short runs, which can fit into a quiet moment."""
    rounds = [[function() for function in runs] for _ in range(repeats)]
    return [sorted(column, key=lambda result: result.seconds)[repeats // 2] for column in zip(*rounds, strict=True)]
