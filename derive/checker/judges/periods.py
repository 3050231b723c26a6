"""The period and frequency of small oscillations."""

import re

import sympy as sp

from derive.algebra.limits import substituted
from derive.algebra.signs import sign
from derive.checker.beliefs import Belief, is_right, truths
from derive.checker.judges.characteristic import invariants
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Statement
from derive.checker.terms import Term
from derive.checker.working import Working
from derive.notation.alphabet import split_name

_PERIOD = re.compile(
    r"\bperiod(?!ic)|per[ií]odo|\b(?:lap|cycles?|oscillations?|revolution|turn|loop) (?:\w+ )?(?:takes?|lasts?)"
    r"|traversed"
)
_FREQUENCY = re.compile(r"frequen")
_NUMERICAL = re.compile(
    r"numeric|comput|simulat|measur|observ|true|actual|limit cycle|data|record|larger|longer|\bnonlinear|settles"
    r"|(?:orbit|cycle|trajectory|solution) (?:through|from|starting|that starts)"
)
_FILLER = re.compile(
    r"(?:[\s,:=]|\b(?:is|of|about|close|to|near|roughly|approximately|around|then|therefore|equals?|the|small"
    r"|oscillations?|linear\w*|system|be|will|in|time|here|was|takes?|lasts?|these|orbits?|cycles?|each|one|a)\b)*"
)


def as_period(statement: Statement, working: Working) -> bool:
    """T = 2π/√(ac), "the period is 7.26", or ω = √(ac)."""
    terms = working.script.read(statement)
    name = split_name(terms[0].name)[0] if len(terms) > 1 and working.constant(terms[0]) is None else ""
    values = [(term, value) for term in terms if (value := working.constant(term)) is not None]
    if not values or (not name and len(values) < len(terms)):
        return False
    if name == "omega" and split_name(terms[0].name) in working.names.own:
        return False
    if name == "omega" or (_FREQUENCY.search(statement.before) and name not in ("T", "f", "nu")):
        return _as_frequency(statement, values[-1][1], working)
    has_pi = any(value.has(sp.pi) for _, value in values)
    if not _is_offered(statement, name, has_pi, working):
        return False
    _judge(statement, values, has_pi, working)
    return True


def _is_offered(statement: Statement, name: str, has_pi: bool, working: Working) -> bool:
    if re.search(r"\b(?:quarter|half|lag|twice)|/4", statement.before):
        return False
    if name in ("T", "tau", "P") and (has_pi or _PERIOD.search(statement.cues) or working.local.period):
        return True
    cues = [*_PERIOD.finditer(statement.lead)]
    if not cues:
        return False
    since = re.sub(r"^\w*", "", statement.lead[cues[-1].end() :])
    return bool(_FILLER.fullmatch(since)) or (has_pi and len(statement.equal_sides) == 1)


def _judge(statement: Statement, values: list[tuple[Term, sp.Expr]], has_pi: bool, working: Working) -> None:
    cycles, spirals = _periods(working)
    found = working.best([*cycles, *spirals], lambda period: [value - period for _, value in values])
    true = next(iter(truths(cycles)), found[0])
    if true is None or (
        found[0] is None
        and (_lacks_values(values[-1][1], true.value, working) or (not has_pi and _may_be_measured(statement)))
    ):
        working.report("period", "unchecked", statement.span, "true period")
        return
    term, value = next(((t, v) for t, v in values if not working.agrees(v - true.value)), values[0])
    reason = "period inverted" if working.agrees(value * true.value - 4 * sp.pi**2) else "period"
    point, expected = working.shown(true.at), working.shown(true.value, value)
    origin = working.conclude("period", statement.span, found, reason, term.span, point=point, expected=expected)
    working.offers(Result(Aspect.PERIOD, (found[0] or true).at))
    if origin is not None and found[0] is None:
        working.local.period = Belief(value, origin)


def _periods(working: Working) -> tuple[list[Belief[sp.Expr]], list[Belief[sp.Expr]]]:
    """Of the centers, the true ones first; and of one turn about each other point."""
    near = invariants(working, "period")
    centers = [b for b in near if working.agrees(b.value[0]) and sign(exactly(b.value[1])) != -1]
    if not truths(centers):
        matrices = [working.at(working.truth.jacobian.matrix, at) for at in working.truth.places]
        centers += [
            Belief((m.trace(), m.det()), None, at)
            for m, at in zip(matrices, working.truth.places, strict=True)
            if working.agrees(m.trace()) and sign(m.det()) != -1
        ]
    cycles = [Belief(2 * sp.pi / sp.sqrt(b.value[1]), b.origin, b.at) for b in centers]
    cycles += filter(None, [working.local.period])
    spirals = [
        Belief(4 * sp.pi / sp.sqrt(4 * b.value[1] - b.value[0] ** 2), b.origin, b.at) for b in near if b not in centers
    ]
    return sorted(cycles, key=lambda belief: belief.origin is not None), spirals


def _lacks_values(written: sp.Expr, true: sp.Expr, working: Working) -> bool:
    """Whether a number is given for a period that depends on letters without values."""
    if written.has(*working.truth.system.parameters):
        return False
    return bool(exactly(substituted(true, working.values)).free_symbols)


def _may_be_measured(statement: Statement) -> bool:
    """A bare number may be the period of a large orbit, unless the words say that it is of small ones."""
    sentence = statement.sentence
    if _NUMERICAL.search(f"{sentence.previous_words} {sentence.words}"):
        return True
    return not re.search(r"small|linear|near|ellip", f"{statement.cues} {statement.after} {sentence.previous_words}")


def _as_frequency(statement: Statement, value: sp.Expr, working: Working) -> bool:
    found = working.best(invariants(working, "period"), lambda pair: [value**2 - pair[1] + pair[0] ** 2 / 4])
    if is_right(found):
        working.report("period", "right", statement.span)
    elif found[0] is None and re.search("angular frequency of (?:the )?small", statement.lead):
        centers = [b for b in invariants(working, "period") if b.origin is None and working.agrees(b.value[0])]
        if len(centers) == 1 and sign(exactly(centers[0].value[1])) == 1:
            expected = working.shown(sp.sqrt(centers[0].value[1]), value)
            working.conclude("period", statement.span, found, "value", expected=expected)
    if (name := working.script.read(statement)[0].name) and split_name(name) not in working.names.own:
        working.names.definitions[split_name(name)] = value
    return True
