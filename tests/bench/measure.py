"""Runs basinfate and measures the whole process."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

BUILD = Path(__file__).resolve().parents[2] / "build"
PROGRAM = BUILD / "basinfate"
SPEED_STUDY = (BUILD.parent / "jobs" / "studies" / "speed.yaml").read_text()


@dataclass
class Run:
    seconds: float
    megabytes: float  # the peak of the largest process
    parts: dict  # rank 0's --timing


def command(study, *settings, ranks=0, wrapper=(), name="result", program=PROGRAM):
    """`study` is a name or the text of one. The result is result.nc, unless it has another name."""
    if ":" in study:
        Path(f"{name}.yaml").write_text(study)
        study = f"{name}.yaml"
    Path(f"{name}.nc").unlink(missing_ok=True)
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(ranks), *wrapper] if ranks else []
    return [*launcher, program, "run", study, "-o", f"{name}.nc", *(f"--set={s}" for s in settings)]


def run(study, *settings, ranks=0, petsc=(), instructions=None, wrapper=(), program=PROGRAM):
    words = command(study, *settings, ranks=ranks, wrapper=wrapper, program=program)
    os.sync()
    env = os.environ | ({"BASINFATE_INSTRUCTIONS": instructions} if instructions else {})
    began = time.perf_counter()
    done = subprocess.run(
        ["time", "-f", "peak=%M", *words, "--timing", "--", *petsc], capture_output=True, text=True, env=env
    )
    seconds = time.perf_counter() - began
    assert done.returncode == 0, done.stderr
    parts = {name: float(value) for name, value in re.findall(r"(\w+)=([\d.]+)", done.stderr)}
    return Run(seconds, parts.pop("peak") / 1000, parts)


@contextlib.contextmanager
def cold_cache(parent: str | None = None) -> Iterator[None]:
    """Runs within it find no compiled model."""
    usual = os.environ["BASINFATE_CACHE"]
    with tempfile.TemporaryDirectory(dir=parent) as cache:
        os.environ["BASINFATE_CACHE"] = cache
        yield
    os.environ["BASINFATE_CACHE"] = usual


def typical(repeats, *runs):
    """The median of each function's runs. They take turns, so that a busy spell slows all alike. The quickest
    would favour short runs, which can fit into a quiet moment."""
    rounds = [[function() for function in runs] for _ in range(repeats)]
    return [sorted(column, key=lambda result: result.seconds)[repeats // 2] for column in zip(*rounds, strict=True)]


def send(job, number):
    """To a job's processes and all that they have started."""
    sessions = {process.pid for process in job}
    for pid in (int(name) for name in os.listdir("/proc") if name.isdigit()):
        with contextlib.suppress(ProcessLookupError):
            if os.getsid(pid) in sessions:
                os.kill(pid, number)


def in_turns(*jobs):
    """Each job is the seconds of its turn, and commands that run side by side. Returns the time that each took.
    The others are paused meanwhile, so that all meet the same busy spells of the machine, however long they run."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "start_new_session": True}
    started, seconds, left = {}, [0.0] * len(jobs), list(range(len(jobs)))
    while left:
        for k in list(left):
            turn, *commands = jobs[k]
            send(started.get(k, []), signal.SIGCONT)
            began = time.perf_counter()
            started[k] = started.get(k) or [subprocess.Popen(words, **quiet) for words in commands]
            with contextlib.suppress(subprocess.TimeoutExpired):
                assert not any(process.wait(max(began + turn - time.perf_counter(), 0)) for process in started[k])
                left.remove(k)
            send(started[k], signal.SIGSTOP)
            seconds[k] += time.perf_counter() - began
    return seconds
