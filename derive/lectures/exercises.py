"""What the exercises derive, beyond what an analysis holds."""

from dataclasses import dataclass, replace
from itertools import product

import sympy as sp

from derive.algebra.forms import is_finite, tidy
from derive.algebra.intersections import Pair
from derive.algebra.signs import sign
from derive.lectures.oscillation import center_of
from derive.notation.tree import negated
from derive.steps.analysis import Analysis
from derive.steps.numerical.orbits import level
from derive.steps.verification.verified import verified
from derive.systems.problem import Problem


@dataclass(frozen=True)
class OrdinaryPoint:
    """An ordinary point, with the velocity there, and the first integral's value if there is one."""

    at: Pair
    velocity: Pair
    signs: tuple[int, int]
    level: sp.Expr | None


def ordinary_point(analysis: Analysis) -> OrdinaryPoint | None:
    system = analysis.system
    for x, y in product(map(sp.Integer, (1, 2, 3)), repeat=2):
        place = system.at((x, y))
        if any(r.excludes(sign(r.expr.xreplace(place))) for r in system.restrictions):
            continue
        f, g = (tidy(rate.xreplace(place)) for rate in system.rates)
        if is_finite(sp.Tuple(f, g)) and (across := sign(f)) and (upward := sign(g)):
            return OrdinaryPoint((x, y), (f, g), (across, upward), level((x, y), analysis.integral, system))
    return None


def peak_level(analysis: Analysis) -> sp.Expr:
    """What is left for the first variable's part of the integral, on the first orbit, level with the center."""
    assert analysis.integral is not None
    return analysis.orbits[0].level - analysis.integral.parts[0].xreplace(analysis.system.at(center_of(analysis).at))


def reversed_in_time(analysis: Analysis) -> Analysis:
    system = analysis.system
    f, g = system.equations.rates
    equations = replace(system.equations, rates=(negated(f), negated(g)), second_order=None)
    return verified(Problem(replace(system, equations=equations, reading=None)), analysis.seconds).analysis
