"""Runs beside the test, for the tests that stop or kill them."""

import contextlib
import glob
import os
import signal
import subprocess
import time
from pathlib import Path

from conftest import ROOT, ask, assert_same_bits, call, load, run, spawn

STUDY = """
model: holling4-two-predators
design: {samples: 3000, vary: {a: uniform(0.3, 0.8), e1: loguniform(0.1, 0.7)}}
starts: {samples: 7, vary: {z: uniform(0.1, 1)}}
trajectories: {members: 40, points: 21}
claims: {c: {given: [c6_1], expect: coexist()}}
"""
ENDLESS = "model: holling4-two-predators\ndesign: {samples: 1e8, vary: {a: uniform(0.3, 0.8)}}\n"
JOURNAL = Path("result.nc.journal")
RUN = ("run", "study.yaml", "-o", "result.nc")


def site(name, **more):
    """The environment of one of the stand-ins in site.c."""
    return {"LD_PRELOAD": str(ROOT / "build/tests/libsite.so"), "SITE": name} | more


def slow_draft(seconds):
    return site("slow-draft", SITE_SECONDS=str(seconds))


def start(ranks=0, env=None, words=RUN):
    return spawn(*words, ranks=ranks, stderr=subprocess.PIPE, text=True, env=os.environ | (env or {}))


def in_journal(pattern):
    return set(glob.glob(str(JOURNAL / pattern)))  # Path.glob fails if the journal goes while it looks


def wait_for(pattern, process, old=frozenset()):
    """Until the journal has a file of this kind, other than the `old` ones from before the process began."""
    while process.poll() is None and not in_journal(pattern) - old:
        time.sleep(0.001)


def children_of(pid):
    try:
        return [int(word) for word in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
    except FileNotFoundError:
        return []


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def processor_seconds(pid):
    return sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")


def let_work(pids, seconds):
    """Until one of the processes has had this much more of a processor. Returns what each has had."""
    before, used = [processor_seconds(pid) for pid in pids], [0]
    while max(used) < seconds:
        assert all(map(is_alive, pids))
        time.sleep(0.01)
        used = [processor_seconds(pid) - earlier for pid, earlier in zip(pids, before, strict=True)]
    return used


def status_after_a_kill(process):
    """The ranks must end by themselves. Their mpirun may then hang (see docs/clusters.md), and is ended."""
    last_alive = time.monotonic()
    while process.poll() is None:
        if any(map(is_alive, children_of(process.pid))):
            last_alive = time.monotonic()
        elif time.monotonic() > last_alive + 2:
            process.kill()
        time.sleep(0.005)
    return process.returncode


def stopped_at(pattern):
    """The draft is slow, so that the run cannot end before the signal comes."""
    process = start(env=slow_draft(0.01))
    wait_for(pattern, process)
    process.send_signal(signal.SIGUSR1)
    assert process.wait() == 75
    return process.stderr.read()


def members_done():
    return ask("summary", "result.nc")["done"]


def survive_kills(study, wanted, dice):
    """Kills any rank, while it starts, computes, analyses or writes. Returns how many kills met a draft."""
    expected, kills, in_assembly = run(study, output="expected.nc"), 0, 0
    while kills < wanted:
        ranks, old = dice.choice([0, 0, 2, 3, 5]), in_journal("*")
        process = start(ranks, env=slow_draft(0.0005))
        pattern, longest = dice.choice(
            [(None, 0.5), ("blocks-*", 0.3), ("parts-*", 0.05), ("parts-*", 0.5), ("draft-*", 0.05)]
        )
        if pattern:
            wait_for(pattern, process, old)
        time.sleep(dice.uniform(0, longest))
        victims = children_of(process.pid) if ranks else [process.pid]
        if victims and process.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(dice.choice(victims), signal.SIGKILL)
        killed = status_after_a_kill(process) != 0
        assert "basinfate: cannot" not in (said := process.stderr.read()) and "damaged" not in said, said
        kills += killed
        in_assembly += killed and any(in_journal("draft-*"))
        if Path("result.nc").exists():
            assert_same_bits(load("result.nc"), expected)
            call(*RUN)
            Path("result.nc").unlink()
    call(*RUN)
    assert_same_bits(load("result.nc"), expected)
    assert not JOURNAL.exists()
    return in_assembly
