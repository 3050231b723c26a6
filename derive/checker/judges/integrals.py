"""The lines of a separation of variables, first integrals and ellipses: each must be constant along a flow."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import derivative
from derive.algebra.forms import factored, numerator
from derive.algebra.intersections import Pair
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Statement
from derive.checker.terms import OVER_A_PERIOD, Term, in_time
from derive.checker.vocabulary import TIME, decorated
from derive.checker.working import Belief, Working
from derive.notation.alphabet import split_name

_CONSERVED = re.compile(
    r"conserv|first integral|invariant|hamiltonian|constant (?:of|along|on|in time)|(?:is|stays?"
    r"|remains?) (?:a )?constant"
    r"|not change|is the same|level (?:curve|set)|integral of motion"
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
    names = {
        "_".join(filter(None, decorated(s.name)[0]))
        for term in terms
        for s in working.names.unknown(working.meaning(term))
    }
    for pair in (("u", "v"), ("xi", "eta"), ("X", "Y"), ("p", "q"), ("u_1", "u_2"), ("U", "V"), ("u", "w")):
        if names >= set(pair):
            working.names.displacements = pair


def _uses_new_variables(terms: list[Term], working: Working) -> bool:
    return any(working.names.is_new(symbol.name) for term in terms for symbol in term.expr.free_symbols)


def _flows(working: Working) -> tuple[list[Belief[Pair]], list[Belief[Pair]]]:
    exact = working.believed_fields(linear=False)
    return exact, [] if working.truth.system.is_linear and not working.local.matrix else working.believed_fields(
        linear=True
    )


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
        values = [
            sp.Add(
                *(t if t.has(in_time) else in_time(t) for t in sp.Add.make_args(v) if t.has(*working.truth.variables))
            )
            for v in values
        ]
    sides = working.known_sides(terms, values)
    if len(sides) < 2:
        return True
    exact, linear = _flows(working)
    local = _uses_new_variables(terms, working) or bool(_ELLIPSE.search(statement.cues))
    beliefs = [
        exact[0],
        *(b for b in linear if b.origin is None and local),
        *exact[1:],
        *(b for b in linear if b.origin is not None and local),
    ]

    def gaps(rates: Pair, count: int = len(sides)) -> list[sp.Expr]:
        return [working.along(value - sides[0][1], rates) for _, value in sides[1:count]]

    found = working.best(beliefs, gaps)
    meant = beliefs[1] if local and len(beliefs) > 1 and beliefs[1].origin is None else exact[0]
    faulty = next(
        (term for n, (term, _) in enumerate(sides) if n and not working.agrees(*gaps(meant.value, n + 1))), sides[-1][0]
    )
    x, y = working.truth.variables
    slope = working.shown(factored(meant.value[1] / meant.value[0]))
    origin = working.conclude(
        "separation",
        statement.span,
        found,
        "slope",
        faulty.span,
        expected=f"d{working.shown(y)}/d{working.shown(x)} = {slope}",
    )
    if origin is not None and found[0] is None:
        p, q = sp.Dummy(), sp.Dummy()
        relation = numerator(working.along(sides[-1][1] - sides[0][1], (p, q)))
        if not derivative(relation, p).has(p, q) and not derivative(relation, q).has(p, q):
            working.fields.insert(0, Belief((derivative(relation, q), -derivative(relation, p)), origin))
    return True


def _quantity(terms: list[Term], values: list[sp.Expr], working: Working) -> tuple[list[sp.Expr], bool] | None:
    """What the statement says is constant, in each form given; and whether it names a constant of integration."""
    variables = working.truth.variables
    moving = [value for value in values if value.has(*variables)]
    if len(moving) == 1 or (len(moving) < len(values) and moving):
        still = [value for value in values if not value.has(*variables)]
        named = [value for value in still if working.names.unknown(value) or value.atoms(AppliedUndef)]
        if any(
            working.names.unknown(value)
            - working.names.unknown(sp.Add(*(t for t in sp.Add.make_args(value) if not t.has(*variables))))
            for value in moving
        ):
            return None
        return moving, bool(named) and not (terms[0].name and values[0] in named and terms[0].name[0] not in "CKck")
    if len(values) != 2:
        return None
    gap = values[0] - values[1]
    constants = working.names.unknown(gap)
    if not any(derivative(gap, constant).has(*variables) for constant in constants):
        return [gap], bool(constants)
    (constant, *others) = constants
    return (
        None
        if others or derivative(gap, constant).has(constant)
        else ([gap.xreplace({constant: sp.S.Zero}) / derivative(gap, constant)], True)
    )


def as_integral(statement: Statement, working: Working) -> bool:
    terms, (x, y) = working.script.read(statement), working.truth.variables
    if _ELLIPSE.search(statement.cues) or "ellip" in statement.after:
        _adopt_displacements(terms, working)
    head = terms[0].name if len(terms) > 1 and split_name(terms[0].name) not in working.names.own else ""
    is_variable = bool(head) and working.names.variable(head, None) is not None
    values = [
        sp.Symbol(head) if head and not is_variable and term is terms[0] else working.meaning(term, keep=_CONSTANTS)
        for term in terms
    ]
    if head.endswith("'") or any(
        isinstance(value, sp.MatrixBase) or value.has(TIME, in_time, OVER_A_PERIOD) for value in values
    ):
        return False
    values = [value.replace(sp.Abs, lambda inner: inner) for value in values]
    quantity = _quantity(terms, values, working)
    if quantity is None or not all(
        form.has(x) and form.has(y) and not form.atoms(AppliedUndef) for form in quantity[0]
    ):
        return False
    forms, has_constant = quantity
    if head and not is_variable and len(head) < 9:
        working.names.definitions[split_name(head)] = forms[-1]
    polynomial = None if forms[0].has(sp.log(x), sp.log(y)) else exactly(forms[0]).as_poly(x, y)
    degree = polynomial.total_degree() if polynomial is not None else 99
    exact, linear = _flows(working)
    words = f"{statement.cues} {statement.sentence.words[statement.at :]}"
    local = degree == 2 and (_uses_new_variables(terms, working) or bool(_ELLIPSE.search(words)))
    beliefs = [
        exact[0],
        *(b for b in linear if b.origin is None and degree == 2),
        *exact[1:],
        *(b for b in linear if b.origin is not None and degree == 2),
    ]
    found = working.best(beliefs, lambda rates: [working.along(in_time(form), rates) for form in forms])
    separated = any(claim.kind in ("separation", "first_integral", "ellipse") for claim in working.claims[-2:])
    offered = (
        _CONSERVED.search(words)
        or (has_constant and (separated or _INTEGRATED.search(words)))
        or (local and "ellip" in words and len(terms) > 1)
    )
    offered = offered or (separated and bool(head) and (forms[0].has(sp.log) or "energy" in statement.lead))
    # A lone letter may be the label of a part, or of a row in a table.
    is_label = len(terms) == 1 and terms[0].expr.is_Symbol and not re.match(r"is|remains|stays", statement.after)
    if found[0] is None and (
        not offered
        or is_label
        or _NOT_CLAIMED.search(words)
        or degree < 2
        or (
            not local
            and not has_constant
            and working.truth.integral is None
            and not _CONSERVED.search(statement.sentence.words)
        )
    ):
        return bool(head) and not is_variable and len(terms) == 2
    if found[0] is not None and found[0].at is not None and not (has_constant or "ellip" in words):
        return bool(head)
    kind = "ellipse" if local or (found[0] is not None and found[0].at is not None) else "first_integral"
    center = next((b for b in linear if b.origin is None), exact[0])
    details = {"point": working.shown(center.at)} if kind == "ellipse" else {}
    if found[0] is None or found[0].origin is not None:
        details["expected"] = _true_ellipse(terms, working) if kind == "ellipse" else _true_integral(working)
    origin = working.conclude(kind, statement.span, found, kind.replace("first_", ""), None, **details)
    # A constant in disguise is conserved too, and answers nothing.
    if not all(working.agrees(derivative(form, x), derivative(form, y)) for form in forms):
        at = found[0].at if found[0] else None
        working.offers(Result(Aspect.ELLIPSE, at) if kind == "ellipse" else Result(Aspect.INTEGRAL))
    if origin is not None and found[0] is None:
        working.fields.insert(0, Belief((derivative(forms[-1], y), -derivative(forms[-1], x)), origin))
    return True


def _true_integral(working: Working) -> str:
    integral = working.truth.integral
    if integral is None:
        return ""
    return " + ".join(working.shown(part) for part in integral.parts if part != 0).replace("+ −", "− ")


def _true_ellipse(terms: list[Term], working: Working) -> str:
    centers = [m for m in working.matrices("ellipse") if m.origin is None and working.agrees(m.value.trace())]
    point = working.truth.settled(centers[0].at) if centers and centers[0].at else None
    if point is None or point.ellipses is None or point.shift is None:
        return ""
    new = _uses_new_variables(terms, working) and working.names.displacements
    theirs = (
        [sp.Symbol(name) for name in new]
        if new
        else [v - c for v, c in zip(working.truth.variables, point.at, strict=True)]
    )
    coefficients = sp.Poly(point.ellipses.form, *point.shift.displacements).terms()
    like = sp.Tuple(*(working.meaning(term) for term in terms))
    shown = (working.shown(sp.Mul(c, theirs[0] ** i, theirs[1] ** j), like) for (i, j), c in coefficients)
    return " + ".join(shown).replace("+ −", "− ")
