"""The linear type from the signs of the determinant, trace and discriminant; with letters, case by case."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from derive.algebra.conditions import numerator_factors, split, without_implied, witness
from derive.algebra.signs import Given
from derive.steps.linearization import Linearization
from derive.steps.locations import Location
from derive.steps.proofs import Proof, Stability

Nature = Literal["saddle", "sink", "source", "center", "degenerate", "undecided"]
Cause = Literal["merging", "entering", "determinant", "trace", "discriminant"]


@dataclass(frozen=True)
class Shape:
    conditions: Given
    linear: str


@dataclass(frozen=True)
class Case:
    conditions: Given  # beyond what is given wherever the point exists
    nature: Nature
    trace_sign: int | None
    shapes: tuple[Shape, ...]  # several where the discriminant decides between node and spiral
    is_split: bool  # whether its conditions leave out values at which the determinant or trace vanishes
    proof: Proof | None = None

    @property
    def is_decided_by_eigenvalues(self) -> bool:
        return self.nature in ("saddle", "sink", "source") or (self.nature == "degenerate" and self.trace_sign == 1)

    @property
    def stability(self) -> Stability:
        if self.is_decided_by_eigenvalues:
            return "asymptotically stable" if self.nature == "sink" else "unstable"
        return self.proof.stability if self.proof else "undecided"


@dataclass(frozen=True)
class Threshold:
    positive: sp.Expr  # behavior changes where this passes through zero
    cause: Cause


def cases(location: Location, linearization: Linearization) -> tuple[Case, ...]:
    found = []
    for alternative in location.alternatives:
        given = (*location.real_where, *alternative)
        for extra, nature, trace_sign in _natures(linearization, given):
            conditions = without_implied((*alternative, *extra), location.given)
            shapes = _shapes(linearization, nature, (*given, *extra))
            found.append(Case(conditions, nature, trace_sign, shapes, bool(extra)))
    order = ["sink", "center", "source", "saddle", "degenerate", "undecided"]
    return tuple(sorted(found, key=lambda case: order.index(case.nature)))


def _natures(linearization: Linearization, given: Given) -> Iterator[tuple[Given, Nature, int | None]]:
    by_trace: dict[int | None, Nature] = {-1: "sink", 1: "source", 0: "center", None: "undecided"}
    for first, determinant in split(linearization.determinant, given):
        if determinant in (-1, None):
            yield first, "saddle" if determinant else "undecided", None
            continue
        for second, trace in split(linearization.trace, (*given, *first)):
            yield (*first, *second), by_trace[trace] if determinant else "degenerate", trace


def _shapes(linearization: Linearization, nature: Nature, given: Given) -> tuple[Shape, ...]:
    if nature not in ("sink", "source"):
        return (Shape((), nature),)
    word = "stable" if nature == "sink" else "unstable"
    _, b, c, _ = linearization.matrix
    if linearization.roots in ("real", "repeated") or split(b * c, given) == [((), 1)]:
        return (Shape((), f"{word} node"),)
    return tuple(
        Shape(
            without_implied(conditions, given),
            "undecided" if found is None else f"{word} {'spiral' if found < 0 else 'node'}",
        )
        for conditions, found in split(linearization.discriminant, given)
    )


def verdict(outcomes: Iterable[tuple[Given, str]], is_split: bool) -> str:
    """One word for all the cases. It is "depends" only if two different outcomes are each seen to occur."""
    listed = list(outcomes)
    if len({word for _, word in listed}) == 1 and not is_split:
        return listed[0][1]
    seen = {word for conditions, word in listed if word != "undecided" and witness(conditions) is not None}
    return "depends" if len(seen) > 1 or "depends" in seen else "undecided"


def thresholds(location: Location, linearization: Linearization, found: tuple[Case, ...]) -> tuple[Threshold, ...]:
    """Each condition that is a factor of a coordinate or an invariant, and is seen to hold on one side only."""
    given = location.given
    conditions = [c for case in found for c in (*case.conditions, *(c for s in case.shapes for c in s.conditions))]
    causes: list[tuple[Cause, Iterable[sp.Expr], Iterable[sp.Expr]]] = [
        ("merging", location.real_where, location.real_where),
        ("entering", [c for option in location.alternatives for c in option], _factors(*location.at)),
        ("determinant", conditions, _factors(linearization.determinant)),
        ("trace", conditions, _factors(linearization.trace)),
        ("discriminant", conditions, _factors(linearization.discriminant)),
    ]
    kept: list[Threshold] = []
    for cause, candidates, factors in causes:
        for condition in candidates:
            known = () if cause in ("merging", "entering") else given
            known += (linearization.determinant,) if cause in ("trace", "discriminant") else ()
            is_new = all(other.positive not in (condition, -condition) for other in kept)
            is_new &= not any(symbol.is_integer for symbol in condition.free_symbols)
            if is_new and condition in factors and all(witness((*known, s * condition)) is not None for s in (1, -1)):
                kept.append(Threshold(condition, cause))
    return tuple(kept)


def _factors(*exprs: sp.Expr) -> set[sp.Expr]:
    return {factor for expr in exprs if expr.free_symbols for factor in numerator_factors(expr)}
