"""One student's files. This is the job that a worker does."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from derive.classroom.class_file import ClassFile, Part, Student
from derive.classroom.handout import Handout
from derive.documents import formats
from derive.documents.page import Page
from derive.documents.writers import pdf
from derive.errors import InputError


@dataclass(frozen=True)
class Order:
    record: ClassFile  # without its students, which no worker needs
    student: Student
    folder: Path
    page: Page
    templates: Path | None
    seconds: float


@dataclass(frozen=True)
class Pages:
    parts: tuple[Part, ...]
    answers: Mapping[str, str]
    files: Mapping[Path, bytes] = field(default_factory=dict)  # only those that the folder lacks
    source: Mapping[str, bytes] = field(default_factory=dict)  # of a PDF sheet, for the printer's volume


def paths(folder: Path, record: ClassFile, student: Student) -> tuple[Path, Path, Path]:
    """The sheet, the key and the form."""
    name = f"{student.file}.{record.settings.format}"
    return folder / "sheets" / name, folder / "keys" / name, folder / "forms" / f"{student.file}.txt"


def pages(order: Order) -> Pages:
    try:
        return _pages(order)
    except InputError as error:
        raise InputError(f"The sheet of {order.student.id}: {error}") from None


def _pages(order: Order) -> Pages:
    record, student, given = order.record, order.student, order.record.settings
    handout = Handout(
        record.problem(student),
        given.parts,
        given.hints,
        given.title,
        order.templates,
        name=student.name,
        code=student.code,
        seconds=order.seconds,
    )
    sheet_path, key_path, form_path = paths(order.folder, record, student)
    files = {} if form_path.exists() else {form_path: handout.form().encode()}
    sheet = handout.sheet()
    for path, make in ((sheet_path, lambda: sheet), (key_path, handout.key)):
        if not path.exists():
            document, templates = make()
            # Figures go first, so that a page's existence shows that it is complete.
            files |= reversed(formats.files(document, order.page, templates, path).items())
    source = pdf.sources(sheet[0], order.page, sheet[1]) if given.format == "pdf" else {}
    return Pages(handout.parts, handout.short_answers(), files, source)
