"""Large communities, each member with its own web: beside the peers, to verdicts, and from a cold cache."""

import io
import subprocess
import time
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import integrate, sparse

import measure
import peers
from compare_peers import ninth_decile

T_END, ENOUGH, RTOLS = 2000, 1e-7, [1e-6, 1e-7, 1e-8]
TOLERANCES = [10.0**-k for k in range(6, 13)]


def array(name, sample):
    words = [measure.PROGRAM, "export", "result.nc", "--array", name, "--sample", str(sample)]
    return np.genfromtxt(io.BytesIO(subprocess.check_output(words)), delimiter=",", skip_header=1)[:, 1:].squeeze()


class LotkaVolterra:
    model = "random-lotka-volterra"
    c_rates = """
        double x[STATES];
        for (int i = 0; i < STATES; i++) x[i] = exp(u[i]);
        for (int i = 0; i < STATES; i++) {
            double sum = 0;
            for (int j = 0; j < STATES; j++) sum += p[i * STATES + j] * x[j];
            rate[i] = 1 - sum;
        }"""

    def __init__(self, sample):
        self.a = array("A", sample)
        self.parameters, self.start = self.a.ravel(), np.full(len(self.a), np.log(0.2))

    def rates(self, _, u):
        return 1 - self.a @ np.exp(u)


class FoodWeb:
    """For C, the parameters are four arrays by species, then as integers where each diet starts and its prey."""

    model = "bioenergetic-web"
    c_rates = """
        const double *pace = p, *gain = p + STATES, *share = p + 2 * STATES, *grows = p + 3 * STATES;
        const int *starts = (const int *)(p + 4 * STATES), *prey = starts + STATES + 1;
        double b[STATES], power[STATES], eaten[STATES] = {0};
        for (int i = 0; i < STATES; i++) b[i] = exp(u[i]);
        for (int i = 0; i < STATES; i++) power[i] = exp(1.2 * u[i]);
        for (int i = 0; i < STATES; i++) {
            double food = 0, useful = 0;
            for (int k = starts[i]; k < starts[i + 1]; k++) food += power[prey[k]], useful += gain[prey[k]] * power[prey[k]];
            const double hunts = 8 * 0.314 * pace[i] * share[i] / (pow(0.5, 1.2) + 0.8 * b[i] + share[i] * food);
            for (int k = starts[i]; k < starts[i + 1]; k++) eaten[prey[k]] += hunts * b[i];
            rate[i] = pace[i] * (grows[i] * (1 - b[i] / 10) - 0.314) + hunts * useful;
        }
        for (int i = 0; i < STATES; i++) rate[i] -= exp(0.2 * u[i]) * eaten[i];"""

    def __init__(self, sample):
        eats, self.pace, self.gain = (array(name, sample) for name in ("eats", "pace", "e"))
        n, links = len(eats), sparse.csr_array(eats)
        share, self.grows = 1 / np.maximum(eats.sum(1), 1), (eats.sum(1) == 0) * 1.0
        self.w, self.start = eats * share[:, None], np.log(array("B0", sample))
        numbers = np.zeros(2 * (n + n * n // 10), np.int32)
        numbers[: n + 1 + links.nnz] = [*links.indptr, *links.indices]
        self.parameters = np.concatenate([self.pace, self.gain, share, self.grows, numbers.view(np.float64)])

    def rates(self, _, u):
        b, power = np.exp(u), np.exp(1.2 * u)
        hunts = 8 * 0.314 * self.pace / (0.5**1.2 + 0.8 * b + self.w @ power)
        own = self.pace * (self.grows * (1 - b / 10) - 0.314)
        return own + hunts * (self.w @ (self.gain * power)) - np.exp(0.2 * u) * ((hunts * b) @ self.w)


@dataclass
class Case:
    kind: type
    species: int
    members: int


CASES = [Case(FoodWeb, 50, 20), Case(FoodWeb, 200, 6), Case(LotkaVolterra, 200, 6), Case(LotkaVolterra, 1000, 2)]


def c_peers(case, members):
    sizes = f"PARAMETERS = {len(members[0].parameters)}, STATES = {case.species}, RELATIVE = 0"
    header = f"""#include <math.h>
        #define T_END {T_END}.0
        #define PERIOD {T_END}.0
        enum {{ {sizes} }};
        static inline void pulse(double *u, const double *p) {{}}
        static inline void rates(const double *u, const double *p, double *rate) {{ {case.kind.c_rates} }}"""
    # So that the compiler may vectorise the sums and the exponentials.
    flags = ("-ffast-math", "-fno-strict-aliasing", "-mprefer-vector-width=512")
    rows = np.array([np.concatenate([m.parameters, m.start]) for m in members])
    loops = {f"odeint {name}": solve for name, solve in peers.odeint_loops(header, *flags).items()}
    loops |= {f"CVODE {name}": peers.cvode_loop(header, name, *flags) for name in ("Adams fixed-point", "BDF Krylov")}
    return {label: lambda tolerance, solve=solve: solve(rows, tolerance) for label, solve in loops.items()}


def scipy_peers(members):
    def one(method, m, tolerance):
        if method == "LSODA":
            options = {"rtol": 1e-13, "atol": tolerance, "mxstep": 10**5, "tfirst": True}
            return integrate.odeint(m.rates, m.start, [0, T_END], **options)[-1]
        return integrate.solve_ivp(m.rates, (0, T_END), m.start, method, [T_END], rtol=1e-13, atol=tolerance).y[:, -1]

    def solve(method, tolerance):
        began = time.perf_counter()
        with np.errstate(all="ignore"):
            finals = np.array([one(method, m, tolerance) for m in members])
        return (time.perf_counter() - began) / len(members), finals

    return {
        f"SciPy {method}": lambda tolerance, m=method: solve(m, tolerance) for method in ("LSODA", "DOP853", "RK45")
    }


def spectrum_seconds(member, u):
    """By NumPy, of the survivors' block alone, and with the Jacobian for nothing."""
    alive = np.flatnonzero(member.rates(0, u) > -1e-3)
    shifted = [member.rates(0, u + 1e-6 * (np.arange(len(u)) == j)) for j in alive]
    jacobian = (np.array(shifted) - member.rates(0, u))[:, alive] / 1e-6
    began = time.perf_counter()
    np.linalg.eigvals(jacobian)
    return time.perf_counter() - began


def error(finals, exact):
    return ninth_decile(np.abs(finals - exact) / np.maximum(exact, 1e-3))


def best_methods(solvers, exact, allowed):
    """For each peer its quickest method, with the loosest tolerance that is accurate enough and the error there.
    A method is given up once it is slower than one of the same peer that has been accurate enough."""
    best = {}
    for label, solve in solvers.items():
        peer = label.split()[0]
        for tolerance in TOLERANCES:
            seconds, levels = solve(tolerance)
            if peer in best and seconds > best[peer][0]:
                break
            mistake = error(np.exp(levels), exact)
            if mistake <= allowed or tolerance == TOLERANCES[-1]:
                best[peer] = seconds, label, (tolerance, mistake)
                break
    return {label: reached for _, label, reached in best.values()}


def compare(case):
    study = f"""{{model: {case.kind.model}, set: {{i: {case.species}}}, design: {{samples: {case.members}}},
        solve: {{t_max: {T_END}, stop_early: false}}}}"""

    def ours(rtol):
        run = measure.run(study, f"solve.rtol={rtol}")
        return measure.Run(run.parts["computing"] / case.members, run.megabytes, {})

    ours(RTOLS[0])
    members = [case.kind(sample) for sample in range(case.members)]
    solvers = c_peers(case, members) | scipy_peers(members)
    levels = solvers["odeint fehlberg78"](1e-11)[1]
    for rtol in RTOLS:
        ours(rtol)
        with xr.open_dataset("result.nc") as result:
            own = error(result.final_state.values[:, 0], np.exp(levels))
            with_spectrum = np.isin(result.fate.values[:, 0], (1, 2))  # an equilibrium or a cycle
        if own <= ENOUGH:
            break
    # A peer pays for a spectrum only where we have given one.
    spectra = sum(spectrum_seconds(members[k], levels[k]) for k in np.flatnonzero(with_spectrum)) / case.members
    matched = best_methods(solvers, np.exp(levels), max(2 * own, ENOUGH))
    timers = [lambda k=k: measure.Run(solvers[k](matched[k][0])[0] + spectra, 0, {}) for k in matched]
    first, *theirs = measure.typical(3, lambda: ours(rtol), *timers)
    print(
        f"\n{case.kind.model}, {case.species} species: {first.megabytes:.0f} MB, {with_spectrum.mean():.0%} with a spectrum"
    )
    print(f"  {'solver':26} tolerance    error  ms a member  ratio")
    for (label, (tolerance, mistake)), run in zip(
        {"basinfate": (rtol, own), **matched}.items(), [first, *theirs], strict=True
    ):
        print(
            f"  {label:26} {tolerance:9.0e} {mistake:8.0e} {1e3 * run.seconds:12.1f} {run.seconds / first.seconds:6.1f}"
        )


def communities():
    for case in CASES:
        compare(case)


def webs():
    run = measure.run("{model: bioenergetic-web, design: {samples: 10000}, keep: [fate]}")
    with xr.open_dataset("result.nc") as result:
        counts = dict(zip(result.fate_kind.values.tolist(), result.fate_count.values.tolist(), strict=True))
    print(f"\n10,000 webs of 50 species, to verdicts: {run.seconds:.0f} s; {counts}")


def first_member(label, study):
    with measure.cold_cache():
        run = measure.run(study, "solve.t_max=1e-6")
    print(f"  {label:44} {run.parts['start_up']:5.1f} s {run.megabytes:5.0f} MB")


def cold_communities():
    print("\nFrom a cold cache to the first member")
    for model, index, sizes in (
        ("bioenergetic-web", "i", (50, 2000)),
        ("random-lotka-volterra", "i", (50, 2000)),
        ("consumer-resource", "i", (30, 1900)),
        ("metacommunity-ring", "p", (20, 400)),
    ):
        for size in sizes:
            first_member(f"{model}, {index} = {size}", f"{{model: {model}, set: {{{index}: {size}}}}}")
    rng = np.random.default_rng(1)
    for n in (12, 18, 50):
        rows = [" - ".join(f"{rng.uniform(0, 2 / n) + (i == j):.6f}*x{j}" for j in range(n)) for i in range(n)]
        equations = ", ".join(f"x{i}: x{i}*(1 - {row})" for i, row in enumerate(rows))
        starts = ", ".join(f"x{i}: 0.1" for i in range(n))
        first_member(
            f"a dense matrix of {n}, typed out", f"model: {{species: {{{starts}}}, equations: {{{equations}}}}}"
        )
