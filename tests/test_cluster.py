"""Runs that are killed, stopped, continued and sharded."""

import os
import random
import resource
import signal
import time
from pathlib import Path

import pytest

from conftest import assert_same_bits, call, first_in_ci, load, refusal, run, write
from running import (
    ENDLESS,
    JOURNAL,
    RUN,
    STUDY,
    children_of,
    let_work,
    members_done,
    slow_draft,
    start,
    stopped_at,
    survive_kills,
    wait_for,
)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.endurance) for seed in range(1, 5))])
@pytest.mark.slow
def test_kills_at_random_moments_change_no_bit(seed):
    survive_kills(STUDY, 10, random.Random(seed))


@pytest.mark.parametrize("damage", first_in_ci(["torn", "flipped", "garbage"]))
@pytest.mark.slow
def test_a_damaged_journal_costs_only_the_damaged_part(damage):
    expected = run(STUDY, output="expected.nc")
    stopped_at("blocks-*")
    before, part = members_done(), next(JOURNAL.glob("blocks-*"))
    content = part.read_bytes()
    part.write_bytes(
        {
            "torn": content[:-9],
            "flipped": content[:60] + bytes([content[60] ^ 1]) + content[61:],
            "garbage": content + b"\xff" * 99,
        }[damage]
    )
    assert members_done() == before if damage == "garbage" else members_done() < before
    call(*RUN, ranks=2)
    assert_same_bits(load("result.nc"), expected)


@pytest.mark.slow
def test_a_kill_loses_only_the_last_moments():
    write("study.yaml", ENDLESS)
    process = start()
    wait_for("blocks-*", process)
    let_work([process.pid], 1)
    earlier = members_done()
    let_work([process.pid], 1)
    process.kill()
    process.wait()
    assert members_done() > earlier > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "ranks"), [(signal.SIGUSR1, 0), (signal.SIGTERM, 0), (signal.SIGINT, 0), (signal.SIGUSR1, 3)]
)
def test_a_signal_stops_the_run_in_good_order(number, ranks):
    write("study.yaml", ENDLESS)
    process = start(ranks)
    wait_for("blocks-*", process)
    process.send_signal(number)
    said = process.communicate(timeout=30)[1]
    assert process.returncode == 75 and said.count("repeat the command") == 1
    assert f"with {members_done()} of" in said and "Unfinished" in call("summary", "result.nc").stdout


def test_time_limits():
    write("study.yaml", ENDLESS)
    assert "the time limit" in refusal(*RUN, "--time-limit", "0:00:01", status=75)

    def said_with(seconds):
        end = {"SLURM_JOB_END_TIME": str(int(time.time()) + seconds)}
        return call(*RUN, "--time-limit", f"0:00:{seconds + 1}", status=75, env=end).stderr

    # An end that passes while the program starts is ignored, so a slow start needs a later one.
    assert any("end of the Slurm job" in said_with(seconds) for seconds in (2, 8, 30))


@pytest.mark.slow
def test_a_finished_run_says_so_and_a_changed_study_is_refused():
    run(STUDY)
    written = os.stat("result.nc").st_mtime_ns
    write("study.yaml", "# a comment changes nothing\n" + STUDY)
    assert "already finished" in call(*RUN, ranks=2).stderr
    write("study.yaml", STUDY.replace("0.8", "0.9"))
    assert "design.vary.a = uniform(0.3,0.9), where it was uniform(0.3,0.8)" in refusal(*RUN)
    assert os.stat("result.nc").st_mtime_ns == written


@pytest.mark.slow
def test_a_changed_study_does_not_continue_a_journal():
    write("study.yaml", ENDLESS)
    stopped_at("blocks-*")
    done = members_done()
    assert "--set b = 0.3' is new" in refusal(*RUN, "--set", "b=0.3") and members_done() == done
    assert run(STUDY).sizes["sample"] == 3000


def test_a_second_job_on_the_same_result_is_turned_away():
    write("study.yaml", ENDLESS)
    process = start()
    wait_for("blocks-*", process)
    assert "another job is running" in refusal(*RUN, "--overwrite", status=1)
    assert process.poll() is None


@pytest.mark.parametrize("limit", first_in_ci([1_000_000, "result"]))
@pytest.mark.slow
def test_a_full_disk_leaves_a_journal_that_continues(limit):
    """A limit on the size of files stands in for the disk."""
    expected = run(STUDY, output="expected.nc")
    if limit == "result":
        process = start(env=slow_draft(0.01))
        wait_for("draft-*", process)
        limit = os.path.getsize("expected.nc") // 2
        process.kill()
        process.wait()
    said = call(*RUN, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))).stderr
    assert "cannot write" in said and "File too large" in said and not Path("result.nc").exists() and members_done() > 0
    call(*RUN)
    assert_same_bits(load("result.nc"), expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "shards"),
    [(STUDY + "keep: [fate]", 4), ("model: sir\nstarts: {vary: {S: [0.5, 0.9]}}", 3)],
    ids=["large", "tiny"],
)
def test_merged_shards_are_the_single_run(study, shards):
    expected = run(study, output="expected.nc")
    names = [f"{k}.nc" for k in range(shards, 0, -1)]
    for name in names:
        call("run", "study.yaml", "-o", name, "--shard", f"{name[0]}/{shards}")
    assert "missing: 1, 2" in refusal("merge", *names[:-2], "-o", "result.nc")
    assert "given twice" in refusal("merge", *names, names[0], "-o", "result.nc")
    call("merge", *names, "-o", "result.nc")
    assert_same_bits(load("result.nc"), expected)
    call("run", "study.yaml", "-o", "1.nc", "--shard", f"1/{shards}", "--set=solve.rtol=1e-6", "--overwrite")
    assert "not from the same study" in refusal("merge", *names, "-o", "other.nc")


def test_waiting_ranks_do_not_spin():
    write("study.yaml", "model: vano\nsolve: {watch: 1e6, max_steps: 1e10}")
    process = start(3)
    wait_for("study", process)
    used = sorted(let_work(children_of(process.pid), 1.5))
    process.send_signal(signal.SIGUSR1)
    assert process.wait() == 75 and used[1] < 0.2 * used[2]
