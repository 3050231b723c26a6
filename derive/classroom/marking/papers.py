"""Marks everything that one student handed in. This is a worker's job."""

from dataclasses import dataclass, replace
from functools import lru_cache

from derive.algebra.budget import OutOfTime, within
from derive.checker.readers.flattening import manuscript
from derive.checker.truth import Truth
from derive.checker.verdicts import Review
from derive.classroom.class_file import ClassFile, Student, from_json
from derive.classroom.marking.answers import Answers, joined, read_answers
from derive.classroom.marking.classmates import whose_numbers
from derive.classroom.marking.required import required
from derive.classroom.marking.scoring import Mark, score
from derive.classroom.marking.submissions import Submitted
from derive.documents.report import Findings
from derive.errors import InputError

_SECONDS = 120
_class_of = lru_cache(maxsize=1)(from_json)


@dataclass(frozen=True)
class Bundle:
    group: str  # the text of class.json
    student: Student
    form: str
    files: tuple[Submitted, ...]
    coded: str  # the id of a classmate whose sheet's code is in the text


@dataclass(frozen=True)
class Paper:
    student: Student
    marks: dict[str, Mark]
    faults: tuple[str, ...]  # of files that could not be read
    classmate: str = ""  # whose sheet the work seems to answer
    checked: tuple[tuple[Submitted, Review], ...] = ()

    @property
    def findings(self) -> list[Findings]:
        return [Findings(file.path.name, manuscript(file.source, file.markup), found) for file, found in self.checked]

    @property
    def mistakes(self) -> set[tuple[str, str]]:
        """The kind and reason of each."""
        claims = [claim for _, found in self.checked for claim in found.claims if not self.classmate]
        return {(claim.kind, claim.reason) for claim in claims if claim.verdict in ("wrong", "unjustified")}


def mark_bundle(bundle: Bundle) -> Paper:
    group = _class_of(bundle.group)
    faults = tuple(file.fault for file in bundle.files if file.fault)
    try:
        return within(_SECONDS, lambda: _marked(bundle, group, faults))
    except OutOfTime:
        return Paper(bundle.student, _withheld(group, "time"), faults)
    except InputError as error:
        return Paper(bundle.student, _withheld(group, "nothing judged"), (*faults, str(error)))


def _marked(bundle: Bundle, group: ClassFile, faults: tuple[str, ...]) -> Paper:
    student, system = bundle.student, group.problem(bundle.student).system
    readable = joined([file for file in bundle.files if not file.fault])
    documents = [read_answers(file, bundle.form, group.parts, system) for file in readable]
    other = whose_numbers(documents, student, group, bundle.form)
    classmate = other.id if other else bundle.coded
    if doubt := "classmate" if classmate else _doubt(documents):
        marks = _withheld(group, doubt)
    else:
        asked, has_unread = required(Truth(system)), bool(faults) or any(one.has_pictures for one in documents)
        marks = {part.name: score(part, asked, documents, has_unread) for part in group.parts}
    return Paper(student, marks, faults, classmate, tuple((one.file, _as_text(one.review)) for one in documents))


def _doubt(documents: list[Answers]) -> str:
    if any(answers.review.has_other_values for answers in documents):
        return "other values"
    verdicts = {claim.verdict for answers in documents for claim in answers.review.claims}
    return "" if verdicts - {"unchecked"} else "nothing judged"


def _withheld(group: ClassFile, doubt: str) -> dict[str, Mark]:
    return {part.name: Mark(None, doubt) for part in group.parts}


def _as_text(found: Review) -> Review:
    """SymPy's objects stay in the worker."""
    return replace(found, claims=tuple(replace(claim, results=()) for claim in found.claims))
