"""The system in displacements from a point, as its linear part and the terms that are dropped."""

from dataclasses import dataclass

import sympy as sp

from derive.algebra.calculus import Vector
from derive.algebra.forms import is_inexact, unwound
from derive.algebra.local import polynomial, taylor_terms
from derive.systems.system import System


@dataclass(frozen=True)
class Shift:
    displacements: Vector  # u and v, or the variables themselves at the origin
    linear: Vector
    dropped: Vector | None  # None at a point that is known only numerically
    complete: tuple[bool, ...]  # where false, `dropped` holds only the quadratic terms
    degree: int = 2

    @property
    def exact(self) -> bool:
        return all(self.complete)


def displaced(at: Vector, system: System) -> tuple[tuple[sp.Symbol, ...], Vector]:
    """The displacements, and the rates written in them."""
    displacements = system.variables if all(c == 0 for c in at) else system.letters.displacements
    moved = system.at(tuple(c + u for c, u in zip(at, displacements, strict=True)))
    return displacements, tuple(unwound(rate.xreplace(moved)) for rate in system.rates)


def shift(at: Vector, matrix: sp.ImmutableMatrix, analytic: bool, system: System) -> Shift:
    new, rates = displaced(at, system)
    linear = tuple(matrix * sp.Matrix(new))
    if is_inexact(*at) or not analytic:
        return Shift(new, linear, None, (False,) * len(new))
    complete = tuple(bool(rate.is_polynomial(*new)) for rate in rates)
    degrees = [sp.Poly(rate, *new).total_degree() if whole else 2 for rate, whole in zip(rates, complete, strict=True)]
    dropped = tuple(
        polynomial({powers: c for powers, c in taylor_terms(rate, new, degree).items() if sum(powers) > 1}, new)
        for rate, degree in zip(rates, degrees, strict=True)
    )
    return Shift(new, linear, dropped, complete, max(degrees))
