"""Studies of many tiles: their statistics against NumPy and SciPy, on any ranks and after any stop."""

import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from scipy import stats

from conftest import PROGRAM, ask, assert_same_bits, call, first_in_ci, load, near, refusal, run, write
from running import JOURNAL, RUN, STUDY, children_of, slow_draft, start, stopped_at, wait_for

# x wins where a > b and a c > 1, y where both fail, and the start decides where only the second holds.
MODEL = """model:
  parameters: {a: 1, b: 2, c: 2}
  species: {x: 0.5, y: 0.5}
  equations: {x: x*(a - x - b*y), y: y*(1 - y - c*x)}
outputs: {stock: mean(x), all: coexist(), part: sqrt(a - 0.505)*b}
"""
RANGES = "vary: {a: 'uniform(0.5, 2)', b: 'uniform(0.3, 2)', c: 'uniform(0.3, 2)'}"
HYPERCUBE = (
    f"{MODEL}design: {{samples: 70000, {RANGES}, correlations: [[a, b, 0.6]]}}\n"
    "conditions: {u: a > b}\nclaims: {k: {given: [u], expect: coexist()}}\n"
)
SOBOL = f"{MODEL}design: {{method: sobol, second_order: true, samples: 9000, {RANGES}}}\n"
MORRIS = f"{MODEL}design: {{method: morris, samples: 9000, {RANGES}}}\nstarts: {{vary: {{x: [0.1, 2]}}}}\n"
MAPS = f"{MODEL}design: {{vary: {{b: [2.1, 1.9]}}}}\nstarts: {{vary: {{x: 'linspace(0.01, 1, 131)', y: 'linspace(0.012, 1, 97)'}}}}\n"
SWEEP = (
    f"{MODEL}design: {{vary: {{c: [2, 2.5], b: 'linspace(1.5, 3, 2500)'}}}}\nstarts: {{vary: {{x: [0.01, 0.02, 9]}}}}\n"
)


def partial_rank_correlation(factors, output, j):
    ranks = stats.rankdata(np.column_stack([factors, output]), axis=0)
    inverse = np.linalg.inv(np.corrcoef(ranks.T))
    return -inverse[j, -1] / np.sqrt(inverse[j, j] * inverse[-1, -1])


@pytest.mark.slow
def test_a_large_hypercube_has_the_strata_counts_and_prcc_of_its_members():
    result = run(HYPERCUBE, ranks=3)
    x, y = result.parameter_value.values, result.output_value.values
    assert (np.arange(70000) == np.sort(np.floor((x - [0.5, 0.3, 0.3]) / [1.5, 1.7, 1.7] * 70000), axis=0).T).all()
    assert stats.spearmanr(x).statistic[0, 1] == near(0.6, abs=0.01)
    for o in range(3):
        known = np.isfinite(y[:, o])
        expected = [partial_rank_correlation(x[known], y[known, o], j) for j in range(3)]
        assert result.prcc.values[o] == near(expected, abs=1e-9) and result.output_missing[o] == (~known).sum()
    refuting = (x[:, 0] > x[:, 1]) & (result.coexist.values[:, 0] == 0)
    assert result.claim_refuted == refuting.sum()
    assert f"counterexample-{refuting.argmax()}.nc" in result.claim_counterexample.item()
    assert result.condition_least_margin == (x[:, 0] - x[:, 1]).min()


def test_ranks_that_share_a_ram_disk_write_the_same_bits():
    alone = run(MAPS)
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        assert_same_bits(alone, run(MAPS, output=f"{folder}/shared.nc", ranks=3))


def test_sobol_indices_are_those_of_the_members():
    result = run(SOBOL, ranks=2)
    y = result.output_value.values[:, 0].reshape(9000, 8)
    y = y[np.isfinite(y).all(axis=1)]
    a, ab, b = y[:, :1] - y.mean(), y[:, 1:4] - y.mean(), y[:, -1:] - y.mean()
    variance = np.concatenate([a, b]).var()
    assert result.sobol_first.values[0] == near((b * (ab - a)).mean(axis=0) / variance, abs=1e-12)
    assert result.sobol_total.values[0] == near(((a - ab) ** 2).mean(axis=0) / 2 / variance, abs=1e-12)


def test_maps_of_many_tiles_have_the_measures_of_their_labels():
    result = run(MAPS, ranks=3)
    for sample in range(2):
        labels = result.attractor.values[sample].reshape(131, 97)
        own = result.isel(basin=result.basin_sample.values == sample)
        assert own.basin_count.values.tolist() == np.bincount(labels.ravel()).tolist()
        assert (own.basin_persists.values[labels.ravel()] == result.persists.values[sample]).all()
        for k, point in enumerate(own.basin_attractor_point.values):
            others = result.initial_state.values[sample, labels.ravel() != k]
            assert own.basin_distance[k] == near(np.linalg.norm(others - point, axis=1).min(), rel=1e-12)
        shares = labels[:130, :95].reshape(26, 5, 19, 5).mean(axis=(1, 3))
        entropy = stats.entropy([shares, 1 - shares])
        assert result.basin_entropy[sample] == near(entropy.mean(), rel=1e-12)
        assert result.boundary_entropy[sample] == near(entropy[entropy > 0].mean(), rel=1e-12)
        gaps = np.array([1, 2, 4, 8])
        differing = [
            np.r_[(labels[g:] != labels[:-g]).ravel(), (labels[:, g:] != labels[:, :-g]).ravel()] for g in gaps
        ]
        slope = np.polyfit(np.log(gaps), np.log([pairs.mean() for pairs in differing]), 1)[0]
        assert result.uncertainty_exponent[sample] == near(slope, rel=1e-9)
        assert result.output_value[sample, 0] == near(result.mean_state.values[sample, :, 0].mean(), rel=1e-12)


def test_tracks_cross_the_tiles_of_a_sweep():
    result = run(SWEEP, ranks=2)
    assert result.sizes["basin"] == 10000 and (result.basin_track == result.basin_persists[:, 0]).all()
    assert len(ask("summary", "result.nc")["attractors"]) == 10000


@pytest.mark.slow
def test_the_commonest_of_thousands_of_communities_are_found():
    """Those with x0 have three members each, and the others one."""
    species = range(13)
    result = run(
        f"""model:
  parameters: {{{", ".join(f"r{i}: 1" for i in species)}}}
  species: {{{", ".join(f"x{i}: 0.5" for i in species)}}}
  equations: {{{", ".join(f"x{i}: x{i}*(r{i} - x{i})" for i in species)}}}
design: {{vary: {{r0: [-1, 1, 2, 3], {", ".join(f"r{i}: [-1, 1]" for i in species[1:])}}}}}
keep: [fate]""",
        ranks=2,
    )
    assert (result.community_count == 3).all() and (result.community_persists[:, 0] == 1).all()
    assert len(np.unique(result.community_persists, axis=0)) == 64


@pytest.mark.endurance
def test_far_more_ranks_than_tiles_change_no_bit():
    assert_same_bits(run(MAPS, ranks=64), run(MAPS, output="alone.nc"))


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [5, pytest.param(64, marks=pytest.mark.endurance)])
@pytest.mark.parametrize("name", ["HYPERCUBE", "SOBOL", "MORRIS", "MAPS", "SWEEP"])
def test_the_ranks_change_no_bit(name, ranks):
    assert_same_bits(run(globals()[name], output="many.nc", ranks=ranks), run(globals()[name]))


@pytest.mark.parametrize("name", ["HYPERCUBE", "MAPS"])
@pytest.mark.slow
def test_merge_and_sensitivity_under_mpirun(name):
    expected = run(globals()[name], output="expected.nc")
    for k in 1, 2, 3:
        call("run", "study.yaml", "--shard", f"{k}/3")
    said = call("merge", *Path().glob("study.?.nc"), "-o", "result.nc", "--timing", ranks=4)
    assert_same_bits(load("result.nc"), expected)
    assert said.stdout == call("summary", "result.nc").stdout and " serial=" in said.stderr
    words, before = ("sensitivity", "result.nc", "--of", "mean(y)*a", "--json"), os.listdir()
    if name == "MAPS":
        assert "a grid is no random sample" in refusal(*words, ranks=3)
    else:
        assert call(*words, ranks=3).stdout == call(*words).stdout and os.listdir() == before


@pytest.mark.slow
@pytest.mark.parametrize("name", first_in_ci(["MAPS", "HYPERCUBE"]))
def test_eight_ranks_share_the_bytes_and_the_memory(name):
    larger = {"HYPERCUBE": "design.samples=1e6", "MAPS": "starts.vary.x=linspace(0.01, 1, 5000)"}[name]
    call("check", write("study.yaml", globals()[name]))
    script = "time -o peak.$PMIX_RANK -f %M \"$@\"; awk '/wchar/ {print $2}' /proc/$$/io >bytes.$PMIX_RANK"
    subprocess.run(["mpirun", "-n", "8", "sh", "-c", script, "sh", PROGRAM, *RUN, f"--set={larger}"], check=True)
    written, peaks = ([int(path.read_text()) for path in Path().glob(pattern)] for pattern in ("bytes.*", "peak.*"))
    assert sum(written) > 2 * os.path.getsize("result.nc") and max(written) < 2 * np.mean(written)
    assert max(peaks) < 1.5 * np.median(peaks)


@pytest.mark.parametrize("command", first_in_ci(["run", "merge"]))
@pytest.mark.slow
def test_assembly_obeys_time_limits_and_gets_further_each_time(command):
    """No attempt has the time to write the whole draft."""
    expected, words = run(STUDY, output="expected.nc"), RUN
    if command == "merge":
        words = ("merge", "study.1.nc", "study.2.nc", "-o", "result.nc")
        for k in 1, 2:
            call("run", "study.yaml", "--shard", f"{k}/2")
    else:
        stopped_at("draft-*")
    for attempt in range(60):
        process = start(2 * (attempt % 2), slow_draft(0.004), (*words, "--time-limit", "0:00:01"))
        said = process.communicate()[1]
        if process.returncode == 0:
            break
        assert process.returncode == 75 and "stopped by the time limit while assembling the result" in said
    assert 0 < attempt < 59 and not JOURNAL.exists()
    assert_same_bits(load("result.nc"), expected)


@pytest.mark.slow
def test_a_signal_to_one_rank_stops_assembly():
    write("study.yaml", STUDY)
    process = start(3, slow_draft(0.01))
    wait_for("draft-*", process)
    os.kill(children_of(process.pid)[-1], signal.SIGUSR1)
    assert process.communicate()[1].count("stopped by SIGUSR1 while assembling") == 1 and process.returncode == 75


@pytest.mark.parametrize(
    "damage", first_in_ci(["flipped records", "no draft", "short draft", "no records", "flipped block"])
)
@pytest.mark.slow
def test_damage_to_an_assembly_costs_only_time(damage):
    expected = run(STUDY, output="expected.nc")
    stopped_at("draft-*")
    path = next(JOURNAL.glob({"draft": "draft-*", "records": "parts-*", "block": "blocks-*"}[damage.split()[1]]))
    content = bytearray(path.read_bytes())
    if damage.startswith("no"):
        path.unlink()
    elif damage.startswith("short"):
        path.write_bytes(content[: len(content) // 2])
    else:
        content[len(content) // 2] ^= 1
        path.write_bytes(content)
    call(*RUN, ranks=2)
    assert_same_bits(load("result.nc"), expected)


@pytest.mark.slow
def test_small_entries_are_read_by_the_stretch():
    """Chaotic members end one by one, and so leave an entry each."""
    write(
        "study.yaml",
        "model: hastings-powell\ndesign: {samples: 300, vary: {b1: 'uniform(2.9, 3.1)'}}\nsolve: {watch: 200}",
    )
    subprocess.run(["strace", "-y", "-o", "calls", "-e", "trace=pread64,fdatasync", PROGRAM, *RUN], check=True)
    calls = re.findall(r"^(\w+)\(\d+<.*/blocks-", Path("calls").read_text(), re.M)
    assert 0 < calls.count("pread64") < 30 and calls.count("fdatasync") == 1


def compress(path):
    """NetCDF 4.9.0 refuses to compress strings, so they are left out."""
    with netCDF4.Dataset(path) as file:
        strings = "&".join(name for name, variable in file.variables.items() if variable.dtype is str)
    subprocess.run(["nccopy", "-d1", "-F", f"{strings},none", path, f"small-{path}"], check=True)
    with netCDF4.Dataset(f"small-{path}") as file:
        assert file["fate"].filters()["zlib"]


@pytest.mark.endurance
def test_a_compressed_result_opens_in_every_command():
    expected = run(STUDY, design__samples=60)
    for k in 1, 2:
        call("run", "result.nc", "-o", f"{k}.nc", "--shard", f"{k}/2")
    for path in "result.nc", "1.nc", "2.nc":
        compress(path)
    for words, ranks in (["summary", "--json"], 0), (["export"], 0), (["sensitivity", "--of", "mean(z)"], 2):
        assert call(*words, "small-result.nc", ranks=ranks).stdout == call(*words, "result.nc").stdout
    for words in (
        ["report"],
        ["check"],
        ["equilibria"],
        ["thresholds", "--vary", "b=0.19:0.2"],
        ["run", "-o", "again.nc"],
    ):
        call(*words, "small-result.nc")
    call("merge", "small-1.nc", "small-2.nc", "-o", "merged.nc", ranks=2)
    assert_same_bits(load("merged.nc"), expected)
    assert_same_bits(load("again.nc"), expected)


def test_check_counts_the_attractors_in_the_file_and_on_the_disk():
    study = write(
        "study.yaml", f"{MODEL}design: {{samples: 30000, {RANGES}}}\nstarts: {{vary: {{x: [0.01, 9]}}}}\nkeep: [fate]"
    )
    said = ask("check", study)
    stopped_at("draft-*")
    peak = sum(path.stat().st_size for path in JOURNAL.iterdir())
    call(*RUN)
    assert [said["file_bytes"], said["peak_disk_bytes"]] == near([os.path.getsize("result.nc"), peak], rel=0.2)
    text = call("check", study, "--set=design.samples=4e11").stdout
    assert re.search(r"\d{1,3} TB for the result", text) and re.search(r"up to \d+ are worth asking for", text)
    assert not re.search(r"\d{4}[.\d]* [kMGT]B|e\+", text)
