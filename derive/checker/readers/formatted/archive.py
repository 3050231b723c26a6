"""The zip in which a word processor keeps a document's parts."""

import io
import posixpath
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from derive.checker.readers.formatted.elements import Unreadable, attribute, shallow
from derive.notation.decoding import MOST_BYTES

MOST_UNPACKED = 20 * MOST_BYTES  # of XML; pictures are never unpacked
BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, OverflowError)
# Python unpacks the other methods with no bound on what one read gives.
BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
DAMAGED = "it is damaged, or was cut short"


class Archive:
    def __init__(self, data: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except BROKEN_ZIP:
            raise Unreadable(DAMAGED) from None
        self.entries = {entry.filename.replace("\\", "/").lower(): entry for entry in self._zip.infolist()}
        self._room = MOST_UNPACKED

    def read(self, path: str) -> bytes:
        """Empty if there is no such part."""
        entry = self.entries.get(posixpath.normpath(path).lstrip("/").lower())
        if entry is None:
            return b""
        self._room -= entry.file_size
        if self._room < 0:
            raise Unreadable(f"unpacked, it passes the limit of {MOST_UNPACKED // MOST_BYTES} MB")
        if entry.flag_bits & 1:
            raise Unreadable("it is encrypted")
        if entry.compress_type not in BOUNDED_METHODS:
            raise Unreadable(DAMAGED)
        try:
            with self._zip.open(entry) as part:
                return part.read(entry.file_size)
        except BROKEN_ZIP:
            raise Unreadable(DAMAGED) from None

    def xml(self, path: str) -> Element | None:
        return _parsed(data) if (data := self.read(path)) else None

    def related(self, path: str) -> dict[str, str]:
        """The parts that an OOXML part names, by their kind. The package itself has the empty path."""
        folder, file = posixpath.split(path)
        links = self.xml(posixpath.join(folder, "_rels", f"{file}.rels"))
        return {
            attribute(link, "type").rpartition("/")[2]: posixpath.join(folder, attribute(link, "target"))
            for link in (() if links is None else links)
        }


def is_document(file: Path | io.BytesIO) -> bool:
    """Whether a zip is one document, and not a folder of files."""
    try:
        with zipfile.ZipFile(file) as archive:
            return not {"[Content_Types].xml", "META-INF/manifest.xml"}.isdisjoint(archive.namelist())
    except BROKEN_ZIP:
        return False


def _parsed(data: bytes) -> Element:
    """XML that defines entities is refused, since they can grow without bound or name other files."""
    try:
        return shallow(fromstring(data))
    except (ParseError, ValueError, LookupError):  # the last is an unknown encoding
        raise Unreadable(DAMAGED) from None
