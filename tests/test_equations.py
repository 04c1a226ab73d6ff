"""Equations as people type, paste and nest them."""

from pathlib import Path

import numpy as np

from conftest import member, near, refusal, run, write


def test_equations_pasted_from_a_pdf():
    pasted = "parameters:\u00a0{μ: 0.4, K₁: 2}\r\nspecies: {x: 1, y: 0.5}\r\nequations:\r\n\tx: 𝑥 − x²/K1 − x·y/(1 + x)\r\n\ty: y × (x/(1 + x) – µ)\r\n"
    Path("model.yaml").write_bytes(pasted.encode("utf-16"))
    result = run("model.yaml")
    assert result.parameter.values.tolist() == ["μ", "K1"] and result.mean_state.values[0, 0] == near(
        [2 / 3, 10 / 9], rel=1e-12
    )


def test_ordinary_names_are_not_reserved():
    result = run(
        "model: {parameters: {e: 2, gamma: 3, exp: 1, int: 1}, species: {I: 1, N: 1, y: 1}, equations: {I: I*(e - I), N: gamma - N*exp(0), y: y*(exp*int - y)}}"
    )
    assert result.mean_state.values[0, 0] == near([2, 3, 1], rel=1e-12)


def chained(first, link, count, rest):
    defines = [f"d{k + 1}: '{link.format(d=f'd{k}', k=k)}'" for k in range(count)]
    return write("model.yaml", f"define: {{{', '.join(reversed(defines))}, d0: '{first}'}}\n{rest}")


def test_nesting_adds_up_over_defines():
    model = chained("x", "abs(" * 195 + "{d}" + ")" * 195, 98, "species: {x: 1}\nequations: {x: d98}")
    assert "model.yaml:1: the expressions that lead here are nested more than 2000" in refusal("check", model)


def test_shared_parts_of_a_formula_are_not_walked_as_a_tree():
    rest = "species: {x: 1}\nequations: {x: x}\nevents: {e: {when: d50, set: {x: x/2}}}"
    assert member(chained("x > 2", "min({d}, max({d}, x > {k}))", 50, rest)).period == near(np.log(2), rel=1e-6)
    rest = "parameters: {a: 1}\nspecies: {x: 1, y: 1, z: 1}\nequations: {x: d45*y + z - x, y: x - y, z: x - 2*z}"
    assert member(chained("a/(2 + z)", "{d}*{d}", 45, rest)).persists.values.tolist() == [0, 0, 0]
