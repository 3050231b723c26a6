"""Type and stability, stated in words."""

import re
from collections.abc import Mapping

import sympy as sp

from derive.algebra.intersections import Pair
from derive.algebra.limits import substituted
from derive.algebra.signs import sign
from derive.checker.asides import aside
from derive.checker.judges.characteristic import invariants
from derive.checker.judges.type_phrases import (
    ATTRIBUTIVE,
    CLOSED,
    CONDITION,
    HEDGED,
    PHRASE,
    conditions,
    reads_as_verdict,
    subjects,
)
from derive.checker.judges.type_words import bears_out, claimed_by, described, facts_of
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Sentence
from derive.checker.terms import in_time
from derive.checker.verdicts import Span
from derive.checker.working import Belief, Working

_LINEAR = re.compile(r"(?<!non)(?<!non-)linear")
_IMAGINARY = re.compile(r"imaginary|real parts? (?:\w+ )?(?:zero|vanish)|zero real|trace (?:is )?zero")
_PROOF = re.compile(
    r"l[yi]apuno[vf]|conserv|first integral|constant of (?:the )?motion|symmetr|reversib|hamilton|energy"
    r"|level (?:curve|set)|invariant|polar"
)


def judge_type(phrase: re.Match[str], sentence: Sentence, working: Working) -> None:
    words = sentence.words
    before, after = words[: phrase.start()], words[phrase.end() :]
    clause = re.split(r"[;:⇒]|\b(?:so|hence|thus|therefore|consequently|but|which|and (?:it|this|that|the))\b", before)[
        -1
    ]
    clause = re.sub(r"§\s*or\s*§", "§", clause)
    rest = re.split(r"[;:,(]|\b(?:since|because|as|but|and|so|which|with)\b", after)[0]
    if re.fullmatch(CLOSED, phrase[0]):
        _confirm_closed(phrase, sentence, clause, working)
        return
    if (
        ATTRIBUTIVE.match(after)
        or sentence.is_heading
        or sentence.is_theory
        or HEDGED.search(f"{clause} {rest}")
        or words.rstrip().endswith("?")
    ):
        return
    points = subjects(phrase, sentence, working)
    if (phrase[0].endswith("s") and not phrase[0].endswith("focus") and not points) or re.search(
        r"\b(?:the|this|that|its|of an?|near an?|(?<!looking )at an?|for an?|leave an?|to|we) *$", before
    ):
        return
    if (
        sentence.previous
        and not sentence.opens_block
        and re.match(r"\s*it is", words)
        and CONDITION.search(sentence.previous.words)
    ):
        return
    is_a_rule = (
        len(PHRASE.findall(words)) > 2 and sum(not s.is_equation for s in sentence.statements if s.relations) > 2
    )
    is_verdict = (
        reads_as_verdict(before, clause, bool(points)) and not is_a_rule and not aside(sentence, phrase.start())
    )
    count = len(working.claims)
    for point in points if len(points) > 1 else [None]:
        if point:
            working.move(point, surely=True)
        _judge_phrase(phrase, sentence, clause, rest, working)
    found = [claim for claim in working.claims[count:] if is_verdict or claim.verdict in ("right", "follows")]
    # One phrase about several points is right only if it is right of each.
    doubted = [claim for claim in working.claims[count:] if claim.verdict != "right"]
    working.claims[count:] = [claim for claim in found if claim.verdict != "right" or not doubted]
    if len(points) > 1:
        working.move(None)


def _judge_phrase(phrase: re.Match[str], sentence: Sentence, clause: str, rest: str, working: Working) -> None:
    span = sentence.span_of(phrase)
    claimed, given = claimed_by(phrase[0]), conditions(phrase, sentence, working)
    if given is None:
        return
    beliefs = invariants(working, "type")
    if not beliefs:
        return
    verdicts = [(belief, facts_of(belief.value, belief.at, given, working)) for belief in beliefs]
    true = [(belief, facts) for belief, facts in verdicts if belief.origin is None]
    here = (
        true[0]
        if true and (working.local.is_sure or working.truth.system.is_linear or len(working.truth.places) == 1)
        else None
    )
    if (
        here
        and here[1].get("center")
        and not working.truth.system.is_linear
        and not _LINEAR.search(clause + phrase[0] + rest)
    ) and _judge_center(claimed, span, sentence, here[0], working):
        return
    if (
        here
        and here[1]
        and here[1]["unstable"] is None
        and not here[1]["center"]
        and _judge_degenerate(claimed, span, here[0], working)
    ):
        return
    for _, facts in verdicts:
        if facts.get("center"):
            facts |= {"stable": True, "unstable": False}
    fitting = next((belief for belief, facts in verdicts if bears_out(claimed, facts)), None)
    if (
        fitting is not None
        and fitting.origin is None
        and here
        and fitting is not here[0]
        and bears_out(claimed, here[1]) is None
    ):
        return
    undecided = any(bears_out(claimed, facts) is None for _, facts in ([here] if here else true))
    recent = (working.named is sentence and working.local.is_sure) or any(
        claim.kind in ("eigenvalues", "characteristic", "jacobian", "linearization", "equilibrium", "type")
        and claim.span[1] > span[0] - 400
        for claim in working.claims[-3:]
    )
    if fitting is None and (undecided or not true or not recent):
        if recent and undecided:
            working.report("type", "unchecked", span, "type undecided")
        return
    if fitting is not None and not recent and not working.local.is_sure:
        return
    meant = fitting or (here or true[0])[0]
    # A type that was tied to a point only because it fits there does not show that the writer knows which it is.
    is_placed = len(working.truth.places) == 1 or (working.local.is_sure and meant.at == working.local.at)
    working.settle_on(meant, "")
    working.local.is_sure &= is_placed or not sentence.question
    right, facts = next(
        ((b, f) for b, f in true if b.at == meant.at),
        max(true, key=lambda pair: 0 not in (pair[0].at or (0,)), default=verdicts[0]),
    )
    if fitting is not None and bears_out(claimed, facts):
        fitting = right  # The slip has not changed the type.
    expected = described(facts) if here or fitting else " or ".join(dict.fromkeys(described(f) for _, f in true))
    working.conclude(
        "type",
        span,
        (fitting, False),
        "type",
        expected=expected,
        point=working.shown(right.at) if here or fitting else "",
    )
    working.offers(*_results(claimed, meant.at if is_placed else None, facts))


def _results(claimed: set[str], at: Pair | None, facts: Mapping[str, bool | None]) -> list[Result]:
    """In "a stable node" for an unstable one, the type is still sound. A saddle is unstable without saying."""
    shapes = claimed & {"saddle", "node", "spiral", "center"}
    sides = claimed - {"node", "spiral", "repeated"}
    return [
        Result(aspect, at, is_sound=all(map(facts.get, words)))
        for aspect, words in ((Aspect.TYPE, shapes), (Aspect.STABILITY, sides))
        if words and (aspect is Aspect.TYPE or words != {"center"})
    ]


def _confirm_closed(phrase: re.Match[str], sentence: Sentence, clause: str, working: Working) -> None:
    """Closed orbits are confirmed after a first integral. The words are too loose to accuse on."""
    integrated = any(claim.kind == "first_integral" and claim.verdict == "right" for claim in working.claims)
    centers = [at for at in working.truth.places if integrated and _nonlinear_stability(at, working) == "stable"]
    if centers and not re.search(r"\b(?:not|if|whether|no)\b", clause):
        span = sentence.span_of(phrase)
        working.report("type", "right", span, point=working.shown(centers[0]))
        if len(centers) == 1:
            working.offers(Result(Aspect.STABILITY, centers[0]))


def _nonlinear_stability(at: Pair | None, working: Working) -> str:
    if at is None or working.names.unknown(sp.Tuple(*at)):
        return "undecided"
    truth = working.truth.with_values(working.values)
    return truth.settled(tuple(exactly(substituted(c, working.values)) for c in at)).stability


def _judge_degenerate(claimed: set[str], span: Span, here: Belief[Pair], working: Working) -> bool:
    if not claimed <= {"stable", "unstable", "sink"} or not working.agrees(here.value[1]):
        return False
    stability = _nonlinear_stability(here.at, working)
    if stability in ("depends", "undecided"):
        return False
    holds = (stability == "unstable") == ("unstable" in claimed) and ("sink" not in claimed or stability != "stable")
    working.conclude(
        "type",
        span,
        (here if holds else None, False),
        "stability",
        expected=stability,
        point=working.shown(here.at),
    )
    working.offers(Result(Aspect.STABILITY, here.at))
    return True


def _judge_center(claimed: set[str], span: Span, sentence: Sentence, here: Belief[Pair], working: Working) -> bool:
    """At a linear center, a word about the nonlinear system needs more than eigenvalues."""
    nonlinear = bool(re.search(r"non-?linear|full|genuine|true|really|in fact|original", sentence.words))
    if claimed & {"saddle", "node"} or (claimed == {"center"} and not nonlinear):
        return False
    stability = _nonlinear_stability(here.at, working)
    wanted = (
        "unstable"
        if claimed & {"unstable", "source"}
        else "asymptotically stable"
        if claimed & {"sink", "spiral"}
        else "stable"
    )
    holds = (
        stability == wanted
        or (claimed == {"stable"} and stability == "asymptotically stable")
        or (claimed == {"spiral"} and stability != "stable")
    )
    details = {"point": working.shown(here.at), "expected": stability}
    decided = stability not in ("depends", "undecided")
    if decided and not holds:
        if any(
            b.origin is not None and bears_out(claimed, facts_of(b.value, b.at, (), working))
            for b in invariants(working, "")
        ):
            return False
        slips = [
            field
            for field in working.fields
            if _grows(field.value, here.at, working) == (1 if wanted == "unstable" else -1)
        ]
        working.conclude("type", span, (next(iter(slips), None), False), "stability", None, **details)
        working.offers(Result(Aspect.STABILITY, here.at))
        return True
    previous = sentence.previous.words if sentence.previous else ""
    from_eigenvalues = _IMAGINARY.search(f"{previous} {sentence.words}") or any(
        c.kind == "eigenvalues" for c in working.claims[-2:]
    )

    def conclude(finished: Working) -> None:
        proved = _PROOF.search(finished.script.prose) or any(
            c.kind == "first_integral" and c.verdict != "unchecked" for c in finished.claims
        )
        if (
            wanted == "stable"
            and from_eigenvalues
            and not proved
            and not _LINEAR.search(sentence.words.replace("full", ""))
        ):
            finished.report("type", "unjustified", span, "imaginary", None, None, **details)
        else:
            finished.report(
                "type",
                "right" if decided else "unchecked",
                span,
                "" if decided else "type undecided",
                None,
                None,
                point=details["point"],
            )
        shape = [Result(Aspect.TYPE, here.at, is_sound=True)] if claimed & {"center", "spiral"} else []
        finished.offers(*shape, Result(Aspect.STABILITY, here.at))

    working.afterwards.append((span, conclude))
    return True


def _grows(rates: Pair, at: Pair | None, working: Working) -> int | None:
    """The sign of the distance's rate of change, just beside the point."""
    if at is None:
        return None
    x, y = working.truth.variables
    rate = working.along(in_time((x - at[0]) ** 2 + (y - at[1]) ** 2), rates)
    return sign(exactly(working.at(rate, (at[0] + sp.Rational(3, 1000), at[1] + sp.Rational(4, 1000)))))
