"""Which lettered parts a problem has."""

from collections.abc import Collection
from string import ascii_lowercase

from derive.classroom.class_file import Part
from derive.errors import InputError, suggestion
from derive.steps.analysis import Analysis
from derive.steps.interpretation import interpret
from derive.steps.solution import Worked
from derive.systems.model import MARKS


def questions(worked: Worked, parts: Collection[str] | None) -> tuple[Part, ...]:
    """Those of the chosen standard parts that apply, and then all of the instructor's own questions."""
    reading = worked.analysis.system.reading
    marks = reading.model.marks if reading else MARKS
    own = reading.model.questions if reading else ()
    chosen = MARKS if parts is None else [name.lower() for name in parts]
    known = [*MARKS, *(question.name.lower() for question in own)]
    for unknown in (name for name in chosen or [""] if name not in known):
        raise InputError(f"there is no part {unknown!r}. {suggestion(unknown, known)}")
    applicable = _applicable(worked.analysis)
    asked = [(name, marks[name]) for name in applicable if name in chosen]
    asked += [(question.name, question.points) for question in own]
    if not asked:
        raise InputError(f"none of the chosen parts applies to this system; these do: {', '.join(applicable)}")
    return tuple(Part(name, letter, points) for letter, (name, points) in zip(ascii_lowercase, asked, strict=False))


def _applicable(analysis: Analysis) -> list[str]:
    """A part is asked only if the key can answer it."""
    critical, points = analysis.critical, analysis.points
    answered = {
        "nullclines": analysis.nullclines and any(family.curves for family in analysis.nullclines.families),
        "points": critical and (critical.complete or points),
        "jacobian": analysis.jacobian,
        "eigenvalues": any(point.linearization for point in points),
        "type": any(point.cases for point in points) or any(curve.trace is not None for curve in analysis.curves),
        "ellipses": any(point.ellipses for point in points),
        "integral": analysis.integral,
        "orbit": analysis.orbits,
        "sketch": True,
        "meaning": interpret(analysis),
    }
    return [name for name in MARKS if answered[name]]
