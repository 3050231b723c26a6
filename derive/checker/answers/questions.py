"""Finds the sentences that stand under each question."""

from collections.abc import Sequence

from derive.checker.claims.readings import Naming
from derive.checker.claims.wording import Cue, means
from derive.checker.language.concepts import Concept
from derive.checker.language.sentences import LEADS_ON, Item, Pause, Sentence
from derive.checker.manuscript import Manuscript
from derive.checker.results import Aspect, Question

_CONCEPTS = {
    Aspect.NULLCLINE: Concept.NULLCLINE,
    Aspect.POINT: Concept.EQUILIBRIUM,
    Aspect.JACOBIAN: Concept.JACOBIAN,
    Aspect.EIGENVALUE: Concept.EIGENVALUE,
    Aspect.ELLIPSE: Concept.ELLIPSE,
    Aspect.INTEGRAL: Concept.CONSERVED,
}


def under(
    manuscript: Manuscript, questions: Sequence[Question], sentences: Sequence[Sentence]
) -> list[tuple[Question, list[Sentence]]]:
    """A sentence that runs over from one question into the next is cut."""
    found: dict[Question, list[Sentence]] = {question: [] for question in questions}
    for sentence in sentences if questions else ():
        pieces: dict[tuple[tuple[Question, ...], int], list[Item]] = {}
        ends = {_questions_at(manuscript, questions, item) for item in (*sentence.items[:1], *sentence.items[-1:])}
        line = 0
        for before, item in zip([None, *sentence.items], sentence.items, strict=False):
            line += before is not None and _ends_line(manuscript, before, item)
            asked = next(iter(ends)) if len(ends) == 1 else _questions_at(manuscript, questions, item)
            pieces.setdefault((asked, line), []).append(item)
        for (asked, _), items in pieces.items():
            for question in asked:
                found[question].append(Sentence(items, displayed=sentence.displayed, is_row=sentence.is_row))
    return list(found.items())


def cue_of(manuscript: Manuscript, questions: Sequence[Question], sentence: Sentence) -> Cue:
    """What the question says of the working under it."""
    asked = _questions_at(manuscript, questions, sentence.items[-1]) if sentence.items else ()
    aspects = (aspect for question in asked if not question.is_shared for aspect in question.aspects)
    concepts = frozenset(_CONCEPTS[aspect] for aspect in aspects if aspect in _CONCEPTS)
    return Cue(concepts, Naming.NAMED) if concepts else Cue()


def _ends_line(manuscript: Manuscript, before: Item, item: Item) -> bool:
    """A long line of answers is seldom wrapped, so it ends unless it plainly goes on."""
    goes_on = isinstance(before, Pause) or means(before, *LEADS_ON, Concept.ASYMPTOTIC, Concept.NOT)
    return "\n" in manuscript.text[before.span[1] : item.span[0]] and not goes_on


def _questions_at(manuscript: Manuscript, questions: Sequence[Question], item: Item) -> tuple[Question, ...]:
    place = manuscript.offsets[item.span[0]]
    return tuple(one for one in questions if any(start <= place < end for start, end in one.spans))
