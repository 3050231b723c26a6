"""Eigenvalues: each must be a root of the characteristic polynomial."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.forms import square_root, tidy
from derive.algebra.intersections import Pair
from derive.checker.judges.characteristic import FILLER, against_invariants
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN
from derive.checker.working import Belief, Working
from derive.notation.alphabet import split_name

EIGENVALUE = (
    r"eigen.?val|\be-?vals?\b|\beigs?\b|spectrum|autovalor|valeurs? propres?|eigenwert|(?:characteristic|double"
    r"|repeated) roots?"
)
_DERIVED = re.compile(
    r"\b(?:sum|product|difference|ratio|modul\w+|magnitude|size|absolute value|part|square|number|sign)s? of "
    rf"(?:(?:the|each|both|its|these|two|an) )*(?:{EIGENVALUE})"
)


def eigenvalues_in(statement: Statement, working: Working, continues: bool = False) -> tuple[str, list[sp.Expr]] | None:
    """The name, if any, and each value that the statement offers for an eigenvalue."""
    terms = working.script.read(statement)
    if terms[-1].matrices or re.search(r"\b(?:re|im)$", statement.before):
        return None
    cues = [*re.finditer(EIGENVALUE, statement.cues)][-1:]
    if cues and len(terms) == 1 and "." in statement.cues[cues[0].end() :].replace("i.e.", ""):
        cues = []
    heads = [term for term in terms[:-1] if term.expr.is_Symbol and working.names.unknown(working.meaning(term))]
    name = heads[0].name if heads and heads[0] is terms[0] else ""
    if name:
        letter = split_name(name)[0]
        paired = terms[-1].expr.has(EITHER_SIGN) or any(
            len(s.sides) == 1 and s.before == "," for s in statement.following[:1]
        )
        if letter not in working.eigenvalue_letters and not (
            (cues or paired or "eigenvec" in statement.lead)
            and letter in ("r", "s", "m", "mu", "sigma", "L", "l", "k", "z", "nu")
        ):
            return None
    elif _DERIVED.search(statement.lead) or (
        len(terms) > 1 and not all(working.meaning(term).is_number or term.expr.has(EITHER_SIGN) for term in terms[:1])
    ):
        return None
    elif len(terms) > 1 and not statement.lead.strip() and not terms[0].expr.has(EITHER_SIGN):
        return None  # arithmetic on a line of its own
    else:
        spoken = (
            cues
            and FILLER.fullmatch(re.sub(r"^\w*|§", "", statement.cues[cues[0].end() :]))
            and "§" not in statement.cues[cues[0].end() :][-1:]
        )
        plural = cues and re.match(r"\w*[^§]*§[^§]*\bare\s*:?\s*$", statement.cues[cues[0].end() :])
        if not (
            spoken
            or plural
            or re.match(rf"(?:is|are) (?:\w+ ){{0,2}}(?:{EIGENVALUE})", statement.after)
            or (continues and FILLER.fullmatch(statement.before))
            or (terms[0].expr.has(EITHER_SIGN) and terms[0].expr.has(sp.Symbol("i")))
        ):
            return None
    values = [working.meaning(term) for term in terms if term not in heads]
    values = [
        v
        for v in values
        if not isinstance(v, sp.MatrixBase)
        and not v.atoms(AppliedUndef)
        and not working.names.unknown(v) - {EITHER_SIGN}
    ]
    if not values or any(value.has(*working.truth.variables) for value in values):
        return None
    return name, list(
        dict.fromkeys(value.xreplace({EITHER_SIGN: side}) for value in values for side in (sp.S.One, -sp.S.One))
    )


def as_eigenvalues(statement: Statement, working: Working) -> bool:
    """Judges together all that are listed at once, since one alone might fit another point by chance."""
    first = eigenvalues_in(statement, working)
    if first is None:
        return False
    group = [(statement, *first)]
    for other in statement.following:
        more = (
            eigenvalues_in(other, working, continues=True)
            if FILLER.fullmatch(other.before) or re.search(r"about|approx", other.before)
            else None
        )
        if more is None:
            break
        group.append((other, *more))
    values = [value for _, _, offered in group for value in offered]
    both = [values[0], values[-1]] if len(group) == 2 and len(values) == 2 else []

    def residuals(pair: Pair) -> list[sp.Expr]:
        return [*(_root_gap(value, pair) for value in values), *([sum(both) - pair[0]] if both else [])]

    span = (statement.span[0], group[-1][0].span[1])
    cued = split_name(first[0])[0] in working.eigenvalue_letters or bool(re.search(EIGENVALUE, statement.cues))
    judged = against_invariants("eigenvalues", statement, span, residuals, working, cued)
    if judged is None:
        return False
    true, found = judged
    working.done |= {other for other, _, _ in group}
    for _, name, offered in group:
        working.local.eigenvalues[name] = offered[-1]
        working.eigenvalue_letters |= {split_name(name)[0]} - {""}
    if len(values) == 1:
        working.local.said.discard("eigenvalues")
    faulty = [one for one, _, offered in group if not working.agrees(*(_root_gap(v, true.value) for v in offered))]
    like, (tr, det) = sp.Tuple(*values), true.value
    guesses = {"dropped i": (tr, tr**2 / 2 - det), "eigenvalue sign": (-tr, det)}
    reason = next(
        (why for why, pair in guesses.items() if faulty and working.agrees(*(_root_gap(v, pair) for v in values))),
        "eigenvalues",
    )
    reason = "stray i" if reason == "dropped i" and like.has(sp.I) else reason
    details = {"point": working.shown(true.at), "expected": _roots(true.value, like, working) if faulty or both else ""}
    origin = working.conclude("eigenvalues", span, found, reason, faulty[0].span if faulty else None, **details)
    at = (found[0] or true).at
    sound = [value for value in values if working.agrees(_root_gap(value, true.value))]
    working.offers(*(Result(Aspect.EIGENVALUE, at, value, is_sound=value in sound) for value in values))
    if origin is not None and len(values) > 1:
        one, other = (values[-2], values[-1]) if len(values) > 2 else values
        working.local.invariants = Belief((sp.expand(one + other), sp.expand(one * other)), origin, working.local.at)
    elif origin is not None and found[0] is None:
        partner = true.value[0] - _nearest_root(values[0], true.value, working)
        working.local.invariants = Belief((values[0] + partner, values[0] * partner), origin, working.local.at)
    return True


def _root_gap(value: sp.Expr, pair: Pair) -> sp.Expr:
    return value**2 - pair[0] * value + pair[1]


def roots_of(pair: Pair) -> Pair:
    """The middle of the two roots, and the spread to each side of it."""
    tr, det = (tidy(exactly(part)) for part in pair)
    outside, inside = (
        square_root(tidy(tr**2 - 4 * det))
        if not tr.has(sp.Float) and not det.has(sp.Float)
        else (sp.S.One, tr**2 - 4 * det)
    )
    root = sp.I * sp.sqrt(-inside) if inside.could_extract_minus_sign() and not inside.is_Add else sp.sqrt(inside)
    return tr / 2, outside * root / 2


def _nearest_root(value: sp.Expr, pair: Pair, working: Working) -> sp.Expr:
    """The root that a false value was meant to be: not the one that has been named already."""
    middle, spread = roots_of(pair)
    named = [v for v in working.local.eigenvalues.values() if v is not value]
    return max(
        (middle + spread, middle - spread),
        key=lambda root: (not any(working.agrees(root - v) for v in named), working.agrees(root + value)),
    )


def _roots(pair: Pair, like: sp.Basic, working: Working) -> str:
    numeric = not like.has(*working.truth.system.parameters)
    middle, spread = roots_of((pair[0].xreplace(working.values), pair[1].xreplace(working.values)) if numeric else pair)
    if not spread.has(sp.I) and all(power.exp.is_Integer for power in spread.atoms(sp.Pow)):
        return f"{working.shown(middle + spread)} and {working.shown(middle - spread)}"
    size = working.shown(-spread if spread.could_extract_minus_sign() else spread)
    return f"±{size}" if middle == 0 else f"{working.shown(middle)} ± {size}"
