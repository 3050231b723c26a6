"""Jacobians, entry by entry, and linearized systems, row by row."""

import re
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.checker.beliefs import Belief, counterpart, is_right, truths
from derive.checker.judges.points import mention
from derive.checker.results import Aspect, Result
from derive.checker.rounding import Fit, exactly
from derive.checker.statements import Statement
from derive.checker.terms import Term
from derive.checker.verdicts import Span
from derive.checker.vocabulary import decorated, is_column
from derive.checker.working import Working
from derive.notation.alphabet import split_name

Matrix: TypeAlias = sp.ImmutableMatrix
_CUE = re.compile(r"jacobi|linear|community|coefficient matrix|derivative|differentiat|evaluat|eigenvalues of")
_LABEL = re.compile(r"(?:J|D[fFg]|Jac)(?:_?\w+)?")


def follow_label(term: Term, working: Working) -> bool:
    """J(3, 2) and J(E₁) say which point is meant. Returns whether it is another than a critical point."""
    if not isinstance(term.expr, AppliedUndef) or term.name.startswith("_"):
        return False
    parts = [working.meaning(Term(part, term.span)) for part in term.expr.args]
    at = tuple(parts[0]) if isinstance(parts[0], sp.MatrixBase) else tuple(parts)
    if len(at) != 2 or sp.Tuple(*at).has(*working.truth.variables):
        return False
    if working.names.unknown(sp.Tuple(*at)) and mention(at, working) != Fit.YES:
        working.local.is_sure = False
        return False
    if mention(at, working) == Fit.YES:
        working.names.free |= {symbol.name for symbol in working.names.unknown(sp.Tuple(*at))}
    elif working.local.origin is None or not working.same_place(at, working.local.at or at):
        working.move(at)
        return True
    return False


def as_jacobian(statement: Statement, working: Working) -> bool:
    terms = working.script.read(statement)
    written = [term for term in terms if term.has_a_square_matrix]
    values = [(term, working.meaning(term)) for term in written]
    matrices = [(term, value) for term, value in values if isinstance(value, sp.MatrixBase) and value.shape == (2, 2)]
    if not matrices:
        return False
    label = terms[0].name
    for term in terms:
        follow_label(term, working)
    known = [(term, matrix) for term, matrix in matrices if not working.names.unknown(matrix) and not _is_generic(term)]
    if not known:
        return not any(symbol.name in working.eigenvalue_letters for _, m in matrices for symbol in m.free_symbols)
    cued = bool(_LABEL.fullmatch(label) or _CUE.search(statement.cues))
    cued |= working.local.is_sure and "jacobian" not in working.local.said and label[:1] in ("", "A", "M")
    for term, matrix in known:
        before = len(working.claims)
        if matrix.has(*working.truth.variables):
            _general(term, matrix, statement.span, working, cued or len(terms) == 1, statement.lead)
        elif not _general_in_stars(term, statement.span, working):
            judge_local("jacobian", matrix, [0, 1], statement.span, list(term.entries), working, cued)
        if len(working.claims) > before and working.claims[-1].verdict != "right":
            break
    if label and not matrix.has(*working.truth.variables):
        working.names.definitions.pop(split_name(label), None)
    return True


def as_rows(statement: Statement, working: Working) -> bool:
    """The Jacobian has rows (0, 1) and (−1, 0)."""
    if not re.search(r"\brows(?: are)?$", statement.before) or not statement.following:
        return False
    pair = (statement, statement.following[0])
    rows = [working.meaning(working.script.read(one)[-1]) for one in pair]
    if not all(is_column(row) and not working.names.unknown(row) for row in rows):
        return False
    working.done.add(pair[1])
    matrix, span = Matrix([list(row) for row in rows]), (statement.span[0], pair[1].span[1])
    if matrix.has(*working.truth.variables):
        _general(working.script.read(statement)[-1], matrix, span, working, True)
    else:
        judge_local("jacobian", matrix, [0, 1], span, [], working, bool(_CUE.search(statement.cues)))
    return True


def _is_generic(term: Term) -> bool:
    """[[a, b], [c, d]] is theory, even where a, b, c and d are also the parameters; so is a matrix of f_x and f_y."""
    entries = [entry for row in term.rows or () for entry in row]
    return len(set(entries)) == 4 and all(entry.is_Symbol and not entry.name.startswith("~") for entry in entries)


def _general_in_stars(term: Term, span: Span, working: Working) -> bool:
    """The general Jacobian, written in x* and y*."""
    starred = {
        s.name
        for row in term.rows or ()
        for entry in row
        for s in entry.free_symbols
        if decorated(s.name)[1] or s.name.endswith("_0")
    }
    axes = {sp.Symbol(name): working.names.axis(name) for name in starred}
    if not axes or None in axes.values():
        return False
    matrix = working.meaning(term, keep=starred).xreplace({s: working.truth.variables[n or 0] for s, n in axes.items()})
    if not working.agrees(*(matrix - working.truth.jacobian.matrix)):
        return False
    working.report("jacobian", "right", span, is_general="yes")
    working.offers(Result(Aspect.GENERAL_JACOBIAN))
    return True


def _general(term: Term, matrix: Matrix, span: Span, working: Working, cued: bool, cues: str = "") -> None:
    true = working.truth.jacobian.matrix
    found = working.best([Belief(true), *working.false_jacobians()], lambda believed: matrix - believed)
    if found[0] is None and _is_simplified(matrix, cues, working):
        found = Belief(true), False
    if found[0] is None and not cued and not any(map(working.agrees, matrix - true)):
        return
    reason, mark, details = _diagnosis(matrix, true, list(term.entries), working)
    origin = working.conclude("jacobian", span, found, reason, mark, is_general="yes", **details)
    working.offers(Result(Aspect.GENERAL_JACOBIAN))
    working.jacobian = None if origin is None else Belief(matrix, origin)


def _is_simplified(matrix: Matrix, cues: str, working: Working) -> bool:
    """Whether it is the Jacobian, simplified by what holds at a critical point or along a curve of them."""
    truth = working.truth
    is_restated = working.jacobian is None and any(claim.kind == "jacobian" for claim in working.claims)
    if not is_restated and not re.search(r"\b(?:at|using)\b", cues):
        return False
    curves = truth.critical.curves if truth.critical else ()
    known = [{curve.equation.left: curve.equation.right} for curve in curves]
    known += [truth.system.at(at) for at in (*truth.off_the_axes, working.local.at) if at]
    return any(working.agrees(*(matrix - truth.jacobian.matrix).xreplace(values)) for values in known)


def judge_local(
    kind: str, matrix: Matrix, rows: list[int], span: Span, entries: list[Span], working: Working, cued: bool
) -> None:
    """Judges these rows of a constant matrix."""

    def gaps(believed: Matrix) -> list[sp.Expr]:
        return [matrix[row, column] - believed[row, column] for row in rows for column in (0, 1)]

    beliefs = working.matrices("jacobian")
    found = working.best(beliefs, gaps)
    true = truths(beliefs)
    if found[0] is None and not (cued and true):
        if cued:
            working.report(kind, "unchecked", span, "no point")
        return
    sure = working.local.is_sure and "jacobian" not in working.local.said and working.local.origin is None
    meant = found[0] or (
        true[0] if sure else max(true, key=lambda belief: sum(map(working.agrees, gaps(belief.value))))
    )
    right = counterpart(meant, true)
    working.settle_on(meant, "jacobian")
    mixed = Matrix([(matrix if row in rows else right.value).row(row) for row in (0, 1)])
    reason, mark, details = ("", None, {}) if is_right(found) else _diagnosis(mixed, right.value, entries, working)
    origin = working.conclude(kind, span, found, reason, mark, point=working.shown(right.at), **details)
    if len(rows) == 2:
        working.offers(Result(Aspect.JACOBIAN, meant.at, tuple(matrix)))
    if origin is not None:
        so_far = working.local.matrix.value if working.local.matrix else meant.value
        working.local.matrix = Belief(
            Matrix([(matrix if row in rows else so_far).row(row) for row in (0, 1)]), origin, meant.at
        )


def _diagnosis(
    matrix: Matrix, true: Matrix, entries: list[Span], working: Working
) -> tuple[str, Span | None, dict[str, str]]:
    faulty = [index for index in range(4) if not working.agrees(matrix[index] - true[index])]
    details = {"expected": working.shown(true, matrix)}
    if len(faulty) == 2 and working.agrees(*(matrix - true.T)):
        return "transposed", None, details
    if not faulty:
        return "matrix", None, details
    index = faulty[0]
    general = working.truth.jacobian.matrix[index]
    details |= {"row": str(index // 2 + 1), "column": str(index % 2 + 1), "entry": working.shown(true[index], matrix)}
    details |= {"general": working.shown(general) if general != true[index] else "", "others": str(len(faulty) - 1)}
    reason = "entry sign" if working.agrees(exactly(matrix[index]) + true[index]) else "entry"
    return reason, entries[index] if len(entries) == 4 else None, details
