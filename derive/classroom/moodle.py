"""Moodle's participant numbers, which its grading worksheet and its zip share. Each assignment has its own."""

import re

from derive.classroom.class_file import Student

# The worksheet has "Participant 4711", in most languages without the space. A zip drops the slash.
_WORD = r"part[ei]cipante?|teilnehmer(?:[/:*_ -]?in)?|deelnemer"
_IDENTIFIER = re.compile(rf"(?:{_WORD}) ?(\d+)", re.IGNORECASE)
HEADINGS = ("participant_heading", "grade_heading", "modified_heading")  # keys of a student's columns
# For a class that was made before headings were kept, when only these two languages gave an identifier.
_USUAL = {
    "Participant ": ("Identifier", "Grade", "Last modified (grade)"),
    "Teilnehmer/in": ("ID", "Bewertung", "Zuletzt geändert (Bewertung)"),
}


def number(identifier: str) -> str:
    return found[1] if (found := _IDENTIFIER.fullmatch(identifier)) else ""


def is_anonymous(name: str) -> bool:
    return bool(re.fullmatch(rf"(?:{_WORD}) ?\d*", name, re.IGNORECASE))


def identifier(student: Student) -> str:
    return next((text for text in (student.columns.get("participant", ""), student.id) if number(text)), "")


def headings(student: Student) -> tuple[str, ...] | None:
    """Of the worksheet's columns for the identifier, the grade and its date."""
    if all(key in student.columns for key in HEADINGS):
        return tuple(student.columns[key] for key in HEADINGS)
    usual = _USUAL.get(identifier(student).rstrip("0123456789"))
    return usual if usual and student.columns.get(HEADINGS[0], usual[0]) == usual[0] else None
