"""Figures of computed and measured numbers: periods, the pelts, and cycles with and without fishing."""

import numpy as np

from derive.figures import style
from derive.figures.chart import Arrows, Axis, Chart, Formula, Layer, Note, Panel, points
from derive.figures.charts import ticks
from derive.figures.charts.phase_plane import PhasePlane
from derive.lectures.pelts import COUNTS, YEARS
from derive.lectures.plots.strokes import arrowed, center
from derive.lectures.predator_prey import Chapter

_THIRD = style.Pen(style.BLACK, 1.3, (1.2, 1.8))
_DOTS = (style.Marker("o", 3.2, style.BLUE, style.BLUE), style.Marker("s", 3.2, style.WHITE, style.RED))


def periods(chapter: Chapter, plane: PhasePlane) -> Chart:
    curves = chapter.stretches
    right, top = max(max(curve) for curve in curves.values()), max(max(curve.values()) for curve in curves.values())
    letter = ticks.inline(chapter.notation.letters["ratio"], chapter.system).latex
    layers = [
        Layer(
            pen,
            [points([*curve], [*curve.values()])],
            (Formula(f"{letter} = {ticks.inline(ratio, plane.system).latex}"),),
        )
        for pen, (ratio, curve) in zip((*style.VARIABLES, _THIRD), curves.items(), strict=True)
    ]
    panel = Panel(Axis((0.95, 1.05 * top), plane.says("stretch")), layers)
    return Chart(Axis((1, right), plane.says("peak")), [panel], 0.8 * style.HEIGHT)


def pelts(plane: PhasePlane) -> Chart:
    """The record above, and the fitted model below."""
    years = np.array(YEARS, float)
    track = plane.tracer.course(plane.analysis.orbits[0].start.floats, years[-1] - years[0])
    names = plane.says("hares"), plane.says("lynx")
    counted = [points(years, counts) for counts in COUNTS]
    record = [Layer(pen, [line]) for pen, line in zip(style.VARIABLES, counted, strict=True)]
    record += [Layer(marker, [line]) for marker, line in zip(_DOTS, counted, strict=True)]
    model = [
        Layer(pen, [points(years[0] + track.times, counts)], name)
        for pen, counts, name in zip(style.VARIABLES, (track.x, track.y), names, strict=True)
    ]
    panels = [
        Panel(Axis((0, 100), plane.says("thousands")), layers, [Note((years.mean() - 1, 86), plane.says(name))])
        for name, layers in (("record", record), ("fitted", model))
    ]
    marks = tuple((year, Formula(str(year))) for year in YEARS[::5])
    return Chart(Axis((years[0] - 0.5, years[-1] + 0.5), plane.says("year"), ticks=marks), panels, 92)


def fishing(unfished: PhasePlane, fished: PhasePlane) -> Chart:
    """A cycle of each system around its center."""
    view, centers = unfished.view, []
    layers: list[Layer | Arrows] = [unfished.zero_axes()]
    for plane, pen, name in zip((unfished, fished), style.VARIABLES, ("unfished", "fished"), strict=True):
        x, y = center(plane)
        track = plane.tracer.orbit((1.8 * x, y))
        line, heads = arrowed(pen, [points(track.x, track.y)], view, (0.15, 0.65), 1.3)
        layers += [Layer(pen, line.lines, plane.says(name)), heads]
        centers.append((x, y))
    layers += arrowed(style.Pen(style.BLACK, 0.8), [np.array(centers)], view, (0.6,))
    return unfished.chart([*layers, Layer(style.POINT, [np.array(centers)], unfished.says("averages"))])
