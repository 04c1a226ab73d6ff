"""The solvers that a user could pick instead.

Each maker takes a workload and gives {setting: solve}. solve(members, tolerance) takes rows of parameters and
starts, in the integrated coordinates, and returns the seconds a member and the final states.
"""

import math
import subprocess
import time
from pathlib import Path

import numpy as np

LOOPS = Path(__file__).resolve().parent / "loops"


def statements(work):
    """Assignments that are both Python and C, from u and p to the rates' ingredients."""
    lines = [f"{name} = p[{k}]" for k, name in enumerate(work.parameters)]
    lines += [f"{name} = {'exp' if name in work.logged else ''}(u[{k}])" for k, name in enumerate(work.rates)]
    return lines + [f"{name} = {text}" for name, text in work.defines.items()]


def python_rates(work, library):
    scope = {"exp": library.exp, "sin": library.sin}
    exec("\n    ".join(["def rates(u, p):", *statements(work), f"return [{', '.join(work.rates.values())}]"]), scope)
    return scope["rates"]


def relative(work):
    """An error in a logarithm is relative already, so only plain densities need a relative tolerance."""
    return int(0 < len(work.logged) < len(work.rates))


def c_header(work):
    body = [f"const double {line};" for line in statements(work)]
    period, jumps = work.pulse or (work.t_end, {})
    pulse = [*body, *(f"u[{list(work.rates).index(name)}] = {text};" for name, text in jumps.items())] if jumps else []
    body += [f"rate[{k}] = {text};" for k, text in enumerate(work.rates.values())]
    sizes = f"enum {{ PARAMETERS = {len(work.parameters)}, STATES = {len(work.rates)}, RELATIVE = {relative(work)} }};"
    opening = "static inline void rates(const double *u, const double *p, double *rate) {"
    times = [f"#define T_END {float(work.t_end)}", f"#define PERIOD {float(period)}"]
    jumping = ["static inline void pulse(double *u, const double *p) {", *pulse, "}"]
    return "\n".join(["#include <math.h>", *times, sizes, opening, *body, "}", *jumping, ""])


def compiled(header, name, compiler, source, *flags):
    Path("workload.h").write_text(header)
    subprocess.run([compiler, "-O3", "-march=native", "-I.", LOOPS / source, "-o", name, *flags, "-lm"], check=True)

    def solve(members, tolerance):
        members.tofile("members.bin")
        words = [f"./{name}", "members.bin", str(len(members)), str(tolerance), "finals.bin"]
        seconds = float(subprocess.run(words, check=True, capture_output=True).stdout)
        return seconds, np.fromfile("finals.bin").reshape(len(members), -1)

    return solve


def petsc(work):
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "PETSc"], text=True).split()
    return {
        pair: compiled(c_header(work), pair, "mpicc", "petsc.c", f"-DPAIR=TSRK{pair.upper()}", *flags)
        for pair in ("7vr", "8vr", "6vr", "5bs", "5dp", "5f", "3bs", "2a")
    }


def odeint_loops(header, *flags):
    return {
        name: compiled(header, name, "g++", "odeint.cpp", f"-DSTEPPER=runge_kutta_{name}", *flags)
        for name in ("fehlberg78", "dopri5", "cash_karp54")
    }


def odeint(work):
    return odeint_loops(c_header(work))


def cvode_loop(header, name, *flags):
    """The name is a method, and then an iteration other than Newton's with a dense matrix."""
    method, *iteration = name.upper().replace("-", "_").split()
    choices = [f"-DMETHOD=CV_{method}", *(f"-D{word}" for word in iteration)]
    return compiled(header, name, "gcc", "cvode.c", *choices, *flags, "-lsundials_cvode", *core_library())


def cvode(work):
    return {name: cvode_loop(c_header(work), name) for name in ("Adams fixed-point", "Adams", "BDF")}


def core_library():
    """SUNDIALS 7 split this off."""
    return ["-lsundials_core"] if Path("/usr/include/sundials/sundials_core.h").exists() else []


def timed(work, integrate):
    def solve(members, tolerance):
        parameters, starts = np.split(members, [len(work.parameters)], axis=1)
        began = time.perf_counter()
        finals = np.asarray(integrate(parameters, starts, tolerance))
        return (time.perf_counter() - began) / len(members), finals

    return solve


def scipy(work):
    """odeint is SciPy's quickest road to LSODA; solve_ivp spends more time in Python."""
    from scipy.integrate import odeint as lsoda

    rates = python_rates(work, math)

    def integrate(parameters, starts, tolerance):
        options = {"atol": tolerance, "rtol": relative(work) * tolerance, "mxstep": 10**7}
        return [
            lsoda(lambda u, _, p: rates(u.tolist(), p), u, [0, work.t_end], (p.tolist(),), **options)[-1]
            for p, u in zip(parameters, starts, strict=True)
        ]

    return {"LSODA": timed(work, integrate)}


def heyoka(work):
    import heyoka as hy

    u = [hy.expression(f"u{k}") for k in range(len(work.rates))]
    system = list(zip(u, python_rates(work, hy)(u, hy.par), strict=True))

    def with_batch(size):
        built = {}

        def integrate(parameters, starts, tolerance):
            solver, finals = built[tolerance], np.empty_like(starts)
            for k in range(0, len(starts), size):
                solver.set_time(0.0)
                solver.state[:], solver.pars[:] = starts[k : k + size].T, parameters[k : k + size].T
                solver.propagate_until(float(work.t_end))
                finals[k : k + size] = solver.state.T
            return finals

        def solve(members, tolerance):
            if tolerance not in built:
                built[tolerance] = hy.taylor_adaptive_batch(
                    system, np.zeros((len(u), size)), tol=tolerance, fast_math=True, compact_mode=len(u) > 10
                )
            return timed(work, integrate)(members, tolerance)

        return solve

    return {f"batch {size}": with_batch(size) for size in (8, 16, 4)}


def diffrax(work):
    import diffrax as dx
    import jax

    jax.config.update("jax_enable_x64", True)
    rates, batch = python_rates(work, jax.numpy), 64  # a batch runs as long as its slowest member

    def with_solver(solver):
        def one(p, start, tolerance):
            term = dx.ODETerm(lambda _, u, p: jax.numpy.stack(rates(u, p)))
            control = dx.PIDController(rtol=relative(work) * tolerance, atol=tolerance)
            return dx.diffeqsolve(
                term,
                solver,
                0,
                work.t_end,
                0.01,
                start,
                p,
                stepsize_controller=control,
                max_steps=10**6,
                throw=False,
                adjoint=dx.ForwardMode(),
            ).ys[0]

        many = jax.jit(jax.vmap(one, (0, 0, None)))
        many(np.ones((batch, len(work.parameters))), np.zeros((batch, len(work.rates))), 1e-2)  # compiles
        return timed(
            work,
            lambda p, u, tolerance: np.concatenate(
                [many(p[k : k + batch], u[k : k + batch], tolerance) for k in range(0, len(u), batch)]
            ),
        )

    return {"Dopri8": with_solver(dx.Dopri8()), "Tsit5": with_solver(dx.Tsit5())}


PEERS = {"PETSc": petsc, "odeint": odeint, "CVODE": cvode, "SciPy": scipy, "heyoka": heyoka, "diffrax": diffrax}
