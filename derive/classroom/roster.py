"""The students in a roster, as Moodle, Canvas or a spreadsheet exports it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from derive.classroom.roster_columns import GRADEBOOK, IDS, Columns, completed, guessed, headed, worksheet_headings
from derive.classroom.spreadsheets import MOST_TABLE_BYTES, WORKBOOKS, csv_rows, from_text
from derive.classroom.workbooks import sheets
from derive.documents.templating.texts import printable
from derive.errors import InputError
from derive.notation.decoding import read_data

_LONGEST = 200
_TITLE_ROWS = 20
# "Student, Test" is the account that Canvas makes for a teacher's preview.
_NO_STUDENT = re.compile(r"(?i)points possible|(grand )?total[\d\s:]*|(overall )?average|student, test")
_TEST_LOGIN = re.compile(r"[0-9a-f]{40}")  # that account's, whatever the language
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!)")
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+")
Rows = dict[int, list[str]]  # by their numbers in a spreadsheet


@dataclass(frozen=True)
class Entry:
    id: str
    name: str
    columns: Mapping[str, str] = field(default_factory=dict)
    keys: tuple[str, ...] = ()  # what a roster with fewer columns would have had for the id


@dataclass(frozen=True)
class _Reading:
    entries: list[Entry]
    choice: str  # which columns were used, if the headings left that in doubt


def numbered(count: int) -> list[Entry]:
    return [Entry(f"{number:03}", "") for number in range(1, count + 1)]


def read_roster(path: Path) -> tuple[list[Entry], list[str]]:
    """The students, and what must be said of how they were read."""
    data = read_data(path, MOST_TABLE_BYTES)
    tables = sheets(data, path) if data.startswith(WORKBOOKS) else {"": csv_rows(data, path)}
    try:
        name, reading = _chosen(tables)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    notices = [f"the students are those of the sheet {name!r}"] * (len(tables) > 1)
    return reading.entries, [f"{path}: {notice}" for notice in filter(None, [*notices, reading.choice])]


def _chosen(tables: Mapping[str, list[list[str]]]) -> tuple[str, _Reading]:
    """Of a workbook's sheets, the one that has everyone. Taking the first might leave out a whole section."""
    rosters = {name: rows for name, rows in tables.items() if any(map(_is_header, rows[:_TITLE_ROWS]))}
    readings = {}
    for name, rows in (rosters or tables or {"": []}).items():
        try:
            readings[name] = _read(rows)
        except InputError as error:
            raise InputError(f"in the sheet {name!r}, {error}" if len(tables) > 1 else str(error)) from None
    ids = {name: {entry.id for entry in reading.entries} for name, reading in readings.items()}
    if not (everyone := set().union(*ids.values())):
        raise InputError("it lists no students.")
    for name in (name for name in ids if ids[name] == everyone):
        return name, readings[name]
    names = " and ".join(repr(name) for name in ids if ids[name])
    raise InputError(f"the sheets {names} list different students. Put them on one sheet, or save one as CSV.")


def _is_header(row: Sequence[str]) -> bool:
    return bool(headed(row).keys() - {"section", "number", "middle"})


def _cleaned(row: list[str], number: int) -> list[str]:
    if row and re.search(r"\n.*[,;\t].*\n\Z", row[-1]):
        raise InputError(f"row {number} has a quotation mark that is never closed.")
    return [
        " ".join(unicodedata.normalize("NFC", printable(from_text(cell))).replace("\u200b", "").split()) for cell in row
    ]


def _read(table: Sequence[list[str]]) -> _Reading:
    rows = {number: cells for number, row in enumerate(table, 1) if any(cells := _cleaned(row, number))}
    header, columns, body = _layout(rows) if rows else ([], {}, {})
    headings = worksheet_headings(header, columns)
    entries = {n: _entry(row, columns, n, headings) for n, row in body.items() if _is_student(row, columns)}
    _check_distinct(entries)
    known = set(headed(header).values())
    is_plain = bool(header) and all(at in known for at, heading in enumerate(header) if heading)
    used = [_cells(body[number], columns) for number in entries]
    return _Reading(list(entries.values()), "" if is_plain else _choice(header, columns, used))


def _choice(header: Sequence[str], columns: Columns, students: Sequence[Mapping[str, str]]) -> str:
    def called(roles: Sequence[str]) -> str:
        return " and ".join(repr(header[columns[r]]) if header else f"column {columns[r] + 1}" for r in roles)

    sources = {next((role for role in IDS if role in cells), "") for cells in students}
    ids = called([role for role in IDS if role in sources])
    names = called([role for role in ("first", "name", "middle", "last") if role in columns])
    of_ids = f"ids are from {ids}" if ids else "no column of ids was found, so the names serve"
    return f"{of_ids}; " + (f"names are from {names}" if names else "no column of names was found")


def _layout(rows: Rows) -> tuple[list[str], Columns, Rows]:
    """The header if there is one, what each column holds, and the rows under the header."""
    top = max(list(rows)[:_TITLE_ROWS], key=lambda number: len(headed(rows[number])))
    header = rows[top]
    if not (columns := headed(header)):
        columns, first = guessed(list(rows.values()))
        return [], columns, dict(list(rows.items())[first:])
    body = {number: row for number, row in rows.items() if number > top and row != header}
    if len(header) == 1:  # then a comma is part of a name
        body = {number: [", ".join(filter(None, row))] for number, row in body.items()}
    for number, row in body.items():
        if any(row[len(header) :]):
            raise InputError(f"row {number} has more cells than the header. Put a name with a comma in quotes.")
    return header, completed(columns, header, list(body.values())), body


def _cells(row: Sequence[str], columns: Columns) -> dict[str, str]:
    return {role: row[at] for role, at in columns.items() if at < len(row) and row[at] not in ("", "-")}


def _is_student(row: Sequence[str], columns: Columns) -> bool:
    cells = _cells(row, columns)
    is_test = _name(cells) == "Test Student" or _TEST_LOGIN.fullmatch(cells.get("sis_login_id", ""))
    if is_test and "canvas_id" in columns and "sis_user_id" not in cells:
        return False
    return any(re.search(r"\w", cell) for cell in cells.values()) and not any(
        map(_NO_STUDENT.fullmatch, cells.values())
    )


def _entry(row: Sequence[str], columns: Columns, number: int, headings: Mapping[str, str]) -> Entry:
    cells = _cells(row, columns)
    name = _name(cells)
    # Without ids, the name serves: unlike a row's number, it survives a change of the roster.
    id = next((cells[role] for role in IDS if role in cells), "" if columns.keys() & IDS else name)
    if not id:
        raise InputError(f"row {number} ({name}) has no id. Give it one, or delete the row.")
    if _ROUNDED.fullmatch(id):
        raise InputError(f"row {number} has the id {id}, which a spreadsheet has rounded. Export the ids as text.")
    for text in filter(_SPREADSHEET_ERROR.fullmatch, (id, *name.split())):
        raise InputError(f"row {number} has {text}, from a formula without a value. Mend it, and save the file again.")
    if max(len(id), len(name)) > _LONGEST:
        raise InputError(f"row {number} has an id or a name of more than {_LONGEST} characters.")
    keys = [cells[role] for role in ("username", "sis_login_id", "email", "participant", "name") if role in cells]
    kept = {role: cells[role] for role in GRADEBOOK if role in cells}
    return Entry(id, name, {**kept, **headings}, (*keys, name))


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
