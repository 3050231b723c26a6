"""Rows that lie too close to be lines of their own, as where an arrow stands between two pairs of equations."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from derive.checker.manuscript import LOST
from derive.checker.readers.pdf.boxes import Box, Face, Row, around, built
from derive.checker.readers.pdf.grids import TABLE_GUTTER, gutters, split, stacked
from derive.checker.readers.pdf.rows import axis, in_order
from derive.checker.readers.pdf.spelling import prose
from derive.checker.readers.pdf.symbols import BRACE_TIP, RELATIONS
from derive.checker.readers.pdf.tokens import tokens

_LEAST_LEADING = 0.8  # ems


def untangled(found: Sequence[Row]) -> list[Row]:
    return [row for tangle in _tangles(_without_remarks(found)) for row in _resolved(tangle)]


def _size(row: Row) -> float:
    return max(box.size for box in row)


def _without_remarks(found: Sequence[Row]) -> list[Row]:
    """Braces over and under a formula are dropped, with their small type. So is that on a relation."""
    bearers = [box for row in found for box in row if box.is_one_of(BRACE_TIP + RELATIONS)]
    kept = []
    for row in found:
        runs: list[Row] = []
        for box in row:
            if not runs or box.gap > 0.6:
                runs.append([])
            runs[-1].append(box)
        rest = [box for run in runs if not _is_remark(run, bearers) for box in run if box.text != BRACE_TIP]
        kept += [in_order(rest)] if rest else []
    return kept


def _is_remark(run: Row, bearers: Sequence[Box]) -> bool:
    frame, size, level = around(run), _size(run), axis(run)
    return any(
        size < 0.85 * bearer.size
        and abs(bearer.x - frame.x) < (0.8 if bearer.text == BRACE_TIP else 0.2) * bearer.size
        and abs(level - bearer.axis) > 0.3 * bearer.size
        and frame.meets(bearer, (0.7 if bearer.text == BRACE_TIP else 0.35) * bearer.size)
        for bearer in bearers
    )


def _tangles(found: Sequence[Row]) -> Iterator[list[Row]]:
    tangle: list[Row] = []
    for row in found:
        if tangle and axis(tangle[-1]) - axis(row) > _LEAST_LEADING * min(_size(tangle[-1]), _size(row)):
            yield tangle
            tangle = []
        tangle.append(row)
    yield from [tangle] * bool(tangle)


def _resolved(tangle: Sequence[Row]) -> list[Row]:
    if len(tangle) == 1:
        return list(tangle)
    if cells := _wrapped_cells(tangle):
        return [cells]
    middle = (axis(tangle[0]) + axis(tangle[-1])) / 2
    main = max(tangle, key=len) if len(tangle) == 2 else min(tangle, key=lambda row: abs(axis(row) - middle))
    homes = {box: number for number, row in enumerate(tangle) for box in row}
    others = [box for box in homes if homes[box] != homes[main[0]]]
    line: Row = []
    for is_main, run in groupby(
        sorted(homes, key=lambda box: box.x), lambda box: box in main and _is_free(box, others)
    ):
        boxes = list(run)
        if is_main:
            line += boxes
        else:
            inner = [in_order(row) for _, row in groupby(sorted(boxes, key=homes.__getitem__), homes.__getitem__)]
            line += _stack(inner, axis(main)) if len(inner) > 1 else _stray(inner[0], main)
    return [in_order(line)]


def _wrapped_cells(tangle: Sequence[Row]) -> Row:
    """A row of a table whose cells are centered on one another, though their words take more lines or fewer."""
    cuts = gutters(tangle, TABLE_GUTTER)
    cells = [[row for row in cell if row] for cell in zip(*(split(row, cuts) for row in tangle), strict=True)]
    tall = [cell for cell in cells if len(cell) > 1]
    if (
        not cuts
        or not tall
        or not all(sum(token.is_word for row in cell for token in tokens(row)) > 1 for cell in tall)
    ):
        return []
    line: Row = []
    for cell in cells:
        if len(cell) > 1:
            words = built(" ".join(map(prose, cell)), [box for row in cell for box in row], axis(tangle[1]))
            words.face = Face.WORDS
        line += [words] if len(cell) > 1 else cell[0]
    return in_order(line)


def _is_free(box: Box, others: Sequence[Box]) -> bool:
    """Whether nothing stands above or below it."""
    return not any(min(other.x1, box.x1) - max(other.x0, box.x0) > 0.15 * box.size for other in others)


def _stack(inner: Sequence[Row], level: float) -> Row:
    boxes = [box for row in inner for box in row]
    is_even = all(axis(a) - axis(b) > _LEAST_LEADING * min(_size(a), _size(b)) for a, b in pairwise(inner))
    return [built(stacked(inner) if is_even else LOST, boxes, level)]


def _stray(run: Row, main: Row) -> Row:
    """What is off the line may be a label beside it, a formula that is set a little low, or a script in full size."""
    frame, size = around(run), _size(run)
    touches = any(box.meets(frame, 0.2 * size) for box in main)
    if frame.x0 < main[0].x0 and size < 0.85 * _size(main) and frame.width < 1.5 * size and main[0].text.isalpha():
        return []  # the mark of a footnote
    return [built(LOST, run, axis(main))] if touches else run
