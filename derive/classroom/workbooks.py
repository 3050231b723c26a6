"""The cells of an .xlsx workbook, as its spreadsheet shows them."""

import io
import re
import warnings
import zipfile
from contextlib import closing
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

from derive.errors import InputError
from derive.notation.decoding import MOST_BYTES

_MOST_UNPACKED = 50 * MOST_BYTES
_MOST_ROWS, _MOST_COLUMNS = 20_000, 200
_EXACT_DIGITS = 15
_PADDED = re.compile(r'(?:0|"[^"]*"|\\.|[- /])+')  # such as 000000, 000-00 or "S"0000


def sheets(data: bytes, path: Path) -> dict[str, list[list[str]]]:
    """The visible sheets that hold anything, by name. A row's place is its number."""
    try:
        _check_kind(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            return _read(data)
    except InputError as error:
        raise InputError(f"Cannot read {path}: {error}.") from None
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"Cannot read {path}: the workbook is damaged. Save it again, as .xlsx or CSV.") from None


def _check_kind(data: bytes) -> None:
    if not data.startswith(b"PK"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError("it is encrypted. Save it without a password")
        raise InputError("it is an old Office file, such as an .xls workbook. Save it as .xlsx or CSV")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED:
            raise InputError(f"unpacked, it is larger than the limit of {_MOST_UNPACKED // MOST_BYTES} MB")
    if "mimetype" in names:
        raise InputError("it is an OpenDocument file, such as an .ods workbook. Save it as .xlsx or CSV")
    if not any(name.startswith("xl/") and name.endswith(".xml") for name in names) or "xl/workbook.bin" in names:
        raise InputError("it is not an .xlsx workbook. Save the roster as .xlsx or CSV")


def _read(data: bytes) -> dict[str, list[list[str]]]:
    from openpyxl import load_workbook

    # One reading gives the values that were saved with formulas, and the other shows where a formula has none.
    values, formulas = (load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False))
    with closing(values), closing(formulas):
        found = {
            sheet.title: _rows(sheet, formulas[sheet.title])
            for sheet in values.worksheets
            if sheet.sheet_state == "visible"
        }
    return {name: rows for name, rows in found.items() if any(rows)}


def _rows(values: Any, formulas: Any) -> list[list[str]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # programs state them wrongly
    rows = []
    for number, (cells, sources) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        row = [_text(cell, source) for cell, source in islice(zip(cells, sources, strict=True), _MOST_COLUMNS)]
        if number > _MOST_ROWS and any(row):
            raise InputError(f"the sheet {values.title!r} has more than {_MOST_ROWS} rows")
        if number > 2**20:
            raise ValueError("no spreadsheet has so many rows")
        if number <= _MOST_ROWS:
            rows.append(row if any(row) else [])
    width = max((at for row in rows for at, cell in enumerate(row, 1) if cell), default=0)
    return [row and (row + [""] * width)[:width] for row in rows]


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        return "#VALUE!" if source.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if type(value) not in (int, float) or value != int(value):
        return str(value)
    if abs(value) >= 10**_EXACT_DIGITS:
        return f"{value:.5E}"
    return _padded(str(int(value)), (cell.number_format or "").partition(";")[0])


def _padded(digits: str, format: str) -> str:
    """Spreadsheets keep 007 as the number 7, with the zeros in its format."""
    pieces = re.findall(r'"[^"]*"|\\.|.', format) if _PADDED.fullmatch(format) else []
    if not (places := pieces.count("0")):
        return digits
    digits = digits.zfill(places)
    first = len(digits) - places + 1
    filling = iter([digits[:first], *digits[first:]])
    return "".join(next(filling) if piece == "0" else piece.removeprefix("\\").strip('"') for piece in pieces)
