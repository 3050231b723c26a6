"""Rows that stand one above another within a formula: a matrix, or some equations."""

from collections.abc import Sequence
from itertools import pairwise

from derive.checker.manuscript import LOST
from derive.checker.readers.pdf.boxes import QUAD, SPACE, Box, Row, standing_for
from derive.checker.readers.pdf.spelling import latex
from derive.checker.readers.pdf.symbols import OPERATORS, RELATIONS

TABLE_GUTTER, _LEAST_GUTTER = 0.7, 0.33  # ems; the space beside a relation is 0.28
# LibreOffice closes the square bracket of a Word file with a round one.
_MATRICES = {"()": "pmatrix", "[]": "bmatrix", "||": "vmatrix", "{}": "pmatrix", "[)": "bmatrix", "": "matrix"}


def stacked(rows: Sequence[Row], left: str = "", right: str = "") -> str:
    """As LaTeX, with the delimiters on either side."""
    if any(box.is_one_of(RELATIONS) for row in rows for box in row) or (left, right) == ("{", ""):
        name = "cases" if left else "gathered"
        return rf"\begin{{{name}}} " + r" \\ ".join(map(latex, rows)) + rf" \end{{{name}}}"
    name, cells = _MATRICES.get(left + right, ""), _cells(rows)
    if not name or not cells:
        # What it holds still shows that a new system begins here.
        name, cells = name or "matrix", [[row] for row in rows] + [[[standing_for(LOST, rows[0][0], 1, 0)]]]
    return rf"\begin{{{name}}} " + r" \\ ".join(" & ".join(map(latex, row)) for row in cells) + rf" \end{{{name}}}"


def gutters(rows: Sequence[Row], least: float) -> list[float]:
    """The places of the gaps that run through all the rows, and are at least so many ems wide."""
    boxes = sorted((box for row in rows for box in row), key=lambda box: box.x0)
    em, found, end = max(box.size for box in boxes), [], boxes[0].x1
    for box in boxes:
        if box.x0 - end >= least * em:
            found.append((end + box.x0) / 2)
        end = max(end, box.x1)
    return found


def split(row: Row, cuts: Sequence[float]) -> list[Row]:
    return [[box for box in row if left < box.x <= right] for left, right in pairwise([-1e9, *cuts, 1e9])]


def _cells(rows: Sequence[Row]) -> list[list[Row]] | None:
    """None unless every row has the same columns, beyond doubt."""
    cuts = [cut for cut in gutters(rows, _LEAST_GUTTER) if not any(_runs_on(*split(row, [cut])) for row in rows)]
    wide = gutters(rows, TABLE_GUTTER)
    # A narrow gap in one long entry is no column, if a short entry merely ends before it.
    cuts = [cut for cut in cuts if cut in wide or all(all(split(row, [cut])) for row in rows)]
    cells = [split(row, cuts) for row in rows]
    is_whole = all(cell and all(box.gap < QUAD for box in cell[1:]) for row in cells for cell in row)
    return cells if is_whole else None


def _runs_on(left: Sequence[Box], right: Sequence[Box]) -> bool:
    """Whether the gap between them is only that beside a plus or a minus, or inside a bracket."""
    if not left or not right or right[0].gap > (0.75 if left[-1].text == ")" or right[0].text == "(" else 0.45):
        return False
    if not right[0].gap:
        return True
    return left[-1].is_one_of(OPERATORS) or (
        right[0].is_one_of(OPERATORS) and right[1:2] != [] and right[1].gap > SPACE
    )
