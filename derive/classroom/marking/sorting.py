"""Sorts the submitted files into one bundle a student."""

import re
from collections.abc import Sequence
from pathlib import Path

from derive.classroom.class_file import ClassFile, Student
from derive.classroom.marking.answers import without_form
from derive.classroom.marking.owners import Owners
from derive.classroom.marking.papers import Bundle, PageStyle
from derive.classroom.marking.submissions import Submitted
from derive.notation.decoding import read_text


def sort(
    files: Sequence[Submitted], owners: Owners, folder: Path, group: ClassFile, style: PageStyle
) -> tuple[list[Bundle], list[Submitted]]:
    """The bundles of those who handed something in, and the files that belong to nobody in the class."""
    everyone = {student.id: student for student in group.everyone}
    text = group.as_json()
    owned: dict[str | None, list[Submitted]] = {}
    for file in dict.fromkeys(files):
        owned.setdefault(owners.of(file), []).append(file)
    bundles = []
    for student in (student for student in group.students if student.id in owned):
        form = _form(folder, student)
        work = tuple(f for f in owned.pop(student.id) if f.fault or re.search(r"\w", without_form(f.source, form)))
        coded = {id for file in work for id in owners.coded(file.source) if everyone[id].values != student.values}
        if work:
            bundles.append(Bundle(text, student, form, work, min(coded, default=""), style))
    return bundles, [file for rest in owned.values() for file in rest]


def _form(folder: Path, student: Student) -> str:
    path = folder / "forms" / f"{student.file}.txt"
    return read_text(path) if path.exists() else ""
