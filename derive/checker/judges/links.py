"""The links of any other chain of equalities."""

import re
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.rounding import Fit, letters_in
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN, Term
from derive.checker.working import Working

CONDITIONAL = re.compile(
    r"\b(?:if|when|whenever|absence|alone|without|no|axis|along the|on the|suppose|were|would|replac\w+|instead|at"
    r"|where|for)\b"
)
_OPERATOR = re.compile(r"[-+*/^×·√]|\\(?:frac|sqrt|cdot|times)")


def as_chain(statement: Statement, working: Working) -> bool:
    terms = working.script.read(statement)
    sides = [(term, working.meaning(term)) for term in terms]
    return judge_links([(t, v) for t, v in sides if not isinstance(v, sp.MatrixBase)], statement, working)


def judge_links(sides: list[tuple[Term, sp.Expr]], statement: Statement, working: Working) -> bool:
    """A link is an identity, and not an equation to be solved, if both sides are built of the same letters."""
    judged = False
    chained = len(working.script.read(statement)) > 2
    for (first, left), (second, right) in pairwise(sides):
        pair = sp.Tuple(left, right)
        if working.names.unknown(pair) - {EITHER_SIGN} or pair.atoms(AppliedUndef) or _only_names(first, second, pair):
            continue
        fit = working.fits(left - right)
        arithmetic = not letters_in(pair) and bool(_OPERATOR.search(working.script.text(first.span)[1:]))
        rearranged = _is_rearranged(left, right, working)
        is_exact = not second.is_cut_short and "≈" not in statement.relations
        is_identity = chained and rearranged and is_exact and not CONDITIONAL.search(statement.lead)
        if fit == Fit.YES and (chained or rearranged or arithmetic):
            working.report("algebra", "right", statement.span)
            judged = True
        elif fit == Fit.NO and ((arithmetic and right != 0) or is_identity):
            working.claims = [
                c for c in working.claims if (c.span, c.kind, c.verdict) != (statement.span, "algebra", "right")
            ]
            working.report(
                "algebra", "wrong", statement.span, "value", second.span, expected=working.shown(sp.expand(left))
            )
            return True
    return judged


def _only_names(first: Term, second: Term, values: sp.Tuple) -> bool:
    """Whether the link gives something a name, or repeats a number. A decimal is a symbol, but is no name."""
    if first.expr == second.expr and first.expr.is_Symbol and not letters_in(values):
        return True
    names = (second.name,) if first.expr.args else (first.name, second.name)
    return any(name and not name.startswith("~") for name in names)


def _is_rearranged(left: sp.Expr, right: sp.Expr, working: Working) -> bool:
    """Whether both sides vary, and the right has no new letter but parameters."""
    variables, parameters = working.truth.variables, set(working.truth.system.parameters)
    return bool(left.has(*variables) and right.has(*variables) and letters_in(left) >= letters_in(right) - parameters)
