"""Empty axes for a student's sketch. They tell the order of magnitude of what is to be drawn, and nothing more."""

import math

import numpy as np

from derive.algebra.search import Window
from derive.figures import style
from derive.figures.chart import Axis, Chart, Layer, Panel
from derive.figures.charts import ticks
from derive.figures.geometry.scene import Scene
from derive.figures.geometry.view import WIDTH, View

_HEIGHT = 230.0
_MARGIN = 1.25  # beyond the farthest critical point
_SHARE = 0.62  # of the portrait's window, which follows the points too closely to be shown


def axes_chart(scene: Scene, numbered: bool) -> Chart:
    view = View(scene.analysis.problem.window or _round_window(scene), height=_HEIGHT)
    left, right, bottom, top = view.window
    across = ticks.numeric(left, right, WIDTH, upward=False) if numbered else []
    upward = ticks.numeric(bottom, top, _HEIGHT, upward=True) if numbered else []
    columns = {x: np.array([view.place((x, bottom)), view.place((x, top))]) for x in (0, *dict(across))}
    rows = {y: np.array([view.place((left, y)), view.place((right, y))]) for y in (0, *dict(upward))}
    zero = [columns[0]] * (left < 0 < right) + [rows[0]] * (bottom < 0 < top)
    grid = [columns[x] for x, _ in across] + [rows[y] for y, _ in upward]
    first, second = (Axis(marks, scene.quantity(n), (scene.letter(n),)) for n, marks in enumerate((across, upward)))
    return Chart(first, [Panel(view, second, [Layer(style.GRID, grid), Layer(style.FRAME, zero)])])


def _round_window(scene: Scene) -> Window:
    """From the origin, or about it, so that its middle says nothing."""

    def reach(axis: int) -> float:
        edges = (_SHARE * abs(edge) for edge in scene.view.window[2 * axis : 2 * axis + 2])
        return max(*edges, *(_MARGIN * abs(site.place[axis]) for site in scene.sites))

    width, height = _rounded_up(reach(0)), _rounded_up(reach(1))
    return (0, width, 0, height) if scene.system.domain == "quadrant" else (-width, width, -height, height)


def _rounded_up(reach: float) -> float:
    unit = 10.0 ** math.floor(math.log10(reach))
    return next(step * unit for step in (1, 2, 5, 10, 20) if step * unit >= reach)
