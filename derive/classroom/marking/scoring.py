"""A part's mark, from the claims that bear on its required results. Any doubt leaves it to a person."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from derive.checker.results import Aspect, Result
from derive.checker.verdicts import Claim
from derive.classroom.class_file import Part
from derive.classroom.marking.answers import JUDGED, Answers
from derive.classroom.marking.required import ASPECTS, Required, gap

Outcome = Literal["right", "follows", "wrong", "trivial", "missing"]
_KINDS = {
    "nullclines": ("nullcline",),
    "points": ("equilibrium",),
    "jacobian": ("jacobian", "linearization"),
    "eigenvalues": ("eigenvalues", "eigenvectors"),
    "type": ("type",),
    "ellipses": ("ellipse", "period"),
    "integral": ("first_integral",),
}
# Signs that a result may have been given in a way that the checker passed over.
_CUES = {
    Aspect.NULLCLINE: r"clin|klin|\b\w *= *[-\d]",
    Aspect.POINT: r"\([^()]*[,;|][^()]*\)|origin|\b\w\W? *= *[-\d]",
    Aspect.GENERAL_JACOBIAN: r"[jy]a[ck]ob|matri|\bJ\b|\[|partial|∂",
    Aspect.JACOBIAN: r"[jy]a[ck]ob|matri|\bJ\b|\[",
    Aspect.EIGENVALUE: r"eig|lambda|λ|propre|autoval|±|root|\d *i\b|\b[rs]_?\d? *[=≈]",
    Aspect.EIGENVECTOR: r"ve[ck]|vetor|direction|ax[ei]s\b|\b(?:v|xi|ξ)_?\d? *=|<[^<>]*,[^<>]*>",
    Aspect.TYPE: r"sad+l|sattel|silla|sel+[ae]\b|\bcol\b|no[de][eou]|knot|spir|fo[ck]|[cz]ent[er]|sink|source",
    Aspect.STABILITY: r"stab|attract|repel|sink|source",
    Aspect.ELLIPSE: r"el+ip|circle|\^\{?2|\*\*2|²",
    Aspect.PERIOD: r"per[ií]od|pi\b|π|\bT *[=≈~]|\b(?:takes|lasts)\b",
    Aspect.INTEGRAL: r"integral|conserv|\bln|\blog|const|= *[CK]\b|\b[HVE]\b|\bexp|e\^",
}
_FILLER = re.compile(
    r"\b(?:at|and|is|are|an?|the|it|so|for|with|of|x|y|critical|points?|nullclines?|eigen\w+|jacobian|type)\b|[\W_]",
    re.IGNORECASE,
)
_NAMED_POINT = re.compile(r"(?:\bat|\bnear) *\([^()]*\)|\([^()]*\) *(?::|is\b)", re.IGNORECASE)
_HEDGE = re.compile(rf"{JUDGED}[ ,$]*or(?: maybe)? +[^{JUDGED}\n]{{0,12}}\d|\d[^{JUDGED}\s]* +or +\$?{JUDGED}")


@dataclass(frozen=True)
class Line:
    """How `count` required results of one sort fared."""

    aspect: str
    place: str
    outcome: Outcome
    count: int


@dataclass(frozen=True)
class Mark:
    points: float | None  # None while it awaits a person
    doubt: str = ""  # selects the reason why
    lines: tuple[Line, ...] = ()
    quote: str = ""  # the line that the person should look at
    is_attempted: bool = True  # false if nothing that was handed in bears on the part


@dataclass(frozen=True)
class _Offer:
    result: Result
    claim: Claim
    answers: Answers

    @property
    def outcome(self) -> Outcome:
        if self.claim.verdict == "right" or self.result.is_sound:
            return "right"
        if self.claim.verdict != "follows" or self._repeats_its_slip:
            return "wrong"
        return "trivial" if self.claim.is_trivial else "follows"

    @property
    def slip(self) -> tuple[Result, ...]:
        """The false results that it was worked from; empty if the slip was in a line of working."""
        origin = -1 if self.claim.origin is None else self.claim.origin
        claims = [c for c in self.answers.review.claims if c.verdict == "wrong" and c.span[0] <= origin < c.span[1]]
        return tuple(result for claim in claims for result in claim.results)

    @property
    def _repeats_its_slip(self) -> bool:
        return any(result.aspect is self.result.aspect for result in self.slip)


class _Doubt(Exception):
    """Its argument selects the reason in templates/mark/."""


def score(part: Part, asked: Sequence[Required], documents: Sequence[Answers], has_unread: bool) -> Mark:
    """`has_unread` says that some other file of the student's could not be read."""
    wanted = [one for one in asked if one.aspect in ASPECTS.get(part.name, ())]
    if not wanted:
        return Mark(None, "person")
    try:
        lines = _Scorer(part.name, documents, has_unread).lines(wanted)
    except _Doubt as doubt:
        return Mark(None, str(doubt))
    earned = sum(line.count for line in lines if line.outcome in ("right", "follows"))
    return Mark(round(part.points * earned / sum(line.count for line in lines), 2), "", tuple(lines))


class _Scorer:
    def __init__(self, part: str, documents: Sequence[Answers], has_unread: bool) -> None:
        self.part, self.documents, self.has_unread = part, documents, has_unread
        self.offers = [
            _Offer(result, claim, answers)
            for answers in documents
            for claim in answers.review.claims
            for result in claim.results
            if result.aspect in ASPECTS[part] and claim.verdict != "unchecked"
        ]
        # Later parts name their points too, which does not make up for one that the list lacks.
        listed = [offer for offer in self.offers if offer.answers.is_under(part, offer.claim)]
        self.offers = listed if listed and ASPECTS[part] == (Aspect.POINT,) else self.offers
        self.is_left_out = all(one.sections and not re.search(r"\w", one.text_of(part)) for one in documents)

    def lines(self, wanted: list[Required]) -> list[Line]:
        if self.is_left_out and self.offers:
            raise _Doubt("elsewhere")
        if any(map(self._has_unchecked, self.documents)):
            raise _Doubt("unchecked")
        if any(one.sections and _HEDGE.search(one.unjudged(self.part)) for one in self.documents):
            raise _Doubt("hedged")
        lines = [line for one in wanted for line in self._judged(one) if line.count]
        for aspect in ASPECTS[self.part]:
            missing = sum(line.count for line in lines if (line.aspect, line.outcome) == (aspect, "missing"))
            strays = [
                o
                for o in self.offers
                if o.result.aspect is aspect and not any(w.is_subject_of(o.result) for w in wanted)
            ]
            self._account_for(aspect, missing, strays if any(one.aspect is aspect for one in wanted) else [])
        return lines

    def _has_unchecked(self, answers: Answers) -> bool:
        claims = [claim for claim in answers.review.claims if claim.verdict == "unchecked"]
        if answers.sections:
            return any(answers.is_under(self.part, claim) for claim in claims)
        return any(claim.kind in _KINDS[self.part] for claim in claims)

    def _judged(self, wanted: Required) -> Iterator[Line]:
        if not wanted.is_checkable and not self.is_left_out:
            raise _Doubt("person")
        offers = self._about(wanted)
        right = {n for offer in offers if offer.outcome == "right" for n in wanted.matched(offer.result)}
        counts: dict[Outcome, int] = {"right": len(right)}
        for outcome in ("follows", "trivial", "wrong"):
            counts[outcome] = _distinct([o.result for o in offers if o.outcome == outcome], len(wanted.values))
        room = len(wanted.values)
        if counts["trivial"] and not counts["right"] + counts["follows"]:
            counts["trivial"] = room
        if counts["right"] + counts["follows"] and sum(counts.values()) > room:
            raise _Doubt("contradicted")
        if any(offer.outcome == "follows" and not offer.slip for offer in offers):
            raise _Doubt("slip")
        if not right and any(offer.claim.verdict == "unjustified" for offer in offers):
            raise _Doubt("unjustified")
        for outcome, count in counts.items():
            yield Line(wanted.aspect, wanted.place, outcome, min(count, room))
            room -= min(count, room)
        yield Line(wanted.aspect, wanted.place, "missing", room)

    def _about(self, wanted: Required) -> list[_Offer]:
        offers = [offer for offer in self.offers if wanted.is_subject_of(offer.result)]
        if not offers and wanted.aspect is Aspect.STABILITY and wanted.point and wanted.point.is_true_center:
            # To call a true center a center is to call it stable.
            return self._about(Required(Aspect.TYPE, wanted.point))
        offers = [o for o in offers if o.claim.verdict != "unjustified" or o.result.is_sound or len(offers) == 1]
        own = [offer for offer in offers if offer.answers.is_under(self.part, offer.claim)]
        # A false answer stands, even if a later part goes on with the true one.
        return own if own and all(offer.outcome == "wrong" for offer in own) and len(wanted.values) == 1 else offers

    def _account_for(self, aspect: Aspect, missing: int, strays: list[_Offer]) -> None:
        """`strays` could not be tied to one required result. A false one may stand for one that is missing."""
        false = _distinct([offer.result for offer in strays if offer.outcome != "right"], missing + 2)
        if false > missing:
            raise _Doubt("contradicted")
        if missing and any(offer.outcome in ("right", "follows") for offer in strays):
            raise _Doubt("unchecked")
        if missing > false and self.has_unread:
            raise _Doubt("unread")
        if missing > false and any(self._may_hide(aspect, answers) for answers in self.documents):
            raise _Doubt("unchecked")

    def _may_hide(self, aspect: Aspect, answers: Answers) -> bool:
        """Whether the result may be there after all, in a form that got no verdict."""
        claims, unjudged = answers.review.claims, answers.unjudged(self.part)
        if len(answers.review.systems) > 1 and not self.is_left_out:
            return True
        if any(c.kind in _KINDS[self.part] and (c.verdict == "unchecked" or not c.results) for c in claims):
            return not self.is_left_out
        if answers.sections:
            return bool(_FILLER.sub("", unjudged if aspect is Aspect.POINT else _NAMED_POINT.sub("", unjudged)))
        unreadable = any(claim.kind == "algebra" and claim.verdict == "unchecked" for claim in claims)
        return unreadable or bool(re.search(_CUES[aspect], unjudged, re.IGNORECASE))


def _distinct(results: list[Result], room: int) -> int:
    """How many different answers these are. Where only one is asked for, they count as one."""
    kept: list[Result] = []
    for result in results:
        if not any(room == 1 or _is_same(result, other) for other in kept):
            kept.append(result)
    return len(kept)


def _is_same(first: Result, second: Result) -> bool:
    if first.aspect in (Aspect.EIGENVALUE, Aspect.EIGENVECTOR):
        return gap(first.value, second.value) < 0.01
    return first == second
