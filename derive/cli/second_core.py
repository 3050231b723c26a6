"""Figures are drawn in a second process, which imports matplotlib while this one imports SymPy and derives."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def drawing_aside() -> Iterator[None]:
    from derive.classroom import workers

    if "matplotlib" in sys.modules or workers.cores() < 2:
        yield
        return
    with workers.assistant(_warm_up, "x") as call:
        from derive.figures.picture import drawn_through

        with drawn_through(call):
            yield


def _warm_up(letter: str) -> None:
    """The first figure also loads the fonts and builds the parser of formulas."""
    from derive.figures.chart import Axis, Chart, Formula, Panel
    from derive.figures.drawing.files import render

    axis = Axis((0, 1), (Formula(letter),), ticks=())
    render(Chart(axis, [Panel(axis, [])]), "svg")
