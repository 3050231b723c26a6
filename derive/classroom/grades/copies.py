"""Finds copies of a grades file that someone has typed in, and that no run has been given."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from derive.classroom.class_file import ClassFile
from derive.classroom.grades.record import Record, relative
from derive.classroom.grades.rows import Revision
from derive.classroom.grades.table import read_table
from derive.classroom.spreadsheets import MOST_TABLE_BYTES
from derive.errors import InputError
from derive.notation.decoding import decoded, read_data


def edited_copies(beside: Path, folder: Path, group: ClassFile, record: Record) -> Iterator[Path]:
    revisions = {revision.code: (id, revision) for id, history in record.history.items() for revision in history}

    def is_unseen(column: str, mark: float | None, id: str, base: Revision) -> bool:
        taken = dict(base.taken.get(column, ()))
        return mark not in (None, base.marks.get(column), record.history[id][-1].marks.get(column), *taken)

    for path in sorted(beside.parent.glob("*.[cC][sS][vV]")):
        with suppress(InputError):
            if path == beside or not path.is_file() or relative(path, folder) in record.files:
                continue
            if f"[{record.code}." not in (decoded(read_data(path, MOST_TABLE_BYTES)) or ""):
                continue
            if any(
                is_unseen(column, mark, *revisions[line.stamp.revision])
                for line in read_table(path, group.parts).lines
                if line.stamp and line.stamp.revision in revisions
                for column, mark in line.marks(group.parts).items()
            ):
                yield path
