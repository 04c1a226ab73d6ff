"""A little of everything, which CI also runs under the sanitizers."""

import pytest

from conftest import assert_same_bits, call, load, run
from running import JOURNAL, RUN, slow_draft, start, wait_for

pytestmark = pytest.mark.slow
BASE = "model: prey-predator-competitor\ntrajectories: {members: 3, points: 5}\n"
STUDIES = {
    "hypercube": BASE
    + """design: {samples: 33000, vary: {a1: 'uniform(1, 4)', a2: 'uniform(1, 4)'}, correlations: [[a1, a2, 0.5]]}
outputs: {all: coexist(), stock: mean(N1)*sqrt(a1 - 1.01)}
conditions: {c: a1 > a2}
claims: {k: {given: [c], expect: coexist()}}
""",
    "maps": BASE
    + "design: {vary: {a12: [0.1, 0.5]}}\nstarts: {vary: {N1: 'linspace(1, 40, 70)', N3: 'linspace(1, 9, 70)'}}",
}


def stop_at(pattern):
    process = start(2, slow_draft(0.01))
    wait_for(pattern, process)
    (JOURNAL / "stop").touch()
    said = process.communicate()[1]
    assert process.returncode == 75 and "Sanitizer" not in said and "runtime error" not in said, said


@pytest.mark.parametrize("name", STUDIES)
def test_a_run_on_two_ranks_is_stopped_continued_and_merged(name):
    expected = run(STUDIES[name], output="expected.nc")
    stop_at("study")
    call("summary", "result.nc")
    stop_at("draft-*")
    call(*RUN, ranks=2)
    for k in 1, 2:
        call("run", "study.yaml", "--shard", f"{k}/2")
    call("merge", "study.1.nc", "study.2.nc", "-o", "merged.nc", ranks=2)
    assert_same_bits(load("result.nc"), expected)
    assert_same_bits(load("merged.nc"), expected)


def test_each_command():
    lines = [
        "run holling4-survival --set design.samples=60 --set .permanence=true -o result.nc",
        "run holling4-sensitivity --set design.samples=8 -o sobol.nc",
        "run holling4-sensitivity --set design.samples=4 --set design.method=morris -o morris.nc",
        "run host-table -o table.nc",
        "run hastings-powell --set solve.watch=50",
        "run may-leonard",
        "run holling4-two-predators --set a=0.5 -- -ts_type rk",
        "check competitor-basin",
        "summary result.nc --json",
        "sensitivity result.nc --of mean(z) --allow-missing",
        "export result.nc",
        "report result.nc",
        "equilibria holling4-two-predators --perturb x=0.01",
        "thresholds rosenzweig-macarthur --vary K=0.2:4 --vary m=0.3:0.5 --plane -o diagram.nc",
        "resilience allee-predator -o portrait.nc",
        "models",
        "studies speed",
    ]
    listed = {line.split()[0] for line in call("--help").stdout.split("Commands:\n")[1].split("\n\n")[0].splitlines()}
    assert {line.split()[0] for line in lines} | {"merge"} == listed
    for line in lines:
        done = call(*line.split())
        assert done.stdout or done.stderr
