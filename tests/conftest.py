"""Runs the program as a user would, each test in a folder of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

ROOT = Path(__file__).resolve().parent.parent
FAULTS = ROOT / "tests" / "faults"
PROGRAM = os.environ.get("BASINFATE", str(ROOT / "build" / "basinfate"))
sys.path[:0] = [str(ROOT / "postprocess"), str(ROOT / "tests" / "reference"), str(ROOT / "tests" / "theorems")]
os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMPI_MCA_rmaps_base_oversubscribe="1")
# One machine needs no network, and mpirun need not wait a second before it kills.
os.environ.update(
    OMPI_MCA_pml="ob1",
    OMPI_MCA_btl="self,vader",
    OMPI_MCA_odls_base_sigkill_timeout="0",
    OMPI_MCA_hwloc_base_binding_policy="none",
)
os.environ.setdefault("BASINFATE_CACHE", str(ROOT / "build" / "test-cache"))
spawned = []


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left to CI")
    config.addinivalue_line("markers", "endurance: too long even for CI")


def first_in_ci(cases, count=1):
    """The cases of a test that CI has time for, and then the others."""
    rows = [case if isinstance(case, tuple) else (case,) for case in cases]
    return [pytest.param(*row, marks=() if k < count else pytest.mark.endurance) for k, row in enumerate(rows)]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def leaving_no_process():
    yield
    while spawned:
        with spawned.pop() as process:
            process.kill()


def command_line(*words, ranks=0):
    return [*(["mpirun", "-n", str(ranks)] if ranks else []), PROGRAM, *map(str, words)]


def spawn(*words, ranks=0, **options):
    """Runs beside the test, and no longer than it."""
    spawned.append(subprocess.Popen(command_line(*words, ranks=ranks), stdout=subprocess.DEVNULL, **options))
    return spawned[-1]


def call(*words, ranks=0, status=0, env=None, **options):
    done = subprocess.run(
        command_line(*words, ranks=ranks),
        capture_output=True,
        text=True,
        timeout=200,
        env=os.environ | (env or {}),
        **options,
    )
    assert done.returncode == status, done.stderr
    return done


def ask(*words):
    return json.loads(call(*words, "--json").stdout)


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def script(name, text):
    Path(write(name, f"#!/bin/sh\n{text}\n")).chmod(0o755)
    return os.path.abspath(name)


def load(path):
    return xr.load_dataset(path, decode_times=False)


def run(study, *words, output="result.nc", ranks=0, env=None, **settings):
    """`study` is a name or the text of one. Keywords become --set, with __ for a dot."""
    study = write("study.yaml", study) if ":" in study else study
    sets = [f"--set={name.replace('__', '.')}={value}" for name, value in settings.items()]
    call("run", study, "-o", output, "--overwrite", *sets, *words, ranks=ranks, env=env)
    return load(output)


def member(study, *words, **settings):
    return run(study, *words, **settings).isel(sample=0, start=0)


def fate(one):
    return one.fate.flag_meanings.split()[int(one.fate)]


def reason(one):
    return one.reason.flag_meanings.split()[int(one.reason)]


def refusal(*words, status=2, **options):
    """The one message of a command that fails."""
    done = call(*words, status=status, **options)
    said = [line for line in done.stderr.splitlines() if line.startswith("basinfate:")]
    assert len(said) == 1 and not done.stdout, done.stderr
    return said[0]


def assert_same_bits(a, b):
    xr.testing.assert_identical(a, b)
    for name in a.data_vars:
        if a[name].dtype.kind == "f":
            assert np.array_equal(
                np.signbit(np.nan_to_num(a[name].values)), np.signbit(np.nan_to_num(b[name].values))
            ), name


def near(expected, rel=0.0, abs=0.0):
    return pytest.approx(np.asarray(expected), rel=rel, abs=abs)
