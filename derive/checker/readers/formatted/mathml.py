"""Presentation MathML to LaTeX."""

import re
from xml.etree.ElementTree import Element

from derive.checker.manuscript import LOST
from derive.checker.readers.formatted import equations as tex
from derive.checker.readers.formatted.elements import children, descendants, name

_ROWS = {"math", "mrow", "mstyle", "mpadded", "mtd"}
_UNSEEN = {"", "annotation", "annotation-xml", "none", "maligngroup", "malignmark"}
_EMS = {"em": 1, "ex": 0.45, "pt": 0.1, "px": 0.06, "mu": 1 / 18, "cm": 2.8, "mm": 0.28, "in": 7.2}
_FRAMES = {"box", "roundedbox", "circle", "bottom"}


def latex(math: Element) -> str:
    """A TeX annotation may use macros that only its page knew, so it is read only where nothing else is shown."""
    if next(descendants(math, "mi", "mn", "mo", "mtext"), None) is None:
        for note in descendants(math, "annotation"):
            if re.fullmatch(r"(?i)(?:application/x-)?(?:la)?tex", note.get("encoding", "")):
                return note.text or ""
    return tex.finished(_latex(math))


def _row(element: Element) -> str:
    pieces = [tex.signs((element.text or "").strip())]
    for inner in element:
        pieces += _latex(inner), tex.signs((inner.tail or "").strip())
    # Between two numbers, an invisible product or comma is all that keeps 2 and 3 from being 23.
    return re.sub(r"(?<=\d)\u2062(?=\d)", r" \\cdot ", "".join(pieces)).replace("\u2062", "")


def _latex(element: Element) -> str:
    tag = name(element)
    if tag in _UNSEEN or "line-through" in element.get("style", ""):
        return ""
    if tag in _ROWS:
        return _row(element)
    if tag in ("mi", "mn", "mo", "mtext", "ms"):
        return _token(element)
    if tag == "mtable":
        rows = ((row, children(row, "mtd")) for row in element if name(row))
        return tex.table([*map(_row, cells[name(row) == "mlabeledtr" :] or [row])] for row, cells in rows)
    if tag == "msqrt":
        return tex.root(_row(element))
    if tag == "menclose":
        return _enclosed(_row(element), set(element.get("notation", "longdiv").split()))
    if tag == "mspace":
        return _space(element)
    if tag == "mphantom":
        return tex.blank("".join(element.itertext()))
    return _arranged(element, [_latex(inner) for inner in element if name(inner)])


def _arranged(element: Element, parts: list[str]) -> str:
    match name(element), parts:
        case "semantics" | "maction", [shown, *_]:
            return shown
        case "mfrac", [top, bottom] if re.fullmatch(r"0*\.?0+[a-z]*", element.get("linethickness", "")):
            return tex.table([[top], [bottom]])
        case "mfrac", [top, bottom]:
            return tex.fraction(top, bottom)
        case "mroot", [radicand, index]:
            return tex.root(radicand, index)
        case "msub", [base, below]:
            return tex.scripted(base, below)
        case "msup", [base, above]:
            return tex.scripted(base, above=above)
        case "msubsup" | "mmultiscripts", [base, below, above]:
            return tex.scripted(base, below, above)
        case "mover", [base, mark]:
            return tex.over(base, mark)
        case "munder", [base, mark]:
            return tex.under(base, mark)
        case "munderover", [base, below, above]:
            return tex.over(tex.under(base, below), above)
        case "mfenced", _:
            marks = "".join(element.get("separators", ",").split())
            inside = "".join(tex.signs(marks[:at][-1:]) + part for at, part in enumerate(parts))
            return tex.signs(element.get("open", "(")) + inside + tex.signs(element.get("close", ")"))
    return LOST


def _token(element: Element) -> str:
    if any(name(inner) == "mglyph" or name(inner) == "img" for inner in element):
        return LOST
    text = re.sub("[ \t\r\n]+", " ", "".join(element.itertext()))
    if name(element) in ("mtext", "ms"):
        return tex.words(text)
    text = text.strip(" ")
    if element.get("mathvariant") == "double-struck":
        return rf"\mathbb{{{tex.signs(text)}}}"
    return text if text == "\u2062" else tex.NEW_ROW * (element.get("linebreak") == "newline") + tex.upright(text)


def _enclosed(inside: str, notations: set[str]) -> str:
    if "horizontalstrike" in notations:
        return ""
    if notations <= _FRAMES:
        return inside
    if notations <= {"updiagonalstrike", "downdiagonalstrike"}:
        return rf"\cancel{{{inside}}}"
    return tex.root(inside) if notations == {"radical"} else tex.over(inside, "¯" if notations == {"top"} else LOST)


def _space(element: Element) -> str:
    if element.get("linebreak") == "newline":
        return tex.NEW_ROW
    width = re.fullmatch(r"(\d*\.?\d+) ?([a-z]{2})", element.get("width", ""))
    return tex.GAP if width and float(width[1]) * _EMS.get(width[2], 0) > 0.9 else " "
