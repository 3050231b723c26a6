"""Where a run writes, and which of the files that are there already it may replace."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from derive.classroom.class_file import ClassFile, Student
from derive.classroom.grades.book import Book
from derive.classroom.grades.gradebooks import has_layout_of_format_1
from derive.classroom.grades.rows import checksum
from derive.classroom.marking.feedback import Feedback, Marked
from derive.classroom.spreadsheets import MOST_TABLE_BYTES
from derive.documents import saving
from derive.errors import InputError
from derive.notation.decoding import MOST_BYTES, read_data

# A page's last line names its class, and then its student or, in a summary, the checksum of the export beside it.
_SIGNATURE = re.compile(r"<!-- derive mark: ([a-z]+) ([a-z]+) -->\s*\Z")
_SIGNS_OF_FORMAT_1 = (".marks { border-collapse", '<table class="marks">')


@dataclass(frozen=True)
class Written:
    """A page that marking wrote."""

    text: str  # without its signature
    code: str = ""  # of its class; format 1 had none
    subject: str = ""


@dataclass(frozen=True)
class Outputs:
    table: Path

    @property
    def pages(self) -> Path:
        return self.table.with_name(f"{self.table.stem}-feedback")

    @property
    def summary(self) -> Path:
        return self.table.with_name(f"{self.table.stem}-summary.html")

    def page(self, student: Student) -> Path:
        return self.pages / f"{student.file}.html"

    def check_pages(self, group: ClassFile) -> None:
        for path in (self.summary, *map(self.page, group.students)):
            saving.check_target(path)
            if path.exists() and not written(path):
                raise InputError(f"{path} exists, and derive did not write it. Move it, or choose another name.")

    def check_export(self, book: Book) -> None:
        """A roster from a gradebook looks much like an export, so its looks alone never let a file be replaced."""
        if not self.table.exists() or not (data := read_data(self.table, MOST_TABLE_BYTES)):
            return
        summary = written(self.summary)
        if checksum(data) in (*book.record.exports.values(), summary and summary.subject):
            return
        if summary and not summary.code and has_layout_of_format_1(data, self.table):
            return
        is_grades = b"out_of" in data
        what = "is a grades file, which may hold marks by hand" if is_grades else "is not an export as derive wrote it"
        raise InputError(f"{self.table} {what}. Give the export another name.")

    def own_files(self) -> Iterator[Path]:
        """Not the folder of feedback as a whole: a submission may have been put there."""
        yield self.table
        yield from filter(written, [self.summary, *self.pages.glob("*.html")])

    def feedback(
        self, group: ClassFile, book: Book, words: Feedback, marked: Mapping[str, Marked], earlier: Sequence["Outputs"]
    ) -> dict[Path, bytes]:
        """A page for everyone who has marks, and in place of any that another class has left."""
        files, code = {}, book.record.code
        for student in group.students:
            row, subject = book.record.rows[student.id], checksum(student.id)
            if row.automatic or row.by_hand or self.page(student).exists():
                # An unsigned page can be this student's only if they have marks from format 1.
                owners = {(code, subject), *(("", "") for result in row.automatic.values() if not result.work)}
                found = filter(None, (written(place.page(student)) for place in (*earlier, self) if row.automatic))
                old = next((one.text for one in found if (one.code, one.subject) in owners), "")
                files[self.page(student)] = signed(words.page(student, row, marked.get(student.id), old), code, subject)
        return files


def signed(page: str, code: str, subject: str) -> bytes:
    return f"{page.rstrip()}\n<!-- derive mark: {code} {subject} -->\n".encode(errors="replace")


def written(path: Path) -> Written | None:
    with suppress(InputError):
        if path.is_file():
            text = read_data(path, 200 * MOST_BYTES).decode(errors="replace")
            if signature := _SIGNATURE.search(text, max(0, len(text) - 100)):
                return Written(text[: signature.start()], signature[1], signature[2])
            if text.lstrip().startswith("<!DOCTYPE html>") and all(sign in text for sign in _SIGNS_OF_FORMAT_1):
                return Written(text)
    return None
