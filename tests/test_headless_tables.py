"""Tables whose columns the study names."""

import pytest

from conftest import refusal, run, write
from test_sensitivity import MODEL


def study(table, columns="[a, b]"):
    write("points.txt", table)
    return write("study.yaml", f"{MODEL}design: {{file: points.txt, columns: {columns}}}\n")


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("1.50000000e+00 -2.00000000e+00\n3.00000000e+00 4.25000000e+00\n", "[a, b]"),  # SALib
        ("# a b\n\n  1.5   -2\n  3   4.25\n", "[a, b]"),
        ("\ufeff1.5,-2\r\n3,4.25\r\n,\r\n", "[a, b]"),
        ("1.5, -2\n3, 4.25", "[a, b]"),
        ("1,5;-2\n3;4,25\n", "[a, b]"),
        ("1,5 -2\n3 4,25\n", "[a, b]"),
        ('"-2"\t"one"\t"1.5"\n"4.25"\t"two"\t"3"\n', "[b, label, a], ignore: [label]"),
    ],
)
def test_columns_name_a_table_without_a_header(table, columns):
    assert run(study(table, columns)).parameter_value.sel(parameter=["a", "b"]).values.tolist() == [
        [1.5, -2],
        [3, 4.25],
    ]


@pytest.mark.parametrize(
    ("table", "columns", "message"),
    [
        ("0 1 2\n1 3 4\n", "[a, b]", "points.txt:1: this row has 3 cells and 'columns' names 2"),
        ("1,2\n3\n", "[a, b]", "points.txt:2: the value of b is missing"),
        ("b,a\n1,2\n", "[a, b]", "points.txt:1: this line is a header"),
        ("1 2\n", "[a, bb]", "study.yaml:2: the column 'bb' is no parameter"),
        ("1 2\n", "[a, a]", "study.yaml:2: the column 'a' appears twice"),
        ("1,2\n3,4\n", "[a]", "study.yaml:2: the table's commas may separate columns"),
        ("\n", "[a]", "points.txt:1: the table is empty"),
        (" 1 2\n", "[]", "or 'columns: [a, b]' beside 'file'"),
    ],
)
def test_columns_that_do_not_fit_are_refused(table, columns, message):
    assert message in refusal("run", study(table, columns))
