"""Runs the steps in order, each within its time budget."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TypeVar

import sympy as sp

from derive.algebra.budget import OutOfTime, within
from derive.algebra.signs import Given
from derive.steps.local.jacobian import Jacobian, jacobian
from derive.steps.local.regimes import Regime, regimes
from derive.steps.numerical.limit_cycles import LimitCycle, limit_cycles
from derive.steps.numerical.long_run import NumericalSystem
from derive.steps.numerical.orbits import Orbit, exact_part, followed
from derive.steps.plane.averages import Averages, averages
from derive.steps.plane.critical_curves import CriticalCurve, critical_curve
from derive.steps.plane.critical_points import CriticalPoints, critical_points
from derive.steps.plane.dulac import Dulac, dulac
from derive.steps.plane.first_integral import FirstIntegral, first_integral
from derive.steps.plane.linear_systems import InitialValueSolution, LinearSystem, linear_system
from derive.steps.plane.nullclines import Nullclines, nullclines
from derive.steps.plane.points import Point, linearized, settled
from derive.systems.problem import Problem
from derive.systems.system import System

T = TypeVar("T")
SECONDS = 20.0


@dataclass(frozen=True, eq=False)
class Analysis:
    """A field is None where its step found nothing, or is among `unfinished`."""

    problem: Problem
    nullclines: Nullclines | None
    critical: CriticalPoints | None
    jacobian: Jacobian | None
    points: tuple[Point, ...]
    curves: tuple[CriticalCurve, ...]
    regimes: tuple[Regime, ...]
    integral: FirstIntegral | None
    averages: Averages | None
    linear: LinearSystem | None
    dulac: Dulac | None
    cycles: tuple[LimitCycle, ...]
    orbits: tuple[Orbit, ...]
    unfinished: tuple[str, ...]
    seconds: float

    @property
    def system(self) -> System:
        return self.problem.system

    def solution_through(self, orbit: Orbit) -> InitialValueSolution | None:
        """In closed form, where the system is linear."""
        solutions = self.linear.solutions if self.linear else ()
        return next((solved for solved in solutions if solved.start == orbit.start.at), None)

    @property
    def assumed(self) -> Given:
        """`nonzero`, as expressions that are positive."""
        return tuple(expr**2 for expr in self.nonzero)

    @property
    def nonzero(self) -> tuple[sp.Expr, ...]:
        """What had to be assumed of the letters, beyond their signs."""
        found = [expr for step in (self.critical, self.integral) if step for expr in step.nonzero]
        return tuple(expr for index, expr in enumerate(found) if not {expr, -expr} & set(found[:index]))


@dataclass
class _Clock:
    seconds: float
    unfinished: list[str] = field(default_factory=list)

    def run(self, step: str, work: Callable[[], T]) -> T | None:
        try:
            return within(self.seconds, work)
        except OutOfTime:
            self.unfinished.append(step)
            return None

    def improve(self, step: str, items: list[T], work: Callable[[T], T]) -> tuple[T, ...]:
        """One budget for all the items. Those that it does not reach stay as they are."""

        def each() -> None:
            for index, item in enumerate(items):
                items[index] = work(item)

        self.run(step, each)
        return tuple(items)


def analyze(problem: Problem, seconds: float = SECONDS) -> Analysis:
    system, clock = problem.system, _Clock(seconds)
    lines = clock.run("nullclines", partial(nullclines, system))
    critical = clock.run("points", partial(critical_points, system, lines, problem.window)) if lines else None
    general = clock.run("jacobian", partial(jacobian, system))
    integral = clock.run("integral", partial(first_integral, system))
    points = tuple(Point(location) for location in critical.locations) if critical else ()
    curves: tuple[CriticalCurve, ...] = ()
    linear = None
    if general and critical:
        points = clock.improve("eigenvalues", list(points), lambda point: linearized(point.location, general, system))
        points = clock.improve("stability", list(points), lambda point: settled(point, integral, system))
        found = clock.run("stability", lambda: [critical_curve(c, general, system) for c in critical.curves])
        curves = tuple(found or ())
    table: tuple[Regime, ...] = ()
    if system.parameters and critical and critical.complete and not critical.curves:
        classified = [(point.location, point.cases) for point in points]
        table = clock.run("stability", partial(regimes, classified, critical.nonzero, system)) or ()
    if general and system.is_linear:
        linear = clock.run("solution", partial(linear_system, general, [s.at for s in problem.starts], system))
    centered = any(point.is_true_center for point in points)
    means = clock.run("averages", partial(averages, points, system)) if centered else None
    may_cycle = not (system.is_linear or integral)
    no_cycles = clock.run("cycles", partial(dulac, system)) if may_cycle and not centered else None
    orbits = clock.improve("orbit", [Orbit(s) for s in problem.starts], lambda o: exact_part(o.start, integral, system))
    cycles: tuple[LimitCycle, ...] = ()
    seek_cycles = may_cycle and no_cycles is None
    if not system.parameters and (orbits or seek_cycles):
        numerical = cache(partial(NumericalSystem, system, points, curves))
        orbits = clock.improve("orbit", list(orbits), lambda orbit: followed(orbit, integral, numerical()))
        cycles = (clock.run("cycles", lambda: limit_cycles(numerical())) or ()) if seek_cycles else ()
    return Analysis(
        problem=problem,
        nullclines=lines,
        critical=critical,
        jacobian=general,
        points=points,
        curves=curves,
        regimes=table,
        integral=integral,
        averages=means,
        linear=linear,
        dulac=no_cycles,
        cycles=cycles,
        orbits=orbits,
        unfinished=tuple(dict.fromkeys(clock.unfinished)),
        seconds=seconds,
    )
