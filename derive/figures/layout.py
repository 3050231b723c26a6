"""Places a chart's frame, ticks, labels and legend. Each is measured first, so nothing has to be drawn twice."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from derive.figures.chart import Axis, Chart, Layer, Note, Panel, Phrase, Plate
from derive.figures.drawing import Drawing, Label
from derive.figures.geometry.view import WIDTH, Places
from derive.figures.lettering import lettered, settable, width
from derive.figures.style import BLACK, FRAME, PAGE_WIDTH, WHITE, Marker, Pen

_SMALL, _LARGE = 9.0, 10.0
_TICK, _PANEL_GAP, _ROW, _SAMPLE, _ENTRY_GAP = 3.0, 10.0, 13.0, 20.0, 13.0


def laid_out(chart: Chart | Plate) -> Drawing:
    if isinstance(chart, Chart):
        return _composed(chart)
    inked = [mark for layer in chart.layers for mark in _inked(layer.style, layer.lines)]
    return Drawing(chart.size, 0j, [*inked, *_noted(chart.notes, 0j)])


def _composed(chart: Chart) -> Drawing:
    """The origin is at the lower left corner of the lowest panel, until all is shifted onto the page."""
    labels = [label for panel in chart.panels for _, label in panel.upward.ticks]
    indent = max((width((label,), _SMALL) for label in labels), default=0) + _TICK + 9
    inked = list(_across(chart.across, chart.panels[-1]))
    top = -_PANEL_GAP
    for panel in reversed(chart.panels):
        inked += _panel(panel, chart.across, 1j * (top + _PANEL_GAP), indent)
        top += _PANEL_GAP + panel.view.height
    entries = [layer for panel in chart.panels for layer in panel.layers if layer.label and len(layer.lines)]
    page = max(72 * PAGE_WIDTH, indent + WIDTH + 33, *(_entry_width(entry) + 12 for entry in entries))
    left = max((page - WIDTH) / 2, indent + 13)
    rows = _rows(entries, page - 12)
    for number, row in enumerate(rows):
        inked += _legend_row(row, complex(page / 2 - left, -43 - _ROW * number))
    bottom = 36 + _ROW * len(rows)
    return Drawing(complex(page, bottom + top + 6), complex(round(left), bottom), inked)


def _noted(notes: Sequence[Note], corner: complex) -> Iterator[Layer | Label]:
    for note in notes:
        yield from lettered(note.words, _SMALL, corner + note.place, note.anchor)


def _across(axis: Axis, panel: Panel) -> Iterator[Layer | Label]:
    for value, label in axis.ticks:
        yield from lettered((label,), _SMALL, panel.view.place((value, 0)).real - 14j, 0.5)
    yield from lettered(_fitting(axis, _LARGE, WIDTH), _LARGE, WIDTH / 2 - 27j, 0.5)


def _panel(panel: Panel, across: Axis, corner: complex, indent: float) -> Iterator[Layer | Label]:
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


def _inked(style: Pen | Marker, lines: Sequence[Places]) -> Iterator[Layer]:
    """A dotted marker and a cased line are each two plain layers."""
    if not lines:
        return
    if isinstance(style, Pen) and style.cased and style.width:
        yield Layer(Pen(WHITE, style.width + 0.6), lines)
    yield Layer(style, lines)
    if isinstance(style, Marker) and style.dotted:
        yield Layer(Marker("o", 1.3, BLACK), lines)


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

    sized = [(entry, _entry_width(entry)) for entry in sorted(entries, key=lambda entry: _rank(entry.style))]

    def wrapped(limit: float) -> list[list[Layer]]:
        rows: list[list[Layer]] = []
        used = 0.0
        for entry, size in sized:
            used += _ENTRY_GAP + size
            if not rows or used > limit:
                rows.append([])
                used = size
            rows[-1].append(entry)
        return rows

    fewest = len(wrapped(room))
    return next(rows for share in range(5, 11) if len(rows := wrapped(room * share / 10)) <= fewest)


def _rank(style: Pen | Marker) -> int:
    """Markers, then lines, then fills."""
    return 0 if isinstance(style, Marker) else 1 if style.width else 2


def _legend_row(row: list[Layer], middle: complex) -> Iterator[Layer | Label]:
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
