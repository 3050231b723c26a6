"""Type and stability, stated in words."""

import re

import sympy as sp

from derive.algebra.intersections import Pair
from derive.algebra.limits import substituted
from derive.algebra.signs import sign
from derive.checker.asides import aside
from derive.checker.beliefs import Belief, counterpart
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
from derive.checker.judges.type_words import Facts, bears_out, claimed_by, described, facts_of
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Sentence
from derive.checker.terms import in_time
from derive.checker.verdicts import Span
from derive.checker.working import Working

_LINEAR = re.compile(r"(?<!non)(?<!non-)linear")
_IMAGINARY = re.compile(r"imaginary|real parts? (?:\w+ )?(?:zero|vanish)|zero real|trace (?:is )?zero")
_PROOF = re.compile(
    r"l[yi]apuno[vf]|conserv|first integral|constant of (?:the )?motion|symmetr|reversib|hamilton|energy"
    r"|level (?:curve|set)|invariant|polar"
)
_CLAUSE_OPENS = re.compile(r"[;:⇒]|\b(?:so|hence|thus|therefore|consequently|but|which|and (?:it|this|that|the))\b")
_CLAUSE_CLOSES = re.compile(r"[;:,(]|\b(?:since|because|as|but|and|so|which|with)\b")
_REFERRED_TO = re.compile(r"\b(?:the|this|that|its|of an?|near an?|(?<!looking )at an?|for an?|leave an?|to|we) *$")
_ABOUT_A_POINT = ("eigenvalues", "characteristic", "jacobian", "linearization", "equilibrium", "type")
_Reading = tuple[Belief[Pair], Facts]  # a trace and determinant, and what they say


def judge_type(phrase: re.Match[str], sentence: Sentence, working: Working) -> None:
    before, after = sentence.words[: phrase.start()], sentence.words[phrase.end() :]
    clause = re.sub(r"§\s*or\s*§", "§", _CLAUSE_OPENS.split(before)[-1])
    rest = _CLAUSE_CLOSES.split(after)[0]
    if re.fullmatch(CLOSED, phrase[0]):
        _confirm_closed(phrase, sentence, clause, working)
        return
    if _asserts_nothing(sentence) or ATTRIBUTIVE.match(after) or HEDGED.search(f"{clause} {rest}"):
        return
    points = subjects(phrase, sentence, working)
    is_plural = phrase[0].endswith("s") and not phrase[0].endswith("focus")
    if (is_plural and not points) or _REFERRED_TO.search(before) or _continues_a_condition(sentence):
        return
    may_accuse = (
        reads_as_verdict(before, clause, bool(points))
        and not _is_a_rule(sentence)
        and not aside(sentence, phrase.start())
    )
    count = len(working.claims)
    for point in points if len(points) > 1 else [None]:
        if point:
            working.move(point, surely=True)
        _judge_phrase(phrase, sentence, bool(_LINEAR.search(clause + phrase[0] + rest)), working)
    # One phrase about several points is right only if it is right of each.
    if doubted := [claim for claim in working.claims[count:] if claim.verdict != "right"]:
        working.claims[count:] = [claim for claim in doubted if may_accuse or claim.verdict == "follows"]
    if len(points) > 1:
        working.move(None)


def _asserts_nothing(sentence: Sentence) -> bool:
    return sentence.is_heading or sentence.is_theory or sentence.words.rstrip().endswith("?")


def _continues_a_condition(sentence: Sentence) -> bool:
    """After "Suppose a > 1.", the sentence "It is a saddle." holds only on that condition."""
    goes_on = not sentence.opens_block and re.match(r"\s*it is", sentence.words)
    return bool(goes_on and CONDITION.search(sentence.previous_words))


def _is_a_rule(sentence: Sentence) -> bool:
    """Several types, with several inequalities, are the general classification."""
    inequalities = sum(not statement.is_equation for statement in sentence.statements if statement.relations)
    return inequalities > 2 and len(PHRASE.findall(sentence.words)) > 2


def _judge_phrase(phrase: re.Match[str], sentence: Sentence, of_linearization: bool, working: Working) -> None:
    span, truth = sentence.span_of(phrase), working.truth
    claimed, given = claimed_by(phrase[0]), conditions(phrase, sentence, working)
    if given is None or not (beliefs := invariants(working, "type")):
        return
    readings = [(belief, facts_of(belief.value, belief.at, given, working)) for belief in beliefs]
    true = [(belief, facts) for belief, facts in readings if belief.origin is None]
    here = true[0] if true and (working.local.is_sure or truth.system.is_linear or len(truth.places) == 1) else None
    if here:
        belief, facts = here
        needs_proof = facts.get("center") and not truth.system.is_linear and not of_linearization
        if needs_proof and _judge_center(claimed, span, sentence, belief, working):
            return
        is_open = facts and facts["unstable"] is None and not facts["center"]
        if is_open and _judge_degenerate(claimed, span, belief, working):
            return
    for _, facts in readings:
        if facts.get("center"):
            facts |= {"stable": True, "unstable": False}  # as its linearization is
    _judge_linear(claimed, span, sentence, readings, here, working)


def _judge_linear(
    claimed: set[str], span: Span, sentence: Sentence, readings: list[_Reading], here: _Reading | None, working: Working
) -> None:
    """By the trace and determinant. `here` is the truth at the point that is meant, if that is known."""
    true = [(belief, facts) for belief, facts in readings if belief.origin is None]
    fitting = next((belief for belief, facts in readings if bears_out(claimed, facts)), None)
    undecided = any(bears_out(claimed, facts) is None for _, facts in ([here] if here else true))
    recent = _is_under_discussion(sentence, span, working)
    if fitting is None:
        if recent and undecided:
            working.report("type", "unchecked", span, "type undecided")
        if undecided or not true or not recent:
            return
    elif here and undecided and fitting.origin is None and fitting is not here[0]:
        return  # it fits another point, but may be true of this one too
    elif not recent and not working.local.is_sure:
        return
    meant = fitting or true[0][0]
    # A type that was tied to a point only because it fits there does not show that the writer knows which it is.
    is_placed = len(working.truth.places) == 1 or (working.local.is_sure and meant.at == working.local.at)
    working.settle_on(meant, "")
    working.local.is_sure &= is_placed or not sentence.question
    right = counterpart(meant, [belief for belief, _ in true], default=readings[0][0])
    facts = next(facts for belief, facts in readings if belief is right)
    if fitting is not None and bears_out(claimed, facts):
        fitting = right  # the slip has not changed the type
    if here or fitting:
        point, expected = working.shown(right.at), described(facts)
    else:
        point, expected = "", " or ".join(dict.fromkeys(described(each) for _, each in true))
    working.conclude("type", span, (fitting, False), "type", expected=expected, point=point)
    working.offers(*_results(claimed, meant.at if is_placed else None, facts))


def _is_under_discussion(sentence: Sentence, span: Span, working: Working) -> bool:
    """Whether a point is named in this sentence, or was worked on just before."""
    if working.named is sentence and working.local.is_sure:
        return True
    return any(claim.kind in _ABOUT_A_POINT and claim.span[1] > span[0] - 400 for claim in working.claims[-3:])


def _results(claimed: set[str], at: Pair | None, facts: Facts) -> list[Result]:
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
    point = working.shown(here.at)
    working.conclude("type", span, (here if holds else None, False), "stability", expected=stability, point=point)
    working.offers(Result(Aspect.STABILITY, here.at))
    return True


def _judge_center(claimed: set[str], span: Span, sentence: Sentence, here: Belief[Pair], working: Working) -> bool:
    """At a linear center, a word about the nonlinear system needs more than eigenvalues."""
    nonlinear = bool(re.search(r"non-?linear|full|genuine|true|really|in fact|original", sentence.words))
    if claimed & {"saddle", "node"} or (claimed == {"center"} and not nonlinear):
        return False
    stability = _nonlinear_stability(here.at, working)
    wanted = _claimed_stability(claimed)
    holds = (
        stability == wanted
        or (claimed == {"stable"} and stability == "asymptotically stable")
        or (claimed == {"spiral"} and stability != "stable")
    )
    point, decided = working.shown(here.at), stability not in ("depends", "undecided")
    if decided and not holds:
        false = (belief for belief in invariants(working, "") if belief.origin is not None)
        if any(bears_out(claimed, facts_of(belief.value, belief.at, (), working)) for belief in false):
            return False
        growth = 1 if wanted == "unstable" else -1
        slips = [field for field in working.fields if _grows(field.value, here.at, working) == growth]
        working.conclude("type", span, (next(iter(slips), None), False), "stability", point=point, expected=stability)
        working.offers(Result(Aspect.STABILITY, here.at))
        return True
    needs_proof = wanted == "stable" and _rests_on_eigenvalues(sentence, working)

    def conclude(finished: Working) -> None:
        if needs_proof and not _has_a_proof(finished):
            finished.report("type", "unjustified", span, "imaginary", point=point, expected=stability)
        elif decided:
            finished.report("type", "right", span, point=point)
        else:
            finished.report("type", "unchecked", span, "type undecided", point=point)
        shape = [Result(Aspect.TYPE, here.at, is_sound=True)] if claimed & {"center", "spiral"} else []
        finished.offers(*shape, Result(Aspect.STABILITY, here.at))

    working.afterwards.append((span, conclude))
    return True


def _claimed_stability(claimed: set[str]) -> str:
    if claimed & {"unstable", "source"}:
        return "unstable"
    return "asymptotically stable" if claimed & {"sink", "spiral"} else "stable"


def _rests_on_eigenvalues(sentence: Sentence, working: Working) -> bool:
    """Whether the sentence concludes from imaginary eigenvalues, and does not confine itself to the linearization."""
    if _LINEAR.search(sentence.words):
        return False
    is_spoken = _IMAGINARY.search(f"{sentence.previous_words} {sentence.words}")
    return bool(is_spoken) or any(claim.kind == "eigenvalues" for claim in working.claims[-2:])


def _has_a_proof(working: Working) -> bool:
    integrated = any(claim.kind == "first_integral" and claim.verdict != "unchecked" for claim in working.claims)
    return integrated or bool(_PROOF.search(working.script.prose))


def _grows(rates: Pair, at: Pair | None, working: Working) -> int | None:
    """The sign of the distance's rate of change, just beside the point."""
    if at is None:
        return None
    x, y = working.truth.variables
    rate = working.along(in_time((x - at[0]) ** 2 + (y - at[1]) ** 2), rates)
    return sign(exactly(working.at(rate, (at[0] + sp.Rational(3, 1000), at[1] + sp.Rational(4, 1000)))))
