"""Where an orbit ends up, and the limit cycles that orbits settle on. All of it is numerical."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from typing import Literal

import sympy as sp

from derive.algebra.calculus import derivative, divergence
from derive.algebra.forms import approximate
from derive.algebra.functions import compiled
from derive.algebra.intersections import Pair
from derive.steps.local.types import LinearType
from derive.steps.numerical.integrator import Flow, State, Vector
from derive.steps.plane.critical_curves import CriticalCurve
from derive.steps.plane.points import Point
from derive.systems.system import System

Fate = Literal["rest", "closed", "point", "curve", "cycle", "unbounded", "leaves", "undecided"]
Range = tuple[float, float]
_STEPS = 30_000
_MEMBERS = 12  # of a periodic family, to each side


@dataclass(frozen=True)
class Site:
    """A critical point in floats. A periodic family has one for each member near the origin."""

    place: Vector
    at: Pair
    point: Point


@dataclass(frozen=True)
class Loop:
    """One turn of a periodic orbit."""

    through: Vector
    period: float
    ranges: tuple[Range, Range]


@dataclass(frozen=True)
class Ending:
    fate: Fate
    time: float
    place: Vector
    site: Site | None = None
    loop: Loop | None = None


@dataclass(frozen=True)
class LimitCycle:
    loop: Loop
    stable: bool


class Landscape:
    """A system with no letters left, and what is known of its critical points."""

    def __init__(self, system: System, points: tuple[Point, ...], curves: tuple[CriticalCurve, ...]) -> None:
        self.system, self.points, self.curves = system, points, curves
        self.flow = Flow(system)
        self.sites = [site for point in points for site in self._sites(point)]

    def _sites(self, point: Point) -> Iterator[Site]:
        indices = [index for index in self.system.letters.indices if sp.Tuple(*point.at).has(index)]
        reach = _MEMBERS // max(len(indices), 1) ** 2
        for numbers in product(map(sp.Integer, range(-reach, reach + 1)), repeat=len(indices)):
            a, b = (c.xreplace(dict(zip(indices, numbers, strict=True))) for c in point.at)
            x, y = (complex(approximate(c)) for c in (a, b))
            if not x.imag and not y.imag and (self.system.domain == "plane" or min(x.real, y.real) >= 0):
                yield Site((x.real, y.real), (a, b), point)

    def scale(self, start: Vector = (0, 0)) -> Vector:
        """A typical size for each variable."""
        places = [site.place for site in self.sites if site.at == site.point.at]
        x, y = (max((abs(place[i]) for place in places), default=0.0) for i in (0, 1))
        reach = max(x, y, *map(abs, start)) or 1.0
        return max(x, abs(start[0])) if x else reach, max(y, abs(start[1])) if y else reach

    @cached_property
    def _attracting_curve(self) -> Callable[[State, Vector], bool]:
        (x, y), trace = self.system.variables, divergence(self.system.rates, self.system.variables)
        curves = [curve.nullcline.factor for curve in self.curves]
        rows = [[c, derivative(c, x), derivative(c, y), trace] for c in curves]
        evaluate = compiled(tuple(sp.Tuple(*row) for row in rows), self.system.variables)

        def reached(state: State, scale: Vector) -> bool:
            try:
                values = evaluate(state.x, state.y)
            except (ArithmeticError, ValueError):
                return False
            return any(
                trace < 0 and abs(c) < 1e-8 * (abs(p) * scale[0] + abs(q) * scale[1]) for c, p, q, trace in values
            )

        return reached

    def follow(self, start: Vector, tolerance: float, backward: bool = False, saddles: tuple[Site, ...] = ()) -> Ending:
        """`saddles` are points that this orbit is known to be able to reach, though they do not attract."""
        scale = self.scale(start)
        targets = [(s, 1e-6) for s in self.sites if s.point.attracts(backward)] + [(s, 1e-3) for s in saddles]
        turns: list[State] = []
        state = State(0.0, start[0], start[1])
        for steps, state in enumerate(islice(self.flow.trace(start, tolerance, backward), _STEPS)):
            place = (state.x, state.y)
            if state.turn is not None:
                turns.append(state)
                if state.is_peak_of_x and (loop := _closing(turns, 300 * tolerance)):
                    first_return = state.time < 2.001 * loop.period and self._returns(start, loop, tolerance, backward)
                    return Ending("closed" if first_return else "cycle", state.time, place, loop=loop)
                if _drifts(turns):
                    return Ending("unbounded", state.time, place)
            if max(abs(state.x), abs(state.y)) > 1e9 * max(*scale, 1):
                if self._is_escaping(state):
                    return Ending("unbounded", state.time, place)
            elif self.system.domain == "quadrant" and min(state.x / scale[0], state.y / scale[1]) < -1e-6:
                return Ending("leaves", state.time, place)
            for site, reach in targets if steps % 4 == 0 else ():
                if _distance(place, site.place, scale) < reach:
                    return Ending("point", state.time, site.place, site)
            if self.curves and not backward and self._attracting_curve(state, scale):
                x, y = (z if abs(z) > 1e-7 * size else 0.0 for z, size in zip(place, scale, strict=True))
                return Ending("curve", state.time, (x, y))
        return self._last_sight(start, state, backward)

    def _last_sight(self, start: Vector, state: State, backward: bool) -> Ending:
        """A point that is not hyperbolic is approached too slowly to wait for, so coming much nearer must do."""
        place, scale = (state.x, state.y), self.scale(start)
        for site in () if backward else self.sites:
            others = [_distance(other.place, site.place, scale) for other in self.sites if other is not site]
            limit = min(1, _distance(start, site.place, scale), *others)
            share = 0.2 if site.point.attracts() else 1e-2 * (site.point.linear is LinearType.DEGENERATE)
            if _distance(place, site.place, scale) < share * limit:
                return Ending("point", state.time, site.place, site)
        return Ending("undecided", state.time, place)

    def _returns(self, start: Vector, loop: Loop, tolerance: float, backward: bool) -> bool:
        """Whether one period leads back to the start itself, and not just onto a cycle."""
        *_, last = islice(self.flow.trace(start, tolerance, backward, until=loop.period), _STEPS)
        misses = (abs(a - b) / (high - low) for a, b, (low, high) in zip(last[1:3], start, loop.ranges, strict=True))
        return max(misses) < max(1e-7, 1e4 * tolerance)

    def _is_escaping(self, state: State) -> bool:
        """Among populations that circle a center, a vast excursion may still close."""
        may_return = all(self.flow.logarithmic) and any(point.is_true_center for point in self.points)
        return not may_return or max(abs(state.x), abs(state.y)) > 1e100


def _distance(first: Vector, second: Vector, scale: Vector) -> float:
    return max(abs(first[0] - second[0]) / scale[0], abs(first[1] - second[1]) / scale[1])


def _closing(turns: list[State], tolerance: float) -> Loop | None:
    """The last turn of the orbit, if its latest peak repeats an earlier one."""
    last = turns[-1]
    for index in range(len(turns) - 2, max(len(turns) - 40, -1), -1):
        first = turns[index]
        if first.is_peak_of_x:
            xs, ys = [s.x for s in turns[index:]], [s.y for s in turns[index:]]
            width, height = max(xs) - min(xs), max(ys) - min(ys)
            if abs(last.x - first.x) < tolerance * width and abs(last.y - first.y) < 10 * tolerance * height:
                return Loop((last.x, last.y), last.time - first.time, ((min(xs), max(xs)), (min(ys), max(ys))))
    return None


def _drifts(turns: list[State]) -> bool:
    """Whether one variable repeats itself while the other advances in equal steps, as a whirling pendulum does."""
    last = turns[-1]
    recent = turns[-40:]
    if last.turn is None or len(recent) < 40 or any(turn.turn != last.turn for turn in recent):
        return False
    heights = [turn.y if last.turn else turn.x for turn in recent]
    return abs(max(heights[:20]) - max(heights[20:])) < 1e-7 * (max(heights) - min(heights))


def same_loop(first: Loop, second: Loop, tolerance: float) -> bool:
    pairs = zip(first.ranges, second.ranges, strict=True)
    ranges = all(
        abs(a - b) < tolerance * (one[1] - one[0]) for one, other in pairs for a, b in zip(one, other, strict=True)
    )
    return ranges and math.isclose(first.period, second.period, rel_tol=tolerance)


def confirmed_cycle(landscape: Landscape, loop: Loop, backward: bool) -> LimitCycle | None:
    """A loop is a limit cycle if orbits that start a little to each side of it settle on it again."""
    (x, y), (low, high) = loop.through, loop.ranges[0]
    for side in (1, -1):
        again = landscape.follow((x + side * 1e-3 * (high - low), y), 1e-9, backward).loop
        if again is None or not same_loop(loop, again, 1e-4):
            return None
    return LimitCycle(loop, not backward)


def limit_cycles(landscape: Landscape) -> tuple[LimitCycle, ...]:
    """A cycle surrounds a point that is not a saddle, so orbits are started near each of those, and far outside."""
    scale = landscape.scale()
    found: list[LimitCycle] = []
    turning = [s for s in landscape.sites if s.point.linear is not LinearType.SADDLE and not s.point.is_true_center]
    if landscape.system.populations:
        turning = [site for site in turning if min(site.place) > 0]
    hubs = [(s.place, s.point.attracts()) for s in sorted(turning, key=lambda s: math.hypot(*s.place))[:6]]
    if not landscape.sites and landscape.system.restrictions:  # a cycle may also surround a pole
        hubs.append(((0.0, 0.0), False))
    for (x, y), backward in hubs:
        seeds = [((x + 0.05 * (abs(x) or scale[0]), y), backward), ((x + 3 * scale[0], y + 0.1 * scale[1]), False)]
        while seeds and len(found) < 6:
            seed, backward = seeds.pop(0)
            loop = landscape.follow(seed, 1e-9, backward).loop
            is_new = loop and not any(same_loop(loop, known.loop, 1e-3) for known in found)
            if loop and is_new and (cycle := confirmed_cycle(landscape, loop, backward)):
                found.append(cycle)
                # Nested cycles attract and repel by turns.
                (low, high), (a, b) = loop.ranges[0], loop.through
                seeds += [((a + side * 0.02 * (high - low), b), not backward) for side in (1, -1)]
    return tuple(found)
