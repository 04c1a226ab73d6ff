"""Matrices, tables of species and lists of links, as people save them."""

import csv
import io
import os

import numpy as np
import pytest

from conftest import ask, call, near, refusal, run, write

NAMES = ["alga", "Daphnia sp.", "pike"]
WANTED = [[0, 0, 0], [1.5, 0, 0], [0.25, 2, 0]]


def model(entry, indices="i: [alga, Daphnia sp., pike], j: i"):
    return f"indices: {{{indices}}}\nparameters: {{{entry}}}\nspecies: {{x[i]: 1}}\nrandom: {{z: uniform(0, 1)}}\nequations: {{x[i]: -x[i]}}\n"


def read(text, entry="A[i,j]: {file: data.csv}", **options):
    write("data.csv", text)
    run(model(entry, **options))
    os.remove("data.csv")  # the result has it
    _, *rows = csv.reader(io.StringIO(call("export", "result.nc", "--array", "A").stdout))
    return [row[0] for row in rows], np.array([row[1:] for row in rows], float).squeeze()


MATRICES = {
    "pandas": ",alga,Daphnia sp.,pike\nalga,0,0,0\nDaphnia sp.,1.5,0,0\npike,0.25,2,0\n",
    "in another order": "eater,pike,alga,Daphnia sp.\npike,0,0.25,2\nalga,0,0,0\nDaphnia sp.,0,1.5,0\n",
    "write.table": '"pike" "alga" "Daphnia sp."\n"alga" 0 0 0\n"Daphnia sp." 0 1.5 0\n"pike" 0 0.25 2\n',
    "write.csv2": '"";"alga";"Daphnia sp.";"pike"\n"alga";0;0;0\n"Daphnia sp.";1,5;0;0\n"pike";0,25;2;0\n',
    "a spreadsheet": "\ufeffsep=;\r\nLake web;;;\r\n;alga;Daphnia sp.;pike\r\nalga;0;0;0\r\nDaphnia sp.;1,5;0;0\r\npike;0,25;2;0\r\n;;;\r\n",
    "tabs": "\talga\tDaphnia sp.\tpike\nalga\t0\t0\t0\nDaphnia sp.\t1.5\t0\t0\npike\t0.25\t2\t0\n",
    "column names alone": "pike,alga,Daphnia sp.\n0,0.25,2\n0,0,0\n0,1.5,0\n",
    "row names alone": "pike,0,0.25,2\nalga,0,0,0\nDaphnia sp.,0,1.5,0\n",
    "savetxt": "# a web\n0.0e+00 0.0e+00 0.0e+00\n1.5e+00 0.0e+00 0.0e+00\n2.5e-01 2.0e+00 0.0e+00\n",
    "bare": "0,0,0\n1.5,0,0\n0.25,2,0",
    "blanks and decimal commas": "0 0 0\n1,5 0 0\n0,25 2 0\n",
    "R without names": '"","V1","V2","V3"\n"1",0,0,0\n"2",1.5,0,0\n"3",0.25,2,0\n',
    "pandas without names": ",0,1,2\n0,0,0,0\n1,1.5,0,0\n2,0.25,2,0\n",
    "pandas without an index": "0,1,2\n0,0,0\n1.5,0,0\n0.25,2,0\n",
}


@pytest.mark.parametrize("form", MATRICES)
def test_a_matrix_is_read_in_each_form(form):
    names, values = read(MATRICES[form])
    assert names == NAMES and values == near(WANTED)


def test_an_index_takes_its_names_from_a_file_and_a_rectangle_has_two():
    text = '"","bee","fly, small","3"\n"aster",1,0,2\n"1",0,4,0\n'
    indices = "i: {file: data.csv}, j: {file: data.csv, transpose: true}"
    assert read(text, indices=indices)[1] == near([[1, 0, 2], [0, 4, 0]])
    assert ask("summary", "result.nc")["survival"][1]["species"] == 'x["1"]'
    names, values = read(text, "A[j,i]: {file: data.csv, transpose: true}", indices=indices)
    assert names == ["bee", "fly, small", "3"] and values == near([[1, 0], [0, 4], [2, 0]])


LINKS = "consumer,resource,flow\nDaphnia sp.,alga,1.5\npike,Daphnia sp.,2\npike,alga,0.25\n"


def test_a_list_of_links_fills_a_matrix():
    pairs = "A[i,j]: {file: data.csv, pairs: [consumer, resource]%s}"
    assert read(LINKS, pairs % ", column: flow")[1] == near(WANTED)
    assert read(LINKS, pairs % ", transpose: true")[1] == near(np.sign(WANTED).T)
    assert read(LINKS, pairs % "", indices="i: {file: data.csv}, j: i")[0] == ["Daphnia sp.", "alga", "pike"]
    assert read("2 1\n3 2\n3 1\n", pairs % ", columns: [consumer, resource]", indices="i: 3, j: i")[1] == near(
        np.sign(WANTED)
    )


TABLE = "guild;species;mass;A\nfish;pike;9;0,3\nplant;alga;1;0,1\ngrazer;Daphnia sp.;4;0,2\n"


def test_a_column_of_a_table_is_matched_by_name():
    assert read(TABLE, "A[i]: {file: data.csv, column: mass}")[1] == near([1, 4, 9])
    assert read(TABLE, "A[i]: {file: data.csv}")[1] == near([0.1, 0.2, 0.3])
    assert read(TABLE, "A[i]: {file: data.csv, column: mass, match: position}")[1] == near([9, 1, 4])
    assert read(TABLE + "bird;heron;20;1\n", "A[i]: {file: data.csv, column: mass, extra: ignore}")[1] == near(
        [1, 4, 9]
    )
    assert read(TABLE, "A[i]: {file: data.csv}", indices="i: {file: data.csv, column: species}")[0] == [
        "pike",
        "alga",
        "Daphnia sp.",
    ]
    assert read("5\n6\n7\n", "A[i]: {file: data.csv}")[1] == near([5, 6, 7])


MISSPELT = MATRICES["pandas"].replace(",pike\n", ",Pike (N=2)\n", 1)


@pytest.mark.parametrize(
    ("text", "entry", "message"),
    [
        (
            MISSPELT,
            "A[i,j]: {file: data.csv}",
            "data.csv:1: A[i,j]: 1 of the 3 column names are not in the index i: the first is 'Pike (N=2)', and none is named 'pike'. Make the names agree, or if they stand in the same order add 'match: position'",
        ),
        ("0,0\n1,0\n", "A[i,j]: {file: data.csv}", "m.yaml:2: A[i,j]: data.csv has 2 rows, and the index i has size 3"),
        ("0,0,0\n1,0\n0,0,0\n", "A[i,j]: {file: data.csv}", "data.csv:2: this row has no value in column 3 of 3"),
        ("0,0,0\n1,NA,0\n0,0,0\n", "A[i,j]: {file: data.csv}", "data.csv:2: column 2: 'NA' is not a plain number"),
        ("a,0,0,0\na,1,0,0\nb,0,0,0\n", "A[i,j]: {file: data.csv}", "data.csv:2: two rows are named 'a'"),
        ("", "A[i,j]: {file: data.csv}", "data.csv:1: the table is empty"),
        ("name,mass\nalga,1\npike,2\n", "A[i]: {file: data.csv, column: mass}", "no row is named 'Daphnia sp.'"),
        (
            TABLE + "bird;heron;20;1\n",
            "A[i]: {file: data.csv}",
            "data.csv:5: A[i]: the row 'heron' is not in the index i",
        ),
        (
            TABLE,
            "A[i]: {file: data.csv, column: Mass}",
            "data.csv:1: the table has no column 'Mass'; did you mean 'mass'?",
        ),
        (
            LINKS + "pikes,alga,1\n",
            "A[i,j]: {file: data.csv, pairs: [consumer, resource]}",
            "data.csv:5: 'pikes' is not in the index i",
        ),
        (
            LINKS + "pike,alga,1\n",
            "A[i,j]: {file: data.csv, pairs: [consumer, resource], column: flow}",
            "data.csv:5: the link between 'pike' and 'alga' is listed twice",
        ),
    ],
)
def test_a_file_that_does_not_fit_gets_the_cause(text, entry, message):
    write("data.csv", text)
    assert message in refusal("check", write("m.yaml", model(entry)))


def test_names_that_disagree_can_go_by_position_and_check_shows_the_web():
    assert read(MISSPELT, "A[i,j]: {file: data.csv, match: position}")[1] == near(WANTED)
    write("data.csv", MATRICES["pandas"])
    for entry, producers in (
        ("A[i,j]: {file: data.csv}", ["alga"]),
        ("A[i,j]: {file: data.csv, transpose: true}", ["pike"]),
    ):
        shown = ask("check", write("m.yaml", model(entry)))
        assert [shown["arrays"][0][key] for key in ("size", "links", "producers")] == [[3, 3], 3, producers]
        assert shown["indices"][0] == {"index": "i", "size": 3, "names": NAMES}
