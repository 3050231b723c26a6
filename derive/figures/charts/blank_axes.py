"""Empty axes for a student's sketch."""

from dataclasses import replace

from derive.figures import style
from derive.figures.chart import Chart, Layer, Panel, points
from derive.figures.charts.phase_plane import PhasePlane

_HEIGHT = 230.0


def blank_chart(plane: PhasePlane) -> Chart:
    across, upward = (replace(plane.axis(axis), grid=True) for axis in (0, 1))
    (left, right), (bottom, top) = across.limits, upward.limits
    zero = [points(0, upward.limits)] * (left < 0 < right) + [points(across.limits, 0)] * (bottom < 0 < top)
    return Chart(across, [Panel(upward, [Layer(style.FRAME, zero)])], _HEIGHT)
