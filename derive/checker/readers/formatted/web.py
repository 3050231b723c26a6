"""Reads a web page, or what was typed into the editor of Moodle or Canvas."""

import io
import re
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from tinyhtml5.parser import HTMLParser

from derive.checker.manuscript import Source
from derive.checker.readers.formatted.body import BULLET, HEADING, Body, item_label
from derive.checker.readers.formatted.elements import (
    DEEPEST,
    TOO_DEEP,
    Unreadable,
    children,
    descendants,
    name,
    number,
    shallow,
)
from derive.checker.readers.formatted.fonts import in_unicode
from derive.checker.readers.formatted.runs import Kind
from derive.checker.readers.formatted.tables import Cell
from derive.checker.readers.formatted.web_formulas import Formulas
from derive.checker.readers.formatted.web_styles import MARKER, styles
from derive.checker.readers.unread import CODE
from derive.checker.readers.words import is_code

_MOST_TAGS = 400_000
_HEADINGS = {f"h{level}" for level in range(1, 7)}
_BLOCKS = _HEADINGS | set(
    "p div section article main header footer aside blockquote figure figcaption details summary dl dt dd hr center "
    "address fieldset form caption li".split()
)
_UNSEEN = set("head script style template noscript nav button select s del strike".split())
_PICTURES = set("img svg canvas object embed iframe video audio imagedata".split())
_PROGRAMS = re.compile(r"(?<!\S)(?:jp-CodeCell|code_cell|sourceCode|codeinput|codeoutput|cell[-_](?:in|out)put)(?!\S)")
_LANGUAGE = re.compile(r"(?<!\S)(?:r|python|language-(?!text|plain|none)\S+)(?!\S)")
_SPOKEN = {"sr-only", "visually-hidden", "screenreader-only", "accesshide"}
_FOOTNOTE = re.compile(r"#_?(?:fn|ftn|footnote|cite|cmnt)")


@dataclass
class _List:
    style: str
    count: int


@dataclass(frozen=True)
class _Look:
    """What an element inherits."""

    kind: Kind = Kind.TEXT
    font: str = ""
    keeps_lines: bool = False
    list: _List | None = None
    is_within_part: bool = False


def read_web_page(data: bytes) -> Source:
    root = _parsed(data)
    # Moodle also takes plain text, and wraps it in a page as it stands.
    is_plain = next(descendants(root, "br", "table", "math", *_BLOCKS), None) is None
    return _Reader(root).within(root, _Look(keeps_lines=is_plain), Body()).source()


def _parsed(data: bytes) -> Element:
    if data.count(b"<") > _MOST_TAGS:
        raise Unreadable(f"it has more tags than the limit of {_MOST_TAGS:,}")
    parser = HTMLParser(namespace_html_elements=False)

    class Watched(io.BytesIO):
        """The parser takes time in the square of the depth, so that is looked at whenever it asks for more."""

        def read(self, size: int | None = -1) -> bytes:
            if len(parser.tree.open_elements) > DEEPEST:
                raise Unreadable(TOO_DEEP)
            return super().read(size)

    # What is valid UTF-8 is that, whatever it declares: Moodle declares nothing, and a resaved page keeps its old line.
    is_utf8 = data.decode(errors="ignore").encode() == data and b"\0" not in data[:100]
    return shallow(parser.parse(Watched(data), override_encoding="utf-8" if is_utf8 else None))


class _Reader:
    def __init__(self, root: Element) -> None:
        self._styles = styles(root)
        self._formulas = Formulas(root)
        self._conditions: list[
            str
        ] = []  # Word's, which are open: one of them holds a picture of the equation before it

    def within(self, element: Element, look: _Look, body: Body) -> Body:
        self._text(element.text, look, body)
        for inner in element:
            self._read(inner, look, body)
            self._text(inner.tail, look, body)
        return body

    def _text(self, text: str | None, look: _Look, body: Body) -> None:
        if text and not look.keeps_lines:
            text = re.sub(r"(?<!\\)%.{0,200}\n", " ", text) if re.search(r"\\(?:\[|begin)|\$\$", text) else text
            text = re.sub("[ \t\r\n\f]+", " ", text)
            text = text.lstrip(" ") if body.is_at_gap else text
        body.add(in_unicode(text or "", look.font), look.kind)

    def _read(self, element: Element, look: _Look, body: Body) -> None:
        tag = name(element)
        if self._is_unseen(element):
            return
        if (formula := self._formulas.of(element)) is not None:
            body.add(*formula)
        elif not tag:
            if element.text == "[endif]":
                del self._conditions[-1:]
            elif condition := re.fullmatch(r"\[if ([^\]]*)\]", element.text or ""):
                self._conditions.append(condition[1])
        elif _PROGRAMS.search(element.get("class", "")):
            body.end_paragraph()
            body.add(CODE)
            body.end_paragraph()
        elif tag not in _UNSEEN and not _is_signpost(element):
            self._shown(element, self._restyled(element, look), body)

    def _is_unseen(self, element: Element) -> bool:
        style = self._styles.get(element, {})
        is_hidden = style.get("display") == "none" or "hidden" in element.attrib
        # Text for screen readers repeats what is shown. Where what is shown is only drawn, its MathML is all there is.
        is_spoken = style.get("clip", "").startswith(("rect", "inset(50")) or _SPOKEN & set(
            element.get("class", "").split()
        )
        is_hidden |= bool(is_spoken) and not any(True for _ in descendants(element, "math"))
        return "line-through" in style.get("text-decoration", "") or (is_hidden and not _has_macros(element))

    def _restyled(self, element: Element, look: _Look) -> _Look:
        tag, style = name(element), self._styles.get(element, {})
        place = style.get("vertical-align", "")
        if tag in ("sup", "sub") or place in ("super", "sub"):
            look = replace(look, kind=Kind.RAISED if tag == "sup" or place == "super" else Kind.LOWERED)
        if font := style.get("font-family") or element.get("face"):
            look = replace(look, font=font.partition(",")[0])
        if "white-space" in style:
            look = replace(look, keeps_lines=style["white-space"].startswith("pre"))
        if tag in ("ol", "ul"):
            kind = style.get("list-style") or element.get("type") or ("1" if tag == "ol" else "")
            look = replace(look, list=_List(kind, number(element.get("start", ""), 1) - 1))
        return look

    def _shown(self, element: Element, look: _Look, body: Body) -> None:
        match tag := name(element):
            case "br":
                body.add("\n")
            case "input" if element.get("type", "text") == "text":
                self._text(element.get("value"), look, body)
            case "table":
                self._table(element, look, body)
            case "pre" | "textarea":
                body.end_paragraph()
                is_program = any(_LANGUAGE.search(one.get("class", "")) for one in descendants(element, "pre", "code"))
                lines = self.within(element, replace(look, keeps_lines=True), Body()).finished()
                body.add_code(CODE if is_program else "\n".join(lines))
                body.end_paragraph()
            case "code" if not look.keeps_lines and is_code("".join(element.itertext())):
                body.add(CODE)
            case "li":
                self.within(element, self._item(element, look, body), body).finished()
            case _ if tag in _PICTURES:
                if "!msEquation" not in self._conditions and element.get("aria-hidden") != "true":
                    body.add_picture()
            case _ if tag in _HEADINGS:
                body.begin(HEADING)
                self.within(element, look, body).finished()
            case _ if tag in _BLOCKS:
                body.end_paragraph()
                self.within(element, look, body).end_paragraph()
            case _:
                self.within(element, look, body)

    def _item(self, item: Element, look: _Look, body: Body) -> _Look:
        if look.list is None:
            body.begin(BULLET)
            return look
        style = self._styles.get(item, {})
        kind = style.get(MARKER) or style.get("list-style") or item.get("type") or look.list.style
        look.list.count = number(item.get("value", ""), look.list.count + 1)
        has_letters = bool(re.search("^[aA]$|alpha|latin", kind)) and not look.is_within_part
        body.begin(item_label(look.list.count, has_letters=has_letters, has_numbers=kind == "1" or "decimal" in kind))
        return replace(look, is_within_part=look.is_within_part or has_letters)

    def _table(self, table: Element, look: _Look, body: Body) -> None:
        def cell(element: Element) -> Cell:
            self._read(element, look, inside := Body())
            return Cell(inside.finished(), *(number(element.get(span, ""), 1) for span in ("colspan", "rowspan")))

        for caption in children(table, "caption"):
            self._read(caption, look, body)
        rows = [row for group in children(table, "thead", "tbody", "tfoot") for row in children(group, "tr")]
        cells = [children(row, "td", "th") for row in rows if not self._is_unseen(row)]
        has_header = bool(cells and cells[0]) and name(cells[0][-1]) == "th"
        body.add_table([[*map(cell, row)] for row in cells], has_header=has_header)


def _is_signpost(element: Element) -> bool:
    """A footnote's mark, a heading's anchor, or a line of a table of contents, which would repeat a part's letter."""
    if name(element) == "li" and len(element) == 1 and not f"{element.text or ''}{element[0].tail or ''}".strip():
        return element[0].get("href", "").startswith("#")
    target = element.get("href", "")
    return target.startswith("#") and bool(_FOOTNOTE.match(target) or not re.search(r"\w", "".join(element.itertext())))


def _has_macros(element: Element) -> bool:
    """Pages hide the formula that defines MathJax's macros."""
    return bool(re.match(r"\s*(?:\$+|\\[(\[])\s*\\(?:(?:re)?newcommand|def|Declare)", "".join(element.itertext())))
