"""Too long for CI: tests/run.sh -m endurance."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from conftest import call
from running import STUDY, survive_kills
from test_assembly import HYPERCUBE, MAPS

pytestmark = [pytest.mark.endurance, pytest.mark.timeout(1800)]


@pytest.mark.parametrize("seed", range(4))
def test_fifty_kills_change_no_bit(seed):
    assert survive_kills([STUDY, HYPERCUBE, MAPS, STUDY + "keep: [fate]"][seed], 50, random.Random(seed)) > 0


def test_two_thousand_lone_runs_start_eight_at_a_time():
    call("check", "sir")
    with ThreadPoolExecutor(8) as pool:
        done = list(pool.map(lambda k: call("run", "sir", "-o", f"{k}.nc"), range(2000)))
    assert all("wrote" in run.stderr for run in done)
