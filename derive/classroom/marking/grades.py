"""The grades file, which people edit, and the record by which their entries are told from ours."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import zip_longest
from pathlib import Path

from derive.classroom.class_file import ClassFile, Part, Student
from derive.classroom.spreadsheets import as_text, csv_bytes, from_text, read_rows
from derive.errors import InputError
from derive.notation.decoding import MOST_BYTES, read_data

RECORD = "marks.json"
_NUMBER = re.compile(r"\d+(?:[.,]\d*)?|[.,]\d+")


@dataclass(frozen=True)
class Row:
    automatic: Mapping[str, float | None] = field(default_factory=dict)  # by part; empty if nothing was handed in
    reasons: Mapping[str, str] = field(default_factory=dict)  # why a part awaits a person
    remark: str = ""  # on the submission as a whole
    by_hand: Mapping[str, float] = field(default_factory=dict)  # by part, or "total"
    others: Mapping[str, str] = field(default_factory=dict)  # the instructor's own columns

    def mark(self, part: Part) -> float | None:
        return self.by_hand.get(part.name, self.automatic.get(part.name))

    def total(self, parts: Sequence[Part]) -> float | None:
        marks = [mark for part in parts if (mark := self.mark(part)) is not None]
        return self.by_hand.get("total", round(sum(marks), 2) if marks else None)

    def pending(self, parts: Sequence[Part]) -> list[Part]:
        return [] if "total" in self.by_hand else [part for part in parts if self.mark(part) is None]

    def review(self, parts: Sequence[Part]) -> str:
        named: dict[str, list[str]] = {}
        for part in (pending := self.pending(parts)):
            named.setdefault(self.reasons.get(part.name, ""), []).append(part.name)
        reasons = [
            why if len(names) == len(parts) else f"{', '.join(names)}: {why}" for why, names in named.items() if why
        ]
        return "; ".join(filter(None, [self.remark, *reasons])) if pending else ""


class GradesFile:
    """The rows of one grades file, as they were last written and then edited."""

    def __init__(self, folder: Path, group: ClassFile, path: Path | None) -> None:
        """Without a path, it is the grades file that was written last, if there is one."""
        self._record, self._group = folder / RECORD, group
        self._written = self._read_record()
        latest = next(reversed(self._written), None)
        self.path = path or (Path(os.path.normpath(folder.resolve() / latest)) if latest else None)
        self._key = Path(os.path.relpath(self.path.resolve(), folder.resolve())).as_posix() if self.path else ""
        if path is None and self.path and not self.path.exists() and latest:
            raise InputError(f"The grades file {self.path} is gone. Run derive mark with -o and its new place first.")
        self.rows = dict(self._written.get(self._key, {})) if self.path and self.path.exists() else {}
        self._strangers: list[dict[str, str]] = []

    def _read_record(self) -> dict[str, dict[str, Row]]:
        if not self._record.exists():
            return {}
        data = read_data(self._record, 50 * MOST_BYTES)
        try:
            return {name: {id: Row(**row) for id, row in rows.items()} for name, rows in json.loads(data).items()}
        except (ValueError, TypeError, AttributeError):
            raise InputError(f"{self._record} is damaged. Delete it; marks in the grades file are kept.") from None

    def update(self, fresh: Mapping[str, Row], absent: Row) -> None:
        """Takes the new automatic marks, and then what people have entered. Earlier marks of others stay."""
        before = self.rows
        self.rows = {s.id: fresh.get(s.id) or before.get(s.id, absent) for s in self._group.students}
        seen: set[str] = set()
        for number, cells in _table(self.path, self._group.parts) if self.path and self.path.exists() else ():
            student = _student_of(cells, self._group.students)
            if student is None:
                self._strangers += [cells] if any(v for k, v in cells.items() if k not in ("name", "review")) else []
            elif student.id in seen:
                raise InputError(f"{self.path}, row {number}: a second row for {student.id}. Delete one of them.")
            else:
                seen.add(student.id)
                row, place = self.rows[student.id], f"{self.path}, row {number}"
                self.rows[student.id] = _edited(row, before.get(student.id, row), cells, self._group.parts, place)

    def files(self, unmatched: Sequence[tuple[str, str]]) -> dict[Path, bytes]:
        """`unmatched` are files without an owner, each with what to say of it."""
        assert self.path is not None
        parts = self._group.parts
        rows = [_cells(student, self.rows[student.id], parts) for student in self._group.students]
        rows += [{key: as_text(text) for key, text in cells.items()} for cells in self._strangers]
        rows += [{"name": as_text(name), "review": as_text(why)} for name, why in unmatched]
        header = list(dict.fromkeys([*_columns(parts), *(key for row in rows for key in row)]))
        written = {key: rows for key, rows in self._written.items() if key != self._key} | {self._key: self.rows}
        return {
            self.path: csv_bytes([map(as_text, header), *([row.get(key, "") for key in header] for row in rows)]),
            self._record: json.dumps(written, default=asdict, indent=1).encode(),
        }


def shown(points: float | None) -> str:
    return "" if points is None else f"{points:g}"


def is_grades_file(path: Path) -> bool:
    return any({"id", "out_of", "review"} <= {cell.strip().lower() for cell in row} for row in read_rows(path))


def _columns(parts: Sequence[Part]) -> list[str]:
    return ["id", "name", *(part.name for part in parts), "total", "out_of", "review"]


def _cells(student: Student, row: Row, parts: Sequence[Part]) -> dict[str, str]:
    marks = [*map(row.mark, parts), row.total(parts), sum(part.points for part in parts)]
    # Digits stay bare for other programs. The zeros that a spreadsheet drops are made up for on reading.
    id = student.id if student.id.isdigit() else as_text(student.id)
    cells = [id, as_text(student.name), *map(shown, marks), as_text(row.review(parts))]
    return dict(zip(_columns(parts), cells, strict=True)) | {key: as_text(text) for key, text in row.others.items()}


def _table(path: Path, parts: Sequence[Part]) -> Iterator[tuple[int, dict[str, str]]]:
    rows = [(n, [from_text(cell) for cell in row]) for n, row in enumerate(read_rows(path), 1) if "".join(row).strip()]
    known = {name.casefold(): name for name in _columns(parts)}
    needed = {"id", *(part.name.casefold() for part in parts)}
    top = next((index for index, (_, row) in enumerate(rows) if needed <= {cell.casefold() for cell in row}), None)
    if rows and top is None:
        raise InputError(
            f"{path} exists, and lacks this class's columns ({', '.join(_columns(parts))}). Choose another name."
        )
    for number, row in rows[(top or 0) + 1 :]:
        cells: dict[str, str] = {}
        for column, (title, cell) in enumerate(zip_longest(rows[top or 0][1], row, fillvalue=""), 1):
            key = known.get(title.casefold(), title)
            if title or cell:
                cells[key if key and key not in cells else f"column {column}"] = cell
        yield number, cells


def _student_of(cells: Mapping[str, str], students: Sequence[Student]) -> Student | None:
    """A spreadsheet drops an id's zeros, and turns a long one into 1.2E+11."""
    id, name = cells["id"], cells.get("name", "")
    digits = re.sub(r"[.,]0+$", "", id).lstrip("0")
    is_mangled = bool(re.fullmatch(r"[\d.,\s]+(?:E\+?\d+)?", id, re.IGNORECASE)) and not id.isdigit()
    for found in (
        [s for s in students if s.id == id],
        [s for s in students if id and s.id.lstrip("0") == digits],
        [s for s in students if is_mangled and name and s.name == name],
    ):
        if len(found) == 1:
            return found[0]
    return None


def _edited(row: Row, before: Row, cells: Mapping[str, str], parts: Sequence[Part], place: str) -> Row:
    """A cell is a person's if it differs from what we wrote, or was theirs already. An emptied cell is ours again."""
    entered = {
        p.name: mark for p in parts if (mark := _number(cells[p.name], p.points, f"{place}, {p.name}")) is not None
    }
    by_hand = {
        name: mark for name, mark in entered.items() if name in before.by_hand or mark != before.automatic.get(name)
    }
    total = _number(cells.get("total", ""), sum(part.points for part in parts), f"{place}, total")
    sums = (before.total(parts), round(sum(entered.values()), 2) if entered else None)
    if total is not None and (total == before.by_hand.get("total") or total not in sums):
        by_hand["total"] = total
    others = {key: text for key, text in cells.items() if key not in _columns(parts)}
    if note := cells.get("review", "").replace(before.review(parts), "").strip(" ;,"):
        others["notes"] = "; ".join(filter(None, [others.get("notes"), note]))
    return replace(row, by_hand=by_hand, others=others)


def _number(cell: str, most: float, place: str) -> float | None:
    if cell in ("", "-"):
        return None
    if not _NUMBER.fullmatch(cell) or (mark := float(cell.replace(",", "."))) > most + 1e-9:
        raise InputError(f"{place}: {cell!r} is not a mark from 0 to {most:g}. Notes may go in a column of your own.")
    return mark
