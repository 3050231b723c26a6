"""Figures of the predator–prey cycle in letters: its field, its phases, its waves and its first integral."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from derive.figures import style
from derive.figures.chart import Axis, Chart, Formula, Layer, Note, Panel, Phrase
from derive.figures.charts import ticks
from derive.figures.geometry.field import on_arrays
from derive.figures.geometry.scene import Scene
from derive.figures.geometry.view import Reals, View
from derive.lectures.plots.strokes import THIN, arrowed, center, segment
from derive.lectures.predator_prey import Chapter

_ZERO = (0, Formula("0"))
_LOW = 130.0  # the height of a graph


def alone(scene: Scene) -> Chart:
    """Each species without the other, from the same start."""
    growths = [float(scene.field.rates(*np.eye(2)[axis][:, None])[axis][0]) for axis in (0, 1)]
    times = np.linspace(0, 1.7 / growths[0], 80)
    view, curves = View((0, times[-1], 0, 4), height=_LOW), [np.exp(growth * times) for growth in growths]
    layers = [
        Layer(pen, view.clipped(view.places(times, curve)), scene.says("alone", species=scene.letter(axis)))
        for axis, (pen, curve) in enumerate(zip(style.VARIABLES, curves, strict=True))
    ]
    return Chart(Axis([_ZERO], (Formula(scene.time),)), [Panel(view, Axis([_ZERO], scene.says("population")), layers)])


def velocities(scene: Scene) -> Chart:
    """Arrows whose lengths are proportional to the speed."""
    view = scene.view
    places = view.lattice(21)
    f, g = scene.field.rates(*view.points(places))
    steps = f * view.scale[0] + 1j * g * view.scale[1]
    steps *= 42 / np.abs(steps).max()
    tips, barbs = places + steps, -np.minimum(3.2, 0.6 * np.abs(steps)) * steps / np.abs(steps)
    arrows = np.array([places, tips, tips + barbs * np.exp(0.45j), tips, tips + barbs * np.exp(-0.45j)]).T
    return scene.chart(
        [
            scene.zero_axes(),
            Layer(style.Pen(style.SLATE, 0.7), list(arrows[view.depth(tips) > 0])),
            Layer(style.POINT, [scene.marks(scene.sites)], scene.says("critical_point")),
        ]
    )


def phases(scene: Scene) -> Chart:
    """One orbit, cut by the nullclines into four numbered arcs."""
    x, y = center(scene)
    track = scene.tracer.orbit((2.1 * x, y))
    middle, orbit = scene.view.place((x, y)), scene.view.places(track.x, track.y)
    angles = np.angle(orbit - middle)
    notes, heads = [], []
    for number, direction in enumerate(np.pi / 4 * np.array([-1, 1, 3, -3]), 1):
        index = int(np.abs(angles - direction).argmin())
        notes.append(Note(middle + 0.6 * (orbit[index] - middle) - 3j, (Formula(str(number)),)))
        heads.append(np.abs(np.diff(orbit[: index + 1])).sum() / np.abs(np.diff(orbit)).sum())
    layers = [
        scene.zero_axes(),
        *scene.nullclines(style.GUIDES),
        *arrowed(style.Pen(style.BLACK, 1.3), [orbit], heads, 1.4),
        Layer(style.POINT, [scene.marks(scene.sites)]),
    ]
    return scene.chart(layers, notes)


def waves(chapter: Chapter, scene: Scene, values: Mapping[sp.Symbol, sp.Expr]) -> Chart:
    """The displacements over two periods, with the lag between their peaks."""
    assert chapter.center.ellipses and chapter.center.shift
    letters, motion = chapter.system.letters, chapter.oscillation
    period, lag = (float(z.xreplace(values)) for z in (chapter.center.ellipses.period, motion.lag))
    times, view = np.linspace(0, 2 * period, 241), View((0, 2 * period, -1.25, 1.55), height=_LOW)
    layers = [Layer(style.ZERO, [view.places(times[[0, -1]], np.zeros(2))])]
    for axis, (wave, name) in enumerate(zip(motion.waves, chapter.center.shift.displacements, strict=True)):
        unshifted = wave.xreplace({**values, letters.phase: sp.S.Zero})
        heights = sp.lambdify(letters.time, unshifted, [np], dummify=True)(times)
        label = (*scene.quantity(axis)[:-1], ticks.inline(name, chapter.system))
        layers.append(Layer(style.VARIABLES[axis], [view.places(times, (1, 0.65)[axis] * heights)], label))
    peaks = [
        segment(view.place((t, height)), view.place((t, 1.25))) for t, height in ((period, 1), (period + lag, 0.65))
    ]
    note = Note(view.place((period + lag / 2, 1.2)), (ticks.inline(letters.period / 4, chapter.system),))
    marks = [_ZERO, *((n * period, ticks.inline(n * letters.period, chapter.system)) for n in (1, 2))]
    panel = Panel(view, Axis([_ZERO], scene.says("displacement")), [*layers, Layer(THIN, peaks)], [note])
    return Chart(Axis(marks, (Formula(scene.time),)), [panel])


def hill(chapter: Chapter, scene: Scene) -> Chart:
    """The first integral along the line through the center on which only the prey vary."""
    assert scene.analysis.integral is not None
    x, y = center(scene)
    across = np.linspace(0.02 * x, 4 * x, 400)
    heights: Reals = on_arrays(scene.analysis.integral.expr, scene.system)(across, np.full_like(across, y))
    drop = heights.max() - heights[-1]
    level = heights.max() - 0.4 * drop
    view = View((0, 4 * x, heights[-1] - 0.1 * drop, heights.max() + 0.15 * drop), height=_LOW)
    ends = view.places(across[heights >= level][[0, -1]], np.full(2, level))
    top = view.place((x, heights.max()))
    layers = [
        Layer(THIN, [view.places(across[[0, -1]], np.full(2, level)), segment(top.real, top)]),
        Layer(style.VARIABLES[0], view.clipped(view.places(across, heights))),
        Layer(style.POINT, [ends]),
    ]
    notes = [Note(ends[0] + 4 - 12j, scene.says("fewest"), 0), Note(ends[1] + 4 + 6j, scene.says("most"), 0)]
    system = chapter.system
    letter: Phrase = (ticks.inline(system.letters.integral, system),)
    upward = Axis([(level, ticks.inline(system.letters.constant, system))], letter)
    marks = [_ZERO, (x, ticks.inline(chapter.center.at[0], system))]
    return Chart(Axis(marks, scene.quantity(0), (scene.letter(0),)), [Panel(view, upward, layers, notes)])
