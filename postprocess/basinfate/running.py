"""Running the program from Python."""

import csv
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from . import results

Study = str | PathLike[str] | Mapping[str, Any]
Settings = Mapping[str, float | str]


class BasinfateError(RuntimeError):
    """The program's own message. `status` is 2 for bad input, and 75 if the run can be continued."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def _program() -> str:
    in_checkout = Path(__file__).resolve().parents[2] / "build" / "basinfate"
    for candidate in os.environ.get("BASINFATE"), "basinfate", str(in_checkout):
        if found := candidate and shutil.which(candidate):
            return found
    raise BasinfateError("the basinfate program is not on PATH; the variable BASINFATE can name it", 1)


def _plain(value: Any) -> Any:
    """For the NumPy arrays, ranges and paths that a study may hold."""
    if isinstance(value, range):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else os.fspath(value)


def words_for(command: str, study: Study, set: Settings | None, scratch: str) -> list[str]:
    if isinstance(study, Mapping):
        text = json.dumps(_absolute_paths(study), default=_plain, ensure_ascii=False, indent=1)
        study = Path(scratch, "study.yaml")
        study.write_text(text, encoding="utf-8")
    return [_program(), command, os.fspath(study), *(f"--set={name}={value}" for name, value in (set or {}).items())]


def execute(command: list[str]) -> str:
    """Returns what it prints. Passes progress on as it comes, which a notebook would otherwise not show."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
        _wait_for(subprocess.Popen(command, stdout=printed, stderr=subprocess.PIPE, text=True))
        printed.seek(0)
        return printed.read()


def _wait_for(process: "subprocess.Popen[str]") -> None:
    with process:
        assert process.stderr
        said = []
        for line in process.stderr:
            said.append(line)
            print(line, end="", file=sys.stderr)
    if process.returncode:
        ours = [line.removeprefix("basinfate: ") for line in said if line.startswith("basinfate: ")]
        raise BasinfateError("".join(ours[-1:] or said).strip(), process.returncode)


def run(
    study: Study,
    output: str | PathLike[str] | None = None,
    *,
    set: Settings | None = None,
    ranks: int = 1,
    overwrite: bool = False,
    extend: bool = False,
) -> xr.Dataset:
    """Runs a study and opens its result.

    The study is a file, a name from the catalogue, or a dictionary with a study's keys, whose paths are
    relative to the current folder. Without `output` the result is loaded into memory and no file is left.
    With `extend`, the study is a result file, whose design is doubled.
    """
    with tempfile.TemporaryDirectory() as scratch:
        target = output or Path(scratch, "result.nc")
        command = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        command += [*words_for("run", study, set, scratch), f"--output={target}"]
        execute(command + ["--overwrite"] * overwrite + ["--extend"] * extend)
        result = results.open(target)
        if not output:
            result.load().close()
        return result


def _export(result: xr.Dataset | str | PathLike[str], what: str, *options: str) -> list[list[str]]:
    path = result.encoding.get("source", "") if isinstance(result, xr.Dataset) else os.fspath(result)
    if not Path(path).is_file():
        raise BasinfateError(f"{what} is made again from the result's file, and there is none; give run() an output", 2)
    done = subprocess.run(
        [_program(), "export", os.path.abspath(path), *options], capture_output=True, encoding="utf-8"
    )
    if done.returncode:
        raise BasinfateError(done.stderr.rpartition("basinfate: ")[2].strip(), done.returncode)
    return list(csv.reader(io.StringIO(done.stdout)))


def orbit(result: xr.Dataset | str | PathLike[str], attractor: int = 0) -> xr.DataArray:
    """The orbit of an entry of `basin`, by time and state. The program runs it again from the file."""
    header, *rows = _export(result, "an orbit", f"--orbit={attractor}")
    values = np.array(rows, dtype=float)
    return xr.DataArray(values[:, 1:], {"time": values[:, 0], "state": header[1:]}, ("time", "state"), "orbit")


def array(result: xr.Dataset | str | PathLike[str], name: str, sample: int = 0) -> xr.DataArray:
    """One of the model's arrays, with up to two indices, as it was for a sample. The program makes it again from the file."""
    header, *rows = _export(result, "an array", f"--array={name}", f"--sample={sample}")
    if len(header) == 1:
        return xr.DataArray(float(rows[0][0]), name=name)
    values, labels = np.array([row[1:] for row in rows], dtype=float), [row[0] for row in rows]
    if header[1:] == [name]:
        return xr.DataArray(values[:, 0], {"row": labels}, "row", name)
    return xr.DataArray(values, {"row": labels, "column": header[1:]}, ("row", "column"), name)


def _absolute_paths(section: Mapping[str, Any]) -> dict[str, Any]:
    """The study is written to a scratch folder, from where its relative paths would lead nowhere."""
    copy = dict(section)
    for key, value in section.items():
        if isinstance(value, Mapping):
            copy[key] = _absolute_paths(value)
        elif key in ("model", "file", "vary") and isinstance(value, str | PathLike) and Path(value).is_file():
            copy[key] = str(Path(value).resolve())
    return copy
