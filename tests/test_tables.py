"""Tables of samples and SALib's files, as other programs and people write them."""

from pathlib import Path

import pytest

from conftest import refusal, run, write
from test_sensitivity import MODEL

TABLE = "model: mortal-commensal\ndesign: {method: table, file: points.csv}\n"
CLEAN = "p,k2\n0.5,1.25\n0.125,3\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        ("Größen für p\n\n" + CLEAN).encode("cp1252"),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace(",", "   ").encode(),
        b"sep=;\np;k2;;\n0,5;1,25;;\n;;;\n0,125;3;;\n",
        b'"p","k2"\n"0,5","1,25"\n"0,125","3"',
        b'"","p","k2"\n"1",0.5,1.25\n"2",0.125,3\n',
        b'"p" "k2"\n"1" 0.5 1.25\n"2" 0.125 3\n',
        b",p,k2\n0,0.5,1.25\n1,0.125,3\n",
        b"# p k2\n5.0e-01 1.25e+00\n1.25e-01 3.0e+00\n",
        b"%eval_id interface p k2 response_fn_1\n1 NO_ID 0.5 1.25 7\n2 NO_ID 0.125 3 8\n",
    ],
)
def test_a_table_in_any_dress_gives_the_same_values(content):
    Path("points.csv").write_bytes(content)
    assert run(TABLE).parameter_value.sel(parameter=["p", "k2"]).values.tolist() == [[0.5, 1.25], [0.125, 3]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p;k2\n1.250;3\n", ":2: '1.250' is ambiguous"),
        ("p\tk2\n1,250\t3\n", ":2: '1,250' is ambiguous"),
        ("p,k2\n0,5,1,25\n", ":2: this row has 4 cells"),
        ("p;k2\n0,5;1.25\n", ":2: k2: '1.25' is not a plain number"),
        ("p,k2\n1,\n", ":2: the value of k2 is missing"),
        ("p,k2\n1,2\n#N/A,2\n", ":3: p: '#N/A'"),
        ("p,K2\n1,2\n", "Letter case matters"),
        ("p,p\n1,2\n", "appears twice"),
        ("1,2\n3,4\n", "needs a header"),
        ("p,N1\n1,2\n1,-2\n", ":3: N1: a species cannot"),
    ],
)
def test_an_unclear_table_is_refused(content, cause):
    write("points.csv", content)
    assert cause in refusal("run", write("study.yaml", TABLE))


def test_a_salib_file_can_stand_for_vary():
    write("factors.txt", "# name low high\np 0.2 1 NA unif\nk2 1 3 k logunif\nk3 4 0.25 k triang\n")
    start = "model: mortal-commensal\ndesign: {method: sobol, samples: 8, "
    written = run(
        start + "groups: {k: [k2, k3]}, vary: {p: uniform(0.2, 1), k2: loguniform(1, 3), k3: triangular(0, 1, 4)}}"
    )
    assert run(start + "vary: factors.txt}").parameter_value.equals(written.parameter_value)


def headless(table, columns="[a, b]"):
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
    assert run(headless(table, columns)).parameter_value.sel(parameter=["a", "b"]).values.tolist() == [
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
    assert message in refusal("run", headless(table, columns))
