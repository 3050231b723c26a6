"""Notices work that was done on another student's numbers."""

from collections.abc import Sequence

from derive.checker.results import Aspect, Result
from derive.checker.truth import Truth
from derive.classroom.class_file import ClassFile, Student
from derive.classroom.marking.answers import Answers, read_answers
from derive.classroom.marking.required import number
from derive.systems.values import read_value

_TRIED = 3


def whose_numbers(documents: Sequence[Answers], student: Student, group: ClassFile, form: str) -> Student | None:
    """One false point may be a classmate's by chance, so the whole work is checked again against the likeliest."""
    claims = [
        claim for answers in documents for claim in answers.review.claims if claim.verdict in ("wrong", "follows")
    ]
    false = [r for claim in claims for r in claim.results if r.aspect in (Aspect.POINT, Aspect.JACOBIAN) and r.value]
    if not false:
        return None
    general = Truth.in_letters(group.problem(student).system)
    others = [other for other in (*group.students, *group.former) if other.values != student.values]
    fits = sorted(((_fitted(false, general, other), other) for other in others), key=lambda pair: -pair[0])
    for other in (other for count, other in fits[:_TRIED] if count):
        system = group.problem(other).system
        if _balance([read_answers(one.file, form, group.parts, system) for one in documents]) > _balance(documents) + 2:
            return other
    return None


def _fitted(results: Sequence[Result], general: Truth, other: Student) -> int:
    """How many of the false points and matrices are true of the other's system."""
    values = {s: read_value(other.values[s.name], s.name).exact for s in general.system.parameters}
    count = 0
    for result in results:
        written = tuple(result.value or ())
        if result.aspect is Aspect.POINT:
            gaps = [rate.xreplace(general.system.at((written[0], written[1]))) for rate in general.rates]
        elif result.at is not None:
            matrix = general.jacobian.matrix.xreplace(general.system.at(result.at))
            gaps = [true - entry for true, entry in zip(matrix, written, strict=True)]
        else:
            continue
        count += all(abs(number(gap.xreplace(values))) < 1e-9 for gap in gaps)
    return count


def _balance(documents: Sequence[Answers]) -> int:
    weights = {"right": 1, "wrong": -1}
    return sum(weights.get(claim.verdict, 0) for answers in documents for claim in answers.review.claims)
