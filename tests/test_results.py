"""The result file, and the commands around it."""

import csv
import io
import os
import pty
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from conftest import ask, assert_same_bits, call, load, near, refusal, run, spawn, write

BUSY = """
model: holling4-two-predators
design: {samples: 300, vary: {a: uniform(0.3, 0.8), e1: loguniform(0.1, 0.7)}}
starts: {samples: 5, vary: {z: uniform(0.1, 1)}}
permanence: true
claims: {c: {given: [c6_1, c6_2], expect: coexist()}}
outputs: {y: 'at(z, 20)', all: coexist()}
"""


@pytest.mark.parametrize("ranks", [2, 5, 16])
def test_the_number_of_ranks_changes_no_bit(ranks):
    study = BUSY + "trajectories: {members: 7, points: 11}"
    assert_same_bits(run(study, output="many.nc", ranks=ranks), run(study))


def test_more_ranks_than_members():
    assert_same_bits(run("host-commensal", output="many.nc", ranks=4), run("host-commensal"))


def test_a_member_does_not_depend_on_its_neighbours_or_its_trajectory():
    whole = run(BUSY + "trajectories: {members: all, points: 3}").isel(sample=[123], start=[2])
    inputs = dict(
        zip(
            [*whole.parameter.values, *whole.state.values],
            [*whole.parameter_value.values[0], *whole.initial_state.values[0, 0]],
            strict=True,
        )
    )
    alone = run(BUSY, **{name: repr(float(value)) for name, value in inputs.items()})
    for name in (
        "final_state",
        "t_final",
        "mean_state",
        "period",
        "floquet_real",
        "eigenvalue_real",
        "permanence_margin",
    ):
        np.testing.assert_array_equal(alone[name].values, whole[name].values)


def test_trajectories_and_final_states_agree_with_scipy():
    result = run(
        "model: rosenzweig-macarthur\ndesign: {vary: {K: [0.5, 1.2, 3]}}\nsolve: {t_max: 300, stop_early: false}\ntrajectories: {members: all, points: 61}"
    )
    for k, capacity in enumerate((0.5, 1.2, 3)):

        def logs(t, u, capacity=capacity):
            x, y = np.exp(u)
            return 1 - x / capacity - y / (1 + x), x / (1 + x) - 0.4

        path = np.exp(
            solve_ivp(logs, (0, 300), np.log([1, 0.5]), "DOP853", result.time.values, rtol=1e-12, atol=1e-12).y.T
        )
        assert result.trajectory.values[k] == near(path, rel=2e-6) and result.final_state.values[k, 0] == near(
            path[-1], rel=2e-6
        )
    assert (result.t_final == 300).all() and result.kept_sample.values.tolist() == [0, 1, 2]


def test_the_statistics_are_those_of_the_members():
    result = run("holling4-survival", design__samples=900)
    assert result.fate_count.values.tolist() == np.bincount(result.fate.values.ravel(), minlength=9).tolist()
    assert result.persistence_probability.values == near(
        (result.persists == 1).mean(["sample", "start"]).values, abs=1e-15
    )
    wilson = stats.binomtest(int((result.coexist == 1).sum()), 900).proportion_ci(method="wilson")
    assert [result.coexistence_probability_low.values, result.coexistence_probability_high.values] == near(
        wilson, abs=1e-12
    )


def test_keep_and_drop_change_only_what_is_stored():
    full, lean = run(BUSY), run(BUSY + "keep: [fate, persists]\ndrop: [output_value]")
    assert {name for name in lean.data_vars if "start" in lean[name].dims} == {
        "fate",
        "persists",
    } and "output_value" not in lean
    assert all(lean[name].equals(full[name]) for name in lean.data_vars)


def test_the_file_opens_in_ncdump_and_repeats_its_own_run():
    write("points.csv", "a\n0.3\n0.5\n")
    first = run("model: holling4-two-predators\ndesign: {file: points.csv}", b=0.21)
    header = subprocess.run(["ncdump", "result.nc"], capture_output=True, text=True, check=True).stdout
    assert "byte fate(sample, start)" in header and ":format_version = 1" in header and "PETSc" in first.libraries
    Path("points.csv").unlink(), Path("study.yaml").unlink()
    assert_same_bits(run("result.nc", output="again.nc"), first)


def test_export_holds_every_digit():
    result = run(BUSY + "keep: [fate, mean_state]")
    rows = list(csv.DictReader(io.StringIO(call("export", "result.nc").stdout)))
    assert [float(row["mean_state_z"]) for row in rows] == result.mean_state.values[..., 2].ravel().tolist()
    assert (rows[7]["sample"], rows[7]["start"], float(rows[7]["a"])) == ("1", "2", result.parameter_value.values[1, 0])
    assert {row["fate"] for row in rows} == {"equilibrium", "cycle"}


def test_names_stay_text_in_json_and_csv():
    name = '=cmd|"x",<b>'
    run(
        f'model: mortal-commensal\ndescription: "a \\" \\\\ \\e[31m"\ndesign: {{samples: 50, vary: {{c: uniform(0, 1)}}}}\noutputs: {{\'{name}\': c}}'
    )
    assert (
        ask("summary", "result.nc")["outputs"][0]["output"] == name
        and "\x1b" not in call("summary", "result.nc").stdout
    )
    assert list(csv.reader(io.StringIO(call("sensitivity", "result.nc", "--csv").stdout)))[1][0] == "'" + name


def test_an_existing_file_is_never_lost():
    write("mine.nc", "precious")
    assert "--overwrite" in refusal("run", "vano", "-o", "mine.nc") and Path("mine.nc").read_text() == "precious"
    assert sorted(os.listdir()) == ["mine.nc"]


def test_run_ends_with_the_summary_and_leaves_one_file():
    assert call("run", "competitor-basin").stdout == call("summary", "competitor-basin.nc").stdout != ""
    assert os.listdir() == ["competitor-basin.nc"]


def test_export_writes_a_new_file_only():
    run("sir")
    call("export", "result.nc", "-o", "result.csv")
    assert Path("result.csv").read_text() == call("export", "result.nc").stdout
    assert "exists" in refusal("export", "result.nc", "-o", "result.nc") and load("result.nc").fate == 1


def test_check_foresees_a_missing_verdict_and_run_does_not_call_it_extinction():
    write("study.yaml", "model: vano\nsolve: {t_max: 1}")
    assert [entry["reason"] for entry in ask("check", "study.yaml")["reasons"]] == ["out_of_time"]
    assert "Survival" not in call("run", "study.yaml").stdout


def test_a_lone_member_is_summed_up_without_shares():
    said = call("run", "host-commensal").stdout
    assert "survivors" in said and "%" not in said


def test_check_predicts_the_file():
    answer = ask("check", "mortal-survival")
    run("mortal-survival")
    assert (
        answer["members"] == 20000
        and answer["file_bytes"] == near(os.path.getsize("result.nc"), rel=0.05)
        and answer["core_hours"] > 0
    )
    assert answer["factors"][0]["median"] == near(0.5, rel=1e-12)


@pytest.mark.slow
def test_every_catalogue_entry_reads():
    for kind in "models", "studies":
        for entry in ask(kind)[kind]:
            assert entry["description"]
            assert "cannot write the result there" in refusal("run", entry["name"], "-o", "no/such/folder.nc")


def test_petsc_sees_our_ts_type():
    done = call("run", "host-commensal", "--", "-ts_view", "-ts_monitor", "-log_view")
    assert "type: lanes" in done.stdout and "1 TS dt 1" in done.stdout and "TSStep" in done.stdout
    assert "no use" not in done.stderr


@pytest.mark.slow
def test_concurrent_runs_share_an_empty_cache_and_need_no_compiler_afterwards(tmp_path):
    env = os.environ | {"BASINFATE_CACHE": str(tmp_path / "cache")}
    runs = [spawn("run", "sir", "-o", f"{k}.nc", env=env) for k in range(3)]
    assert [process.wait() for process in runs] == [0] * 3
    assert_same_bits(run("sir", env=env | {"CC": "/no/compiler"}, ranks=2), load("0.nc"))
    (entry,) = (tmp_path / "cache").iterdir()
    entry.write_bytes(entry.read_bytes()[:5000])
    assert_same_bits(run("sir", env=env), load("0.nc"))


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    process = spawn("run", "speed", "--set=design.samples=1e8", stderr=theirs)
    shown = b""
    while b"left" not in shown:
        shown += os.read(ours, 200)
    process.terminate()
    assert process.wait() == 75 and b"\r[" in shown and b"a second" in shown


@pytest.mark.endurance
def test_memory_does_not_grow_with_the_members():
    def peak(samples):
        process = spawn("run", "mortal-survival", "--overwrite", f"--set=design.samples={samples}")
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return usage.ru_maxrss

    run("mortal-commensal")
    assert peak(1_000_000) < 1.2 * peak(100_000)


def test_a_failed_export_leaves_no_file():
    run("sir")
    assert "no arrays" in refusal("export", "result.nc", "--array", "eats", "-o", "result.csv")
    assert not Path("result.csv").exists()


@pytest.mark.parametrize(
    "name", ["community_persists", "basin_mean_state", "output_used", "rule_recall", "sobol_first"]
)
def test_a_result_that_has_lost_a_variable_is_refused(name):
    run("vano") if name.startswith("basin") else run("holling4-survival", design__samples=200)
    with netCDF4.Dataset("result.nc", "a") as result:
        result.renameVariable(name, "other")
    assert f"{name} has been removed" in refusal("summary", "result.nc")


def test_help_and_version():
    listed = [line.split()[0] for line in call("--help").stdout.split("Commands:\n")[1].split("\n\n")[0].splitlines()]
    assert len(listed) == 12 and all("Examples:\n  basinfate" in call(name, "--help").stdout for name in listed)
    assert call("--version").stdout.startswith("basinfate 0.")
