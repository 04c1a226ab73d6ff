"""Independent answers for large communities, from the arrays that `export` gives back."""

import io

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import nnls

from conftest import call


def array(name, sample=0, result="result.nc"):
    text = call("export", result, "--array", name, "--sample", sample).stdout
    return np.genfromtxt(io.StringIO(text), delimiter=",", skip_header=1, ndmin=2)[:, 1:].squeeze()


def saturated(r, a):
    """x >= 0 with r - a x <= 0 and one of each pair 0, by Murty's pivoting from the symmetric part's answer."""
    root = np.linalg.cholesky((a + a.T) / 2)
    alive = nnls(root.T, np.linalg.solve(root, r))[0] > 0
    while True:
        x = np.zeros(len(r))
        x[alive] = np.linalg.solve(a[np.ix_(alive, alive)], r[alive])
        wrong = np.flatnonzero(np.where(alive, x < 0, r - a @ x > 0))
        if not len(wrong):
            return x
        alive[wrong[0]] ^= True


def web_rates(eats, z=10):
    """The rates per head of bioenergetic-web, in log densities."""
    prey = eats.sum(axis=1)
    w = eats / np.maximum(prey, 1)[:, None]
    pace = z ** (-0.25 * (np.linalg.solve(np.eye(len(w)) - w, np.ones(len(w))) - 1))
    e = np.where(prey == 0, 0.545, 0.906)

    def rates(u, _=0):
        b, power = np.exp(u), np.exp(1.2 * u)
        hunts = 8 * 0.314 * pace / (0.5**1.2 + 0.8 * b + w @ power)
        return (
            pace * ((prey == 0) * (1 - b / 10) - 0.314)
            + hunts * (w @ (e * power))
            - np.exp(0.2 * u) * ((hunts * b) @ w)
        )

    return rates


def long_run(rates, start, t_end):
    """Each species' highest level in the last quarter of a run, and its change from the quarter before."""
    with np.errstate(over="ignore", invalid="ignore"):
        levels = odeint(rates, np.log(start), np.linspace(0, t_end, 2001), rtol=1e-9, atol=1e-9, mxstep=10**6)
    last, before = levels[1501:].max(axis=0), levels[1001:1501].max(axis=0)
    return last, last - before


def contradictions(persists, highest, change):
    """A survivor that is far down and falling, or a lost species that is common or rising."""
    return np.flatnonzero(np.where(persists == 1, (highest < -60) & (change < -5), (highest > -10) | (change > 0)))
