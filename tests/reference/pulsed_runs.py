"""pest-control, integrated by SciPy from pulse to pulse where it is often chaotic.

All members are one system, in the logarithms of the species and in a time that runs from 0 to 1 between pulses. Each has a
tangent vector. They run twice, at tolerances 1e-10 and 1e-8, and a member is left out unless both runs plainly show the same
cycle, or chaos in each of their last three quarters.
"""

import numpy as np
from scipy.integrate import solve_ivp

RANGES = {"K": (8, 14), "T": (6, 12), "p": (0, 0.6), "R": (0.1, 1), "pest": (0.5, 4), "enemy": (0.5, 3)}
SPECIES = ["pest", "enemy"]
PULSES = 1200
LONGEST_CYCLE = 40
# By their K, members whose end is a matter of chance though the two runs agree. Of 12 starts within 1e-6 of each of the
# first two, 6 end on another cycle. The chaos of the third is a transient: 16 of 300 starts are on a cycle after 330 pulses.
BY_CHANCE = {11.193, 11.466, 13.943}


def rates(s, flat, K, T):
    u, v, du, dv = flat.reshape(4, -1)
    x, y = np.exp(u), np.exp(v)
    attack = 1 / (1 + 0.5 * x)
    return np.ravel(
        T
        * np.array(
            [
                1 - x / K - attack * y,
                0.6 * attack * x - 0.3,
                (0.5 * attack**2 * y - 1 / K) * x * du - attack * y * dv,
                0.6 * attack**2 * x * du,
            ]
        )
    )


def follow(members, tolerance, pulses):
    """After each pulse: the two levels, and the logarithm of the tangent vector's growth."""
    K, T, p, R, *start = members.T
    state, history = np.array([*np.log(start), 0 * K + 1, 0 * K]), []
    for _ in range(pulses):
        ends = solve_ivp(rates, (0, 1), state.ravel(), "DOP853", [1], args=(K, T), rtol=tolerance, atol=tolerance).y
        u, v, du, dv = ends.reshape(4, -1)
        released = np.log(np.exp(v) + R)
        dv = dv * np.exp(v - released)
        length = np.hypot(du, dv)
        state = np.array([u + np.log(1 - p), released, du / length, dv / length])
        history.append([*state[:2], np.log(length)])
    return np.transpose(history)


def judge(history, T):
    """The fate, the period, and the pest's growth rate if it is lost; or None."""
    pest, _, expansion = history
    if pest[-1] < -200 and np.ptp(np.diff(pest[-100:])) < 1e-6:
        return "cycle", T, (pest[-1] - pest[-2]) / T
    for lag in range(1, LONGEST_CYCLE + 1):
        miss = np.abs(history[:2, -200:] - history[:2, -200 - lag : -lag]).max()
        if miss < 1e-2:
            return ("cycle", lag * T, None) if miss < 1e-6 else None
    return ("chaos", None, None) if expansion.reshape(4, -1)[1:].mean(axis=1).min() > 0.05 else None


def expected_row(member, runs):
    """From a member's histories at the two tolerances; None if it is left out."""
    K, T, *_ = member
    fine, coarse = (judge(history, T) for history in runs)
    if not fine or not coarse or fine[:2] != coarse[:2] or K in BY_CHANCE:
        return None
    fate, period, growth = fine
    # Past a chaotic transient, which of several cycles is reached is a matter of chance.
    if fate == "cycle" and np.abs(runs[0][:2] - runs[1][:2]).max() > 0.1:
        return None
    persists, growths = ["0" if growth else "1", "1"], [f"{growth:.8g}" if growth else "", ""]
    states = lowest = ["", ""]
    return [fate, "", f"{period:.8g}" if period else "", *persists, *states, *growths, *lowest]


def expected_rows(members, pulses=PULSES):
    histories = (follow(members, tolerance, pulses) for tolerance in (1e-10, 1e-8))
    for member, *runs in zip(members, *histories, strict=True):
        yield expected_row(member, runs)
