"""Word's equations (Office Math Markup) to LaTeX."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from xml.etree.ElementTree import Element

from derive.checker.manuscript import LOST
from derive.checker.readers.formatted import equations as tex
from derive.checker.readers.formatted.elements import (
    attribute,
    child,
    children,
    descendants,
    is_on,
    name,
    run_properties,
)

REMOVED = ("del", "movefrom")
_WRAPPERS = {"ins", "moveto", "sdt", "sdtcontent", "smarttag", "customxml", "hyperlink", "omath", "span", "i", "b"}
_MARKS = re.compile(r"|.*pr|.*(?:start|end)|prooferr")  # properties, and the ends of bookmarks, comments and moves
_NUMBERED = re.compile(r"\\#.*")  # Word sets what follows # in a row as the equation's number


@dataclass(frozen=True)
class Equations:
    """`text_of` gives what a run shows: nothing, if it is struck out or hidden."""

    text_of: Callable[[Element], str]

    def latex(self, equation: Element) -> str:
        """Of one equation, or of a paragraph of them."""
        rows = (self._row(row).removesuffix(tex.NEW_ROW) for row in _lines(equation))
        return tex.finished(tex.NEW_ROW.join(row for row in rows if row.strip()))

    def _row(self, element: Element | None) -> str:
        pieces = []
        # Word cuts a run wherever it was edited, even within a word.
        for style, group in groupby(_contents(element), _style):
            if style:
                lines = "".join(map(self.text_of, group)).split("\n")
                pieces.append(tex.NEW_ROW.join(map(_STYLES[style], lines)))
            else:
                pieces += (self._structure(one) for one in group if not self._is_removed(one))
        return "".join(pieces)

    def _is_removed(self, structure: Element) -> bool:
        runs = list(descendants(structure, "r"))
        return bool(runs) and not self._shows_text(structure)

    def _shows_text(self, element: Element) -> bool:
        if name(element) == "r":
            return bool(self.text_of(element))
        return name(element) not in REMOVED and any(map(self._shows_text, element))

    def _structure(self, element: Element) -> str:
        tag = name(element)
        settings = child(element, f"{tag}pr")

        def part(key: str) -> str:
            return "" if is_on(child(settings, f"{key}hide")) else self._row(child(element, key))

        def setting(key: str, default: str) -> str:
            return attribute(child(settings, key), "val", default)

        match tag:
            case _ if children(child(settings, "ctrlpr"), *REMOVED):
                return LOST  # it was deleted, and some of what it held was not
            case "f":
                return _fraction(part("num"), part("den"), setting("type", "bar"))
            case "rad":
                return tex.root(part("e"), part("deg"))
            case "ssub" | "ssup" | "ssubsup":
                return tex.scripted(part("e"), part("sub"), part("sup"))
            case "nary":
                return f"{tex.scripted(tex.signs(setting('chr', '∫')), part('sub'), part('sup'))} {part('e')}"
            case "d":
                inside = tex.signs(setting("sepchr", "|")).join(map(self._row, children(element, "e")))
                return _delimited(setting("begchr", "("), inside, setting("endchr", ")"))
            case "m":
                return tex.table([*map(self._row, children(row, "e"))] for row in children(element, "mr"))
            case "eqarr":
                return tex.table(_NUMBERED.sub("", self._row(row)).split(r"\&") for row in children(element, "e"))
            case "func":
                return f" {part('fname')} {part('e')} "
            case "acc":
                return tex.over(part("e"), tex.signs(setting("chr", "\u0302")))
            case "bar" | "groupchr":
                mark, is_above = "¯" if tag == "bar" else setting("chr", "⏟"), setting("pos", "bot") == "top"
                if tex.RELATION.fullmatch(mark) and (mark != "→" or setting("vertjc", "") != "bot" or not is_above):
                    return tex.over(mark, part("e"))  # an arrow, with a remark
                return (tex.over if is_above else tex.under)(part("e"), mark)
            case "limupp" | "limlow":
                return (tex.over if tag == "limupp" else tex.under)(part("e"), part("lim"))
            case "borderbox" if is_on(child(settings, "strikeh")):
                return ""
            case "borderbox" if any(map(is_on, children(settings, "strikebltr", "striketlbr", "strikev"))):
                return rf"\cancel{{{part('e')}}}"
            case "phant" if setting("show", "1") in ("0", "false", "off"):
                return tex.blank(part("e"))
            case "box" | "borderbox" | "phant":
                return part("e")
        return LOST


def _lines(equation: Element) -> list[Element]:
    return list(_contents(equation, keep="omath")) if name(equation) == "omathpara" else [equation]


def _contents(element: Element | None, keep: str = "") -> Iterator[Element]:
    for inner in () if element is None else element:
        tag = name(inner)
        if tag in _WRAPPERS and tag != keep:
            yield from _contents(inner, keep)
        elif tag not in REMOVED and not _MARKS.fullmatch(tag):
            yield inner


def _style(element: Element) -> str:
    """Empty for what is no run."""
    if name(element) != "r":
        return ""
    settings = {name(one): one for group in run_properties(element) for one in group}
    if is_on(settings.get("nor")) or "wordprocessingml" in element.tag:
        return "text"
    if attribute(settings.get("scr"), "val") == "double-struck":
        return "set"
    return "upright" if attribute(settings.get("sty"), "val") in ("p", "b") else "italic"


def _upright(text: str) -> str:
    return "".join(map(tex.upright, re.split("([a-zA-Z]+)", text))) if "\\" not in text else tex.signs(text)


def _set(text: str) -> str:
    return re.sub(r"(?<![\\\w{])[A-Z]", r"\\mathbb{\g<0>}", tex.signs(text))


_STYLES: dict[str, Callable[[str], str]] = {"text": tex.words, "set": _set, "upright": _upright, "italic": tex.signs}


def _fraction(top: str, bottom: str, kind: str) -> str:
    if kind == "noBar":
        return tex.table([[top], [bottom]])
    # On one line, (a + b)/c shows as a + b/c, and either may be meant.
    is_unclear = kind == "lin" and any(re.search(r"\w *[-+]", re.sub(r"\([^()]*\)", "", one)) for one in (top, bottom))
    return tex.fraction(top, bottom) + LOST * is_unclear


def _delimited(left: str, inside: str, right: str) -> str:
    """A lone brace only gathers what stands beside it."""
    # LibreOffice saves most closing brackets as round ones, and leaves out a determinant's second bar.
    pair = left + right
    if pair == "{)" or (pair == "[)" and "," not in inside) or (pair == "|" and inside.startswith(r"\begin{matrix}")):
        right = {"{": "}", "[": "]", "|": "|"}.get(left, right)
    is_lone = left + right in ("{", "}") and not inside.startswith(r"\begin")
    return inside if is_lone else tex.signs(left) + inside + tex.signs(right)
