"""A chart as the bytes of a file. They do not depend on the caller's settings, or on what was drawn before."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from io import BytesIO
from threading import Lock
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.patheffects import Normal
from matplotlib.transforms import Bbox

from derive.figures.chart import Chart, FileFormat
from derive.figures.drawing.axes import Frame, draw_frame, draw_panel, frame_of
from derive.figures.style import PAGE_WIDTH, WIDTH

_PANEL_GAP, _MARGIN = 10, 3  # in printer's points
_SETTINGS_IN_USE = Lock()
_DEFAULTS: dict[Any, Any] = {key: mpl.rcParamsDefault[key] for key in mpl.rcParamsDefault if key != "backend"}
_DEFAULTS |= {"svg.hashsalt": "derive", "path.snap": False, "path.simplify_threshold": 0.05}
_NO_METADATA = {"svg": ("Date", "Creator", "Format", "Type"), "pdf": ("CreationDate", "Creator", "Producer")}


def render(chart: Chart, format: FileFormat) -> bytes:
    output = BytesIO()
    with _own_settings(format):
        width = WIDTH if chart.framed else chart.across.limits[1]
        figure, page = _empty_figure(frame_of(chart), width, chart.height, chart.framed, format)
        added = [each for ax, panel in zip(figure.axes, chart.panels, strict=True) for each in draw_panel(panel, ax)]
        try:
            for each in added:
                each.set_clip_on(False)  # the lines end at the frame, and a marker on it should be whole
            metadata = dict.fromkeys(_NO_METADATA.get(format, ("Software",)))
            dpi = 300 if format == "png" else 72
            figure.savefig(output, format=format, dpi=dpi, bbox_inches=page, metadata=metadata)
        finally:
            for each in added:
                each.remove()
    return output.getvalue()


@lru_cache(maxsize=48)
def _empty_figure(frame: Frame, width: float, height: float, framed: bool, format: FileFormat) -> tuple[Figure, Bbox]:
    """With the part of the page that it takes. Making one costs more than drawing on it, and a class shares a few."""
    count = len(frame.upward)
    figure = Figure((width / 72, (count * (height + _PANEL_GAP) - _PANEL_GAP) / 72), dpi=72)
    FigureCanvasSVG(figure)
    grid = figure.add_gridspec(count, 1, left=0, right=1, bottom=0, top=1, hspace=_PANEL_GAP / height)
    axes = [figure.add_subplot(grid[row]) for row in range(count)]
    draw_frame(frame, axes, legend_below=True)
    if not framed:
        axes[0].set_axis_off()
        return figure, figure.bbox_inches.frozen()
    for ax in axes:
        ax.label_outer()
    figure.align_ylabels()
    inked = figure.get_tightbbox().padded(_MARGIN / 72)
    beside = (PAGE_WIDTH - width / 72) / 2
    return figure, Bbox.union([inked, Bbox([(-beside, 0), (PAGE_WIDTH - beside, 0)])])


@contextmanager
def _own_settings(format: FileFormat) -> Iterator[None]:
    """matplotlib's settings are global and may be the user's, so they are borrowed by one thread at a time."""
    # With any path effect, text becomes outlines; otherwise a PDF would have Type 3 fonts, which printers refuse.
    wanted: dict[Any, Any] = _DEFAULTS | {"path.effects": [Normal()] if format == "pdf" else []}
    with _SETTINGS_IN_USE, mpl.rc_context({key: value for key, value in wanted.items() if mpl.rcParams[key] != value}):
        yield
