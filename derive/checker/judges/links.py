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


def as_chain(statement: Statement, working: Working) -> bool:
    terms = working.script.read(statement)
    sides = [(term, working.meaning(term)) for term in terms]
    return judge_links([(t, v) for t, v in sides if not isinstance(v, sp.MatrixBase)], statement, working)


def judge_links(sides: list[tuple[Term, sp.Expr]], statement: Statement, working: Working) -> bool:
    """A link is an identity, and not an equation to be solved, if both sides are built of the same letters."""
    variables, judged = working.truth.variables, False
    chained = len(working.script.read(statement)) > 2
    for (first, left), (second, right) in pairwise(sides):
        pair = sp.Tuple(left, right)
        if (
            working.names.unknown(pair) - {EITHER_SIGN}
            or pair.atoms(AppliedUndef)
            or (first.expr == second.expr and not letters_in(pair) and first.expr.is_Symbol)
        ):
            continue
        if (first.name and not first.expr.args and not first.name.startswith("~")) or (
            second.name and not second.name.startswith("~")
        ):
            continue
        fit = working.fits(left - right)
        arithmetic = not letters_in(pair) and bool(
            re.search(r"[-+*/^×·√]|\\(?:frac|sqrt|cdot|times)", working.script.text(first.span)[1:])
        )
        moving = (
            left.has(*variables)
            and letters_in(left) >= letters_in(right) - set(working.truth.system.parameters)
            and right.has(*variables)
        )
        if fit == Fit.YES and (chained or moving or arithmetic):
            working.report("algebra", "right", statement.span)
            judged = True
        elif (
            fit == Fit.NO
            and (
                (arithmetic and right != 0)
                or (chained and moving and not second.is_cut_short and "≈" not in statement.relations)
            )
            and (not CONDITIONAL.search(statement.lead) or arithmetic)
        ):
            working.claims = [
                c for c in working.claims if (c.span, c.kind, c.verdict) != (statement.span, "algebra", "right")
            ]
            working.report(
                "algebra", "wrong", statement.span, "value", second.span, expected=working.shown(sp.expand(left))
            )
            return True
    return judged
