"""The manual's sh and python examples run, with the yaml files that it shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from conftest import PROGRAM, ROOT, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(yaml|sh|python)\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page):
    env = os.environ | {"PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT / "postprocess")}
    for language, text in examples(page):
        if language == "yaml":
            write(re.match(r"# (\S+)", text)[1], text)
            continue
        done = subprocess.run(
            ["bash", "-ec", text] if language == "sh" else [sys.executable, "-c", text],
            env=env,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, text + done.stderr


def test_links_lead_to_files():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
