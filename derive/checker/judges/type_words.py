"""What the words for types mean, in terms of the trace and determinant."""

import re

import sympy as sp

from derive.algebra.conditions import witness
from derive.algebra.intersections import Pair
from derive.algebra.limits import substituted
from derive.algebra.signs import Given, sign, weak_sign
from derive.checker.rounding import exactly
from derive.checker.working import Working

Facts = dict[str, bool | None]  # by word; None for undecided


def with_signs(expr: sp.Expr, working: Working) -> sp.Expr:
    return expr.xreplace(
        {
            sp.Symbol(name): sp.Symbol(name, positive=not expr.has(sp.pi), integer=expr.has(sp.pi) or None)
            for name in working.names.free
        }
    )


def facts_of(pair: Pair, at: Pair | None, given: Given, working: Working) -> Facts:
    """What the trace and determinant say of each word; nothing, if the conditions cannot hold."""
    values = working.values if working.is_numerical and not given else {}
    tr, det = (with_signs(exactly(substituted(part, values)), working) for part in pair)
    coordinates = (exactly(substituted(c, values)) for c in at or ())
    inside = tuple(c for c in coordinates if c.has(*working.truth.system.parameters) and sign(c) is None)
    known = (*given, *inside) if witness((*given, *inside)) is not None else given
    if witness(known) is None:
        return {}
    t, d, disc = (sign(sp.expand(expr) if expr.is_number else expr, known) for expr in (tr, det, tr**2 - 4 * det))
    if d == -1 or (disc is None and weak_sign(sp.factor(tr**2 - 4 * det), known) == 1 and d is not None):
        disc = 1
    positive = None if d is None else d > 0

    def both(*parts: bool | None) -> bool | None:
        return False if False in parts else None if None in parts else True

    def has(found: int | None, *wanted: int) -> bool | None:
        return None if found is None else found in wanted

    unstable = True if d == -1 or t == 1 else False if d == 1 and t == -1 else None
    return {
        "saddle": has(d, -1) if d != 0 else None,
        "node": both(positive, has(disc, 0, 1)) if d != 0 else None,
        "spiral": both(positive, has(disc, -1), has(t, -1, 1)),
        "center": both(positive, has(t, 0)),
        "sink": both(positive, has(t, -1)) if d != 0 or t == 1 else None,
        "source": both(positive, has(t, 1)) if d != 0 else None,
        "unstable": unstable,
        "stable": None if unstable is None else not unstable,
        "repeated": sp.expand(tr**2 - 4 * det) == 0 or None,
    }


def claimed_by(phrase: str) -> set[str]:
    words = {
        "saddle": "saddle",
        "node": r"(?<!saddle.)(?<!cent[er]{2}.)\bnod(?:e|al)",
        "spiral": "spiral|focus",
        "center": "cent[er]{2}|neutral|marginal",
        "sink": "sink|attract|asympt",
        "source": "source|repell",
        "unstable": "unstable",
        "stable": r"\bstable",
        "repeated": r"proper|star\b|degenerate node",
    }
    return {fact for fact, pattern in words.items() if re.search(pattern, phrase)}


def bears_out(claimed: set[str], facts: Facts) -> bool | None:
    found = [facts.get(fact) for fact in claimed]
    return False if False in found else None if None in found else True


def described(facts: Facts) -> str:
    shape = next((word for word in ("saddle", "center", "node", "spiral") if facts.get(word)), "")
    side = (
        "" if shape in ("saddle", "center") else next((word for word in ("unstable", "stable") if facts.get(word)), "")
    )
    return f"{side} {shape or 'point'}".strip()
