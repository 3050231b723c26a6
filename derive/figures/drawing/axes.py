"""Draws a chart on matplotlib's axes. Files and notebooks both come through here."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from derive.figures.chart import Axis, Chart, Layer, Note, Panel, Phrase
from derive.figures.drawing.artists import artist
from derive.figures.drawing.point_labels import placed
from derive.figures.drawing.text import Numerals, extent, fitting, lettering, markup
from derive.figures.style import BLACK, FRAME, GRID, LARGE, SMALL, WHITE, WIDTH, Marker, Pen

_BACKING = {"boxstyle": "square,pad=0.08", "facecolor": WHITE, "edgecolor": "none", "alpha": 0.85}
_HANDLE, _PAD, _BETWEEN = 2.2, 0.45, 1.4  # a legend's lengths, in ems


@dataclass(frozen=True)
class Frame:
    """All of a chart that surrounds its data."""

    across: Axis
    upward: tuple[Axis, ...]
    entries: tuple[tuple[Pen | Marker, Phrase], ...]
    title: Phrase
    size: tuple[float, float]  # of each panel in a file
    has_axes: bool
    legend_drop: float  # from the axes, past their ticks and label


def draw(chart: Chart, ax: Axes) -> None:
    """On axes that someone else lays out. A second panel becomes a second scale, on the right."""
    axes = [ax, *(ax.twinx() for _ in chart.panels[1:])]
    # Only a layout engine would make room for a legend below the axes.
    draw_frame(frame_of(chart), axes, legend_below=ax.figure.figure.get_layout_engine() is not None)
    for each, panel in zip(axes, chart.panels, strict=True):
        draw_panel(panel, each)


def frame_of(chart: Chart) -> Frame:
    layers = (layer for panel in chart.panels for layer in panel.layers if isinstance(layer, Layer))
    entries = [(each.style, _legend_label(each)) for each in layers if each.label and len(each.lines)]
    # Markers, then lines, then fills.
    entries.sort(key=lambda entry: 0 if isinstance(entry[0], Marker) else 1 if entry[0].width else 2)
    upward = tuple(panel.upward for panel in chart.panels)
    size = WIDTH if chart.has_axes else chart.across.limits[1], chart.height
    drop = 15 if chart.across.ticks == () else 28
    return Frame(chart.across, upward, tuple(entries), chart.title, size, chart.has_axes, drop)


def _legend_label(layer: Layer) -> Phrase:
    return fitting(layer.label, layer.fallback, SMALL, WIDTH / 2)


def draw_frame(frame: Frame, axes: Sequence[Axes], legend_below: bool) -> None:
    width, height = (side * 72 / axes[0].figure.dpi for side in axes[0].bbox.size)
    for ax, upward in zip(axes, frame.upward, strict=True):
        ax.set(xlim=frame.across.limits, ylim=upward.limits, axisbelow=True)
        ax.spines[:].set_linewidth(FRAME.width)
        _draw_axis(ax.xaxis, frame.across, width)
        _draw_axis(ax.yaxis, upward, height)
    if frame.title:
        axes[0].set_title(markup(frame.title), **lettering(frame.title, SMALL))
    if frame.entries:
        _draw_legend(axes[-1], frame, 1.25 * width, legend_below)


def _draw_axis(target: XAxis | YAxis, axis: Axis, length: float) -> None:
    target.set_tick_params(labelsize=SMALL, length=3, width=FRAME.width, pad=2.5)
    if axis.ticks is None:
        room = 40 if isinstance(target, XAxis) else 20  # for one number
        target.set_major_locator(MaxNLocator(min(max(int(length / room), 2), 8), steps=[1, 2, 5, 10]))
        target.set_major_formatter(Numerals())
    else:
        target.set_ticks([value for value, _ in axis.ticks], [markup((label,)) for _, label in axis.ticks])
    # Ticks that are made later copy the first.
    labels = [label for tick in target.get_major_ticks() for label in (tick.label1, tick.label2)]
    for text in (target.offsetText, *labels):
        text.set(**lettering((), SMALL))
    if axis.grid:
        target.grid(color=GRID.color, linewidth=GRID.width)
    label = fitting(axis.label, axis.fallback, LARGE, length + 5)
    target.set_label_text(markup(label), **lettering(label, LARGE))
    # A lone letter reads better upright; but in line with a tick's formula it would read as a factor of it.
    if isinstance(target, YAxis) and len(label) == 1 and extent(label, LARGE)[0] < 13:
        low, high = axis.limits
        in_line = any(abs((value - low) / (high - low) - 0.5) * length < 18 for value, _ in axis.ticks or ())
        side = "right" if target.get_ticks_position() != "right" else "left"
        target.label.set(rotation=0, ha=side, va="center", y=0.85 if in_line else 0.5)


def _draw_legend(ax: Axes, frame: Frame, room: float, below: bool) -> None:
    widths = [extent(label, SMALL)[0] + SMALL * (_HANDLE + _PAD + _BETWEEN) for _, label in frame.entries]
    count = len(widths)

    def fits(rows: int) -> bool:
        columns = -(-count // rows)
        ends = [n * (count // columns) + min(n, count % columns) for n in range(columns + 1)]
        return sum(max(widths[a:b]) for a, b in pairwise(ends)) - SMALL * _BETWEEN <= room

    rows = next((rows for rows in range(1, count) if below and fits(rows)), count)
    handles = [artist(Layer(style, [])) for style, _ in frame.entries]
    for handle in handles:
        if isinstance(handle, Patch):
            handle.set(edgecolor=BLACK, linewidth=0.3)
    legend = ax.legend(
        handles,
        [markup(label) for _, label in frame.entries],
        loc="upper center" if below else "upper right",
        ncols=-(-count // rows),
        fontsize=SMALL,
        frameon=not below,
        handlelength=_HANDLE,
        handletextpad=_PAD,
        columnspacing=_BETWEEN,
        labelspacing=0.35,
        borderpad=0 if below else 0.3,
    )
    if below:
        lowered = offset_copy(ax.transAxes, ax.figure.figure, 0, -frame.legend_drop, "points")
        legend.set_bbox_to_anchor((0.5, 0), lowered)
    for text, (_, label) in zip(legend.get_texts(), frame.entries, strict=True):
        text.set(**lettering(label, SMALL if below else SMALL - 2))


def draw_panel(panel: Panel, ax: Axes) -> list[Artist]:
    """Returns what it added."""
    added = []
    for layer in panel.layers:
        if not isinstance(layer, Layer) or len(layer.lines):
            added.append(ax.add_artist(artist(layer)))
            # In the chart's order, and beneath any line that the user adds.
            added[-1].set(zorder=1.5, in_layout=False)
    texts: list[tuple[Note, Any, dict[str, Any]]] = [(note, note.offset, {"ha": note.align}) for note in panel.notes]
    texts += [(note, offset, {"ha": "center", "va": "center", "bbox": _BACKING}) for note, offset in placed(ax, panel)]
    for note, offset, placing in texts:
        properties = lettering(note.words, SMALL) | placing
        x, y = note.at
        added.append(ax.annotate(markup(note.words), (x, y), offset, textcoords="offset points", **properties))
    return added
