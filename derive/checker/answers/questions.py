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
    found: list[tuple[Question, list[Sentence]]] = [(question, []) for question in questions]
    for sentence in sentences if questions else ():
        pieces: dict[tuple[tuple[int, ...], int], list[Item]] = {}
        ends = {_questions_at(manuscript, questions, item) for item in (*sentence.items[:1], *sentence.items[-1:])}
        line = 0
        for before, item in zip([None, *sentence.items], sentence.items, strict=False):
            line += before is not None and _ends_line(manuscript, before, item)
            asked = next(iter(ends)) if len(ends) == 1 else _questions_at(manuscript, questions, item)
            pieces.setdefault((asked, line), []).append(item)
        for (asked, _), items in pieces.items():
            for number in asked:
                found[number][1].append(Sentence(items, displayed=sentence.displayed, is_row=sentence.is_row))
    return found


def cue_of(manuscript: Manuscript, questions: Sequence[Question], sentence: Sentence) -> Cue:
    """What the question says of the working under it."""
    asked = _questions_at(manuscript, questions, sentence.items[-1]) if sentence.items else ()
    aspects = (aspect for n in asked if not questions[n].is_shared for aspect in questions[n].aspects)
    concepts = frozenset(_CONCEPTS[aspect] for aspect in aspects if aspect in _CONCEPTS)
    return Cue(concepts, Naming.NAMED) if concepts else Cue()


def _ends_line(manuscript: Manuscript, before: Item, item: Item) -> bool:
    """A long line of answers is seldom wrapped, so it ends unless it plainly goes on."""
    is_broken = "\n" in manuscript.text[before.span[1] : item.span[0]]
    return is_broken and not (isinstance(before, Pause) or means(before, *LEADS_ON, Concept.ASYMPTOTIC, Concept.NOT))


def _questions_at(manuscript: Manuscript, questions: Sequence[Question], item: Item) -> tuple[int, ...]:
    """Their numbers."""
    place = manuscript.offsets[item.span[0]]
    return tuple({n: n for n, one in enumerate(questions) for start, end in one.spans if start <= place < end})
