"""The linear type from the signs of the determinant, trace and discriminant; with letters, case by case."""

from collections.abc import Iterable, Iterator

import sympy as sp

from derive.algebra.conditions import numerator_factors, split, without_implied, witness
from derive.algebra.signs import Given
from derive.steps.local.cases import Case, Cause, Shape, Threshold
from derive.steps.local.locations import Location
from derive.steps.local.types import LinearType, Nature
from derive.steps.plane.linearization import Linearization


def cases(location: Location, linearization: Linearization) -> tuple[Case, ...]:
    found = []
    for alternative in location.alternatives:
        given = (*location.real_where, *alternative)
        for extra, nature, trace_sign in _natures(linearization, given):
            conditions = without_implied((*alternative, *extra), location.given)
            shapes = _shapes(linearization, nature, (*given, *extra))
            found.append(Case(conditions, nature, trace_sign, shapes, bool(extra)))
    return tuple(sorted(found, key=lambda case: list(Nature).index(case.nature)))


def _natures(linearization: Linearization, given: Given) -> Iterator[tuple[Given, Nature, int | None]]:
    by_trace = {-1: Nature.SINK, 1: Nature.SOURCE, 0: Nature.CENTER, None: Nature.UNDECIDED}
    for first, determinant in split(linearization.determinant, given):
        if determinant in (-1, None):
            yield first, Nature.SADDLE if determinant else Nature.UNDECIDED, None
            continue
        for second, trace in split(linearization.trace, (*given, *first)):
            yield (*first, *second), by_trace[trace] if determinant else Nature.DEGENERATE, trace


def _shapes(linearization: Linearization, nature: Nature, given: Given) -> tuple[Shape, ...]:
    if nature not in (Nature.SINK, Nature.SOURCE):
        return (Shape((), LinearType.of(nature)),)
    _, b, c, _ = linearization.matrix
    if linearization.roots in ("real", "repeated") or split(b * c, given) == [((), 1)]:
        return (Shape((), LinearType.of(nature)),)
    return tuple(
        Shape(
            without_implied(conditions, given),
            LinearType.UNDECIDED if found is None else LinearType.of(nature, turns=found < 0),
        )
        for conditions, found in split(linearization.discriminant, given)
    )


def thresholds(location: Location, linearization: Linearization, found: tuple[Case, ...]) -> tuple[Threshold, ...]:
    """Each condition that is a factor of a coordinate or an invariant, and is seen to hold on one side only."""
    given = location.given
    conditions = [c for case in found for c in (*case.conditions, *(c for s in case.shapes for c in s.conditions))]
    causes: list[tuple[Cause, Iterable[sp.Expr], Iterable[sp.Expr]]] = [
        (Cause.MERGING, location.real_where, location.real_where),
        (Cause.ENTERING, [c for option in location.alternatives for c in option], _factors(*location.at)),
        (Cause.DETERMINANT, conditions, _factors(linearization.determinant)),
        (Cause.TRACE, conditions, _factors(linearization.trace)),
        (Cause.DISCRIMINANT, conditions, _factors(linearization.discriminant)),
    ]
    kept: list[Threshold] = []
    for cause, candidates, factors in causes:
        for condition in candidates:
            known = () if cause in (Cause.MERGING, Cause.ENTERING) else given
            known += (linearization.determinant,) if cause in (Cause.TRACE, Cause.DISCRIMINANT) else ()
            is_new = all(other.positive not in (condition, -condition) for other in kept)
            is_new &= not any(symbol.is_integer for symbol in condition.free_symbols)
            if is_new and condition in factors and all(witness((*known, s * condition)) is not None for s in (1, -1)):
                kept.append(Threshold(condition, cause))
    return tuple(kept)


def _factors(*exprs: sp.Expr) -> set[sp.Expr]:
    return {factor for expr in exprs if expr.free_symbols for factor in numerator_factors(expr)}
