"""The benchmark's workloads: a study for basinfate, and the same equations for the peers."""

from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import indent

import numpy as np


def food_web_parts(species):
    """A seeded web in which each consumer eats up to three species of lower number, with a Holling II response."""
    dice, basal = np.random.default_rng(species), species // 3
    diet = {i: sorted(dice.choice(min(i, 2 * basal), 3, replace=False).tolist()) for i in range(basal, species)}
    attack = {(i, j): round(dice.uniform(0.2, 0.6), 3) for i in diet for j in diet[i]}
    defines = {f"s{i}": f"1/(1 + h*({' + '.join(f'{attack[i, j]}*x{j}' for j in diet[i])}))" for i in diet}
    growth = {}
    for i in range(species):
        gain = (
            f"r*(1 - x{i}/K)"
            if i < basal
            else f"e*s{i}*({' + '.join(f'{attack[i, j]}*x{j}' for j in diet[i])}) - m - 0.02*x{i}"
        )
        growth[f"x{i}"] = gain + "".join(f" - {attack[k, i]}*s{k}*x{k}" for k in diet if i in diet[k])
    return defines, growth


def food_web(species):
    defines, growth = food_web_parts(species)
    lines = [
        "model:",
        "  parameters: {r: 1, K: 3, h: 1, e: 0.5, m: 0.1}",
        f"  species: {{{', '.join(f'{x}: 0.5' for x in growth)}}}",
        "  define:",
    ]
    lines += [f"    {name}: {text}" for name, text in defines.items()]
    return "\n".join([*lines, "  equations:", *(f"    {x}: {x}*({text})" for x, text in growth.items())]) + "\n"


@dataclass
class Workload:
    """`rates` are those of the integrated coordinates, in syntax that is both Python and C."""

    name: str
    model: str
    ranges: dict  # of parameters and starts
    fixed: dict
    defines: dict
    rates: dict
    logged: list
    t_end: float
    members: int
    angles: tuple = ()
    pulse: tuple = ()  # its period, and the new coordinates of the states that it sets; only odeint takes one

    @property
    def parameters(self):
        return [name for name in self.ranges | self.fixed if name not in self.rates]

    @property
    def is_logged(self):
        return [name in self.logged for name in self.rates]

    def study(self):
        vary = ", ".join(f"{name}: uniform({low!r}, {high!r})" for name, (low, high) in self.ranges.items())
        fixed = ", ".join(f"{name}: {value}" for name, value in self.fixed.items())
        return f"{self.model}set: {{{fixed}}}\ndesign: {{method: lhs, samples: {self.members}, vary: {{{vary}}}}}\n"


def around(low, high, **centres):
    return {name: (low * value, high * value) for name, value in centres.items()}


_WEB_DEFINES, _WEB_GROWTH = food_web_parts(30)
WORKLOADS = [
    Workload(
        "speed",
        "model: holling4-two-predators\n",
        around(
            0.5,
            1.5,
            a=0.5,
            b=0.2,
            w1=1,
            w2=1,
            gamma1=0.75,
            gamma2=0.75,
            beta1=2,
            beta2=2,
            e1=0.35,
            e2=0.4,
            delta1=0.03,
            delta2=0.08,
            mu1=0.02,
            mu2=0.02,
        ),
        dict(x=0.85, y=0.75, z=0.65),
        dict(r1="w1*gamma1/(z*z + gamma1*z + gamma1*beta1)", r2="w2*gamma2/(z*z + gamma2*z + gamma2*beta2)"),
        dict(x="e1*r1*z - mu1 - delta1*x", y="e2*r2*z - mu2 - delta2*y", z="a - b*z - r1*x - r2*y"),
        list("xyz"),
        2000,
        100_000,
    ),
    Workload(
        "host",
        "model: host-commensal\n",
        around(0.5, 2, u1=0.6, u2=0.25, u3=3.9, u4=0.05, u5=2, u6=0.5, u7=2, u8=0.75, u9=0.8, e1=0.5, e2=0.5),
        dict(x=0.8, y=0.7, z=0.6),
        dict(f="u1/(u2 + x)", g="1/(u4 + z)"),
        dict(x="1 - x - f*y + z", y="e1*f*x + e2*u3*g*z - u5 - u6*y", z="u7*(1 - u8*z) - u9*g*y"),
        list("xyz"),
        500,
        20_000,
    ),
    Workload(
        "reserve",
        "model: reserved-area\n",
        around(0.5, 2, r1=1.5, K=200, alpha=0.5, beta=0.9, a=0.5, b=10, c=0.1, r2=0.75, L=100, e=0.75, d=0.1),
        dict(x=10, y=10, z=10),
        dict(f="a*x/(b + x + c*z)", g="(alpha + z)*x - beta*y"),
        dict(x="r1*x*(1 - x/K) - g - f*z", y="r2*y*(1 - y/L) + g", z="e*f - d"),
        ["z"],
        500,
        20_000,
    ),
    Workload(
        "pendulum",
        "model: pendulum\n",
        dict(theta=(-2.618, 3.665), omega=(-10, 10)),
        dict(alpha=0.1, T=0.5, K=1),
        {},
        dict(theta="omega", omega="T - alpha*omega - K*sin(theta)"),
        [],
        200,
        20_000,
        ("theta",),
    ),
    Workload(
        "pulsed-chain",
        """model:
  parameters: {r: 1, K: 1, a: 5, b: 3, d: 0.4, c: 0.1, e: 2, m: 0.05, q: 0.3, R: 0.2}
  species: {x: 1, y: 1, z: 1}
  equations: {x: x*(r*(1 - x/K) - a*y/(1 + b*x)), y: y*(a*x/(1 + b*x) - d - c*z/(1 + e*y)), z: z*(c*y/(1 + e*y) - m)}
  events: {treatment: {every: 5, set: {y: (1 - q)*y, z: z + R}}}
""",
        around(0.7, 1.4, r=1, K=1, a=5, b=3, d=0.4, c=0.1, e=2, m=0.05, q=0.3, R=0.2),
        dict(x=0.8, y=0.2, z=1),
        dict(f="a/(1 + b*x)", g="c/(1 + e*y)"),
        dict(x="r*(1 - x/K) - f*y", y="f*x - d - g*z", z="g*y - m"),
        list("xyz"),
        500,
        20_000,
        pulse=(5, dict(y="u[1] + log(1 - q)", z="log(z + R)")),
    ),
    Workload(
        "web",
        food_web(30),
        around(0.7, 1.4, r=1, K=3, h=1, e=0.5, m=0.1),
        dict.fromkeys(_WEB_GROWTH, 0.5),
        _WEB_DEFINES,
        _WEB_GROWTH,
        list(_WEB_GROWTH),
        500,
        4000,
    ),
]


def with_pulses(speed):
    """The members of `speed`, with a fifth of one predator culled and some prey stocked every 10 units of time."""
    model = (Path(__file__).parents[2] / "jobs/models/holling4-two-predators.yaml").read_text().split("conditions:")[0]
    model += "events: {management: {every: 10, set: {x: 0.8*x, z: z + 0.05}}}\n"
    jumps = dict(x="u[0] + log(0.8)", z="log(z + 0.05)")
    return replace(speed, name="pulsed", model="model:\n" + indent(model, "  "), members=20_000, pulse=(10, jumps))


WORKLOADS.append(with_pulses(WORKLOADS[0]))

# A predator whose feeding rate w follows its prey up to a million times faster than either grows.
STIFF = """
model:
  parameters: {K: 3, speed: 1e4, m: 0.4}
  species: {x: 1, y: 0.5, w: 0.1}
  equations: {x: x*(1 - x/K) - w*y, y: y*(w - m), w: speed*(x/(1 + x) - w)}
design: {method: lhs, samples: 500, vary: {K: 'uniform(1, 4)', speed: 'loguniform(1e2, 1e6)', m: 'uniform(0.35, 0.6)'}}
"""
