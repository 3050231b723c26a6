"""Critical points: those that are claimed, and which one "here" means."""

import re

import sympy as sp

from derive.algebra.forms import is_finite
from derive.algebra.intersections import Pair
from derive.algebra.signs import sign
from derive.checker.beliefs import Belief
from derive.checker.judges.lost_points import POINT, expect_all
from derive.checker.judges.nullclines import lists_nullclines
from derive.checker.results import Aspect, Result
from derive.checker.rounding import Fit
from derive.checker.statements import Sentence, Statement
from derive.checker.terms import EITHER_SIGN, Term
from derive.checker.verdicts import Span
from derive.checker.vocabulary import TIME, decorated, is_column
from derive.checker.working import Working
from derive.notation.alphabet import split_name

_CUE = re.compile(rf"{POINT}|coexist|persist|populations balance|nothing moves|both (?:\w+ )?(?:to )?(?:zero|vanish)")
_ELSEWHERE = re.compile(
    r"through|\bfrom *$|start|initial|begin|releas|\btest|sample|region|\bnot\b|n't|\bno\b|\bnor\b|\bif\b|suppose"
    r"|check|whether"
    r"|candidate|degrees|perturb\w* the|displace|corner|(?:right|left|top|bottom)most|highest|lowest"
    r"|§ +order\b|values? of [\w§ ]+ in\b"
    r"|intercept|interval|axis at|tends|converge|approach|settle|rows?\b|column|vector|direction|velocity|arrow"
)
_DENIED = re.compile(
    rf"[, ]*(?:which )?(?:is not|isn't) an? (?:{POINT})\w*(?: points?)? *(?:[.,;:]|$|since|because|as\b)"
)
PLACES = re.compile(
    r"(?P<origin>\borigin\b|\borigem|(?<!non-)(?<!non)(?<!non )\btrivial (?:\w+ )?(?:one|point|state|equilibrium"
    r"|solution))"
    r"|(?P<inside>coexist\w*|\b(?:interior|positive|non-? ?trivial|non-?zero|endemic|inner) (?:(?:critical|fixed"
    r"|steady|rest|stationary) )?(?:one|point|state|equilibrium))"
    r"|(?P<other>\b(?:other|another|first|second|third|fourth|next|last|remaining|boundary|upper|lower|each|both|every)"
    r" (?:\w+ ){0,2}(?:one|two|points?|states?|equilibri\w+|cases?)\b|\b\w+-(?:only|free)\b|\brespectively\b)"
)


def follow_words(found: re.Match[str], sentence: Sentence, working: Working) -> None:
    """Words such as "the origin", "the coexistence point" and "the other one" say which point is meant."""
    origin = (sp.S.Zero, sp.S.Zero)
    inside = [at for at in working.truth.places if all(sign(c) in (1, None) for c in at)]
    false = [point for point in working.false_points if 0 not in point.value]
    if found["origin"]:
        if re.search(
            r"(?:to|toward|towards|from|through|except|unlike|than|around|enclos\w+) the *$",
            sentence.words[: found.start()],
        ):
            return
        if working.agrees(*(working.at(rate, origin) for rate in working.truth.rates)):
            working.move(origin)
            if _CUE.search(sentence.words) and not sentence.statements:
                span = sentence.span_of(found)
                working.report("equilibrium", "right", span, point=working.shown(origin))
                working.offers(Result(Aspect.POINT, origin))
                expect_all(sentence, span, working)
            working.mentioned.append(origin)
    elif found["inside"] and false:
        working.move(false[-1].value, false[-1].origin)
    elif found["inside"] and len(inside) == 1:
        working.move(inside[0])
    elif len(working.truth.places) > 1:
        working.local.is_sure = False
        working.local.may_have_moved()
        others = [at for at in working.truth.places if at != working.local.at]
        if (
            len(others) == 1
            and re.match("other|second|remaining", found[0])
            and working.local.origin is None
            and not false
        ):
            working.move(others[0])


def _pair(term: Term, working: Working) -> Pair | None:
    value = working.meaning(term)
    return (value[0], value[1]) if is_column(value) else None


def as_a_pair(statement: Statement, working: Working) -> bool:
    """(3, 2), E₁ = (3, 2) or (x*, y*) = (3, 2)."""
    terms = working.script.read(statement)
    named = working.meaning(terms[0]) if len(terms) == 1 and terms[0].expr.is_Symbol and terms[0].name else None
    if is_column(named):
        mention((named[0], named[1]), working)
        return True
    rows = terms[-1].matrices.get(terms[-1].expr.xreplace({EITHER_SIGN: sp.S.One}))
    if rows is None or len(rows) != 2 or len(rows[0]) != 1:
        return False
    names = [entry for (entry,) in rows]
    if all(entry.is_Symbol and working.names.axis(entry.name) is not None for entry in names):
        at = _pair(terms[0], working) if len(terms) == 1 and all(decorated(entry.name)[1] for entry in names) else None
        if at and not working.names.unknown(sp.Tuple(*at)):
            mention(at, working)
        return True
    at = _pair(terms[-1], working)
    if at is None or sp.Tuple(*at).has(*working.truth.variables, TIME):
        return False
    if terms[0].rows and len(terms) > 1 and terms[0].rows[0][0].is_Symbol:
        at = at[::-1] if working.names.axis(terms[0].rows[0][0].name) == 1 else at
    if len(terms) > 1 and terms[0].name:
        working.names.definitions[split_name(terms[0].name)] = sp.ImmutableMatrix(at)
    starred = terms[0].rows is not None and decorated(str(terms[0].rows[0][0]))[1] == "star"
    _judge(at, statement, statement.span, working, starred or bool(re.match(r"[EP]_?(\d|star)", terms[0].name)))
    return True


def coordinate(statement: Statement, working: Working) -> tuple[int, sp.Expr, str] | None:
    """For x = 3 or x* = 3: the axis, the value and the mark."""
    terms = working.script.read(statement)
    if len(terms) < 2 or (axis := working.names.axis(terms[0].name or "#")) is None or terms[0].expr.args[:1] == (0,):
        return None
    value = working.meaning(terms[-1])
    if (
        isinstance(value, sp.MatrixBase)
        or value.has(*working.truth.variables)
        or working.names.unknown(value) - {EITHER_SIGN}
    ):
        return None
    key, mark = decorated(terms[0].name)
    return axis, value, mark or key[1] * (key not in working.names.own)


def as_coordinates(statement: Statement, working: Working) -> bool:
    """x = 3 and y = 2."""
    first = coordinate(statement, working)
    if first is None or (not first[2] and lists_nullclines(statement, working)):
        return False
    for partner in statement.following[:1]:
        second = coordinate(partner, working) if re.fullmatch(r"[,;( ]*(?:and|e|et|und|y)?", partner.before) else None
        if second and second[0] != first[0] and second[2] == first[2]:
            at = (first[1], second[1]) if first[0] == 0 else (second[1], first[1])
            working.done.add(partner)
            _judge(at, statement, (statement.span[0], partner.span[1]), working, first[2] in ("star", "hat", "eq"))
            return True
    axis, value, mark = first
    if mark != "star":
        return False
    signs = [value.xreplace({EITHER_SIGN: side}) for side in (sp.S.One, -sp.S.One)]
    known = [*map(Belief, working.truth.places), *working.false_points]
    found = working.best(known, lambda at: [(signs[0] - at[axis]) * (signs[1] - at[axis])])
    complete = working.truth.critical and working.truth.critical.complete and not working.truth.critical.curves
    if found[0] or (complete and not _ELSEWHERE.search(statement.lead) and not value.has(sp.pi)):
        expected = " or ".join(dict.fromkeys(working.shown(at[axis], value) for at in working.truth.places))
        working.conclude("equilibrium", statement.span, found, "coordinate", expected=expected)
    return True


def mention(at: Pair, working: Working) -> Fit:
    """Moves to the point if it is critical, and says whether it is."""
    for place in working.truth.places:
        if working.same_place(at, place):
            working.mentioned.append(place)
            working.move(place)
            return Fit.YES
    found = working.fits(*(working.at(rate, at) for rate in working.truth.rates))
    if found == Fit.YES:
        working.mentioned.append(at)
        working.move(at)
    elif slip := next((point for point in working.false_points if working.same_place(at, point.value)), None):
        working.move(slip.value, slip.origin)
    return found


def _judge(written: Pair, statement: Statement, span: Span, working: Working, is_named: bool) -> None:
    pair = sp.Tuple(*written)
    strangers = working.names.unknown(pair) - {EITHER_SIGN}
    sides = (-sp.S.One, sp.S.One) if pair.has(EITHER_SIGN) else (sp.S.One,)
    places = [tuple(pair.xreplace({EITHER_SIGN: side})) for side in sides]
    if _DENIED.match(statement.after):
        if not strangers and len(places) == 1:
            _judge_denial(places[0], span, working)
        return
    is_new = not any(working.same_place(places[-1], at) for at in working.mentioned)
    found = min([mention(at, working) for at in places])
    is_called_one = re.match(rf"(?:is|are) (?:\w+ ){{0,2}}{POINT}", statement.after)
    cued = is_named or bool(_CUE.search(statement.cues) or is_called_one)
    if len(places) > 1 or _continues_a_list(statement, working):
        working.move(None)
    if found == Fit.YES:
        working.names.free |= {symbol.name for symbol in strangers}
        if cued or is_new:
            working.report("equilibrium", "right", span, point=working.shown(places[-1]))
            true = [next((p for p in working.truth.places if working.same_place(at, p)), at) for at in places]
            working.offers(*(Result(Aspect.POINT, at) for at in true))
            expect_all(statement.sentence, span, working)
        return
    at = places[-1]
    if strangers or not all(is_finite(working.at(rate, at)) for rate in working.truth.rates):
        return
    if cued and not _is_another_pair(statement):
        if not _in_new_variables(at, span, working):
            _accuse(at, span, working, found == Fit.NEARLY)
    elif working.local.origin is None and re.search(r"\b(?:at|near|about)\s*$", statement.lead):
        working.move(None)


def _continues_a_list(statement: Statement, working: Working) -> bool:
    """After a list of points, no one of them is meant."""
    if not re.fullmatch(r"[,;) ]*(?:and|or)?(?: at)?[ (]*", statement.before):
        return False
    starts = {claim.span[0] for claim in working.claims[-3:] if claim.kind == "equilibrium"}
    return any(other in working.done or other.span[0] in starts for other in statement.preceding)


def _is_another_pair(statement: Statement) -> bool:
    """Whether the words make it a start, a vector, a reference or the like, though critical points are spoken of."""
    clause = re.split(r"\b(?:so|thus|hence|therefore|then)\b|⇒", statement.lead)[-1]
    is_reference = re.search(r"\b(?:figure|table|section|equation)$", statement.before)
    return bool(is_reference or _ELSEWHERE.search(f"{clause} {statement.after[:12]}"))


def _in_new_variables(at: Pair, span: Span, working: Working) -> bool:
    """After a rescaling, a critical point may be given in the new coordinates."""
    new = [working.names.changes.get(split_name(name)) for name in working.names.displacements or ()]
    if not new or None in new:
        return False
    for place in working.truth.places:
        if working.same_place(at, (working.at(new[0], place), working.at(new[1], place))):
            working.report("equilibrium", "right", span, point=working.shown(at))
            working.offers(Result(Aspect.POINT, place))
            working.mentioned.append(place)
            working.move(place)
            return True
    return False


def _judge_denial(at: Pair, span: Span, working: Working) -> None:
    """For "(5, 7) is not an equilibrium". With rounded or lettered values, only an exact point is accused."""
    rates = [working.at(rate, at) for rate in working.truth.rates]
    if working.fits(*rates) == Fit.NO:
        working.report("equilibrium", "right", span, point=working.shown(at))
    elif all(sp.expand(rate) == 0 for rate in rates) and not working.rates and all(sign(c) in (0, 1) for c in at):
        working.report("equilibrium", "wrong", span, "denied point", point=working.shown(at))


def _accuse(at: Pair, span: Span, working: Working, close: bool) -> None:
    """A false point follows from a slip if it was named before, or lies where false nullclines or rates put it."""
    slips = [point for point in working.false_points if working.same_place(at, point.value)]
    slips += [Belief(at, curve.origin) for curve in working.false_curves if working.agrees(working.at(curve.value, at))]
    if working.rates and working.agrees(*(working.at(rate, at) for rate in working.rates.value)):
        slips.append(Belief(at, working.rates.origin))
    unnamed = [place for place in working.truth.places if place not in working.mentioned] or working.truth.places

    def likeness(place: Pair) -> tuple[bool, bool, int]:
        shared = sum(working.agrees(a - b) for a, b in zip(at, place, strict=True))
        return working.same_place(at[::-1], place), [c == 0 for c in at] == [c == 0 for c in place], shared

    nearest = max(unnamed, key=likeness, default=None)
    reason = "swapped point" if nearest and likeness(nearest)[0] else "point"
    rates = working.shown(tuple(working.at(rate, at) for rate in working.truth.rates), sp.Tuple(*at))
    details = {"point": working.shown(at), "expected": working.shown(nearest, sp.Tuple(*at)), "rates": rates}
    origin = working.conclude("equilibrium", span, (next(iter(slips), None), close), reason, None, **details)
    working.offers(Result(Aspect.POINT, next((slip.at for slip in slips if slip.at), nearest), at))
    if origin is not None:
        working.false_points.append(Belief(at, origin, nearest))
        working.move(at, origin)
