"""The benchmarks: bench.py [NAME...]. Each ratio that they print is of times taken in the same run."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np
import xarray as xr

from communities import cold_communities, communities, webs
from compare_peers import compare
from measure import BUILD, PROGRAM, SPEED_STUDY, run, typical
from released import released, transients
from scaling import forecast, scaling, shares
from workloads import STIFF, WORKLOADS, food_web

LEAN = SPEED_STUDY + "keep: [fate, persists]\nsensitivity: {laws: false}\n"


def size():
    """The large run is paused for each small one, so that both meet the same busy spells."""
    run(LEAN, "design.samples=10")
    words = [PROGRAM, "run", "result.yaml", "-o", "large.nc", "--set=design.samples=10000000"]
    small, large = [], 0.0
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.returncode is None:
            process.send_signal(signal.SIGSTOP)
            small.append(run(LEAN).seconds)
            process.send_signal(signal.SIGCONT)
            began = time.perf_counter()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(25)
            large += time.perf_counter() - began
    assert process.returncode == 0
    each = np.mean(small) * 10
    print(f"\nus a member: {each:.1f} of 100,000, {large / 10:.1f} of ten million, ratio {large / 10 / each:.2f}")
    began = time.perf_counter()
    subprocess.run([PROGRAM, "report", "large.nc"], check=True, capture_output=True)
    print(f"  their report: {time.perf_counter() - began:.0f} s, {os.path.getsize('large.html') / 1e6:.1f} MB")


def start():
    run("speed", "design.samples=10")
    print(
        f"\n1,000 members with a cached model: {typical(5, partial(run, LEAN, 'design.samples=1000'))[0].seconds:.2f} s"
    )
    print(f"one member of a new 50-species web, compiling included: {run(food_web(50)).seconds:.1f} s")


def permanence():
    run("holling4-survival", "design.samples=10")
    plain, tested = typical(3, partial(run, "holling4-survival"), partial(run, "holling4-survival", ".permanence=true"))
    print(
        f"\npermanence: {tested.seconds:.1f} s against {plain.seconds:.1f} s, ratio {tested.seconds / plain.seconds:.1f}"
    )


def laws():
    run("holling4-survival", "design.samples=10")
    print()
    for samples, ranks in (20_000, 0), (20_000, 2), (200_000, 2):
        study = partial(run, "holling4-survival", f"design.samples={samples}", ranks=ranks)
        sought, plain = (one.parts["analysis"] for one in typical(3, study, partial(study, "sensitivity.laws=false")))
        print(f"laws of {samples} samples on {ranks or 1} rank(s) add {sought - plain:.2f} s")


def refined():
    print()
    for size in 4096, 32768:
        axes = f"starts.vary.N1=linspace(1, 40, {size})", f"starts.vary.N3=linspace(0.25, 10, {size})"
        done = run("competitor-basin", *axes, "starts.refine=true", ".keep=attractor", ranks=2)
        with xr.open_dataset("result.nc") as result:
            share, error = float(result.integrated_count) / size**2, float(result.refine_error_high)
        print(
            f"a refined map of {size} squared: {done.seconds:.0f} s, {done.megabytes:.0f} MB a rank, {share:.3%} run, "
            f"under {error:.1e} wrong, {os.path.getsize('result.nc') / 1e9:.1f} GB"
        )


def diagrams():
    print("\nDiagrams, with their files, once compiled")
    for words in (
        "holling4-two-predators --vary a=0.01:3",
        "host-commensal --vary u1=0.1:12",
        "reserved-area --vary d=0.01:0.6",
        "hastings-powell --vary b1=2:2.4",
        "hastings-powell --vary b1=2:3.2",
        "holling4-two-predators --vary a=0.01:3 --vary e1=0.1:0.7 --plane",
        "hastings-powell --vary b1=2:3.2 --vary d2=0.006:0.016 --plane",
    ):
        run(words.split()[0], "solve.t_max=1")
        began = time.perf_counter()
        command = [PROGRAM, "thresholds", *words.split(), "-o", "diagram.nc", "--overwrite"]
        subprocess.run(command, check=True, capture_output=True)
        print(f"  {words:70} {time.perf_counter() - began:5.1f} s")


def stiff():
    run(STIFF, "design.samples=10")
    own, stock = typical(3, partial(run, STIFF), partial(run, STIFF, petsc=["-stiff_ts_type", "rosw"]))
    print(
        f"\nstiff: {own.seconds:.2f} s, with PETSc's rosw {stock.seconds:.1f} s, ratio {stock.seconds / own.seconds:.0f}"
    )


def analysis():
    from SALib.analyze import sobol

    def ours(method, samples):
        # Started by `time`, it does not inherit this process's peak memory.
        words = ["time", "-o", os.devnull, BUILD / "tests" / "bench_analysis", method, str(samples)]
        return map(float, subprocess.check_output(words).split())

    values = np.random.default_rng(1).random(65536 * 16)
    began = time.perf_counter()
    sobol.analyze({"num_vars": 14, "names": list("abcdefghijklmn")}, values, calc_second_order=False)
    salib, (seconds, _, _) = time.perf_counter() - began, ours("sobol", 65536)
    print(
        f"\nSobol' indices of 14 factors from 65,536 base samples: {seconds:.3f} s, SALib {salib:.1f} s, ratio {salib / seconds:.0f}"
    )
    for method, samples in (
        ("sobol", 2**13),
        ("sobol", 2**16),
        ("sobol", 625000),
        ("lhs", 10**5),
        ("lhs", 10**6),
        ("lhs", 10**7),
    ):
        seconds, members, memory = ours(method, samples)
        print(
            f"  {method:5} {members:10.0f} members: {1e9 * seconds / members:6.0f} ns each, {memory / members / 15:.1f} bytes a sample for each factor and output"
        )


def on_one_core(benchmark, *arguments):
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    benchmark(*arguments)
    os.sched_setaffinity(0, cores)


BENCHMARKS = {work.name: partial(on_one_core, compare, work) for work in WORKLOADS}
BENCHMARKS |= {
    function.__name__: function
    for function in (scaling, shares, forecast, start, permanence, laws, refined, stiff, analysis, cold_communities)
}
BENCHMARKS |= {
    function.__name__: partial(on_one_core, function)
    for function in (size, communities, webs, diagrams, released, transients)
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"the benchmarks are: {' '.join(BENCHMARKS)}")
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        os.chdir(folder)
        os.environ["BASINFATE_CACHE"] = folder
        for name in sys.argv[1:] or BENCHMARKS:
            BENCHMARKS[name]()
