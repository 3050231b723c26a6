"""The lines of a separation of variables, first integrals and ellipses: each must be constant along a flow."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import derivative
from derive.algebra.forms import factored, numerator
from derive.algebra.intersections import Pair
from derive.checker.beliefs import Belief, Finding, is_right, truths
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Statement
from derive.checker.terms import OVER_A_PERIOD, Term, in_time
from derive.checker.vocabulary import TIME, decorated, name_of
from derive.checker.working import Working
from derive.notation.alphabet import split_name

_CONSERVED = re.compile(
    r"conserv|first integral|invariant|hamiltonian|constant (?:of|along|on|in time)"
    r"|(?:is|stays?|remains?) (?:a )?constant|not change|is the same|level (?:curve|set)|integral of motion"
)
_INTEGRATED = re.compile(r"integra|exponentia|trajector|orbit|solution|implicit|curves|rearrang|ellipse|circle")
_NOT_CLAIMED = re.compile(
    r"l[yi]apuno[vf]|\btry\b|candidate|\bnot (?:\w+ )?(?:conserved|constant)|no longer|\bif\b|undamped|without|decreas"
    r"|damp|dissipat|invariant (?:circle|curve|set)|(?:circle|curve|set|parabola) +§ +is (?:\w+ )?invariant"
)
_CONSTANTS = ("C", "K", "k", "H_0", "E_0", "C_1", "C_2")  # may have been defined before, but are constants again here
_ELLIPSE = re.compile(r"ellip|circle|linear")


def _adopt_displacements(terms: list[Term], working: Working) -> None:
    """In du and dv, or in u² + 3v², two new letters can only be the displacements."""
    names = {name_of(decorated(s.name)[0]) for term in terms for s in working.names.unknown(working.meaning(term))}
    for pair in (("u", "v"), ("xi", "eta"), ("X", "Y"), ("p", "q"), ("u_1", "u_2"), ("U", "V"), ("u", "w")):
        if names >= set(pair):
            working.names.displacements = pair


def _flows(working: Working) -> tuple[list[Belief[Pair]], list[Belief[Pair]]]:
    """The flow and its slips; and the linearizations, unless they are the flow again."""
    exact = working.believed_fields(linear=False)
    if working.truth.system.is_linear and not working.local.matrix:
        return exact, []
    return exact, working.believed_fields(linear=True)


def _truths_first(exact: list[Belief[Pair]], linear: list[Belief[Pair]]) -> list[Belief[Pair]]:
    return [exact[0], *truths(linear), *exact[1:], *(belief for belief in linear if belief.origin is not None)]


def _as_differential(value: sp.Expr, working: Working) -> sp.Expr:
    """One side of ∫ … dx = ln y + C, differentiated. What is still under an integral sign is so already."""
    moving = (part for part in sp.Add.make_args(value) if part.has(*working.truth.variables))
    return sp.Add(*(part if part.has(in_time) else in_time(part) for part in moving))


def as_separation(statement: Statement, working: Working) -> bool:
    """Along an orbit dx and dy are in the ratio of the rates, which turns each line into an identity."""
    terms = working.script.read(statement)
    if len(terms) < 2 or not any(decorated(s.name)[1] == "diff" for term in terms for s in term.expr.free_symbols):
        return False
    _adopt_displacements(terms, working)
    values = [working.meaning(term) for term in terms]
    if any(isinstance(value, sp.MatrixBase) or value.has(OVER_A_PERIOD, TIME) for value in values):
        return False
    if any(term.is_integral for term in terms):
        values = [_as_differential(value, working) for value in values]
    sides = working.known_sides(terms, values)
    if len(sides) < 2:
        return True
    exact, linear = _flows(working)
    local = working.names.uses_new(*terms) or bool(_ELLIPSE.search(statement.cues))
    beliefs = _truths_first(exact, linear if local else [])

    def gaps(rates: Pair, count: int = len(sides)) -> list[sp.Expr]:
        return [working.along(value - sides[0][1], rates) for _, value in sides[1:count]]

    found = working.best(beliefs, gaps)
    meant = beliefs[1] if local and len(beliefs) > 1 and beliefs[1].origin is None else exact[0]
    faulty = next(
        (term for n, (term, _) in enumerate(sides) if n and not working.agrees(*gaps(meant.value, n + 1))), sides[-1][0]
    )
    x, y = working.truth.variables
    slope = working.shown(factored(meant.value[1] / meant.value[0]))
    expected = f"d{working.shown(y)}/d{working.shown(x)} = {slope}"
    origin = working.conclude("separation", statement.span, found, "slope", faulty.span, expected=expected)
    if origin is not None and found[0] is None:
        p, q = sp.Dummy(), sp.Dummy()
        relation = numerator(working.along(sides[-1][1] - sides[0][1], (p, q)))
        if not derivative(relation, p).has(p, q) and not derivative(relation, q).has(p, q):
            working.fields.insert(0, Belief((derivative(relation, q), -derivative(relation, p)), origin))
    return True


@dataclass(frozen=True)
class _Quantity:
    """What a statement says is constant."""

    forms: list[sp.Expr]  # each way in which it is written
    has_constant: bool  # it is set equal to a constant of integration


def _quantity(terms: list[Term], values: list[sp.Expr], working: Working) -> _Quantity | None:
    variables = working.truth.variables
    moving = [value for value in values if value.has(*variables)]
    if len(moving) != 1 and not 0 < len(moving) < len(values):
        return _solved_for_the_constant(values[0] - values[1], working) if len(values) == 2 else None
    if any(_has_unknown_coefficient(value, working) for value in moving):
        return None
    still = [value for value in values if not value.has(*variables)]
    named = [value for value in still if working.names.unknown(value) or value.atoms(AppliedUndef)]
    is_definition = terms[0].name and values[0] in named and terms[0].name[0] not in "CKck"  # H = …
    return _Quantity(moving, bool(named) and not is_definition)


def _has_unknown_coefficient(value: sp.Expr, working: Working) -> bool:
    added = sp.Add(*(part for part in sp.Add.make_args(value) if not part.has(*working.truth.variables)))
    return bool(working.names.unknown(value) - working.names.unknown(added))


def _solved_for_the_constant(gap: sp.Expr, working: Working) -> _Quantity | None:
    """With variables on both sides, the constant may be added, or be a factor as in y = Cx²."""
    constants = working.names.unknown(gap)
    if not any(derivative(gap, constant).has(*working.truth.variables) for constant in constants):
        return _Quantity([gap], bool(constants))
    constant, *others = constants
    if others or derivative(gap, constant).has(constant):
        return None
    return _Quantity([gap.xreplace({constant: sp.S.Zero}) / derivative(gap, constant)], True)


def as_integral(statement: Statement, working: Working) -> bool:
    """H = ln y − y + ln x − x, or u² + 3v² = C."""
    terms, (x, y) = working.script.read(statement), working.truth.variables
    if _ELLIPSE.search(statement.cues) or "ellip" in statement.after:
        _adopt_displacements(terms, working)
    head = terms[0].name if len(terms) > 1 and split_name(terms[0].name) not in working.names.own else ""
    defines = bool(head) and working.names.variable(head, None) is None
    values = [
        sp.Symbol(head) if defines and term is terms[0] else working.meaning(term, keep=_CONSTANTS) for term in terms
    ]
    if head.endswith("'") or any(isinstance(v, sp.MatrixBase) or v.has(TIME, in_time, OVER_A_PERIOD) for v in values):
        return False
    quantity = _quantity(terms, [value.replace(sp.Abs, lambda inner: inner) for value in values], working)
    if quantity is None or not all(f.has(x) and f.has(y) and not f.atoms(AppliedUndef) for f in quantity.forms):
        return False
    forms = quantity.forms
    if defines and len(head) < 9:
        working.names.definitions[split_name(head)] = forms[-1]
    degree, words = _degree(forms[0], *working.truth.variables), _words_around(statement)
    exact, linear = _flows(working)
    is_local = degree == 2 and (working.names.uses_new(*terms) or bool(_ELLIPSE.search(words)))
    beliefs = _truths_first(exact, linear if degree == 2 else [])
    found = working.best(beliefs, lambda rates: [working.along(in_time(form), rates) for form in forms])
    if found[0] is None and not (degree >= 2 and _is_asserted(statement, quantity, bool(head), is_local, working)):
        return defines and len(terms) == 2
    fits_a_point = found[0] is not None and found[0].at is not None
    if fits_a_point and not (quantity.has_constant or "ellip" in words):
        return bool(head)
    center = next(iter(truths(linear)), exact[0]) if is_local or fits_a_point else None
    _conclude_integral(statement, forms, found, center, working)
    return True


@lru_cache(maxsize=1024)
def _degree(form: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> float:
    """Infinite if it is no polynomial."""
    polynomial = None if form.has(sp.log(x), sp.log(y)) else exactly(form).as_poly(x, y)
    return math.inf if polynomial is None else int(polynomial.total_degree())


def _words_around(statement: Statement) -> str:
    return f"{statement.cues} {statement.sentence.words[statement.at :]}"


def _is_asserted(statement: Statement, quantity: _Quantity, is_named: bool, is_local: bool, working: Working) -> bool:
    """Whether the writer says that it is conserved, plainly enough to be accused if it is not."""
    terms, words = working.script.read(statement), _words_around(statement)
    separated = any(claim.kind in ("separation", "first_integral", "ellipse") for claim in working.claims[-2:])
    is_offered = (
        _CONSERVED.search(words)
        or (quantity.has_constant and (separated or _INTEGRATED.search(words)))
        or (is_local and "ellip" in words and len(terms) > 1)
        or (separated and is_named and (quantity.forms[0].has(sp.log) or "energy" in statement.lead))
    )
    # A lone letter may be the label of a part, or of a row in a table.
    is_label = len(terms) == 1 and terms[0].expr.is_Symbol and not re.match(r"is|remains|stays", statement.after)
    if not is_offered or is_label or _NOT_CLAIMED.search(words):
        return False
    if is_local or quantity.has_constant or working.truth.integral is not None:
        return True
    return bool(_CONSERVED.search(statement.sentence.words))


def _conclude_integral(
    statement: Statement, forms: list[sp.Expr], found: Finding[Pair], center: Belief[Pair] | None, working: Working
) -> None:
    """With a `center`, the claim is of the ellipses about it."""
    x, y = working.truth.variables
    kind, reason = ("ellipse", "ellipse") if center else ("first_integral", "integral")
    details = {"point": working.shown(center.at)} if center else {}
    if not is_right(found):
        terms = working.script.read(statement)
        details["expected"] = _true_ellipse(terms, working) if center else _true_integral(working)
    origin = working.conclude(kind, statement.span, found, reason, None, **details)
    # A constant in disguise is conserved too, and answers nothing.
    if not all(working.agrees(derivative(form, x), derivative(form, y)) for form in forms):
        at = found[0].at if found[0] else None
        working.offers(Result(Aspect.ELLIPSE, at) if center else Result(Aspect.INTEGRAL))
    if origin is not None and found[0] is None:
        working.fields.insert(0, Belief((derivative(forms[-1], y), -derivative(forms[-1], x)), origin))


def _true_integral(working: Working) -> str:
    integral = working.truth.integral
    return "" if integral is None else working.shown_sum(integral.parts)


def _true_ellipse(terms: list[Term], working: Working) -> str:
    centers = [m for m in working.matrices("ellipse") if m.origin is None and working.agrees(m.value.trace())]
    point = working.truth.settled(centers[0].at) if centers and centers[0].at else None
    if point is None or point.ellipses is None or point.shift is None:
        return ""
    new = working.names.uses_new(*terms) and working.names.displacements
    theirs = (
        [sp.Symbol(name) for name in new]
        if new
        else [v - c for v, c in zip(working.truth.variables, point.at, strict=True)]
    )
    coefficients = sp.Poly(point.ellipses.form, *point.shift.displacements).terms()
    like = sp.Tuple(*(working.meaning(term) for term in terms))
    return working.shown_sum((sp.Mul(c, theirs[0] ** i, theirs[1] ** j) for (i, j), c in coefficients), like)
