"""Joins the glyphs that make one sign: the pieces of a tall bracket, or a letter and its accent."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise

from derive.checker.manuscript import LOST
from derive.checker.readers.pdf.boxes import SPACE, Box, Face, around, built
from derive.checker.readers.pdf.symbols import (
    ACCENTS,
    DELIMITERS,
    EXTENDER,
    LIMIT,
    NEGATION,
    PIECES,
    RADICAL,
    TOP_PIECES,
)
from derive.checker.readers.pdf.tokens import is_word

_STACKED = {*PIECES, *DELIMITERS, RADICAL, LOST}
_ARROWS = {"=⇒": "⟹", "⇐⇒": "⟺", "⇐=": "⟸", "−→": "⟶", "⟶→": "⟶", "←−": "⟵", "←→": "⟷"}
_ARROWS |= {f"{LOST}⇒": "⟹", f"{LOST}→": "⟶"}  # some fonts have a shaft of their own, which no character names


def signs(glyphs: Sequence[Box]) -> list[Box]:
    found = _accented(_assembled(_limits(_long_arrows(_single(glyphs)))))
    for is_italic, run in groupby(found, lambda glyph: glyph.face & (Face.ITALIC | Face.MATH) == Face.ITALIC):
        if is_italic:
            _mark_variables(list(run))
    return found


def _mark_variables(italics: Sequence[Box]) -> None:
    """Many fonts set variables and emphasis in the same italics. Those with no word among them are variables."""
    text = ""
    for before, glyph in pairwise([italics[0], *italics]):
        text += " " * (not before.meets(glyph, SPACE * glyph.size) or glyph.size != before.size) + glyph.text
    if not any(is_word(letters) for letters in re.findall(r"[^\W\dα-ω]{2,}", text)) and not re.search(
        r"\w\.\w\.", text
    ):
        for glyph in italics:
            glyph.face |= Face.PLAIN if Face.MONO in glyph.face or glyph.is_one_of("().:") else Face.MATH


def _long_arrows(glyphs: Sequence[Box]) -> list[Box]:
    """TeX makes them of two signs that overlap."""
    kept: list[Box] = []
    for glyph in glyphs:
        last = kept[-1] if kept else glyph
        if (arrow := _ARROWS.get(last.text + glyph.text)) and last.x < glyph.x0 < last.x1 - 0.1 * glyph.size:
            last.text, last.x1, last.face = arrow, glyph.x1, last.face | Face.MATH
        else:
            kept.append(glyph)
    return kept


def _limits(glyphs: Sequence[Box]) -> list[Box]:
    """`lim` bears its script as a large operator does, so it must be one box."""
    text, kept, start = "".join(glyph.text[0] for glyph in glyphs), list[Box](), 0
    for match in re.finditer("lim", text):
        first, last = match.span()
        letters, beside = glyphs[first:last], [*glyphs[max(0, first - 1) : first], *glyphs[last : last + 1]]
        word = built(LIMIT, letters, letters[0].axis)
        if not any(other.text.isalpha() and other.size == word.size and word.meets(other, 1) for other in beside):
            kept, start = [*kept, *glyphs[start:first], word], last
    return [*kept, *glyphs[start:]]


def _single(glyphs: Sequence[Box]) -> list[Box]:
    """Some programs make a letter bold by painting it again."""
    kept: list[Box] = []
    seen: dict[tuple[str, int], list[Box]] = {}
    for glyph in glyphs:
        alike = seen.setdefault((glyph.text, round(glyph.axis / 2)), [])
        if not any(abs(glyph.x0 - other.x0) < 0.06 * glyph.size for other in alike):
            alike.append(glyph)
            kept.append(glyph)
    return kept


def _assembled(glyphs: Sequence[Box]) -> list[Box]:
    kept: list[Box] = []
    stacks: list[list[Box]] = []
    for glyph in sorted(glyphs, key=lambda glyph: -glyph.y1):
        if glyph.text not in _STACKED or Face.MONO in glyph.face:
            kept.append(glyph)
        elif stack := next((stack for stack in reversed(stacks) if _continues(stack, glyph)), None):
            stack.append(glyph)
        else:
            stacks.append([glyph])
    return sorted([*kept, *map(_whole, stacks)], key=lambda glyph: glyph.order)


def _continues(stack: Sequence[Box], glyph: Box) -> bool:
    last = stack[-1]
    if abs(glyph.x0 - last.x0) > 0.08 * glyph.size or glyph.y1 < last.y0 - 0.08 * glyph.size:
        return False
    wholes = {PIECES.get(piece.text, piece.text) for piece in (*stack, glyph)} - {EXTENDER, LOST}
    if len(wholes) > 1 or glyph.text in TOP_PIECES:
        return False
    # A bracket may touch the one in the next row, but is not painted with it. Typst names each piece as the whole.
    return abs(glyph.order - last.order) == 1 or last.text in PIECES or glyph.text in PIECES


def _whole(stack: Sequence[Box]) -> Box:
    box, wholes = stack[0], {PIECES.get(piece.text, piece.text) for piece in stack}
    if len(stack) == 1 and "⎛" <= box.text <= "⎦" and Face.MATH not in box.face:
        return box  # it was typed, for one row of a matrix
    box.text = next(iter(wholes - {EXTENDER, LOST}), LOST if LOST in wholes else "|")
    if len(stack) > 1:
        frame = around(stack)
        box.x1, box.y0, box.y1, box.axis = frame.x1, frame.y0, frame.y1, frame.y
    return box


def _accented(glyphs: Sequence[Box]) -> list[Box]:
    marks = [g for g in glyphs if (g.text in ACCENTS and Face.MONO not in g.face) or g.text in (NEGATION, "/")]
    bases = sorted((glyph for glyph in glyphs if glyph.text not in ACCENTS), key=lambda glyph: glyph.x0)
    starts, used = [base.x0 for base in bases], set()
    for mark in sorted(marks, key=lambda mark: mark.y0):
        near = bases[bisect_left(starts, mark.x - 1.5 * mark.size) : bisect_right(starts, mark.x + 0.5 * mark.size)]
        if _strike(mark, near) if mark.text in (NEGATION, "/") else _crown(mark, near):
            used.add(mark)
        elif unicodedata.combining(mark.text):
            mark.text = LOST
    return [glyph for glyph in glyphs if glyph not in used]


def _strike(mark: Box, near: Sequence[Box]) -> bool:
    for base in near:
        if base.is_one_of("=∈≡<>≤≥") and abs(base.axis - mark.axis) < 0.3 * base.size:  # noqa: SIM102
            if base.x0 - 0.3 * base.size * (mark.text == NEGATION) <= mark.x <= base.x1:
                base.text = {"=": "≠", "∈": "∉"}.get(base.text, LOST)
                return True
    return False


def _crown(mark: Box, near: Sequence[Box]) -> bool:
    """A sign that can be typed on its own is an accent only where it has no room of its own."""
    reach = 0 if mark.text in "^~→`´" else 0.2

    def is_under(base: Box) -> bool:
        is_below = base.baseline + 0.3 * base.size < mark.y < base.y1 + 0.6 * base.size
        return is_below and base.x0 - reach * base.size < mark.x < base.x1 + reach * base.size

    under = [base for base in near if base.text[0].isalpha() and is_under(base)]
    if not under:
        return False
    base = min(under, key=lambda base: abs(base.x - mark.x) + abs(base.y1 + 0.15 * base.size - mark.y))
    if mark.width > 1.5 * base.width and mark.width > 0.85 * base.size:
        base.text += LOST  # it spans more than this letter
    base.text = base.text.replace("ı", "i") + ACCENTS[mark.text]
    base.y1 = max(base.y1, mark.y1)
    return True
