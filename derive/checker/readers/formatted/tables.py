"""A table as text. Writers use one for results, to type a matrix, or only to place things on the page."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from derive.checker.manuscript import PICTURE
from derive.checker.readers.formatted.equations import RELATION, signs
from derive.checker.readers.formatted.runs import CLOSE, MARKED, OPEN
from derive.checker.readers.words import has_words

PART = re.compile(r"(?i:part )?\d{0,2}\(?[a-z][).](?!\S)")
_NUMBER = re.compile(r"\(\d{1,2}(?:\.\d{1,2})*[a-z]?\)|")
_BRACKET = re.compile(r"[\[\]()⎡⎣⎤⎦⎛⎝⎞⎠]?")
_SYMBOL = re.compile(r"[^\W\d_](?:\^?\{?\*\}?)?")
_WIDEST = 100


class Cell(NamedTuple):
    paragraphs: Sequence[str]
    columns: int = 1
    rows: int = 1  # only where the rows below leave out the cells that it covers


def table(rows: Sequence[Sequence[Cell]], *, has_header: bool, follows_equals: bool) -> list[str]:
    """As paragraphs."""
    if any(sum(max(cell.columns, 1) for cell in row) > _WIDEST for row in rows) or not (grid := _grid(rows)):
        return [paragraph for row in rows for paragraph in _in_order(row)]
    if not has_header and (matrix := _matrix(grid, follows_equals)):
        return [matrix]
    filled = [[cell for cell in row if not _NUMBER.fullmatch(cell)] for row in grid]
    is_list = len(grid) == 1 or all(len(row) < 2 for row in filled) or any(PART.match(row[0]) for row in filled if row)
    if is_list or any(len(cell.paragraphs) > 3 for row in rows for cell in row):
        return [paragraph for row in rows for paragraph in _in_order(row)]
    # Each cell is read under its column's header, so a first row of results must not pass for one.
    lines = grid if has_header or _is_header(grid) else [[""] * len(grid[0]), *grid]
    lines = [lines[0], ["---"] * len(grid[0]), *lines[1:]]
    return ["\n".join(f"| {' | '.join(map(_escaped, line))} |" for line in lines)]


def _grid(rows: Sequence[Sequence[Cell]]) -> list[list[str]]:
    """Without its empty rows."""
    grid: list[list[str]] = []
    covered: dict[int, int] = {}  # for each column, the first row that no cell from above reaches
    for at, row in enumerate(rows):
        line: list[str] = []
        for cell in row:
            while covered.get(len(line), 0) > at:
                line.append("")
            covered |= dict.fromkeys(range(len(line), len(line) + cell.columns), at + cell.rows)
            text = " ".join("; ".join(cell.paragraphs).replace("\n", "; ").split())
            text = text.replace(OPEN * 2, OPEN).replace(CLOSE * 2, CLOSE)
            line += [text, *[""] * (cell.columns - 1)]
        grid += [line] if any(line) else []
    width = max(map(len, grid), default=0)
    return [line + [""] * (width - len(line)) for line in grid]


def _in_order(row: Sequence[Cell]) -> list[str]:
    paragraphs = [paragraph for cell in row for paragraph in cell.paragraphs]
    is_line = all(len(cell.paragraphs) < 2 for cell in row) and not any(map(PART.match, paragraphs[1:]))
    return ["    ".join(paragraphs)] if paragraphs and is_line and "\n" not in "".join(paragraphs) else paragraphs


def _bare(cell: str) -> str:
    return re.sub(f"[{OPEN}{CLOSE}$]|\\\\[()]", "", cell).strip()


def _matrix(grid: list[list[str]], follows_equals: bool) -> str:
    """Empty unless the table is a square of entries, with at most a name and brackets beside it."""
    columns = [one for one in zip(*grid, strict=True) if not all(map(_BRACKET.fullmatch, one))] if len(grid) < 4 else []
    label = " ".join(filter(None, columns[0])) if len(columns) > len(grid) else ""
    entries = [[_bare(cell) for cell in row] for row in zip(*columns[bool(label) :], strict=True)]
    is_square = len(entries) > 1 and len(entries) == len(entries[0]) and (not label or _bare(label).endswith("="))
    flat = [entry for row in entries for entry in row]
    if not is_square or any(
        not one or has_words(one) or RELATION.search(one) or re.search(r"[;:]|, |\([^()]*,", one) or PART.match(one)
        for one in flat
    ):
        return ""
    if not (label or follows_equals) and all(map(_SYMBOL.fullmatch, entries[0])):
        return ""  # a table of values
    rows = r" \\ ".join(" & ".join(entry if "{" in entry else signs(entry) for entry in row) for row in entries)
    return rf"{label} {OPEN}\begin{{pmatrix}}{rows}\end{{pmatrix}}{CLOSE}".strip()


def _is_header(grid: list[list[str]]) -> bool:
    first, below = _bare(grid[0][0]), _bare(grid[1][0])
    is_point = re.search(r"(?i)\d|orig|\([^()]*,[^()]*[^y*}]\)", first) or (
        len(first) == 1 == len(below) and below.isalpha()
    )
    return not is_point and not any(RELATION.search(cell) or PICTURE in cell for cell in grid[0])


def _escaped(cell: str) -> str:
    parts = MARKED.split(cell)
    parts[::2] = [part if re.search(r"\$|\\[(\[]", part) else part.replace("|", r"\|") for part in parts[::2]]
    return "".join(parts)
