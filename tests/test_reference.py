"""The scripts in reference/ make the tables that are kept there. A few rows stand for the rest."""

import csv

import pytest

import long_runs
import make_tables
from conftest import ROOT

REFERENCE = ROOT / "tests/reference"


def rows_of(name):
    return list(csv.reader((REFERENCE / name).read_text().splitlines()))[1:]


def assert_agree(made, kept):
    """Within the tolerances at which compare.py holds the program to the same columns."""
    assert made[0] == kept[0] and [bool(cell) for cell in made] == [bool(cell) for cell in kept]
    numbers = [[float(cell) for cell in row[1:] if cell] for row in (made, kept)]
    assert numbers[0] == pytest.approx(numbers[1], rel=1e-5 if kept[0] == "equilibrium" else 1e-3)


def test_every_table_has_a_writer():
    assert {path.name.split(".")[0] for path in REFERENCE.iterdir() if path.suffix in (".csv", ".txt")} == set(
        make_tables.WRITERS
    )


@pytest.mark.endurance
@pytest.mark.parametrize(
    ("name", "fate"), [*((name, "equilibrium") for name in long_runs.MODELS), ("holling4-two-predators", "cycle")]
)
def test_long_runs_give_the_kept_answers(name, fate):
    members = zip(long_runs.inputs(name)[1], rows_of(f"{name}.expected.csv"), strict=True)
    member, kept = next(pair for pair in members if pair[1][0] == fate)
    assert_agree(long_runs.expected_row(name, *member), kept)


def test_a_row_of_the_basin_map_is_made_again():
    assert long_runs.basin_row(10) == (REFERENCE / "competitor-basin.txt").read_text().split()[9]
