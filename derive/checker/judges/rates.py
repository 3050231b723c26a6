"""Rates of change: each must hold along the flow, or along its linearization."""

import re
from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import derivative
from derive.algebra.intersections import Pair
from derive.checker.beliefs import Belief, Finding, is_right
from derive.checker.judges.jacobians import judge_local
from derive.checker.judges.links import CONDITIONAL, judge_links
from derive.checker.statements import Statement
from derive.checker.terms import Term, in_time
from derive.checker.vocabulary import is_column
from derive.checker.working import Working
from derive.notation.alphabet import split_name

_LINEARIZED = re.compile(
    r"linear|first.order|neglect|drop|ignor|small|approx|near|behaves|discard|leading|perturb|tangent"
)
_NOT_IN_TIME = re.compile(r"[^\W\d]['′]+\((?!t\))[\w/.]+\)")  # the prime of F'(x) is no rate of change


def _linear_row(value: sp.Expr, working: Working) -> Pair | None:
    """The coefficients of the two variables, if it is linear in them."""
    row = [derivative(sp.expand(value), variable) for variable in working.truth.variables]
    return None if any(entry.has(*working.truth.variables) for entry in row) or not any(row) else (row[0], row[1])


def as_rate(statement: Statement, working: Working) -> bool:
    """A chain with a derivative in time, or with a partial derivative of a rate."""
    terms = working.script.read(statement)
    if _NOT_IN_TIME.search(working.script.text(statement.span)):
        return True
    values = [working.meaning(term) for term in terms]
    columns = [(t, v) for t, v in zip(terms, values, strict=True) if is_column(v)]
    if len(columns) > 1 and all(entry.func is in_time for entry in columns[0][1]):
        return _as_vector_chain(statement, columns, working)
    if len(values) < 2 or any(isinstance(value, sp.MatrixBase) for value in values):
        return False
    letter = split_name(terms[0].name)[0]
    is_function = letter in ("f", "g", "F", "G") and (letter, "") in working.names.definitions
    if not any(value.has(in_time) for value in values) and not is_function:
        return False
    sides = working.known_sides(terms, values)
    if len(sides) >= 2:
        _judge_chain(statement, sides, is_function, working)
    return True


def _judge_chain(statement: Statement, sides: list[tuple[Term, sp.Expr]], is_function: bool, working: Working) -> None:
    """`is_function` says that the chain begins with f or g, or with a partial derivative of one."""
    terms, truth = working.script.read(statement), working.truth
    first = sides[0][1]
    subject = first.args[0] if first.func is in_time else None
    axis = _axis_of(subject, working)
    if sides[-1][1] == 0 and (axis is not None or (is_function and first.has(*truth.variables))):
        sides = sides[:-1]  # the rate is being set to zero
    elif first == 0 and len(sides) > 2:
        sides, subject, axis = sides[1:], None, None
    if len(sides) < 2:
        return

    def gaps(rates: Pair, count: int = len(sides)) -> list[sp.Expr]:
        def believed(term: Term, value: sp.Expr) -> sp.Expr:
            return working.along(_with_rates(term, rates, working) if is_function else value, rates)

        return [believed(*side) - believed(*sides[0]) for side in sides[1:count]]

    found, last = working.best(working.believed_fields(linear=False), gaps), sides[-1][1]
    conserved = subject is not None and last == 0
    kind = "first_integral" if conserved else "jacobian" if is_function and split_name(terms[0].name)[1] else "algebra"
    names_a_rate = is_function and kind == "algebra"
    if is_right(found):
        working.report("equilibrium" if names_a_rate and first == 0 else kind, "right", statement.span)
        return
    if names_a_rate and first.has(*truth.variables):
        axis = "fg".find(terms[0].name.lower())
        subject = truth.variables[axis]
    row = None if last.has(in_time) else _linear_row(last, working)
    if row and axis is not None and axis >= 0 and subject is not None and not truth.system.is_linear:
        _judge_linear_row(statement, axis, sp.Matrix([row]) / derivative(subject, truth.variables[axis]), working)
        return
    if found[0] is None and (axis is None or terms[-1].is_cut_short):
        found = working.best(working.believed_fields(linear=True), gaps)
        kind = "linearization" if found[0] else kind
    # A false line about the system's own rates is more often a special case than a slip.
    is_own = subject in truth.variables or (
        subject is None and not is_function and _has_only_own_rates(terms[0], first, working)
    )
    if found[0] is None and (is_own or _is_qualified(statement, first, working)):
        judge_links(sides[1:], statement, working)
    else:
        _conclude_chain(kind, statement, sides, found, gaps, working)


def _axis_of(subject: sp.Expr | None, working: Working) -> int | None:
    """The variable of which this is a shift or a multiple."""
    if subject is None or not _linear_row(subject, working):
        return None
    return next((n for n in (0, 1) if not subject.has(working.truth.variables[1 - n])), None)


def _has_only_own_rates(term: Term, value: sp.Expr, working: Working) -> bool:
    return value.atoms(in_time) <= set(map(in_time, working.truth.variables)) and not working.names.uses_new(term)


def _is_qualified(statement: Statement, first: sp.Expr, working: Working) -> bool:
    """Whether the line is approximate, of second order, or meant only on some condition."""
    if working.script.read(statement)[-1].is_cut_short or "≈" in statement.relations:
        return True
    if first.has(in_time(in_time(working.truth.variables[0]))):
        return True
    return bool(re.search(r"\b(?:if|when|suppose|absence|axis)\b", statement.lead)) or any(
        other.is_equation and not working.script.read(other)[0].name.endswith("'") and CONDITIONAL.search(other.before)
        for other in (*statement.preceding, *statement.following)
    )


def _with_rates(term: Term, rates: Pair, working: Working) -> sp.Expr:
    """The term, with f and g standing for these rates."""
    trial = working.fork()
    for key, value in working.names.definitions.items():
        if value in working.truth.rates:
            trial.names.definitions[key] = rates[working.truth.rates.index(value)]
    return trial.meaning(term)


def _conclude_chain(
    kind: str,
    statement: Statement,
    sides: list[tuple[Term, sp.Expr]],
    found: Finding[Pair],
    gaps: Callable[..., list[sp.Expr]],
    working: Working,
) -> None:
    rates, (x, y) = working.truth.rates, working.truth.variables
    index = next((n for n in range(1, len(sides)) if not working.agrees(*gaps(rates, n + 1))), len(sides) - 1)
    if index > 1:
        working.report(kind, "right", (statement.span[0], sides[index - 1][0].span[1]))
    span = statement.span if index == 1 else (sides[index][0].span[0], statement.span[1])
    true = working.along(sides[0][1], rates)
    origin = working.conclude(
        kind, span, found, "value", sides[index][0].span, expected=_in_new_letters(true, sides[index][0], working)
    )
    if origin is None or found[0] is not None:
        return
    # The slip changes the flow just enough to make the line true, so that later lines can be traced to it.
    first, claimed = sides[0][1], sides[-1][1]
    if first.has(in_time) and not claimed.has(in_time):
        p, q = sp.Dummy(), sp.Dummy()
        linear = working.along(first, (p, q))
        a, b = derivative(linear, p), derivative(linear, q)
        if not sp.Tuple(a, b).has(p, q) and (a != 0 or b != 0):
            excess = (claimed - true) / (a**2 + b**2)
            working.fields.insert(0, Belief((rates[0] + a * excess, rates[1] + b * excess), origin))
    elif kind == "jacobian" and not claimed.has(x, y) and working.local.at:
        letter, by = split_name(sides[0][0].name)
        matrix = sp.Matrix(working.matrices("")[-1].value)
        matrix["fg".index(letter.lower()), working.names.axis(by) or 0] = claimed
        working.local.matrix = Belief(matrix.as_immutable(), origin, working.local.at)


def _in_new_letters(true: sp.Expr, like: Term, working: Working) -> str:
    x, y = working.truth.variables
    used = {
        s.name: v
        for s in like.expr.free_symbols
        if working.names.is_new(s.name) and (v := working.names.variable(s.name, working.local.at)) is not None
    }
    for name, definition in used.items():
        new = sp.Symbol(name, positive=True)
        if definition == sp.sqrt(x**2 + y**2):
            radial = sp.expand(working.at(true, (new, sp.S.Zero)))
            true = radial if working.agrees(radial.xreplace({new: definition}) - true) else true
    for name in (working.names.displacements or ()) if set(used) & set(working.names.displacements or ()) else ():
        definition = working.names.variable(name, working.local.at)
        assert definition is not None
        old = x if definition.has(x) else y
        true = true.xreplace({old: old + (sp.Symbol(name, real=True) - definition) / derivative(definition, old)})
    return working.shown(sp.expand(true))


def _judge_linear_row(statement: Statement, axis: int, row: sp.Matrix, working: Working) -> None:
    terms = working.script.read(statement)
    own = working.names.own.get(split_name(terms[0].name.rstrip("'"))) is not None
    cued = not own or bool(_LINEARIZED.search(statement.cues)) or statement in working.linearized
    if own and CONDITIONAL.search(statement.lead + statement.after) and statement not in working.linearized:
        return
    matrix = sp.ImmutableMatrix([row, row])
    before = set(working.local.said)
    judge_local("linearization", matrix, [axis], statement.span, [], working, cued)
    # The second row belongs to the same point as the first.
    working.local.said = (working.local.said - {"jacobian"}) if axis == 0 else working.local.said | before


def _as_vector_chain(statement: Statement, sides: list[tuple[Term, sp.ImmutableMatrix]], working: Working) -> bool:
    """(u', v') = …, exactly or to first order."""
    (_, first), *rest = sides
    known = [
        (term, value) for term, value in rest if not working.names.unknown(value) and not value.atoms(AppliedUndef)
    ]
    if not known or working.names.unknown(first):
        return True
    term, rates = known[-1]
    found = working.best(
        working.believed_fields(linear=False), lambda flow: [working.along(gap, flow) for gap in first - rates]
    )
    rows = [_linear_row(rate, working) for rate in rates]
    if rows[0] and rows[1] and not is_right(found):
        scales = sp.Matrix([entry.args[0] for entry in first]).jacobian(working.truth.variables)
        matrix = (scales.inv() * sp.Matrix(rows)).as_immutable()
        judge_local("linearization", matrix, [0, 1], statement.span, list(term.entries), working, True)
    elif found[0] or (working.names.displacements and not term.is_cut_short):
        true = [_in_new_letters(working.along(entry, working.truth.rates), term, working) for entry in first]
        working.conclude("linearization", statement.span, found, "value", term.span, expected=f"({', '.join(true)})")
    return True
