"""Sorts what is stroked or filled into rules, frames and other shapes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from derive.checker.readers.pdf.boxes import Page, Rect, spanning

_THICKEST_RULE = 1.9
_LARGEST_CORNER, _LARGEST_LETTER, _LARGEST_BULLET = 15, 30, 5  # a letter may be drawn as an outline
_Point = tuple[float, float]


@dataclass
class Outline:
    points: list[_Point]
    curves: set[int] = field(default_factory=set)  # the steps between points that are not straight

    @cached_property
    def frame(self) -> Rect:
        return spanning(self.points)

    @cached_property
    def sides(self) -> list[Rect]:
        """Its level and upright stretches."""
        steps = (spanning(step) for index, step in enumerate(pairwise(self.points)) if index not in self.curves)
        return [step for step in steps if min(step.width, step.height) < 0.2 < max(step.width, step.height)]

    @cached_property
    def is_box(self) -> bool:
        """Whether it is made of such stretches, but for rounded corners."""
        if len(self.points) > 40 or (self.curves and not self.sides):
            return False
        steps = [spanning(step) for step in pairwise(self.points)]
        corners = [step for step in steps if min(step.width, step.height) >= 0.2]
        if len(corners) > 8 or any(max(step.width, step.height) > _LARGEST_CORNER for step in corners):
            return False
        length = sum(side.width + side.height for side in self.sides)
        return not corners or length > 2 * sum(step.width + step.height for step in corners)


def outlines(path: Sequence[Any], matrix: Sequence[float]) -> Iterator[Outline]:
    a, b, c, d, e, f = matrix
    outline = Outline([])
    for operator, *numbers in path:
        if operator == "m":
            yield from [outline] * (len(outline.points) > 1)
            outline = Outline([])
        if len(numbers) > 2:
            outline.curves.add(len(outline.points) - 1)
        if numbers:
            x, y = numbers[-2:]
            outline.points.append((a * x + c * y + e, b * x + d * y + f))
        else:
            outline.points += outline.points[:1]
    yield from [outline] * (len(outline.points) > 1)


def extent(path: Sequence[Any], matrix: Sequence[float]) -> Rect:
    return spanning([point for outline in outlines(path, matrix) for point in outline.points] or [(0, 0)])


def is_thin(frame: Rect) -> bool:
    return min(frame.width, frame.height) <= _THICKEST_RULE < max(frame.width, frame.height)


def add(page: Page, outline: Outline, frame: Rect, pen: float | None) -> None:
    """`frame` is the part that shows, and `pen` the width of the stroke, if it has one."""
    if not outline.is_box:
        page.shapes.append(frame)
    elif is_thin(frame):
        page.rules.append(frame)
    elif pen is not None:
        page.rules += outline.sides
    elif max(frame.width, frame.height) < (_LARGEST_LETTER if len(outline.points) > 6 else _LARGEST_BULLET):
        page.shapes.append(frame)


def is_white(color: object, space: str) -> bool:
    parts = color if isinstance(color, tuple) else (color,)
    if space in ("Separation", "DeviceN", "Indexed", "Pattern") or not all(isinstance(p, int | float) for p in parts):
        return False
    return not any(parts) if len(parts) == 4 else min(parts) > 0.97


def is_colored(color: object) -> bool:
    return isinstance(color, tuple) and len(set(color[:3])) > 1
