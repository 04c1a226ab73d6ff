"""How a run scales, and how well `check` foresees it."""

import contextlib
import json
import os
import subprocess
import tempfile
import threading
from pathlib import Path

from measure import PROGRAM, SPEED_STUDY, command, in_turns, run

RAM_DISK = "/dev/shm"
SPEED = SPEED_STUDY.split("solve:")[0]
CHEAP = """model: mortal-commensal
design: {samples: 10, vary: {e1: 'uniform(0.5, 2)', k2: 'uniform(1, 3)', k3: 'uniform(2, 6)', c: 'uniform(0.2, 1)'}}
outputs: {stock: mean(N1), all: coexist()}
"""
CHAOS = "model: hastings-powell\ndesign: {samples: 10, vary: {b1: 'uniform(2.9, 3.1)'}}\n"


def basin_map(share):
    side = round(2048 * share**0.5)
    return "competitor-basin", f"starts.vary.N1=linspace(1, 40, {side})", f"starts.vary.N3=linspace(0.25, 10, {side})"


def chaos(share, seconds=60):
    pilot = run(CHAOS, "design.samples=256")
    return CHAOS, f"design.samples={round(share * seconds / pilot.parts['computing'] * 256)}"


# Each gives a study and its settings, for a share of the full size.
STUDIES = {
    "basin map": basin_map,
    "hypercube": lambda share: (SPEED + "outputs: {stock: mean(z)}", f"design.samples={2e6 * share}"),
    "cheap hypercube": lambda share: (CHEAP, f"design.samples={2e6 * share}"),
    "Sobol'": lambda share: (SPEED, "design.method=sobol", f"design.samples={2e6 / 16 * share}"),
    "chaos": chaos,
}


@contextlib.contextmanager
def on_ram_disk():
    before = os.getcwd()
    with tempfile.TemporaryDirectory(dir=RAM_DISK) as folder:
        os.chdir(folder)
        yield
        os.chdir(before)


def scaling(*names):
    """Two unconnected processes, with half of the study each, show what this machine's second core is worth."""
    print("\non a RAM disk:")
    with on_ram_disk():
        for name in names or STUDIES:
            sized = STUDIES[name]
            run(*sized(0.001))
            study, half = sized(1), sized(0.5)
            one, two, halves = in_turns(
                (0.6, command(*study)),
                (0.3, command(*study, ranks=2, name="two")),
                (0.3, command(*half, name="left"), command(*half, name="right")),
            )
            print(
                f"  {name}, {study[1]}: one rank {one:.1f} s, ratio to two {one / two:.2f}, to halves {one / halves:.2f}"
            )
            for path in Path().glob("*.nc"):
                path.unlink()
            tenth, parts = run(*sized(0.1), ranks=2).parts, run(*study, ranks=2).parts
            print(
                f"    serial {parts['serial']:.3f} s ({parts['serial'] / one:.2%}), at a tenth {tenth['serial']:.3f} s; "
                f"{os.path.getsize('result.nc') / 1e6:.0f} MB; {parts}",
                flush=True,
            )


def shares():
    """Linux counts the bytes that each process hands to `write`; on a RAM disk some would pass it by."""
    print("\non 8 ranks, the greatest over the ranks:")
    report = "time -o peak.$OMPI_COMM_WORLD_RANK -f %M \"$@\"; awk '/wchar/ {print $2}' /proc/$$/io >bytes.$OMPI_COMM_WORLD_RANK"
    for name, sized in STUDIES.items():
        run(*sized(0.001))
        run(*sized(0.25), ranks=8, wrapper=["sh", "-c", report, "sh"])
        written, peaks = (sorted(int(path.read_text()) for path in Path().glob(p)) for p in ("bytes.*", "peak.*"))
        print(
            f"  {name}: {8 * written[-1] / sum(written):.2f} of a share of the bytes, {peaks[-1] / peaks[4]:.2f} of "
            f"the median memory of {peaks[4] / 1000:.0f} MB",
            flush=True,
        )


def run_and_watch_disk(*study):
    peak, ended = [0], threading.Event()

    def watch():
        while not ended.wait(0.02):
            with contextlib.suppress(FileNotFoundError):
                peak[0] = max(peak[0], sum(path.stat().st_size for path in Path("result.nc.journal").iterdir()))

    watcher = threading.Thread(target=watch)
    watcher.start()
    result = run(*study)
    ended.set()
    watcher.join()
    return result, peak[0]


def forecast():
    print("\nwhat `check` predicts, as a multiple of what a run on one rank takes:")
    two_starts = CHEAP + "starts: {vary: {N1: [0.1, 2]}}\nkeep: [fate]"
    studies = {name: sized(0.2) for name, sized in STUDIES.items()}
    studies |= {"two starts": (two_starts, "design.samples=300000")}
    studies |= {name: (name,) for name in ("holling4-sweep", "holling4-fates", "host-survival", "reserve-theorems")}
    for name, (study, *settings) in studies.items():
        Path("checked.yaml").write_text(study)
        words = [PROGRAM, "check", "checked.yaml" if ":" in study else study, "--json"]
        said = json.loads(subprocess.check_output(words + [f"--set={s}" for s in settings], stderr=subprocess.DEVNULL))
        result, disk = run_and_watch_disk(study, *settings)
        print(
            f"  {name}: time {3600 * said['core_hours'] / result.seconds:.2f} ({result.seconds:.1f} s), memory "
            f"{said['master_memory_bytes'] / 1e6 / result.megabytes:.2f}, file "
            f"{said['file_bytes'] / os.path.getsize('result.nc'):.2f}, peak disk {said['peak_disk_bytes'] / disk:.2f}",
            flush=True,
        )
