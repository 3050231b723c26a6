"""Cuts a document into slides: one for each part of a section, and more where one would overflow."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from derive.documents.markup.tree import (
    Block,
    Blocks,
    Contents,
    Display,
    Document,
    Figure,
    Heading,
    Inlines,
    Listing,
    Math,
    Paragraph,
    Passage,
    Pause,
    Table,
    Text,
)
from derive.documents.templating.environment import MarkupError
from derive.documents.writers.fitting import LIST_INDENT, PASSAGE_INDENT, columns, fitted, word_widths
from derive.notation.breaking import broken
from derive.notation.width import height

# In em. The shells set 12-point type on 160 by 90 mm, and 11-point type beside a figure.
FULL_WIDTH, SIDE_WIDTH = 34.0, 12.2
_FULL_HEIGHT, _SIDE_HEIGHT = 16.8, 18.3
_LINE, _GAP = 1.28, 0.7
_GENEROUS = 0.93  # widths are estimated on the wide side


@dataclass(frozen=True)
class Slide:
    title: Inlines
    steps: tuple[Blocks, ...]  # uncovered one after another
    figure: Figure | None = None

    @property
    def room(self) -> float:
        return SIDE_WIDTH if self.figure else FULL_WIDTH


def deck(document: Document, continued: str) -> list[Slide | Heading | Contents]:
    """A heading that is left stands for a slide that opens a section."""
    parts: list[tuple[Heading | Contents, list[Block]]] = []
    for block in document.blocks:
        if isinstance(block, Heading | Contents):
            parts.append((block, []))
        elif parts and isinstance(opening := parts[-1][0], Heading) and opening.level == 2:
            parts[-1][1].append(block)
        else:
            raise MarkupError("On slides, everything must follow a slide's title, as in: ### Title")
    result: list[Slide | Heading | Contents] = []
    for opening, blocks in parts:
        if isinstance(opening, Heading) and opening.level == 2:
            result += _slides(opening.content, blocks, continued)
        else:
            result.append(opening)
    return result


def _slides(title: Inlines, blocks: list[Block], continued: str) -> Iterator[Slide]:
    """What does not fit beside a figure goes on over the whole width of further slides."""
    figures = [block for block in blocks if isinstance(block, Figure)]
    rest = tuple(part for block in blocks if not isinstance(block, Figure) for part in _pieces(block))
    while figures or rest:
        figure = figures.pop(0) if figures else None
        room, depth = (SIDE_WIDTH, _SIDE_HEIGHT) if figure else (FULL_WIDTH, _FULL_HEIGHT)
        count = _fitting(rest, room, depth) or int(not figure)
        runs = groupby(fitted(rest[:count], room), lambda block: isinstance(block, Pause))
        yield Slide(title, tuple(tuple(run) for is_pause, run in runs if not is_pause), figure)
        rest = _parted(rest[count:])
        title = title if title[-1:] == (Text(f" {continued}"),) else (*title, Text(f" {continued}"))


def _pieces(block: Block) -> Iterator[Block]:
    """A list or table that no slide could hold, as halves that one can."""
    if _height((block,), FULL_WIDTH) > _FULL_HEIGHT:
        if isinstance(block, Listing) and (half := len(block.items) // 2):
            yield from _pieces(Listing(block.items[:half], block.start))
            yield from _pieces(Listing(block.items[half:], block.start and block.start + half))
            return
        if isinstance(block, Table) and (half := (len(block.rows) - 1) // 2):
            header, *rows = block.rows
            yield from (piece for part in (rows[:half], rows[half:]) for piece in _pieces(Table((header, *part))))
            return
    yield block


def _fitting(blocks: Blocks, room: float, depth: float) -> int:
    """How many of the blocks go on one slide. A sentence stays with the formula or table that it leads into."""
    used, count = -_GAP, 0
    for index, block in enumerate(blocks):
        used += _height(fitted((block,), room), room)
        if used > depth:
            break
        following = blocks[index + 1] if index + 1 < len(blocks) else None
        if not (isinstance(block, Paragraph) and isinstance(following, Display | Table | Listing)):
            count = index + 1
    return count


def _parted(blocks: Blocks) -> Blocks:
    return blocks[1:] if blocks and isinstance(blocks[0], Pause) else blocks


def _height(blocks: Blocks, room: float) -> float:
    total = 0.0
    for block in blocks:
        match block:
            case Paragraph(content):
                total += _text_height(content, room) + _GAP
            case Display(latex):
                total += sum(height(" ".join(row)) + 0.5 for row in broken(latex, room).rows) + _GAP
            case Listing(items):
                total += sum(_height(item, room - LIST_INDENT / 2) for item in items)
            case Passage(blocks=inner):
                total += _height(inner, room - PASSAGE_INDENT) + _LINE + 1
            case Table():
                fit = columns(block, room)
                widths = fit.widths or [room] * len(block.rows[0])
                total += sum(max(map(_text_height, row, widths)) + 0.35 for row in fit.table.rows) + 1
    return total


def _text_height(content: Inlines, room: float) -> float:
    lines, used = 1, 0.0
    for word in word_widths(content):
        lines, used = (lines + 1, word) if _GENEROUS * (used + word) > room and used else (lines, used + word)
    tall = sum(isinstance(part, Math) and "frac" in part.latex for part in content)
    return _LINE * lines + 0.3 * min(tall, lines)
