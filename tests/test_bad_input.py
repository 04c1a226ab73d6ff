"""One message, with the file, the line and the cause, before any computing."""

import os

import pytest

from conftest import call, refusal, write

MODEL = "model:\n  parameters: {rate: 1, K: 2}\n  species: {x: 1}\n  equations:\n    x: "
GOOD = MODEL + "rate*x\n"
VARY = GOOD + "design:\n  samples: 5\n  vary:\n    "
BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (GOOD + "desing: {}", 6, "unknown key 'desing'; did you mean 'design'?"),
        (MODEL + "rat*x", 5, "unknown name 'rat'; did you mean 'rate'?"),
        (MODEL + "k*x", 5, "did you mean 'K'? Letter case matters"),
        (MODEL + "expp(x)", 5, "unknown function 'expp'; did you mean 'exp'?"),
        (MODEL + "Kx", 5, "for a product write K*x"),
        (MODEL + "pow(x, 2)", 5, "write a power as x^2"),
        (MODEL + "e^x", 5, "exp(x)"),
        ("model: {species: {x: 1}, equations: {dx/dt: -x}}", 1, "name the state alone"),
        (GOOD + "parameters: {K: 1}", 6, "under 'set'"),
        (GOOD + "vary: {K: [1, 2]}", 6, "under 'design' or 'starts'"),
        (VARY + "K: 1:0.1:3", 9, "linspace(lo, hi, n)"),
        (MODEL + "2x", 5, "missing '*': write 2*x"),
        (MODEL + "rate(1-x)", 5, "missing '*': write rate*(1-x)"),
        (MODEL + "(1 - x", 5, "')'"),
        (MODEL + "x; system(1)", 5, "found ';'"),
        (MODEL + "0,5*x", 5, "decimals take a point"),
        (MODEL + "(" * 300 + "x" + ")" * 300, 5, "nested more than 200"),
        (GOOD + "    x: 2", 6, "duplicate key 'x'; it is also on line 5"),
        ("model:\n  species:\n    x: 1\n    y: 1\n  equations: {x: -x}", 4, "'y' has no equation"),
        (MODEL + "a\n  define:\n    a: b\n    b: 2*a", 8, "circular define: a -> b -> a"),
        ("model: {species: {x: 1}, parameters: {t: 1}, equations: {x: -x}}", 1, "reserved"),
        ("model: {species: {x: 1}, parameters: {'a*/b': 1}, equations: {x: -x}}", 1, "cannot be a name"),
        ("\nmodel: holing4-two-predators", 2, "did you mean 'holling4-two-predators'?"),
        ("model: absent.yaml", 1, "cannot read absent.yaml"),
        (GOOD + "set: {x: -1}", 6, "negative density"),
        (GOOD + "set: {K: 1/0}", 6, "not a finite number"),
        (VARY + "K: uniform(0.9, 0.2)", 9, "K: lower bound 0.9 must be below upper bound 0.2"),
        (VARY + "K: loguniform(0, 1)", 9, "must be positive"),
        (VARY + "K: [1, 2]", 9, "for a range write uniform(lo, hi)"),
        (VARY + "x: normal(1, 1)", 9, "negative density"),
        (VARY + "K: unifrom(1, 2)", 9, "did you mean 'uniform'?"),
        (GOOD + "design: {samples: 1e13, vary: {K: uniform(1, 2)}}", 6, "limit"),
        (GOOD + "starts: {vary: {K: [1, 2]}}", 6, "'starts' varies states only"),
        (GOOD + "outputs: {y: final(x)}", 6, "stop_early: false"),
        (GOOD + "outputs: {y: x}", 6, "mean(x)"),
        (GOOD + "conditions: {c: x > 1}", 6, "needs 'at"),
        (GOOD + "conditions: {c: K + 1}", 6, "not an inequality"),
        (GOOD + "keep: [fates]", 6, "did you mean 'fate'?"),
        (GOOD + "solve: {rtol: 1}", 6, "rtol must lie between"),
        (GOOD + "solve: [", 7, "not valid YAML"),
        ("model: " + "[" * 100, 1, "nested deeper"),
        (BOMB, 7, "aliases expanded"),
        ("", 1, "empty"),
        ("model: \0", 1, "not a text file"),
        ("model: {species: {" + ", ".join(f"x{i}: 1" for i in range(2001)) + "}}", 1, "the limit is 2000"),
    ],
    ids=lambda value: str(value)[-24:].replace("\0", ""),
)
def test_a_mistake_in_a_study(text, line, cause):
    message = refusal("run", write("study.yaml", text))
    assert f"study.yaml:{line}: " in message and cause in message
    assert os.listdir() == ["study.yaml"]


def test_a_mistake_in_a_model_file_names_that_file():
    os.mkdir("folder")
    write("folder/lake.yaml", "species: {x: 1}\nequations:\n  x: y\n")
    assert "folder/lake.yaml:3: unknown name 'y'" in refusal("run", write("folder/study.yaml", "model: lake.yaml"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["rnu"], "did you mean 'run'?"),
        (["run"], "usage: basinfate run STUDY"),
        (["run", "vano", "--overwirte"], "did you mean '--overwrite'?"),
        (["run", "vano", "--set", "r5=1"], "unknown parameter or state 'r5'"),
        (["run", "vano", "--shard", "0/4"], "I from 1 to N"),
        (["run", "vano", "--time-limit", "90"], "H:MM:SS"),
        (["run", "vano", "--time-limit", "1:30-0:00:10"], "H:MM:SS"),
        (["run", "vano", "-o", "no/such/result.nc"], "cannot write the result there"),
        (["run", "vano", "--", "-ts_type", "nonesuch"], "-ts_type must be"),
        (["run", "/dev/zero"], "larger than the limit"),
    ],
)
@pytest.mark.parametrize("ranks", [0, 3])
def test_a_mistake_on_the_command_line_is_reported_once(words, cause, ranks):
    assert cause in refusal(*words, ranks=ranks) and not os.listdir()


def test_a_result_named_like_a_table_is_said_to_be_netcdf():
    assert "is NetCDF despite its name" in call("run", "lotka-volterra", "-o", "result.csv").stderr


def test_slips_that_resemble_something_else():
    write("lake.yaml", "species: {x: 1}\nequations: {x: -x}\n")
    assert "the file 'lake.yaml'" in refusal("run", write("study.yaml", "model: lake"))
    assert "a --set of its own" in refusal("run", "vano", "--set", "x1=1,x2=2")
    assert "'x1' is a state" in refusal("thresholds", "vano", "--vary", "x1=1:2")
    assert "no use of the option -ts_typ" in call("run", "sir", "--", "-ts_typ", "rk").stderr


def test_no_compiler():
    assert "cannot run the C compiler '/no/cc'" in refusal(
        "run", "vano", ranks=2, status=1, env={"CC": "/no/cc", "BASINFATE_CACHE": "cache"}
    )


@pytest.mark.parametrize("command", ["summary", "export", "sensitivity", "report"])
def test_a_file_that_is_no_result(command):
    assert "cannot read it as a basinfate result" in refusal(command, write("other.nc", "text"))
    assert "no such file" in refusal(command, "absent.nc")


@pytest.mark.parametrize("words", [("run", "sir"), ("thresholds", "rosenzweig-macarthur", "--vary", "K=1:2")])
def test_a_result_replaces_no_pipe(words):
    os.mkfifo("pipe")
    assert "or a pipe" in refusal(*words, "-o", "pipe", "--overwrite") and os.listdir() == ["pipe"]
    assert not os.path.isfile("pipe")


@pytest.mark.parametrize(
    ("design", "note"),
    [
        ("method: sobol, groups: {K: [rate]}", "K counts as one of the group"),
        ("correlations: [[K, rate, 0.5], [rate, K, -0.5]]", "two correlations"),
    ],
)
def test_a_slip_in_a_design_that_has_a_meaning_gets_a_note(design, note):
    vary = "vary: {K: 'uniform(1, 2)', rate: 'uniform(-2, -1)'}"
    assert note in call("check", write("study.yaml", GOOD + f"design: {{samples: 8, {vary}, {design}}}")).stdout
