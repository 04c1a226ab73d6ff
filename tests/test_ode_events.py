"""XPPAUT's globals, tables and maps, against the program itself and on its own examples."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from conftest import near, run, write

EXAMPLES = Path("/usr/share/doc/xppaut/examples/ode")
FLOW = "@ meth=rungekutta,dt={step},njmp=1000,total={total},bounds=1e9,trans=0,maxstor=1000\n"

OWN = """
table warm warm.tab
table held held.tab
table bump % 5 -1 3 k*t^2
par k=.3,gain=1
x'=gain*(warm(t)-x)+held(t/2)
y'=bump(x)-y
z'=1
global 0 t {y=2}
global 1 {z-2.5} {z=0; y=y+z+x; gain=gain*2; out_put=0}
global -1 x-1.7 {y=y/2}
"""


def compare(text, order, total, step=None, **tolerance):
    """`order` is that of xppaut's columns. With no step the file is a map."""
    if not shutil.which("xppaut"):
        pytest.skip("xppaut is not installed")
    lines = [line for line in text.splitlines() if line.strip().lower() not in ("d", "done")]
    options = FLOW.format(step=step, total=total) if step else f"@ total={total},njmp=1,trans=0\n"
    write("model.ode", "\n".join(lines) + "\n" + options + "done\n")
    subprocess.run(["xppaut", "model.ode", "-silent"], capture_output=True, check=True, timeout=60)
    theirs = np.loadtxt("output.dat")
    ours = run(f"model: model.ode\ntrajectories: {{points: {len(theirs)}}}\nsolve: {{max_steps: 1e5}}")
    assert ours.time.values == near(theirs[:, 0], abs=1e-4 * total)
    assert ours.trajectory.sel(state=order).values[0, 1:] == near(theirs[1:, 1 : 1 + len(order)], **tolerance)


def test_tables_and_globals_act_as_in_xppaut():
    write("warm.tab", "4\n1\n7\n1\n3\n0.5\n1\n")
    write("held.tab", "i3\n0\n4\n0.2\n-0.4\n0.1\n")
    compare(OWN, ["x", "y", "z"], total=9.9, step=1e-4 * 3.3, abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "order", "total", "step"),
    [
        ("iaf", ["v"], 20, 5e-4),
        ("delta", ["x", "y"], 40, 1e-3),
        ("tyson", ["u", "v", "m"], 400, 2e-3),
        ("duck", ["mu", "x", "xdot"], 200, 2e-3),
        ("cobweb2", ["y", "x"], 30, None),
        ("del_log", ["y", "x"], 100, None),
        ("nochaos", ["x1", "x2"], 100, None),
    ],
)
def test_xppauts_own_examples(name, order, total, step):
    if not EXAMPLES.exists():
        pytest.skip("xppaut's examples are not installed")
    compare((EXAMPLES / f"{name}.ode").read_text(), order, total, step, abs=1e-4)


@pytest.mark.slow
def test_a_map_keeps_its_densities_and_gets_a_verdict():
    one = run(write("logistic.ode", "x(t+1)=r*x*(1-x)\npar r=3.2\ninit x=.2\n@ meth=discrete\n")).isel(
        sample=0, start=0
    )
    assert one.is_species == 1 and one.period == 2 and one.floquet_real[0] == near(4 + 2 * 3.2 - 3.2**2, rel=1e-5)
