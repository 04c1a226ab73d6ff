"""What each release wrote, and programs written against it, work with today's program. See released/pin.sh."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from conftest import PROGRAM, ROOT, ask, call, load, refusal

STUDIES = ["lone.ode", "map.yaml", "sweep.yaml", "lhs.yaml", "sobol.yaml", "morris.yaml", "table.yaml"]
NAMES = [Path(study).stem for study in STUDIES]
# Where an orbit happened to be when its verdict came is not promised from release to release.
INCIDENTAL = {"final_state", "t_final", "attractor_point", "basin_attractor_point"}
# Release 0.1 made these intervals too narrow, and saw turns in monotone responses; its notes quote both.
# They may only move this way. test_stated_rates.py holds them to their rates.
WIDER = {
    f"{name}_{end}": way for name in ("prcc", "sobol_first", "response") for end, way in (("low", -1), ("high", 1))
}
MENDED = WIDER | {"monotone": 1}


@pytest.fixture(autouse=True, params=[folder.name for folder in (ROOT / "tests/released").iterdir() if folder.is_dir()])
def release(request, in_own_folder):
    shutil.copytree(ROOT / "tests/released" / request.param, ".", dirs_exist_ok=True)
    return request.param


def assert_holds(new, old, rel=0.0):
    """Later releases may add keys."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value, rel)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, rel)
    else:
        assert new == (pytest.approx(old, rel=rel, abs=rel) if isinstance(old, float) else old)


def lasting_notes(text):
    return {line for line in text.splitlines() if "widest interval" not in line and "not monotone" not in line}


def assert_has_the_variables(new, old, tolerance, but=()):
    for name, variable in old.variables.items():
        assert (new[name].dims, new[name].dtype.kind) == (variable.dims, variable.dtype.kind), name
        if name in but:
            continue
        common = new[name].values[tuple(map(slice, variable.shape))] if "_kind" in str(variable.dims) else new[name]
        if name in MENDED and "prcc" in old:
            assert not (MENDED[name] * (common - variable) < -tolerance).any(), name
            assert not (common.isnull() & variable.notnull()).any(), name
        elif name == "output_note":
            for now, then in zip(common.values, variable.values, strict=True):
                assert lasting_notes(then) <= lasting_notes(now)
        elif variable.dtype.kind == "f":
            np.testing.assert_allclose(common, variable, rtol=tolerance, atol=tolerance, err_msg=name)
        else:
            np.testing.assert_array_equal(common, variable, err_msg=name)


@pytest.mark.parametrize("name", NAMES)
def test_a_result_is_summed_up_and_exported_as_it_was(name):
    assert_holds(ask("summary", f"{name}.nc"), json.loads(Path(f"{name}.json").read_text()))
    checksum = subprocess.check_output("cksum", input=call("export", f"{name}.nc").stdout, text=True)
    assert checksum == Path(f"{name}.cksum").read_text()


@pytest.mark.parametrize("name", ["lone", "map", "lhs"])
@pytest.mark.slow
def test_a_result_gets_its_report(name):
    call("report", f"{name}.nc")
    assert "<img" in Path(f"{name}.html").read_text()


@pytest.mark.parametrize("name", ["lhs", "sobol", "morris", "table"])
def test_a_result_is_analysed_anew(name):
    stored = load(f"{name}.nc").sel(output="stock")
    index = {"sobol": "sobol_total", "morris": "morris_mu_star"}.get(name, "prcc")
    (output,) = ask("sensitivity", f"{name}.nc", "--of", "mean(N1)")["outputs"]
    for factor in output["factors"]:
        assert factor[index] == pytest.approx(stored[index].sel(factor=factor["factor"]).item(), rel=1e-12)


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_gives_the_same_answers(study):
    call("run", study, "-o", "again.nc", env={"BASINFATE_INSTRUCTIONS": "portable"})
    assert_has_the_variables(load("again.nc"), load(f"{Path(study).stem}.nc"), 1e-4, but=INCIDENTAL)


def test_a_finished_run_stays_finished_and_repeats_itself():
    assert "already finished" in call("run", "table.yaml").stderr
    Path("table.csv").unlink()
    call("run", "table.nc", "-o", "again.nc")
    assert load("again.nc").parameter_value.equals(load("table.nc").parameter_value)


@pytest.mark.parametrize("ranks", [0, 3])
def test_shards_merge(ranks):
    call("merge", "lhs.1.nc", "lhs.2.nc", "-o", "merged.nc", ranks=ranks)
    assert_has_the_variables(load("merged.nc"), load("lhs.nc"), 1e-12)


@pytest.mark.slow
def test_a_stopped_run_continues_with_every_member(release):
    stopped = json.loads(Path("stopped.json").read_text())
    assert_holds(ask("summary", "stopped.nc"), stopped, rel=1e-12)
    assert f"{stopped['done']} of 600 members are done" in call("run", "stopped.yaml", ranks=2).stderr
    new, old = load("stopped.nc"), load("whole.nc")
    assert_has_the_variables(new, old, 1e-3, but=INCIDENTAL)
    assert (new.final_state == old.final_state).all("state").sum() >= stopped["done"]


def test_a_c_program_builds_and_prints_the_same():
    folder = Path(PROGRAM).parent
    flags = [f"-I{ROOT}/include", f"-L{folder}", f"-Wl,-rpath,{folder}", "-lbasinfate"]
    subprocess.run(["cc", "-Werror", "program.c", "-o", "program", *flags], check=True)
    assert subprocess.check_output("./program", text=True) == Path("program.c.txt").read_text()


@pytest.mark.slow
def test_a_python_program_prints_the_same():
    env = os.environ | {"BASINFATE": PROGRAM, "PYTHONPATH": str(ROOT / "postprocess")}
    printed = subprocess.check_output([sys.executable, "program.py"], env=env, text=True)
    assert printed == Path("program.py.txt").read_text()


@pytest.mark.slow
def test_the_work_of_two_versions_is_joined_and_recorded(release):
    ours = call("--version").stdout.strip()
    call("run", "lhs.yaml", "--shard", "2/2", "--overwrite")
    for words, result in (
        (("merge", "lhs.1.nc", "lhs.2.nc", "-o", "merged.nc"), "merged.nc"),
        (("run", "stopped.yaml"), "stopped.nc"),
    ):
        both = f"basinfate {release}, {ours}"
        assert f"several versions ({both})" in call(*words).stderr
        assert load(result).source == ask("summary", result)["versions"] == both


def assert_keeps_the_old_species(result):
    """Today s would be a species too, and come first. The means follow from b'/b = 2 s - 1 and from symmetry."""
    assert result.state.values.tolist() == list("bsuv") and result.is_species.values.tolist() == [1, 0, 0, 0]
    assert (result.initial_state.sel(state="s") == 1).all()
    np.testing.assert_allclose(result.mean_state.sel(state="s"), 0.5, atol=1e-3)


def test_shards_of_an_ode_model_keep_their_species():
    call("merge", "driven.1.nc", "driven.2.nc", "-o", "merged.nc")
    assert_keeps_the_old_species(load("merged.nc"))
    assert [row["species"] for row in ask("summary", "merged.nc")["survival"]] == ["b", "all coexist"]


@pytest.mark.slow
def test_a_shard_with_other_species_is_refused_and_can_be_made_again():
    call("run", "driven.yaml", "--shard", "2/2", "--overwrite")
    assert "basinfate run driven.1.nc --shard 2/2" in refusal("merge", "driven.1.nc", "driven.2.nc", "-o", "merged.nc")
    call("run", "driven.1.nc", "--shard", "2/2", "-o", "again.nc")
    call("merge", "driven.1.nc", *Path().glob("again*.nc"), "-o", "merged.nc")
    assert_keeps_the_old_species(load("merged.nc"))


def test_a_stopped_run_of_an_ode_model_keeps_its_species():
    assert [row["species"] for row in ask("summary", "driven-stopped.nc")["survival"]] == ["b", "all coexist"]
    assert "continuing" in call("run", "driven.yaml", "-o", "driven-stopped.nc", ranks=2).stderr
    assert_keeps_the_old_species(load("driven-stopped.nc"))
