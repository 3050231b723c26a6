"""Empty axes for a student's sketch."""

from dataclasses import replace

from derive.figures import style
from derive.figures.chart import Axis, Chart, Layer, Panel, points

_HEIGHT = 230.0


def blank_chart(across: Axis, upward: Axis) -> Chart:
    across, upward = replace(across, grid=True), replace(upward, grid=True)
    (left, right), (bottom, top) = across.limits, upward.limits
    zero = [points(0, upward.limits)] * (left < 0 < right) + [points(across.limits, 0)] * (bottom < 0 < top)
    return Chart(across, [Panel(upward, [Layer(style.FRAME, zero)])], _HEIGHT)
