"""Answers are often typed as a program prints them, or with blanks where running text would have commas."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import TypeVar

from derive.checker.manuscript import BLOCK, CELL, END_MATRIX, ENTRY, MATRIX, MATRIX_ROW, ROW, Manuscript
from derive.checker.results import Aspect, Question

T = TypeVar("T")
_Edit = tuple[int, int, str]

_ITEM = r"(?:[^(),\n]|\([^()\n]{1,40}\)){1,40}"
_NUMBER = r"[-−+]?[\d.]+(?:/\d+)?"
_SIGNS = r"-−+=≈*/^,(\[\s"
_TERM = rf"(?![a-zA-Z]{{3}})[^\s,;=:\[\]{MATRIX}{CELL}]{{1,40}}"
_ENTRY = rf"{_TERM}(?: [-−+] {_TERM}){{0,6}}"
_ROW = rf"({_ENTRY})(?:,[ \t]*+|[ \t]++)({_ENTRY})[ \t]*+"
_ROWS = (
    re.compile(rf"(?:^|(?<=[=:\n{BLOCK}]))[ \t]*+(){_ROW}\n[ \t]*+{_ROW}()(?=[\n{BLOCK}])"),
    re.compile(rf"(\[) *{_ROW}\][,;]?\s*+\[ *{_ROW}(\])"),
)
# In each of these, the group is what gives way to the sign.
_ANYWHERE = (
    (re.compile(rf"(?<=[^{_SIGNS}])((?:\t| [ \t])[ \t]*+)(?=[^{_SIGNS}]|[(\[]|[-−+]\S)"), ROW),
    (re.compile(rf"(?<![a-z)])\({_ITEM},{_ITEM}\)( )(?=[\w{MATRIX}±√\\(\[{{]|[-−+]\S)"), ROW),
    (re.compile(r"((?:^|(?<=[ \n]))\|(?= |\n))(?![^()\n]{0,20}\))"), ROW),  # a table with no rule under its head
    (re.compile(rf"{END_MATRIX}\|?( )(?=[(\w][^=\n{MATRIX}]{{0,20}}=)"), ROW),
    (re.compile(rf"\( ?{_NUMBER}( ?\| ?){_NUMBER} ?\)"), ","),
    (re.compile(r"((?<![^\s({])['\"“‘]|[”✓✔])"), " "),  # quotation marks, and a spreadsheet's apostrophe
    (re.compile(rf"(\b(?:np|numpy|math|sp|sympy)\.|\b(?:[mM]atrix|array)(?=\([\[{MATRIX}])|@)"), " "),
)
_BESIDE_VECTORS = (
    (re.compile(rf"(?<![\w)\]])[(\[<] *{_NUMBER}( +){_NUMBER} *[)\]>]"), ","),
    (re.compile(rf"(?<=\d)( )(?=[(\[<]{_ITEM},{_ITEM}[)\]>]|{MATRIX})"), ROW),
)


def separated(manuscript: Manuscript, questions: Collection[Question]) -> Manuscript:
    """With the marks of rows, lists and matrices in those places under the questions."""
    if not questions:
        return manuscript
    matrices = _edited(manuscript, [*_bare_matrices(manuscript, _spans(questions, Aspect.JACOBIAN))])
    rules = [(rule, _spans(questions, *Aspect)) for rule in _ANYWHERE]
    rules += [(rule, _spans(questions, Aspect.EIGENVECTOR)) for rule in _BESIDE_VECTORS]
    # The entries of a matrix have been told apart already.
    text = re.sub(f"(?<={MATRIX})[^{MATRIX}{END_MATRIX}]+", lambda inside: "0" * len(inside[0]), matrices.text)
    edits = [
        (*match.span(1), sign)
        for (pattern, sign), spans in rules
        for match in pattern.finditer(text)
        if _is_within(matrices, match.start(1), spans)
    ]
    return _edited(matrices, edits)


def _spans(questions: Collection[Question], *aspects: Aspect) -> list[tuple[int, int]]:
    return [span for question in questions if {*aspects} & {*question.aspects} for span in question.spans]


def _is_within(manuscript: Manuscript, at: int, spans: list[tuple[int, int]]) -> bool:
    return any(start <= manuscript.offsets[at] < end for start, end in spans)


def _bare_matrices(manuscript: Manuscript, spans: list[tuple[int, int]]) -> Iterator[_Edit]:
    """Two rows of two entries each, with no brackets round the whole."""
    for match in (match for pattern in _ROWS if spans for match in pattern.finditer(manuscript.text)):
        is_whole = all(entry.count("(") == entry.count(")") for entry in match.groups())
        if is_whole and _is_within(manuscript, match.start(1), spans):
            starts = [match.start(1), *(match.end(n) for n in (2, 3, 4, 5))]
            ends = [*(match.start(n) for n in (2, 3, 4, 5)), match.end(6)]
            yield from zip(starts, ends, (MATRIX, ENTRY, MATRIX_ROW, ENTRY, END_MATRIX), strict=True)


def _edited(manuscript: Manuscript, edits: list[_Edit]) -> Manuscript:
    """Each edit puts in one sign, which takes the place of the last that it replaces or follows."""
    signs, kept, done = list[str](), list[slice](), 0
    for start, end, sign in sorted(edits):
        if start >= done:
            signs += [manuscript.text[done:start], sign]
            kept += slice(done, start), slice(at := start if sign == MATRIX else max(0, end - 1), at + 1)
            done = end
    kept.append(slice(done, None))

    def taken(values: Sequence[T]) -> list[T]:
        return list(chain.from_iterable(values[part] for part in kept))

    return replace(
        manuscript,
        text="".join(signs) + manuscript.text[done:],
        offsets=taken(manuscript.offsets),
        ends=taken(manuscript.ends),
        math=taken(manuscript.math),
        displays=taken(manuscript.displays),
    )
