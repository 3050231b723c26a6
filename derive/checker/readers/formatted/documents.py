"""Chooses the reader for a zip or a web page, and keeps it within its limits."""

from collections.abc import Callable
from functools import partial

from derive.algebra.budget import OutOfTime, within
from derive.checker.manuscript import PICTURE, Source
from derive.checker.readers.formatted.archive import Archive
from derive.checker.readers.formatted.elements import TOO_DEEP, Unreadable
from derive.checker.readers.formatted.opendocument import read_opendocument
from derive.checker.readers.formatted.word import read_word

_SECONDS = 30
_OPENDOCUMENT = b"application/vnd.oasis.opendocument."
_OTHER_KINDS = {
    "a spreadsheet": ("xl/workbook.xml", "xl/workbook.bin", "spreadsheet"),
    "a set of slides": ("ppt/presentation.xml", "presentation"),
    "a file of Apple's Pages, Numbers or Keynote": ("index/document.iwa", "index.zip", "buildversionhistory.plist"),
}


def read_zipped(data: bytes) -> Source:
    source = _bounded(partial(_zipped, Archive(data)))
    if not source.text.replace(PICTURE, "").strip():
        raise Unreadable("it holds only pictures, and no typed text" if source.text.strip() else "it is empty")
    return source


def read_page(data: bytes) -> Source:
    # The parsers of HTML and CSS take longer to import than a Word file takes to read.
    from derive.checker.readers.formatted.web import read_web_page

    return _bounded(partial(read_web_page, data))


def _zipped(archive: Archive) -> Source:
    kind = archive.read("mimetype").removeprefix(_OPENDOCUMENT).decode(errors="replace").strip()
    for words, signs in _OTHER_KINDS.items():
        if any(sign == kind or sign in archive.entries for sign in signs):
            raise Unreadable(f"it is {words}")
    if kind in ("text", "text-template"):
        return read_opendocument(archive)
    path = archive.related("").get("officeDocument", "word/document.xml" * ("word/document.xml" in archive.entries))
    if not path:
        raise Unreadable("it is a zip of other files")
    return read_word(archive, path)


def _bounded(read: Callable[[], Source]) -> Source:
    try:
        return within(_SECONDS, read)
    except OutOfTime:
        raise Unreadable(f"it takes longer to read than the limit of {_SECONDS} seconds") from None
    except RecursionError:
        raise Unreadable(TOO_DEEP) from None
