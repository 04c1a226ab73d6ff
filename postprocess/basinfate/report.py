"""One self-contained HTML page."""

import base64
import io
import shlex
from html import escape
from os import PathLike
from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from . import answer, contents, drawings, results
from .contents import Code, Picture, Section, Table

WIDTH = 8.4  # inches


def draw(result: xr.Dataset, picture: Picture) -> Figure:
    rows = -(-len(picture.panels) // picture.columns)
    figure = Figure(figsize=(WIDTH, picture.height * rows), layout="constrained")
    for place, panel in enumerate(picture.panels, 1):
        shared = figure.axes[0] if picture.share_y and place > 1 else None
        ax = figure.add_subplot(rows, picture.columns, place, sharey=shared)
        panel(result, ax)
        if shared:
            ax.set_ylabel("")
    return figure


def _picture_html(result: xr.Dataset, picture: Picture, folder: Path | None) -> str:
    figure, png = draw(result, picture), io.BytesIO()
    figure.savefig(png, format="png", dpi=130)
    figure.set_layout_engine("none")  # laying it out again would double the time
    for ending in ("pdf", "png") if folder else ():
        figure.savefig(f"{folder}/{picture.name}.{ending}", dpi=300)
    source, caption = base64.b64encode(png.getvalue()).decode(), escape(picture.caption)
    return (
        f'<figure><img alt="{caption}" src="data:image/png;base64,{source}"><figcaption>{caption}</figcaption></figure>'
    )


def _table_html(table: Table) -> str:
    filled = [k for k in range(len(table.header)) if any(row[k] for row in table.rows)]
    rows = [("th", table.header), *(("td", row) for row in table.rows)]
    return (
        "<table>"
        + "".join("<tr>" + "".join(f"<{tag}>{escape(row[k])}</{tag}>" for k in filled) + "</tr>" for tag, row in rows)
        + "</table>"
    )


def _code_html(code: Code) -> str:
    if code.folded:
        return f"<details><summary>{escape(code.caption)}</summary><pre>{escape(code.text)}</pre></details>"
    return f"<p>{escape(code.caption)}:</p><pre>{escape(code.text)}</pre>"


def outline(result: xr.Dataset, name: str) -> tuple[list[str], list[Section]]:
    """The opening sentences and the sections, for a file of this name."""
    if "content" in result.attrs:
        sentences, sections = [*drawings.sentences(result)], drawings.sections(result)
    else:
        sentences = answer.sentences(result)
        sections = contents.sections(result, f"basinfate run {shlex.quote('./' + name)} -o again.nc")
    return sentences, [section for section in sections if section.parts]


def _page(result: xr.Dataset, name: str, folder: Path | None) -> str:
    title = escape(result.attrs["title"])
    sentences, sections = outline(result, name)
    body = [f"<h1>{title}</h1>", f'<p class="answer">{escape(" ".join(sentences))}</p>']
    for section in sections:
        body.append(f"<h2>{escape(section.title)}</h2>")
        for part in section.parts:
            match part:
                case Picture():
                    body.append(_picture_html(result, part, folder))
                case Table():
                    body.append(_table_html(part))
                case Code():
                    body.append(_code_html(part))
                case _:
                    body.append(f'<p class="note">{escape(part)}</p>')
    css = Path(__file__).with_name("report.css").read_text()
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><link rel="icon" href="data:,"><title>{title}</title>'
    return "\n".join(
        ['<!DOCTYPE html><html lang="en">', f"<head>{head}<style>{css}</style></head><body>", *body, "</body></html>\n"]
    )


def write_report(
    result: str | PathLike[str], page: str | PathLike[str] | None = None, figures: str | PathLike[str] | None = None
) -> Path:
    """Writes the report of a result, a diagram or a portrait, by default beside it, and returns its path.

    With `figures`, each figure is also saved in that folder as PDF and PNG.
    """
    source, folder = Path(result), Path(figures) if figures else None
    target = Path(page) if page else source.with_suffix(".html")
    if target.suffix == ".nc" or (target.exists() and target.samefile(source)):
        raise ValueError(f"{target}: a report must not replace a result")
    if not target.parent.is_dir():
        raise ValueError(f"{target}: there is no such folder")
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    with results.open(source, unfold=False) as opened:
        target.write_text(_page(opened, source.name, folder), encoding="utf-8")
    return target
