"""Drops what stands in the margins of the pages, and finds where the text begins and ends."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from derive.checker.readers.pdf.boxes import QUAD, Face, Rect
from derive.checker.readers.pdf.lines import Line
from derive.checker.readers.pdf.rows import pieces
from derive.checker.readers.pdf.symbols import RELATIONS

_PAGE = re.compile(r"page|p\.|seite|p[áa]gina", re.IGNORECASE)
_PAGE_NUMBER = re.compile(
    rf"[-–— ]*(?:{_PAGE.pattern})?(?:\d+|[ivx]+)(?:(?:/|of|de|von|sur)\d+)?[-–— ]*", re.IGNORECASE
)


def set_margins(lines: Sequence[Line], frames: Sequence[Rect]) -> None:
    """They tell a display from a paragraph, and a line that was wrapped from one that was ended."""
    starts = sorted(line.frame.x0 for line in lines if line.boxes and line.column.is_alone)
    for column, own in groupby((line for line in lines if line.boxes), lambda line: line.column):
        rects = [line.frame for line in own]
        column.left, ends = min(rect.x0 for rect in rects), sorted((rect.x1 for rect in rects), reverse=True)
        if not column.is_alone:
            column.right = ends[len(ends) // 8]
            continue
        if len(rects) < 10 or sum(rect.x0 < column.left + 1 for rect in rects) < 3:
            column.left = min(column.left, starts[len(starts) // 8])  # the page may hold only displays
        column.right = _right_margin(ends, frames[column.page].x1 - column.left)


def _right_margin(ends: Sequence[float], mirrored: float) -> float:
    """On a page of short lines, it is taken to mirror the left one."""
    for end in ends[:5]:
        if sum(0 <= end - other < 0.5 for other in ends) > (1 if end > 0.8 * mirrored else 7):
            return end
    return ends[0] if len(ends) > 5 and ends[0] > 0.93 * mirrored else max([mirrored, *ends[1:2]])


def without_running_lines(pages: Sequence[Sequence[Line]], frames: Sequence[Rect]) -> list[Line]:
    """Heads, feet and page numbers lie in the margins, and are the same from page to page but for their digits."""
    edges = [
        list(_edges([line for line in page if line.boxes], frame)) for page, frame in zip(pages, frames, strict=True)
    ]
    seen = [(_pattern(line), round(line.frame.y / 5)) for page in edges for line in page]
    numbers = [line for page in edges for line in page if _PAGE_NUMBER.fullmatch(line.text)]
    # One number by itself may be an answer.
    dropped = {
        line for line in numbers if len(numbers) > 1 or str(line.column.page + 1) in re.findall(r"\d+", line.text)
    }
    for line, key in zip((line for page in edges for line in page), seen, strict=True):
        frame = frames[line.column.page]
        is_first_head = line.column.page == 0 and line.frame.y > frame.y  # it may have the student's name
        parts = ["".join(box.text for box in piece) for piece in pieces(line.boxes, 3)]
        is_running = seen.count(key) > 1 or (len(parts) > 1 and str(line.column.page + 1) in (parts[0], parts[-1]))
        if _is_outermost(line, frame) or (is_running and not is_first_head):
            dropped.add(line)
    return [line for page in pages for line in page if line not in dropped]


def _pattern(line: Line) -> str:
    """Without the page's number. That of a heading is kept, since each problem may begin a page."""
    is_plain = not any(Face.BOLD in box.face for box in line.boxes)
    is_numbered = (
        len(pieces(line.boxes, 3)) > 1 or line.frame.x0 > line.column.left + 3 * line.size or _PAGE.search(line.text)
    )
    return re.sub(r"\d", "", line.text) if is_plain and is_numbered else line.text


def _is_outermost(line: Line, frame: Rect) -> bool:
    """Where a browser prints the date and the address, in small type."""
    return not 0.04 < line.frame.y / frame.height < 0.96 and line.size < 9.5


def _edges(found: Sequence[Line], frame: Rect) -> Iterator[Line]:
    """Up to two lines at the top or the bottom that stand apart, and state no formula."""
    ordered = sorted(found, key=lambda line: line.frame.y)
    for side in (ordered, ordered[::-1][: len(ordered) - 1]):
        for line, inner in zip(side[:2], [*side[1:3], None], strict=False):
            gap = max(inner.frame.y0 - line.frame.y1, line.frame.y0 - inner.frame.y1) if inner else frame.height
            is_stated = any(box.is_one_of(RELATIONS) or Face.BUILT in box.face for box in line.boxes)
            if 0.19 < line.frame.y / frame.height < 0.86 or is_stated:
                break
            if gap > QUAD * line.size or _is_outermost(line, frame):
                yield from side[: side.index(line) + 1]
                break
