"""A document, whatever its format."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from derive.figures.picture import Picture


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Math:
    latex: str


@dataclass(frozen=True)
class Reference:
    label: str
    number: int | None = None


@dataclass(frozen=True)
class Styled:
    style: Literal["bold", "italic"]
    content: "Inlines"


Inline = Text | Math | Reference | Styled
Inlines = tuple[Inline, ...]


@dataclass(frozen=True)
class Paragraph:
    content: Inlines


@dataclass(frozen=True)
class Display:
    latex: str


@dataclass(frozen=True)
class Heading:
    level: int  # 1 for a section, 2 for a part of one
    content: Inlines
    numbered: bool = False
    label: str | None = None
    number: int | None = None


@dataclass(frozen=True)
class Listing:
    items: tuple["Blocks", ...]
    start: int | None = None  # None for bullets


@dataclass(frozen=True)
class Table:
    rows: tuple[tuple[Inlines, ...], ...]  # the header first


@dataclass(frozen=True)
class Figure:
    label: str
    picture: Picture
    caption: Inlines  # without one, the figure has no number and stays where it is written
    description: Inlines
    number: int | None = None


@dataclass(frozen=True)
class Room:
    """Empty paper to write on."""

    millimeters: int


@dataclass(frozen=True)
class Blank:
    """A prompt, and then a line to write on."""

    content: Inlines


Block = Paragraph | Display | Heading | Listing | Table | Figure | Room | Blank
Blocks = tuple[Block, ...]


@dataclass(frozen=True)
class Document:
    title: Inlines
    blocks: Blocks


def flattened(blocks: Blocks) -> list[Block]:
    """Every block in reading order, nested ones too."""
    found: list[Block] = []
    for block in blocks:
        found.append(block)
        if isinstance(block, Listing):
            found += [inner for item in block.items for inner in flattened(item)]
    return found


def with_inlines(block: Block, change: Callable[[Inlines], Inlines]) -> Block:
    """The block with each of its own runs of text changed."""
    match block:
        case Paragraph() | Heading() | Blank():
            return replace(block, content=change(block.content))
        case Table(rows):
            return Table(tuple(tuple(map(change, row)) for row in rows))
        case Figure():
            return replace(block, caption=change(block.caption), description=change(block.description))
    return block


def rewritten(blocks: Blocks, change: Callable[[Block], Blocks]) -> Blocks:
    """The blocks with each one, nested ones too, replaced by what `change` makes of it, in reading order."""
    result: list[Block] = []
    for block in blocks:
        if isinstance(block, Listing):
            block = replace(block, items=tuple(rewritten(item, change) for item in block.items))
        result += change(block)
    return tuple(result)
