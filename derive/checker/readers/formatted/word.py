"""Reads a Word file (Office Open XML), as it would look with all its tracked changes accepted."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from derive.checker.manuscript import LOST, Source
from derive.checker.readers.formatted.archive import DAMAGED, Archive
from derive.checker.readers.formatted.body import HEADING, Body
from derive.checker.readers.formatted.elements import (
    Unreadable,
    attribute,
    child,
    children,
    descendants,
    is_on,
    name,
    number,
)
from derive.checker.readers.formatted.fonts import in_unicode
from derive.checker.readers.formatted.omml import REMOVED, Equations
from derive.checker.readers.formatted.runs import Kind
from derive.checker.readers.formatted.tables import Cell
from derive.checker.readers.formatted.word_styles import Numbering, Properties, Styles, first_value, has_style, value

_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "nobreakhyphen": "-"}
_DRAWINGS = ("drawing", "pict", "contentpart", "altchunk", "subdoc")
_PIECES = ("t", "sym", "object", "fldchar", "instrtext", "footnotereference", "endnotereference", *_SIGNS, *_DRAWINGS)
_SHAPES = "wsp shape rect roundrect oval line polyline curve arc pic contentpart chart relids".split()
_UNSHOWN_FIELD = re.compile(r"\s*(?:EQ|SYMBOL)\b")  # Word draws these from their instructions, and stores no result
_LEAST_SHIFT = 6  # in half points; text that is raised by less is only being lined up


def read_word(archive: Archive, path: str) -> Source:
    document = archive.xml(path)
    if document is None or name(document) != "document":
        raise Unreadable(DAMAGED)
    body = Body()
    _Reader(archive, path).blocks(document, body)
    return body.source()


def _contents(element: Element, *tags: str) -> Iterator[Element]:
    """Those with these names, through whatever only wraps them: content controls, links, insertions."""
    for inner in element:
        tag = name(inner)
        if tag in tags:
            yield inner
        elif tag == "alternatecontent":
            # The choices say the same thing, each for another version of Word.
            yield from next(filter(None, ([*_contents(choice, *tags)] for choice in inner)), ())
        elif tag not in REMOVED and not tag.endswith("pr") and child(inner, "sdtpr", "showingplchdr") is None:
            yield from _contents(inner, *tags)


def _is_unseen(look: Properties) -> bool:
    return any(is_on(look.get(key)) for key in ("strike", "dstrike", "vanish", *REMOVED))


def _text(piece: Element, look: Properties) -> str:
    """Of one of a run's children."""
    match name(piece):
        case "t":
            return in_unicode(re.sub("[\r\n]", " ", piece.text or ""), attribute(look.get("rfonts"), "ascii"))
        case "sym" if code := re.fullmatch("(?:[fF]0|00)?([2-9a-fA-F][0-9a-fA-F])", attribute(piece, "char")):
            return in_unicode(chr(0xF000 + int(code[1], 16)), attribute(piece, "font"))
        case "sym" | "object" | "drawing" | "pict":
            return LOST
    return _SIGNS.get(name(piece), "")


def _kind(look: Properties) -> Kind:
    place, shift = attribute(look.get("vertalign"), "val"), number(attribute(look.get("position"), "val"), 0)
    if place == "superscript" or shift >= _LEAST_SHIFT:
        return Kind.RAISED
    return Kind.LOWERED if place == "subscript" or shift <= -_LEAST_SHIFT else Kind.TEXT


class _Reader:
    def __init__(self, archive: Archive, path: str) -> None:
        parts = archive.related(path)
        self._styles = Styles(archive.xml(parts.get("styles", "")))
        self._numbering = Numbering(archive.xml(parts.get("numbering", "")), self._styles)
        self._notes = {
            (f"{kind}reference", attribute(note, "id")): note
            for kind in ("footnote", "endnote")
            for note in children(archive.xml(parts.get(f"{kind}s", "")), kind)
        }
        self._fields: list[bool] = []  # for each field that is open, whether its instruction is still going on

    def blocks(self, parent: Element, body: Body) -> Body:
        for block in _contents(parent, "p", "tbl", "omathpara", "omath", *_DRAWINGS):
            if name(block) == "p":
                self._paragraph(block, body)
            elif name(block) == "tbl":
                self._table(block, body)
            else:
                self._inline(block, [block], body)
                body.finished()
        return body

    def _table(self, table: Element, body: Body) -> None:
        def cell(element: Element) -> Cell:
            return Cell(self.blocks(element, Body()).finished(), number(value(element, "tcpr", "gridspan"), 1))

        rows = [row for row in _contents(table, "tr") if child(row, "trpr", "del") is None]
        indents = [number(value(row, "trpr", "gridbefore"), 0) for row in rows]
        cells = [
            [Cell((), indent)] * (indent > 0) + [*map(cell, _contents(row, "tc"))]
            for row, indent in zip(rows, indents, strict=True)
        ]
        body.add_table(cells, has_header=bool(rows) and is_on(child(rows[0], "trpr", "tblheader")))

    def _paragraph(self, paragraph: Element, body: Body) -> None:
        styles = self._styles.of_paragraph(paragraph)
        # A paragraph whose mark was deleted runs on into the next, and has no number of its own.
        has_mark = not children(child(paragraph, "ppr", "rpr"), *REMOVED)
        if has_style(styles, r"toc \d"):  # it would repeat the letters of the parts
            return
        if has_mark and (label := self._numbering.label(styles)):
            body.begin(label)
        if has_style(styles, r"heading \d|title") or number(first_value(styles, "ppr", "outlinelvl"), 9) < 9:
            body.begin(HEADING)
        pieces = list(_contents(paragraph, "r", "omathpara", "omath", "fldsimple", *_DRAWINGS))
        if has_style(styles, "source code|html preformatted"):
            body.add_code("".join(self._shown(run, styles) for run in pieces))
        else:
            for piece in pieces:
                self._inline(piece, styles, body)
        if has_mark:
            body.finished()

    def _shown(self, run: Element, styles: list[Element]) -> str:
        look = self._styles.of_run(run, styles)
        return "" if _is_unseen(look) else "".join(_text(piece, look) for piece in _contents(run, *_PIECES))

    def _inline(self, piece: Element, styles: list[Element], body: Body) -> None:
        match name(piece):
            case "r":
                self._run(piece, self._styles.of_run(piece, styles), body)
            case "omath" | "omathpara":
                latex = Equations(lambda run: self._shown(run, styles)).latex(piece)
                body.add(latex, Kind.FORMULA if name(piece) == "omath" else Kind.DISPLAY)
            case "fldsimple" if _UNSHOWN_FIELD.match(attribute(piece, "instr")):
                body.add("", Kind.OBJECT)
            case "fldsimple":
                for inner in _contents(piece, "r", "omath"):
                    self._inline(inner, styles, body)
            case _:
                self._drawing(piece, body)

    def _run(self, run: Element, look: Properties, body: Body) -> None:
        for piece in _contents(run, *_PIECES):
            tag = name(piece)
            if tag == "fldchar":
                step = attribute(piece, "fldchartype")
                self._fields[-1:] = {"begin": [*self._fields[-1:], True], "separate": [False]}.get(step, [])
            elif _is_unseen(look):
                continue
            elif tag == "object" or (tag == "instrtext" and _UNSHOWN_FIELD.match(piece.text or "")):
                body.add("", Kind.OBJECT)
            elif tag in _DRAWINGS:
                self._drawing(piece, body)
            elif (note := self._notes.pop((tag, attribute(piece, "id")), None)) is not None:
                body.add_aside(self.blocks(note, Body()))
            elif not any(self._fields):
                body.add(_text(piece, look), _kind(look))

    def _drawing(self, drawing: Element, body: Body) -> None:
        boxes = list(_contents(drawing, "txbxcontent"))
        is_rule = any(attribute(shape, "hr") for shape in descendants(drawing, "rect"))
        is_drawn = not all(any(True for _ in descendants(one, "txbxcontent")) for one in _contents(drawing, *_SHAPES))
        if (is_drawn or not boxes) and not is_rule:
            body.add_picture()
        for box in boxes:
            body.add_aside(self.blocks(box, Body()))
