"""The Bendixson–Dulac argument: no closed orbit lies in a region without holes where div(μf, μg) keeps its sign."""

from dataclasses import dataclass
from itertools import product

import sympy as sp

from derive.algebra.calculus import divergence
from derive.algebra.forms import shortest
from derive.algebra.signs import Given, sign, weak_sign
from derive.systems.system import System


@dataclass(frozen=True)
class Dulac:
    multiplier: sp.Expr
    divergence: sp.Expr
    sign: int
    strict: bool  # otherwise it vanishes on curves, which have no area
    quadrant: bool


def dulac(system: System) -> Dulac | None:
    x, y = system.variables
    axes_invariant = all(rate.xreplace({v: sp.S.Zero}) == 0 for rate, v in zip(system.rates, (x, y), strict=True))
    attempts: list[tuple[sp.Expr, Given]] = [(sp.S.One, system.interior)]
    if system.populations or axes_invariant:
        attempts += [(x**p * y**q, (x, y)) for p, q in product((-1, 0, -2), repeat=2)]
    for multiplier, region in attempts:
        if any(sign(restriction.expr, region) != 1 for restriction in system.restrictions):
            continue
        spread = divergence((multiplier * rate for rate in system.rates), (x, y))
        if not weak_sign(spread, region):
            continue
        spread = sp.factor(spread)
        if spread == 0:
            continue
        strict = sign(spread, region)
        # With letters, a divergence that can vanish might do so everywhere.
        if found := strict or (not spread.has(*system.parameters) and weak_sign(spread, region)):
            return Dulac(multiplier, shortest(sp.expand(spread), spread), found, bool(strict), bool(region))
    return None
