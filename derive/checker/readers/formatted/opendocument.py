"""Reads an OpenDocument text, as LibreOffice saves it. Its formulas are MathML, each in a part of its own."""

import re
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from derive.checker.manuscript import Source
from derive.checker.readers.formatted import mathml
from derive.checker.readers.formatted.archive import DAMAGED, Archive
from derive.checker.readers.formatted.body import HEADING, Body, item_label
from derive.checker.readers.formatted.elements import Unreadable, attribute, child, children, descendants, name, number
from derive.checker.readers.formatted.fonts import in_unicode
from derive.checker.readers.formatted.runs import Kind
from derive.checker.readers.formatted.tables import Cell

_UNSEEN = {"tracked-changes", "annotation", "note-citation", "title", "desc", "forms", "number", "table-of-content"}
_PICTURES = {"image", "object-ole", "line", "path", "polyline", "polygon", "connector", "circle", "ellipse"}
_SIGNS = {"tab": "\t", "line-break": "\n"}
_LONGEST_CHAIN = 20


@dataclass(frozen=True)
class _Look:
    kind: Kind = Kind.TEXT
    font: str = ""
    is_unseen: bool = False
    list_style: str = ""
    depth: int = 0  # in lists
    is_within_part: bool = False


def read_opendocument(archive: Archive) -> Source:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise Unreadable("it is encrypted")
    content = archive.xml("content.xml")
    if (text := child(content, "body", "text")) is None:
        raise Unreadable(DAMAGED)
    return _Reader(archive, content).within(text, _Look(), Body()).source()


class _Reader:
    def __init__(self, archive: Archive, content: Element | None) -> None:
        self._archive = archive
        self._styles = {
            attribute(style, "name"): style
            for part in (archive.xml("styles.xml"), content)
            for style in descendants(part, "style", "list-style")
        }
        self._counts: dict[tuple[str, int], int] = {}  # of the latest list of each style, at each depth

    def within(self, element: Element, look: _Look, body: Body) -> Body:
        for inner in [None, *element]:
            if inner is not None:
                self._read(inner, self._restyled(look, attribute(inner, "style-name")), body)
            text = re.sub("[ \t\r\n]+", " ", (element.text if inner is None else inner.tail) or "")
            if not look.is_unseen:
                body.add(in_unicode(text.lstrip(" ") if body.is_at_gap else text, look.font), look.kind)
        return body

    def _restyled(self, look: _Look, key: str) -> _Look:
        settings: dict[str, str] = {}
        for _ in range(_LONGEST_CHAIN):
            if (style := self._styles.get(key)) is None:
                break
            for setting in ("text-position", "font-name", "text-line-through-style", "display"):
                settings[setting] = settings.get(setting) or attribute(child(style, "text-properties"), setting)
            key = attribute(style, "parent-style-name")
        if position := settings.get("text-position"):
            is_level, is_below = re.match(r"0+%", position), position.startswith(("sub", "-"))
            look = replace(look, kind=Kind.TEXT if is_level else Kind.LOWERED if is_below else Kind.RAISED)
        if stroke := settings.get("text-line-through-style"):
            look = replace(look, is_unseen=stroke != "none")
        is_unseen = look.is_unseen or settings.get("display") == "none"
        return replace(look, font=settings.get("font-name") or look.font, is_unseen=is_unseen)

    def _read(self, element: Element, look: _Look, body: Body) -> None:
        match tag := name(element):
            case "p" | "h":
                if tag == "h":
                    body.begin(HEADING)
                self.within(element, look, body).finished()
            case "list":
                self._list(element, look, body)
            case "table":
                rows = [[*map(self._cell, children(row, "table-cell", "covered-table-cell"))] for row in _rows(element)]
                body.add_table(rows, has_header=child(element, "table-header-rows") is not None)
            case _ if (look.is_unseen and tag != "span") or tag in _UNSEEN:
                return
            case "s":
                body.add(" " * min(number(attribute(element, "c"), 1), 100))
            case "tab" | "line-break":
                body.add(_SIGNS[tag])
            case "frame" if (embedded := child(element, "object")) is not None:
                self._object(embedded, body)
            case "text-box" | "note-body" | "custom-shape" | "rect":
                aside = self.within(element, _Look(), Body())
                if not aside.finished():
                    body.add_picture()
                body.add_aside(aside)
            case _ if tag in _PICTURES:
                body.add_picture()
            case _:
                self.within(element, look, body)

    def _cell(self, cell: Element) -> Cell:
        return Cell(
            self.within(cell, _Look(), Body()).finished(), number(attribute(cell, "number-columns-repeated"), 1)
        )

    def _object(self, embedded: Element, body: Body) -> None:
        part = embedded if len(embedded) else self._archive.xml(f"{attribute(embedded, 'href')}/content.xml")
        if (math := next(descendants(part, "math"), None)) is None:
            body.add("", Kind.OBJECT)
        else:
            body.add(mathml.latex(math), Kind.FORMULA)

    def _list(self, element: Element, look: _Look, body: Body) -> None:
        look = replace(look, list_style=attribute(element, "style-name") or look.list_style, depth=look.depth + 1)
        levels = self._styles.get(look.list_style, ())
        level = next((one for one in levels if attribute(one, "level") == str(look.depth)), None)
        form, key = attribute(level, "num-format"), (look.list_style, look.depth)
        goes_on = attribute(element, "continue-numbering") == "true" or attribute(element, "continue-list")
        if not goes_on or key not in self._counts:
            self._counts[key] = number(attribute(level, "start-value"), 1) - 1
        has_letters = form in ("a", "A") and not look.is_within_part
        for item in element:
            # An item that opens with a list only carries that list to its depth.
            if name(item) == "list-item" and len(item) and name(item[0]) != "list":
                self._counts[key] = number(attribute(item, "start-value"), self._counts[key] + 1)
                self._counts.pop((look.list_style, look.depth + 1), None)
                body.begin(item_label(self._counts[key], has_letters=has_letters, has_numbers=form == "1"))
            self.within(item, replace(look, is_within_part=look.is_within_part or has_letters), body).finished()


def _rows(table: Element) -> list[Element]:
    groups = children(table, "table-row", "table-header-rows", "table-rows", "table-row-group")
    return [row for group in groups for row in ([group] if name(group) == "table-row" else _rows(group))]
