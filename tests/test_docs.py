"""The manual's examples run, and print and draw what it shows. tests/manual.py brings it up to date."""

import re

import pytest
from PIL import Image

import manual
from conftest import refusal, write


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in manual.PAGES if manual.blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page):
    for block, printed in manual.run_examples(page):
        assert manual.excerpt(block[2].splitlines(), printed.splitlines(), manual.agree), printed
    for picture in manual.pictures(page):
        assert manual.looks_the_same(manual.made(picture), Image.open(picture)), picture.name


def test_links_lead_to_files_and_headings():
    for page in manual.PAGES:
        for target, heading in re.findall(
            r"\]\(([^)#]*)#?([^)]*)\)", re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
        ):
            file = page.parent / target if target else page
            assert file.exists(), (page.name, target)
            titles = re.findall(r"^#+ (.*)", file.read_text(), re.M) if heading else [""]
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles], (
                page.name,
                heading,
            )


def test_each_picture_is_shown():
    shown = {picture.resolve() for page in manual.PAGES for picture in manual.pictures(page)}
    assert shown == set((manual.ROOT / "docs" / "figures").iterdir())


def test_every_function_is_listed():
    known = re.search(
        "the choices are (.*)", refusal("check", write("model.yaml", "{variables: {x: 1}, equations: {x: qqqqqqq(x)}}"))
    )[1]
    section = (manual.ROOT / "docs" / "models.md").read_text().partition("## Expressions")[2].partition("##")[0]
    assert len(known.split(", ")) > 20 and set(known.split(", ")) <= set(re.findall(r"\w+", section))
