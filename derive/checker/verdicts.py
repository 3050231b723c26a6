"""What the checker concludes, as plain records. The wording is in templates/check/."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Verdict = Literal["right", "wrong", "follows", "unjustified", "unchecked"]
Span = tuple[int, int]


@dataclass(frozen=True)
class Claim:
    """Places are offsets into the manuscript's source."""

    kind: str
    verdict: Verdict
    span: Span
    mark: Span  # the faulty entry or term; the whole span if there is none
    reason: str = ""  # selects the message
    details: Mapping[str, str] = field(default_factory=dict)  # formulas for the message, in Unicode
    origin: int | None = None  # for `follows`, the slip that it follows from


@dataclass(frozen=True)
class FoundSystem:
    equations: str  # in Unicode
    place: int | None  # None if it was given and not found


@dataclass(frozen=True)
class Review:
    systems: tuple[FoundSystem, ...]
    claims: tuple[Claim, ...]
