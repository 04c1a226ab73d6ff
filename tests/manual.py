"""Runs the manual's examples, and makes what its pages show of them. As a program, it brings the pages up to date.

A yaml block is the file that its first line names, and sh, python and r blocks are run. An `output` block shows lines
of what the block before it printed, with "..." for lines that are left out. A picture figures/NAME.png is a file that
the examples wrote, and figures/RESULT.FIGURE.png is a figure of the report of RESULT.nc.
"""

import io
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from basinfate import report, results
from conftest import PROGRAM, ROOT, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNERS = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"], "r": ["Rscript", "-e"]}
NUMBER = re.compile(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]?\d+)?")
WIDTH = 1000


def blocks(page):
    return list(re.finditer(r"^```(yaml|sh|python|r|output)\n(.*?)^```", page.read_text(), re.M | re.S))


def pictures(page):
    return [page.parent / link for link in re.findall(r"!\[[^]]*\]\(([^)]+)\)", page.read_text())]


def run_examples(page):
    """In the current folder. Yields each output block, with what was printed."""
    env = os.environ | {"PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT / "postprocess")}
    printed = ""
    for block in blocks(page):
        language, text = block.groups()
        if language == "yaml":
            write(re.match(r"# (\S+)", text)[1], text)
        elif language == "output":
            yield block, printed
        else:
            done = subprocess.run([*RUNNERS[language], text], env=env, capture_output=True, text=True)
            assert done.returncode == 0, text + done.stderr
            printed = done.stdout


def words(line):
    return NUMBER.sub("#", line).split()


def agree(shown, printed):
    """Another instruction set may change the last digits, and all of a tiny multiplier."""
    noise = 1e-6 if "multipliers" in shown else 1e-9
    return words(shown) == words(printed) and np.allclose(
        *([float(number) for number in NUMBER.findall(line)] for line in (shown, printed)), rtol=1e-3, atol=noise
    )


def excerpt(shown, printed, alike):
    """The printed lines that the shown ones stand for, or None."""
    if not shown:
        return []
    if shown[0] == "...":
        rests = (excerpt(shown[1:], printed[k:], alike) for k in range(len(printed) + 1))
        return next((["...", *rest] for rest in rests if rest is not None), None)
    rest = excerpt(shown[1:], printed[1:], alike) if printed and alike(shown[0], printed[0]) else None
    return None if rest is None else [printed[0], *rest]


def made(picture):
    result, _, name = picture.stem.partition(".")
    source = picture.name
    if name:
        with results.open(f"{result}.nc", unfold=False) as opened:
            parts = [part for section in report.outline(opened, "")[1] for part in section.parts]
            (wanted,) = [part for part in parts if getattr(part, "name", "") == name]
            report.draw(opened, wanted).savefig(source := io.BytesIO(), dpi=200)
    image = Image.open(source).convert("RGB")
    return image.resize((WIDTH, WIDTH * image.height // image.width), Image.Resampling.LANCZOS)


def looks_the_same(a, b):
    """Blurred, since fonts and the dots of chaos may differ."""
    a, b = (np.asarray(image.convert("RGB").reduce(25), float) for image in (a, b))
    return a.shape == b.shape and np.abs(a - b).mean() < 1.5 and np.abs(a - b).max() < 60


def update(page):
    text = page.read_text()
    for block, printed in reversed(list(run_examples(page))):
        lines = printed.splitlines()
        shown = excerpt(block[2].splitlines(), lines, lambda a, b: words(a) == words(b)) or lines
        text = text[: block.start(2)] + "\n".join(shown) + "\n" + text[block.end(2) :]
    page.write_text(text)
    for picture in pictures(page):
        image = made(picture)
        if not (picture.exists() and looks_the_same(image, Image.open(picture))):
            image.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(picture, optimize=True)


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            update(page)
