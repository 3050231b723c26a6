"""CSV files as spreadsheets write them, and as they must be written for a spreadsheet to leave them alone."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from derive.errors import InputError
from derive.notation.decoding import MOST_BYTES, decoded

MOST_TABLE_BYTES = 20 * MOST_BYTES
_DELIMITERS = "\t;,|"
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PLAIN_NUMBER = re.compile(r"(?=.{1,11}$)(0|-?[1-9][0-9]*|-?(0|[1-9][0-9]*)\.[0-9]+)")
_FRACTION = re.compile(r"-?[0-9]+/[0-9]+")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_CONVERTED = re.compile(
    rf"\s*[-=+@'].*|(?=.*\d)([\d\s.,:/%$€£()+-]|(?<=\d)e|[ap]m$|{_MONTH})+|true|false", re.IGNORECASE | re.DOTALL
)


def csv_rows(data: bytes, path: Path) -> list[list[str]]:
    """Every row, empty ones too, so that a row's place is its number in a spreadsheet."""
    if data.startswith(WORKBOOKS):
        raise InputError(f"Cannot read {path}: it is a workbook. Save it as CSV UTF-8 first.")
    if (text := decoded(data)) is None:
        raise InputError(f"Cannot read {path}: it is not a text file. Save it as CSV UTF-8 first.")
    if garbled := _garbled(data, text):
        raise InputError(f"Cannot read {path}: its encoding is unknown, and gives {garbled}. Save it as CSV UTF-8.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    try:
        if declared := re.match(r'"?sep=(.)"?\n', text):
            return _split(text[declared.end() :], declared[1])
        return _split(text, max(_DELIMITERS, key=lambda delimiter: _regularity(text, delimiter)))
    except csv.Error as error:
        raise InputError(f"Cannot read {path}: {error}. Look for a quotation mark that is never closed.") from None


def _garbled(data: bytes, text: str) -> str:
    """Another alphabet's code page, read as Windows-1252, gives words made of nothing but accented letters."""
    runs = re.finditer(rb"[\x80-\xff]{4,}", data)
    return next((word for run in runs if (word := run[0].decode("cp1252", "replace")) in text), "")


def _split(text: str, delimiter: str) -> list[list[str]]:
    return list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))


def _regularity(text: str, delimiter: str) -> int:
    """How many rows the delimiter cuts into the same number of cells."""
    widths = Counter(len(row) for row in _split(text, delimiter) if len(row) > 1)
    return max(widths.values(), default=0)


def csv_bytes(rows: Iterable[Iterable[str]]) -> bytes:
    """Cells are written as they are: pass text through `as_text` first. Excel needs the mark to see UTF-8."""
    return "".join(",".join(map(_quoted, row)) + "\r\n" for row in rows).encode("utf-8-sig", "replace")


def _quoted(cell: str) -> str:
    """`csv` would leave a semicolon bare, and Calc cuts a cell there unless it is told not to."""
    return '"{}"'.format(cell.replace('"', '""')) if re.search(r'[,;\t"\r\n]', cell) else cell


def as_text(cell: str) -> str:
    """The cell in a form that no spreadsheet runs, or turns into a date or another number."""
    if _FRACTION.fullmatch(cell):
        return f" {cell}"  # enough to prevent a date, and programs still read the number
    return f"'{cell}" if _CONVERTED.fullmatch(cell) and not _PLAIN_NUMBER.fullmatch(cell) else cell


def from_text(cell: str) -> str:
    """Undoes `as_text`, and the ="007" by which other programs keep zeros."""
    cell = cell.strip()
    if quoted := re.fullmatch(r'="([^"]*)"', cell):
        return quoted[1]
    return cell[1:] if cell.startswith("'") and (_CONVERTED.fullmatch(cell[1:])) else cell
