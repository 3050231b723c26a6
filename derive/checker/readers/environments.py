"""LaTeX's environments within a formula: matrices, and rows of equations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from derive.checker.manuscript import END_MATRIX, ENTRY, MATRIX, MATRIX_ROW, ROW
from derive.checker.readers.traced import Edit, Traced

_LAYOUT = re.compile(
    r"\\(?P<side>begin|end) ?\{(?P<name>[a-zA-Z]+)\*?\}|(?P<row>\\\\\*?(?:\[ ?-?[\d.]+ ?[a-z]{2}\])?)|(?P<cell>&)"
    r"|(?P<binomial>\\[dt]?binom)|(?P<relation>=)|\\."
)
_BAR = r"\||\\[lr]?vert"
_OPENER = re.compile(rf"(?P<det>\\det ?)?(?:(?P<round>\()|(?P<square>\[)|(?P<bar>{_BAR})) *$")
_CLOSER = re.compile(rf" *(?:(?P<round>\))|(?P<square>\])|(?P<bar>{_BAR}))")
_WITH_COLUMNS = {"array", "alignat", "alignedat", "IEEEeqnarray", "subarray"}
_CONTINUES = re.compile(r" *(?:[-+=<>&]|\\(?:approx|equiv|sim|[lg]e|ne|cdot|times))")


@dataclass
class _Environment:
    name: str
    start: int
    inside: int
    breaks: list[re.Match[str]]
    has_equations: bool = False


def laid_out(text: Traced) -> Traced:
    text = text.sub("  +", " ")
    signs = f"{ENTRY}{MATRIX_ROW}"
    text = text.edited(_edits(text)).sub("  +", " ").sub(f"{MATRIX_ROW} ?(?={END_MATRIX})", "")
    return text.sub(f"(?<=[{MATRIX}{signs}]) | (?=[{signs}{END_MATRIX}])", "")


def _edits(text: Traced) -> Iterator[Edit]:
    opened = [_Environment("", 0, 0, [])]
    for match in _LAYOUT.finditer(text.text):
        if match["side"] == "begin":
            inside = match.end()
            if re.match(r"\[[tbclr]\]", text.text[inside : inside + 3]):
                inside += 3
            if match["name"] in _WITH_COLUMNS and (columns := text.braces(inside)):
                inside = columns[1]
            opened.append(_Environment(match["name"], match.start(), inside, []))
        elif match["side"] and len(opened) > 1:
            closed = opened.pop()
            if re.search("matrix|^array", closed.name) and not closed.has_equations:
                yield from _matrix(text, closed, match)
            else:
                yield from _rows(text, closed)
                yield *match.span(), ROW if closed.name.endswith("cases") else " "
        elif match["side"]:
            yield *match.span(), " "
        elif match["binomial"]:
            top, top_end, after = text.argument(match.end())
            bottom, bottom_end, after = text.argument(after)
            yield from ((match.start(), top, MATRIX), (top_end, bottom, MATRIX_ROW), (bottom_end, after, END_MATRIX))
        elif match["relation"]:
            opened[-1].has_equations = True
        elif match["row"] or match["cell"]:
            opened[-1].breaks.append(match)
    for unclosed in opened:
        yield from _rows(text, unclosed)


def _matrix(text: Traced, matrix: _Environment, closing: re.Match[str]) -> Iterator[Edit]:
    start, end = matrix.start, closing.end()
    is_determinant = matrix.name.startswith("v")
    if matrix.name in ("array", "matrix", "smallmatrix"):
        left, right = _OPENER.search(text.text, max(0, start - 16), start), _CLOSER.match(text.text, end)
        if left and right and left.lastgroup and left.lastgroup == right.lastgroup:
            start, end, is_determinant = left.start(left.lastgroup), right.end(), bool(left["bar"])
    is_named = text.text[max(0, start - 6) : start].rstrip().endswith("det")
    yield start, matrix.inside, r"\det " * (is_determinant and not is_named) + MATRIX
    yield from ((*mark.span(), ENTRY if mark["cell"] else MATRIX_ROW) for mark in matrix.breaks)
    yield closing.start(), end, END_MATRIX


def _rows(text: Traced, rows: _Environment) -> Iterator[Edit]:
    if rows.name:
        yield rows.start, rows.inside, ROW if rows.name.endswith("cases") else " "
    column = 0
    for mark in rows.breaks:
        column = 0 if mark["row"] else column + 1
        before = text.text[max(0, mark.start() - 2) : mark.start()].strip()
        # Every second & parts two equations, which must not run together as a product.
        parts = column % 2 == 0 and not before.endswith(tuple("=+-<>")) and not _CONTINUES.match(text.text, mark.end())
        yield *mark.span(), ROW if mark["row"] else r" \quad " if parts and "array" not in rows.name else " "
