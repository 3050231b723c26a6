"""Which lettered parts a problem has."""

from collections.abc import Collection
from string import ascii_lowercase

from derive.classroom.class_file import Part
from derive.documents.sheets.parts import PARTS, chosen_parts
from derive.errors import InputError
from derive.steps.verification.verified import Verified


def questions(worked: Verified, parts: Collection[str] | None) -> tuple[Part, ...]:
    """Those of the chosen standard parts that apply, and then all of the instructor's own questions."""
    reading = worked.analysis.system.reading
    marks, own = (reading.model.marks, reading.model.questions) if reading else ({}, ())
    chosen = chosen_parts(parts, (question.name for question in own))
    applicable = [name for name, part in PARTS.items() if part.applies(worked.analysis)]
    asked = [(name, marks.get(name, PARTS[name].points)) for name in applicable if name in chosen]
    asked += [(question.name, question.points) for question in own]
    if not asked:
        raise InputError(f"none of the chosen parts applies to this system; these do: {', '.join(applicable)}")
    return tuple(Part(name, letter, points) for letter, (name, points) in zip(ascii_lowercase, asked, strict=False))
