"""The trace and determinant, and the characteristic polynomial that they make."""

import re
from collections.abc import Callable
from functools import lru_cache, partial

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import derivative
from derive.algebra.forms import tidy
from derive.algebra.intersections import Pair
from derive.checker.beliefs import Belief, Finding, counterpart, is_off_the_axes, is_right, truths
from derive.checker.judges.jacobians import follow_label
from derive.checker.rounding import letters_in
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN, Term, determinant, trace
from derive.checker.verdicts import Span
from derive.checker.working import Working

_POLYNOMIAL = re.compile(r"char(?:acteristic|\.| )|auxiliary|eigen|\bdet\b|secular")
_INVARIANT = re.compile(r"(?P<trace>\btrace\b)|(?P<det>determinant|\bdet\b)|(?P<disc>discriminant)")
FILLER = re.compile(
    r"(?:[\s,:;(⇒=]|\b(?:is|are|and|or|of|be|to|equal|equals|about|roughly|approximately|then|here|there|now|just"
    r"|simply|thus|therefore|both|namely|i\.e|the|its|diagonal|entries|this|coefficient|matrix|at|origin)\b|\.)*"
)
_LETTERS = {"tau": {"trace"}, "T": {"trace"}, "Delta": {"det", "disc"}, "D": {"det", "disc"}, "delta": {"det"}}
_TRACE, _DETERMINANT = sp.Dummy(), sp.Dummy()
_QUANTITIES = {"trace": _TRACE, "det": _DETERMINANT, "disc": _TRACE**2 - 4 * _DETERMINANT}
_THEORY = re.compile(r"\b(?:if|when|whenever|unless|suppose|would|could|were|where)\b|in general")


def invariants(working: Working, kind: str) -> list[Belief[Pair]]:
    """Each trace and determinant that a claim may have been worked from."""
    found = [Belief(_trace_and_determinant(m.value), m.origin, m.at) for m in working.matrices(kind)]
    slip = working.local.invariants
    place = 1 if found and working.local.at and found[0].origin is None else 0
    return found if slip is None else [*found[:place], slip, *found[place:]]


@lru_cache(maxsize=256)
def _trace_and_determinant(matrix: sp.ImmutableMatrix) -> Pair:
    return matrix.trace(), matrix.det()


def against_invariants(
    kind: str, statement: Statement, residuals: Callable[[Pair], list[sp.Expr]], working: Working, cued: bool
) -> tuple[Belief[Pair], Finding[Pair]] | None:
    """The true invariants that the claim should have met, and what it did meet. None if it seems to be no claim."""
    beliefs = invariants(working, kind)
    found, true = working.best(beliefs, residuals), truths(beliefs)
    if found[0] is None and (not cued or not true or _THEORY.search(statement.lead)):
        return None
    meant = found[0] or true[0]
    is_guess = found[0] is None and not working.local.is_sure
    if is_guess:
        meant = max(true, key=lambda b: (sum(map(working.agrees, residuals(b.value))), is_off_the_axes(b)))
    working.settle_on(meant, kind)
    working.local.is_sure &= not is_guess
    return counterpart(meant, true), found


def as_invariant(statement: Statement, working: Working) -> bool:
    """tr J = −1, "the determinant is 1/2", τ² − 4Δ = 1."""
    terms, spoken = working.script.read(statement), _spoken(statement)
    head = terms[0]
    for call in head.expr.atoms(trace, determinant):
        follow_label(Term(call.args[0], head.span), working)
    calls = {
        call: _TRACE if call.func is trace else _DETERMINANT
        for call in head.expr.atoms(trace, determinant)
        if call.args[0] not in head.matrices
    }
    if not all(call.args[0].is_Symbol or isinstance(call.args[0], AppliedUndef) for call in calls):
        return False
    letters = working.invariant_letters
    named = {s: _QUANTITIES[letters[s.name]] for s in head.expr.free_symbols if s.name in letters}
    readings = _readings(terms, spoken, named | calls, working)
    if not readings:
        return False
    value, is_explicit = working.meaning(terms[-1]), bool(calls or spoken)
    is_unknown = isinstance(value, sp.MatrixBase) or working.names.unknown(value) or value.atoms(AppliedUndef)
    if is_unknown or letters_in(readings[0]) - {_TRACE, _DETERMINANT}:
        return is_explicit and not any(s.name in working.eigenvalue_letters for s in value.free_symbols)
    if value.has(*working.truth.variables):
        general = _trace_and_determinant(working.truth.jacobian.matrix)
        if any(working.agrees(_evaluated(reading, general) - value) for reading in readings):
            working.report("characteristic", "right", statement.span)
        return True
    cued = (is_explicit or bool(named)) and (value != 0 or working.local.is_sure)
    return _judge_invariant(statement, readings, value, working, cued) or is_explicit


def _spoken(statement: Statement) -> str | None:
    """The quantity that the words just before the statement name."""
    words = [*_INVARIANT.finditer(statement.before)]
    return words[-1].lastgroup if words and FILLER.fullmatch(statement.before[words[-1].end() :]) else None


def _readings(terms: list[Term], spoken: str | None, known: dict[sp.Expr, sp.Expr], working: Working) -> list[sp.Expr]:
    """What the statement may give the value of, in the trace and determinant. Words may give a letter its meaning."""
    head = terms[0]
    is_free = head.name and head.expr.is_Symbol and working.names.unknown(working.meaning(head))
    if len(terms) == 1:
        return [_QUANTITIES[spoken]] if spoken else []
    if is_free and spoken:
        working.invariant_letters[head.name] = spoken
        return [_QUANTITIES[spoken]]
    if is_free and head.name in _LETTERS and _INVARIANT.search(working.script.prose):
        return [_QUANTITIES[name] for name in sorted(_LETTERS[head.name])]
    return [head.expr.xreplace(known)] if known else []


def _evaluated(reading: sp.Expr, pair: Pair) -> sp.Expr:
    return reading.xreplace({_TRACE: pair[0], _DETERMINANT: pair[1]})


def _judge_invariant(
    statement: Statement, readings: list[sp.Expr], value: sp.Expr, working: Working, cued: bool
) -> bool:
    def residuals(pair: Pair) -> list[sp.Expr]:
        gaps = [_evaluated(reading, pair) - value for reading in readings]
        return [next((gap for gap in gaps if working.agrees(gap)), gaps[0])]

    judged = against_invariants("characteristic", statement, residuals, working, cued)
    if judged is None:
        return False
    true, found = judged
    working.local.said.discard("characteristic")  # the other invariant of the same point may come next
    point, expected = working.shown(true.at), working.shown(_evaluated(readings[0], true.value), value)
    origin = working.conclude("characteristic", statement.span, found, "value", point=point, expected=expected)
    if origin is not None and readings[0] in (_TRACE, _DETERMINANT):
        so_far = working.local.invariants or next((b for b in invariants(working, "") if b.origin is not None), true)
        pair = (value, so_far.value[1]) if readings[0] == _TRACE else (so_far.value[0], value)
        working.local.invariants = Belief(pair, origin, working.local.at)
    return True


def as_polynomial(statement: Statement, working: Working) -> bool:
    """Any side that is of degree two in one new letter; or the matrix J − λI."""
    terms = working.script.read(statement)
    for call in terms[0].expr.atoms(determinant):
        for part in call.atoms(AppliedUndef) - {call}:
            follow_label(Term(part, terms[0].span), working)
    values = [working.meaning(term) for term in terms]
    letters = {s for value in values if not value.atoms(AppliedUndef) for s in working.names.unknown(value)}
    letters.discard(EITHER_SIGN)
    if len(letters) != 1:
        return False
    (letter,) = letters
    introduced = any(term.expr.has(determinant) or term.expr.args == (letter,) for term in terms)
    cued = introduced or letter.name in working.eigenvalue_letters or bool(_POLYNOMIAL.search(statement.cues))
    values = [v.det() if isinstance(v, sp.MatrixBase) and v.shape == (2, 2) else v for v in values]
    sides = [
        (term.span, value)
        for term, value in zip(terms, values, strict=True)
        if not isinstance(value, sp.MatrixBase) and not value.atoms(AppliedUndef)
    ]
    if len(sides) == 2 and not introduced and _is_split(sides[0][1], sides[1][1], letter):
        sides = [(statement.span, sides[0][1] - sides[1][1])]
    sides = [(span, v) for span, v in sides if not v.has(*working.truth.variables) and _is_quadratic(v, letter)]
    if not sides or not (cued or len(terms) > 1):
        return False
    return _judge_polynomial(statement, sides, letter, working, cued)


def _is_split(left: sp.Expr, right: sp.Expr, letter: sp.Symbol) -> bool:
    """In λ² = −3/4 the polynomial is the difference of the sides."""
    return bool(left != 0 and right != 0 and derivative(derivative(left - right, letter), letter) != 0)


@lru_cache(maxsize=1024)
def _is_quadratic(value: sp.Expr, letter: sp.Symbol) -> bool:
    return bool(value.has(letter) and value.is_polynomial(letter) and sp.degree(value, letter) == 2)


def _judge_polynomial(
    statement: Statement, sides: list[tuple[Span, sp.Expr]], letter: sp.Symbol, working: Working, cued: bool
) -> bool:
    """The verdict is that of the first side that is not right, or else of the last."""
    for count, (span, value) in enumerate(sides, 1):
        a, b, c = sp.Poly(value, letter).all_coeffs()
        judged = against_invariants("characteristic", statement, partial(_coefficient_gaps, a, b, c), working, cued)
        if judged is None:
            return False
        true, found = judged
        tr, det = true.value
        working.eigenvalue_letters.add(letter.name)
        expected = working.shown_sum((letter**2, -tidy(tr) * letter, det), value)
        reason = "trace sign" if working.agrees(b - a * tr, c - a * det) else "polynomial"
        if not is_right(found) or count == len(sides):
            point = working.shown(true.at)
            origin = working.conclude(
                "characteristic", statement.span, found, reason, span, point=point, expected=expected
            )
            if origin is not None:
                a, b, c = sp.Poly(sides[-1][1], letter).all_coeffs()
                working.local.invariants = Belief((-b / a, c / a), origin, working.local.at)
            break
    return True


def _coefficient_gaps(a: sp.Expr, b: sp.Expr, c: sp.Expr, pair: Pair) -> list[sp.Expr]:
    return [b + a * pair[0], c - a * pair[1]]
