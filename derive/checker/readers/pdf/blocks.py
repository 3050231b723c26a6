"""Joins lines into paragraphs, displays, headings and tables, and writes them as text."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from derive.checker.manuscript import PICTURE
from derive.checker.readers.pdf.boxes import QUAD, SPACE, Face, Row
from derive.checker.readers.pdf.labels import labeled
from derive.checker.readers.pdf.lines import Line
from derive.checker.readers.pdf.rows import pieces
from derive.checker.readers.pdf.spelling import NEXT_PAGE, inert, latex, prose
from derive.checker.readers.pdf.symbols import OPERATORS, RELATIONS
from derive.checker.readers.pdf.tables import table_at
from derive.checker.readers.pdf.tokens import tokens
from derive.checker.readers.pdf.typed import typed_text

_SENTENCE_END = re.compile(r"(?<=[\w$)]{2}[.?!]) +(?=[A-Z][a-z ])")
_SECTION_NUMBER = re.compile(r"^(?:• |\d+(?:\.\d+)+\.? +|\d+  +)")
_CITES = re.compile(r"(?:[Pp]arts?|from|and|see|with)$")
_WORD_SPACE = 0.3  # ems


def written(lines: Sequence[Line], em: float) -> str:
    lines = [b for a, b in zip([None, *lines], lines, strict=False) if not (a and a.note == b.note == PICTURE)]
    return "".join(_Writer(lines, em).parts()).lstrip("\n") + "\n"


class _Writer:
    def __init__(self, lines: Sequence[Line], em: float) -> None:
        self.lines, self.em = lines, em
        wrapped = [_gap(a, b) for a, b in pairwise(lines) if a.boxes and b.boxes and _is_full(a, b) and _gap(a, b) > 0]
        self.leading = min(median(wrapped), 1.6 * em) if len(wrapped) > 2 else 0.35 * em
        self.is_typed = sum(line.is_typed for line in lines) > 0.8 * len(lines)

    def parts(self) -> Iterator[str]:
        at, page, text = 0, 0, ""
        while at < len(self.lines):
            line = self.lines[at]
            is_after_table, (end, text) = text.endswith("|"), self._block(at)
            opening = "\n\n" if is_after_table or text.endswith("|") or self._opens_block(at) else "\n"
            yield opening + NEXT_PAGE * (line.column.page - page) + text
            at, page = end, line.column.page + text.count(NEXT_PAGE)

    def _block(self, at: int) -> tuple[int, str]:
        """Where the block that begins at this line ends, and its text."""
        line, end = self.lines[at], at + 1
        if line.note:
            return end, inert(line.note.replace("\r\n", "\n").replace("\r", "\n").replace(NEXT_PAGE, ""))
        if line.is_typed:
            while end < len(self.lines) and self.lines[end].is_typed:
                end += 1
            return end, typed_text(self.lines[at:end], is_alone=self.is_typed)
        if table := table_at(self.lines, at):
            return table
        if self._is_display(at):
            while end < len(self.lines) and self._is_display(end) and self._is_same_display(end):
                end += 1
            self._turn_pages(at, end)
            return end, "$$" + " \\\\\n".join(latex(line.boxes) for line in self.lines[at:end]) + "$$"
        while end < len(self.lines) and self._goes_on(end):
            end += 1
        self._turn_pages(at, end)
        label, row = labeled(_joined(self.lines[at:end]))
        text = f"{label} {prose(row, keeps_gaps=end == at + 1)}".strip(" ")
        if self._is_heading(line) and end - at < 3:
            return end, "# " + _SECTION_NUMBER.sub("", text)
        return end, _SENTENCE_END.sub("\n", text)

    def _turn_pages(self, start: int, end: int) -> None:
        for above, line in pairwise(self.lines[start:end]):
            line.boxes[0].page = line.column.page - above.column.page

    def _opens_block(self, at: int) -> bool:
        line, above = self.lines[at], self.lines[at - 1]
        if not at or line.note or above.note or self._is_heading(line) or self._is_heading(above):
            return True
        if labeled(line.boxes)[0] or line.is_typed != above.is_typed:
            return True
        if self._is_display(at) or (_is_typed_row(above) and _is_typed_row(line)):
            return False
        if self._is_display(at - 1):
            return line.text[0].isupper() and Face.MATH not in line.boxes[0].face
        indent = line.frame.x0 - line.column.left
        is_indented = 0.8 * self.em < indent < 3 * self.em and line.frame.x0 > above.frame.x0 + 1
        # The checker takes a long line that ends in a word for wrapped, and this one is known not to be.
        is_ended = len(above.boxes) > 35 and above.text[-2:].isalpha() and Face.MATH not in above.boxes[-1].face
        return is_indented or is_ended or self._is_apart(above, line)

    def _is_apart(self, above: Line, line: Line) -> bool:
        return line.column is above.column and _gap(above, line) > self.leading + 0.35 * self.em

    def _is_heading(self, line: Line) -> bool:
        letters = [box for box in line.boxes if box.text.isalpha() and Face.MATH not in box.face]
        if len(letters) < 3 or line.is_typed or len(line.boxes) > 100:
            return False
        is_bold = all(Face.BOLD in box.face for box in letters) and not line.text.endswith((".", ":", ","))
        return min(box.size for box in letters) > 1.12 * self.em or (is_bold and len(line.boxes) < 60)

    def _is_display(self, at: int) -> bool:
        line = self.lines[at]
        if line.note or line.is_typed or labeled(line.boxes)[0] or not any(Face.MATH in box.face for box in line.boxes):
            return False
        words = sum(
            token.length for is_formula, run in line.runs if not is_formula for token in run if token.is_letters
        )
        left, right = line.frame.x0 - line.column.left, line.column.right - line.frame.x1
        if not words:
            return left > 3 * self.em or not at or not self._is_wrapped(self.lines[at - 1], line)
        is_centered = left > 2.5 * self.em and abs(left - right) < self.em
        is_set_off = is_centered or (left > 5 * self.em and line.runs[0][0])
        is_mostly_math = words < 30 and any(box.is_one_of(RELATIONS) or Face.BUILT in box.face for box in line.boxes)
        return is_set_off and is_mostly_math and not (at and self._is_wrapped(self.lines[at - 1], line))

    def _is_same_display(self, at: int) -> bool:
        above, line = self.lines[at - 1], self.lines[at]
        if line.boxes[0].is_one_of(OPERATORS + RELATIONS) or above.boxes[-1].is_one_of(OPERATORS + RELATIONS):
            return True
        return not above.text.endswith(".") and (line.column is not above.column or _gap(above, line) < self.em)

    def _goes_on(self, at: int) -> bool:
        above, line = self.lines[at - 1], self.lines[at]
        if line.note or line.is_typed or self._is_heading(line) != self._is_heading(above):
            return False
        if abs(line.size - above.size) > 0.05 * self.em and (self._is_heading(line) or line.column is not above.column):
            return False
        return self._is_wrapped(above, line) and not self._is_display(at) and not table_at(self.lines, at)

    def _is_wrapped(self, above: Line, line: Line) -> bool:
        """Whether the line above was broken only for want of room."""
        if above.note or above.is_typed or self._is_apart(above, line):
            return False
        # A quotation or a cell has a margin of its own, but its sentence plainly goes on.
        is_long = above.frame.width > 0.6 * (above.column.right - above.column.left)
        goes_on = above.text[-1].islower() and line.text[0].islower() and Face.MATH not in line.boxes[0].face
        if not (is_long and goes_on) and not _is_full(above, line):
            return False
        indent = (line.frame.x0 - line.column.left) - (above.frame.x0 - above.column.left)
        is_unfinished = above.boxes[-1].is_one_of(OPERATORS + RELATIONS + ",") or above.text[-1].isalpha()
        if label := labeled(line.boxes)[0]:
            # A letter begins a part of the answer, unless the line above leads up to it.
            is_cited = _CITES.search(above.text) or (is_unfinished and label.strip("().").isdigit())
            return bool(is_cited or above.boxes[-1].is_one_of(OPERATORS + RELATIONS)) and abs(indent) < 1
        is_hanging = bool(labeled(above.boxes)[0]) or (is_unfinished and line.text[0].islower())
        return -4 * self.em < indent < (3.5 if is_hanging else 0.5) * self.em


def _gap(above: Line, line: Line) -> float:
    return above.frame.y0 - line.frame.y1


def _is_typed_row(line: Line) -> bool:
    """Of a matrix that is typed on two lines, each of which a word processor makes a paragraph."""
    return line.text.rstrip(".,").endswith(tuple("])|⎤⎦⎞⎠")) and any(box.gap > 0.5 for box in line.boxes[-30:])


def _is_full(above: Line, line: Line) -> bool:
    """Whether the first word or formula of the line would not have fitted on the one above."""
    is_formula, run = line.runs[0]
    first = [box for token in run for box in token.boxes] if is_formula else pieces(line.boxes, SPACE)[0]
    return above.frame.x1 + first[-1].x1 - first[0].x0 + line.size > above.column.right


def _joined(lines: Sequence[Line]) -> Row:
    joined = list(lines[0].boxes)
    for above, line in pairwise(lines):
        last, first = above.boxes[-1], line.boxes[0]
        is_hyphen = last.text == "-" and Face.MATH not in last.face and last.gap < SPACE and len(above.boxes) > 2
        stem = tokens(above.boxes[-5:-1])[-1] if is_hyphen else None
        if stem and stem.is_letters and stem.length > 1 and first.text.islower():
            joined.pop()
        first.gap = 0 if is_hyphen else 2 * QUAD if _are_two_formulas(above, line) else _WORD_SPACE
        joined += line.boxes
    return joined


def _are_two_formulas(above: Line, line: Line) -> bool:
    """A formula is broken only at a sign, so two that meet without one are not a product."""
    has_sign = any(box.is_one_of(OPERATORS + RELATIONS + ",;.") for box in (above.boxes[-1], line.boxes[0]))
    return above.runs[-1][0] and line.runs[0][0] and not has_sign
