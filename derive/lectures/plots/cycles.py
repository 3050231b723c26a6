"""Figures of the predator–prey cycle in letters: its field, its phases, its waves and its first integral."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from derive.figures import style
from derive.figures.chart import Arrows, Axis, Chart, Formula, Layer, Note, Panel, points
from derive.figures.charts import ticks
from derive.figures.charts.phase_plane import PhasePlane
from derive.figures.geometry.field import on_arrays
from derive.figures.geometry.view import Reals
from derive.lectures.plots.strokes import THIN, arrowed, center
from derive.lectures.predator_prey import Chapter

_ZERO = (0, Formula("0"))
_LOW = 130.0  # the height of a graph


def alone(plane: PhasePlane) -> Chart:
    """Each species without the other, from the same start."""
    growths = [float(plane.field.rates(*np.eye(2)[axis][:, None])[axis][0]) for axis in (0, 1)]
    end, top = 1.7 / growths[0], 4
    spans = [np.linspace(0, np.log(top) / growth if growth > 0 else end, 80) for growth in growths]
    layers = [
        Layer(pen, [points(times, np.exp(growth * times))], plane.says("alone", species=plane.letter(axis)))
        for axis, (pen, growth, times) in enumerate(zip(style.VARIABLES, growths, spans, strict=True))
    ]
    upward = Axis((0, top), plane.says("population"), ticks=(_ZERO,))
    return Chart(Axis((0, end), (Formula(plane.time),), ticks=(_ZERO,)), [Panel(upward, layers)], _LOW)


def velocities(plane: PhasePlane) -> Chart:
    """Arrows whose lengths are proportional to the speed."""
    view = plane.view
    places = view.lattice(21)
    f, g = plane.field.rates(*view.points(places))
    steps = f * view.scale[0] + 1j * g * view.scale[1]
    steps *= 42 / np.abs(steps).max()
    tips, barbs = places + steps, -np.minimum(3.2, 0.6 * np.abs(steps)) * steps / np.abs(steps)
    arrows = np.array([places, tips, tips + barbs * np.exp(0.45j), tips, tips + barbs * np.exp(-0.45j)]).T
    return plane.chart(
        [
            plane.zero_axes(),
            plane.layer(style.Pen(style.SLATE, 0.7), arrows[view.depth(tips) > 0]),
            plane.layer(style.POINT, [plane.marks(plane.sites)], plane.says("critical_point")),
        ]
    )


def phases(plane: PhasePlane) -> Chart:
    """One orbit, cut by the nullclines into four numbered arcs."""
    x, y = center(plane)
    track = plane.tracer.orbit((2.1 * x, y))
    middle, orbit = plane.view.place((x, y)), plane.view.places(track.x, track.y)
    angles = np.angle(orbit - middle)
    notes, heads = [], []
    for number, direction in enumerate(np.pi / 4 * np.array([-1, 1, 3, -3]), 1):
        index = int(np.abs(angles - direction).argmin())
        notes.append(Note(plane.view.point(middle + 0.6 * (orbit[index] - middle)), (Formula(str(number)),), (0, -3)))
        heads.append(np.abs(np.diff(orbit[: index + 1])).sum() / np.abs(np.diff(orbit)).sum())
    layers: list[Layer | Arrows] = [
        plane.zero_axes(),
        *plane.nullclines(style.GUIDES),
        *arrowed(style.Pen(style.BLACK, 1.3), [points(track.x, track.y)], plane.view, heads, 1.4),
        plane.layer(style.POINT, [plane.marks(plane.sites)]),
    ]
    return plane.chart(layers, notes)


def waves(chapter: Chapter, plane: PhasePlane, values: Mapping[sp.Symbol, sp.Expr]) -> Chart:
    """The displacements over two periods, with the lag between their peaks."""
    assert chapter.center.ellipses and chapter.center.shift
    letters, motion = chapter.system.letters, chapter.oscillation
    period, lag = (float(z.xreplace(values)) for z in (chapter.center.ellipses.period, motion.lag))
    times = np.linspace(0, 2 * period, 241)
    layers = [Layer(style.ZERO, [points(times[[0, -1]], 0)])]
    for axis, (wave, name) in enumerate(zip(motion.waves, chapter.center.shift.displacements, strict=True)):
        unshifted = wave.xreplace({**values, letters.phase: sp.S.Zero})
        heights = sp.lambdify(letters.time, unshifted, [np], dummify=True)(times)
        label = (*plane.quantity(axis)[:-1], ticks.inline(name, chapter.system))
        layers.append(Layer(style.VARIABLES[axis], [points(times, (1, 0.65)[axis] * heights)], label))
    peaks = [points(t, (height, 1.25)) for t, height in ((period, 1), (period + lag, 0.65))]
    note = Note((period + lag / 2, 1.2), (ticks.inline(letters.period / 4, chapter.system),))
    marks = (_ZERO, *((n * period, ticks.inline(n * letters.period, chapter.system)) for n in (1, 2)))
    upward = Axis((-1.25, 1.55), plane.says("displacement"), ticks=(_ZERO,))
    panel = Panel(upward, [*layers, Layer(THIN, peaks)], [note])
    return Chart(Axis((0, 2 * period), (Formula(plane.time),), ticks=marks), [panel], _LOW)


def hill(chapter: Chapter, plane: PhasePlane) -> Chart:
    """The first integral along the line through the center on which only the prey vary."""
    assert plane.analysis.integral is not None
    x, y = center(plane)
    across = np.linspace(0.02 * x, 4 * x, 400)
    heights: Reals = on_arrays(plane.analysis.integral.expr, plane.system)(across, np.full_like(across, y))
    drop = heights.max() - heights[-1]
    level = heights.max() - 0.4 * drop
    bottom, top = heights[-1] - 0.1 * drop, heights.max() + 0.15 * drop
    ends = points(across[heights >= level][[0, -1]], level)
    layers = [
        Layer(THIN, [points(across[[0, -1]], level), points(x, (bottom, heights.max()))]),
        Layer(style.VARIABLES[0], [points(across, heights)[heights >= bottom]]),
        Layer(style.POINT, [ends]),
    ]
    notes = [Note(ends[0], plane.says("fewest"), (4, -12), "left"), Note(ends[1], plane.says("most"), (4, 6), "left")]
    system = chapter.system
    integral, constant = (ticks.inline(z, system) for z in (system.letters.integral, system.letters.constant))
    panel = Panel(Axis((bottom, top), (integral,), ticks=((level, constant),)), layers, notes)
    marks = (_ZERO, (x, ticks.inline(chapter.center.at[0], system)))
    return Chart(Axis((0, 4 * x), plane.quantity(0), (plane.letter(0),), marks), [panel], _LOW)
