"""A chart as the bytes of a file. They do not depend on the caller's settings, or on what was drawn before."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from io import BytesIO, StringIO
from threading import Lock
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import Normal
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox, BboxTransformFrom

from derive.figures.chart import Chart, FileFormat
from derive.figures.drawing.axes import Frame, draw_frame, draw_panel, frame_of
from derive.figures.drawing.text import measured
from derive.figures.style import PAGE_WIDTH, WIDTH

_PANEL_GAP, _MARGIN = 10, 3  # in printer's points, which at 72 dots an inch are also pixels
_SETTINGS_IN_USE = Lock()
_DEFAULTS: dict[Any, Any] = {key: mpl.rcParamsDefault[key] for key in mpl.rcParamsDefault if key != "backend"}
_DEFAULTS |= {"svg.hashsalt": "derive", "path.snap": False, "path.simplify_threshold": 0.05}


def render(chart: Chart, format: FileFormat) -> bytes:
    with _own_settings(format):
        if format == "svg":
            figure, backdrop = _drawn_frame(frame_of(chart))
            with _panels_on(figure, chart):
                contents = _svg(figure)
            return (backdrop + contents[contents.index("<g ") :]).encode()
        figure, output = _figure(frame_of(chart)), BytesIO()
        metadata = dict.fromkeys(("CreationDate", "Creator", "Producer") if format == "pdf" else ("Software",))
        with _panels_on(figure, chart):
            figure.savefig(output, format=format, dpi=300, metadata=metadata)
        return output.getvalue()


def _figure(frame: Frame) -> Figure:
    """The axes have a fixed size, and the page is made to hold all that surrounds them."""
    count = len(frame.upward)
    width, height = WIDTH if frame.has_axes else frame.across.limits[1], frame.height
    figure = Figure((width / 72, (count * (height + _PANEL_GAP) - _PANEL_GAP) / 72), dpi=72)
    grid = figure.add_gridspec(count, 1, left=0, right=1, bottom=0, top=1, hspace=_PANEL_GAP / height)
    axes = [figure.add_subplot(grid[row]) for row in range(count)]
    draw_frame(frame, axes, legend_below=True)
    if not frame.has_axes:
        axes[0].set_axis_off()
        return figure
    for ax in axes[:-1]:
        ax.label_outer()
    if count > 1:
        figure.align_ylabels()
    renderer, beside = _Renderer(figure, StringIO()), (72 * PAGE_WIDTH - width) / 2
    inked = [box.padded(_MARGIN) for ax in axes if (box := ax.get_tightbbox(renderer))]
    page, places = Bbox.union([*inked, Bbox([(-beside, 0), (width + beside, 0)])]), [ax.bbox.frozen() for ax in axes]
    figure.set_size_inches(page.width / 72, page.height / 72)
    for ax, place in zip(axes, places, strict=True):
        ax.set_position(place.transformed(BboxTransformFrom(page)))
    return figure


@lru_cache(maxsize=128)
def _drawn_frame(frame: Frame) -> tuple[Figure, str]:
    """The frame as the beginning of an SVG, and its figure with the lettering hidden, for the data to be drawn on.

    Lettering takes nine tenths of matplotlib's time, and a whole class has only a few frames.
    """
    figure = _figure(frame)
    backdrop = re.sub(r'( id="|href="#|url\(#)', r"\1frame-", _svg(figure)).rpartition("</svg>")[0]
    figure.patch.set_visible(False)
    for ax in figure.axes:
        for part in filter(None, (ax.patch, ax.xaxis, ax.yaxis, ax.title, ax.get_legend())):
            part.set_visible(False)
    return figure, backdrop


@contextmanager
def _panels_on(figure: Figure, chart: Chart) -> Iterator[None]:
    added = [each for ax, panel in zip(figure.axes, chart.panels, strict=True) for each in draw_panel(panel, ax)]
    try:
        for each in added:
            each.set_clip_on(False)  # the lines end at the frame, and a marker on it should be whole
        yield
    finally:
        for each in added:
            each.remove()


def _svg(figure: Figure) -> str:
    output = StringIO()
    renderer = _Renderer(figure, output)
    figure.draw(renderer)
    renderer.finalize()  # type: ignore[no-untyped-call]
    return output.getvalue()


class _Renderer(RendererSVG):
    """matplotlib's own measures each text and parses each formula anew for every file."""

    def __init__(self, figure: Figure, output: StringIO) -> None:
        no_metadata, (width, height) = dict.fromkeys(("Date", "Creator", "Format", "Type")), figure.bbox.size
        super().__init__(width, height, output, metadata=no_metadata)  # type: ignore[no-untyped-call]
        self._text2path = text_to_path

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        return measured(s, prop, ismath)


@contextmanager
def _own_settings(format: FileFormat) -> Iterator[None]:
    """matplotlib's settings are global and may be the user's, so they are borrowed by one thread at a time."""
    # With any path effect, text becomes outlines; otherwise a PDF would have Type 3 fonts, which printers refuse.
    wanted: dict[Any, Any] = _DEFAULTS | {"path.effects": [Normal()] if format == "pdf" else []}
    with _SETTINGS_IN_USE, mpl.rc_context({key: value for key, value in wanted.items() if mpl.rcParams[key] != value}):
        yield
