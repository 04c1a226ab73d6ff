"""SBML files, against closed forms. tests/sbml_cases.py runs the standard's own cases."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

from conftest import PROGRAM, ask, assert_same_bits, call, member, near, refusal, run, write

TIME = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>'
PARTS = "FunctionDefinitions Compartments Species Parameters InitialAssignments Rules Reactions Events"


def term(tree):
    """A number, a name, ready MathML, or an operator with its arguments."""
    if isinstance(tree, tuple):
        head = tree[0] if tree[0].startswith("<") else f"<{tree[0]}/>"
        return f"<apply>{head}{''.join(map(term, tree[1:]))}</apply>"
    return f"<cn>{tree}</cn>" if not isinstance(tree, str) else tree if tree.startswith("<") else f"<ci>{tree}</ci>"


def math(tree):
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{term(tree)}</math>'


def sbml(root="", **parts):
    """Each list is on a line of its own, and the first on line 4."""
    parts.setdefault("Compartments", '<compartment id="V" size="2" constant="false"/>')
    lists = "".join(f"<listOf{name}>{parts[name]}</listOf{name}>\n" for name in PARTS.split() if name in parts)
    opening = f'<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2" {root}>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{opening}\n<model name="Café">\n{lists}</model></sbml>\n'


def species(name, start='initialConcentration="1"', amount=False):
    flags = f'hasOnlySubstanceUnits="{json.dumps(amount)}" boundaryCondition="false" constant="false"'
    return f'<species id="{name}" compartment="V" {start} {flags}/>'


def parameters(**values):
    return "".join(f'<parameter id="{name}" value="{value}" constant="false"/>' for name, value in values.items())


def rule(kind, name, tree):
    return f'<{kind}Rule variable="{name}">{math(tree)}</{kind}Rule>'


def decay(rate, local=""):
    reactant = '<listOfReactants><speciesReference species="S" stoichiometry="1" constant="true"/></listOfReactants>'
    return f'<reaction id="R" reversible="false">{reactant}<kineticLaw>{math(rate)}{local}</kineticLaw></reaction>'


def event(trigger, more="", initially=True, early=True, **values):
    sets = "".join(f'<eventAssignment variable="{name}">{math(v)}</eventAssignment>' for name, v in values.items())
    when = f'<trigger initialValue="{json.dumps(initially)}" persistent="true">{math(trigger)}</trigger>'
    return f'<event useValuesFromTriggerTime="{json.dumps(early)}">{when}{more}<listOfEventAssignments>{sets}</listOfEventAssignments></event>'


def outputs(text, *formulas, more=""):
    write("model.xml", text)
    named = json.dumps({f"y{k}": formula for k, formula in enumerate(formulas)})
    return run(f"{{model: model.xml, outputs: {named}, solve: {{t_max: 3}}, {more}}}").output_value.values.squeeze()


LOCAL = '<listOfLocalParameters><localParameter id="k" value="0.6"/></listOfLocalParameters>'
DECAY = sbml(
    Species=species("S", 'initialAmount="3"'), Parameters=parameters(k=9), Reactions=decay(("times", "k", "S"), LOCAL)
)


def test_a_name_is_a_concentration_and_a_local_parameter_can_vary():
    got = outputs(DECAY, "at(S, 1)", "at(R, 1)", more="design: {vary: {R_k: [0.6, 2]}}")
    assert got == near([[1.5 * np.exp(-k / 2), k * 1.5 * np.exp(-k / 2)] for k in (0.6, 2)], rel=1e-7)
    assert member("model.xml").persists.values.tolist() == [0]


def test_a_result_repeats_without_its_file():
    first = run(write("Model.SBML", DECAY))
    Path("Model.SBML").unlink()
    assert_same_bits(run("result.nc", output="again.nc"), first)
    assert first.title == "Café"


def test_initial_assignments_follow_what_varies():
    initial = "".join(
        f'<initialAssignment symbol="{name}">{math(tree)}</initialAssignment>'
        for name, tree in (("S", ("times", 2, "a")), ("k", ("divide", "S", 4)))
    )
    text = sbml(
        Species=species("S", amount=True),
        Parameters=parameters(a=1, k=0),
        InitialAssignments=initial,
        Reactions=decay(("times", "k", "S")),
    )
    assert outputs(text, "at(S, 1)", more="design: {vary: {a: [1, 3]}}") == near(
        [2 * np.exp(-0.5), 6 * np.exp(-1.5)], rel=1e-7
    )


def test_a_growing_compartment_dilutes():
    text = sbml(
        Species=species("S"), Rules=rule("assignment", "V", ("plus", 2, TIME)), Reactions=decay(("times", "V", "S"))
    )
    assert outputs(text, "at(S, 1)", "at(S_amount, 1)") == near([2 / np.e / 3, 2 / np.e], rel=1e-7)


def test_functions_and_reserved_names():
    body = term(("minus", "x", ("times", "y", "y")))
    function = f'<functionDefinition id="f">{math(f"<lambda><bvar><ci>x</ci></bvar><bvar><ci>y</ci></bvar>{body}</lambda>")}</functionDefinition>'
    text = sbml(
        FunctionDefinitions=function,
        Parameters=parameters(x=0, y=5, t=3),
        Rules=rule("rate", "x", ("<ci>f</ci>", "y", ("minus", "t", 1))),
    )
    assert outputs(text, "at(x, 2)", "t_") == near([2 * (5 - 4), 3], rel=1e-9)


def test_the_less_usual_operations():
    trees = {
        ("rem", -7, "a"): -1, ("quotient", -7, "a"): -2, ("factorial", "a"): 6, ("ceiling", ("divide", "a", 2)): 2,
        ("xor", ("gt", "a", 1), ("gt", "a", 2), ("gt", "a", 2.5)): 1, ("lt", 1, "a", 2): 0, ("arccoth", "a"): np.arctanh(1 / 3),
        ("arcsinh", ("minus", "a")): np.arcsinh(-3), ("root", "<degree><cn>3</cn></degree>", "a"): np.cbrt(3), ("plus", *["a"] * 1000): 3000,
    }  # fmt: skip
    names = {f"z{k}": tree for k, tree in enumerate(trees)}
    rules = "".join(rule("assignment", name, tree) for name, tree in names.items())
    assert outputs(sbml(Parameters=parameters(a=3, **dict.fromkeys(names, 0)), Rules=rules), *names) == near(
        [*trees.values()], rel=1e-12
    )


@pytest.mark.parametrize(("early", "expected"), [(True, [2, 1]), (False, [2, 2])])
def test_events_that_fire_together(early, expected):
    events = event(("geq", TIME, 1), early=early, a="b") + event(("geq", TIME, 1), early=early, b="a")
    assert outputs(sbml(Parameters=parameters(a=1, b=2), Events=events), "at(a, 2)", "at(b, 2)") == near(
        expected, rel=1e-12
    )


def test_an_event_may_fire_at_the_start():
    events = event(("gt", "S", 0.5), initially=False, S=4) + event(("gt", "S", 0.6), S=100) + event(("lt", "S", 1), S=2)
    text = sbml(Species=species("S", amount=False), Reactions=decay(("times", "V", "S")), Events=events)
    assert outputs(text, "at(S, 1)", "at(S, 2)") == near([4 / np.e, 8 / np.e**2], rel=1e-7)


def test_a_trigger_may_test_a_flag():
    events = event(("and", ("gt", "x", 2), ("eq", "n", 0)), x=0, n=1) + event(("eq", "n", 1), y=7)
    text = sbml(Parameters=parameters(x=1.5, n=0, y=0), Rules=rule("rate", "x", 1), Events=events)
    assert outputs(text, "at(x, 3)", "at(y, 0.4)", "at(y, 0.6)") == near([2.5, 0, 7], abs=1e-9)


def with_rule(tree, **parts):
    return sbml(Parameters=parameters(x=1), Rules=rule("rate", "x", tree), **parts)


def nested(depth):
    return "<apply><minus/>" * depth + "<ci>x</ci>" + "</apply>" * depth


def doubling_functions(count):
    def definition(k):
        call = (f"<ci>f{k - 1}</ci>", "x") if k else "x"
        return f'<functionDefinition id="f{k}">{math("<lambda><bvar><ci>x</ci></bvar>" + term(("plus", call, call)) + "</lambda>")}</functionDefinition>'

    return "".join(map(definition, range(count)))


DELAY = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/delay">delay</csymbol>'
REFUSED = {
    ":6: basinfate integrates ordinary differential equations, without delays": with_rule((DELAY, "x", 1)),
    ":5: basinfate does not read algebraic rules": sbml(Rules=f"<algebraicRule>{math('V')}</algebraicRule>"),
    ":7: basinfate does not read events with a delay": with_rule(
        1, Events=event(("gt", "x", 2), f"<delay>{math(1)}</delay>", x=0)
    ),
    "with a priority": with_rule(1, Events=event(("gt", "x", 2), f"<priority>{math(1)}</priority>", x=0)),
    "'R' is a fast reaction": DECAY.replace("version2", "version1")
    .replace('version="2"', 'version="1"')
    .replace("reversible=", 'fast="true" reversible='),
    "the package 'comp'": sbml(
        'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'
    ),
    ":6: 'y' is not declared": with_rule("y"),
    ":5: the value of 'V' depends on itself": sbml(Rules=rule("assignment", "V", ("plus", "V", 1))),
    "'R_k' has no value": DECAY.replace(' value="0.6"', ""),
    "not valid SBML": DECAY[:-40],
    "no SBML: it begins with <html>": "<html><body>Not found</body></html>",
    "no XML": "model: sir",
    "limit of 400 deep": with_rule(nested(100_000)),
    "limit of 5000 terms": with_rule(("plus", *["x"] * 100_000)),
    "limit of 16 MB": with_rule(("<ci>f59</ci>", "x"), FunctionDefinitions=doubling_functions(60)),
    "calls itself": with_rule(
        ("<ci>f1</ci>", "x"), FunctionDefinitions=doubling_functions(2).replace("<ci>f0", "<ci>f1")
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    said = refusal("run", write("model.xml", REFUSED[message]))
    assert message in said and "model.xml:" in said


@pytest.mark.parametrize(
    "saved",
    [
        DECAY.replace("UTF-8", "UTF-16").encode("utf-16"),
        DECAY.replace("UTF-8", "ISO-8859-1").replace("\n", "\r\n").encode("latin-1"),
        ("\ufeff\n  " + DECAY).encode(),
        DECAY.partition("\n")[2].replace("<model", "<!-- <!DOCTYPE no> --><model").encode(),
        DECAY.replace("<listOfComp", "<notes>no XHTML</notes><annotation><a/><a/></annotation><listOfComp").encode(),
    ],
    ids=["UTF-16", "Latin-1", "mark and blanks", "no declaration", "careless notes"],
)
def test_files_as_people_save_them(saved):
    Path("model.xml").write_bytes(saved)
    one = member("model.xml")
    assert one.title == "Café" and one.initial_state.values.tolist() == [1.5]


def test_no_other_file_is_read_and_no_connection_opened():
    write("other.txt", "1")
    entity = DECAY.replace("\n<sbml", '\n<!DOCTYPE sbml [<!ENTITY e SYSTEM "other.txt">]>\n<sbml').replace(
        "Café", "&e;"
    )
    include = '<annotation><include xmlns="http://www.w3.org/2001/XInclude" href="other.txt"/></annotation>'
    for text, status in (entity, 2), (DECAY.replace("<listOfComp", include + "<listOfComp"), 0):
        words = ["strace", "-o", "calls", "-e", "trace=%file,connect", PROGRAM, "equilibria", write("model.xml", text)]
        assert subprocess.run(words, capture_output=True).returncode == status
        calls = Path("calls").read_text()
        assert "model.xml" in calls and "other.txt" not in calls and "AF_INET" not in calls


def test_thresholds_of_an_sbml_model():
    text = sbml(
        Parameters=parameters(x=1, h=0.1),
        Rules=rule("rate", "x", ("minus", ("times", "x", ("minus", 1, "x")), ("times", "h", "x"))),
    )
    (only,) = ask("thresholds", write("model.xml", text), "--vary", "h=0:2")["thresholds"]
    assert (only["type"], only["value"]) == ("transcritical", pytest.approx(1))
    assert "species" in call("check", "model.xml").stdout
