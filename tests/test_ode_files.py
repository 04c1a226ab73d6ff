"""XPPAUT's .ode files: their syntax, and which of their states are species."""

import shutil
import subprocess

import numpy as np
import pytest

from conftest import ask, member, near, refusal, run, write

TWO_GROUPS = "s'=0.01*(1-s-i)-0.05*i*s\ni'=0.05*s*i+0.01*s*j-0.1*i\nj'=i-j\nv'=0.5-v\ninit s=0.9,i=0.1,v=0.1\n"
DRIVEN = "s'=1+{}*u-s-s*b\nb'=b*(2*s-1)\nu'=u*(1-u^2-v^2)-v\nv'=v*(1-u^2-v^2)+u\ninit s=1,b=0.1,u=1\n"


def species_of(text):
    result = run(write("model.ode", text))
    return "".join(result.state.values[result.is_species.values == 1])


def test_shares_of_a_whole_are_species_and_can_be_lost():
    """R0 is 0.6."""
    one = member(write("model.ode", TWO_GROUPS))
    assert one.state.values.tolist() == list("sijv") and one.persists.values.tolist() == [1, 0, 0, 1]
    assert one.coexist == 0 and one.mean_state.values == near([1, 0, 0, 0.5], abs=1e-8)


def test_a_supply_that_an_oscillator_drives_is_a_species():
    assert species_of(DRIVEN.format(0.1)) == "sb"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "species"),
    [
        (DRIVEN.format(1), "sb"),
        (DRIVEN.format(1.5), "b"),
        ("s'=.1*(1-s-e-i)-9*s*i\ne'=9*s*i-e\ni'=e-.05*i\ninit s=.999,i=.001\n", "sei"),
        ("x'=v\nv'=x-x^3-5*v\ninit x=.5\n", ""),  # overdamped, so that this orbit has no negative state
        ("x'=y\ny'=-x-y\n", ""),  # at rest
    ],
)
def test_species_are_the_states_that_cannot_become_negative(text, species):
    assert species_of(text) == species


def test_a_study_can_say_which_states_are_species():
    write("model.ode", "x'=x*(1-x)\ny'=x-y\ninit x=.1\n")
    kinds = [state["kind"] for state in ask("check", write("study.yaml", "model: model.ode\nspecies: [y]"))["states"]]
    assert kinds == ["species with inflow", "signed variable"]


def test_semicolons_separate_values():
    write("model.ode", "p r=1; k=2\nx'=r*x*(1-x/k);\nx(0)=.1\n@ dt=.1; total=20\nd\n")
    result = run("model: model.ode\ntrajectories: {points: 5}")
    assert result.time.values[-1] == 20
    assert result.trajectory.values.ravel() == near(2 / (1 + 19 * np.exp(-result.time.values)), rel=1e-6)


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


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("y'=delay(x,1)", "delays"),
        ("wiener w", "noise"),
        ("y'=ran(1)", "noise"),
        ("0=x-y", "algebraic"),
        ("u(t)=int{1#u}", "integral"),
        ("X'=1", "declared twice"),
        ("global 1 x-1", "write: global sign"),
        ("global 0 x-1 {x=0}", "sign 0"),
        ("global 1 x-1 {arret=1}", "steers XPPAUT's solver"),
        ("global 1 x-1 {q=1}", "unknown species or variable 'q'"),
        ("table w % 1 0 1 t", "two points"),
        ("table w none.tab", "cannot read"),
    ],
)
def test_a_bad_line_or_what_is_no_ode_is_refused_by_name(line, cause):
    message = refusal("run", write("model.ode", f"x'=-x\n{line}\n"))
    assert "model.ode:2: " in message and cause in message
