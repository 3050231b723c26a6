"""From a page to its lines, in the order in which they are read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from derive.checker.manuscript import PICTURE
from derive.checker.readers.pdf.boxes import Box, Face, Page, Rect, Row, around
from derive.checker.readers.pdf.figures import set_figures_apart
from derive.checker.readers.pdf.glyphs import signs
from derive.checker.readers.pdf.rows import axis, rows, unnumbered
from derive.checker.readers.pdf.rules import sorted_out
from derive.checker.readers.pdf.stacks import untangled
from derive.checker.readers.pdf.structures import assembled
from derive.checker.readers.pdf.symbols import BRACE_TIP
from derive.checker.readers.pdf.tokens import Token, runs

_LEAST_COLUMN = 4  # lines


@dataclass(eq=False)
class Column:
    page: int  # from 0
    left: float
    right: float
    rules: list[Rect] = field(default_factory=list)  # level ones, which may part the rows of a table
    is_alone: bool = False  # on its page


@dataclass(eq=False)
class Line:
    boxes: Row
    column: Column
    frame: Rect
    note: str = ""  # in place of boxes: a picture's mark, or what was typed on the finished page

    @cached_property
    def size(self) -> float:
        sizes = sorted(box.em for box in self.boxes)
        return sizes[len(sizes) // 2]

    @cached_property
    def text(self) -> str:
        return "".join(box.text for box in self.boxes)

    @cached_property
    def runs(self) -> list[tuple[bool, list[Token]]]:
        return list(runs(self.boxes))

    @cached_property
    def is_typed(self) -> bool:
        """Whether it is in a typewriter's font. The signs that such a font lacks come from others."""
        typed = sum(Face.MONO in box.face for box in self.boxes)
        others = sum(Face.MONO not in box.face and box.text.isascii() and box.text.isalpha() for box in self.boxes)
        return typed > 4 * others


def lines_of(page: Page, number: int, em: float) -> list[Line]:
    tips = [glyph for glyph in page.glyphs if glyph.text == BRACE_TIP]
    page.rules = [rule for rule in page.rules if not any(rule.meets(tip, 0.5) for tip in tips)]
    page.shapes = [shape for shape in page.shapes if not any(shape.meets(tip, 0.5) for tip in tips)]
    set_figures_apart(page, em)
    free, fastened = sorted_out(page.rules, em)
    glyphs = signs(page.glyphs)
    for glyph in glyphs:
        if glyph.is_tall:
            glyph.em = min(glyph.em, 1.1 * em)
        elif glyph.size < 0.62 * em and Face.MONO not in glyph.face:
            glyph.em = 1.15 * glyph.size  # type gets no smaller, so its scripts are as large as itself
    boxes, unused = assembled(glyphs, free, em)
    flows = list(_flows(boxes, page.frame))
    found: list[Line] = []
    for flow in flows:
        frame = around(flow)
        column = Column(number, frame.x0, frame.x1, [*unused, *fastened], len(flows) == 1)
        kept = [row for row in (unnumbered(row, frame.x0 + 0.6 * frame.width) for row in rows(flow)) if row]
        for row in untangled(kept):
            if shown := [box for box in row if Face.STRUCK not in box.face]:
                found.append(Line(shown, column, _frame(row)))
            if any(Face.PICTURE in box.face for box in row):
                found.append(Line([], column, _frame(row), PICTURE))
    for frame, note in sorted(page.notes, key=lambda note: -note[0].y1):
        found.insert(_place(frame, found), Line([], Column(number, frame.x0, frame.x1), frame, note))
    return found


def _frame(row: Row) -> Rect:
    """At least as tall as a line with capitals and descenders, so that the gaps between lines can be compared."""
    level, size = axis(row), max(box.size for box in row)
    return around([*row, Rect(row[0].x0, level - 0.45 * size, row[0].x0, level + 0.45 * size)])


def _place(frame: Rect, found: Sequence[Line]) -> int:
    """After the last line that begins above it, or beside its top, in its column."""
    level = frame.y1 - min(frame.height, 12)
    above = [at for at, line in enumerate(found) if line.frame.y1 > level and line.column.left < frame.x1 + 1]
    beside = [at for at in above if found[at].column.right > frame.x0]
    return max(beside or above, default=-1) + 1


def _flows(boxes: Sequence[Box], page: Rect) -> Iterator[Sequence[Box]]:
    """Cuts where the painting goes back up to begin a column, and where that column ends."""
    start = at = 0
    while (at := at + 1) < len(boxes):
        box, last = boxes[at], boxes[at - 1]
        if box.y0 < last.y1 + 2 * box.size:
            continue
        top = max(one.y1 for one in boxes[at : at + 400] if one.x0 >= box.x0 - 3 * box.size)
        left = [one for one in boxes[start:at] if one.axis < top]
        if not left:
            continue
        edge = sorted(one.x1 for one in left)[len(left) * 97 // 100]
        end = next((index for index in range(at, len(boxes)) if boxes[index].x0 < edge), len(boxes))
        right = boxes[at:end]
        if right and all(_is_column(side, page) for side in (left, right)):
            head = [one for one in boxes[start:at] if one.axis >= top]
            is_spanned = any(one.x0 > edge for one in head)
            yield from [head, left, right] if is_spanned else [boxes[start:at], right]
            start = at = end
    yield from [boxes[start:]] * (start < len(boxes))


def _is_column(boxes: Sequence[Box], page: Rect) -> bool:
    frame = around(boxes)
    return frame.width > 0.2 * page.width and len(boxes) > 60 and frame.height > _LEAST_COLUMN * boxes[0].size
