"""Eigenvalues: each must be a root of the characteristic polynomial."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.forms import square_root, tidy
from derive.algebra.intersections import Pair
from derive.checker.beliefs import Belief
from derive.checker.judges.characteristic import FILLER, against_invariants
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN, both_signs
from derive.checker.working import Working
from derive.notation.alphabet import split_name

EIGENVALUE = (
    r"eigen.?val|\be-?vals?\b|\beigs?\b|spectrum|autovalor|valeurs? propres?|eigenwert|(?:characteristic|double"
    r"|repeated) roots?"
)
_DERIVED = re.compile(
    r"\b(?:sum|product|difference|ratio|modul\w+|magnitude|size|absolute value|part|square|number|sign)s? of "
    rf"(?:(?:the|each|both|its|these|two|an) )*(?:{EIGENVALUE})"
)
_OTHER_LETTERS = ("r", "s", "m", "mu", "sigma", "L", "l", "k", "z", "nu")  # that may stand for an eigenvalue


def eigenvalues_in(statement: Statement, working: Working, continues: bool = False) -> tuple[str, list[sp.Expr]] | None:
    """The name, if any, and each value that the statement offers for an eigenvalue."""
    terms = working.script.read(statement)
    if terms[-1].matrices or re.search(r"\b(?:re|im)$", statement.before):
        return None
    heads = [term for term in terms[:-1] if term.expr.is_Symbol and working.names.unknown(working.meaning(term))]
    name = heads[0].name if heads and heads[0] is terms[0] else ""
    is_offered = _is_named(name, statement, working) if name else _is_spoken(statement, working, continues)
    if not is_offered:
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
    return name, list(dict.fromkeys(one for value in values for one in both_signs(value)))


def _since_the_cue(statement: Statement) -> str | None:
    """The words since eigenvalues were last spoken of. For a bare value, that must be in the same sentence."""
    cues = [*re.finditer(EIGENVALUE, statement.cues)]
    if not cues:
        return None
    since = statement.cues[cues[-1].end() :]
    return None if len(statement.equal_sides) == 1 and "." in since.replace("i.e.", "") else since


def _is_named(name: str, statement: Statement, working: Working) -> bool:
    """λ is an eigenvalue. Another letter needs words to say so, or two values."""
    letter = split_name(name)[0]
    if letter in working.eigenvalue_letters:
        return True
    if letter not in _OTHER_LETTERS:
        return False
    has_two_signs = working.script.read(statement)[-1].expr.has(EITHER_SIGN)
    is_listed = any(len(other.sides) == 1 and other.before == "," for other in statement.following[:1])
    return has_two_signs or is_listed or _since_the_cue(statement) is not None or "eigenvec" in statement.lead


def _is_spoken(statement: Statement, working: Working, continues: bool) -> bool:
    """Whether a value without a name is offered as an eigenvalue."""
    first, *rest = working.script.read(statement)
    has_two_signs = first.expr.has(EITHER_SIGN)
    if _DERIVED.search(statement.lead):
        return False
    if rest and not (working.meaning(first).is_number or has_two_signs):
        return False
    if rest and not statement.lead.strip() and not has_two_signs:
        return False  # arithmetic on a line of its own
    if (since := _since_the_cue(statement)) is not None:
        is_next = FILLER.fullmatch(re.sub(r"^\w*|§", "", since)) and not since.endswith("§")
        if is_next or re.match(r"\w*[^§]*§[^§]*\bare\s*:?\s*$", since):  # "the eigenvalues of J are"
            return True
    return bool(
        re.match(rf"(?:is|are) (?:\w+ ){{0,2}}(?:{EIGENVALUE})", statement.after)
        or (continues and FILLER.fullmatch(statement.before))
        or (has_two_signs and first.expr.has(sp.Symbol("i")))
    )


def as_eigenvalues(statement: Statement, working: Working) -> bool:
    """Judges together all that are listed at once, since one alone might fit another point by chance."""
    first = eigenvalues_in(statement, working)
    if first is None:
        return False
    group = [(statement, *first)]
    for other in statement.following:
        goes_on = FILLER.fullmatch(other.before) or re.search(r"about|approx", other.before)
        more = eigenvalues_in(other, working, continues=True) if goes_on else None
        if more is None:
            break
        group.append((other, *more))
    values = [value for _, _, offered in group for value in offered]
    both = [values[0], values[-1]] if len(group) == 2 and len(values) == 2 else []

    def residuals(pair: Pair) -> list[sp.Expr]:
        return [*(_root_gap(value, pair) for value in values), *([sum(both) - pair[0]] if both else [])]

    span = (statement.span[0], group[-1][0].span[1])
    cued = split_name(first[0])[0] in working.eigenvalue_letters or bool(re.search(EIGENVALUE, statement.cues))
    judged = against_invariants("eigenvalues", statement, residuals, working, cued)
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
    like, reason = sp.Tuple(*values), _diagnosis(values, true.value, working) if faulty else "eigenvalues"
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


def _diagnosis(values: list[sp.Expr], true: Pair, working: Working) -> str:
    """Names a common slip, if the false values are the roots that it would give."""
    tr, det = true
    if working.agrees(*(_root_gap(value, (tr, tr**2 / 2 - det)) for value in values)):
        return "stray i" if sp.Tuple(*values).has(sp.I) else "dropped i"
    return "eigenvalue sign" if working.agrees(*(_root_gap(value, (-tr, det)) for value in values)) else "eigenvalues"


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
