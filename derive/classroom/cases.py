"""Tells which case a choice of values falls in, and whether its numbers suit work by hand."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import sympy as sp

from derive.classroom.arithmetic import Formula, Values, compiled, has_simple_root, is_simple, side
from derive.steps.local.jacobian import Jacobian, jacobian, value_at
from derive.steps.local.locations import Location
from derive.steps.plane.critical_points import critical_points
from derive.steps.plane.first_integral import first_integral
from derive.steps.plane.nullclines import Nullclines, families
from derive.steps.plane.points import linearized, settled
from derive.systems.model import Draw
from derive.systems.problem import Problem
from derive.systems.system import System

Signs = tuple[int, ...]


@dataclass(frozen=True)
class Case:
    points: tuple[tuple[Signs, str], ...]  # for each, the signs that fix its type, and any verdict that they do not
    curves: int


@dataclass(frozen=True)
class _Quantity:
    at: Formula
    varies: bool  # what is the same in every draw is no fault of one


def _quantities(exprs: Iterable[sp.Expr]) -> list[_Quantity]:
    """A periodic family is judged by its first member."""
    firsts = (expr.xreplace({n: sp.S.Zero for n in expr.free_symbols if n.is_integer}) for expr in exprs)
    return [_Quantity(compiled(expr), bool(expr.free_symbols)) for expr in firsts]


def _signs(quantities: Iterable[_Quantity], values: Values) -> Iterator[int]:
    """Raises ArithmeticError at a threshold."""
    for quantity in quantities:
        sign = side(quantity.at(values))
        if quantity.varies and not sign:
            raise ArithmeticError
        yield sign


class _Place:
    """A critical point that may be there."""

    def __init__(self, location: Location, general: Jacobian, system: System) -> None:
        p, q, r, s = general.matrix
        invariants = [value_at(z, location.at, system) for z in (p * s - q * r, p + s, (p - s) ** 2 + 4 * q * r)]
        self.verdict, deciding = "", []
        if 0 in invariants[:2]:  # then the terms beyond the linear ones decide
            point = settled(linearized(location, general, system), first_integral(system), system)
            deciding = [z for case in point.cases if (z := getattr(case.proof, "coefficient", None)) is not None]
            self.verdict = point.stability
        self.real_where = _quantities(location.real_where)
        self.alternatives = [_quantities(alternative) for alternative in location.alternatives]
        self.coordinates, self.invariants = _quantities(location.at), _quantities(invariants)
        self.deciding = _quantities(z for z in deciding if z.free_symbols <= set(system.parameters))

    def exists(self, values: Values) -> bool:
        return -1 not in _signs(self.real_where, values) and any(
            -1 not in _signs(alternative, values) for alternative in self.alternatives
        )

    def is_tidy(self, values: Values, limits: Draw) -> bool:
        _, trace, discriminant = self.invariants
        finest = 2 * limits.denominator
        return (
            all(is_simple(z.at(values), limits.largest, limits.denominator) for z in self.coordinates if z.varies)
            and (not trace.varies or is_simple(trace.at(values), 2 * limits.largest, finest))
            and (not discriminant.varies or has_simple_root(discriminant.at(values), limits.radicand, finest))
        )

    def kind(self, values: Values) -> tuple[Signs, str]:
        determinant, *others = _signs((*self.invariants, *self.deciding), values)
        return (determinant, *(others if determinant >= 0 else ())), self.verdict  # a saddle's trace may have any sign


class Cases:
    """The critical points are found once, in letters; after that a draw takes only arithmetic."""

    def __init__(self, problem: Problem) -> None:
        system = problem.system
        critical = critical_points(system, Nullclines(families(system), regions=()), problem.window)
        self.complete = critical.complete
        self._curves = len(critical.curves)
        general = jacobian(system)
        self._places = [_Place(location, general, system) for location in critical.locations]
        self._nonzero = _quantities(critical.nonzero)

    def of(self, values: Values, limits: Draw | None) -> Case | None:
        """None for an untidy draw. Raises ArithmeticError for a degenerate one."""
        present = []
        for place in reversed(self._places):  # the last are the least likely to be tidy
            if place.exists(values):
                if limits and not place.is_tidy(values, limits):
                    return None
                present.append(place)
        spots = {tuple(z.at(values) for z in place.coordinates) for place in present}
        if len(spots) < len(present) or 0 in _signs(self._nonzero, values):
            return None
        return Case(tuple(sorted(place.kind(values) for place in present)), self._curves)


Judge = Callable[[Values, Draw | None], Case | None]
