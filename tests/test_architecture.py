"""The code has the shape that docs/architecture.md gives it."""

import re
import subprocess
from graphlib import CycleError, TopologicalSorter

import pytest

from conftest import ROOT

SRC = ROOT / "src"
PAGE = (ROOT / "docs" / "architecture.md").read_text()
ORDER = re.findall(r"^\| `(\w+)` \|", PAGE.split("\n## ")[0], re.M)


def files(pattern):
    return sorted(str(path.relative_to(SRC)) for path in SRC.rglob(pattern))


@pytest.fixture(scope="module")
def includes():
    """For each file, the headers that it names."""
    return {name: set(re.findall(r'#include "(.+)"', (SRC / name).read_text())) for name in files("*.[ch]")}


def symbols(which):
    """For each C file, those of its object."""
    folder = ROOT / "build" / "CMakeFiles"
    built = [source for source in files("*.c") if source != "formats/sbml/absent.c"]
    objects = {f"{'program' if source.startswith('cli/') else 'core'}.dir/src/{source}.o": source for source in built}
    words = ["nm", "--extern-only", "--portability", "--print-file-name", which, *objects]
    found = {source: set() for source in built}
    for line in subprocess.check_output(words, cwd=folder, text=True).splitlines():
        path, symbol = line.split()[:2]
        found[objects[path.rstrip(":")]].add(symbol)
    return found


@pytest.fixture(scope="module")
def uses():
    """For each C file, those that define the symbols which its object uses."""
    homes = {symbol: source for source, own in symbols("--defined-only").items() for symbol in own}
    return {
        source: {homes[symbol] for symbol in wanted if symbol in homes}
        for source, wanted in symbols("--undefined-only").items()
    }


def circles(graph):
    graph, found = dict(graph), []
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return found
        except CycleError as error:
            circle = error.args[1]
            found.append(circle)
            graph[circle[1]] = graph[circle[1]] - {circle[0]}


def test_every_circle_of_a_graph_is_found():
    graph = {"a": {"b"}, "b": {"c"}, "c": {"a", "d"}, "d": {"e"}, "e": {"d"}, "f": {"a"}}
    assert sorted(sorted(set(circle)) for circle in circles(graph)) == [["a", "b", "c"], ["d", "e"]]


def test_includes_and_symbols_point_one_way_as_the_architecture_page_says(includes, uses):
    assert sorted(ORDER) == sorted(folder.name for folder in SRC.iterdir())
    for source, needed in [*includes.items(), *uses.items()]:
        allowed = ORDER[: ORDER.index(source.split("/")[0]) + 1]
        assert {name.split("/")[0] for name in needed if "/" in name} <= set(allowed), source


def test_the_orbit_knows_no_detector_and_neither_knows_the_judge(includes):
    shared = ("verdict/criteria.h", "verdict/outcome.h", "verdict/orbit/")
    allowed = {"verdict/orbit": shared, "verdict/detect": (*shared, "verdict/detect/")}
    assert sorted(allowed) == sorted(f"verdict/{part.name}" for part in (SRC / "verdict").iterdir() if part.is_dir())
    for folder, starts in allowed.items():
        named = {name for source in includes if source.startswith(folder) for name in includes[source]}
        assert [name for name in named if name.startswith("verdict/") and not name.startswith(starts)] == [], folder


def test_no_headers_include_one_another_in_a_circle(includes):
    assert circles(includes) == []


def test_no_files_use_one_another_in_a_circle(uses):
    assert "verdict/judge.c" in uses["verdict/pool.c"]
    assert circles(uses) == []
