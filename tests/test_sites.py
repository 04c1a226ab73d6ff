"""Launchers, file systems, compilers and libraries of other sites, most of them stand-ins."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from conftest import ROOT, assert_same_bits, call, load, refusal, run, script, write
from running import ENDLESS, JOURNAL, RUN, STUDY, children_of, is_alive, site, slow_draft, start, stopped_at, wait_for


def test_a_lone_run_makes_no_folder_that_another_could_remove(tmp_path):
    write("study.yaml", ENDLESS)
    Path("temporary").mkdir()
    process = start(env={"TMPDIR": str(tmp_path / "temporary")})
    wait_for("blocks-*", process)
    assert process.poll() is None and os.listdir("temporary") == []


@pytest.mark.parametrize(
    "launcher",
    [{"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "{}"}, {"PMI_SIZE": "4", "PMI_RANK": "{}"}],
    ids=["srun", "MPICH"],
)
def test_unconnected_copies_are_refused_once_unless_each_has_a_shard(launcher):
    first, second = ({name: value.format(rank) for name, value in launcher.items()} for rank in range(2))
    assert "4 tasks that MPI has not connected" in refusal("run", "sir", env=first)
    assert call("run", "sir", env=second).stderr == "" and os.listdir() == []
    assert "wrote sir.2.nc" in call("run", "sir", "--shard", "2/2", env=second).stderr


def test_connected_tasks_run_although_they_are_not_told_their_ranks():
    said = call("run", "competitor-basin", ranks=2, env=site("cray", SLURM_STEP_NUM_TASKS="2"))
    assert said.stderr.count("on 2 ranks") == 1 and said.stdout == call("summary", "competitor-basin.nc").stdout


@pytest.mark.slow
def test_an_end_time_in_the_past_is_that_of_another_job():
    assert run(STUDY, env={"SLURM_JOB_END_TIME": "1600000000"}).sizes["sample"] == 3000


def test_a_second_job_is_turned_away_where_flock_is_local():
    write("study.yaml", ENDLESS)
    process = start(env=site("local-flock"))
    wait_for("blocks-*", process)
    assert "another job is running" in refusal(*RUN, status=1, env=site("local-flock")) and process.poll() is None


@pytest.mark.endurance
def test_without_locks_a_second_job_leaves_the_draft_of_the_first():
    expected = run(STUDY, output="expected.nc")
    first = start(env=site("no-locks", SITE_SECONDS="0.004"))
    wait_for("draft-*", first)
    first.send_signal(signal.SIGSTOP)  # so that it cannot finish while the second starts
    call(*RUN, "--time-limit", "0:00:00.001", status=75, env=site("no-locks"))
    first.send_signal(signal.SIGCONT)
    assert first.wait() == 0
    assert_same_bits(load("result.nc"), expected)


@pytest.mark.slow
def test_all_works_where_locks_and_fchmod_are_refused(tmp_path):
    env = site("no-locks", BASINFATE_CACHE=str(tmp_path / "cache"), PYTHONPATH=str(ROOT / "postprocess"))
    call("run", "sir", env=env)
    assert len(os.listdir("cache")) == 1
    program = "import netCDF4, basinfate; print(basinfate.open('sir.nc').fate.item())"
    assert subprocess.check_output([sys.executable, "-c", program], env=os.environ | env) == b"1\n"


def test_on_nfs_the_draft_is_written_through():
    assert "Input/output error" in call("run", "sir", env=site("unnamed-nfs"), status=1).stderr
    assert run("model: sir", env=site("nfs")).fate.item() == 1


@pytest.mark.slow
def test_a_run_goes_on_where_the_nodes_have_lesser_instructions():
    write("study.yaml", STUDY)
    stopped_at("blocks-*")
    began_with = (JOURNAL / "study").read_bytes().split(b"\0")[1].decode()
    said = call(*RUN, env={"BASINFATE_INSTRUCTIONS": "portable"}).stderr
    used = ", ".join(dict.fromkeys([began_with, "portable"]))
    assert load("result.nc").instructions == used and (f"({used})" in said or used == "portable")


def test_the_blas_of_the_site_gets_no_thread_and_no_work():
    def threads(env):
        process = start(env=env)
        wait_for("blocks-*", process)
        count = len(os.listdir(f"/proc/{process.pid}/task"))
        process.terminate()
        assert process.wait() == 75
        shutil.rmtree(JOURNAL)
        return count

    write("study.yaml", ENDLESS)
    assert threads(site("openblas")) == threads(slow_draft(0))
    four = "model: vano\nset: {r2: 0.1}"
    assert_same_bits(run(four, env=site("openblas"), output="site.nc"), run(four, output="plain.nc"))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_neither_the_compiler_nor_its_folder_outlives_a_run(number, tmp_path):
    Path("temporary").mkdir()
    compiler = script("cc", 'touch "$TMPDIR/object"; sleep 600 & echo $! >pid.new; mv pid.new pid; wait')
    process = start(env={"BASINFATE_CC": compiler, "TMPDIR": str(tmp_path / "temporary")}, words=("run", "sir"))
    assert process.stderr.readline() == "compiling the model\n"
    while not Path("pid").exists():
        time.sleep(0.01)
    helpers = [int(Path("pid").read_text()), *children_of(process.pid)]
    process.send_signal(number)
    assert process.wait() == (75 if number == signal.SIGTERM else -number)
    while any(map(is_alive, helpers)):
        time.sleep(0.01)
    assert os.listdir("temporary") == []


@pytest.mark.slow
def test_the_cache_tells_compilers_apart_and_their_options_are_undone(tmp_path):
    env = {"BASINFATE_CACHE": str(tmp_path / "cache"), "BASINFATE_INSTRUCTIONS": "avx2"}
    plain = run("host-commensal", env=env)
    assert_same_bits(run("host-commensal", env=env | {"BASINFATE_CC": "cc -march=native -ffast-math"}), plain)
    entries = list(Path("cache").iterdir())
    assert len(entries) == 2
    for entry in entries:
        code = subprocess.check_output(["objdump", "-d", entry], text=True)
        assert "%zmm" not in code and "%k1" not in code and "%ymm16" not in code and "set_fast_math" not in code


@pytest.mark.endurance
def test_a_build_with_fast_math_by_default_gives_the_same_bits():
    flags = ["-DCMAKE_C_FLAGS=-ffast-math", "-DCMAKE_BUILD_TYPE=Debug"]
    subprocess.run(["cmake", "-S", ROOT, "-B", "fast", *flags], check=True)
    subprocess.run(["cmake", "--build", "fast", "--target", "program"], check=True)
    expected = run(STUDY, output="expected.nc")
    subprocess.run(["fast/basinfate", *RUN], check=True)
    assert_same_bits(load("result.nc"), expected)


def test_the_set_up_waits_for_another_apt(tmp_path):
    script("dpkg-query", "exit 1")
    script("sudo", 'exec "$@"')
    script("cmake", "true")
    script(
        "apt-get",
        f'echo "$1" >>{tmp_path}/calls; mkdir {tmp_path}/seen && echo "E: Could not get lock" >&2 && exit 100; true',
    )
    subprocess.run(ROOT / "jobs/setup.sh", env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}, check=True)
    assert Path("calls").read_text().split() == ["update", "update", "install"]


def test_a_few_members_compile_less_and_get_the_same_bits(tmp_path):
    study, env = (
        "model: hastings-powell\ndesign: {vary: {b1: [2, 2.2, 2.35, 3]}}",
        {"BASINFATE_CACHE": str(tmp_path / "cache")},
    )
    narrow = run(study, env=env, output="narrow.nc")
    (first,) = Path("cache").iterdir()
    call("check", "hastings-powell", env=env)
    assert len(os.listdir("cache")) > 1 and set(narrow.fate.values.ravel()) == {1, 2, 4}
    first.unlink()
    assert_same_bits(run(study, env=env), narrow)
    assert not first.exists()
