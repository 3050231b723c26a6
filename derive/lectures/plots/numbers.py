"""Figures of computed and measured numbers: periods, the pelts, and cycles with and without fishing."""

import numpy as np

from derive.figures import style
from derive.figures.chart import Axis, Chart, Formula, Layer, Note, Panel
from derive.figures.charts import ticks
from derive.figures.geometry.scene import Scene
from derive.figures.geometry.view import HEIGHT, WIDTH, View
from derive.lectures.pelts import COUNTS, YEARS
from derive.lectures.plots.strokes import arrowed, center, segment
from derive.lectures.predator_prey import Chapter

_THIRD = style.Pen(style.BLACK, 1.3, (1.2, 1.8))
_DOTS = (style.Marker("o", 3.2, style.BLUE, style.BLUE), style.Marker("s", 3.2, style.WHITE, style.RED))


def periods(chapter: Chapter, scene: Scene) -> Chart:
    curves = chapter.stretches
    right, top = max(max(curve) for curve in curves.values()), max(max(curve.values()) for curve in curves.values())
    view = View((1, right, 0.95, 1.05 * top), height=0.8 * HEIGHT)
    letter = ticks.inline(chapter.notation.letters["ratio"], chapter.system).latex
    layers = [
        Layer(
            pen,
            [view.places(np.array([*curve]), np.array([*curve.values()]))],
            (Formula(f"{letter} = {ticks.inline(ratio, scene.system).latex}"),),
        )
        for pen, (ratio, curve) in zip((*style.VARIABLES, _THIRD), curves.items(), strict=True)
    ]
    upward = Axis(ticks.numeric(0.95, 1.05 * top, view.height, upward=True), scene.says("stretch"))
    return Chart(Axis(ticks.numeric(1, right, WIDTH, upward=False), scene.says("peak")), [Panel(view, upward, layers)])


def pelts(scene: Scene) -> Chart:
    """The record above, and the fitted model below."""
    years = np.array(YEARS, float)
    view = View((years[0] - 0.5, years[-1] + 0.5, 0, 100), height=92)
    track = scene.tracer.course(scene.analysis.orbits[0].start.floats, years[-1] - years[0])
    names = scene.says("hares"), scene.says("lynx")
    counted = [view.places(years, np.array(counts)) for counts in COUNTS]
    record = [Layer(pen, [line]) for pen, line in zip(style.VARIABLES, counted, strict=True)]
    record += [Layer(marker, [line]) for marker, line in zip(_DOTS, counted, strict=True)]
    model = [
        Layer(pen, [view.places(years[0] + track.times, counts)], name)
        for pen, counts, name in zip(style.VARIABLES, (track.x, track.y), names, strict=True)
    ]
    upward = Axis([(n, Formula(str(n))) for n in (0, 40, 80)], scene.says("thousands"))
    panels = [
        Panel(view, upward, layers, [Note(complex(WIDTH / 2 - 14, 80), scene.says(name))])
        for name, layers in (("record", record), ("fitted", model))
    ]
    return Chart(Axis([(year, Formula(str(year))) for year in YEARS[::5]], scene.says("year")), panels)


def fishing(unfished: Scene, fished: Scene) -> Chart:
    """A cycle of each system around its center."""
    view, layers, centers = unfished.view, [unfished.zero_axes()], []
    for scene, pen, name in zip((unfished, fished), style.VARIABLES, ("unfished", "fished"), strict=True):
        x, y = center(scene)
        track = scene.tracer.orbit((1.8 * x, y))
        line, heads = arrowed(pen, [view.places(track.x, track.y)], (0.15, 0.65), 1.3)
        layers += [Layer(pen, line.lines, scene.says(name)), heads]
        centers.append(view.place((x, y)))
    layers += arrowed(style.Pen(style.BLACK, 0.8), [segment(*centers)], (0.6,))
    return unfished.chart([*layers, Layer(style.POINT, [np.array(centers)], unfished.says("averages"))])
