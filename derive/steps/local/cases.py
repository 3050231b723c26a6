"""The cases of a critical point whose type depends on letters, and the values at which one turns into another."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar

import sympy as sp

from derive.algebra.conditions import witness
from derive.algebra.signs import Given
from derive.steps.local.proofs import Proof
from derive.steps.local.types import LinearType, Nature, Stability

Outcome = TypeVar("Outcome", LinearType, Stability)


@dataclass(frozen=True)
class Shape:
    conditions: Given
    linear: LinearType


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
        return self.nature.is_hyperbolic or (self.nature is Nature.DEGENERATE and self.trace_sign == 1)

    @property
    def stability(self) -> Stability:
        if self.is_decided_by_eigenvalues:
            return Stability.ASYMPTOTIC if self.nature is Nature.SINK else Stability.UNSTABLE
        return self.proof.stability if self.proof else Stability.UNDECIDED


class Cause(StrEnum):
    MERGING = "merging"
    ENTERING = "entering"
    DETERMINANT = "determinant"
    TRACE = "trace"
    DISCRIMINANT = "discriminant"


@dataclass(frozen=True)
class Threshold:
    positive: sp.Expr  # behavior changes where this passes through zero
    cause: Cause


def verdict(kind: type[Outcome], outcomes: Iterable[tuple[Given, Outcome]], is_split: bool) -> Outcome:
    """One word for all the cases. It is "depends" only if two different outcomes are each seen to occur."""
    listed = list(outcomes)
    if len({word for _, word in listed}) == 1 and not is_split:
        return listed[0][1]
    seen = {word for conditions, word in listed if word is not kind.UNDECIDED and witness(conditions) is not None}
    return kind.DEPENDS if len(seen) > 1 or kind.DEPENDS in seen else kind.UNDECIDED
