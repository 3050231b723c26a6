"""Cuts a document into slides: one for each part of a section, and more where one would overflow."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, groupby, product, zip_longest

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
    NewPage,
    Paragraph,
    Passage,
    Pause,
    Table,
    Text,
    flattened,
)
from derive.documents.templating.environment import MarkupError
from derive.documents.writers.fitting import LIST_INDENT, PASSAGE_INDENT, columns, fitted, word_widths
from derive.documents.writers.speech import plain
from derive.notation.breaking import broken
from derive.notation.width import height

# In em. The shells set 12-point type on 160 by 90 mm, and 11-point type beside a figure.
FULL_WIDTH, SIDE_WIDTH = 34.0, 12.2
_FULL_HEIGHT, _SIDE_HEIGHT = 16.8, 18.3
_LINE, _GAP = 1.28, 0.7
_GENEROUS = 0.93  # widths are estimated on the wide side
# Costs are in slides. The shells shrink one that is overfull, and a tenth too much is as bad as a further slide.
_MISFIT_COST, _LEFTOVER_COST = 100, 100
_SPARSE, _LEFTOVER = 0.45, 0.3  # shares of a slide; the second is three lines of text


@dataclass(frozen=True)
class Slide:
    title: Inlines
    steps: tuple[Blocks, ...]  # uncovered one after another
    figure: Figure | None = None

    @property
    def room(self) -> float:
        return SIDE_WIDTH if self.figure else FULL_WIDTH


@dataclass(frozen=True)
class _Piece:
    block: Block
    index: int = 0  # of an item or a row


def deck(document: Document, continued: str, handout: bool = False) -> list[Slide | Heading | Contents]:
    """A heading that is left stands for a slide that opens a section."""
    parts: list[tuple[Heading | Contents, list[Block]]] = []
    for block in document.blocks:
        if isinstance(block, NewPage):
            continue
        if isinstance(block, Heading | Contents):
            parts.append((block, []))
        elif parts and isinstance(opening := parts[-1][0], Heading) and opening.level == 2:
            parts[-1][1].append(block)
        else:
            raise MarkupError("On slides, everything must follow a slide's title, as in: ### Title")
    result: list[Slide | Heading | Contents] = []
    for opening, blocks in parts:
        if isinstance(opening, Heading) and opening.level == 2:
            result += _slides(opening.content, blocks, continued, handout)
        else:
            result.append(opening)
    return result


def _slides(title: Inlines, blocks: list[Block], continued: str, handout: bool) -> Iterator[Slide]:
    """What does not fit beside a figure goes on over the whole width of further slides."""
    figures = [block for block in blocks if isinstance(block, Figure)]
    pieces = [piece for block in blocks if not isinstance(block, Figure) for piece in _pieces(block)]
    for number, (run, figure) in enumerate(zip_longest(_cut(pieces, len(figures)), figures)):
        room = SIDE_WIDTH if figure else FULL_WIDTH
        runs = groupby(_joined(run), lambda block: block == Pause())
        steps = tuple(fitted(tuple(step), room) for is_pause, step in runs if not is_pause)
        if handout and steps:
            steps = (tuple(chain(*steps)),)
        yield Slide((*title, Text(f" {continued}")) if number else title, steps, figure)


def _pieces(block: Block) -> list[_Piece]:
    """A list may be cut between its items, and a table between its rows."""
    if isinstance(block, Listing | Table):
        count = len(block.items) if isinstance(block, Listing) else len(block.rows) - 1
        return [_Piece(block, index) for index in range(count or 1)]
    return [_Piece(block)]


def _joined(pieces: Sequence[_Piece]) -> Blocks:
    blocks = []
    for _, group in groupby(pieces, lambda piece: id(piece.block)):
        run = list(group)
        block, first, stop = run[0].block, run[0].index, run[-1].index + 1
        if isinstance(block, Listing):
            block = Listing(block.items[first:stop], None if block.start is None else block.start + first)
        elif isinstance(block, Table):
            block = Table((block.rows[0], *block.rows[1:][first:stop]))
        blocks.append(block)
    return tuple(blocks)


def _cut(pieces: list[_Piece], figures: int) -> list[list[_Piece]]:
    """The cheapest way to fill slides, the first of which have the figures. All the cuts are chosen together, as TeX
    chooses the lines of a paragraph, since filling each slide in turn leaves the last with whatever is over."""

    @cache
    def fullness(start: int, stop: int, beside_figure: bool) -> float:
        room, depth = (SIDE_WIDTH, _SIDE_HEIGHT) if beside_figure else (FULL_WIDTH, _FULL_HEIGHT)
        return (_height(fitted(_joined(pieces[start:stop]), room), room) - _GAP) / depth

    end = len(pieces)
    best: dict[tuple[int, int], tuple[float, list[list[_Piece]]]] = {(end, 0): (0, [])}
    for left, start in product(range(figures + 1), range(end, -1, -1)):
        ways = []
        for stop in range(start + (not left), end + 1):
            full = fullness(start, stop, bool(left))
            cost, later = best[stop, max(left - 1, 0)]
            cost += _cost_of_filling(max(full, _SPARSE) if left else full)
            cost += _LEFTOVER_COST * (not left and _is_leftover(pieces[start:stop], full))
            cost += _cost_of_cutting(pieces[stop - 1].block, pieces[stop].block) if 0 < stop < end else 0
            ways.append((cost, [pieces[start:stop], *later]))
            if full > 2:
                break
        if ways:
            best[start, left] = min(ways, key=lambda way: way[0])
    return best[0, figures][1]


def _cost_of_filling(full: float) -> float:
    misfit = max(full - 1, _SPARSE - full, 0)
    return 1 + (1 - full) ** 2 + _MISFIT_COST * misfit**2


def _is_leftover(pieces: Sequence[_Piece], full: float) -> bool:
    """A few lines, or a single sentence that its formulas do not make much longer."""
    blocks = flattened(_joined(pieces))
    sentences = sum(len(re.findall(r"[.:?](?: |$)", plain(b.content))) for b in blocks if isinstance(b, Paragraph))
    sentences += sum(isinstance(b, Display) and b.latex.rstrip().endswith(".") for b in blocks)
    is_single = sentences < 2 and not any(isinstance(block, Table) for block in blocks)
    return full < _LEFTOVER * (2 if is_single else 1)


def _cost_of_cutting(before: Block, after: Block) -> float:
    """Least at a pause, more within a list, and most within a table or a sentence."""
    if Pause() in (before, after):
        return 0
    if before is after:
        return 3 if isinstance(before, Table) else 0.5
    if isinstance(before, Paragraph) and not plain(before.content).rstrip().endswith((".", "?")):
        return 4
    return 1.5 if isinstance(after, Paragraph) and plain(after.content)[:1].islower() else 0.2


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
