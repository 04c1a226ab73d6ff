"""Which states of an .ode file are species."""

import numpy as np
import pytest

from conftest import member, near, run, write

TWO_GROUPS = "s'=0.01*(1-s-i)-0.05*i*s\ni'=0.05*s*i+0.01*s*j-0.1*i\nj'=i-j\nv'=0.5-v\ninit s=0.9,i=0.1,v=0.1\n"
DRIVEN = "s'=1+{}*u-s-s*b\nb'=b*(2*s-1)\nu'=u*(1-u^2-v^2)-v\nv'=v*(1-u^2-v^2)+u\ninit s=1,b=0.1,u=1\n"


def species_of(text):
    result = run(write("model.ode", text))
    return "".join(result.state.values[result.is_species.values == 1])


def test_shares_of_a_whole_are_species_and_can_be_lost():
    """R0 is 0.6."""
    one = member(write("model.ode", TWO_GROUPS))
    assert one.state.values.tolist() == list("sijv") and one.persists.values.tolist() == [1, 0, 0, 1]
    assert one.coexist == 0 and one.mean_state.values == near([1, 0, 0, 0.5], abs=1e-8)


def test_a_supply_that_an_oscillator_drives_is_a_species():
    assert species_of(DRIVEN.format(0.1)) == "sb"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "species"),
    [
        (DRIVEN.format(1), "sb"),
        (DRIVEN.format(1.5), "b"),
        ("s'=.1*(1-s-e-i)-9*s*i\ne'=9*s*i-e\ni'=e-.05*i\ninit s=.999,i=.001\n", "sei"),
        ("x'=v\nv'=x-x^3-5*v\ninit x=.5\n", ""),  # overdamped, so that this orbit has no negative state
        ("x'=y\ny'=-x-y\n", ""),  # at rest
    ],
)
def test_species_are_the_states_that_cannot_become_negative(text, species):
    assert species_of(text) == species


def test_semicolons_separate_values():
    write("model.ode", "p r=1; k=2\nx'=r*x*(1-x/k);\nx(0)=.1\n@ dt=.1; total=20\nd\n")
    result = run("model: model.ode\ntrajectories: {points: 5}")
    assert result.time.values[-1] == 20
    assert result.trajectory.values.ravel() == near(2 / (1 + 19 * np.exp(-result.time.values)), rel=1e-6)
