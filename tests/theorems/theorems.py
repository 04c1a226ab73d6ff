"""Models whose survivors are a theorem, each with the ranges over which it is sampled.

A theorem takes the sampled inputs as arrays. It returns a number for each species, which is positive if that species
persists. All are relative, so each says how near a threshold is. For a species that always persists, a comparison
that always holds, such as `D > 0`, gives an array of ones.
"""

import inspect
import json
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

THEOREMS = {}


@dataclass
class Theorem:
    species: list
    model: str
    ranges: dict
    survivors: Callable

    def study(self, samples, seed):
        vary = {name: f"loguniform({low}, {high})" for name, (low, high) in self.ranges.items()}
        parameters = {
            name: (low * high) ** 0.5 for name, (low, high) in self.ranges.items() if name not in self.species
        }
        design = {"samples": samples, "seed": seed, "vary": vary}
        return f"model:{self.model}parameters: {json.dumps(parameters)}\ndesign: {json.dumps(design)}\n"

    def margins(self, inputs):
        """One row a member."""
        names = inspect.signature(self.survivors).parameters
        return np.column_stack(self.survivors(**{name: inputs[name] for name in names}))


def theorem(model, **ranges):
    def register(survivors):
        species = re.findall(r"(\w+):", model.split("species:")[1].split("\n")[0])
        THEOREMS[survivors.__name__] = Theorem(species, model, ranges, survivors)
        return survivors

    return register


def excess(a, b):
    return (a - b) / (abs(a) + abs(b))


def leading_eigenvalue(rows):
    return np.linalg.eigvals(np.moveaxis(np.array(rows), -1, 0)).real.max(axis=1)


def lead_of_each(scores):
    """By how much each score is above all the others."""
    return [excess(score, np.max(scores[:i] + scores[i + 1 :], axis=0)) for i, score in enumerate(scores)]


RATE, SLOW, FAST, SHARE, START = (0.01, 10), (0.001, 1), (0.1, 100), (0.001, 0.999), (0.001, 10)


@theorem(
    """
    species: {x: 1, y: 1}
    equations: {x: r*x*(1 - (x + a*y)/K), y: s*y*(1 - (y + overlap/a*x)/L)}
    """,
    r=RATE, s=RATE, K=FAST, L=FAST, a=(0.03, 30), overlap=SHARE, x=START, y=START,
)  # fmt: skip
def competition(K, L, a, overlap):
    """Lotka and Volterra: with weak competition, each persists if it can invade the other."""
    return excess(K, a * L), excess(L, overlap / a * K)


@theorem(
    """
    species: {S: 1, x: 1, y: 1, z: 1}
    define: {f: m1*S/(k1 + S), g: m2*S/(k2 + S), h: m3*S/(k3 + S)}
    equations: {S: D*(supply - S) - f*x - g*y - h*z, x: (f - D)*x, y: (g - D)*y, z: (h - D)*z}
    """,
    D=SLOW, supply=FAST, m1=RATE, m2=RATE, m3=RATE, k1=RATE, k2=RATE, k3=RATE, x=START, y=START,
)  # fmt: skip
def chemostat(D, supply, m1, m2, m3, k1, k2, k3):
    """Hsu, Hubbell and Waltman 1977: the least break-even concentration wins, if it is below the supply."""
    return D > 0, *lead_of_each([(m1 / D - 1) / k1, (m2 / D - 1) / k2, (m3 / D - 1) / k3, 1 / supply])[:3]


@theorem(
    """
    species: {S: 1, x: 1, y: 1, p: 2, q: 2}
    define: {f: v1*S/(k1 + S), g: v2*S/(k2 + S)}
    equations: {S: D*(supply - S) - f*x - g*y, x: x*(m1*(1 - 1/p) - D), y: y*(m2*(1 - 1/q) - D),
      p: f - m1*(p - 1), q: g - m2*(q - 1)}
    """,
    D=SLOW, supply=FAST, m1=RATE, m2=RATE, v1=RATE, v2=RATE, k1=RATE, k2=RATE, x=START,
)  # fmt: skip
def cell_quotas(D, supply, m1, m2, v1, v2, k1, k2):
    """Smith and Waltman 1994: the same rule holds for Droop's model."""
    scores = [(v1 * (1 - D / m1) / D - 1) / k1, (v2 * (1 - D / m2) / D - 1) / k2, 1 / supply]
    return D > 0, *lead_of_each(scores)[:2], D > 0, D > 0


@theorem(
    """
    species: {x1: 1, x2: 1, x3: 1, x4: 1, x5: 1}
    equations: {x1: x1*(r - a*x1 - b1*x2), x2: x2*(e*b1*x1 - d2 - b2*x3), x3: x3*(e*b2*x2 - d3 - b3*x4),
      x4: x4*(e*b3*x3 - d4 - b4*x5), x5: x5*(e*b4*x4 - d5)}
    """,
    r=RATE, a=RATE, b1=RATE, b2=RATE, b3=RATE, b4=RATE, e=(0.1, 1), d2=SLOW, d3=SLOW, d4=SLOW, d5=SLOW, x2=START, x5=START,
)  # fmt: skip
def food_chain(r, a, b1, b2, b3, b4, e, d2, d3, d4, d5):
    """Gard and Hallam 1979: a level persists if r can pay for the chain that would just let it break even."""
    b, d, margins = [b1, b2, b3, b4], [d2, d3, d4, d5], [r > 0]
    for top in range(4):
        x = [0] * 6
        for k in range(top, -1, -1):
            x[k] = (d[k] + (b[k + 1] * x[k + 2] if k < 3 else 0)) / (e * b[k])
        margins.append(excess(r, a * x[0] + b1 * x[1]))
    return margins


@theorem(
    """
    species: {x: 1, y: 1, z: 1, P: 1}
    equations: {x: x*(r1*(1 - x/K) - a1*P), y: y*(r2*(1 - y/K) - a2*P), z: z*(r3*(1 - z/K) - a3*P),
      P: P*(0.3*(a1*x + a2*y + a3*z) - d)}
    """,
    r1=RATE, r2=RATE, r3=RATE, a1=RATE, a2=RATE, a3=RATE, K=FAST, d=RATE, P=START,
)  # fmt: skip
def shared_predator(r1, r2, r3, a1, a2, a3, K, d):
    """Holt 1977: a prey persists if the predator would starve at the density that the prey can just bear."""

    def food(P):
        return 0.3 * K * sum(a * np.maximum(1 - a * P / r, 0) for r, a in ((r1, a1), (r2, a2), (r3, a3)))

    return excess(d, food(r1 / a1)), excess(d, food(r2 / a2)), excess(d, food(r3 / a3)), excess(food(0), d)


@theorem(
    """
    species: {N: 1, P: 1}
    equations: {N: r*N*(1 - N/K) - m*N*P/(1 + N), P: m*N*P/(1 + N) - d*P}
    """,
    r=RATE, K=FAST, m=RATE, d=RATE, N=START, P=START,
)  # fmt: skip
def predator_and_prey(K, m, d):
    """Hsu 1978: however violent the cycle, both persist if the predator can invade."""
    return K > 0, excess(m * K / (1 + K), d)


@theorem(
    """
    species: {x: 1, y: 1}
    equations: {x: x*(r - x + a*y), y: y*(-d - y + link/a*x)}
    """,
    r=RATE, d=RATE, a=RATE, link=SHARE, x=START, y=START,
)  # fmt: skip
def mutualism(r, d, a, link):
    """Goh 1979: with a weak link, the obligate partner persists if the other alone can keep it."""
    return r > 0, excess(link / a * r, d)


@theorem(
    """
    species: {p: 0.1, q: 0.1, s: 0.1}
    equations: {p: c1*p*(1 - p) - m*p, q: c2*q*(1 - p - q) - m*q - c1*p*q,
      s: c3*s*(1 - p - q - s) - m*s - (c1*p + c2*q)*s}
    """,
    c1=RATE, c2=(0.03, 30), c3=FAST, m=SLOW,
)  # fmt: skip
def colonisation(c1, c2, c3, m):
    """Tilman 1994: each lives in the sites that its betters leave."""
    taken, pressure, margins = 0, m, []
    for c in (c1, c2, c3):
        margins.append(excess(c * (1 - taken), pressure))
        cover = np.maximum(1 - taken - pressure / c, 0)
        taken, pressure = taken + cover, pressure + c * cover
    return margins


@theorem(
    """
    species: {S: 0.999, E: 0, I: 0.001, R: 0}
    equations: {S: mu - beta*S*I - mu*S, E: beta*S*I - (sigma + mu)*E, I: sigma*E - (gamma + mu)*I, R: gamma*I - mu*R}
    """,
    beta=RATE, sigma=RATE, gamma=SLOW, mu=(1e-5, 0.01), I=(1e-6, 0.01),
)  # fmt: skip
def seir(beta, sigma, gamma, mu):
    """Li and Muldowney 1995: the infection persists if R0 > 1."""
    return mu > 0, *[excess(beta * sigma, (sigma + mu) * (gamma + mu))] * 3


@theorem(
    """
    species: {S: 100, I: 1, R: 0}
    equations: {S: w*R - beta*S*I, I: beta*S*I - gamma*I, R: gamma*I - w*R}
    """,
    beta=(1e-5, 0.1), gamma=RATE, w=(1e-4, 1), S=(10, 10000), I=START,
)  # fmt: skip
def closed_sirs(beta, gamma, S, I):  # noqa: E741
    """Hethcote 1976: the same, in a population of fixed size."""
    return S > 0, *[excess(beta * (S + I), gamma)] * 2


@theorem(
    """
    species: {S: 1, E1: 0.001, E2: 0, E3: 0, I: 0, A: 0}
    define: {force: beta*(I + eta*A)}
    equations: {S: mu*(1 - S) - force*S, E1: force*S - (s + mu)*E1, E2: s*E1 - (s + mu)*E2, E3: s*E2 - (s + mu)*E3,
      I: p*s*E3 - (g + mu)*I, A: (1 - p)*s*E3 - (h + mu)*A}
    """,
    beta=RATE, eta=SHARE, p=SHARE, s=RATE, g=SLOW, h=SLOW, mu=(1e-4, 0.1),
)  # fmt: skip
def staged_infection(beta, eta, p, s, g, h, mu):
    """Van den Driessche and Watmough 2002: R0 adds up the ways through the stages."""
    return mu > 0, *[excess(beta * (s / (s + mu)) ** 3 * (p / (g + mu) + eta * (1 - p) / (h + mu)), 1)] * 5


@theorem(
    """
    species: {people: 0.01, mosquitoes: 0}
    equations: {people: m*a*mosquitoes*(1 - people) - r*people, mosquitoes: a*people*(1 - mosquitoes) - g*mosquitoes}
    """,
    m=FAST, a=SLOW, r=SLOW, g=RATE, people=SHARE,
)  # fmt: skip
def malaria(m, a, r, g):
    """Ross and Macdonald."""
    return [excess(m * a * a, r * g)] * 2


@theorem(
    """
    species: {S: 1, E: 0, I: 0.001, F: 0, J: 0.001}
    equations: {S: mu*(1 - S) - S*(b1*I + b2*J), E: b1*S*I - (s1 + mu)*E, I: s1*E - (g1 + mu)*I,
      F: b2*S*J - (s2 + mu)*F, J: s2*F - (g2 + mu)*J}
    """,
    b1=RATE, b2=RATE, s1=RATE, s2=RATE, g1=SLOW, g2=SLOW, mu=(1e-4, 0.1),
)  # fmt: skip
def two_strains(b1, b2, s1, s2, g1, g2, mu):
    """Bremermann and Thieme 1989: the greater R0 excludes the lesser."""
    first, second, _ = lead_of_each([b1 * s1 / (s1 + mu) / (g1 + mu), b2 * s2 / (s2 + mu) / (g2 + mu), mu / mu])
    return mu > 0, first, first, second, second


@theorem(
    """
    species: {T: 1000, I: 0, V: 0.001}
    equations: {T: d*(1000 - T) - k*T*V, I: k*T*V - delta*I, V: p*I - c*V}
    """,
    d=(1e-4, 0.1), k=(1e-7, 0.001), delta=RATE, p=(1, 10000), c=FAST,
)  # fmt: skip
def virus(k, delta, p, c):
    """Korobeinikov 2004."""
    return k > 0, *[excess(1000 * k * p, delta * c)] * 2


@theorem(
    """
    species: {S: 1, I: 0.1}
    define: {N: S + I}
    equations: {S: b*N - (d + c*N)*S - beta*S*I/N, I: beta*S*I/N - (d + c*N + alpha)*I}
    """,
    b=RATE, d=SLOW, c=SLOW, beta=FAST, alpha=RATE, S=START, I=START,
)  # fmt: skip
def fatal_infection(b, d, beta, alpha):
    """The prevalence is logistic whatever the host's density, and the deaths that it causes may outrun the births."""
    spreads = excess(beta, b + alpha)
    host = excess(b, d + alpha * np.where(spreads > 0, 1 - b / (beta - alpha), 0))
    return host, np.minimum(host, spreads)


@theorem(
    """
    species: {J: 0, A: 1}
    equations: {J: b*A/(1 + A/K) - (g + m)*J, A: g*J - d*A}
    """,
    b=RATE, K=FAST, g=RATE, m=RATE, d=SLOW, A=START,
)  # fmt: skip
def two_stages(b, g, m, d):
    """A cooperative system persists if an adult more than replaces itself."""
    return [excess(b * g, (g + m) * d)] * 2


@theorem(
    """
    species: {N: 1, J: 0, A: 1}
    equations: {N: r*N*(1 - N/K) - a*N*A, J: 0.5*a*N*A - (g + m)*J, A: g*J - d*A}
    """,
    r=RATE, K=FAST, a=SLOW, g=RATE, m=SLOW, d=SLOW, A=START,
)  # fmt: skip
def predator_with_young(K, a, g, m, d):
    """Wang and Chen 1997: permanent if the predator can invade."""
    return K > 0, *[excess(0.5 * a * K * g, (g + m) * d)] * 2


@theorem(
    """
    species: {x: 1, y: 0, z: 0}
    equations: {x: x*(r - x) + m*(y - x), y: -y*(d + y) + m*(x - y) + n*(z - y), z: z*(s - 0.1 - z) + n*(y - z)}
    """,
    r=SLOW, d=RATE, s=SLOW, m=RATE, n=(1e-4, 1), x=START,
)  # fmt: skip
def patches(r, d, s, m, n):
    """Lu and Takeuchi 1993: all persist if the empty landscape is unstable."""
    growth = leading_eigenvalue([[r - m, m, 0 * m], [m, -d - m - n, n], [0 * m, n, s - 0.1 - n]])
    return [growth / (r + s)] * 3


@theorem(
    """
    species: {x: 1}
    forcing_period: T
    equations: {x: x*(b - d + swing*cos(2*pi*t/T) - x)}
    """,
    b=RATE, d=RATE, swing=RATE, T=FAST, x=START,
)  # fmt: skip
def seasons(b, d):
    """Only the mean rate counts."""
    return [excess(b, d)]


@theorem(
    """
    species: {J: 0, A: 1}
    forcing_period: 1
    define: {winter: swing*cos(2*pi*t)}
    equations: {J: b*A - (g + m + winter + J)*J, A: g*J - (d + winter + A)*A}
    """,
    b=FAST, g=FAST, m=FAST, d=RATE, swing=(1, 3000), A=START,
)  # fmt: skip
def hard_winters(b, g, m, d):
    """A season that hits both stages alike leaves their mean rate as it is, though the trough be 1e-400."""
    return [excess(b * g, (g + m) * d)] * 2


@theorem(
    """
    species: {I: 0.01}
    forcing_period: 1
    equations: {I: beta*(1 + swing*cos(2*pi*t))*I*(1 - I) - gamma*I}
    """,
    beta=FAST, gamma=FAST, swing=SHARE, I=SHARE,
)  # fmt: skip
def seasonal_sis(beta, gamma):
    """Hethcote 1973."""
    return [excess(beta, gamma)]


@theorem(
    """
    species: {N: 1, P: 0.1, Z: 0.1}
    equations: {N: m*P + d*Z + 0.7*g*P*Z - u*N*P/(k + N), P: u*N*P/(k + N) - m*P - g*P*Z, Z: 0.3*g*P*Z - d*Z}
    """,
    u=RATE, k=RATE, m=SLOW, g=RATE, d=SLOW, N=FAST, P=START, Z=START,
)  # fmt: skip
def closed_plankton(u, k, m, g, d, N, P, Z):
    """Each level persists if the total nutrient can hold what it needs below it."""
    total, left = N + P + Z, np.maximum(N + P + Z - d / (0.3 * g), 0)
    return total > 0, excess(u * total / (k + total), m), excess(u * left / (k + left), m)


@theorem(
    """
    species: {x: 0.25, y: 0.25, z: 0.5}
    define: {fx: -c1 - k1*x, fy: -c2 - k2*y, fz: -c3 - k3*z, mean: x*fx + y*fy + z*fz}
    equations: {x: x*(fx - mean), y: y*(fy - mean), z: z*(fz - mean)}
    """,
    c1=RATE, c2=RATE, c3=RATE, k1=RATE, k2=RATE, k3=RATE,
)  # fmt: skip
def congestion_game(c1, c2, c3, k1, k2, k3):
    """Wardrop: a route is used unless the others can carry everyone for less than it costs when empty."""
    routes = ((c1, k1), (c2, k2), (c3, k3))
    return [excess(1, sum(np.maximum(own - c, 0) / k for c, k in routes)) for own, _ in routes]


@theorem(
    """
    species: {x: 0.2, y: 0.3, z: 0.5}
    define: {fx: w1*z - l1*y, fy: w2*x - l2*z, fz: w3*y - l3*x, mean: x*fx + y*fy + z*fz}
    equations: {x: x*(fx - mean), y: y*(fy - mean), z: z*(fz - mean)}
    """,
    w1=RATE, w2=RATE, w3=RATE, l1=RATE, l2=RATE, l3=RATE,
)  # fmt: skip
def rock_paper_scissors(w1, w2, w3, l1, l2, l3):
    """Zeeman 1980: all persist if the wins outweigh the losses; otherwise the boundary attracts."""
    return [excess(w1 * w2 * w3, l1 * l2 * l3)] * 3


@theorem(
    """
    species: {x: 0.1, y: 0.2, z: 0.3}
    equations: {x: x*(1 - x - (1 - A1)*y - (1 + B1)*z), y: y*(1 - (1 + B2)*x - y - (1 - A2)*z),
      z: z*(1 - (1 - A3)*x - (1 + B3)*y - z)}
    """,
    A1=SHARE, A2=SHARE, A3=SHARE, B1=SHARE, B2=SHARE, B3=SHARE, x=SHARE,
)  # fmt: skip
def competitive_ring(A1, A2, A3, B1, B2, B3):
    """Chi, Hsu and Wu 1998."""
    return [excess(A1 * A2 * A3, B1 * B2 * B3)] * 3


@theorem(
    """
    species: {x: 0.1, y: 0.2, z: 0.3, w: 1}
    equations: {x: x*(1 - x - (1 - A)*y - (1 + B)*z), y: y*(1 - (1 + B)*x - y - (1 - A)*z),
      z: z*(1 - (1 - A)*x - (1 + B)*y - z), w: s*w*(1 + gain*x - w)}
    """,
    A=SHARE, B=SHARE, s=RATE, gain=RATE, w=START,
)  # fmt: skip
def ring_with_a_bystander(A, B):
    """May and Leonard 1975. The commensal persists whatever becomes of the ring."""
    return *[excess(A, B)] * 3, A > 0


@theorem(
    """
    species: {x: 1, y: 1}
    equations: {x: x*(r - x - a*y), y: y*(0.5*a*x - d)}
    events: {treatment: {every: T, set: {x: (1 - p)*x, y: y + R}}}
    """,
    r=RATE, a=RATE, d=RATE, T=RATE, p=SHARE, R=START, x=START,
)  # fmt: skip
def pulsed_pest(r, a, d, T, p, R):
    """The pest persists if it can invade the released enemies, whose mean is R/(d*T)."""
    return excess(r * T, a * R / d - np.log1p(-p)), R > 0


@theorem(
    """
    species: {S: 0.5, I: 0.01}
    equations: {S: m - m*S - b*S*I, I: b*S*I - (m + g)*I}
    events: {campaign: {every: T, set: {S: (1 - p)*S}}}
    """,
    m=SLOW, g=RATE, b=FAST, T=FAST, p=SHARE, I=SLOW,
)  # fmt: skip
def pulse_vaccination(m, g, b, T, p):
    """The mean of the susceptible between campaigns decides."""
    refilled = -np.expm1(-m * T)
    mean = 1 - p / (p + (1 - p) * refilled) * refilled / (m * T)
    return m > 0, excess(b * mean, m + g)


@theorem(
    """
    species: {x: 0, y: 1}
    equations: {x: -(d + s)*x, y: s*x - d*y}
    events: {births: {every: 1, set: {x: x + b*y/(1 + x + y)}}}
    """,
    d=(0.003, 3), s=RATE, b=(0.01, 100), y=START,
)  # fmt: skip
def birth_pulses(d, s, b):
    """Both stages persist if an adult has more than one grown offspring."""
    return [excess(b * np.exp(-d) * -np.expm1(-s), np.expm1(-d) * np.expm1(-d - s))] * 2
