"""Brings a class folder up to date. A file that exists is complete and current, so a rerun can skip it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from derive.classroom import answers, class_file, workers
from derive.classroom.class_file import ClassFile, Student
from derive.classroom.pages import Order, Pages, pages, paths
from derive.documents import saving, volumes
from derive.documents.page import Page
from derive.documents.writers.missing_font import MissingFont
from derive.documents.writers.pdf import check_printable, compiled
from derive.errors import InputError

Progress = Callable[[str, int, int], None]  # what is being made, how many are done, and of how many
VOLUME = 200  # Typst needs 1.5 MB a sheet, and never gives it back
_WORTH_A_PROCESS = 4  # students; starting a worker takes as long as about that many


@dataclass(frozen=True)
class ClassFolder:
    path: Path
    record: ClassFile
    page: Page
    templates: Path | None
    seconds: float

    @property
    def summaries(self) -> list[Path]:
        """The files that cover the whole class."""
        return [*self._volumes, self.path / "answers.pdf", self.path / "answers.csv"]

    @property
    def _volumes(self) -> list[Path]:
        count = -(-len(self.record.students) // VOLUME) if self.record.settings.format == "pdf" else 0
        return [self.path / f"all-sheets{f'-{at + 1}' if count > 1 else ''}.pdf" for at in range(count)]

    def update(self, earlier: ClassFile | None, progress: Progress) -> ClassFile:
        """Returns the record as it was stored."""
        if self.record.settings.format == "pdf":
            _check_names(self.record.students)
        # One sheet is tried first, so that a faulty template or part leaves the folder as it was.
        record = replace(self.record, parts=self.record.parts or pages(self._order(self.record.students[0])).parts)
        if record != earlier:
            for path in list(self._outdated(earlier)) if earlier else ():
                _delete(path)
            saving.save({self.path / class_file.NAME: record.as_json().encode()})
        for leftover in chain(self.path.glob(".derive-*"), self.path.glob("*/**/.derive-*")):
            _delete(leftover)
        summarize = not all(path.exists() for path in self.summaries)
        due = [each for each in record.students if summarize or not all(map(Path.exists, self._paths(each)))]
        made = self._write_pages(due, progress)
        if summarize:
            saving.save(answers.files(self.path, record, [each.answers for each in made], self.page, self.templates))
            self._write_volumes(made, progress)
        return record

    def _paths(self, student: Student) -> tuple[Path, ...]:
        return paths(self.path, self.record, student)

    def _order(self, student: Student) -> Order:
        bare = replace(self.record, students=(), former=())
        return Order(bare, student, self.path, self.page, self.templates, self.seconds)

    def _outdated(self, earlier: ClassFile) -> Iterator[Path]:
        names = {student.id: student.name for student in (*earlier.students, *earlier.former)}
        for student in self.record.students:
            if names.get(student.id) != student.name:
                yield from self._paths(student)
        if [(each.id, each.name) for each in earlier.students] != [(e.id, e.name) for e in self.record.students]:
            yield from replace(self, record=earlier).summaries

    def _write_pages(self, students: Sequence[Student], progress: Progress) -> list[Pages]:
        made: list[Pages] = []
        processes = min(workers.cores(), len(students) // _WORTH_A_PROCESS)
        with workers.results(pages, list(map(self._order, students)), processes if processes > 1 else 0) as results:
            for result in results:
                saving.save(result.files)
                made.append(replace(result, files={}))
                progress("sheets and keys", len(made), len(students))
        return made

    def _write_volumes(self, made: Sequence[Pages], progress: Progress) -> None:
        due = [(at * VOLUME, path) for at, path in enumerate(self._volumes) if not path.exists()]
        for done, (start, path) in enumerate(due, 1):
            binding = volumes.bound([each.source for each in made[start : start + VOLUME]], self.templates)
            with workers.results(compiled, [binding], len(made) > VOLUME) as results:
                saving.save({path: next(results)})
            progress("volumes for the printer", done, len(due))


def _check_names(students: Sequence[Student]) -> None:
    try:
        check_printable(" ".join(student.name for student in students))
    except MissingFont as error:
        owner = next((f"{each.name} ({each.id})" for each in students if error.text in each.name), "a student")
        raise InputError(f"Cannot print the name of {owner}. {error}") from None


def _delete(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot replace {path}: {error.strerror}.") from None
