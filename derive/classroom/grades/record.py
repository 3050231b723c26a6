"""`marks.json`: every mark of a class, and what is needed to merge any grades file that was ever written from it."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from derive.classroom.class_file import ClassFile
from derive.classroom.grades.rows import ByHand, Entry, Result, Revision, Row, checksum, is_within, limits
from derive.classroom.grades.upgrade import combined
from derive.classroom.stored import check_format, damaged, get, named, named_texts, parsed
from derive.errors import InputError
from derive.notation.decoding import MOST_BYTES, decoded, read_data

NAME = "marks.json"
FORMAT = 2


@dataclass
class Record:
    """Paths are relative to the class folder."""

    name: str  # of the class folder, when it was last marked
    code: str  # tells this class from any other, whatever the folder is called later
    rows: dict[str, Row] = field(default_factory=dict)
    history: dict[str, list[Revision]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # grades files, the latest last, with checksums as last seen
    exports: dict[str, str] = field(default_factory=dict)  # likewise
    output: str = ""  # the file that the last run wrote, beside which the latest feedback lies
    unmatched: dict[str, str] = field(default_factory=dict)  # files without an owner, with checksums of their text

    def as_json(self, group: ClassFile) -> bytes:
        table = {"format": FORMAT, "class": _assignment(group), **vars(self)}
        return json.dumps(table, default=vars).encode() + b"\n"


def load(folder: Path, group: ClassFile, output: Path) -> tuple[Record, list[str]]:
    """The record, and what must be said of its upgrade. It is empty if the class has never been marked."""
    name, path = folder.resolve().name, folder / NAME
    # Two weeks may have the same class.json, byte for byte. Then only their places differ.
    record = Record(name, checksum([_assignment(group), name, relative(folder, output.resolve().parent)], 6))
    if not path.exists():
        return record, []
    text = decoded(read_data(path, 500 * MOST_BYTES))
    try:
        table, reader = parsed(text or ""), _Reader(group)
        if isinstance(table, dict) and all(isinstance(rows, dict) for rows in table.values()):
            record.rows, record.history, notices = combined(reader.format_1(table), group.parts)
            return replace(record, files=dict.fromkeys(table, ""), output=next(reversed(table), "")), notices
        check_format(table, FORMAT)
        return reader.record(table), []
    except InputError as error:
        raise InputError(f"Cannot use {path}: {error}.") from None


def relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), start.resolve())).as_posix()
    except ValueError:  # they are on different drives
        return path.resolve().as_posix()


def _assignment(group: ClassFile) -> str:
    return checksum([group.seed, dict(group.settings.values), [part.name for part in group.parts]])


class _Reader:
    """Refuses whatever could not have been written for this class."""

    def __init__(self, group: ClassFile) -> None:
        self._group, self._limits = group, limits(group.parts)
        self._ids = {student.id for student in group.everyone}

    def record(self, table: dict[str, Any]) -> Record:
        if get(table, "class", str) != _assignment(self._group):
            raise InputError(f"it holds the marks of another class, {get(table, 'name', str)}")
        rows = named(table, "rows", self._row)
        history = named(table, "history", lambda id, _: list(map(self._revision, get(table["history"], id, list))))
        if rows.keys() != history.keys() or not all(history.values()):
            raise damaged("history")
        files, exports, unmatched = (named_texts(table, key) for key in ("files", "exports", "unmatched"))
        name, code, output = (get(table, key, str) for key in ("name", "code", "output"))
        if not (code.isascii() and code.isalpha()):
            raise damaged("code")
        if "\0" in "".join([*files, *exports, output]):
            raise damaged("files")
        return Record(name, code, rows, history, files, exports, output, unmatched)

    def format_1(self, table: dict[str, Any]) -> dict[str, dict[str, Row]]:
        return {file: named(table, file, self._row_of_format_1) for file in table}

    def _row_of_format_1(self, id: str, table: Any) -> Row:
        self._check_id(id)
        reasons = named_texts(table, "reasons")
        return Row(
            named(table, "automatic", lambda part, mark: Result(self._blank_or(part, mark), reasons.get(part, ""))),
            get(table, "remark", str),
            by_hand=named(table, "by_hand", lambda column, mark: (self._mark(column, mark),)),
            others={column: text for column, text in named_texts(table, "others").items() if text},
        )

    def _row(self, id: str, table: Any) -> Row:
        self._check_id(id)
        return Row(
            named(table, "automatic", self._result),
            get(table, "remark", str),
            named_texts(table, "works"),
            _tuples(table, "mistakes", str, str),
            get(table, "held", str),
            self._by_hand(table),
            None if table.get("basis") is None else named(table, "basis", self._mark),
            named_texts(table, "others"),
        )

    def _result(self, part: str, table: Any) -> Result:
        reason, work = get(table, "reason", str), get(table, "work", str)
        if "points" not in table:
            raise damaged("points")
        return Result(self._blank_or(part, table["points"]), reason, _tuples(table, "losses", str, str, str, int), work)

    def _revision(self, table: Any) -> Revision:
        def entries(column: str, pairs: Any) -> tuple[Entry, ...]:
            if not isinstance(pairs, list) or not all(isinstance(p, list) and len(p) == 2 for p in pairs):
                raise damaged("taken")
            return tuple((self._blank_or(column, mark), str(file)) for mark, file in pairs)

        return Revision(
            get(table, "code", str),
            named(table, "marks", self._mark),
            self._by_hand(table),
            get(table, "review", str),
            named_texts(table, "others"),
            named(table, "taken", entries),
        )

    def _by_hand(self, table: Any) -> ByHand:
        def marks(column: str, listed: Any) -> tuple[float, ...]:
            if not isinstance(listed, list) or not listed:
                raise damaged("by_hand")
            return tuple(self._mark(column, mark) for mark in listed)

        return named(table, "by_hand", marks)

    def _check_id(self, id: str) -> None:
        if id not in self._ids:
            raise InputError(f"it has marks for {id!r}, who is not in this class")

    def _blank_or(self, column: str, mark: object) -> float | None:
        return None if mark is None and column in self._limits else self._mark(column, mark)

    def _mark(self, column: str, mark: Any) -> float:
        if column not in self._limits:
            raise InputError(f"it has marks for {column!r}, which is not a part of this class")
        if type(mark) not in (int, float) or not is_within(mark, self._limits[column]):
            raise InputError(f"it has {mark!r} for {column}, which is not a mark from 0 to {self._limits[column]:g}")
        return float(f"{mark:g}")


def _tuples(table: Mapping[str, Any], key: str, *kinds: type) -> tuple[Any, ...]:
    found = get(table, key, list)
    if not all(isinstance(entry, list) and tuple(map(type, entry)) == kinds for entry in found):
        raise damaged(key)
    return tuple(map(tuple, found))
