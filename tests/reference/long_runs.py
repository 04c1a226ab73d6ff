"""The answers for tables whose inputs are given, and the competitor's basin map, from SciPy runs to t = 1e5.

The equations are typed again here, with the species in logarithms. make_tables.py writes the files.
"""

import csv
from math import exp, log
from pathlib import Path

import numpy as np
from scipy.integrate import odeint
from scipy.interpolate import CubicSpline

DURATION = 1e5
LOST_BELOW = -50  # a species that falls at the tables' slowest rate, 0.001, is twice as deep by the end


def food_chain(u, t, a1, b1, a2, b2, d1, d2):
    x, y, z = map(exp, u)
    f1, f2 = a1 / (1 + b1 * x), a2 / (1 + b2 * y)
    return 1 - x - f1 * y, f1 * x - f2 * z - d1, f2 * y - d2


def two_predators(u, t, a, b, w1, w2, gamma1, gamma2, beta1, beta2, e1, e2, delta1, delta2, mu1, mu2):
    x, y, z = map(exp, u)
    f1, f2 = w1 * gamma1 / (z * z + gamma1 * (z + beta1)), w2 * gamma2 / (z * z + gamma2 * (z + beta2))
    return e1 * f1 * z - mu1 - delta1 * x, e2 * f2 * z - mu2 - delta2 * y, a - b * z - f1 * x - f2 * y


def host(u, t, u1, u2, u3, u4, u5, u6, u7, u8, u9, e1, e2):
    x, y, z = map(exp, u)
    return (
        1 - x - u1 * y / (u2 + x) + z,
        e1 * u1 * x / (u2 + x) + e2 * u3 * z / (u4 + z) - u5 - u6 * y,
        u7 * (1 - u8 * z) - u9 * y / (u4 + z),
    )


def mortal(u, t, a11, a22, a33, e1, k2, k3, p, q, c):
    N1, N2, N3 = map(exp, u)
    return a11 * (c * N3 - e1 - N1 - p * N2), a22 * (k2 - N2 + q * N1), a33 * (k3 - N3)


def competitor(u, t, a1, a2, a3, a11, a12, a13, a21, a22, a23, a31, a32, a33):
    N1, N2, N3 = map(exp, u)
    return a1 - a11 * N1 - a12 * N2 - a13 * N3, a2 + a21 * N1 - a22 * N2 - a23 * N3, a3 - a31 * N1 - a32 * N2 - a33 * N3


def reserve(u, t, r1, K, alpha, beta, a, b, c, r2, L, e, d):
    x, y, z = map(exp, u)
    attack = a / (b + x + c * z)
    return (
        r1 * (1 - x / K) - alpha - z + beta * y / x - attack * z,
        r2 * (1 - y / L) + (alpha + z) * x / y - beta,
        e * attack * x - d,
    )


# Name: equations, and the last stretch of the run, in which the attractor is measured.
MODELS = {
    "hastings-powell": (food_chain, 20000),
    "holling4-two-predators": (two_predators, 10000),
    "host-commensal": (host, 1000),
    "mortal-commensal": (mortal, 1000),
    "prey-predator-competitor": (competitor, 1000),
    "reserved-area": (reserve, 1000),
}


def integrate(rates, parameters, start, times, tolerance):
    return odeint(
        rates, np.log(start), np.r_[0, times], tuple(parameters), rtol=tolerance, atol=tolerance, mxstep=10**9
    )[1:]


def least_period(t, u):
    """From the upward crossings of the last species' middle level; None if they do not repeat."""
    marker = CubicSpline(t, u[:, -1] - (u[:, -1].min() + u[:, -1].max()) / 2)
    times = marker.roots(extrapolate=False)
    times = times[marker(times, 1) > 0]
    marks = CubicSpline(t, u)(times)
    for lag in range(1, len(times) // 2):
        if np.abs(marks[lag:] - marks[:-lag]).max() < 1e-3 * min(1, np.ptp(u, axis=0).max()):
            return times[-1] - times[-1 - lag]
    return None


def lead_real(rates, parameters, u, alive):
    """The Jacobian is block triangular: the survivors' block, and the growth rates of the lost."""

    def at(point):
        return np.array(rates(point, 0, *parameters))

    jacobian = np.array([at(u + step) - at(u - step) for step in 1e-5 * np.eye(len(u))]).T / 2e-5
    return max([*np.linalg.eigvals(jacobian[np.ix_(alive, alive)]).real, *at(u)[~alive]])


def judge(name, parameters, start, tolerance):
    """The fate, the survivors, and the numbers of the table's other columns, NaN where there is none."""
    rates, stretch = MODELS[name]
    t = np.linspace(DURATION - stretch, DURATION, 200001)
    u = integrate(rates, parameters, start, t, tolerance)
    alive = u.max(axis=0) > LOST_BELOW
    lead, period, state, lowest = np.nan, np.nan, np.full(len(alive), np.nan), u.min(axis=0) / log(10)
    if np.ptp(u[:, alive], axis=0).max() < 1e-6:
        fate, lead, state = "equilibrium", lead_real(rates, parameters, u[-1], alive), np.exp(u[-1]) * alive
    elif found := least_period(t, u[:, alive]):
        fate, period, stretch = "cycle", found, found
    else:
        fate, lowest = "chaos", state
    growth = (u[-1] - CubicSpline(t, u)(DURATION - stretch)) / stretch
    return fate, tuple(alive), [lead, period], [*state, *np.where(alive, 0, growth), *np.where(alive, lowest, np.nan)]


def expected_row(name, parameters, start):
    fine, coarse = (judge(name, parameters, start, tolerance) for tolerance in (1e-11, 1e-9))
    if fine[:2] != coarse[:2]:
        raise ValueError(f"{name} at {parameters}, {start}: the two tolerances give {fine[:2]} and {coarse[:2]}")
    fate, alive, of_member, of_species = fine
    return [fate, *("" if np.isnan(x) else f"{x:.8g}" for x in [*of_member, *map(float, alive), *of_species])]


def inputs(name):
    """The names of the three species, and each row's parameters and start."""
    header, *rows = csv.reader(Path(__file__).with_name(f"{name}.inputs.csv").read_text().splitlines())
    return header[-3:], [(list(map(float, row[:-3])), list(map(float, row[-3:]))) for row in rows]


def basin_row(N1):
    """Of the study competitor-basin: a digit for each N3, which is 1 where all coexist."""
    parameters = 3.48, 1.23, 3.48, 0.05, 0.48, 0.2, 0.06, 0.44, 0.49, 0.13, 0.09, 0.11
    ends = (integrate(competitor, parameters, (N1, 4, N3), [DURATION], 1e-11) for N3 in np.linspace(0.25, 10, 40))
    return "".join(str(int(end.min() > LOST_BELOW)) for end in ends)
