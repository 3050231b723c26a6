"""The system in displacements from a point, as its linear part and the terms that are dropped."""

from dataclasses import dataclass

import sympy as sp

from derive.algebra.forms import is_inexact, unwound
from derive.algebra.intersections import Pair
from derive.algebra.local import polynomial, taylor_terms
from derive.steps.linearization import Linearization
from derive.systems.system import System


@dataclass(frozen=True)
class Shift:
    displacements: Pair  # u and v, or the variables themselves at the origin
    linear: Pair
    dropped: Pair | None  # None at a point that is known only numerically
    complete: tuple[bool, ...] = (False, False)  # where false, `dropped` holds only the quadratic terms
    degree: int = 2

    @property
    def exact(self) -> bool:
        return all(self.complete)


def displaced(at: Pair, system: System) -> tuple[tuple[sp.Symbol, sp.Symbol], Pair]:
    """The displacements, and the rates written in them."""
    u, v = system.variables if at == (0, 0) else system.letters.displacements
    f, g = (unwound(rate.xreplace(system.at((at[0] + u, at[1] + v)))) for rate in system.rates)
    return (u, v), (f, g)


def shift(at: Pair, linearization: Linearization, analytic: bool, system: System) -> Shift:
    (u, v), rates = displaced(at, system)
    f, g = linearization.matrix * sp.Matrix([u, v])
    if is_inexact(*at) or not analytic:
        return Shift((u, v), (f, g), None)
    complete = tuple(bool(rate.is_polynomial(u, v)) for rate in rates)
    degrees = [sp.Poly(rate, u, v).total_degree() if whole else 2 for rate, whole in zip(rates, complete, strict=True)]
    first, second = (
        polynomial({powers: c for powers, c in taylor_terms(rate, (u, v), degree).items() if sum(powers) > 1}, (u, v))
        for rate, degree in zip(rates, degrees, strict=True)
    )
    return Shift((u, v), (f, g), (first, second), complete, max(degrees))
