"""The job scripts, with stand-ins for the batch system. slurm.sh runs them under a real one."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from conftest import PROGRAM, ROOT, assert_same_bits, call, load, run, script, write
from running import ENDLESS, STUDY, wait_for

SLURM = [ROOT / "jobs/slurm/run.sbatch", "study.yaml", "result.nc"]
PBS = [ROOT / "jobs/pbs/run.pbs"]
QSTAT = """Job Id: 7.server
    Account_Name = the lab
    queue = long
    Resource_List.select = 2:ncpus=32:mpi
\tprocs=32:mem=9gb
    Resource_List.walltime = 00:10:00
"""


@pytest.fixture(autouse=True)
def batch_system(in_own_folder, tmp_path, monkeypatch):
    write("nodes", "localhost\nlocalhost\n")
    write("description", QSTAT)
    for name in "qsub", "scontrol", "sbatch":
        script(name, "printf '%s|' \"$@\" >>submitted; echo >>submitted; echo 7")
    script("qstat", "cat description")
    script("squeue", 'echo "${LEFT:-1-08:09:08}"')
    for name, value in {
        "PATH": f"{tmp_path}:{os.environ['PATH']}",
        "BASINFATE": PROGRAM,
        "SLURM_JOB_ID": "7",
        "PBS_O_WORKDIR": str(tmp_path),
        "PBS_NODEFILE": "nodes",
        "STUDY": "study.yaml",
        "RESULT": "result.nc",
    }.items():
        monkeypatch.setenv(name, value)
    # Open MPI would take the job for a real one.
    script("launch", f'unset SLURM_JOB_ID; exec {shutil.which("mpirun")} "$@"')
    script("mpirun", 'exec launch "$@"')


def attempt(words, **env):
    return subprocess.run(words, env=os.environ | env, capture_output=True).returncode


def submitted():
    return Path("submitted").read_text().splitlines() if Path("submitted").exists() else []


@pytest.mark.slow
@pytest.mark.parametrize("words", [SLURM, PBS], ids=["Slurm", "PBS"])
def test_only_an_attempt_that_got_further_is_repeated(words):
    """The launcher loses every status, as MPICH's may."""
    write("study.yaml", ENDLESS)
    call("check", "study.yaml")
    # On a slow machine the three seconds may be over before any member is done.
    script("mpirun", 'for _ in $(seq 20); do launch "$@"; ls result.nc.journal/blocks-* && break; done; exit 0')
    assert attempt(words, LIMIT="0:00:03", LEFT="2:03", MARGIN="120") == 75
    again = (
        ["requeue|7|"]
        if words == SLURM
        else ["-V|-A|the lab|-q|long|-l|select=2:ncpus=32:mpiprocs=32:mem=9gb|-l|walltime=00:10:00|run.pbs|"]
    )
    assert submitted() == again
    script("mpirun", 'launch "$@" --time-limit 0:00:00.001')
    assert attempt(words) == 75 and submitted() == again
    write("study.yaml", "model: nonsense")
    assert attempt(words) == 2 and submitted() == again


@pytest.mark.parametrize("words", [SLURM, PBS], ids=["Slurm", "PBS"])
@pytest.mark.slow
def test_a_job_ends_when_the_result_is_there(words):
    expected = run(STUDY, output="expected.nc")
    script("mpirun", 'echo "$@" >launched; launch "$@"')
    assert [attempt(words), attempt(words)] == [0, 0] and submitted() == []
    assert f"--time-limit 0:00:{115628 if words == SLURM else 480}" in Path("launched").read_text()
    assert_same_bits(load("result.nc"), expected)


def test_the_warning_gets_past_a_launcher_that_would_die_of_it():
    """Intel's mpirun is such a script."""
    write("study.yaml", ENDLESS)
    script("mpirun", 'launch "$@"; exit $?')
    with subprocess.Popen(SLURM, stderr=subprocess.PIPE, text=True) as job:
        wait_for("blocks-*", job)
        job.send_signal(signal.SIGUSR1)
        assert "stopped by result.nc.journal/stop" in job.communicate()[1]
    assert job.returncode == 75 and submitted() == ["requeue|7|"] and not Path("result.nc.journal/stop").exists()


def test_the_merge_of_an_array_gets_the_account_and_memory_too():
    options = ["--account=the lab", "-p", "long", "--mem=9G"]
    assert attempt([ROOT / "jobs/slurm/array.sh", "sir", "result.nc", "4", *options, "--array=1-4%2"]) == 0
    array, merge = submitted()
    assert "|".join(options) in array and "|".join(options) in merge
    assert "--array" not in merge and "afterok:7" in merge
