"""A class's marks through one run: the record, then people's entries, then new work, then the files to write."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path

from derive.classroom.class_file import ClassFile
from derive.classroom.grades import record as records
from derive.classroom.grades.copies import edited_copies
from derive.classroom.grades.intake import Intake
from derive.classroom.grades.ownership import Foreign, check_not_a_copy, check_owner
from derive.classroom.grades.resubmission import Attempt, remarked
from derive.classroom.grades.rows import Row, checksum, revised
from derive.classroom.grades.table import Stamp, cells_of, read_table, table_bytes
from derive.classroom.spreadsheets import as_text
from derive.errors import InputError


class Book:
    def __init__(self, folder: Path, group: ClassFile, output: Path, is_export: bool = False) -> None:
        """Raises InputError if the record or a grades file cannot be used."""
        self._folder, self._group, self._output = folder, group, output
        self.record, self.notices = records.load(folder, group, output)
        check_not_a_copy(folder, self.record)
        self._is_export = is_export
        latest = next(reversed(self.record.files), None)
        # An export goes with the grades file that was written last.
        self.path = output if not is_export else self.located(latest) if latest else None
        if is_export and self._key(output) == latest:
            raise InputError(f"{output} is a grades file, which may hold marks by hand. Give the export another name.")
        self._intakes = self._read()
        if (name := folder.resolve().name) != self.record.name:
            self.notices.append(
                f"{folder} holds the marks of {self.record.name}. That is right if it was renamed; "
                f"if it is a copy for another assignment, delete its {records.NAME} and mark into a new file"
            )
            self.record.name = name

    def located(self, name: str) -> Path:
        """A path of the record, as short as it can be said."""
        path = Path(os.path.normpath(self._folder.resolve() / name))
        return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path

    def _key(self, path: Path) -> str:
        return records.relative(path, self._folder)

    def _read(self) -> dict[str, Intake]:
        """This run's grades file, and any earlier one that has been edited since it was last seen."""
        own = {self._key(self.path): self.path} if self.path else {}
        others = {name: self.located(name) for name in self.record.files if name not in own}
        intakes = {}
        for name, path in (own | others).items():
            try:
                if path.is_file():
                    table = read_table(path, self._group.parts)
                    if name in own or table.checksum != self.record.files[name]:
                        check_owner(table, self._folder, self._group, self.record)
                        intakes[name] = Intake(table, self._folder, self._group, self.record)
            except Foreign:
                if name in own and not self._is_export:
                    raise
        if self._is_export and own.keys() - intakes.keys():
            raise InputError(
                f"The grades file {self.path} is gone, with anything that was entered since the last run. "
                "Run derive mark without --gradebook first, with -o and its new place, or a new name."
            )
        return intakes

    def update(self, attempts: Mapping[str, Attempt], absent: str) -> None:
        """`absent` is what to say of a student who has handed in nothing."""
        self._intakes = self._read()  # again, since a spreadsheet may have been saved during the marking
        record = self.record
        is_new = not record.rows
        for student in self._group.students:
            record.rows.setdefault(student.id, Row(remark=absent))
        if is_new:  # if the record was lost, only the new marks can show which cells are a person's
            self._take_work(attempts)
            self._revise()
        for name, intake in self._intakes.items():
            self.notices += intake.take()
            if name in record.files:
                record.files[name] = intake.table.checksum
        if not is_new:
            self._take_work(attempts)
        self._revise()
        if is_new and any(row.by_hand for row in record.rows.values()):
            self.notices.append(
                f"{self._folder} had no {records.NAME}, so each mark in {self.path} "
                "that differs from this run's is kept as entered by hand"
            )
        if not is_new and self.path and self._key(self.path) not in self._intakes:
            self.notices.append(f"{self.path} is new, and has the marks that were kept in {self._folder}")
        self.notices += [
            f"{copy} has entries that were not taken. If they should count, mark once with it as the output"
            for copy in edited_copies(self.path or self._output, self._folder, self._group, record)
        ]

    def _take_work(self, attempts: Mapping[str, Attempt]) -> None:
        for id, attempt in attempts.items():
            self.record.rows[id], said = remarked(self.record.rows[id], attempt)
            self.notices += [f"{id}: {notice}" for notice in said]

    def _revise(self) -> None:
        history, former = self.record.history, {student.id for student in self._group.former}
        for id, row in self.record.rows.items():
            history[id] = revised(history.get(id, []), id, row, self._group.parts, id in former)

    def note_unmatched(self, strays: Mapping[str, str], places: Collection[str], texts: Collection[str]) -> None:
        """One of an earlier run stays until its row is deleted, or its place or its text is read again.

        `strays` has the checksum of each file's text; `places` and `texts` are the names and checksums of this run.
        """
        own = self._intakes.get(self._key(self.path)) if self.path else None
        rows = {line.cells.get("name") for line in own.strangers} if own else self.record.unmatched
        earlier = {
            name: text
            for name, text in self.record.unmatched.items()
            if name in rows and text not in texts and name.partition("/")[0] not in places
        }
        self.record.unmatched = earlier | dict(strays)

    def grades_file(self, unmatched: str) -> bytes:
        """`unmatched` is what to say of a file without an owner."""
        assert self.path
        record, parts, key = self.record, self._group.parts, self._key(self.path)
        latest = {id: history[-1] for id, history in record.history.items()}
        former = [s for s in self._group.former if s.id in latest and (latest[s.id].marks or latest[s.id].by_hand)]
        rows = [
            cells_of(student, latest[student.id], Stamp(record.name, record.code, latest[student.id].code), parts)
            for student in (*self._group.students, *former)
        ]
        own = self._intakes.get(key)
        kept = [
            line.cells
            for line in (own.strangers if own else ())
            if any(text for column, text in line.cells.items() if column not in ("name", "review"))
        ]
        names = {cells.get("name") for cells in kept}
        kept += [{"name": name, "review": unmatched} for name in record.unmatched if name not in names]
        rows += [{column: as_text(text) for column, text in cells.items()} for cells in kept]
        data = table_bytes(rows, own.table.header if own else (), parts)
        record.files = {name: seen for name, seen in record.files.items() if name != key} | {key: checksum(data)}
        return data

    def record_file(self, export: bytes | None = None) -> dict[Path, bytes]:
        self.record.output = self._key(self._output)
        if export is not None:
            self.record.exports[self.record.output] = checksum(export)
        return {self._folder / records.NAME: self.record.as_json(self._group)}
