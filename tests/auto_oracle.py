"""The special points that AUTO-07p finds along a parameter p."""

import itertools
import json
import subprocess
from dataclasses import dataclass

import numpy as np
from scipy.optimize import fsolve

from conftest import write

SOURCE = """#include "auto_f2c.h"
#include <math.h>
int func(integer n, const doublereal *u, const integer *icp, const doublereal *par, integer ijac, doublereal *f,
         doublereal *dfdu, doublereal *dfdp) {{ const double p = par[0], {states}; {rates} return 0; }}
int stpnt() {{ return 0; }} int pvls() {{ return 0; }} int bcnd() {{ return 0; }} int icnd() {{ return 0; }}
int fopt() {{ return 0; }}
"""
SCRIPT = """
import json
import numpy
numpy.bool = bool  # which AUTO 0.9.2 still asks for
low, high, seeds, n = json.load(open("job.json"))
common = dict(e="model", NDIM=n, NPAR=36, JAC=0, ILP=1, ISP=2, ISW=1, NPR=10**6, MXBF=0, IID=0, IAD=3, NCOL=4, NTST=80,
              EPSL=1e-10, EPSU=1e-10, EPSS=1e-8, ITMX=30, ITNW=8, NWTN=3, DSMIN=1e-9, RL0=low, RL1=high)
found = []
def keep(branches, kind):
    for s in branches():
        if s["TY"] in ("LP", "HB", "BP", "PD", "TR"):
            least = [float(min(row)) for row in s.coordarray]
            found.append([kind + s["TY"], s["PAR(1)"], s["PAR(11)"] if kind else 0, least])
def cycles(start, depth, **more):
    branch = run(start, **dict(common, IPS=2, ICP=[1, 11], DS=1e-3, DSMAX=0.02, NMX=900, UZSTOP={11: 600}, **more))
    keep(branch, "cycle ")
    for doubling in branch("PD") if depth else []:
        cycles(doubling, depth - 1, ISW=-1, NTST=2 * more.get("NTST", 80))
hopfs = set()
for p, u in seeds:
    for way in (1, -1):
        branch = run(U=dict(enumerate(u, 1)), PAR={1: p}, IPS=1, IRS=0, ICP=[1], DS=way * 1e-3, DSMAX=0.01, NMX=5000, **common)
        keep(branch, "")
        for hopf in branch("HB"):
            if round(hopf["PAR(1)"], 5) not in hopfs and min(hopf.coordarray[:SPECIES].flat, default=0) > -1e-9:
                hopfs.add(round(hopf["PAR(1)"], 5))
                cycles(hopf, DEPTH)
json.dump(found, open("found.json", "w"))
"""


@dataclass
class Model:
    equations: dict  # in what C, Python and basinfate all read
    low: float
    high: float
    species: bool = True
    doublings: int = 0  # how many in a row AUTO is to follow

    def file(self):
        starts = ", ".join(f"{name}: {0.3 + 0.1 * k}" for k, name in enumerate(self.equations))
        kind = "species" if self.species else "variables"
        text = f"{{parameters: {{p: {self.low}}}, {kind}: {{{starts}}}, equations: {json.dumps(self.equations)}}}"
        return write("model.yaml", text)

    def rates(self, u, p):
        names = dict(zip(self.equations, u, strict=True), p=p, exp=np.exp)
        return [eval(rate, names) for rate in self.equations.values()]

    def seeds(self):
        """Equilibria at five values of p, by SciPy from many starts on each face."""
        n, dice = len(self.equations), np.random.default_rng(1)
        faces = itertools.product([0, 1], repeat=n) if self.species else [np.ones(n)]
        for p, face in itertools.product(np.linspace(self.low, self.high, 11)[1::2], faces):
            roots = set()
            for start in (
                np.exp(dice.uniform(-3, 2, (30, n))) * face * (1 if self.species else dice.choice([-1, 1], (30, n)))
            ):
                with np.errstate(all="ignore"):
                    u, _, status, _ = fsolve(self.rates, start, (p,), full_output=True, xtol=1e-13)
                    solved = status == 1 and np.abs(self.rates(u, p)).max() < 1e-10
                on_face = not self.species or (np.array_equal(u > 1e-8, face) and u.min() > -1e-9)
                if solved and on_face and tuple(u.round(6)) not in roots:
                    roots.add(tuple(u.round(6)))
                    yield p, (u * face).tolist()

    def special_points(self):
        """As (AUTO's type, p, period), without those that have a negative density."""
        states = ", ".join(f"{name} = u[{k}]" for k, name in enumerate(self.equations))
        rates = " ".join(f"f[{k}] = {rate};" for k, rate in enumerate(self.equations.values()))
        write("model.c", SOURCE.format(states=states, rates=rates))
        write("job.json", json.dumps([self.low, self.high, list(self.seeds()), len(self.equations)]))
        write("job.auto", f"SPECIES, DEPTH = {len(self.equations) * self.species}, {self.doublings}" + SCRIPT)
        subprocess.run(
            ["auto-07p", "job.auto"],
            check=True,
            capture_output=True,
            stdin=subprocess.DEVNULL,
            env={"PATH": "/usr/bin:/bin"},
        )
        with open("found.json") as file:
            found = json.load(file)
        hopfs = np.array([p for kind, p, *_ in found if kind == "HB"])
        return [
            (kind, p, period)
            for kind, p, period, least in found
            if self.low < p < self.high
            and not (self.species and min(least) < -1e-6)
            # It marks a fold or a branch point wherever a cycle shrinks into a Hopf point.
            and not (kind.startswith("cycle") and np.abs(hopfs - p).min() < 3e-5)
        ]
