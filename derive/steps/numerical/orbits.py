"""The orbit through a given start: its level, and numerically its fate, period and ranges."""

import math
from dataclasses import dataclass, replace

import sympy as sp

from derive.algebra.forms import is_finite, tidy
from derive.algebra.intersections import Pair
from derive.algebra.signs import sign
from derive.algebra.zero import is_zero, vanishes
from derive.steps.local.types import LinearType, Stability
from derive.steps.numerical.long_run import Ending, Landscape, Loop, Range, Site, confirmed_cycle, same_loop
from derive.steps.plane.first_integral import FirstIntegral
from derive.systems.problem import Start
from derive.systems.system import System


@dataclass(frozen=True)
class Orbit:
    start: Start
    level: sp.Expr | None = None
    at_rest: bool = False
    axis: sp.Symbol | None = None  # the variable that stays zero
    ending: Ending | None = None  # None while letters are left, or if time ran out
    around: Site | None = None  # the one center that a closed orbit surrounds


def exact_part(start: Start, integral: FirstIntegral | None, system: System) -> Orbit:
    still = [
        variable
        for variable, rate, z in zip(system.variables, system.rates, start.at, strict=True)
        if z == 0 and rate.xreplace({variable: z}) == 0
    ]
    at_rest = all(is_zero(rate.xreplace(system.at(start.at))) for rate in system.rates)
    return Orbit(start, level(start.at, integral, system), at_rest, next(iter(still), None))


def level(at: Pair, integral: FirstIntegral | None, system: System) -> sp.Expr | None:
    if integral is None:
        return None
    positive = (*integral.positive, *(expr for expr in integral.singular if expr in system.interior))
    if any(sign(expr.xreplace(system.at(at))) != 1 for expr in positive):
        return None
    real = integral.expr.replace(sp.log, lambda argument: sp.log(sp.Abs(argument)))
    value = real.xreplace(system.at(at))
    return tidy(value) if is_finite(value) else None


def followed(orbit: Orbit, integral: FirstIntegral | None, landscape: Landscape) -> Orbit:
    if orbit.at_rest:
        return orbit
    start = orbit.start.floats
    saddles = tuple(site for site in landscape.sites if _can_reach(orbit, site, integral, landscape.system))
    ending = landscape.follow(start, 1e-10, saddles=saddles)
    if ending.fate != "closed" and integral is None and not landscape.system.is_linear:
        # Rounding throws an orbit off an unstable cycle, but in reverse time it stays on.
        reverse = landscape.follow(start, 1e-12, backward=True)
        ending = reverse if reverse.fate == "closed" else ending
    if ending.loop:
        ending = _confirmed(ending, start, integral is not None, landscape)
    if ending.loop:
        ending = replace(ending, loop=_without_noise(ending.loop, landscape))
    around = None
    if ending.fate == "closed" and ending.loop:
        spans = ending.loop.ranges
        inside = [s for s in landscape.sites if all(a < z < b for z, (a, b) in zip(s.place, spans, strict=True))]
        around = inside[0] if len(inside) == 1 and inside[0].point.is_true_center else None
    return replace(orbit, ending=ending, around=around)


def _without_noise(loop: Loop, landscape: Landscape) -> Loop:
    """A range that ends at 10⁻¹⁴ ends at zero, unless its logarithm was integrated."""

    def cleaned(low: float, high: float) -> Range:
        noise = 1e-11 * (high - low)
        return low * (abs(low) > noise), high * (abs(high) > noise)

    pairs = zip(loop.ranges, landscape.flow.logarithmic, strict=True)
    first, second = (span if logarithmic else cleaned(*span) for span, logarithmic in pairs)
    return replace(loop, ranges=(first, second))


def _can_reach(orbit: Orbit, site: Site, integral: FirstIntegral | None, system: System) -> bool:
    """Whether the start is exactly on an invariant line or a level curve that runs into this unstable point."""
    if site.point.stability is not Stability.UNSTABLE or site.point.linearization is None:
        return False
    offset = sp.Matrix(orbit.start.at) - sp.Matrix(site.at)
    t = system.letters.time
    x, y = sp.Matrix(site.at) + t * offset
    f, g = (rate.xreplace(system.at((x, y))) for rate in system.rates)
    if vanishes(f * offset[1] - g * offset[0]):
        speed = (f * offset[0] + g * offset[1]).xreplace({t: sp.Rational(1, 1000)})
        return sign(speed) == -1
    there = level(site.at, integral, system)
    if there is None or orbit.level is None:
        return False
    return site.point.linear is LinearType.SADDLE and vanishes(there - orbit.level)


def _confirmed(ending: Ending, start: tuple[float, ...], conserved: bool, landscape: Landscape) -> Ending:
    """A loop is reported only if a second computation finds it too: in reverse time, or from nearby starts."""
    assert ending.loop is not None
    centered = ending.fate == "closed" and any(point.is_true_center for point in landscape.points)
    if conserved or centered:
        precise, reverse = landscape.follow(start, 2e-14), landscape.follow(start, 1e-13, backward=True)
        if precise.loop and reverse.loop and same_loop(precise.loop, reverse.loop, 1e-6):
            digits = int(-math.log10(abs(reverse.loop.period / precise.loop.period - 1) + 1e-16))
            period = precise.loop.period if digits >= 9 else float(f"{precise.loop.period:.{digits}g}")
            return replace(precise, fate="closed", loop=replace(precise.loop, period=period))
    if not centered and confirmed_cycle(landscape, ending.loop, backward=False):
        precise = landscape.follow(start, 1e-13)
        return precise if precise.loop else Ending("cycle", ending.time, ending.place, loop=ending.loop)
    if ending.fate == "closed" and confirmed_cycle(landscape, ending.loop, backward=True):
        return ending
    return Ending("undecided", ending.time, ending.place)
