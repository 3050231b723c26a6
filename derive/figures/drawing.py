"""A figure with everything in its place, in points from the lower left corner."""

from collections.abc import Sequence
from dataclasses import dataclass

from derive.figures.chart import Formula, Layer


@dataclass(frozen=True)
class Label:
    """A run of text or one formula, on a baseline that begins at `start`."""

    words: str | Formula
    size: float
    start: complex
    along: complex  # 1 reads to the right, and i upward


@dataclass(frozen=True)
class Drawing:
    size: complex
    origin: complex  # what the places of the marks are measured from
    marks: Sequence[Layer | Label]  # from the bottom up
