"""A figure as geometry and text, before anything is inked."""

from collections.abc import Sequence
from dataclasses import dataclass

from derive.figures.geometry.view import Places, View
from derive.figures.style import Marker, Pen


@dataclass(frozen=True)
class Formula:
    latex: str


Phrase = tuple[str | Formula, ...]  # a string is text, whatever characters it holds


def phrase(wording: str, **parts: str | Formula) -> Phrase:
    """The wording with each `{name}` replaced. What is put in is never searched for names."""
    if not parts:
        return (wording,) if wording else ()
    name, part = parts.popitem()
    first, *others = (phrase(between, **parts) for between in wording.split(f"{{{name}}}"))
    return (*first, *(piece for other in others for piece in (part, *other)))


@dataclass(frozen=True)
class Layer:
    """Lines drawn with one pen, or places marked with one marker. With a label, it is in the legend."""

    style: Pen | Marker
    lines: Sequence[Places]
    label: Phrase = ()
    fallback: Phrase = ()  # for a label that cannot be set


@dataclass(frozen=True)
class Note:
    """Words within a figure, on a baseline through `place`, with the fraction `anchor` of them before it."""

    place: complex
    words: Phrase
    anchor: float = 0.5


@dataclass(frozen=True)
class Axis:
    ticks: Sequence[tuple[float, Formula]]
    label: Phrase
    fallback: Phrase = ()


@dataclass(frozen=True)
class Panel:
    view: View
    upward: Axis
    layers: Sequence[Layer]  # from the bottom up
    notes: Sequence[Note] = ()


@dataclass(frozen=True)
class Chart:
    across: Axis
    panels: Sequence[Panel]  # from the top down


@dataclass(frozen=True)
class Plate:
    """A drawing with no axes and no legend."""

    size: complex
    layers: Sequence[Layer]
    notes: Sequence[Note]
