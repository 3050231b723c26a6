"""Runs Typst. A process that does only this imports no mathematics."""

import re
from collections.abc import Mapping
from functools import cache

import typst

from derive.documents.environment import MarkupError
from derive.documents.writers.missing_font import MissingFont

MAIN = "main.typ"
Sources = Mapping[str, bytes]  # MAIN and the files that it uses
_MISSING_GLYPH = re.compile(r'the text `?"(.*)"`? could not be displayed')


def compiled(files: Sources) -> bytes:
    # Searching the system's fonts is slow and makes the result depend on the machine, so it is the second try.
    for with_system_fonts in (False, True):
        try:
            result: bytes = typst.compile(dict(files), font_paths=_fonts(with_system_fonts), pdf_standards="ua-1")  # type: ignore[call-overload]
        except typst.TypstError as error:
            if not (missing := _MISSING_GLYPH.search(error.message)):
                place = re.search(r"([\w-]+\.typ):(\d+)", error.diagnostic)
                lines = files.get(place[1], b"").decode().split("\n") if place else []
                clue = "".join(lines[int(place[2]) - 1 :][:1]).strip() if place else ""
                raise MarkupError(f"Typst cannot make the PDF: {error.message}.", clue) from None
        else:
            return result
    _fonts.cache_clear()  # so that a font installed meanwhile is found, in a notebook too
    raise MissingFont(missing[1] if missing else "")


@cache
def _fonts(with_system_fonts: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=with_system_fonts)
