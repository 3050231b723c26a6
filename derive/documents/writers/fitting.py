"""Fits running text and tables to the width of a line, for the writers."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from derive.documents.markup.tree import (
    Block,
    Blocks,
    Display,
    Inline,
    Inlines,
    Listing,
    Math,
    Paragraph,
    Passage,
    Pause,
    Reference,
    Styled,
    Table,
    Text,
    with_inlines,
)
from derive.notation.breaking import broken_inline
from derive.notation.width import width

LIST_INDENT = 2.5
PASSAGE_INDENT = 1.6
NUMBER_ROOM = 5.0  # an equation's number, and as much on the other side
COLUMN_GAP = 1.2
# A longer formula in running text leaves the line before it half empty.
INLINE_SHARE = 0.62
_NARROWEST = 9.0  # a formula broken any narrower is harder to read than a shrunken table
_LONG_WORD = re.compile(r"\S{22,}")


@dataclass(frozen=True)
class Columns:
    """A table whose cells wrap at `widths`, which is None if nothing has to wrap."""

    table: Table
    widths: tuple[float, ...] | None


def fitted(blocks: Blocks, room: float, must_display: Callable[[str], bool] = lambda latex: False) -> Blocks:
    """The blocks with each long formula displayed, or cut into several where no display can stand."""

    def displayed(latex: str) -> bool:
        return must_display(latex) or width(latex, display=False) > INLINE_SHARE * room

    result: list[Block] = []
    for block in blocks:
        match block:
            case Paragraph(content):
                result += _promoted(content, displayed)
            case Listing(items):
                result.append(replace(block, items=tuple(fitted(i, room - LIST_INDENT, must_display) for i in items)))
            case Passage():
                result.append(replace(block, blocks=fitted(block.blocks, room - PASSAGE_INDENT, must_display)))
            case Table():
                result.append(block)
            case Pause():
                pass  # it must not part a formula from its sentence
            case _:
                result.append(with_inlines(block, lambda content: cut(content, INLINE_SHARE * room)))
    return tuple(result)


def cut(content: Inlines, room: float) -> Inlines:
    """The text with each formula wider than `room` as several, between which a line may end."""
    result: list[Inline] = []
    for inline in content:
        match inline:
            case Math(latex):
                result += [part for line in broken_inline(latex, room) for part in (Text(" "), Math(line))][1:]
            case Styled(style, inner):
                result.append(Styled(style, cut(inner, room)))
            case _:
                result.append(inline)
    return tuple(result)


def columns(table: Table, room: float) -> Columns:
    """Narrow columns keep their width and the others share the rest, as far as their content can be broken."""
    cells = list(zip(*table.rows, strict=True))
    room -= COLUMN_GAP * len(cells)
    natural = [max(sum(word_widths(cell)) for cell in column) for column in cells]
    if sum(natural) <= room:
        return Columns(table, None)
    shares, left = natural.copy(), room
    for rank, index in enumerate(sorted(range(len(cells)), key=natural.__getitem__)):
        shares[index] = min(natural[index], max(left / (len(cells) - rank), _NARROWEST))
        left -= shares[index]
    rows = tuple(tuple(cut(cell, share) for cell, share in zip(row, shares, strict=True)) for row in table.rows)
    least = [max(max(word_widths(cell)) for cell in column) for column in zip(*rows, strict=True)]
    wanted = [max(share - need, 0) for share, need in zip(shares, least, strict=True)]
    granted = min(1, max(0, room - sum(least)) / (sum(wanted) or 1))
    return Columns(Table(rows), tuple(need + granted * more for need, more in zip(least, wanted, strict=True)))


def words(content: Inlines) -> Iterator[Inline | Inlines]:
    """The text with each formula and the characters that touch it as one group, such as ($x$-axis)."""
    group: list[Inline] = []
    for index, inline in enumerate(content):
        following = content[index + 1] if index + 1 < len(content) else None
        if isinstance(inline, Math):
            group.append(inline)
            continue
        text = inline.text if isinstance(inline, Text) else None
        if group:
            if text and (touching := re.match(r"[^\s—]{1,12}(?!\w)", text)):
                group.append(Text(touching[0]))
                text = text[touching.end() :]
            yield tuple(group)
            group = []
        if text is None:
            yield inline
            continue
        if isinstance(following, Math) and text.endswith(("(", "[", "“")):
            group, text = [Text(text[-1])], text[:-1]
        if isinstance(following, Reference):
            text = re.sub(r" (?=\(?$)", "\N{NO-BREAK SPACE}", text)
        if text:
            yield Text(text)
    if group:
        yield tuple(group)


def breakable(text: str) -> list[str]:
    """The text, cut within each word that is too long for hyphenation to be relied on."""
    cuts = [at for word in _LONG_WORD.finditer(text) for at in range(word.start() + 8, word.end() - 3, 8)]
    return [text[start:stop] for start, stop in zip([0, *cuts], [*cuts, len(text)], strict=True)]


def punctuated(latex: str, following: str) -> tuple[str, str]:
    """A formula that is to be displayed with the punctuation after it, and the rest of the text."""
    rest = following.lstrip(".,;:?!")
    return latex + following[: len(following) - len(rest)], rest


def _promoted(content: Inlines, displayed: Callable[[str], bool]) -> Iterator[Block]:
    run: list[Inline] = []
    parts = list(_lifted(content, displayed))
    for index, part in enumerate(parts):
        if not (isinstance(part, Math) and displayed(part.latex)):
            run.append(part)
            continue
        latex = part.latex
        if index + 1 < len(parts) and isinstance(following := parts[index + 1], Text):
            latex, rest = punctuated(latex, following.text)
            parts[index + 1] = Text(rest.lstrip())
        yield from _paragraph(run)
        yield Display(latex)
        run = []
    yield from _paragraph(run)


def _paragraph(run: list[Inline]) -> Iterator[Paragraph]:
    if any(not isinstance(inline, Text) or inline.text.strip() for inline in run):
        yield Paragraph(tuple(inline for inline in run if inline != Text("")))


def _lifted(content: Inlines, displayed: Callable[[str], bool]) -> Iterator[Inline]:
    """Takes the formulas that are to be displayed out of bold and italic text."""
    for inline in content:
        if not isinstance(inline, Styled):
            yield inline
            continue
        for block in _promoted(inline.content, displayed):
            if isinstance(block, Paragraph):
                yield Styled(inline.style, block.content)
            elif isinstance(block, Display):
                yield Math(block.latex)


def word_widths(content: Inlines) -> list[float]:
    """The widths of what cannot be broken, each with a space."""
    widths = [0.0]
    for inline in content:
        match inline:
            case Text(text):
                first, *others = (sum(map(_letter_width, word)) for word in " ".join(breakable(text)).split(" "))
                widths[-1] += first
                widths += [0.34 + other for other in others]
            case Math(latex):
                widths[-1] += width(latex, display=False)
            case Reference():
                widths[-1] += 1
            case Styled(_, inner):
                first, *others = (1.16 * word for word in word_widths(inner))
                widths[-1] += first
                widths += others
    return widths


def _letter_width(letter: str) -> float:
    if letter in "fijlrst.,:;()-":
        return 0.38
    if letter.isascii() and (letter.islower() or letter.isdigit()) and letter not in "mw":
        return 0.54
    return 1.03 if letter in "MW—" or letter > "\u2100" else 0.82
