"""Writes a drawing as SVG or as PDF. Both are made of the same outlines."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from io import BytesIO
from itertools import pairwise

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from derive.figures.chart import Formula, Layer
from derive.figures.drawing import Drawing, Label
from derive.figures.lettering import default_settings, outline
from derive.figures.picture import VectorFormat
from derive.figures.style import BLACK, Marker, Pen

_EDGE = 0.9  # the width of a marker's outline
_CLOSE_ENOUGH = 0.04  # points; a vertex that lies nearer than this to a straight run is dropped
_COMMANDS = {1: "M%g %g", 2: "L%g %g", 3: "Q%g %g", 4: "C%g %g", 79: "Z"}  # by matplotlib's codes


@dataclass(frozen=True)
class _Shape:
    path: Path
    fill: str | None
    pen: Pen | None


def render(drawing: Drawing, kind: VectorFormat) -> bytes:
    return _svg(drawing) if kind == "svg" else _pdf(drawing)


def _shapes(layer: Layer) -> Iterator[_Shape]:
    style, places = layer.style, np.concatenate(layer.lines).round(2)
    if isinstance(style, Marker):
        for place in places:
            moved = Affine2D().scale(style.size).translate(place.real, place.imag)
            yield _Shape(_marker(style.shape).transformed(moved), style.fill, Pen(style.edge, _EDGE))
        return
    codes = np.full(len(places), Path.LINETO)
    codes[np.cumsum([0, *map(len, layer.lines[:-1])])] = Path.MOVETO
    path = Path(np.column_stack([places.real, places.imag]), codes)
    path.simplify_threshold = _CLOSE_ENOUGH
    cleaned = path.cleaned(remove_nans=True, simplify=bool(style.width) and len(places) > 8 * len(layer.lines))
    kept = np.asarray(cleaned.codes) != Path.STOP
    if kept.any():
        path = Path(np.asarray(cleaned.vertices)[kept], np.asarray(cleaned.codes)[kept])
        yield _Shape(path, None, style) if style.width else _Shape(path, style.color, None)


@lru_cache
def _marker(shape: str) -> Path:
    marker = MarkerStyle(shape, fillstyle="full")
    return marker.get_path().transformed(marker.get_transform())


def _svg(drawing: Drawing) -> bytes:
    """Written directly: matplotlib's own takes longer to import than a whole sheet takes to derive."""
    width, height, origin = drawing.size.real, drawing.size.imag, drawing.origin
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}pt" height="{height:g}pt" '
        f'viewBox="0 0 {width:g} {height:g}">',
        f'<rect width="{width:g}" height="{height:g}" fill="#fff"/>',
        f'<g transform="matrix(1 0 0 -1 {origin.real:g} {height - origin.imag:g})" stroke-linejoin="round">',
    ]
    for mark in drawing.marks:
        if isinstance(mark, Label):
            placing = " ".join(f"{round(number, 4):g}" for number in _placing(mark, 1000))
            lines.append(f'<path transform="matrix({placing})" d="{_lettering(mark.words)}"/>')
        else:
            lines += (f'<path {_paint(shape)} d="{_data(shape.path, 1, 2)}"/>' for shape in _shapes(mark))
    return "\n".join([*lines, "</g>", "</svg>", ""]).encode()


def _placing(label: Label, em: float) -> tuple[float, ...]:
    step = label.along * label.size / em
    return step.real, step.imag, 0 - step.imag, step.real, label.start.real, label.start.imag


def _paint(shape: _Shape) -> str:
    paint = f'fill="{shape.fill or "none"}"'
    if pen := shape.pen:
        paint += f' stroke="{pen.color}" stroke-width="{pen.width:g}"'
        paint += f' stroke-dasharray="{" ".join(f"{dash:g}" for dash in pen.dashes)}"' if pen.dashes else ""
    return paint


@lru_cache(maxsize=1024)
def _lettering(words: str | Formula) -> str:
    return _data(outline(words), 10, 0)


def _data(path: Path, scale: float, digits: int) -> str:
    """A command's letter is left out where it repeats, as SVG allows."""
    codes = np.asarray(path.codes)
    pattern = "".join(
        _COMMANDS[code] if code != before or code == Path.MOVETO else " %g %g"
        for before, code in pairwise([0, *codes.tolist()])
    )
    numbers = (np.asarray(path.vertices)[codes != Path.CLOSEPOLY] * scale).round(digits) + 0
    return pattern % tuple(numbers.ravel().tolist())


def _pdf(drawing: Drawing) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.patches import PathPatch

    output = BytesIO()
    with default_settings():
        figure = Figure(figsize=(drawing.size.real / 72, drawing.size.imag / 72), dpi=72)
        onto_page = (
            Affine2D().translate(drawing.origin.real, drawing.origin.imag).scale(1 / 72) + figure.dpi_scale_trans
        )
        for shape in (shape for mark in drawing.marks for shape in _outlines(mark)):
            pen = shape.pen or Pen("none", 0)
            patch = PathPatch(shape.path, fc=shape.fill or "none", ec=pen.color, lw=pen.width, transform=onto_page)
            dashes = (0, tuple(dash / pen.width for dash in pen.dashes)) if pen.dashes else "solid"
            patch.set(linestyle=dashes, joinstyle="round", snap=False)
            figure.add_artist(patch)
        figure.savefig(output, format="pdf", metadata=dict.fromkeys(("CreationDate", "Creator", "Producer")))
    return output.getvalue()


def _outlines(mark: Layer | Label) -> Iterator[_Shape]:
    if isinstance(mark, Label):
        yield _Shape(outline(mark.words).transformed(Affine2D.from_values(*_placing(mark, 100))), BLACK, None)
    else:
        yield from _shapes(mark)
