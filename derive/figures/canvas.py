"""Inks a chart with matplotlib. Everything is placed in points, once, so no layout engine has to draw it twice."""

import re
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import takewhile
from threading import Lock
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import Normal
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from derive.figures.chart import Axis, Chart, Layer, Note, Panel, Phrase, Plate
from derive.figures.lettering import lettered, settable, width
from derive.figures.picture import VectorFormat
from derive.figures.style import BLACK, FRAME, PAGE_WIDTH, WHITE, Marker, Pen
from derive.figures.view import WIDTH, Places

_SMALL, _LARGE = 9.0, 10.0
_TICK, _PANEL_GAP, _ROW, _SAMPLE, _ENTRY_GAP = 3.0, 10.0, 13.0, 20.0, 13.0
_SETTINGS: dict[Any, Any] = {"svg.hashsalt": "derive", "path.simplify_threshold": 0.04, "path.snap": False}
_UNDATED: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": dict.fromkeys(("CreationDate", "Creator", "Producer")),
}
_SETTINGS_IN_USE = Lock()  # matplotlib's settings are global, so they are borrowed by one thread at a time


def render(chart: Chart | Plate, kind: VectorFormat) -> bytes:
    defaults: dict[Any, Any] = {
        key: value for key, value in mpl.rcParamsDefault.items() if not key.startswith("backend")
    }
    output = BytesIO()
    with _SETTINGS_IN_USE, mpl.rc_context(defaults | _SETTINGS):
        figure = compose(chart) if isinstance(chart, Chart) else _plate(chart)
        if kind == "pdf":
            # As outlines, the lettering needs no embedded font.
            for text in figure.findobj(Text):
                text.set_path_effects([Normal()])
        figure.savefig(output, format=kind, metadata=_UNDATED[kind])
    # The numbered groups would share their ids with those of another figure in the same page.
    return re.sub(rb'<g id="\w+_\d+"', b"<g", output.getvalue()) if kind == "svg" else output.getvalue()


def compose(chart: Chart) -> Figure:
    """The origin is at the lower left corner of the lowest panel, until all is shifted onto the page."""
    labels = [label for panel in chart.panels for _, label in panel.upward.ticks]
    indent = max((width((label,), _SMALL) for label in labels), default=0) + _TICK + 9
    artists = list(_across(chart.across, chart.panels[-1]))
    top = -_PANEL_GAP
    for panel in reversed(chart.panels):
        artists += _panel(panel, chart.across, 1j * (top + _PANEL_GAP), indent)
        top += _PANEL_GAP + panel.view.height
    entries = [layer for panel in chart.panels for layer in panel.layers if layer.label and len(layer.lines)]
    page = max(72 * PAGE_WIDTH, indent + WIDTH + 33, *(_entry_width(entry) + 12 for entry in entries))
    left = max((page - WIDTH) / 2, indent + 13)
    rows = _rows(entries, page - 12)
    for number, row in enumerate(rows):
        artists += _legend_row(row, complex(page / 2 - left, -43 - _ROW * number))
    bottom = 36 + _ROW * len(rows)
    return _page(artists, complex(page, bottom + top + 6), complex(round(left), bottom))


def _plate(plate: Plate) -> Figure:
    inked = [artist for layer in plate.layers for artist in _inked(layer.style, layer.lines)]
    return _page([*inked, *_noted(plate.notes, 0j)], plate.size, 0j)


def _noted(notes: Sequence[Note], corner: complex) -> Iterator[Artist]:
    for note in notes:
        yield from lettered(note.words, _SMALL, corner + note.place, note.anchor)


def _page(artists: Sequence[Artist], size: complex, origin: complex) -> Figure:
    figure = Figure(figsize=(size.real / 72, size.imag / 72), dpi=72)
    onto_page = Affine2D().translate(origin.real, origin.imag).scale(1 / 72) + figure.dpi_scale_trans
    for artist in artists:
        artist.set(transform=onto_page, zorder=1)
        figure.add_artist(artist)
    return figure


def _across(axis: Axis, panel: Panel) -> Iterator[Artist]:
    for value, label in axis.ticks:
        yield from lettered((label,), _SMALL, panel.view.place((value, 0)).real - 14j, 0.5)
    yield from lettered(_fitting(axis, _LARGE, WIDTH), _LARGE, WIDTH / 2 - 27j, 0.5)


def _panel(panel: Panel, across: Axis, corner: complex, indent: float) -> Iterator[Artist]:
    view, height = panel.view, panel.view.height
    columns = [view.place((value, 0)).real for value, _ in across.ticks]
    rows = [1j * view.place((0, value)).imag for value, _ in panel.upward.ticks]
    frame = [np.array([0, WIDTH, WIDTH + 1j * height, 1j * height, 0])]
    frame += [np.array([z, z - 1j * _TICK]) for z in columns] + [np.array([z, z - _TICK]) for z in rows]
    # The frame goes over the shading that a panel begins with, and under all else.
    shaded = len(list(takewhile(lambda layer: _rank(layer.style) == 2, panel.layers)))
    for layer in (*panel.layers[:shaded], Layer(FRAME, frame), *panel.layers[shaded:]):
        yield from _inked(layer.style, [line + corner for line in layer.lines])
    yield from _noted(panel.notes, corner)
    for row, (_, label) in zip(rows, panel.upward.ticks, strict=True):
        yield from lettered((label,), _SMALL, corner + row - _TICK - 2.5 - 2.8j, 1)
    name = _fitting(panel.upward, _LARGE, height + _PANEL_GAP / 2)
    # A lone letter reads better upright; but in line with a tick's formula it would read as a factor of it.
    if len(name) == 1 and width(name, _LARGE) < 13:
        level = height * (0.8 if len(rows) < 4 and any(abs(row.imag - height / 2) < 18 for row in rows) else 0.5)
        yield from lettered(name, _LARGE, corner - indent + 1j * (level - 2.5), 1)
    else:
        yield from lettered(name, _LARGE, corner - indent + 0.5j * height, 0.5, upright=False)


def _inked(style: Pen | Marker, lines: Sequence[Places]) -> Iterator[Artist]:
    if not lines:
        return
    places = np.concatenate(lines).round(2)
    if isinstance(style, Marker):
        for mark in (style, Marker("o", 1.3, BLACK))[: 1 + style.dotted]:
            yield Line2D(
                places.real, places.imag, ls="", marker=mark.shape, ms=mark.size, mfc=mark.fill, mec=mark.edge, mew=0.9
            )
        return
    codes = np.full(len(places), Path.LINETO)
    codes[np.cumsum([0, *map(len, lines[:-1])])] = Path.MOVETO
    path = Path(np.column_stack([places.real, places.imag]), codes)
    if not style.width:
        yield PathPatch(path, facecolor=style.color, linewidth=0)
        return
    for pen in (Pen(WHITE, style.width + 0.6), style)[not style.cased :]:
        dashes = (0, tuple(dash / pen.width for dash in pen.dashes)) if pen.dashes else "solid"
        yield PathPatch(path, fill=False, edgecolor=pen.color, linewidth=pen.width, linestyle=dashes, joinstyle="round")


def _fitting(item: Axis | Layer, size: float, room: float) -> Phrase:
    fits = settable(item.label) and (not item.fallback or width(item.label, size) <= room)
    return item.label if fits else item.fallback


def _sample_width(entry: Layer) -> float:
    return 8 if isinstance(entry.style, Marker) else _SAMPLE if entry.style.width else 13


def _entry_width(entry: Layer) -> float:
    return _sample_width(entry) + 4 + width(_fitting(entry, _SMALL, WIDTH), _SMALL)


def _row_width(row: Sequence[Layer]) -> float:
    return sum(map(_entry_width, row)) + _ENTRY_GAP * (len(row) - 1)


def _rows(entries: list[Layer], room: float) -> list[list[Layer]]:
    """As few as will hold the legend, and of about equal length."""

    def wrapped(limit: float) -> list[list[Layer]]:
        rows: list[list[Layer]] = []
        for entry in sorted(entries, key=lambda entry: _rank(entry.style)):
            if not rows or _row_width([*rows[-1], entry]) > limit:
                rows.append([])
            rows[-1].append(entry)
        return rows

    fewest = len(wrapped(room))
    return next(rows for share in range(5, 11) if len(rows := wrapped(room * share / 10)) <= fewest)


def _rank(style: Pen | Marker) -> int:
    """Markers, then lines, then fills."""
    return 0 if isinstance(style, Marker) else 1 if style.width else 2


def _legend_row(row: list[Layer], middle: complex) -> Iterator[Artist]:
    at = middle - _row_width(row) / 2
    for entry in row:
        size, style = _sample_width(entry), entry.style
        shape = [[size / 2], [0, size], [-4j, size - 4j, size + 4j, 4j, -4j]][_rank(style)]
        sample = [at + 2.6j + np.array(shape)]
        yield from _inked(style, sample)
        if _rank(style) == 2:
            yield from _inked(Pen(BLACK, 0.3), sample)
        yield from lettered(_fitting(entry, _SMALL, WIDTH), _SMALL, at + size + 4)
        at += _entry_width(entry) + _ENTRY_GAP
