"""The period and frequency of small oscillations."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.limits import substituted
from derive.algebra.signs import sign
from derive.checker.judges.characteristic import invariants
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Statement
from derive.checker.terms import Term
from derive.checker.working import Belief, Working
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


def constant_in(term: Term, working: Working) -> sp.Expr | None:
    value = working.meaning(term)
    unknown = isinstance(value, sp.MatrixBase) or working.names.unknown(value) or value.atoms(AppliedUndef)
    return None if unknown or value.has(*working.truth.variables) else value


def as_period(statement: Statement, working: Working) -> bool:
    terms, words = working.script.read(statement), statement.cues
    name = split_name(terms[0].name)[0] if len(terms) > 1 and constant_in(terms[0], working) is None else ""
    cue = [*_PERIOD.finditer(statement.lead)][-1:]
    spoken = bool(cue and _FILLER.fullmatch(re.sub(r"^\w*", "", statement.lead[cue[0].end() :])))
    values = [(term, value) for term in terms if (value := constant_in(term, working)) is not None]
    turning = any(value.has(sp.pi) for _, value in values)
    if (
        not values
        or (split_name(terms[0].name) in working.names.own and name == "omega")
        or (len(terms) > 1 and not name and len(values) < len(terms))
    ):
        return False
    if name == "omega" or (_FREQUENCY.search(statement.before) and name not in ("T", "f", "nu")):
        return _as_frequency(statement, values[-1][1], working)
    named = name in ("T", "tau", "P") and (turning or bool(_PERIOD.search(words)) or working.local.period is not None)
    if not (named or spoken or (cue and turning and len(terms) == 1)) or re.search(
        r"quarter|half|lag|twice|/4", statement.before
    ):
        return False
    centers = [
        b for b in invariants(working, "period") if working.agrees(b.value[0]) and sign(exactly(b.value[1])) != -1
    ]
    if not any(b.origin is None for b in centers):
        matrices = [working.at(working.truth.jacobian.matrix, at) for at in working.truth.places]
        centers += [
            Belief((m.trace(), m.det()), None, at)
            for m, at in zip(matrices, working.truth.places, strict=True)
            if working.agrees(m.trace()) and sign(m.det()) != -1
        ]
    spirals = [
        Belief(4 * sp.pi / sp.sqrt(4 * b.value[1] - b.value[0] ** 2), b.origin, b.at)
        for b in invariants(working, "period")
        if b not in centers
    ]
    beliefs = [
        *(Belief(2 * sp.pi / sp.sqrt(b.value[1]), b.origin, b.at) for b in centers),
        *filter(None, [working.local.period]),
    ]
    beliefs.sort(key=lambda belief: belief.origin is not None)
    found = working.best([*beliefs, *spirals], lambda period: [value - period for _, value in values])
    true = next((belief for belief in beliefs if belief.origin is None), found[0])
    lettered = values[-1][1].has(*working.truth.system.parameters) or not (
        true and exactly(substituted(true.value, working.values)).free_symbols
    )
    if true is None or (
        found[0] is None
        and (
            not lettered
            or (
                not turning
                and _NUMERICAL.search(
                    f"{statement.sentence.previous and statement.sentence.previous.words} {statement.sentence.words}"
                )
            )
        )
    ):
        working.report("period", "unchecked", statement.span, "true period")
        return True
    if (
        found[0] is None
        and not turning
        and not re.search(
            r"small|linear|near|ellip",
            f"{words} {statement.after} {statement.sentence.previous and statement.sentence.previous.words}",
        )
    ):
        working.report("period", "unchecked", statement.span, "true period")
        return True
    term, value = next(((t, v) for t, v in values if not working.agrees(v - true.value)), values[0])
    reason = "period inverted" if working.agrees(value * true.value - 4 * sp.pi**2) else "period"
    origin = working.conclude(
        "period",
        statement.span,
        found,
        reason,
        term.span,
        point=working.shown(true.at),
        expected=working.shown(true.value, value),
    )
    working.offers(Result(Aspect.PERIOD, (found[0] or true).at))
    if origin is not None and found[0] is None:
        working.local.period = Belief(value, origin)
    return True


def _as_frequency(statement: Statement, value: sp.Expr, working: Working) -> bool:
    found = working.best(invariants(working, "period"), lambda pair: [value**2 - pair[1] + pair[0] ** 2 / 4])
    if found[0] is not None and found[0].origin is None:
        working.report("period", "right", statement.span)
    elif found[0] is None and re.search("angular frequency of (?:the )?small", statement.lead):
        centers = [b for b in invariants(working, "period") if b.origin is None and working.agrees(b.value[0])]
        if len(centers) == 1 and sign(exactly(centers[0].value[1])) == 1:
            expected = working.shown(sp.sqrt(centers[0].value[1]), value)
            working.conclude("period", statement.span, found, "value", expected=expected)
    if (name := working.script.read(statement)[0].name) and split_name(name) not in working.names.own:
        working.names.definitions[split_name(name)] = value
    return True
