"""The trace and determinant, and the characteristic polynomial that they make."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.forms import tidy
from derive.algebra.intersections import Pair
from derive.checker.judges.jacobians import follow_label
from derive.checker.rounding import letters_in
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN, Term, determinant, trace
from derive.checker.working import Belief, Working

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
    kind: str,
    statement: Statement,
    span: tuple[int, int],
    residuals: Callable[[Pair], list[sp.Expr]],
    working: Working,
    cued: bool,
) -> tuple[Belief[Pair], tuple[Belief[Pair] | None, bool]] | None:
    """The true invariants that the claim should have met, and what it did meet."""
    beliefs = invariants(working, kind)
    found = working.best(beliefs, residuals)
    true = [belief for belief in beliefs if belief.origin is None]
    if found[0] is None and (not cued or not true or _THEORY.search(statement.lead)):
        return None
    meant = found[0] or true[0]
    if found[0] is None and not working.local.is_sure:
        meant = max(
            true, key=lambda belief: (sum(map(working.agrees, residuals(belief.value))), 0 not in (belief.at or (0,)))
        )
    is_guess = found[0] is None and not working.local.is_sure
    working.settle_on(meant, kind)
    working.local.is_sure &= not is_guess
    return next(
        (b for b in true if b.at == meant.at), max(true, key=lambda b: 0 not in (b.at or (0,)), default=meant)
    ), found


def as_invariant(statement: Statement, working: Working) -> bool:
    """tr J = −1, "the determinant is 1/2", τ² − 4Δ = 1."""
    terms = working.script.read(statement)
    word = [*_INVARIANT.finditer(statement.before)][-1:]
    spoken = {word[0].lastgroup or ""} if word and FILLER.fullmatch(statement.before[word[0].end() :]) else set()
    tr, det, head = _TRACE, _DETERMINANT, terms[0]
    for call in head.expr.atoms(trace, determinant):
        follow_label(Term(call.args[0], head.span), working)
    named = {
        s: _QUANTITIES[working.invariant_letters[s.name]]
        for s in head.expr.free_symbols
        if s.name in working.invariant_letters
    }
    calls = {
        c: tr if c.func is trace else det for c in head.expr.atoms(trace, determinant) if c.args[0] not in head.matrices
    }
    if any(not (c.args[0].is_Symbol or isinstance(c.args[0], AppliedUndef)) for c in calls):
        return False
    is_free = bool(head.name) and head.expr.is_Symbol and bool(working.names.unknown(working.meaning(head)))
    if len(terms) > 1 and is_free and (spoken or (head.name in _LETTERS and _INVARIANT.search(working.script.prose))):
        names = spoken or _LETTERS[head.name]
        readings = [_QUANTITIES[name] for name in sorted(names)]
        if spoken:
            working.invariant_letters[head.name] = min(names)
    elif len(terms) > 1 and (named or calls):
        readings = [head.expr.xreplace(named | calls)]
    elif len(terms) == 1 and spoken:
        readings = [_QUANTITIES[name] for name in spoken]
    else:
        return False
    value = working.meaning(terms[-1])
    if (
        isinstance(value, sp.MatrixBase)
        or working.names.unknown(value)
        or value.atoms(AppliedUndef)
        or letters_in(readings[0]) - {tr, det}
    ):
        return bool(calls or spoken) and not any(s.name in working.eigenvalue_letters for s in value.free_symbols)
    if value.has(*working.truth.variables):
        general = working.truth.jacobian.matrix
        if any(working.agrees(r.xreplace({tr: general.trace(), det: general.det()}) - value) for r in readings):
            working.report("characteristic", "right", statement.span)
        return True

    def residuals(pair: Pair) -> list[sp.Expr]:
        gaps = [reading.xreplace({tr: pair[0], det: pair[1]}) - value for reading in readings]
        return [next((gap for gap in gaps if working.agrees(gap)), gaps[0])]

    judged = against_invariants(
        "characteristic",
        statement,
        statement.span,
        residuals,
        working,
        bool(calls or spoken or named) and (value != 0 or working.local.is_sure),
    )
    if judged is None:
        return bool(calls or spoken)
    true, found = judged
    working.local.said.discard("characteristic")
    expected = working.shown(readings[0].xreplace({tr: true.value[0], det: true.value[1]}), value)
    origin = working.conclude(
        "characteristic", statement.span, found, "value", point=working.shown(true.at), expected=expected
    )
    if origin is not None and readings[0] in (tr, det):
        so_far = working.local.invariants or next((b for b in invariants(working, "") if b.origin is not None), true)
        pair = (value, so_far.value[1]) if readings[0] == tr else (so_far.value[0], value)
        working.local.invariants = Belief(pair, origin, working.local.at)
    return True


def as_polynomial(statement: Statement, working: Working) -> bool:
    """Any side that is of degree two in one new letter; or the matrix J − λI."""
    terms = working.script.read(statement)
    for call in terms[0].expr.atoms(determinant):
        for part in call.atoms(AppliedUndef) - {call}:
            follow_label(Term(part, terms[0].span), working)
    values = [working.meaning(term) for term in terms]
    letters = {s for value in values if not value.atoms(AppliedUndef) for s in working.names.unknown(value)} - {
        EITHER_SIGN
    }
    if len(letters) != 1:
        return False
    (letter,) = letters
    introduced = any(term.expr.has(determinant) or term.expr.args == (letter,) for term in terms)
    cued = introduced or letter.name in working.eigenvalue_letters or bool(_POLYNOMIAL.search(statement.cues))
    values = [v.det() if isinstance(v, sp.MatrixBase) and v.shape == (2, 2) else v for v in values]
    sides = [
        (t, v)
        for t, v in zip(terms, values, strict=True)
        if not isinstance(v, sp.MatrixBase) and not v.atoms(AppliedUndef)
    ]
    if (
        len(sides) == 2
        and all(v != 0 for _, v in sides)
        and not introduced
        and (sides[0][1] - sides[1][1]).diff(letter, 2) != 0
    ):
        sides = [(replace(sides[0][0], span=statement.span), sides[0][1] - sides[1][1])]
    sides = [
        (t, v)
        for t, v in sides
        if not v.has(*working.truth.variables)
        and v.has(letter)
        and v.is_polynomial(letter)
        and sp.degree(v, letter) == 2
    ]
    if not sides or not (cued or len(terms) > 1):
        return False
    for term, value in sides:
        a, b, c = sp.Poly(value, letter).all_coeffs()
        judged = against_invariants(
            "characteristic", statement, statement.span, partial(_coefficient_gaps, a, b, c), working, cued
        )
        if judged is None:
            return False
        true, found = judged
        working.eigenvalue_letters.add(letter.name)
        expected = _polynomial(letter, true.value, value, working)
        reason = "trace sign" if working.agrees(b - a * true.value[0], c - a * true.value[1]) else "polynomial"
        if found[0] is None or found[0].origin is not None or term is sides[-1][0]:
            origin = working.conclude(
                "characteristic",
                statement.span,
                found,
                reason,
                term.span,
                point=working.shown(true.at),
                expected=expected,
            )
            if origin is not None:
                last = sp.Poly(sides[-1][1], letter).all_coeffs()
                working.local.invariants = Belief((-last[1] / last[0], last[2] / last[0]), origin, working.local.at)
            break
    return True


def _coefficient_gaps(a: sp.Expr, b: sp.Expr, c: sp.Expr, pair: Pair) -> list[sp.Expr]:
    return [b + a * pair[0], c - a * pair[1]]


def _polynomial(letter: sp.Symbol, pair: Pair, like: sp.Expr, working: Working) -> str:
    terms = [working.shown(term, like) for term in (letter**2, -tidy(pair[0]) * letter, pair[1])]
    return " + ".join(term for term in terms if term != "0").replace("+ −", "− ")
