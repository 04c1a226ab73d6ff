"""The commands that work from a model's equations."""

import json
import tempfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from . import results
from .results import Answer
from .running import Settings, Study, execute, words_for


def _ask(command: str, study: Study, set: Settings | None, words: list[str]) -> Answer:
    with tempfile.TemporaryDirectory() as scratch:
        return Answer(json.loads(execute([*words_for(command, study, set, scratch), "--json", *words])))


def _ask_and_draw(
    command: str,
    study: Study,
    set: Settings | None,
    words: list[str],
    output: str | PathLike[str] | None,
    overwrite: bool,
) -> Answer:
    with tempfile.TemporaryDirectory() as scratch:
        target = output or Path(scratch, "drawing.nc")
        answer = _ask(command, study, set, [*words, f"--output={target}", *["--overwrite"] * overwrite])
        with results.open(target) as drawing:
            answer.dataset = drawing.load()
        return answer


def equilibria(model: Study, *, set: Settings | None = None) -> Answer:
    """Every equilibrium with its stability, as `basinfate equilibria --json` has them."""
    return _ask("equilibria", model, set, [])


def thresholds(
    model: Study,
    vary: Mapping[str, tuple[float, float]],
    output: str | PathLike[str] | None = None,
    *,
    plane: bool = False,
    set: Settings | None = None,
    overwrite: bool = False,
) -> Answer:
    """The bifurcations along each parameter's range, and with `plane` the curves in two.

    The answer is that of `basinfate thresholds --json`, and `plot_diagram` and `plot_plane` draw it.
    """
    words = [f"--vary={name}={float(low)!r}:{float(high)!r}" for name, (low, high) in vary.items()]
    return _ask_and_draw("thresholds", model, set, words + ["--plane"] * plane, output, overwrite)


def resilience(
    study: Study,
    output: str | PathLike[str] | None = None,
    *,
    relative: bool = False,
    set: Settings | None = None,
    overwrite: bool = False,
) -> Answer:
    """The least shock that was found to tip each attractor, which is an upper bound, and the edge states.

    The answer is that of `basinfate resilience --json`, and `plot_portrait` draws it.
    """
    return _ask_and_draw("resilience", study, set, ["--relative"] * relative, output, overwrite)
