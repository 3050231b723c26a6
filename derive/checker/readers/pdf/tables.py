"""Lines that share their columns under a header, as a table with bars."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from derive.checker.readers.pdf.boxes import SPACE, Box, Face, Row
from derive.checker.readers.pdf.grids import TABLE_GUTTER, gutters, split
from derive.checker.readers.pdf.labels import labeled
from derive.checker.readers.pdf.lines import Line
from derive.checker.readers.pdf.spelling import prose
from derive.checker.readers.pdf.symbols import OPERATORS, RELATIONS
from derive.checker.readers.pdf.tokens import tokens

_TIGHT_GUTTER = 0.2  # ems, in a web page without a style


def table_at(lines: Sequence[Line], start: int) -> tuple[int, str] | None:
    """Where the table that begins at this line ends, and its text."""
    head, end = lines[start], start + 1
    if head.is_typed or end == len(lines) or not _is_next(head, lines[end]):
        return None
    # Where spaces are typed, a narrow gap without one parts cells too.
    is_tight = any(Face.SPACED in box.face for line in lines[max(0, start - 3) : start + 4] for box in line.boxes)
    cells = _header_cells(head.boxes, is_tight)
    if len(cells) < 2 or labeled(head.boxes)[0] or not (_is_parted(head, lines[end]) or _is_header(cells)):
        return None
    cuts: list[float] = []
    while end < len(lines) and _is_next(lines[end - 1], lines[end]):
        if not (found := _cuts(cells, [line.boxes for line in lines[start : end + 1]], is_tight)):
            break
        cuts, end = found, end + 1
    while end > start and sum(map(bool, split(lines[end - 1].boxes, cuts))) < 2 and not _is_rest(lines, end - 1, cuts):
        end -= 1
    table = _rows(lines[start:end], cuts) if end - start > 1 else []
    if sum(all(row) for row in table[1:]) < 1:
        return None
    texts = ["| " + " | ".join(prose(cell).replace("|", "∣") for cell in cells) + " |" for cells in table]
    return end, "\n".join([texts[0], "|" + "---|" * (len(cuts) + 1), *texts[1:]])


def _header_cells(row: Row, is_tight: bool) -> list[Row]:
    def opens_cell(before: Box, box: Box) -> bool:
        is_word = before.text.isalpha() and box.text.isalpha() and not (before.face | box.face) & Face.MATH
        return _is_gutter(before, box, is_tight and is_word and Face.BOLD in box.face)

    starts = [0, *(at for at in range(1, len(row)) if opens_cell(row[at - 1], row[at]))]
    return [row[first:last] for first, last in pairwise([*starts, len(row)])]


def _is_gutter(before: Box, box: Box, is_tight: bool) -> bool:
    is_bound = before.is_one_of(OPERATORS + RELATIONS + ",") or box.is_one_of(RELATIONS + "+")
    is_tight &= not is_bound and not (Face.MATH in before.face and box.is_one_of(OPERATORS) and box.gap < 0.3)
    return box.gap > TABLE_GUTTER or (is_tight and box.gap > _TIGHT_GUTTER and Face.SPACED not in box.face)


def _cuts(cells: Sequence[Row], rows: Sequence[Row], is_tight: bool) -> list[float]:
    """One between each two headings, and one before them if the corner is empty. None if the rows leave no way."""
    free = [
        cut
        for cut in gutters(rows, _TIGHT_GUTTER)
        if all(not all(sides := split(row, [cut])) or _is_gutter(sides[0][-1], sides[1][0], is_tight) for row in rows)
    ]
    between = [[cut for cut in free if left[-1].x1 < cut < right[0].x0] for left, right in pairwise(cells)]
    corner = [cut for cut in gutters(rows, TABLE_GUTTER) if cut < cells[0][0].x0]
    return corner[-1:] + [cuts[-1] for cuts in between] if all(between) else []


def _is_header(cells: Sequence[Row]) -> bool:
    if any(box.is_one_of(RELATIONS) for cell in cells for box in cell):
        return False
    worded = [any(token.is_word for token in tokens(cell)) for cell in cells]
    is_numbered = len(cells) == 2 and not worded[0] and not any(token.is_math for token in tokens(cells[0]))
    return any(worded) and not is_numbered and all(len(cell) < 45 for cell in cells)


def _is_next(above: Line, line: Line) -> bool:
    return bool(line.boxes) and line.column is above.column and above.frame.y0 - line.frame.y1 < 1.6 * line.size


def _is_parted(above: Line, line: Line) -> bool:
    """Whether a rule runs between them."""
    return any(
        line.frame.y < rule.y < above.frame.y and rule.x0 < above.frame.x0 + 1 and above.frame.x1 < rule.x1 + 1
        for rule in above.column.rules
    )


def _is_rest(lines: Sequence[Line], at: int, cuts: Sequence[float]) -> bool:
    """Whether the line may go on with a cell of the one above."""
    return not split(lines[at].boxes, cuts)[0] and _distance(lines[at - 1], lines[at]) < 0.6 * lines[at].size


def _distance(above: Line, line: Line) -> float:
    return 1e9 if _is_parted(above, line) else above.frame.y0 - line.frame.y1


def _rows(lines: Sequence[Line], cuts: Sequence[float]) -> list[list[Row]]:
    """A line with an empty cell belongs to the row above or below, whichever is nearer."""
    split_lines = [split(line.boxes, cuts) for line in lines]
    distances = [1e9, *(_distance(above, line) for above, line in pairwise(lines)), 1e9]
    widest = max((distance for distance in distances if distance < 1e9), default=0)
    is_ruled = distances.count(1e9) > 3
    joins = [False] * (len(lines) + 1)  # each line, to the one above
    for at, cells in enumerate(split_lines):
        above, below = distances[at : at + 2]
        is_close = is_ruled or min(above, below) < widest - 0.15 * lines[at].size
        if at and min(above, below) < 0.6 * lines[at].size and (not cells[0] or (is_close and not all(cells))):
            joins[at if above < below + 0.1 * lines[at].size else at + 1] = True
    table: list[list[Row]] = []
    for cells, is_joined in zip(split_lines, joins, strict=False):
        if not is_joined:
            table.append([[] for _ in cells])
        for cell, rest in zip(table[-1], cells, strict=True):
            is_apart = all(any(box.is_one_of(RELATIONS) for box in part[1:-1]) for part in (cell, rest))
            cell += [replace(rest[0], gap=1 if is_apart else 2 * SPACE), *rest[1:]] if rest else []
    return table
