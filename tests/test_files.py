"""Files as other programs and people write them."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from conftest import ask, near, refusal, run, write

TABLE = "model: mortal-commensal\ndesign: {method: table, file: points.csv}\n"
CLEAN = "p,k2\n0.5,1.25\n0.125,3\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        ("Größen für p\n\n" + CLEAN).encode("cp1252"),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace(",", "   ").encode(),
        b"sep=;\np;k2;;\n0,5;1,25;;\n;;;\n0,125;3;;\n",
        b'"p","k2"\n"0,5","1,25"\n"0,125","3"',
        b'"","p","k2"\n"1",0.5,1.25\n"2",0.125,3\n',
        b'"p" "k2"\n"1" 0.5 1.25\n"2" 0.125 3\n',
        b",p,k2\n0,0.5,1.25\n1,0.125,3\n",
        b"# p k2\n5.0e-01 1.25e+00\n1.25e-01 3.0e+00\n",
        b"%eval_id interface p k2 response_fn_1\n1 NO_ID 0.5 1.25 7\n2 NO_ID 0.125 3 8\n",
    ],
)
def test_a_table_in_any_dress_gives_the_same_values(content):
    Path("points.csv").write_bytes(content)
    assert run(TABLE).parameter_value.sel(parameter=["p", "k2"]).values.tolist() == [[0.5, 1.25], [0.125, 3]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p;k2\n1.250;3\n", ":2: '1.250' is ambiguous"),
        ("p\tk2\n1,250\t3\n", ":2: '1,250' is ambiguous"),
        ("p,k2\n0,5,1,25\n", ":2: this row has 4 cells"),
        ("p;k2\n0,5;1.25\n", ":2: k2: '1.25' is not a plain number"),
        ("p,k2\n1,\n", ":2: the value of k2 is missing"),
        ("p,k2\n1,2\n#N/A,2\n", ":3: p: '#N/A'"),
        ("p,K2\n1,2\n", "Letter case matters"),
        ("p,p\n1,2\n", "appears twice"),
        ("1,2\n3,4\n", "needs a header"),
        ("p,N1\n1,2\n1,-2\n", ":3: N1: a species cannot"),
    ],
)
def test_an_unclear_table_is_refused(content, cause):
    write("points.csv", content)
    assert cause in refusal("run", write("study.yaml", TABLE))


def test_a_salib_file_can_stand_for_vary():
    write("factors.txt", "# name low high\np 0.2 1 NA unif\nk2 1 3 k logunif\nk3 4 0.25 k triang\n")
    start = "model: mortal-commensal\ndesign: {method: sobol, samples: 8, "
    written = run(
        start + "groups: {k: [k2, k3]}, vary: {p: uniform(0.2, 1), k2: loguniform(1, 3), k3: triangular(0, 1, 4)}}"
    )
    assert run(start + "vary: factors.txt}").parameter_value.equals(written.parameter_value)


def test_equations_pasted_from_a_pdf():
    pasted = "parameters:\u00a0{μ: 0.4, K₁: 2}\r\nspecies: {x: 1, y: 0.5}\r\nequations:\r\n\tx: 𝑥 − x²/K1 − x·y/(1 + x)\r\n\ty: y × (x/(1 + x) – µ)\r\n"
    Path("model.yaml").write_bytes(pasted.encode("utf-16"))
    result = run("model.yaml")
    assert result.parameter.values.tolist() == ["μ", "K1"] and result.mean_state.values[0, 0] == near(
        [2 / 3, 10 / 9], rel=1e-12
    )


def test_ordinary_names_are_not_reserved():
    result = run(
        "model: {parameters: {e: 2, gamma: 3, exp: 1, int: 1}, species: {I: 1, N: 1, y: 1}, equations: {I: I*(e - I), N: gamma - N*exp(0), y: y*(exp*int - y)}}"
    )
    assert result.mean_state.values[0, 0] == near([2, 3, 1], rel=1e-12)


ODE = """# A chain of patches
PAR r=1, K=2 d=.1
number c=0.5
!half=K/2
grow(u,k)=R*u*(1-u/k)
x[1..3]'=grow(x[j],K) - d*x[j]*heav(x[j]-half) \\
   + c*0
dV/dt = if(x1>half)then(-v)else(1) - 2*x2<x3 + total/10 - mod(t,2)*0
total=sum(0,2)of(shift(x1,i'))
w'=-w^2|0 - w - 1
i x[1..3]=0.1, w=-1
x2(0)=0.3
aux Double=2*total
@ total=12, dt=.001, meth=rk4, nout=1000
done
ignored
"""


def test_an_ode_file_runs_as_xppaut_runs_it():
    result = run(f"model: {write('chain.ode', ODE)}\ntrajectories: {{points: 13}}")
    assert result.state.values.tolist() == ["x1", "x2", "x3", "V", "w"] and result.is_species.values.tolist() == [
        1,
        1,
        1,
        0,
        0,
    ]
    assert result.time[-1] == 12 and result.output.values[-1] == "Double"
    assert result.output_value.values[0, -1] == near(2 * result.final_state.values[0, 0, :3].sum(), rel=1e-14)
    if not shutil.which("xppaut"):
        pytest.skip("xppaut is not installed")
    subprocess.run(["xppaut", "chain.ode", "-silent"], capture_output=True, check=True, timeout=60)
    # Fixed steps of 0.001 across the switches are good to about that.
    assert result.trajectory.values[0] == near(np.loadtxt("output.dat")[:, 1:6], abs=3e-3)


def test_a_study_can_say_which_states_are_species():
    write("model.ode", "x'=x*(1-x)\ny'=x-y\ninit x=.1\n")
    kinds = [state["kind"] for state in ask("check", write("study.yaml", "model: model.ode\nspecies: [y]"))["states"]]
    assert kinds == ["species with inflow", "signed variable"]


@pytest.mark.parametrize(
    ("line", "feature"),
    [
        ("y'=delay(x,1)", "delays"),
        ("wiener w", "noise"),
        ("y'=ran(1)", "noise"),
        ("0=x-y", "algebraic"),
        ("u(t)=int{1#u}", "integral"),
        ("X'=1", "declared twice"),
    ],
)
def test_what_is_no_ode_is_refused_by_name(line, feature):
    message = refusal("run", write("model.ode", f"x'=-x\n{line}\n"))
    assert "model.ode:2: " in message and feature in message
