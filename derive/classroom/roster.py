"""The students in a roster, as Moodle, Canvas or a spreadsheet exports it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from derive.classroom.roster_columns import GRADEBOOK, IDS, Columns, guessed, headed
from derive.classroom.spreadsheets import from_text, read_rows
from derive.documents.texts import printable
from derive.errors import InputError

_LONGEST = 200
_TITLE_ROWS = 20
# "Student, Test" is the account that Canvas makes for a teacher's preview.
_NO_STUDENT = re.compile(r"(?i)points possible|(grand )?total[\d\s:]*|(overall )?average|student, test")
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+")
Rows = dict[int, list[str]]  # by their numbers in a spreadsheet


@dataclass(frozen=True)
class Entry:
    id: str
    name: str
    columns: Mapping[str, str] = field(default_factory=dict)


def numbered(count: int) -> list[Entry]:
    return [Entry(f"{number:03}", "") for number in range(1, count + 1)]


def read_roster(path: Path) -> list[Entry]:
    table = read_rows(path)
    try:
        rows = {number: _cleaned(row, number) for number, row in enumerate(table, 1)}
        entries = _entries({number: row for number, row in rows.items() if any(row)})
        _check_distinct(entries)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return list(entries.values())


def _cleaned(row: list[str], number: int) -> list[str]:
    if row and re.search(r"\n.*[,;\t].*\n\Z", row[-1]):
        raise InputError(f"row {number} has a quotation mark that is never closed.")
    return [
        " ".join(unicodedata.normalize("NFC", printable(from_text(cell))).replace("\u200b", "").split()) for cell in row
    ]


def _entries(rows: Rows) -> dict[int, Entry]:
    columns, body = _layout(rows) if rows else ({}, {})
    entries = {number: _entry(row, columns, number) for number, row in body.items() if _is_student(row, columns)}
    if not entries:
        raise InputError("it lists no students.")
    return entries


def _layout(rows: Rows) -> tuple[Columns, Rows]:
    """What each column holds, and the rows under the header."""
    top = max(list(rows)[:_TITLE_ROWS], key=lambda number: len(headed(rows[number])))
    header = rows[top]
    if not (columns := headed(header)):
        columns, first = guessed(list(rows.values()))
        return columns, dict(list(rows.items())[first:])
    body = {number: row for number, row in rows.items() if number > top and row != header}
    if len(header) == 1:  # then a comma is part of a name
        return columns, {number: [", ".join(filter(None, row))] for number, row in body.items()}
    for number, row in body.items():
        if any(row[len(header) :]):
            raise InputError(f"row {number} has more cells than the header. Put a name with a comma in quotes.")
    return columns, body


def _cells(row: Sequence[str], columns: Columns) -> dict[str, str]:
    return {role: row[at] for role, at in columns.items() if at < len(row) and row[at] not in ("", "-")}


def _is_student(row: Sequence[str], columns: Columns) -> bool:
    cells = _cells(row, columns).values()
    return any(re.search(r"\w", cell) for cell in cells) and not any(map(_NO_STUDENT.fullmatch, cells))


def _entry(row: Sequence[str], columns: Columns, number: int) -> Entry:
    cells = _cells(row, columns)
    name = _name(cells)
    # Without ids, the name serves: unlike a row's number, it survives a change of the roster.
    id = next((cells[role] for role in IDS if role in cells), "" if columns.keys() & IDS else name)
    if not id:
        raise InputError(f"row {number} ({name}) has no id. Give it one, or delete the row.")
    if _ROUNDED.fullmatch(id):
        raise InputError(f"row {number} has the id {id}, which a spreadsheet has rounded. Export the ids as text.")
    if max(len(id), len(name)) > _LONGEST:
        raise InputError(f"row {number} has an id or a name of more than {_LONGEST} characters.")
    return Entry(id, name, {role: cells[role] for role in GRADEBOOK if role in cells})


def _name(cells: Mapping[str, str]) -> str:
    whole, halves = cells.get("name", ""), [cells[role] for role in ("first", "last") if role in cells]
    if whole and len(halves) < 2 and all(half in whole for half in halves):
        return whole
    other = whole if len(halves) < 2 else ""  # beside "Surname" or "Vorname", "Name" is the other half
    return " ".join(filter(None, (cells.get("first", other), cells.get("middle"), cells.get("last", other))))


def _check_distinct(entries: Mapping[int, Entry]) -> None:
    rows = defaultdict(list)
    for number, entry in entries.items():
        rows[entry.id].append(str(number))
    repeats = [f"{id} is in rows {', '.join(found[:-1])} and {found[-1]}" for id, found in rows.items() if found[1:]]
    if repeats:
        raise InputError(f"each student needs an id of their own, but {'; '.join(repeats[:10])}.")
