"""A paragraph's stretches of text and its formulas, joined into a line."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from derive.checker.manuscript import LOST, PICTURE
from derive.checker.readers.formatted.equations import RELATION, signs
from derive.checker.readers.words import FUNCTIONS

# These stand for a formula's dollars until the dollars that the writer typed have been told from them.
OPEN, CLOSE = "\ue020", "\ue021"
MARKED = re.compile(f"({OPEN}+[^{CLOSE}]*{CLOSE}+)")
DISPLAYED = re.compile(f"({OPEN}{OPEN}[^{CLOSE}]*{CLOSE}{CLOSE})")


class Kind(Enum):
    TEXT = auto()
    RAISED = auto()
    LOWERED = auto()
    FORMULA = auto()
    DISPLAY = auto()
    OBJECT = auto()  # what may be a formula, in a form that is not read


class Run(NamedTuple):
    text: str
    kind: Kind


_LETTERS = rf"(?<![^\W\d_])(?:{FUNCTIONS}|[^\W\d_]|[xyzuvd]{{2,3}}|[α-ωΑ-Ω]+[a-z]?)(?![^\W\d_])"
_TOKEN = rf"{_LETTERS}|\d+(?:\.\d+)?|[_^]\{{[^{{}}]*\}}|[-−–+±*·×/^=≈<>≤≥√'′’|()\[\],{LOST}]"
_STRETCH = re.compile(rf"(?:(?:{OPEN}(?!{OPEN})(?<!{OPEN}{OPEN})[^{CLOSE}]*{CLOSE}|{_TOKEN}) {{0,2}})++")
_ITEM = re.compile(rf"(?P<gap> *)(?:{OPEN}(?P<formula>[^{CLOSE}]*){CLOSE}|(?P<typed>{_TOKEN}))")
_OPERATORS = tuple("-−–+±*·×/^=≈<>≤≥√")
_WORDS = ("a", "A", "I", "y", "e", "o", "à", "é")


def line(runs: Sequence[Run]) -> str:
    pieces, before = list[str](), Kind.TEXT
    for kind, group in groupby(runs, lambda run: run.kind):
        text = (r" \\ " if kind is Kind.DISPLAY else "").join(run.text for run in group)
        # A digit that touches a power shows that the raising went astray.
        is_astray = before is Kind.RAISED and kind is Kind.TEXT and text[0].isdigit() and pieces[-1].endswith("}")
        pieces.append(LOST * is_astray + _written(text, kind))
        before = kind
    parts = DISPLAYED.split("".join(pieces))
    parts[::2] = [_STRETCH.sub(_mended, part) if OPEN in part else part for part in parts[::2]]
    text = re.sub(f"(?:{re.escape(PICTURE)} *){{2,}}", f"{PICTURE} ", "".join(parts).replace(OPEN + CLOSE, PICTURE))
    return re.sub(f"(?:(?<! ) ++)?{DISPLAYED.pattern} *", r" \1 ", text)


def _written(text: str, kind: Kind) -> str:
    if kind is Kind.OBJECT:
        return OPEN + CLOSE
    inside = text.strip()
    if kind is Kind.TEXT or not inside:
        return text
    if kind in (Kind.FORMULA, Kind.DISPLAY):
        count = 1 + (kind is Kind.DISPLAY)
        return OPEN * count + " ".join(inside.split()) + CLOSE * count
    mark = (
        inside if not inside.strip("'′’″,.") else f"{'^' if kind is Kind.RAISED else '_'}{{{''.join(inside.split())}}}"
    )
    return mark + text[len(text.rstrip()) :]


def _mended(stretch: re.Match[str]) -> str:
    """Writers type most of a formula, and open the equation editor for its one root or fraction.

    Cut there, "λ = ±2" would be judged without the √3 that follows it. So the typed part joins the formula.
    """
    items = list(_ITEM.finditer(stretch[0]))
    return "".join(map(_joined, _formulas(items))) + stretch[0][items[-1].end() :]


def _formulas(items: list[re.Match[str]]) -> Iterator[list[re.Match[str]]]:
    """Cuts them where one formula plainly ends."""
    closers, opened = {}, []
    for at, item in enumerate(items):
        if item["typed"] in ("(", "["):
            opened.append(at)
        elif item["typed"] in (")", "]") and opened:
            closers[opened.pop()] = at
    group: list[re.Match[str]] = []
    bracket_end, has_typed_relation = -1, False
    for at, item in enumerate(items):
        is_stray = item["typed"] in tuple("()[],") and at > bracket_end and at not in closers
        if group and at > bracket_end and (is_stray or not _goes_on(group[-1], item, has_typed_relation)):
            yield group
            group, has_typed_relation = [], False
        if is_stray:
            yield [item]
            continue
        group.append(item)
        bracket_end = max(bracket_end, closers.get(at, -1))
        has_typed_relation |= bool(RELATION.match(item["typed"] or ""))
    yield group


def _goes_on(before: re.Match[str], item: re.Match[str], has_typed_relation: bool) -> bool:
    left, right = (one["typed"] or one["formula"] for one in (before, item))
    if not item["gap"] or left.endswith(_OPERATORS) or right.startswith(_OPERATORS) or item["typed"] == "i":
        return True
    return has_typed_relation and item["typed"] not in (*_WORDS, "(") and not RELATION.search(item["formula"] or "")


def _joined(items: list[re.Match[str]]) -> str:
    end = len(items)
    while end and items[end - 1]["typed"] in tuple("-–'’"):  # a hyphen or an apostrophe of the next word
        end -= 1
    kept, rest = items[:end], "".join(item[0] for item in items[end:])
    formulas = [item["formula"] for item in kept if item["formula"] is not None]
    is_aside = len(kept) == 3 and kept[0]["typed"] in ("(", "[") and kept[2]["typed"] in (")", "]")
    if not formulas or len(kept) == 1 or is_aside:
        return "".join(item[0] for item in items)
    inside = "".join(
        item["gap"] + (signs(item["typed"]) if item["typed"] else item["formula"] or LOST) for item in kept
    )
    return f"{kept[0]['gap']}{OPEN}{inside.strip()}{CLOSE}{rest}"
