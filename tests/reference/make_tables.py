"""Writes the reference tables from long SciPy runs: make_tables.py [NAME]...

For the models here it draws NAME.inputs.csv and writes NAME.expected.csv. For those of long_runs.py it keeps
the inputs and writes the answers; the name competitor-basin writes that map, and pest-control the tables of pulsed_runs.py.

The equations are typed again here, with the species in logarithms, so nothing is shared with basinfate.
Each member runs twice, at tolerances 1e-10 and 1e-8. It is left out if the runs disagree, if the last
quarter of the run does not plainly show an equilibrium, a cycle or chaos, or if a chaotic transient makes
the end a matter of chance.
"""

import sys
from math import cos, exp, expm1, pi, sin
from pathlib import Path

import numpy as np
from scipy.integrate import odeint
from scipy.interpolate import CubicSpline

import long_runs
import pulsed_runs

MEMBERS = 300


def allee(u, t, l, m):  # noqa: E741
    x, y = exp(u[0]), exp(u[1])
    return (x - l) * (1 - x) - y, x - m


def chemostat(u, t, D, S0, m2, a2, a3):
    S, x1, x2, P = map(exp, u)
    f1, f2 = 4 / (0.4 + S), m2 / (a2 + S)
    return D * (S0 / S - 1) - f1 * x1 - f2 * x2, f1 * S - D - 3 * P / (a3 + x1), f2 * S - D, 3 * x1 / (a3 + x1) - D


def seasonal(u, t, eps, K, d):
    x, y = exp(u[0]), exp(u[1])
    return 2 * pi * ((1 + eps * sin(2 * pi * t)) * (1 - x / K) - 2 * y / (0.3 + x)), 4 * pi * (x / (0.3 + x) - d)


def seir(u, t, beta0, beta1):
    beta = beta0 * (1 + beta1 * cos(2 * pi * t))
    return (
        0.02 * expm1(-u[0]) - beta * exp(u[2]),
        beta * exp(u[0] + u[2] - u[1]) - 35.86,
        35.84 * exp(u[1] - u[2]) - 100.02,
    )


def ratio(u, t, s, delta, r):
    share = 1 / (1 + exp(min(u[1] - u[0], 700)))
    return 1 - exp(u[0]) - s * (1 - share), delta * (share - r)


def duffing(u, t, delta, F):
    return u[1], u[0] - u[0] ** 3 - delta * u[1] + F * cos(t)


def ivlev(u, t, K, c, m):
    x, y = max(exp(u[0]), 1e-300), exp(u[1])
    return 1 - x / K + y * expm1(-c * x) / x, -expm1(-c * x) - m


def liebig(u, t, S1, S2, c11, c22):
    N1, N2, R1, R2 = map(exp, u)
    mu1, mu2 = min(R1 / (1 + R1), R2 / (0.5 + R2)), min(R1 / (0.5 + R1), R2 / (1 + R2))
    return (
        mu1 - 0.25,
        mu2 - 0.25,
        (0.25 * (S1 - R1) - c11 * mu1 * N1 - 0.15 * mu2 * N2) / R1,
        (0.25 * (S2 - R2) - 0.15 * mu1 * N1 - c22 * mu2 * N2) / R2,
    )


# Name: equations, duration, forcing period, the parameters' ranges, the starts' ranges.
MODELS = {
    "allee-predator": (allee, 8000, 0, {"l": (0.2, 0.55), "m": (0.55, 1.05)}, {"x": (0.3, 1), "y": (0.005, 0.12)}),
    "chemostat": (
        chemostat,
        1500,
        0,
        {"D": (0.5, 2.5), "S0": (0.3, 4), "m2": (2, 5), "a2": (0.3, 1.2), "a3": (0.2, 1)},
        {"S": (0.1, 2), "x1": (0.05, 1), "x2": (0.05, 1), "P": (0.05, 1)},
    ),
    "seasonal-predator": (
        seasonal,
        480,
        1,
        {"eps": (0, 0.9), "K": (0.25, 1.5), "d": (0.35, 0.6)},
        {"x": (0.1, 1), "y": (0.05, 0.5)},
    ),
    "seasonal-seir": (
        seir,
        640,
        1,
        {"beta0": (20, 1900), "beta1": (0, 0.26)},
        {"S": (0.055, 0.065), "E": (4e-4, 8e-4), "I": (1e-4, 3e-4)},
    ),
    "ratio-dependent": (
        ratio,
        3000,
        0,
        {"s": (0.5, 2.5), "delta": (0.2, 2), "r": (0.2, 1.2)},
        {"x": (0.05, 1), "y": (0.05, 1)},
    ),
    "duffing": (duffing, 1000 * pi, 2 * pi, {"delta": (0.1, 0.4), "F": (0.05, 0.5)}, {"x": (-1.5, 1.5), "v": (-1, 1)}),
    "ivlev": (ivlev, 3000, 0, {"K": (0.5, 8), "c": (0.3, 2), "m": (0.2, 0.9)}, {"x": (0.1, 3), "y": (0.1, 2)}),
    "liebig": (
        liebig,
        4000,
        0,
        {"S1": (0.1, 12), "S2": (0.1, 12), "c11": (0.05, 0.35), "c22": (0.05, 0.35)},
        {"N1": (0.01, 20), "N2": (0.01, 20), "R1": (1, 10), "R2": (1, 10)},
    ),
}


def least_period(t, u, forcing):
    """Of the last stretch, or None. Without forcing, loops run from one mid-level crossing to the next."""
    curve = CubicSpline(t, u)
    if forcing:
        times = t[-1] - forcing * np.arange(40)[::-1]
    else:
        k = np.ptp(u, axis=0).argmax()
        marker = CubicSpline(t, u[:, k] - (u[:, k].min() + u[:, k].max()) / 2)
        times = np.array([s for s in marker.roots(extrapolate=False) if marker(s, 1) > 0])[-40:]
    marks = curve(times)
    for lag in range(1, min(17, len(times) // 2)):
        miss = np.abs(marks[lag:] - marks[:-lag]).max() / min(1, np.ptp(u, axis=0).max())
        if miss < 2e-4:
            return times[-1] - times[-1 - lag]
        if miss < 0.06:  # perhaps a slowly fading alternation
            return None
    return None


def judge(name, parameters, start, tolerance, stretch=1):
    """The fate, the survivors, the period, the last state and some early ones; or None."""
    rates, duration, forcing, _, _ = MODELS[name]
    duration *= stretch
    early = np.linspace(0, duration / 4, 9)
    t = np.linspace(0.75 * duration, duration, 40001)
    u0 = start if name == "duffing" else np.log(start)
    u = odeint(rates, u0, np.r_[early, t], tuple(parameters), rtol=tolerance, atol=tolerance, mxstep=10**8)
    way, u = u[: len(early)], u[len(early) :]
    alive = (u[20000:].max(axis=0) > u[:20000].max(axis=0) - 1) | (u.max(axis=0) > -25)
    if np.any(~alive & (u.max(axis=0) > -25)):
        return None
    if not alive.any() or np.ptp(u[:, alive], axis=0).max() < 1e-7:
        return "equilibrium", tuple(alive), None, u[-1], way
    period = least_period(t, u[:, alive], forcing) if np.ptp(u[:, alive], axis=0).max() > 1e-2 else None
    return "cycle" if period else "irregular", tuple(alive), period, u[-1], way


def expected_row(name, parameters, start):
    fine, coarse = (judge(name, parameters, start, tolerance) for tolerance in (1e-10, 1e-8))
    if not fine or not coarse or fine[:2] != coarse[:2]:
        return None
    fate, alive, period, last, way = fine
    *_, coarse_period, coarse_last, coarse_way = coarse
    if fate == "irregular":
        # Two runs that differ in their tolerance alone end far apart only in chaos.
        if np.abs(last - coarse_last)[list(alive)].max() < 0.02:
            return None
        longer = judge(name, parameters, start, 1e-8, stretch=10)
        if not longer or longer[:2] != fine[:2]:
            return None
        fate = "chaos"
    else:
        _, _, forcing, _, _ = MODELS[name]
        parted_early = forcing and np.abs(way - coarse_way)[:, list(alive)].max(initial=0) > 1e-3
        periods_differ = period and abs(period - coarse_period) > 1e-4 * period
        if parted_early or periods_differ:
            return None
    persists = [""] * len(alive) if name == "duffing" else [str(int(a)) for a in alive]
    state = [f"{exp(u) * a:.8g}" if fate == "equilibrium" else "" for u, a in zip(last, alive, strict=True)]
    return [fate, "", f"{period:.8g}" if period else "", *persists, *state, *[""] * (2 * len(alive))]


def header(species):
    kinds = "persists", "state", "growth", "log10_min"
    return ["fate", "lead_real", "period", *(f"{kind}_{s}" for kind in kinds for s in species)]


def write(file, rows):
    Path(__file__).with_name(file).write_text("".join(",".join(row) + "\n" for row in rows))


def write_answers(name):
    species, members = long_runs.inputs(name)
    write(f"{name}.expected.csv", [header(species), *(long_runs.expected_row(name, *member) for member in members)])


def write_basin_map(name):
    write(f"{name}.txt", [[long_runs.basin_row(N1)] for N1 in range(1, 41)])


def draw(ranges, count):
    low, high = np.array(list(ranges.values())).T
    points = np.random.default_rng(1).uniform(low, high, (count, len(low)))
    return [[float(f"{value:.5g}") for value in point] for point in points]


def write_kept(name, inputs, species, points, rows):
    kept = [(map(str, point), row) for point, row in zip(points, rows, strict=True) if row]
    write(f"{name}.inputs.csv", [inputs, *(point for point, _ in kept)])
    write(f"{name}.expected.csv", [header(species), *(row for _, row in kept)])
    print(name, len(kept), "of", len(points), "kept", flush=True)


def write_tables(name):
    *_, parameters, starts = MODELS[name]
    points = draw(parameters | starts, MEMBERS)
    rows = (expected_row(name, point[: len(parameters)], point[len(parameters) :]) for point in points)
    write_kept(name, [*parameters, *starts], starts, points, rows)


def write_pulsed_tables(name):
    points = draw(pulsed_runs.RANGES, 400)
    rows = pulsed_runs.expected_rows(np.array(points))
    write_kept(name, pulsed_runs.RANGES, pulsed_runs.SPECIES, points, rows)


WRITERS = (
    dict.fromkeys(MODELS, write_tables)
    | dict.fromkeys(long_runs.MODELS, write_answers)
    | {"competitor-basin": write_basin_map, "pest-control": write_pulsed_tables}
)

if __name__ == "__main__":
    for name in sys.argv[1:] or WRITERS:
        WRITERS[name](name)
