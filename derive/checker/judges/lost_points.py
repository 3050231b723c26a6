"""A list of critical points that is called complete must be."""

import re
from dataclasses import replace

import sympy as sp

from derive.algebra.intersections import Pair
from derive.algebra.limits import substituted
from derive.algebra.signs import sign
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Sentence, Statement
from derive.checker.verdicts import Span
from derive.checker.working import Working
from derive.notation.alphabet import split_name

POINT = (
    r"(?:equil[ií]bri|équilibre|gleichgewicht|fixpunkt|(?:critical|fixed|rest|stationary|singular|crit\.?) (?:points?"
    r"|pts?|solutions?|states?)|steady.states?|\b[cf]\.?p\.?s?\b|\beq(?:uil|m)?\.? ?(?:points?|pts?))"
)
_RESTRICTED = re.compile(
    r"positive|interior|non-?trivial|non-?zero|coexist|open (?:first )?quadrant|inside|endemic|other|both species"
    r"|apart from|except|besides|aside from|(?:off|away from) the (?:axes|origin)|survive|present"
    r"|isolated|stable|saddle|cent[er]{2}|with|in the (?:interval|range|strip)|between"
)
_OUTRIGHT = re.compile(
    rf"\b(?:only|sole|unique|single|exactly one|just one) (?:\w+ )?{POINT}|(?:exactly|only|just) one *[,:]|\bonly at\b"
)
_LISTED = re.compile(
    rf"\b(?:the|all|its|our)(?: the)?(?: two| three| four)? {POINT}\w* (?:(?:of|the|system|then|therefore|thus) )*are\b"
    rf"|\ball (?:the )?{POINT}\w*:|\bexactly (?:two|three|four) {POINT}"
)


def note_restriction(statement: Statement, working: Working) -> None:
    """After "x, y > 0", the points on the axes are no longer asked for."""
    name = working.script.read(statement)[0].name
    is_positive = statement.relations == [">"] and working.script.text(statement.sides[1]) == "0"
    if is_positive and working.names.own.get(split_name(name)) in working.truth.variables:
        working.strictly_positive.append(statement.span[0])


def expect_all(sentence: Sentence, span: Span, working: Working) -> None:
    """A list that is called complete is held against the true one, once the whole document has been read."""
    words = f"{sentence.introduction if sentence.words.count('§') * 12 > len(sentence.words) else ''} {sentence.words}"
    if not (_OUTRIGHT.search(words) or _LISTED.search(words)) or _RESTRICTED.search(words):
        return

    def check(finished: Working) -> None:
        if any(claim.reason == "lost point" for claim in finished.claims) or finished.false_points:
            return
        lost = [
            at for at in _countable(finished, span) if not any(finished.same_place(at, m) for m in finished.mentioned)
        ]
        if lost:
            slips = [curve for curve in finished.lost_curves if finished.agrees(finished.at(curve.value, lost[0]))]
            listed = [c for c in finished.claims if (c.span, c.kind) == (span, "equilibrium")]
            finished.claims = [c for c in finished.claims if c not in listed]
            expected = ", ".join(map(finished.shown, lost))
            finished.conclude("equilibrium", span, (next(iter(slips), None), False), "lost point", expected=expected)
            found = (replace(result, is_sound=True) for claim in listed for result in claim.results)
            finished.offers(*found, *(Result(Aspect.POINT, at) for at in lost))

    working.afterwards.append((span, check))


def _countable(working: Working, span: Span) -> list[Pair]:
    """The critical points that the writer has not ruled out, by the domain or by taking x, y > 0."""
    truth, critical = working.truth, working.truth.critical
    if critical is None or any(sp.Tuple(*p.at).has(*truth.system.letters.indices) for p in critical.locations):
        return []
    populations = any(rate.xreplace({v: sp.S.Zero}) == 0 for rate, v in zip(truth.rates, truth.variables, strict=True))
    populations |= bool(re.search(r"quadrant|population|negative|concentration|species|≥", working.script.prose))
    strict = any(place < span[1] + 60 for place in working.strictly_positive)
    found = []
    for location, at in zip(critical.locations, truth.places, strict=True):
        signs = {sign(exactly(substituted(c, working.values))) for c in at}
        if not location.real_where and signs <= ({1} if strict else {0, 1} if populations else {-1, 0, 1}):
            found.append(at)
    return found
