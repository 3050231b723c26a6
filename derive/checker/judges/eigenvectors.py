"""Eigenvectors, and their pairing with eigenvalues."""

import re
from typing import TypeAlias

import sympy as sp

from derive.algebra.calculus import derivative
from derive.algebra.forms import tidy
from derive.checker.beliefs import Belief, is_right, truths
from derive.checker.judges.eigenvalues import eigenvalues_in, roots_of
from derive.checker.judges.lost_points import POINT
from derive.checker.results import Aspect, Result
from derive.checker.rounding import exactly
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN, both_signs
from derive.checker.vocabulary import is_column
from derive.checker.working import Working
from derive.notation.alphabet import split_name

Matrix: TypeAlias = sp.ImmutableMatrix
_CUE = (
    r"eigen.?(?:vec|dir|line|space)|\be-?vecs?\b|autovetor|autovector|vecteurs? propres?|eigenvektor|\bdirections?\b"
    r"|\bspan"
)
_NAMES = ("v", "w", "xi", "e", "u", "V", "k", "K", "eta", "z")


def _vector(statement: Statement, working: Working) -> Matrix | None:
    terms = working.script.read(statement)
    value = working.meaning(terms[-1])
    if not is_column(value) or value.has(*working.truth.variables):
        return None
    if (
        working.names.unknown(value) - {EITHER_SIGN}
        or value.is_zero_matrix
        or (len(terms) > 1 and terms[0].matrices and terms[0].rows is None)
    ):
        return None
    return value


def _is_offered(statement: Statement, working: Working) -> bool:
    terms, sentence = working.script.read(statement), statement.sentence
    if (
        re.search(r"\b(?:at|near|about|around|point|through|from)\s*$", statement.lead)
        or (not statement.lead.strip() and statement.after.startswith(":"))
        or re.search("generali[sz]ed|sends to|second solution", statement.lead)
    ):
        return False
    cues = [*re.finditer(rf"(?P<vector>{_CUE})|{POINT}", statement.cues)]
    if (cues and cues[-1]["vector"]) or re.match(rf"(?:is|as|are) (?:\w+ ){{0,2}}(?:{_CUE})", statement.after):
        return True
    if working.local.eigenvalues and re.match(r"\W*vectors?\b", statement.lead):
        return True
    is_working = (
        working.claims and working.claims[-1].kind == "eigenvectors" and working.claims[-1].details.get("is_step")
    )
    if is_working and re.search(r"\b(?:gives?|choice is|take|choose|get|so)$", statement.before):
        return True
    named = len(terms) > 1 and split_name(terms[0].name)[0] in _NAMES
    paired = any(
        eigenvalues_in(other, working) or working.script.read(other)[0].name in set(working.local.eigenvalues) - {""}
        for other in statement.preceding[-2:]
    )
    earlier = bool(sentence.previous and re.search(_CUE, sentence.previous.words))
    return (named and bool(working.local.eigenvalues)) or (
        paired and (earlier or bool(re.search(r"\b(?:with|gives?|for|take|choose|get)\b|[:⇒]", statement.before)))
    )


def _offered_value(statement: Statement, working: Working) -> sp.Expr | None:
    """An eigenvalue as it is named beside its vector: λ = 2, λ₁, or "for 2"."""
    terms = working.script.read(statement)
    if len(terms) == 1 and terms[0].name and terms[0].name in working.local.eigenvalues:
        return working.local.eigenvalues[terms[0].name]
    found = eigenvalues_in(statement, working)
    if found is None and len(terms) == 1 and re.search(r"\b(?:for|of|to|with)$", statement.before):
        value = working.meaning(terms[0])
        is_unknown = isinstance(value, sp.MatrixBase) or working.names.unknown(value)
        return None if is_unknown or value.has(*working.truth.variables) else value
    return found[1][0] if found and len(found[1]) == 1 else None


def _partner(statement: Statement, working: Working) -> sp.Expr | None:
    """The eigenvalue that the sentence pairs with this vector, where it can be read only one way."""
    index = split_name(working.script.read(statement)[0].name)[1]
    numbered = [value for name, value in working.local.eigenvalues.items() if index and split_name(name)[1] == index]
    values, vectors, pattern = list[sp.Expr](), list[Statement](), ""
    for other in statement.sentence.statements:
        if _vector(other, working) is not None and _is_offered(other, working):
            vectors.append(other)
            pattern += "v"
        elif (value := _offered_value(other, working)) is not None and not (
            pattern.endswith("l") and values[-1] == value
        ):
            values.append(value)
            pattern += "l"
    if re.fullmatch("(?:lv)+|(?:vl)+|llvv|vvll", pattern):
        return values[vectors.index(statement)]
    if numbered and index != "12":
        return numbered[-1]
    # "Eigenvector for −4. The top row gives (1, 1)."
    headed = [
        s
        for s in statement.sentence.block_so_far[1:2]
        if pattern == "v" and re.search(_CUE, s.words) and len(s.statements) == 1
    ]
    return _offered_value(headed[0].statements[0], working) if headed else None


def as_eigenvector(statement: Statement, working: Working) -> bool:
    written = _vector(statement, working)
    if written is None or not _is_offered(statement, working):
        return False
    value = None if written.has(EITHER_SIGN) else _partner(statement, working)
    vector = written.xreplace({EITHER_SIGN: sp.S.One})

    def residuals(matrix: Matrix, value: sp.Expr | None = value) -> list[sp.Expr]:
        image = matrix * vector
        return [image[0] * vector[1] - image[1] * vector[0]] if value is None else list(image - value * vector)

    beliefs = working.matrices("eigenvectors")
    true = truths(beliefs)
    found = working.best(beliefs, residuals)
    slip = working.local.invariants
    # With a false eigenvalue, one row of J − λI still gives a vector.
    rows = (gap for belief in beliefs[:2] for gap in residuals(belief.value))
    if found[0] is None and slip and value is not None and true and any(map(working.agrees, rows)):
        found = Belief(true[0].value, slip.origin, slip.at), False
    is_cued = value is not None or re.search(r"eigen|vec|vek", statement.cues + working.script.read(statement)[0].name)
    if found[0] is None and not (true and is_cued):
        return True
    meant = found[0] or true[0]
    working.settle_on(meant, "")
    right = next((belief for belief in true if belief.at == meant.at), meant)
    swapped = working.agrees(*residuals(right.value, None))
    details = {"point": working.shown(right.at), "vector": working.shown(vector)}
    if not is_right(found):
        details["expected"] = _true_vectors(right.value, value, vector, working)
    origin = working.conclude(
        "eigenvectors", statement.span, found, "swapped vectors" if swapped else "eigenvector", None, **details
    )
    vectors = map(tuple, both_signs(written))
    working.offers(*(Result(Aspect.EIGENVECTOR, meant.at, one) for one in vectors))
    if origin is not None:
        working.local.eigenvectors.append(Belief((value, vector), origin))
    return True


def as_row(statement: Statement, working: Working) -> bool:
    """A row of (J − λI)v = 0, in two letters of the writer's choosing. It is confirmed, and never accused."""
    values = [working.meaning(term) for term in working.script.read(statement)]
    if len(values) != 2 or not working.local.eigenvalues or any(isinstance(value, sp.MatrixBase) for value in values):
        return False
    gap = values[0] - values[1]
    letters = sorted(working.names.unknown(gap), key=str)
    if len(letters) != 2 or gap.has(*working.truth.variables) or gap.xreplace(dict.fromkeys(letters, sp.S.Zero)) != 0:
        return False
    vector = sp.ImmutableMatrix([derivative(gap, letters[1]), -derivative(gap, letters[0])])
    found, _ = working.best(
        working.matrices("eigenvectors")[:1], lambda matrix: [(matrix * vector).row_join(vector).det()]
    )
    if vector.has(*letters) or found is None or found.origin is not None:
        return False
    working.report("eigenvectors", "right", statement.span, is_step="yes")
    return True


def _true_vectors(matrix: Matrix, value: sp.Expr | None, like: Matrix, working: Working) -> str:
    middle, spread = roots_of((matrix.trace(), matrix.det()))
    roots = [tidy(middle + spread), tidy(middle - spread)]
    wanted = [root for root in roots if value is not None and working.agrees(root - value)] or roots
    found = []
    for root in dict.fromkeys(wanted):
        a, b, c, d = (tidy(exactly(entry)) for entry in matrix - root * sp.eye(2))
        left, right = (a, b) if (a, b) != (0, 0) else (c, d)
        top, bottom = (sp.S.One, sp.S.Zero) if left == 0 else tidy(-right / left).as_numer_denom()
        found.append(f"{working.shown((top, bottom), like)} for {working.shown(root, like)}")
    return " and ".join(found)
