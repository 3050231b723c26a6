"""The linear type from the signs of the determinant, trace and discriminant; with letters, case by case."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy as sp

from derive.algebra.conditions import numerator_factors, split, without_implied
from derive.algebra.signs import Given, sign
from derive.algebra.witnesses import witness
from derive.steps.local.cases import Case, Cause, Shape, Threshold
from derive.steps.local.locations import Location
from derive.steps.local.shorthand import with_same_sign
from derive.steps.local.types import LinearType, Nature
from derive.steps.plane.linearization import Linearization


@dataclass(frozen=True)
class Invariants:
    """Formulas with the signs of these, wherever the point exists."""

    trace: sp.Expr
    determinant: sp.Expr
    discriminant: sp.Expr


def invariants(location: Location, exact: Linearization, short: Linearization | None) -> Invariants:
    """A sign that is hidden among the roots in long coordinates may be plain in their shorthand."""
    if short is None or not location.has_roots_of_letters:
        return Invariants(exact.trace, exact.determinant, exact.discriminant)
    trace, determinant = (with_same_sign(z, location) for z in (short.trace, short.determinant))
    return Invariants(trace, determinant, exact.discriminant)


def cases(location: Location, linearization: Linearization, signs: Invariants) -> tuple[Case, ...]:
    """Also those that no values may reach."""
    found = []
    for alternative in location.alternatives:
        given = (*location.real_where, *alternative)
        for extra, nature, trace_sign in _natures(signs, given):
            conditions = without_implied((*alternative, *extra), location.given)
            shapes = _shapes(linearization, nature, (*given, *extra))
            found.append(Case(conditions, nature, trace_sign, shapes, bool(extra)))
    return tuple(sorted(found, key=lambda case: list(Nature).index(case.nature)))


def _natures(signs: Invariants, given: Given) -> Iterator[tuple[Given, Nature, int | None]]:
    by_trace = {-1: Nature.SINK, 1: Nature.SOURCE, 0: Nature.CENTER, None: Nature.UNDECIDED}
    for first, determinant in split(signs.determinant, given):
        if determinant in (-1, None):
            yield first, Nature.SADDLE if determinant else Nature.UNDECIDED, None
            continue
        for second, trace in split(signs.trace, (*given, *first)):
            yield (*first, *second), by_trace[trace] if determinant else Nature.DEGENERATE, trace


def _shapes(linearization: Linearization, nature: Nature, given: Given) -> tuple[Shape, ...]:
    if nature not in (Nature.SINK, Nature.SOURCE):
        return (Shape((), LinearType.of(nature)),)
    _, b, c, _ = linearization.matrix
    if linearization.roots in ("real", "repeated") or sign(b * c, given) == 1:
        return (Shape((), LinearType.of(nature)),)
    return tuple(
        Shape(
            without_implied(conditions, given),
            LinearType.UNDECIDED if found is None else LinearType.of(nature, turns=found < 0),
        )
        for conditions, found in split(linearization.discriminant, given)
    )


def thresholds(location: Location, signs: Invariants, found: tuple[Case, ...]) -> tuple[Threshold, ...]:
    """Each condition that is a factor of a coordinate or an invariant, and is seen to hold on one side only."""
    given = location.given
    conditions = [c for case in found for c in (*case.conditions, *(c for s in case.shapes for c in s.conditions))]
    causes: list[tuple[Cause, Iterable[sp.Expr], Iterable[sp.Expr]]] = [
        (Cause.MERGING, location.real_where, location.real_where),
        (Cause.ENTERING, [c for option in location.alternatives for c in option], _factors(*location.at)),
        (Cause.DETERMINANT, conditions, _factors(signs.determinant)),
        (Cause.TRACE, conditions, _factors(signs.trace)),
        (Cause.DISCRIMINANT, conditions, _factors(signs.discriminant)),
    ]
    kept: list[Threshold] = []
    for cause, candidates, factors in causes:
        for condition in candidates:
            known = () if cause in (Cause.MERGING, Cause.ENTERING) else given
            known += (signs.determinant,) if cause in (Cause.TRACE, Cause.DISCRIMINANT) else ()
            is_new = all(other.positive not in (condition, -condition) for other in kept)
            is_new &= not any(symbol.is_integer for symbol in condition.free_symbols)
            if is_new and condition in factors and all(witness((*known, s * condition)) is not None for s in (1, -1)):
                kept.append(Threshold(condition, cause, _side(condition, cause, signs, given)))
    return tuple(kept)


def _side(condition: sp.Expr, cause: Cause, signs: Invariants, given: Given) -> int | None:
    invariant = {Cause.TRACE: signs.trace, Cause.DETERMINANT: signs.determinant, Cause.DISCRIMINANT: signs.discriminant}
    return sign(invariant[cause], (*given, condition)) if cause in invariant else None


def _factors(*exprs: sp.Expr) -> set[sp.Expr]:
    return {factor for expr in exprs if expr.free_symbols for factor in numerator_factors(expr)}
