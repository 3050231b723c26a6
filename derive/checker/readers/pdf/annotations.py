"""What was typed, drawn or struck out on a finished page, as on a worksheet that is filled in on a screen."""

from collections.abc import Mapping, Sequence
from typing import Any

from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import PDFStream, dict_value, list_value, resolve1
from pdfminer.psparser import literal_name
from pdfminer.utils import decode_text

from derive.checker.manuscript import PICTURE
from derive.checker.readers.pdf.boxes import Page, Rect, spanning, struck_out

_SILENT = ("Link", "Popup", "Highlight", "Underline", "Squiggly", "Watermark")
_HIDDEN = 2  # one of an annotation's flags


def add_annotations(page: Page, source: PDFPage, matrix: Sequence[float]) -> None:
    for annotation in map(dict_value, list_value(source.annots or [])):
        kind = literal_name(resolve1(annotation.get("Subtype")))
        if kind in _SILENT or "Rect" not in annotation or resolve1(annotation.get("F", 0)) & _HIDDEN:
            continue
        frame = Rect(*map(resolve1, list_value(annotation["Rect"]))).moved(matrix)
        if kind == "StrikeOut":
            numbers = list_value(annotation.get("QuadPoints", []))
            points = list(zip(numbers[::2], numbers[1::2], strict=True))
            struck = [spanning(points[at : at + 4]).moved(matrix) for at in range(0, len(points), 4)] or [frame]
            for area in struck:
                if gone := [glyph for glyph in page.glyphs if area.holds(glyph)]:
                    page.glyphs = [*(glyph for glyph in page.glyphs if not area.holds(glyph)), struck_out(gone)]
        elif kind == "Widget":
            value = _text(annotation, "V") or _text(dict_value(annotation.get("Parent", {})), "V")
            page.notes += [(frame, value)] * bool(value)
        else:
            page.notes.append((frame, (kind in ("FreeText", "Text") and _text(annotation, "Contents")) or PICTURE))


def _text(entries: Mapping[str, Any], key: str) -> str:
    value = resolve1(entries.get(key))
    value = value.get_data() if isinstance(value, PDFStream) else value
    if not isinstance(value, bytes):
        return ""
    is_utf8 = value.startswith(b"\xef\xbb\xbf")
    return (value.decode("utf-8-sig", "replace") if is_utf8 else decode_text(value)).strip()
