"""Lines that share their columns under a header, as a table with bars."""

from collections.abc import Sequence
from itertools import pairwise

from derive.checker.readers.pdf.boxes import SPACE, Face, Row
from derive.checker.readers.pdf.grids import gutters, split
from derive.checker.readers.pdf.lines import Line
from derive.checker.readers.pdf.rows import pieces
from derive.checker.readers.pdf.spelling import prose
from derive.checker.readers.pdf.symbols import RELATIONS
from derive.checker.readers.pdf.tokens import tokens

_LEAST_GUTTER = 0.7  # ems


def table_at(lines: Sequence[Line], start: int) -> tuple[int, str] | None:
    """Where the table that begins at this line ends, and its text."""
    head = lines[start]
    cells = pieces(head.boxes, _LEAST_GUTTER)
    if len(cells) < 2 or head.is_typed or not _is_header(cells):
        return None
    rows, end = [head.boxes], start + 1
    while end < len(lines) and _is_next(lines[end - 1], lines[end]):
        cuts = gutters([*rows, lines[end].boxes], _LEAST_GUTTER)
        if sum(map(bool, split(head.boxes, cuts))) < len(cells):
            break
        rows.append(lines[end].boxes)
        end += 1
    cuts = _header_cuts(head.boxes, gutters(rows, _LEAST_GUTTER))
    table = _rows(lines[start:end], cuts)
    while table and sum(map(bool, table[-1][1])) < 2:
        end = start + table.pop()[0]
    if len(table) < 2:
        return None
    texts = ["| " + " | ".join(prose(cell).replace("|", "∣") for cell in cells) + " |" for _, cells in table]
    return end, "\n".join([texts[0], "|" + "---|" * (len(cuts) + 1), *texts[1:]])


def _is_header(cells: Sequence[Row]) -> bool:
    if any(box.is_one_of(RELATIONS) for cell in cells for box in cell):
        return False
    worded = [any(token.is_word for token in tokens(cell)) for cell in cells]
    is_item = len(cells) == 2 and not worded[0] and not any(Face.MATH in box.face for box in cells[0])
    return any(worded) and not is_item and all(len(cell) < 45 for cell in cells)


def _is_next(above: Line, line: Line) -> bool:
    return bool(line.boxes) and line.column is above.column and above.frame.y0 - line.frame.y1 < 1.6 * line.size


def _header_cuts(head: Row, cuts: Sequence[float]) -> list[float]:
    """A gap under the middle of a heading, or between two with no heading between them, parts no columns."""
    cells = split(head, cuts)
    return [cut for cut, right in zip(cuts, cells[1:], strict=True) if right]


def _rows(lines: Sequence[Line], cuts: Sequence[float]) -> list[tuple[int, list[Row]]]:
    """Each with the number of its first line. A line with an empty cell may be the rest of the row above."""
    rules = [rule.y for rule in lines[0].column.rules if rule.x0 < cuts[0] < rule.x1]
    parted = [any(line.frame.y < y < above.frame.y for y in rules) for above, line in pairwise(lines)]
    is_ruled = sum(parted) > 1
    table: list[tuple[int, list[Row]]] = []
    for number, line in enumerate(lines):
        cells = split(line.boxes, cuts)
        is_close = (
            number > 0 and not parted[number - 1] and lines[number - 1].frame.y0 - line.frame.y1 < 0.6 * line.size
        )
        if is_close and not all(cells) and (is_ruled or not cells[0]):
            for cell, rest in zip(table[-1][1], cells, strict=True):
                if rest:
                    rest[0].gap = 2 * SPACE
                cell += rest
        else:
            table.append((number, cells))
    return table
