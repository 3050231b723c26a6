"""Both variables against time, along one orbit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from derive.figures import style
from derive.figures.chart import Axis, Chart, Formula, Layer, Panel
from derive.figures.charts import ticks
from derive.figures.charts.portrait import kind
from derive.figures.geometry.scene import Scene
from derive.figures.geometry.spacing import rings
from derive.figures.geometry.tracing import Track
from derive.figures.geometry.view import WIDTH, Reals, View
from derive.notation.alphabet import latex_name
from derive.steps.numerical.integrator import Floats
from derive.steps.numerical.long_run import Range
from derive.steps.numerical.orbits import Orbit

PERIODS = 3
_TURNS = 8  # more would blur
_SHARED, _STACKED = 124.0, 72.0  # the heights of panels


@dataclass(frozen=True)
class Course:
    """What a reader would take from the graphs, for one who cannot see them."""

    ranges: tuple[Range, Range]
    duration: float  # the period, if the orbit is closed
    end: Floats


@dataclass(frozen=True)
class Series:
    scene: Scene
    start: Floats
    track: Track  # one period, if it is closed

    @property
    def is_closed(self) -> bool:
        return self.track.end == "closed"

    @property
    def averages(self) -> Floats | None:
        """They hold on every closed orbit in the open quadrant."""
        found = self.scene.analysis.averages
        applies = found and self.is_closed and min(self.start) > 0
        return (float(found.means[0]), float(found.means[1])) if found and applies else None

    @property
    def course(self) -> Course:
        track = self.track
        across, upward = ((float(z.min()), float(z.max())) for z in (track.x, track.y))
        return Course((across, upward), float(track.times[-1]), (float(track.x[-1]), float(track.y[-1])))

    def chart(self) -> Chart:
        scene, track = self.scene, self.track
        repeats, period = PERIODS if self.is_closed else 1, float(track.times[-1])
        times = np.concatenate([track.times + n * period for n in range(repeats)])
        values = [np.tile(z, repeats) for z in (track.x, track.y)]
        both = self._range(np.concatenate(values))
        # With letters the two scales have no known ratio, which one axis would assert.
        shared = not scene.symbolic and min(float(np.ptp(z)) for z in values) > 0.15 * (both[1] - both[0])
        panels = [self._panel(times, values, axes) for axes in ([[0, 1]] if shared else [[0], [1]])]
        marks = ticks.numeric(0, repeats * period, WIDTH, upward=False)
        if scene.symbolic:
            letter = latex_name(scene.system.letters.period.name)
            multiples = [(n * period, Formula(f"{n if n > 1 else ''}{letter}")) for n in range(1, PERIODS + 1)]
            marks = [marks[0], *(multiples if self.is_closed else ())]
        return Chart(Axis(marks, (Formula(scene.time),)), panels)

    def _range(self, values: Reals) -> Range:
        low, high = float(values.min()), float(values.max())
        # Populations are measured from zero, unless that would flatten the curve.
        low = 0 if self.scene.view.quadrant and low < 0.7 * high else low
        room = 0.07 * ((high - low) or abs(high) or 1)
        return low - room * (0.5 if low == 0 else 1), high + room

    def _panel(self, times: Reals, values: list[Reals], axes: list[int]) -> Panel:
        scene, (first, *others) = self.scene, axes
        low, high = self._range(np.concatenate([values[axis] for axis in axes]))
        view = View((0, float(times[-1]), low, high), height=_SHARED if others else _STACKED)
        layers = [Layer(style.ZERO, view.clipped(view.places(times[[0, -1]], np.zeros(2))))]
        for axis in axes:
            label = scene.quantity(axis) if others else ()
            layers.append(
                Layer(style.VARIABLES[axis], [view.places(times, values[axis])], label, (scene.letter(axis),))
            )
        if averages := self.averages:
            for axis in axes:
                level = view.places(times[[0, -1]], np.full(2, averages[axis]))
                layers.append(Layer(style.GUIDES[axis], [level], scene.says("average", variable=scene.letter(axis))))
        marks = ticks.numeric(low, high, view.height, upward=True)
        if scene.symbolic:
            marks = []
            for value, formula in reversed(scene.symbolic[first]):
                if low <= value <= high and (not marks or (marks[-1][0] - value) * view.scale[1] > ticks.LINE):
                    marks.append((value, formula))
        letters = (Formula(r",\ ".join(scene.letter(axis).latex for axis in axes)),)
        return Panel(view, Axis(marks, letters if others else scene.quantity(first), letters), layers)


def choose_series(scene: Scene) -> Series | None:
    """From the first start that moves; failing that, from one that shows how the system settles or oscillates."""
    for orbit in scene.analysis.orbits:
        if not orbit.at_rest:
            track = _given(scene, orbit)
            return Series(scene, orbit.start.floats, track) if _moves(track) else None
    for start, ends in _candidates(scene):
        start = _rounded(start, scene.view)
        track = scene.tracer.orbit(start)
        if track.end in ends and _moves(track) and scene.view.depth(scene.view.places(track.x, track.y)).min() > -30:
            if track.end == "winding":
                turn = track.peaks[-1].time - track.peaks[-2].time
                track = scene.tracer.course(start, track.times[-1] + 2 * turn, turns=_TURNS)
            elif track.end != "closed":
                track = _settled(scene, start, 2 * track.times[-1])
            return Series(scene, start, track)
    return None


def _given(scene: Scene, orbit: Orbit) -> Track:
    tracer, start, ending = scene.tracer, orbit.start.floats, orbit.ending
    if ending and ending.loop:
        if ending.fate == "closed" and (turn := tracer.loop(start, ending.loop.period)).end == "closed":
            return turn
        return tracer.course(start, ending.time + ending.loop.period, turns=_TURNS)
    if ending and ending.fate in ("point", "curve"):
        return _settled(scene, start, ending.time)
    track = tracer.orbit(start)
    if track.end in ("point", "still"):
        return _settled(scene, start, 2 * track.times[-1])
    if track.end in ("cut", "winding"):
        track = tracer.course(start, math.inf, turns=_TURNS / 2)
    # Growth is cut off soon after it leaves the portrait, before it dwarfs the beginning.
    depth = scene.view.depth(scene.view.places(track.x, track.y))
    far = np.flatnonzero(depth < min(depth[0], 0) - 150)
    return track.until(track.times[far[0]], "gone") if far.size else track


def _candidates(scene: Scene) -> Iterator[tuple[Floats, tuple[str, ...]]]:
    """Starts, each with the ends at which its orbit is worth showing."""
    view, analysis, cycles = scene.view, scene.analysis, scene.field.cycles
    low, high = view.corners
    for site in sorted(scene.sites, key=lambda site: math.hypot(*site.place)):
        if kind(site.point) == "center":
            yield from ((start, ("closed",)) for start in rings(scene, site)[1::-1])
    for cycle in cycles:
        for site in scene.sites if cycle.stable else ():
            if all(a < z < b for z, (a, b) in zip(site.place, cycle.loop.ranges, strict=True)):
                x, y = (z + 0.2 * (on - z) for z, on in zip(site.place, cycle.loop.through, strict=True))
                yield (x, y), ("winding",)
    # An orbit that leaves a line of critical points along an axis and returns to it is an outbreak.
    spots = [(0.85, 0.01)] if analysis.curves and view.quadrant else []
    attracts = any(site.point.attracts() for site in scene.sites)
    if analysis.curves or attracts or any(cycle.stable for cycle in cycles):
        spots += [(0.15, 0.1)] * view.quadrant + [(0.7, 0.75), (0.3, 0.75), (0.7, 0.3), (0.3, 0.3), (0.56, 0.6)]
    for across, up in spots:
        place = low + complex(across * (high - low).real, up * (high - low).imag)
        yield view.point(place), ("point", "still", "winding") if attracts or cycles else ("still",)


def _rounded(start: Floats, view: View) -> Floats:
    """To as few digits as will move it no more than a little on the page, so that a caption can quote it."""
    x, y = (
        round(z, -math.floor(math.log10(min(12 / scale, abs(z) if view.quadrant and z else math.inf))))
        for z, scale in zip(start, view.scale, strict=True)
    )
    return x + 0.0, y + 0.0


def _moves(track: Track) -> bool:
    return bool(track.times[-1] > 0 and any(np.ptp(z) > 1e-9 * np.abs(z).max() for z in (track.x, track.y)))


def _settled(scene: Scene, start: Floats, duration: float) -> Track:
    """Without the long flat tail."""
    track = scene.tracer.course(start, duration, turns=_TURNS)
    unsettled = np.any([np.abs(z - z[-1]) > 0.03 * np.ptp(z) for z in (track.x, track.y)], axis=0)
    shorter = 1.5 * track.times[unsettled].max(initial=0)
    return scene.tracer.course(start, shorter) if 0 < shorter < track.times[-1] else track
